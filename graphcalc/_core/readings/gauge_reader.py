"""The reader of each gauge's file, which quotes only those that lie beside the graph."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from graphcalc._core.errors import Refusal
from graphcalc._core.model.paths import Stamp, is_network_address, is_within, stamp_of
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.dates import stated_zone
from graphcalc._core.readings.reader import ReadingsFile
from graphcalc._core.readings.series import Gauge, NeedsSetting, TimeSeries
from graphcalc._core.readings.times import DAY
from graphcalc._core.readings.unit_words import is_head, is_pressure, read_unit
from graphcalc._core.units.dimension import TIME
from graphcalc._core.units.unit import NO_UNIT, Unit, strict_unit
from graphcalc._core.units.value import read_value

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".ags", ".rdb", ".xlsx", ".xlsm")
_LONGEST_SPAN = 1e6 * DAY


class GaugeReader:
    """The maker of gauges. It reads each file once, and not at all if it has not changed."""

    def __init__(self, folder: Path, earlier: Mapping[str, Gauge]) -> None:
        self.folder = folder
        self._earlier = earlier
        self._stamps: dict[Path, Stamp] = {}
        self._files: dict[Path, ReadingsFile] = {}

    def heads_as_pressures(self, gauges: Mapping[str, Gauge]) -> dict[str, Gauge]:
        """The gauges whose `unit` is a head of water that was taken as a length, read again."""
        return {
            name: self.gauge(name, gauge.entry, strict_unit("Pa"))
            for name, gauge in gauges.items()
            if is_head(gauge.entry.unit or "") and not is_pressure(gauge.series.unit)
        }

    def gauge(self, name: str, entry: ReadingEntry, unit: Unit | None = None) -> Gauge:
        if is_network_address(entry.file):
            fix = "copy the file beside the graph, or name it on a mounted drive"
            refusal = Refusal("a reading cannot come from a network address", fix)
            return Gauge(entry, self.folder, stamp_of(self.folder), TimeSeries(), refusal)
        path = self.folder / entry.file.replace("\\", "/")
        stamp = self._stamps.setdefault(path, stamp_of(path))
        old = self._earlier.get(name)
        is_same = old and stamp and (old.entry, old.path, old.stamp) == (entry, path, stamp)
        # A unit that did not fit may fit the graph and its edits as they are now.
        if old and is_same and not old.lacks_unit:
            return old
        try:
            unit = read_unit(entry.unit, unit) if entry.unit is not None else unit
            stated = read_unit(entry.column_unit, unit) if entry.column_unit is not None else None
            max_age = _span(entry.max_age, "max_age") if entry.max_age else None
            window = _span(entry.rate_window, "rate_window")
            if entry.timezone is not None:
                stated_zone(entry.timezone)
        except Refusal as refusal:
            return Gauge(entry, path, stamp, TimeSeries(), refusal)
        unit, refused = unit or stated, None
        is_private = not _may_be_quoted(path, self.folder)
        named = entry.model_copy(update={"column": entry.column or name}) if is_private else entry
        try:
            file = self._files[path] = self._files.get(path) or ReadingsFile(path, entry.file)
            series = file.series(name, named, unit, window)
            series = _unquoted(series, named.column or "") if is_private else series
        except Refusal as refusal:
            told = _without_quoting(refusal) if is_private and path in self._files else refusal
            cause, fix = f"{entry.file}: {told.cause}", told.fix
            series = TimeSeries(unit or NO_UNIT, error=f"{cause}; {fix}")
            if isinstance(refusal, NeedsSetting):
                refused = Refusal(cause, fix)
        # Headings with no unit and no readings yet say as little as an empty file.
        lacks_unit = unit is None and not (series.unit.text or len(series.times) or series.flaws)
        series = replace(series, max_age=max_age, window=window)
        return Gauge(entry, path, stamp, series, refused, lacks_unit)


def _may_be_quoted(path: Path, folder: Path) -> bool:
    """A stranger's graph can name any file, and a report of it may go back to the stranger."""
    if not is_within(path, folder):
        return False
    inside = path.resolve().relative_to(folder.resolve())
    is_hidden = any(part.startswith(".") for part in inside.parts)
    return inside.suffix.lower() in _TABLE_SUFFIXES and not is_hidden


def _unquoted(series: TimeSeries, column: str) -> TimeSeries:
    provenance = series.provenance and series.provenance._replace(sheet="")
    return replace(series, column=column, hint="", provenance=provenance)


def _without_quoting(refusal: Refusal) -> Refusal:
    keys = " or ".join(
        f'{key} = "..."' for key in ReadingEntry.model_fields if f" {key} =" in refusal.fix
    )
    cause = "it can be read in more than one way" if keys else "it does not fit the entry"
    why = "to be told more, put it in the graph's folder as a .csv, since no other file is quoted"
    return type(refusal)(cause, f"set {keys}; {why}" if keys else why)


def _span(text: str, key: str) -> float:
    value = read_value(text, spaced_unit=True)
    if value.unit.dimension is not TIME or not 0 < value.si < _LONGEST_SPAN:
        raise Refusal(f"{key} must be a length of time, not '{text}'", 'write "2 day" or "6 h"')
    return value.si
