"""A formula as a spreadsheet writes it, with graphcalc's meaning where the two differ."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.scalars import ROUNDING
from graphcalc._core.formula.steps import as_choice
from graphcalc._core.formula.tree import (
    COMPARISONS,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    PartCall,
    ProfileCall,
    Unary,
)
from graphcalc._core.units.dimension import NUMBER, TRUTH, Dimension
from graphcalc._output.workbook.book import (
    LONGEST,
    NO_VALUE,
    Book,
    CaseLine,
    in_groups,
    length,
    range_of,
)
from graphcalc._output.workbook.nodes import BookNodes
from graphcalc._output.workbook.units import magnitude, numeral, working_unit

_COMPARE, _ADD, _MULTIPLY, _POWER, _ATOM = range(5)
_LEVELS = {"+": _ADD, "-": _ADD, "*": _MULTIPLY, "/": _MULTIPLY}
_SIGNS = {"==": "=", "!=": "<>"}
_DEEPEST = 40
"""Of Excel's 64 levels of nesting."""
_REPEATED = 160
"""The longest piece that a formula may write out twice."""
_TOLERANCE = numeral(ROUNDING)

_ANY_POWER = "IF(OR(AND([0]<0,[1]<>INT(<1>)),AND([0]=0,[1]<0)),NA(),IF([1]=0,1,[0]^[1]))"
"""<n> is an argument, and [n] the same in brackets if it needs them."""


class CellFormula(NamedTuple):
    text: str
    level: int = _ATOM
    constant: float | None = None

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


def constant(number: float | bool) -> CellFormula:
    return CellFormula(numeral(number), _ADD if number < 0 else _ATOM, number)


def is_fixed(formula: Formula) -> bool:
    """Whether it is a call that no spreadsheet can make."""
    return isinstance(formula, ProfileCall) or bool(isinstance(formula, Call) and formula.algorithm)


def compared(operator: str, left: CellFormula, right: CellFormula, is_truth: bool = False) -> str:
    """Values within one part in 10^12 are equal. The simpler side carries the allowance."""
    if is_truth:
        return f"{left.within(_ADD)}{_SIGNS[operator]}{right.within(_ADD)}"
    if left.constant is not None or (right.constant is None and len(left.text) < len(right.text)):
        left, right, operator = right, left, operator.translate(str.maketrans("<>", "><"))
    a, b = left.within(_ADD), right.within(_ADD)
    if right.constant == 0:
        return f"{a}{_SIGNS.get(operator, operator)}0"
    size = right.constant
    allowance = f"{_TOLERANCE}*ABS({b})" if size is None else numeral(ROUNDING * abs(size))
    if operator in ("==", "!="):
        return f"ABS({a}-{right.within(_MULTIPLY)}){'<=' if operator == '==' else '>'}{allowance}"
    return f"{a}{operator}{b}{'+' if operator in ('<=', '>') else '-'}{allowance}"


