"""The status of each assumption, and the standing that it gives to what rests on it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from graphcalc._core.engine.applicability import Applicability
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import IDLE, PENDING, Failure
from graphcalc._core.engine.partial import decided
from graphcalc._core.engine.reading_probe import FALSE, TRUE, ReadingProbe
from graphcalc._core.graph.assumption import Assumption, Test
from graphcalc._core.model.schema import ALARMS, STATUSES, Status
from graphcalc._core.readings.series import RATE, Rival

Standing = Literal["confirmed", "assumed", "doubtful", "invalid"]

STANDINGS: tuple[Standing, ...] = ("confirmed", "assumed", "doubtful", "invalid")
"""From best to worst."""
_TESTED = {
    "confirmed": "its test holds",
    "doubtful": "its warning is raised",
    "violated": "its test fails",
}


class StatusFinding(NamedTuple):
    status: Status
    reason: str = ""
    test: Test | None = None
    """The test that decided it, if one did."""
    failure: Failure | None = None
    is_second_hand: bool = False
    """It is in doubt only because what its test reads is invalid, stale or in error."""
    rival: tuple[str, float] | None = None
    """The reading and the value, other than the one it holds, that decided it."""
    is_inferred: bool = False
    """It is violated by a rival, or in spite of a missing reading: not by the test's own value."""
    was_tested: bool = True
    """Otherwise someone recorded the status, or nobody did."""

    @property
    def is_alarm(self) -> bool:
        return self.status in ALARMS and not self.is_second_hand


def _severity(finding: StatusFinding) -> int:
    return STATUSES.index(finding.status)


