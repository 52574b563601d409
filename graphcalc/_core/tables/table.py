"""A header and the rows below it, whatever file they came from."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from graphcalc._core.errors import Refusal
from graphcalc._core.tables.grid import Grid, Indices, Record, spread
from graphcalc._core.tables.numbers import DecimalEvidence, DecimalNotation, evidence_in, is_code
from graphcalc._core.tables.workbook import UNREADABLE
from graphcalc._core.units.loose import loose_unit

NO_VALUE = frozenset(
    ("", "nan", "-nan", "na", "n/a", "#n/a", "n.a.", "null", "none", "-", "--", "---", "–", "—")
)
"""In lower case: what loggers and people write where there is no value."""

_BRACKETED = re.compile(
    r"(?P<name>.*?) ?(?:\((?P<round>(?:[^()]|\([^()]*\))*)\)|\[(?P<square>[^][]*)\])"
)
_OPENS_UNITS = re.compile(r"|-|units?:?|ts|utc|gmt|[(\[].*|[dmyhs]{2,4}[-/.:][-dmyhs/.: ]+", re.I)
_NUMBER = re.compile(r"[-+−]?(?P<whole>[0-9]*)(?P<fraction>[.,][0-9]*)?(?P<rest>.*)")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")
_LONGEST_HEADING = 300
_ROWS_COMPARED = 20


@dataclass(eq=False)
class FileTable:
    name: str
    grid: Grid
    header: Record
    """With no cells, if there is none."""
    body: Indices
    """Its rows in the grid: neither comments nor headings."""
    below: list[Record] = field(default_factory=list)
    """Further rows of headings. The first gives the units."""
    above: list[Record] = field(default_factory=list)
    """The title rows."""
    _notations: dict[int, DecimalNotation] = field(default_factory=dict, init=False)

    @cached_property
    def rows(self) -> list[Record]:
        """The rows of a small table. A large one is read by its columns."""
        return [self.grid.record(row) for row in self.body.tolist()]

    @property
    def widths(self) -> Indices:
        """How many cells each row has."""
        return self.grid.widths[self.body]

    def record(self, place: int) -> Record:
        return self.grid.record(int(self.body[place]))

    @property
    def is_open_ended(self) -> bool:
        """The file stops in the last cell of this table's last row, with no end of line."""
        return self.grid.is_open_ended and len(self.grid) - 1 in self.body[-1:]

    def heading(self, index: int) -> tuple[str, str]:
        """A column's name, and its unit as written or ''."""
        name, unit = split_heading(self.header.cell(index))
        if self.below and (below := self.below[0].cell(index)) not in ("", "-", "–"):
            inner_name, inner = split_heading(below)
            unit = below if inner_name else inner
        return name, "" if unit in ("-", "–") else unit

    def column(self, index: int) -> Iterator[str]:
        return self.grid.cells(index, self.body)

    def value(self, row: Record, index: int) -> str:
        """A cell as text for `read_value`, without the heading's unit; '' for a blank or NAN.

        Raises Refusal for a cell that cannot be read for certain, such as 1,500 or -9999.
        """
        cell = row.cell(index)
        if cell in UNREADABLE:
            raise Refusal(*UNREADABLE[cell])
        if index not in self._notations:
            self._notations[index] = self.notation(self.column(index))
        text = "" if cell.lower() in NO_VALUE else self._notations[index].plain(cell)
        # An engineer types 9999 for something very large, and 1e20 for something rigid.
        number = float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else 0.0
        if is_code(number) and (number < 0 or 2**31 - 2 <= number <= 2**32 or number > 1e36):
            raise Refusal(f"{cell} is a code for no value", "give the value, with its unit")
        return text

    def with_unit(self, text: str, index: int) -> str:
        """A bare number takes the unit in its column's heading."""
        is_bare = re.fullmatch(r"[-+−0-9.,eE /]*[0-9.]", text)
        return f"{text} {self.heading(index)[1]}".strip() if is_bare else text

    def notation(self, cells: Iterable[str], decimal: str | None = None) -> DecimalNotation:
        """How a column writes its numbers. `decimal` is the mark, where the user has stated it."""
        return DecimalNotation(
            evidence_in(cells), lambda: self._evidence, self.grid.delimiter, decimal
        )

    def may_be_cut_short(self, index: int) -> bool:
        """Whether the file stops in this column, in a cell that looks half written."""
        if not (self.is_open_ended and index == self.grid.widths[-1] - 1):
            return False
        *above, last = map(self.grid.record, self.body[-_ROWS_COMPARED:].tolist())
        earlier = [row for row in above if re.search("[0-9]", row.cell(index))]
        is_logged = self.grid.record(0).cells[0] == "TOA5"  # A logger ends every line.
        if is_logged or (earlier and all(len(row.cells) > index + 1 for row in earlier)):
            return True
        return _is_shorter(last.cells[index], [row.cells[index] for row in earlier])

    @cached_property
    def _evidence(self) -> DecimalEvidence:
        rows = spread(self.body, 5000)
        columns = range(self.grid.widths[rows].max(initial=0))
        return evidence_in(cell for index in columns for cell in self.grid.cells(index, rows))


