"""Rework one case with some of its values replaced by someone else's."""

from collections.abc import Mapping

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.tree import Formula, Literal
from graphcalc._core.graph.blueprint import Variant
from graphcalc._core.graph.node import Override
from graphcalc._core.model.origin import Origin
from graphcalc._core.units.unit import NO_UNIT
from graphcalc._core.units.value import Value


def number(si: float) -> Formula:
    return Literal(Value(si, NO_UNIT), repr(si))


class Rework:
    def __init__(self, view: CaseView) -> None:
        self.view = view
        self._evaluation = view.evaluation.copy()

    def with_(self, changes: Mapping[str, Formula | float]) -> Evaluation:
        """The evaluation with these changes, until the next call. None may read a new name."""
        graph, overrides = self.view.graph, dict(self.view.evaluation.overrides)
        for name, change in changes.items():
            formula = number(change) if isinstance(change, float | int) else change
            overrides[name] = Override(name, formula, Origin("claim"), graph.nodes[name].place)
        self._evaluation.update(Variant(graph, overrides))
        return self._evaluation

    def value(self, name: str, changes: Mapping[str, Formula | float]) -> float | None:
        found = self.with_(changes)[name]
        return None if isinstance(found, Failure) else found

    def right(self, name: str) -> float | None:
        found = self.view.evaluation[name]
        return None if isinstance(found, Failure) else found
