"""Read a batch's table: which column sets which value, and what each row sets it to."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from graphcalc._core.errors import Fault, GraphError, Refusal, nearest, suggest
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.readings.unit_words import known_unit, split_measure
from graphcalc._core.tables.files import headed_tables
from graphcalc._core.tables.grid import Record
from graphcalc._core.tables.table import FileTable, split_heading
from graphcalc._core.tables.totals import Total, totals_in
from graphcalc._core.units.unit import REBAR, Unit

TOO_MANY_CELLS = (
    "the row has more cells than there are headings",
    'quote a value that holds a comma: "1,5"',
)
_LABELS = re.compile(
    r"(cross|wall)?(section|name|label|id|ref|reference|no|nr|number|row|chainage|ch|station|sta"
    r"|km|location|panel|wall|note|comment|remark|description)s?(name|id|no|number)?|"
)


@dataclass
class Section:
    label: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    fault: Fault | None = None


def read_sections(
    blueprint: Blueprint, path: Path, labels: Collection[str]
) -> tuple[list[str], list[Section]]:
    """The names that the table sets, and its rows."""
    headings = _Headings(blueprint, labels)
    tables = headed_tables(path, headings.is_header, has_labels=True)
    if not tables:
        fix = "head each column with the name of an input, and its unit: section,H (m),B (m)"
        raise GraphError([Fault("no row has the name of an input as a heading", fix, str(path), 1)])
    if faults := [fault for table in tables for fault in headings.faults(table)]:
        raise GraphError(faults)
    sections = [section for table in tables for section in _sections(table, headings)]
    if not sections:
        line = tables[0].header.line
        raise GraphError([Fault("there are no rows", "add one for each section", str(path), line)])
    names = (headings.name(cell) for table in tables for cell in table.header.cells)
    return list(filter(None, dict.fromkeys(names))), sections


class _Headings:
    def __init__(self, blueprint: Blueprint, labels: Collection[str]) -> None:
        self.blueprint, self._labels = blueprint, {label.lower() for label in labels}
        self._values = blueprint.graph.nodes.keys() - blueprint.checks.keys()
        self._alike: dict[str, list[str]] = {}
        for name in sorted(self._values):
            self._alike.setdefault(name.lower(), []).append(name)

    def is_header(self, cells: list[str]) -> bool:
        return any(self.name(cell) or self._matches(cell) for cell in cells)

    def name(self, cell: str) -> str | None:
        word = split_heading(cell)[0]
        if not word or self._labels & {cell.lower(), word.lower()}:
            return None
        if (full := self.blueprint.full_name(word)) in self._values:
            return full
        matches = self._matches(cell)
        return matches[0] if len(matches) == 1 else None

    def faults(self, table: FileTable) -> Iterator[Fault]:
        """A misspelt heading must not pass for a label, or its column would silently do nothing."""
        names = [self.name(cell) for cell in table.header.cells]
        for index, (cell, name) in enumerate(zip(table.header.cells, names, strict=True)):
            word, at = split_heading(cell)[0], (table.name, table.header.line)
            if name and name in names[:index]:
                yield Fault(f"two columns set {name}", "remove one", *at)
            elif not word and index and any(table.column(index)):
                yield Fault(f"column {index + 1} has no heading", "name it, or remove it", *at)
            elif name or self._is_label(cell):
                continue
            elif matches := self._matches(cell):
                yield Fault(f"'{word}' could be {' or '.join(matches)}", "spell it exactly", *at)
            elif nearest(word, self._values) or any(map(_is_number, table.column(index))):
                fix = suggest(word, self._values, "name an input")
                fix += f' If it only labels the rows, say so with --label "{word}"'
                yield Fault(f"the column '{word}' is not a value of the graph", fix, *at)

    def _is_label(self, cell: str) -> bool:
        word = split_heading(cell)[0].lower()
        is_usual = _LABELS.fullmatch(re.sub(r"[\W_]", "", word))
        return bool(is_usual or self._labels & {cell.lower(), word})

    def _matches(self, cell: str) -> list[str]:
        return [] if self._is_label(cell) else self._alike.get(split_heading(cell)[0].lower(), [])


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+−]?[0-9.,]+( \S+|[a-z°%/^0-9]*)|true|false", cell.lower()))


def _sections(table: FileTable, headings: _Headings) -> list[Section]:
    names = [headings.name(cell) for cell in table.header.cells]
    units = [headings.blueprint.graph.nodes[name].unit if name else None for name in names]
    totals = totals_in(table, [index for index, name in enumerate(names) if name])
    sections: list[Section] = []
    for row in table.rows:
        section = _section(table, row, names, units)
        if totals.get(row.line) is Total.SURE:
            sections[-1].notes.append(f"line {row.line} sums up the rows above it, and is not run")
            continue
        if row.line in totals:
            fix = "remove it; or if it is a section, label it as the others are"
            section.fault = Fault("the row looks like a total", fix, table.name, row.line)
        sections.append(section)
    return sections


def _section(
    table: FileTable, row: Record, names: list[str | None], units: list[Unit | None]
) -> Section:
    label = next((row.cell(i) for i, name in enumerate(names) if not name), "")
    section = Section(label or f"line {row.line}", row.line)
    if len(row.cells) > len(names):
        section.fault = Fault(*TOO_MANY_CELLS, table.name, row.line)
        return section
    for index, name in enumerate(names):
        if name and row.cell(index):
            try:
                section.values[name] = _value(table, row, index, units[index])
            except Refusal as refusal:
                section.fault = Fault(refusal.cause, refusal.fix, table.name, row.line, name)
            if row is table.rows[-1] and table.may_be_cut_short(index):
                section.notes.append(f"the file ends in {name}, which may be cut short")
    if not (section.values or section.fault):
        fix = "fill it in, or start it with # and a space"
        section.fault = Fault("the row sets no value", fix, table.name, row.line)
    elif blank := [name for index, name in enumerate(names) if name and not row.cell(index)]:
        section.notes.append(f"blank, so as in the graph: {', '.join(blank)}")
    return section


def _value(table: FileTable, row: Record, index: int, wanted: Unit | None) -> str:
    if wanted is REBAR:
        return row.cell(index)
    if not (text := table.value(row, index)):
        fix = "give a value, or leave the cell empty to keep the graph's"
        raise Refusal(f"'{row.cell(index)}' is not a value", fix)
    number, ending = split_measure(text)
    # A workbook's number format may show a datum too, as in 12.5 mAOD.
    if not table.grid.delimiter and (shown := known_unit(ending, wanted)):
        return f"{number} {shown.text}"
    written, unit = table.with_unit(text, index), known_unit(table.heading(index)[1], wanted)
    return f"{text} {unit.text}" if unit and written != text else written
