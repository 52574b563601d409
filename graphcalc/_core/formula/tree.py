"""The parsed form of a formula."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from graphcalc._core.formula.algorithm import Algorithm
from graphcalc._core.formula.runs import Interface, Key
from graphcalc._core.units.dimension import Dimension
from graphcalc._core.units.unit import NO_UNIT
from graphcalc._core.units.value import Value

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
VARIABLE = "@"
"""The name given to the variable of a figure's curve. No node can have it."""


@dataclass(frozen=True, slots=True)
class Literal:
    value: Value
    text: str = field(compare=False)


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Unary:
    operator: str
    operand: Formula


@dataclass(frozen=True, slots=True)
class Binary:
    operator: str
    left: Formula
    right: Formula


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple[Formula, ...]
    keywords: tuple[str, ...] = ()
    """Names given to the last arguments, as in f(phi, kh = 0.1)."""
    algorithm: Algorithm | None = None


@dataclass(frozen=True, slots=True)
class PartCall:
    """A call of a part: printed as the call, evaluated by reading the part's result node."""

    call: Call
    result: str


@dataclass(frozen=True, slots=True)
class Column:
    """A list given to a function: [a, b, c], or a column of a table."""

    rows: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Run:
    """A call of a part's algorithm. Its value is the `Results`, which the next two read."""

    interface: Interface
    arguments: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Output:
    """One number from the results of a run. The node that it defines declares its unit."""

    run: str
    key: Key
    title: str = field(compare=False)


@dataclass(frozen=True, slots=True)
class Profile:
    """An output that varies along a depth or a distance."""

    name: str
    run: str
    output: str
    along: Dimension
    dimension: Dimension


@dataclass(frozen=True, slots=True)
class ProfileCall:
    profile: Profile
    at: Formula


Formula = Literal | Name | Unary | Binary | Call | PartCall | Column | Run | Output | ProfileCall

ZERO = Literal(Value(0.0, NO_UNIT), "0")


def children(formula: Formula) -> tuple[Formula, ...]:
    match formula:
        case Name() | Literal():
            return ()
        case Binary():
            return formula.left, formula.right
        case Unary():
            return (formula.operand,)
        case Call() | Run():
            return formula.arguments
        case ProfileCall():
            return (formula.at,)
        case Column():
            return formula.rows
    return ()


def map_children(formula: Formula, change: Callable[[Formula], Formula]) -> Formula:
    match formula:
        case Binary():
            return Binary(formula.operator, change(formula.left), change(formula.right))
        case Unary():
            return Unary(formula.operator, change(formula.operand))
        case Call() | Run():
            return replace(formula, arguments=tuple(map(change, formula.arguments)))
        case ProfileCall():
            return ProfileCall(formula.profile, change(formula.at))
        case Column():
            return Column(tuple(map(change, formula.rows)))
    return formula


def walk(formula: Formula) -> Iterator[Formula]:
    """The formula and everything in it, in reading order."""
    waiting = [formula]
    while waiting:
        current = waiting.pop()
        yield current
        waiting.extend(reversed(children(current)))


def reads(*formulas: Formula) -> tuple[str, ...]:
    """The nodes that evaluation may read, each once, in reading order."""
    names: dict[str, None] = {}
    waiting = [*formulas[::-1]]
    while waiting:
        piece = waiting.pop()
        if type(piece) is Name:
            names[piece.name] = None
        elif type(piece) is Binary:
            waiting += piece.right, piece.left
        elif type(piece) is PartCall:
            names[piece.result] = None
        elif type(piece) is Output:
            names[piece.run] = None
        elif type(piece) is ProfileCall:
            names[piece.profile.run] = None
            waiting.append(piece.at)
        elif type(piece) is not Literal:
            waiting += children(piece)[::-1]
    return tuple(names)


def terms_of(call: Call) -> list[Formula]:
    """A call's arguments, with each column spread into its rows."""
    return [
        term
        for argument in call.arguments
        for term in (argument.rows if isinstance(argument, Column) else (argument,))
    ]


def has_search(formula: Formula) -> bool:
    if isinstance(formula, Run):
        return formula.interface.algorithm.is_search
    calls = (piece for piece in walk(formula) if isinstance(piece, Call))
    return any(call.algorithm and call.algorithm.is_search for call in calls)
