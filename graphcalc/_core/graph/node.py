"""What a graph is made of once its parts are expanded and its names resolved."""

from dataclasses import dataclass, field
from typing import Literal

from graphcalc._core.formula.tree import ZERO, Call, Formula, reads
from graphcalc._core.graph.assumption import Test
from graphcalc._core.graph.distribution import Distribution
from graphcalc._core.model.library import is_library_file
from graphcalc._core.model.origin import Origin
from graphcalc._core.model.source import Place
from graphcalc._core.units.unit import Unit
from graphcalc._core.units.value import Value

Kind = Literal["input", "reading", "formula", "solve", "check", "run"]
"""A run holds an algorithm's results for its outputs to read, and is shown nowhere."""

BOUND_OPERATORS = {"min": ">=", "max": "<=", "above": ">", "below": "<"}
BOUND_WORDS = {"min": "at least", "max": "at most", "above": "more than", "below": "less than"}


@dataclass(frozen=True, slots=True)
class Bound:
    """One end of `limits`. Past it a value is impossible, not merely unlikely."""

    key: str
    formula: Formula
    why: str


@dataclass(frozen=True, slots=True)
class Bracket:
    low: Formula
    high: Formula
    root: str | None


@dataclass(eq=False, slots=True)
class Node:
    name: str
    kind: Kind
    formula: Formula | None
    """The value, formula, equation or comparison. None after a fault, which stops the load."""
    place: Place
    prefix: str = ""
    """The use of a part that the node belongs to, such as 'wall.'."""
    label: str = ""
    source: str = ""
    reference: str = ""
    supports: str = ""
    assumes: tuple[str, ...] = ()
    unit: Unit | None = None
    follows_system: bool = False
    """A part's units are shown in the graph's system; the graph's own stay as written."""
    bound_by_caller: bool = False
    in_call: bool = False
    """It belongs to a part that is called like a function."""
    range: tuple[Value, Value] | None = None
    usual: tuple[Value, Value] | None = None
    """Outside this, a value other than zero is possible but is likelier a slip of units."""
    distribution: Distribution | None = None
    bounds: tuple[Bound, ...] = ()
    bracket: Bracket | None = None
    when: Formula | None = None
    """For a call inside a branch of `if`: the condition under which the branch is taken."""
    applies_if: Test | None = None
    """For a check: while this is false, it is not checked."""
    not_checked: str = ""
    """The reason to give then."""
    only_if: Formula | None = None
    """While this is false the value is zero, and rests on nothing. Its formula holds the test."""
    safety_factor: Formula | None = None
    """For a check: the factor of safety that its comparison already holds."""
    method: tuple[str, ...] = ()
    """For a run: the paragraphs of its part's description."""
    _sources: tuple[str, ...] | None = field(default=None, init=False, repr=False)

    def sources(self) -> tuple[str, ...]:
        """All it reads and assumes. Kept, since each override with a formula wires it again."""
        if self._sources is None:
            self._sources = (*self.formula_reads(), *self.side_reads(), *self.assumes)
        return self._sources

    @property
    def is_cell(self) -> bool:
        """Whether it is written in one of the graph's own tables."""
        return not self.prefix and self.place.keys[:1] == ("tables",) and self.name.count(".") == 2

    @property
    def is_from_library(self) -> bool:
        return bool(self.place.source and is_library_file(self.place.source))

    def gate(self, test: Formula | None) -> None:
        """Give it an `only_if`. The graph keeps its edges, so the test may follow any edit."""
        if test is not None and self.formula is not None:
            self.formula, self.only_if = Call("if", (test, self.formula, ZERO)), test

    def formula_reads(self) -> tuple[str, ...]:
        return reads(self.formula) if self.formula else ()

    def side_reads(self) -> tuple[str, ...]:
        """What its bracket, limits and conditions read."""
        if not (self.bounds or self.bracket or self.when or self.applies_if):
            return ()
        formulas = [bound.formula for bound in self.bounds]
        formulas += [self.bracket.low, self.bracket.high] if self.bracket else []
        formulas += [self.applies_if.formula] if self.applies_if else []
        return reads(*formulas, *([self.when] if self.when else []))


@dataclass(slots=True, eq=False)
class Override:
    name: str
    formula: Formula
    origin: Origin
    place: Place = field(repr=False)
