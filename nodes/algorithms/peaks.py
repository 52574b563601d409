"""The maximum of a function of one variable, for many functions at once."""

from collections.abc import Callable

import numpy as np

from .batches import Array, Indices

Curve = Callable[[Array], Array]
"""Of places whose last axis runs over some of the functions."""

_GOLDEN = (np.sqrt(5) - 1) / 2
_AT_ONCE = 8000
"""Few enough places for the arrays to stay in the processor's cache."""


def highest_of_each(
    curves: Callable[[Indices], Curve], low: Array, high: Array, steps: Indices, tolerance: float
) -> tuple[Array, Array]:
    """The maximum of each function and its place, ends included. Each sampled peak is refined."""
    each, rows = np.arange(len(low)), np.arange(steps.max(initial=1) + 1)[:, None]
    at = np.where(rows < steps, low + (high - low) * rows / steps, high)
    values, width = np.empty_like(at), _AT_ONCE // len(rows)
    for start in range(0, len(low), width):
        some = slice(start, start + width)
        values[:, some] = curves(each[some])(at[:, some])
    around = np.vstack([values[:1], values, values[-1:]])
    row, owner = np.nonzero((values >= np.maximum(around[:-2], around[2:])) & (rows <= steps))
    value, place = values[row, owner], at[row, owner]
    before, after = at[np.maximum(row - 1, 0), owner], at[np.minimum(row + 1, steps[owner]), owner]

    refined, to = _golden_sections(curves(owner), before, after, tolerance)
    value, place = np.append(value, refined), np.append(place, to)
    return best_of_each(np.tile(owner, 2), value, place, len(low))


def best_of_each(owner: Indices, value: Array, place: Array, count: int) -> tuple[Array, Array]:
    """Each owner's greatest value, and the furthest place at which it is reached."""
    best, where = np.full(count, -np.inf), np.full(count, np.nan)
    np.maximum.at(best, owner, value)
    reached = value == best[owner]
    np.fmax.at(where, owner[reached], place[reached])
    return best, where


def _golden_sections(f: Curve, low: Array, high: Array, tolerance: float) -> tuple[Array, Array]:
    """The maximum in each bracket, and its place."""
    # `reach` runs from the best place so far to the far end of its bracket.
    place, reach = low + _GOLDEN * (high - low), _GOLDEN * (low - high)
    value = f(place)
    while (is_wide := np.abs(reach) > _GOLDEN**2 * tolerance).any():
        found = f(trial := place + (1 - _GOLDEN) * reach)
        better = is_wide & (found > value)
        place, value = np.where(better, trial, place), np.where(better, found, value)
        reach *= np.where(better, _GOLDEN, -_GOLDEN)
    return value, place
