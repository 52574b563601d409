"""Every moment at which a reading came or aged, and the few of them at which a test turned."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.reading_probe import ReadingProbe
from graphcalc._core.formula.arrays import distinct_columns
from graphcalc._core.formula.tree import Formula, reads
from graphcalc._core.readings.series import EVER, RATE, Observation, TimeSeries
from graphcalc._core.readings.site import Site
from graphcalc._core.readings.times import Floats
from graphcalc._tools.studies.progress import Progress

Flags = NDArray[np.bool_]
_REPORT_EVERY = 256


class Timeline:
    """The instants at which readings came or aged, in seconds on the first file's clock."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._series = {name: gauge.series for name, gauge in site.gauges.items()}
        now = site.now.replace(microsecond=0)
        clocks = {name: series.keeping.seconds(now) for name, series in self._series.items()}
        first = next(iter(self._series))
        self._keeping = self._series[first].keeping
        self._ahead = {name: clock - clocks[first] for name, clock in clocks.items()}
        moments = (self._moments(series) - self._ahead[n] for n, series in self._series.items())
        self.instants: Floats = np.unique(np.concatenate(list(moments)))

    def moment(self, instant: float, name: str | None) -> datetime:
        """An instant as a date and time, by the clock of the named reading."""
        if name is None:
            return self._keeping.moment(instant)
        return self._series[name].keeping.moment(instant + self._ahead[name])

    def observed(self, instant: float) -> dict[str, Observation]:
        found: dict[str, Observation] = {}
        for name, series in self._series.items():
            seen, now = self._clocks(name, np.array(instant))
            found[name], found[name + RATE] = series.observe(float(seen), float(now))
        return found

    def turning_points(self, evaluations: Sequence[Evaluation], progress: Progress) -> Floats:
        """The instants at which a status or a verdict can differ from the one before."""
        turns = np.zeros(len(self.instants), dtype=bool)
        turns[:1] = True
        columns: dict[str, Floats] = {}
        for name, series in self._series.items():
            seen, now = self._clocks(name, self.instants)
            count = np.searchsorted(series.times, seen, "right")
            columns[name] = np.append(np.nan, series.values)[count]
            columns[name + RATE] = np.append(np.nan, series.rates)[count]
            last = np.append(-np.inf, series.times)[count]
            flaws = np.searchsorted(series.flaw_times, seen, "right")
            flaws -= np.searchsorted(series.flaw_times, last)
            is_stale = (now - last > (series.max_age or np.inf)) & (count > 0)
            turns |= _changes(is_stale) | _changes(np.minimum(count, 2))
            turns |= _changes(np.isnan(columns[name + RATE]))
            turns |= _changes(np.append(0, series.doubts)[count])
            turns |= _changes(flaws) | (_changes(count) & (flaws > 0))
            # A rival reading is tried with the others as they stand, which no column shows.
            rivals = [time for time, found in series.flaws.items() if any(f.rival for f in found)]
            turns |= np.searchsorted(rivals, seen, "right") > np.searchsorted(rivals, last)
        groups = [(each, *group) for each in evaluations for group in _grouped_tests(each)]
        for done, (evaluation, names, tests) in enumerate(groups):
            trial, outcomes = ReadingProbe(evaluation, names, tests), []
            distinct, where = distinct_columns(np.array([columns[name] for name in names]))
            for index, given in enumerate(distinct.T.tolist()):
                if not index % _REPORT_EVERY:
                    progress((done + index / distinct.shape[1]) / len(groups))
                outcomes.append(trial(given))
            for outcome in np.array(outcomes, np.int8).T:
                turns |= _changes(outcome[where])
        return self.instants[turns]

    def _moments(self, series: TimeSeries) -> Floats:
        now, horizon = self._site.seconds(series), self._site.horizon(series)
        times = series.times[series.times <= horizon]
        flaws = series.flaw_times[(series.flaw_times <= horizon) & (series.flaw_times > EVER)]
        expiries = times + (series.max_age or np.inf) + 1
        lapses = expiries[
            (expiries < np.append(times[1:], np.inf)[: len(times)]) & (expiries <= now)
        ]
        return np.concatenate([times, flaws, lapses])

    def _clocks(self, name: str, instants: Floats) -> tuple[Floats, Floats]:
        """How far the series has been read, and the time by which it ages."""
        series, seconds = self._series[name], instants + self._ahead[name]
        now = self._site.seconds(series)
        return np.minimum(seconds, self._site.horizon(series)), np.minimum(seconds, now)


def _grouped_tests(evaluation: Evaluation) -> Iterator[tuple[list[str], list[Formula]]]:
    """Tests and checks by the readings under them, since each has far fewer values than rows."""
    graph = evaluation.graph
    tests = [test.formula for each in graph.assumptions.values() for test in each.tests]
    tests += map(evaluation.formula, graph.checks)
    tests += [test.formula for test in graph.conditions]
    live = [
        name
        for name, found in evaluation.observed.items()
        if name not in evaluation.overrides and not found.is_error
    ]
    groups: dict[tuple[str, ...], list[Formula]] = {}
    for test in tests:
        read = reads(test)
        if names := tuple(name for name in live if not graph.fed_by[name].isdisjoint(read)):
            groups.setdefault(names, []).append(test)
    return ((list(names), grouped) for names, grouped in groups.items())


def _changes(column: NDArray[np.generic]) -> Flags:
    return np.append(True, column[1:] != column[:-1])[: len(column)]
