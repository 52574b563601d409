"""The pull of the rows of nails or other ties that a slip crosses. The face looks to the left."""

from typing import Any, NamedTuple

import numpy as np

from .slip_circle import Circle
from .slip_section import Array, Section, interpolated, rounded


class Pull(NamedTuple):
    """Per metre run."""

    down: Array
    """Its vertical part on each slice."""
    moment: Array
    """Its whole moment about the centre, against the slip."""


def pull_of(section: Section, circle: Circle, edges: Array) -> Pull:
    """On a circle."""
    chord = circle.chord
    sin, cos = rounded(np.sin, section.nail_dips), rounded(np.cos, section.nail_dips)
    right, below = section.nail_x - circle.x, circle.y - section.nail_y
    lever = below * cos - right * sin
    to_arc = np.sqrt(np.maximum(circle.radius**2 - lever**2, 0)) - right * cos - below * sin
    to_crack = (chord.x_entry - section.nail_x) / cos
    up_crack = np.maximum(section.nail_y - to_crack * sin - chord.y_entry, 0)
    inside = np.where(up_crack > 0, to_crack, to_arc)

    across = np.maximum(right, chord.x_exit - circle.x)
    under_head = circle.y - np.sqrt(np.maximum(circle.radius**2 - across**2, 0))
    force = tension(section, inside, np.minimum(under_head, chord.y_exit))

    # The slip stretches only a row that passes below its centre.
    force *= (10 * lever / circle.radius).clip(0, 1)

    # A row that crosses the crack presses on no base.
    shares = _spread_over(edges, section.nail_x + inside * cos + up_crack)
    return Pull((shares * (force * sin)[:, None]).sum(axis=0), (force * lever).sum(axis=0))


def pull_on_bases(section: Section, x: Array, y: Array) -> Array:
    """On each half slice of a slip through these points: the pull down and back, and its moment.

    The moment is clockwise about the exit, which is the first point. A row's pull is spread over
    a twentieth of the slip, so that the factor does not step as it passes a corner.
    """
    sin, cos = np.sin(section.nail_dips), np.cos(section.nail_dips)
    head = (section.nail_y - y[0]) * cos + (section.nail_x - x[0]) * sin
    clear = (y - y[0]) * cos[:, None] + (x - x[0]) * sin[:, None] - head[:, None]
    # A row that passes above the last point crosses the crack.
    risen = (clear > 0) | (x == x[-1])
    count = x.shape[1]
    row, at = np.divmod(np.flatnonzero(risen[:, 1:] > risen[:, :-1]), x.size - count)
    slip = at % count
    rows = row, slip % sin.shape[1]
    low, high = (clear.take(row * x.size + at + step) for step in (0, count))
    share = low / np.minimum(low - np.maximum(high, 0), -1e-12)
    crossing = x.take(at) + share * (x.take(at + count) - x.take(at))
    inside, under_head = (crossing - section.nail_x[rows]) / cos[rows], y[0, slip]
    if np.count_nonzero(
        (under_head > section.nail_y[rows] - section.min_depth.max()) & (inside > 0)
    ):
        beneath = interpolated(section.nail_x.clip(x[0], x[-1]), x, y)
        under_head = np.minimum(beneath[row, slip], under_head)
    force = tension(section, inside, under_head, rows)
    # Backwards, so that where a slip rises through a row twice the first is kept.
    table, pulls = np.zeros((4, *head.shape)), np.flatnonzero(force)[::-1]
    found = np.array([crossing, force * sin[rows], force * cos[rows], force * head[row, slip]])
    table[:, row[pulls], slip[pulls]] = found[:, pulls]
    table, half = table[:, table[2].any(axis=1)], (x[-1] - x[0]) / 40
    return at_gauss_points(x, table[0] - half, table[0] + half, table[1:])


def tension(section: Section, inside: Array, under_head: Array, rows: Any = ...) -> Array:
    """The least of a row's bond beyond the slip, its bar, and its head with the bond inside."""
    bond, free = section.nail_bonds[rows], section.nail_frees[rows]
    bonded = np.maximum(inside, free)
    beyond = bond * np.maximum(section.nail_lengths[rows] - bonded, 0)
    within = section.nail_heads[rows] + bond * (bonded - free)
    force = np.minimum(np.minimum(beyond, within), section.nail_bars[rows]) * (inside > 0)
    if section.has_wall:
        return np.asarray(force)
    # A slip that comes out at a head passes above it.
    return np.asarray(force * (under_head < (section.nail_y - section.min_depth / 50)[rows]))


def _spread_over(edges: Array, x: Array) -> Array:
    """Each slice's share of a force at each x.

    It covers about two slices, so that the factor does not step as a force passes their sides.
    """
    spread = (edges[-1] - edges[0]) / 20
    return np.asarray(np.diff(((edges - x[:, None]) / spread).clip(-0.5, 0.5), axis=1))


def at_gauss_points(edges: Array, start: Array, end: Array, loads: Array) -> Array:
    """Each load on the half slices. It has rows of forces, each spread from its start to its end.

    A slice's two shares have the moment that the force has, so that wide slices lose nothing.
    """
    low, high = np.minimum(start, end)[:, None], np.maximum(start, end)[:, None]
    reached = np.minimum(np.maximum(edges, low), high)
    run, width = reached[:, -1] - reached[:, 0], edges[1:] - edges[:-1]
    covered = reached[:, 1:] - reached[:, :-1]
    off_centre = covered * (reached[:, 1:] + reached[:, :-1] - (edges[1:] + edges[:-1]))
    pressure = loads / (2 * run + (run == 0))
    half, lean = (np.einsum("rsn,lrn->lsn", each, pressure) for each in (covered, off_centre))
    lean *= 3**0.5 / (width + (width == 0))
    found = np.empty((len(loads), 2 * len(width), width.shape[1]))
    found[:, ::2], found[:, 1::2] = half - lean, half + lean
    return found
