"""One instrument's readings in order of time, and what they say at a given moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.errors import Refusal
from graphcalc._core.model.paths import Stamp
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.times import DAY, FileClock, Floats, time_text
from graphcalc._core.units.display import show
from graphcalc._core.units.unit import NO_UNIT, Unit, strict_unit

RATE = ".rate"
EVER = -1e10
"""Before any date."""
_FAIR_PART = 0.25
"""Of a rate's window. Over less, the last digit of a reading would pass for a fast movement."""


class Rival(NamedTuple):
    """A number that was not taken as the reading, but may be the truth. It can only alarm."""

    si: float
    where: str
    can_violate: bool = True


@dataclass(frozen=True)
class Observation:
    """What a reading's node holds."""

    si: float | None
    absence: str = ""
    """Why it has no value."""
    is_error: bool = False
    doubt: str = ""
    """Why it can confirm nothing."""
    rivals: tuple[Rival, ...] = ()
    origin: str = ""
    """Its line and its time."""
    survey: tuple[tuple[float, float], ...] = ()
    """For a survey against depth: each depth and its movement, in SI."""


class Flaw(NamedTuple):
    """A row that was passed over. It matters until a sound reading comes after it."""

    doubt: str
    rival: Rival | None = None


class Doubt(IntEnum):
    """Why a reading that is taken can confirm nothing."""

    NONE = 0
    FLAGGED = 1
    OUT_OF_LINE = 2


_DOUBTS = {
    Doubt.FLAGGED: "has a flag that is not understood on line {} (see good_flags)",
    Doubt.OUT_OF_LINE: "has a number that may be a logger's code on line {} (see no_data)",
}


class Provenance(NamedTuple):
    """How a file was understood."""

    sheet: str
    headers: tuple[int, ...]
    """Their lines."""
    column: int
    """From 1; 0 where the dates run across the top."""
    unit: str
    unit_origin: str
    date_order: str
    zone: str


class Surveys(NamedTuple):
    """Readings against depth: a row for each of the series' times, and a column for each depth."""

    depths: Floats
    """As the file gives them, rising."""
    depth_unit: str
    movements: Floats
    """In SI, with their signs. NaN where a survey lacks a depth."""
    rates: Floats

    def depth_text(self, level: int) -> str:
        return f"{self.depths[level]:g} {self.depth_unit}".strip()

    def profile(self, number: int) -> tuple[tuple[float, float], ...]:
        """One survey's depths and movements, in SI. Depths with no unit are taken as metres."""
        depths = self.depths * strict_unit(self.depth_unit or "m").size
        pairs = zip(depths.tolist(), self.movements[number].tolist(), strict=True)
        return tuple((depth, moved) for depth, moved in pairs if moved == moved)

    def depth_of_greatest(self, row: Floats) -> str:
        return "" if np.isnan(row).all() else self.depth_text(int(np.nanargmax(abs(row))))


