"""The overview pane, with which the workbench opens."""

from collections.abc import Hashable
from functools import cache

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.strip import Strip

from graphcalc._output.drawing.hiding import held_at_zero
from graphcalc._output.drawing.overview.columns import OverviewPlan, plan_of
from graphcalc._output.drawing.overview.contents import OverviewContents, contents_of
from graphcalc._output.drawing.overview.picture import Picture
from graphcalc._output.drawing.overview.rows import brief_value
from graphcalc._output.drawing.scene import Scene
from graphcalc._tui.pane import Pane, Select, clamped
from graphcalc._tui.strips import style_of

_BARS = 4
_SHARE_OF_HEIGHT = 0.75
"""The Why panel has the rest. workbench.tcss holds the same limit."""
_SHORT_SCREEN, _SHORT_SHARE = 30, 0.55


class OverviewPane(Pane):
    def __init__(self, title: str, scene: Scene, select: Select) -> None:
        super().__init__(title, scene, select)
        self.picture: Picture | None = None
        self.contents: OverviewContents | None = None
        self._kept: set[str] = set()
        """Rows that have been shown stay, so that nothing jumps when a value goes to zero."""
        self._contents_key: Hashable = None
        self._plan: tuple[Hashable, OverviewPlan] | None = None
        self._tops: dict[int, int] = {}
        self._last: str | None = None
        self._came_from: str | None = None

    def show(self, scene: Scene) -> None:
        self.scene = scene
        width, height = self.app.size
        if not width:
            return
        room = int(
            (height - _BARS) * (_SHORT_SHARE if height < _SHORT_SCREEN else _SHARE_OF_HEIGHT)
        )
        plan = self._planned(self._gathered(), width, room)
        self.styles.height = min(plan.height, room)
        self.picture = Picture(scene, plan, self.size.height or room, self._tops, self.has_focus)
        if scene.selected in self.picture.column_of:
            self._last = scene.selected
        self.repaint()

    def _gathered(self) -> OverviewContents:
        scene = self.scene
        key = scene.revision, scene.case, scene.shows_all, scene.effects.complete, scene.effect
        if self.contents is None or key != self._contents_key:
            self._contents_key, contents = key, contents_of(scene, self._kept)
            routes = scene.effect.routes.values() if scene.effect else ()
            moving = {step.name for each in routes for route in each for step in route.steps}
            wanted = moving.intersection(contents.hidden)
            if scene.effects.complete:
                wanted |= held_at_zero(scene, contents.hidden)
            if not scene.shows_all:
                groups = (contents.inputs, *contents.steps)
                self._kept |= wanted | {row.name for group in groups for row in group.rows}
            self.contents = contents_of(scene, self._kept) if wanted else contents
        return self.contents

    def _planned(self, contents: OverviewContents, width: int, height: int) -> OverviewPlan:
        """The plan, kept until the rows or the size change, so boxes stay put as values move."""

        @cache
        def value_width(name: str) -> int:
            return cell_len(brief_value(node)) if (node := self.scene.node(name)) else 0

        if self._plan is None or self._plan[0] != (contents, width, height):
            self._plan = (contents, width, height), plan_of(contents, value_width, width, height)
        return self._plan[1]

    def current(self) -> str | None:
        """A name that was found stays selected, though it has no row."""
        if self.scene.selection:
            return self.scene.selected
        rows = self.picture.column_of if self.picture else {}
        worst = min(rows, key=self.scene.alarm_rank, default=None)
        return self._last if self._last in rows else worst

    def move(self, across: int, down: int) -> None:
        """Select the next row: in its column, or sideways along a wire or to the nearest."""
        picture, name = self.picture, self.scene.selected
        if picture is None or not picture.column_of:
            return
        if name is None or name not in picture.column_of:
            wanted = (*picture.wired, self._last or "", *picture.column_of)
            self.choose(next(other for other in wanted if other in picture.column_of))
            return
        index, columns = picture.column_of[name], picture.plan.columns
        if down:
            names = [row.name for row in columns[index].rows]
            self.choose(names[clamped(names.index(name) + down, len(names))])
            return
        y = picture.places.get(name, (0, 0))[1]
        heavy = {end for link in picture.links if link.is_heavy for end in link[:2]}
        way_back, self._came_from = self._came_from, name

        def distance(other: str) -> tuple[object, ...]:
            at, top = picture.places[other]
            is_aside = other != way_back, other not in heavy, other not in picture.wired
            return abs(at - index), *is_aside, abs(top - y), other

        if ahead := [n for n, (at, _) in picture.places.items() if (at - index) * across > 0]:
            self.choose(min(ahead, key=distance))

    def on_click(self, event: events.Click) -> None:
        at = event.get_content_offset(self)
        if self.picture and at is not None and (name := self.picture.name_at(*at)):
            self.choose(name)

    def line(self, y: int) -> Strip:
        pieces = self.picture.line(y) if self.picture else []
        base = self.base_style
        strip = Strip([Segment(words, base + style_of(style)) for words, style in pieces if words])
        return strip.adjust_cell_length(self.size.width, base)