class Translator:
    def __init__(
        self,
        book: Book,
        nodes: BookNodes,
        address: Callable[[str], str],
        fixed: Callable[[Formula, str], tuple[str, str]],
    ) -> None:
        """`fixed` gives the cell and the flag of a call that no spreadsheet can make."""
        self._book, self._system, self._dimension = book, nodes.system, nodes.dimension
        self._address, self._fixed = address, fixed
        self._pieces: dict[str, CaseLine] = {}
        self._tables: dict[tuple[Formula, Formula], tuple[str, str, str]] = {}
        self._owner = ""

    def of(self, formula: Formula, owner: str) -> CellFormula:
        """`owner` names the step, for any piece that has to be worked out apart."""
        outer, self._owner = self._owner, owner
        text = self._short(formula)
        self._owner = outer
        return text

    def _short(self, formula: Formula, longest: int = LONGEST) -> CellFormula:
        text = self._text(formula)
        if length(text.text) <= longest and not _is_deep(text.text):
            return text
        return self._piece(text.text, print_formula(formula), self._dimension(formula))

    def _piece(self, text: str, words: str, dimension: Dimension) -> CellFormula:
        """It may lie in a branch not taken, so it shows no error itself, but raises one in use."""
        if text not in self._pieces:
            unit = working_unit(dimension, self._system).text
            style = "plain" if dimension is TRUTH else "number"
            line = self._book.line("Pieces", "Part of a formula", self._owner, unit, words, style)
            self._pieces[text] = self._book.fill(line, f'IFERROR({text},"{NO_VALUE}")')
        ref = self._pieces[text].ref
        if dimension is TRUTH:
            return CellFormula(f"IF({ref},TRUE,FALSE)")
        return CellFormula(f"1*{ref}", _MULTIPLY)

    def _text(self, formula: Formula) -> CellFormula:
        if choice := as_choice(formula):
            # Unlike IF, a spreadsheet's AND and OR raise the errors of what they need not read.
            return CellFormula(f"IF({','.join(self._short(each).text for each in choice)})")
        match formula:
            case Literal(text="pi"):
                return CellFormula("PI()")
            case Literal(value):
                return constant(magnitude(value.si, working_unit(value.dimension, self._system)))
            case Name(name) | PartCall(result=name):
                return CellFormula(self._address(name))
            case Unary(operator="not"):
                return CellFormula(f"NOT({self._short(formula.operand).text})")
            case Unary():
                operand = self._short(formula.operand)
                if operand.constant is not None:
                    return constant(-operand.constant)
                # A spreadsheet's minus binds more tightly than its power.
                return CellFormula(f"-{operand.within(_ATOM)}", _ADD)
            case Binary():
                return self._binary(formula)
            case _ if is_fixed(formula):
                return CellFormula(self._fixed(formula, self._owner)[0])
        assert isinstance(formula, Call)
        return self._call(formula)

    def _binary(self, formula: Binary) -> CellFormula:
        operator, sides = formula.operator, (formula.left, formula.right)
        left, right = map(self._short, sides)
        if operator in COMPARISONS:
            is_truth = self._dimension(formula.left) is TRUTH
            return CellFormula(compared(operator, left, right, is_truth), _COMPARE)
        if operator != "^":
            level = _LEVELS[operator]
            return CellFormula(f"{left.within(level)}{operator}{right.within(level + 1)}", level)
        is_whole = right.constant and right.constant == int(right.constant)
        if is_whole or (left.constant or 0) > 0:
            return CellFormula(f"{left.within(_ATOM)}^{right.within(_ATOM)}", _POWER)
        if right.constant:
            return self._form(f"IF([0]<0,NA(),[0]^{right.within(_ATOM)})", sides[:1])
        return self._form(_ANY_POWER, sides)

    def _call(self, call: Call) -> CellFormula:
        if form := FUNCTIONS[call.function].in_workbook:
            return self._form(form, call.arguments)
        if call.function == "interp":
            return self._interp(call)
        if call.function == "clamp":
            value = self._short(call.arguments[0])
            low, high = (self._short(end, _REPEATED) for end in call.arguments[1:])
            held = f"MIN(MAX({value.text},{low.text}),{high.text})"
            if not (low.constant is None or high.constant is None or low.constant > high.constant):
                return CellFormula(held)
            return CellFormula(f"IF({compared('<=', low, high)},{held},NA())")
        function, terms = call.function.upper(), [self._short(each) for each in call.arguments]
        if len(terms) <= 1:
            return terms[0] if terms else constant(0)
        texts = [term.text for term in terms]
        while len(groups := in_groups(texts)) > 1:
            words, dimension = f"The {call.function} of some terms", self._dimension(call)
            calls = (f"{function}({','.join(group)})" for group in groups)
            texts = [self._piece(each, words, dimension).text for each in calls]
        return CellFormula(f"{function}({','.join(texts)})")

    def _form(self, form: str, arguments: Sequence[Formula]) -> CellFormula:
        for index, argument in enumerate(arguments):
            bare, bracketed = f"<{index}>", f"[{index}]"
            is_repeated = form.count(bare) + form.count(bracketed) > 1
            text = self._short(argument, _REPEATED if is_repeated else LONGEST)
            form = form.replace(bare, text.text).replace(bracketed, text.within(_ATOM))
        return CellFormula(form)

    def _interp(self, call: Call) -> CellFormula:
        at, along, values = call.arguments
        assert isinstance(along, Column)
        xs, ys, direction = self._table(along, values)
        given = self._piece(self._short(at).text, print_formula(at), self._dimension(along))
        x, low, high = given.within(_ATOM), CellFormula(f"MIN({xs})"), CellFormula(f"MAX({xs})")
        inside = f"AND({compared('<=', low, given)},{compared('<=', given, high)})"
        found = f"MATCH(MEDIAN({low.text},{x},{high.text}),{xs},1*{direction})"
        words = "The point before it in the table, which is not extrapolated"
        place = f"IF({inside},MIN({found},{len(along.rows) - 1}),NA())"
        k = self._piece(place, words, NUMBER).text
        x0, x1, y0, y1 = (f"INDEX({row},{k}{step})" for row in (xs, ys) for step in ("", "+1"))
        between = f"{y0}+({x}-{x0})/({x1}-{x0})*({y1}-{y0})"
        return self._piece(between, print_formula(call), self._dimension(call))

    def _table(self, along: Formula, values: Formula) -> tuple[str, str, str]:
        """The ranges of its two columns, and 1 if the first rises or -1 if it falls."""
        if (along, values) not in self._tables:
            xs = self._column(along, "Look-up, first column")
            ys = self._column(values, "Look-up, second column")
            steps = [
                (CellFormula(f"1*{a.ref}", _MULTIPLY), CellFormula(b.ref)) for a, b in pairwise(xs)
            ]
            rises, falls = (
                self._book.greatest(f"IFERROR(IF({compared(sign, *s)},0,1),1)" for s in steps)
                for sign in "<>"
            )
            line = self._book.line(
                "Pieces", "The first column rises (1) or falls (-1)", self._owner
            )
            text = f'IF({rises}=0,1,IF({falls}=0,-1,"{NO_VALUE}"))'
            whole = f'IF(COUNT({range_of(xs)})={len(xs)},{text},"{NO_VALUE}")'
            self._book.fill(line, whole).style = "plain"
            self._tables[along, values] = range_of(xs), range_of(ys), line.ref
        return self._tables[along, values]

    def _column(self, column: Formula, label: str) -> list[CaseLine]:
        assert isinstance(column, Column)
        unit = working_unit(self._dimension(column), self._system).text
        # Any pieces of its rows come first, so that the column is one range.
        texts, lines = [self._short(row) for row in column.rows], []
        for row, text in zip(column.rows, texts, strict=True):
            lines.append(
                line := self._book.line("Pieces", label, self._owner, unit, print_formula(row))
            )
            is_typed = text.constant is not None
            self._book.fill(line, text.text if is_typed else f'IFERROR({text.text},"{NO_VALUE}")')
        return lines


def _is_deep(text: str) -> bool:
    if text.count("(") <= _DEEPEST:
        return False
    return max(accumulate((sign == "(") - (sign == ")") for sign in text)) > _DEEPEST
