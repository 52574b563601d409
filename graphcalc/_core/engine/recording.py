"""Record a case's formulas on a tape, with some nodes swapped for samples."""

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import Failure
from graphcalc._core.engine.roots import find_each_root
from graphcalc._core.engine.tape import Register, Tape, TapePlan
from graphcalc._core.formula.arrays import Samples, algorithm_operation, distinct_columns
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.runs import SampledRun
from graphcalc._core.formula.steps import as_choice
from graphcalc._core.formula.tree import (
    COMPARISONS,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    PartCall,
    ProfileCall,
    Run,
    Unary,
    has_search,
)
from graphcalc._core.graph.node import BOUND_OPERATORS, Node

_NARROW = 1000
"""With fewer samples across, numpy is quicker on flat copies than it is at broadcasting."""


class Swap(NamedTuple):
    """Samples that stand for a node, as an override would."""

    node: str
    switch: str | None = None
    """The swap acts only where the samples of this name are not NaN."""
    formula: Formula | None = None
    """What stands for the node, if not the samples of its own name."""


class Recording:
    """The register of each node of one case, on a tape.

    A node that no swap reaches keeps the number it has. Of a node's swaps, the last wins.
    """

    def __init__(
        self, tape: Tape, evaluation: Evaluation, swaps: Sequence[Swap], wanted: Iterable[str]
    ) -> None:
        self._tape, self._evaluation = tape, evaluation
        self._swaps: dict[str, list[Swap]] = {}
        for swap in swaps:
            self._swaps.setdefault(swap.node, []).append(swap)
        self._registers: dict[str, Register] = {}
        self._in_loop, self._current = False, evaluation.program.names[0]
        self.searches: dict[Register, float] = {}
        """Each coordinate of a critical surface that can be held, and its present value."""
        self.solves: set[Register] = set()
        program, needed = evaluation.program, evaluation.graph.dag.upstream(wanted)
        moving = {program.slots[name] for name in self._swaps}
        moving.update([program.unknown_of.get(slot, slot) for slot in moving])
        for slot, node in enumerate(program.nodes):
            if slot in moving:
                moving.update(program.dependants[slot])
                if node.name in needed:
                    self._registers[node.name] = self._node(node)

    def __getitem__(self, name: str) -> Register:
        if name not in self._registers and name in self._evaluation.graph.runs:
            self._registers[name] = self.formula(self._evaluation.formula(name))
        elif name not in self._registers:
            self._registers[name] = self._tape.constant(_number(self._evaluation[name]))
        return self._registers[name]

    def formula(self, formula: Formula) -> Register:
        tape = self._tape
        if isinstance(formula, Name):
            return self[formula.name]
        if choice := as_choice(formula):
            truth = self.formula(choice[0])
            if (known := tape.value_of(truth)) is not None:
                return truth if math.isnan(known) else self.formula(choice[1 if known else 2])
            return tape.apply("if", truth, *map(self.formula, choice[1:]))
        match formula:
            case Literal():
                return tape.constant(formula.value.si)
            case PartCall():
                return self[formula.result]
            case Unary():
                start = tape.constant(0 if formula.operator == "-" else 1)
                return tape.apply("-", start, self.formula(formula.operand))
            case Binary():
                left, right = self.formula(formula.left), self.formula(formula.right)
                if formula.operator in COMPARISONS:
                    return self._compare(formula.operator, left, right)
                return tape.apply(formula.operator, left, right)
            case Call():
                return self._call(formula)
            case Run():
                return tape.run(formula.interface, tuple(map(self.formula, formula.arguments)))
            case Output():
                return self._output(formula)
            case ProfileCall(profile):
                reads = self[profile.run], self.formula(formula.at)
                return tape.call(profile, lambda run, at: run.profile(profile.output, at), reads)
        raise AssertionError("a list stands only as an argument")

    def applies(self, tests: Sequence[Formula]) -> Register:
        """Where any of these `applies_if` is true or has no value; everywhere, without any."""
        tape, always = self._tape, self._tape.constant(1)
        truths = [
            tape.apply("if", tape.apply("is given", truth), truth, always)
            for truth in map(self.formula, tests)
        ]
        return reduce(partial(tape.apply, "max"), truths) if truths else always

    def _call(self, call: Call) -> Register:
        tape = self._tape
        lists = [given.rows if isinstance(given, Column) else (given,) for given in call.arguments]
        reads = tuple(self.formula(item) for items in lists for item in items)
        if algorithm := call.algorithm:
            lengths = tuple(map(len, lists))
            found = tape.call((algorithm, lengths), algorithm_operation(algorithm, lengths), reads)
            return self._noted_as_search(found, call) if algorithm.is_search else found
        if FUNCTIONS[call.function].count is None:
            return reduce(partial(tape.apply, call.function), reads)
        return tape.apply(call.function, *reads)

    def _output(self, output: Output) -> Register:
        key, run = output.key, self[output.run]
        register = self._tape.call(key, lambda sampled: sampled.numbers(key), (run,))
        is_search = has_search(self._evaluation.formula(output.run))
        return self._noted_as_search(register, output) if is_search else register

    def _noted_as_search(self, register: Register, call: Formula) -> Register:
        if not self._in_loop and self._tape.value_of(register) is None:
            # Nearly always the search is its node's whole formula, and need not be run again.
            evaluation, name = self._evaluation, self._current
            is_whole = evaluation.formula(name) is call
            present = evaluation[name] if is_whole else evaluation.probe(name, call)
            self.searches[register] = _number(present)
        return register

    def _compare(self, operator: str, left: Register, right: Register) -> Register:
        """With the allowance for rounding on whichever side is constant, where it costs nothing."""
        tape = self._tape
        if operator in ("==", "!="):
            same = tape.apply(
                "*", self._compare("<=", left, right), self._compare(">=", left, right)
            )
            return same if operator == "==" else tape.apply("-", tape.constant(1), same)
        low, high = (left, right) if "<" in operator else (right, left)
        is_strict = "=" not in operator
        if tape.value_of(low) is None:
            high = tape.apply("tightened" if is_strict else "loosened", high)
        else:
            low = tape.apply("loosened" if is_strict else "tightened", low)
        return tape.apply("below" if is_strict else "not above", low, high)

    def _node(self, node: Node) -> Register:
        tape, self._current = self._tape, node.name
        if node.bracket and node.name not in self._evaluation.overrides:
            value = self._solve(node)
        else:
            value = self.formula(self._evaluation.formula(node.name))
        if node.kind == "run":  # Its inputs and outputs carry its condition.
            return value
        for _, switch, formula in self._swaps.get(node.name, ()):
            acts = tape.apply("is given", tape.variable(switch)) if switch else tape.constant(1)
            swapped = self.formula(formula) if formula else tape.variable(node.name)
            value = tape.apply("if", acts, swapped, value)
        for bound in node.bounds:
            limit = self.formula(bound.formula)
            within = self._compare(BOUND_OPERATORS[bound.key], tape.bare(value), limit)
            value = tape.require(within, value)
        return tape.require(self.formula(node.when), value) if node.when else value

    def _solve(self, node: Node) -> Register:
        assert node.bracket
        assert isinstance(node.formula, Binary)
        tape, graph = self._tape, self._evaluation.graph
        low, high = self.formula(node.bracket.low), self.formula(node.bracket.high)
        outside, trial = dict(self._registers), tape.variable(("trial", node.name))
        self._registers[node.name], self._in_loop = trial, True
        for name in graph.dag.loops[node.name]:
            self._registers[name] = self._node(graph.nodes[name])
        residual = self.formula(Binary("-", node.formula.left, node.formula.right))
        self._registers, self._in_loop = outside, False
        loop = tape.plan([residual], tape.below([trial]).__contains__)
        given = tuple(register for register in loop.given if register != trial)
        solver = partial(_solved, loop, trial, given, node.bracket.root)
        root = tape.call(("solve", residual, node.bracket.root), solver, (low, high, *given))
        self.solves.add(root)
        return root


