"""A sheet as one Markdown file, with LaTeX maths and its figures inside it."""

import re
from base64 import b64encode
from collections.abc import Iterator
from itertools import groupby

from graphcalc._output.report.content import (
    Beside,
    Block,
    CalcSheet,
    Drawings,
    Heading,
    Line,
    Maths,
    TableBlock,
    TextBlock,
    Words,
    WorkedLine,
    Working,
)
from graphcalc._output.report.maths import Piece, Row

_MARKUP = re.compile(r"[\\`*_{}\[\]<>#|$~&!@]|:(?=\S)|(?<=www)\.|^[-+=]", re.I)
_WRAPS = {"bold": "**{}**", "struck": "~~{}~~", "alarm": "**✗ {}**", "flag": "**⚠ {}**"}
_SIGNS = {
    "−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "<": r"\lt",
    ">": r"\gt", "^": r"\wedge", "Σ": r"\sum",
}  # fmt: skip
_BARS = r"\lvert ", r"\rvert "


def markdown_of(sheet: CalcSheet) -> bytes:
    images: list[str] = []
    facts = (f"- {key}: {_escaped(fact)}".rstrip() for key, fact in sheet.facts.items())
    pieces = [f"# {_escaped(sheet.title)}", "\n".join(facts), _line(sheet.status)]
    pieces += [
        piece for block in (*sheet.first_page, *sheet.blocks) for piece in _block(block, images)
    ]
    # At the end, where they do not get in the way of someone reading the text.
    pieces += [
        f"[figure-{number}]: data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
        for number, svg in enumerate(images, 1)
    ]
    return ("\n\n".join(filter(None, pieces)) + "\n").encode()


def _block(block: Block, images: list[str]) -> Iterator[str]:
    match block:
        case Heading():
            yield f"## {_escaped(block.text)}"
        case TextBlock():
            yield _line(block.line)
        case TableBlock():
            yield _line(block.caption)
            yield _table([[*map(_line, row)] for row in (block.headings, *block.rows)])
        case Working():
            yield f"### {_escaped(block.title)}"
            yield from _working(block, images)
        case Drawings():
            for drawing in block.drawings:
                images.append(drawing.svg)
                yield _line(drawing.caption)
                yield f"![Figure {len(images)}][figure-{len(images)}]"
        case Beside():
            yield from (p for column in block.columns for b in column for p in _block(b, images))


def _table(rows: list[list[str]]) -> str:
    ruled = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(row)} |" for row in ruled)


def _working(section: Working, images: list[str]) -> Iterator[str]:
    headings = ["Line", "Quantity", "Working", *map(_escaped, section.cases), "Unit", "Ref."]
    for is_worked, rows in groupby(section.rows, lambda row: isinstance(row, WorkedLine)):
        lines = []
        for row in rows:
            if isinstance(row, WorkedLine):
                count = len(section.cases)
                results = [*map(_line, row.results or ((),))] * count
                cells = [row.number, _line(row.label), _line(row.working), *results[:count]]
                lines.append([*cells, _escaped(row.unit), _escaped(row.reference)])
            elif isinstance(row, Heading):
                yield f"#### {_escaped(row.text)}"
            else:
                yield from _block(row, images)
        if is_worked:
            yield _table([headings, *lines])


def _line(line: Line) -> str:
    return " ".join(map(_span, line))


def _span(span: Words | Maths) -> str:
    if isinstance(span, Maths):
        return f"${_latex(span.row).strip()}$"
    text = span.text if span.text == "=" else _escaped(span.text)
    return _WRAPS.get(span.style, "{}").format(text)


def _escaped(text: str) -> str:
    text = _MARKUP.sub(lambda match: f"\\{match[0]}", text)
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)


def _latex(row: Row) -> str:
    return "".join(map(_piece, row))


def _piece(piece: Piece) -> str:
    """Its text is a name, a number or a unit, which the grammar has already confined."""
    text, rows = piece.text, [_latex(row) for row in piece.rows]
    match piece.kind:
        case "fraction":
            return rf"\dfrac{{{rows[0]}}}{{{rows[1]}}}"
        case "root":
            return rf"\sqrt{{{rows[0]}}}"
        case "power":
            return f"{{{rows[0]}}}^{{{rows[1]}}}"
        case "subscript":
            return f"{rows[0]}_{{{rows[1]}}}"
        case "group":
            left, right = _BARS if text == "||" else (text[0], text[1])
            return rf"\left{left}{rows[0]}\right{right}"
        case "operator" if text.isalpha():
            return rf"\text{{ {text} }}"
        case "operator" | "times" | "sign":
            return f" {_SIGNS.get(text, text)} "
        case "word" | "unit":
            space = " " * (piece.kind == "unit" and text != "°")
            text = re.sub("[_%]", r"\\\g<0>", text).replace("^", r"\textasciicircum ")
            return rf"\text{{{space}{text}}}"
    return text
