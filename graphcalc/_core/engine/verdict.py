"""A check's verdict and utilisation, and which case governs."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np

from graphcalc._core.engine.applicability import applies
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import PENDING, Failure
from graphcalc._core.formula.scalars import OPERATIONS
from graphcalc._core.formula.tree import Binary

Verdict = Literal["pass", "fail", "error", "pending", "not_checked"]
"""Only the workbench leaves a check pending."""
NOT_FAILING: tuple[Verdict, ...] = ("pass", "not_checked")
RANKED: tuple[Verdict, ...] = ("not_checked", "pass", "pending", "fail", "error")
_Side = TypeVar("_Side")


def demand_and_capacity(operator: str, left: _Side, right: _Side) -> tuple[_Side, _Side]:
    """The sides of a check, whichever way round it is written."""
    return (left, right) if "<" in operator else (right, left)


@np.errstate(all="ignore")
def utilisation_of(operator: str, demand: Any, capacity: Any) -> Any:
    """Demand over capacity, on floats or arrays. NaN where that ratio would mislead."""
    ratio = np.divide(demand, capacity)
    is_measure = (demand >= 0) & (capacity > 0) & (ratio < math.inf)
    return np.where(is_measure & (operator not in ("==", "!=")), ratio, np.nan)


def severity_of(rank: Any, utilisation: Any) -> tuple[Any, Any]:
    """What the governing case has most of: its place in `RANKED`, and then its utilisation.

    A failure beyond measure is the worst failure. It takes floats or arrays.
    """
    unmeasured = np.where(rank == RANKED.index("fail"), math.inf, -math.inf)
    return rank, np.where(np.isnan(utilisation), unmeasured, utilisation)


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    utilisation: float | None = None
    sides: tuple[float, float] | None = None
    margin: float = 0.0
    """Capacity less demand."""

    @property
    def severity(self) -> tuple[int, float]:
        used = math.nan if self.utilisation is None else self.utilisation
        rank, size = severity_of(RANKED.index(self.verdict), used)
        return rank, float(size)


def outcome_of(evaluation: Evaluation, name: str) -> Outcome:
    condition = evaluation.graph.nodes[name].applies_if
    if not applies(evaluation, condition):
        return Outcome("not_checked")
    value = evaluation[name]
    if value is PENDING or (condition and evaluation.probe("", condition.formula) is PENDING):
        return Outcome("pending")
    comparison = evaluation.formula(name)
    assert isinstance(comparison, Binary)
    left, right = (evaluation.probe(name, side) for side in (comparison.left, comparison.right))
    if isinstance(value, Failure) or isinstance(left, Failure) or isinstance(right, Failure):
        return Outcome("error")
    holds = OPERATIONS[comparison.operator](left, right)
    demand, capacity = demand_and_capacity(comparison.operator, left, right)
    used = float(utilisation_of(comparison.operator, demand, capacity))
    utilisation = None if math.isnan(used) else used
    return Outcome("pass" if holds else "fail", utilisation, (left, right), capacity - demand)
