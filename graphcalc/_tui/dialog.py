"""What the dialogs share, and the simplest: a question answered by one key."""

from collections.abc import Awaitable, Callable
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Static

from graphcalc._core.errors import GraphError
from graphcalc._output.views.marks import BAD, joined, plain

Then = Callable[[], Awaitable[None]]


class Dialog(ModalScreen[None]):
    """A modal screen. Its keys have priority, so that they are handled in the order typed."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", priority=True)]

    async def action_close(self) -> None:
        await self.app.pop_screen()


def explained(error: GraphError) -> Text:
    lines = (
        joined(
            plain(f"{f.where}: " * bool(f.where and f.file) + f.cause, BAD),
            f"Fix: {f.fix}",
            by="\n",
        )
        for f in error.faults[:3]
    )
    return joined(*lines, by="\n")


class Question(Dialog):
    """A question, and for each key the words and the action that it stands for."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"answer('{key}')", priority=True) for key in "dors"
    ]

    def __init__(self, question: str, escape: str, **answers: tuple[str, Then]) -> None:
        super().__init__()
        keys = {key: words for key, (words, _) in answers.items()} | {"esc": escape}
        lines = (joined(Text(key.ljust(3), "bold"), words) for key, words in keys.items())
        self._text = joined(plain(question + "\n", "bold"), *lines, by="\n")
        self._answers = answers

    def compose(self) -> ComposeResult:
        yield Static(self._text, classes="dialog")

    async def action_answer(self, key: str) -> None:
        if key in self._answers:
            await self.action_close()
            await self._answers[key][1]()
