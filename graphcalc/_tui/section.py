"""The Section view: the graph's figures, side by side on one depth scale."""

from functools import lru_cache
from itertools import groupby

from rich.segment import Segment
from rich.text import Text
from textual import events
from textual.strip import Strip

from graphcalc._core.api.figures import Figure, Shape, figure_of, shows_a_survey
from graphcalc._output.drawing.figure_page import page_of
from graphcalc._output.drawing.plot import BLOCKS, PlotCell, PlotCells
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import QUIET
from graphcalc._tools.editing.revision import Revision
from graphcalc._tui.pane import Pane, clamped
from graphcalc._tui.strips import style_of

_BLANK = PlotCell(" ", "")
_CURVE_STEPS = 48
"""About two to a row of the screen. Each may call an algorithm, at every key."""


class SectionPane(Pane):
    _figure = _first = 0
    _row = ""
    _drawn_for: object = None
    _cells: PlotCells = {}  # noqa: RUF012

    page: tuple[str, ...] = ()
    """The figures in sight."""

    @property
    def names(self) -> list[str]:
        """The figures to show. Of those drawn for each row of a table, only the chosen row's."""
        plans, row = self.scene.revision.state.blueprint.figures, self._chosen_row()
        return [name for name, plan in plans.items() if plan.row in ("", row)]

    @property
    def rows(self) -> list[str]:
        plans = self.scene.revision.state.blueprint.figures.values()
        return list(dict.fromkeys(plan.row for plan in plans if plan.row))

    def _chosen_row(self) -> str:
        """The row that was stepped to; else that whose figures hold a survey, or the last."""
        state, rows = self.scene.revision.state, self.rows
        plans = state.blueprint.figures.values()
        surveyed = (plan.row for plan in plans if plan.row and shows_a_survey(state.views[0], plan))
        return self._row if self._row in rows else next(surveyed, rows[-1] if rows else "")

    def step(self, by: int) -> None:
        """Go to the next row's figures, or the one before."""
        rows = self.rows
        self._row = rows[clamped(rows.index(self._chosen_row()) + by, len(rows))]
        self.show(self.scene)

    def _shapes(self, name: str) -> list[Shape]:
        return list(_figure_of(self.scene.revision, name, self.scene.case).shapes)

    def _nodes_in(self, index: int) -> list[str]:
        shapes = self._shapes(self.names[index]) if self.names else []
        shapes.sort(key=lambda shape: sum(y for _, y in shape.points) / len(shape.points))
        return list(dict.fromkeys(shape.node for shape in shapes if shape.node))

    def show(self, scene: Scene) -> None:
        self.scene, names = scene, self.names
        self._figure = clamped(self._figure, len(names))
        self._first = min(self._first, self._figure)
        if self.size.height > 3 and names:
            self._draw()
            if names[self._figure] not in self.page:
                self._first = self._figure
                self._draw()
        self.repaint()

    def _draw(self) -> None:
        revision, case, names = self.scene.revision, self.scene.case, self.names[self._first :]
        if (wanted := (revision, case, self.size, names)) != self._drawn_for:
            page = page_of((_figure_of(revision, name, case) for name in names), *self.size)
            self._drawn_for, self._cells, self.page = wanted, page.cells, (*names[: page.count],)
            self.mark_more(self._first > 0, page.count < len(names))

    def move(self, across: int, down: int) -> None:
        """Select the next figure sideways, or its next shape up or down."""
        self._figure = clamped(self._figure + across, len(self.names))
        nodes, selected = self._nodes_in(self._figure), self.scene.selected
        at = nodes.index(selected) + down if selected in nodes else 0
        self.choose(nodes[clamped(at, len(nodes))] if nodes else selected)

    def on_click(self, event: events.Click) -> None:
        at = event.get_content_offset(self)
        shape = self._cells.get((at.x, at.y), _BLANK).shape if at is not None else None
        if shape and shape.node:
            self._figure = next(self.names.index(n) for n in self.page if shape in self._shapes(n))
            self.choose(shape.node)

    def line(self, y: int) -> Strip:
        width, selected = self.size.width, self.scene.selected
        if not self.scene.revision.state.blueprint.figures:
            words = " This graph has no figures. A template has, and so do the pressure parts."
            return self.strip(Text(words * (y == 1), QUIET))
        cells = (self._cells.get((x, y), _BLANK) for x in range(width))
        runs = groupby(cells, lambda cell: _style(cell, selected))
        row = [Segment("".join(c.character for c in run), style_of(style)) for style, run in runs]
        return Strip(row, width).apply_style(self.base_style)


@lru_cache(16)
def _figure_of(revision: Revision, name: str, case: str | None) -> Figure:
    return figure_of(revision.view(case), revision.state.blueprint.figures[name], _CURVE_STEPS)


def _style(cell: PlotCell, selected: str | None) -> str:
    """A cell's style, lit if its shape is selected. Reversed, a solid block would vanish."""
    if not (cell.shape and cell.shape.node == selected):
        return cell.style
    return "bold" if cell.character in BLOCKS[1:] else f"{cell.style} reverse"
