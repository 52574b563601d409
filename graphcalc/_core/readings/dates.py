"""A column of dates as seconds, with the order of its days and months, and its time zone."""

import re
from array import array
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from graphcalc._core.errors import Fault, GraphError, Refusal
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import (
    OFFSET,
    ZONES,
    Clock,
    offset_of,
    read_clock,
    read_day,
    split_moment,
)
from graphcalc._core.readings.times import DAY, FileClock, Floats
from graphcalc._core.tables.grid import Coded

_EXCEL_START = 25569
_EXCEL = re.compile(r"[3-6][0-9]{4}(?:[.,][0-9]+)?")
_UNIX = re.compile(r"1[0-9]{9}(?:[0-9]{3})?(?:\.[0-9]+)?")
_MIDNIGHT = Clock(0, None, "")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FIXED = re.compile(rf"(?P<zone>{'|'.join(ZONES)})? ?(?:{OFFSET})?(?::00)?", re.I)
_AMERICAN = {"eastern": -5, "central": -6, "mountain": -7, "pacific": -8}
_SPELT_OUT = rf"({'|'.join(_AMERICAN)}) (standard|daylight) time"
_IN_TEXT = re.compile(
    rf"(?<![\w/])[A-Z][a-z]+(?:/[A-Z][\w+-]+){{1,2}}|(?<![A-Za-z] )(?i:{_SPELT_OUT})"
    rf"|(?<![A-Za-z])(?:(?i:utc|gmt)|{'|'.join(z.upper() for z in ZONES if z != 'z')})"
    rf"(?![A-Za-z]| Standard)(?: ?{OFFSET}(?![0-9]))?"
)
_SAYS_ZONE = re.compile(
    r"time ?_?(?:zone|offset)|\btz\b|utc ?_?offset|zeit(?:zone|bezug)|tijdzone|fuseau|fuso|huso"
    r"|zona horaria|tids[sz]on",
    re.IGNORECASE,
)
# The zone after a time is that of the time: when the file was fetched, say.
_STAMP = re.compile(
    rf"(?<![-+0-9])[0-9]{{1,2}}:[0-9]{{2}}[0-9:.]* ?(?:[AP]M )?\(?[A-Z]*(?:{OFFSET})?"
)


def on_one_clock(local: Floats, offsets: Floats) -> tuple[Floats, FileClock]:
    """Times in several zones are moved to that of the latest."""
    if np.isnan(local - offsets).all():
        return local, FileClock()
    latest = offsets[np.nanargmax(local - offsets)]
    return local + np.nan_to_num(latest - offsets), FileClock(int(latest))


def read_times(
    cells: Iterable[str], order: str | None, serial_days: int
) -> tuple[Floats, Floats, str]:
    """Each time as written and its offset from UTC, NaN where it has none; and their form."""
    clock_of = lru_cache(2**17)(lambda text: read_clock(text) if text else _MIDNIGHT)
    seconds, offsets = array("d"), array("d")

    def day_texts() -> Iterator[str]:
        for cell in cells:
            day_text, clock_text = split_moment(cell)
            clock = clock_of(clock_text)
            seconds.append(clock.seconds if clock else 0)
            offsets.append(np.nan if clock is None or clock.offset is None else clock.offset)
            yield day_text + clock.rest if clock else ""

    texts, codes = Coded.of(day_texts())
    choices = {text: found for text in texts if (found := read_day(text))}
    doubtful = {text: found for text, found in choices.items() if "" not in found}
    used = _order(doubtful, order) if doubtful else ""
    days = np.array([_day(text, choices.get(text), used, serial_days) for text in texts])
    is_unix = np.array([bool(_UNIX.fullmatch(text)) for text in texts], dtype=bool)
    serials = "Unix time" if is_unix.any() else f"serials from {1904 if serial_days else 1900}"
    words = _ORDERS.get(used, "unambiguous" if choices else serials)
    return days[codes] + seconds, np.where(is_unix[codes], 0, offsets), words


def serial_seconds(text: str, serial_days: int = 0) -> float:
    """An Excel date that has lost its format, or Unix time in seconds or milliseconds."""
    if _EXCEL.fullmatch(text):
        return round((float(text.replace(",", ".")) + serial_days - _EXCEL_START) * DAY)
    if _UNIX.fullmatch(text):
        return float(text) / (1000 if float(text) > 1e11 else 1)
    return np.nan


def _day(text: str, found: dict[str, int] | None, order: str, serial_days: int) -> float:
    if not found:
        return serial_seconds(text.strip(), serial_days)
    return found.get("", found.get(order, np.nan)) * DAY


