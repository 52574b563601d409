"""Work out the workbook's own formulas, so that a viewer that does not still shows values.

It knows only the functions that the workbook uses.
"""

import ast
import math
import re
from collections.abc import Callable, Mapping
from itertools import chain, product
from operator import add, eq, ge, gt, le, lt, mod, mul, ne, not_, sub, truediv
from typing import Any

from openpyxl.utils import column_index_from_string

from graphcalc._output.workbook.book import Content, Live

Address = tuple[str, int, int]
"""Sheet, row and column."""

_PIECE = re.compile(
    r'"[^"]*"|<>|<=|>=|[=^&]|TRUE|FALSE|(?<![\w.])(?:(?P<sheet>\w+)!)?\$?(?P<left>[A-Z]{1,3})\$?(?P<top>\d+)'
    r"(?::\$?(?P<right>[A-Z]+)\$?(?P<bottom>\d+))?(?![\w(])"
)
_IN_PYTHON = {"=": "==", "<>": "!=", "^": "**", "&": "|", "TRUE": "True", "FALSE": "False"}


class CellError(Exception):
    """A spreadsheet's error, such as #N/A: held in a cell, and raised in any that reads it."""


def _number(value: Any) -> Any:
    if isinstance(value, str):
        raise CellError("#VALUE!")
    return value or 0


def _numbers(values: tuple[Any, ...]) -> list[float]:
    """Text is passed over, as in a spreadsheet."""
    flat = (item for value in values for item in (value if type(value) is list else [value]))
    return [item for item in map(_checked, flat) if type(item) in (int, float)]


def _checked(value: Any) -> Any:
    if type(value) is CellError:
        raise CellError(*value.args)
    return value


def _order(value: Any) -> tuple[int, Any]:
    """Numbers come before text, and text before truths."""
    if isinstance(value, str):
        return 1, value.lower()
    return 2 if isinstance(value, bool) else 0, value or 0


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def _match(wanted: float, values: list[Any], kind: float) -> int:
    if kind == 0:
        return values.index(wanted) + 1
    return sum(kind * value <= kind * wanted for value in values)


_COMPARISONS = {"Eq": eq, "NotEq": ne, "Lt": lt, "LtE": le, "Gt": gt, "GtE": ge}
_FROM_MATH = "sin cos tan asin acos atan sinh cosh tanh exp log10 sqrt radians degrees"
_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **{"Add": add, "Sub": sub, "Mult": mul, "Div": truediv, "Pow": math.pow},
    **{name.upper(): getattr(math, name) for name in _FROM_MATH.split()},
    "LN": math.log,
    "ABS": abs,
    "INT": math.floor,
    "MOD": mod,
    "ROUND": lambda number, places: round(number, int(places)),
    "ATAN2": lambda x, y: math.atan2(y, x),
    "NOT": not_,
    "AND": lambda *values: all(values),
    "OR": lambda *values: any(values),
    "PI": lambda: math.pi,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "BitOr": lambda left, right: _text(left) + _text(right),
    "MIN": lambda *values: min(_numbers(values), default=0),
    "MAX": lambda *values: max(_numbers(values), default=0),
    "SUM": lambda *values: sum(_numbers(values)),
    "MEDIAN": lambda *three: sorted(map(_number, three))[1],
    "COUNT": lambda values: sum(type(value) in (int, float) for value in values),
    "COUNTIF": lambda values, word: values.count(word),
    "INDEX": lambda values, place: _checked(values[int(_number(place)) - 1]),
    "MATCH": _match,
    "TRIM": lambda value: _text(value or "").strip(),
    "NA": lambda: _checked(CellError("#N/A")),
}
_KINDS: dict[str, tuple[type, ...]] = {
    "ISERROR": (CellError,),
    "ISNUMBER": (int, float),
    "ISTEXT": (str,),
    "ISBLANK": (type(None),),
}


class _Cell:
    """A formula, parsed as Python.

    The two rank a minus and a power differently, but the workbook brackets those.
    """

    def __init__(self, formula: str, sheet: str, values: Mapping[Address, Any]) -> None:
        self._sheet, self._values = sheet, values
        self.ranges: dict[str, list[Address]] = {}
        """The cells that it reads, by the name that stands for them."""
        self.tree = ast.parse(_PIECE.sub(self._in_python, formula), mode="eval").body

    def _in_python(self, piece: re.Match[str]) -> str:
        if not piece["left"]:
            return f"r{piece[0]}" if piece[0][0] == '"' else _IN_PYTHON.get(piece[0], piece[0])
        left, right = map(
            column_index_from_string, (piece["left"], piece["right"] or piece["left"])
        )
        rows = range(int(piece["top"]), int(piece["bottom"] or piece["top"]) + 1)
        name = f"{'range' if piece['right'] else 'cell'}{len(self.ranges)}"
        self.ranges[name] = [
            *product([piece["sheet"] or self._sheet], rows, range(left, right + 1))
        ]
        return name

    def value(self, node: ast.expr) -> Any:
        """Or the error that it comes to."""
        try:
            value = self._worked(node)
        except CellError as error:
            return error.with_traceback(None)
        except ZeroDivisionError:
            return CellError("#DIV/0!")
        except (ValueError, OverflowError):
            return CellError("#NUM!")
        return CellError("#NUM!") if type(value) is float and not math.isfinite(value) else value

    def _worked(self, node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                values = [*map(self._values.get, self.ranges[name])]
                return values if name.startswith("range") else _checked(*values)
            case ast.Constant(value):
                return float(value) if type(value) is int else value
            case ast.Call(ast.Name(name), given):
                return self._called(name, given)
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return self._called(type(sign).__name__, [left, right])
        assert isinstance(node, ast.UnaryOp)
        return 0 - _number(self._worked(node.operand))

    def _called(self, name: str, given: list[ast.expr]) -> Any:
        if name == "IF":
            return self._worked(given[1 if _number(self._worked(given[0])) else 2])
        if name == "CHOOSE":
            return self._worked(given[int(_number(self._worked(given[0])))])
        if name == "IFERROR":
            value = self.value(given[0])
            return self._worked(given[1]) if type(value) is CellError else value
        if name in _KINDS:
            return type(self.value(given[0])) in _KINDS[name]
        values = [*map(self._worked, given)]
        if name in _COMPARISONS:
            return _COMPARISONS[name](*map(_order, values))
        if name in _ON_NUMBERS:
            return _ON_NUMBERS[name](*map(_number, values))
        return _FUNCTIONS[name](*values)


def recalculated(cells: Mapping[Address, Content]) -> dict[Address, Any]:
    """The value of every cell: a number, text, a truth or a `CellError`."""
    values: dict[Address, Any] = {a: c for a, c in cells.items() if not isinstance(c, Live)}
    begun: dict[Address, _Cell] = {}
    # A stack, since a chain of cells may be far longer than Python's own allows.
    waiting = list(cells)
    while waiting:
        address = waiting[-1]
        if address in values or address not in cells:
            waiting.pop()
        elif address in begun:
            cell = begun.pop(address)
            values[address] = cell.value(cell.tree)
        else:
            cell = begun[address] = _Cell(str(cells[address]), address[0], values)
            reads = [read for read in chain(*cell.ranges.values()) if read not in values]
            assert begun.keys().isdisjoint(reads), f"{address} reads itself"
            waiting += reads
    return values
