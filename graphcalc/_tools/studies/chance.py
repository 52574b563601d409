"""From counts of samples to a probability of failure, and the inputs behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtri

from graphcalc._core.formula.arrays import Samples
from graphcalc._tools.studies.outcomes import PAST_LIMIT, Grades

_TAIL = 0.025
_ENOUGH, _PLENTY = 100, 10_000
_WORST_SHARE = 0.02


@dataclass(frozen=True, kw_only=True)
class Chance:
    """Each sample is counted once, under the first of these four that it meets."""

    errors: int
    failures: int
    past_limit: int
    """It passes, but by a method used beyond its limit."""
    invalid: int
    """It passes, but a field assumption is violated. These are not in the probability."""
    probability: float | None
    """Of an error, a failure or a passed limit. None if there was none: see `interval`."""
    interval: tuple[float, float]
    """Clopper and Pearson's, at 95 %."""
    index: float | None
    index_interval: tuple[float | None, float | None]
    importance: Mapping[str, float]
    """Each input's share, largest first. They sum to 1."""
    not_checked: int = 0
    """The samples in which the check does not apply. They are not failures."""


class Tally:
    """The running counts of one check's samples, or of all the checks together."""

    def __init__(self, inputs: int) -> None:
        self._counts = np.zeros(5, int)
        self.not_checked = 0
        self._worst_scores = np.zeros(inputs)
        self._sums, self._summed = np.zeros((2, inputs)), np.zeros(2)
        """Of the scores of the samples that meet the check, and of those that do not."""

    def add(self, grades: Grades, scores: Samples) -> None:
        if not (worst := grades.max()):
            return
        for grade in range(1, worst + 1):
            self._counts[grade] += np.count_nonzero(grades == grade)
        if self._summed.min() < _PLENTY:
            sides = np.array([grades < PAST_LIMIT, grades >= PAST_LIMIT], float)
            self._sums += sides @ scores.T
            self._summed += sides.sum(axis=1)

    def note_worst(self, room: Samples, scores: Samples) -> None:
        """What stands in for failures where there are too few to learn from."""
        with np.errstate(all="ignore"):
            room = np.nan_to_num(room, nan=0)
            spread = room.std(axis=1, keepdims=True)
            varies = spread[:, 0] > 1e-12 * np.abs(room[:, 0])
        if varies.any():
            count = max(int(room.shape[1] * _WORST_SHARE), min(_ENOUGH, room.shape[1] // 4), 1)
            worst = (room[varies] / spread[varies]).min(axis=0).argsort()[:count]
            self._worst_scores = scores[:, worst].mean(axis=1) - scores.mean(axis=1)

    def chance(self, samples: int, mixing: Samples | None, names: Sequence[str | None]) -> Chance:
        """`names` has None for each input that the check does not read."""
        _, invalid, past_limit, failures, errors = self._counts.tolist()
        lost = past_limit + failures + errors
        kept = samples - lost
        low = float(betaincinv(lost, kept + 1, _TAIL)) if lost else 0.0
        high = float(betaincinv(lost + 1, kept, 1 - _TAIL)) if kept else 1.0
        direction = self._worst_scores
        if self._summed.min() >= _ENOUGH:
            direction = self._sums[1] / self._summed[1] - self._sums[0] / self._summed[0]
        return Chance(
            errors=errors,
            failures=failures,
            past_limit=past_limit,
            invalid=invalid,
            probability=lost / samples if lost else None,
            interval=(low, high),
            index=_index(lost / samples),
            index_interval=(_index(high), _index(low)),
            importance=_shares(direction, mixing, names),
            not_checked=self.not_checked,
        )


def _index(probability: float) -> float | None:
    return -float(ndtri(probability)) + 0.0 if 0 < probability < 1 else None


def _shares(
    direction: Samples, mixing: Samples | None, names: Sequence[str | None]
) -> dict[str, float]:
    """The squares of the direction in which failures lie, with correlation taken out of it."""
    if mixing is not None:
        direction = np.linalg.pinv(mixing, rcond=1e-4) @ direction
    squares = {name: size**2 for name, size in zip(names, direction.tolist(), strict=True) if name}
    total = sum(squares.values())
    ranked = sorted(squares, key=squares.__getitem__, reverse=True)
    return {name: squares[name] / total for name in ranked if total}
