"""Ordinary ground and loads on which a cut or a foundation once passed with no flag."""

import re
from math import cos, radians, sin, tan

import pytest
from site_properties import leaps
from sites import site

from graphcalc._core.model.finder import library_file
from graphcalc._core.model.library import library_parts, old_templates

from foundations import layer, table, template

SAND, GRAVEL = layer(30, 19, phi=34), layer(30, 21, phi=39)
SOFT_BAND = [layer(4, 19, phi=33), layer(1.7, 18, cu=22), GRAVEL]
DRY = {"batter": "0 deg", "beta": "0 deg", "water_depth": "50 m"}


def design(load, name, rows, more="", **inputs):
    typed = "".join(f'{key} = "{value}"\n' for key, value in inputs.items())
    text = site(name, "design_basis.global_factors") + f"[inputs]\n{typed}"
    return load(text + table("layers", rows) + more)


def old_nail_wall(load, rows):
    text = old_templates()["soil-nail-wall"].read_text(encoding="utf-8")
    return load(re.sub(r"\[tables\.layers\b.*\n(.+\n)+", "", text) + table("layers", rows))


def doubts(calc):
    return {name for name, each in calc.assumptions().items() if each.status == "doubtful"}


@pytest.mark.thorough
def test_a_nailed_cut_through_soft_clay_is_doubtful_at_that_stage(load):
    calc = design(load, "soil-nail-wall", SOFT_BAND, **DRY)
    assert calc["wedge.N_stage"].si == pytest.approx(1.5 * (4 * 19 + 1.7 * 18 + 10) / 22)
    assert "stages_checked" in doubts(calc)
    assert calc["internal_stability"].standing == "doubtful"
    calc.set("layers.r1.cu", "50 kPa")
    assert "stages_checked" not in doubts(calc)


def test_an_old_nail_wall_doubts_its_stages_and_its_backslope(load):
    calc = old_nail_wall(load, SOFT_BAND)
    assert doubts(calc) >= {"stages_checked"}
    assert "backslope_checked" not in doubts(calc)
    calc.set("beta", "28 deg")  # tan 33 / tan 28 is 1.22.
    assert "backslope_checked" in doubts(calc)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "extent", "node"),
    [
        ("soil-nail-wall", {"slope_run": "6 m"}, "FS_backslope"),
        ("braced-excavation", {"crest": "6 m"}, "slip.FS_backslope"),
    ],
)
def test_a_backslope_of_undrained_clay_takes_taylors_number(load, name, extent, node):
    rows = [layer(1, 19, cu=25), SAND]
    calc = design(load, name, rows, beta="45 deg", q="10 kPa", **extent)
    assert calc[node].si == pytest.approx(5.52 * 25 / (19 * 6 + 10))
    assert "backslope_checked" in doubts(calc)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "dry"),
    [("soil-nail-wall", DRY), ("embedded-wall", {"water_behind": "50 m"})],
)
def test_a_slope_in_front_lowers_the_slip_and_needs_its_own_factor(load, name, dry):
    calc = design(load, name, [SAND], **dry)
    level = calc["FS_global"].si
    calc.set("beta_front", "30 deg")
    assert calc["slip.front_slope.FS_front"].si == pytest.approx(
        tan(radians(34)) / tan(radians(30))
    )
    assert doubts(calc) >= {"front_slope_checked"}
    assert calc["FS_global"].si < 0.85 * level
    calc.set("beta_front", "20 deg")
    assert "front_slope_checked" not in doubts(calc)
    calc = design(load, name, [layer(30, 19, cu=60)], beta_front="20 deg", **dry)
    assert "fall_height_known" in doubts(calc)
    calc.set("fall_height", "15 m")
    assert calc["slip.front_slope.FS_front"].si == pytest.approx(5.52 * 60 / (19 * 15))


