"""The sheets that list lines, with a column for each case."""

import re
from collections.abc import Iterator, Mapping, Sequence

from openpyxl.utils import get_column_letter

from graphcalc._core.graph.outline import OutlineStep
from graphcalc._core.units.systems import System
from graphcalc._output.views.ordering import leading_to
from graphcalc._output.workbook.book import Book, CaseLine, Listing, Tab, TabCell
from graphcalc._output.workbook.checks import ERROR, CheckLines
from graphcalc._output.workbook.steps import StepLines
from graphcalc._output.workbook.units import WORDS

PURPOSES: dict[Listing, str] = {
    "Working": "Every step as a live formula, in {units}. Shaded rows are the outline's "
    "quantities, and follow the steps that lead to them. Violet numbers are fixed.",
    "Constants": "The numbers that cases and methods set, such as partial factors. "
    "Each case has its own cell.",
    "Given": "Each value as the working takes it: in {units}, and an error if it is no number or "
    "is outside a method's limits.",
    "Fixed": "What each solve, search and algorithm read. A spreadsheet cannot repeat them, so "
    "their results are fixed, and are out of date once any of this has changed.",
    "Tests": "The tests of the assumptions, and of whether a check or a method applies.",
    "Pieces": "Look-up tables, and the parts of formulas that are too long for one cell.",
    "Marks": "How statuses and flags reach the results. A status or standing is 0 if confirmed, "
    "1 if assumed, 2 if doubtful and 3 if violated or invalid.",
}
_FIRST_ROW, _FIRST_CASE = 4, 4
"""Of the lines, and the column of their first case."""
_OTHER_STEPS = "Other steps, which lead to none of the above"


def order_working(
    steps: StepLines, checks: Mapping[str, CheckLines], outline: Sequence[OutlineStep]
) -> None:
    """Each quantity of the outline comes under its title, after the steps that lead to it."""
    book, seen = steps.book, set[str]()
    lines = book.lines.setdefault("Working", [])
    labels = {steps.nodes.behind(n): label for step in outline for n, label in step.labels.items()}
    rest = OutlineStep(_OTHER_STEPS, dict.fromkeys(steps.working, ""))
    for step in (*outline, rest):
        found: list[CaseLine] = []
        for name in (n for end in step.labels for n in leading_to(end, steps.nodes.before, seen)):
            if name in checks:
                found += checks[name].lines
            elif line := steps.working.get(name):
                found.append(line)
                if name in labels:
                    line.is_key = True
                    line.label = _titled(labels[name], steps.nodes[name].label)
        if found:
            book.line("Working", step.title).style = "section"
            lines += found


def _titled(short: str, label: str) -> str:
    """The outline's words for a step, and its own where they say more."""
    if set(re.findall(r"\w+", short.lower())) <= set(re.findall(r"\w+", label.lower())):
        return label or short
    return f"{short}: {label}" if label else short


def listings(book: Book, system: System) -> Iterator[Tab]:
    for sheet, purpose in PURPOSES.items():
        if sheet != "Working" and not book.lines.get(sheet):
            continue
        lines = book.lines[sheet]
        if sheet == "Constants":  # What a case sets comes first.
            lines = sorted(lines, key=lambda line: not line.words)
        widths = [max(15, min(len(case) + 2, 20)) for case in book.cases]
        page = Tab(sheet, [46, 42, 11, *widths, 15, 70, 60], frozen=f"B{_FIRST_ROW}")
        page.add_text(sheet, "title")
        page.add_text(purpose.format(units=WORDS[system]))
        cases = [TabCell(case, "head") for case in book.cases]
        has_standing = any(line.standing for line in lines)
        standing = TabCell("Standing" * has_standing, "head")
        if sheet == "Working":
            cases[0].ref = book.case_names.ref
        page.add("Quantity", "Name", "Unit", *cases, standing, "Formula", "Reference", style="head")
        for line in lines:
            page.add(*_row(line))
            if sheet == "Working" and not line.is_key and line.style != "section":
                page.grouped.add(len(page.rows))
        yield page


def _row(line: CaseLine) -> Iterator[TabCell]:
    if line.style == "section":
        yield TabCell(line.label, "section")
        yield from (TabCell(None, "section") for _ in range(len(line.cells) + 5))
        return
    is_bold = line.is_key or line.style == "part"
    yield TabCell(line.label, "strong" if is_bold else "text")
    yield TabCell(line.name, "quiet")
    yield TabCell(line.unit)
    style = "key" if line.is_key and line.style == "number" else line.style
    for case, content in enumerate(line.cells):
        shown = "text" if content is None else style
        yield TabCell(content, shown, "" if case else line.ref, case)
    yield TabCell(line.standing)
    yield TabCell(line.words if len(line.words) < 400 else f"{line.words[:400]}…")
    yield TabCell(line.reference, "name")


def count_of_errors(book: Book) -> str:
    """The formula that counts the steps in error."""
    column = get_column_letter(_FIRST_CASE + len(book.cases))
    counts = (
        f'COUNTIF({sheet}!{column}{_FIRST_ROW}:{column}{_FIRST_ROW + len(lines)},"{ERROR}")'
        for sheet, lines in sorted(book.lines.items(), reverse=True)
        if sheet in ("Working", "Given") and lines
    )
    return "+".join(counts) or "0"
