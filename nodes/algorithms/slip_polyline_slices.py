"""From the corners of polylines to the bases of their slices.

A point on a polyline is measured in sides from the exit: 2.5 is half way along its third side.
"""

from collections.abc import Callable

import numpy as np

from .slip_forces import Bases
from .slip_section import FAR, Array, Section, along, interpolated

_FEWEST_EVEN = 3
_SAME = 1e-7
"""Cuts that are closer than this share of a slip's length are one."""

Bottom = Callable[[Array], Array]
"""The level that each slip follows, at x. It may have only one row if the layers are level."""


def followable(section: Section, x: Array) -> Array:
    """The levels that a slip can run along, by `Shape.follows`."""
    levels = np.empty((len(section.gammas) + 1, *x.shape))
    levels[:-2] = section.bottoms_at(x)
    levels[-2] = np.where(section.floored > 0, levels[-3], -FAR) if section.floored.any() else -FAR
    levels[-1] = np.maximum(section.seam_bottom, levels[-2])
    levels += section.clearance
    return levels


def followed(section: Section, follows: Array) -> Bottom:
    def bottom(x: Array) -> Array:
        return np.asarray(followable(section, x)[follows, :, np.arange(len(follows))].T)

    if section.has_lines:
        return bottom
    level = bottom(np.zeros((1, len(follows))))
    return lambda _: level


def boundaries_at(section: Section, x: Array) -> Array:
    """The levels at which a slip changes layer."""
    levels = [section.bottoms_at(x)]
    if section.has_seam:
        levels.append(np.array([[section.seam_top], [section.seam_bottom]]))
    if len(section.base_x):
        differs = section.front_bottoms != section.bottoms
        levels.append(np.where(differs, section.front_bottoms, -FAR)[differs.any(axis=1), None])
    if section.has_lines:
        levels = [np.broadcast_to(each, (len(each), *x.shape)) for each in levels]
    return np.asarray(np.concatenate(levels) + section.clearance)


def widest_bases(
    section: Section, corners: Bases, bottom: Bottom | None, pieces: int = 1
) -> tuple[Bases, Array]:
    """Cut only at corners, breaks, changes of layer and the water line; and where those are.

    Each side is cut by itself, so one that runs backwards spoils no other.
    """
    sides, count = len(corners.x) - 1, corners.x.shape[1]
    points = np.array(corners[:2])
    steps = np.zeros_like(points)
    steps[:, :-1] = points[:, 1:] - points[:, :-1]
    if bottom and section.has_lines:
        on = np.abs(corners.y - bottom(corners.x)) < section.clearance
        on[:-1] &= on[1:]

    def points_at(cuts: Array) -> tuple[Array, Array]:
        side = cuts.astype(np.intp)
        share, side = cuts - side, side * count + np.arange(count)
        x, y = (points[axis].take(side) + share * steps[axis].take(side) for axis in (0, 1))
        if bottom and section.has_lines:
            y = np.where(on.take(side), bottom(x), y)
        return x, y

    least = section.clearance**2
    breaks = [section.breaks] if section.has_wall else [section.breaks, section.water_x]
    cuts = (np.arange(sides * pieces + 1) / pieces)[:, None].repeat(count, axis=1)
    cuts = knots = _merged(
        cuts,
        _crossings(
            cuts,
            (corners.x if pieces == 1 else points_at(cuts)[0]) - np.concatenate(breaks)[:, None],
            least,
        ),
    )
    if section.has_lines:
        turns = _crossings(cuts, points_at(cuts)[0] - section.line_x[:, None], least)
        knots = _merged(cuts, turns)
        if bottom:
            x, y = points_at(turns)
            on_bottom = y < bottom(x) + section.clearance
            cuts = np.concatenate([cuts, np.where(on_bottom, turns, sides)])
    x, y = points_at(knots)
    gaps = y - boundaries_at(section, x)
    if np.count_nonzero(near := np.abs(gaps) < 200 * section.clearance):
        # On a side that runs beside a boundary, the clearance would move the cut a long way.
        gaps = np.concatenate([gaps, np.where(near, 100 * (gaps + section.clearance), np.nan)])
    if len(section.water_x):
        heads = along(x, section.water_x, section.water_y) + section.water_rise - y
        gaps = np.concatenate([gaps, [heads]])
    cuts = _merged(cuts, _crossings(knots, gaps, least))
    x, y = points_at(cuts)
    if bottom:
        y = np.maximum(y, bottom(x))
    return Bases(x, y, corners.crack), cuts


def bases_along(
    section: Section, corners: Bases, bottom: Bottom | None, count: Array | int
) -> Bases:
    """`count` slices, or more if that leaves too few even steps between the cuts that it needs."""
    widest, _ = widest_bases(section, corners, bottom)
    start, run = corners.x[0], corners.x[-1] - corners.x[0]
    shares = (widest.x - start) / run
    edges = shares[1:].T.copy()
    edges[(np.diff(shares, axis=0).T < _SAME) | ~(edges < 1 - _SAME)] = 1
    cut_count = (edges < 1).sum(axis=1)
    even = np.maximum(np.floor(count) - cut_count, _FEWEST_EVEN)[:, None]
    edges = np.concatenate([np.minimum(np.arange(even.max() + 1) / even, 1), edges], axis=1)
    edges.sort(axis=1)
    edges = edges[:, : int((even[:, 0] + cut_count).max()) + 1].T.copy()
    return Bases(start + edges * run, interpolated(edges, shares, widest.y), corners.crack)


def _crossings(cuts: Array, gaps: Array, least: Array) -> Array:
    """Where each gap, which is straight between the cuts, changes sign; padded with the last."""
    crosses = gaps[:, :-1] * gaps[:, 1:] < -least
    gap, cut = np.nonzero(crosses.any(axis=2))
    before, start = gaps[gap, cut], cuts[cut]
    found = start + (cuts[cut + 1] - start) * before / (before - gaps[gap, cut + 1])
    return np.asarray(np.where(crosses[gap, cut], found, cuts[-1]))


def _merged(cuts: Array, more: Array) -> Array:
    merged = np.concatenate([cuts, more]).T.copy()
    merged.sort(axis=1)
    return merged[:, : int((merged.min(axis=0) < merged[0, -1]).sum()) + 1].T.copy()
