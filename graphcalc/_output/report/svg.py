"""A figure as SVG. Whatever is invalid is cross-hatched or dashed, so it shows without colour."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from html import escape
from itertools import pairwise, product

from graphcalc._core.api.figures import Figure, Point, Shape
from graphcalc._core.units.display import round_ticks, show_number, show_tick
from graphcalc._output.report.content import tidy
from graphcalc._output.report.maths import unit_text

LARGE, WIDE, SMALL, NARROW = (250, 175), (240, 130), (158, 110), (120, 110)
"""In points, as they are printed."""
_THIN = 'stroke="#444" stroke-width="0.3"'
_LONGEST_LABEL = 30
_LABEL_MOVES = sorted(product((0, -1, 1), range(-2, 4)), key=lambda move: math.hypot(*move))
_COLOURS = {
    "wall": ("#222", "#b4b4b4"),
    "soil": ("#8a7650", "#efe6d0"),
    "water": ("#1f62a8", "#cfe2f5"),
    "active": ("#a8481f", "#f3d3c2"),
    "passive": ("#2c7040", "#d2e8d5"),
    "diagram": ("#444", "#dcdcdc"),
    "guide": ("#777", "none"),
}
_HATCH = (
    '<defs><pattern id="invalid" width="6" height="6" patternUnits="userSpaceOnUse">'
    '<path d="M0 0L6 6M6 0L0 6" stroke="#000" stroke-width="0.35"/></pattern></defs>'
)
_CURVE = 20


def svg_of(
    figure: Figure,
    size: tuple[int, int],
    keys: Mapping[str, tuple[str, str]],
    lengths: Collection[float] | None = None,
) -> str:
    """`keys` has a symbol, as letter and subscript, to write on the shape of each node.

    With the calculation's `lengths`, it has dimension lines in place of axes.
    """
    is_dimensioned = lengths is not None
    figure = _cropped(figure) if is_dimensioned else figure
    frame = _PlotArea(figure, size, lengths)
    # Soil goes behind all else, and lines in front.
    shapes = sorted(figure.shapes, key=lambda s: (s.kind != "polygon", s.style != "soil"))
    drawn = [piece for shape in shapes for piece in _drawn(shape, frame)]
    body = [*drawn, *frame.dimensions()] if is_dimensioned else [*frame.axes(), *drawn]
    body += _labels(shapes, frame, keys)
    width, height = frame.width, frame.height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{2 * width}" height="{2 * height}" font-family="Libertinus Serif, serif" '
        f'font-size="7">{_HATCH}<rect width="100%" height="100%" fill="#fff"/>{"".join(body)}</svg>'
    )


def _cropped(figure: Figure) -> Figure:
    """Without the ground that lies far below a wall and its supports."""
    sign = 1 if figure.downward else -1
    if not any(shape.style == "wall" for shape in figure.shapes):
        return figure
    solid = (shape for shape in figure.shapes if shape.style not in ("soil", "guide"))
    built = [sign * y for shape in solid for _, y in shape.points]
    floor = max(built) + 0.3 * (max(built) - min(built))
    shapes = (
        replace(shape, points=tuple((x, sign * min(sign * y, floor)) for x, y in shape.points))
        for shape in figure.shapes
        if any(sign * y <= floor for _, y in shape.points)
    )
    return replace(figure, shapes=tuple(shapes))


class _PlotArea:
    def __init__(
        self, figure: Figure, size: tuple[int, int], lengths: Collection[float] | None
    ) -> None:
        self._figure, (self.width, self.height) = figure, size
        self.left, top = (26, 13) if lengths is None else (52, 8)
        self._stations = xs, _ = ([], []) if lengths is None else _stations(figure, lengths)
        below = 24 if lengths is None else 41 if xs[2:] else 22 if xs[1:] else 4
        right, bottom = self.width - 8, self.height - below
        points = [point for shape in figure.shapes for point in shape.points]
        self._x, self._y = (_extent([point[axis] for point in points]) for axis in (0, 1))
        self._across = (right - self.left) / (self._x[1] - self._x[0])
        self._down = (bottom - top) / (self._y[1] - self._y[0])
        if figure.to_scale:
            self._across = self._down = min(self._across, self._down)
            spare = round(bottom - top - self._down * (self._y[1] - self._y[0]))
            self.height, bottom = self.height - spare, bottom - spare
        self._centre = (self.left + right) / 2, (top + bottom) / 2
        (x0, y0), (x1, y1) = map(self.at, zip(self._x, self._y, strict=True))
        self._box = x0, x1, min(y0, y1), max(y0, y1)

    def at(self, point: Point) -> Point:
        x, y = point[0] - sum(self._x) / 2, point[1] - sum(self._y) / 2
        y = y if self._figure.downward else -y
        return self._centre[0] + x * self._across, self._centre[1] + y * self._down

    def dimensions(self) -> Iterator[str]:
        """A chain of dimensions under the drawing and another beside it, with the wall's totals."""
        xs, ys = self._stations
        left, _, _, bottom = self._box
        walls = (shape for shape in self._figure.shapes if shape.style == "wall")
        heights = [y for shape in walls for _, y in shape.points if round(y, 8) in ys]
        yield from self._chain(xs, 0, bottom + 11, bottom + 2)
        yield from self._chain(ys, 1, left - 8, left - 2)
        if len(xs) > 2:
            yield from self._chain([xs[0], xs[-1]], 0, bottom + 36, bottom + 31)
        if heights and any(min(heights) + 1e-6 < y < max(heights) - 1e-6 for y in ys):
            yield from self._chain([min(heights), max(heights)], 1, left - 30, left - 26)

    def _chain(self, stops: list[float], axis: int, offset: float, start: float) -> Iterator[str]:
        def point(along: float, across: float) -> Point:
            return (across, along) if axis else (along, across)

        places = [self.at((stop, stop))[axis] for stop in stops]
        if len(places) < 2:
            return
        yield _path([point(places[0], offset), point(places[-1], offset)], _THIN)
        for place in places:
            x, y = point(place, offset)
            yield _path([point(place, start), (x, y)], _THIN)
            yield _path([(x - 1.5, y + 1.5), (x + 1.5, y - 1.5)], 'stroke="#000" stroke-width=".6"')
        # Where the last number ended, on each of the lines that numbers are written on.
        free = [-math.inf] * (1 if axis else 3)
        spans = sorted(zip(pairwise(places), pairwise(stops), strict=True))
        for (one, other), (low, high) in spans:
            text, middle = show_number(high - low), (one + other) / 2
            if axis:
                free[0] = max(middle, free[0] + 6.5)
                yield _text((offset - 3, free[0] + 2.2), text, "end")
            else:
                half = 1.8 * len(text) + 0.5
                tiers = (1, 2, 0) if abs(other - one) < 2 * half else (0, 1, 2)
                tier = next((i for i in tiers if free[i] < middle - half), 2)
                free[tier] = middle + half
                yield _text((middle, offset + (-2.5, 8, 15)[tier]), text, "middle")

    def axes(self) -> Iterator[str]:
        left, right, top, bottom = self._box
        for tick in round_ticks(*self._x, (right - left) / 36):
            x = self.at((tick, 0))[0]
            yield _path([(x, top), (x, bottom + 3)], 'stroke="#ccc" stroke-width="0.3"')
            yield _text((x, bottom + 11), show_tick(tick), "middle")
        for tick in round_ticks(*self._y, (bottom - top) / 20):
            y = self.at((0, tick))[1]
            yield _path([(left - 3, y), (right, y)], 'stroke="#ccc" stroke-width="0.3"')
            yield _text((left - 5, y + 2), show_tick(tick), "end")
        yield _text(((left + right) / 2, bottom + 21), unit_text(self._figure.x_unit), "middle")
        yield _text((left - 5, top - 7), unit_text(self._figure.y_unit), "end")


