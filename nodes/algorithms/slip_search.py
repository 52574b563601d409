"""The search for the circle with the least factor of safety, for many samples at once.

A grid of circles is tried with few slices. The best that differ from one another are improved by a
pattern search, in heats with fewer rivals and more slices. Nothing is random, and no sample's
answer depends on the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from .batches import take
from .slip_bishop import worst_loading
from .slip_circle import (
    Chord,
    Circle,
    chord_between,
    circle_at,
    circle_on,
    half_angle_in,
    half_angles,
)
from .slip_forces import Bases, bases_of, forces_on
from .slip_grid import Ground, ground_of, pairs_of
from .slip_section import FAR, Array, Section, along
from .slip_slices import slices_of
from .slip_spencer import Method, balance

_ANGLE_STEP = 0.3
_GRID_SLICES = 10
_CELLS = 24_000
"""Slices worked at once: few enough for the arrays to stay in the processor's cache."""


class _Heat(NamedTuple):
    rivals: int
    apart: float
    """How far the ends of two rivals in one layer must differ, as a share of their length."""
    rounds: int
    slices: int | None
    scales: tuple[float, ...] = (1,)
    """Of the moves in one round. Several make for fewer rounds, which cost more than circles do."""


_HEATS = (_Heat(12, 0.35, 3, _GRID_SLICES), _Heat(7, 0.15, 5, 14), _Heat(3, 0.05, 10, None))
_WALL_HEATS = (_Heat(6, 0.35, 2, _GRID_SLICES, (1.5, 0.5)), _Heat(2, 0.05, 4, None, (2, 0.7, 0.2)))
"""A wall leaves no room for small slips, so fewer rivals are enough."""


class _Trials(NamedTuple):
    """Circles with their factors of safety. Arrays have a row for each sample."""

    entry: Array
    exit: Array
    layer: Array
    share: Array
    step: Array
    factor: Array


