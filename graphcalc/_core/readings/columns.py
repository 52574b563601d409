"""Find a reading's sheet, its tables and its column."""

import re
from collections.abc import Sequence
from dataclasses import replace

from graphcalc._core.errors import Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.headings import TIME_WORD, matching
from graphcalc._core.readings.layout import TableFinder
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import is_measure, is_number
from graphcalc._core.readings.stack import DatedTable, Stack
from graphcalc._core.readings.time_columns import time_columns
from graphcalc._core.tables.grid import Record
from graphcalc._core.tables.table import repeats, split_heading

_COUNTER = re.compile(r"#|no\.?|record|row|index|id", re.IGNORECASE)


def find_column(
    sheets: Sequence[TableFinder], name: str, entry: ReadingEntry
) -> tuple[Stack, int, list[DatedTable]]:
    """The tables that have the column, its number in them, and any below them that lack it."""
    wanted = entry.column or name
    tables = _tables(sheets, wanted, entry)
    found = [pair for table in tables if (pair := _having(table, wanted))]
    # A file's titles may look like a little table that names the column, and has no numbers.
    while found[1:] and not found[0][0].number_columns:
        del found[0]
    found = found or [_by_place(tables, entry)]
    known, later = {table.header.line for table, _ in found}, []
    first, index = found[0]
    for table in (t for t in tables if t.header.line > first.header.line):
        if table.header.line in known or any(row.line in known for row in table.below):
            continue
        # Where a title gave the name, a table under another title is another instrument's.
        is_titled = wanted in (cell for row in first.above for cell in row.cells)
        is_titled &= not matching(first.header.cells, wanted)
        if not is_titled and (pair := _continuing(first, index, table)):
            found.append(pair)
        elif table.number_columns and table.header.line > max(known):
            later.append(table)
    found.sort(key=lambda pair: pair[0].header.line)
    for table, _ in found:
        _require_aligned(table)
    return Stack.of(*found), found[-1][1], later


def _continuing(first: DatedTable, index: int, table: DatedTable) -> tuple[DatedTable, int] | None:
    """The same column in a later table, perhaps in another unit but never from another datum."""
    if table.header.cells == first.header.cells:
        return table, index
    name, unit = split_heading(first.header.cell(index))
    pair = _having(table, name) if name else None
    other = split_heading(table.header.cell(pair[1]))[1] if pair else ""
    return pair if other.split()[1:] == unit.split()[1:] else None


def _tables(sheets: Sequence[TableFinder], wanted: str, entry: ReadingEntry) -> list[DatedTable]:
    asked = (entry.sheet or "").lower()
    named = [sheet for sheet in sheets if not asked or sheet.grid.title.lower() in ("", asked)]
    if not named:
        fix = "the sheets are " + ", ".join(f"'{sheet.grid.title}'" for sheet in sheets)
        raise Refusal(f"there is no sheet '{entry.sheet}'", fix)
    ranked = {sheet: found for sheet in named if (found := _best_layout(sheet, wanted, entry))}
    if not ranked and entry.header:
        raise Refusal(f"line {entry.header} holds no headings over dated rows", "correct header")
    if not ranked:
        raise Refusal("no row holds the headings", "start the file with a line such as date,level")
    top = max(rank for rank, _ in ranked.values())
    best = [sheet for sheet, (rank, _) in ranked.items() if rank == top]
    if len(best) > 1:
        titles = ", ".join(f"'{sheet.grid.title}'" for sheet in best)
        cause = f"the sheets {titles} each hold such a table"
        raise NeedsSetting(cause, 'name one with sheet = "..."')
    return ranked[best[0]][1]


def _best_layout(
    sheet: TableFinder, wanted: str, entry: ReadingEntry
) -> tuple[tuple[bool, bool], list[DatedTable]] | None:
    """The likeliest tables, after whether they have the column and whether dated numbers."""
    first = None
    for tables in filter(None, sheet.layouts()):
        has_numbers = any(table.number_columns for table in tables)
        is_named = any(_having(table, wanted) for table in tables)
        if first and first[0][1] and not has_numbers:
            break
        if is_named or (has_numbers and not entry.column):
            return (is_named, has_numbers), tables
        first = first or ((False, has_numbers), tables)
    return first


