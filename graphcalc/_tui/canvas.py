"""The canvas below the overview: boxes and wires on Textual's Line API."""

import asyncio
import re
from collections.abc import Hashable
from functools import partial
from statistics import median

from rich.segment import Segment
from rich.text import Text
from textual import events
from textual.cache import LRUCache
from textual.geometry import Offset, Region, Size
from textual.strip import Strip

from graphcalc._output.drawing.boxes import box_rows, box_size
from graphcalc._output.drawing.layout import Box, DiagramLayout
from graphcalc._output.drawing.lens import Lens, Visibility
from graphcalc._output.drawing.routing import WireRun
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.drawing.wires import wire_cells
from graphcalc._output.views.marks import QUIET, plain
from graphcalc._tui.inspection import EMPTY_GRAPH
from graphcalc._tui.pane import Pane, Select, clamped
from graphcalc._tui.strips import segments, style_of

_LAID_OUT_AT_ONCE = 80
_LAYOUTS_KEPT = 12
_THEN = " › "


class Canvas(Pane):
    def __init__(self, title: str, scene: Scene, select: Select) -> None:
        super().__init__(title, scene, select)
        self.trail: list[tuple[Lens, str | None]] = []
        """What has been opened from the overview, each with the selection that it was opened on."""
        self.laid: DiagramLayout | None = None
        self._layouts: LRUCache[Hashable, DiagramLayout] = LRUCache(_LAYOUTS_KEPT)
        self._key: Hashable = None
        self._seen: tuple[Hashable, Hashable, Visibility] = None, None, Visibility()
        self._lit: set[str] = set()
        self._rows: dict[str, list[list[Segment]]] = {}
        self._invalid: dict[str, bool] = {}
        self._came_from: str | None = None
        self._dragged_from: Offset | None = None

    @property
    def lens(self) -> Lens:
        return self.trail[-1][0] if self.trail else Lens()

    def look(self, lens: Lens, selected: str | None) -> None:
        """Replace the present view, without going deeper."""
        self.trail[-1] = lens, self.trail[-1][1]
        self.choose(selected)

    def show(self, scene: Scene) -> None:
        moved, self.scene = scene.selected != self.scene.selected, scene
        visibility = self._visibility()
        key = scene.visible, self.lens, visibility
        self.caption(self._breadcrumb(visibility.hidden))
        if key != self._key:
            self._key, moved = key, True
            self.laid = self._layouts.get(key) or self._lay_out(key, visibility)
        self._rows, self._invalid = {}, {}
        if layout := self.laid:
            box_of, lit = layout.diagram.box_of, None if self.lens.paths else scene.lit
            self._lit = {box_of[name] for name in lit or () if name in box_of}
            self.virtual_size = Size(layout.width, layout.height)
            self._show_scroll_arrows()
            if moved:
                self._reveal()
                self.call_after_refresh(self._reveal)
        self.repaint()

    def _visibility(self) -> Visibility:
        scene, (last_view, last_state, last) = self.scene, self._seen
        view = scene.visible, self.lens, scene.shows_all
        state = scene.revision, scene.case, scene.effects.complete
        if (view, state) != (last_view, last_state):
            self._seen = (
                view,
                state,
                self.lens.visibility(scene, last if view == last_view else None),
            )
        return self._seen[2]

    def _breadcrumb(self, hidden: frozenset[str]) -> Text:
        """The earliest steps give way, so that it always says where you are."""
        crumbs = [lens.title(self.scene.label) for lens, _ in self.trail]
        note = f"  ({len(hidden)} hidden: . shows them)" * bool(hidden)
        room, skipped = self.size.width - len(note) - 18, ""
        while len(crumbs) > 1 and len(_THEN.join(crumbs)) > room:
            crumbs, skipped = crumbs[1:], "…"
        return plain(_THEN.join(filter(None, ["Overview", skipped, *crumbs])) + note)

    def _lay_out(self, key: Hashable, visibility: Visibility) -> DiagramLayout | None:
        scene, diagram = self.scene, self.lens.diagram(self.scene.visible, visibility)
        work = partial(DiagramLayout, diagram, partial(box_size, scene, diagram))

        async def lay_out_later() -> None:
            self._layouts[key] = await asyncio.to_thread(work)
            if key == self._key:
                self._key = None
                self.show(self.scene)

        if len(diagram.wires) <= _LAID_OUT_AT_ONCE:
            self._layouts[key] = work()
        else:
            self.run_worker(lay_out_later(), group="layout")
        return self._layouts.get(key)

    @property
    def selected_box(self) -> Box | None:
        if self.laid is None:
            return None
        layout, name = self.laid, self.scene.selected or ""
        return layout.boxes.get(layout.diagram.box_of.get(name, name))

    def current(self) -> str | None:
        if self.selected_box or not (self.laid and self.laid.boxes):
            return self.scene.selected
        x, y = self.scroll_offset + Offset(self.size.width // 2, self.size.height // 2)
        return min(self.laid.boxes.values(), key=lambda b: abs(b.x - x) + 2 * abs(b.y - y)).name

    def _reveal(self) -> None:
        box, window = self.selected_box, self.scrollable_content_region.size
        if box is None or self.laid is None:
            return
        region = Region(box.x, box.y, box.width, min(box.height, window.height))
        if not Region(*self.scroll_offset, *window).contains_region(region):
            # Leave the room on the side that is lit.
            spare = max(window.width - box.width, 0)
            x = box.x - (spare // 8 if self.scene.downstream else spare * 7 // 8)
            beside = [b for b in self.laid.boxes.values() if x <= b.x < x + window.width] or [box]
            middle = round(median(b.y + b.height // 2 for b in beside))
            y = min(max(middle - window.height // 2, region.bottom - window.height), box.y)
            self.scroll_to(x, y, animate=False, immediate=True, force=True)

    def move(self, across: int, down: int) -> None:
        """Select the next box: sideways along a wire, or up and down within a column."""
        box, layout = self.selected_box, self.laid
        if box is None or layout is None:
            self.choose(self.current())
            return
        if down:
            column = layout.columns[box.column]
            self.choose(column[clamped(column.index(box) + down, len(column))].name)
            return
        wires = layout.diagram.wires
        linked = [layout.boxes[n] for n in (wires.succ if across > 0 else wires.pred)[box.name]]
        if linked:
            way_back, self._came_from = self._came_from, box.name
            linked.sort(key=lambda b: (abs(b.column - box.column), abs(b.y - box.y)))
            self.choose(min(linked, key=lambda b: b.name != way_back).name)

    def on_mount(self) -> None:
        for axis in ("scroll_x", "scroll_y"):
            self.watch(self, axis, self._show_scroll_arrows)

    def _show_scroll_arrows(self) -> None:
        (x, y), (width, height) = self.scroll_offset, self.virtual_size - self.size
        arrows = " ".join(
            a for a, more in zip("←↑↓→", (x, y, y < height, x < width), strict=True) if more
        )
        self.caption(subtitle=f"more {arrows}" * bool(arrows))

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._dragged_from = event.screen_offset
        self.capture_mouse()
        at = event.get_content_offset(self)
        if self.laid and at is not None and (box := self.laid.box_at(*at + self.scroll_offset)):
            self.choose(box.name)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragged_from is not None:
            self.pan(*(self._dragged_from - event.screen_offset))
            self._dragged_from = event.screen_offset

    def on_mouse_up(self) -> None:
        self._dragged_from = None
        self.release_mouse()

    def line(self, y: int) -> Strip:
        width = self.size.width
        if not (self.laid and self.laid.boxes):
            words = EMPTY_GRAPH if self.laid else "Laying out…"
            return self.strip(Text(f" {words}" if y == 1 else "", QUIET))
        layout, left = self.laid, self.scroll_offset.x
        y += self.scroll_offset.y
        cells = wire_cells(
            layout.runs_on(y, left, left + width), y, left, left + width, self._is_lit
        )
        pieces = [
            (x, 1, [Segment(c, style_of(self._wire_style(source, lit)))])
            for x, (c, source, lit) in cells.items()
        ]
        boxes = (box for box in layout.boxes_on(y, left, left + width) if box.x + box.width > left)
        for box in boxes:
            whole, cut = self._box_rows(box)[y - box.y], left - box.x
            pieces.append((box.x, box.width, _without_cut_numbers(whole, cut, cut + width)))
        pieces.sort(key=lambda piece: (piece[0], -piece[1]))
        start = reached = min(left, pieces[0][0]) if pieces else left
        row: list[Segment] = []
        for x, length, drawn in pieces:
            if x >= reached:  # Else it is the end of a wire, under the border of its box.
                row += [Segment(" " * (x - reached)), *drawn] if x > reached else drawn
                reached = x + length
        strip = Strip(Segment.simplify(row), reached - start)
        return strip.crop_extend(left - start, left - start + width, None).apply_style(
            self.base_style
        )

    def _is_lit(self, run: WireRun) -> bool:
        lit = self._lit
        return bool(self.lens.paths) or (run.source in lit and not lit.isdisjoint(run.targets))

    def _wire_style(self, source: str, lit: bool) -> str:
        if source not in self._invalid and self.laid:
            names = self.laid.diagram.members.get(source, [source])
            standing, _ = self.scene.revision.health(names, self.scene.case)
            self._invalid[source] = standing == "invalid"
        return "red " * self._invalid[source] + "dim" * (not lit)

    def _box_rows(self, box: Box) -> list[list[Segment]]:
        if box.name not in self._rows and self.laid:
            lit = not self._lit or box.name in self._lit
            rows = box_rows(self.scene, self.laid.diagram, box, lit)
            self._rows[box.name] = [segments(row) for row in rows]
        return self._rows[box.name]


def _without_cut_numbers(row: list[Segment], start: int, end: int) -> list[Segment]:
    """The edge of the window must not turn 24 kN into 4 kN, or 1.5 mm into 1.5 m."""
    text = "".join(segment.text for segment in row)
    if not any(c.isalnum() or c == "-" for c in text[: max(start, 0)] + text[max(end, 0) :]):
        return row
    return [
        Segment(re.sub(r"(?<!\w)[\d.]*\d", lambda m: "·" * len(m[0]), s.text), s.style) for s in row
    ]
