"""Spencer's method on ACADS 3(a) beside xslope 1.1: the same slips at 40 slices, and a search.

Run: python tests/benchmarks/run.py spencer
"""

import contextlib
import io
import sys
from pathlib import Path
from statistics import median
from time import process_time

import numpy as np
from graphcalc_nodes.algorithms.slip import section_given
from graphcalc_nodes.algorithms.slip_forces import Bases, forces_on
from graphcalc_nodes.algorithms.slip_polyline_slices import bases_along
from graphcalc_nodes.algorithms.slip_spencer import balance
from shapely import Polygon, unary_union
from xslope.fileio import build_ground_surface_from_polygons
from xslope.search import noncircular_search
from xslope.slice import generate_slices
from xslope.solve import spencer

import graphcalc

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from slips import inputs_of, worst

from slopes import Slope

SLIPS, THEIR_SLIPS, BATCH, ROUNDS = 2000, 25, 200, 3
RATE, AGREEMENT, SEARCH = 30, 0.001, 10
GROUND = [(20, 27.75), (43, 27.75), (67.5, 40), (84, 40)]
LAYERS = [(27, 18.84, 28.5, 20), (26.5, 18.84, 0, 10), (20, 18.84, 28.5, 20)]
OURS = Slope(GROUND, LAYERS)


def their_slope():
    tops = [GROUND, *([(20, y), (84, y)] for y, *_ in LAYERS[:-1])]
    zones = [
        {"polygon": Polygon([*top, (84, y), (20, y)]), "mat_id": index}
        for index, (top, (y, *_)) in enumerate(zip(tops, LAYERS, strict=True))
    ]
    soils = [
        {"name": str(y), "gamma": gamma, "option": "mc", "c": c, "phi": phi, "u": "none"}
        | dict.fromkeys(("cp", "r_elev", "d", "psi"), 0)
        for y, gamma, c, phi in LAYERS
    ]
    start = [(40, 27.75, "Free"), (44, 26.6, "Horiz"), (63, 26.6, "Horiz"), (74, 40, "Free")]
    return {
        "polygons": zones,
        "materials": soils,
        "ground_surface": build_ground_surface_from_polygons(zones)[0],
        "domain_polygon": unary_union([zone["polygon"] for zone in zones]),
        "non_circ": [{"X": x, "Y": y, "Movement": how} for x, y, how in start],
        "gamma_water": 9.81,
        "circular": False,
        **dict.fromkeys(("tcrack_depth", "tcrack_water", "k_seismic"), 0),
        **{name: [] for name in ("piezo_line", "dloads", "reinforce_lines", "circles")},
    }


def timed(function, *arguments, **options):
    start = process_time()
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        return function(*arguments, **options), process_time() - start


def our_factors(section, x, y):
    found = []
    for batch in np.split(np.arange(SLIPS), SLIPS // BATCH):
        corners = Bases(x[:, batch], y[:, batch], np.zeros(BATCH))
        bases = bases_along(section, corners, None, section.slices)
        found.append(balance(forces_on(section, bases)).factor)
    return np.concatenate(found)


def their_factors(slope, x, y):
    found = []
    for points in np.transpose([x, y], (2, 1, 0))[:THEIR_SLIPS]:
        corners = [{"X": a, "Y": b, "Movement": "Free"} for a, b in points]
        _, (slices, _) = generate_slices(slope, non_circ=corners, debug=False, check_inputs=False)
        found.append(spencer(slices)[1]["FS"])
    return np.array(found)


def the_same_slips(theirs):
    section, rng = section_given(graphcalc.Given(inputs_of(OURS), [])), np.random.default_rng(1)
    rates, gaps = [], []
    for _ in range(ROUNDS):
        x = np.array(
            [rng.uniform(*ends, SLIPS) for ends in ((38, 41), (43, 45), (59, 64), (73, 78))]
        )
        y = np.vstack([0 * x[0] + 27.75, rng.uniform(26.55, 26.95, (2, SLIPS)), 0 * x[0] + 40])
        ours, our_time = timed(our_factors, section, x, y)
        others, their_time = timed(their_factors, theirs, x, y)
        rates.append((SLIPS / our_time, THEIR_SLIPS / their_time))
        gaps += list(np.abs(ours[:THEIR_SLIPS] / others - 1))
    ratio = median(a / b for a, b in rates)
    our_rate, their_rate = np.median(rates, axis=0)
    print(
        f"{our_rate:,.0f} slips/s against {their_rate:,.0f}, {ratio:.0f} times;"
        f" factors differ by {median(gaps):.3%}, at most {np.max(gaps):.3%}"
    )
    return ratio >= RATE and np.max(gaps) <= AGREEMENT


def searches(theirs):
    ours, our_time = timed(worst, OURS)
    (found, *_), their_time = timed(noncircular_search, theirs, "spencer", diagnostic=False)
    least = min(each["FS"] for each in found)
    print(
        f"search: {ours.FS:.3f} in {our_time:.2f} s against {least:.3f} in {their_time:.1f} s,"
        f" {their_time / our_time:.0f} times"
    )
    return their_time >= SEARCH * our_time and least >= ours.FS


if __name__ == "__main__":
    peer = their_slope()
    sys.exit(not all([the_same_slips(peer), searches(peer)]))
