"""The search for the polyline with the least factor of safety, for many samples at once.

The worst of the starting shapes that differ from one another are improved in heats, with fewer
rivals and more corners each time. Nothing is random, and no sample's answer depends on the others.
"""

from typing import NamedTuple

import numpy as np

from .slip_circle import Circle
from .slip_grid import ground_of
from .slip_polyline import CORNERS, Shape, outline_of
from .slip_polyline_starts import starts
from .slip_polyline_step import improved
from .slip_polyline_trials import (
    ENDS,
    FOLLOWS,
    HEADS,
    OWNER,
    POINTS,
    RANK,
    RANK_BEFORE,
    STEP,
    Judge,
    corners_in,
)
from .slip_search import chunks
from .slip_section import FAR, Array, Section, along


class _Heat(NamedTuple):
    rivals: int
    apart: float
    """How far the ends of two rivals in one layer must differ, as a share of their length."""
    within: float
    """A trial whose factor is above the best by more than this share is no rival."""
    corners: int
    """The rivals are redrawn with so many. With 0 they go on as they are."""
    step: float
    rounds: int
    choices: int = 7
    gained: float = -np.inf
    """A rival goes on only if the last heat lowered its factor by this share."""


_RESTARTS = [_Heat(1, 0, 0, CORNERS, step, 2, 9, 0.002) for step in (0.03, 0.015) * 4]
_HEATS = [_Heat(5, 0.3, 0.3, 4, 0.1, 1), _Heat(3, 0.3, 0.12, 0, 0, 1)]
_HEATS += [_Heat(2, 0.3, 0.04, CORNERS, 0.04, 2), *_RESTARTS]
_TIE_HEATS = [_Heat(8, 0.3, 0.3, 4, 0.1, 1), _Heat(5, 0.3, 0.15, 0, 0, 1)]
_TIE_HEATS += [_Heat(3, 0.3, 0.08, CORNERS, 0.04, 2), *_RESTARTS]
"""Nails and anchors make more valleys."""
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
    trials = starts(judge, circle, along(ends, even, ground.marks), effort)
    for index in chunks(np.arange(trials.shape[1]), 30):
        trials[:, index] = judge.judged(trials[:, index], fresh=True)
    trials[RANK_BEFORE] = FAR
    history = [np.empty((POINTS.start + 2 * (CORNERS + 2), 0))]
    for heat in _TIE_HEATS if section.has_nails and not section.has_block else _HEATS:
        trials = _rivals(trials, round(heat.rivals * effort), heat.apart, heat.within * effort)
        trials = trials[:, trials[RANK] < (1 - heat.gained / effort**2) * trials[RANK_BEFORE]]
        if not trials.size:
            break
        if heat.corners:
            trials = judge.redrawn(trials, heat.corners)
            trials[STEP], trials[RANK_BEFORE] = heat.step, trials[RANK]
        for _ in range(int(np.ceil(heat.rounds * effort**0.5))):
            for index in chunks(np.arange(trials.shape[1]), 500):
                trials[:, index] = improved(judge, trials[:, index], heat.choices)
            if len(trials) == len(history[0]):
                history.append(trials.copy())

    # The least factor often lies where the root is about to vanish, so the last step may be lost.
    trials = _rivals(np.hstack(history), 4, 0, FAR)
    best = np.full((len(trials), len(section.crack)), np.nan)
    if trials.size:
        winners = _rivals(judge.judged(trials, exact=True))
        best[:, winners[OWNER].astype(int)] = winners
    best[OWNER], best[FOLLOWS] = np.arange(best.shape[1]), np.nan_to_num(best[FOLLOWS])
    x, y, _ = corners_in(best)
    places = (x - x[0]) / (x[-1] - x[0])
    sags = (y[0] + places * (y[-1] - y[0]) - y) / np.abs(x[-1] - x[0])
    # A corner on the bottom that it follows is given as far below, so that it stays on it if held.
    sags += y < judge.setting_of(best)[2](x) + section.clearance
    ends = along(best[ENDS], ground.marks, even)
    return Shape(ends, places[1:-1], sags[1:-1], *best[FOLLOWS:HEADS])


def _rivals(trials: Array, count: int = 1, apart: float = 0, within: float = 0) -> Array:
    """The best trials of each sample, passing over any that is like a better one."""
    order = np.lexsort((trials[RANK], trials[OWNER]))
    order = order[trials[RANK, order] < FAR]
    owners, ranks = trials[OWNER, order], trials[RANK, order]
    order = order[ranks <= (1 + within) * ranks[np.searchsorted(owners, owners)]]
    chosen = [order[:0]]
    while len(order) and len(chosen) <= count:
        left = trials[: ENDS.stop, order]
        first = np.searchsorted(left[OWNER], left[OWNER])
        chosen.append(order[first == np.arange(len(first))])
        best = left[:, first]
        like = np.abs(left[ENDS] - best[ENDS]).sum(axis=0) <= apart * np.ptp(best[ENDS], axis=0)
        order = order[~(like & (left[:STEP] == best[:STEP]).all(axis=0))]
    return trials[:, np.concatenate(chosen)]
