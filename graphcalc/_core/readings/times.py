"""The clock that a file keeps, and a moment as text."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
AsOf = str | date | datetime | None

DAY = 86400
_START = datetime(1970, 1, 1)


@dataclass(frozen=True)
class FileClock:
    """A file's clock. Times are seconds since 1970 as it shows them."""

    offset: int | None = None
    """How far that clock is ahead of UTC. None if the file does not say: it is then local time."""

    def seconds(self, moment: datetime) -> float:
        if moment.tzinfo:
            moment = moment.astimezone(self._zone).replace(tzinfo=None)
        return (moment - _START).total_seconds()

    def moment(self, seconds: float) -> datetime:
        return (_START + timedelta(seconds=float(seconds))).replace(tzinfo=self._zone)

    @property
    def _zone(self) -> timezone | None:
        return None if self.offset is None else timezone(timedelta(seconds=self.offset))


def time_text(moment: datetime, of_bare_date: time = time.min) -> str:
    """A moment as text, no more exact than it needs to be."""
    if moment.time() == of_bare_date and not moment.tzinfo:
        return moment.date().isoformat()
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def as_of_text(moment: datetime) -> str:
    """A moment as it would be typed: a bare date is the end of its day."""
    return time_text(moment, time(23, 59, 59))
