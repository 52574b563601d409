"""Compile a formula to a step: a function from the list of SI values to its own value."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MethodType
from typing import Any

from graphcalc._core.formula import scalars
from graphcalc._core.formula.algorithm import Algorithm
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.runs import Results
from graphcalc._core.formula.tree import (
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
)
from graphcalc._core.units.unit import NO_UNIT
from graphcalc._core.units.value import Value

Values = list[Any]
Step = Callable[[Values], Any]

_TRUE = Literal(Value(True, NO_UNIT), "true")
_FALSE = Literal(Value(False, NO_UNIT), "false")


@dataclass(slots=True)
class _Operands:
    left: Any
    right: Any


# A call costs more than the arithmetic, so each operator is spelt out for each kind of operand:
# the index of a value (i), a constant (c) or another step (f).
_ARITHMETIC: dict[str, dict[str, Callable[[_Operands, Values], Any]]] = {
    "+": {
        "ii": lambda o, v: v[o.left] + v[o.right],
        "ic": lambda o, v: v[o.left] + o.right,
        "if": lambda o, v: v[o.left] + o.right(v),
        "fi": lambda o, v: o.left(v) + v[o.right],
        "fc": lambda o, v: o.left(v) + o.right,
        "ff": lambda o, v: o.left(v) + o.right(v),
    },
    "-": {
        "ii": lambda o, v: v[o.left] - v[o.right],
        "ic": lambda o, v: v[o.left] - o.right,
        "if": lambda o, v: v[o.left] - o.right(v),
        "fi": lambda o, v: o.left(v) - v[o.right],
        "fc": lambda o, v: o.left(v) - o.right,
        "ff": lambda o, v: o.left(v) - o.right(v),
    },
    "*": {
        "ii": lambda o, v: v[o.left] * v[o.right],
        "ic": lambda o, v: v[o.left] * o.right,
        "if": lambda o, v: v[o.left] * o.right(v),
        "fi": lambda o, v: o.left(v) * v[o.right],
        "fc": lambda o, v: o.left(v) * o.right,
        "ff": lambda o, v: o.left(v) * o.right(v),
    },
    "/": {
        "ii": lambda o, v: v[o.left] / v[o.right],
        "ic": lambda o, v: v[o.left] / o.right,
        "if": lambda o, v: v[o.left] / o.right(v),
        "fi": lambda o, v: o.left(v) / v[o.right],
        "fc": lambda o, v: o.left(v) / o.right,
        "ff": lambda o, v: o.left(v) / o.right(v),
    },
}


def as_choice(formula: Formula) -> tuple[Formula, ...] | None:
    """`if`, `and` and `or` as (test, then, otherwise): the forms that skip an operand."""
    if isinstance(formula, Call) and formula.function == "if":
        return formula.arguments
    if isinstance(formula, Binary) and formula.operator == "and":
        return formula.left, formula.right, _FALSE
    if isinstance(formula, Binary) and formula.operator == "or":
        return formula.left, _TRUE, formula.right
    return None


def _results(value: Results) -> Results:
    float(value)  # A failure in their place spreads.
    return value


class Compiler:
    def __init__(self, slots: Mapping[str, int]) -> None:
        self._slots = slots

    def step(self, formula: Formula) -> Step:
        # The commonest forms come first.
        match formula:
            case Name():
                return operator.itemgetter(self._slots[formula.name])
            case Literal():
                constant = formula.value.si
                return lambda _: constant
            case Binary() if formula.operator in _ARITHMETIC:
                return self._arithmetic(formula)
            case Binary() | Call() if choice := as_choice(formula):
                test, then, otherwise = map(self.step, choice)
                return lambda v: then(v) if test(v) else otherwise(v)
            case PartCall():
                return operator.itemgetter(self._slots[formula.result])
            case Unary(operator="-"):
                operand = self.step(formula.operand)
                return lambda v: 0.0 - operand(v)
            case Unary():
                return self._apply(formula.operator, formula.operand)
            case Binary():
                return self._apply(formula.operator, formula.left, formula.right)
            case Call(algorithm=Algorithm() as algorithm):
                given = self.step(Column(formula.arguments))
                return lambda v: algorithm(*given(v))
            case Call():
                return self._apply(formula.function, *formula.arguments)
            case Column():
                rows = [self.step(row) for row in formula.rows]
                return lambda v: tuple([row(v) for row in rows])
            case Run(interface, arguments):
                given = self.step(Column(arguments))
                return lambda v: interface.run_one(given(v))
            case Output(run, key):
                slot = self._slots[run]
                return lambda v: _results(v[slot]).number(key)
            case ProfileCall(profile):
                slot, at = self._slots[profile.run], self.step(formula.at)
                return lambda v: _results(v[slot]).profile_at(profile.output, float(at(v)))

    def _arithmetic(self, formula: Binary) -> Step:
        left, right = formula.left, formula.right
        if isinstance(left, Literal) and formula.operator in "+*":
            left, right = right, left
        first_kind, first = self._operand(left)
        second_kind, second = (
            ("c", right.value.si) if isinstance(right, Literal) else self._operand(right)
        )
        # Under half a closure's memory, so more of a large graph stays in the processor's cache.
        return MethodType(
            _ARITHMETIC[formula.operator][first_kind + second_kind], _Operands(first, second)
        )

    def _operand(self, formula: Formula) -> tuple[str, Any]:
        if isinstance(formula, Name):
            return "i", self._slots[formula.name]
        return "f", self.step(formula)

    def _apply(self, name: str, *arguments: Formula) -> Step:
        function = scalars.OPERATIONS.get(name) or FUNCTIONS[name].on_floats
        steps = [self.step(argument) for argument in arguments]
        if len(steps) == 1:
            (only,) = steps
            return lambda v: function(only(v))
        if len(steps) == 2:
            first, second = steps
            return lambda v: function(first(v), second(v))
        if len(steps) == 3:
            first, second, third = steps
            return lambda v: function(first(v), second(v), third(v))
        return lambda v: function(*[step(v) for step in steps])
