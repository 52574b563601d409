"""The sheets that follow the summary: the inputs, the assumptions and the outline."""

from collections.abc import Sequence

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.graph.assumption import Assumption
from graphcalc._core.graph.node import Node
from graphcalc._core.graph.outline import OutlineStep
from graphcalc._core.readings.series import RATE
from graphcalc._output.views.exclusions import exclusion_text
from graphcalc._output.views.summary import NOT_CHECKED_HERE
from graphcalc._output.workbook.book import Live, Tab, TabCell
from graphcalc._output.workbook.standing import STATUSES, StandingCells, worded
from graphcalc._output.workbook.states import StateCells
from graphcalc._output.workbook.steps import StepLines, limits_text
from graphcalc._output.workbook.units import converted

_WIDTHS = (52, 24, 13, 13, 13, 13, 13, 13, 13, 13, 13)
_NOTE = 6
_GROUPS = ("Facts about the site", NOT_CHECKED_HERE, "Limits of the methods")


class InputsPage:
    """Single values, tables and readings, in the units typed."""

    def __init__(self, calc: Calculation, states: StateCells) -> None:
        self._calc, self._states, self._steps = calc, states, states.steps
        self._nodes, self._doubted = states.steps.nodes, states.standing.doubted
        self.page = page = Tab("Inputs", _WIDTHS)
        page.add_text("Inputs", "title")
        page.add_text("Type over any yellow cell, in the unit shown. Every case follows.")
        nodes = self._nodes
        own = (name for name, node in nodes.items() if self._is_input(name, node))
        singles = [name for name in own if not (nodes[name].is_cell or name in self._doubted)]
        for table, rows in nodes.tables.items():
            self._table(table, rows)
        if singles:
            self._heading("Values", "Standing")
        # What the file itself gives comes before the library's defaults.
        for name in sorted(singles, key=lambda name: nodes[name].is_from_library):
            self._single(name, TabCell(states.of(name)))
        if self._doubted:
            self._heading("Readings: the latest of each. One in doubt confirms nothing", "In doubt")
        for name, doubted in self._doubted.items():
            self._single(name, doubted)

    def _is_input(self, name: str, node: Node) -> bool:
        is_cell = node.place.keys[:1] == ("tables",)
        return name in self._steps.inputs or (not node.prefix and (node.kind == "input" or is_cell))

    def _heading(self, title: str, fifth: str) -> None:
        self.page.add()
        self.page.add_text(title, "section")
        note = TabCell("Source, limits and notes", "head", span=_NOTE)
        self.page.add("Quantity", "Name", "Value", "Unit", fifth, note, style="head")

    def _value(self, name: str) -> tuple[TabCell, str]:
        """Its cell and unit. One that is computed, or set by every case, is only shown here."""
        if name in self._steps.inputs:
            entry, unit = self._steps.inputs[name]
            return entry, unit.text
        nodes, line = self._nodes, self._steps.line(name)
        shown = converted(line.ref, nodes.unit(name), nodes.shown_unit(name))
        return TabCell(Live(shown), "number"), nodes.shown_unit(name).text

    def _single(self, name: str, fifth: TabCell) -> None:
        value, unit = self._value(name)
        note = TabCell(self._notes(name), "quiet", span=_NOTE)
        self.page.add(self._nodes.label(name), TabCell(name, "quiet"), value, unit, fifth, note)

    def _notes(self, name: str) -> str:
        node, view = self._nodes[name], self._nodes.having(name)[0]
        notes = [node.source, limits_text(node.bounds)]
        override = view.evaluation.overrides.get(name)
        if override and override.origin.is_trial and node.formula and node.kind != "reading":
            notes.append(f"SET BY {override.origin}: the file has {print_formula(node.formula)}")
        if name in self._steps.constants:
            notes.append("a case sets its own value, on the sheet Constants")
        if name in self._steps.working:
            notes.append(f"computed as {self._steps.working[name].words}")
        if name in self._doubted:
            found, reading = view.evaluation.observed[name], name.removesuffix(RATE)
            file = self._calc.readings()[reading].file
            notes += [file, found.origin, found.absence, found.doubt and f"it {found.doubt}"]
        return "; ".join(filter(None, notes))

    def _table(self, table: str, rows: dict[str, dict[str, str]]) -> None:
        page = self.page
        page.add()
        page.add_text(f"Table: {table}", "section")
        values = {name: self._value(name) for cells in rows.values() for name in cells.values()}
        # A column typed in two units is two columns, so that no cell is read in the wrong one.
        columns = {
            (column, values[name][1]): None
            for cells in rows.values()
            for column, name in cells.items()
        }
        heads = [f"{column}\n({unit})" if unit else column for column, unit in columns]
        page.add("Row", "Standing", *heads, style="head")
        page.widths = [*page.widths, *[13] * (len(heads) + 2 - len(page.widths))]
        for row, cells in rows.items():
            found = {(column, values[name][1]): values[name][0] for column, name in cells.items()}
            standing = self._states.of_several(list(cells.values()))
            page.add(row, standing, *(found.get(column, TabCell()) for column in columns))
        for name in values:
            if notes := self._notes(name):
                page.add_text(f"{name.partition('.')[2].replace('.', ', ')}: {notes}")


