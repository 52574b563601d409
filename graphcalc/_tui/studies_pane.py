"""The Studies view: one study at a time, run again whenever the calculation changes."""

import asyncio
from collections.abc import Iterable
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text
from textual.geometry import Size
from textual.strip import Strip

from graphcalc._core.api.notices import OUT_OF_RANGE
from graphcalc._core.errors import GraphError
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import QUIET, WARNING, plain
from graphcalc._output.views.summary import notice_lines
from graphcalc._tui.background import in_background
from graphcalc._tui.dialog import explained
from graphcalc._tui.pane import Pane, Select
from graphcalc._tui.strips import CONSOLE
from graphcalc._tui.study_pages import PAGES, Settings, StudyPage

_PAUSE = 0.15
_BAR = 30


class StudiesPane(Pane):
    def __init__(self, title: str, scene: Scene, select: Select) -> None:
        super().__init__(title, scene, select)
        self.page: StudyPage = PAGES[0]
        self.found: Any = None
        self.is_busy = False
        self._chosen: dict[str, tuple[str | None, Settings]] = {}
        """For each page, the settings typed and what was selected then."""
        self._made_for: object = None
        self._lines: list[Strip] = []

    @property
    def settings(self) -> Settings:
        """The page's settings: those typed, until the selection suggests others."""
        selected, chosen = self._chosen.get(self.page.title, (None, {}))
        suggested = self.page.suggested(self.scene)
        return (
            chosen if chosen and (selected == self.scene.selected or not suggested) else suggested
        )

    def run_with(self, settings: Settings) -> None:
        self._chosen[self.page.title], self._made_for = (self.scene.selected, settings), None
        self.show(self.scene)

    def show(self, scene: Scene) -> None:
        self.scene = scene
        tabs = (Text(f" {page.title} ", "reverse" * (page is self.page)) for page in PAGES)
        selected = f"selected: {scene.selected}" if scene.selected else ""
        self.caption(Text.assemble(*tabs, (" ← →", QUIET)), plain(selected, QUIET))
        if (wanted := (scene.margin_cache, self.page.title, self.settings)) != self._made_for:
            # An old study must not stand beside new numbers.
            self._made_for, self.found, self.is_busy = wanted, None, True
            self._show_progress(0)
            self.run_worker(self._work, exclusive=True)  # type: ignore[arg-type]
        elif self.found is not None:
            size = self.scrollable_content_region.size
            notes = list(notice_lines(n for n in scene.calc.notices() if n.kind == OUT_OF_RANGE))
            height = size.height - len(notes)
            self._write([*notes, *self.page.draw(self.found, size.width - 1, height)])

    def cancel(self) -> None:
        self.workers.cancel_node(self)
        self.is_busy = False
        self._write([Text("Cancelled. Enter runs it again.", WARNING)])

    def on_hide(self) -> None:
        if self.is_busy:
            self.cancel()
            self._made_for = None

    def move(self, across: int, down: int) -> None:
        if across:
            self.page = PAGES[(PAGES.index(self.page) + across) % len(PAGES)]
            self.to_top()
            self.choose(self.scene.selected)
        self.pan(0, down)

    async def _work(self) -> None:
        await asyncio.sleep(_PAUSE)
        scene, page, settings = self.scene, self.page, self.settings
        try:
            self.found = await in_background(
                lambda told: page.run(scene, scene.revision.scratch(), settings, told),
                self._show_progress,
            )
        except GraphError as error:
            self._write([explained(error)])
        self.is_busy = False
        self.choose(self.scene.selected)

    def _show_progress(self, done: float) -> None:
        bar = ("█" * round(done * _BAR)).ljust(_BAR, "░")
        self._write([Text(f"Working  {bar} {done:4.0%}   Esc cancels", QUIET)])

    def _write(self, pieces: Iterable[RenderableType]) -> None:
        options = CONSOLE.options.update_width(max(self.scrollable_content_region.width - 1, 20))
        lines = CONSOLE.render_lines(Group(*pieces), options, pad=False)
        self._lines = [Strip(line) for line in lines]
        self.virtual_size = Size(1, len(self._lines))
        self.repaint()

    def line(self, y: int) -> Strip:
        row = y + round(self.scroll_y)
        line = self._lines[row] if row < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width).apply_style(self.base_style)
