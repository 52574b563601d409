"""The anchored wall against FHWA's published examples, and against separate working."""

from math import cos, exp, pi, radians, sin, tan

import pytest
from sites import site

SAND = 'sand = { thickness = "40 m", gamma = "18 kN/m^3", phi = "33 deg" }'
ROW = (
    'row_{} = {{ depth = "{}", spacing = "2.5 m", angle = "15 deg", A_tendon = "420 mm^2", '
    'free_length = "6 m", bond_length = "9 m", bond_stress = "250 kPa" }}'
)
SHEETS = {"pile_spacing": "0 m", "pile_width": "0 m", "W_soldier": "0 cm^3"}
SHEETS |= {"W_sheet": "2000 cm^3/m", "sheet_width": "630 mm"}


def clay(cu):
    return f'clay = {{ thickness = "40 m", gamma = "20 kN/m^3", cu = "{cu} kPa" }}'


@pytest.fixture
def wall(load):
    def build(layers=SAND, depths=("2.5 m", "6.25 m"), basis="global_factors", more="", **inputs):
        inputs = {"H": "10 m", "q": "0 kPa", "water_depth": "40 m", "overdig": "0 m"} | inputs
        rows = "\n".join(ROW.format(*row) for row in enumerate(depths))
        typed = "".join(f'{key} = "{value}"\n' for key, value in inputs.items())
        text = site("anchored-wall", f"design_basis.{basis}", layers=layers, anchors=rows)
        return load(f"{text}[inputs]\n{typed}{more}")

    return build


def kilo(calc, *names):
    return [calc[name].si / 1e3 for name in names]


def test_the_sample_passes(load):
    calc = load('extends = "anchored-wall"')
    assert calc.ok
    assert {check.standing for check in calc.checks().values() if check.utilisation} == {"assumed"}


def test_two_rows_in_sand_are_gec_4_design_example_1(wall):
    """The printed figures, as another program's validation notes quote them."""
    calc = wall(q="11 kPa", pile_spacing="2.5 m")
    names = "envelope.p_app anchor.row_0.load anchor.row_1.load frame.base_reaction M_wall"
    found = kilo(calc, *names.split(), "anchor.row_0.T", "anchor.row_1.T", "M_estimate")
    assert found == pytest.approx([43.6, 168, 172, 37, 76, 435, 445, 76], rel=0.01)


def test_one_row_takes_moments_about_formation(wall):
    calc = wall(depths=["3 m"], H="8 m")
    p = 0.65 * tan(radians(45 - 33 / 2)) ** 2 * 18 * 8**2 / (2 / 3 * 8)
    load = (23 * 8**2 - 10 * 8 * 3) / (54 * (8 - 3)) * p
    found = kilo(calc, "envelope.p_app", "anchor.row_0.load", "frame.base_reaction", "M_wall")
    assert found == pytest.approx([p, load, 2 / 3 * 8 * p - load, 13 / 54 * 3**2 * p])


def test_layered_sand_with_water_is_fhwa_exercise_14(wall):
    layers = """upper = { thickness = "3 m", gamma = "16 kN/m^3", phi = "30 deg" }
    lower = { thickness = "30 m", gamma = "19 kN/m^3", phi = "36 deg" }"""
    calc = wall(layers, ["1.5 m", "4 m"], H="6 m", water_depth="3 m", embedment="6 m", **SHEETS)
    found = kilo(calc, "envelope.force", "envelope.water_force", "frame.total")
    assert found == pytest.approx([93.7575, 44.145, 137.903], rel=1e-4)
    # Wet sand is no support at formation, so the lowest row takes more than its tributary area.
    assert calc["anchor.row_1.load"].si > calc["frame.level.row_1.load"].si