def _extent(numbers: list[float]) -> tuple[float, float]:
    low, high = min(numbers), max(numbers)
    margin = 0.0 if high - low > 1e-9 * max(abs(low), abs(high), 1) else max(abs(low), 1) / 2
    return low - margin, high + margin


def _drawn(shape: Shape, frame: _PlotArea) -> Iterator[str]:
    points = [frame.at(point) for point in shape.points]
    stroke, fill = _COLOURS.get(shape.style, ("#000", "#ddd"))
    invalid = shape.standing == "invalid"
    dashes = "1.5 1.5" if invalid else "4 1" if shape.style == "guide" else "none"
    pen = f'stroke="{stroke}" stroke-dasharray="{dashes}" stroke-linejoin="round"'
    if shape.kind == "polygon":
        opacity = 1 if shape.style in ("wall", "soil") else 0.65
        yield _path(points, f'{pen} stroke-width="0.5" fill="{fill}" fill-opacity="{opacity}"', "Z")
        if invalid:
            yield _path(points, 'fill="url(#invalid)"', "Z")
        return
    weights = {"wall": 2, "support": 1.2, "guide": 0.4, "diagram": 0.3 if len(points) == 2 else 0.9}
    weight = weights.get(shape.style, 0.9) if shape.kind == "line" else 0.9
    yield _path(points, f'{pen} stroke-width="{weight}" fill="none"')
    if shape.kind == "arrow":
        (x0, y0), (x, y) = points[-2:]
        angle = math.atan2(y - y0, x - x0)
        barbs = [(x - 5 * math.cos(angle + t), y - 5 * math.sin(angle + t)) for t in (-0.35, 0.35)]
        yield _path([(x, y), *barbs], f'fill="{stroke}"', "Z")


