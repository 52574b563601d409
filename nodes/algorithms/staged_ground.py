"""The ground on each face of an embedded wall, as a column of springs with limits.

The wall is divided into equal cells, which no dig or support moves, so a stage never depends on a
later one. A cell that a layer boundary or the dig passes through takes each soil by its share.
Arrays are indexed by any layer or support first, then by sample, and by cell last.
"""

from typing import NamedTuple

import numpy as np

from .batches import Array
from .staged_loads import Loads, load_pressure, vertical_stress
from .staged_seepage import Flow, added_pressure


class Ground(NamedTuple):
    """The layers from the top down. An undrained one has Ka = Kp = 1, and its cu as c."""

    thickness: Array
    gamma: Array
    gamma_sat: Array
    K0: Array
    K_change: Array
    """Change of pressure over change of vertical stress, with the wall held still."""
    Ka: Array
    Kp: Array
    c: Array
    k_h: Array


class Levels(NamedTuple):
    dig: Array
    water_behind: Array
    water_front: Array
    q: Array


class Face(NamedTuple):
    """Each cell's soil. Limits and stiffness are means over `length`, the part that is not dug."""

    length: Array
    stress: Array
    low: Array
    high: Array
    k_h: Array
    K0: Array
    K_change: Array
    seepage: Array
    """What flow adds to the pore pressure."""
    load: Array | float = 0.0
    """What the table of loads adds to the pressure at rest."""


class Faces(NamedTuple):
    behind: Face
    front: Face
    water: Array
    """The net force of water on each cell."""


def faces_of(
    ground: Ground, levels: Levels, gamma_w: Array, edges: Array, loads: Loads, flow: Flow
) -> Faces:
    seeping = (
        added_pressure(flow, ground, levels, gamma_w, edges) if len(flow.width) else (0.0, 0.0)
    )
    none = np.zeros_like(levels.dig)
    pressing = vertical_stress(loads, edges) if len(loads.factor) else 0.0
    behind = _face(
        ground, edges, none, levels.water_behind, levels.q, gamma_w, seeping[0], pressing
    )
    if len(loads.factor):
        active, rest = (
            load_pressure(loads, ground, K, levels.dig, edges) for K in (ground.Ka, ground.K0)
        )
        behind = behind._replace(low=behind.low + active, high=behind.high + active, load=rest)
    front = _face(ground, edges, levels.dig, levels.water_front, none, gamma_w, seeping[1])
    wet_behind = np.maximum(edges - levels.water_behind[:, None], 0)
    wet_front = np.maximum(edges - levels.water_front[:, None], 0)
    thrust = gamma_w[:, None] / 2 * (wet_behind**2 - wet_front**2)
    added = behind.seepage * behind.length - front.seepage * front.length
    return Faces(behind, front, thrust[:, 1:] - thrust[:, :-1] + added)


def _face(
    ground: Ground,
    edges: Array,
    surface: Array,
    water: Array,
    q: Array,
    gamma_w: Array,
    seepage: Array | float,
    pressing: Array | float = 0.0,
) -> Face:
    """`pressing` is a vertical stress from loads whose active pressure the caller adds."""
    soil = Ground(*(column[..., None] for column in ground))
    bottoms = np.cumsum(soil.thickness, axis=0)
    tops = np.maximum(bottoms - soil.thickness, surface[:, None])
    bottoms[-1] = np.inf
    bottoms = np.maximum(bottoms, tops)
    above = np.minimum(np.maximum(edges, tops), bottoms) - tops
    within = above[..., 1:] - above[..., :-1]
    length = within.sum(axis=0)
    share = within / np.maximum(length, 1e-300)
    above = np.minimum(np.maximum(edges[:, 1:] - length / 2, tops), bottoms) - tops
    dry = np.minimum(above, np.maximum(water[:, None] - tops, 0))
    buoyant = soil.gamma_sat - gamma_w[:, None]
    stress = q[:, None] + (soil.gamma * dry + buoyant * (above - dry)).sum(axis=0)
    added = np.minimum((share * seepage).sum(axis=0), stress)
    stress = stress - added
    low = np.maximum(soil.Ka * stress - 2 * soil.c * np.sqrt(soil.Ka), 0)
    high = soil.Kp * stress + 2 * soil.c * np.sqrt(soil.Kp) + (soil.Kp - soil.Ka) * pressing
    low, high, k_h, K0, K_change = (
        (share * each).sum(axis=0) for each in (low, high, soil.k_h, soil.K0, soil.K_change)
    )
    return Face(length, stress, low, high, k_h, K0, K_change, added)


def at_depths(values: Array, wall_length: Array, depths: Array) -> Array:
    """Values at the cells' edges, read at depths that are indexed by sample last."""
    cells = values.shape[1] - 1
    place = np.clip(depths / wall_length, 0, 1) * cells
    cell, sample = np.minimum(place.astype(int), cells - 1), np.arange(len(values))
    above = values[sample, cell]
    return np.asarray(above + (values[sample, cell + 1] - above) * (place - cell))


def summed(forces: Array) -> Array:
    """The sum over the cells above each edge."""
    totals = np.zeros((*forces.shape[:-1], forces.shape[-1] + 1))
    np.cumsum(forces, axis=-1, out=totals[..., 1:])
    return totals
