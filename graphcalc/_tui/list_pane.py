"""A table that draws only its visible rows, and never cuts a number short."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.strip import Strip

from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import QUIET, fitted, plain, shortened
from graphcalc._tui.pane import Pane, clamped


class ListColumn(NamedTuple):
    heading: str
    width: int
    """Zero takes what is left."""
    cell: Callable[[str, int], Text]
    """The text for a row's key, given the width."""
    target: str | None = None
    """The check or key result that it is about."""


class ListPane(Pane):
    """A pane of rows. The first column stays put; the others are shown whole, or scrolled to."""

    HAS_CELL_CURSOR = False
    EMPTY = ""

    keys: tuple[str, ...] = ()
    row = 0
    column = 0
    _first_shown = 1
    _shown: tuple[tuple[int, ListColumn], ...] = ()
    _columns: Sequence[ListColumn] = ()
    _headings: Sequence[Text] = ()

    def row_keys(self) -> list[str]:
        raise NotImplementedError

    def columns(self) -> list[ListColumn]:
        raise NotImplementedError

    def headings(self, shown: Sequence[ListColumn]) -> list[Text]:
        """The lines that stay above the rows."""
        titles = (fitted(plain(shortened(c.heading, c.width), "bold"), c.width) for c in shown)
        return [Text(" ").join(titles)] * any(column.heading for column in shown)

    def fitted_column(
        self, heading: str, cell: Callable[[str], Text], spare: int = 0
    ) -> ListColumn:
        """A column as wide as its widest cell."""
        width = max([len(heading), *(cell(key).cell_len for key in self.keys)]) + spare
        return ListColumn(heading, width, lambda key, _: cell(key))

    @property
    def key(self) -> str | None:
        return self.keys[self.row] if self.keys else None

    def current(self) -> str | None:
        return self.key

    def show(self, scene: Scene) -> None:
        moved = scene.selected != self.scene.selected or not self.keys
        self.scene, at = scene, self.key
        self.keys = tuple(self.row_keys())
        wanted = scene.selected if scene.selected in self.keys else at
        row = self.keys.index(wanted) if wanted in self.keys else min(self.row, len(self.keys) - 1)
        moved, self.row = moved or row != self.row, max(row, 0)
        self._columns = self.columns()
        self._fit_columns()
        self.virtual_size = Size(1, max(len(self.keys), 1) + len(self._headings))
        if moved:
            self._reveal_row()
        self.repaint()

    def on_resize(self) -> None:
        self._reveal_row()

    def _reveal_row(self) -> None:
        # A pane that has only just been shown has no height yet, and would hide its first rows.
        if not self.size.height:
            return
        region = Region(0, self.row, 1, 1 + len(self._headings))
        self.scroll_to_region(region, animate=False, immediate=True, force=True)

    def _fit_columns(self) -> None:
        self.column = min(self.column, len(self._columns) - 1)
        self._first_shown = max(min(self._first_shown, self.column), 1)
        shown = self._fitting()
        while shown[-1][0] < self.column and self._first_shown < self.column:
            self._first_shown += 1
            shown = self._fitting()
        self._shown, self._headings = shown, self.headings([column for _, column in shown])
        hidden_right = any(column.width for column in self._columns[shown[-1][0] + 1 :])
        self.mark_more(self._first_shown > 1, hidden_right)

    def _fitting(self) -> tuple[tuple[int, ListColumn], ...]:
        room, columns, shown = self.scrollable_content_region.width, self._columns, []
        for index in (0, *range(self._first_shown, len(columns))):
            width = columns[index].width or room
            if index and not 0 < width <= room:
                break
            shown.append((index, columns[index]._replace(width=width)))
            room -= width + 1
        return tuple(shown)

    def move(self, across: int, down: int) -> None:
        self.row = clamped(self.row + down, len(self.keys))
        if across and not self.HAS_CELL_CURSOR:
            self.column = self._shown[-1][0] if across > 0 else self._first_shown
        self.column = max(self.column + across, 0)
        self._fit_columns()
        self._reveal_row()
        self.choose(self.current())

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is None or offset.y < len(self._headings):
            return
        x = 0
        for index, column in self._shown:
            if x <= offset.x and self.HAS_CELL_CURSOR:
                self.column = index
            x += column.width + 1
        self.move(0, offset.y - len(self._headings) + round(self.scroll_y) - self.row)

    def line(self, y: int) -> Strip:
        if y < len(self._headings):
            return self.strip(self._headings[y])
        if (row := y - len(self._headings) + round(self.scroll_y)) >= len(self.keys):
            return self.strip(Text(self.EMPTY * (row == 0), QUIET))
        return self.strip(Text(" ").join(self._drawn(row, *each) for each in self._shown))

    def _drawn(self, row: int, index: int, column: ListColumn) -> Text:
        text = fitted(column.cell(self.keys[row], column.width), column.width)
        if row == self.row and index == (self.column if self.HAS_CELL_CURSOR else 0):
            if self.has_focus:
                return Text(text.plain, "reverse")
            if self.current() == self.scene.selected:
                text.stylize("underline", 2, len(text.plain.rstrip()))
        return text

    def name_style(self, name: str) -> str:
        """Bold for what the selection lights, and dim for the rest."""
        lit = self.scene.lit
        return "" if lit is None else "bold" if name in lit else QUIET
