"""The search for the clay, below a cut in layered ground, that heaves most easily.

Arrays are indexed by layer or trial first, and by sample last.
"""

from typing import Any

import numpy as np

import graphcalc

from .batches import Array

_DEPTHS = np.geomspace(0.2, 20, 24)[:, None]
"""Further depths to try, over H. In a short cut the worst may lie inside a layer."""


@graphcalc.part_algorithm
def heave_search(given: graphcalc.Given) -> dict[str, Any]:
    """The algorithm of braced/heave_search.toml."""
    layers = given.layers
    width = np.where(given.L > 0, np.minimum(given.B, given.L), given.B)
    reach = 0.7 * np.maximum(width, given.H / 2.5)
    # Between these depths the resistance is concave, so it is least at one of them.
    tops = np.maximum(np.vstack([layers.z_top, layers.z_top - reach]), given.toe)
    least = np.full(len(reach), np.inf)
    z_upper, z_lower = given.toe, given.toe
    for top in tops:
        bottoms = layers.z_bottom
        if given.L.any():
            bottoms = np.vstack([bottoms, top + (given.L > 0) * given.H * _DEPTHS])
        bottoms = np.clip(bottoms, top, top + reach)
        found = _resistance(given, top, bottoms)
        at = found.argmin(axis=0), np.arange(len(reach))
        is_lower = found[at] < least
        least = np.where(is_lower, found[at], least)
        z_upper = np.where(is_lower, top, z_upper)
        z_lower = np.where(is_lower, bottoms[at], z_lower)
    return {"z_upper": z_upper, "z_lower": z_lower}


def _resistance(given: graphcalc.Given, top: Array, bottoms: Array) -> Array:
    """As braced/heave_resistance.toml, for the clay between `top` and each of `bottoms`."""
    clay, shear, punch = (np.zeros(bottoms.shape) for _ in range(3))
    rows = given.layers
    for z_top, z_bottom, cu, crust in zip(
        rows.z_top, rows.z_bottom, rows.cu_used, rows.crust_strength, strict=True
    ):
        above = np.clip(top, z_top, z_bottom) - z_top
        within = np.clip(bottoms, z_top, z_bottom) - z_top - above
        clay += (cu > 0) * within
        shear += cu * within
        punch += crust * (above + (cu == 0) * within)
    depth = np.where(clay > 1e-9, clay, 1.0)
    width = depth / 0.7
    length = np.where(given.L > 0, np.maximum(given.B, given.L), np.inf)
    shape = 1 + 0.2 * np.minimum(width / length, 1)
    strip = 5 + given.H / width
    factor = np.minimum(strip * shape, np.maximum(strip, 7.5))
    strength = np.minimum(5.7 * shape * shear + given.side_shear, factor * shear)
    return np.where(clay > 1e-9, (strength + punch) / depth, np.inf)
