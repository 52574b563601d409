"""Only what acts: a step's formula for the cases that agree, and what an algorithm is given."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from graphcalc._core.api.branches import taken
from graphcalc._core.api.simplify import (
    BranchesDifferError,
    Pruner,
    Views,
    grouped,
    is_sentinel,
    is_typed,
    value_of,
)
from graphcalc._core.formula.tree import (
    ZERO,
    Binary,
    Call,
    Formula,
    Literal,
    Name,
    Output,
    PartCall,
    Run,
    Unary,
    map_children,
    reads,
    terms_of,
)
from graphcalc._core.units.dimension import LENGTH
from graphcalc._output.report.algebra import ONE, constant, is_close

_ENDS = ({"top", "bottom"}, {"start", "end"})


@dataclass(frozen=True)
class StepForm:
    """How a step is worked in some of the cases."""

    views: Views
    formula: Formula
    because: tuple[Formula, ...] = ()
    """The tests that chose its branches."""
    rivals: tuple[Formula, ...] = ()
    """Candidates of a `min` or `max` that govern in none of these cases, and are not worked."""


def read_by(forms: Iterable[StepForm]) -> tuple[str, ...]:
    """The names in their tests and their formulas."""
    return reads(*(piece for form in forms for piece in (*form.because, form.formula)))


@dataclass(frozen=True)
class PruningRules:
    named: Collection[str]
    """These get a line of their own, even if they only repeat another."""
    kept: Collection[str]
    """These stay in a formula, even as a zero or a factor of 1."""
    own: Collection[str]
    """The user wrote these formulas, so their zeros are worked out and their tests are shown."""
    cells: Collection[str] = ()
    """These are in tables of rows. They keep their zeros, so that the rows share one formula."""
    worth_showing: Callable[[Sequence[Formula]], list[Formula]] = lambda _: []
    """Of the candidates that do not govern, those to work out all the same."""


def pruned_forms(name: str, views: Views, rules: PruningRules) -> list[StepForm]:
    """One form for each group of cases that takes the same branches."""
    forms, waiting = [], grouped(views, lambda view: view.evaluation.formula(name))
    while waiting:
        try:
            forms.append(_SheetPruner(name, waiting.pop(0), rules).form())
        except BranchesDifferError as parted:
            waiting += parted.groups
    return sorted(forms, key=lambda form: views.index(form.views[0]))


class _SheetPruner(Pruner):
    """It also writes 0 or 1 for what comes to that, and drops candidates that do not govern."""

    def __init__(self, name: str, views: Views, rules: PruningRules) -> None:
        super().__init__(views, self._stays)
        self._name, self._rules = name, rules
        self._rivals: list[Formula] = []

    def form(self) -> StepForm:
        name, first = self._name, self.views[0]
        whole = first.evaluation.formula(name)
        if isinstance(whole, Literal | Output):
            return StepForm(self.views, whole)
        is_equation = first.graph.nodes[name].kind == "check" or first.is_solved(name)
        is_spelt_out = name in self._rules.own or name in first.evaluation.overrides
        values = set(self.values(Name(name)))
        if is_equation and isinstance(whole, Binary):
            formula = self.operands(whole)
        elif name not in self._rules.named and [*map(type, values)] == [bool]:
            formula = constant(values == {True})
        else:
            is_nil = not is_spelt_out and self.equals(Name(name), 0) and not self._is_held(whole)
            formula = ZERO if is_nil else self.pruned(whole)
        because = taken(first, name, whole).because if is_spelt_out else ()
        return StepForm(self.views, formula, because, tuple(self._rivals))

    def pruned(self, piece: Formula) -> Formula:
        return Name(piece.result) if isinstance(piece, PartCall) else super().pruned(piece)

    def operands(self, piece: Formula) -> Formula:
        if isinstance(piece, Binary) and piece.operator in "*/" and self.equals(piece, 0):
            return super().operands(piece)
        return map_children(piece, self._operand)

    def _operand(self, piece: Formula) -> Formula:
        if self.is_idle(piece, 0):
            return ZERO
        is_given = isinstance(piece, Name) and "." not in piece.name
        return ONE if not is_given and self.is_one(piece) else self.pruned(piece)

    def joined(self, call: Call, terms: Sequence[Formula]) -> Formula:
        is_nil = all(self.is_idle(term, 0) for term in terms)
        return ZERO if is_nil and call.function == "sum" else super().joined(call, terms)

    def chosen(self, call: Call) -> Formula:
        terms, results = terms_of(call), self.values(call)
        wins = [
            {case for case, value in enumerate(self.values(term)) if is_close(value, results[case])}
            for term in terms
        ]
        # Of candidates that tie, the first that governs in most cases stands for all,
        # or the one that an assumption would move.
        winners, covered = [], set[int]()
        holds = [any(self._is_held(Name(read)) for read in reads(term)) for term in terms]
        for index in sorted(range(len(terms)), key=lambda i: (-len(wins[i]), not holds[i])):
            if wins[index] - covered:
                winners.append(index)
                covered |= wins[index]
        if len(covered) < len(results) or (call.function == "clamp" and len(winners) > 1):
            return self.operands(call)
        is_level = call.function == "clamp" or self._is_level(call, terms[winners[0]])
        rivals = [
            term
            for index, term in enumerate([] if is_level else terms)
            if index not in winners and len(wins[index]) < len(results) and not self.is_bound(term)
        ]
        shown = self._rules.worth_showing(rivals) if rivals else []
        self._rivals += [taken(self.views[0], "", r).formula for r in rivals if r not in shown]
        return self.joined(call, [t for i, t in enumerate(terms) if i in winners or t in shown])

    def _is_level(self, call: Call, winner: Formula) -> bool:
        """A part cuts its layers at the water or the toe, and a hand sheet just takes the level."""
        return (
            self._name not in self._rules.named
            and isinstance(winner, Name | Literal | Unary | Call)
            and self.views[0].dimension_of(call) is LENGTH
        )

    def adds_nothing(self, term: Formula, total: Formula) -> bool:
        """It is zero, or only the last digits of a float keep it from being so."""
        if self.equals(term, 0) or self._repeats(term, self._rules.cells):
            return self.is_idle(term, 0)
        pairs = zip(self.values(term), self.values(total), strict=True)
        return all(a is not None and b is not None and abs(a) <= 1e-13 * abs(b) for a, b in pairs)

    def _stays(self, piece: Formula, number: float) -> bool:
        # In the user's own formula, a bracket that happens to come to 1 or 0 is worth showing.
        is_own = self._name in self._rules.own and not isinstance(piece, Name | Literal)
        is_by_chance = is_own and not any(self.equals(Name(read), 0) for read in reads(piece))
        if is_by_chance or isinstance(piece, Name):
            return is_by_chance or self._is_held(piece)
        names = reads(piece) if self._rules.cells else ()
        return bool(names) and all(self._repeats(Name(n), self._rules.cells) for n in names)

    def _is_held(self, piece: Formula) -> bool:
        return self._repeats(piece, self._rules.kept)

    def _repeats(self, piece: Formula, names: Collection[str]) -> bool:
        while isinstance(piece, Name) and piece.name not in names:
            piece = self.views[0].evaluation.formula(piece.name)
        return isinstance(piece, Name)


@dataclass(frozen=True)
class RunInput:
    """A plain input, or one cell of a table."""

    node: str
    table: str = ""
    row: str = ""
    column: str = ""


def given_to(run: str, views: Views) -> list[RunInput]:
    """An algorithm's inputs without the zeros, and without rows of no size or load."""
    formula = views[0].evaluation.formula(run)
    assert isinstance(formula, Run)
    names = iter(argument.name for argument in formula.arguments if isinstance(argument, Name))
    plain: list[RunInput] = []
    tables: dict[str, dict[int, list[RunInput]]] = {}
    for argument in formula.interface.arguments:
        for index in range(argument.rows):
            node = next(names)
            if argument.column is None:
                plain.append(RunInput(node, column=argument.name))
            else:
                row = node.split(".")[-2] if "." in node else str(index + 1)
                cell = RunInput(node, argument.name, row, argument.column)
                tables.setdefault(argument.name, {}).setdefault(index, []).append(cell)
    cells = [cell for rows in tables.values() for cell in _acting([*rows.values()], views)]
    return [*_acting_values(plain, views), *cells]


