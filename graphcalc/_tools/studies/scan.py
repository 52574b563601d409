"""The values tried on one side of an input, and what they show of where the verdict turns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.engine.crossing import could_reach_zero
from graphcalc._core.formula.arrays import Samples
from graphcalc._tools.studies.inputs import Varied
from graphcalc._tools.studies.outcomes import Flags, Outcomes

_MOST_ERROR_EDGES = 4


@dataclass(frozen=True)
class Side:
    """The values below an input, or those above it. A point is a distance from `start`."""

    input: Varied
    start: float
    sign: int
    scale: float
    """The input's own size, which is never zero."""
    length: float

    def values(self, points: Sequence[float]) -> Samples:
        return np.asarray(np.clip(self.start + self.sign * np.array(points), *self.input.limits))

    def value(self, point: float) -> float:
        return float(self.values([point])[0])


class Scan:
    """Points on a side in rising order, with their outcomes. The first is the design as it stands.

    From a passing design the verdict *turns* where one of `checks` fails, and from a failing one
    where they all pass. A *stop* is a new error or a newly violated assumption in one of `stops`,
    which has the rows of the checks and then those of the tests.
    """

    def __init__(
        self, side: Side, now: Outcomes, checks: Flags | bool = True, stops: Flags | bool = False
    ) -> None:
        self.side, self.checks, self.stops = side, np.broadcast_to(checks, len(now.holds)), stops
        self.is_passing = bool((now.holds == 1).all())
        self.points: Samples = np.zeros(1)
        self.outcomes = now
        self.turn = self._first_turn()
        """The index of the first point at which the verdict has turned."""

    def add(self, points: Samples, outcomes: Outcomes) -> None:
        self.points, order = np.unique(np.concatenate([self.points, points]), return_index=True)
        table = np.concatenate([self.outcomes.table, outcomes.table], axis=1)
        self.outcomes = outcomes.with_table(table[:, order])
        self.turn = self._first_turn()

    def _first_turn(self) -> int | None:
        holds = self.outcomes.holds[self.checks]
        return _first((holds == 0).any(axis=0) if self.is_passing else (holds == 1).all(axis=0))

    @property
    def passing_index(self) -> int:
        """Of the two points about the turn, the one that passes."""
        assert self.turn is not None
        return self.turn - self.is_passing

    @property
    def failing_index(self) -> int:
        assert self.turn
        return self.turn if self.is_passing else self.turn - 1

    def turning_rows(self) -> NDArray[np.intp]:
        holds = self.outcomes.holds[:, self.failing_index]
        return np.flatnonzero(self.checks & (holds == 0 if self.is_passing else holds != 1))

    def slack_at_turn(self) -> Samples:
        """How far each turning row is from its limit, on the passing side."""
        slack = self.outcomes.slack[self.turning_rows(), self.passing_index]
        return np.where(np.isnan(slack), 1.0, np.abs(slack))

    def slack_about_turn(self) -> Samples:
        """At each of the two points: the least slack, to spare or lacking, of the turning rows."""
        assert self.turn
        about = self.outcomes.slack[self.turning_rows(), self.turn - 1 : self.turn + 1]
        return np.asarray(np.nan_to_num(np.abs(about), nan=1).min(axis=0))

    def estimated_turn(self, slack: float = 0) -> float:
        """Where that much slack is left, on a straight line between the points about the turn."""
        assert self.turn
        spare = self.outcomes.slack - slack if slack else self.outcomes.room
        before, after = spare[self.turning_rows(), self.turn - 1 : self.turn + 1].T
        with np.errstate(all="ignore"):
            shares = before / (before - after)
        shares = shares[(shares >= 0) & (shares <= 1)]
        share = 0.5 if not len(shares) else shares.min() if self.is_passing else shares.max()
        return float(self.points[self.turn - 1] + share * self.gap(self.turn))

    def stopped(self) -> Flags:
        """For each row of a check or a test, and each point up to the turn: it is a stop."""
        seen = self.outcomes.at(self._up_to_turn())
        bad = np.concatenate([np.isnan(seen.holds), seen.tests == 0])
        found: Flags = bad & (self.stops & ~bad[:, 0])[:, None]
        return found

    def first_stop(self) -> int | None:
        return _first(self.stopped().any(axis=0))

    def last_without_error(self) -> int:
        """The furthest point at which the checks all have values, or else the last of all."""
        sound = np.flatnonzero(~np.isnan(self.outcomes.holds[self.checks]).any(axis=0))
        return int(sound[-1]) if len(sound) else len(self.points) - 1

    def suspect_gaps(self) -> list[int]:
        """The gaps that could hide an earlier turn: those beside a dip, or the edge of an error."""
        seen = self._up_to_turn()
        slack = self.outcomes.slack[self.checks, seen]
        if not self.is_passing:
            slack = slack.min(axis=0, keepdims=True, initial=1)
        with np.errstate(all="ignore"):
            dips = np.flatnonzero(could_reach_zero(self.points[seen, None], slack.T).any(axis=1))
        edges = np.flatnonzero(np.diff(np.isnan(slack)).any(axis=0))
        return [*(dips + 1), *(dips + 2), *(edges[:_MOST_ERROR_EDGES] + 1)]

    def equalities(self) -> list[float]:
        """Points to try for checks with == or !=, which turn only where their two sides cross."""
        rows = np.array([row.operator in ("==", "!=") for row in self.outcomes.check_rows], bool)
        room, found = self.outcomes.room[rows & self.checks, : self.turn], []
        for row, before in zip(*np.nonzero(room[:, :-1] * room[:, 1:] < 0), strict=True):
            if self.is_wider(before + 1, 1e-13):
                share = room[row, before] / (room[row, before] - room[row, before + 1])
                found += [self.points[before] + s * self.gap(before + 1) for s in (0.5, share)]
        return found

    def gap(self, index: int) -> float:
        """The distance to a point from the one before it. A gap is known by that index."""
        return float(self.points[index] - self.points[index - 1])

    def is_wider(self, index: int, share: float) -> bool:
        size = max(abs(self.side.start), self.points[index], self.side.scale / 1000)
        return bool(self.gap(index) > share * size)

    def cuts(self, index: int, parts: int) -> list[float]:
        """The points that cut a gap into parts: equal ones, unless it spans orders of size."""
        low, high = self.points[index - 1 : index + 1]
        spaced = np.geomspace if high > 4 * low > self.side.scale else np.linspace
        return list(spaced(low, high, parts + 1)[1:-1])

    def _up_to_turn(self) -> slice:
        return slice(None if self.turn is None else self.turn + 1)


def _first(flags: Flags | np.bool_) -> int | None:
    return int(flags.argmax()) if flags.any() else None
