"""Every check of a calculation, in every case, for many trial values at once."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import ReadOnlyState
from graphcalc._core.engine.recording import Recording, Swap
from graphcalc._core.engine.tape import Register, Tape, TapePlan
from graphcalc._core.engine.verdict import demand_and_capacity
from graphcalc._core.formula.arrays import CHUNK, Samples, keep_freed_memory
from graphcalc._core.formula.tree import Binary, Run, reads
from graphcalc._tools.studies.assumption_tests import (
    AssumptionTest,
    Tests,
    condition_of,
    tests_under,
)
from graphcalc._tools.studies.outcomes import CheckRow, Flags, Outcomes, TestRow
from graphcalc._tools.studies.progress import UNWATCHED, Progress

Swaps = Callable[[CaseView], Sequence[Swap]]

_SEARCHES_AT_ONCE = 64
_SOLVES_AT_ONCE = 4000
_SLOW_AT_ONCE = 512
_IN_A_SOLVE_OR_RUN = 10_000


def as_edits(names: Sequence[str], blanks: bool = False) -> Swaps:
    """Samples that win in every case, as `--set` does. With `blanks`, NaN changes nothing."""
    return lambda _: [Swap(name, name if blanks else None) for name in names]


class Trials:
    """A calculation recorded once, to be run on arrays of samples.

    `results` are nodes of the first case to keep. `checks`, if given, are the only checks run.
    """

    def __init__(
        self,
        state: ReadOnlyState,
        swaps: Swaps,
        results: Sequence[str] = (),
        checks: Sequence[str] | None = None,
        tests: Tests = "needed",
    ) -> None:
        keep_freed_memory()
        if state.blueprint.situation.conditions:
            state = state.ready_for(swap.node for swap in swaps(state.views[0]))
        self._tape = tape = Tape()
        self._checks: list[tuple[Register, Register, Register]] = []
        """For each of `checks`: whether it holds, its demand and its capacity."""
        self._tests: list[Register] = []
        self.checks: list[CheckRow] = []
        self.tests: list[TestRow] = []
        self.results = results
        graph = state.views[0].graph
        runs = (graph.nodes[name].formula for name in graph.runs)
        self.is_slow = any(isinstance(run, Run) and run.interface.algorithm.is_slow for run in runs)
        checks = list(state.blueprint.checks) if checks is None else checks
        recordings = []
        for view in state.views:
            wanted = [*checks, *(results if view is state.views[0] else ())]
            under = list(tests_under(state, view, wanted, tests))
            wanted += reads(*(formula for test in under for formula in test.formulas))
            recordings.append(recording := Recording(tape, view.evaluation, swaps(view), wanted))
            self._add_checks(recording, view, checks)
            self._add_tests(recording, under)
        kept = [recordings[0][name] for name in results]
        self._outputs = [*chain(*zip(*self._checks, strict=True)), *self._tests, *kept]
        self._exact = tape.plan(self._outputs)
        computed = {register for register, *_ in self._exact.steps}
        self._solves = {r for each in recordings for r in each.solves if r in computed}
        self._surfaces = {r: x for e in recordings for r, x in e.searches.items() if r in computed}
        self.searches, self.solves = bool(self._surfaces), bool(self._solves)
        if self.searches:
            self._exact = tape.plan([*self._outputs, *self._surfaces])
        self.present_surfaces = np.array(list(self._surfaces.values()))
        searched = tape.below(self._surfaces)
        self.searched_checks = np.array([holds in searched for holds, *_ in self._checks], bool)
        self.searched_tests = np.array([truth in searched for truth in self._tests], bool)

    @property
    def cost(self) -> int:
        """Roughly, the operations for one sample while searches are held."""
        steps = self._held.steps
        costly = len(self._solves) + sum(register in self._tape.runs for register, *_ in steps)
        return 1 + len(steps) + _IN_A_SOLVE_OR_RUN * costly

    def checks_reached(self, name: str) -> Flags:
        return np.array([self._reaches(name, [holds]) for holds, *_ in self._checks], bool)

    def reaches_an_output(self, name: str) -> bool:
        return self._reaches(name, self._outputs)

    def reaches_a_search(self, name: str) -> bool:
        return self._reaches(name, self._surfaces)

    def _reaches(self, name: str, registers: Iterable[Register]) -> bool:
        return self._tape.is_read_by(self._tape.variable(name), registers)

    def run(
        self,
        samples: Mapping[str, Samples],
        count: int,
        surfaces: Samples | None = None,
        progress: Progress = UNWATCHED,
    ) -> Outcomes:
        """With `surfaces`, the searches are held at those coordinates instead of being run.

        There is one column of them for each sample, or one set for all.
        """
        progress(0)
        size = _SLOW_AT_ONCE if self.is_slow else _SOLVES_AT_ONCE if self.solves else CHUNK
        plan, given = self._exact, {self._tape.variable(n): s for n, s in samples.items()}
        if self.searches and surfaces is None:
            size = _SEARCHES_AT_ONCE
        elif self.searches and surfaces is not None:
            plan, given = self._held, given | dict(zip(self._surfaces, surfaces, strict=True))
        table = np.empty((len(plan.outputs), count))
        for start in range(0, count, size):
            span = slice(start, start + size)
            chunk = {register: x[span] if np.ndim(x) else x for register, x in given.items()}
            for row, values in enumerate(plan.run(chunk)):
                table[row, span] = values
            progress(min(start + size, count) / count)
        return Outcomes(self.checks, self.tests, len(self.results), table)

    @cached_property
    def _held(self) -> TapePlan:
        return self._tape.plan(self._exact.outputs, lambda register: register not in self._surfaces)

    def _add_checks(self, recording: Recording, view: CaseView, checks: Sequence[str]) -> None:
        for name in checks:
            comparison = view.evaluation.formula(name)
            assert isinstance(comparison, Binary)
            sides = [recording.formula(comparison.left), recording.formula(comparison.right)]
            demand, capacity = demand_and_capacity(comparison.operator, *sides)
            test, dag = view.graph.nodes[name].applies_if, view.graph.dag
            tests = condition_of(view, [test] if test else [])
            rests_on = frozenset(dag.assumptions_under([name]))
            under_test = frozenset(dag.assumptions_under(reads(*tests)))
            self.checks.append(CheckRow(view.case, name, comparison.operator, rests_on, under_test))
            # Where it is not checked it holds, and has no demand: see `Outcomes.unchecked`.
            tape, applies = self._tape, recording.applies(tests)
            holds = tape.apply("if", applies, recording[name], tape.constant(1))
            demand = tape.apply("if", applies, demand, tape.constant(math.nan))
            self._checks.append((holds, demand, capacity))

    def _add_tests(self, recording: Recording, tests: Sequence[AssumptionTest]) -> None:
        for row, formula, when, unless in tests:
            truth = recording.formula(formula) if formula else self._tape.constant(0)
            no_alarm = self._tape.constant(0 if row.is_warning else 1)
            for condition in when:
                truth = self._tape.apply("if", recording.applies(condition), truth, no_alarm)
            for condition in unless:
                truth = self._tape.apply("if", recording.applies(condition), no_alarm, truth)
            fixed = self._tape.value_of(truth)
            if fixed is None or (fixed == 0 and not row.is_warning):
                self.tests.append(row)
                self._tests.append(truth)


def one_at_a_time(moves: Sequence[tuple[str, Samples]], spare: int = 0) -> dict[str, Samples]:
    """Samples that give each input its values in turn, and then `spare` that change nothing."""
    ends = np.cumsum([len(values) for _, values in moves])
    samples = {name: np.full(ends[-1] + spare, np.nan) for name, _ in moves}
    for end, (name, values) in zip(ends, moves, strict=True):
        samples[name][end - len(values) : end] = values
    return samples
