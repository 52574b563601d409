"""A graph's figures, with every coordinate worked out for one case."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.failure import IDLE, PENDING, Spread
from graphcalc._core.engine.standing import STANDINGS, Standing
from graphcalc._core.formula.tree import VARIABLE, Formula, Name, reads
from graphcalc._core.graph.figure import FigurePlan, ShapePlan
from graphcalc._core.units.display import LARGEST
from graphcalc._core.units.systems import customary, in_system
from graphcalc._core.units.unit import REBAR

_CURVE_STEPS = 120

Point = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Shape:
    kind: str
    """'polygon', 'line' or 'arrow'. A curve or a survey comes as a line."""
    points: tuple[Point, ...]
    style: str
    label: str
    node: str | None
    standing: Standing


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    x_unit: str
    y_unit: str
    downward: bool
    """y is a depth."""
    to_scale: bool
    shapes: tuple[Shape, ...]
    complete: bool
    """False if a shape is missing because a value it needs is in error."""
    row: str = ""
    """For a figure that is drawn for each row of a table, such as each stage: this row."""


def figure_of(view: CaseView, plan: FigurePlan, steps: int = _CURVE_STEPS) -> Figure:
    """`steps` is the number of straight pieces in a curve."""
    x_unit, y_unit = (customary(dimension, view.system) for dimension in plan.dimensions)
    x_unit = in_system(plan.x_unit, view.system) if plan.x_unit else x_unit
    shapes, complete = [], True
    for shape in plan.shapes:
        try:
            points = [
                (x_unit.from_si(x), y_unit.from_si(y)) for x, y in _points(view, shape, steps)
            ]
        except Spread as missing:
            complete = complete and missing.failure in (IDLE, PENDING)
            continue
        if any(abs(coordinate) > LARGEST for point in points for coordinate in point):
            complete = False
        elif _is_visible(shape.kind, points):
            shapes.append(
                Shape(
                    kind="line" if shape.kind in ("curve", "survey") else shape.kind,
                    points=tuple(points),
                    style=shape.style,
                    label=shape.label or _bars_of(view, shape.node),
                    node=view.behind(shape.node) if shape.node else None,
                    standing=_standing(view, shape),
                )
            )
    return Figure(
        title=plan.title,
        x_unit=x_unit.text,
        y_unit=y_unit.text,
        downward=plan.downward,
        to_scale=x_unit == y_unit,
        shapes=tuple(shapes),
        complete=complete,
        row=plan.row,
    )


def _bars_of(view: CaseView, name: str | None) -> str:
    """A shape that stands for bars is labelled with them, as on a drawing."""
    if name and name in view.graph.nodes and view.unit(name) is REBAR:
        return view.shown(name)
    return ""


def survey_of(view: CaseView, formula: Formula) -> tuple[Point, ...]:
    """The depths and movements of the latest survey, if the formula names a reading of those."""
    name = view.behind(formula.name) if isinstance(formula, Name) else ""
    found = view.evaluation.observed.get(name)
    return found.survey if found and name not in view.evaluation.overrides else ()


def shows_a_survey(view: CaseView, plan: FigurePlan) -> bool:
    with suppress(Spread):
        return any(any(_points(view, shape, 0)) for shape in plan.shapes if shape.kind == "survey")
    return False


def _points(view: CaseView, shape: ShapePlan, steps: int) -> Iterator[Point]:
    evaluation = view.evaluation
    # A curve's variable takes the slot after the last node's.
    values = [*evaluation.values, 0.0] if shape.between else evaluation.values

    def at(formula: Formula) -> float:
        return evaluation.program.probe("", formula).or_spread(values)

    if shape.show_if and not at(shape.show_if):
        return
    if shape.kind == "survey":
        yield from ((moved, depth) for depth, moved in survey_of(view, shape.points[0][0]))
        return
    if shape.between is None:
        yield from ((at(x), at(y)) for x, y in shape.points)
        return
    (x, y), (start, end) = shape.points[0], map(at, shape.between)
    for step in range(steps + 1):
        values[-1] = start + (end - start) * step / steps
        yield at(x), at(y)


def _is_visible(kind: str, points: list[Point]) -> bool:
    """The graph keeps blocks of zero height so that its shape is fixed; figures leave them out."""
    if kind != "polygon" or not points:
        return len(set(points)) > 1
    xs, ys = [x for x, _ in points], [y for _, y in points]
    return max(xs) - min(xs) > 1e-9 and max(ys) - min(ys) > 1e-9


def _standing(view: CaseView, shape: ShapePlan) -> Standing:
    names = {*reads(*(formula for point in shape.points for formula in point)), shape.node}
    standings = (view.standings.standing(name) for name in names if name and name != VARIABLE)
    return max(standings, key=STANDINGS.index, default="confirmed")
