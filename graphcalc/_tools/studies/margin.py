"""Margins: how far each input can move before the verdict turns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.collector import collector_paused
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import is_failing
from graphcalc._core.units.dimension import ANGLE
from graphcalc._core.units.display import FIGURES, figures_to_tell_apart, show, show_towards
from graphcalc._tools.studies.combination import Clash, Combination, find_combinations
from graphcalc._tools.studies.inputs import Varied, own_inputs, require_checks, value_names, varied
from graphcalc._tools.studies.margin_search import SideScans, is_jump, search_sides, sides_of
from graphcalc._tools.studies.outcomes import Outcomes
from graphcalc._tools.studies.progress import Listener, Progress
from graphcalc._tools.studies.scan import Scan, Side
from graphcalc._tools.studies.trials import Trials, as_edits

_POLE, _ROUGH = 1e5, 2e-3
_TIE = 1e-6
"""Of the checks that turn together with less slack than this, the first in the file is named."""


@dataclass(frozen=True, kw_only=True)
class Margin:
    """The value, on the passing side, at which the verdict turns."""

    si: float
    text: str
    """Rounded towards the passing side."""
    check: str
    case: str | None
    in_range: bool | None
    """None if the input has no credible range."""
    jump: bool
    """The check leaps over its limit there, or comes out of error."""
    invalid_by: tuple[str, ...]
    """The assumptions under the checks that stand violated there."""
    doubtful_by: tuple[str, ...]
    """The methods' limits that warn there, and do not now."""


@dataclass(frozen=True, kw_only=True)
class Stop:
    """The last value before a check is in error, or an assumption under one is violated."""

    si: float
    text: str
    cause: str
    """'error', 'limit' (a method's), 'assumption', or 'pole' (a side runs off to infinity)."""
    name: str
    """The check, or the assumption."""
    beyond: str | None
    """If it is placed only roughly: a value by which it has happened."""
    in_range: bool | None


@dataclass(frozen=True, kw_only=True)
class InputMargins:
    name: str
    si: float | None
    text: str
    low: Margin | None = None
    high: Margin | None = None
    low_stop: Stop | None = None
    high_stop: Stop | None = None
    searched: tuple[float, float] | None = None
    """The span in which a missing margin was sought; None if there was no value to start from."""
    range: tuple[float, float] | None
    differs_by_case: bool
    """Then each margin is one value set in every case, starting from the most onerous."""


@dataclass(frozen=True, kw_only=True)
class Margins:
    passing: bool
    """True: each margin is where a check first fails. False: where every check first passes."""
    inputs: Mapping[str, InputMargins]
    combinations: tuple[Combination, ...]
    clashes: tuple[Clash, ...]


@collector_paused()
def margins(
    calc: Calculation, inputs: Iterable[str] | None = None, *, progress: Listener | None = None
) -> Margins:
    """For each input, the nearest values that turn the verdict; and what fails in combination."""
    found = input_margins(calc, inputs, Progress(progress, 0, 0.85))
    combinations, clashes = find_combinations(calc, Progress(progress, 0.85, 1))
    return replace(found, combinations=combinations, clashes=clashes)


@collector_paused()
def input_margins(calc: Calculation, inputs: Iterable[str] | None, progress: Progress) -> Margins:
    """The margins of the inputs, without the combinations."""
    require_checks(calc)
    names = own_inputs(calc) if inputs is None else value_names(calc, inputs)
    trials = Trials(state_of(calc), as_edits(names, blanks=True), tests="limits")
    now = trials.run({}, 1, trials.present_surfaces)
    every = [varied(calc, name) for name in names]
    starts = [(each, start) for each in every if (start := _start(trials, each, now)) is not None]
    sides = [side for each, start in starts for side in sides_of(trials, each, start)]
    searched = search_sides(trials, sides, now, progress)
    found = {each.name: _unsearched(calc, each) for each in every}
    for (each, start), low, high in zip(starts, searched[::2], searched[1::2], strict=True):
        below, above = low.scan.side, high.scan.side
        found[each.name] = replace(
            found[each.name],
            si=start,
            text=show(start, each.unit),
            low=_margin(low),
            high=_margin(high),
            low_stop=_stop(low),
            high_stop=_stop(high),
            searched=(below.value(below.length), above.value(above.length)),
        )
    return Margins(passing=bool((now.holds == 1).all()), inputs=found, combinations=(), clashes=())


def beyond_mending(calc: Calculation, inputs: Iterable[str]) -> list[str]:
    """The failing checks that read none of these inputs."""
    dags = {view.graph.dag for view in state_of(calc).views}
    failing = (name for name, check in calc.checks().items() if is_failing(check))
    return [name for name in failing if all(d.upstream([name]).isdisjoint(inputs) for d in dags)]


