"""Tell apart the series in one table: instruments one below another, or the depths of a survey."""

import re
from functools import cached_property
from unicodedata import normalize

import numpy as np

from graphcalc._core.errors import Refusal
from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.headings import is_for_flags, is_for_notes
from graphcalc._core.readings.rows import Kind, Rows
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import is_date, number_in
from graphcalc._core.readings.stack import Stack
from graphcalc._core.readings.times import DAY, Floats
from graphcalc._core.tables.grid import Coded, Indices, Mask

ANY = "*"
"""In `where`: the column names no series."""

# Under these, even names that follow one another in time are different instruments.
_NAMES_INSTRUMENT = re.compile(
    r"(?:(?:instrument|sensor|piezo(?:meter)?|standpipe|gauge|borehole|bh|hole|well|point|prism"
    r"|target|station|site|location|loca|channel|tag|device|series|parameter|variable"
    r"|messstelle)[ _]?(?:id|name|no\.?|number|ref)?|id|name)",
    re.IGNORECASE,
)
_AGS_KEYS = re.compile("LOCA_ID|MONG_ID|MONG_DIS|MOND_TYPE")


def names_in(stack: Stack, column: int) -> Coded:
    """A column's names, numbers as numbers. One given once, above blanks, is carried down."""
    texts, codes = stack.coded(column)
    first: dict[str | float, str] = {}
    names, same = Coded.of(first.setdefault(_identity(text), text) for text in texts)
    # The points 1.1 and 1.10 are two, if they are read turn about.
    for name in np.flatnonzero(np.bincount(same) > 1)[:100]:
        turns = np.count_nonzero(np.diff(codes[same[codes] == name]))
        if turns > 2 and (number_in(names[name]) or 0) % 1:
            return Coded(texts, codes)
    codes = same[codes]
    if "" in names and names[0]:
        given = np.flatnonzero(codes != names.index(""))
        if (np.diff(given) > 1).all():
            codes = np.repeat(codes[given], np.diff(given, append=len(codes)))
    return Coded(names, codes)


def chosen_rows(stack: Stack, entry: ReadingEntry) -> tuple[Mask, Mask]:
    """The rows that `where` picks, and those that it cannot rule out, since they have no name."""
    chosen, possible = np.ones(len(stack), bool), np.ones(len(stack), bool)
    for heading, wanted in (entry.where or {}).items():
        names = names_in(stack, stack.find(heading, "where"))
        if wanted == ANY:
            continue
        alike = [text for text in names.texts if _identity(text) == _identity(wanted)]
        fits = names.among([wanted] if wanted in alike else alike)
        if len(stack) and not (chosen & fits).any():
            held = [names.texts[code] for code in np.unique(names.codes[chosen])[:20]]
            listed = ", ".join(f"'{name[:40]}'" for name in held)
            raise Refusal(f"no row has '{wanted}' as its {heading}", f"name one of {listed}")
        chosen &= fits
        possible &= fits | names.among([""])
    return chosen, possible & ~chosen


def series_columns(stack: Stack, rows: Rows, columns: list[int]) -> list[int]:
    """The columns that name several series, words before numbers."""
    read = np.flatnonzero(rows.is_dated & rows.has_number & ~rows.is_cut)
    if len(read) < 2:
        return []
    steps = np.diff(rows.times[read])
    is_even = bool(steps[0] and (steps == steps[0]).mean() > 0.99)
    ordered = sorted(columns, key=stack.holds_numbers)
    return [column for column in ordered if _names_series(stack, column, rows, read, is_even)]


def _names_series(stack: Stack, column: int, rows: Rows, read: Indices, is_even: bool) -> bool:
    heading, cells = stack.headings[column], stack.sample(column)
    is_numeric = stack.holds_numbers(column)
    has_decimals = is_numeric and any(re.search("[.,]", cell) for cell in cells)
    # Beside a logger's one row at each tick, a column of many decimals is another channel.
    is_channel = is_even and has_decimals and len({*cells}) > 10
    if is_channel or stack.mostly(column, is_date) or not stack.recurs(column):
        return False
    names = names_in(stack, column)
    named = read[~names.among([""])[read]]
    present, keys = np.unique(names.codes[named], return_inverse=True)
    if len(present) < 2 or 2 * len(named) < len(read):
        return False
    is_counter = is_numeric and heading.lower() == "id" and 2 * len(present) > len(named)
    if _AGS_KEYS.fullmatch(heading):
        return True
    if _NAMES_INSTRUMENT.fullmatch(heading) and not (is_counter or has_decimals):
        return True
    groups = _Groups(keys, rows.times[named], rows.values[named])
    if is_for_flags(heading):
        return groups.are_stacked()
    if is_for_notes(heading) and not is_numeric:
        return groups.are_stacked() or groups.come_in_rounds() or groups.leap_apart(5)
    if groups.share_times(is_numeric) or groups.are_stacked() or groups.come_in_rounds():
        return True
    if is_numeric:
        # Another channel may follow the reading, but it does not change on every row.
        return groups.alternate(0.7 if groups.step else 1) and groups.leap_apart(5)
    return groups.are_one_round() or groups.leap_apart(2)


