"""Read one entry's series from the sheets of its file, step by step."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from graphcalc._core.errors import GraphError, Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.columns import find_column
from graphcalc._core.readings.flags import mark_flags, mark_remarks
from graphcalc._core.readings.gathering import gather
from graphcalc._core.readings.instruments import (
    chosen_rows,
    require_one_record,
    series_columns,
    several_series,
)
from graphcalc._core.readings.layout import TableFinder, delimiter_fit
from graphcalc._core.readings.rows import EMPTY, Kind, Rows, read_rows
from graphcalc._core.readings.series import EVER, Flaw, Provenance, TimeSeries
from graphcalc._core.readings.stack import DatedTable, Stack
from graphcalc._core.readings.surveys import depth_column, depth_unit, depths_in, gather_surveys
from graphcalc._core.readings.time_columns import RowTimes, date_rows, time_columns
from graphcalc._core.readings.times import DAY
from graphcalc._core.tables.files import read_grids
from graphcalc._core.units.unit import NO_UNIT, Unit

_LOST_ZONE = 'has times in a zone that is not known; set one with timezone = "..."'


class ReadingsFile:
    """A file's sheets. Its tables and dates are found once, for all the entries that name it."""

    def __init__(self, path: Path, name: str) -> None:
        try:
            grids = read_grids(path, name, delimiter_fit)
        except GraphError as error:
            fault = error.faults[0]
            cause = f"line {fault.line}: " * bool(fault.line) + fault.cause
            raise Refusal(cause, fault.fix) from None
        self._is_empty = not any(map(len, grids))
        self._sheets = cache(lambda header: [TableFinder(grid, name, header) for grid in grids])
        self._datings: dict[tuple[object, ...], RowTimes] = {}

    def series(
        self, name: str, entry: ReadingEntry, unit: Unit | None, window: float
    ) -> TimeSeries:
        if self._is_empty:
            return TimeSeries(unit or NO_UNIT)
        stack, index, later = find_column(self._sheets(entry.header), name, entry)
        columns = time_columns(stack, entry, index)
        key = *stack.tables, *columns, entry.date_order, entry.timezone
        dating = self._datings[key] = self._datings.get(key) or date_rows(stack, columns, entry)
        chosen, nameless = chosen_rows(stack, entry)
        is_kept = chosen | nameless
        stack, times = stack.only(is_kept), np.where(nameless, np.nan, dating.times)[is_kept]
        rows, units = read_rows(stack, index, times, entry, unit)
        _require_a_reading(rows)
        keys = [stack.find(heading, "where") for heading in entry.where or ()]
        settled = {index, *dating.columns, *keys}
        others = [column for column in stack.columns if column not in settled]
        depths = _require_one_series(stack, rows, others, entry, units.unit)
        others = [column for column in others if column not in (depths, units.column)]
        hint = mark_flags(rows, stack, index, others, entry.good_flags)
        mark_remarks(rows, stack, index, others, entry.good_flags)
        like = TimeSeries(unit or units.unit, window=window)
        if depths is None:
            series = gather(rows)
        else:
            series = gather_surveys(rows, depths_in(stack, depths), depth_unit(stack, depths), like)
        newest = series.times[-1] if len(series.times) else EVER
        for table in later:
            if not _last_time(table, entry) < newest // DAY * DAY:
                doubt = f"is missing from the headings on line {table.header.line} (see header)"
                series.flaws.setdefault(newest, []).append(Flaw(doubt))
        is_across = stack.last.is_turned
        provenance = Provenance(
            sheet=stack.last.grid.title,
            headers=tuple(table.header.line for table in stack.tables if table.header.line),
            column=0 if is_across else index + 1,
            unit=units.unit.text,
            unit_origin="the headings" if is_across and units.which else units.origin,
            date_order=dating.order if len(series.times) else "",
            zone=dating.zone,
        )
        return replace(
            series,
            unit=like.unit,
            column=stack.headings[index] or str(index + 1),
            keeping=dating.keeping,
            flaws=dict(sorted(series.flaws.items())),
            lasting_doubt=_LOST_ZONE * bool(dating.is_zone_lost and entry.max_age),
            empty_rows=int((np.isin(rows.kinds, EMPTY) & rows.is_dated & ~rows.is_cut).sum()),
            hint=hint,
            provenance=provenance,
        )


def _require_one_series(
    stack: Stack, rows: Rows, others: list[int], entry: ReadingEntry, unit: Unit
) -> int | None:
    """Refuse several series. For one survey against depth, give its column of depths."""
    depths = stack.find(entry.depth, "depth") if entry.depth else None
    if entry.where == {}:
        return depths
    naming = series_columns(stack, rows, [column for column in others if column != depths])
    if depths is None:
        depths = depth_column(stack, rows, naming, unit)
    if depths is None:
        if naming:
            raise several_series(stack, naming[0], entry)
        require_one_record(stack, rows)
        return None
    # No column of words may name several series, nor any column within one depth.
    numbers = depths_in(stack, depths)
    levels, counts = np.unique(numbers[~np.isnan(numbers)], return_counts=True)
    if not len(levels) and len(stack):
        raise Refusal(f"{stack.named(depths)} holds no depths", "correct depth")
    is_level = numbers == levels[counts.argmax()] if len(levels) else np.zeros(0, bool)
    level, level_rows = stack.only(is_level), rows.take(is_level)
    words = [column for column in naming if not stack.holds_numbers(column)]
    if naming := words or series_columns(level, level_rows, [i for i in others if i != depths]):
        raise several_series(stack, naming[0], entry)
    require_one_record(level, level_rows)
    return depths


def _require_a_reading(rows: Rows) -> None:
    """A column in which nothing can be read is the wrong one, or of a kind that we do not know."""
    is_dated, is_number = rows.is_dated, rows.kinds <= Kind.CODE
    junk = np.flatnonzero(is_dated & (rows.kinds == Kind.JUNK))
    undated = np.flatnonzero(~is_dated & is_number & ~rows.is_summary & ~rows.is_unfinished)
    if not (is_dated & is_number).any() and (len(junk) > 1 or len(undated)):
        what, row = ("a number", junk[0]) if len(junk) else ("a date", undated[0])
        cause = f"no row can be read: line {rows.lines[row]} lacks {what}"
        raise Refusal(cause, "check the column, or list a code for no reading in no_data")


def _last_time(table: DatedTable, entry: ReadingEntry) -> float:
    """A table's latest time, to the day. Not finite if its dates cannot be read."""
    stack = Stack.of((table, -1))
    try:
        return float(np.fmax.reduce(date_rows(stack, [table.date_column], entry).times))
    except Refusal:
        return np.inf
