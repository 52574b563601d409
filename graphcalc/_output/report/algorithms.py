"""A search or other algorithm on the sheet: its method, and its inputs as tables."""

import re
from collections.abc import Iterator
from itertools import groupby

from graphcalc._core.api.simplify import Views, value_of
from graphcalc._core.formula.tree import Column, Formula, Name, Output, Run, reads
from graphcalc._core.units.display import show_number
from graphcalc._output.report import marking
from graphcalc._output.report.content import (
    Block,
    Line,
    Maths,
    TableBlock,
    WorkedLine,
    line,
    paragraph,
    words,
)
from graphcalc._output.report.labels import spaced
from graphcalc._output.report.maths import EQUALS, unit_text
from graphcalc._output.report.notation import SheetNotation
from graphcalc._output.report.pruning import RunInput, given_to, is_unlimited
from graphcalc._output.report.selection import SheetStep
from graphcalc._output.report.symbols import ANY_ROW, generic

RunInputs = dict[str, dict[RunInput, Formula]]
"""The cells of each table, and under "" the plain inputs."""


class AlgorithmWriter:
    """Writes each algorithm's inputs, without what an earlier one was given."""

    def __init__(self, notation: SheetNotation) -> None:
        self._notation, self._chosen = notation, notation.chosen
        self._earlier: dict[int, RunInputs] = {}
        """The inputs of each run that has been written, by its line."""
        self._said: set[str] = set()
        nodes = self._chosen.nodes.values()
        self._outputs = {n.name: n.formula for n in nodes if isinstance(n.formula, Output)}

    def written(self, step: SheetStep) -> tuple[Line, list[WorkedLine | Block]]:
        """The words on its line, and what follows it: any result, the method and the inputs."""
        inputs, sources = self._inputs(step), dict[int, list[str]]()
        new = dict(inputs)
        for name, cells in inputs.items():
            if found := self._shown_before(step, name, cells):
                number, new[name] = found
                sources.setdefault(number, []).append(spaced(name) or "other values")
        self._earlier[self._notation.lines[step.name]] = inputs
        blocks = [self._block(name, cells, step) for name, cells in new.items() if cells]
        told = [f"{', '.join(sorted(names))} as for line {n}" for n, names in sources.items()]
        if [*map(len, sources.values())] == [len(inputs)]:
            told = [f"as for line {min(sources)}"]
        case = f", with the values of {self._notation.lead_of(step.views).case}"
        told += [f"{'and those ' * bool(told)}below{case * (len(step.views) > 1)}"] * bool(blocks)
        how = "By search." if step.is_search else "By algorithm."
        summary = line(how, f"Inputs: {'; '.join(told)}." if told else None)
        restated = self._restated(step) if step.is_search else ()
        return summary, [*restated, *self._method(step, inputs), *blocks]

    def _shown_before(
        self, step: SheetStep, name: str, cells: dict[RunInput, Formula]
    ) -> tuple[int, dict[RunInput, Formula]] | None:
        """The line that shows most of a table or of the plain inputs, and what it lacks.

        A table may only gain rows, as when a stage is added. A plain input may also change.
        """
        run = step.views[0].evaluation.formula(step.name)
        assert isinstance(run, Run)
        arguments = (a for a in run.interface.arguments if name == a.name * bool(a.column))
        takes = {argument.column or argument.name for argument in arguments}
        mine, fitting = {(cell.row, cell.column) for cell in cells}, []
        for number, inputs in self._earlier.items():
            earlier = inputs.get(name, {}).items()
            old = {(cell.row, cell.column): f for cell, f in earlier if cell.column in takes}
            rest = {cell: f for cell, f in cells.items() if old.get((cell.row, cell.column)) != f}
            if name:
                fits = {row for row, _ in old}.isdisjoint(cell.row for cell in rest)
            else:
                fits = 2 * len(rest) < len(cells) - 1
            if old and fits and old.keys() <= mine:
                fitting.append((number, rest))
        return min(fitting, key=lambda found: len(found[1]), default=None)

    def _restated(self, search: SheetStep) -> Iterator[WorkedLine]:
        """What a search found in the user's terms, such as a circle's radius, if no line has it.

        These are the outputs of any algorithm that is given only what the search had and found.
        """
        notation, view = self._notation, search.views[0]

        def sources(run: str) -> set[str]:
            return set(map(view.behind, reads(view.evaluation.formula(run))))

        outputs = {name: f.run for name, f in self._outputs.items() if name in view.graph.nodes}
        had, unshown = sources(search.name), {*outputs.values()} - notation.lines.keys()
        runs = {run for run in unshown if {*map(outputs.get, sources(run) - had)} == {search.name}}
        origin = words(f"from line {notation.lines[search.name]}", "quiet")
        for name in (name for name, run in outputs.items() if run in runs):
            label, values = line(notation.labels.own(name)), notation.values(name, search.views)
            working = line(origin, notation.warnings(name, search.views))
            yield WorkedLine("", label, working, values, notation.unit(name))

    def _method(self, step: SheetStep, inputs: RunInputs) -> Iterator[Block]:
        """Of its description: the start, and paragraphs on inputs in use or outputs not zero."""
        acting = {given.column for cells in inputs.values() for given in cells}
        said = []
        outputs = {f.key.name: n for n, f in self._outputs.items() if f.run == step.name}
        for index, text in enumerate(self._chosen.nodes[step.name].method):
            about = re.match(r"`(\w+)`:", text)
            if about and (output := outputs.get(about[1])):
                cases = [view.case or "" for view in step.views if value_of(view, Name(output))]
                only = f" ({', '.join(cases)} only)" * (len(cases) < len(step.views))
                said += [text[about.end() :] + only] * bool(cases)
            elif text not in self._said and (about[1] in acting if about else text and not index):
                self._said.add(text)
                said.append(text[about.end() if about else 0 :].replace("`", ""))
        if said:
            yield paragraph(words("Method.", "bold"), *said)

    def _inputs(self, step: SheetStep) -> RunInputs:
        values = step.forms[0].formula
        assert isinstance(values, Column)
        found: RunInputs = {}
        every = given_to(step.name, self._chosen.holders(step.name))
        known = {*self._notation.lines, *self._chosen.given}
        for given, formula in zip(every, values.rows, strict=True):
            if known.issuperset(reads(formula)):
                found.setdefault(given.table, {})[given] = formula
        return found

    def _plain(self, given: RunInput, formula: Formula, views: Views) -> Line:
        label = self._notation.labels.own(given.node)
        if all(value_of(view, Name(given.node)) is True for view in views):
            return line(f"{label}.")
        unit = self._unit(given, views)
        return line(f"{label}:", *self._cell(given, formula, views, f" {unit}.".replace(" .", ".")))

    def _block(self, name: str, cells: dict[RunInput, Formula], run: SheetStep) -> Block:
        """A table of inputs, or a paragraph of the plain ones."""
        views = run.views
        if not name:
            return paragraph(*(self._plain(*each, views) for each in cells.items()))
        columns = {given.column: self._unit(given, views) for given in cells}
        rows: dict[str, list[Line]] = {}
        for row, group in groupby(cells.items(), lambda cell: cell[0].row):
            inside = list(group)
            if all(any_row := [self._for_any_row(run, formula) for _, formula in inside]):
                rows[str(any_row)] = [line("each i"), *any_row]
            else:
                rows[row] = [line(spaced(row)), *(self._cell(*cell, views) for cell in inside)]
        units = {column: f"({unit})" * bool(unit) for column, unit in columns.items()}
        headings = [line(spaced(column), words(unit, "quiet")) for column, unit in units.items()]
        corner = line(spaced(name).capitalize())
        return TableBlock([corner, *headings], [*rows.values()], [0] * (len(columns) + 1))

    def _for_any_row(self, run: SheetStep, formula: Formula) -> Line:
        """The symbol of a column of a table of rows, if the run is given all of it."""
        chosen, name = self._chosen, formula.name if isinstance(formula, Name) else ""
        if table := chosen.tables.get(name):
            column = table.columns[table.places[name][0]].values()
            if set(column) <= set(map(chosen.shown_as, chosen.nodes[run.name].formula_reads())):
                return line(self._notation.symbol(generic(next(iter(column)), ANY_ROW)))
        return ()

    def _unit(self, given: RunInput, views: Views) -> str:
        return unit_text(views[0].unit(given.node).text)

    def _cell(self, given: RunInput, formula: Formula, views: Views, end: str = "") -> Line:
        """Its symbol, and its value in the case whose numbers are written in."""
        notation, view = self._notation, self._notation.lead_of(views)
        text, value = view.shown(given.node), value_of(view, Name(given.node))
        if is_unlimited(given, views):
            return line("no limit")
        if type(value) is float:
            is_noise = any(notation.numbers.is_noise(view, name) for name in reads(formula))
            text = show_number(0 if is_noise else view.unit(given.node).from_si(value))
        number = notation.marked(marking.prose(text + end), view, [given.node])
        symbol = Maths((*notation.formula(formula), EQUALS), True) if reads(formula) else None
        return line(symbol, words("ERROR", "alarm") if view.error(given.node) else number)
