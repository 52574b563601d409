"""Trace a unit mismatch back to an input typed without its unit, or as a mass."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import networkx as nx

from graphcalc._core.errors import Fault
from graphcalc._core.formula.tree import Literal
from graphcalc._core.graph.checking import Checker
from graphcalc._core.graph.dag import Dag
from graphcalc._core.graph.node import Node
from graphcalc._core.units.dimension import (
    ACCELERATION,
    ANGLE,
    BASES,
    FORCE,
    LENGTH,
    PRESSURE,
    UNIT_WEIGHT,
    Dimension,
)
from graphcalc._core.units.mending import mended
from graphcalc._core.units.systems import customary, describe

_LIKELY = (ANGLE, LENGTH, PRESSURE, UNIT_WEIGHT, FORCE / LENGTH, FORCE)
_MAX_FAULTS = 10
_MAX_SUSPECTS = 12


def with_suspects(checked: Checker, dag: Dag) -> Iterator[Fault]:
    nodes, system, mismatched = checked.nodes, checked.system, checked.mismatched

    def clears(suspect: str, dimension: Dimension, faulty: str) -> bool:
        """Would this dimension mend the faulty node, and break no other?"""
        downstream = nx.descendants(dag.digraph, suspect)
        kept = {n: d for n, d in checked.dimensions.items() if n not in downstream}
        checker = Checker(nodes, kept | {suspect: dimension}, system)
        checker.check_nodes(name for name in dag.order if name in downstream)
        return faulty in checker.dimensions and checker.mismatched.keys() <= mismatched.keys()

    def advice(faulty: str) -> str | None:
        upstream = nx.ancestors(dag.digraph, faulty)
        typed = [
            (node, node.formula.value)
            for node in nodes.values()
            if node.name in upstream and isinstance(node.formula, Literal)
        ]
        for node, value in typed:
            found = value.unit.dimension
            is_mass = found.has_mass and not found.exponents[BASES.index("time")]
            if is_mass and node.kind != "reading":
                return f"{_named(node)}: {mended(value, found * ACCELERATION, system)}"
        bare = ((node, value) for node, value in typed if not value.unit.text)
        for node, value in islice(bare, _MAX_SUSPECTS):
            for dimension in _LIKELY:
                fix = mended(value, dimension, system)
                if fix and clears(node.name, dimension, faulty):
                    if node.kind == "reading":
                        fix = f'add its unit, such as unit = "{customary(dimension, system).text}"'
                    return f"if {_named(node)} is {describe(dimension, system)}, {fix}"
        return None

    for index, (name, fault) in enumerate(mismatched.items()):
        yield replace(fault, fix=(index < _MAX_FAULTS and advice(name)) or fault.fix)


def _named(node: Node) -> str:
    return f"{node.name} (line {node.place.line})"
