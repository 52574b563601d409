"""A column of readings as arrays, with one entry for each row of its tables."""

import re
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.errors import Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.cells import CellReader, Kind
from graphcalc._core.readings.gauge import NeedsSetting
from graphcalc._core.readings.headings import is_for_remarks
from graphcalc._core.readings.layout import DatedTable
from graphcalc._core.readings.stack import Stack
from graphcalc._core.readings.times import Floats
from graphcalc._core.readings.units import ColumnUnits, UnitSource, units_of
from graphcalc._core.tables.grid import Indices, Mask, spread
from graphcalc._core.units.unit import Unit

_MARKS = {"point": ".", "comma": ","}
_SUMMARY = re.compile(
    r"min|max|mean|av[eg]|median|total|sum|count|st\.? ?d|amber|red|trigger", re.I
)
_SPLIT = re.compile(r"[-+−]?[0-9]+(?:\.[0-9]{3})*,[0-9]+(?:\.[0-9]+)?(?: ?[a-zA-Z]{1,3})?")
_MOST_SUMMARIES = 50
_SAMPLE = 2000


@dataclass
class Rows:
    times: Floats
    """NaN where there is no date."""
    values: Floats
    """In SI. NaN where there is no number."""
    kinds: NDArray[np.uint8]
    lines: Indices
    flags: NDArray[np.uint8]
    is_summary: Mask
    is_cut: Mask
    """The file stops in its number, which may be half written."""
    is_unfinished: Mask
    """The file stops somewhere in it."""

    def take(self, which: Mask | Indices | slice) -> "Rows":
        return Rows(*(getattr(self, each.name)[which] for each in fields(self)))


def read_rows(
    stack: Stack, index: int, times: Floats, entry: ReadingEntry, wanted: Unit | None
) -> tuple[Rows, ColumnUnits]:
    """A column's rows, with the unit of the last table."""
    count = len(stack)
    marks = (np.zeros(count, bool) for _ in range(3))
    rows = Rows(
        times,
        np.empty(count),
        np.empty(count, np.uint8),
        stack.lines,
        np.zeros(count, np.uint8),
        *marks,
    )
    earlier: ColumnUnits | None = None
    parts = [part for part in stack.parts(index) if len(part[0].body)] or list(stack.parts(index))
    for table, own, share in parts:
        cells = list(table.grid.cells(own, spread(table.body, _SAMPLE)))
        asked = wanted or (earlier and earlier.unit)
        units = units_of(table, own, cells, entry, asked, is_joined=len(parts) > 1)
        was_stated = earlier and earlier.choices[0] and earlier.unit.factor != units.unit.factor
        if was_stated and units.origin is UnitSource.ENTRY:
            cause = f"the table on line {table.header.line} gives no unit, though one above it does"
            raise NeedsSetting(cause, 'say what it is in with column_unit = "..."')
        earlier = units
        if len(table.body):
            _read_part(rows.take(share), table, own, units, entry)
    _mark_summaries(rows, stack)
    assert earlier
    return rows, earlier


def _read_part(
    rows: Rows, table: DatedTable, index: int, units: ColumnUnits, entry: ReadingEntry
) -> None:
    """Fill in the rows, which are a view of the whole."""
    notation = table.notation(table.column(index), _MARKS.get(entry.decimal or ""))
    reader = CellReader(notation, entry.no_data, units.ending)
    read = lru_cache(2**15)(lambda cell, choice: reader(cell, units.choices[choice], units.unit))
    choices = units.which.codes.tolist() if units.which else [0] * len(table.body)
    is_cut = table.may_be_cut_short(index)
    whole = len(choices) - is_cut
    found = map(read, table.column(index), choices)
    both = np.fromiter(found, [("value", float), ("kind", np.uint8)], whole)
    rows.values[:whole], rows.kinds[:whole] = both["value"], both["kind"]
    rows.is_unfinished[-1], rows.is_cut[-1] = table.is_open_ended, is_cut
    if is_cut:
        rows.values[-1], rows.kinds[-1] = np.nan, Kind.LISTED
        with suppress(Refusal):
            cell = table.grid.record(int(table.body[-1])).cell(index)
            rows.values[-1] = read(cell.rstrip(".,"), choices[-1])[0]
    merged = np.isin(rows.lines, [line for line, column in table.grid.filled if column == index])
    for kind, lost in ((Kind.MERGED, merged), (Kind.JUNK, _split_numbers(table, index))):
        rows.values[lost], rows.kinds[lost] = np.nan, kind
    is_bare = table.grid.widths[table.body] <= table.date_column + 1
    rows.kinds[is_bare & (rows.kinds == Kind.BLANK)] = Kind.BARE


def _split_numbers(table: DatedTable, index: int) -> Mask:
    """Rows where 1,5 without quotes has become two cells, and shifted those after it."""
    split = np.zeros(len(table.body), bool)
    if table.grid.delimiter != ",":
        return split
    widths = table.grid.widths[table.body]
    usual = len(table.header.cells) or np.median(widths)
    wide = np.flatnonzero(widths > usual)
    for column in range(min(table.date_column + 1, index), index + 1):
        split[wide] |= _is_split(table, column, table.body[wide])
    # The row is no wider than the others if the decimals have landed in an empty remark.
    if is_for_remarks(table.header.cell(index + 1)):
        split |= _is_split(table, index, table.body)
    return split


def _is_split(table: DatedTable, column: int, rows: Indices) -> Mask:
    pairs = zip(table.grid.cells(column, rows), table.grid.cells(column + 1, rows), strict=True)
    return np.fromiter((bool(_SPLIT.fullmatch(",".join(pair))) for pair in pairs), bool)


def _mark_summaries(rows: Rows, stack: Stack) -> None:
    """Undated rows with a word for a date, and a usual label or the column's own statistic."""
    is_dated = ~np.isnan(rows.times)
    dated = rows.values[is_dated & ~np.isnan(rows.values)]
    statistics = [f(dated) for f in (np.min, np.max, np.mean, np.sum)] if len(dated) > 2 else []
    for table, _, share in stack.parts(0):
        undated = np.flatnonzero(~is_dated[share] & (rows.kinds[share] <= Kind.CODE))
        for place in (*undated[:_MOST_SUMMARIES], *undated[_MOST_SUMMARIES:][-_MOST_SUMMARIES:]):
            record = table.grid.record(int(table.body[place]))
            value, word = rows.values[share][place], record.cell(table.date_column)
            is_statistic = (
                word[:1].isalpha()
                and not re.search("[0-9]", word)
                and np.isclose(value, statistics, 1e-9, 0).any()
            )
            is_labelled = _SUMMARY.match(next(filter(None, record.cells)))
            rows.is_summary[share][place] = bool(is_labelled or is_statistic)
