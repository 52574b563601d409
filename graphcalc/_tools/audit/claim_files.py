"""Claims kept apart from the graph, in a TOML, CSV or xlsx file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from graphcalc._core.errors import Fault, GraphError, Refusal
from graphcalc._core.graph.claim import Written, written_in
from graphcalc._core.model import schema
from graphcalc._core.model.reading import parse_graph_file
from graphcalc._core.model.source import read_source
from graphcalc._core.tables.files import headed_tables
from graphcalc._core.tables.grid import Record
from graphcalc._core.tables.table import FileTable, split_heading
from graphcalc._core.tables.workbook import UNREADABLE
from graphcalc._tools.studies.batch_table import TOO_MANY_CELLS

_HEADINGS = {
    "name": ("name", "node", "symbol", "quantity"),
    "value": ("value", "claim", "claimed", "printed", "figure"),
    "unit": ("unit", "units"),
    "case": ("case",),
    "reading": ("reading", "chart"),
    "tolerance": ("tolerance",),
}
_YES, _NO = ("true", "yes", "y", "x", "1"), ("", "false", "no", "n", "0")


def read_claim_file(path: Path, faults: list[Fault]) -> list[Written]:
    if path.suffix.lower() == ".toml":
        file = parse_graph_file(read_source(path, str(path)))
        faults.extend(file.faults)
        return list(written_in(file))
    tables = headed_tables(path, lambda cells: {"name", "value"} <= set(map(_meaning, cells)))
    if not tables:
        fix = "start with the line name,value; it may add unit, case, reading and tolerance"
        raise GraphError([Fault("no row has the headings 'name' and 'value'", fix, str(path), 1)])
    return [claim for table in tables for claim in _rows(table, faults)]


def _meaning(heading: str) -> str | None:
    word = re.sub(r"[^a-z]", "", split_heading(heading)[0].lower())
    return next((key for key, words in _HEADINGS.items() if word in words), None)


def _rows(table: FileTable, faults: list[Fault]) -> Iterator[Written]:
    columns, at = list(map(_meaning, table.header.cells)), (table.name, table.header.line)
    if twice := [key for key in _HEADINGS if columns.count(key) > 1]:
        raise GraphError([Fault(f"two columns give the {twice[0]}", "remove one", *at)])
    if not {"name", "value"} <= {*columns}:
        cause = "these headings lack 'name' or 'value'"
        raise GraphError([Fault(cause, "head every table alike", *at)])
    for row in table.rows:
        cells = dict(zip(columns, row.cells, strict=False))
        where = Fault("", "", table.name, row.line, cells.get("name") or None)
        try:
            claim = _claim(table, row, columns)
            yield cells["name"], claim, where
        except Refusal as refusal:
            faults.append(replace(where, cause=refusal.cause, fix=refusal.fix))


def _claim(table: FileTable, row: Record, columns: list[str | None]) -> schema.Claim:
    """Its value has the row's unit, or if it is a bare number the unit in the heading."""
    cells = dict(zip(columns, row.cells, strict=False))
    reading, unit = cells.get("reading", "").lower(), cells.get("unit", "")
    if len(row.cells) > len(columns):
        raise Refusal(*TOO_MANY_CELLS)
    if lost := [UNREADABLE[cell] for key, cell in cells.items() if key and cell in UNREADABLE]:
        raise Refusal(*lost[0])
    if not (cells.get("name") and cells.get("value")):
        raise Refusal("the row needs a name and a value", "fill it in, or start it with #")
    if reading not in (*_YES, *_NO):
        raise Refusal(f"'{reading}' does not say whether it is a chart reading", "write yes or no")
    text = table.value(row, index := columns.index("value")) or row.cell(index)
    return schema.Claim(
        value=f"{text} {unit.strip('-–')}".strip() if unit else table.with_unit(text, index),
        case=cells.get("case") or None,
        reading=reading in _YES,
        tolerance=cells.get("tolerance") or None,
    )
