"""The cells of a workbook, whose formulas name each other before their addresses are known."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import Literal

from openpyxl.utils import get_column_letter

Listing = Literal["Working", "Constants", "Given", "Fixed", "Tests", "Pieces", "Marks"]
"""The sheets that list lines, with a column for each case."""
NOT_USED, NO_VALUE = "not used", "no value"

# Excel allows 8192 characters and 255 arguments. A formula may hold a few of these.
LONGEST, _MOST_ARGUMENTS, _LONGEST_ADDRESS = 1800, 200, 18
_REFERENCE = re.compile(r"\{(\d+)(?:@(\d+|\*)|~(\d+))?\}")


class Live(str):
    """A formula without its `=`. Any other string is text, whatever it starts with."""


Content = str | float | bool | None


@dataclass(eq=False)
class TabCell:
    """One cell. In a formula, its `ref` stands for its address."""

    content: Content = None
    style: str = "text"
    ref: str = ""
    case: int = 0
    """The case whose column its formula reads from each line."""
    choices: Sequence[str] = ()
    link: str = ""
    """The `ref` that a click goes to."""
    span: int = 1


@dataclass(eq=False)
class CaseLine:
    """A row with a cell for each case. In a formula, its `ref` stands for the same case's cell."""

    ref: str
    label: str
    name: str
    unit: str
    words: str
    """Its formula as the method writes it."""
    style: str
    cells: list[Content]
    reference: str = ""
    standing: Content = None
    is_key: bool = False
    """It is in the outline."""

    def at(self, case: int) -> str:
        return in_case(self.ref, case)

    @property
    def across(self) -> str:
        """The range of all its cases."""
        return f"{self.ref[:-1]}@*}}"


@dataclass
class Tab:
    name: str
    widths: Sequence[float]
    rows: list[list[TabCell]] = field(default_factory=list)
    frozen: str = ""
    grouped: set[int] = field(default_factory=set)
    """The numbers of the rows that fold away."""

    def add(self, *entries: TabCell | Content, style: str = "text") -> None:
        self.rows.append([e if isinstance(e, TabCell) else TabCell(e, style) for e in entries])

    def add_text(self, content: Content, style: str = "note") -> None:
        """A row of text across the page."""
        self.add(TabCell(content, style, span=len(self.widths)))


def in_case(formula: str, case: int) -> str:
    """The formula, reading that case's cells wherever it stands."""
    return re.sub(r"\{(\d+)\}", rf"{{\1@{case}}}", formula)


def range_of(cells: Sequence[TabCell | CaseLine]) -> str:
    """From the first down to the last."""
    return f"{cells[0].ref[:-1]}~{cells[-1].ref[1:]}"


def length(formula: str) -> int:
    """At most this long, once its addresses are filled in."""
    return len(formula) + _LONGEST_ADDRESS * formula.count("{")


class Book:
    def __init__(self, cases: Sequence[str]) -> None:
        self.cases = cases
        self.lines: dict[Listing, list[CaseLine]] = {}
        self.pages: list[Tab] = []
        self._numbers = count()
        self._marks: dict[tuple[str, ...], CaseLine] = {}

    @cached_property
    def case_names(self) -> CaseLine:
        """The headings of the working's columns."""
        return self.line(None, "Cases")

    def new_ref(self) -> str:
        return f"{{{next(self._numbers)}}}"

    def input(self, content: Content, choices: Sequence[str] = ()) -> TabCell:
        """A new cell for the reader to type in."""
        return TabCell(content, "input", self.new_ref(), choices=choices)

    def line(
        self,
        sheet: Listing | None,
        label: str,
        name: str = "",
        unit: str = "",
        words: str = "",
        style: str = "number",
    ) -> CaseLine:
        """A new line, at the foot of the sheet if one is named."""
        line = CaseLine(self.new_ref(), label, name, unit, words, style, [None] * len(self.cases))
        if sheet:
            self.lines.setdefault(sheet, []).append(line)
        return line

    def fill(self, line: CaseLine, formulas: str | Iterable[str]) -> CaseLine:
        """With one formula for every case, or one for each."""
        each = [formulas] * len(self.cases) if isinstance(formulas, str) else formulas
        line.cells = [Live(formula) for formula in each]
        return line

    def mark(self, label: str, formulas: str | Iterable[str], name: str = "") -> CaseLine:
        """A line of bookkeeping. The same formulas give the same line."""
        key = (formulas,) if isinstance(formulas, str) else tuple(formulas)
        if key not in self._marks:
            line = self._marks[key] = self.line("Marks", label, name, style="plain")
            self.fill(line, key if len(key) > 1 else key[0])
        return self._marks[key]

    def greatest(self, terms: Iterable[str]) -> str:
        """The greatest of any number of marks, none of which is negative."""
        kept = [term for term in dict.fromkeys(terms) if term != "0"]
        while len(groups := in_groups(kept)) > 1:
            kept = [self.mark("The greatest of some", f"MAX({','.join(g)})").ref for g in groups]
        return f"MAX({','.join(kept)})" if len(kept) > 1 else kept[0] if kept else "0"

    def worst(self, formulas: Sequence[str]) -> str:
        """The greatest mark in any case, given the formula of each."""
        return self.greatest(in_case(formula, case) for case, formula in enumerate(formulas))


def in_groups(terms: Sequence[str]) -> list[list[str]]:
    """Runs of terms, each few and short enough for one call."""
    groups: list[list[str]] = [[]]
    size = 0
    for term in terms:
        size += length(term)
        if len(groups[-1]) >= _MOST_ARGUMENTS or (size > LONGEST and len(groups[-1]) > 1):
            groups.append([])
            size = length(term)
        groups[-1].append(term)
    return groups


class Addresses:
    """Where each `ref` has come to lie. That of a line is on the cell of its first case."""

    def __init__(self, book: Book) -> None:
        self._cases = len(book.cases)
        self._places = {
            entry.ref[1:-1]: (page.name, row, column)
            for page in book.pages
            for row, entries in enumerate(page.rows, 1)
            for column, entry in enumerate(entries, 1)
            if entry.ref
        }
        lines = chain([book.case_names], *book.lines.values())
        self._lines = {line.ref[1:-1] for line in lines}

    def filled(self, formula: str, sheet: str, case: int) -> str:
        def address(match: re.Match[str]) -> str:
            number, which, last = match.groups()
            home, row, column = self._places[number]
            start = "" if home == sheet else f"{home}!"
            if number not in self._lines:
                letter = get_column_letter(column)
                end = f":${letter}${self._places[last][1]}" if last else ""
                return f"{start}${letter}${row}{end}"
            if which == "*":
                first, final = (get_column_letter(column + n) for n in (0, self._cases - 1))
                return f"{start}{first}{row}:{final}{row}"
            letter = get_column_letter(column + (int(which) if which else case))
            return f"{start}{letter}{row}" + (f":{letter}{self._places[last][1]}" if last else "")

        return _REFERENCE.sub(address, formula)