def _labels(
    shapes: list[Shape], frame: _PlotArea, keys: Mapping[str, tuple[str, str]]
) -> Iterator[str]:
    """Each goes in the nearest free place, if any, and off the wall and its loads if it can."""
    placed: list[tuple[float, float, float]] = []
    solid = [s for s in shapes if s.style == "wall" or (s.style == "load" and s.kind != "polygon")]
    outlines = [[*map(frame.at, shape.points)] for shape in solid]
    for shape in sorted(shapes, key=lambda shape: shape.node in keys)[::-1]:
        is_keyed = shape.kind == "polygon" and shape.node in keys
        label, subscript = keys[shape.node or ""] if is_keyed else (tidy(shape.label), "")
        if not label:
            continue
        label = label.replace("_", " ") if label.isidentifier() else label
        label = label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"
        is_at_tail = shape.kind == "arrow" and shape.points[0][1] != shape.points[-1][1]
        points = [frame.at(point) for point in shape.points[: 1 if is_at_tail else None]]
        x, y = (sum(axis) / len(points) for axis in zip(*points, strict=True))
        half, y = 1.7 * len(label + subscript) + 1, y + (2 if shape.kind == "polygon" else -3)
        near = [(x + across * (half + 7), y + 8 * down) for across, down in _LABEL_MOVES]
        near = [(min(max(x, frame.left + half), frame.width - half), max(y, 6)) for x, y in near]
        free = [
            (x, y)
            for x, y in near
            if all(abs(x - px) > half + room or abs(y - py) >= 7 for px, py, room in placed)
        ]
        if free:
            clear = (at for at in free if not any(_covers(at, half, each) for each in outlines))
            x, y = free[0] if shape.style == "wall" else next(clear, free[0])
            placed.append((x, y, half))
            box = f'x="{x - half:.2f}" y="{y - 5.5:.2f}" width="{2 * half:.2f}" height="7"'
            yield f'<rect {box} fill="#fff" fill-opacity="0.75"/>'
            yield _text((x, y), label, "middle", subscript)


