"""A snapshot, evaluated. It never changes, so a screen can read one while the next is made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.collector import collector_paused
from graphcalc._core.api.edits import Edits
from graphcalc._core.api.governing import worst_assumption
from graphcalc._core.api.notices import Notice, unusual_values
from graphcalc._core.api.read_only import ReadOnlyState, fork
from graphcalc._core.api.results import AssumptionResult, CheckResult, NodeResult
from graphcalc._core.api.state import State
from graphcalc._core.api.visible import VisibleGraph, visible_graph
from graphcalc._core.engine.standing import STANDINGS, Standing
from graphcalc._core.errors import Fault, GraphError, Refusal, require_known
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import Literal
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.graph.fitting import blueprint_of
from graphcalc._core.graph.graph import Graph
from graphcalc._core.model.origin import EDIT
from graphcalc._core.model.reading import GraphFile, parse_graph_file
from graphcalc._core.model.schema import Document
from graphcalc._core.model.source import Source
from graphcalc._core.model.spans import Keys
from graphcalc._core.readings.site import Site
from graphcalc._core.units.bar_reader import read_input
from graphcalc._core.units.dimension import ANY
from graphcalc._core.units.systems import System
from graphcalc._tools.editing import operations
from graphcalc._tools.editing.inherited import with_own_rows
from graphcalc._tools.editing.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Revision:
    snapshot: Snapshot
    _state: State

    @classmethod
    @collector_paused()
    def load(
        cls,
        source: Source,
        snapshot: Snapshot,
        case: str | None,
        units: System | None,
        earlier: Site | None = None,
    ) -> Revision:
        file = parse_graph_file(replace(source, text=snapshot.text))
        blueprint = blueprint_of(file, Site.read(file, earlier.as_of if earlier else None, earlier))
        return cls(snapshot, State.of(blueprint, case, _edits(blueprint, snapshot), units))

    @property
    def state(self) -> ReadOnlyState:
        return self._state

    def reloaded(self, source: Source, snapshot: Snapshot) -> Revision:
        """A revision read afresh, parts and all, with the same case, units and as-of time."""
        state = self.state
        return self.load(source, snapshot, state.case, state.units, state.blueprint.site)

    def refreshed(self) -> Revision:
        """This revision with the readings as they are now."""
        state = self.state.copy()
        state.refresh()
        return replace(self, _state=state)

    def then(self, snapshot: Snapshot, defer: bool = False) -> Revision:
        """The revision of another snapshot; GraphError if unsound. `defer` puts searches off."""
        if snapshot.text != self.snapshot.text:
            return self.reloaded(self.source, snapshot)
        state = self.state.copy()
        state.move_to(_edits(state.blueprint, snapshot), defer)
        return replace(self, snapshot=snapshot, _state=state)

    def finished(self) -> Revision:
        """This revision with no search pending."""
        return self.then(self.snapshot) if self.state.is_pending else self

    @cached_property
    def calc(self) -> Calculation:
        """The calculation, for reading only. `scratch` gives one that may be edited."""
        return Calculation(self._state)

    def scratch(self) -> Calculation:
        return fork(self.finished().calc)

    @property
    def file(self) -> GraphFile:
        return self.state.blueprint.file

    @property
    def user_paths(self) -> list[Path]:
        return self.state.blueprint.user_paths

    @property
    def source(self) -> Source:
        return self.file.source

    @property
    def document(self) -> Document:
        return self.file.document

    @cached_property
    def checks(self) -> dict[str, CheckResult]:
        return self.calc.checks()

    @cached_property
    def listed_assumptions(self) -> list[str]:
        return list(self.calc.assumptions(brief=True))

    @cached_property
    def labels(self) -> dict[str, str]:
        """The label of each value worth listing: the file's own names, then its parts' insides."""
        view = self.state.views[0]
        hidden = view.evaluation.overrides.keys() - visible_graph(view.graph).kinds.keys()
        return _labels(view.graph, frozenset(hidden))

    @cached_property
    def unusual_values(self) -> list[Notice]:
        return list(unusual_values(self.state.views[0]))

    def view(self, case: str | None) -> CaseView:
        return next((view for view in self.state.views if view.case == case), self.state.views[0])

    def result(
        self, name: str, case: str | None
    ) -> NodeResult | CheckResult | AssumptionResult | None:
        """A value in that case; a check or an assumption over all of them."""
        view = self.view(case)
        if name in self.checks:
            return self.checks[name]
        if name in view.graph.nodes:
            return view.node(name)
        holders = [each for each in self.state.views if name in each.graph.assumptions]
        return worst_assumption(holders, name) if holders else None

    def health(self, names: Sequence[str], case: str | None) -> tuple[Standing, bool]:
        """The worst standing among the names, and whether any is in error."""
        view = self.view(case)
        standings = {view.standings.standing(name) for name in names}
        in_error = any(view.error(name) for name in names if name in view.graph.nodes)
        return max(standings, key=STANDINGS.index), in_error

    def visible(self, case: str | None) -> VisibleGraph:
        return visible_graph(self.view(case).graph)

    def written_magnitude(self, name: str) -> float | None:
        """The number the file gives it, in the unit it is shown in."""
        view = self.state.views[0]
        formula = view.evaluation.own_formula(name) if name in view.graph.nodes else None
        if not isinstance(formula, Literal) or math.isnan(formula.value.si):
            return None
        return view.unit(name).from_si(formula.value.si)

    def text_for(self, entry: Keys) -> str:
        """The text in which to edit an entry."""
        return with_own_rows(self.file, self.snapshot.text, entry)

    def part_document(self, part: str) -> Document:
        blueprint = self.state.blueprint
        return blueprint.root.layout.finder.require(part, blueprint.file.source).document

    def entry_of(self, name: str) -> Keys | None:
        """Where this file or a base defines the name. None for what a part defines."""
        document = self.document
        for section in ("inputs", "readings", "nodes", "checks", "assumptions"):
            if name in getattr(document, section):
                return section, name
        table, row, column, *more = [*name.split("."), "", ""]
        rows = document.tables.get(table, {})
        if row in rows and column in rows[row].cells and not any(more):
            return "tables", table, row, column
        return None

    def use_of(self, name: str) -> Keys | None:
        """The entry under [parts] that a node, or a folded part, comes from."""
        node = self.state.blueprint.graph.nodes.get(name)
        first = (node.prefix if node else name).partition(".")[0]
        return ("parts", first) if first in self.document.parts else None

    def settled(self) -> Snapshot:
        """The snapshot with its statuses and its inputs' new values written into the text.

        The other trials stay as they are, since the file has no place for them but a scenario.
        """
        snapshot, blueprint = self.snapshot, self.state.blueprint
        settings = [s for group in blueprint.cases.values() for s in group]
        settings += blueprint.scenarios.get(snapshot.scenario or "", ())
        outranked = {self.state.views[0].graph.target(setting) for setting in settings}
        text, written = snapshot.text, []
        for name, typed in snapshot.values.items():
            entry = self.entry_of(name)
            if (
                entry
                and name not in outranked
                and self.calc[name].kind == "input"
                and _is_value(typed)
            ):
                # In the file a bare zero would lose the input's dimension.
                is_zero = read_input(typed).dimension is ANY
                value = f"0 {self.calc[name].unit}".strip() if is_zero else typed
                text = operations.update(
                    with_own_rows(self.file, text, entry), entry, {"value": value}
                )
                written.append(name)
        for name, status in snapshot.statuses.items():
            if "." not in name and name in blueprint.graph.assumptions:
                text = operations.update(text, ("assumptions", name), {"status": status})
                written.append(name)
        return snapshot.without(*written).with_(text=text, otherwise=snapshot.otherwise)

    def as_scenario(self, name: str) -> Snapshot:
        """The snapshot with its overrides moved into a new scenario, or into the one in use."""
        overrides = self.state.views[0].evaluation.overrides
        values = {
            target: self.snapshot.values[target]
            if override.origin == EDIT
            else print_formula(override.formula)
            for target, override in overrides.items()
            if override.origin.is_trial
        }
        if not values:
            raise GraphError([Fault("no value has been edited", "edit one first")])
        text = self.snapshot.text
        if name == self.snapshot.scenario:
            for target in self.snapshot.values:
                text = operations.set_override(text, ("scenarios", name), target, values[target])
            return self.snapshot.with_(text=text, values={})
        text = operations.add(text, ("scenarios", name), values)
        return Snapshot(text=text, statuses=self.snapshot.statuses, scenario=name)


@lru_cache(maxsize=2)
def _labels(graph: Graph, also: frozenset[str]) -> dict[str, str]:
    nodes, shown = graph.nodes, visible_graph(graph).kinds
    names = [n for n in graph.reading_order if shown.get(n, "check") != "check" or n in also]
    names.sort(key=lambda name: "." in name and bool(nodes[name].prefix))
    return {name: nodes[name].label for name in names}


def _is_value(text: str) -> bool:
    try:
        read_input(text)
    except Refusal:
        return False
    return True


def _edits(blueprint: Blueprint, snapshot: Snapshot) -> Edits:
    require_known(snapshot.scenario, blueprint.scenarios, "scenario", "scenarios")
    # An edit here is a change to the file in waiting, so an `otherwise` being tried outranks it.
    graph = blueprint.graph
    tried = (graph.assumptions[name] for name in snapshot.otherwise if name in graph.assumptions)
    replaced = {graph.target(setting) for assumption in tried for setting in assumption.otherwise}
    values = {
        n: blueprint.edit(n, text) for n, text in snapshot.values.items() if n not in replaced
    }
    return Edits(values, snapshot.statuses, snapshot.scenario, snapshot.otherwise)