def _group(assumption: Assumption) -> str:
    return _GROUPS[1 if assumption.is_exclusion else 2 if assumption.kind == "limit" else 0]


def assumptions_page(steps: StepLines, standing: StandingCells) -> tuple[Tab, dict[str, TabCell]]:
    """With the cell that gives each one's status, after its tests."""
    book, nodes, statuses = steps.book, steps.nodes, dict[str, TabCell]()
    page = Tab("Assumptions", (34, 56, 13, 16, 40, 64), frozen="B4")
    page.add_text("Assumptions", "title")
    page.add_text(
        "Choose a status in a yellow cell, and all that rests on it is marked. No number changes. "
        "A test may confirm or worsen a status, but never clears one that is doubtful or violated."
    )
    page.add("Name", "Statement", "Recorded", "Status", "Test", "Evidence and action", style="head")
    for title in _GROUPS:
        members = [a for a in standing.assumptions.values() if _group(a) == title]
        if members:
            page.add_text(title, "section")
        for known in members:
            name, applies = known.name, standing.applies[known.name]
            # One more than its rank, so that 0 can stand for a case in which it does not apply.
            rank = f"1+{standing.status[name]}"
            each = [
                (f"IF({applies},{rank},0)" if applies else rank) * (name in view.graph.assumptions)
                for view in nodes.views
            ]
            worst = book.worst([text or "0" for text in each])
            status = Live(worded(worst, ("not applicable", *STATUSES)))
            statuses[name] = TabCell(status, ref=book.new_ref())
            tests = dict.fromkeys(
                f"{test.key.replace('_', ' ')} {nodes.words(test.formula, test.prefix)}"
                for test in (*known.tests, *known.applies_if)
            )
            said = {"Evidence": known.evidence, "Action": known.action, "Owner": known.owner}
            said["If it fails"], words = known.otherwise_means, " ".join(known.statement.split())
            page.add(
                name,
                exclusion_text(words) if known.is_exclusion else words,
                standing.recorded[name],
                statuses[name],
                TabCell("; ".join(tests)[:300], "quiet"),
                TabCell(" ".join(f"{key}: {text}" for key, text in said.items() if text), "quiet"),
            )
    return page, statuses


def outline_page(states: StateCells, outline: Sequence[OutlineStep]) -> Tab:
    steps, nodes, cases = states.steps, states.steps.nodes, states.steps.book.cases
    page = Tab("Outline", (40, 42, 12, *[15] * len(cases), 14), frozen="B4")
    page.add_text("Outline", "title")
    page.add_text("The quantities of a hand sheet. Click one to go to its working.")
    page.add("Quantity", "Name", "Unit", *cases, "Standing", style="head")
    for step in outline:
        names = [name for name in step.labels if nodes[name].kind != "check"]
        if names:
            page.add_text(step.title, "section")
        for name in names:
            line, unit = steps.line(name), nodes.shown_unit(name)
            value = converted(line.ref, nodes.unit(name), unit)
            if value != line.ref:
                value = f"IF(ISNUMBER({line.ref}),{value},{line.ref})"
            link = steps.working.get(nodes.behind(name), line).ref
            page.add(
                TabCell(step.labels[name], "link", link=link),
                TabCell(name, "quiet"),
                unit.text,
                *(TabCell(Live(value), "number", case=case) for case in range(len(cases))),
                states.of(name),
            )
    return page
