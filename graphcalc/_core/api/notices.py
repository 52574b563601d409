"""Notices: what a reader should know about a graph's files. None changes a verdict."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.failure import Failure
from graphcalc._core.errors import Refusal, nearest
from graphcalc._core.formula.parser import parse_value_or_formula
from graphcalc._core.formula.scalars import at_most
from graphcalc._core.formula.tree import Literal, Name, reads
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.model.library import is_installed, is_library_file
from graphcalc._core.model.old_copies import template_copied
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.units.display import show

OUT_OF_RANGE = "out_of_range"
UNUSUAL = "unusual"


@dataclass(frozen=True)
class Notice:
    kind: str
    """'old_copy', 'sample', 'method_changed', 'unread', 'unusual' or 'out_of_range'."""
    text: str
    names: tuple[str, ...]


def notices_of(blueprint: Blueprint, views: Sequence[CaseView]) -> Iterator[Notice]:
    file = blueprint.file
    yield from _old_copies(file)
    if len(file.layers.stack) > 1:
        yield from _samples(file, views[0])
        yield from _changes_of_method(file)
        yield from _unread_inputs(blueprint)
    yield from unusual_values(views[0])
    yield from _outside_ranges(views)


def _old_copies(file: GraphFile) -> Iterator[Notice]:
    for layer in file.layers.stack:
        if template := template_copied(layer):
            subject = "This" if layer.source is file.source else "Its base"
            command = f"graphcalc upgrade {shlex.quote(layer.source.name)} -o NEW"
            text = f"{subject} is a 0.1 copy of {template}, and misses corrections. Run: {command}"
            yield Notice("old_copy", text, (template,))


def _samples(file: GraphFile, view: CaseView) -> Iterator[Notice]:
    """What comes from a shipped graph that the file extends, and so is not of the user's site."""
    document, overrides = file.document, view.evaluation.overrides
    givers = {
        **{n: file.source_of("inputs", n) for n in document.inputs if n not in overrides},
        **{n: file.source_of("tables", n, r) for n, rows in document.tables.items() for r in rows},
        **{n: file.source_of("parts", n) for n in document.parts},
    }
    for source in (layer.source for layer in file.layers.stack[:-1]):
        names = tuple(name for name, giver in givers.items() if giver is source)
        if names and is_installed(source) and not is_library_file(source):
            text = f"Sample values, from {source.path.stem}: {', '.join(names)}."
            yield Notice("sample", text, names)


def _changes_of_method(file: GraphFile) -> Iterator[Notice]:
    """A formula of the user's may have taken the name of one of the design's by chance."""
    designs = [layer.data for layer in file.layers.stack if is_library_file(layer.source)]
    given = {
        name: file.source_of(section, name, *keys)
        for data in designs
        # A waiver leaves `require` alone, and is listed as not checked.
        for section, *keys in (("nodes",), ("checks", "require"))
        for name in data.get(section, ())
    }
    for data in designs:
        for name in (name for name, use in data.get("parts", {}).items() if "use" in use):
            given[name] = file.source_of("parts", name)
    for section in ("long_term", "situation"):
        if any(section in data for data in designs):
            given[f"[{section}]"] = file.source_of(section)
    if names := tuple(name for name, source in given.items() if not is_installed(source)):
        text = f"Replaces the design's own, so corrections will not reach: {', '.join(names)}."
        yield Notice("method_changed", text, names)


def _unread_inputs(blueprint: Blueprint) -> Iterator[Notice]:
    """A misspelt name adds an input, and leaves the one that was meant as it was."""
    file, graph = blueprint.file, blueprint.graph
    document = file.document
    bases = [layer.data for layer in file.layers.stack[:-1]]
    inherited = [
        name for data in bases for key in ("inputs", "tables") for name in data.get(key, ())
    ]
    own = {name: [name] for name in document.inputs if name not in inherited}
    for name, rows in document.tables.items():
        if name not in inherited:
            own[name] = [f"{name}.{key}.{cell}" for key, row in rows.items() for cell in row.cells]
    assumptions = graph.assumptions.values()
    mentioned = {
        *reads(*(test.formula for assumption in assumptions for test in assumption.tests)),
        *reads(*(test.formula for test in graph.conditions)),
        *blueprint.key_results,
    }
    groups = (*blueprint.cases.values(), *blueprint.scenarios.values())
    for settings in (*groups, *(assumption.otherwise for assumption in assumptions)):
        for setting in settings:
            with suppress(Refusal):
                mentioned.update(reads(parse_value_or_formula(setting.text)))
    for name, nodes in own.items():
        if nodes and not any(n in mentioned or graph.dag.digraph.succ.get(n) for n in nodes):
            meant = nearest(name, inherited)
            text = f"Nothing reads {name}." + f" Did you mean {meant}?" * bool(meant)
            yield Notice("unread", text, (name,))


def unusual_values(view: CaseView) -> Iterator[Notice]:
    """Each typed value that some part finds outside its `usual`. Zero stands for none."""
    evaluation, nodes = view.evaluation, view.graph.nodes
    found: dict[str, Notice] = {}
    for name, (low, high) in view.graph.usual_ranges.items():
        if isinstance(value := evaluation[name], Failure):
            continue
        if value == 0 or (at_most(low.si, value) and at_most(value, high.si)):
            continue
        while isinstance(formula := evaluation.formula(name), Name):
            name = formula.name
        is_own = name in evaluation.overrides or not nodes[name].is_from_library
        if isinstance(formula, Literal) and is_own:
            # In the unit that was typed, since that is what may be wrong.
            typed, low_end, high_end = (
                show(si, formula.value.unit) for si in (value, low.si, high.si)
            )
            ends = f"{low_end} to {high_end}"
            text = f"{name} = {typed} is far from usual, {ends}. Check its unit."
            found.setdefault(name, Notice(UNUSUAL, text, (name,)))
    yield from found.values()


def _outside_ranges(views: Sequence[CaseView]) -> Iterator[Notice]:
    """An `otherwise` is meant to go beyond what is credible, and is left out."""
    found: dict[str, Notice] = {}
    for view in views:
        supposed = {s.place for each in view.graph.assumptions.values() for s in each.otherwise}
        for name, node in view.graph.nodes.items():
            if node.range is None or isinstance(value := view.evaluation[name], Failure):
                continue
            override = view.evaluation.overrides.get(name)
            low, high = (end.si for end in node.range)
            if (at_most(low, value) and at_most(value, high)) or (
                override and override.place in supposed
            ):
                continue
            ends = " to ".join(show(end, view.unit(name)) for end in (low, high))
            text = f"{name} = {view.shown(name)} is outside its range, {ends}."
            found.setdefault(name, Notice(OUT_OF_RANGE, text, (name,)))
    yield from found.values()
