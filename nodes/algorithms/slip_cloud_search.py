"""A second search for the worst polyline, by clouds of shapes, where layers are not level.

Curved seams make many valleys, and this finds some that the steps of the first search miss.

The worst of the starting shapes that differ from one another are improved in heats, with fewer
rivals and more slices each time. Nothing is random, and no sample's answer depends on the others.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .batches import take
from .slip_circle import Circle
from .slip_cloud_shapes import (
    SAGS,
    Shape,
    corners_of,
    places_of,
    starting_shapes,
    with_points_on_wedges,
)
from .slip_evolution import Clouds, offsets_of
from .slip_forces import Bases, forces_on
from .slip_polyline import Outline
from .slip_polyline_slices import bases_along, followed
from .slip_polyline_trials import least_depth
from .slip_search import chunks
from .slip_section import FAR, Array, Section
from .slip_spencer import Balance, balance


class _Heat(NamedTuple):
    rivals: int
    apart: float
    """How far the ends of two rivals in one layer must differ, as a share of their length."""
    within: float
    """A trial whose factor is above the best by more than this share is no rival."""
    generations: int
    pairs: int
    """Of shapes tried round each rival in a generation."""
    spread: float
    """Of a new cloud of shapes, as a share of the slip's length."""
    roundings: tuple[float, ...] = (0,)
    """Each rival goes on with its corners cut by these shares, which lie in different valleys."""


_HEATS = (
    _Heat(12, 0.3, 0.5, 4, 12, 0.08),
    _Heat(3, 0.05, 0.25, 6, 18, 0.05, (0, 0.3)),
    _Heat(1, 0, 0.05, 9, 24, 0.06, (0, -0.25, 0.15, 0.5)),
    _Heat(1, 0, 0.03, 7, 24, 0.015, (0, -0.2, 0.1)),
)
_WEDGE_SPREAD = 2.5
_SNAP = 0.004
"""An end this share of the slip's length from a feature is put on it: the factor has a kink."""
_SLICES = 30
"""About as many halves of slices as a polyline has in the search."""

# The rows of a trial. Those before _FOLLOWS are its coordinates.
_ENTRY, _EXIT, _SAGS, _WEDGES = 0, 1, slice(2, 2 + SAGS), slice(2 + SAGS, 4 + SAGS)
_FOLLOWS, _CRACKED, _OWNER, _SOLVED, _RATIO, _RANK = range(4 + SAGS, 10 + SAGS)


def worst_by_clouds(
    section: Section, outline: Outline, circle: Circle, ends: Array, effort: float
) -> tuple[Array, Shape, Bases]:
    """The samples that have a slip, and its shape and corners. `ends` are the circle's places."""
    search = _Search(section, outline)
    owner, shape = starting_shapes(section, outline, circle, ends, effort)
    trials = search.judged(np.vstack([*shape, owner, np.zeros((3, len(owner)))]), warm=False)
    for heat in _HEATS:
        chosen = _rivals(trials, round(heat.rivals * effort), heat.apart, heat.within * effort)
        trials = search.through(heat, trials[:, chosen], effort)
    trials = trials[:, _rivals(trials)]
    owner, shape = trials[_OWNER].astype(int), _shape(trials)
    if not len(owner):
        return owner, shape, Bases(*np.empty((3, 0)))
    return owner, shape, corners_of(section.take(owner), take(outline, owner), shape)[0]


