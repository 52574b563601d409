"""Seeded layered sites for the embedded, braced and anchored walls, under every basis."""

import os
import random

import pytest
from site_properties import differences, leaps, levels, moved_by_what_does_not_apply, worsened
from sites import layered_site

BASES = ("global_factors", "en1997_da1", "en1997_da2", "en1997_da3", "aashto_lrfd")
SEEDS = range(4, 4 + int(os.environ.get("CUT_SITES", "2")))
LENSES = ({"cu": "15 kPa"}, {"phi": "40 deg"}, {"cu": "200 kPa"}, {"phi": "22 deg"})


def random_layer(rng, thickness, least_cu):
    cells = {"thickness": f"{thickness:.2f} m", "gamma": f"{rng.uniform(18, 21):.1f} kN/m^3"}
    kind = rng.choice(["sand", "sand", "clay", "clay", "both"])
    if kind != "sand":
        cells["cu"] = f"{rng.uniform(least_cu, 120):.0f} kPa"
    if kind != "clay":
        cells["phi"] = f"{rng.uniform(*((31, 38) if kind == 'sand' else (24, 29))):.1f} deg"
    if kind == "both":
        cells["c"] = f"{rng.uniform(0, 8):.1f} kPa"
    return cells


def random_site(design, seed):
    """Its layers, and a function from layers to the text of the file."""
    rng = random.Random(f"{design} {seed}")
    layers = [
        random_layer(rng, thickness, least_cu)
        for thickness, least_cu in ((rng.uniform(2, 7), 20), (rng.uniform(2, 7), 30), (30, 45))
    ]
    inputs = {"B": f"{rng.uniform(4, 30):.1f} m"}
    soldiers = rng.random() < 0.25
    water = f"{rng.uniform(10, 15) if soldiers else rng.uniform(1.5, 7):.1f} m"
    if design == "embedded-wall":
        H = rng.uniform(3, 6)
        inputs |= {"H": f"{H:.1f} m", "toe_depth": f"{H * rng.uniform(1.8, 2.6):.1f} m"}
        inputs |= {"propped": str(H > 3.8).lower(), "soldier_piles": str(soldiers).lower()}
        inputs |= {"water_behind": water}
    else:
        inputs |= {"H": f"{rng.uniform(7, 8.5):.1f} m", "embedment": f"{rng.uniform(2, 7):.1f} m"}
        inputs |= {"water_depth": water, "L": f"{rng.choice([0, 40])} m"}
        inputs |= {"pile_spacing": "2 m", "pile_width": "0.6 m"} if soldiers else {}

    if design == "anchored-wall" and not soldiers:
        inputs |= {"pile_spacing": "0 m", "pile_width": "0 m", "W_soldier": "0 cm^3"}
        inputs |= {"W_sheet": "2600 cm^3/m", "sheet_width": "630 mm"}

    def text(rows):
        return layered_site(design, BASES[seed % 5], rows, inputs)

    return layers, text


def passes_soft_clay(calc, name, leap):
    """No depth in clay that drives the wall can balance it, so the depth needed leaps across.

    That is allowed only where the shallower result already fails or is in doubt.
    """
    check, place, *_ = leap
    if check != "embedment":
        return False
    # The leap lies just past `place`, and the shallow balance is on one side of it.
    value, unit = place.split()
    sides = []
    for step in (0, 0.01):
        with calc.what_if({name: f"{float(value) + step} {unit}"}):
            fails = "fail" in (calc["rotation"].verdict, calc["embedment"].verdict)
            is_flagged = fails or calc["wall.nothing_drives_below"].status == "doubtful"
            sides.append((levels(calc)[check], is_flagged))
    return min(sides)[1]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("design", ["embedded-wall", "braced-excavation", "anchored-wall"])
@pytest.mark.thorough
def test_a_site_behaves(load, design, seed, request):
    if (design, seed) == ("braced-excavation", 5):
        reason = "the search finds a slip that is 7 % weaker on one side of an angle only"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError))
    layers, text = random_site(design, seed)
    calc = load(text(layers))
    # Ground that no embedment can balance is an error, and says so.
    assert {error.name for error in calc.errors()} <= {"wall.z_balance"}

    lens = {"thickness": "0.01 mm", "gamma": "18 kN/m^3", **LENSES[seed % 4]}
    at = 1 + seed % 2
    row = seed % 3
    column, step = ("cu", 15) if "cu" in layers[row] else ("phi", 2)
    value, unit = layers[row][column].split()
    water = "water_behind" if design == "embedded-wall" else "water_depth"
    swept = [
        ("layers.n1.thickness", "0 m", "9 m"),
        (water, "1 m", "12 m"),
        (f"layers.n{row}.{column}", f"{0.7 * float(value)} {unit}", f"{value} {unit}"),
    ][seed // 2 % 3]
    breaches = {
        "moved": moved_by_what_does_not_apply(calc),
        "lens": differences(calc, load(text([*layers[:at], lens, *layers[at:]]))),
        "stronger": worsened(calc, {f"layers.n{row}.{column}": f"{float(value) + step} {unit}"}),
        "leaps": [
            leap
            for leap in leaps(calc, *swept, points=5)
            if not passes_soft_clay(calc, swept[0], leap)
        ],
    }
    breached = {
        each if isinstance(each, str) else each[0] for found in breaches.values() for each in found
    }
    assert breached == set(), breaches


@pytest.mark.parametrize("design", ["embedded-wall", "anchored-wall"])
@pytest.mark.thorough
def test_loads_and_slopes_bring_no_leap(load, design):
    strip = 'road = { q = "30 kPa", x = "1 m", b = "3 m" }'
    typed = 'beta = "10 deg"\ncrest = "1 m"\nbeta_front = "10 deg"'
    calc = load(f'extends = "{design}"\n[inputs]\n{typed}\n[tables.surcharges]\n{strip}')
    calc.set("FS_global", "2")  # Spares the search.
    for swept in (
        ("surcharges.road.x", "0 m", "12 m"),
        ("beta", "0 deg", "20 deg"),
        ("crest", "0 m", "8 m"),
        ("beta_front", "0 deg", "20 deg"),
        ("berm", "0 m", "40 m"),
    ):
        assert leaps(calc, *swept, points=5) == [], swept
    assert worsened(calc, {"surcharges.road.q": "10 kPa", "beta": "5 deg", "berm": "5 m"}) == {}


@pytest.mark.thorough
def test_the_embedment_leaps_across_soft_clay_only_from_a_doubtful_result(load):
    strengths = ((8, {"phi": "34 deg"}), (4, {"cu": "18 kPa"}), (20, {"phi": "38 deg"}))
    rows = [{"thickness": f"{h} m", "gamma": "19 kN/m^3", **cells} for h, cells in strengths]
    inputs = {"H": "6 m", "toe_depth": "16 m", "water_behind": "30 m"}
    calc = load(layered_site("embedded-wall", "global_factors", rows, inputs))
    calc.set("FS_global", "2")
    name = "layers.n0.thickness"
    ((check, place, *_),) = leaps(calc, name, "7.4 m", "8.2 m", points=5)
    assert check == "embedment"
    assert passes_soft_clay(calc, name, (check, place))


@pytest.mark.thorough
def test_a_staged_excavation_behaves(load):
    calc = load('extends = "staged-excavation"')
    for swept in (("layers.sand.thickness", "4 m", "14 m"), ("water_behind", "1 m", "12 m")):
        assert leaps(calc, *swept, points=5) == [], swept
    assert worsened(calc, {"layers.clay.cu": "125 kPa"}) == {}
    assert moved_by_what_does_not_apply(calc) == {}
