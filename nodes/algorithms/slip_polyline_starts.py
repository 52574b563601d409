"""Where the search for a polyline starts: the worst circle, blocks, and wedges under a toe."""

import numpy as np

from .batches import take
from .slip_circle import Circle
from .slip_grid import Ground, pairs_of
from .slip_polyline import STEEPEST_ENTRY, STEEPEST_EXIT, chord_of, passing_under
from .slip_polyline_slices import followable
from .slip_polyline_trials import CRACK, ENDS, FOLLOWS, HEADS, POINTS, Judge
from .slip_section import Array, Section, along, interpolated

_ACTIVE, _PASSIVE = 1.3, 0.55
"""The slopes of a block's two wedges."""
_ON_ARC = np.array([[0.25], [0.55], [0.82]])
_STEEP = np.reshape(np.meshgrid([-0.35, -0.5, -0.65, -0.85], [0.45, 0.55, 0.65, 0.77]), (2, -1))
"""More ends, in heights from the toe. A steep wedge across ties lies in a narrow valley."""
_BEARING = np.outer([-0.79, 0.21], [14, 22, 40, -14, -22, -40])
"""And in least depths from the edge of a load, for a wedge that punches down there."""
_PROBES = np.array([[0.1], [0.22], [0.5], [0.78], [0.9]])


def starts(judge: Judge, circle: Circle, arc_ends: Array, effort: float) -> Array:
    """Trials that are yet to be judged. `arc_ends` are the places of the circle's exit and entry.

    A shape has one for each bottom that it reaches and one for none, with and without the crack.
    """
    whole, samples = judge.section, np.arange(len(circle.x))
    owner, entry, exit_ = pairs_of(
        whole, Ground(*judge.outline[:2]), effort * (1 + whole.has_lines)
    )
    owner, ends = np.concatenate([samples, owner]), np.hstack([arc_ends, [exit_, entry]])
    more = [np.empty((2, 0, len(samples)))]
    if whole.has_nails and not whole.has_block:
        more.append(_foot_of(whole) + 40 * whole.min_depth * _STEEP[:, :, None])
    if not len(whole.base_x):
        edges = np.concatenate([whole.load_starts, whole.load_ends])
        more += [edge + whole.min_depth * _BEARING[:, :, None] for edge in edges]
    at = along(np.hstack(more), whole.ground_x, judge.outline.marks).reshape(2, -1)
    owner, ends = np.append(owner, np.resize(samples, len(at[0]))), np.hstack([ends, at])
    section, marks = whole.take(owner), take(judge.outline, owner).marks
    x, y = (along(ends, marks, line) for line in (section.ground_x, section.ground_y))
    run = x[1] - x[0]
    across = x[0] + _ON_ARC * run - circle.x[owner]
    arc = circle.y[owner] - np.sqrt(np.maximum(circle.radius[owner] ** 2 - across**2, 0))
    # Its corners are outside the arc, so that its sides are about as deep.
    on_arc = 1.12 * (y[0] + _ON_ARC * (circle.chord.y_entry[owner] - y[0]) - arc) / np.abs(run)
    on_arc[:, len(samples) :] = np.nan
    places, sags = np.concatenate([[_ON_ARC + 0 * run, on_arc], *_wedges(section, x, y)], axis=2)
    exists = np.flatnonzero(sags[0] > 0)
    kind, pair = np.divmod(exists, len(owner))
    section, x, y, run = whole.take(owner[pair]), x[:, pair], y[:, pair], run[pair]
    places, slope = places[:, exists], (y[1] - y[0]) / np.abs(run)
    deepest = np.minimum((STEEPEST_ENTRY - slope) * (1 - places), (STEEPEST_EXIT + slope) * places)
    sags = np.minimum(sags[:, exists], deepest)

    probes, zero = np.vstack([places[:1], _PROBES + 0 * run]), 0 * run
    dips = interpolated(probes, np.vstack([zero, places, zero + 1]), np.vstack([zero, sags, zero]))
    bottoms = followable(section, x[0] + probes * run)
    reaches = (bottoms > y[0] + (probes * slope - dips) * np.abs(run)).any(axis=1)
    reaches &= bottoms[:, -1] < y[1]
    # Under a wall, a block that follows nothing adds nothing to the wedges.
    reaches[-2] = (kind != 1) | (not section.has_wall)
    reaches[-3:-2] &= section.floored == 0  # Every slip follows a floor.
    reaches[-1] &= section.seam_top > section.seam_bottom
    if section.has_wall:
        reaches &= bottoms[:, 0] < section.wall_y.min(axis=0)
    if not section.has_lines:
        reaches[1:-2] &= section.bottoms[1:] < section.bottoms[:-1]
    reaches &= np.abs(run) > section.min_depth
    cracked, follows, slip = np.nonzero([reaches, reaches & (section.crack > 0)])

    trials = np.zeros((POINTS.start, len(slip)))
    trials[:HEADS], ends = (owner[pair[slip]], follows, cracked), ends[:, pair[slip]]
    section, outline, bottom = judge.setting_of(trials)
    trials[ENDS], chord = chord_of(section, outline, bottom, ends, *trials[FOLLOWS:HEADS])
    x, y, trials[CRACK] = passing_under(outline, chord, places[:, slip], sags[:, slip])
    if section.has_nails and not section.has_wall:
        passed = np.minimum(interpolated(section.nail_x.clip(x[0], x[-1]), x, y), y[0])
        trials[HEADS] = (section.nail_y < passed + section.min_depth / 50).sum(axis=0)
    return np.concatenate([trials, x, y])