def critical_shares(section: Section, effort: float, method: Method) -> Array:
    """Each sample's entry, exit and depth for `circle_at`, and 1 if it is cracked; NaN if none.

    Each is tried with no crack, since one would hide every slip shallower than itself.
    If any has a crack, they are all tried with theirs as well, in further rows of the trials.
    """
    rough, samples = section.without_slack_ties().single_precision(), len(section.crack)
    heats = _WALL_HEATS if len(section.base_x) else _HEATS
    counts = [round((h.rivals + len(section.bottoms) * h.rivals // 5) * effort) for h in heats]
    states = [rough.with_crack(0 * rough.crack), rough][: 1 + rough.crack.any()]
    grounds = [ground_of(state) for state in states]
    grids = (_Search(*each).grid(effort) for each in zip(states, grounds, strict=True))
    firsts = [_rivals(grid, counts[0], heats[0].apart) for grid in grids]
    trials = _Trials(*np.concatenate(firsts, axis=1))
    features = np.full((max(len(g.features) for g in grounds), len(grounds), samples), FAR, "f4")
    for state, ground in enumerate(grounds):
        features[: len(ground.features), state] = ground.features
    search = _Search(rough, Ground(grounds[0].marks, features.reshape(len(features), -1)))
    turn = 0
    for heat, count in zip(heats, counts, strict=True):
        trials = _rivals(trials, count, heat.apart) if turn else trials
        if heat.slices is None:
            search = replace(search, method=method)
        for index in range(round(heat.rounds * effort**0.5)):
            trials = search.improve(trials, turn, heat, rescore=index == 0)
            turn += 1

    owner = np.indices(trials.entry.shape)[0].ravel()
    marks = take(search.ground, owner % samples).marks.astype(float)
    even = np.linspace(0, 1, len(marks))[:, None]
    entry, exit_ = (along(end.ravel().astype(float), marks, even) for end in trials[:2])
    depth = (trials.layer + trials.share.astype(float)).ravel() / len(section.gammas)
    exact = _section_of(section, owner)
    factor = _factor(exact, circle_at(exact, entry, exit_, depth), exact.slices, method)
    factor[np.isnan(factor) | np.isinf(trials.factor.ravel())] = np.inf
    found = np.array([entry, exit_, depth, exact.crack > 0, factor])
    found = np.concatenate(np.split(found.reshape(5, *trials.entry.shape), len(states), 1), axis=2)
    best = found[:, np.arange(samples), found[4].argmin(axis=1)]
    return np.where(np.isfinite(best[4]), best[:4], np.nan)


def _section_of(section: Section, owner: Array) -> Section:
    """The rows of the trials are the samples with no crack, and then those with theirs."""
    cracked, sample = np.divmod(owner, len(section.crack))
    part = section.take(sample)
    return part.with_crack(part.crack * (cracked > 0))


def _factor(
    section: Section, circle: Circle, count: Array | int, method: Method, steps: int | None = None
) -> Array:
    """Bishop's stands in where another method has no sound root."""
    _, factor = worst_loading(slices_of(section, circle, count), steps)
    if method is Method.BISHOP:
        return factor
    bases = Bases(*(field.astype(float) for field in bases_of(section, circle, count)))
    found = balance(forces_on(section, bases), half_sine=method is Method.HALF_SINE)
    return np.where(np.isnan(found.factor + factor), factor, found.factor)


@dataclass(frozen=True)
class _Search:
    section: Section
    ground: Ground
    method: Method = Method.BISHOP

    def grid(self, effort: float) -> _Trials:
        """For each pair of ends and each layer that they can reach, the worst of a few arcs."""
        owner, entry, exit_ = pairs_of(self.section, self.ground, effort)
        chord, angles = self._chords(self.section.take(owner), owner, entry, exit_)
        counts = np.ceil(np.nan_to_num(np.diff(angles, axis=0)) * effort / _ANGLE_STEP)
        steps = np.arange(counts.max(initial=0) + 1)[:, None, None]
        wanted = (steps <= counts) & (steps > 0)
        # The flattest arc belongs to the first layer that has any.
        wanted[0, (counts > 0).argmax(axis=0), np.arange(len(owner))] = ~np.isnan(angles[0])
        step, layer, pair = np.nonzero(wanted)
        share = (step / np.maximum(counts[layer, pair], 1)).astype(np.float32)
        angle = half_angle_in(angles.take(pair, axis=1), layer, share)
        factors = np.full(wanted.shape, np.inf, np.float32)
        factors[wanted] = self._factors(owner[pair], chord.take(pair), angle, _GRID_SLICES)

        place = np.arange(len(owner)) - np.searchsorted(owner, owner)
        shape = (len(self.section.crack), place.max(initial=0) + 1, len(counts))

        def by_sample(values: Array, empty: float) -> Array:
            table = np.full(shape, empty, np.float32)
            table[owner, place] = values.T
            return table.reshape(shape[0], -1)

        layers = np.indices(shape, np.float32)[2].reshape(shape[0], -1)
        return _Trials(
            by_sample(entry[None], 0),
            by_sample(exit_[None], 0),
            layers,
            by_sample(factors.argmin(axis=0) / np.maximum(counts, 1), 0),
            np.full(layers.shape, 0.12, np.float32),
            by_sample(factors.min(axis=0), np.inf),
        )

    def improve(self, trials: _Trials, turn: int, heat: _Heat, *, rescore: bool) -> _Trials:
        """Move each trial to the worst of its neighbours, or else shorten its step."""
        moves = _moves(turn, heat.scales, stay=rescore)[:, :, None, None]
        reach = trials.step * np.abs(trials.entry - trials.exit)
        entry = self._moved(trials.entry, moves[0] * reach)
        exit_ = self._moved(trials.exit, moves[1] * reach)
        share = (trials.share + moves[2] * 2 * trials.step).clip(0, 1)
        same = (entry == trials.entry) & (exit_ == trials.exit) & (share == trials.share)
        same[0] &= not rescore
        wanted = ~same & np.isfinite(trials.factor)
        _, owner, rival = np.nonzero(wanted)
        chord, angles = self._chords(
            _section_of(self.section, owner), owner, entry[wanted], exit_[wanted]
        )
        angle = half_angle_in(angles, trials.layer[owner, rival].astype(int), share[wanted])
        factors = np.full(wanted.shape, np.inf, np.float32)
        factors[wanted] = self._factors(owner, chord, angle, heat.slices)

        before = factors[0] if rescore else trials.factor
        best = (factors.argmin(axis=0), *np.indices(before.shape))
        better = factors[best] < before
        gained = factors[best] < before * (1 - 2e-5)
        step = trials.step * moves[3, best[0], 0, 0]
        return _Trials(
            np.where(better, entry[best], trials.entry),
            np.where(better, exit_[best], trials.exit),
            trials.layer,
            np.where(better, share[best], trials.share),
            np.where(gained, np.minimum(step * 1.15, 0.25), 0.45 * min(heat.scales) * trials.step),
            np.where(better, factors[best], before),
        )

    def _moved(self, place: Array, by: Array) -> Array:
        """A move stops at the next feature, where the factor of safety has a kink."""
        features = self.ground.features[:, :, None]
        end = np.resize(self.ground.marks[-1], len(place))
        low = np.where(features < place, features, 0).max(axis=0)
        high = np.where(features > place, features, FAR).min(axis=0)
        return np.asarray((place + by).clip(low, np.minimum(high, end[:, None])))

    def _chords(
        self, section: Section, owner: Array, entry: Array, exit_: Array
    ) -> tuple[Chord, Array]:
        marks = self.ground.marks
        marks = marks.take(owner, axis=1, mode="wrap") if marks.shape[1] > 1 else marks
        chord = chord_between(section, marks, entry, exit_)
        return chord, half_angles(section, marks, entry, exit_, chord, lenient=False)

    def _factors(self, owner: Array, chord: Chord, angle: Array, slices: int | None) -> Array:
        factors = np.full(len(angle), np.inf, np.float32)
        for index in chunks(np.flatnonzero(~np.isnan(angle)), slices or self.section.slices.max()):
            section = self.section.take(owner[index] % len(self.section.crack))
            circle = circle_on(chord.take(index), angle[index])
            factors[index] = _factor(section, circle, slices or section.slices, self.method, 3)
        factors[np.isnan(factors)] = np.inf
        return factors


def chunks(circles: Array, slices: float) -> Iterator[Array]:
    size = max(int(_CELLS // max(slices, 1)), 1)
    return (circles[start : start + size] for start in range(0, len(circles), size))


@cache
def _moves(turn: int, scales: tuple[float, ...], *, stay: bool) -> Array:
    """Along each axis, and along a diagonal of each pair of axes that turns from round to round."""
    angle = np.pi / 4 + np.pi / 2 * turn + 0.6 * np.sin(2.4 * turn)
    a, b = np.cos(angle), np.sin(angle)
    # An end at the outcrop of a layer's bottom must move far less than the other.
    slight = [1, 0.04 * np.sign(a * b), 0]
    ahead = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [a, b, 0], [a, 0, b], [0, a, b], slight])
    both = np.column_stack([np.concatenate([ahead, -ahead]), np.ones(2 * len(ahead))])
    return np.vstack([np.zeros((int(stay), 4)), *(both * s for s in scales)]).T.astype(np.float32)


def _rivals(trials: _Trials, count: int, apart: float) -> _Trials:
    """The best trials of each sample, passing over any that is like a better one."""
    left = trials.factor.copy()
    samples = np.arange(len(left))[:, None]
    chosen, factors = [], []
    for _ in range(count):
        best = left.argmin(axis=1)[:, None]
        chosen.append(best)
        factors.append(left[samples, best])
        entry, exit_ = trials.entry[samples, best], trials.exit[samples, best]
        distance = np.abs(trials.entry - entry) + np.abs(trials.exit - exit_)
        like = distance <= apart * np.abs(entry - exit_)
        left[like & (trials.layer == trials.layer[samples, best])] = np.inf
    picked = _Trials(*(field[samples, np.hstack(chosen)] for field in trials))
    return picked._replace(factor=np.hstack(factors))
