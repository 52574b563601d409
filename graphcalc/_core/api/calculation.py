"""`load`, and the calculation it returns."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import reduce
from itertools import starmap
from os import PathLike
from typing import Any

from graphcalc._core.api import tracing
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.collector import collector_paused
from graphcalc._core.api.edits import Edits, as_text
from graphcalc._core.api.figures import Figure, figure_of
from graphcalc._core.api.governing import governing_check, worst_assumption
from graphcalc._core.api.notices import Notice, notices_of
from graphcalc._core.api.paths import path_of
from graphcalc._core.api.readings import Reading
from graphcalc._core.api.results import (
    AssumptionResult,
    Change,
    CheckResult,
    Impact,
    NodeResult,
    Route,
    Step,
)
from graphcalc._core.api.signoff import Signoff
from graphcalc._core.api.state import State
from graphcalc._core.errors import Fault, GraphError, UnknownNameError, require_known, suggest
from graphcalc._core.graph.assumption import Setting
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.graph.fitting import blueprint_of
from graphcalc._core.graph.outline import OutlineStep
from graphcalc._core.model.finder import open_graph
from graphcalc._core.model.schema import RECORDED_STATUSES, Status
from graphcalc._core.readings.site import Site, read_as_of
from graphcalc._core.readings.times import AsOf
from graphcalc._core.units.systems import System

_UNDO_STEPS = 1000


@collector_paused()
def load(
    graph: str | PathLike[str],
    *,
    case: str | None = None,
    scenario: str | None = None,
    units: System | None = None,
    as_of: AsOf = None,
) -> Calculation:
    """Open a graph file, or a shipped graph by name, and evaluate it.

    Every case is evaluated unless `case` names one. Raises GraphError with all the file's faults.
    `as_of` takes the readings as they stood at that time, or at the end of that day.
    """
    moment, file = read_as_of(as_of), open_graph(graph)
    blueprint = blueprint_of(file, Site.read(file, moment))
    if not (blueprint.graph.nodes or blueprint.graph.assumptions):
        fix = "add [inputs] and [nodes], or run graphcalc alone and choose a new graph"
        raise GraphError([blueprint.file.place().fault("the graph is empty", fix)])
    require_known(scenario, blueprint.scenarios, "scenario", "scenarios")
    require_known(units, ("SI", "US"), "system of units", "systems")
    return Calculation(State.of(blueprint, case, Edits(scenario=scenario), units))


class Calculation:
    """A loaded graph and the edits made to it. Get one from `load`."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._undo: deque[Edits] = deque(maxlen=_UNDO_STEPS)
        self._redo: deque[Edits] = deque()

    @property
    def _blueprint(self) -> Blueprint:
        return self._state.blueprint

    @property
    def as_of(self) -> datetime | None:
        return self._blueprint.site.as_of

    @property
    def title(self) -> str:
        file = self._blueprint.file
        return file.document.title or file.source.path.stem

    @property
    def description(self) -> str:
        return self._blueprint.file.document.description.strip()

    @property
    def cases(self) -> tuple[str, ...]:
        return self._state.cases

    @property
    def scenarios(self) -> tuple[str, ...]:
        return tuple(self._blueprint.scenarios)

    @property
    def key_results(self) -> tuple[str, ...]:
        """The file's `results`; without any, what the checks read and what nothing reads."""
        return self._blueprint.key_results

    @property
    def ok(self) -> bool:
        """Whether, in every case, no check fails and nothing is invalid, in error or stale."""
        fresh = not any(signoff.stale for signoff in self.signoffs().values())
        return fresh and all(view.all_well() for view in self._state.views)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self._holders(self._blueprint.full_name(name)))

    def __iter__(self) -> Iterator[str]:
        graph = self._state.views[0].graph
        return iter([*filter(graph.has, graph.nodes), *graph.assumptions])

    def __getitem__(self, name: str) -> Any:
        return self.result(name)

    def result(
        self, name: str, *, case: str | None = None
    ) -> NodeResult | CheckResult | AssumptionResult:
        """A result: by default a node's first case, a check's governing, an assumption's worst."""
        name, views = self._find(name, case)
        if name in views[0].graph.assumptions:
            return worst_assumption(views, name)
        if views[0].graph.nodes[name].kind == "check":
            return self._check(views, name)
        return views[0].node(name)

    def nodes(self, *, case: str | None = None, brief: bool = False) -> dict[str, NodeResult]:
        """Every value. `brief` leaves out calls' insides, and parts' inputs that repeat a node."""
        view = self._views(case)[0]
        return {
            name: view.node(name)
            for name in view.graph.reading_order
            if view.graph.nodes[name].kind != "check" and not (brief and view.is_detail(name))
        }

    def checks(self, *, case: str | None = None) -> dict[str, CheckResult]:
        views = self._views(case)
        return {name: self._check(views, name) for name in self._blueprint.checks}

    def assumptions(
        self, *, case: str | None = None, brief: bool = False
    ) -> dict[str, AssumptionResult]:
        """Every assumption. `brief` leaves out what does not apply, and limits with no alarm."""
        views = self._views(case)
        names = dict.fromkeys(
            name
            for view in views
            for name in view.graph.assumptions
            if not brief or view.standings.is_listed(name)
        )
        return {name: worst_assumption(views, name) for name in names}

    def errors(self) -> tuple[NodeResult | CheckResult, ...]:
        """The nodes at which an error starts, in every case."""
        return tuple(view.result(n) for view in self._state.views for n in view.origins_of_errors)

    def signoffs(self) -> dict[str, Signoff]:
        return dict(self._state.signoffs)

    def notices(self) -> tuple[Notice, ...]:
        """Sample values in use, values outside their ranges, and the like."""
        return tuple(notices_of(self._blueprint, self._state.views))

    def readings(self) -> dict[str, Reading]:
        return dict(self._state.readings)

    def refresh(self) -> Change:
        """Read again the files that have changed, and age the readings. It is not an edit."""
        return self._state.refresh()

    def figures(self, *, case: str | None = None) -> dict[str, Figure]:
        view = self._views(case)[0]
        return {name: figure_of(view, plan) for name, plan in self._blueprint.figures.items()}

    def trace(
        self, name: str, *, case: str | None = None, depth: int | None = None
    ) -> tuple[Step, ...]:
        """The step for `name`, then depth first all it reads, each once."""
        name, view = self._value_in_case(name, case)
        return tuple(tracing.trace(view, name, depth))

    def outline(self) -> tuple[OutlineStep, ...]:
        """The quantities of a hand sheet, in titled steps that end with the checks."""
        return self._blueprint.outline

    def path(self, assumption: str, name: str, *, case: str | None = None) -> tuple[str, ...]:
        """The edges by which an assumption does most to a result that rests on it."""
        has_otherwise = bool(self._require_assumption(assumption).otherwise)
        name, first = self._value_in_case(name, case)
        moved: tuple[str, ...] = ()
        if has_otherwise:
            with suppress(GraphError):  # It clashes with an edit.
                moved = self._state.supposing(assumption).comparison.chain(name, case)
        holders = (first, *self._find(name, case)[1])
        views = [view for view in holders if assumption in view.standings.rests_on(name)]
        return next(filter(None, (path_of(view, assumption, name, moved) for view in views)), ())

    def routes(
        self,
        name: str,
        *,
        assumption: str | None = None,
        since: Calculation | None = None,
        case: str | None = None,
    ) -> tuple[Route, ...]:
        """How a result is moved by an assumption's `otherwise`, or since another calculation.

        With neither, how the edits, the scenario and any `otherwise` in force have moved it.
        """
        name, _ = self._value_in_case(name, case)
        if assumption is not None and since is not None:
            raise GraphError([Fault("both an assumption and `since` are given", "give one")])
        if assumption is not None:
            self._require_assumption(assumption)
            return self._state.supposing(assumption).comparison.routes(name, case)
        if since is not None:
            return self._state.compared_with(since._state.views).routes(name, case)
        return self._state.since_file().routes(name, case)

    def impact(self, assumption: str) -> Impact:
        self._require_assumption(assumption)
        return self._state.impact(assumption)

    def set(self, name: str, value: object) -> Change:
        """Override an input or a node with a value or a formula."""
        before = self._state.edits
        return self._recorded(before, self._state.set(self._setting(name, value)))

    def reset(self, name: str) -> Change:
        """Drop your override of a value, or an assumption's status and `otherwise`."""
        name, edits = self._find(name, None)[0], self._state.edits
        values = {key: setting for key, setting in edits.values.items() if key != name}
        statuses = {key: status for key, status in edits.statuses.items() if key != name}
        otherwise = tuple(key for key in edits.otherwise if key != name)
        return self._commit(edits._replace(values=values, statuses=statuses, otherwise=otherwise))

    def set_status(self, assumption: str, status: Status) -> Change:
        """Record a status, as the file's `status` does. It changes no number."""
        self._require_assumption(assumption)
        require_known(status, RECORDED_STATUSES, "status", "statuses")
        edits = self._state.edits
        return self._commit(edits._replace(statuses={**edits.statuses, assumption: status}))

    def violate(self, assumption: str) -> Change:
        return self.set_status(assumption, "violated")

    def use_scenario(self, scenario: str | None) -> Change:
        require_known(scenario, self.scenarios, "scenario", "scenarios")
        return self._commit(self._state.edits._replace(scenario=scenario))

    def apply_otherwise(self, assumption: str) -> Change:
        """Put the assumption's `otherwise` in force. Its status stays as it is."""
        if not self._require_assumption(assumption).otherwise:
            cause = f"the assumption '{assumption}' has no `otherwise`"
            raise GraphError([Fault(cause, "add one to the file, or set the values yourself")])
        others = (name for name in self._state.edits.otherwise if name != assumption)
        return self._commit(self._state.edits._replace(otherwise=(*others, assumption)))

    @contextmanager
    def what_if(
        self, values: Mapping[str, object] | None = None, /, **named: object
    ) -> Iterator[Change]:
        """Override values inside a `with` block. Leaving it drops every edit made inside."""
        before, blueprint, history = self._state.edits, self._blueprint, (self._undo, self._redo)
        settings = starmap(self._setting, {**(values or {}), **named}.items())
        change = self._state.move_to(reduce(Edits.with_value, settings, before))
        self._undo, self._redo = deque(maxlen=_UNDO_STEPS), deque()
        try:
            yield change
        finally:
            self._undo, self._redo = history
            self._state.return_to(before, blueprint)

    def undo(self) -> Change | None:
        """Take back the last edit; None if there is none."""
        return self._step(self._undo, self._redo)

    def redo(self) -> Change | None:
        return self._step(self._redo, self._undo)

    def _step(self, source: deque[Edits], opposite: deque[Edits]) -> Change | None:
        """A step can be refused, by the unit of a readings file that has come since; it is kept."""
        if not source:
            return None
        before = self._state.edits
        change = self._state.move_to(source[-1])
        source.pop()
        opposite.append(before)
        return change

    def _commit(self, edits: Edits) -> Change:
        before = self._state.edits
        return self._recorded(before, self._state.move_to(edits))

    def _recorded(self, before: Edits, change: Change) -> Change:
        if change.changed or self._state.edits != before:
            self._undo.append(before)
            self._redo.clear()
        return change

    def _setting(self, name: str, given: object) -> Setting:
        blueprint = self._state.blueprint
        return blueprint.edit(blueprint.full_name(name), as_text(name, given))

    def _check(self, views: list[CaseView], name: str) -> CheckResult:
        check = governing_check(views, name)
        return replace(check, term=self._state.term(check.case))

    def _views(self, case: str | None) -> list[CaseView]:
        views = self._state.views
        require_known(case, [view.case for view in views if view.case], "case", "cases")
        return [view for view in views if case in (None, view.case)]

    def _holders(self, name: str, case: str | None = None) -> list[CaseView]:
        views = self._views(case)
        return [view for view in views if view.graph.has(name) or name in view.graph.assumptions]

    def _find(self, name: str, case: str | None) -> tuple[str, list[CaseView]]:
        full = self._blueprint.full_name(name)
        if views := self._holders(full, case):
            return full, views
        fix = suggest(name, self, "'graphcalc run GRAPH --all' lists every name")
        raise UnknownNameError([Fault(f"unknown name '{name}'", fix)])

    def _value_in_case(self, name: str, case: str | None) -> tuple[str, CaseView]:
        result = self.result(name, case=case)
        if isinstance(result, AssumptionResult):
            cause = f"'{name}' is an assumption, and nothing is upstream of it"
            raise GraphError([Fault(cause, "ask for its impact, or trace a result")])
        return result.name, self._views(result.case)[0]

    def _require_assumption(self, name: str) -> AssumptionResult:
        known = dict.fromkeys(n for view in self._state.views for n in view.graph.assumptions)
        require_known(name, known, "assumption", "assumptions")
        return worst_assumption(self._state.views, name)
