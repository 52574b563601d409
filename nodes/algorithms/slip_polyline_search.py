"""The search for the polyline with the least factor of safety, for many samples at once.

The worst of the starting shapes that differ from one another are improved in heats, with fewer
rivals and more corners each time. Nothing is random, and no sample's answer depends on the others.
"""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np

from . import slip_polyline_trials as row
from .slip_circle import Circle
from .slip_cloud_search import worst_by_clouds
from .slip_grid import ground_of
from .slip_polyline import CORNERS, Shape, outline_of
from .slip_polyline_starts import starts
from .slip_polyline_step import improved
from .slip_polyline_trials import Judge, corners_in, steadiness
from .slip_search import chunks
from .slip_section import FAR, Array, Section, along


class _Heat(NamedTuple):
    rivals: int
    apart: float
    """How far the ends of two rivals in one layer must differ, as a share of their length.

    Rivals also differ if their ratios do, by a third of that.
    """
    within: float
    """A trial whose factor is above the best by more than this share is no rival."""
    corners: int
    """The rivals are redrawn with so many. With 0 they go on as they are."""
    step: float
    rounds: int
    choices: int = 7
    gained: float = -np.inf
    """A rival goes on only if the last heat lowered its factor by this share."""


_RESTARTS = [_Heat(1, 0, 0, CORNERS, step, 2, 9, 0.001) for step in (0.03, 0.015) * 4]
_HEATS = [_Heat(4, 0.3, 0.2, 4, 0.1, 1), _Heat(2, 0.3, 0.08, 0, 0, 1)]
_HEATS += [_Heat(2, 0.3, 0.04, CORNERS, 0.04, 2), *_RESTARTS]
_HARD_HEATS = [_Heat(10, 0.2, 0.5, 4, 0.1, 1), _Heat(6, 0.2, 0.35, 0, 0, 1)]
_HARD_HEATS += [_Heat(4, 0.15, 0.25, CORNERS, 0.05, 2), _Heat(2, 0.1, 0.1, CORNERS, 0.05, 2, 9)]
_HARD_HEATS += [_Heat(1, 0, 0, CORNERS, 0.015, 2, 9), *_RESTARTS]
"""For ground with no wall, where slips of any size compete; for anchors; and for a half sine."""
_STEADY = 0.08
"""A root that is less steady than this is lost in a long step."""
_WORKSPACE = 24 << 20
"""Once glibc has freed this many bytes it keeps as many, and does not fetch each array's afresh."""


def critical_shape(
    section: Section, circle: Circle, ends: Array, effort: float, *, half_sine: bool
) -> Shape:
    """With its ends as shares of the ground line; NaN where no polyline has a sound solution.

    `ends` are the shares of the circle's exit and entry.
    """
    np.empty(_WORKSPACE, np.uint8)
    ground = ground_of(section)
    judge = Judge(section, outline_of(section, *ground), half_sine)
    even = np.linspace(0, 1, len(ground.marks))[:, None]
    ends = along(ends, even, ground.marks)
    # More effort adds to the usual search, so that it does not find less.
    hard = half_sine or not (section.has_block or (section.has_wall and not section.has_nails))
    steps: list[Array] = []
    for each in {1, effort}:
        trials = starts(judge, circle, ends, each)
        steps += _steps(judge, trials, _HARD_HEATS if hard else _HEATS, each)
    if section.has_lines and not (len(section.base_x) or section.has_nails):
        owner, shape, corners = worst_by_clouds(section, judge.outline, circle, ends, effort)
        if len(owner):
            trials = np.zeros((row.POINTS.start, len(owner)))
            trials[: row.HEADS] = owner, shape.follows, shape.cracked
            trials[row.ENDS], trials[row.CRACK] = (shape.exit, shape.entry), corners.crack
            steps += _steps(judge, np.vstack([trials, *corners[:2]]), _HARD_HEATS[4:], effort)
    best = np.full((row.POINTS.start + 2 * (CORNERS + 2), len(section.crack)), np.nan)
    # The least factor often lies where the root is about to vanish, so every step is solved afresh.
    if steps:
        winners = _rivals(judge.judged(np.hstack(steps), exact=True))
        best[:, winners[row.OWNER].astype(int)] = winners
    best[row.OWNER], best[row.FOLLOWS] = np.arange(best.shape[1]), np.nan_to_num(best[row.FOLLOWS])
    x, y, _ = corners_in(best)
    places = (x - x[0]) / (x[-1] - x[0])
    sags = (y[0] + places * (y[-1] - y[0]) - y) / np.abs(x[-1] - x[0])
    # A corner on the bottom that it follows is given as far below, so that it stays on it if held.
    sags += y < judge.setting_of(best)[2](x) + section.clearance
    ends = along(best[row.ENDS], ground.marks, even)
    return Shape(ends, places[1:-1], sags[1:-1], best[row.FOLLOWS], best[row.CRACKED])


def _steps(judge: Judge, trials: Array, heats: list[_Heat], effort: float) -> Iterator[Array]:
    """The rivals after each step, once they have all their corners."""
    for index in chunks(np.arange(trials.shape[1]), 30):
        trials[:, index] = judge.judged(trials[:, index], fresh=True)
    trials[row.RANK_BEFORE] = FAR
    for heat in heats:
        trials = _rivals(trials, round(heat.rivals * effort), heat.apart, heat.within * effort)
        worthwhile = (1 - heat.gained / effort**2) * trials[row.RANK_BEFORE]
        trials = trials[:, trials[row.RANK] < worthwhile]
        if not trials.size:
            return
        if heat.corners:
            trials = judge.redrawn(trials, heat.corners)
            trials[row.RANK_BEFORE] = trials[row.RANK]
            trials[row.STEP] = heat.step * (steadiness(trials) / _STEADY).clip(0.4, 1)
        for _ in range(ceil(heat.rounds * effort**0.5)):
            if heats is _HEATS:
                # In a smooth valley, one step that gains little is a sign of the bottom.
                smooth = trials[row.RATIO] > 0.1
                trials[row.RANK_BEFORE, smooth] = 0.999 * trials[row.RANK, smooth]
            for index in chunks(np.arange(trials.shape[1]), 500):
                trials[:, index] = improved(judge, trials[:, index], heat.choices)
            if len(corners_in(trials).x) == CORNERS + 2:
                yield trials.copy()


def _rivals(trials: Array, count: int = 1, apart: float = 0, within: float = 0) -> Array:
    """The best trials of each sample, passing over any that is like a better one."""
    order = np.lexsort((trials[row.RANK], trials[row.OWNER]))
    order = order[trials[row.RANK, order] < FAR]
    owners, ranks = trials[row.OWNER, order], trials[row.RANK, order]
    order = order[ranks <= (1 + within) * ranks[np.searchsorted(owners, owners)]]
    chosen = [order[:0]]
    while len(order) and len(chosen) <= count:
        left = trials[: row.ENDS.stop, order]
        first = np.searchsorted(left[row.OWNER], left[row.OWNER])
        chosen.append(order[first == np.arange(len(first))])
        best = left[:, first]
        away, length = np.abs(left - best), np.ptp(best[row.ENDS], axis=0)
        like = (away[row.ENDS].sum(axis=0) <= apart * length) & (away[row.RATIO] <= apart / 3)
        order = order[~like | away[: row.STEP].any(axis=0)]
    return trials[:, np.concatenate(chosen)]
