"""A blueprint under a set of edits, with every case evaluated."""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.edits import Edits
from graphcalc._core.api.fingerprint import UserEntries
from graphcalc._core.api.impact import impact_of
from graphcalc._core.api.readings import Reading, reading_of
from graphcalc._core.api.results import Change, Impact
from graphcalc._core.api.routes import Comparison
from graphcalc._core.api.signoff import Signoff, signoff_of
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.errors import GraphError, require_known
from graphcalc._core.formula.parser import plain_value
from graphcalc._core.graph.assumption import Setting
from graphcalc._core.graph.blueprint import Blueprint, Variant
from graphcalc._core.graph.fitting import fitted, refreshed
from graphcalc._core.graph.situation import STATIC
from graphcalc._core.units.systems import System


class Supposed(NamedTuple):
    state: "State"
    comparison: Comparison


class State:
    def __init__(
        self,
        blueprint: Blueprint,
        evaluations: dict[str | None, Evaluation],
        case: str | None,
        edits: Edits,
        units: System | None,
    ) -> None:
        self.blueprint = blueprint
        self.edits = edits
        self.case = case
        """The one case asked for; None for all of them."""
        self.units = units
        self._evaluations = evaluations
        self._views: list[CaseView] = []
        self._signoffs: dict[str, Signoff] = {}
        self._readings: dict[str, Reading] = {}
        self._supposed: dict[str | None, Supposed] = {}
        self._snapshots: dict[tuple[tuple[str, ...], ...], State] = {}

    @classmethod
    def of(
        cls, blueprint: Blueprint, case: str | None, edits: Edits, units: System | None
    ) -> "State":
        """Every case, or only the one named, in each term."""
        if case == STATIC or case in blueprint.situation.conditions:
            blueprint = blueprint.in_situation(blueprint.situation.conditions)
        require_known(case, blueprint.cases, "case", "cases")
        blueprint = fitted(blueprint, edits.values.values())
        cases: list[str | None] = [case] if case or not blueprint.cases else [*blueprint.cases]
        if case and blueprint.terms and case in blueprint.terms.long_of:
            cases.append(blueprint.terms.long_of[case])
        evaluations = {each: Evaluation(_variant(blueprint, each, edits)) for each in cases}
        state = cls(blueprint, evaluations, case, edits, units)
        state._follow_situation()
        return state

    def copy(self) -> "State":
        evaluations = {case: evaluation.copy() for case, evaluation in self._evaluations.items()}
        return State(self.blueprint, evaluations, self.case, self.edits, self.units)

    def ready_for(self, names: Iterable[str]) -> "State":
        """With each case of the situation that a change in these nodes could bring about."""
        conditions, first = self.blueprint.situation.conditions, self.views[0].evaluation
        names, dag = {*names}, first.graph.dag
        possible = {
            case
            for case, nodes in conditions.items()
            if all(first[node] != 0 or names & dag.upstream([node]) for node in nodes)
        }
        if self.case or possible <= self._evaluations.keys():
            return self
        twin = self.copy()
        twin._run_situation(possible)
        return twin

    def idle_inputs(self) -> frozenset[str]:
        """What would only bring about a situation that does not apply, and has no range."""
        conditions, graph = self.blueprint.situation.conditions, self.blueprint.graph
        if not conditions or self._evaluations.keys() & conditions:
            return frozenset()
        deciding = graph.dag.upstream(nodes[0] for nodes in conditions.values())
        idle = deciding - graph.dag.upstream(self.blueprint.checks)
        return frozenset(n for n in idle if n in graph.nodes and not graph.nodes[n].range)

    def _follow_situation(self, defer: bool = False) -> None:
        """Run each case of the situation that applies. A test with no value counts as true."""
        if conditions := self.blueprint.situation.conditions:
            first = next(iter(self._evaluations.values()))
            applying = [c for c, nodes in conditions.items() if all(first[n] != 0 for n in nodes)]
            self._run_situation(applying, defer)

    def _run_situation(self, cases: Collection[str], defer: bool = False) -> None:
        if self.case:
            # The others are not run, but a sign-off covers them.
            asked = self.case == STATIC or self.case in self.blueprint.situation.conditions
            self.blueprint = self.blueprint if asked else self.blueprint.in_situation(cases)
            return
        blueprint = self.blueprint.in_situation(cases)
        names: list[str | None] = [*blueprint.cases] or [None]
        if names != [*self._evaluations]:
            last = next(iter(self._evaluations.values()))
            evaluations = {names[0]: last}
            for name in names[1:]:
                if name in self._evaluations:
                    last = self._evaluations[name]
                else:
                    last = last.copy()
                    last.update(_variant(blueprint, name, self.edits), defer)
                evaluations[name] = last
            self._evaluations, self._views = evaluations, []
        self.blueprint = blueprint

    @property
    def views(self) -> list[CaseView]:
        if not self._views:
            self._views = [
                CaseView(case, evaluation, self.edits.statuses, self.units)
                for case, evaluation in self._evaluations.items()
            ]
        return self._views

    @property
    def cases(self) -> tuple[str, ...]:
        """All but a long-term case that only repeats its own, as for works declared temporary."""
        terms, cases = self.blueprint.terms, self._evaluations
        repeats = {
            long
            for case, long in (terms.long_of.items() if terms else ())
            if case in cases and self.term(case) == self.term(long)
        }
        return tuple(case for case in cases if case is not None and case not in repeats)

    def term(self, case: str | None) -> str | None:
        """'short term' or 'long term'; None if the graph has only one."""
        if self.blueprint.terms is None or case not in self._evaluations:
            return None
        is_short = self._evaluations[case][self.blueprint.terms.short_if]
        return "short term" if is_short is True else "long term" if is_short is False else None

    @property
    def signoffs(self) -> dict[str, Signoff]:
        """Worked out once for each set of edits, since each hashes all that is upstream."""
        records = self.blueprint.file.document.signoffs
        if records and not self._signoffs:
            entries = self.user_entries()
            self._signoffs = {n: signoff_of(n, record, entries) for n, record in records.items()}
        return self._signoffs

    @property
    def readings(self) -> dict[str, Reading]:
        """Worked out once for each set of edits, since each trigger takes a search."""
        site = self.blueprint.site
        if site.gauges and not self._readings:
            self._readings = {name: reading_of(name, site, self.views) for name in site.gauges}
        return self._readings

    def supposing(self, assumption: str, defer: bool = False) -> Supposed:
        """With the assumption's `otherwise` in force, against how things are without it."""
        known = self._supposed.get(assumption)
        if known and (defer or not known.state.is_pending):
            return known
        others = tuple(name for name in self.edits.otherwise if name != assumption)
        try:
            # One graph then serves every assumption, and is compiled once.
            every = (*self.blueprint.graph.assumptions,)
            start = known.state if known else self._snapshot(others, every)
            under = start._moved(start.edits._replace(otherwise=(*others, assumption)), defer)
        except GraphError:
            under = self._moved(self.edits._replace(otherwise=(*others, assumption)), defer)
        comparison = under.compared_with(self._snapshot(others).views)
        self._supposed[assumption] = Supposed(under, comparison)
        return self._supposed[assumption]

    def impact(self, assumption: str, defer: bool = False) -> Impact:
        otherwise = self.supposing(assumption, defer).comparison
        return impact_of(assumption, self.views, otherwise, self.blueprint.key_results)

    def since_file(self) -> Comparison:
        """As things are, against the file with no edit, scenario or `otherwise`."""
        if None not in self._supposed:
            now = self._snapshot(self.edits.otherwise)
            self._supposed[None] = Supposed(now, now.compared_with(self._moved(Edits()).views))
        return self._supposed[None].comparison

    def compared_with(self, before: Sequence[CaseView]) -> Comparison:
        """Neither may be edited afterwards."""
        return Comparison(before, self.views, self.blueprint.outline_labels)

    def _snapshot(self, otherwise: tuple[str, ...], in_reserve: tuple[str, ...] = ()) -> "State":
        """A copy that is never edited, and so can be shared."""
        if (key := (otherwise, in_reserve)) not in self._snapshots:
            edits = self.edits._replace(otherwise=otherwise, in_reserve=in_reserve)
            self._snapshots[key] = self._moved(edits)
        return self._snapshots[key]

    def _moved(self, edits: Edits, defer: bool = False) -> "State":
        twin = self.copy()
        twin.move_to(edits, defer)
        return twin

    @property
    def is_pending(self) -> bool:
        return any(evaluation.pending for evaluation in self._evaluations.values())

    def refresh(self) -> Change:
        self.blueprint = refreshed(self.blueprint, self.edits.values.values())
        return self.move_to(self.edits)

    def user_entries(self) -> UserEntries:
        """Of every case, even if only one is being shown, since a sign-off covers them all."""
        is_whole = len(self._evaluations) >= len(self.blueprint.cases)
        whole = self if is_whole else State.of(self.blueprint, None, self.edits, self.units)
        return UserEntries(self.blueprint, whole.views, self.edits.statuses)

    def move_to(self, edits: Edits, defer: bool = False) -> Change:
        """`defer` may leave searches pending. Any later move without it finishes them."""
        # Whatever can refuse does so here, before any value is touched.
        try:
            variants = [_variant(self.blueprint, case, edits) for case in self._evaluations]
        except GraphError:
            blueprint = fitted(self.blueprint, edits.values.values())
            variants = [_variant(blueprint, case, edits) for case in self._evaluations]
            self.blueprint = blueprint
        before = self.edits
        self._adopt(edits)
        moved = [
            e.update(v, defer) for e, v in zip(self._evaluations.values(), variants, strict=True)
        ]
        self._follow_or_undo(before, defer)
        if defer and self.is_pending and any(view.hides_an_alarm() for view in self.views):
            self.move_to(edits)
        return _change(moved)

    def _follow_or_undo(self, before: Edits, defer: bool = False) -> None:
        """An edit may close a cycle only in the situation that it brings about."""
        try:
            self._follow_situation(defer)
        except GraphError:
            self.move_to(before)
            raise

    def return_to(self, edits: Edits, blueprint: Blueprint) -> None:
        """Edits that held under that blueprint, even if readings have since come in other units."""
        try:
            self.move_to(edits)
        except GraphError:
            running = [case for case in blueprint.situation.conditions if case in self._evaluations]
            self.blueprint = blueprint.in_situation(running)
            self.move_to(edits)
            self.refresh()

    def set(self, setting: Setting) -> Change:
        """One more edit. A plain value that replaces no formula leaves every edge as it is."""
        edits, earlier = self.edits.with_value(setting), self.edits.values.get(setting.target)
        override = self.blueprint.graph.plain_override(setting)
        if override is None or (earlier and plain_value(earlier.text) is None):
            return self.move_to(edits)
        before = self.edits
        self._adopt(edits)
        moved = [each.set_constant(override) for each in self._evaluations.values()]
        self._follow_or_undo(before)
        return _change(moved)

    def _adopt(self, edits: Edits) -> None:
        self.edits, self._views, self._signoffs, self._readings = edits, [], {}, {}
        self._supposed, self._snapshots = {}, {}


def _change(by_case: Sequence[Sequence[str]]) -> Change:
    names = by_case[0] if len(by_case) == 1 else dict.fromkeys(chain.from_iterable(by_case))
    return Change(changed=tuple(names))


def _variant(blueprint: Blueprint, case: str | None, edits: Edits) -> Variant:
    values = list(edits.values.values())
    return blueprint.variant(case, edits.scenario, edits.otherwise, values, edits.in_reserve)
