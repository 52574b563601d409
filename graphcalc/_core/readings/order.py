"""Rows that are the newest by their place in the file, but not by their time."""

from calendar import monthrange
from collections.abc import Iterator

import numpy as np

from graphcalc._core.readings.times import DAY, FileClock, Floats

_HOUR = 3600
_RESET = 300 * DAY
"""So long before all other rows, a date is that of a clock that has started again."""


def out_of_order(times: Floats, values: Floats) -> Iterator[tuple[int, int, str]]:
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
