"""One answer from several cases: the governing check, and an assumption's worst status."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.results import AssumptionResult, CheckResult
from graphcalc._core.engine.standing import STANDINGS
from graphcalc._core.engine.verdict import Outcome, outcome_of
from graphcalc._core.model.schema import STATUSES


def governing_view(views: Sequence[CaseView], name: str) -> CaseView:
    return max(views, key=lambda view: outcome_of(view.evaluation, name).severity)


def governing_check(views: Sequence[CaseView], name: str) -> CheckResult:
    """The verdict of the governing case, with the worst standing in any case."""
    standings = [view.standings for view in views]
    return replace(
        governing_view(views, name).check(name),
        standing=max((case.standing(name) for case in standings), key=STANDINGS.index),
        rests_on=tuple(dict.fromkeys(a for case in standings for a in case.rests_on(name))),
        invalid_by=tuple(dict.fromkeys(a for case in standings for a in case.invalid_by(name))),
    )


def most_severe(checks: Iterable[CheckResult]) -> CheckResult:
    return max(checks, key=severity)


def severity(check: CheckResult) -> tuple[int, float]:
    return Outcome(check.verdict, check.utilisation).severity


def worst_assumption(views: Sequence[CaseView], name: str) -> AssumptionResult:
    holders = [view for view in views if name in view.graph.assumptions]
    worst = max(holders, key=lambda view: STATUSES.index(view.standings.findings[name].status))
    return worst.assumption(name)
