"""Slips of any shape through the templates: published searches, soft layers, ties and loads."""

from math import cos, radians, sin, tan

import pytest
from sites import site
from slips import spencer_by_hand

import graphcalc

from casebook import CASES, compared
from slopes import Slope

SEARCHED = [name for name, problem in CASES.items() if "search" in problem]
WALL = """
    [tables.layers]
    sand = { thickness = "30 m", gamma = "20 kN/m^3", phi = "30 deg" }
    [tables.ties]
    a = { depth = "1 m", inclination = "20 deg", length = "30 m", free_length = "20 m", bond_run = "12 kPa", bar_run = "150 kN/m" }
    [tables.strips]
    a = { x_start = "2 m", x_end = "5 m", q = "40 kPa", variable = "false" }
    [tables.corners]
    a = { x = "-12 m", y = "-7 m" }
    b = { x = "0 m", y = "-10 m" }
    c = { x = "11 m", y = "1 m" }
    [parts.slip]
    use = "slope.slip_under_wall"
    pass = ["ties"]
    [parts.slip.with]
    retained = "layers"
    foundation = "layers"
    surcharges = "strips"
    given_slip = "corners"
    h = "9 m"
    z_front = "5 m"
    beta = "atan(0.25)"
    slope_run = "4 m"
    beta_front = "atan(0.5)"
    berm = "3 m"
    fall = "2 m"
    kh = "0.1"
    water_behind = "50 m"
    water_front = "50 m"
"""
LONG_HEEL = """
    extends = "design.cantilever_wall"
    [parts.basis]
    use = "design_basis.en1997_da2"
    [tables.layers]
    fill = { thickness = "5.5 m", gamma = "19 kN/m^3", phi = "32 deg", gamma_sat = "20 kN/m^3" }
    [tables.foundation]
    sand = { thickness = "2.5 m", gamma = "19 kN/m^3", phi = "34 deg", gamma_sat = "20 kN/m^3" }
    clay = { thickness = "10 m", gamma = "18 kN/m^3", phi = "26 deg", c = "2 kPa", cu = "55 kPa" }
    [inputs]
    base_friction = "1"
    base_adhesion = "0.75"
    beta = "0 deg"
    q = "10 kPa"
    cracks_flood = "true"
    count_passive = "false"
    passive_ignored = "0.5 m"
    gamma_conc = "25 kN/m^3"
    wall_friction = "0"
"""


@pytest.mark.parametrize("name", SEARCHED)
@pytest.mark.thorough("slope-seam-search")
def test_a_published_slope_at_the_default_settings(name):
    calc, problem = graphcalc.load(name), CASES[name]
    low, high = problem["search"]["accept"]
    calc.set("slice_count", "40")
    assert low <= calc["FS_search"].si <= min(high, 1.0002 * calc["FS_spencer"].si)
    for key, result, expected in compared(calc, problem):
        assert result.si == pytest.approx(expected, rel=0.005), key


def test_a_wall_with_an_anchor_a_load_a_crest_falling_ground_and_an_earthquake(load):
    calc = load(WALL)
    ground = [(-7, -7), (-3, -5), (0, -5), (1e-6, 0), (4, 1)]
    section = Slope(ground, [(-30, 20, 0, 30)], loads=[(2, 5, 40)])
    dip = radians(20)
    x = 9 / (1 + tan(dip))
    pull = (x, x - 10, 120 * cos(dip), 120 * sin(dip))
    slip = [(-12, -7), (0, -10), (11, 1)]
    expected, _ = spencer_by_hand(section, slip, (1.3, 0.3), kh=0.1, pulls=[pull])
    assert calc["slip.FS"].si == pytest.approx(expected, rel=0.003)
    assert calc["slip.FS_search"].si < expected
    # An anchor that ends inside the slip holds nothing.
    calc.set("ties.a.length", "6 m")
    unheld, _ = spencer_by_hand(section, slip, (1.3, 0.3), kh=0.1)
    assert calc["slip.FS"].si == pytest.approx(unheld, rel=0.003)


def test_a_slip_under_a_long_heel_turns_beneath_the_stem(load):
    sizes = {"H": 4.5, "d": 1, "d_w": 4, "d_w_front": 5, "t_base": 0.5, "t_stem": 0.35}
    sizes |= {"b_batter": 0.1, "b_toe": 0.9, "b_heel": 5.17, "D_key": 0}
    inputs = "".join(f'{name} = "{size} m"\n' for name, size in sizes.items())
    calc = load(f"{LONG_HEEL}{inputs}")
    # Another program's search found a slip with 1.41 to 1.43, by how it spreads the wall's weight.
    assert 1.35 < calc.result("FS_global", case="long-term").si < 1.41


def points(name, *rows):
    cells = (", ".join(f'{k} = "{v}"' for k, v in row.items()) for row in rows)
    return f"\n[tables.{name}]\n" + "".join(f"p{i} = {{ {c} }}\n" for i, c in enumerate(cells))


