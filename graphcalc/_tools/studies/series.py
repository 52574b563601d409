"""Read one check or one result off a set of outcomes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.formula.arrays import Samples, finite
from graphcalc._tools.studies.outcomes import ERROR, EVERY_VERDICT, NOT_CHECKED, Outcomes, rows_of
from graphcalc._tools.studies.trials import Trials

Words = NDArray[np.str_]

_BY_GRADE = np.array(["pass", "invalid", "invalid", "fail", "error", NOT_CHECKED])


@dataclass(frozen=True, kw_only=True)
class Series:
    """A check or a result, at each point of a study."""

    values: Samples
    """In `unit`; for a check, its utilisation in the governing case. NaN where there is none."""
    unit: str
    verdicts: Words
    """'pass', 'invalid', 'fail', 'error' or 'not_checked'. A result that stands is 'pass'."""


def series_of(
    calc: Calculation, trials: Trials, outcomes: Outcomes, name: str, shape: Any = -1
) -> Series:
    """A result is that of the first case, as everywhere else."""
    if name in state_of(calc).blueprint.checks:
        values = np.take_along_axis(outcomes.utilisation, outcomes.governing(name)[None], 0)[0]
        rows = rows_of(trials.checks, name)
        grades, unit = outcomes.grades[rows].max(axis=0), ""
        grades[outcomes.unchecked[rows].all(axis=0) & (grades == 0)] = ERROR + 1
    else:
        view = state_of(calc).views[0]
        values = outcomes.results[trials.results.index(name)]
        grades = outcomes.violation(view.case, view.graph.dag.assumptions_under([name]))
        grades[np.isnan(values)] = ERROR
        with np.errstate(over="ignore"):
            values, unit = finite(values / view.unit(name).size), view.unit(name).text
    verdicts = _BY_GRADE[grades].reshape(shape)
    return Series(values=values.reshape(shape), unit=unit, verdicts=verdicts)


def number_or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def worst_verdicts(every: Iterable[Series]) -> Words:
    stacked = np.array([series.verdicts for series in every])
    worst: Words = np.full(stacked.shape[1:], NOT_CHECKED)
    for verdict in EVERY_VERDICT[1:]:
        worst[(stacked == verdict).any(axis=0)] = verdict
    return worst
