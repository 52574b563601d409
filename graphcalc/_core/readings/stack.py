"""The tables of a file that hold one column of readings, read as one."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from graphcalc._core.errors import Refusal, suggest
from graphcalc._core.readings.headings import matching
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import is_measure, number_in
from graphcalc._core.tables.grid import Coded, Indices, Mask, Record, spread
from graphcalc._core.tables.table import NO_VALUE, FileTable, split_heading

_SAMPLE = 50
_FEW = 1000
_MOST_NAMES = 50_000


@dataclass(eq=False)
class DatedTable(FileTable):
    date_column: int = 0
    number_columns: list[int] = field(default_factory=list)
    """Those that hold a number in some dated row."""
    remarks: list[Record] = field(default_factory=list)
    """The rows of words among and below the data."""
    breaks: list[int] = field(default_factory=list)
    """The lines at which the data resume after a header, a remark or a blank line."""
    is_turned: bool = False
    """Its dates ran across the top of the file."""


class Stack:
    """Tables read as one. Columns are numbered as in the last, and found in others by heading."""

    def __init__(self, tables: Sequence[DatedTable], maps: Sequence[Sequence[int]]) -> None:
        self.tables, self.maps = tables, maps
        self.last = tables[-1]
        self.columns = range(len(maps[-1]))
        self.headings = [self.last.header.cell(index) for index in self.columns]
        self._samples: dict[int, list[str]] = {}
        self._coded: dict[int, Coded] = {}

    @classmethod
    def of(cls, *found: tuple[DatedTable, int]) -> "Stack":
        """Each table comes with its column of readings, or with -1 if that is not yet known."""
        last, index = found[-1]
        sample = last.grid.widths[spread(last.body, _SAMPLE)]
        width = max(len(last.header.cells), int(np.median(sample)) if len(sample) else 0, index + 1)
        maps = []
        for table, own in found:
            pairs = {last.date_column: table.date_column, index: own}
            maps.append([pairs.get(i, _same_column(last, i, table)) for i in range(width)])
        return cls([table for table, _ in found], maps)

    def __len__(self) -> int:
        return sum(len(table.body) for table in self.tables)

    @cached_property
    def lines(self) -> Indices:
        return np.concatenate([table.grid.lines[table.body] for table in self.tables])

    def parts(self, index: int) -> Iterator[tuple[DatedTable, int, slice]]:
        """Each table, with its own number for a column and its share of the rows."""
        start = 0
        for table, columns in zip(self.tables, self.maps, strict=True):
            yield table, columns[index], slice(start, start := start + len(table.body))

    def cells(self, index: int) -> Iterator[str]:
        return chain.from_iterable(table.column(own) for table, own, _ in self.parts(index))

    def outermost(self, among: Mask) -> Iterator[tuple[int, DatedTable, Record]]:
        """Of some rows, the first and last few in each table, with their places in the stack."""
        for table, _, share in self.parts(0):
            places = np.flatnonzero(among[share])
            for place in np.union1d(places[:_SAMPLE], places[-_SAMPLE:]):
                yield share.start + place, table, table.record(place)

    def coded(self, index: int) -> Coded:
        found = self._coded.get(index) or Coded.of(self.cells(index))
        if len(found.texts) < _FEW:
            self._coded[index] = found
        return found

    def recurs(self, index: int) -> bool:
        """Whether a column has few enough texts to be names or flags. Cheap if it has not."""
        seen: set[str] = set()
        cells = self.cells(index)
        while len(seen) < _MOST_NAMES and (some := list(islice(cells, _MOST_NAMES))):
            seen.update(some)
        return len(seen) < _MOST_NAMES

    def sample(self, index: int) -> list[str]:
        """Some of a column's cells that hold a value. A half-written last row is left out."""
        if index not in self._samples:
            cells: list[str] = []
            for table, own, _ in self.parts(index):
                rows = table.body[: -1 if table.is_open_ended and len(self) > 1 else None]
                cells += table.grid.cells(own, np.union1d(rows[:5], spread(rows, _SAMPLE)))
            self._samples[index] = [cell for cell in cells if cell.lower() not in NO_VALUE]
        return self._samples[index]

    def mostly(self, index: int, fits: Callable[[str], object]) -> bool:
        """Whether at least half of the cells that have a digit fit."""
        cells = [cell for cell in self.sample(index) if re.search("[0-9]", cell)]
        return bool(cells) and 2 * sum(bool(fits(cell)) for cell in cells) >= len(cells)

    def holds_numbers(self, index: int) -> bool:
        cells = self.sample(index)
        return 2 * sum(map(is_measure, cells)) > len(cells)

    def find(self, wanted: str, key: str) -> int:
        """The column that the setting `key` means, by its heading or its number."""
        headings = self.headings
        found = matching(headings, wanted)
        # Where the headings are themselves numbers, a number that is missing is a missing column.
        is_place = (
            wanted.isascii() and wanted.isdigit() and all(number_in(h) is None for h in headings)
        )
        if not found and is_place and 0 < int(wanted[:9]) <= len(headings):
            return int(wanted) - 1
        if not found:
            listed = f"set {key} to one of {self.listed(self.columns)}"
            raise Refusal(f"there is no column '{wanted}'", suggest(wanted, headings, listed))
        if len(found) > 1:
            fix = f"give the whole heading as {key}, or the column's number"
            raise NeedsSetting(f"{self.listed(found)} each fit '{wanted}'", fix)
        return found[0]

    def named(self, index: int) -> str:
        """A column's name, for a message."""
        return f"'{self.headings[index][:40]}'" if self.headings[index] else f"column {index + 1}"

    def key(self, index: int) -> str:
        """A column's name or number, for a setting."""
        is_own = self.headings[index] and self.headings.count(self.headings[index]) == 1
        return f'"{self.headings[index][:80]}"' if is_own else str(index + 1)

    def listed(self, columns: Sequence[int]) -> str:
        return ", ".join(map(self.named, columns[:20]))

    def only(self, kept: Mask) -> "Stack":
        if kept.all():
            return self
        tables = [replace(table, body=table.body[kept[rows]]) for table, _, rows in self.parts(0)]
        return Stack(tables, self.maps)


def _same_column(last: DatedTable, index: int, table: DatedTable) -> int:
    """Where a table has a column of the last one; -1 if it has not."""
    if table.header.cells == last.header.cells or not (table.header.cells and last.header.cells):
        return index
    ours, theirs = (
        [split_heading(cell)[0].casefold() for cell in each.header.cells] for each in (last, table)
    )
    name = ours[index] if index < len(ours) else ""
    if name and name in theirs:
        return theirs.index(name)
    is_renamed = len(ours) == len(theirs) > index and theirs[index] not in ours
    return index if is_renamed else -1