@dataclass(frozen=True, eq=False)
class TimeSeries:
    unit: Unit = NO_UNIT
    column: str = ""
    times: Floats = field(default_factory=lambda: np.empty(0))
    """Rising, with none twice."""
    values: Floats = field(default_factory=lambda: np.empty(0))
    lines: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))
    doubts: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    keeping: FileClock = field(default_factory=FileClock)
    flaws: dict[float, list[Flaw]] = field(default_factory=dict)
    """By time, in order."""
    passed_over: Mapping[str, NDArray[np.intp]] = field(default_factory=dict)
    """The lines, by why."""
    empty_rows: int = 0
    """How many more were passed over, with no note, for having a date and no reading."""
    lasting_doubt: str = ""
    """One that no reading ends."""
    hint: str = ""
    """A setting that would end a doubt. It quotes the file."""
    provenance: Provenance | None = None
    surveys: Surveys | None = None
    max_age: float | None = None
    window: float = DAY
    error: str = ""

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        for why, lines in self.passed_over.items():
            more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
            notes.append(f"Passed over line {lines.max()}{more}: {why}.")
        return (*notes, *filter(None, [self.hint]))

    @cached_property
    def flaw_times(self) -> Floats:
        return np.array(list(self.flaws), dtype=float)

    @cached_property
    def rates(self) -> Floats:
        """The slope at each reading, from the earlier one that is nearest to a window before.

        NaN until there is one a fair part of the window before.
        """
        if self.surveys:
            fastest: Floats = np.fmax.reduce(abs(self.surveys.rates), axis=1, initial=np.nan)
            return fastest
        times = self.times
        last = np.searchsorted(times, times - _FAIR_PART * self.window, "right") - 1
        start = times - self.window
        after = np.minimum(np.searchsorted(times, start), last)
        before = np.maximum(after - 1, 0)
        base = np.where(abs(times[before] - start) < abs(times[after] - start), before, after)
        base = np.where(last < 0, np.arange(len(times)), base)
        with np.errstate(all="ignore"):
            rates: Floats = (self.values - self.values[base]) / (times - times[base])
            # Subtraction leaves noise, which would put 2 mm in a day over a trigger of 2 mm/day.
            # Ten figures of the unit a day, divided as whole numbers, give the trigger's own float.
            size, parts = map(float, (self.unit.factor / DAY).as_integer_ratio())
            daily = rates * parts / size
            scale = 10.0 ** (9 - np.floor(np.log10(abs(daily))))
            rounded = np.round(daily * scale) * size / (scale * parts)
            return np.where(np.isfinite(rounded), rounded, rates)

    def count_at(self, seconds: float) -> int:
        return int(np.searchsorted(self.times, seconds, "right"))

    def is_stale(self, count: int, seconds: float) -> bool:
        return bool(count and self.max_age and seconds - self.times[count - 1] > self.max_age)

    def observe(
        self, horizon: float, seconds: float, is_present: bool = False
    ) -> tuple[Observation, Observation]:
        """The value and the rate from the rows up to `horizon`, aged to `seconds`.

        In the present, a row beyond the horizon is a fault of the file.
        """
        if self.error:
            return (Observation(None, self.error, True, "cannot be read"),) * 2
        count = self.count_at(horizon)
        flaws = self._flaws_between(self.times[count - 1] if count else -np.inf, horizon)
        if is_present and count < len(self.times):
            where = f"line {self.lines[-1]}, dated in the future"
            doubt = f"has a reading dated in the future, on line {self.lines[-1]}"
            flaws.append(Flaw(doubt, Rival(float(self.values[-1]), where)))
        if count and self.doubts[count - 1]:
            flaws.insert(0, Flaw(_DOUBTS[self.doubts[count - 1]].format(self.lines[count - 1])))
        doubts = [flaw.doubt for flaw in flaws if flaw.doubt][-1:]
        doubts += [self.lasting_doubt] * bool(count and self.lasting_doubt)
        rivals = tuple(flaw.rival for flaw in flaws if flaw.rival)
        last = time_text(self.keeping.moment(self.times[count - 1])) if count else ""
        if self.is_stale(count, seconds):
            good_for = span_text(self.max_age or 0)
            doubts.insert(0, f"is stale: last read {last}, and good for {good_for}")
        doubt = ", and ".join(doubts)
        if not count:
            waiting = Observation(None, "there are no readings yet", doubt=doubt)
            return replace(waiting, rivals=rivals), waiting
        origin = rate_origin = f"line {self.lines[count - 1]}, {last}"
        if self.surveys:
            depth, rate_depth = self.depths_at(count)
            origin, rate_origin = f"{origin}, at {depth}", f"{last}, at {rate_depth}"
        survey = self.surveys.profile(count - 1) if self.surveys else ()
        value = Observation(float(self.values[count - 1]), "", False, doubt, rivals, origin, survey)
        if count == 1:
            return value, Observation(None, "a rate needs two readings", doubt=doubt)
        if np.isnan(rate := float(self.rates[count - 1])):
            needs = f"a rate needs readings {span_text(_FAIR_PART * self.window)} apart"
            return value, Observation(None, needs, doubt=doubt)
        return value, Observation(rate, doubt=doubt, origin=rate_origin)

    def depths_at(self, count: int) -> tuple[str, str]:
        """Where the greatest movement and the fastest are, in the last of so many surveys."""
        if not (self.surveys and count):
            return "", ""
        rows = self.surveys.movements[count - 1], self.surveys.rates[count - 1]
        return self.surveys.depth_of_greatest(rows[0]), self.surveys.depth_of_greatest(rows[1])

    def _flaws_between(self, start: float, end: float) -> list[Flaw]:
        first = np.searchsorted(self.flaw_times, start)
        last = np.searchsorted(self.flaw_times, end, "right")
        return [flaw for time in self.flaw_times[first:last] for flaw in self.flaws[time]]


def span_text(seconds: float) -> str:
    word = "day" if seconds >= DAY else "h" if seconds >= 3600 else "min"
    text = show(seconds, strict_unit(word), 3)
    return f"{text}s" if word == "day" and text != "1 day" else text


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

    def without_unit(self, error: str) -> "Gauge":
        series = TimeSeries(max_age=self.series.max_age, window=self.series.window, error=error)
        return replace(self, series=series, lacks_unit=True)
