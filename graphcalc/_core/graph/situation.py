"""A design situation, such as an earthquake: further cases that are run only while it applies."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from graphcalc._core.graph.assumption import Setting, settings_of
from graphcalc._core.graph.cases import Groups
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.scope import Scope
from graphcalc._core.graph.unknown import node_or_fault
from graphcalc._core.model.origin import Origin

STATIC = "static"
"""What the one case of a graph with no cases is called, beside those of its situation."""


class Situation(NamedTuple):
    conditions: Mapping[str, tuple[str, ...]] = {}
    """For each of its cases, the nodes that must all be true for it to be run."""
    shared: tuple[Setting, ...] = ()
    own: Mapping[str, tuple[Setting, ...]] = {}

    def added_to(self, cases: Groups, names: Collection[str], graph: Graph) -> Groups:
        """The graph's cases, and then those named, each of which starts from its first."""
        if not names:
            return cases
        first = next(iter(cases.values()), ())
        earlier = {graph.target(setting): setting for setting in first}
        shared = tuple(s._replace(replaces=earlier.get(graph.target(s))) for s in self.shared)
        added = {name: (*first, *shared, *own) for name, own in self.own.items() if name in names}
        return {**(cases or {STATIC: ()}), **added}


def situation_of(root: Scope, cases: Groups) -> Situation:
    entry, place = root.document.situation, root.file.place("situation")
    if entry is None:
        return Situation()

    applies_if = node_or_fault(entry.applies_if, root, place.at("applies_if"))
    conditions, own = {}, {}
    for name, case in entry.cases.items():
        at = place.at("cases", name)
        if name in (*cases, STATIC):
            root.report(at, f"there is already a case '{name}'", "give it another name")
        further = (node_or_fault(each, root, at.at("applies_if")) for each in case.applies_if)
        conditions[name] = (applies_if, *further)
        own[name] = settings_of(case.settings, root, at.at("with"), Origin("case", name))
    # One origin for all its cases, so that they share one graph.
    origin = Origin("situation", entry.applies_if)
    shared = settings_of(entry.settings, root, place.at("with"), origin)
    return Situation(conditions, tuple(s._replace(only_if=applies_if) for s in shared), own)
