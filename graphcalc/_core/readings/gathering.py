"""From one instrument's rows to a series, keeping note of every row that is passed over."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from graphcalc._core.readings.rows import EMPTY, Flag, Kind, Rows
from graphcalc._core.readings.series import EVER, Doubt, Flaw, Rival, TimeSeries
from graphcalc._core.readings.times import DAY, FileClock, Floats
from graphcalc._core.tables.grid import Indices, Mask

_NO_READING = {
    Kind.JUNK: "something other than a reading",
    Kind.CODE: "a logger's code for no reading",
    Kind.UNCOMPUTED: "a formula with no stored value",
    Kind.MERGED: "a cell that is merged with the one above",
    Kind.REMARK: "a blank beside a remark or a misplaced number",
}
_STRAY = "figures but no date or reading in its place"
_SETTINGS = {
    Kind.JUNK: " (see no_data)",
    Kind.CODE: " (see no_data)",
    Kind.REMARK: " (see good_flags)",
}
_HOUR = 3600
_RESET = 300 * DAY
"""So long before all other rows, a date is that of a clock that has started again."""


def gather(rows: Rows) -> TimeSeries:
    times, values, lines = rows.times, rows.values, rows.lines
    is_dated = rows.is_dated
    steps = np.diff(times[is_dated])
    direction = 1 if (steps >= 0).all() else -1 if (steps <= 0).all() else 0
    dated = np.flatnonzero(is_dated & ~rows.is_cut)[:: direction or 1]
    dated = dated[np.argsort(times[dated], kind="stable")]
    kinds = _with_true_codes(rows, dated)
    is_number = (kinds < Kind.CODE) & ~rows.is_cut
    is_bad = is_number & (rows.flags == Flag.BAD)
    sound = dated[is_number[dated] & ~is_bad[dated]]
    # Of the rows that share a time, the one written last is taken.
    is_taken = np.append(np.diff(times[sound]) > 0, True)[: len(sound)]
    taken, outranked = sound[is_taken], sound[~is_taken]
    winners = taken[np.searchsorted(times[taken], times[outranked])]
    outranked = outranked[values[outranked] != values[winners]]
    undated = np.flatnonzero(~is_dated & is_number & ~rows.is_summary)
    flaws: dict[float, list[Flaw]] = defaultdict(list)
    passed_over: dict[str, Indices] = {}

    def rival(row: int, why: str, can_violate: bool = True) -> Rival:
        return Rival(float(values[row]), f"line {lines[row]}, {why}", can_violate)

    def ends(found: Indices) -> list[int]:
        """A flaw counts until a sound reading comes, so of each run only its ends matter."""
        is_new = np.diff(np.searchsorted(times[taken], times[found], "right")) > 0
        return list(found[(np.append(True, is_new) | np.append(is_new, True))[: len(found)]])

    for kind, what in _NO_READING.items():
        found = passed_over[what + _SETTINGS.get(kind, "")] = dated[kinds[dated] == kind]
        for row in ends(found):
            flaws[times[row]].append(Flaw(f"has {what} on line {lines[row]}"))
    for row, what in _silences(rows, kinds, dated, taken):
        flaws[times[row]].append(Flaw(f"has given {what} since line {lines[row]}"))
    for row in ends(bad := dated[is_bad[dated]]):
        doubt = f"has a reading that is flagged as bad on line {lines[row]}"
        flaws[times[row]].append(Flaw(doubt, rival(row, "which is flagged as bad")))
    for row in outranked.tolist():
        flaws[times[row]].append(Flaw("", rival(row, "of the same time")))
    written = np.sort(dated[~np.isin(kinds[dated], EMPTY)])
    for last, before, cause in _out_of_order(times[written], values[written]):
        row, ahead = written[last], written[before]
        why = f"newer than line {lines[ahead]} by its place in the file but older by its time"
        doubt = f"has a row on line {lines[row]} that is {why}: {cause}" * bool(cause)
        late = rival(row, f"which is {why}", False) if is_number[row] else None
        flaws[times[ahead]].append(Flaw(doubt, late))
    newest = times[taken[-1]] if len(taken) else EVER

    def may_be_newest(row: int) -> bool:
        return not (direction and len(taken) and (row - taken[-1]) * direction < 0)

    for row in filter(may_be_newest, undated.tolist()):
        doubt = f"has a reading with no date on line {lines[row]}" * (not rows.is_unfinished[row])
        flaws[newest].append(Flaw(doubt, rival(row, "which has no date")))
    strays = np.flatnonzero(~is_dated & (kinds == Kind.REMARK))
    for row in filter(may_be_newest, strays.tolist()):
        flaws[newest].append(Flaw(f"has a row with {_STRAY} on line {lines[row]}"))
    for row in np.flatnonzero(rows.is_cut & ~np.isnan(values)).tolist():
        # What is missing from a number can only take it further from zero.
        is_beyond = not len(taken) or abs(values[row]) > abs(values[taken[-1]])
        cut = rival(row, "which may be cut short", bool(is_beyond))
        flaws[times[row] if is_dated[row] else newest].append(Flaw("", cut))
    passed_over |= {
        "NAN": dated[kinds[dated] == Kind.NAN],
        "flagged as bad": bad,
        "no date that can be read": undated,
        _STRAY: strays,
        "another row has the same time": outranked,
        "it may be half written; end the line if it is whole": np.flatnonzero(rows.is_cut),
    }
    doubts = np.where(_out_of_line(values[taken], kinds[taken]), Doubt.OUT_OF_LINE, Doubt.NONE)
    return TimeSeries(
        times=times[taken],
        values=values[taken],
        lines=lines[taken],
        doubts=np.where(rows.flags[taken] == Flag.UNKNOWN, Doubt.FLAGGED, doubts).astype(np.uint8),
        flaws=dict(flaws),
        passed_over={why: lines[found] for why, found in passed_over.items() if len(found)},
    )


def _with_true_codes(rows: Rows, dated: Indices) -> np.ndarray:
    """9999 is a reading after all where the one before it was 9985."""
    kinds = rows.kinds.copy()
    numbers = dated[kinds[dated] <= Kind.CODE]
    is_code = kinds[numbers] == Kind.CODE
    before = _last_before(rows.values[numbers], ~is_code)
    is_in_line = abs(rows.values[numbers] - before) < 0.02 * abs(before)
    kinds[numbers[is_code & is_in_line]] = Kind.NUMBER
    return kinds


def _last_before(values: Floats, counts: Mask) -> Floats:
    """The last value that counts before each place; NaN if there is none."""
    places = np.maximum.accumulate(np.where(counts, np.arange(len(values)), -1))
    found: Floats = np.append(values, np.nan)[np.append(-1, places)[: len(values)]]
    return found


def _out_of_line(values: Floats, kinds: np.ndarray) -> Mask:
    """A number like a code that is far from all before it, and any that dwarfs them."""
    is_plain = kinds == Kind.NUMBER
    before = _last_before(values, is_plain)
    leaps = abs(values - before)
    steps = np.fmax.accumulate(np.where(is_plain, leaps, np.nan))
    is_far = (leaps > 20 * steps) & (leaps > np.maximum(abs(values), abs(before)) / 2)
    is_far &= (steps > 0) | (abs(values) > abs(before))
    greatest = np.append(0, np.maximum.accumulate(abs(values)))[: len(values)]
    dwarfs = (abs(values) > 1000 * greatest) & (greatest > 0) & (np.arange(len(values)) > 1)
    # A leap counts for as long as the number then stays just the same.
    runs = np.cumsum(np.append(True, np.diff(values) != 0)[: len(values)])
    found: Mask = (is_far & ~is_plain) | np.isin(runs, runs[dwarfs])
    return found


def _silences(
    rows: Rows, kinds: np.ndarray, dated: Indices, taken: Indices
) -> Iterator[tuple[int, str]]:
    """The first NAN after each reading, or the row at which blanks have gone on too long."""
    times = rows.times[taken]
    gaps = np.append(np.inf, np.maximum.accumulate(np.diff(times)))
    for silent, what in ((Kind.NAN,), "only NAN"), ((Kind.BLANK, Kind.DASH), "nothing"):
        found = dated[np.isin(kinds[dated], silent)]
        last = np.searchsorted(times, rows.times[found], "left") - 1
        is_after = (last >= 0) & ~np.isin(rows.times[found], times)
        found, last = found[is_after], last[is_after]
        if Kind.NAN not in silent:
            is_third = np.arange(len(last)) - np.searchsorted(last, last) >= 2
            is_long = is_third & (rows.times[found] - times[last] > 3 * gaps[last])
            found, last = found[is_long], last[is_long]
        yield from ((row, what) for row in found[np.unique(last, return_index=True)[1]])


def _out_of_order(times: Floats, values: Floats) -> Iterator[tuple[int, int, str]]:
    """The last row of each run that goes back in time, the newest row before it, and why.

    The rows are in the file's order. There is no cause if they may just have been entered late.
    """
    direction = _direction(times)
    places = np.arange(len(times))[:: direction or 1]
    times, values = times[places], np.nan_to_num(values[places])
    is_behind = times < np.maximum.accumulate(times)
    if not (direction and is_behind.any()):
        return
    earliest, steps = np.minimum.accumulate(times), np.diff(times)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else DAY
    is_12_hour = bool(((times - _HOUR) % DAY < 12 * _HOUR).all())
    _, firsts, same = np.unique(times + 1j * values, return_index=True, return_inverse=True)
    for start, end in np.flatnonzero(np.diff(is_behind, prepend=0, append=0)).reshape(-1, 2):
        last, newest = end - 1, start - 1
        lag, lead = times[newest] - times[start], earliest[newest] - times[last]
        # Another download ends on a row that we have, or reaches the newest, or meets the oldest.
        is_overlap = firsts[same[last]] < start or times[newest] in times[end : end + 1]
        if is_overlap or (last > start and 0 <= lead <= 1.5 * step):
            continue
        moment = FileClock().moment(times[start])
        slips = {"month": monthrange(moment.year, moment.month)[1], "year": 365.5}
        # With that part put right, the row would come just when the next was due.
        causes = [
            f"its {part} may be mistyped"
            for part, days in slips.items()
            if days * DAY > lag and abs(days * DAY - lag - step) <= 2 * DAY
        ]
        if earliest[newest] - times[start] > max(_RESET, 3 * step):
            causes.append("a clock may have been reset, or a year mistyped")
        # Clocks that go back in autumn repeat no more than an hour.
        if is_12_hour and _HOUR < lag < 12 * _HOUR:
            causes.append("its time may lack am or pm")
        yield int(places[last]), int(places[newest]), "".join(causes[:1])


def _direction(times: Floats) -> int:
    """1 if the file runs from old to new but for a few rows, -1 from new to old, else 0."""
    steps, days = np.diff(times), np.diff(times // DAY)
    ups, downs = (steps > 0).sum(), (steps < 0).sum()
    most, against = 1 if ups >= downs else -1, min(ups, downs)
    if max(ups, downs) > 3 * against:
        return most
    # Times with no am or pm go back once a day, though the days are in order.
    if (days > 0).any() != (days < 0).any() and abs(days).max() * DAY < _RESET:
        return int(np.sign(days.sum()))
    return most if against == 1 else 0
