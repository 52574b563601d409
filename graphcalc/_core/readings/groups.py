"""Signs that rows with different keys in some column are different series."""

from functools import cached_property

import numpy as np

from graphcalc._core.readings.times import DAY, Floats
from graphcalc._core.tables.grid import Indices


class Groups:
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
