"""The base of both apps: it keeps keys in the order typed, and ends with its terminal.

Over a slow link keys arrive in bursts, and Textual handles a character at once and a backspace
later: 2, 5, backspace, 4 could give 25.
"""

import asyncio
import os
import time
from dataclasses import replace
from threading import Thread
from typing import ClassVar, TypeVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.widgets import Input

from graphcalc._tui.background import give_way

Result = TypeVar("Result")

_WATCH_SECONDS, _HUNG_UP = 0.5, 129


class TextBox(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        replace(binding, priority=True)
        for binding in Input.BINDINGS
        if isinstance(binding, Binding)
    ]


class BaseApp(App[Result]):
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    CSS_PATH = "workbench.tcss"

    def on_ready(self) -> None:
        if not self.is_headless and os.isatty(0):
            Thread(target=_end_with_terminal, daemon=True).start()

    async def on_event(self, event: events.Event) -> None:
        is_new = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if is_new:
            give_way()
        await super().on_event(event)
        if is_new and isinstance(box := self.focused, TextBox):
            landed = asyncio.Event()
            if box.call_later(landed.set):
                await landed.wait()


def _end_with_terminal() -> None:
    """End as a hang-up would, if the terminal goes without one. Unsaved edits are on disk already.

    Textual would read the dead terminal in a tight loop, and an orderly exit would wait to write.
    """
    while os.isatty(0):
        time.sleep(_WATCH_SECONDS)
    os._exit(_HUNG_UP)
