"""What a sheet is made of. The PDF and the Markdown set these, and add nothing of their own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from graphcalc._output.report.maths import Row
from graphcalc._output.views.marks import harmless

Style = Literal["plain", "bold", "quiet", "struck", "alarm", "flag"]
"""An alarm says that something is wrong; a flag, that it needs a second look."""


@dataclass(frozen=True)
class Words:
    text: str
    style: Style


@dataclass(frozen=True)
class Maths:
    row: Row
    quiet: bool = False


Line = tuple[Words | Maths, ...]
"""Set with a space between each piece and the next."""
Inline = str | Words | Maths | None | tuple["Inline", ...]
"""What `line` takes. A bare string is plain, and what is empty is left out."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class TextBlock:
    line: Line


@dataclass(frozen=True)
class TableBlock:
    headings: Sequence[Line]
    rows: Sequence[Sequence[Line]]
    widths: Sequence[float]
    """Relative. A column of width 0 is as wide as what it holds."""
    caption: Line = ()


@dataclass(frozen=True)
class WorkedLine:
    """One line of the working: symbol = formula = numbers, then the result in each case."""

    number: str
    label: Line
    working: Line
    results: tuple[Line, ...] = ()
    """One for each case, or one for all, or none."""
    unit: str = ""
    reference: str = ""
    is_check: bool = False


@dataclass(frozen=True)
class Working:
    """One titled section of the calculation."""

    title: str
    cases: tuple[str, ...]
    rows: tuple[WorkedLine | Block, ...]
    """A heading among them names what the next lines lead to."""


@dataclass(frozen=True)
class Drawing:
    caption: Line
    svg: str


@dataclass(frozen=True)
class Drawings:
    drawings: tuple[Drawing, ...]


@dataclass(frozen=True)
class Beside:
    """Side by side, where the format has pages."""

    columns: tuple[tuple[Block, ...], ...]


Block = Heading | TextBlock | TableBlock | Working | Drawings | Beside
Columns = Sequence[tuple[str, float]]
"""The heading and the width of each."""
Paper = Literal["a4", "letter"]


@dataclass(frozen=True)
class CalcSheet:
    title: str
    facts: dict[str, str]
    """The title block."""
    status: Line
    """Repeated on every page, so that no page can be read without its warnings."""
    first_page: Sequence[Block]
    """Set a little smaller if that keeps it to one page."""
    runs_on: bool
    """The rest follows it on the same page."""
    blocks: Sequence[Block]
    paper: Paper


def tidy(text: str) -> str:
    """On one line, with control characters spelt out."""
    spelt = harmless(text).translate({0xFFFE: "\\ufffe", 0xFFFF: "\\uffff"})
    return " ".join(spelt.split())


def words(text: str, style: Style = "plain") -> Words:
    return Words(tidy(text), style)


def line(*pieces: Inline) -> Line:
    made: list[Words | Maths] = []
    for piece in filter(None, pieces):
        if isinstance(piece, tuple):
            made += line(*piece)
        else:
            made.append(words(piece) if isinstance(piece, str) else piece)
    return tuple(piece for piece in made if isinstance(piece, Maths) or piece.text)


def paragraph(*pieces: Inline) -> TextBlock:
    return TextBlock(line(*pieces))


def table(columns: Columns, rows: Iterable[Sequence[Inline]], caption: Inline = None) -> TableBlock:
    """Columns with nothing in them are left out."""
    cells = [[*map(line, row)] for row in rows]
    kept = [i for i in range(len(columns)) if any(row[i] for row in cells)]
    headings, widths = [line(columns[i][0]) for i in kept], [columns[i][1] for i in kept]
    return TableBlock(headings, [[row[i] for i in kept] for row in cells], widths, line(caption))


def titled_table(title: str, columns: Columns, rows: Sequence[Sequence[Inline]]) -> list[Block]:
    """A heading and its table, or nothing if there are no rows."""
    return [Heading(title), table(columns, rows)] if rows else []
