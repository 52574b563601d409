"""A formula as an engineer would write it: only the parts of it that act."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache

from graphcalc._core.api.branches import Taken, taken
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.tree import (
    ZERO,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    PartCall,
    Unary,
    children,
    map_children,
    reads,
    terms_of,
)
from graphcalc._core.units.dimension import LENGTH, NUMBER, PRESSURE

Views = tuple[CaseView, ...]
_UNLIMITED = {LENGTH: 1e3, PRESSURE: 1e9}
"""In SI. A library writes this much or more where it means "no limit"."""


def value_of(view: CaseView, piece: Formula) -> float | None:
    """None if it is in error."""
    if isinstance(piece, Literal):
        return piece.value.si
    evaluation = view.evaluation
    value = evaluation[piece.name] if isinstance(piece, Name) else evaluation.probe("", piece)
    if isinstance(value, Failure):
        return None
    return float(value) if isinstance(value, float) else value


def is_sentinel(view: CaseView, piece: Formula) -> bool:
    """Whether its size comes from a library's stand-in for "no limit", such as H + 1000 m."""
    waiting = [piece]
    while waiting:
        piece = waiting.pop()
        if not isinstance(piece, Column) and abs(value_of(view, piece) or 0) < 500:
            continue
        match piece:
            case Literal(value=value) if value.dimension in _UNLIMITED:
                if abs(value.si) >= _UNLIMITED[value.dimension]:
                    return True
            case Name(name=name) if name not in view.evaluation.overrides:
                # A part's copy of a cell repeats the user's, or else is the library's default.
                node = view.graph.nodes[name]
                if node.is_from_library or (node.prefix and node.place.keys[:1] == ("tables",)):
                    waiting.append(view.evaluation.formula(name))
            case Call(function="if", arguments=(test, then, otherwise)):
                waiting.append(then if value_of(view, test) else otherwise)
            case Call(function="min" | "max"):
                result = value_of(view, piece)
                waiting += (term for term in terms_of(piece) if value_of(view, term) == result)
            case Binary("/", left, factor) if 1 <= (value_of(view, factor) or 0) <= 2:
                waiting += [left] * (view.dimension_of(factor) is NUMBER)  # A partial factor.
            case Unary() | Binary(operator="+" | "-"):
                waiting += children(piece)
    return False


def is_typed(view: CaseView, name: str) -> bool:
    """Whether the user wrote this value, in the graph's own tables or a part's `with`."""
    node = view.graph.nodes[view.behind(name)]
    is_own = node.is_cell or (node.prefix and node.place.keys[:1] == ("parts",))
    return bool(is_own) and not node.is_from_library


def grouped(views: Iterable[CaseView], key: Callable[[CaseView], Hashable]) -> list[Views]:
    groups: dict[Hashable, list[CaseView]] = {}
    for view in views:
        groups.setdefault(key(view), []).append(view)
    return [tuple(group) for group in groups.values()]


class BranchesDifferError(Exception):
    """The cases take different branches, so each of these groups needs a formula of its own."""

    def __init__(self, groups: list[Views]) -> None:
        self.groups = groups


class Pruner:
    """Leaves out branches not taken, factors of 1, zero terms, and bounds that do not bite.

    A piece goes only if it does nothing in all of the cases, and `is_kept` does not hold for it
    and its value.
    """

    def __init__(self, views: Views, is_kept: Callable[[Formula, float], bool]) -> None:
        self.views, self._is_kept = views, is_kept
        self.tests: list[Formula] = []
        """Those of each `if` that it has gone through."""

    def pruned(self, piece: Formula) -> Formula:
        match piece:
            case Call(function="if", arguments=(test, then, otherwise)):
                if len(groups := grouped(self.views, lambda view: value_of(view, test))) > 1:
                    raise BranchesDifferError(groups)
                if (holds := value_of(self.views[0], test)) is None:
                    return piece
                self.tests.append(test)
                return self.pruned(then if holds else otherwise)
            case Binary(operator="+" | "-") if self.adds_nothing(piece.right, piece):
                return self.pruned(piece.left)
            case Binary(operator="+" | "-") if self.adds_nothing(piece.left, piece):
                right = self.pruned(piece.right)
                return right if piece.operator == "+" else Unary("-", right)
            case Binary(operator="*" | "/" | "^") if self.is_one(piece.right):
                return self.pruned(piece.left)
            case Binary(operator="*") if self.is_one(piece.left):
                return self.pruned(piece.right)
            case Binary("/", Binary("*", load, length), Binary("+", same, _)) if (
                length == same and all(is_sentinel(view, length) for view in self.views)
            ):
                return self.pruned(load)  # A load of endless length does not spread.
            case Call(function="sum"):
                terms = [term for term in terms_of(piece) if not self.is_idle(term, 0)]
                return self.joined(piece, terms or terms_of(piece))
            case Call(function="min" | "max" | "clamp") if None not in self.values(piece):
                return self.chosen(piece)
            case Call(function="abs", arguments=(inner,)):
                if all(value is not None and value >= 0 for value in self.values(inner)):
                    return self.pruned(inner)
        return self.operands(piece)

    def operands(self, piece: Formula) -> Formula:
        """The piece itself stays."""
        return map_children(piece, self.pruned)

    def chosen(self, call: Call) -> Formula:
        """A `min`, `max` or `clamp` without the fixed bounds that it clears."""
        terms, result = terms_of(call), self.values(call)
        kept = [term for term in terms if self.values(term) == result or not self.is_bound(term)]
        if call.function == "clamp" and not (kept == terms[:1] and all(result)):
            return self.operands(call)
        return self.joined(call, kept)

    def joined(self, call: Call, terms: Sequence[Formula]) -> Formula:
        pruned = tuple(map(self.pruned, terms))
        return pruned[0] if len(pruned) == 1 else Call(call.function, pruned)

    def values(self, piece: Formula) -> list[float | None]:
        return [value_of(view, piece) for view in self.views]

    def equals(self, piece: Formula, number: float) -> bool:
        values = () if isinstance(piece, Column) else self.values(piece)
        return {(value, type(value) is bool) for value in values} == {(number, False)}

    def is_idle(self, piece: Formula, number: float) -> bool:
        return self.equals(piece, number) and not self._is_kept(piece, number)

    def is_one(self, piece: Formula) -> bool:
        """A length of 1 m is 1 too, in SI, but it carries a unit."""
        return self.is_idle(piece, 1) and self.views[0].dimension_of(piece) is NUMBER

    def is_bound(self, term: Formula) -> bool:
        is_fixed = isinstance(term, Literal) or self.is_idle(term, 0)
        return is_fixed or all(is_sentinel(view, term) for view in self.views)

    def adds_nothing(self, term: Formula, total: Formula) -> bool:
        return self.is_idle(term, 0)


