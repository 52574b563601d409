"""A checked graph, and the graphs that overrides with formulas make from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx

from graphcalc._core.errors import Fault, GraphError, Refusal, suggest
from graphcalc._core.formula.parser import literal, parse_value_or_formula, plain_value
from graphcalc._core.formula.tree import Call, Formula, Literal, Name, map_children, reads
from graphcalc._core.graph.assumption import Assumption, Setting, Test
from graphcalc._core.graph.checking import Checker
from graphcalc._core.graph.dag import Dag, build_dag
from graphcalc._core.graph.expansion import Expansion
from graphcalc._core.graph.node import Node, Override
from graphcalc._core.graph.scope import AlreadyReported
from graphcalc._core.graph.suspects import with_suspects
from graphcalc._core.units.bar_reader import read_input
from graphcalc._core.units.dimension import Dimension
from graphcalc._core.units.systems import System
from graphcalc._core.units.value import Value

_EXTENSIONS_KEPT = 32


@dataclass(eq=False)
class Graph:
    nodes: dict[str, Node]
    assumptions: dict[str, Assumption]
    dimensions: dict[str, Dimension]
    dag: Dag
    system: System
    prefixes: set[str]
    wired: dict[Setting, Override] = field(default_factory=dict)
    """The overrides with formulas, whose edges and calls this graph holds."""
    global_factors: bool = False
    """The file, or a part of it such as its design basis, works with factors of safety."""
    base: Graph | None = None
    """The graph that it extends."""
    _extensions: dict[tuple[Setting, ...], Graph] = field(default_factory=dict)

    @classmethod
    def checked(
        cls,
        expansion: Expansion,
        system: System,
        faults: list[Fault],
        base: Graph | None = None,
        wired: dict[Setting, Override] | None = None,
    ) -> Graph:
        """Wire and check an expansion, adding to `faults`. What `base` holds is not redone."""
        nodes, assumptions, wired = expansion.nodes, expansion.assumptions, wired or {}
        dimensions = dict(base.dimensions) if base else {}
        dag = build_dag(nodes, assumptions, list(wired.values()), faults)
        checker = Checker(nodes, dimensions, system)
        checker.check_nodes([name for name in dag.order if name not in dimensions])
        for assumption in assumptions.values():
            checker.check_tests((*assumption.conditions, *assumption.tests))
        checker.check_tests(node.applies_if for node in nodes.values() if node.applies_if)
        for override in wired.values():
            checker.check_override(override)
        faults.extend(with_suspects(checker, dag))
        faults.extend(checker.faults)
        declared = any(scope.document.global_factors for scope in expansion.scopes)
        factors, prefixes = base.global_factors if base else declared, expansion.prefixes
        return cls(nodes, assumptions, dimensions, dag, system, prefixes, wired, factors, base)

    @cached_property
    def reading_order(self) -> list[str]:
        """As on a calculation sheet: the inputs as written, then each node after what it reads."""
        nodes, sources = self.nodes, self.dag.sources
        placed = {name: None for name, node in nodes.items() if node.kind in ("input", "reading")}
        waiting = [*reversed(nodes)]
        while waiting:
            name = waiting[-1]
            needed = [n for n in sources[name] if n in nodes and n not in placed]
            if needed and name not in placed:
                waiting.extend(reversed(needed))
            else:
                placed[waiting.pop()] = None
        return [name for name in placed if name not in self.runs]

    @cached_property
    def runs(self) -> set[str]:
        """The nodes that hold an algorithm's results. No list shows them."""
        return {name for name, node in self.nodes.items() if node.kind == "run"}

    @cached_property
    def checks(self) -> list[str]:
        return [name for name, node in self.nodes.items() if node.kind == "check"]

    @cached_property
    def usual_ranges(self) -> dict[str, tuple[Value, Value]]:
        return {name: node.usual for name, node in self.nodes.items() if node.usual}

    @cached_property
    def conditional_checks(self) -> dict[str, Test]:
        return {name: node.applies_if for name, node in self.nodes.items() if node.applies_if}

    @cached_property
    def conditions(self) -> list[Test]:
        """Every `applies_if`, of assumptions and of checks."""
        assumed = (test for known in self.assumptions.values() for test in known.conditions)
        return [*assumed, *self.conditional_checks.values()]

    def has(self, name: str) -> bool:
        """Whether it is a node that a user can name."""
        return name in self.nodes and name not in self.runs

    def through_runs(self, names: Iterable[str]) -> Iterator[str]:
        """The names, with the inputs of each run in place of the run."""
        for name in names:
            yield from self.nodes[name].formula_reads() if name in self.runs else (name,)

    @cached_property
    def fed_by(self) -> dict[str, set[str]]:
        """For each reading, itself and all that is computed from it."""
        readings = (name for name, node in self.nodes.items() if node.kind == "reading")
        return {name: {name, *nx.descendants(self.dag.digraph, name)} for name in readings}

    @cached_property
    def tested_readings(self) -> dict[str, tuple[str, ...]]:
        """For each assumption that has any, the readings under its tests."""
        found = {}
        for name, assumption in self.assumptions.items() if self.fed_by else ():
            read = reads(*(test.formula for test in assumption.tests))
            if under := tuple(r for r, fed in self.fed_by.items() if not fed.isdisjoint(read)):
                found[name] = under
        return found

    def extended(self, settings: Iterable[Setting]) -> Graph:
        """This graph with the edges and calls of the settings that are formulas."""
        formulas = tuple([s for s in settings if self._constant(s) is None and s not in self.wired])
        if not formulas:
            return self
        if formulas not in self._extensions:
            if len(self._extensions) >= _EXTENSIONS_KEPT:
                del self._extensions[next(iter(self._extensions))]
            self._extensions[formulas] = self._extend(formulas)
        return self._extensions[formulas]

    def _extend(self, settings: Sequence[Setting]) -> Graph:
        faults = settings[0].scope.layout.faults = []
        expansion = Expansion(dict(self.nodes), dict(self.assumptions), set(self.prefixes))
        wired = dict(self.wired)
        for setting in settings:
            try:
                name = self.target(setting)
            except GraphError as error:
                faults.extend(error.faults)
                continue
            if formula := expansion.resolve(setting.scope, setting.place, setting.text, name):
                if setting.only_if:
                    formula = _conditional(setting, name, formula, self._usual(setting, wired))
                wired[setting] = Override(name, formula, setting.origin, setting.place)
        expansion.expand()
        graph = Graph.checked(expansion, self.system, faults, self, wired)
        if faults or any(setting not in wired for setting in settings):
            raise GraphError(dict.fromkeys(faults))
        return graph

    def _usual(self, setting: Setting, wired: dict[Setting, Override]) -> Formula:
        """The formula that its target has without it."""
        if earlier := setting.replaces:
            return wired[earlier].formula if earlier in wired else self.override(earlier).formula
        node = self.nodes[self.target(setting)]
        if node.formula is None or node.kind in ("solve", "reading"):
            cause = f"'{setting.target}' is solved for or read from site"
            raise GraphError([setting.place.fault(cause, "set a value that is computed from it")])
        return node.formula

    def override(self, setting: Setting) -> Override:
        """The checked override for a setting. One with a formula must be wired in first."""
        constant = self._constant(setting)
        if constant is None:
            return self.wired[setting]
        return self._checked(self.target(setting), constant, setting)

    def plain_override(self, setting: Setting) -> Override | None:
        """The same, if it gives a node, by its full name, a plain value that fits."""
        node, constant = self.nodes.get(setting.target), plain_value(setting.text)
        if node is None or constant is None or node.kind in ("check", "run"):
            return None
        try:
            return self._checked(node.name, constant, setting)
        except GraphError:
            return None

    def _checked(self, name: str, constant: Formula, setting: Setting) -> Override:
        override = Override(name, constant, setting.origin, setting.place)
        dimension = constant.value.dimension if isinstance(constant, Literal) else None
        if dimension and dimension is self.dimensions.get(name) and not self.nodes[name].bounds:
            return override
        checker = Checker(self.nodes, self.dimensions, self.system)
        checker.check_override(override)
        if checker.faults:
            raise GraphError(checker.faults)
        return override

    def target(self, setting: Setting) -> str:
        name, scope = setting.target, setting.scope
        try:
            found = scope.lookup(name.split("."))
        except AlreadyReported:
            raise GraphError([]) from None
        # The nodes of a call have no scope to name them, but go by their full names.
        full = found if isinstance(found, str) else scope.prefix + name
        if self.has(full) and self.nodes[full].kind != "check":
            return full
        if self.has(full):
            cause, fix = f"'{name}' is a check, not a value", "set one of the values it compares"
        elif full in self.assumptions:
            cause, fix = f"'{name}' is an assumption, not a value", "change its status instead"
        elif (path := name.split("."))[1:] and path[1] in scope.document.tables.get(path[0], {}):
            cause = f"the row '{path[1]}' has no '{path[-1]}'"
            fix = "add it to that row in the file"
        else:
            inside = (n for n in self.reading_order if n.startswith(scope.prefix))
            known = [n.removeprefix(scope.prefix) for n in inside]
            cause, fix = f"unknown name '{name}'", suggest(name, known, "name an input or a node")
        raise GraphError([setting.place.fault(cause, fix)])

    def _constant(self, setting: Setting) -> Formula | None:
        """None for a formula, and for faulty text, which is reported when it is resolved."""
        if setting.only_if:
            return None
        try:
            parsed = parse_value_or_formula(setting.text)
            if isinstance(parsed, Literal):
                return parsed
            # `18 kN / m^3` is a unit with spaces in it, where no node is called m.
            names = reads(parsed)
            if names and not any(setting.scope.lookup(name.split(".")) for name in names):
                return literal(read_input(setting.text, spaced_unit=True))
        except (Refusal, AlreadyReported):
            pass
        return None


def _conditional(setting: Setting, name: str, formula: Formula, usual: Formula) -> Formula:
    def with_usual(piece: Formula) -> Formula:
        return usual if piece == Name(name) else map_children(piece, with_usual)

    return Call("if", (Name(setting.only_if), with_usual(formula), usual))
