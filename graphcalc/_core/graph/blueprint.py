"""A whole file, loaded and checked, and its variants under cases, scenarios and edits."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from graphcalc._core.errors import Fault, GraphError, suggest
from graphcalc._core.graph.assumption import Setting
from graphcalc._core.graph.cases import cases_of, groups_in, in_both_terms
from graphcalc._core.graph.claim import read_claims, written_in
from graphcalc._core.graph.expansion import Expansion
from graphcalc._core.graph.figure import figures_of
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.node import Override
from graphcalc._core.graph.outline import outline_of
from graphcalc._core.graph.prediction import predictions_of
from graphcalc._core.graph.resolve import NO_ROWS
from graphcalc._core.graph.scope import Layout, Scope, reported
from graphcalc._core.graph.situation import situation_of
from graphcalc._core.graph.unknown import node_or_fault
from graphcalc._core.model.finder import PartFinder
from graphcalc._core.model.library import is_installed
from graphcalc._core.model.origin import EDIT
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.model.source import Place
from graphcalc._core.readings.series import Observation
from graphcalc._core.readings.site import Site


class Variant(NamedTuple):
    graph: Graph
    overrides: Mapping[str, Override]
    observed: Mapping[str, Observation] | None = None
    """The readings. None leaves an evaluation those that it has."""
    displaced: Mapping[str, Override] = {}
    """The overrides of the case and the scenario, if an `otherwise` may have replaced them."""


class Blueprint:
    def __init__(self, file: GraphFile, site: Site, finder: PartFinder | None = None) -> None:
        self.file = file
        self.site = site
        # Extending a graph uses the scopes, which the UI's threads share.
        self._extending = Lock()
        self.root = Scope(
            Layout(finder or PartFinder(), site.faults(file), gauges=site.gauges), file
        )
        faults = self.root.layout.faults
        expansion = Expansion()
        expansion.expand(self.root)
        self.graph = Graph.checked(expansion, file.document.units, faults)
        self.checks = dict.fromkeys(self.graph.checks)
        self.cases, self.terms = in_both_terms(cases_of(expansion.scopes), self.root)
        self._usual_cases = self.cases
        self.situation = situation_of(self.root, self.cases)
        self.scenarios = groups_in(self.root, "scenario")
        self.key_results = _key_results(self.graph, expansion.scopes)
        self.outline = outline_of(self.root, self.graph, self.key_results)
        self.outline_labels = {n: text for step in self.outline for n, text in step.labels.items()}
        self.figures = dict(figures_of(self.root, self.graph.dimensions))
        self.predictions = tuple(predictions_of(expansion.scopes, self.graph.dimensions))
        self.claims = read_claims(written_in(file), self.root, self.graph, self.cases, faults)
        self.scopes = {scope.prefix: scope for scope in expansion.scopes}
        self.part_files = {s.file.source.path.stem: s.file for s in expansion.scopes if s.caller}
        self._override: Callable[[Graph, Setting], Override] = lru_cache(4096)(Graph.override)
        is_sound = not faults
        faults.extend(_misspelt_columns(expansion, self.graph))
        self._try_overrides(is_sound, faults)
        if faults:
            unique = dict.fromkeys(_blaming_empty_tables(file, faults))
            raise GraphError(
                sorted(unique, key=lambda f: (f.file != file.source.name, f.file, f.line))
            )

    @property
    def user_paths(self) -> list[Path]:
        """The graph's own file, and every other of the user's that it is built on."""
        files = (self.file, *self.root.layout.finder.local_files())
        sources = (source for file in files for source in file.sources)
        return [s.path for s in sources if s is self.file.source or not is_installed(s)]

    def given_to(self, part: str) -> dict[str, str]:
        """What a use in the file gives to each input, by `with` or by `pass`."""
        bindings = (pair for scope in self.root.uses(part) for pair in scope.bindings.items())
        passed = {key: str(binding.given) for key, binding in bindings}
        return passed | self.file.document.parts[part].bindings

    def with_site(self, site: Site) -> Blueprint:
        """The same graph, with other readings in the same units."""
        twin = copy(self)
        twin.site = site
        return twin

    def in_situation(self, cases: Collection[str]) -> Blueprint:
        """The same graph, with just these of its situation's cases after its usual ones."""
        if {*cases} == self.cases.keys() & self.situation.conditions:
            return self
        twin = copy(self)
        twin.cases = self.situation.added_to(self._usual_cases, cases, self.graph)
        return twin

    def rebuilt(self, site: Site) -> Blueprint:
        """Checked again, for readings in other units. Edits keep the scope they were made in."""
        twin = Blueprint(self.file, site, self.root.layout.finder)
        twin.root, twin._extending = self.root, self._extending
        return twin.in_situation(self.cases.keys() & self.situation.conditions)

    def full_name(self, name: str) -> str:
        """The name a node goes by, given any name that leads to it."""
        found = None if name in self.graph.nodes else self.root.lookup(name.split("."))
        return found if isinstance(found, str) else name

    def edit(self, name: str, text: str) -> Setting:
        return Setting(name, text, self.root, Place(None, (f"{name} = {text}",)), EDIT)

    def variant(
        self,
        case: str | None,
        scenario: str | None = None,
        otherwise: Sequence[str] = (),
        edits: Sequence[Setting] = (),
        in_reserve: Sequence[str] = (),
    ) -> Variant:
        """Later wins: file, case, scenario, `otherwise`, edits."""
        named = (*self.cases.get(case or "", ()), *self.scenarios.get(scenario or "", ()))
        with self._extending:
            # Edits are wired first, so that an `otherwise` also acts on the parts they call.
            graph = (self.graph.extended(named) if named else self.graph).extended(edits)
            fallback = _otherwise_of(graph, otherwise) if otherwise else []
            if otherwise or in_reserve:
                graph = graph.extended(_otherwise_of(graph, in_reserve)).extended(fallback)
            overrides = [self._override(graph, setting) for setting in (*named, *fallback, *edits)]
        in_force = {override.name: override for override in overrides}
        displaced = {each.name: each for each in overrides[: len(named)] if otherwise}
        return Variant(graph, in_force, self.site.observed, displaced)

    def _try_overrides(self, graph_is_sound: bool, faults: list[Fault]) -> None:
        """Try every override now, so that none is first refused on the day it is needed."""
        graph, place = self.graph, self.file.place()
        groups = [(graph, each) for each in (*self.cases.values(), *self.scenarios.values())]
        # The library's own situations are tested with it, which spares every load a second graph.
        written = (self.situation.shared, *self.situation.own.values())
        sources = (setting.place.source for settings in written for setting in settings)
        if graph_is_sound and any(source and not is_installed(source) for source in sources):
            with reported(faults, place):
                cases = self.in_situation(self.situation.conditions).cases
                groups += [(graph, each) for each in cases.values()]
        # Wiring is slow, and what can be wired together can be wired apart.
        with_every_otherwise = graph
        with suppress(GraphError):
            with_every_otherwise = graph.extended(_otherwise_of(graph, [*graph.assumptions]))
            # In one order, the two graphs share their compiled steps.
            graph.dag = graph.dag.in_order_of(with_every_otherwise.dag)
        groups += [(with_every_otherwise, known.otherwise) for known in graph.assumptions.values()]
        for base, settings in groups:
            extended = graph
            with reported(faults, place):
                extended = base.extended(settings)
            for setting in settings:
                # A formula that is missing was refused just above.
                with reported(faults, setting.place), suppress(KeyError):
                    extended.override(setting)
        if graph_is_sound:
            faults.extend(_stray_otherwise(graph))


