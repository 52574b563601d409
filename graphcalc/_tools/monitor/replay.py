"""When each assumption changed, the reading that did it, and what fell or came back with it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.governing import governing_check, governing_view, worst_assumption
from graphcalc._core.api.read_only import state_of
from graphcalc._core.engine.standing import STANDINGS, Standing
from graphcalc._core.engine.verdict import NOT_FAILING, Verdict, outcome_of
from graphcalc._core.formula.tree import reads
from graphcalc._core.model.schema import ALARMS, STATUSES, Status
from graphcalc._core.readings.series import RATE, Observation
from graphcalc._tools.monitor.timeline import Timeline
from graphcalc._tools.studies.progress import Listener, Progress


@dataclass(frozen=True, kw_only=True)
class Event:
    """An assumption changed its status, or a check computed from readings its verdict."""

    time: datetime
    kind: str
    """'assumption' or 'check'."""
    name: str
    before: str
    after: str
    level: str | None
    """'green', 'amber' or 'red', for an assumption that has a reading to test."""
    reason: str
    readings: Mapping[str, str]
    """Those that had just come or aged, each with its value."""
    action: str
    owner: str
    results: Mapping[str, Standing]
    """The graph's own nodes and key results that fell or came back, with their new standing."""
    checks: Mapping[str, Standing]
    decisions: Mapping[str, str]
    """What those checks support, now 'on hold', 'in doubt' or 'released'."""


def monitor(calc: Calculation, *, progress: Listener | None = None) -> tuple[Event, ...]:
    """Replay the readings, oldest first, through the graph as it now is, edits included.

    `progress` is called with the share that is done, and may raise to stop the replay.
    """
    site = state_of(calc).blueprint.site
    if not site.gauges:
        return ()
    timeline, state = Timeline(site), state_of(calc).ready_for(site.gauges).copy()
    evaluations = [view.evaluation for view in state.views]
    instants = timeline.turning_points(evaluations, Progress(progress, 0, 0.5))

    def frame(observed: Mapping[str, Observation]) -> _Instant:
        for evaluation in evaluations:
            evaluation.observe(observed)
        marked, units = state.edits.statuses, state.units
        return _Instant(calc, [CaseView(v.case, v.evaluation, marked, units) for v in state.views])

    events: list[Event] = []
    before = frame(timeline.observed(-float("inf")))
    for done, instant in enumerate(instants.tolist()):
        Progress(progress, 0.5, 1)(done / len(instants))
        now = frame(observed := timeline.observed(instant))
        earlier = timeline.observed(instant - 0.001)
        fresh = [name for name in observed if observed[name] != earlier[name]]
        events += now.events(before, fresh, partial(timeline.moment, instant))
        before = now
    # What has no place in the past, such as a reading dated in the future, counts from now.
    present = site.as_of or site.now.replace(microsecond=0, tzinfo=None)
    events += frame(site.observed).events(before, [], lambda _: present)
    return tuple(events)


class _Instant:
    """The state at one instant. Its views hold good only until the next frame is made."""

    def __init__(self, calc: Calculation, views: list[CaseView]) -> None:
        self._views, self._graph = views, views[0].graph
        self._checks = state_of(calc).blueprint.checks
        self._results = dict.fromkeys(
            (*calc.key_results, *(n for n in self._graph.nodes if "." not in n))
        )
        self.statuses: dict[str, Status] = {}
        self.listed: set[str] = set()
        for view in views:
            for name, found in view.standings.findings.items():
                known = self.statuses.get(name, found.status)
                self.statuses[name] = max(known, found.status, key=STATUSES.index)
                if view.standings.is_listed(name):
                    self.listed.add(name)
        self.standings: dict[str, Standing] = {
            name: max((view.standings.standing(name) for view in views), key=STANDINGS.index)
            for name in (*self._results, *self._checks)
        }
        self.under = {
            name: {each for view in views for each in view.standings.rests_on(name)}
            for name in self.standings
        }
        self.verdicts: dict[str, Verdict] = {
            name: outcome_of(governing_view(views, name).evaluation, name).verdict
            for name in self._checks
        }
        self.decisions: dict[str, str] = {}
        for name in sorted(self._checks, key=self._hold):
            if supports := self._graph.nodes[name].supports:
                self.decisions[supports] = ("released", "in doubt", "on hold")[self._hold(name)]

    def _hold(self, check: str) -> int:
        if self.verdicts[check] not in NOT_FAILING or self.standings[check] == "invalid":
            return 2
        return int(self.standings[check] == "doubtful")

    def events(
        self, before: "_Instant", fresh: list[str], time: Callable[[str | None], datetime]
    ) -> Iterator[Event]:
        for name, status in self.statuses.items():
            if status == before.statuses[name] or name not in self.listed | before.listed:
                continue
            found = worst_assumption(self._views, name)
            holders = [view for view in self._views if name in view.graph.assumptions]
            readings = self._shown(
                [r for v in holders for r in v.graph.tested_readings.get(name, ())], fresh
            )
            moved = {
                node: standing
                for node, standing in self.standings.items()
                if standing != before.standings[node]
                and {standing, before.standings[node]} & {"doubtful", "invalid"}
                # Now or a moment ago, since the assumption may just have ceased to apply.
                and name in self.under[node] | before.under[node]
            }
            checks = {node: standing for node, standing in moved.items() if node in self._checks}
            is_alarm = status in ALARMS
            yield Event(
                time=time(_gauge(readings)), kind="assumption", name=name,
                before=before.statuses[name], after=status, level=found.level,
                reason=found.reason, readings=readings,
                action=found.action * is_alarm, owner=found.owner * is_alarm,
                results={node: s for node, s in moved.items() if node not in checks},
                checks=checks, decisions=self._decided(before, list(checks)),
            )  # fmt: skip
        for name, verdict in self.verdicts.items():
            if verdict != before.verdicts[name]:
                check = governing_check(self._views, name)
                read = reads(self._views[0].evaluation.formula(name))
                under = [r for r, fed in self._graph.fed_by.items() if not fed.isdisjoint(read)]
                readings = self._shown(under, fresh)
                yield Event(
                    time=time(_gauge(readings)), kind="check", name=name,
                    before=before.verdicts[name], after=verdict, level=None,
                    reason=check.error or check.text, readings=readings, action="", owner="",
                    results={}, checks={}, decisions=self._decided(before, [name]),
                )  # fmt: skip

    def _shown(self, names: list[str], fresh: list[str]) -> dict[str, str]:
        return {name: self._views[0].shown(name) for name in names if name in fresh}

    def _decided(self, before: "_Instant", checks: list[str]) -> dict[str, str]:
        supported = filter(None, (self._graph.nodes[name].supports for name in checks))
        return {d: self.decisions[d] for d in supported if self.decisions[d] != before.decisions[d]}


def _gauge(readings: Mapping[str, str]) -> str | None:
    return next((name.removesuffix(RATE) for name in readings), None)
