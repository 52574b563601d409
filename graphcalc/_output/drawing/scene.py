"""Everything the screen shows at one moment: a revision, the one before, and the selection."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakKeyDictionary

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.results import AssumptionResult, CheckResult, NodeResult, is_pending
from graphcalc._core.api.visible import VisibleGraph, reached
from graphcalc._output.drawing.effects import LAST_EDIT, Effect, Effects
from graphcalc._output.views.routes import short_label
from graphcalc._tools.editing.revision import Revision
from graphcalc._tools.studies.inputs import can_vary, own_inputs
from graphcalc._tools.studies.margin_cache import MarginCache, inputs_behind

Value = NodeResult | CheckResult
Result = Value | AssumptionResult

LONGEST_LABEL = 28
"""A longer one is a description, and the name says more in the room that there is."""
_ALARMS = ("violated", "error", "fail", "doubtful")
NO_ALARM = len(_ALARMS)
_own_inputs: WeakKeyDictionary[object, list[str]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Scene:
    revision: Revision
    effects: Effects
    before: Revision | None = None
    case: str | None = None
    selected: str | None = None
    """A name, or a folded group, which ends in a dot."""
    turned: bool = False
    """Light the other side of the selection than is usual for its kind."""
    margin_cache: MarginCache = field(default_factory=MarginCache)
    just_changed: bool = False
    """The selection has not moved since the last change, so that is what wants explaining."""
    shows_all: bool = False
    """Show zeros, switches that are off and branches not taken."""
    target: str | None = None
    """The check or result in the matrix's cursor, to explain before any other."""

    @property
    def calc(self) -> Calculation:
        return self.revision.calc

    @cached_property
    def visible(self) -> VisibleGraph:
        return self.revision.visible(self.case)

    @cached_property
    def view(self) -> CaseView:
        return self.revision.view(self.case)

    @property
    def outline(self) -> dict[str, str]:
        """The label of each of the outline's quantities and checks."""
        return self.revision.state.blueprint.outline_labels

    def label(self, name: str) -> str:
        """The outline's words for it, or else its own, or else its name."""
        label = short_label(self.outline.get(name) or getattr(self.result(name), "label", ""))
        if len(label) > LONGEST_LABEL and name in self.revision.checks and "." not in name:
            return name.replace("_", " ").capitalize()
        return label or name

    @cached_property
    def selection(self) -> Result | None:
        return self.result(self.selected) if self.selected else None

    def result(self, name: str) -> Result | None:
        return self.revision.result(name, self.case)

    def earlier(self, now: Result) -> Result | None:
        """The same result before the last edit, unless either is pending."""
        old = self.before.result(now.name, self.case) if self.before else None
        return None if old is None or is_pending(old) or is_pending(now) else old

    def node(self, name: str) -> NodeResult | None:
        return found if isinstance(found := self.result(name), NodeResult) else None

    def was(self, node: NodeResult) -> NodeResult | None:
        """The node before the last edit, if that moved it as far as can be seen."""
        old = self.earlier(node)
        return old if isinstance(old, NodeResult) and old.text != node.text else None

    @cached_property
    def moved(self) -> list[tuple[Value, Value]]:
        """The outline's values and checks that the last edit moved, or may yet: before and now."""
        if self.before is None:
            return []
        now, then = self.view.evaluation, self.before.view(self.case).evaluation
        names = [
            name
            for name in self.outline
            if name in now.graph.nodes and name in then.graph.nodes
            if name in self.revision.checks or now[name] != then[name]
        ]
        pairs = ((self.before.result(name, self.case), self.result(name)) for name in names)
        return [
            (old, new)
            for old, new in pairs
            if isinstance(old, Value) and isinstance(new, Value) and old.text != new.text
        ]

    @cached_property
    def newly_violated(self) -> list[AssumptionResult]:
        if self.before is None or not self.just_changed:
            return []
        return [
            found
            for name in self.revision.listed_assumptions
            if isinstance(found := self.result(name), AssumptionResult)
            and found.status == "violated"
            and getattr(self.before.result(name, self.case), "status", "") != "violated"
        ]

    @cached_property
    def at_rest(self) -> Scene:
        """The scene that tells of the selection, even just after a change."""
        return replace(self, just_changed=False) if self.just_changed else self

    @cached_property
    def subject(self) -> Result | None:
        """The selection, unless a change has just violated an assumption and moved nothing."""
        is_news = self.newly_violated and not self.moved
        if is_news and self.selection not in self.newly_violated:
            return self.newly_violated[0]
        return self.selection

    @cached_property
    def cause(self) -> str | None:
        """What is being explained: an assumption that has an `otherwise`, or the last edit."""
        subject = self.subject
        if self.just_changed and self.moved:
            return LAST_EDIT
        if subject is None or isinstance(subject, AssumptionResult):
            return subject.name if subject and subject.otherwise else None
        if name := next((n for n in subject.invalid_by if self.calc[n].otherwise), None):
            return name
        has_moved = isinstance(subject, CheckResult) and any(n is subject for _, n in self.moved)
        return LAST_EDIT if has_moved else None

    @property
    def effect(self) -> Effect | None:
        """The effect of the cause, once it has been worked out."""
        return self.effects.routed.get(self.cause or "")

    @property
    def explained(self) -> str | None:
        """The result whose routes are told: the selected check, or the one with most to tell."""
        routes = self.effect.routes if self.effect else {}
        is_news = self.just_changed and self.cause == LAST_EDIT
        if isinstance(self.subject, CheckResult) and (self.selected in routes or not is_news):
            return self.selected if self.selected in routes else None
        return self.target or next(iter(routes), None)

    @property
    def case_of_change(self) -> str | None:
        """The case of the check being explained, if it has just flipped or been made invalid."""
        effect, name = self.effect, self.explained
        if not (self.just_changed and effect and name in effect.after.checks):
            return None
        if name in effect.flipped if self.cause == LAST_EDIT else self.newly_violated:
            return effect.after.checks[name].case
        return None

    @cached_property
    def inputs(self) -> list[str]:
        """The graph's own inputs. Finding them walks the graph, so it is done once for each."""
        if (blueprint := self.revision.state.blueprint) not in _own_inputs:
            _own_inputs[blueprint] = own_inputs(self.calc)
        return _own_inputs[blueprint]

    def inputs_behind(self, name: str | None) -> list[str]:
        """The inputs with margins that an assumption bears on; for an input, itself."""
        if name and isinstance(self.result(name), AssumptionResult):
            names = inputs_behind(self.calc, name, self.inputs)
        else:
            names = [each for each in self.inputs if each == name]
        return [each for each in names if can_vary(self.calc, each)]

    def alarm_rank(self, name: str) -> int:
        """Least for an assumption or check in the worst trouble, and NO_ALARM for one in none."""
        found = None if name in self.revision.labels else self.result(name)
        state = getattr(found, "status", None) or getattr(found, "verdict", "")
        return _ALARMS.index(state) if state in _ALARMS else NO_ALARM

    def checks_on(self, assumption: str) -> list[CheckResult]:
        return [check for check in self.revision.checks.values() if assumption in check.rests_on]

    def members(self, group: str) -> list[str]:
        return [name for name, groups in self.visible.groups.items() if group in groups]

    @cached_property
    def downstream(self) -> bool:
        """An assumption or an input lights what rests on it; a result, what it rests on."""
        kind = self.visible.kinds.get(self.selected or "")
        return (kind in ("field", "limit", "input", "reading")) != self.turned

    @cached_property
    def lit(self) -> frozenset[str] | None:
        """The selection, with all that is upstream or downstream of it."""
        name = self.selected or ""
        start = [name] if name in self.visible.digraph else self.members(name)
        return reached(self.visible, tuple(start), self.downstream) if start else None