def test_stiff_clay_has_the_trapezoid_and_soft_clay_does_not(wall):
    names = ("envelope.z_rise", "envelope.z_fall", "envelope.p_app")
    stiff = wall(clay(100))
    assert [stiff[name].si for name in names] == pytest.approx([5 / 3, 7.5, 60e3])
    soft = wall(clay(30).replace("40 m", "14 m") + "\n" + SAND, **SHEETS)
    henkel = 200 - 4 * 30 + 2 * 2**0.5 * 4 / 10 * (200 - 5.14 * 30)
    assert [soft[name].si for name in names] == pytest.approx([2.5, 10, henkel * 1e3])
    assert soft["basal_heave"].verdict == "fail"


def test_the_anchors_and_the_toe_by_hand(wall):
    calc = wall()
    p = 0.65 * tan(radians(28.5)) ** 2 * 1800 / (10 - 2.5 / 3 - 3.75 / 3)
    loads = [(2 / 3 * 2.5 + 3.75 / 2) * p, (1 / 2 + 23 / 48) * 3.75 * p]
    force = max(loads) * 2.5 / cos(radians(15))
    to_wedge = 7.5 * sin(radians(28.5)) / sin(radians(61.5 + 15))
    side = (1 - sin(radians(33))) * tan(radians(22)) * (180 / 2 + 18 * 3.5 / 2) * 3.5 / 2
    toe = exp(pi * tan(radians(33))) * tan(radians(61.5)) ** 2 * 18 * 3.5 / 2.5
    expected = {
        "anchor_tendon": force / (0.6 * 420 * 1.86),
        "anchor_bond": force / (pi * 0.15 * 9 * 250 / 2),
        "anchor_free_length": (to_wedge + 2) / 6,
        "vertical_capacity": sum(loads) * tan(radians(15)) * 2.4 / (pi * (0.6 * side + 0.09 * toe)),
    }
    assert {name: calc[name].utilisation for name in expected} == pytest.approx(expected)


def test_aashto_factors_the_envelope(wall):
    plain, factored = wall(), wall(basis="aashto_lrfd")
    assert factored["anchor_force"].si == pytest.approx(1.5 * plain["anchor_force"].si)


@pytest.mark.thorough
def test_a_typed_pressure_adds_its_tributary_share(wall):
    typed = '[tables.surcharges]\nwind = { p = "10 kPa", z_top = "0 m", z_bottom = "12 m" }'
    plain, loaded = wall(), wall(more=typed)
    names = ("anchor.row_0.load", "anchor.row_1.load", "toe.demand", "p_span")
    added = [b - a for a, b in zip(kilo(plain, *names), kilo(loaded, *names), strict=True)]
    assert added == pytest.approx([43.75, 37.5, 18.75 + 20 * 0.6 / 2.4, 10])


def test_a_slope_loads_the_wall_as_coulomb_says(wall):
    phi, beta = radians(33), radians(20)
    K = (cos(phi) / (1 + (sin(phi) * sin(phi - beta) / cos(beta)) ** 0.5)) ** 2
    level, crested, endless = (
        wall(beta=angle, crest=crest)["frame.total"].si
        for angle, crest in (("0 deg", "0 m"), ("20 deg", "1 m"), ("20 deg", "1000 m"))
    )
    assert endless == pytest.approx(0.65 * K * 18e3 * 100)
    assert level < crested < endless


def test_only_bond_beyond_a_slip_holds_it(wall):
    calc = wall()
    held = calc["slip.FS_bishop"].si
    with calc.what_if({f"anchors.{row}.bond_stress": "1 Pa" for row in ("row_0", "row_1")}):
        with_no_pull, unheld = calc["FS_global"].si, calc["slip.FS_bishop"].si
    for row in ("row_0", "row_1"):
        calc.set(f"anchors.{row}.free_length", "1 m")
        calc.set(f"anchors.{row}.bond_length", "2 m")
    assert calc["FS_global"].si == pytest.approx(with_no_pull, rel=0.01)
    # On the worst circle. A steep wedge through the toe is square to the anchors, and gains little.
    assert held > 1.1 * unheld
