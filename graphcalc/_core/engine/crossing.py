"""The one search for a crossing: narrow a bracket to where a function stops being positive."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.formula.arrays import Samples

Index = NDArray[np.intp]
Function = Callable[[Samples, Index], Samples]
"""At some points, for the problems named, which run along the last axis. NaN for no value."""

DIP_MARGIN = 3
_FINEST, _SMOOTH = 2.0**-45, 1e-12
"""Shares of its first width to which a bracket is narrowed: at most, and about a plain root."""


class Brackets(NamedTuple):
    """For each problem: a place where the function is positive, and one where it is not."""

    inside: Samples
    outside: Samples
    y_inside: Samples
    y_outside: Samples

    @property
    def share(self) -> Samples:
        """How far from the inside a straight line would cross zero."""
        share = self.y_inside / (self.y_inside - self.y_outside)
        return np.where(share > 0, share, 0.5)

    @property
    def crossing(self) -> Samples:
        return self.inside + self.share * (self.outside - self.inside)


@np.errstate(all="ignore")
def narrow(function: Function, brackets: Brackets, at_once: int, small: Any = 0.0) -> Brackets:
    """Each bracket, closed in on the first crossing seen from its inside.

    `at_once` is how many points a call of the function takes for about the cost of one. Each call
    tries even steps, and points beside the straight line's guess. Narrowing ends early where the
    function differs by less than `small` across the bracket.
    """
    found = np.array(brackets, float)
    whole, which = np.abs(found[1] - found[0]), np.arange(found.shape[1])
    small = np.broadcast_to(small, whole.shape)
    while len(which):
        now, columns = Brackets(*found[:, which]), np.arange(len(which))
        span = now.outside - now.inside
        parts = parts_for(len(which), at_once, 2)
        shares = np.repeat(np.arange(1, parts)[:, None] / parts, len(which), axis=1)
        if not np.isnan(now.y_outside).all():
            # The guess is the better, the narrower the bracket, until rounding hides the gain.
            left = np.abs(span) / whole[which]
            steps = np.outer(0.02 ** np.arange(1 if parts < 8 else 4), left / 30)
            steps = np.maximum(steps, _SMOOTH / 4 / left)
            beside = now.share + np.concatenate([-steps, steps])
            shares = np.sort(np.concatenate([shares, beside.clip(0, 1)]), axis=0)
        tried = now.inside + shares * span
        x = np.vstack([now.inside, tried, now.outside])
        y = np.vstack([now.y_inside, function(tried, which), now.y_outside])
        kept = np.logical_and.accumulate(y[1:-1] > 0).sum(axis=0)
        found[:, which] = [each[at, columns] for each in (x, y) for at in (kept, kept + 1)]
        inside, outside, y_inside, y_outside = found[:, which]
        width = np.abs(outside - inside)
        is_finest = width <= np.maximum(_FINEST * whole[which], 1e-15 * np.abs(inside))
        is_smooth = (y_inside - y_outside < small[which]) & (y_outside != 0)
        which = which[~(is_finest | (is_smooth & (width <= _SMOOTH * whole[which])))]
    return Brackets(*found)


def edges(holds: Function, inside: Samples, outside: Samples, at_once: int) -> Brackets:
    """Where a test that is true at `inside`, and false at `outside`, first stops being true."""
    ends = Brackets(inside, outside, np.ones(len(inside)), np.full(len(inside), np.nan))
    return narrow(lambda x, which: np.where(holds(x, which), 1, np.nan), ends, at_once)


def parts_for(problems: int, at_once: int, fewest: int) -> int:
    """Into how many parts one call should cut each problem's span."""
    return min(max(at_once // problems, fewest), 256)


def could_reach_zero(x: Samples, y: Samples) -> NDArray[np.bool_]:
    """For each inner point: it is the bottom of a dip whose sides, continued, would cross zero."""
    size = np.abs(y)
    rises = size[:-2] - size[1:-1], size[2:] - size[1:-1]
    steps = np.abs(x[1:-1] - x[:-2]), np.abs(x[2:] - x[1:-1])
    is_dip = (y[:-2] * y[1:-1] > 0) & (y[2:] * y[1:-1] > 0) & (np.minimum(*rises) >= 0)
    steepest = np.maximum(rises[0] / steps[0], rises[1] / steps[1])
    reaches: NDArray[np.bool_] = is_dip & (DIP_MARGIN * steepest * np.maximum(*steps) >= size[1:-1])
    return reaches
