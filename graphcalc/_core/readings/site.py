"""All of a graph's readings, as they stood at one moment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from graphcalc._core.errors import Fault
from graphcalc._core.model.paths import stamp_of
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.readings.series import RATE, Gauge, Observation, TimeSeries
from graphcalc._core.readings.times import DAY, AsOf
from graphcalc._core.units.unit import Unit

if TYPE_CHECKING:
    from graphcalc._core.readings.gauge_reader import GaugeReader


@dataclass(frozen=True, eq=False)
class Site:
    folder: Path
    gauges: Mapping[str, Gauge]
    as_of: datetime | None
    now: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @classmethod
    def read(
        cls,
        file: GraphFile,
        as_of: datetime | None = None,
        earlier: Site | None = None,
        folder: Path | None = None,
    ) -> Site:
        """Read a graph's readings. `earlier` saves reading again a file that has not changed."""
        folder, entries = folder or file.source.path.parent, file.document.readings
        if not entries:
            return cls(folder, {}, as_of)
        reader = _reader(folder, earlier.gauges if earlier else {})
        return cls(folder, {name: reader.gauge(name, e) for name, e in entries.items()}, as_of)

    def again(self) -> Site:
        """This site with the files that have changed read again, and the clock moved on."""
        reader = _reader(self.folder, self.gauges)
        gauges = {
            name: reader.gauge(name, gauge.entry, None if gauge.lacks_unit else gauge.series.unit)
            for name, gauge in self.gauges.items()
        }
        return Site(self.folder, gauges, self.as_of)

    def with_heads_as_pressures(self) -> Site | None:
        """A `unit` such as mH2O is a length at first, and may be either. None if there is none."""
        heads = self.gauges and _reader(self.folder, {}).heads_as_pressures(self.gauges)
        return self.having(heads) if heads else None

    @property
    def lacking_units(self) -> list[str]:
        return [name for name, gauge in self.gauges.items() if gauge.lacks_unit]

    def having(self, gauges: Mapping[str, Gauge]) -> Site:
        return replace(self, gauges={**self.gauges, **gauges})

    def in_units(self, units: Mapping[str, Unit]) -> Site:
        """This site with these standing in for the units that are lacking."""
        gauges = ((name, self.gauges[name], unit) for name, unit in units.items())
        return self.having({n: replace(g, series=replace(g.series, unit=u)) for n, g, u in gauges})

    @property
    def is_behind(self) -> bool:
        """Whether `again` would give anything new. It reads no file."""
        has_changed = any(stamp_of(gauge.path) != gauge.stamp for gauge in self.gauges.values())
        return has_changed or Site(self.folder, self.gauges, self.as_of).observed != self.observed

    def seconds(self, series: TimeSeries) -> float:
        return series.keeping.seconds(self.as_of or self.now)

    def horizon(self, series: TimeSeries) -> float:
        """The latest time that counts. A site's clock may be up to a day ahead of ours."""
        return self.seconds(series) + DAY * (self.as_of is None)

    def is_stale(self, name: str) -> bool:
        series = self.gauges[name].series
        return series.is_stale(series.count_at(self.horizon(series)), self.seconds(series))

    @cached_property
    def observed(self) -> dict[str, Observation]:
        """What each reading's node holds, by name."""
        found: dict[str, Observation] = {}
        for name, gauge in self.gauges.items():
            series = gauge.series
            pair = series.observe(self.horizon(series), self.seconds(series), self.as_of is None)
            found[name], found[name + RATE] = pair
        return found

    def faults(self, file: GraphFile) -> list[Fault]:
        refused = ((name, gauge.refusal) for name, gauge in self.gauges.items() if gauge.refusal)
        return [file.place("readings", name).refused(refusal) for name, refusal in refused]


def read_as_of(given: AsOf) -> datetime | None:
    if given is None or isinstance(given, datetime):
        return given
    from graphcalc._core.readings.dates import typed_moment  # Late, as in `_reader`.

    return typed_moment(" ".join(str(given).split()))


def _reader(folder: Path, earlier: Mapping[str, Gauge]) -> GaugeReader:
    # Late: it brings in the whole reader of files, and few graphs have readings.
    from graphcalc._core.readings.gauge_reader import GaugeReader

    return GaugeReader(folder, earlier)
