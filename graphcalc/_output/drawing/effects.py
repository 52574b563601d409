"""What each `otherwise`, each scenario and the last edit do to the numbers, and by which routes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.results import Impact, Route, is_failing
from graphcalc._core.errors import GraphError
from graphcalc._output.views.marks import has_moved
from graphcalc._tools.editing.revision import Revision
from graphcalc._tools.studies.progress import Listener

LAST_EDIT = "(the last edit)"
"""A cause that is no assumption's name."""
_RESULTS_EXPLAINED = 8


@dataclass(frozen=True, eq=False)
class Effect:
    """What one cause does. Only its numbers hold for a later revision, not its statuses."""

    before: Revision
    after: Revision
    impact: Impact | None = None
    routes: Mapping[str, tuple[Route, ...]] = field(default_factory=dict)
    """For each check that moves, the one to explain first. If none does, for the key results."""

    @cached_property
    def moved(self) -> list[str]:
        """The checks that move as far as can be seen, and any key results that have routes."""
        old, new = self.before.checks, self.after.checks
        checks = [
            n for n in _checks_by_change(self.before, self.after) if has_moved(old[n], new[n])
        ]
        return checks + [name for name in self.routes if name not in new]

    @cached_property
    def flipped(self) -> list[str]:
        """The checks that come to fail, and then those that stop failing."""
        old, new = self.before.checks, self.after.checks
        return [n for n in self.moved if n in new and is_failing(old[n]) != is_failing(new[n])]


class Effects:
    """The effects on one revision. A thread fills them in; any missing is being worked out."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        self.impacts: dict[str, Impact] = {}
        self.supposed: dict[str, Effect] = {}
        """Of each assumption's `otherwise`, without routes."""
        self.routed: dict[str, Effect] = {}
        """Of each cause that has been asked about, with routes."""
        self.refused: dict[str, str] = {}
        """Where an `otherwise` cannot be combined with the present edits: why."""
        self.scenarios: dict[str, Calculation | None] = {}
        self.complete = False
        """Whether every `otherwise` and scenario has been tried."""

    def lacks(self, cause: str) -> bool:
        return cause not in self.routed and cause not in self.refused

    def carried_to(self, now: Revision) -> "Effects":
        """The routes that still hold. A status moves no number, so Space is answered at once."""
        kept, before = Effects(now), self._revision
        unmarked = (revision.snapshot.with_(statuses={}) for revision in (before, now))
        is_alike = next(unmarked) == next(unmarked) and before.snapshot != now.snapshot
        if is_alike and before.state.blueprint is now.state.blueprint:
            kept.routed = {cause: e for cause, e in self.routed.items() if cause != LAST_EDIT}
        return kept

    def find_routes(self, cause: str, before: Revision | None, _: Listener) -> None:
        if before and cause == LAST_EDIT:
            effect: Effect | None = Effect(before.finished(), self._revision)
        else:
            effect = self._try(cause)
        if effect:
            self.routed[cause] = replace(effect, routes=_routes(effect.before, effect.after))

    def try_all(self, listener: Listener) -> None:
        for name in self._revision.listed_assumptions:
            listener(0)
            self._try(name)
        for name in self._revision.calc.scenarios:
            listener(0)
            calc = self._revision.scratch()
            try:
                calc.use_scenario(name)
                self.scenarios[name] = calc
            except GraphError:
                self.scenarios[name] = None
        self.complete = True

    def _try(self, name: str) -> Effect | None:
        now, tried = self._revision, self._revision.snapshot.otherwise
        if name not in self.supposed and name not in self.refused:
            toggled = tuple(n for n in tried if n != name) if name in tried else (*tried, name)
            try:
                other = now.then(now.snapshot.with_(otherwise=toggled))
                before, after = (other, now) if name in tried else (now, other)
                impact = after.calc.impact(name)
                self.supposed[name], self.impacts[name] = Effect(before, after, impact), impact
            except GraphError as error:
                self.refused[name] = error.faults[0].cause
        return self.supposed.get(name)


def _routes(before: Revision, after: Revision) -> dict[str, tuple[Route, ...]]:
    comparison = after.state.compared_with(before.state.views)
    for names in (_checks_by_change(before, after), after.calc.key_results[:_RESULTS_EXPLAINED]):
        if routes := {name: found for name in names if (found := comparison.routes(name))}:
            return routes
    return {}


def _checks_by_change(before: Revision, after: Revision) -> list[str]:
    """The checks: those that flip, in the outline's order; then the rest, the most used first."""

    def rank(name: str) -> tuple[int, float]:
        old, new = before.checks[name], after.checks[name]
        if is_failing(old) != is_failing(new):
            return (0 if is_failing(new) else 1), new.utilisation is None
        unknown = math.inf if is_failing(new) else 0
        return 2, -(unknown if new.utilisation is None else new.utilisation)

    outlined = after.state.blueprint.outline_labels
    return sorted((n for n in outlined if n in before.checks and n in after.checks), key=rank)
