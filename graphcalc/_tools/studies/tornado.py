"""A tornado: how far one result moves over each input's credible range."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.governing import most_severe
from graphcalc._core.api.read_only import state_of
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.units.display import show
from graphcalc._tools.studies.inputs import own_inputs, value_names, varied
from graphcalc._tools.studies.outcomes import NOT_CHECKED, worst_verdict
from graphcalc._tools.studies.progress import Listener, Progress
from graphcalc._tools.studies.series import number_or_none, series_of
from graphcalc._tools.studies.trials import Trials, as_edits, one_at_a_time

_POINTS, _POINTS_WITH_SEARCHES = 33, 5


@dataclass(frozen=True, kw_only=True)
class Swing:
    """The result over one input's range. A number is None where the result has none."""

    name: str
    ends: tuple[str, str]
    at_low: float | None
    at_high: float | None
    least: float | None
    most: float | None
    verdict: str
    """The worst anywhere in the range: 'pass', 'invalid', 'fail', 'error' or 'not_checked'."""


@dataclass(frozen=True, kw_only=True)
class Tornado:
    name: str
    is_check: bool
    """Then the numbers are its utilisation in the governing case."""
    case: str | None
    """Of a node."""
    unit: str
    value: float | None
    swings: tuple[Swing, ...]
    """Widest first. Inputs that the result does not read are left out."""
    without_range: tuple[str, ...]
    """Inputs that it reads, but that have no range to be tried over."""


def tornado(
    calc: Calculation,
    result: str | None = None,
    inputs: Iterable[str] | None = None,
    *,
    progress: Listener | None = None,
) -> Tornado:
    """Move each input alone across its `range`. Without `result`, of the governing check."""
    if not (result or calc.checks()):
        raise GraphError([Fault("the graph has no checks", "name the result to chart")])
    result = (calc[result] if result else most_severe(calc.checks().values())).name
    is_check = result in state_of(calc).blueprint.checks
    results = [] if is_check else value_names(calc, [result])
    names = own_inputs(calc) if inputs is None else value_names(calc, inputs)
    trials = Trials(state_of(calc), as_edits(names, blanks=True), results, [result] * is_check)
    read = [varied(calc, name) for name in names if trials.reaches_an_output(name)]
    ranged = [(each, each.range) for each in read if each.range]
    if not ranged:
        _require_checked(calc, result)
        fix = 'give one a credible range, such as range = ["28 deg", "34 deg"]'
        raise GraphError([Fault(f"no input that {result} reads has a range", fix)])
    points = _POINTS_WITH_SEARCHES if trials.searches else _POINTS
    # The last sample is blank, and gives the result as it stands.
    samples = one_at_a_time([(each.name, np.linspace(*ends, points)) for each, ends in ranged], 1)
    outcomes = trials.run(samples, len(ranged) * points + 1, progress=Progress(progress))
    series = series_of(calc, trials, outcomes, result)
    if is_check and np.isnan(series.values).all() and "error" not in series.verdicts:
        _require_checked(calc, result)
        cause = f"{result} has no utilisation, since a side of it is negative or zero"
        raise GraphError([Fault(cause, "chart a node that it reads")])
    rows = zip(
        series.values[:-1].reshape(-1, points),
        series.verdicts[:-1].reshape(-1, points),
        strict=True,
    )
    swings = [
        Swing(
            name=each.name,
            ends=(show(ends[0], each.unit), show(ends[1], each.unit)),
            at_low=number_or_none(values[0]),
            at_high=number_or_none(values[-1]),
            least=number_or_none(np.fmin.reduce(values)),
            most=number_or_none(np.fmax.reduce(values)),
            verdict=worst_verdict(verdicts.tolist()),
        )
        for (each, ends), (values, verdicts) in zip(ranged, rows, strict=True)
    ]
    return Tornado(
        name=result,
        is_check=is_check,
        case=None if is_check else calc[result].case,
        unit=series.unit,
        value=number_or_none(series.values[-1]),
        swings=tuple(sorted(swings, key=lambda swing: (swing.least or 0) - (swing.most or 0))),
        without_range=tuple(each.name for each in read if not each.range),
    )


def _require_checked(calc: Calculation, name: str) -> None:
    if getattr(found := calc[name], "verdict", None) == NOT_CHECKED:
        cause = f"{name} is not checked: {found.not_checked}"
        raise GraphError([Fault(cause, "chart another check, or a node that it reads")])
