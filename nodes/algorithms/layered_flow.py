"""Flow round the toe of a wall through layers in series, as water/layered_flow.toml describes it.

Arrays are (layers, samples). Those for the routes of the water are (routes, layers, samples),
with one route from each layer. Resistivity is one over permeability.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import graphcalc

from .batches import Array

_BAND = 0.3
"""The least thickness that counts in full, in metres."""
_APART = 0.5
"""How far a layer's level must be above the water table to be held in full, in metres."""


@graphcalc.part_algorithm
def layered_flow(given: graphcalc.Given) -> dict[str, Any]:
    """The algorithm of water/layered_flow.toml."""
    rows = given.layers
    bottom = np.cumsum(rows.thickness, axis=0)
    top = bottom - rows.thickness
    bottom[-1] = np.inf
    wet_front = np.maximum(given.water_front, given.formation)
    toe = np.maximum(given.toe, wet_front)

    front_top, front_bottom = np.maximum(top, wet_front), np.maximum(bottom, wet_front)
    excess_top, excess_bottom = _excess_in_front(given, top, bottom, wet_front, toe)
    gains = np.where(front_top < toe, excess_bottom - excess_top, 0)
    excess_toe = gains.sum(axis=0)

    wet_behind = np.maximum(given.water_behind, 0)
    back_top, back_bottom = (np.clip(z, wet_behind, given.toe) for z in (top, bottom))
    loss = np.maximum(given.water_front - given.water_behind, 0) - excess_toe
    losses = loss * _shares_behind(given, top, bottom, back_bottom - back_top)

    # The ground is tried for heave down to the top of each layer, and down to the toe.
    def heave(depth: Array, excess: Array) -> Array:
        wet = np.clip(depth, front_top, front_bottom) - front_top
        dry = np.clip(bottom, given.formation, wet_front) - np.clip(top, given.formation, wet_front)
        weight = (rows.gamma * dry + (rows.gamma_sat - given.gamma_w) * wet).sum(axis=0)
        return (1 - _seal(rows.tightness, wet)) * _ratio(given.gamma_w * excess, weight)

    ratios = [
        _counted(depth - given.formation) * heave(depth, excess)
        for depth, excess in zip(front_top, excess_top, strict=True)
    ]
    return {
        "excess_toe": excess_toe,
        "heave_ratio": np.max([heave(toe, excess_toe), *ratios], axis=0),
        "excess": _rising(front_top, np.clip(toe, front_top, front_bottom), gains),
        "loss": _rising(back_top, back_bottom, losses),
    }


def _excess_in_front(
    given: graphcalc.Given, top: Array, bottom: Array, wet_front: Array, toe: Array
) -> tuple[Array, Array]:
    """The greatest head that any route leaves at each layer's top, and at its bottom or the toe."""
    front_top, front_bottom = np.maximum(top, wet_front), np.maximum(bottom, wet_front)
    counted = _counted(front_bottom - front_top)
    level = _as_below(given.layers.level, counted)
    held = np.clip((given.water_behind - level) / _APART, 0, 1)
    turn = np.maximum(top, toe)[:, None]

    log_r = _as_below(-np.log(given.layers.permeability), counted)
    r_front = np.exp(np.minimum(log_r, _as_entered(log_r, turn - top)))
    r_front *= 1 - held * _counted(front_top - wet_front)
    h_front = np.clip(turn, front_top, front_bottom) - front_top
    R_front = r_front * h_front

    wet_behind = np.maximum(given.water_behind, 0)
    back_top, back_bottom = np.maximum(top, wet_behind), np.maximum(bottom, wet_behind)
    h_back = np.clip(turn, back_top, back_bottom) - back_top
    log_r = _as_below(-np.log(given.layers.permeability), _counted(back_bottom - back_top))
    r_back = np.exp(np.minimum(log_r, _as_entered(log_r, turn - top)))
    to_source = np.tri(len(top), dtype=bool)[:, :, None]
    fed = _least_below(np.where(to_source, r_back, np.inf))
    R_back = (h_back * np.where(to_source, fed, 0)).sum(axis=1) * (1 - held)
    R_back += (h_back * np.where(to_source, 0, r_back * (1 - held))).sum(axis=1)
    R_back *= np.minimum(_ratio(given.B / 2, h_back.sum(axis=1)), 1)

    flow = _ratio(np.maximum(given.water_front - level, 0), R_front.sum(axis=1) + R_back)[:, None]
    R_above = np.cumsum(R_front, axis=1) - R_front
    R_beside = r_front * (np.clip(toe, front_top, front_bottom) - front_top)
    return (flow * R_above).max(axis=0), (flow * (R_above + R_beside)).max(axis=0)


def _shares_behind(given: graphcalc.Given, top: Array, bottom: Array, h: Array) -> Array:
    """Each layer's share of the head that is lost behind the wall."""
    counted = _counted(bottom - top)
    log_r = _as_entered(_as_below(-np.log(given.layers.permeability), counted), given.toe - top)
    free = 1 - np.clip((given.water_behind - given.layers.level) / _APART, 0, 1)
    R = h * free * _least_below(np.exp(log_r))
    return _ratio(R, R.sum(axis=0))


def _rising(top: Array, bottom: Array, gains: Array) -> Callable[[Array], Array]:
    """A profile that starts at zero and takes each gain evenly between its top and bottom."""
    slopes = _ratio(gains, bottom - top)
    return lambda z: (slopes * (np.clip(z, top, bottom) - top)).sum(axis=-2)


def _counted(thickness: Array) -> Array:
    return np.clip(thickness / _BAND, 0, 1)


def _as_below(values: Array, counted: Array) -> Array:
    """The values, with that of a thin layer graded into the one beneath it."""
    graded = values.copy()
    for i in reversed(range(len(values) - 1)):
        graded[i] = graded[i + 1] + counted[i] * (values[i] - graded[i + 1])
    return graded


def _as_entered(values: Array, penetration: Array) -> Array:
    """The values, with that of a layer that is barely entered graded into the one above it."""
    counted = _counted(penetration)
    graded = np.broadcast_to(values, counted.shape).copy()
    for i in range(1, len(values)):
        above = graded[..., i - 1, :]
        graded[..., i, :] = above + counted[..., i, :] * (values[i] - above)
    return graded


def _least_below(values: Array) -> Array:
    return np.flip(np.minimum.accumulate(np.flip(values, -2), axis=-2), -2)


def _seal(tightness: Array, thickness: Array) -> Array:
    """How far these layers seal, from 0 to 1, as in water/toe_seal.toml."""
    seal = np.zeros(tightness.shape[1])
    for tight, h in zip(tightness, thickness, strict=True):
        seal = np.minimum(seal + tight * h / _BAND, np.maximum(seal, tight))
    return seal**2 * (3 - 2 * seal)


def _ratio(above: Array, below: Array) -> Array:
    """Zero where there is nothing to divide by."""
    return above / np.where(below > 0, below, np.inf)