def is_comment(cells: list[str], has_labels: bool = False) -> bool:
    """A lone # heads a column of row numbers, and #N/A is a spreadsheet's error."""
    is_label = cells[0] == "#" or (has_labels and cells[0][1:2] != " ")
    return bool(_COMMENT.match(cells[0])) and not (is_label and cells[1:])


def uncommented(row: Record) -> Record:
    if not is_comment(row.cells):
        return row
    return Record(row.line, [row.cells[0].lstrip("# "), *row.cells[1:]])


def repeats(header: list[str], cells: list[str]) -> bool:
    """Whether a row has two of a header's names, in any order and units, or its only one."""
    names, others = (
        {split_heading(cell)[0].casefold() for cell in row} - {""} for row in (header, cells)
    )
    numbers = [sum(bool(_PLAIN.fullmatch(cell)) for cell in row) for row in (header, cells)]
    is_shared = len(names & others) >= max(min(len(names), 2), 1)
    return is_shared and (numbers[0] > 0 or numbers[1] == 0)


def split_heading(text: str) -> tuple[str, str]:
    """'H (m)' and 'H [m]' give ('H', 'm')."""
    match = _BRACKETED.fullmatch(text) if len(text) <= _LONGEST_HEADING else None
    if match is None:
        return text, ""
    return match["name"], (match["round"] or match["square"] or "").strip()


def holds_units(cells: list[str]) -> bool:
    """Whether the row just below a header gives its units."""
    if any(re.match(r"[-+−.,]?[0-9](?!/[a-z])", cell) or len(cell) > 24 for cell in cells):
        return False
    if all(cell.lower() in NO_VALUE for cell in cells):
        return False
    return bool(_OPENS_UNITS.fullmatch(cells[0])) or all(map(_is_unit, cells))


def _is_unit(text: str) -> bool:
    try:
        loose_unit("" if text == "-" else text.strip("()[]"))
    except Refusal:
        return False
    return True


def _is_shorter(last: str, earlier: list[str]) -> bool:
    """Whether it stops sooner than the numbers above it all do."""
    if re.search(r"(?:^[-+−]|[0-9][.,]|[0-9][eE][-+]?)$", last):
        return True
    cut, *above = (m for text in (last, *earlier) if (m := _NUMBER.match(text)))
    if not above:
        return False
    if cut["rest"] != above[-1]["rest"] and all(len(cut["rest"]) < len(m["rest"]) for m in above):
        return True
    if not (cut["fraction"] or cut["rest"]) and len(cut["whole"]) < len(above[-1]["whole"]):
        return True
    places = min(len(m["fraction"] or "") for m in above)
    return not cut["rest"] and len(cut["fraction"] or "") < places