def _having(table: DatedTable, wanted: str) -> tuple[DatedTable, int] | None:
    """The table, and the column that one of its rows of headings so names."""
    rows = [table.header, *table.below, *reversed(table.above[-5:])]
    for row in rows:
        dates = table.date_column if table.number_columns else None
        found = [index for index in matching(row.cells, wanted) if index != dates]
        if row.line < table.header.line:
            found = [index for index in found if _heads(table, row, index)]
        if len(found) > 1:
            listed = ", ".join(f"'{row.cells[index][:40]}'" for index in found[:20])
            fix = f"give the whole heading, or its number, as in column = {found[0] + 1}"
            raise NeedsSetting(f"{listed} each fit '{wanted}'", fix)
        if found and row in table.below:
            place = table.below.index(row)
            above = [*table.above, table.header, *table.below[:place]]
            table = replace(table, header=row, below=table.below[place + 1 :], above=above)
        if found:
            return table, found[0]
    return None


def _heads(table: DatedTable, row: Record, index: int) -> bool:
    """Whether a cell above the header names its column, and is not just a title's word."""
    over_dates, at = row.cell(table.date_column), table.date_column
    is_shared = table.header.cells.count(table.header.cell(index)) > 1
    is_aligned = over_dates in ("", table.header.cell(at)) or TIME_WORD.search(over_dates)
    if not (is_aligned or is_shared or table.number_columns == [index]):
        return False
    if index + 1 in table.number_columns and not row.cell(index + 1):
        under = f"'{table.header.cell(index)[:40]}' and '{table.header.cell(index + 1)[:40]}'"
        fix = f"choose by number, as in column = {index + 1}"
        raise NeedsSetting(f"'{row.cell(index)[:40]}' stands over both {under}", fix)
    return True


def _by_place(tables: list[DatedTable], entry: ReadingEntry) -> tuple[DatedTable, int]:
    """The column with the number given, or else the only column of numbers."""
    largest = max(reversed(tables), key=lambda t: (bool(t.number_columns), len(t.body)))
    main = next(t for t in tables if t is largest or repeats(largest.header.cells, t.header.cells))
    stack = Stack.of((main, -1))
    if not (main.header.cells or (entry.column or "").isdigit()):
        raise Refusal("no row holds the headings", "choose the column by number, as in column = 2")
    if entry.column:
        return main, stack.find(entry.column, "column")
    if main.is_turned:
        return main, main.number_columns[0]
    keys = [*(entry.where or ()), *filter(None, [entry.depth])]
    used = {*time_columns(stack, entry, -1), *(stack.find(key, "where") for key in keys)}
    used.update(i for i in stack.columns if _COUNTER.fullmatch(stack.headings[i]))
    others = [index for index in stack.columns if index not in used]
    # A column that is still empty may be the one meant, but one of remarks cannot be.
    possible = [i for i in others if stack.mostly(i, is_measure) or not stack.sample(i)]
    possible = [index for index in possible if stack.headings[index]] or possible
    if len(possible) != 1:
        cause = f"which column is meant? It has {stack.listed(others)}"
        raise NeedsSetting(cause, 'name one with column = "..."')
    return main, possible[0]


def _require_aligned(table: DatedTable) -> None:
    """Refuse row numbers with no heading, which put each name one place left."""
    header, at = table.header.cells, table.date_column
    if header and at and len(table.body) and (table.widths > len(header)).all():
        last = table.record(0).cells[-1]
        if is_number(last) and not TIME_WORD.search(table.header.cell(at)):
            cause = f"the rows have more cells than line {table.header.line} has headings"
            raise NeedsSetting(cause, "set header = 0, and choose the column by number")
