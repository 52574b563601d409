"""The shapes of the search by clouds, in ground with no wall and no ties.

One runs between two places on the ground, through points that sag below its chord. It is made
concave upward. Wherever it would go below the bottom that it follows, it runs along that instead.
"""

from typing import NamedTuple

import numpy as np

from .batches import take
from .slip_circle import Circle
from .slip_forces import Bases
from .slip_grid import Ground, pairs_of
from .slip_polyline import STEEPEST_ENTRY, STEEPEST_EXIT, Outline, chord_of, passing_under
from .slip_polyline_slices import followable, followed
from .slip_section import Array, Section, along, interpolated

SAGS = 7


class Shape(NamedTuple):
    """Relative coordinates, with a column for each slip."""

    entry: Array
    """A place along the ground."""
    exit: Array
    sags: Array
    """Depths below its chord, over its run."""
    wedges: Array
    """The shares of its length, at the exit and the entry, that have three points each."""
    follows: Array
    """The index of a layer. The last has no bottom, and the one after it is a supposed seam."""
    cracked: Array


def places_of(wedges: Array) -> Array:
    """Of a shape's points, as shares of the way from the exit to the entry."""
    within = np.array([0.28, 0.6, 1])[:, None]
    middle = (1 + wedges[0] - wedges[1]) / 2
    return np.vstack([within * wedges[0], middle, 1 - within[::-1] * wedges[1]])


def corners_of(section: Section, outline: Outline, shape: Shape) -> tuple[Bases, Shape, Array]:
    """The corners before it follows anything, the shape as made, and whether it is a slip."""
    bottom, ends = followed(section, shape.follows), np.array([shape.exit, shape.entry])
    ends, chord = chord_of(section, outline, bottom, ends, shape.follows, shape.cracked)
    at, span = places_of(shape.wedges), np.abs(chord.x[1] - chord.x[0])
    slope = (chord.y[1] - chord.y[0]) / span
    deepest = np.minimum((STEEPEST_ENTRY - slope) * (1 - at), (STEEPEST_EXIT + slope) * at)
    x, y, _ = corners = passing_under(outline, chord, at, np.minimum(shape.sags, deepest))
    shares = np.abs(x - x[0]) / span
    slopes = np.diff(y, axis=0) / (np.maximum(np.diff(shares, axis=0), 1e-6) * span)
    fits = (slopes[0] > -1.001 * STEEPEST_EXIT) & (slopes.max(axis=0) < 1.001 * STEEPEST_ENTRY)
    sags = at * slope - (interpolated(at, shares, y) - y[0]) / span
    made = shape._replace(entry=ends[1], exit=ends[0], sags=sags)
    return corners, made, fits & (span >= section.min_depth)


def with_points_on_wedges(
    section: Section, outline: Outline, shape: Shape, rounded: Array
) -> Shape:
    """Much the same slips, with their points moved off the stretch that follows a layer.

    The corners at the ends of that stretch are cut by the share `rounded` of each wedge. If that
    is negative the wedge's last point stays just above the layer, and the cut runs through a seam.
    """
    corners, _, _ = corners_of(section, outline, shape)
    run = corners.x[-1] - corners.x[0]
    shares = (corners.x - corners.x[0]) / run
    at = np.linspace(0, 1, 51)[:, None] + 0 * run
    bottom = followed(section, shape.follows)
    below = bottom(corners.x[0] + at * run) > interpolated(at, shares, corners.y)
    wedges = np.stack([below.argmax(axis=0), below[::-1].argmax(axis=0)]) / 50
    wedges = np.where(below.any(axis=0), ((1.2 + rounded) * wedges).clip(0.06, 0.75), shape.wedges)
    wedges /= np.maximum(wedges.sum(axis=0) / 0.92, 1)
    at = places_of(wedges)
    y = interpolated(at, shares, corners.y)
    sunk = bottom(corners.x[0] + at * run) - section.min_depth * np.where(rounded > 0, 0.1, 1)
    y = np.where(rounded != 0, np.maximum(y, sunk), y)
    sags = (corners.y[0] + at * (corners.y[-1] - corners.y[0]) - y) / np.abs(run)
    return shape._replace(sags=sags, wedges=wedges)


def starting_shapes(
    whole: Section, outlines: Outline, circle: Circle, arc_ends: Array, effort: float
) -> tuple[Array, Shape]:
    """The sample of each shape, and the shapes: the circle, and blocks on each bottom."""
    owner, entry, exit_ = pairs_of(whole, Ground(*outlines[:2]), effort)
    owner = np.concatenate([np.arange(len(circle.x)), owner])
    section, marks = whole.take(owner), take(outlines, owner).marks
    ends, wedges = np.hstack([arc_ends, [exit_, entry]]), np.full((2, len(owner)), 0.36)
    x, y = (along(ends, marks, line) for line in (section.ground_x, section.ground_y))
    at, span, climb = places_of(wedges), np.abs(x[1] - x[0]), y[1] - y[0]
    across = x[0] + at * (x[1] - x[0])
    squared = circle.radius[owner] ** 2 - (across - circle.x[owner]) ** 2
    active = (1.5 * climb / span).clip(1.3, STEEPEST_ENTRY)
    block = np.maximum(y[1] - active * span * (1 - at), y[0] - 0.55 * span * at)
    is_arc = np.arange(len(owner)) < len(circle.x)
    level = np.where(is_arc, circle.y[owner] - np.sqrt(np.maximum(squared, 0)), block)
    sags, bottoms = (y[0] + at * climb - level) / span, followable(section, across)
    reaches = (bottoms > level).any(axis=1) & (bottoms[:, -1] < y[1])
    reaches[-2] = True
    reaches[-1] &= section.seam_top > section.seam_bottom
    reaches &= (span > section.min_depth) & ~np.isnan(sags[0])
    cracked, follows, slip = np.nonzero([reaches, reaches & (section.crack > 0)])
    exit_, entry = ends[:, slip]
    return owner[slip], Shape(entry, exit_, sags[:, slip], wedges[:, slip], follows, cracked)
