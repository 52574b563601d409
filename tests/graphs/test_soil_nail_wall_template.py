import re

import pytest
from sites import site, with_otherwise

import graphcalc

from helpers import ROOT

TEXT = (ROOT / "graphs" / "templates" / "soil-nail-wall.toml").read_text(encoding="utf-8")
CHECKS = ("internal_stability", "sliding", "global_stability", "bearing")


def nailed(basis="global_factors", **tables):
    return site("soil-nail-wall", f"design_basis.{basis}", **tables)


def utilisations(calc):
    return [calc[name].utilisation for name in CHECKS]


@pytest.fixture(scope="module")
def template():
    return graphcalc.load(ROOT / "graphs" / "templates" / "soil-nail-wall.toml")


@pytest.mark.parametrize(
    "basis", ["global_factors", "en1997_da1", "en1997_da2", "en1997_da3", "aashto_lrfd"]
)
@pytest.mark.thorough("en1997_da3")
def test_it_passes_under_every_basis(load, basis):
    calc = load(nailed(basis))
    expected = dict.fromkeys(CHECKS, ("pass", "assumed"))
    if basis == "aashto_lrfd":  # Its slip passes by less than the search can be out.
        expected["global_stability"] = "pass", calc["slip_confirmed"].status
        assert calc["slip_confirmed"].status == "doubtful"
    assert {name: (calc[name].verdict, calc[name].standing) for name in CHECKS} == expected
    # The sample was sized with a margin on circles. Slips of other shapes use some of that.
    calc.set("slip.bishop", "true")
    assert 0.6 < max(utilisations(calc)) <= 0.95


@pytest.mark.thorough
def test_every_otherwise_is_adverse(template):
    before = template["internal_stability"].utilisation
    idle = {"short_term_loading", "loads_stay_as_placed"}  # The sample has no clay or such load.
    for name in set(with_otherwise("design.soil_nail_wall")) - idle:
        after = template.impact(name).checks["internal_stability"]
        assert after.verdict == "fail" or after.utilisation > before, name


@pytest.mark.thorough
def test_us_values_give_the_same_wall(template, load):
    sizes = {
        "m": (0.3048, "ft"),
        "mm": (25.4, "in"),
        "mm^2": (645.16, "in^2"),
        "kPa": (0.04788025898, "psf"),
        "MPa": (6.894757293, "ksi"),
        "kN": (4.448221615, "kip"),
        "kN/m^3": (0.1570874638, "pcf"),
    }

    def convert(match):
        size, unit = sizes.get(match[2], (1, match[2]))
        return f'"{float(match[1]) / size!r} {unit}"'

    us = load(
        re.sub(r'"([\d.]+) ([\w/^]+)"', convert, TEXT).replace(
            "format = 1", 'format = 1\nunits = "US"'
        )
    )
    assert utilisations(us) == pytest.approx(utilisations(template), rel=1e-6)


@pytest.mark.thorough
def test_rising_water_never_helps(template):
    found = []
    for depth in (20, 7, 6, 3, 2, 0):
        with template.what_if({"water_depth": f"{depth} m"}):
            assert template.errors() == ()
            found.append((template["wedge.capacity_ratio"].si, -template["sliding"].utilisation))
    assert found[0] == found[1]
    assert all(list(column) == sorted(column, reverse=True) for column in zip(*found, strict=True))


def test_one_undrained_layer_by_hand(load):
    calc = load(nailed(layers='clay = { thickness = "20 m", gamma = "20 kN/m^3", cu = "40 kPa" }'))
    with calc.what_if(
        {"batter": "0 deg", "beta": "0 deg", "q": "0 kPa", "inclination": "0 deg", "L": "6 m"}
    ):
        # A crack 4 m deep leaves 20 * 3^2 / 2 of thrust, against 40 * 6 / 1.5.
        assert calc["sliding"].utilisation == pytest.approx(90 / 160)
    assert "internal_stability" in calc.impact("short_term_loading").invalidates


@pytest.mark.thorough
def test_mixed_layers_under_a_long_slope(load):
    rows = """fill = { thickness = "1 m", gamma = "18 kN/m^3", phi = "30 deg" }
clay = { thickness = "3 m", gamma = "19 kN/m^3", cu = "70 kPa" }
gravel = { thickness = "3 m", gamma = "20 kN/m^3", phi = "38 deg" }
mud = { thickness = "3 m", gamma = "17 kN/m^3", cu = "15 kPa" }"""
    calc = load(nailed(layers=rows))
    calc.set("slope_run", "20 m")
    assert calc.errors() == ()
    assert calc["block.resisting"].si == pytest.approx(15e3 * calc["block.B"].si / 1.5)
    assert calc["sliding"].verdict == "fail"
    assert calc["basal_heave"].verdict == "fail"


def test_the_published_chart_design_is_near_its_limit(load):
    # The charts rest on two-part wedges, so planes should find a little in hand.
    rows = "\n".join(
        f'n{i} = {{ depth = "{1 + 1.5 * i} m", length = "L", inclination = "inclination", spacing = "s_h", bond = "60 kN/m", bar = "161 kN", head = "T_head" }}'
        for i in range(6)
    )
    soil = 'soil = { thickness = "20 m", gamma = "18 kN/m^3", phi = "34 deg", c = "5 kPa" }'
    calc = load(nailed(layers=soil, nails=rows))
    edits = {
        "H": "9.5 m",
        "beta": "20 deg",
        "slope_run": "200 m",
        "q": "0 kPa",
        "L": "8.265 m",
        "water_depth": "20 m",
        "dig_below": "0 m",
        "basis.R_stability": "1.35",
        "wedge.crack_depth": "0 m",
        "slip.crack_depth": "0 m",
    }
    with calc.what_if(edits):
        assert 0.9 < calc["internal_stability"].utilisation < 1.02
        assert 0.9 < calc["global_stability"].utilisation < 1.05


@pytest.mark.parametrize(
    "edits",
    [
        {"L": "2 m"},
        {"q_bond": "10 kPa"},
        {"A_bar": "50 mm^2"},
        {"H": "6 m"},
        {"H": "16 m"},
        {"beta": "45 deg"},
        {"H": "10 m", "L": "13 m", "A_bar": "1000 mm^2", "T_head": "400 kN"},
    ],
)
@pytest.mark.thorough("edits3")
def test_a_bad_wall_does_not_pass(template, edits):
    with template.what_if(edits):
        check = template["internal_stability"]
        assert check.verdict != "pass" or check.standing == "invalid"
