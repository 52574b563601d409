"""Polylines: their relative coordinates, their corners, and the rules that they must keep.

A polyline of the search runs between two places on the ground. It is concave upward, and passes
under any wall and every dip of the ground. It never goes below the bottom of the layer that it
`follows`, and between two corners on that bottom it runs along it. So it keeps to a seam of any
shape with few corners.
"""

from typing import Any, NamedTuple

import numpy as np

from .slip_circle import Chord, is_more_than_a_sliver
from .slip_forces import Bases
from .slip_lines import along_ground, outcrops_of
from .slip_polyline_slices import Bottom, followable
from .slip_section import FAR, Array, Section, along, interpolated

CORNERS = 7
"""Between its two ends."""
STEEPEST_ENTRY, STEEPEST_EXIT = 2.7474, 1.0
"""Tangents of 70 and 45 degrees."""


class Shape(NamedTuple):
    """Relative coordinates, with a column for each slip."""

    ends: Array
    """The places of the exit and the entry along the ground."""
    places: Array
    """Of the corners, as shares of the way from the exit to the entry."""
    sags: Array
    """Their depths below the chord, over its run."""
    follows: Array
    """The index of a layer. The last has no bottom, and the one after it is a supposed seam."""
    cracked: Array


class Outline(NamedTuple):
    """What the polylines in a section have in common."""

    marks: Array
    """The places of the ground's points."""
    features: Array
    """The places at which the factor has a kink as an end passes them."""
    outcrops: Array
    """The places where each bottom that can be followed comes out."""
    under_x: Array
    """The points that a slip passes beneath."""
    under_y: Array


def outline_of(section: Section, marks: Array, features: Array) -> Outline:
    x, y = section.ground_x, section.ground_y
    run, climb = np.diff(x, axis=0), np.diff(y, axis=0)
    repeated = (run == 0) & (climb == 0)
    dips = (climb[1:] * run[:-1] > climb[:-1] * run[1:]) | repeated[1:] | repeated[:-1]
    if section.has_wall:
        dips &= (x[1:-1] < section.wall_x.min(axis=0)) | (x[1:-1] > section.wall_x.max(axis=0))
    rows = 1 + np.flatnonzero(dips.any(axis=1))
    under_x = np.concatenate([np.where(dips[rows - 1], x[rows], FAR), section.wall_x])
    under_y = np.concatenate([np.where(dips[rows - 1], y[rows], FAR), section.wall_y])
    # A point that is listed twice would only add slices.
    new = np.ones(len(under_x), bool)
    new[1:] = ((under_x[1:] != under_x[:-1]) | (under_y[1:] != under_y[:-1])).any(axis=1)
    places, x_place, y_place = along_ground(section, marks)
    depths = y_place - followable(section, x_place) - 1e-3 * section.clearance
    outcrops = outcrops_of(places, depths)
    return Outline(marks, features, outcrops, under_x[new], under_y[new] - 3 * section.clearance)


def chord_of(
    section: Section, outline: Outline, bottom: Bottom, ends: Array, follows: Array, cracked: Array
) -> tuple[Array, Bases]:
    """The ends, and their points. One below the bottom that is followed moves up to its outcrop."""
    ends = np.minimum(np.maximum(ends, 0), outline.marks[-1])
    x, y = (along(ends, outline.marks, line) for line in (section.ground_x, section.ground_y))
    if np.count_nonzero(beneath := y < bottom(x)):
        samples = np.arange(len(follows)) % outline.marks.shape[1]
        outcrops = outline.outcrops[follows.astype(int), :, samples].T[:, None]
        inward = np.sign(ends[::-1] - ends)
        ahead = (outcrops - ends) * inward
        nearest = np.where((ahead > 0) & (outcrops < FAR / 2), ahead, np.inf).min(axis=0)
        nearest[nearest > np.abs(ends[1] - ends[0])] = np.nan
        ends = np.where(beneath, ends + inward * nearest, ends)
        x, y = (along(ends, outline.marks, line) for line in (section.ground_x, section.ground_y))
    crack = np.maximum(y[1] - np.maximum(section.crack_foot(y[1]), bottom(x)[-1]), 0) * cracked
    y[1] -= crack
    return ends, Bases(x, y, crack)


