"""A column's cells as numbers in SI, in arrays with one entry for each row of its tables."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.errors import Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.headings import is_for_remarks
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.stack import DatedTable, Stack
from graphcalc._core.readings.times import Floats
from graphcalc._core.readings.unit_words import known_unit, split_measure
from graphcalc._core.readings.units import ColumnUnits, UnitSource, units_of
from graphcalc._core.tables.grid import Indices, Mask
from graphcalc._core.tables.numbers import DecimalNotation, is_code, is_like_code
from graphcalc._core.tables.table import NO_VALUE
from graphcalc._core.tables.workbook import UNCOMPUTED
from graphcalc._core.units.loose import DoubtfulValue
from graphcalc._core.units.unit import Unit
from graphcalc._core.units.value import read_value

_PLAIN = re.compile(r"([-+]?[0-9]{1,15})(?:([.,])([0-9]{1,17}))?")
_LARGEST_LISTED = 1e9
_MARKS = {"point": ".", "comma": ","}
_SUMMARY = re.compile(
    r"min|max|mean|av[eg]|median|total|sum|count|st\.? ?d|amber|red|trigger", re.I
)
_SPLIT = re.compile(r"[-+−]?[0-9]+(?:\.[0-9]{3})*,[0-9]+(?:\.[0-9]+)?(?: ?[a-zA-Z]{1,3})?")


class Kind(IntEnum):
    """What a cell holds. The first three are numbers."""

    NUMBER = 0
    LIKE_CODE = 1
    CODE = 2
    BLANK = 3
    DASH = 4
    """Or another mark that a person makes for no reading."""
    NAN = 5
    """A logger tried to read, and failed."""
    LISTED = 6
    """It is in `no_data`."""
    JUNK = 7
    UNCOMPUTED = 8
    MERGED = 9
    BARE = 10
    """It is blank, in a row that ends at its date: one that was made ready, and not read."""
    REMARK = 11
    """It is blank, but its row says something else."""


class Flag(IntEnum):
    NONE = 0
    UNKNOWN = 1
    """The reading is taken, and confirms nothing."""
    BAD = 2
    """The reading is passed over."""


EMPTY = (Kind.BLANK, Kind.DASH, Kind.LISTED, Kind.BARE)
"""No reading, and no fault."""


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

    @property
    def is_dated(self) -> Mask:
        return ~np.isnan(self.times)

    @property
    def has_number(self) -> Mask:
        return ~np.isnan(self.values)

    def take(self, which: Mask | Indices | slice) -> "Rows":
        return Rows(*(getattr(self, each.name)[which] for each in fields(self)))


class _CellReader:
    """The reader of a column's cells. `ending` is a word after the numbers, to be ignored."""

    def __init__(self, notation: DecimalNotation, no_data: list[str] | None, ending: str) -> None:
        self._notation, self._ending = notation, ending
        self._has_list = no_data is not None
        self._words = {code.lower() for code in no_data or ()}
        self._codes = {float(c.replace(",", ".")) for c in no_data or () if _PLAIN.fullmatch(c)}

    def __call__(self, cell: str, bare: Unit | None, column: Unit) -> tuple[float, Kind]:
        """A cell in SI, or NaN, and its kind. `bare` is the unit of a bare number, if clear."""
        if (word := cell.lower()) in self._words:
            return math.nan, Kind.LISTED
        if word in NO_VALUE:
            return math.nan, Kind.NAN if "nan" in word else Kind.DASH if word else Kind.BLANK
        try:
            number, si = self._number(cell.removesuffix(self._ending).strip(), bare, column)
        except NeedsSetting:
            raise
        except Refusal:
            return math.nan, Kind.UNCOMPUTED if cell == UNCOMPUTED else Kind.JUNK
        if number in self._codes:
            return math.nan, Kind.LISTED
        if self._has_list and abs(number) < _LARGEST_LISTED:
            return si, Kind.NUMBER
        if is_code(number):
            return si, Kind.CODE
        return si, Kind.LIKE_CODE if is_like_code(number) else Kind.NUMBER

    def _number(self, cell: str, unit: Unit | None, column: Unit) -> tuple[float, float]:
        """A cell's number as written, and in SI."""
        if not _PLAIN.fullmatch(cell):
            digits, ending = split_measure(cell)
            if ending and (own := known_unit(ending, column)):
                cell, unit = digits, own
        try:
            text = self._notation.plain(cell)
        except DoubtfulValue as doubt:
            raise NeedsSetting(doubt.cause, 'add decimal = "comma" or decimal = "point"') from None
        if (match := _PLAIN.fullmatch(text)) and unit and unit.dimension is column.dimension:
            # Whole numbers divide exactly, so 2400 mm is the very float of a trigger of 2.4 m.
            places = match[3] or ""
            whole, scale = int(match[1] + places), 10 ** len(places)
            return whole / scale, unit.to_si(whole, scale)
        value = read_value(text, spaced_unit=True)
        if unit and not value.unit.text:
            value = read_value(f"{text} {unit.text}", spaced_unit=True)
        is_date = re.fullmatch(r"[0-9]+/[0-9]+", text)
        is_alike = (unit or value.unit.text) and value.unit.dimension is column.dimension
        if not is_alike or type(value.si) is bool or is_date:
            raise Refusal("it is no reading", "")
        return value.unit.from_si(value.si), value.si


def read_rows(
    stack: Stack, index: int, times: Floats, entry: ReadingEntry, wanted: Unit | None
) -> tuple[Rows, ColumnUnits]:
    """A column's rows, with the unit of the last table."""
    kinds, flags = np.zeros((2, len(stack)), np.uint8)
    rows = Rows(
        times, np.empty(len(stack)), kinds, stack.lines, flags, *np.zeros((3, len(stack)), bool)
    )
    earlier: ColumnUnits | None = None
    parts = [part for part in stack.parts(index) if len(part[0].body)] or list(stack.parts(index))
    for table, own, share in parts:
        asked = wanted or (earlier and earlier.unit)
        units = units_of(table, own, entry, asked, is_joined=len(parts) > 1)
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
    reader = _CellReader(notation, entry.no_data, units.ending)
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
            cell = table.record(-1).cell(index)
            rows.values[-1] = read(cell.rstrip(".,"), choices[-1])[0]
    merged = np.isin(rows.lines, [line for line, column in table.grid.filled if column == index])
    for kind, lost in ((Kind.MERGED, merged), (Kind.JUNK, _split_numbers(table, index))):
        rows.values[lost], rows.kinds[lost] = np.nan, kind
    is_bare = table.widths <= table.date_column + 1
    rows.kinds[is_bare & (rows.kinds == Kind.BLANK)] = Kind.BARE


def _split_numbers(table: DatedTable, index: int) -> Mask:
    """Rows where 1,5 without quotes has become two cells, and shifted those after it."""
    split = np.zeros(len(table.body), bool)
    if table.grid.delimiter != ",":
        return split
    wide = np.flatnonzero(table.widths > (len(table.header.cells) or np.median(table.widths)))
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
    dated = rows.values[rows.is_dated & rows.has_number]
    statistics = [f(dated) for f in (np.min, np.max, np.mean, np.sum)] if len(dated) > 2 else []
    for row, table, record in stack.outermost(~rows.is_dated & (rows.kinds <= Kind.CODE)):
        word = record.cell(table.date_column)
        is_word = word[:1].isalpha() and not re.search("[0-9]", word)
        is_statistic = is_word and np.isclose(rows.values[row], statistics, 1e-9, 0).any()
        rows.is_summary[row] = bool(
            is_statistic or _SUMMARY.match(next(filter(None, record.cells)))
        )
