"""Divide a sheet into its tables of dated rows, each under its own header.

One whose dates run across the top is turned, so that it too has a row for each reading.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from graphcalc._core.readings.dates import serial_seconds
from graphcalc._core.readings.headings import (
    DataColumns,
    first_header,
    gives_formats,
    is_label_row,
    later_header,
)
from graphcalc._core.readings.spellings import is_date, is_measure, is_number, number_in, read_day
from graphcalc._core.readings.stack import DatedTable
from graphcalc._core.tables.grid import Grid, Mask, Record, spread
from graphcalc._core.tables.table import is_comment, split_heading, uncommented
from graphcalc._core.tables.workbook import MERGED

YEAR = re.compile(r"(?:19|20)[0-9]{2}")
_NO_HEADER = Record(0, [])
_SHAPE = str.maketrans("012345678", "999999999")
_MOST_TITLES = 1000
_MOST_LABEL_ROWS = 5

IsDate = Callable[[str], bool]
_HEADER_WITHIN = 200


class _Start(NamedTuple):
    """Where a table begins."""

    row: int
    top: list[Record]
    """The rows from there to its first dated one."""
    header: Record
    date_column: int


def delimiter_fit(top: list[Record], delimiter: str) -> tuple[int, ...]:
    """The right delimiter leaves the most cells that are a whole date or a whole number."""
    rows = [row.cells for row in top[:: len(top) // 50 + 1] + top[-5:] if len(row.cells) > 1]
    whole = sum(is_number(cell) + 3 * is_date(cell) for cells in rows for cell in cells[:50])
    ends_split = bool(top) and len(top[-1].cells) > 1
    return whole, ends_split, len(rows), delimiter in "\t;", delimiter == ","


def is_digits_date(cell: str) -> bool:
    """A date or a year in digits alone, which could as well be a measurement."""
    is_compact = cell.isdigit() and bool(YEAR.fullmatch(cell) or read_day(cell[:8]))
    return is_compact or not np.isnan(serial_seconds(cell))


class TableFinder:
    """The finder of a sheet's tables. `forced` is the only header line to use, or 0 for none."""

    def __init__(self, grid: Grid, name: str, forced: int | None) -> None:
        self.grid, self._name, self._forced = grid, name, forced
        self._all = np.arange(len(grid))

    def layouts(self) -> Iterator[list[DatedTable]]:
        """The ways in which its tables may lie, the likeliest first. Some are empty."""
        yield self._across
        if any(table.number_columns for table in self._spelt):
            yield self._spelt
        if any(table.number_columns for table in self._in_digits):
            yield self._in_digits
        yield self._spelt
        yield self._undated

    @cached_property
    def _across(self) -> list[DatedTable]:
        return _turned(self.grid, self._name, self._forced)

    @cached_property
    def _spelt(self) -> list[DatedTable]:
        return self._tables(is_date)

    @cached_property
    def _in_digits(self) -> list[DatedTable]:
        return self._tables(is_digits_date)

    @cached_property
    def _undated(self) -> list[DatedTable]:
        """Headings that wait for their first row, or stand over rows with no dates."""
        top = [self.grid.record(row) for row in self._all[:_MOST_TITLES].tolist()]
        width = max((len(row.cells) for row in top[-20:] if not is_comment(row.cells)), default=0)
        header = self._forced_in(top)
        if self._forced is None:
            header = first_header(top, DataColumns.of([""] * width, 0), allows_numbers=False)
        nothing = np.zeros(len(self._all), bool)
        return [self._table(_Start(0, top, header, 0), len(self._all), nothing)] if header else []

    @cached_property
    def _is_comment(self) -> Mask:
        found = np.fromiter((cell[:1] == "#" for cell in self.grid.cells(0, self._all)), bool)
        for row in np.flatnonzero(found).tolist():
            found[row] = is_comment(self.grid.record(row).cells)
        return found

    def _forced_in(self, rows: list[Record]) -> Record | None:
        return next((uncommented(row) for row in rows if row.line == self._forced), None)

    def _tables(self, is_dated: IsDate) -> list[DatedTable]:
        dated = self._dated(is_dated)
        if not dated.any():
            return []
        starts = self._starts(dated, is_dated)
        ends = [*(start.row for start in starts[1:]), len(dated)]
        tables = [self._table(start, end, dated) for start, end in zip(starts, ends, strict=True)]
        if self._forced is not None:
            return [table for table in tables if table.header.line == self._forced]
        return list(_without_repeats(tables))

    def _dated(self, is_dated: IsDate) -> Mask:
        """Rows with a date in the usual column, or with a date and a number anywhere."""
        grid, rows = self.grid, self._all[~self._is_comment & (self.grid.lines != self._forced)]
        sample = np.union1d(rows[:100], spread(rows, 100))
        columns = range(min(grid.widths[sample].max(initial=0), 100))
        counts = Counter(i for i in columns for cell in grid.cells(i, sample) if is_dated(cell))
        dated = np.zeros(len(grid), bool)
        if not counts:
            return dated
        shapes: set[str] = set()

        def fits(cell: str) -> bool:
            if (shape := cell.translate(_SHAPE)) not in shapes and is_dated(cell):
                shapes.add(shape)
            return shape in shapes

        dated[rows] = np.fromiter(map(fits, grid.cells(counts.most_common(1)[0][0], rows)), bool)
        for row in rows[~dated[rows]].tolist():
            cells = grid.record(row).cells
            dates = [cell for cell in cells if is_dated(cell)]
            dated[row] = bool(dates) and any(is_measure(c) and c not in dates for c in cells)
        return dated

    def _starts(self, dated: Mask, is_dated: IsDate) -> list[_Start]:
        """Each run of undated rows may hold a header. The first is at the top, and may be empty."""
        edges = np.flatnonzero(np.diff(np.concatenate([[False], dated, [True]]))).tolist()
        if dated[0]:
            edges = [0, *edges[1:]]
        starts: list[_Start] = []
        has_readings = False
        for first, end in zip([0, *edges[1::2]], edges[::2], strict=True):
            gap = [self.grid.record(row) for row in range(max(first, end - _MOST_TITLES), end)]
            data = self.grid.record(end).cells if end < len(dated) else []
            last = starts[-1] if starts else _Start(0, [], _NO_HEADER, 0)
            at = next((i for i, cell in enumerate(data) if is_dated(cell)), last.date_column)
            shape = DataColumns.of(data, at) if data else None
            # A title with a date in it is a dated row too, but has no number.
            has_readings |= first > 0 and any(map(is_measure, self.grid.record(first - 1).cells))
            if self._forced == 0 or self._forced_in(gap):
                header = self._forced_in(gap)
            elif has_readings:
                header = later_header(gap, shape, last.header, last.date_column)
            else:
                header = shape and first_header(gap, shape, allows_numbers=True)
            if header or not starts:
                kept = _undated_readings(gap, last.date_column, header) if starts and header else 0
                starts.append(_Start(end - len(gap) + kept, gap[kept:], header or _NO_HEADER, at))
        return starts

    def _table(self, start: _Start, end: int, dated: Mask) -> DatedTable:
        grid, rows, (_, top, header, at) = self.grid, self._all[start.row : end], start
        sample = spread(rows[dated[rows]], 50)
        columns = range(grid.widths[sample].max(initial=0))
        numbers = [i for i in columns if i != at and any(map(is_measure, grid.cells(i, sample)))]
        above = [row for row in top if row.line < (header.line or np.inf)]
        under = top[len(above) + 1 :][:_MOST_LABEL_ROWS]
        below = [row for row in under if is_label_row(row, DataColumns(at, numbers))]
        rows = rows[len(above) + bool(header.line) :]
        rows = rows[~np.isin(grid.lines[rows], [row.line for row in below])]
        remarks = []
        for row in rows[~dated[rows]].tolist():
            record = grid.record(row)
            if (header.cell(0), record.cells[0]) == ("HEADING", "GROUP"):  # AGS4's next table.
                rows = rows[rows < row]
                break
            if not any(map(is_number, record.cells)):
                remarks.append(record)
        body = rows[~self._is_comment[rows]]
        lines = grid.lines[body]
        resumed = lines[np.diff(lines, prepend=-1) > 1].tolist()
        return DatedTable(
            self._name,
            grid,
            header,
            body,
            below=[row for row in below if not gives_formats(row)],
            above=above,
            date_column=at,
            number_columns=numbers,
            remarks=remarks[:_MOST_TITLES],
            breaks=[*resumed, *(row.line for row in remarks)],
        )