def _acting_values(plain: list[RunInput], views: Views) -> Iterator[RunInput]:
    """With a `seam_thickness` of zero there is no seam, so its `y_seam` goes too."""
    words = {each: each.column.split("_") for each in plain}
    absent = {w[0] for each, w in words.items() if w[1:] == ["thickness"] and _is_zero(each, views)}
    acting = (each for each in plain if not _is_idle(each, views) or is_typed(views[0], each.node))
    return (each for each in acting if absent.isdisjoint(words[each]))


def _acting(rows: list[list[RunInput]], views: Views) -> Iterator[RunInput]:
    rows = [row for row in rows if not _is_empty(row, views)]
    # A line may pass through one point several times.
    if all(views[0].graph.dimensions[cell.node] is LENGTH for row in rows for cell in row):
        points = groupby(rows, lambda row: [value_of(v, Name(c.node)) for c in row for v in views])
        rows = [next(same) for _, same in points] if rows and rows[0][0].column == "x" else rows
    used = {cell.column for row in rows for cell in row if not _is_idle(cell, views)}
    return (cell for row in rows for cell in row if cell.column in used)


def _is_empty(row: list[RunInput], views: Views) -> bool:
    lengths = [cell for cell in row if views[0].graph.dimensions[cell.node] is LENGTH]
    others = [cell for cell in row if cell not in lengths]
    if others and all(_is_zero(cell, views) for cell in others):
        return True
    # Only if those two are all its lengths: a line load has no top or bottom, but has a place.
    is_span = {cell.column.rpartition("_")[2] for cell in lengths} in _ENDS and len(lengths) == 2
    return is_span and all(len({v.evaluation[c.node] for c in lengths}) == 1 for v in views)


def is_unlimited(given: RunInput, views: Views) -> bool:
    is_length = views[0].graph.dimensions[given.node] is LENGTH
    return is_length and all(is_sentinel(view, Name(given.node)) for view in views)


def _is_idle(given: RunInput, views: Views) -> bool:
    return _is_zero(given, views) or is_unlimited(given, views)


def _is_zero(given: RunInput, views: Views) -> bool:
    return all(value_of(view, Name(given.node)) == 0 for view in views)
