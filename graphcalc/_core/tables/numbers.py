"""Numbers in a file: whether 1,234 holds a decimal mark, and whether -9999 is a code."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from graphcalc._core.units.loose import DoubtfulValue

# A number with a unit or nothing after it. A date or a formula is no evidence.
_CELL = re.compile(
    r"(?P<sign>[-+−–]? ?)(?P<digits>[0-9.,]*[0-9](?:[ '’][0-9]{3}(?:[.,][0-9]+)?)*)"
    r"(?P<rest>(?:[eE][-+]?[0-9]+)?(?: ?(?:[^\W\d]|[%°'\"])[^\s:]*)?)"
)
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL = re.compile(r"[0-9 '’]*([.,])[0-9]+")
_GROUPED = {
    ".": re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?"),
    ",": re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?"),
}
_SHAPE = str.maketrans("23456789", "11111111")
_NINES = re.compile(r"[678]?9+|8{3,}|7{3,}")
_INTEGER_ENDS = {
    str(2**bits - short) for bits in (15, 16, 23, 24, 31, 32) for short in (0, 1, 2)
}  # fmt: skip
_ABSURD = 1e15


@dataclass
class DecimalEvidence:
    marks: set[str] = field(default_factory=set)
    """The decimal marks that some number shows beyond doubt."""
    is_grouped: bool = False
    """Some number beyond doubt has its thousands separated."""
    whole_digits: int = 0
    """The most digits before the mark in a number that is beyond doubt."""


def evidence_in(cells: Iterable[str]) -> DecimalEvidence:
    found = DecimalEvidence()
    for shape in {cell.translate(_SHAPE) for cell in cells}:
        match = _CELL.fullmatch(shape)
        if match is None or _EITHER.fullmatch(digits := match["digits"]):
            continue
        if decimal := _DECIMAL.fullmatch(digits):
            found.marks.add(decimal[1])
        elif grouped := [mark for mark, form in _GROUPED.items() if form.fullmatch(digits)]:
            found.marks.update(grouped)
            found.is_grouped = True
        found.whole_digits = max(found.whole_digits, len(re.split("[.,]", digits)[0]))
    return found


@dataclass
class DecimalNotation:
    column: DecimalEvidence
    file: Callable[[], DecimalEvidence]
    delimiter: str
    stated: str | None

    def plain(self, cell: str) -> str:
        """The cell, rewritten if `read_value` alone could not tell its decimal mark."""
        match = _CELL.fullmatch(cell)
        if match is None or not _EITHER.fullmatch(digits := match["digits"]):
            return cell
        sign = digits[-4]
        joint = "." if re.match("[eE][-+]?[0-9]", match["rest"]) else self._joints[sign]
        if joint is None:
            thousands, decimal = digits.replace(sign, ""), digits.replace(sign, ".")
            decimal = decimal.rstrip("0").rstrip(".")
            raise DoubtfulValue(
                f"'{digits}' is ambiguous: it could be {thousands} or {decimal}",
                f"write {thousands} or {digits}0",
            )
        return match["sign"] + digits.replace(sign, joint) + match["rest"]

    @cached_property
    def _joints(self) -> dict[str, str | None]:
        return {sign: self._joint(sign) for sign in ".,"}

    def _joint(self, sign: str) -> str | None:
        """What the sign in 1?234 stands for: '.', nothing, or None if that cannot be told."""
        if sign == "." and not self.delimiter:
            return "."
        if self.stated:
            return "." if sign == self.stated else ""
        marks = self.column.marks or self.file().marks
        # Spreadsheets part cells with semicolons where the comma is the decimal mark.
        custom = "," if self.delimiter == ";" else "."
        if marks == {sign} or (sign == "." and sign in marks):
            return "."
        if not marks:
            among_hundreds = self.column.whole_digits == 3 and self.delimiter == ";"
            return "." if sign in (".", custom) and not among_hundreds else None
        if sign in marks:
            return None
        # Among small numbers, 2.250 is far likelier a slip of the finger than two thousand.
        is_plausible = self.column.whole_digits not in (1, 2) and marks == {custom}
        return "" if is_plausible or self.column.is_grouped else None


def is_code(number: float) -> bool:
    """Whether a number is a code, such as -9999, 7999 or the end of an integer's range."""
    size = abs(number)
    if not 999 <= size < _ABSURD:
        return size >= _ABSURD
    digits = f"{size:.15g}"
    is_nines = (number < 0 or size > 1000) and _NINES.fullmatch(digits.replace(".", ""))
    return bool(is_nines and "9" in digits) or digits in _INTEGER_ENDS


def is_like_code(number: float) -> bool:
    """Whether a number is one such as 99.9, -888, 327.67 or zero: as often a true reading."""
    digits = f"{abs(number):.15g}".replace(".", "")
    is_nines = len(digits) > 1 and _NINES.fullmatch(digits)
    return number in (0, -1, 255) or bool(is_nines) or digits in _INTEGER_ENDS