def _otherwise_of(graph: Graph, assumptions: Sequence[str]) -> list[Setting]:
    known = (graph.assumptions[name] for name in assumptions if name in graph.assumptions)
    return [setting for assumption in known for setting in assumption.otherwise]


def _key_results(graph: Graph, scopes: Sequence[Scope]) -> tuple[str, ...]:
    """The file's `results`, or else its last formulas, or else the results of its parts."""
    root, nodes = scopes[0], graph.nodes

    def values(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in nodes and nodes[name].kind != "check")

    def is_last(name: str) -> bool:
        readers = {nodes[after].kind for after in graph.dag.digraph.succ[name]}
        return nodes[name].kind == "solve" or not readers or "check" in readers

    named = [node_or_fault(n, root, root.file.place("results")) for n in root.document.results]
    own = (n for n, node in nodes.items() if node.kind in ("formula", "solve") and "." not in n)
    used_once = (scope for scope in scopes if scope.use and scope.prefix.count(".") == 1)
    of_parts = (scope.full_name(name) for scope in used_once for name in scope.document.results)
    return values(named if any(named) else filter(is_last, own)) or values(of_parts)


def _stray_otherwise(graph: Graph) -> Iterator[Fault]:
    for name, assumption in graph.assumptions.items():
        for setting in assumption.otherwise:
            with suppress(GraphError):
                target = graph.target(setting)
                if not graph.dag.rests_on[target] & graph.dag.bits[name]:
                    yield setting.place.fault(
                        f"`otherwise` sets {target}, which does not rest on {name}",
                        f'add assumes = ["{name}"] to {setting.target}',
                    )


def _misspelt_columns(expansion: Expansion, graph: Graph) -> Iterator[Fault]:
    """A cell that nothing reads, in a row for which a part fell back on a default."""
    for row, missing in expansion.defaulted.items():
        for column, name in row.cells.items():
            if missing and name in graph.nodes and not graph.dag.digraph.succ[name]:
                listed = f"remove it, or name it one of: {', '.join(sorted(missing))}"
                fix = suggest(column, missing - {column}, listed)
                yield graph.nodes[name].place.fault(f"nothing reads the column '{column}'", fix)


def _blaming_empty_tables(file: GraphFile, faults: list[Fault]) -> list[Fault]:
    """A part given no rows fails in many places, none of them the user's."""
    empty = [name for name, rows in file.document.tables.items() if not rows]
    if not (empty and any(fault.cause == NO_ROWS for fault in faults)):
        return faults
    own = [fault for fault in faults if fault.cause != NO_ROWS and fault.file == file.source.name]
    return [*own, *(file.place("tables", name).fault(NO_ROWS, "add a row") for name in empty)]
