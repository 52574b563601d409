"""The networkx DAG: evaluation order, the loops that `solve` closes, and what rests on what."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import or_

import networkx as nx

from graphcalc._core.errors import Fault
from graphcalc._core.formula.tree import Formula, reads
from graphcalc._core.graph.node import Node, Override

_CUTS_KEPT = 16


@dataclass(frozen=True, eq=False)
class Dag:
    digraph: nx.DiGraph[str]
    """Edges run from an assumption or a value to each node that uses it."""
    order: list[str]
    """Nodes, each after all it reads. Assumptions are left out."""
    loops: dict[str, list[str]]
    """For each unknown, the nodes between it and its equation, in order."""
    bits: dict[str, int]
    """One bit for each assumption."""
    rests_on: dict[str, int]
    """For each node, the bits of every assumption upstream."""
    gates: dict[str, Formula] = field(default_factory=dict)
    """The `only_if` of each node that has one."""
    _cut: dict[frozenset[str], dict[str, int]] = field(default_factory=dict)
    _named: dict[int, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def sources(self) -> Mapping[str, Collection[str]]:
        """The digraph's `pred`, as plain dictionaries, which are several times quicker to read."""
        return dict(self.digraph.reverse(copy=False).adjacency())

    def rests_on_without(self, closed: frozenset[str]) -> dict[str, int]:
        """As `rests_on`, were these nodes to rest on nothing."""
        if not closed:
            return self.rests_on
        if (masks := self._cut.get(closed)) is None:
            masks = _masks(self.order, self.sources, self.bits, closed)
            if len(self._cut) >= _CUTS_KEPT:
                self._cut.clear()
            self._cut[closed] = masks
        return masks

    def in_order_of(self, wider: Dag) -> Dag:
        """In the order of a DAG with more edges, if it has no more nodes."""
        if len(wider.order) != len(self.order):
            return self
        place = {name: index for index, name in enumerate(wider.order)}.__getitem__
        loops = {name: sorted(body, key=place) for name, body in self.loops.items()}
        # Opening a loop turns edges round, so a wider loop may not give a valid order.
        return replace(self, order=wider.order, loops=loops) if loops == wider.loops else self

    def assumptions_in(self, mask: int) -> tuple[str, ...]:
        if mask not in self._named:
            self._named[mask] = tuple([name for name, bit in self.bits.items() if mask & bit])
        return self._named[mask]

    def assumptions_under(self, names: Iterable[str]) -> tuple[str, ...]:
        """Whether they apply or not."""
        return self.assumptions_in(reduce(or_, map(self.rests_on.__getitem__, names), 0))

    def upstream(self, names: Iterable[str]) -> set[str]:
        """The names, and all the nodes and assumptions under them."""
        before, waiting = self.sources, list(names)
        found = set(waiting)
        while waiting:
            new = [name for name in before[waiting.pop()] if name not in found]
            found.update(new)
            waiting.extend(new)
        return found


def build_dag(
    nodes: Mapping[str, Node],
    assumptions: Iterable[str],
    overrides: Sequence[Override],
    faults: list[Fault],
) -> Dag:
    """An override adds edges and removes none, so its node still rests on all it did."""
    bits = {name: 1 << index for index, name in enumerate(assumptions) if name not in nodes}
    digraph: nx.DiGraph[str] = nx.DiGraph()
    digraph.add_nodes_from([*bits, *nodes])
    fixed = {name: list(node.side_reads()) for name, node in nodes.items() if node.kind == "solve"}
    digraph.add_edges_from(
        (source, name)
        for name, node in nodes.items()
        for source in node.sources()
        if source in nodes or source in bits
    )
    for override in overrides:
        digraph.add_edges_from((source, override.name) for source in reads(override.formula))
        fixed.get(override.name, []).extend(reads(override.formula))
    bodies = _open_loops(digraph, nodes, fixed, faults)
    if len(order := _depth_first_order(digraph)) < len(digraph):
        _report_and_cut_cycles(digraph, nodes, overrides, faults)
        order = _depth_first_order(digraph)
    order = [name for name in order if name not in bits]
    masks = _masks(order, dict(digraph.reverse(copy=False).adjacency()), bits)
    position = {name: index for index, name in enumerate(order)} if bodies else {}
    loops = {name: sorted(body, key=position.__getitem__) for name, body in bodies.items()}
    gates = {name: node.only_if for name, node in nodes.items() if node.only_if}
    return Dag(digraph, order, loops, bits, masks, gates)


