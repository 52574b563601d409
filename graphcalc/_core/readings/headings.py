"""Headings: which row is the header, which heading has a name, and what a heading is for."""

import re
from collections.abc import Callable
from typing import NamedTuple

from graphcalc._core.readings.spellings import is_date, is_measure, is_number, number_in
from graphcalc._core.readings.unit_words import is_plain, known_unit, unit_in_label
from graphcalc._core.tables.grid import Record
from graphcalc._core.tables.table import (
    NO_VALUE,
    holds_units,
    is_comment,
    repeats,
    split_heading,
    uncommented,
)

TIME_WORD = re.compile(
    r"(?<![a-z])(?:date|time|day|when|datum|zeit|uhrzeit|fecha|hora|heure|tijd|epoch|yyyy)"
    r"|^(?:ts|data|dato|tid|ora|czas)$",
    re.IGNORECASE,
)
_FORMAT = re.compile(r"[0-9]*[sdn]")
_FLAGS = re.compile(
    r"qual|kwal|kval|calidad|güte|flag|statu|\bq[acf]?\b|qcode|valid|grade|approv|error|fehler"
    r"|fault|diag|\bcd$",
    re.IGNORECASE,
)
_REMARKS = re.compile(
    r"remar|comment|coment|\bnot[ae]|observ(?:er|ations?|a[cç]\w+)$|beobachter|bemerk|anmerk"
    r"|opmerk|kommentar|uwagi|\bby\b|initial",
    re.IGNORECASE,
)
_PERSON = re.compile(r"observer|beobachter|\bby\b|initial", re.IGNORECASE)
_CIRCUMSTANCES = re.compile(
    r"operat|reader|ableser|surveyor|technici|engineer|weather|wetter|météo|\bweer\b|\brain|tide"
    r"|stage|phase|\bfase|shift|activity|event|pump",
    re.IGNORECASE,
)


class DataColumns(NamedTuple):
    """What a header has to fit."""

    date: int
    numbers: list[int]

    @classmethod
    def of(cls, cells: list[str], date: int) -> "DataColumns":
        """Those of a row of data. If it has no numbers, any other column may come to hold them."""
        others = [index for index in range(max(len(cells), 2)) if index != date]
        numbers = [index for index in others if index < len(cells) and is_measure(cells[index])]
        return cls(date, numbers or others)


def first_header(rows: list[Record], shape: DataColumns, allows_numbers: bool) -> Record | None:
    """The lowest row that names the most columns, and is neither a row of units nor a comment."""

    def fit(row: Record) -> tuple[int, ...]:
        plain, is_remark = uncommented(row), is_comment(row.cells)
        over_dates = plain.cell(shape.date)
        named = sum(bool(plain.cell(index)) for index in shape.numbers)
        is_words = not any(map(is_number, plain.cells))
        is_heading = is_words or (allows_numbers and not re.match("[0-9]|$", over_dates))
        is_short = len(plain.cells) <= (max(shape.numbers) if is_remark else 1)
        if not (named and is_heading) or is_short or is_date(over_dates):
            return ()
        is_main = not (is_remark or _is_under_header(row, shape))
        return named, is_words or bool(TIME_WORD.search(over_dates)), is_main, -is_remark, row.line

    best = max(rows, key=fit, default=None)
    return uncommented(best) if best and fit(best) else None


def later_header(
    rows: list[Record], shape: DataColumns | None, last: Record, date: int
) -> Record | None:
    """One that has names of the header before it, or else a word over each column.

    With no `shape`, no dates follow. It then heads a summary, unless it names the dates too.
    """
    for row in map(uncommented, reversed(rows)):
        is_for_data = shape or last.cell(date) in filter(None, row.cells)
        if is_for_data and repeats(last.cells, row.cells):
            return row
    if shape is None:
        return None
    words = [
        row
        for row in rows
        if all(row.cell(index).lower() not in NO_VALUE for index in (shape.date, *shape.numbers))
        and not (is_comment(row.cells) or row.cell(shape.date)[0].isdigit())
        and not _is_remark(row, shape)
    ]
    return first_header(words, shape, allows_numbers=False)


def is_label_row(row: Record, shape: DataColumns) -> bool:
    """Whether a row just below a header gives units, formats or statistics."""
    is_lone_title = len(row.cells) == 1 and not (0 in shape.numbers and known_unit(row.cells[0]))
    has_data = any(is_date(cell) or (is_number(cell) and cell != "1") for cell in row.cells)
    is_blank = all(cell.lower() in NO_VALUE for cell in row.cells)
    if is_comment(row.cells) or is_lone_title or has_data or is_blank:
        return False
    return _is_under_header(row, shape)


def gives_formats(row: Record) -> bool:
    """Whether a row gives widths and types, as in a USGS file: 5s, 20d, 14n."""
    return all(map(_FORMAT.fullmatch, row.cells))


def _is_remark(row: Record, shape: DataColumns) -> bool:
    """Whether a row is a phrase among the dates with no unit, as 'Logger replaced,see notes' is."""
    over_dates = row.cell(shape.date)
    has_unit = any(unit_in_label(row.cell(index), None) for index in shape.numbers)
    is_phrase = " " in over_dates and not TIME_WORD.search(over_dates)
    return is_phrase and len(row.cells) == 2 and not has_unit


def _is_under_header(row: Record, shape: DataColumns) -> bool:
    over_dates = row.cell(shape.date)
    is_ags = row.cells[0] in ("UNIT", "TYPE")
    if holds_units(row.cells) or gives_formats(row) or is_ags or not over_dates:
        return True
    cells = [row.cell(index).strip("()[]") for index in shape.numbers]
    has_unit = any(is_plain(cell) and not cell.isupper() and known_unit(cell) for cell in cells)
    return has_unit and not TIME_WORD.search(over_dates)


def matching(headings: list[str], wanted: str) -> list[int]:
    """The headings that match to the letter; else but for case and spaces; else but for a unit."""

    def loose(text: str) -> str:
        return re.sub(r"[\s_]", "", text).casefold()

    number = number_in(wanted)
    ways: tuple[Callable[[str], bool], ...] = (
        lambda heading: heading == wanted,
        lambda heading: loose(heading) == loose(wanted),
        lambda heading: loose(split_heading(heading)[0]) == loose(wanted),
        lambda heading: loose(_without_unit(heading)) == loose(wanted),
        lambda heading: number is not None and number_in(heading) == number,
    )
    found = (
        [i for i, heading in enumerate(headings) if heading and fits(heading)] for fits in ways
    )
    return next(filter(None, found), [])


def is_for_flags(heading: str) -> bool:
    return bool(_FLAGS.search(heading.replace("_", " ")))


def is_for_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(heading.replace("_", " ")))


def is_for_notes(heading: str) -> bool:
    """A usual heading for remarks, initials, weather or stages, which change for other reasons."""
    return is_for_remarks(heading) or bool(_CIRCUMSTANCES.search(heading.replace("_", " ")))


def is_for_circumstances(heading: str) -> bool:
    """A usual heading for who took a reading, or in what weather or stage."""
    return bool(_CIRCUMSTANCES.search(heading) or _PERSON.search(heading.replace("_", " ")))


def _without_unit(heading: str) -> str:
    match = re.fullmatch(r"(.+?)(?:, .*| / .*|(?: in |[_ /])([^\s_]{2,12}|m))", heading[:300])
    return match[1] if match and (not match[2] or known_unit(match[2])) else heading
