"""An assumption, gathered from every file that speaks of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from graphcalc._core.formula.tree import Formula, reads
from graphcalc._core.graph.scope import Scope
from graphcalc._core.model import schema
from graphcalc._core.model.origin import Origin
from graphcalc._core.model.schema import ALARMS, STATUSES, Status
from graphcalc._core.model.source import Place


def worst_status(*statuses: Status) -> Status:
    return max(statuses, key=STATUSES.index)


class Setting(NamedTuple):
    """An override as written: both sides are text, to be read in `scope`."""

    target: str
    text: str
    scope: Scope
    place: Place
    origin: Origin
    only_if: str = ""
    """A node. While it is false the target is as it would be, which is also what its name reads."""
    replaces: Setting | None = None
    """With `only_if`, the setting that the target would otherwise have."""


def settings_of(
    texts: Mapping[str, str], scope: Scope, place: Place, origin: Origin
) -> tuple[Setting, ...]:
    """Those of the table of names and values that is written at `place`."""
    return tuple(Setting(n, text, scope, place.at(n), origin) for n, text in texts.items())


@dataclass(frozen=True)
class Test:
    key: str
    """'holds_if', 'warn_if' or 'applies_if'."""
    formula: Formula
    place: Place
    prefix: str
    when: Test | None = None
    """The `applies_if` written beside it. While that is false, this test is not made."""

    @cached_property
    def reads(self) -> tuple[str, ...]:
        return reads(self.formula)


@dataclass(frozen=True, slots=True)
class Assumption:
    name: str
    place: Place
    kind: str = "field"
    """'field' or 'limit'."""
    is_exclusion: bool = False
    """A field assumption that stands for something the calculation leaves out."""
    statement: str = ""
    status: Status | None = None
    evidence: str = ""
    action: str = ""
    owner: str = ""
    otherwise_means: str = ""
    is_worded_here: bool = False
    """Its statement is the graph's own, not a part's."""
    tests: tuple[Test, ...] = ()
    otherwise: tuple[Setting, ...] = ()
    conditions: tuple[Test, ...] = ()
    """The `applies_if` of every file that gives one."""
    deciders: tuple[Test | None, ...] = ()
    """For its uses, the conditions that decide whether they apply. None for a use without one."""

    @property
    def applies_if(self) -> tuple[Test, ...]:
        """It applies while any of these is true, and always if there are none."""
        return tuple(filter(None, self.deciders)) if all(self.deciders) else ()

    def used_in(self, uses: Iterable[Sequence[Scope]]) -> Assumption:
        """Each use is a part and its callers. The outermost condition decides."""
        given: dict[str, list[Test | None]] = {}
        for condition in self.conditions:
            given.setdefault(condition.prefix, []).append(condition)
        prefixes = ((scope.prefix for scope in reversed(use)) for use in uses)
        found = (next((given[p] for p in use if p in given), [None]) for use in prefixes)
        deciders = {id(test): test for test in chain(self.deciders, *found)}
        return replace(self, deciders=tuple(deciders.values()))

    def worded_by(self, entry: schema.Assumption) -> Assumption:
        """Fill what is still blank. Callers are read before their parts, so their words win."""
        status = self.status or entry.status
        if status and entry.status in ALARMS:
            status = worst_status(status, entry.status)
        return replace(
            self,
            statement=self.statement or entry.statement,
            is_exclusion=self.is_exclusion or entry.kind == "exclusion",
            status=status,
            evidence=self.evidence or entry.evidence,
            action=self.action or entry.action,
            owner=self.owner or entry.owner,
            # A part's words do not describe its caller's `otherwise`.
            otherwise_means=self.otherwise_means or entry.otherwise_means * (not self.otherwise),
        )

    def status_if(self, test: Test, outcome: bool) -> Status | None:
        """What one of its tests finds. No sign that an excluded mode matters is no check of it."""
        if test.key == "holds_if":
            return "confirmed" if outcome else "violated"
        return "doubtful" if outcome else None if self.is_exclusion else "confirmed"