def _order(choices: dict[str, dict[str, int]], stated: str | None) -> str:
    """The order of day, month and year, given what each doubtful date would be in each."""

    def days(order: str) -> list[int]:
        return [found[order] for found in choices.values()]

    if stated and (against := [text for text in choices if stated not in choices[text]]):
        cause = f"'{min(against).strip()}' is no date with the {_ORDERS[stated]}"
        raise NeedsSetting(cause, "correct date_order, or that row")
    if stated:
        return stated
    possible = [order for order in _ORDERS if all(order in found for found in choices.values())]
    if {"dmy", "mdy"} <= {*possible} and all("." in text for text in choices):
        possible.remove("mdy")  # Nobody who writes dates with points puts the month first.
    # Few put a two-digit year first, so that counts only where it brings the dates closer together.
    others = [np.ptp(days(order)) for order in possible if order != "ymd"]
    if "ymd" in possible and others and np.ptp(days("ymd")) >= min(others):
        possible.remove("ymd")
    if not possible:
        cause = "some dates have the day first and some the month"
        raise NeedsSetting(cause, "write them all one way, best as 2026-03-04")
    for text, found in sorted(choices.items()):
        if len({found[order] for order in possible}) > 1:
            ways = (
                f"{FileClock().moment(found[order] * DAY):%d %B %Y}".lstrip("0")
                for order in possible
            )
            settings = (f'date_order = "{order}" ({_ORDERS[order]})' for order in possible)
            cause = f"the dates are ambiguous: '{text.strip()}' could be {' or '.join(ways)}"
            raise NeedsSetting(cause, f"add {' or '.join(settings)}")
    return possible[0]


def typed_moment(text: str) -> datetime:
    """The moment that --as-of gives. A bare date means the end of that day."""
    try:
        (seconds,), keeping = on_one_clock(*read_times([text], None, 0)[:2])
        cause = f"'{text}' is not a date"
    except Refusal as refusal:
        seconds, cause = np.nan, refusal.cause
    if np.isnan(seconds) or (text.replace(".", "").isdigit() and not read_day(text)):
        fix = 'write it as 2026-03-04, or "2026-03-04 14:30"'
        raise GraphError([Fault(cause, fix, where="--as-of")])
    return keeping.moment(seconds if split_moment(text)[1] else seconds + DAY - 1)


@lru_cache(maxsize=1024)
def read_zone(text: str) -> tzinfo | None:
    """The zone of a text that is nothing else: 'Europe/London', 'PDT', 'UTC+8' or '+01:00'."""
    text = text.strip()
    if (fixed := _FIXED.fullmatch(text)) and (offset := offset_of(fixed)) is not None:
        return timezone(timedelta(seconds=offset))
    if spelt := re.fullmatch(_SPELT_OUT, text.lower()):
        return timezone(timedelta(hours=_AMERICAN[spelt[1]] + (spelt[2] == "daylight")))
    try:
        return ZoneInfo(text) if re.fullmatch(r"[A-Za-z]+(?:/[\w+-]+){1,2}", text) else None
    except (KeyError, ValueError, OSError):
        return None


def stated_zone(text: str) -> tzinfo:
    if (zone := read_zone(text)) is None:
        raise NeedsSetting(
            f"'{text}' is no known time zone", 'set one with timezone = "Europe/London" or "UTC+1"'
        )
    return zone


def zones_in(text: str) -> set[tzinfo | None]:
    """The zones that a line names. None stands for one that it speaks of and we do not know."""
    text = _STAMP.sub(" ", text[:1000])
    says = _SAYS_ZONE.search(text)
    if says and (offset := re.match(r"[^0-9+-]{0,20}([-+]?[0-9:]+)\W*$", text[says.end() :])):
        return {read_zone(re.sub(r"^(?=[0-9])", "+", offset[1]))}
    found: set[tzinfo | None] = {z for m in _IN_TEXT.finditer(text) if (z := read_zone(m[0]))}
    return found or ({None} if says else set())


def says_zone(heading: str) -> bool:
    return bool(_SAYS_ZONE.search(heading.replace("_", " ")))


def offsets_at(zone: tzinfo, times: Floats) -> Floats:
    """How far the zone's clocks were ahead of UTC, at each time that they showed."""
    if isinstance(zone, timezone):
        return np.full(len(times), zone.utcoffset(None).total_seconds())
    hours, where = np.unique(np.nan_to_num(times) // 3600, return_inverse=True)
    offsets = (zone.utcoffset(datetime(1970, 1, 1) + timedelta(hours=hour)) for hour in hours)
    return np.array([(offset or timedelta()).total_seconds() for offset in offsets])[where]
