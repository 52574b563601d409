"""Share out the change in each node among the nodes that it reads.

Reads interact, so a share depends on the order in which they change. Each is averaged over every
order (its Shapley value) or, for many reads, over one order and its reverse.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import permutations
from statistics import fmean
from typing import Any, TypeVar

import numpy as np

from graphcalc._core.engine.applicability import applies
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import IDLE, Failure
from graphcalc._core.engine.verdict import outcome_of
from graphcalc._core.formula.tree import Binary, Literal, Output, Run, has_search, reads
from graphcalc._core.graph.blueprint import Variant
from graphcalc._core.graph.node import Override
from graphcalc._core.model.origin import Origin
from graphcalc._core.units.unit import NO_UNIT
from graphcalc._core.units.value import Value

Cause = TypeVar("Cause", bound=Hashable)

_Trial = Callable[[frozenset[str]], list[Any]]

_EVERY_ORDER_UP_TO = 4
_SAME = 1e-9


def shapley(
    causes: Sequence[Cause], value_with: Callable[[frozenset[Cause]], float | None]
) -> dict[Cause, float] | None:
    """What each cause adds to a value. None if it has no value part of the way, in every order."""
    value_with = cache(value_with)
    steps: dict[Cause, list[float]] = {cause: [] for cause in causes}
    for order in _orders(causes):
        path = list(map(value_with, _beginnings(order)))
        known = [value for value in path if value is not None]
        if len(known) == len(path):
            for cause, before, after in zip(order, known, known[1:], strict=False):
                steps[cause].append(after - before)
    return {cause: fmean(found) for cause, found in steps.items()} if all(steps.values()) else None


def _orders(causes: Sequence[Cause]) -> Iterable[Sequence[Cause]]:
    return permutations(causes) if len(causes) <= _EVERY_ORDER_UP_TO else (causes, causes[::-1])


def _beginnings(order: Sequence[Cause]) -> list[frozenset[Cause]]:
    return [frozenset(order[:count]) for count in range(len(order) + 1)]


class Attribution:
    """The shares of each node's reads. `start` is `before`, perhaps with its searches held."""

    def __init__(self, before: Evaluation, after: Evaluation, start: Evaluation) -> None:
        self._before, self._after, self._start = before, after, start
        self._values = list(after.values)
        self._runs: dict[tuple[int, frozenset[str]], Any] = {}
        self.has_moved, self.weights = cache(self._has_moved), cache(self._weights)

    def _has_moved(self, name: str) -> bool:
        if name not in self._before.program.slots or name not in self._after.program.slots:
            return False
        if self._starts_or_stops(name):
            return True
        now = _figure(self._after, name)
        return all(_differ(_figure(then, name), now) for then in (self._before, self._start))

    def _starts_or_stops(self, name: str) -> bool:
        """Whether it is a check that is made on one side only."""
        before, after = (
            applies(side, side.graph.nodes[name].applies_if) for side in (self._before, self._after)
        )
        return before != after

    def _weights(self, name: str) -> dict[str, float]:
        """The share of each read that moved, and under its own name that of a new definition."""
        sides = (self._start, self._after)
        sources = [source for source in self._sources(name) if self.has_moved(source)]
        # A call starts or stops with its branch, so the test of the branch carries that change.
        moved = [n for n in sources if not any(side[n] is IDLE for side in sides)] or sources
        is_redefined = any(map(self._is_redefined, (name, *self._loop(name))))
        causes = [name] * (is_redefined or not moved) + moved
        if len(causes) == 1:
            return {causes[0]: 1.0}
        failed = [n for n in moved if any(isinstance(side[n], Failure) for side in sides)]
        found = None
        # A search is too slow to run for each read.
        if not is_search(self._after, name):
            with self._trials(name, sources, moved) as values_with:
                found = self._parts(name, moved, values_with, is_redefined)
        if found and abs(total := sum(found.values())) > _SAME * sum(map(abs, found.values())):
            return {
                cause: part / total for cause, part in found.items() if abs(part / total) > _SAME
            }
        return dict.fromkeys(failed or causes, 1 / len(failed or causes))

    def _is_redefined(self, name: str) -> bool:
        before = self._before
        return name in before.graph.nodes and before.formula(name) != self._after.formula(name)

    def _loop(self, name: str) -> list[str]:
        """The nodes between an unknown and its equation."""
        return [] if name in self._after.overrides else self._after.graph.dag.loops.get(name, [])

    def _sources(self, name: str) -> list[str]:
        after = self._after
        graph, node = after.graph, after.graph.nodes[name]
        if self._starts_or_stops(name):
            direct = list(reads(node.applies_if.formula)) if node.applies_if else []
        elif node.bracket and name not in after.overrides:
            direct = [read for read in graph.dag.digraph.pred[name] if read in graph.nodes]
        else:
            direct = list(reads(after.formula(name)))
        if any(isinstance(side[name], Failure) for side in (self._start, after)):
            direct += node.side_reads()
        return list(dict.fromkeys(graph.through_runs(direct)))

    @contextmanager
    def _trials(self, name: str, sources: list[str], moved: list[str]) -> Iterator[_Trial]:
        """Gives the values that there would be if only some of the reads had moved."""
        after, start, values = self._after, self._start, self._values
        graph, slots = after.graph, after.program.slots
        loop = [slots[node] for node in self._loop(name)]
        direct = graph.dag.digraph.pred[name] if loop else reads(after.formula(name))
        runs = {slots[run]: graph.nodes[run].formula_reads() for run in direct if run in graph.runs}
        for source in sources:
            if after[source] is IDLE:
                values[slots[source]] = start[source]
        # An algorithm inside a loop reads what the trial itself computes.
        for slot in runs.keys() - loop:
            self._run_together(slot, moved)

        def values_with(changed: frozenset[str]) -> list[Any]:
            for source in moved:
                values[slots[source]] = (after if source in changed else start)[source]
            for slot, inputs in runs.items():
                # Each output of a run asks for the same trials.
                key = slot, changed.intersection(inputs)
                if key not in self._runs:
                    self._runs[key] = after.compute(slot, values)
                values[slot] = self._runs[key]
            for slot in loop:
                values[slot] = after.compute(slot, values)
            return values

        yield values_with
        for slot in (*(slots[source] for source in sources), *runs, *loop):
            values[slot] = after.values[slot]

    def _run_together(self, slot: int, moved: list[str]) -> None:
        """Call an algorithm once for all its trials, but for any that reads an error."""
        after, start = self._after, self._start
        run, problems = after.program.nodes[slot].formula, {}
        if not isinstance(run, Run) or isinstance(after.values[slot], Failure):
            return
        names = [name for argument in run.arguments for name in reads(argument)]
        for changed in (each for order in _orders(moved) for each in _beginnings(order)):
            key, unmoved = (slot, changed.intersection(names)), {*moved} - changed
            if key not in self._runs and key not in problems:
                problem = [(start if name in unmoved else after)[name] for name in names]
                if Failure not in map(type, problem):
                    problems[key] = problem
        if problems:
            results = run.interface.run(np.array([*problems.values()], float).T.copy())
            self._runs |= {key: results.of_sample(index) for index, key in enumerate(problems)}

    def _parts(
        self, name: str, moved: list[str], values_with: _Trial, is_redefined: bool
    ) -> dict[str, float] | None:
        after, start = self._after, self._start
        measure = self._measure(name)
        parts = shapley(moved, lambda changed: measure(after, values_with(changed)))
        if parts is not None and is_redefined and not self._starts_or_stops(name):
            old = measure(start, self._old_values(name))
            new = measure(after, values_with(frozenset()))
            parts = None if old is None or new is None else {name: new - old} | parts
        return parts

    def _old_values(self, name: str) -> list[Any]:
        """An equation is measured by its residual at the new root, and so is the old one."""
        start, root = self._start, self._after[name]
        slot = start.program.slots[name]
        if not self._loop(name) or slot not in start.program.loops:
            return start.values
        values = list(start.values)
        values[slot] = root
        for inside in start.program.loops[slot]:
            values[inside] = start.compute(inside, values)
        return values

    def _measure(self, name: str) -> Callable[[Evaluation, list[Any]], float | None]:
        """A node's value, an equation's residual, or a check's utilisation if it keeps one.

        An error has no size, so where one comes or goes, the measure is whether it is there.
        """
        if self._starts_or_stops(name) and (test := self._after.graph.nodes[name].applies_if):
            return lambda side, values: _number(self._after.program.probe("", test.formula)(values))
        if any(isinstance(side[name], Failure) for side in (self._start, self._after)):
            return lambda side, values: float(
                isinstance(side.compute(side.program.slots[name], values), Failure)
            )
        is_check = self._after.graph.nodes[name].kind == "check"
        sides = (self._start, self._after) if is_check else ()
        is_ratio = is_check and all(outcome_of(s, name).utilisation is not None for s in sides)

        def measure(evaluation: Evaluation, values: list[Any]) -> float | None:
            program, formula = evaluation.program, evaluation.formula(name)
            is_solved = evaluation.graph.nodes[name].bracket and name not in evaluation.overrides
            if not (isinstance(formula, Binary) and (is_check or is_solved)):
                return _number(program.probe(name, formula)(values))
            left, right = (
                _number(program.probe(name, s)(values)) for s in (formula.left, formula.right)
            )
            if left is None or right is None:
                return None
            demand, capacity = (right, left) if ">" in formula.operator else (left, right)
            if not is_ratio:
                return demand - capacity
            return demand / capacity if capacity > 0 else None

        return measure