def corners_of(section: Section, outline: Outline, bottom: Bottom, shape: Shape) -> Bases:
    _, chord = chord_of(section, outline, bottom, shape.ends, shape.follows, shape.cracked)
    run, climb = chord.x[1] - chord.x[0], chord.y[1] - chord.y[0]
    places = np.concatenate([[0 * run], shape.places, [0 * run + 1]])
    sags = np.concatenate([[0 * run], shape.sags, [0 * run]])
    room = (chord.y[0] + places * climb - bottom(chord.x[0] + places * run)) / np.abs(run)
    x, y, crack = passing_under(outline, chord, shape.places, np.minimum(sags, room)[1:-1])
    # A corner that the outline adds between two on the bottom is on it too, or it would cut a bowl.
    on = 1.0 * (sags > room - section.clearance / np.abs(run))
    between = interpolated((x - x[0]) / run, places, on) > 1 - 1e-9
    return Bases(x, np.where(between, bottom(x), np.maximum(y, bottom(x))), crack)


def passing_under(outline: Outline, chord: Bases, places: Array, sags: Array) -> Bases:
    """The concave slip beneath these points and the outline's, with a corner at each."""
    run = chord.x[1] - chord.x[0]
    y = chord.y[0] + places * (chord.y[1] - chord.y[0]) - sags * np.abs(run)
    shares = np.concatenate([places, (outline.under_x - chord.x[0]) / run])
    inside = (shares > 1e-6) & (shares < 1 - 1e-6)
    y = np.where(inside, np.concatenate([y, outline.under_y + 0 * run]), chord.y[1])
    shares = np.where(inside, shares, 1)
    order = shares.argsort(axis=0, kind="stable")[: inside.sum(axis=0).max()], np.arange(len(run))
    shares = np.concatenate([[0 * run], shares[order], [0 * run + 1]])
    y = concave(shares, np.concatenate([chord.y[:1], y[order], chord.y[1:]]))
    return Bases(chord.x[0] + shares * run, y, chord.crack)


def concave(shares: Array, y: Array) -> Array:
    """The levels of points from share 0 to 1, with each lowered to the hull beneath them all."""
    # Points one above another are set a little apart, so that each pair has a slope.
    apart = shares + 1e-10 * np.arange(len(shares))[:, None]
    run = apart - apart[:, None]
    slopes = (y - y[:, None]) / run
    # Beyond any slope: above for the points before each point, and below for those after it.
    bound = run * -1e30
    leaving = np.fmin.reduce(np.maximum(slopes, bound), axis=1)
    on_hull = np.fmax.reduce(np.minimum(slopes, bound), axis=1) <= leaving
    edges = np.where(on_hull, y, -np.inf)[:-1, None] + leaving[:-1, None] * run[:-1]
    return np.asarray(np.minimum(y, edges.max(axis=0) + 1e-9))


def ends_fit(section: Section, x: Any, y: Any, crack: Array) -> Array:
    """Whether a slip may run between these ends, which are first and last on the first axis."""
    fits = np.abs(x[-1] - x[0]) >= section.min_depth
    if section.has_wall:
        fits &= (x[0] < section.wall_x.min(axis=0)) & (x[-1] > section.wall_x.max(axis=0))
    elif section.has_nails:
        fits &= is_more_than_a_sliver(section, Chord(x[-1], y[-1], x[0], y[0], crack))
    return np.asarray(fits)


def sides_of(section: Section, outline: Outline, corners: Bases) -> tuple[Array, Array]:
    """The slope of each side, and whether it is neither too steep nor above the outline."""
    x, y = corners.x, corners.y
    run = x[-1] - x[0]
    shares = (x - x[0]) / run
    widths, rises = shares[1:] - shares[:-1], y[1:] - y[:-1]
    slopes = rises / (widths * np.abs(run))
    fits = (widths > 0) & (slopes > -1.001 * STEEPEST_EXIT) & (slopes < 1.001 * STEEPEST_ENTRY)
    under = (outline.under_x - x[0]) / run
    under[(under < 1e-6) | (under > 1 - 1e-6)] = np.nan
    at = (under[:, None] - shares[:-1]) / widths
    above = y[:-1] + at * rises > (outline.under_y + section.clearance)[:, None]
    return slopes, fits & ~(above & (np.abs(at - 0.5) < 0.500001)).any(axis=0)
