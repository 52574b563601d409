"""A graph compiled to steps. A node's slot is its position in evaluation order."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from weakref import WeakKeyDictionary

from graphcalc._core.engine.diagnosis import diagnose
from graphcalc._core.engine.failure import IDLE, Amount, Failure, LimitReason, Spread
from graphcalc._core.engine.reach import reach_of
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.scalars import OPERATIONS
from graphcalc._core.formula.steps import Compiler, Step, Values
from graphcalc._core.formula.tree import VARIABLE, Binary, Formula, Literal, Name, has_search
from graphcalc._core.graph.dag import Dag
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.node import BOUND_OPERATORS, BOUND_WORDS, Bound, Node

_REACHES_KEPT = 64
_programs: WeakKeyDictionary[Graph, "Program"] = WeakKeyDictionary()


def program_of(graph: Graph) -> "Program":
    """Compiled once, and shared by every case that has the same edges."""
    if graph not in _programs:
        base = _programs.get(graph.base) if graph.base else None
        _programs[graph] = Program(graph, base if base and base.names == graph.dag.order else None)
    return _programs[graph]


def _slots_upstream(dag: Dag, slots: dict[str, int], names: frozenset[str]) -> list[int]:
    return sorted([slots[name] for name in dag.upstream(names) if name in slots])


@dataclass(frozen=True)
class Probe:
    """A formula that is read on demand and is no node: a test, or a side of a check."""

    name: str
    formula: Formula
    step: Step
    slots: dict[str, int]

    def __call__(self, values: Values) -> float | Failure:
        try:
            result: float = self.step(values)
            if math.isfinite(result):
                return result
        except Spread as spread:
            return spread.failure
        except ArithmeticError:
            pass
        return diagnose(self.name, self.formula, self.slots, values)

    def or_spread(self, values: Values) -> float:
        if isinstance(result := self(values), Failure):
            raise Spread(result)
        return result


class Program:
    def __init__(self, graph: Graph, alike: "Program | None") -> None:
        """`alike` has the same nodes in the same order, and so the same steps."""
        dag = graph.dag
        self.names = dag.order
        self.nodes = [graph.nodes[name] for name in self.names]
        self.slots = slots = {name: slot for slot, name in enumerate(self.names)}
        self._probe_slots = slots | {VARIABLE: len(slots)}
        self._compiler = Compiler(self._probe_slots)
        self._probes: dict[tuple[str, int], Probe] = {}
        after = dict(dag.digraph.adjacency())
        self.dependants = [tuple(map(slots.__getitem__, after[name])) for name in self.names]
        self.positions = list(slots.values())
        self.last_reached = list(self.positions)
        for slot in reversed(range(len(self.names))):
            if readers := self.dependants[slot]:
                self.last_reached[slot] = max(map(self.last_reached.__getitem__, readers))
        self.unlisted = {node.name for node in self.nodes if node.kind in ("check", "run")}
        """Left out of the names that an edit moved."""
        self.reach = lru_cache(_REACHES_KEPT)(
            partial(reach_of, self.names, self.unlisted, self.dependants)
        )
        self.upstream = lru_cache(_REACHES_KEPT)(partial(_slots_upstream, dag, slots))
        self.steps: list[Step] = (
            alike.steps if alike else [self.step(n, n.formula) for n in self.nodes if n.formula]
        )
        self.loops = {slots[name]: [slots[n] for n in body] for name, body in dag.loops.items()}
        self.unknown_of = {slot: unknown for unknown, body in self.loops.items() for slot in body}
        self.residuals = {
            slot: self.probe(node.name, Binary("-", node.formula.left, node.formula.right))
            for slot, node in enumerate(self.nodes)
            if node.bracket and isinstance(node.formula, Binary)
        }

    @cached_property
    def deferrable(self) -> list[int]:
        """The searches that may be left pending. A solve could take another root without one."""
        solved = set(self.loops) | set(self.unknown_of)
        for slot in reversed(self.positions if solved else ()):
            if not solved.isdisjoint(self.dependants[slot]):
                solved.add(slot)
        formulas = ((s, node.formula) for s, node in enumerate(self.nodes) if s not in solved)
        searches = [slot for slot, formula in formulas if formula and has_search(formula)]
        return searches + [slot for slot in self.loops if self._is_slow_solve(slot)]

    def _is_slow_solve(self, slot: int) -> bool:
        """Whether a solve runs an algorithm at each trial, as a search does, and feeds no other."""
        has_run = any(self.nodes[inside].kind == "run" for inside in self.loops[slot])
        return has_run and (self.loops.keys() - {slot}).isdisjoint(self.reach(slot).slots)

    def step(self, node: Node, formula: Formula) -> Step:
        step = self._compiler.step(formula)
        return self.guarded(node, step) if node.bounds or node.when else step

    def guarded(self, node: Node, step: Step) -> Step:
        """The step, held to the node's limits and idle while its branch is not taken."""
        for bound in node.bounds:
            step = self._bounded(node, bound, step)
        if node.when is None:
            return step
        taken = self.probe(node.name, node.when)
        return lambda values: step(values) if taken.or_spread(values) else IDLE

    def probe(self, name: str, formula: Formula) -> Probe:
        key = name, id(formula)
        if key not in self._probes:
            self._probes[key] = Probe(
                name, formula, self._compiler.step(formula), self._probe_slots
            )
        return self._probes[key]

    def _bounded(self, node: Node, bound: Bound, step: Step) -> Step:
        within = OPERATIONS[BOUND_OPERATORS[bound.key]]
        limit = self.probe(node.name, bound.formula)
        given = node.bound_by_caller and isinstance(node.formula, Name)
        subject = f"{node.name}, given as {node.formula_reads()[0]}," if given else node.name
        named = "" if isinstance(bound.formula, Literal) else f"{print_formula(bound.formula)} = "

        end_of = limit.or_spread if named else limit.step

        def bounded(values: Values) -> object:
            value, end = step(values), end_of(values)
            if within(value, end):
                return value
            cause = (
                f"{subject} is ",
                Amount(node.name, value),
                f" but must be {BOUND_WORDS[bound.key]} {named}",
                Amount(node.name, end),
                ": " if bound.why else "",
                LimitReason(bound.why),
            )
            return Failure(node.name, cause)

        return bounded
