"""Share out the move in each check among the changes that caused it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from graphcalc._core.api.attribution import shapley
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.fingerprint import definition
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.verdict import Outcome, outcome_of
from graphcalc._core.errors import Fault
from graphcalc._core.graph.blueprint import Variant
from graphcalc._core.graph.dag import build_dag
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.node import Node
from graphcalc._core.readings.series import RATE
from graphcalc._tools.audit.entries import Key

_LIBRARY = "part", "(library)"

Nodes = dict[str, Node]


def _in_force(view: CaseView) -> Nodes:
    """Each node with the case's override written into it."""
    nodes = dict(view.graph.nodes)
    for name in view.evaluation.observed:
        nodes[name] = replace(nodes[name], formula=view.evaluation.formula(name))
    for name, override in view.evaluation.overrides.items():
        nodes[name] = replace(nodes[name], formula=override.formula, kind="formula", bracket=None)
    return nodes


class PartialChanges:
    """The old graph with some of the changes made."""

    def __init__(
        self, old: Sequence[CaseView], new: Sequence[CaseView], changes: Sequence[Key]
    ) -> None:
        self._changes = changes
        self._cases = [{view.case: view for view in side} for side in (old, new)]
        self._pairs: dict[str | None, tuple[Nodes, Nodes, dict[Key, list[str]]]] = {}
        basis = next((key for kind in ("use", "part") for key in changes if key[0] == kind), None)
        self._brings: dict[str, Key] = {
            case: ("case", case) if ("case", case) in changes else basis or _LIBRARY
            for case in self._cases[0].keys() ^ self._cases[1].keys()
            if case
        }
        """For each case that is on one side only, the change that adds or removes it."""
        for case in self._cases[0] | self._cases[1]:
            views = [side.get(case) or next(iter(side.values())) for side in self._cases]
            before, after = map(_in_force, views)
            moved: dict[Key, list[str]] = {}
            for name in before.keys() & after.keys():
                first, second = before[name], after[name]
                if definition(first, first.formula) != definition(second, second.formula):
                    moved.setdefault(self._cause(name, views), []).append(name)
            self._pairs[case] = before, after, moved
        causes = {key for _, _, moved in self._pairs.values() for key in moved}
        causes.update(self._brings.values())
        self.causes = [key for key in (*changes, _LIBRARY) if key in causes]
        self.utilisations = cache(self._utilisations)

    def _cause(self, name: str, views: list[CaseView]) -> Key:
        """The change in the file that made this node of the expanded graph differ."""
        nodes = [view.graph.nodes[name] for view in views]
        overrides = [view.evaluation.overrides.get(name) for view in views]
        head = nodes[1].prefix.partition(".")[0]
        places = [each.place for each in (*overrides, nodes[1]) if each and each.place.source]
        files = {node.place.source.path.name for node in nodes if node.place.source}
        is_rebound = len(files) > 1 or any(node.place.keys[:2] == ("parts", head) for node in nodes)
        likely = [
            *(("case", place.keys[1]) for place in places if place.keys[0] == "cases"),
            *((kind, name) for kind in ("input", "formula", "check") if not any(overrides)),
            ("reading", name.removesuffix(RATE)),
            *(("part", place.source.path.stem) for place in places if place.source),
            ("use", head) if is_rebound else None,
            *((kind, head) for kind in ("formula", "check", "input")),
            *(self._brings.get(view.case or "") for view in views if any(overrides)),
            *(key for kind in ("table", "part") for key in self._changes if key[0] == kind),
            ("use", head),
            *(key for key in self._changes if key[0] == "use"),
        ]
        return next((key for key in likely if key and key in self._changes), _LIBRARY)

    def _utilisations(self, made: frozenset[Key]) -> dict[str, float | None]:
        outcomes: dict[str, list[Outcome]] = {}
        # A case that one side lacks comes or goes with the change that brings it.
        absent = {c for c, key in self._brings.items() if (key in made) != (c in self._cases[1])}
        present = [case for case in self._pairs if case and case not in absent]
        for case in present or list(self._pairs)[:1]:
            before, after, moved = self._pairs[case]
            changed = {name: after[name] for key in made for name in moved.get(key, ())}
            nodes = after | before | changed
            faults: list[Fault] = []
            dag = build_dag(nodes, (), (), faults)
            if faults:
                return {}
            evaluation = Evaluation(Variant(Graph(nodes, {}, {}, dag, "SI", set()), {}))
            for name in (name for name, node in nodes.items() if node.kind == "check"):
                outcomes.setdefault(name, []).append(outcome_of(evaluation, name))
        return {n: max(each, key=lambda o: o.severity).utilisation for n, each in outcomes.items()}

    def shares(self, check: str) -> Mapping[str, float] | None:
        """Each change's share of a check's move. None if it has no utilisation part of the way."""
        means = shapley(self.causes, lambda made: self.utilisations(made).get(check))
        if means is None:
            return None
        return {
            name if kind in ("input", "reading", "formula") else f"{kind} {name}": share
            for (kind, name), share in sorted(means.items(), key=lambda pair: -abs(pair[1]))
            if abs(share) > 1e-12
        }
