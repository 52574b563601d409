"""Figures: shapes whose coordinates are formulas. They read the graph and add nothing to it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from graphcalc._core.errors import Refusal, one_of
from graphcalc._core.formula.tree import ZERO, Formula, Name
from graphcalc._core.graph.inferring import inference_for
from graphcalc._core.graph.resolve import Resolver
from graphcalc._core.graph.scope import AlreadyReported, Row, Scope, reported
from graphcalc._core.model import schema
from graphcalc._core.model.source import Place
from graphcalc._core.units.dimension import ANY, LENGTH, TRUTH, Dimension
from graphcalc._core.units.loose import loose_unit
from graphcalc._core.units.unit import Unit

_KINDS = ("polygon", "line", "arrow", "curve", "survey")


@dataclass(frozen=True)
class ShapePlan:
    kind: str
    points: tuple[tuple[Formula, Formula], ...]
    """For a curve: its one point, in terms of the variable. For a survey: its reading, at 0."""
    between: tuple[Formula, Formula] | None
    show_if: Formula | None
    style: str
    label: str
    node: str | None
    place: Place


@dataclass(frozen=True)
class FigurePlan:
    title: str
    downward: bool
    x_unit: Unit | None
    dimensions: tuple[Dimension, Dimension]
    shapes: tuple[ShapePlan, ...]
    row: str = ""
    """For a figure drawn for each row of a table: this row."""


def figures_of(
    root: Scope, dimensions: Mapping[str, Dimension]
) -> Iterator[tuple[str, FigurePlan]]:
    """The file's own; if it has none, those of the parts it uses once. Faults are recorded."""
    holders = [root]
    for name, use in () if root.document.figures else root.document.parts.items():
        with suppress(AlreadyReported):
            holders += root.uses(name) if use.each is None else []
    for scope in holders:
        for name, entry in scope.document.figures.items():
            with reported(scope.layout.faults, scope.file.place("figures", name, "each")):
                for row in _rows(scope, entry.each, None):
                    if plan := _figure(scope, name, row, dimensions):
                        yield scope.prefix + name + f".{plan.row}" * bool(plan.row), plan


def _figure(
    scope: Scope, name: str, row: Row | None, dimensions: Mapping[str, Dimension]
) -> FigurePlan | None:
    entry, shapes = scope.document.figures[name], tuple(_shapes(scope, name, row))
    with reported(scope.layout.faults, scope.file.place("figures", name, "x_unit")):
        unit = None if entry.x_unit is None else loose_unit(entry.x_unit)
        axes = [unit.dimension if unit else ANY, ANY]
        for shape in shapes:
            with reported(scope.layout.faults, shape.place):
                _check(shape, axes, dimensions)
        x, y = (LENGTH if axis is ANY else axis for axis in axes)
        row_name = row.name if row else ""
        title = ", ".join(filter(None, (entry.title or name, row_name)))
        return FigurePlan(title, entry.y_axis == "down", unit, (x, y), shapes, row_name)
    return None


def _check(shape: ShapePlan, axes: list[Dimension], dimensions: Mapping[str, Dimension]) -> None:
    along = inference_for(dimensions).common(shape.between or (), "`between`")
    inference = inference_for(dimensions, variable=along)
    if shape.show_if:
        inference.require(shape.show_if, TRUTH, "show_if")
    for point in shape.points:
        for axis, coordinate in enumerate(point):
            if axes[axis] is ANY:
                axes[axis] = inference.common([coordinate], "a coordinate")
            else:
                inference.require(coordinate, axes[axis], f"the {'xy'[axis]} axis")


def _shapes(scope: Scope, name: str, own: Row | None = None) -> Iterator[ShapePlan]:
    entry, place = scope.document.figures[name], scope.file.place("figures", name)
    for path in entry.include:
        with reported(scope.layout.faults, place.at("include")):
            for inner in _including(scope, path):
                if _is_on_row(inner, own):
                    yield from _shapes(inner, path.rpartition(".")[2])
    for key, shape in entry.shapes.items():
        with reported(scope.layout.faults, at := place.at("shapes", key)):
            yield from [_shape(scope, shape, at, row) for row in _rows(scope, shape.each, own)]


def _rows(scope: Scope, each: str | None, own: Row | None) -> Sequence[Row | None]:
    return scope.table(each).rows if each else [own]


def _is_on_row(use: Scope, own: Row | None) -> bool:
    """A row's figure includes only that row's use of a part applied to the same table."""
    if own is None or use.row is None:
        return True
    is_same_table = own.table.rows[0].origin is use.row.table.rows[0].origin
    return not is_same_table or own.index == use.row.index


def _including(scope: Scope, path: str) -> list[Scope]:
    """The uses that `part.figure` names: one, or one for each row."""
    *parts, figure = path.split(".")
    if not parts:
        raise Refusal(f"'{path}' is not a figure of a part", "write it as part.figure")
    scopes = [scope]
    for part in parts:
        if scopes and part not in (known := scopes[0].document.parts):
            raise Refusal(f"there is no part '{part}'", one_of(part, known, "parts"))
        scopes = [inner for outer in scopes for inner in outer.uses(part)]
    if scopes and figure not in (figures := scopes[0].document.figures):
        raise Refusal(f"the part has no figure '{figure}'", one_of(figure, figures, "figures"))
    return scopes


def _no_calls(function: str, _: Callable[[str], Scope]) -> NoReturn:
    raise Refusal(
        f"a figure cannot call the part '{function}'", "compute it in a node, and read that"
    )


def read_only_formula(
    scope: Scope, place: Place, text: str, row: Row | None = None, variable: str | None = None
) -> Formula:
    """One that is no node, and so may call no part."""
    resolved = Resolver(scope, place, _no_calls, variable).resolve(text, row)
    if resolved is None:
        raise AlreadyReported
    return resolved


def _shape(scope: Scope, entry: schema.Shape, place: Place, row: Row | None) -> ShapePlan:
    kinds = [kind for kind in _KINDS if getattr(entry, kind)]
    if len(kinds) != 1 or not (bool(entry.curve) == bool(entry.between) == bool(entry.variable)):
        raise Refusal(
            "a shape is one polygon, line, arrow or curve",
            "give one of those; a curve also needs `variable` and `between`",
        )

    def formula(text: str, variable: str | None = None) -> Formula:
        return read_only_formula(scope, place, text, row, variable)

    pairs = [] if entry.survey else [entry.curve] if entry.curve else getattr(entry, kinds[0])
    points = tuple((formula(x, entry.variable), formula(y, entry.variable)) for x, y in pairs)
    node = formula(entry.node) if entry.node else None
    if node and not isinstance(node, Name):
        raise Refusal(f"'{entry.node}' is not a node", "name the node that the shape stands for")
    return ShapePlan(
        kind=kinds[0],
        points=((formula(entry.survey), ZERO),) if entry.survey else points,
        between=(formula(entry.between[0]), formula(entry.between[1])) if entry.between else None,
        show_if=formula(entry.show_if) if entry.show_if else None,
        style=entry.style,
        label=(entry.label or (row.name if row and entry.each else "")).strip(),
        node=node.name if isinstance(node, Name) else None,
        place=place,
    )