def _start(trials: Trials, each: Varied, now: Outcomes) -> float | None:
    """The value to move from. If the cases differ in it, the worst that keeps the verdict."""
    if (count := len(each.present)) < 2:
        return next(iter(each.present), None)
    tried = trials.run({each.name: np.array(each.present)}, count)
    keeps = np.asarray((tried.holds == 1).all(axis=0)) == (now.holds == 1).all()
    order = np.nan_to_num(tried.slack, nan=-np.inf).min(axis=0).argsort()
    return next((each.present[index] for index in order if keeps[index]), None)


def _unsearched(calc: Calculation, each: Varied) -> InputMargins:
    now, differs = calc[each.name], len(each.present) > 1
    return InputMargins(
        name=each.name, si=now.si, text=now.text, range=each.range, differs_by_case=differs
    )


def _margin(found: SideScans) -> Margin | None:
    scan = found.full or found.scan
    if not scan.turn or _is_unphysical_pole(scan):
        return None
    side, outcomes, rows = scan.side, scan.outcomes, scan.turning_rows()
    slack = scan.slack_at_turn()
    row = outcomes.check_rows[rows[slack.clip(_TIE).argmin()]]
    # Out of an error there is no passing side, so it is the first value that fails.
    is_out_of_error = scan.is_passing and np.isnan(outcomes.holds[rows, scan.turn - 1]).all()
    at = scan.turn if is_out_of_error else scan.passing_index
    si, invalid_by = side.value(scan.points[at]), outcomes.alarms_at(at, warnings=False)
    known = (*invalid_by, *outcomes.alarms_at(0, warnings=True))
    return Margin(
        si=si,
        text=_text(side, si, -side.sign if scan.is_passing else side.sign),
        check=row.name,
        case=row.case,
        in_range=side.input.is_credible(si),
        jump=is_jump(scan),
        invalid_by=invalid_by,
        doubtful_by=tuple(
            name for name in outcomes.alarms_at(at, warnings=True) if name not in known
        ),
    )


def _is_unphysical_pole(scan: Scan) -> bool:
    """Whether the turn is only a factor of safety changing sign, as a negative load cancels."""
    assert scan.turn
    side, turn, room = scan.side, scan.turn, np.abs(scan.outcomes.room[scan.turning_rows()])
    value = side.value(scan.points[turn])
    is_obtuse = side.input.unit.dimension is ANGLE and abs(side.start) < np.pi / 2 <= abs(value)
    is_pole = (np.fmax(room[:, turn - 1], room[:, turn]) > _POLE * room[:, 0]).all()
    is_beyond = (value < 0 <= side.start or is_obtuse) and not side.input.is_credible(value)
    return bool(is_pole and is_beyond and is_jump(scan))


def _stop(found: SideScans) -> Stop | None:
    last = found.full or found.scan
    checks, tests = last.outcomes.check_rows, last.outcomes.test_rows
    end = last.points[last.turn] if last.turn else np.inf
    stops = [(s, at) for s in found if s and (at := s.first_stop()) and s.points[at] <= end]
    if stops:
        scan, at = min(stops, key=lambda pair: pair[0].points[pair[1]])
        # A method's limit says more than the error that comes with it.
        row = int(np.flatnonzero(scan.stopped()[:, at])[-1]) - len(checks)
        if row < 0:
            return _stop_at(scan, at, "error", checks[row].name)
        cause = "limit" if tests[row].is_limit else "assumption"
        return _stop_at(scan, at, cause, tests[row].assumption)
    if last.turn and _is_unphysical_pole(last):
        return _stop_at(last, last.turn, "pole", checks[last.turning_rows()[0]].name)
    return None


def _stop_at(scan: Scan, at: int, cause: str, name: str) -> Stop:
    side = scan.side
    si, beyond = map(side.value, scan.points[at - 1 : at + 1])
    is_rough = abs(beyond - si) > _ROUGH * max(abs(si), side.scale)
    return Stop(
        si=si,
        text=_text(side, si, 0),
        cause=cause,
        name=name,
        beyond=_text(side, beyond, 0) if is_rough else None,
        in_range=side.input.is_credible(si),
    )


def _text(side: Side, si: float, towards: int) -> str:
    unit = side.input.unit
    if abs(si) < (1e-9 if towards else 1e-5) * side.scale:
        si = 0.0
    figures = figures_to_tell_apart(si, side.start, unit) if towards else FIGURES
    return show_towards(si, unit, towards, min(figures, FIGURES + 3))
