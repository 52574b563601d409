"""A table whose dates run across the top, turned into one with a row for each reading."""

import re
from collections.abc import Iterator

import numpy as np

from graphcalc._core.readings.spellings import is_date, is_measure, number_in
from graphcalc._core.readings.stack import DatedTable
from graphcalc._core.tables.grid import Grid, Record, spread
from graphcalc._core.tables.table import is_comment, split_heading
from graphcalc._core.tables.workbook import MERGED

_HEADER_WITHIN = 200


def turned(grid: Grid, name: str, forced: int | None) -> list[DatedTable]:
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