def is_search(evaluation: Evaluation, name: str) -> bool:
    formula = evaluation.formula(name)
    return has_search(evaluation.formula(formula.run) if isinstance(formula, Output) else formula)


def with_searches_held(before: Evaluation, after: Evaluation) -> Evaluation:
    """The evaluation `before`, on the critical surfaces of `after`.

    A surface is critical where moving it changes nothing, so its move carries none of the change.
    """
    held = {
        name: Override(name, Literal(Value(value, NO_UNIT), ""), Origin("held"), node.place)
        for name, node in after.graph.nodes.items()
        if name in before.graph.nodes and name not in after.overrides
        if (value := after[name]) != before[name] and not isinstance(value, Failure)
        if has_search(after.formula(name))
    }
    if not held:
        return before
    twin = before.copy()
    twin.update(Variant(before.graph, {**before.overrides, **held}))
    return twin


def _figure(evaluation: Evaluation, name: str) -> float | None:
    if evaluation.graph.nodes[name].kind != "check":
        return _number(evaluation[name])
    outcome = outcome_of(evaluation, name)
    if outcome.sides is None:
        return None
    return -outcome.margin if outcome.utilisation is None else outcome.utilisation


def _number(value: float | Failure) -> float | None:
    return None if isinstance(value, Failure) else float(value)


def _differ(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is not second
    # No absolute tolerance: a rate of corrosion is about 1e-13 in SI.
    return not math.isclose(first, second, rel_tol=_SAME)
