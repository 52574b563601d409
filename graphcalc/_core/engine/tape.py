"""Array operations recorded once and replayed on each chunk of samples.

Each result has a register. The same operation on the same registers is recorded once, so what two
cases share is computed once, and an operation on constants is a constant.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from graphcalc._core.formula.arrays import OPERATIONS, Operation, finite
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.runs import Interface, SampledRun

Register = int

_NEUTRAL = {"+": 0.0, "sum": 0.0, "-": 0.0, "*": 1.0, "/": 1.0, "^": 1.0}
_COMMUTING = ("+", "sum", "*", "min", "max")


@dataclass(frozen=True)
class TapePlan:
    """The operations that some registers need, and when each result can be let go."""

    start: list[Any]
    steps: list[tuple[Register, Operation, tuple[Register, ...], list[Register]]]
    given: tuple[Register, ...]
    outputs: Sequence[Register]

    def run(self, given: Mapping[Register, Any]) -> list[Any]:
        """The outputs. A variable that is not given is NaN."""
        values = list(self.start)
        for register in self.given:
            values[register] = given.get(register, math.nan)
        # An infinity could be absorbed, as by 1 / x, so each is caught where it is made.
        with np.errstate(divide="raise", over="raise", invalid="ignore", under="ignore"):
            for register, operation, reads, finished in self.steps:
                try:
                    if len(reads) == 2:  # Most are, and on few samples a list costs as much.
                        values[register] = operation(values[reads[0]], values[reads[1]])
                    else:
                        values[register] = operation(*[values[read] for read in reads])
                except FloatingPointError:
                    values[register] = _tolerantly(operation, [values[read] for read in reads])
                for read in finished:
                    values[read] = None
        return [values[register] for register in self.outputs]


def _tolerantly(operation: Operation, arguments: Sequence[Any]) -> Any:
    with np.errstate(all="ignore"):
        return finite(operation(*arguments))


class Tape:
    def __init__(self) -> None:
        self._constants: list[Any] = []
        """For each register: its value, or None unless that is the same in every sample."""
        self._variables: list[int] = []
        """For each register, a bit for each variable that it is computed from."""
        self._variable_count = 0
        self._steps: dict[Register, tuple[Operation, tuple[Register, ...]]] = {}
        self._known: dict[Hashable, Register] = {}
        self._required: dict[Register, tuple[Register, frozenset[Register]]] = {}
        self.runs: set[Register] = set()

    def constant(self, value: float) -> Register:
        return self._register(("constant", "nan" if math.isnan(value) else value), float(value))

    def variable(self, name: Hashable) -> Register:
        register = self._register(("variable", name))
        if not self._variables[register]:
            self._variables[register] = 1 << self._variable_count
            self._variable_count += 1
        return register

    def is_read_by(self, variable: Register, registers: Iterable[Register]) -> bool:
        return any(self._variables[variable] & self._variables[each] for each in registers)

    def value_of(self, register: Register) -> float | None:
        """None unless it is the same in every sample."""
        value: float | None = self._constants[register]
        return value

    def apply(self, name: str, *reads: Register) -> Register:
        first = self._constants[reads[0]]
        if name == "if" and first is not None:
            return reads[0] if math.isnan(first) else reads[1] if first else reads[2]
        if name in _COMMUTING and first is not None:
            reads = reads[::-1]
        if name in _NEUTRAL and self._constants[reads[1]] == _NEUTRAL[name]:
            return reads[0]
        return self.call(name, OPERATIONS.get(name) or FUNCTIONS[name].on_arrays, reads)

    def call(self, key: Hashable, operation: Operation, reads: tuple[Register, ...]) -> Register:
        if (known := self._known.get((key, reads))) is not None:
            return known
        arguments = [self._constants[read] for read in reads]
        if None in arguments:
            register = self._register((key, reads))
            self._steps[register] = operation, reads
            for read in reads:
                self._variables[register] |= self._variables[read]
        else:
            register = self.constant(float(_tolerantly(operation, arguments)))
            self._known[key, reads] = register
        return register

    def run(self, interface: Interface, reads: tuple[Register, ...]) -> Register:
        """A register that holds no numbers, but the `SampledRun` of an algorithm."""
        operation = partial(SampledRun.of, interface)
        arguments = [self._constants[read] for read in reads]
        if None in arguments or (interface, reads) in self._known:
            self.runs.add(register := self.call(interface, operation, reads))
            return register
        return self._register((interface, reads), operation(*arguments))

    def require(self, truth: Register, value: Register) -> Register:
        """The value where the truth holds. Part after part repeats a limit, which counts once."""
        bare, met = self._required.get(value, (value, frozenset()))
        if truth in met or self._constants[truth] == 1:
            return value
        register = self.apply("require", truth, value)
        if register in self._steps:
            self._required[register] = bare, met | {truth}
        return register

    def bare(self, register: Register) -> Register:
        """The register as it was before `require` was applied to it."""
        return self._required[register][0] if register in self._required else register

    def below(self, sources: Collection[Register]) -> set[Register]:
        """The sources and all that is computed from them."""
        reached = set(sources)
        for register, (_, reads) in self._steps.items() if sources else ():
            if not reached.isdisjoint(reads):
                reached.add(register)
        return reached

    def plan(
        self, outputs: Sequence[Register], is_computed: Callable[[Register], bool] = lambda _: True
    ) -> TapePlan:
        """A register that is not computed is given when the plan runs, as a variable is."""
        needed, steps = set(outputs), []
        for register, (operation, reads) in reversed(self._steps.items()):
            if register in needed and is_computed(register):
                last_read = [read for read in dict.fromkeys(reads) if read not in needed]
                needed.update(last_read)
                steps.append((register, operation, reads, last_read))
        given = needed.difference(step[0] for step in steps)
        varying = tuple(sorted(r for r in given if self._constants[r] is None))
        return TapePlan(list(self._constants), steps[::-1], varying, outputs)

    def _register(self, key: Hashable, constant: Any = None) -> Register:
        if key not in self._known:
            self._known[key] = len(self._constants)
            self._constants.append(constant)
            self._variables.append(0)
        return self._known[key]
