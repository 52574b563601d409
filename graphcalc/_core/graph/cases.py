"""The cases of a graph: its own, those that its parts bring, and each again in the long term."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from graphcalc._core.errors import suggest
from graphcalc._core.graph.assumption import Setting, settings_of
from graphcalc._core.graph.scope import Scope
from graphcalc._core.graph.unknown import node_or_fault
from graphcalc._core.model.origin import Origin

Groups = dict[str, tuple[Setting, ...]]

_SHORT, _LONG = "short-term", "long-term"


class Terms(NamedTuple):
    long_of: Mapping[str, str]
    """For each case, the one that repeats it in the long term."""
    short_if: str
    """The node that is true in the short term."""


def groups_in(scope: Scope, kind: Literal["case", "scenario"]) -> Groups:
    """A file's own cases, or its scenarios."""
    section = f"{kind}s"
    groups: dict[str, dict[str, str]] = getattr(scope.document, section)
    return {
        group: settings_of(texts, scope, scope.file.place(section, group), Origin(kind, group))
        for group, texts in groups.items()
    }


def cases_of(scopes: Sequence[Scope]) -> Groups:
    """Parts bring their cases, which is how a design basis is data. The caller's overrides win."""
    cases: Groups = {}
    brought: list[str] = []
    for scope in reversed(scopes):
        own = groups_in(scope, "case")
        if own and scope.place:
            if brought and set(brought) != own.keys():
                cause = f"this part has the cases {', '.join(own)} and another {', '.join(brought)}"
                scope.report(scope.place, cause, "use parts of one design basis")
            brought = list(own)
        for name, settings in own.items():
            if brought and name not in brought and not scope.place:
                # It would be run with the part's default factors only, and could pass falsely.
                cause = (
                    f"a part sets the cases {', '.join(brought)}, and '{name}' is not one of them"
                )
                fix = suggest(
                    name, brought, f"write [scenarios.{name}], which is run in every case"
                )
                scope.report(scope.file.place("cases", name), cause, fix)
            cases[name] = (*cases.get(name, ()), *settings)
    return cases


def in_both_terms(cases: Groups, root: Scope) -> tuple[Groups, Terms | None]:
    """The cases, followed by each again under `[long_term]` if a row has the columns for it."""
    entry = root.document.long_term
    if entry is None:
        return cases, None
    rows = (row for table in root.document.tables.values() for row in table.values())
    if entry.if_columns and not any(row.cells.keys() >= {*entry.if_columns} for row in rows):
        return cases, None
    place = root.file.place("long_term")
    if not (short_if := node_or_fault(entry.short_if, root, place.at("short_if"))):
        return cases, None
    long_of = {case: f"{case}-{_LONG}" for case in cases} or {_SHORT: _LONG}
    both = {case: cases.get(case, ()) for case in long_of}
    for case, long in long_of.items():
        added = settings_of(entry.settings, root, place.at("with"), Origin("case", long))
        both[long] = (*both[case], *added)
    return both, Terms(long_of, short_if)
