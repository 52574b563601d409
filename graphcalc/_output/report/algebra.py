"""Small identities that tidy a formula once its names have been put in."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import reduce

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.simplify import value_of
from graphcalc._core.formula.parser import literal
from graphcalc._core.formula.steps import Compiler
from graphcalc._core.formula.tree import (
    ZERO,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    ProfileCall,
    Unary,
    children,
    map_children,
    reads,
    walk,
)
from graphcalc._core.units.unit import NO_UNIT
from graphcalc._core.units.value import Value

ONE = literal(Value(1.0, NO_UNIT))
_MOST_NAMES = 5
_CHOICES = ("min", "max", "clamp", "if")


def constant(number: float) -> Formula:
    """A number with no unit, or a truth."""
    return literal(Value(number if isinstance(number, bool) else float(number), NO_UNIT))


def is_close(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-11)


def tidied(piece: Formula, views: Sequence[CaseView]) -> Formula:
    piece = map_children(piece, lambda inner: tidied(inner, views))
    match piece:
        case Unary(operator="-", operand=Unary(operator="-", operand=inner)):
            return inner
        case Binary(operator="+" | "-", right=Unary(operator="-", operand=inner)):
            piece = Binary("-" if piece.operator == "+" else "+", piece.left, inner)
        case Binary(operator="+" | "-") if piece.right == ZERO:
            return piece.left
        case Binary("+" | "-", _, Binary("*", _, Unary("-", inner)) as term):
            sign = "-" if piece.operator == "+" else "+"
            piece = Binary(sign, piece.left, Binary("*", term.left, inner))
        case Binary(operator="+") if _whole_number(piece.left) and _whole_number(piece.right):
            return constant(_whole_number(piece.left) + _whole_number(piece.right))
        case Binary(operator="+") if _multiple(piece.left)[1] == _multiple(piece.right)[1]:
            (first, alike), (second, _) = _multiple(piece.left), _multiple(piece.right)
            piece = Binary("*", constant(first + second), alike)
        case Binary("*", Unary("-", inner)) if inner == ONE:
            return Unary("-", piece.right)
        case Binary(operator="*") if piece.left == ONE:
            return piece.right
        case Binary(operator="/"):
            shorter = ONE if piece.left == piece.right else _cancelled(piece)
            return _one_of_its_parts(shorter, views) or shorter
        case Binary("*", Name() | Call() as base, other) if base == other:
            piece = Binary("^", base, constant(2))
        case Call(function="min" | "max"):
            piece = _fewest_candidates(piece, views)
    return _one_of_its_parts(piece, views) or piece


def _fewest_candidates(call: Call, views: Sequence[CaseView]) -> Formula:
    """One flat list without repeats. If x governs, a guard made of x alone, as 5 * x, goes."""
    lists = (
        term.arguments if isinstance(term, Call) and term.function == call.function else (term,)
        for term in call.arguments
    )
    terms = tuple(dict.fromkeys(term for each in lists for term in each))
    names = [Name(name) for name in reads(call)]
    if len(names) == 1 and names[0] in terms and not any(isinstance(t, Literal) for t in terms):
        governs = all(value_of(view, names[0]) == value_of(view, call) for view in views)
        terms = (names[0],) if governs else terms
    return terms[0] if len(terms) == 1 else Call(call.function, terms)


def unordered(piece: Formula) -> Hashable:
    """The same for a + b as for b + a."""
    if isinstance(piece, Binary):
        sides = unordered(piece.left), unordered(piece.right)
        return piece.operator, frozenset(sides) if piece.operator in "+*" else sides
    return piece


def is_arithmetic(formula: Formula) -> bool:
    """Whether a calculator can do it: no algorithm comes into it."""
    return not any(
        isinstance(piece, Output | ProfileCall) or (isinstance(piece, Call) and piece.algorithm)
        for piece in walk(formula)
    )


def replaced(formula: Formula, new: Mapping[Formula, Formula]) -> Formula:
    return new.get(formula) or map_children(formula, lambda piece: replaced(piece, new))


def leaves(formula: Formula) -> list[Formula]:
    return [piece for piece in walk(formula) if isinstance(piece, Name | Literal)]


def worked(formula: Formula, values: dict[str, float]) -> float | None:
    step = Compiler({name: slot for slot, name in enumerate(values)}).step(formula)
    try:
        result: float = step(list(values.values()))
    except (ArithmeticError, ValueError):
        return None
    return result


def _whole_number(piece: Formula) -> int:
    """0 for anything else."""
    number = piece.value.si if isinstance(piece, Literal) and not piece.value.unit.text else 0
    return int(number) if 0 < number < 1000 and number == int(number) else 0


def _multiple(piece: Formula) -> tuple[int, Formula]:
    if isinstance(piece, Binary) and piece.operator == "*" and _whole_number(piece.left):
        return _whole_number(piece.left), piece.right
    return 1, piece


def _factors(piece: Formula) -> list[Formula]:
    if isinstance(piece, Binary) and piece.operator == "*":
        return [*_factors(piece.left), *_factors(piece.right)]
    return [piece]


def _cancelled(quotient: Binary) -> Formula:
    """A uniform block's 2 * p * h / 2 is p * h."""
    above, below = _factors(quotient.left), _factors(quotient.right)
    count = len(above) + len(below)
    for factor in [factor for factor in below if not _whole_number(factor)]:
        if factor in above:
            above.remove(factor)
            below.remove(factor)
    top, bottom = (math.prod(filter(None, map(_whole_number, side))) for side in (above, below))
    if (common := math.gcd(top, bottom)) == 1 and len(above) + len(below) == count:
        return quotient
    above, below = (
        [constant(whole)] * (whole > 1) + [factor for factor in side if not _whole_number(factor)]
        for side, whole in ((above, top // common), (below, bottom // common))
    )
    return Binary("/", _product(above), _product(below)) if below else _product(above)


def _product(factors: list[Formula]) -> Formula:
    return reduce(lambda left, right: Binary("*", left, right), factors or [ONE])


def _one_of_its_parts(piece: Formula, views: Sequence[CaseView]) -> Formula | None:
    """Such as the b of a + (b - a), or the x of atan(tan(x)). It must hold for other values too."""
    names = reads(piece)
    if not isinstance(piece, Binary | Call) or len(names) > _MOST_NAMES or not is_arithmetic(piece):
        return None
    first = views[0]
    values = {name: value_of(first, Name(name)) for name in names}
    known = {name: value for name, value in values.items() if type(value) is float and value}
    whole = worked(piece, known) if len(known) == len(names) else None
    if type(whole) is not float:
        return None
    moved = {name: value * (1 - 0.0137 * n) for n, (name, value) in enumerate(known.items(), 1)}
    for inner in [*walk(piece)][:0:-1]:
        if isinstance(inner, Literal | Column) or not is_close(worked(inner, known), whole):
            continue
        # A candidate that governs is no identity: the reader is to see what it was compared with.
        is_choice = any(isinstance(p, Call) and p.function in _CHOICES for p in walk(piece))
        if (
            not is_choice
            and is_close(worked(inner, moved), worked(piece, moved))
            and first.dimension_of(inner) is first.dimension_of(piece)
            and all(is_close(value_of(view, inner), value_of(view, piece)) for view in views)
        ):
            return inner
    return None


def names_in(*formulas: Formula) -> Iterator[str]:
    """Each name, as often as it is written."""
    pieces = (piece for formula in formulas for piece in walk(formula))
    return (reads(piece)[0] for piece in pieces if isinstance(piece, Name | Output | ProfileCall))


def signed_terms(formula: Formula) -> Iterator[Formula]:
    """What it adds or takes away."""
    match formula:
        case Binary(operator="+" | "-") | Unary(operator="-") | Call(function="sum"):
            for inner in children(formula):
                yield from signed_terms(inner)
        case _:
            yield formula


def is_signed_sum(formula: Formula) -> bool:
    return all(isinstance(term, Name) for term in signed_terms(formula))
