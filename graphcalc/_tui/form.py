"""A form whose fields complete names, and which explains a refusal in place."""

import asyncio
import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.suggester import Suggester
from textual.widgets import Input, Static

from graphcalc._core.errors import GraphError
from graphcalc._output.views.marks import QUIET, harmless, joined, plain
from graphcalc._tui.base_app import TextBox
from graphcalc._tui.dialog import Dialog, explained

Answers = dict[str, str]

_PAUSE = 0.3
# A word after a number is a unit, not a name.
_BEING_TYPED = re.compile(r"(?:^|[^\w. ]|(?<![\d.]) )\s*([^\W\d][\w.]*)\Z")


@dataclass(frozen=True)
class Field:
    key: str
    initial: str = ""
    hint: str = ""
    required: bool = False
    names: Sequence[str] = ()
    """What to complete from."""


def completions(text: str, names: Sequence[str]) -> list[str]:
    """The rest of each name that the last word begins, shortest first."""
    word = _BEING_TYPED.search(text)
    if word is None or re.search(r"(?<![\w.^])[\d.]+ ?[^\W\d]\S*\Z", text):
        return []
    found = sorted((name for name in names if name.startswith(word[1])), key=len)
    return [name.removeprefix(word[1]) for name in found]


class _Completer(Suggester):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._names = names

    async def get_suggestion(self, value: str) -> str | None:
        return next((value + rest for rest in completions(value, self._names)), None)


class FormDialog(Dialog):
    """A dialog of fields. `apply` and `preview`, which runs in a thread, refuse by GraphError."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", priority=True),
        Binding("tab", "complete", priority=True),
        Binding("down", "step(1)", priority=True),
        Binding("up,shift+tab", "step(-1)", priority=True),
    ]

    def __init__(
        self,
        title: Text,
        fields: Sequence[Field],
        apply: Callable[[Answers], Awaitable[None]],
        preview: Callable[[Answers], Text] | None = None,
    ) -> None:
        super().__init__()
        self._heading, self._fields, self._apply, self._preview = title, fields, apply, preview
        self._shown = [harmless(field.initial).replace("\n", " ") for field in fields]
        self._inputs = [
            TextBox(shown, harmless(field.hint), suggester=_Completer(field.names), compact=True)
            for field, shown in zip(fields, self._shown, strict=True)
        ]
        self._candidates = Static(classes="candidates")
        self._verdict = Static(classes="verdict")

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog"):
            yield Static(self._heading)
            with VerticalScroll(classes="fields", can_focus=False):
                for field, box in zip(self._fields, self._inputs, strict=True):
                    with Horizontal(classes="field"):
                        yield Static(plain(field.key, "bold" * field.required))
                        yield box
            yield self._candidates
            yield self._verdict
            yield Static(Text("Enter applies · Tab completes or moves on · Esc cancels", QUIET))

    def on_mount(self) -> None:
        self.set_focus(self._inputs[0])

    @property
    def _answers(self) -> Answers:
        """A field left alone gives back exactly what it was given, line breaks and all."""
        return {
            field.key: field.initial if box.value == shown else box.value.strip()
            for field, box, shown in zip(self._fields, self._inputs, self._shown, strict=True)
        }

    def _missing(self) -> TextBox | None:
        pairs = zip(self._fields, self._inputs, strict=True)
        return next((box for field, box in pairs if field.required and not box.value.strip()), None)

    def _completions(self) -> list[str]:
        if not isinstance(box := self.focused, TextBox):
            return []
        return completions(box.value, self._fields[self._inputs.index(box)].names)

    def on_input_changed(self, event: Input.Changed) -> None:
        word = re.split(r"[^\w.]", event.value)[-1]
        self._candidates.update(joined(*(word + rest for rest in self._completions()[:8]), by="  "))
        self.run_worker(self._check, exclusive=True)  # type: ignore[arg-type]

    async def _check(self) -> None:
        await asyncio.sleep(_PAUSE)
        verdict = Text()
        if self._preview and not self._missing():
            try:
                verdict = await asyncio.to_thread(self._preview, self._answers)
            except GraphError as error:
                verdict = explained(error)
        self._verdict.update(verdict)

    async def action_complete(self) -> None:
        if (rest := next(iter(self._completions()), "")) and isinstance(
            box := self.focused, TextBox
        ):
            box.value += rest
            box.cursor_position = len(box.value)
        else:
            await self.action_step(1)

    async def action_step(self, fields: int) -> None:
        at = self._inputs.index(self.focused) if isinstance(self.focused, TextBox) else 0
        self.set_focus(self._inputs[(at + fields) % len(self._inputs)])

    async def action_submit(self) -> None:
        if missing := self._missing():
            self.set_focus(missing)
            return
        self.workers.cancel_node(self)
        try:
            await self._apply(self._answers)
        except GraphError as error:
            self._verdict.update(explained(error))
            return
        if self.app.screen is self:
            await self.action_close()
