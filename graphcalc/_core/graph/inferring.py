"""Find the dimensions that a graph asks of readings whose units are not known.

The ordinary checks are run once with a symbol for each such reading. Wherever they would compare
two dimensions, they state an equation instead. The equations are linear in the exponents.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction

from graphcalc._core.errors import Refusal
from graphcalc._core.formula.dimensions import Inference
from graphcalc._core.formula.tree import VARIABLE, Binary, Formula, Name
from graphcalc._core.graph.scope import AlreadyReported
from graphcalc._core.units.dimension import ANY, NUMBER, TRUTH, Dimension
from graphcalc._core.units.systems import System


@dataclass(frozen=True, eq=False)
class _Symbolic(Dimension):
    """A known dimension, times a power of each of some readings' dimensions."""

    known: Dimension
    powers: Mapping[str, Fraction]

    def __mul__(self, other: Dimension) -> Dimension:
        return _times(self, other, 1)

    __rmul__ = __mul__

    def __truediv__(self, other: Dimension) -> Dimension:
        return _times(self, other, -1)

    def __rtruediv__(self, other: Dimension) -> Dimension:
        return _times(other, self, -1)

    def __pow__(self, power: Fraction | int) -> Dimension:
        return _times(NUMBER, self, power)


def symbol(reading: str) -> Dimension:
    return _Symbolic(NUMBER.exponents, NUMBER, {reading: Fraction(1)})


def _split(dimension: Dimension) -> tuple[Dimension, Mapping[str, Fraction]]:
    if isinstance(dimension, _Symbolic):
        return dimension.known, dimension.powers
    return dimension, {}


def _times(left: Dimension, right: Dimension, power: Fraction | int) -> Dimension:
    (first, own), (second, other) = _split(left), _split(right)
    known = first * second**power
    sums = ((name, own.get(name, 0) + power * other.get(name, 0)) for name in {**own, **other})
    powers = {name: Fraction(total) for name, total in sums if total}
    return _Symbolic(known.exponents, known, powers) if powers else known


class Equations:
    """One that contradicts those before it is dropped, and left for the real check to report."""

    def __init__(self) -> None:
        self._solved: dict[str, Dimension] = {}

    def equate(self, left: Dimension, right: Dimension) -> None:
        if {left, right} & {ANY, TRUTH}:
            return
        if isinstance(ratio := self._substituted(left / right), _Symbolic):
            name, power = next(iter(ratio.powers.items()))
            self._solved[name] = symbol(name) / ratio ** (1 / power)
            self._solved = {each: self._substituted(d) for each, d in self._solved.items()}

    def dimension_of(self, reading: str) -> Dimension:
        """Whatever is left open is a plain number, which fits as well as any other."""
        return _split(self._substituted(symbol(reading)))[0]

    def _substituted(self, dimension: Dimension) -> Dimension:
        for name, power in _split(dimension)[1].items():
            if name in self._solved:
                dimension *= (self._solved[name] / symbol(name)) ** power
        return dimension


class _Equating(Inference):
    """It refuses nothing."""

    def __init__(self, dimension_of: Callable[[str], Dimension], equations: Equations) -> None:
        super().__init__(dimension_of)
        self._equations = equations

    def require(self, formula: Formula, wanted: Dimension, user: str) -> Dimension:
        self._equations.equate(self.of(formula), wanted)
        return wanted

    def common(self, formulas: Sequence[Formula], user: str, truth: bool = False) -> Dimension:
        found = [dimension for dimension in map(self.of, formulas) if dimension is not ANY]
        for other in found[1:]:
            self._equations.equate(other, found[0])
        return found[0] if found else ANY

    def _numeric(self, formula: Formula) -> Dimension:
        return self.of(formula)

    def _power(self, formula: Binary) -> Dimension:
        base = self.of(formula.left)
        self.require(formula.right, NUMBER, "a power")
        try:
            return Inference(lambda _: base).of(Binary("^", Name("base"), formula.right))
        except Refusal:  # Only a plain number can be raised to this power.
            self._equations.equate(base, NUMBER)
            return NUMBER


_gathering: ContextVar[Equations | None] = ContextVar("equations", default=None)


@contextmanager
def gathered_equations() -> Iterator[Equations]:
    """A graph that is built inside is not checked, and must not be evaluated."""
    token = _gathering.set(equations := Equations())
    try:
        yield equations
    finally:
        _gathering.reset(token)


def inference_for(
    dimensions: Mapping[str, Dimension], system: System = "SI", variable: Dimension = ANY
) -> Inference:
    """A node with no dimension has had its fault reported. `variable` is that of a curve's."""

    def dimension_of(name: str) -> Dimension:
        if name not in dimensions and name != VARIABLE:
            raise AlreadyReported
        return dimensions.get(name, variable)

    equations = _gathering.get()
    return _Equating(dimension_of, equations) if equations else Inference(dimension_of, system)
