"""The outline: the quantities of a hand sheet, in titled steps, as a file declares or implies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from graphcalc._core.formula.tree import Name
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.scope import ColumnRef, Scope, reported
from graphcalc._core.graph.unknown import unknown_name
from graphcalc._core.model.library import is_installed

CHECKS = "Checks"
_ROW = "{row}"


@dataclass(frozen=True)
class OutlineStep:
    title: str
    labels: Mapping[str, str]
    """Its quantities by name, in order, each with the words that stand for it."""


def outline_of(root: Scope, graph: Graph, key_results: Sequence[str]) -> tuple[OutlineStep, ...]:
    """Every check is in it, and so is every formula that a user's own file adds."""
    steps: dict[str, dict[str, str]] = {}
    placed: set[str] = set()

    def add(title: str, name: str, label: str = "") -> None:
        if name not in placed:
            placed.add(name)
            steps.setdefault(title, {})[name] = label or graph.nodes[name].label or name

    for title, entries in root.document.outline.items():
        for written, label in entries.items():
            for name, row in _named(root, graph, title, written):
                is_check = graph.nodes[name].kind == "check"
                add(CHECKS if is_check else title, name, _for_row(label, row))
    own = [
        name
        for name, node in graph.nodes.items()
        if node.kind in ("formula", "solve") and "." not in name
    ]
    if steps:
        for name in own:
            if not graph.nodes[name].prefix and _is_added(root, name):
                add("Added", name)
    else:
        for name in _working(graph, own, key_results):
            add("Working", name)
        for name in key_results:
            add("Results", name)
    for name in graph.checks:
        add(CHECKS, name)
    titles = sorted(steps, key=lambda title: title == CHECKS)
    return tuple(OutlineStep(title, steps[title]) for title in titles)


def _working(graph: Graph, own: Sequence[str], key_results: Sequence[str]) -> list[str]:
    """The graph's own formulas, with the key results that they read, each after what it reads."""
    working = set(own).difference(key_results)
    working |= graph.dag.upstream(working).intersection(key_results)
    return [name for name in graph.reading_order if name in working]


def _named(root: Scope, graph: Graph, title: str, written: str) -> Iterator[tuple[str, str]]:
    """The node, or each row's node of a column with that row's name."""
    place = root.file.place("outline", title, written)
    # A base's outline may name a row that this file has replaced.
    faults = root.layout.faults if place.source is root.file.source else []
    with reported(faults, place):
        found = written if written in graph.nodes else root.lookup(written.split("."))
        if isinstance(found, ColumnRef):
            cells = [(row.lookup(found.path), row.name) for row in found.table.rows]
        elif isinstance(found, str):
            cells = [(found, "")]
        else:
            raise unknown_name(written, root)
        for name, row in cells:
            if isinstance(name, str) and name in graph.dimensions:
                yield _behind(graph, name), row


def _behind(graph: Graph, name: str) -> str:
    while (node := graph.nodes[name]).bound_by_caller and isinstance(node.formula, Name):
        name = node.formula.name
    return name


def _for_row(label: str, row: str) -> str:
    words = row.replace("_", " ")
    return (
        label.replace(_ROW, words) if _ROW in label or not (row and label) else f"{label}, {words}"
    )


def _is_added(root: Scope, name: str) -> bool:
    """Whether a user's file gives the formula, and left the outline to its base."""
    source = root.file.source_of("nodes", name)
    declaring = [layer.source for layer in root.file.layers.stack if "outline" in layer.data]
    return not is_installed(source) and source not in declaring
