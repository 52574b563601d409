"""Which boxes and wires a view of the graph holds."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import networkx as nx

from graphcalc._core.api.visible import VisibleGraph

_WIDELY_SHARED = 3


@dataclass(frozen=True, eq=False)
class Diagram:
    wires: nx.DiGraph[str]
    """Acyclic. A box is a node's name, or a folded group's, which ends in a dot."""
    box_of: Mapping[str, str]
    labels: Mapping[str, list[str]]
    """For each box, what it reads that is written on it instead of being wired."""
    members: Mapping[str, list[str]]
    """For each folded group, the nodes in it."""
    outputs: Mapping[str, list[str]] = field(default_factory=dict)
    """For each folded group, those that something outside it reads, the last first."""
    is_close_up: bool = False
    """It has few boxes, so each goes by its label."""


def whole(visible: VisibleGraph, unfolded: Collection[str], hidden: Container[str] = ()) -> Diagram:
    box_of = {
        name: next((group for group in visible.groups[name] if group not in unfolded), name)
        for name, kind in visible.kinds.items()
        if kind != "limit" and name not in hidden
    }
    wires: nx.DiGraph[str] = nx.DiGraph()
    wires.add_nodes_from(box_of.values())
    members: dict[str, list[str]] = {}
    for name, box in box_of.items():
        if box != name:
            members.setdefault(box, []).append(name)
        sources = (box_of.get(source) for source in visible.digraph.predecessors(name))
        wires.add_edges_from((source, box) for source in sources if source and source != box)
    labels: dict[str, list[str]] = {}
    for box in list(wires):
        if visible.kinds.get(box) in ("input", "reading") and _is_better_as_label(wires, box):
            for reader in wires.successors(box):
                labels.setdefault(reader, []).append(box)
            wires.remove_node(box)
            del box_of[box]
    _label_returning_wires(wires, labels)

    def is_output(name: str) -> bool:
        return any(box_of.get(n, box_of[name]) != box_of[name] for n in visible.digraph.succ[name])

    outputs = {g: (list(filter(is_output, names)) or names)[::-1] for g, names in members.items()}
    return Diagram(wires, box_of, labels, members, outputs)


def _is_better_as_label(wires: nx.DiGraph[str], name: str) -> bool:
    """An input that rests on an assumption keeps its wires: they are what the graph is for."""
    readers = list(wires.successors(name))
    feeds_parts_only = readers and all(reader.endswith(".") for reader in readers)
    return not wires.pred[name] and bool(len(readers) >= _WIDELY_SHARED or feeds_parts_only)


def _label_returning_wires(wires: nx.DiGraph[str], labels: dict[str, list[str]]) -> None:
    """Folding can make a loop, where a part both feeds and reads another box."""
    position = {box: index for index, box in enumerate(wires)}
    for component in list(nx.strongly_connected_components(wires)):
        for source in sorted(component, key=position.__getitem__) if len(component) > 1 else ():
            for target in list(wires.successors(source)):
                if target in component and position[target] < position[source]:
                    wires.remove_edge(source, target)
                    labels.setdefault(target, []).append(source.rstrip("."))


def close_up(paths: Iterable[Iterable[str]]) -> Diagram:
    """A diagram of only these paths. A path may be one wire, or one box."""
    wires: nx.DiGraph[str] = nx.DiGraph()
    for path in paths:
        nx.add_path(wires, path)
    return Diagram(wires, {box: box for box in wires}, {}, {}, is_close_up=True)


def along(visible: VisibleGraph, paths: Sequence[Sequence[str]]) -> Diagram:
    """A close-up of paths. Whatever else their nodes read is written on them."""
    found = close_up(filter(visible.kinds.__contains__, path) for path in paths)
    wires, reads = found.wires, visible.digraph.pred
    labels = {
        box: [n for n in reads[box] if not wires.has_edge(n, box) and visible.kinds[n] != "limit"]
        for box in wires
    }
    return replace(found, labels=labels)
