"""Spare most samples their search, by trying the present critical surface first."""

from collections.abc import Mapping

import numpy as np

from graphcalc._core.formula.arrays import Samples
from graphcalc._tools.studies.outcomes import Outcomes
from graphcalc._tools.studies.progress import Progress
from graphcalc._tools.studies.trials import Trials

_ALWAYS_SEARCHED = 64
_EXTREMES = 4
_GUARD, _LEAST_BAND = 1.5, 0.005


def run_screened(
    trials: Trials, samples: Mapping[str, Samples], count: int, progress: Progress
) -> tuple[Outcomes, int]:
    """Also how many were searched in full: all within a band of a limit, and all in doubt.

    The band is wider than any shift that a full search has made to a check's room. Each input's
    extremes are always searched, since that is where another mechanism would take over.
    """
    held = trials.run(samples, count, trials.present_surfaces)
    table, slow = held.table.copy(), trials.searched_checks
    room = held.room[slow]
    least_band = _LEAST_BAND * np.nan_to_num(np.abs(room)).mean(axis=1, keepdims=True)
    waiting = np.isnan(held.holds[slow]).any(axis=0)
    waiting |= (held.tests[trials.searched_tests] != 1).any(axis=0)
    waiting[:_ALWAYS_SEARCHED] = True
    for name in filter(trials.reaches_a_search, samples):
        order = samples[name].argsort()
        waiting[order[:_EXTREMES]] = waiting[order[-_EXTREMES:]] = True
    searched, shift = np.zeros(count, bool), np.zeros((len(room), 1))
    done, share = 0.0, 0.2
    while len(chosen := np.flatnonzero(waiting & ~searched)):
        found = trials.run(
            {name: values[chosen] for name, values in samples.items()},
            len(chosen),
            progress=progress.part(done, done + share),
        )
        table[:, chosen], searched[chosen] = found.table, True
        done, share = done + share, 0.9 * (1 - done - share)
        moved = np.nan_to_num(np.abs(found.room[slow] - room[:, chosen]))
        shift = np.maximum(shift, moved.max(axis=1, keepdims=True))
        waiting = (np.abs(room) <= _GUARD * shift + least_band).any(axis=0)
        if _hid_trouble(held.at(chosen), found):
            waiting[:] = True
    return held.with_table(table), int(searched.sum())


def _hid_trouble(held: Outcomes, found: Outcomes) -> bool:
    """A check's room says nothing of how near an error or a method's limit is."""
    new_error = np.isnan(found.holds) & ~np.isnan(held.holds)
    new_check = held.unchecked & ~found.unchecked
    return bool((new_error | new_check).any() or ((found.tests == 0) & (held.tests == 1)).any())