def _undated_readings(gap: list[Record], at: int, header: Record) -> int:
    """How many rows at the start of a gap are readings with no date, and not the next titles."""

    def is_reading(row: Record) -> bool:
        is_data = len(row.cells) > at and re.match("[0-9]|$", row.cells[at])
        return bool(is_data) and row.line < header.line and any(map(is_measure, row.cells))

    return next(count for count, row in enumerate(gap) if not is_reading(row))


def _without_repeats(tables: list[DatedTable]) -> Iterator[DatedTable]:
    """A table that only repeats the header and the titles of the one before it continues it."""
    first = tables[0]

    def first_of(table: DatedTable) -> DatedTable:
        nonlocal first
        pairs = (table.below, first.below), (table.above, first.above)
        adds = any(new and [r.cells for r in new] != [r.cells for r in old] for new, old in pairs)
        if adds or table.header.cells != first.header.cells:
            first = table
        return first

    for whole, group in groupby(tables, first_of):
        parts = list(group)
        whole.body = np.concatenate([part.body for part in parts])
        whole.number_columns = sorted({i for part in parts for i in part.number_columns})
        whole.remarks = [row for part in parts for row in part.remarks]
        whole.breaks = [line for part in parts for line in part.breaks]
        yield whole


def _turned(grid: Grid, name: str, forced: int | None) -> list[DatedTable]:
    """The table turned. Empty unless a row of dates stands over rows of undated numbers.

    Its columns are those to the left of the dates, then 'date', 'value' and 'unit'.
    """
    top = [grid.record(row) for row in range(min(len(grid), _HEADER_WITHIN))]
    starts = (n for n, row in enumerate(top) if forced in (None, row.line) and _fits(grid, top, n))
    if (start := next(starts, None)) is None:
        return []
    header, first = top[start], _date_columns(top[start])[0]
    sections: list[list[Record]] = []
    for row in map(grid.record, range(start, len(grid))):
        if is_comment(row.cells):
            continue
        if row.line == header.line or (_date_columns(row) and not _has_numbers(row, first)):
            sections.append([])
        sections[-1].append(row)
    sections = sections[: 1 if forced else None]
    records = (row for rows in sections for row in _readings(grid, rows, first))
    # No number in it has been split at a comma, since its cells are placed one by one.
    long = Grid(records, grid.title, grid.delimiter.replace(",", "|"))
    titles = top[:start] + [row for rows in sections for row in rows if len(row.cells) == 1]
    # The corner may say what the numbers are, unless it gives the unit of the depths below it.
    corner = header.cell(0)
    if any(number_in(row.cell(0)) is not None for row in sections[0][1:]):
        corner = re.sub(r"^[^)\]]*[)\]]?", "", corner)
    table = DatedTable(
        name,
        long,
        Record(header.line, [*header.cells[:first], "date", "value", "unit"]),
        np.arange(len(long)),
        remarks=[*titles, Record(header.line, [corner])],
        above=top[:start],
        date_column=first,
        number_columns=[first + 1],
        is_turned=True,
    )
    return [table]


