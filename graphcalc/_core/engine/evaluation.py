"""The values of one case, kept current by recomputing only what an edit reaches."""

import math
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import compress, filterfalse, islice
from typing import Any

from graphcalc._core.engine.diagnosis import diagnose
from graphcalc._core.engine.failure import PENDING, Failure, Spread
from graphcalc._core.engine.program import program_of
from graphcalc._core.engine.solve import Solver
from graphcalc._core.formula.parser import literal
from graphcalc._core.formula.steps import Step, Values
from graphcalc._core.formula.tree import Formula
from graphcalc._core.graph.blueprint import Variant
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.node import Override
from graphcalc._core.readings.series import Observation
from graphcalc._core.units.value import Value


class Evaluation:
    def __init__(self, variant: Variant) -> None:
        self.observed: Mapping[str, Observation] = {}
        self.pending: list[int] = []
        self._displaced = variant.displaced
        """The overrides of the case and scenario, which an `otherwise` may have replaced."""
        self.overrides: Mapping[str, Override]
        self._steps: list[Step]
        self._marked: set[int]
        self._adopt(variant.graph)
        self._install(variant.overrides)
        self._take(variant.observed or {})
        self._marked.update(range(len(self.values)))
        self._propagate()

    def __getitem__(self, name: str) -> float | Failure:
        value: float | Failure = self.values[self.program.slots[name]]
        return value

    def copy(self) -> "Evaluation":
        twin = copy(self)
        twin.values, twin._steps = list(self.values), list(self._steps)
        twin._dirty, twin._marked = list(self._dirty), set()
        for slot in self.program.loops:
            if self.program.names[slot] not in self.overrides:
                twin._steps[slot] = twin._own_step(slot)
        return twin

    def without_otherwise(self, names: Iterable[str]) -> "Evaluation | None":
        """A copy with these nodes as they were before any `otherwise`; None if none reaches them.

        Its other values are not brought up to date.
        """
        program = self.program
        supposed = {n for n, each in self.overrides.items() if each.origin.kind == "otherwise"}
        needed = program.upstream(frozenset(names)) if supposed else []
        if {program.slots[name] for name in supposed}.isdisjoint(needed):
            return None
        twin = self.copy()
        kept = {name: each for name, each in self.overrides.items() if name not in supposed}
        twin._install({**self._displaced, **kept})
        dirty = twin._dirty
        for slot in twin._marked:
            dirty[slot] = True
        twin._sweep(compress(needed, map(dirty.__getitem__, needed)), twin.values, dirty)
        return twin

    def formula(self, name: str) -> Formula:
        """The formula in force: the override's, if there is one."""
        override = self.overrides.get(name)
        return override.formula if override else self.own_formula(name)

    def own_formula(self, name: str) -> Formula:
        """The file's. That of a reading is its latest value, or NaN if it has none."""
        node, found = self.graph.nodes[name], self.observed.get(name)
        if found and found.si is not None and node.unit:
            return literal(Value(found.si, node.unit))
        formula = node.formula
        assert formula is not None
        return formula

    def probe(self, name: str, formula: Formula) -> float | Failure:
        return self.program.probe(name, formula)(self.values)

    def update(self, variant: Variant, defer: bool = False) -> list[str]:
        """Move to another variant, and return the inputs and nodes that moved, in order.

        `defer` leaves the searches that it reaches pending, until an update that does not.
        """
        self._marked.update(self.pending)
        self._displaced = variant.displaced
        if variant.graph is not self.graph:
            self._carry_over(variant)
        self._install(variant.overrides)
        if variant.observed is not None and variant.observed is not self.observed:
            self._take(variant.observed)
        self.pending = []
        return self._propagate_without_searches() if defer else self._propagate()

    def set_constant(self, override: Override) -> tuple[str, ...]:
        """As `update` would, if it adds or changes this one override and no edge."""
        program = self.program
        slot = program.slots[override.name]
        self.overrides = {**self.overrides, override.name: override}
        self._steps[slot] = program.step(program.nodes[slot], override.formula)
        if self.pending or slot in program.unknown_of:
            self._mark(slot)
            return tuple(self.update(Variant(self.graph, self.overrides, None, self._displaced)))
        # While every node moves, the next that is reached must read one of them: no marks needed.
        reach = program.reach(slot)
        if (unmoved := self._sweep(reach.slots, self.values, None)) is None:
            return reach.value_names
        self._marked = reach.reading_across(unmoved)
        return reach.names_before(unmoved) + tuple(self._propagate())

    def _propagate_without_searches(self) -> list[str]:
        slots = self.program.deferrable
        own = {s: self._steps[s] for s in slots if self.program.names[s] not in self.overrides}
        for slot in own:
            self._steps[slot] = lambda _: PENDING
        moved = self._propagate()
        for slot, step in own.items():
            self._steps[slot] = step
        self.pending = [slot for slot in own if self.values[slot] is PENDING]
        return moved

    def observe(self, observed: Mapping[str, Observation]) -> None:
        """Take other readings."""
        self._take(observed)
        self._propagate()

    def _take(self, observed: Mapping[str, Observation]) -> None:
        earlier, self.observed = self.observed, observed
        for name, found in observed.items():
            if found != earlier.get(name) and name not in self.overrides:
                slot = self.program.slots[name]
                self._steps[slot] = self._own_step(slot)
                self._mark(slot)

    def _adopt(self, graph: Graph) -> None:
        self.graph = graph
        self.program = program_of(graph)
        self.overrides = {}
        self.values: Values = [None] * len(self.program.names)
        self._marked = set()
        self._dirty = [False] * len(self.values)
        self._steps = list(self.program.steps)
        for slot in (*self.program.loops, *(self.program.slots[name] for name in self.observed)):
            self._steps[slot] = self._own_step(slot)

    def _carry_over(self, variant: Variant) -> None:
        """Keep the value of every node that the new graph defines as the old one did."""
        old_graph, old_overrides = self.graph, self.overrides
        old_values = dict(zip(self.program.names, self.values, strict=True))
        self._adopt(variant.graph)
        has_other_loops = old_graph.dag.loops != variant.graph.dag.loops
        for slot, node in enumerate(self.program.nodes):
            self.values[slot] = old_values.get(node.name)
            redefined = old_graph.nodes.get(node.name) is not node or node.name in old_overrides
            if (
                redefined
                or (has_other_loops and node.kind == "solve")
                or self.values[slot] is PENDING
            ):
                self._mark(slot)

    def _install(self, overrides: Mapping[str, Override]) -> None:
        program = self.program
        for name in {**self.overrides, **overrides}:
            override = overrides.get(name)
            if override is not self.overrides.get(name):
                slot = program.slots[name]
                self._steps[slot] = (
                    program.step(program.nodes[slot], override.formula)
                    if override
                    else self._own_step(slot)
                )
                self._mark(slot)
        self.overrides = overrides

    def _mark(self, slot: int) -> None:
        # An unknown comes before its loop, so no edge tells it that a step in there changed.
        self._marked.update((slot, self.program.unknown_of.get(slot, slot)))

    def _own_step(self, slot: int) -> Step:
        program = self.program
        node = program.nodes[slot]
        if found := self.observed.get(node.name):
            absent = Failure(node.name, (found.absence,), is_awaited=not found.is_error)
            value = absent if found.si is None else found.si
            return lambda _: value
        if node.bracket is None:
            return program.steps[slot]
        solver = Solver(
            node.name,
            slot,
            program.probe(node.name, node.bracket.low).or_spread,
            program.probe(node.name, node.bracket.high).or_spread,
            node.bracket.root,
            self._run_loop,
            program.residuals[slot],
        )
        return program.guarded(node, solver)

    def compute(self, slot: int, values: Values) -> Any:
        try:
            value = self._steps[slot](values)
            if math.isfinite(value):
                return value
        except Spread as spread:
            return spread.failure
        except ArithmeticError:
            pass
        name = self.program.names[slot]
        return diagnose(name, self.formula(name), self.program.slots, values)

    def _propagate(self) -> list[str]:
        marked, self._marked = self._marked, set()
        if not marked:
            return []
        program, dirty = self.program, self._dirty
        first, end = min(marked), max(map(program.last_reached.__getitem__, marked)) + 1
        for slot in marked:
            dirty[slot] = True
        # compress reads each flag only on reaching it, so it sees those that are set on the way.
        self._sweep(
            compress(program.positions[first:end], islice(dirty, first, end)), self.values, dirty
        )
        moved = compress(program.names[first:end], dirty[first:end])
        dirty[first:end] = [False] * (end - first)
        return list(filterfalse(program.unlisted.__contains__, moved))

    def _run_loop(self, unknown: int, trial: Values, first_time: bool) -> None:
        """Bring an unknown's loop up to date with the trial value in its slot."""
        body, dirty = self.program.loops[unknown], [first_time] * len(trial)
        for dependant in self.program.dependants[unknown]:
            dirty[dependant] = True
        self._sweep(compress(body, map(dirty.__getitem__, body)), trial, dirty)

    def _sweep(self, slots: Iterable[int], values: Values, dirty: list[bool] | None) -> int | None:
        """Recompute the slots, marking dependants only where a value changes: early cutoff.

        With no marks to keep, it stops at the first slot that does not change, and returns it.
        """
        steps, dependants = self._steps, self.program.dependants
        infinity, minus_infinity = math.inf, -math.inf
        for slot in slots:
            # The plain case of compute, inline: the call would cost as much as the step.
            try:
                value = steps[slot](values)
                if not (value > minus_infinity and value < infinity):
                    raise OverflowError
            except Spread as spread:
                value = spread.failure
            except ArithmeticError:
                value = self.compute(slot, values)
            if value != values[slot]:
                values[slot] = value
                if dirty is not None:
                    for dependant in dependants[slot]:
                        dirty[dependant] = True
            elif dirty is None:
                return slot
            else:
                dirty[slot] = False
        return None