def _masks(
    order: list[str],
    sources: Mapping[str, Collection[str]],
    bits: dict[str, int],
    closed: Collection[str] = (),
) -> dict[str, int]:
    masks = dict(bits)
    for name in order:
        mask = 0
        for source in () if name in closed else sources[name]:
            mask |= masks[source]
        masks[name] = mask
    return masks


def _depth_first_order(digraph: nx.DiGraph[str]) -> list[str]:
    """A topological order, short of any node in or below a cycle.

    networkx sorts by generation. This keeps an input's dependants together instead, and so in
    the processor's cache during an edit.
    """
    unmet, successors = dict(digraph.in_degree), dict(digraph.adjacency())
    ready = [name for name in reversed(unmet) if not unmet[name]]
    order = []
    while ready:
        order.append(name := ready.pop())
        for after in reversed(successors[name]):
            unmet[after] -= 1
            if not unmet[after]:
                ready.append(after)
    return order


def _open_loops(
    digraph: nx.DiGraph[str],
    nodes: Mapping[str, Node],
    fixed: Mapping[str, list[str]],
    faults: list[Fault],
) -> dict[str, set[str]]:
    """Make each `solve` one step that comes before its loop and reads all the loop reads.

    `fixed` holds what each unknown reads outside its equation; that cannot be in its loop.
    """
    bodies: dict[str, set[str]] = {}
    for component in list(nx.strongly_connected_components(digraph)) if fixed else ():
        unknowns = sorted(component & fixed.keys())
        if not unknowns:
            continue
        first = nodes[unknowns[0]]
        if len(unknowns) > 1:
            cause = f"the unknowns {' and '.join(unknowns)} depend on each other"
            faults.append(first.place.fault(cause, "solve for one, and give the other a formula"))
        elif len(component) == 1 and not digraph.has_edge(first.name, first.name):
            cause = f"the equation does not depend on its unknown, {first.name}"
            faults.append(first.place.fault(cause, f"use {first.name} in it, or in what it reads"))
        sources = (source for member in sorted(component) for source in digraph.pred[member])
        outside = dict.fromkeys(source for source in sources if source not in component)
        for unknown in unknowns:
            digraph.remove_edges_from((s, unknown) for s in component - set(fixed[unknown]))
            digraph.add_edges_from((source, unknown) for source in outside)
            bodies[unknown] = component - {unknown}
    return bodies


def _report_and_cut_cycles(
    digraph: nx.DiGraph[str],
    nodes: Mapping[str, Node],
    overrides: Sequence[Override],
    faults: list[Fault],
) -> None:
    for component in list(nx.strongly_connected_components(digraph)):
        if len(component) == 1 and not digraph.has_edge(*(2 * list(component))):
            continue
        inside = digraph.subgraph(component)
        culprits = [
            o for o in overrides if o.name in component and component & set(reads(o.formula))
        ]
        shown = (name for name in nodes if name in component and nodes[name].kind != "run")
        start = culprits[-1].name if culprits else next(shown)
        ways_back = (nx.shortest_path(inside, start, last) for last in sorted(inside.pred[start]))
        way = min(ways_back, key=len)
        loop = " → ".join([*(name for name in way if nodes[name].kind != "run"), start])
        place, fix = nodes[start].place, "remove one link, or find one of these nodes by `solve`"
        if culprits:
            place = culprits[-1].place
            fix = f"give a value, or a formula that does not need {start}"
        faults.append(place.fault(f"a cycle: {loop}", fix))
        digraph.remove_edges_from(list(inside.edges))