def test_loads_on_a_nailed_wall(load):
    rows = [
        {"Q": "60 kN/m", "x": "1 m"},
        {"P": "200 kN", "x": "2 m"},
        {"q": "30 kPa", "x": "3 m", "b": "20 m"},
    ]
    calc = design(load, "soil-nail-wall", [SAND], table("surcharges", rows), q="0 kPa", **DRY)
    calc.set("FS_global", "2")  # Spares the search.
    found = calc["wedge.capacity_ratio"].si
    for foot, theta in [(7, 45), (5, 50), (2.7, 50), (1.2, 47), (4.2, 60)]:
        with calc.what_if({"wedge.foot": f"{foot} m", "wedge.theta": f"{theta} deg"}):
            width = foot / tan(radians(theta))
            Q = 60 + (width > 2.1) * 200 / (foot + 0.1) + 30 * max(width - 3, 0)
            driving = (19 * foot * width / 2 + Q) * sin(radians(theta))
            assert calc["wedge.driving"].si == pytest.approx(1000 * driving, rel=1e-4)
            assert calc["wedge.capacity_ratio"].si >= found
    width = 6.5 * cos(radians(15))
    weight = 19 * 7 * width + 60 + 200 / 7 + 30 * (width - 3)
    assert calc["footing.V"].si == pytest.approx(1000 * weight, rel=1e-4)


@pytest.mark.thorough
def test_a_tabled_uniform_load_on_a_nailed_wall_is_the_surcharge(load):
    rows = [layer(9, 19, phi=34), layer(20, 19, cu=80)]
    plain = design(load, "soil-nail-wall", rows, q="30 kPa", **DRY)
    more = table("surcharges", [{"q": "30 kPa"}])
    tabled = design(load, "soil-nail-wall", rows, more, q="0 kPa", **DRY)
    for name, check in plain.checks().items():
        if check.utilisation:
            assert tabled[name].utilisation == pytest.approx(check.utilisation, rel=0.01), name


@pytest.mark.thorough
def test_a_nailed_wall_takes_no_lateral_pressure(load):
    more = table("surcharges", [{"p": "10 kPa", "z_bottom": "3 m"}])
    assert design(load, "soil-nail-wall", [SAND], more)["internal_stability"].standing == "invalid"


@pytest.mark.thorough
def test_a_tie_back_with_no_anchor_given_is_doubtful(load):
    calc = load('extends = "embedded-wall"')
    assert calc["anchorage_checked"].status == "assumed"
    calc.set("prop_angle", "20 deg")
    assert calc["global_stability"].standing == "doubtful"


def test_soldier_piles_in_sand_resist_as_broms_has_it(load):
    inputs = {"H": "4 m", "toe_depth": "7.35 m", "propped": "false", "soldier_piles": "true"}
    inputs |= {"pile_spacing": "2.4 m", "water_behind": "50 m"}
    calc = design(load, "embedded-wall", [layer(30, 19, phi=36)], **inputs)
    calc.set("FS_global", "2")
    moment = 3 * 0.6 * tan(radians(63)) ** 2 * 19 * (3.35 / 1.2) ** 3 / 6 / 2.4
    assert calc["wall.M_resisting"].si == pytest.approx(1000 * moment / 1.5)


@pytest.mark.thorough
def test_a_wall_that_goes_on_through_soft_clay_has_doubtful_forces(load):
    rows = [layer(8, 19, phi=34), layer(4, 17, cu=18), GRAVEL]
    calc = design(load, "embedded-wall", rows, H="6 m", toe_depth="16 m", water_behind="50 m")
    calc.set("FS_global", "2")
    assert calc["wall.z_balance"].si < 8
    assert calc["M_max"].standing == "doubtful"
    # The net pressure in the clay is 19 x 6 + 1.0 x 10 - 4 cu.
    calc.set("layers.r1.cu", "32 kPa")
    assert calc["M_max"].standing == "assumed"


@pytest.mark.thorough
def test_a_bond_stress_above_cu_is_doubtful(load):
    calc = design(load, "anchored-wall", [layer(4, 19, phi=34), layer(30, 19, cu=60)])
    assert calc["anchor_bond"].standing == "doubtful"
    calc.set("layers.r1.cu", "900 kPa")
    assert "bond_in_clay_tested" not in doubts(calc)