def _covers(at: Point, half: float, outline: list[Point]) -> bool:
    """Whether a label of that half width overlaps a shape, at its top, middle or foot."""
    for y in (at[1] - 5, at[1] - 2, at[1] + 1):
        edges = pairwise([*outline, outline[0]])
        crossed = [(a, b) for a, b in edges if (a[1] < y) != (b[1] < y)]
        xs = [x0 + (x1 - x0) * (y - y0) / (y1 - y0) for (x0, y0), (x1, y1) in crossed]
        if any(abs(x - at[0]) < half for x in xs) or sum(x < at[0] for x in xs) % 2:
            return True
    return any(abs(x - at[0]) < half and -6 < y - at[1] < 2 for x, y in outline)


def _path(points: list[Point], paint: str, close: str = "") -> str:
    return f'<path d="M{"L".join(f"{x:.2f} {y:.2f}" for x, y in points)}{close}" {paint}/>'


def _text(at: Point, text: str, anchor: str, subscript: str = "") -> str:
    lowered = f'<tspan dy="1.5" font-size="5.5">{escape(subscript)}</tspan>' * bool(subscript)
    place = f'x="{at[0]:.2f}" y="{at[1]:.2f}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(text)}{lowered}</text>"


def _stations(figure: Figure, lengths: Collection[float]) -> tuple[list[float], list[float]]:
    """The positions and the levels between which it is dimensioned, in order.

    The positions are the structure's corners, or with no structure the ends of slopes. The levels
    are those, the supports outside it, and where soil and water lie level. A figure may draw a wall
    thicker than it is, so each must lie one of the calculation's `lengths` from another.
    """
    walls = [point for shape in figure.shapes if shape.style == "wall" for point in shape.points]
    soils = [shape for shape in figure.shapes if shape.style == "soil"]
    waters = [s for s in figure.shapes if s.style == "water" and s.kind == "line"]
    xs, ys = [x for x, _ in walls] or list(_ends_of_slopes(soils)), [y for _, y in walls]
    left, right = min(xs, default=0), max(xs, default=0)
    for shape in (shape for shape in figure.shapes if shape.style == "support"):
        if any(not left <= x <= right for x, _ in shape.points):
            ys.append(shape.points[0][1])
            is_level = shape.kind == "line" and len({y for _, y in shape.points}) == 1
            xs += [x for x, _ in shape.points] * is_level
    # The free length of an anchor is a guide that slopes away from the wall.
    ties = (s.points for s in figure.shapes if s.style == "guide" and len(s.points) == 2)
    ys += [y for (x, y), (far, end) in ties if walls and x == right < far and y != end]
    every = [y for shape in figure.shapes for _, y in shape.points]
    # The drawing stops somewhere, and that is no level of the ground.
    floor = max(every) if figure.downward else min(every)
    ys += [y for y in _levels((*soils, *waters)) if y != floor]
    return _measured(xs, lengths), _measured(ys, lengths)


def _edges(shape: Shape) -> Iterable[tuple[tuple[float, float], tuple[float, float]]]:
    closing = shape.points[:1] if shape.kind == "polygon" else ()
    return zip(shape.points, (*shape.points[1:], *closing), strict=False)


def _levels(shapes: Iterable[Shape]) -> Iterable[float]:
    for shape in shapes:
        yield from (a[1] for a, b in _edges(shape) if abs(a[1] - b[1]) < 1e-9 < abs(a[0] - b[0]))


def _ends_of_slopes(shapes: Iterable[Shape]) -> Iterable[float]:
    """A curve comes as many short edges, and has no ends worth a dimension."""
    edges = (edge for shape in shapes if len(shape.points) < _CURVE for edge in _edges(shape))
    sloping = (edge for edge in edges if all(abs(a - b) > 1e-9 for a, b in zip(*edge, strict=True)))
    return (x for edge in sloping for x, _ in edge)


def _measured(places: Iterable[float], lengths: Collection[float]) -> list[float]:
    distinct = sorted({round(place, 8) for place in places})
    known = {round(abs(length), 5) for length in lengths} - {0}
    return [one for one in distinct if any(round(abs(one - to), 5) in known for to in distinct)]
