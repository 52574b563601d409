"""A gauge: one entry of [readings], with its series."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from graphcalc._core.errors import Refusal
from graphcalc._core.model.paths import Stamp
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.series import TimeSeries


class NeedsSetting(Refusal):
    """The file can be read in two ways, or not as the entry says. The graph is refused."""


@dataclass(frozen=True)
class Gauge:
    """An entry of [readings], and what its file held when it was last read."""

    entry: ReadingEntry
    path: Path
    stamp: Stamp
    series: TimeSeries
    refusal: Refusal | None = None
    """What must change in the entry, rather than in the file."""
    lacks_unit: bool = False
    """Neither the entry nor the file has given one. The series is empty; its unit stands in."""

    def without_unit(self, error: str) -> Gauge:
        series = TimeSeries(max_age=self.series.max_age, window=self.series.window, error=error)
        return replace(self, series=series, lacks_unit=True)