def _date_columns(row: Record) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if is_date(split_heading(cell)[0])]


def _has_numbers(row: Record, first: int) -> bool:
    return any(map(is_measure, row.cells[first:]))


def _fits(grid: Grid, top: list[Record], start: int) -> bool:
    def has_numbers(row: Record) -> bool:
        return any(is_measure(row.cell(index)) for index in dates)

    dates, next_rows = _date_columns(top[start]), top[start + 1 : start + 3]
    if not (dates and dates[0] and any(map(has_numbers, next_rows))):
        return False
    rows = [grid.record(row) for row in spread(np.arange(start + 1, len(grid)), 20).tolist()]
    dated = [row for row in (*next_rows, *rows) if _date_columns(row)]
    if is_comment(top[start].cells) or any(map(has_numbers, dated)):
        return False
    if len(dates) > 1:
        return 2 * sum(map(has_numbers, rows)) >= len(rows)
    # One date over numbers is also what a title looks like, so nothing else may follow it.
    return not dated and all(map(has_numbers, (*next_rows, *rows)))


def _readings(grid: Grid, rows: list[Record], first: int) -> Iterator[Record]:
    header, *body = rows
    labels = []
    while body and not _has_numbers(body[0], first) and number_in(body[0].cell(0)) is None:
        labels.append(body.pop(0))
    body = [row for row in body if len(row.cells) > 1 or number_in(row.cells[0]) is not None]
    for index in range(first, max(len(row.cells) for row in rows)):
        day, unit = split_heading(header.cell(index))
        # A column of changes or of greatest values is no survey; one with a mistyped date is.
        if day and not re.search("[0-9].*[0-9]|^#", day):
            continue
        for label in filter(None, (row.cell(index) for row in labels)):
            if re.match("[0-9]+:[0-9]", label):
                day = f"{day} {label}"
            else:
                name, inner = split_heading(label)
                unit = inner or unit or name
        for row in body:
            cell = MERGED if (row.line, index) in grid.filled else row.cell(index)
            keys = [row.cell(key) for key in range(first)]
            yield Record(row.line, [*keys, day, cell, *filter(None, [unit])])
