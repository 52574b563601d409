"""Draw a figure in character cells: areas as patterns, lines as braille dots."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from textwrap import wrap

from rich.cells import cell_len

from graphcalc._core.api.figures import Figure, Point, Shape
from graphcalc._core.units.display import round_ticks, show_tick
from graphcalc._output.views.marks import harmless

# Each style has a pattern as well as a colour, so that it reads without colour.
STYLES = {
    "soil": ("·", "yellow"),
    "water": ("~", "cyan"),
    "active": ("▒", "yellow"),
    "passive": ("░", "green"),
    "wall": ("█", "bright_black"),
    "load": ("▚", ""),
    "support": ("▓", "blue"),
    "diagram": ("░", "blue"),
    "guide": (" ", "dim"),
}
GUTTER = 6
DOTS = ((1, 2, 4, 64), (8, 16, 32, 128))
_SPARSE = sum(DOTS[0][:1] + DOTS[1][:1])
CELL_ASPECT = 2
FRAME_ROWS = 2
"""The title and the x axis."""
BLOCKS = " ▀▄█"
"""By a bit for the upper half of a cell, and one for the lower."""
_ROOMY = 16


@dataclass(frozen=True, slots=True)
class PlotCell:
    character: str
    style: str
    shape: Shape | None = None


PlotCells = dict[tuple[int, int], PlotCell]


Scale = Callable[[float], float]
"""The mapping from a figure's units to cells."""


def _scale(start: float, per_unit: float) -> Scale:
    # Rounding must not put the first value a hair short of its cell, and so on the title.
    return lambda value: (value - start) * per_unit + 1e-6


def extent(figures: Sequence[Figure], axis: int) -> tuple[float, float]:
    values = [point[axis] for figure in figures for s in figure.shapes for point in s.points] or [0]
    low, high = min(values), max(values)
    return (low, high) if high > low else (low, low + 1)