def test_a_footing_slides_as_before_once_it_overturns(load):
    text = template("spread-footing", layers=[layer(30, 19, phi=33, E0=30)])
    calc = load(text + '[inputs]\nH_B_Q = "100 kN"')
    upright = calc["sliding"].utilisation
    assert leaps(calc, "M_B_Q", "0 kN*m", "1500 kN*m", {"sliding"}, points=5) == []
    calc.set("M_B_Q", "1500 kN*m")
    assert calc["sliding"].utilisation == pytest.approx(upright)
    assert calc["sliding"].standing == "invalid"


def test_fill_on_soft_clay_puts_a_pile_in_doubt_until_it_drags(load):
    rows = [layer(3, 19, phi=32), layer(6, 17, cu=15), layer(40, 20, cu=150)]
    calc = load(template("pile", layers=rows))
    assert "soft_clay_has_settled" in doubts(calc)
    calc.set("z_drag", "9 m")
    assert "soft_clay_has_settled" not in doubts(calc)


@pytest.mark.thorough
@pytest.mark.parametrize(("across", "status"), [(2, "doubtful"), (3, "confirmed")])
def test_four_driven_piles_cannot_shed_load_under_aashto(load, across, status):
    inputs = f'driven = "true"\nn_across = "{across}"\nn_along = "2"\nspacing = "4 m"'
    calc = load(template("pile", "aashto") + f"[inputs]\n{inputs}")
    calc.set("F_Ed", f"{0.9 * min(calc['R_short'].si, calc['R_long'].si)} N")
    assert calc["pile_can_shed_load"].status == status


def test_no_quiet_warning_in_the_library_confirms_a_fact_about_the_site():
    """A field assumption is confirmed by its tests, so one that only warns is an exclusion."""
    entries = [
        (name, key, entry)
        for name in library_parts()
        for key, entry in library_file(name).document.assumptions.items()
    ]
    excluded = {key for _, key, entry in entries if entry.kind == "exclusion"}
    warns = {key for _, key, e in entries if e.warn_if and not e.holds_if and e.kind != "limit"}
    # The wording of these is shared, and makes them exclusions.
    assert warns - excluded <= {"slip_is_circular", "slope_is_first_layer"}


def braced(load, rows, H, depths, **inputs):
    struts = [{"depth": f"{z} m", "spacing": "3 m", "resistance": "9000 kN"} for z in depths]
    inputs |= {"H": f"{H} m", "embedment": f"{19 - H} m", "overdig": "0 m", "water_depth": "50 m"}
    calc = design(load, "braced-excavation", rows, table("struts", struts), **inputs)
    calc.set("FS_global", "2")
    return calc


@pytest.mark.thorough
def test_a_cut_is_doubtful_where_the_stage_before_its_lowest_strut_would_break_the_wall(load):
    final = braced(load, [SAND], 10, (1, 4, 7, 9), M_resistance="90 kN*m/m")
    before = braced(load, [SAND], 9.5, (1, 4, 7), M_resistance="90 kN*m/m")
    assert before["wall_bending"].verdict == "fail"
    assert (final["wall_bending"].verdict, final["wall_bending"].standing) == ("pass", "doubtful")
    assert final["M_stage"].si == pytest.approx(before["M_wall"].si, rel=0.1)
    final.set("M_resistance", "200 kN*m/m")
    assert "stages_checked" not in doubts(final)


@pytest.mark.thorough
def test_a_cut_through_soft_clay_to_a_firm_base_is_doubtful(load):
    rows = [layer(3, 19, phi=32), layer(6.5, 17, cu=22), layer(30, 20, cu=150)]
    calc = braced(load, rows, 10, (1.5, 4.5, 7.5), M_resistance="2000 kN*m/m")
    assert calc["N_stage"].si == pytest.approx((10 + 3 * 19 + 5 * 17) / 22)
    assert "stages_checked" in doubts(calc)


@pytest.mark.thorough
def test_water_perched_in_a_nailed_face_is_doubtful(load):
    rows = [layer(3, 19, phi=33) | {"water_depth": "1 m"}, layer(30, 20, cu=150)]
    calc = design(load, "soil-nail-wall", rows, **DRY)
    assert doubts(calc) == {"perched_water_drained", "face_stands"}
