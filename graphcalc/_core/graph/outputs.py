"""The nodes of a part whose outputs come from an algorithm: one run, and what is read from it."""

from collections.abc import Iterator
from contextlib import suppress

from graphcalc._core.errors import Fault, Refusal, suggest
from graphcalc._core.formula.parser import plain_value
from graphcalc._core.formula.runs import Argument, Interface, Key
from graphcalc._core.formula.tree import Name, Output, Run
from graphcalc._core.graph.entries import Entries
from graphcalc._core.graph.node import Node
from graphcalc._core.graph.scope import AlreadyReported, Scope
from graphcalc._core.model import schema
from graphcalc._core.model.finder import library_file
from graphcalc._core.model.library import is_library_file, library_parts, part_algorithms
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.units.dimension import TRUTH, Dimension
from graphcalc._core.units.loose import declared_unit


def algorithm_faults(file: GraphFile) -> Iterator[Fault]:
    document, place = file.document, file.place("algorithm")
    if document.algorithm is None:
        if document.outputs and "algorithm" not in file.unreadable:
            cause = "only a part with an `algorithm` has outputs"
            fix = "write formulas under [nodes], and name the key ones in `results`"
            yield file.place("outputs").fault(cause, fix)
    elif not is_library_file(file.source):
        cause = "only a part of an installed library may have an `algorithm`"
        yield place.fault(cause, "use the library's part under [parts], or install yours as one")
    elif (algorithm := part_algorithms().get(document.algorithm)) is None:
        fix = suggest(document.algorithm, part_algorithms(), "mark it @graphcalc.part_algorithm")
        yield place.fault(f"no algorithm is named '{document.algorithm}'", fix)
    else:
        if "refuse" in document.inputs:
            yield file.place("inputs", "refuse").fault("`given.refuse` has this name", "rename it")
        for name, entry in document.outputs.items():
            if refusal := _misdeclared(entry, algorithm.is_search):
                yield file.place("outputs", name).refused(refusal)


def _misdeclared(entry: schema.Output, is_search: bool) -> Refusal | None:
    has_cells = entry.columns or entry.is_column
    if entry.kind == "table" and not (entry.rows and has_cells and entry.along is None):
        return Refusal("a table needs `rows` and `columns`, and no `along`", "give just those two")
    if is_search and entry.kind != "number":
        return Refusal("a search gives only numbers", "compute the rest in another algorithm")
    try:
        declared_unit(entry.unit or ""), declared_unit(entry.along or "")
    except Refusal as refusal:
        return refusal
    return None


def output_nodes(entries: Entries) -> Iterator[Node]:
    """The run, then a node for each number and each cell. A profile is no node."""
    scope = entries.scope
    title, outputs = scope.document.title or "its algorithm", scope.document.outputs
    # What a profile assumes can reach its readers only through the run.
    assumes = [name for each in outputs.values() if each.kind == "profile" for name in each.assumes]
    run = entries.run(schema.Labelled(label=title, assumes=assumes))
    # A part whose reference is "As PART" follows that part's method.
    cited = scope.document.reference.removeprefix("As ")
    document = library_file(cited).document if cited in library_parts() else scope.document
    run.reference, run.method = document.reference, tuple(document.description.split("\n\n"))
    with suppress(AlreadyReported, Refusal):
        run.formula = _run(scope)
    yield run
    for name, entry in outputs.items():
        place = scope.file.place("outputs", name)
        if entry.kind == "number":
            picked = Output(run.name, Key(name), title)
            yield entries.output(scope.full_name(name), place, entry, picked)
        elif entry.kind == "table":
            with suppress(AlreadyReported):
                for row in scope.output_table(name).rows:
                    for column, full_name in row.cells.items():
                        picked = Output(run.name, Key(name, row.name, column), title)
                        if entry.columns:
                            at, declared = place.at("columns", column), entry.columns[column]
                            cell = entries.output(full_name, at, declared, picked)
                            cell.assumes += tuple(map(scope.shared_name, entry.assumes))
                        else:
                            cell = entries.output(full_name, place, entry, picked)
                            cell.label += f", {row.name}" * bool(cell.label)
                        yield cell


def _run(scope: Scope) -> Run:
    document = scope.document
    if any(algorithm_faults(scope.file)) or document.algorithm is None:
        raise AlreadyReported
    arguments: list[Argument] = []
    names: list[str] = []
    for name, entry in document.inputs.items():
        if entry.columns is None:
            arguments.append(Argument(name, _dimension(entry.unit, entry.value or entry.default)))
            names.append(scope.full_name(name))
            continue
        rows = scope.table(name).rows
        for column, declared in entry.columns.items():
            dimension = _dimension(declared.unit, declared.default)
            arguments.append(Argument(name, dimension, column, len(rows)))
            names += [row.cells[column] for row in rows]
    kinds = {name: entry.kind for name, entry in document.outputs.items()}
    tables = [name for name in kinds if kinds[name] == "table"]
    interface = Interface(
        part_algorithms()[document.algorithm],
        tuple(arguments),
        tuple(name for name in kinds if kinds[name] == "number"),
        tuple((name, (*scope.output_table(name).by_name,)) for name in tables),
    )
    return Run(interface, tuple(map(Name, names)))


def _dimension(unit: str | None, default: str | None) -> Dimension:
    """An input with no unit, and no number for a default, is a switch."""
    if unit is not None:
        return declared_unit(unit).dimension
    typed = plain_value(default) if default else None
    if typed is None or isinstance(typed.value.si, bool):
        return TRUTH
    return typed.value.unit.dimension