def several_series(stack: Stack, column: int, entry: ReadingEntry) -> NeedsSetting:
    one, other = [name[:80] for name in names_in(stack, column).texts if name][:2]
    given = "".join(f'"{key}" = "{value}", ' for key, value in (entry.where or {}).items())
    key = stack.key(column)
    survey = f", or read a survey with depth = {key}" * stack.holds_numbers(column)
    return NeedsSetting(
        f"{stack.named(column)} may name several instruments, such as '{one}' and '{other}'",
        f'pick one with where = {{ {given}{key} = "{one}" }}{survey}; '
        f'if it names none, write "{ANY}" for the name',
    )


def require_one_record(stack: Stack, rows: Rows) -> None:
    """Tables that go over the same times again are other instruments, unless they agree."""
    dated = np.flatnonzero(rows.is_dated & ~np.isin(rows.kinds, (Kind.LISTED, Kind.BARE)))
    counts = np.unique(rows.times[dated], return_counts=True)[1]
    is_several = len(counts) > 1 and counts.min() > (1 if stack.last.is_turned else 2)
    if is_several and len(np.unique(rows.values[dated])) > len(counts):
        cause = "it has several readings at every time, and no column tells them apart"
        fix = "name the times with time = [...], or take each last row with where = {}"
        raise NeedsSetting(cause, fix)
    breaks = sorted(line for table in stack.tables for line in table.breaks)
    part_of = np.searchsorted(breaks, rows.lines[dated], "right")
    readings = rows.times[dated] + 1j * np.nan_to_num(rows.values[dated])
    # Under titles of their own, single readings on one day are a round of instruments.
    is_round = len(stack.tables) == len(dated) and all(table.above for table in stack.tables)
    low, high, done = np.inf, -np.inf, 0
    for part in filter(len, np.split(readings, np.flatnonzero(np.diff(part_of)) + 1)):
        inside = part[(low <= part.real) & (part.real <= high + is_round * DAY / 4)]
        overlaps = (len(part) > 1 or is_round) and 2 * len(inside) >= min(len(part), done) > 0
        if overlaps and 2 * np.isin(inside, readings[:done]).sum() < len(inside):
            raise NeedsSetting(
                f"from line {rows.lines[dated[done]]} it goes over the same times again, "
                "so it may hold several instruments",
                "give the line of one table's headings with header = ..., "
                "or take every row with where = {}",
            )
        low, high, done = min(low, part.real.min()), max(high, part.real.max()), done + len(part)


def _identity(text: str) -> str | float:
    number = number_in(text)
    return normalize("NFC", text).casefold().replace(" ", "") if number is None else number


class _Groups:
    """Rows grouped by a column's key. They are in the file's order, and keys count from 0."""

    def __init__(self, keys: Indices, times: Floats, values: Floats) -> None:
        self._keys, self._times, self._values = keys, times, values
        self._size, self._count = len(keys), int(keys.max()) + 1
        self._minority = self._size - int(np.bincount(keys).max())
        self._by_time = np.argsort(times, kind="stable")
        self._by_key = self._by_time[np.argsort(keys[self._by_time], kind="stable")]
        self._is_switch = np.diff(keys[self._by_time]) != 0
        self._gaps = np.diff(times[self._by_time])
        self._interleave = self._size > self._count and self._is_switch.sum() >= self._count

    def share_times(self, is_numeric: bool) -> bool:
        """Whether keys share times. Any number differs between two rows, so must show more."""
        is_tied = self._gaps == 0
        shared = int((self._is_switch & is_tied).sum())
        if shared <= is_numeric or 2 * shared < min(self._minority, is_tied.sum()):
            return False
        return bool(is_tied.all()) or self._size > self._count

    def are_stacked(self) -> bool:
        """Whether the groups stand one below another, and go over the same times."""
        runs = np.count_nonzero(np.diff(self._keys)) + 1
        return bool(self._interleave and runs == self._count <= self._size / 1.5)

    def are_one_round(self) -> bool:
        """Whether each is read once, and all within a few hours."""
        return self._size == self._count and self._gaps.sum() < DAY / 4

    def come_in_rounds(self) -> bool:
        """Whether one is read soon after another, and then none for a while."""
        if not self._interleave or self._size < 1.5 * self._count:
            return False
        is_soon = self._gaps < self._own_median(self._times) / self._count / 4
        is_common = is_soon.sum() >= max(len(self._gaps) / 3, 2) and self._gaps[is_soon].any()
        is_whole = self._count <= 3 * self._size / (np.count_nonzero(~is_soon) + 1)
        return bool(is_common and is_whole and self._is_switch[is_soon].mean() > 0.9)

    def alternate(self, share: float) -> bool:
        return self._size >= 2 * self._count and bool(self._is_switch.mean() >= share)

    def leap_apart(self, ratio: float) -> bool:
        """Whether the record leaps where the key changes, and is smooth for each key alone."""
        if not self._interleave or 2 * self._is_switch.sum() < self._minority:
            return False
        leap = np.median(abs(np.diff(self._values[self._by_time]))[self._is_switch])
        return bool(leap > ratio * self.step)

    @cached_property
    def step(self) -> float:
        """The usual change from one reading of a key to its next."""
        return self._own_median(self._values)

    def _own_median(self, column: Floats) -> float:
        steps = abs(np.diff(column[self._by_key]))[np.diff(self._keys[self._by_key]) == 0]
        return float(np.median(steps)) if len(steps) else np.inf
