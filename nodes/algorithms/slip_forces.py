"""The forces on the slices of a slip of any shape, other than those between them and on the base.

Arrays hold slices on the first axis and slips on the last. Each slip is turned so that it moves to
the left, with its exit at the origin: its slices run from the exit to the entry.
"""

from typing import NamedTuple

import numpy as np

from .slip_circle import Circle
from .slip_columns import columns_at
from .slip_nails import at_gauss_points, pull_on_bases
from .slip_section import FAR, Array, Section, along
from .slip_slices import edge_sines


class Bases(NamedTuple):
    """The points of slips in the section, from the exit. The last point may be repeated."""

    x: Array
    y: Array
    crack: Array
    """Depth of the crack above the last point."""


class Forces(NamedTuple):
    """Per metre run. A push is horizontal, and positive the way that the slip moves."""

    x: Array
    """Of the point on the base at which it is measured."""
    y: Array
    width: Array
    sin: Array
    """Of the base's inclination, positive where weight drives the slip."""
    cos: Array
    weight: Array
    """Of soil, water standing on it and permanent loads."""
    variable: Array
    down: Array
    """The vertical pull of ties."""
    water_push: Array
    quake_push: Array
    tie_push: Array
    support: Array
    """The push that struts can resist with. It is mobilised as strength is."""
    uplift: Array
    """Pore pressure times the length of the base."""
    cohesion: Array
    """Cohesion times the length of the base."""
    friction: Array
    moment: Array
    """Of the pushes and the ties, anticlockwise about that point."""
    support_moment: Array
    depth: Array
    """Of that point below the ground."""

    @property
    def is_buried(self) -> Array:
        """Whether the slip stays below the ground between its ends."""
        exposed = (self.width * (self.depth <= 0)).sum(axis=0)
        return np.asarray(exposed < 1e-3 * self.width.sum(axis=0))


def bases_of(section: Section, circle: Circle, count: Array | int) -> Bases:
    """The chords of a circle's slices."""
    sines = edge_sines(section, circle, count)
    to_right = circle.chord.x_entry < circle.chord.x_exit
    if to_right.any():
        padded = np.where(np.diff(sines, axis=0, prepend=-FAR) == 0, sines[0], sines)
        sines = np.where(to_right, -np.sort(-padded, axis=0), sines)
    x, y = circle.x + circle.radius * sines, circle.y - circle.radius * np.sqrt(1 - sines * sines)
    return Bases(x, y, circle.chord.crack)


def forces_on(section: Section, bases: Bases) -> Forces:
    """On the two halves of each slice, measured at its Gauss points.

    That gives the exact force and moment of a load that varies linearly, so few slices are enough.
    """
    (x_sides, x_middle), (y_sides, y_middle) = _halves(bases.x), _halves(bases.y)
    whole, bases = bases, Bases(x_sides, y_sides, bases.crack)
    sense = np.sign(bases.x[-1] - bases.x[0])
    width, rise = (bases.x[1:] - bases.x[:-1]) * sense, bases.y[1:] - bases.y[:-1]
    # Two cuts that differ only by rounding leave a sliver whose slope means nothing.
    real = width > 1e-9 * np.abs(bases.x[-1] - bases.x[0])
    width *= real
    length = np.sqrt(width * width + rise * rise) * real
    scale = 1 / (length + ~real)
    sin, cos = rise * scale * real, width * scale + ~real
    column = columns_at(section, x_middle, y_middle)
    x, y = (x_middle - bases.x[0]) * sense, y_middle - bases.y[0]
    stress = column.soil * (1 - section.kv) + column.pond + column.permanent

    none = np.zeros_like(width)
    water_push = quake_push = tie_push = down = support = moment = support_moment = none
    if (column.pond > 0).any() or bases.crack.any():
        water_push, moment = _water_push(section, bases, column.pond, column.ground, y)
    if section.kh.any():
        quake_push = section.kh * column.soil * width
        moment = moment + section.kh * column.moment * width
    if len(section.base_x) and (section.push.any() or section.support.any()):
        on_wall = _wall_shares(section, whole.x)
        push, support = on_wall * section.push, on_wall * section.support
        quake_push, moment = quake_push + push, moment + push * (section.push_y - y_middle)
        support_moment = support * (section.support_y - y_middle)
    if section.has_nails:
        # Ties are in a face that looks to the left, and a slip that moves right slackens them.
        down, back, about_exit = pull_on_bases(section, whole.x, whole.y) * (sense > 0)
        tie_push, moment = -back, moment + down * x + back * y - about_exit
    return Forces(
        *(x, y, width, sin, cos, stress * width, column.variable * width, down),
        *(water_push, quake_push, tie_push, support),
        # Water can lift a slice, but not pull on it.
        np.minimum(column.pore_pressure, np.maximum(stress, 0)) * length,
        column.cohesion * length,
        column.friction * real,
        moment,
        support_moment,
        column.ground - y_middle,
    )


def _halves(edges: Array) -> tuple[Array, Array]:
    """The sides of the halves, and the point at which each is measured."""
    sides = np.empty((2 * len(edges) - 1, edges.shape[1]))
    points = np.empty_like(sides[1:])
    middle, offset = (edges[1:] + edges[:-1]) / 2, (edges[1:] - edges[:-1]) / 12**0.5
    sides[::2], sides[1::2] = edges, middle
    points[::2], points[1::2] = middle - offset, middle + offset
    return sides, points


def _wall_shares(section: Section, x: Array) -> Array:
    """The shares of a force on the wall: it bears on slices beneath, or just before a sheet."""
    toe, heel = section.base_x.min(axis=0), section.base_x.max(axis=0)
    if not section.has_block:
        toe = np.minimum(toe, heel - (toe - x[0]) / 20 - 1e-6)
    return np.asarray(at_gauss_points(x, toe[None], heel[None], np.ones((1, 1, 1)))[0])


def _water_push(
    section: Section, bases: Bases, pond: Array, top: Array, y: Array
) -> tuple[Array, Array]:
    """The sideways push of free water on each slice, with that in the crack, and its moment.

    It is the difference between the water's thrusts above the slice's two sides, which also covers
    a vertical face.
    """
    x, at_entry = bases.x, bases.x == bases.x[-1]
    aside = 1e-7 * (x[-1] - x[0])
    ground = np.minimum(section.ground_at(x - aside), section.ground_at(x + aside))
    ground[0] = bases.y[0]
    ground = np.where(at_entry, bases.y[-1] + bases.crack, ground)
    water = section.water_at(x, ground)
    if section.has_wall:
        # The water that stands in for a wall pushes on nothing.
        water = np.where((x < section.wall_x[0] - aside) | at_entry, water, -FAR)
    water = np.where(at_entry & (section.floods > 0), np.maximum(water, ground), water)
    foot = np.where(at_entry, bases.y[-1], ground)
    depth = np.maximum(water - foot, 0)
    thrust = section.gamma_w / 2 * depth * depth
    push = np.diff(thrust, axis=0)
    moments = thrust * (foot + depth / 3 - bases.y[0])
    moment = moments[1:] - moments[:-1]
    if not section.has_wall and (pond > 0).any():
        # Free water under a sloping line is out of balance, but only its pressure reaches the soil.
        excess = pond * np.diff(along(x, section.water_x, section.water_y), axis=0)
        push -= excess
        moment -= excess * (top + pond / (2 * section.gamma_w) - bases.y[0])
    return push, moment - push * y
