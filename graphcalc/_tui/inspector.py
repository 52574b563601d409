"""The panes that tell of the selection: the inspector, and the Why panel of the overview."""

from collections.abc import Iterator
from itertools import chain

from rich.text import Text
from textual.geometry import Size
from textual.strip import Strip
from textual.timer import Timer

from graphcalc._core.api.results import AssumptionResult, NodeResult, is_failing
from graphcalc._output.drawing.effects import LAST_EDIT
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import QUIET, plain
from graphcalc._tui.inspection import inspection
from graphcalc._tui.pane import Pane
from graphcalc._tui.strips import CONSOLE
from graphcalc._tui.why import WhyText

_PAUSE = 0.25


class Inspector(Pane):
    """A pane of text. It writes what is in sight at once, and the rest when the keys pause."""

    TELLS_CAUSE = False

    remarks: tuple[Text, ...] = ()
    """What the view itself has to say of the selection."""
    _lines: tuple[Text, ...] = ()
    _rest: Iterator[Text] = iter(())
    _timer: Timer | None = None

    @property
    def _width(self) -> int:
        return max(self.size.width - 1, 10)

    def show(self, scene: Scene) -> None:
        if scene.selected != self.scene.selected:
            self.to_top()
        why = WhyText(scene if self.TELLS_CAUSE else scene.at_rest, self._width, self.size.height)
        self.scene, self._lines = scene, ()
        self._rest = chain(self.remarks, inspection(why, self.TELLS_CAUSE))
        self._write(round(self.scroll_y) + self.size.height + 1)
        if self._timer:
            self._timer.stop()
        self._timer = self.set_timer(_PAUSE, self._finish)

    def _write(self, enough: float) -> None:
        lines, width = list(self._lines), self._width
        while len(lines) < enough and (text := next(self._rest, None)) is not None:
            is_one_line = text.cell_len <= width and text.plain.isprintable()
            lines += [text] if is_one_line else text.wrap(CONSOLE, width, overflow="fold")
        self._lines = tuple(lines)
        self.repaint()

    def _finish(self) -> None:
        self._write(float("inf"))
        self.virtual_size = Size(1, len(self._lines))

    def move(self, across: int, down: int) -> None:
        self._finish()
        self.pan(0, down)

    def line(self, y: int) -> Strip:
        row = y + round(self.scroll_y)
        return self.strip(self._lines[row] if row < len(self._lines) else Text())


class WhyPane(Inspector):
    TELLS_CAUSE = True

    def show(self, scene: Scene) -> None:
        if scene.revision is not self.scene.revision:
            self.to_top()
        self.caption(plain(_title(scene)), plain(_next_step(scene), QUIET))
        super().show(scene)


def _title(scene: Scene) -> str:
    subject, target, effect = scene.subject, scene.explained or "", scene.effect
    label = scene.label(target)
    # 'Sliding' reads as a word of the sentence; 'Struts' and 'Bearing, heavy' do not.
    is_word = label.isalpha() and label[1:].islower() and not label.endswith("s")
    name = label.lower() if is_word else f'the check "{label}"'
    if scene.cause == LAST_EDIT:
        if effect and target in effect.flipped:
            verb = "fails" if is_failing(effect.after.checks[target]) else "no longer fails"
            return f"What moved, and why {name} {verb}"
        return "What moved"
    check = None if isinstance(subject, NodeResult) else scene.revision.checks.get(target)
    if effect and check and scene.cause in check.invalid_by:
        if is_failing(effect.after.checks[target]):
            return f"Why {name} {'fails' if is_failing(check) else 'would fail'}"
        return f"What would become of {name}"
    if isinstance(subject, AssumptionResult):
        return "What is at risk" if subject.status == "violated" else "Why it matters"
    return scene.label(subject.name) if subject else "Why"


def _next_step(scene: Scene) -> str:
    """What a newcomer would want to do now."""
    found = scene.selection
    if not isinstance(found, AssumptionResult):
        is_computed = getattr(found, "kind", "check") in ("formula", "solve", "check")
        return "Enter shows how it is worked out" * bool(found and is_computed)
    if found.status == "not_applicable" or found.kind == "limit":
        return ""
    if found.status != "violated":
        return "Press Space if it no longer holds"
    is_untried = found.otherwise and found.name not in scene.revision.snapshot.otherwise
    return "Press o to put these figures in force" * bool(is_untried)
