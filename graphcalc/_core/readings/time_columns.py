"""When each row was read: the columns that say so, and the zone of their clock."""

import re
from collections.abc import Iterator
from datetime import date, timedelta, tzinfo
from typing import NamedTuple

import numpy as np

from graphcalc._core.errors import Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.dates import (
    offsets_at,
    on_one_clock,
    read_times,
    read_zone,
    says_zone,
    stated_zone,
    zones_in,
)
from graphcalc._core.readings.headings import TIME_WORD
from graphcalc._core.readings.layout import YEAR, is_digits_date
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import is_date, read_clock, split_moment
from graphcalc._core.readings.stack import DatedTable, Stack
from graphcalc._core.readings.times import FileClock, Floats
from graphcalc._core.tables.grid import Mask

_MONTH = re.compile(r"m[moe]|maand|mån|mies", re.IGNORECASE)
_DAY = re.compile(r"d[adíiz]|tag|jour|giorno", re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"jul|doy|of ?_?year|jday", re.IGNORECASE)
_CLOCK_PARTS = (r"h(?:ou?r|h|eure|ora|$)|stunde|uur|ora", r"min|mi$|mn$|mm$", r"se[ck]|ss$")


class RowTimes(NamedTuple):
    times: Floats
    keeping: FileClock
    columns: list[int]
    """Those that it uses, a column of zones among them."""
    order: str
    zone: str
    """The zone and where it came from, in words."""
    is_zone_lost: bool
    """The file speaks of a zone, and it is none that we know."""


def time_columns(stack: Stack, entry: ReadingEntry, index: int) -> list[int]:
    """The dates, or the year and its other parts; then the times of day if they are kept apart."""
    named = [stack.find(heading, "time") for heading in entry.time]
    every = [column for column in stack.columns if column != index]
    if not any(map(stack.sample, stack.columns)):
        return named or [i for i in every if _says_time(stack, i)] or [0]
    if len(named) > 1:
        is_in_parts = named[2:] or _is_year(stack, named[0])
        return named if is_in_parts else sorted(named, key=lambda i: stack.mostly(i, _is_clock))
    clocks = [column for column in every if _holds_clocks(stack, column)]
    if named and named[0] in clocks:
        clocks, named = named, []
    dates = named or [i for i in every if stack.mostly(i, is_date)]
    dates = dates or [i for i in every if _says_time(stack, i) and stack.mostly(i, _is_serial)]
    if len(dates) > 1:
        raise NeedsSetting(f"{stack.listed(dates)} each hold dates", 'name one with time = "..."')
    dates = dates or _date_parts(stack, every)
    if not dates:
        fix = 'write them as 2026-03-04 14:30, or name their columns with time = ["...", "..."]'
        raise Refusal("no column holds dates", fix)
    if dates[3:] or any(re.search("[1-9]", split_moment(c)[1]) for c in stack.sample(dates[0])):
        return dates
    clocks = [column for column in clocks if column not in dates]
    clocks = [column for column in clocks if _says_time(stack, column)] or clocks
    if len(clocks) > 1:
        fix = 'name the columns of date and time with time = ["...", "..."]'
        raise NeedsSetting(f"{stack.listed(clocks)} each hold times", fix)
    return dates + clocks


def date_rows(stack: Stack, columns: list[int], entry: ReadingEntry) -> RowTimes:
    is_in_parts = len(columns) > 1 and any(_is_year(stack, column) for column in columns[:3])
    cells = _from_parts(stack, columns, entry) if is_in_parts else _moments(stack, columns)
    local, offsets, order = read_times(cells, entry.date_order, stack.last.grid.serial_days)
    if any(map(stack.last.may_be_cut_short, columns)):
        local[-1] = np.nan
    is_lost = False
    origins = dict.fromkeys(["as each time says"] * bool((~np.isnan(offsets)).any()))
    zoned = [i for i in stack.columns if i not in columns and _holds_zones(stack, i)][:1]
    for zone, rows, origin in _zones(stack, columns, zoned, entry):
        lacking = np.zeros(len(offsets), bool)
        lacking[rows] = True
        lacking &= np.isnan(offsets) & ~np.isnan(local)
        is_lost |= zone is None and bool(lacking.any())
        if zone is not None and lacking.any():
            offsets[lacking] = offsets_at(zone, local[lacking])
            origins[f"{zone}, from {origin}"] = None
    times, keeping = on_one_clock(local, offsets)
    told = " and ".join(list(origins)[:3]) or "this computer's"
    times = _filled_down(times, stack, columns[0])
    return RowTimes(times, keeping, columns + zoned, order, told, is_lost)


def _zones(
    stack: Stack, columns: list[int], zoned: list[int], entry: ReadingEntry
) -> Iterator[tuple[tzinfo | None, slice | Mask, str]]:
    """Each with its rows and its origin, the surest first. None for one that we do not know."""
    for column in zoned:
        coded = stack.coded(column)
        for text in filter(None, coded.texts[:100]):
            zone = read_zone(f"+{text}" if text[0].isdigit() else text)
            if zone or not entry.timezone:
                yield zone, coded.among([text]), f"column {column + 1}"
    if entry.timezone:
        yield stated_zone(entry.timezone), slice(None), "timezone"
    for table, at, rows in stack.parts(columns[-1]):
        zones, origin = _in_labels(table, at), "the heading"
        if not zones:
            zones, origin = _in_titles(table), "a title"
        if zones:
            yield zones.pop() if len(zones) == 1 else None, rows, origin