def _solved(
    loop: TapePlan, trial: Register, given: Sequence[Register], wanted: str | None, *values: Any
) -> Samples:
    outside = dict(zip(given, values[2:], strict=True))
    # A run is narrowed to some samples through its index.
    runs = {r: value for r, value in outside.items() if isinstance(value, SampledRun)}
    arrays = outside | {register: run.index for register, run in runs.items()}
    shape = np.broadcast_shapes(*map(np.shape, (*values[:2], *arrays.values())))
    low, high = (np.broadcast_to(end, shape).ravel() for end in values[:2])
    varying = [register for register, value in arrays.items() if np.ndim(value)]
    table = np.array([arrays[register] for register in varying]).reshape(len(varying), len(low))
    # A study varies many inputs that the equation does not read.
    distinct, repeats = distinct_columns(np.vstack([low, high, table]))
    (low, high), table = distinct[:2], distinct[2:]

    def residual(x: Samples, samples: Any) -> Samples:
        flat = x
        if x.shape[-1] < _NARROW:
            flat, samples = x.ravel(), np.broadcast_to(samples, x.shape).ravel()
        taken = dict(zip(varying, table.take(samples, axis=1), strict=True))
        for register in runs.keys() & taken.keys():
            taken[register] = SampledRun(runs[register].results, taken[register].astype(np.intp))
        found = loop.run(outside | taken | {trial: flat})[0]
        return np.broadcast_to(found, flat.shape).reshape(x.shape)

    return find_each_root(residual, low, high, wanted)[repeats].reshape(shape)


def _number(value: float | Failure) -> float:
    return math.nan if isinstance(value, Failure) else value