def test_a_plane_through_a_reinforced_block_is_held_by_the_levels_that_it_cuts(load):
    inputs = '[inputs]\nphi_fill = "30 deg"\ngamma_fill = "22 kN/m^3"\nq = "0 kPa"\nL = "5 m"\n'
    sheets = 'extensible = "true"\nb = "1 m"\nT_long_term = "30 kN/m"\n'
    levels = (f'L{z} = {{ depth = "{z} m", s_h = "1 m" }}' for z in range(1, 8))
    corners = points("corners", {"x": "0 m", "y": "-6.5 m"}, {"x": "6.5 m", "y": "0 m"})
    text = site("mse-wall", "design_basis.aashto_lrfd", levels="\n".join(levels))
    calc = load(f'{text}{inputs}{sheets}{corners}[parts.slip.with]\ngiven_slip = "corners"')
    # At 45 deg the plane passes the tip of the top sheet, and comes out above the lowest.
    weight, tan_phi = 19 * 1.5**2 / 2 + 22 * (6.5**2 - 1.5**2) / 2, tan(radians(30))
    grips = (2 * 0.6 * 2 / 3 * tan_phi * 22 * z * (z - 1.5) for z in range(2, 7))
    pull = sum(min(0.9 * grip, 0.75 * 30) for grip in grips)
    expected = (weight + pull) * tan_phi / (weight - pull)
    assert calc["FS_global"].si == pytest.approx(expected, rel=0.003)
    assert calc["slip.FS_search"].si < expected
    calc.set("phi_fill", "38 deg")
    for row in range(1, 41):
        x, phi = (calc[f"slip.worst.surface.slices.s{row}.{name}"].si for name in ("x", "phi"))
        assert phi == pytest.approx(radians(38 if x < 5.001 else 30))


@pytest.mark.parametrize("name", ["anchored-wall", "soil-nail-wall", "gravity-wall", "mse-wall"])
@pytest.mark.thorough("anchored-wall")
def test_a_wall_checks_the_slip_in_its_table(load, name):
    corners = [{"x": f"{x} m", "y": f"{y} m"} for x, y in ((-45, 0), (0, -16), (30, 2))]
    calc = load(f'extends = "{name}"\n' + points("given_slip", *corners))
    assert calc["slip.worst.y_lowest"].si == pytest.approx(-16, abs=0.01)
    assert calc["FS_global"].si > calc["slip.FS_search"].si


def test_acads_4_typed_into_the_template(load):
    given = CASES["slope-dipping-seam-water-loads"]["given"]

    def line(name, **more):
        return [more | {"x": f"{x} m", "y": f"{y} m"} for x, y in given[name]["values"]]

    soil = {"gamma": "18.84 kN/m^3", "c": "28.5 kPa", "phi": "20 deg"}
    text = (
        'extends = "slope"\n' + points("ground", *line("top_1")) + points("water", *line("water"))
    )
    text += points("layers", soil, soil | {"c": "0 kPa", "phi": "10 deg"}, soil)
    text += points(
        "loads", {"x_start": "70 m", "x_end": "80 m", "q": "20 kPa", "q_right": "40 kPa"}
    )
    calc = load(text + points("tops", *line("top_2", layer=2), *line("top_3", layer=3)))
    assert (calc.errors(), calc.figures()["section"].complete) == ((), True)
    assert 0.68 < calc["FS"].si < 0.704 < 1.05 < calc["FS_bishop"].si
    calc.set("circles_only", "true")
    calc.set("basis.R_stability", "1")
    assert (calc["global_stability"].verdict, calc["slip_is_circular"].status) == (
        "pass",
        "doubtful",
    )

    unbounded = load(text + points("tops", *line("top_2", layer=2)))
    assert "layer 2 has no bottom" in str(unbounded.errors())


def test_a_circle_with_no_root_says_that_its_factor_is_bishops():
    calc = graphcalc.load("slope")
    assert "bishop_not_spencer" not in calc["global_stability"].rests_on
    with calc.what_if({"run": "0.3", "H": "6 m", "layers.clay.c": "28 kPa"}):
        assert calc["FS"].si == pytest.approx(calc["FS_bishop"].si)
        assert "is not a Spencer solution" in calc["bishop_not_spencer"].statement
        check = calc["global_stability"]
        assert (check.verdict, calc["bishop_not_spencer"].status) == ("pass", "doubtful")


def test_fill_on_soft_clay_fails_along_the_bottom_of_the_clay(load):
    rows = """
        fill = { thickness = "6 m", gamma = "20 kN/m^3", phi = "34 deg" }
        clay = { thickness = "3.1 m", gamma = "17 kN/m^3", cu = "30 kPa" }
        sand = { thickness = "20 m", gamma = "20 kN/m^3", phi = "38 deg" }
    """
    inputs = '[inputs]\nH = "6 m"\nq = "0 kPa"\nd_w = "50 m"\nh_w_toe = "-40 m"\n'
    calc = load(site("slope", "design_basis.global_factors", layers=rows) + inputs)
    section = Slope([(0, 0), (15, 6)], [(0, 20, 0, 34), (-3.1, 17, 30, 0), (-23, 20, 0, 38)])
    block = [(-3, 0), (1, -3.09), (13, -3.09), (16.5, 0), (21, 6)]
    by_hand, _ = spencer_by_hand(section, block, (1.5, 0.1))
    assert 0.85 * by_hand < calc["FS"].si < min(by_hand, 0.99 * calc["FS_bishop"].si)


@pytest.mark.parametrize("name", ["slope", "gravity-wall", "soil-nail-wall"])
@pytest.mark.thorough("gravity-wall")
def test_the_seam_that_is_supposed_lowers_the_factor(name):
    calc = graphcalc.load(name)
    after = calc.impact("no_weak_seam").checks["global_stability"]
    assert after.utilisation > 1.2 * calc["global_stability"].utilisation


@pytest.mark.thorough
def test_perched_water_behind_nails(load):
    rows = """
        sand = {{ thickness = "6 m", gamma = "19 kN/m^3", phi = "33 deg"{} }}
        dense = {{ thickness = "20 m", gamma = "20 kN/m^3", phi = "36 deg" }}
    """
    dry, wet = (
        load(site("soil-nail-wall", "design_basis.global_factors", layers=rows.format(cell)))
        for cell in ("", ', water_depth = "1 m"')
    )
    assert wet.errors() == ()
    for check in ("sliding", "global_stability"):
        assert wet[check].utilisation > dry[check].utilisation
