"""Short symbols, each for one quantity: gamma_w is γ with the subscript w.

A name that is no symbol gets the usual letter for its kind of quantity. Where that would not tell
it from the rest, it takes the number of its line as a subscript.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain, count

from graphcalc._core.units.dimension import (
    ANGLE,
    FORCE,
    LENGTH,
    NUMBER,
    PRESSURE,
    TIME,
    TRUTH,
    UNIT_WEIGHT,
)
from graphcalc._core.units.unit import REBAR
from graphcalc._output.report.maths import Piece, Row, word
from graphcalc._output.report.selection import Selection

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_GREEK = _SMALL | {name.title(): letter.upper() for name, letter in _SMALL.items()}
_RUN_TOGETHER = re.compile(
    r"([A-Z])([a-z]{1,2}|gamma)|([A-Za-z])([0-9]+|gamma)|(c)(u|v)|(f)(c[kdm]|ctm|y[kd]?)"
)
_LETTER_FOR_WORD = {
    "depth": "z", "top": "z", "bottom": "z", "level": "z", "height": "h", "head": "h",
    "thickness": "t", "width": "b", "length": "L", "spacing": "s", "radius": "r", "area": "A",
    "force": "P", "thrust": "P", "load": "F", "weight": "W", "resistance": "R", "moment": "M",
    "pressure": "p", "surcharge": "q", "stress": "σ", "angle": "θ", "gradient": "i",
    "tan": "μ", "cover": "c", "diameter": "φ", "distance": "x", "position": "x",
    "stiffness": "k", "settlement": "s", "compression": "s",
}  # fmt: skip
_LETTER_FOR_DIMENSION = {
    LENGTH: "l", LENGTH**2: "A", ANGLE: "θ", TIME: "t", PRESSURE: "p", UNIT_WEIGHT: "γ",
    FORCE: "F", FORCE / LENGTH: "F", FORCE * LENGTH: "M", LENGTH / TIME: "k",
}  # fmt: skip
_SAYS_LITTLE = ("ratio", "count", "factor", "share", "max", "min")
_LONGEST_WORD, _LONGEST_SUBSCRIPT, _SHORT = 9, 12, 3


@dataclass(frozen=True)
class Symbol:
    head: str
    subscript: str = ""

    def then(self, piece: object) -> "Symbol":
        return Symbol(self.head, ",".join(filter(None, (self.subscript, str(piece)))))

    @property
    def row(self) -> Row:
        is_letter = len(self.head) == 1 and self.head.isalpha()
        base = (Piece("letter", self.head),) if is_letter else word(self.head)
        lowered = (Piece("word", self.subscript),)
        return (Piece("subscript", rows=(base, lowered)),) if self.subscript else base


ANY_ROW = "i"
ROWS_NEAR = {-1: "i−1", 0: ANY_ROW, 1: "i+1"}


def generic(first: str, row: str) -> str:
    """A name for a column, given by its first step, at the row i or one next to it."""
    return f"{first} {row}"


class Symbols:
    def __init__(self, chosen: Selection, numbers: dict[str, int]) -> None:
        self._chosen, self._symbols, self._taken = chosen, dict[str, Symbol](), set[Symbol]()
        self.columns: dict[tuple[str, str], Symbol] = {}
        """By table and column. A cell's symbol is its column's, then its row's key."""
        self.row_keys: dict[tuple[str, str], str] = {}
        self._cells: dict[str, tuple[str, str]] = {}
        self._name_cells()
        self._name_inputs([name for name in chosen.given if name not in self._symbols])
        for table in dict.fromkeys(chosen.tables.values()):
            for column in table.columns:
                self._name_column(column, numbers)
        self._name_steps({n: line for n, line in numbers.items() if n not in self._symbols})

    def __call__(self, name: str) -> Symbol:
        """A node that is not in use has no line, and is written by its own name."""
        return self._symbols.get(name) or Symbol(name.rpartition(".")[2])

    def new_column(self, head: str) -> str:
        """The name of a column that no step has, such as that of a call's argument."""
        stems = map(Symbol(head).then, chain([""], "abcdefgh", count(1)))
        name = generic(str(len(self._symbols)), ANY_ROW)
        self._claim(name, (stem.then(ANY_ROW) for stem in stems))
        return name

    def row_of(self, name: str) -> str:
        return self._cells.get(name, ("", ""))[1]

    def first_in_column(self, name: str) -> str:
        return self._cells[name][0]

    def _claim(self, name: str, wanted: Iterable[Symbol]) -> None:
        self._symbols[name] = free = next(each for each in wanted if each not in self._taken)
        self._taken.add(free)

    def _name_cells(self) -> None:
        cells = [name for name, node in self._chosen.nodes.items() if node.is_cell]
        rows = [(table, row) for table, rows in self._chosen.nodes.tables.items() for row in rows]
        uses = Counter(row for _, row in rows)
        for table, row in rows:
            self.row_keys[table, row] = (f"{table} " * (uses[row] > 1) + row).replace("_", " ")
        firsts: dict[tuple[str, str], str] = {}
        for name in cells:
            table, row, column = name.split(".")
            if (first := firsts.setdefault((table, column), name)) == name:
                beside = [symbol for key, symbol in self.columns.items() if key[0] == table]
                usual = next((s for s in self._choices(name) if s not in beside), Symbol(column))
                self.columns[table, column] = usual
                self._symbols |= {generic(name, i): usual.then(i) for i in ROWS_NEAR.values()}
                self._taken.add(usual.then(ANY_ROW))
            symbol = self.columns[table, column].then(self.row_keys[table, row])
            self._claim(name, chain([symbol], map(symbol.then, count(1))))
            if uses[row] == 1:
                self._cells[name] = first, row

    def _name_inputs(self, names: list[str]) -> None:
        choices = {name: self._choices(name) for name in names}
        wanted = Counter(symbol for each in choices.values() for symbol in each)
        for name in sorted(names, key=lambda name: ("." in name, not _as_spelt(name))):
            own = choices[name]
            alone = [symbol for symbol in own if wanted[symbol] == 1]
            spelt_out = [Symbol(name)] * ("." not in name)
            marked = map(own[0].then, chain("abcdefghij", count(1)))
            self._claim(name, chain(alone, own, spelt_out, marked))

    def _name_column(self, column: Mapping[str, str], numbers: dict[str, int]) -> None:
        first = next(iter(column.values()))
        numbered = self._numbered(self._chosen.title(first), numbers[first])
        spelt = _as_spelt(self._chosen.title(first).rpartition(".")[2])
        stems = [stem for stem in (spelt, numbered) if stem]
        keys = [ANY_ROW, *(row.replace("_", " ") for row in column)]
        stem = next(
            stem
            for stem in chain(stems, map(numbered.then, count(1)))
            if self._taken.isdisjoint(map(stem.then, keys))
        )
        for row in ROWS_NEAR.values():
            self._symbols[generic(first, row)] = stem.then(row)
        self._taken.add(stem.then(ANY_ROW))
        for row, name in column.items():
            self._claim(name, [stem.then(row.replace("_", " "))])
            self._cells[name] = first, row

    def _name_steps(self, numbers: dict[str, int]) -> None:
        chosen, rows = self._chosen, {row for _, row in self.row_keys}
        spelt = {name: _as_spelt(chosen.title(name).rpartition(".")[2]) for name in numbers}
        counts = Counter(spelt.values())
        for name in sorted(numbers, key=lambda name: "." in chosen.title(name)):
            title, symbol = chosen.title(name), spelt[name]
            wanted = []
            # A long subscript that is really a place, such as `bottom`, says little in a layer.
            is_vague = symbol and len(symbol.subscript) > _SHORT and rows & {*title.split(".")}
            if symbol and ("." not in title or (counts[symbol] == 1 and not is_vague)):
                wanted.append(symbol)
            if title in chosen.required.own and "." not in title and len(title) <= _LONGEST_WORD:
                wanted.append(Symbol(title))
            numbered = self._numbered(title, numbers[name])
            self._claim(name, chain(wanted, [numbered], map(numbered.then, count(1))))

    def _numbered(self, name: str, number: int) -> Symbol:
        spelt = _as_spelt(name.rpartition(".")[2])
        is_short = spelt and len(spelt.subscript) <= _SHORT
        return (spelt if spelt and is_short else Symbol(self._letter(name))).then(number)

    def _choices(self, name: str) -> list[Symbol]:
        """For an input, best first."""
        last = name.rpartition(".")[2]
        if spelt := _as_spelt(last):
            return [spelt]
        is_short = name in self._chosen.required.own and name == last and len(name) <= _LONGEST_WORD
        if self._chosen.nodes.dimensions[name] in (TRUTH, REBAR.dimension) or (
            is_short and name not in _LETTER_FOR_WORD
        ):
            return [Symbol(last)]
        letter = self._letter(name)
        rest = [p for p in last.split("_") if p and _LETTER_FOR_WORD.get(p) != letter]
        telling = [piece for piece in rest[::-1] if piece not in _SAYS_LITTLE] or [""]
        return [Symbol(letter, _GREEK.get(piece, piece)) for piece in (*telling, ",".join(rest))]

    def _letter(self, name: str) -> str:
        """By its name, or else the first word of its label, or else its dimension."""
        last, dimension = name.rpartition(".")[2], self._chosen.nodes.dimensions[name]
        if spelt := _as_spelt(last):
            return spelt.head
        label = self._chosen.nodes[name].label.lower().replace(",", " ").split()[:1]
        known = (_LETTER_FOR_WORD.get(each) for each in (*last.split("_")[::-1], *label))
        is_plain, is_length = dimension in (NUMBER, TRUTH), dimension is LENGTH
        fitting = (
            letter
            for letter in known
            if letter and (letter in "iμ") == is_plain and (letter in "zhtbLsrcφx") == is_length
        )
        return next(fitting, _LETTER_FOR_DIMENSION.get(dimension, "f"))


def _as_spelt(name: str) -> Symbol | None:
    head, *rest = name.split("_")
    if head not in _GREEK and (match := _RUN_TOGETHER.fullmatch(head)):
        head, *rest = [piece for piece in (*match.groups(), *rest) if piece is not None]
    head = _GREEK.get(head, head)
    subscript = ",".join(_GREEK.get(piece, piece) for piece in rest)
    is_symbol = len(head) == 1 or (len(head) <= _SHORT and head.isupper())
    is_whole = all(rest) and len(subscript) <= _LONGEST_SUBSCRIPT
    return Symbol(head, subscript) if is_symbol and is_whole else None
