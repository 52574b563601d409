"""How the governing utilisation is spread over the first samples of a reliability study."""

from dataclasses import dataclass

import numpy as np

from graphcalc._core.engine.verdict import RANKED, severity_of
from graphcalc._core.formula.arrays import Samples, finite
from graphcalc._core.units.display import LARGEST, round_ticks
from graphcalc._tools.studies.outcomes import ERROR, FAILING, Grades, Outcomes

_MOST_BINNED = 100_000
_BANDS = 12
_TAIL_SHOWN = 2.0


@dataclass(frozen=True, kw_only=True)
class Band:
    """Its samples, counted as in `Chance`. One at exactly 100 % lies on the side of its verdict."""

    low: float | None
    high: float | None
    passes: int
    invalid: int
    past_limit: int
    failures: int


@dataclass(frozen=True, kw_only=True)
class Histogram:
    samples: int
    """How many were binned. Each is in one band, unmeasured, not checked or in error."""
    bands: tuple[Band, ...]
    """Rising. None spans 100 %, and the last may have no upper end."""
    unmeasured: Band
    """The governing check has no utilisation, as when its capacity is not above zero."""
    errors: int
    not_checked: int = 0
    """Those in which no check applies. They are in no band."""


class Binner:
    """Gathers the histogram from the first samples only, so that a long run costs no more."""

    def __init__(self) -> None:
        self._used: Samples = np.empty(0)
        self._grades = np.empty(0, np.int8)
        self._unchecked = np.empty(0, bool)

    def add(self, outcomes: Outcomes) -> None:
        if not (count := min(_MOST_BINNED - len(self._used), outcomes.table.shape[1])):
            return
        outcomes, grades = outcomes.at(slice(count)), outcomes.grades[:, :count]
        ranks = (outcomes.holds == 0) * np.int8(RANKED.index("fail"))
        used = severity_of(ranks, outcomes.utilisation)[1].max(axis=0)
        self._used = np.append(self._used, finite(used))
        self._grades = np.append(self._grades, grades.max(axis=0))
        is_unchecked = outcomes.unchecked.all(axis=0) & ~grades.any(axis=0)
        self._unchecked = np.append(self._unchecked, is_unchecked)

    def histogram(self) -> Histogram:
        is_sound, is_unmeasured = self._grades != ERROR, np.isnan(self._used)
        is_measured = is_sound & ~is_unmeasured
        return Histogram(
            samples=len(self._used),
            bands=_bands(self._used[is_measured], self._grades[is_measured]),
            unmeasured=_band(None, None, self._grades[is_sound & is_unmeasured & ~self._unchecked]),
            errors=int(np.count_nonzero(~is_sound)),
            not_checked=int(np.count_nonzero(self._unchecked)),
        )


def _bands(used: Samples, grades: Grades) -> tuple[Band, ...]:
    if not len(used):
        return ()
    lows = _lower_ends(np.minimum(used, LARGEST))
    highs, limit = [*lows[1:], None], lows.index(1)
    places = np.searchsorted(lows, used, "right") - 1
    places[(places == limit) & (grades != FAILING)] = limit - 1
    shown = range(min(places.min(), limit), max(places.max() + 1, limit))
    return tuple(_band(lows[at], highs[at], grades[places == at]) for at in shown)


def _lower_ends(used: Samples) -> list[float]:
    """Round steps over the bulk, so that a long tail does not squeeze it into one band."""
    least, lower, upper, tail, most = np.percentile(used, [0, 25, 75, 99, 100]).tolist()
    reach = 3 * (upper - lower)
    low, high = max(least, lower - reach), min(most, max(upper + reach, 1, min(tail, _TAIL_SHOWN)))
    ticks = round_ticks(low, max(high, 1.01 * low + 0.01), _BANDS)
    step = ticks[1] - ticks[0]
    ends = (float(f"{end:.10g}") for end in (ticks[0] - step, *ticks, ticks[-1] + step))
    return sorted({0.0, 1.0, *(end for end in ends if end > step / 2)})


def _band(low: float | None, high: float | None, grades: Grades) -> Band:
    passes, invalid, past_limit, failures = np.bincount(grades, minlength=ERROR).tolist()
    return Band(
        low=low, high=high, passes=passes, invalid=invalid, past_limit=past_limit, failures=failures
    )