def plot(figure: Figure, width: int, height: int, y_range: tuple[float, float]) -> PlotCells:
    """A figure as cells, with the title on the first row and the x axis below the drawing.

    Where both axes are lengths they have one scale, so the drawing may not fill the room.
    """
    columns, rows = max(width - GUTTER - 1, 2), max(height - FRAME_ROWS, 2)
    (x_low, x_high), (y_low, y_high) = extent([figure], 0), y_range
    x_per, y_per = (columns - 0.01) / (x_high - x_low), (rows - 0.01) / (y_high - y_low)
    if figure.to_scale:
        y_per = min(y_per, x_per / CELL_ASPECT)
        x_per, rows = y_per * CELL_ASPECT, max(math.ceil((y_high - y_low) * y_per), 1)
    x = _scale(x_low - GUTTER / x_per, x_per)
    y = _scale(y_low - 1 / y_per, y_per) if figure.downward else _scale(y_high + 1 / y_per, -y_per)
    cells: PlotCells = {}
    for shape in sorted(figure.shapes, key=_drawing_order):
        points = [(x(px), y(py)) for px, py in shape.points]
        fill = _fill_solid if shape.style == "wall" else _fill
        (fill if shape.kind == "polygon" else _stroke)(cells, shape, points)
    _label(cells, figure, x, y, width, rows)
    _title(cells, figure, width - 2)
    for tick in round_ticks(y_low, y_high, rows // 2):
        text = show_tick(tick) + (f" {figure.y_unit}" if tick == 0 else "")
        _write(cells, 0, int(y(tick)), text.rjust(GUTTER - 1), "dim")
    for tick in round_ticks(x_low, x_high, int((x_high - x_low) * x_per) // 7):
        at, text = int(x(tick)), show_tick(tick)
        if at + len(text) + 1 < width:
            _write(cells, at, rows + 1, f"╵{text}", "dim")
        elif (at - len(text) - 1, rows + 1) not in cells:
            _write(cells, at - len(text), rows + 1, f"{text}╵", "dim")
    return cells


def _drawing_order(shape: Shape) -> tuple[bool, ...]:
    """Areas before lines. Slices and other guides go under the lines, and a wall over the rest."""
    style = shape.style
    return shape.kind != "polygon", style == "wall", style != "guide", style != "soil"


def _title(cells: PlotCells, figure: Figure, width: int) -> None:
    """A long one runs on to the right of the next row if that is free, and is otherwise cut."""
    ending = f", {figure.x_unit}" + " INCOMPLETE" * (not figure.complete)
    title, room = harmless(figure.title), max(width - len(ending), 1)
    first, *rest = wrap(title + ending, max(width, 1))
    start = width - len(rest[0]) if len(rest) == 1 else 0
    if start >= GUTTER and not any((x, 1) in cells for x in range(start - 1, width)):
        _write(cells, start, 1, rest[0], "bold")
    elif rest:
        first = f"{title[: room - 1]}…{ending}"
    _write(cells, 0, 0, first, "bold")


def _style(shape: Shape) -> str:
    return "red" if shape.standing == "invalid" else STYLES[shape.style][1]


def _fill(cells: PlotCells, shape: Shape, points: list[Point]) -> None:
    pattern = "✗" if shape.standing == "invalid" and shape.style in ("active", "passive") else ""
    cell = PlotCell(pattern or STYLES[shape.style][0], _style(shape), shape)
    for column, row in _inside(points):
        above = cells.get((column, row - 1))
        starts_layer = shape.style == "soil" and not (above and above.shape is shape)
        cells[column, row] = PlotCell("▔", cell.style, shape) if starts_layer else cell


def _fill_solid(cells: PlotCells, shape: Shape, points: list[Point]) -> None:
    """Fill in half cells, which are square, so that a slab is as thick as a stem of its size."""
    for column, half in _inside([(x, 2 * y) for x, y in points]):
        under = cells.get(at := (column, half // 2))
        halves = max(BLOCKS.find(under.character), 0) if under else 0
        cells[at] = PlotCell(BLOCKS[halves | 1 << half % 2], _style(shape), shape)


def _inside(points: list[Point]) -> Iterator[tuple[int, int]]:
    """The cells of a polygon, from the top. One thinner than a cell still gets one."""
    top, bottom = min(y for _, y in points), max(y for _, y in points)
    levels = [row + 0.5 for row in range(int(top), int(bottom) + 1) if top <= row + 0.5 < bottom]
    for level in levels or [(top + bottom) / 2]:
        crossings = sorted(
            x1 + (x2 - x1) * (level - y1) / (y2 - y1)
            for (x1, y1), (x2, y2) in pairwise([*points, points[0]])
            if min(y1, y2) <= level < max(y1, y2)
        )
        for start, end in zip(crossings[::2], crossings[1::2], strict=False):
            for column in range(round(start), round(end)) or [int((start + end) / 2)]:
                yield column, int(level)


def _stroke(cells: PlotCells, shape: Shape, points: list[Point]) -> None:
    dots: dict[tuple[int, int], int] = {}
    for (x1, y1), (x2, y2) in pairwise(points):
        steps = int(max(abs(x2 - x1) * 2, abs(y2 - y1) * 4)) + 1
        for step in range(steps + 1):
            x, y = x1 + (x2 - x1) * step / steps, y1 + (y2 - y1) * step / steps
            at = int(x), int(y)
            dots[at] = dots.get(at, 0) | DOTS[int(x * 2) % 2][int(y * 4) % 4]
    for at, bits in dots.items():
        # A guide has one dot to a row, so that forty slices do not hide what they cross.
        bits = bits & _SPARSE or bits if shape.style == "guide" else bits
        under = cells.get(at)
        if not (
            under and under.shape and under.shape.style == "wall" and under.shape.kind == "polygon"
        ):
            cells[at] = PlotCell(chr(0x2800 + bits), _style(shape), shape)
    if shape.kind == "arrow":
        (x1, y1), (x2, y2) = points[-2:]
        level = abs(x2 - x1) > abs(y2 - y1) * CELL_ASPECT
        head = ("▶" if x2 > x1 else "◀") if level else ("▼" if y2 > y1 else "▲")
        cells[int(x2), int(y2)] = PlotCell(head, _style(shape), shape)


def _label(cells: PlotCells, figure: Figure, x: Scale, y: Scale, width: int, rows: int) -> None:
    taken: set[tuple[int, int]] = set()
    for shape in figure.shapes:
        text = harmless(shape.label)
        xs, ys = [x(px) for px, _ in shape.points], [y(py) for _, py in shape.points]
        middle = (min(xs) + max(xs) - len(text)) / 2
        fits = max(xs) - min(xs) >= len(text) and shape.kind != "arrow"
        if rows < _ROOMY and not (fits and max(ys) - min(ys) >= 1):
            continue
        column = max(min(int(middle if fits else max(xs) + 1), width - len(text) - 1), GUTTER)
        centre = int((min(ys) + max(ys)) / 2)
        for row in (centre, min(centre + 1, rows)):
            spots = [(column + offset, row) for offset in range(-1, len(text) + 1)]
            on_wall = any(cells[s].character in BLOCKS[1:] for s in spots[1:-1] if s in cells)
            if text and cell_len(text) == len(text) and taken.isdisjoint(spots) and not on_wall:
                _write(cells, column, row, text, "", shape)
                taken.update(spots)
                break


def _write(
    cells: PlotCells, x: int, y: int, text: str, style: str, shape: Shape | None = None
) -> None:
    for offset, character in enumerate(text):
        cells[x + offset, y] = PlotCell(
            character if cell_len(character) == 1 else "?", style, shape
        )
