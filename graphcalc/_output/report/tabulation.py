"""A table of rows on the sheet: each column's formula once, for the row i, and then its values."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.formula.tree import (
    ZERO,
    Call,
    Formula,
    Literal,
    Name,
    Output,
    map_children,
    reads,
    walk,
)
from graphcalc._core.units.systems import customary
from graphcalc._output.report import algebra
from graphcalc._output.report.content import Block, Line, Maths, TableBlock, WorkedLine, line, words
from graphcalc._output.report.labels import spaced
from graphcalc._output.report.marking import prose
from graphcalc._output.report.maths import EQUALS, unit_text
from graphcalc._output.report.notation import COLUMNS_ACROSS, SheetNotation
from graphcalc._output.report.rows import FEWEST_ROWS, Cells, RowTable
from graphcalc._output.report.selection import SheetStep
from graphcalc._output.report.symbols import ANY_ROW, ROWS_NEAR, generic

_MOST_VARIANTS = 2


class _PrintedColumn(NamedTuple):
    name: str
    unit: str
    cells: Callable[[CaseView], Mapping[str, Line]]
    """By row."""


class Tabulation:
    """Besides its steps, it has a column for each argument that varies and each sum of its rows."""

    def __init__(
        self, notation: SheetNotation, table: RowTable, mark: Callable[[SheetStep], str]
    ) -> None:
        self._notation, self._table, self._mark = notation, table, mark
        self._steps = {step.name: step for step in notation.steps if step.name in table.places}
        self._columns: list[_PrintedColumn] = []
        self._arguments: dict[tuple[tuple[str, Formula], ...], Name] = {}
        self.totals: dict[Formula, Formula] = {}
        """Each sum, least or greatest over its rows, and how it is written for the row i."""
        self._lines = [each for cells in table.columns for each in self._formulas(cells)]
        for step in notation.steps:
            calls = (p for form in step.forms for p in walk(form.formula) if isinstance(p, Call))
            self._lines += (each for call in calls for each in self._total(step, call))

    def blocks(self) -> Iterator[WorkedLine | Block]:
        """Cases with the same values share a table."""
        yield from self._lines
        notation, size = self._notation, len(self._columns)
        count = -(-size // COLUMNS_ACROSS)
        for part in range(count):
            columns = self._columns[part * size // count : (part + 1) * size // count]
            headings = [line(notation.symbol(c.name), words(c.unit, "quiet")) for c in columns]
            alike: dict[tuple[tuple[Line, ...], ...], list[str]] = {}
            for view in notation.chosen.views:
                cells = [column.cells(view) for column in columns]
                body = (
                    (self._key(view, row), *(each.get(row, ()) for each in cells))
                    for row in self._table.rows
                    if any(row in each for each in cells)
                )
                alike.setdefault(tuple(body), []).append(view.case or "")
            for rows, cases in alike.items():
                corner = line("i", words(", ".join(cases), "quiet"))
                if rows:
                    yield TableBlock((corner, *headings), rows, (0,) * (len(columns) + 1))

    def _key(self, view: CaseView, row: str) -> Line:
        names = (cells[row] for cells in self._table.columns if row in cells)
        used = (name for name in names if view in self._steps[name].views)
        warnings = (w for name in used for w in self._notation.warnings(name, (view,)))
        return line(spaced(row), *dict.fromkeys(warnings))

    def _used(self, cells: Cells, view: CaseView) -> Cells:
        return {row: name for row, name in cells.items() if view in self._steps[name].views}

    def _formulas(self, cells: Cells) -> Iterator[WorkedLine]:
        notation, first = self._notation, self._steps[next(iter(cells.values()))]
        name, runs = generic(first.name, ANY_ROW), dict[int, None]()
        shapes: dict[Formula | None, list[str]] = {}
        outlines: dict[Formula, dict[str, Formula]] = {}
        for row, step in cells.items():
            if isinstance(formula := self._steps[step].forms[0].formula, Output):
                shapes.setdefault(None, []).append(row)
                runs[notation.lines[formula.run]] = None
            else:
                outlines.setdefault(_with_leaves(formula, lambda: ZERO), {})[row] = formula
        for formulas in outlines.values():
            for row, shape in self._shapes(cells, formulas).items():
                shapes.setdefault(shape, []).append(row)

        def values(view: CaseView) -> dict[str, Line]:
            return {row: notation.value(view, n) for row, n in self._used(cells, view).items()}

        self._columns.append(_PrintedColumn(name, notation.unit(first.name), values))
        origin = words(f"from line {', '.join(map(str, runs))}", "quiet")
        for index, (each, rows) in enumerate(sorted(shapes.items(), key=lambda s: -len(s[1]))):
            working = self._defined(name, each) if each else line(notation.symbol(name), origin)
            if index:
                only = words(f"for i = {', '.join(map(spaced, rows))}", "quiet")
                yield WorkedLine("", (), (*working, only))
            else:
                label = line(notation.labels.in_table(first.title, next(iter(cells))))
                number = str(notation.lines[first.name])
                yield WorkedLine(number, label, working, reference=self._mark(first))

    def _defined(self, name: str, shape: Formula) -> Line:
        notation = self._notation
        return line(Maths((*notation.symbols(name).row, EQUALS, *notation.formula(shape))))

    def _shapes(self, cells: Cells, formulas: Mapping[str, Formula]) -> dict[str, Formula]:
        """Of formulas that differ only in their names and numbers. If many do, one serves all."""
        shapes = {row: self._for_any_row(formula, row) for row, formula in formulas.items()}
        if len(set(shapes.values())) <= _MOST_VARIANTS or 2 * len(shapes) < len(self._table.rows):
            return shapes
        as_written = zip(*map(algebra.leaves, formulas.values()), strict=True)
        in_shapes = zip(*map(algebra.leaves, shapes.values()), strict=True)
        leaves = (
            alike[0]
            if len(set(alike)) == 1
            else self._argument(cells, dict(zip(formulas, given, strict=True)))
            for alike, given in zip(in_shapes, as_written, strict=True)
        )
        return dict.fromkeys(shapes, _with_leaves(next(iter(shapes.values())), leaves.__next__))

    def _argument(self, cells: Cells, given: Mapping[str, Formula]) -> Name:
        notation, key = self._notation, tuple(given.items())

        def values(view: CaseView) -> dict[str, Line]:
            used = self._used(cells, view)
            return {row: notation.given(view, leaf) for row, leaf in given.items() if row in used}

        if key not in self._arguments:
            head = next((notation.symbols(name).head for name in reads(*given.values())), "k")
            self._arguments[key] = Name(notation.symbols.new_column(head))
            self._columns.append(_PrintedColumn(self._arguments[key].name, "", values))
        return self._arguments[key]

    def _for_any_row(self, formula: Formula, row: str) -> Formula:
        symbols, rows = self._notation.symbols, self._table.rows
        near = ((rows.index(row) + offset, key) for offset, key in ROWS_NEAR.items())
        keys = {rows[at]: key for at, key in near if 0 <= at < len(rows)}
        moved: dict[Formula, Formula] = {
            Name(name): Name(generic(symbols.first_in_column(name), keys[symbols.row_of(name)]))
            for name in reads(formula)
            if symbols.row_of(name) in keys
        }
        return algebra.replaced(formula, moved)

    def _total(self, step: SheetStep, call: Call) -> Iterator[WorkedLine]:
        """If the call has one term for each row, all alike. A term with working gets a column."""
        notation, places, terms = self._notation, self._table.places, call.arguments
        if call.function not in ("sum", "min", "max") or len(terms) < FEWEST_ROWS:
            return
        cells = [next((places[n] for n in reads(term) if n in places), None) for term in terms]
        rows = [cell[1] for cell in cells if cell]
        if None in cells or sorted(rows) != sorted(self._table.columns[(cells[0] or (0,))[0]]):
            return
        shape, *others = set(map(self._for_any_row, terms, rows))
        if others or call in self.totals:
            return
        last = max(notation.lines[name] for name in places)
        is_ready = all(notation.lines.get(name, 0) <= last for name in reads(call))
        is_ready = is_ready and len(step.forms) == 1 and algebra.is_arithmetic(call)
        if call.function == "sum" and is_ready and not isinstance(shape, Name):
            dimension, unit = step.views[0].dimension_of(call), notation.numbers.unit(step.name)
            is_like_step = dimension is unit.dimension
            unit = unit if is_like_step else customary(dimension, step.views[0].system)
            head = notation.symbols(step.name).head if is_like_step else "S"
            name = notation.symbols.new_column(head)

            def values(view: CaseView) -> dict[str, Line]:
                is_worked = view in step.views
                texts = notation.numbers.terms(view, step, call, unit) if is_worked else None
                return {
                    row: line(notation.marked(prose(text), view, reads(term)))
                    for row, term, text in zip(rows, terms, texts or (), strict=False)
                }

            self._columns.append(_PrintedColumn(name, unit_text(unit.text), values))
            label = line(f"Term of the sum in line {notation.lines[step.name]}")
            yield WorkedLine("", label, self._defined(name, shape))
            shape = Name(name)
        self.totals[call] = Call("Σ" if call.function == "sum" else call.function, (shape,))


def _with_leaves(formula: Formula, leaf: Callable[[], Formula]) -> Formula:
    if isinstance(formula, Name | Literal):
        return leaf()
    return map_children(formula, partial(_with_leaves, leaf=leaf))