class Standings:
    """`marked` holds the statuses recorded since the file was read."""

    def __init__(self, evaluation: Evaluation, marked: Mapping[str, Status]) -> None:
        self._evaluation = evaluation
        self._dag = dag = evaluation.graph.dag
        assumptions = evaluation.graph.assumptions
        self.applicability = Applicability(evaluation)
        self.mask = self.applicability.mask
        self.pending = 0
        """A bit for each assumption whose test waits for a search."""
        self._recorded = {name: marked.get(name) or a.status for name, a in assumptions.items()}
        self.findings = {name: self._find(assumption) for name, assumption in assumptions.items()}
        self._shaky: set[str] = set()
        self._waiting: set[str] = set()
        if evaluation.observed:
            self._weigh_readings()
        self.set_aside = {name: self.findings[name] for name in self.applicability.ruled_out}
        """What would be found of each assumption that does not apply."""
        for name in self.set_aside:
            self.findings[name] = StatusFinding("not_applicable")
            self.pending &= ~dag.bits[name]
        # Doubt never makes a violation, so one further pass settles every status.
        self.violated = self._mask("violated")
        for name, assumption in assumptions.items():
            if self.violated and self.findings[name].status in ("confirmed", "assumed"):
                self._doubt_invalid_reads(assumption, self.violated & ~dag.bits[name])
        self._doubtful, self._assumed = self._mask("doubtful"), self._mask("assumed")

    def standing(self, name: str) -> Standing:
        rests_on = self.mask(name)
        if rests_on & self.violated:
            return "invalid"
        if rests_on & self._doubtful or name in self._shaky:
            return "doubtful"
        return "assumed" if rests_on & self._assumed or name in self._waiting else "confirmed"

    def rests_on(self, name: str) -> tuple[str, ...]:
        return self._dag.assumptions_in(self.mask(name))

    def invalid_by(self, name: str) -> tuple[str, ...]:
        return self._dag.assumptions_in(self.mask(name) & self.violated)

    def is_listed(self, name: str) -> bool:
        """Whether a brief list has the assumption: it applies, and is no limit that holds."""
        found, kind = self.findings[name], self._evaluation.graph.assumptions[name].kind
        return found.is_alarm or (kind == "field" and found.status != "not_applicable")

    def tests(self, assumption: Assumption) -> Sequence[Test]:
        """Its tests, less the warning of an exclusion that someone has checked and confirmed."""
        if assumption.is_exclusion and self._recorded[assumption.name] == "confirmed":
            return [test for test in assumption.tests if test.key != "warn_if"]
        return assumption.tests

    def _tests(self, assumption: Assumption) -> Sequence[Test]:
        """Those of its uses that apply. Where none does, all, to tell what it would be."""
        if assumption.name in self.applicability.ruled_out:
            return self.tests(assumption)
        return [test for test in self.tests(assumption) if self.applicability.holds(test.when)]

    def _mask(self, status: Status) -> int:
        bits = self._dag.bits
        return sum(bits[name] for name, found in self.findings.items() if found.status == status)

    def _find(self, assumption: Assumption) -> StatusFinding:
        recorded = self._recorded[assumption.name]
        tested = [self._test(assumption, test) for test in self._tests(assumption)]
        findings = [finding for finding in tested if finding]
        if assumption.tests and not findings and assumption.kind == "limit":
            findings = [StatusFinding("confirmed", "the method is not in use")]
        if not findings or recorded in ALARMS:
            reason = "as recorded" if recorded else ""
            findings.append(StatusFinding(recorded or "assumed", reason, was_tested=False))
        return max(findings, key=_severity)

    def _test(self, assumption: Assumption, test: Test) -> StatusFinding | None:
        evaluation, name = self._evaluation, assumption.name
        outcome = evaluation.probe(name, test.formula)
        if outcome is IDLE:
            return None
        if outcome is PENDING:
            self.pending |= self._dag.bits[name]
            return StatusFinding("assumed", "its test is pending")
        is_inferred = isinstance(outcome, Failure)
        if isinstance(outcome, Failure) and outcome.origin in evaluation.observed:
            if decided(evaluation, test.formula, evaluation.values) is (test.key == "warn_if"):
                outcome = test.key == "warn_if"
            elif outcome.is_awaited:
                return StatusFinding("assumed", f"it waits for {outcome.origin}", test, outcome)
        if isinstance(outcome, Failure):
            return StatusFinding("doubtful", "its test cannot be evaluated", test, outcome, True)
        if (status := assumption.status_if(test, bool(outcome))) is None:
            return None
        is_inferred = is_inferred and status == "violated"
        return StatusFinding(status, _TESTED[status], test, is_inferred=is_inferred)

    def _weigh_readings(self) -> None:
        """A reading that is stale or unclear confirms nothing, and clears no alarm."""
        evaluation, graph = self._evaluation, self._evaluation.graph
        live = {
            n: found for n, found in evaluation.observed.items() if n not in evaluation.overrides
        }
        for reading, found in live.items():
            if found.doubt:
                self._shaky |= graph.fed_by[reading]
            elif found.si is None:
                self._waiting |= graph.fed_by[reading]
        for name, readings in graph.tested_readings.items():
            for reading in filter(live.__contains__, readings):
                if doubt := live[reading].doubt:
                    reason = f"{reading.removesuffix(RATE)} {doubt}"
                    self._worsen(name, StatusFinding("doubtful", reason, is_second_hand=True))
                if live[reading].rivals:
                    self._try_rivals(graph.assumptions[name], reading, live[reading].rivals)

    def _try_rivals(self, assumption: Assumption, reading: str, rivals: Iterable[Rival]) -> None:
        tests = self._tests(assumption)
        trial = ReadingProbe(self._evaluation, [reading], [test.formula for test in tests])
        for rival in rivals:
            for test, outcome in zip(tests, trial([rival.si]), strict=True):
                is_red = test.key == "holds_if"
                if outcome == (FALSE if is_red else TRUE):
                    status: Status = "violated" if is_red and rival.can_violate else "doubtful"
                    what = "its test fails" if is_red else "its warning is raised"
                    reason = f"{what} on {rival.where}"
                    found = StatusFinding(
                        status, reason, rival=(reading, rival.si), is_inferred=status == "violated"
                    )
                    self._worsen(assumption.name, found)

    def _worsen(self, name: str, finding: StatusFinding) -> None:
        if _severity(finding) > _severity(self.findings[name]):
            self.findings[name] = finding

    def _doubt_invalid_reads(self, assumption: Assumption, others: int) -> None:
        for test in self._tests(assumption):
            for name in test.reads:
                if (by := self.mask(name) & others) and self._evaluation[name] is not IDLE:
                    cause = self._dag.assumptions_in(by)[0]
                    reason = f"its test reads a value that {cause} invalidates"
                    self.findings[assumption.name] = StatusFinding(
                        "doubtful", reason, test, None, True
                    )
                    return