def _foot_of(section: Section) -> Array:
    """The x of the wall's toe, or else of the foot of the face."""
    lowest = section.ground_y == section.ground_y.min(axis=0)
    foot = np.where(lowest, section.ground_x, -np.inf).max(axis=0)
    return np.asarray(section.base_x[0] if len(section.base_x) else foot)


def _wedges(section: Section, x: Array, y: Array) -> list[Array]:
    """The places and the sags of each kind of wedge between these ends. The first is a block."""
    span = np.abs(x[1] - x[0])
    slope, zero = (y[1] - y[0]) / span, 0 * span

    def wedge(place: Array, fall: Array | float, bend: float = 0) -> Array:
        """It falls to a corner at that place. Half way on, it may sag by a share of its rise."""
        sag = place * (slope + fall)
        on, bent = ((place + 1) / 2, sag / 2 + bend * (slope + place * fall)) if bend else (1, 0)
        return np.array([[place, zero + on, zero + 1], [sag, zero + bent, zero]])

    active = (1.5 * slope).clip(_ACTIVE, STEEPEST_ENTRY)
    meet = (active - slope) / (active + _PASSIVE)
    found = [wedge(meet, _PASSIVE)]
    if not len(section.base_x):
        edges = (np.concatenate([section.load_starts, section.load_ends]) - x[0]) / (x[1] - x[0])
        found.append(wedge(np.where((np.abs(edges - 0.79) < 0.01).any(axis=0), 0.79, np.nan), 0.38))
    if not (section.has_wall or section.has_nails):
        return found
    toe = (_foot_of(section) - x[0]) / (x[1] - x[0])
    on_face, toe = np.where(toe < 1e-3, 0.3, np.nan), np.where(toe < 1e-3, np.nan, toe)
    # The first is nearly straight: it slides on a wall's base, or cuts across the ties.
    straight = meet if section.has_wall else meet + 0 * on_face
    found += [wedge(straight, (_PASSIVE - 4 * slope) / 5), wedge(on_face, -slope / 2)]
    # In deep clay the worst may be a vast V.
    found += [wedge(toe, 0.36), wedge(np.where(span > 400 * section.min_depth, toe, np.nan), 0.95)]
    if section.has_wall:
        sheet = np.where(section.wall_x[-1] > section.wall_x[0], np.nan, toe)
        found += [wedge(toe, 0.65), wedge(sheet, 0.5), wedge(sheet, 0.85)]
    if section.has_block:
        # It passes just above a level of reinforcement that is below the ground in front.
        buried = np.fmax.reduce(np.where(section.nail_y < y[0], section.nail_y, np.nan))
        found.append(wedge(toe, (y[0] - buried) / (toe * span)))
    elif section.has_nails:
        # A steep wedge across ties has no root unless it bends.
        fall = (y[0] - section.wall_y[0]) / (toe * span) if section.has_wall else 0.5
        found += [wedge(toe, fall, bend) for bend in (0.22, 0.14, 0.06)]
    return found
