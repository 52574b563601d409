"""Write to the terminal or a pipe, whatever its encoding."""

import errno
import json
import os
import sys
from collections.abc import Iterable
from typing import Any, TextIO

from rich.console import Console, RenderableType

from graphcalc._core.errors import Fault, GraphError
from graphcalc._output.views.marks import harmless
from graphcalc._output.views.summary import counted

_PIPE_WIDTH = 110
_ASCII = str.maketrans(
    {"✓": "+", "✗": "X", "○": "o", "→": "->", "≤": "<=", "≥": ">=", "·": "|", "–": "-", "│": "|"}
    | {"“": '"', "”": '"', "…": "...", "╵": "|", "░": "=", "█": "#"}
    | {chr(0x2800 + dots): "*" if dots & (dots - 1) else "." for dots in range(256)}
)


def text_width() -> int:
    return Console().width if sys.stdout.isatty() else _PIPE_WIDTH


def show(answer: dict[str, Any] | Iterable[RenderableType]) -> None:
    """Print a command's answer: data as JSON, and anything else as text."""
    if isinstance(answer, dict):
        _write(sys.stdout, json.dumps(answer, indent=2, allow_nan=False))
        return
    console = Console(width=text_width(), markup=False, emoji=False, highlight=False)
    if console.legacy_windows and console.is_terminal:
        for piece in answer:
            console.print(piece)
        return
    # Each piece is written as it comes, so the checks show while their assumptions are tried.
    for piece in answer:
        with console.capture() as capture:
            console.print(piece)
        if lines := capture.get().splitlines():
            _write(sys.stdout, "\n".join(map(str.rstrip, lines)))


def print_faults(faults: Iterable[Fault]) -> None:
    texts = [harmless(str(fault)) for fault in faults]
    closing = [f"{counted(len(texts), 'fault')}."] if len(texts) > 1 else []
    _write(sys.stderr, "\n".join([*texts, *closing]))


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    try:
        stream.write(text + "\n")
        stream.flush()
    except OSError as error:
        if error.errno == errno.EPIPE or stream is sys.stderr:
            raise
        # Python flushes again as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        cause = f"the output cannot be written: {error.strerror}"
        raise GraphError([Fault(cause, "send it somewhere else")]) from None
