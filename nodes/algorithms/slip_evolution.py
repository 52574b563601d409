"""Many minimisations at once, by an evolution strategy that learns the shape of each valley.

Each has a cloud of trial points. The cloud moves to the weighted mean of its best points, and
stretches towards them and away from its worst, as in covariance matrix adaptation (CMA-ES).
Only the order of the values counts, so kinks and points with no value do no harm.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .slip_section import Array

_ELITE = 0.25
_LEARNING = 0.25
_SHRINK = 0.85
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79)


class Clouds(NamedTuple):
    centres: Array
    """A row for each cloud, and a column for each coordinate."""
    axes: Array
    """A matrix for each cloud, whose columns are its axes."""

    def points(self, offsets: Array) -> Array:
        """By coordinate, point and cloud."""
        return np.asarray((self.centres[:, :, None] + self.axes @ offsets).transpose(1, 2, 0))

    def adapted(self, offsets: Array, values: Array) -> "Clouds":
        """`values` are those at the offsets, with a column for each cloud."""
        size, count = offsets.shape
        places = values.argsort(axis=0, kind="stable").argsort(axis=0).T
        towards, stretch = _weights(count)
        step = offsets @ towards[places][:, :, None]
        change = np.eye(size) + (offsets * stretch[places][:, None]) @ offsets.T
        return Clouds(self.centres + (self.axes @ step)[:, :, 0], _SHRINK * self.axes @ change)


@cache
def offsets_of(size: int, pairs: int, generation: int) -> Array:
    """Opposite pairs of points that scatter as a normal distribution does. Nothing is random."""
    index = (np.arange(1, pairs + 1) + generation * pairs) ** 2
    even = np.sqrt(_PRIMES[: 2 * size])[:, None] * index % 1
    half = np.sqrt(-2 * np.log(1 - even[:size])) * np.cos(2 * np.pi * even[size:])
    return np.hstack([half, -half])


@cache
def _weights(count: int) -> tuple[Array, Array]:
    """By place, from the best: a point's share in the new centre, and in the new shape."""
    logs = np.log(np.arange(1, count + 1))
    best, worst = (np.maximum(np.log(count * share + 0.5) - logs, 0) for share in (_ELITE, 0.5))
    best, worst = best / best.sum(), worst[::-1] / worst.sum()
    return best, _LEARNING * min(count / 100, 1) ** 0.5 * (best - (worst + 1 / count) / 2)
