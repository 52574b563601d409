"""The slips that a few choices for each corner of a polyline make, and the worst ways through them.

At a fixed factor and ratio, the force and the moment that Spencer's method leaves over are sums
over the sides of a slip. With K choices for each corner there are K^2 for each side, and K^2
polylines hold them all: in each, the even corners take one choice and the odd corners another.
Dynamic programming then finds the worst of all K^9 slips.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .slip_forces import Bases, forces_on
from .slip_polyline import sides_of
from .slip_polyline_slices import widest_bases
from .slip_polyline_trials import BALANCE, Judge, least_depth
from .slip_section import Array
from .slip_spencer import Balance, unbalanced

_BARRED = np.float32(1e6)
_BULGE = 0.02
"""The slope may fall by this much at a corner, or no straight run of corners could turn as one."""


class Sides(NamedTuple):
    """By side, the choice of its start, the choice of its end, and slip."""

    rise: Array
    """The share by which it raises the factor at a fixed ratio; NaN if it is not allowed."""
    turn: Array
    """What it adds to the ratio."""
    slope: Array


def sides_among(judge: Judge, trials: Array, near: Bases) -> Sides:
    """`near` has choices for each point of each trial, of which the first is where it is now."""
    points, count, slips = near.x.shape
    # Ties, struts and a half sine make the forces on one side depend a little on other corners.
    singly = judge.half_sine or judge.section.has_nails or bool(judge.section.support.any())
    picks, each = _woven(points, count, singly), np.arange(slips)
    owners = np.arange(picks.shape[1] * slips) % slips
    tiled = trials[: BALANCE.stop].take(owners, axis=1)
    section, outline, bottom = judge.setting_of(tiled)
    x, y = (line[np.arange(points)[:, None], picks].reshape(points, -1) for line in near[:2])
    corners, now = Bases(x, y, near.crack[picks[-1]].ravel()), Balance(*tiled[BALANCE])
    bases, cuts = widest_bases(section, corners, bottom, judge.pieces)
    forces = forces_on(section, bases)
    # Moments are about one point for all the choices, at which a force does not change the ratio.
    forces.x[:] += (x[0] - x[0, owners]) * np.sign(x[-1] - x[0])
    forces.y[:] += y[0] - y[0, owners] + now.lever
    side = (cuts[:-1].astype(np.intp) * x.shape[1] + np.arange(x.shape[1])).ravel()

    def summed(halves: Array) -> Array:
        sums = np.bincount(side, (halves[::2] + halves[1::2]).ravel(), x.size)
        return sums.reshape(points, -1, slips)[:-1]

    def by_choices(sides: Array) -> Array:
        found = sides[:, : count * count].reshape(-1, count, count, slips).copy()
        found[1::2] = found[1::2].swapaxes(1, 2)
        return found

    def changes(parts: Array) -> Array:
        """Corrected by what they miss when one corner moves alone."""
        sums = summed(parts)
        found = by_choices(sums - sums[:, :1])
        if singly:
            totals = parts.sum(axis=0).reshape(-1, slips)
            missed = (totals[count * count :] - totals[0]).reshape(points, count, slips)
            missed[:-1] -= found[:, :, 0]
            missed[1:] -= found[:, 0]
            found += missed[:-1, :, None]
            found[-1] += missed[-1]
        return found

    force, moment, sound = unbalanced(forces, now, half_sine=judge.half_sine)
    slopes, fits = (a.reshape(points - 1, -1, slips) for a in sides_of(section, outline, corners))
    fits &= summed(~sound | (forces.depth <= 0) & (forces.width > 0)) == 0
    # The side that is deepest must stay deep enough.
    deepest = np.minimum(cuts[forces.depth[:, :slips].argmax(axis=0) // 2, each], points - 2)
    that = deepest.astype(int), slice(None), each
    fits[that] &= summed(forces.depth >= least_depth(section, corners))[that] > 0
    # Of choices that gain the same, the first is taken, whatever their last digits.
    order = 2e-7 * np.sqrt(np.arange(count))[:, None]
    rise = changes(force) * now.by_force[:slips] + (order[:, None] + 0.7 * order)
    turn = changes(moment) / -now.stiffness[:slips]
    return Sides(np.where(by_choices(fits), rise, np.nan), turn, by_choices(slopes))


@cache
def _woven(points: int, count: int, singly: bool) -> Array:
    """The choice at each point of polylines that hold every side, then of any that move one."""
    pairs = np.indices((count, count)).reshape(2, -1)[np.arange(points) % 2]
    singles = np.kron(np.eye(points, dtype=int), np.arange(count))
    return np.hstack([pairs, singles]) if singly else pairs


def cheapest(sides: Sides, prices: Array) -> tuple[Array, Array, Array]:
    """The concave way with the least rise plus price times turn, and that rise and turn.

    A way is the choice at each point, by point, price and slip.
    """
    costs = sides.rise[:, :, :, None] + prices * sides.turn[:, :, :, None]
    costs = np.fmin(costs.astype(np.float32), _BARRED)
    # By corner, the choices before, at and after it, and slip.
    bars = (sides.slope[:-1, :, :, None] > sides.slope[1:, None] + _BULGE) * _BARRED
    for side, bar in enumerate(bars):
        costs[side + 1] += np.minimum.reduce(costs[side, :, :, None] + bar[:, :, :, None])
    price, slip = np.arange(len(prices))[:, None], np.arange(prices.shape[1])
    way = list(np.divmod(costs[-1].reshape(-1, *prices.shape).argmin(axis=0), costs.shape[1]))
    for cost, bar in zip(costs[-2::-1], bars[::-1], strict=True):
        way.insert(0, (cost[:, way[0], price, slip] + bar[:, way[0], way[1], slip]).argmin(axis=0))
    ways = np.array(way)
    taken = np.arange(len(costs))[:, None, None], ways[:-1], ways[1:], slip
    return ways, sides.rise[taken].sum(axis=0), sides.turn[taken].sum(axis=0)