def _in_labels(table: DatedTable, at: int) -> set[tzinfo | None]:
    labels = [row.cell(i) for row in (table.header, *table.below) for i in (table.date_column, at)]
    return zones_in(
        re.sub(r"\b[a-z]{3,4}\b", lambda m: m[0].upper(), " ".join(labels).replace("_", " "))
    )


def _in_titles(table: DatedTable) -> set[tzinfo | None]:
    """A label may stand on one line, and its value on the next."""
    lines = [" ".join(row.cells) for row in table.above]
    pairs = zip(lines, [*lines[1:], ""], strict=False)
    texts = (f"{line} {after}" if line.endswith(":") else line for line, after in pairs)
    return {zone for text in texts for zone in zones_in(text)}


def _holds_zones(stack: Stack, index: int) -> bool:
    cells = stack.sample(index)
    if says_zone(stack.headings[index]):
        return bool(cells)
    is_zone = [
        len(cell) > 2 and bool(re.search("[A-Z]{2}|/|^[-+].*:", cell) and read_zone(cell))
        for cell in cells
    ]
    return 2 * sum(is_zone) > len(cells)


def _moments(stack: Stack, columns: list[int]) -> Iterator[str]:
    if len(columns) == 1:
        yield from stack.cells(columns[0])
        return
    day = ""
    for cell, clock in zip(stack.cells(columns[0]), stack.cells(columns[1]), strict=True):
        # A field book gives the date once for each day.
        day = split_moment(cell)[0].strip() or (day if clock else "")
        yield f"{day} {split_moment(clock)[1] or clock}".strip() if clock else cell


def _filled_down(times: Floats, stack: Stack, column: int) -> Floats:
    """A date that is given once for each round, where every round has the same number of rows."""
    dated = np.flatnonzero(~np.isnan(times))
    sizes = np.diff(dated, append=len(times))
    is_regular = len(dated) > 1 and dated[0] == 0 and sizes[0] > 1 and (sizes == sizes[0]).all()
    if is_regular and sum(map(bool, stack.cells(column))) == len(dated):
        return np.repeat(times[dated], sizes)
    return times


def _date_parts(stack: Stack, every: list[int]) -> list[int]:
    """A column of years with the month and day beside it, then any hour, minute and second."""

    def within(column: int, most: int) -> bool:
        return column in every and stack.mostly(
            column, lambda c: c.isdecimal() and len(c) < 5 and int(c) <= most
        )

    for year in (column for column in every if _is_year(stack, column)):
        if within(year + 1, 366) and _DAY_OF_YEAR.search(stack.headings[year + 1]):
            parts = [year, year + 1]
        elif within(year + 1, 12) and within(year + 2, 31):
            parts = [year, year + 1, year + 2]
        elif within(year - 2, 31) and within(year - 1, 31):
            parts = [year - 2, year - 1, year]
        else:
            continue
        for words in _CLOCK_PARTS:
            after = parts[-1] + 1
            if not (within(after, 2400) and re.match(words, stack.headings[after], re.I)):
                break
            parts.append(after)
        return parts
    return []


def _from_parts(stack: Stack, columns: list[int], entry: ReadingEntry) -> Iterator[str]:
    """Each row's parts as one date, whose order is then settled like any other's."""
    is_year_first = _is_year(stack, columns[0])
    second, third = (stack.sample(column) for column in (*columns, columns[-1])[1:3])
    has_no_month = is_year_first and (
        len(columns) == 2
        or bool(_DAY_OF_YEAR.search(stack.headings[columns[1]]))
        or any(cell.isdecimal() and int(cell[:9]) > 12 for cell in second)
        or any(":" in cell or len(cell) > 2 or cell == "0" for cell in third)
    )
    count = 2 if has_no_month else 3
    first, other = (stack.headings[column] for column in columns[:2])
    if not (is_year_first or entry.date_order):
        if _DAY.match(first) and _MONTH.match(other):
            columns = [*columns[2::-1], *columns[3:]]
        elif _MONTH.match(first) and _DAY.match(other):
            columns = [columns[2], *columns[:2], *columns[3:]]
    is_packed = any(len(cell) > 2 for i in columns[count:][:1] for cell in stack.sample(i))
    for parts in zip(*map(stack.cells, columns), strict=True):
        day, clock = "/".join(parts[:count]), parts[count:]
        if has_no_month and YEAR.fullmatch(parts[0]) and re.fullmatch("[0-9]{1,3}", parts[1]):
            day = str(date(int(parts[0]), 1, 1) + timedelta(int(parts[1]) - 1))
        yield f"{day} {_clock(clock, is_packed)}".strip()


def _clock(parts: tuple[str, ...], is_packed: bool) -> str:
    if not parts or ":" in parts[0]:
        return "".join(parts[:1])
    if is_packed:  # 930 is 09:30.
        parts = (parts[0][:-2] or "0", parts[0][-2:], *parts[1:])
    return ":".join(part.zfill(2) for part in (*parts, "0")[: max(len(parts), 2)])


def _is_year(stack: Stack, index: int) -> bool:
    return stack.mostly(index, YEAR.fullmatch)


def _says_time(stack: Stack, index: int) -> bool:
    return bool(TIME_WORD.search(stack.headings[index]))


def _is_serial(cell: str) -> bool:
    return is_digits_date(cell) and not YEAR.fullmatch(cell)


def _is_clock(cell: str) -> bool:
    day, text = split_moment(cell)
    clock = read_clock(text)
    return clock is not None and not (day or clock.rest)


def _holds_clocks(stack: Stack, index: int) -> bool:
    """Times with no colon, such as 14.30, count only under a heading that says time."""
    is_headed = _says_time(stack, index)
    return stack.mostly(index, lambda cell: (is_headed or ":" in cell) and _is_clock(cell))
