"""Which tests of the assumptions a study watches, and where each of them counts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Literal, NamedTuple

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import ReadOnlyState
from graphcalc._core.formula.tree import Formula, reads
from graphcalc._core.graph.assumption import Test
from graphcalc._tools.studies.outcomes import TestRow

Tests = Literal["needed", "limits", "every"]
"""'needed': the `holds_if` of all that some nodes rest on. 'limits': also the `warn_if` of the
methods' limits among those. 'every': every test of the graph."""
Condition = Sequence[Formula]
"""True where any of them is. An empty one is always true."""


class AssumptionTest(NamedTuple):
    """A test, which counts only where each of `when` is true and none of `unless`."""

    row: TestRow
    formula: Formula | None
    """None for an assumption that is violated in a way that arrays cannot test."""
    when: Sequence[Condition] = ()
    unless: Sequence[Condition] = ()

    @property
    def formulas(self) -> list[Formula]:
        return [*filter(None, [self.formula]), *chain(*self.when, *self.unless)]


def tests_under(
    state: ReadOnlyState, view: CaseView, names: Sequence[str], wanted: Tests
) -> Iterator[AssumptionTest]:
    dag = view.graph.dag
    under, conditional = dag.assumptions_under(names), view.graph.conditional_checks
    tested = reads(*(conditional[name].formula for name in names if name in conditional))
    masks = {dag.rests_on[name] for name in (*names, *tested)}
    for name in view.graph.assumptions if wanted == "every" else under:
        yield from _own_tests(state, view, name, wanted)
    for name in under:
        for path in _stand_ins(view, name):
            # It needs a row of its own only for what rests on it through the first alone.
            if any(mask & dag.bits[name] and not mask & dag.bits[path[-1]] for mask in masks):
                unless = [
                    condition_of(view, view.graph.assumptions[n].applies_if) for n in path[:-1]
                ]
                for test in _own_tests(state, view, path[-1], "needed"):
                    yield test._replace(row=replace(test.row, in_place_of=name), unless=unless)
    # Where one of these turns, a standing may change.
    for condition in view.graph.conditions if wanted == "every" else ():
        yield AssumptionTest(TestRow(view.case, "", False, True), condition.formula)


def condition_of(view: CaseView, tests: Sequence[Test]) -> Condition:
    """The condition that any of these `applies_if` is true."""
    is_live = all(map(view.standings.applicability.can_turn, tests))
    return [test.formula for test in tests] if is_live else []


def _own_tests(
    state: ReadOnlyState, view: CaseView, name: str, wanted: Tests
) -> Iterator[AssumptionTest]:
    assumption, standings = view.graph.assumptions[name], view.standings
    applies, is_limit = condition_of(view, assumption.applies_if), assumption.kind == "limit"
    recorded = state.edits.statuses.get(name) or assumption.status
    found = standings.set_aside.get(name) or standings.findings[name]
    if recorded == "violated" or found.is_inferred:
        yield AssumptionTest(TestRow(view.case, name, is_limit, False), None, [applies])
    with_warnings = wanted == "every" or (wanted == "limits" and is_limit)
    for test in standings.tests(assumption):
        if with_warnings or test.key == "holds_if":
            row = TestRow(view.case, name, is_limit, test.key == "warn_if")
            own = condition_of(view, [test.when] if test.when else [])
            yield AssumptionTest(row, test.formula, [applies, own])


def _stand_ins(view: CaseView, first: str) -> Iterator[tuple[str, ...]]:
    """Chains of assumptions, each resting under the `applies_if` of the one before. One to each."""
    paths: list[tuple[str, ...]] = [(first,)]
    seen = {first}
    for path in paths:
        condition = condition_of(view, view.graph.assumptions[path[-1]].applies_if)
        for name in view.graph.dag.assumptions_under(reads(*condition)):
            if name not in seen:
                seen.add(name)
                paths.append((*path, name))
                yield paths[-1]
