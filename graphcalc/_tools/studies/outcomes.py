"""What trials give: a row for each check or test in each case, and a column for each sample."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.engine.verdict import RANKED, severity_of, utilisation_of
from graphcalc._core.formula.arrays import Samples

Flags = NDArray[np.bool_]
Grades = NDArray[np.int8]

PASSING, INVALID, PAST_LIMIT, FAILING, ERROR = range(5)
"""The grades of a check. At the second and third it passes, but rests on what is violated there:
a field assumption, or a method's limit."""
NOT_CHECKED = "not_checked"
"""What a check is at a point where it does not apply. It does not fail there."""
EVERY_VERDICT = (NOT_CHECKED, "pass", "invalid", "fail", "error")
"""From best to worst."""


def worst_verdict(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=EVERY_VERDICT.index)


@dataclass(frozen=True)
class CheckRow:
    """One check in one case."""

    case: str | None
    name: str
    operator: str
    rests_on: frozenset[str]
    under_test: frozenset[str] = frozenset()
    """What its `applies_if` rests on, which is all that it does where it is not checked."""


@dataclass(frozen=True)
class TestRow:
    """One `holds_if` or `warn_if` of an assumption, in one case."""

    case: str | None
    assumption: str
    is_limit: bool
    is_warning: bool
    in_place_of: str | None = None
    """It counts for what rests on that assumption, where that does not apply."""


def rows_of(rows: Sequence[CheckRow], check: str | None) -> NDArray[np.intp]:
    """The rows of a check, one for each case; or of every check, if none is named."""
    return np.flatnonzero([check in (None, row.name) for row in rows])


class Outcomes:
    """`table` stacks whether each check holds, its demand, its capacity, then the tests, the
    results and the coordinates of the critical surfaces. A truth is 1 or 0, and NaN is an error."""

    def __init__(
        self, checks: Sequence[CheckRow], tests: Sequence[TestRow], results: int, table: Samples
    ) -> None:
        self.check_rows, self.test_rows, self.table = checks, tests, table
        groups = np.split(table, np.cumsum([*[len(checks)] * 3, len(tests), results]))
        self.holds, self._demand, self._capacity, self.tests, self.results, self.surfaces = groups

    @cached_property
    def unchecked(self) -> Flags:
        """Where a check does not apply. It counts there as holding, since it does not fail."""
        flags: Flags = (self.holds == 1) & np.isnan(self._demand)
        return flags

    def with_table(self, table: Samples) -> "Outcomes":
        return Outcomes(self.check_rows, self.test_rows, len(self.results), table)

    def at(self, samples: Any) -> "Outcomes":
        return self.with_table(self.table[:, samples])

    @property
    def room(self) -> Samples:
        """Capacity less demand."""
        with np.errstate(all="ignore"):
            return self._capacity - self._demand

    @cached_property
    def slack(self) -> Samples:
        """The room as a share of both sides; against zero, as a share of the first sample's."""
        with np.errstate(all="ignore"):
            size = np.abs(self._demand) + np.abs(self._capacity)
            first = np.where(size[:, :1] > 0, size[:, :1], 1)
            slack = self.room / np.where(self._demand * self._capacity > 0, size, first)
        return np.where(self.unchecked, 1.0, slack)

    @cached_property
    def utilisation(self) -> Samples:
        used = np.empty(self.holds.shape)
        for index, row in enumerate(self.check_rows):
            used[index] = utilisation_of(row.operator, self._demand[index], self._capacity[index])
        used[np.isnan(self.holds)] = np.nan
        return used

    def violation(self, case: str | None, among: Collection[str]) -> Grades:
        """The grade that these assumptions leave to what passes and rests on them."""
        grades = np.zeros(self.table.shape[1], np.int8)
        for index in self._violated_rows:
            row = self.test_rows[index]
            if row.case == case and (row.in_place_of or row.assumption) in among:
                grade = np.int8(PAST_LIMIT if row.is_limit else INVALID)
                np.maximum(grades, (self.tests[index] == 0) * grade, out=grades)
        return grades

    @cached_property
    def _violated_rows(self) -> list[int]:
        rows = np.flatnonzero((self.tests == 0).any(axis=1)).tolist()
        return [index for index in rows if not self.test_rows[index].is_warning]

    def alarms_at(self, sample: int, *, warnings: bool) -> tuple[str, ...]:
        """The assumptions that warn there, or else those that are violated."""
        rows = zip(self.test_rows, self.tests[:, sample], strict=True)
        return tuple(dict.fromkeys(r.assumption for r, x in rows if x == r.is_warning == warnings))

    @cached_property
    def grades(self) -> Grades:
        grades: Grades = (self.holds == 0) * np.int8(FAILING)
        grades += np.isnan(self.holds) * np.int8(ERROR)
        for index, row in enumerate(self.check_rows if self._violated_rows else ()):
            violation = self.violation(row.case, row.rests_on)
            if (unchecked := self.unchecked[index]).any():
                violation[unchecked] = self.violation(row.case, row.under_test)[unchecked]
            np.maximum(grades[index], violation, out=grades[index])
        return grades

    def governing(self, name: str | None = None) -> NDArray[np.intp]:
        """For each sample, the row of the worst case of one check, or of them all."""
        rows = rows_of(self.check_rows, name)
        holds = self.holds[rows]
        cases = [self.unchecked[rows], holds == 1, holds == 0, np.isnan(holds)]
        ranks = [RANKED.index(verdict) for verdict in ("not_checked", "pass", "fail", "error")]
        rank, used = severity_of(np.select(cases, ranks), self.utilisation[rows])
        used = np.where(rank == rank.max(axis=0), used.clip(-1), -2)
        worst: NDArray[np.intp] = rows[used.argmax(axis=0)]
        return worst
