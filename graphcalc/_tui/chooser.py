"""Pick one of many by typing part of it: finding a node, the command palette, the picker."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import OptionList, Static

from graphcalc._output.views.marks import QUIET, joined, plain
from graphcalc._tui.base_app import TextBox
from graphcalc._tui.dialog import Dialog
from graphcalc._tui.pane import clamped

_SHOWN = 80
_NO_MATCH = 7


@dataclass(frozen=True)
class Choice:
    value: str
    name: str
    about: str = ""


def matching(choices: Sequence[Choice], typed: str) -> list[Choice]:
    """The choices that match, best first: by name, start, piece, description, then letters."""
    if not (wanted := typed.casefold().strip()):
        return list(choices)

    def rank(choice: Choice) -> int:
        name, letters = choice.name.casefold(), iter(choice.name.casefold())
        both = f"{name} {choice.about.casefold()}"
        tests = (
            choice.name == typed,
            name == wanted,
            name.startswith(wanted),
            wanted in name,
            choice.about.casefold().startswith(wanted),
            all(word in both for word in wanted.split()),
            all(letter in letters for letter in wanted),
            True,
        )
        return tests.index(True)

    ranked = sorted(((rank(choice), index) for index, choice in enumerate(choices)))
    return [choices[index] for found, index in ranked if found < _NO_MATCH]


class Chooser(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", priority=True),
        Binding("down,tab", "step(1)", priority=True),
        Binding("up,shift+tab", "step(-1)", priority=True),
        Binding("pagedown", "step(10)", priority=True),
        Binding("pageup", "step(-10)", priority=True),
    ]

    def __init__(
        self, title: str, choices: Sequence[Choice], then: Callable[[str], Awaitable[None]]
    ) -> None:
        super().__init__()
        self._heading = title
        self._choices = choices
        self._then = then
        self._input = TextBox(placeholder="type to narrow the list", compact=True)
        self._list = OptionList(compact=True)
        self._list.can_focus = False
        self._shown: list[Choice] = []
        self._shown_for: str | None = None

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog tall"):
            yield Static(plain(self._heading, "bold"))
            yield self._input
            yield self._list

    def on_mount(self) -> None:
        self.set_focus(self._input)
        self.on_input_changed()

    def on_input_changed(self) -> None:
        if self._shown_for != self._input.value:
            self._shown_for = self._input.value
            self._shown = matching(self._choices, self._input.value)[:_SHOWN]
            width = min(max([0, *(len(choice.name) for choice in self._shown)]), 36)
            rows = (
                joined(c.name.ljust(width), plain(c.about, QUIET), by="  ") for c in self._shown
            )
            self._list.set_options(rows if self._shown else [plain("Nothing matches.", QUIET)])
            self._list.highlighted = 0 if self._shown else None

    async def action_step(self, rows: int) -> None:
        self.on_input_changed()
        if self._shown:
            self._list.highlighted = clamped((self._list.highlighted or 0) + rows, len(self._shown))

    async def action_choose(self) -> None:
        await self.action_step(0)
        if self._shown:
            chosen = self._shown[self._list.highlighted or 0]
            await self.action_close()
            await self._then(chosen.value)

    def on_option_list_option_selected(self) -> None:
        self.app.call_later(self.action_choose)