def reasons(view: CaseView, tests: Iterable[Formula]) -> tuple[Formula, ...]:
    """Comparisons that are true, and that decide these tests."""
    return taken(view, "", Column(tuple(Call("if", (t, ZERO, ZERO)) for t in tests))).because


class Simplifier:
    """The pruned formulas of one case, for a trace.

    A zero that an assumption holds is kept, and so is whatever has been edited. `supposed` are the
    same case under each `otherwise`.
    """

    def __init__(self, view: CaseView, supposed: Sequence[Evaluation] = ()) -> None:
        self._view, self._supposed = view, supposed
        self._plain_zeros: set[str] = set()
        self.simplified = cache(self._simplified)

    def _simplified(self, name: str) -> Taken:
        """The node's formula in force. An equation is left whole, as it is solved whole."""
        view = self._view
        formula = view.evaluation.formula(name)
        if view.is_solved(name):
            return Taken(formula)
        test = view.graph.nodes[name].applies_if
        if test and view.check(name).not_checked:
            return Taken(formula, reasons(view, [test.formula]))
        pruner = Pruner((view,), self._is_kept)
        return Taken(pruner.pruned(formula), reasons(view, pruner.tests))

    def handed_on(self, name: str) -> str | None:
        """The node whose value this one only repeats, once it is simplified."""
        formula = self.simplified(name).formula
        return reads(formula)[0] if isinstance(formula, Name | PartCall) else None

    def is_without_effect(self, name: str) -> bool:
        """Whether an algorithm's input is a zero, a factor of 1, or a switch that is off."""
        node = self._view.graph.nodes[name]
        if node.formula is None or node.bracket or self._is_edited(Name(name)):
            return False
        piece, pruner = self._view.evaluation.formula(name), Pruner((self._view,), self._is_kept)
        return (pruner.is_idle(piece, 0) or pruner.is_one(piece)) and not is_typed(self._view, name)

    def _is_kept(self, piece: Formula, number: float) -> bool:
        if number != 0 or self._is_edited(piece):
            return self._is_edited(piece)
        moved = (other.probe("", piece) for other in self._supposed)
        is_held = any(not isinstance(value, Failure) and value != 0 for value in moved)
        return is_held or self._comes_from_assumed(piece)

    def _is_edited(self, piece: Formula) -> bool:
        view = self._view
        overrides = (view.evaluation.overrides.get(view.behind(read)) for read in reads(piece))
        return any(override and override.origin.is_trial for override in overrides)

    def _comes_from_assumed(self, piece: Formula) -> bool:
        """For an assumption with no `otherwise` to try: whether the zero starts at its value."""
        view = self._view
        waiting, seen = [piece], set[str]()
        while waiting:
            names = list(filter(view.graph.has, reads(waiting.pop())))
            zeros = [name for name in names if view.evaluation[name] == 0]
            if any(self._is_assumed(name) for name in zeros or map(view.behind, names)):
                return True
            new = [name for name in zeros if name not in seen and name not in self._plain_zeros]
            waiting += map(view.evaluation.formula, new)
            seen.update(new)
        self._plain_zeros |= seen
        return False

    def _is_assumed(self, name: str) -> bool:
        view = self._view
        assumed = (view.assumption(each) for each in view.graph.nodes[name].assumes)
        return any(
            found.kind == "field" and not found.otherwise and found.status != "not_applicable"
            for found in assumed
        )