@dataclass(frozen=True)
class _Search:
    section: Section
    outline: Outline

    def through(self, heat: _Heat, trials: Array, effort: float) -> Array:
        if not trials.size:
            return trials
        rounded = np.repeat(heat.roundings, trials.shape[1])
        trials = self.redrawn(np.tile(trials, len(heat.roundings)), rounded)
        clouds = Clouds(trials[:_FOLLOWS].T, heat.spread * _axes(trials))
        for generation in range(round(heat.generations * effort**0.7)):
            offsets = offsets_of(_FOLLOWS, heat.pairs, generation)
            trials, clouds = self.improved(trials, clouds, offsets)
        return trials

    def redrawn(self, trials: Array, rounded: Array) -> Array:
        """With their points where they can still shape the slip, unless that loses much."""
        moved, owner = trials.copy(), trials[_OWNER].astype(int)
        section, outline = self.section.take(owner), take(self.outline, owner)
        shape = with_points_on_wedges(section, outline, _shape(moved), rounded)
        moved[_SAGS], moved[_WEDGES] = shape.sags, shape.wedges
        keeps = self.judged(moved)[_RANK] < np.where(rounded != 0, 1.1, 1.005) * trials[_RANK]
        return np.where(keeps, moved, trials)

    def judged(self, trials: Array, *, warm: bool = True) -> Array:
        """As they come out, with their factors of safety; infinite for those that are no slips."""
        for index in chunks(np.arange(trials.shape[1]), _SLICES):
            trials[:, index] = self._judged(trials[:, index], warm=warm)
        return trials

    def _judged(self, trials: Array, *, warm: bool) -> Array:
        owner, follows = trials[_OWNER].astype(int), trials[_FOLLOWS].astype(int)
        section = self.section.take(owner)
        corners, shape, fits = corners_of(section, take(self.outline, owner), _shape(trials))
        forces = forces_on(section, bases_along(section, corners, followed(section, follows), 0))
        start = (trials[_SOLVED], trials[_RATIO]) if warm else None
        found = balance(forces, start=start, steps=3 if warm else 6)
        trials[_ENTRY], trials[_EXIT], trials[_SAGS] = shape[:3]
        fits &= forces.depth.max(axis=0) >= least_depth(section, corners)
        fits &= forces.is_buried & (found.factor > 0)
        trials[_SOLVED], trials[_RATIO] = found.factor, found.ratio
        # Rounded, so that the last digits, which differ between processors, choose no path.
        trials[_RANK] = np.where(fits, _rank(found), np.inf).astype(np.float32)
        return trials

    def improved(self, trials: Array, clouds: Clouds, offsets: Array) -> tuple[Array, Clouds]:
        """One generation. Each trial is judged again, beside its cloud and that cloud's centre."""
        tried = np.repeat(trials[:, None], 2 + offsets.shape[1], axis=1)
        tried[:_FOLLOWS, 1], tried[:_FOLLOWS, 2:] = clouds.centres.T, clouds.points(offsets)
        wedges = tried[_WEDGES].clip(0.03, 0.9)
        wedges /= np.maximum(wedges.sum(axis=0) / 0.96, 1)
        tried[_WEDGES] = wedges
        tried[:2] = self._on_features(tried[:2], trials[_OWNER].astype(int))
        tried = self.judged(tried.reshape(len(tried), -1)).reshape(tried.shape)
        best = tried[:, tried[_RANK].argmin(axis=0), np.arange(trials.shape[1])]
        return np.where(best[_RANK] < FAR, best, trials), clouds.adapted(offsets, tried[_RANK, 2:])

    def _on_features(self, ends: Array, owner: Array) -> Array:
        away = self.outline.features.take(owner, axis=1)[:, None, None] - ends
        nearest = np.take_along_axis(away, np.abs(away).argmin(axis=0)[None], axis=0)[0]
        return np.asarray(ends + nearest * (np.abs(nearest) < _SNAP * np.abs(ends[0] - ends[1])))


def _axes(trials: Array) -> Array:
    """Each end; the whole sag, each half and each point, which hardly interact; each wedge."""
    places = np.vstack([0 * trials[0], places_of(trials[_WEDGES]), 0 * trials[0] + 1])
    peak = np.arange(1, SAGS + 1)
    reach = peak & -peak
    low, top, high = places[peak - reach], places[peak], places[peak + reach]
    at = places[1:-1, None]
    hats = np.fmin((at - low) / (top - low), (high - at) / (high - top)).clip(0, 1)
    sizes = np.abs(trials[_ENTRY] - trials[_EXIT]) + 0 * trials[:_FOLLOWS]
    sizes[_WEDGES] = _WEDGE_SPREAD * trials[_WEDGES]
    # The end of a small wedge has less far to go.
    sizes[[_EXIT, _ENTRY]] *= sizes[_WEDGES].clip(0.2, 1)
    axes = np.eye(_FOLLOWS)[:, :, None] * sizes
    axes[_SAGS, _SAGS] = hats * (high - low)
    return np.asarray(axes.transpose(2, 0, 1))


def _rank(found: Balance) -> Array:
    """The factor, raised where the shear between slices acts the wrong way.

    Deep narrow slips balance like that at almost any factor. Such a slip is ranked above the factor
    that it has with no shear, so the search does not chase it.
    """
    wrong_way = np.maximum(-found.ratio, 0)
    return np.asarray(found.factor * (1 + wrong_way * (0.5 + np.maximum(found.gain, 0))) ** 2)


def _shape(trials: Array) -> Shape:
    follows, cracked = trials[_FOLLOWS].astype(int), trials[_CRACKED] > 0
    return Shape(trials[_ENTRY], trials[_EXIT], trials[_SAGS], trials[_WEDGES], follows, cracked)


def _rivals(trials: Array, count: int = 1, apart: float = 0, within: float = 0) -> Array:
    """The indices of the best trials of each sample, passing over any that is like a better one."""
    order = np.lexsort((trials[_RANK], trials[_OWNER]))
    order = order[trials[_RANK, order] < FAR]
    owners, ranks = trials[_OWNER, order], trials[_RANK, order]
    order = order[ranks <= (1 + within) * ranks[np.searchsorted(owners, owners)]]
    chosen = [order[:0]]
    for _ in range(count):
        if not len(order):
            break
        left = trials[:, order]
        first = np.diff(left[_OWNER], prepend=-1) > 0
        chosen.append(order[first])
        best = left[:, first][:, first.cumsum() - 1]
        like = np.abs(left[:2] - best[:2]).sum(axis=0) <= apart * np.abs(best[_ENTRY] - best[_EXIT])
        like &= (left[_FOLLOWS:_OWNER] == best[_FOLLOWS:_OWNER]).all(axis=0)
        order = order[~like]
    return np.concatenate(chosen)
