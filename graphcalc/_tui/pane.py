"""What every pane has in common. Keys reach a pane through the one registry of actions."""

from collections.abc import Callable

from rich.style import Style
from rich.text import Text
from textual.geometry import Region
from textual.scroll_view import ScrollView
from textual.strip import Strip

from graphcalc._output.drawing.scene import Scene
from graphcalc._tui.strips import strip_of

Select = Callable[[str | None], None]


def clamped(index: int, count: int) -> int:
    """The nearest index into a list of that length; 0 for an empty one."""
    return max(min(index, count - 1), 0)


class Pane(ScrollView, can_focus=True, inherit_bindings=False):
    scene: Scene
    base_style = Style()

    def __init__(self, title: str, scene: Scene, select: Select, name: str = "") -> None:
        super().__init__(id=name or title.lower())
        self._captions: dict[str, Text | str] = {}
        self.caption(title)
        self.scene = scene
        self.choose = select
        self._strips: dict[int, Strip] = {}
        self._frame: object = None

    def show(self, scene: Scene) -> None:
        raise NotImplementedError

    def caption(self, title: Text | str | None = None, subtitle: Text | str | None = None) -> None:
        """Write on the border. Textual repaints the whole pane for that, even if it is the same."""
        for place, words in (("border_title", title), ("border_subtitle", subtitle)):
            if words is not None and words != self._captions.get(place):
                self._captions[place] = words
                setattr(self, place, words)

    def mark_more(self, to_left: bool, to_right: bool) -> None:
        self.caption(subtitle=" ".join(["← more"] * to_left + ["more →"] * to_right))

    def current(self) -> str | None:
        """What becomes the selection when the pane is entered."""
        return self.scene.selected

    def move(self, across: int, down: int) -> None:
        self.pan(across, down)

    def pan(self, across: int, down: int) -> None:
        self.scroll_to(self.scroll_x + across, self.scroll_y + down, animate=False, immediate=True)

    def to_top(self) -> None:
        self.scroll_to(0, 0, animate=False, immediate=True)

    def strip(self, text: Text) -> Strip:
        return strip_of(text, self.size.width, self.base_style)

    def line(self, y: int) -> Strip:
        raise NotImplementedError

    def repaint(self) -> None:
        """Send only the lines that differ: it is quicker here, and much quicker over SSH."""
        before = self._strips
        if self._frame_changed():
            self.refresh()
            return
        self._strips = {y: self.line(y) for y in before}
        if changed := [y for y, strip in self._strips.items() if strip != before[y]]:
            width = self.size.width
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def _frame_changed(self) -> bool:
        """Whether the lines kept were drawn for another size, position, focus or theme."""
        frame = (
            self.scrollable_content_region.size,
            self.scroll_offset,
            self.has_focus,
            self.rich_style,
        )
        if frame == self._frame:
            return False
        self._frame, self._strips, self.base_style = frame, {}, frame[-1]
        return True

    def render_lines(self, crop: Region) -> list[Strip]:
        self._frame_changed()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        if y not in self._strips:
            self._strips[y] = self.line(y)
        return self._strips[y]

    def on_resize(self) -> None:
        self.show(self.scene)
