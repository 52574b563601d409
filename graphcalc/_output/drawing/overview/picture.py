"""The overview as lines of styled text: its boxes, their rows, and the selection's wires."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from graphcalc._output.drawing.effects import LAST_EDIT
from graphcalc._output.drawing.overview.columns import BoxColumn, OverviewPlan
from graphcalc._output.drawing.overview.contents import OverviewRow
from graphcalc._output.drawing.overview.links import links_of
from graphcalc._output.drawing.overview.rows import Line, cut, row_lines
from graphcalc._output.drawing.overview.trunks import Point, wire_glyphs
from graphcalc._output.drawing.scene import NO_ALARM, Scene
from graphcalc._output.views.marks import QUIET

_BoxLine = tuple[str, Line, str]
"""The left border, what lies between, and the right border."""


class Picture:
    """The drawn overview. `tops` holds the first row in view of each column that scrolls."""

    def __init__(
        self, scene: Scene, plan: OverviewPlan, height: int, tops: dict[int, int], has_focus: bool
    ) -> None:
        self._scene, self.plan, self._tops, self._has_focus = scene, plan, tops, has_focus
        self.column_of = {r.name: i for i, column in enumerate(plan.columns) for r in column.rows}
        self.links = links_of(scene, self.column_of)
        self.wired = dict.fromkeys(name for link in self.links for name in link[:2])
        self.places: dict[str, Point] = {}
        """The column and the y of each row that is in view."""
        last = len(plan.columns) - 1
        self._boxes = [
            self._column_lines(index, column, height - (0 < index < last))
            for index, column in enumerate(plan.columns)
        ]
        lanes = [
            [y for y, line in enumerate([*lines, None][:height]) if not line]
            for lines in self._boxes
        ]
        self.wires = wire_glyphs(plan, self.links, self.places, lanes, scene.selected)
        self._wire_style = self._style_of_wires()

    def name_at(self, x: int, y: int) -> str | None:
        for name, (index, top) in self.places.items():
            column = self.plan.columns[index]
            if 0 <= x - column.x <= column.width + 1 and 0 <= y - top < column.row_height:
                return name
        return None

    def line(self, y: int) -> Line:
        pieces: Line = []
        x = 0
        for column, lines in zip(self.plan.columns, self._boxes, strict=True):
            if y < len(lines) and (found := lines[y]):
                left, inner, right = found
                pieces += self._between(x, column.x, y)
                x = column.x + column.width + 2
                pieces += [self._border(column.x, y, left), *inner, self._border(x - 1, y, right)]
        return pieces + self._between(x, self.plan.columns[-1].x, y)

    def _between(self, left: int, right: int, y: int) -> Line:
        wires = self.wires
        return [("".join(wires.get((x, y), " ") for x in range(left, right)), self._wire_style)]

    def _border(self, x: int, y: int, glyph: str) -> tuple[str, str]:
        return (self.wires[x, y], self._wire_style) if (x, y) in self.wires else (glyph, QUIET)

    def _style_of_wires(self) -> str:
        scene = self._scene
        if scene.cause == LAST_EDIT:
            return "blue"
        is_broken = getattr(scene.subject, "status", "") == "violated"
        return "red" if is_broken or getattr(scene.subject, "invalid_by", ()) else "cyan"

    def _column_lines(self, index: int, column: BoxColumn, room: int) -> list[_BoxLine | None]:
        shown = self._rows_in_view(index, column, room)
        groups = [g for g in column.groups if not g.rows or any(r.name in shown for r in g.rows)]
        # With room to spare each group has a box of its own, and wires may pass between them.
        is_apart = column.height_apart <= room
        # Most routes pass the inputs by, so their free row is on top, where the way is short.
        lines: list[_BoxLine | None] = [None] * column.is_inputs
        for group in groups:
            is_first = group is groups[0]
            if is_apart and not is_first:
                lines += [_rule("╰╯", "", "", column.width), None]
            lines.append(
                _rule("╭╮" if is_apart or is_first else "├┤", group.title, "bold", column.width)
            )
            for row in group.rows:
                if row.name in shown:
                    self.places[row.name] = index, len(lines)
                    lines += [("│", line, "│") for line in self._row(row, column)]
            if not group.rows:
                lines.append(("│", [("none: a adds one".ljust(column.width), QUIET)], "│"))
        more = len(column.rows) - len(shown)
        note = f"{more} more" if more else ""
        if not note and column is self.plan.columns[-1] and len(self._scene.calc.cases) > 1:
            note = "worst case"
        return [*lines, _rule("╰╯", note, "" if more else QUIET, column.width)]

    def _row(self, row: OverviewRow, column: BoxColumn) -> list[Line]:
        scene, name = self._scene, row.name
        style = "bold" * (name in self.wired)
        if name == scene.selected:
            style = "bold reverse" if self._has_focus else "bold underline"
        elif not (style or scene.cause == LAST_EDIT or scene.lit is None or name in scene.lit):
            style = QUIET
        shows_moves = self.plan.shows_moves
        return row_lines(scene, row, column.width, column.row_height, style, shows_moves)

    def _rows_in_view(self, index: int, column: BoxColumn, room: int) -> set[str]:
        """The cursor's column scrolls. Any other keeps the rows that are wired or alarming."""
        names = [row.name for row in column.rows]
        if column.height <= room:
            return set(names)
        if self._scene.selected not in names:
            alarms = (name for name in names if self._scene.alarm_rank(name) < NO_ALARM)
            wired = (name for name in self.wired if self.column_of.get(name) == index)
            return _as_many_as_fit(column, [*wired, *alarms, *names], room)
        at = names.index(self._scene.selected)
        top = min(max(self._tops.get(index, 0), at - room), at)
        while names[at] not in (shown := _as_many_as_fit(column, names[top:], room)) and top < at:
            top += 1
        self._tops[index] = top
        return _as_many_as_fit(column, [*shown, *reversed(names[:top])], room)


def _as_many_as_fit(column: BoxColumn, wanted: Iterable[str], room: int) -> set[str]:
    group_of = {row.name: index for index, group in enumerate(column.groups) for row in group.rows}
    shown, titled = set[str](), set[int]()
    room -= 1 + 2 * sum(not group.rows for group in column.groups)
    for name in dict.fromkeys(wanted):
        room -= column.row_height + (group_of[name] not in titled)
        if room < 0:
            break
        shown.add(name)
        titled.add(group_of[name])
    return shown


def _rule(corners: Sequence[str], words: str, style: str, width: int) -> _BoxLine:
    words = f" {cut(words, width - 2)} " if words else ""
    return corners[0], [(words, style), ("─" * (width - cell_len(words)), QUIET)], corners[1]
