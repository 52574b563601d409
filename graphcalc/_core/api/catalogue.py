"""The shipped graphs and library parts, described for choosing among them."""

from dataclasses import dataclass
from functools import cache

from graphcalc._core.errors import Refusal
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.graph.calls import result_of
from graphcalc._core.model.finder import library_file
from graphcalc._core.model.library import DESIGNS, SETS, is_legacy, library_parts, shipped_graphs
from graphcalc._core.model.reading import read_graph_file


@dataclass(frozen=True)
class ShippedGraph:
    name: str
    kind: str
    title: str


@dataclass(frozen=True)
class LibraryPart:
    name: str
    title: str
    reference: str
    call: str | None
    """How to call it in a formula, if it can be."""


def list_graphs() -> list[ShippedGraph]:
    return [
        ShippedGraph(
            name,
            "template" if "templates" in path.parts[-3:] else "example",
            read_graph_file(path, path.name).document.title,
        )
        for name, path in shipped_graphs().items()
    ]


@cache
def list_parts() -> list[LibraryPart]:
    """The parts that are still in use."""
    parts = (name for name in library_parts() if not name.startswith((DESIGNS, SETS)))
    return [_described(name) for name in parts if not is_legacy(name)]


@cache
def list_designs() -> list[LibraryPart]:
    """The designs that no other extends, and so are whole."""
    files = {name: library_file(name) for name in library_parts() if name.startswith(DESIGNS)}
    bases = {base for file in files.values() for base in file.document.extends}
    return [_described(name) for name in files if name not in bases]


def _described(name: str) -> LibraryPart:
    file = library_file(name)
    try:
        result_of(file, name)
        call = f"{name.rpartition('.')[2]}({', '.join(file.document.inputs)})"
    except Refusal:
        call = None
    return LibraryPart(name, file.document.title, file.document.reference, call)


def function_names() -> list[str]:
    return [*FUNCTIONS, *(part.call.partition("(")[0] for part in list_parts() if part.call)]
