"""The cells of a column of readings, as numbers in SI."""

import math
import re
from enum import IntEnum

from graphcalc._core.errors import Refusal
from graphcalc._core.readings.gauge import NeedsSetting
from graphcalc._core.readings.unit_words import known_unit, split_measure
from graphcalc._core.tables.codes import is_code, is_like_code
from graphcalc._core.tables.decimals import DecimalNotation
from graphcalc._core.tables.table import NO_VALUE
from graphcalc._core.tables.workbook import UNCOMPUTED
from graphcalc._core.units.loose import DoubtfulValue
from graphcalc._core.units.unit import Unit
from graphcalc._core.units.value import read_value

_PLAIN = re.compile(r"([-+]?[0-9]{1,15})(?:([.,])([0-9]{1,17}))?")
_LARGEST_LISTED = 1e9


class Kind(IntEnum):
    """What a cell holds. The first three are numbers."""

    NUMBER = 0
    LIKE_CODE = 1
    CODE = 2
    BLANK = 3
    DASH = 4
    """Or another mark that a person makes for no reading."""
    NAN = 5
    """A logger tried to read, and failed."""
    LISTED = 6
    """It is in `no_data`."""
    JUNK = 7
    UNCOMPUTED = 8
    MERGED = 9
    BARE = 10
    """It is blank, in a row that ends at its date: one that was made ready, and not read."""
    REMARK = 11
    """It is blank, but its row says something else."""


EMPTY = (Kind.BLANK, Kind.DASH, Kind.LISTED, Kind.BARE)
"""No reading, and no fault."""


class CellReader:
    """The reader of a column's cells. `ending` is a word after the numbers, to be ignored."""

    def __init__(self, notation: DecimalNotation, no_data: list[str] | None, ending: str) -> None:
        self._notation, self._ending = notation, ending
        self._has_list = no_data is not None
        self._words = {code.lower() for code in no_data or ()}
        self._codes = {float(c.replace(",", ".")) for c in no_data or () if _PLAIN.fullmatch(c)}

    def __call__(self, cell: str, bare: Unit | None, column: Unit) -> tuple[float, Kind]:
        """A cell in SI, or NaN, and its kind. `bare` is the unit of a bare number, if clear."""
        if (word := cell.lower()) in self._words:
            return math.nan, Kind.LISTED
        if word in NO_VALUE:
            return math.nan, Kind.NAN if "nan" in word else Kind.DASH if word else Kind.BLANK
        try:
            number, si = self._number(cell.removesuffix(self._ending).strip(), bare, column)
        except NeedsSetting:
            raise
        except Refusal:
            return math.nan, Kind.UNCOMPUTED if cell == UNCOMPUTED else Kind.JUNK
        if number in self._codes:
            return math.nan, Kind.LISTED
        if self._has_list and abs(number) < _LARGEST_LISTED:
            return si, Kind.NUMBER
        if is_code(number):
            return si, Kind.CODE
        return si, Kind.LIKE_CODE if is_like_code(number) else Kind.NUMBER

    def _number(self, cell: str, unit: Unit | None, column: Unit) -> tuple[float, float]:
        """A cell's number as written, and in SI."""
        no_reading = Refusal("it is no reading", "")
        if not _PLAIN.fullmatch(cell):
            digits, ending = split_measure(cell)
            if ending and (own := known_unit(ending, column)):
                cell, unit = digits, own
        try:
            text = self._notation.plain(cell)
        except DoubtfulValue as doubt:
            raise NeedsSetting(doubt.cause, 'add decimal = "comma" or decimal = "point"') from None
        if (match := _PLAIN.fullmatch(text)) and unit and unit.dimension is column.dimension:
            # Whole numbers divide exactly, so 2400 mm is the very float of a trigger of 2.4 m.
            places = match[3] or ""
            whole, scale = int(match[1] + places), 10 ** len(places)
            return whole / scale, unit.to_si(whole, scale)
        value = read_value(text, spaced_unit=True)
        if not value.unit.text:
            if unit is None:
                raise no_reading
            value = read_value(f"{text} {unit.text}", spaced_unit=True)
        is_date = re.fullmatch(r"[0-9]+/[0-9]+", text)
        if value.unit.dimension is not column.dimension or type(value.si) is bool or is_date:
            raise no_reading
        return value.unit.from_si(value.si), value.si
