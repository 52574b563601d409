"""What every part of a sheet shares: the lines' numbers, symbols, labels and printed values."""

from collections.abc import Iterable
from typing import TypeVar

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.governing import most_severe
from graphcalc._core.api.simplify import Views
from graphcalc._core.formula.parser import ATOM
from graphcalc._core.formula.tree import Formula, Name, Output, ProfileCall, has_search, reads
from graphcalc._core.units.unit import REBAR
from graphcalc._output.report import marking
from graphcalc._output.report.content import Line, Maths, Style, Words, line, words
from graphcalc._output.report.labels import Labels
from graphcalc._output.report.maths import EQUALS, Laid, Row, Typesetter, group, unit_text
from graphcalc._output.report.selection import Selection, SheetStep
from graphcalc._output.report.substitution import PrintedNumbers
from graphcalc._output.report.symbols import Symbol, Symbols

CASES_ACROSS, COLUMNS_ACROSS = 4, 11
"""So many fit side by side in a table."""
_LONGEST_LIST = 12
_T = TypeVar("_T")


def runs_of(items: Iterable[_T], size: int) -> list[tuple[_T, ...]]:
    every = tuple(items)
    return [every[start : start + size] for start in range(0, len(every), size)]


class SheetNotation:
    def __init__(self, calc: Calculation, chosen: Selection) -> None:
        self.chosen = chosen
        self.labels, self.numbers = Labels(chosen), PrintedNumbers(chosen)
        worked = (step for step in chosen.steps if chosen.nodes[step.name].kind != "run")
        read = set(reads(*(form.formula for step in worked for form in step.forms)))
        self.steps = [s for s in chosen.steps if s.name in read or not self._is_coordinate(s)]
        self.lines: dict[str, int] = {}
        numbers: dict[object, int] = {}
        for name in (step.name for step in self.steps):
            # The steps in one column of a table share a line.
            key = (table, table.places[name][0]) if (table := chosen.tables.get(name)) else name
            self.lines[name] = numbers.setdefault(key, len(numbers) + 1)
        named = (name for name in self.lines if chosen.nodes[name].kind not in ("run", "check"))
        self.symbols = Symbols(chosen, {name: self.lines[name] for name in named})
        made = [check for check in calc.checks().values() if not check.not_checked]
        case = most_severe(made).case if made else None
        self.lead = next((view for view in chosen.views if view.case == case), chosen.views[0])
        """The case that governs the most used check. Its numbers are written into the formulas."""

    def symbol(self, name: str) -> Maths:
        return Maths(self.symbols(name).row)

    def formula(self, formula: Formula) -> Row:
        longest = None if self.chosen.full else _LONGEST_LIST
        setter = Typesetter(lambda name: (self.symbols(name).row, ATOM), self._curve, "·", longest)
        return setter(formula)

    def _curve(self, call: ProfileCall) -> Laid:
        """Its subscript is the line of its algorithm."""
        symbol = Symbol(call.profile.output, str(self.lines.get(call.profile.run, "")))
        return (*symbol.row, *group(self.formula(call.at))), ATOM

    def lead_of(self, views: Views) -> CaseView:
        return self.lead if self.lead in views else views[-1]

    def unit(self, name: str) -> str:
        unit = self.numbers.unit(name)
        return "" if unit is REBAR else unit_text(unit.text)

    def value(self, view: CaseView, name: str, style: Style = "plain") -> Line:
        """The number alone, struck out if it is invalid."""
        if name not in view.graph.nodes:
            return line(words("not used", "quiet"))
        if view.error(name):
            return line(words("ERROR", "alarm"))
        return line(self.marked(marking.prose(self.numbers.text(view, name)), view, [name], style))

    def marked(
        self, text: str, view: CaseView, names: Iterable[str], style: Style = "plain"
    ) -> Words:
        """A number that comes from these nodes."""
        return words(text, "struck" if any(map(view.standings.invalid_by, names)) else style)

    def given(self, view: CaseView, leaf: Formula) -> Line:
        """A name with its value and unit, or a number."""
        if not isinstance(leaf, Name):
            return line(marking.prose(view.substituted(leaf)))
        symbol = Maths((*self.symbols(leaf.name).row, EQUALS), quiet=True)
        return line(symbol, *self.value(view, leaf.name), self.unit(leaf.name))

    def values(self, name: str, views: Views, style: Style = "plain") -> tuple[Line, ...]:
        """One for each of the sheet's cases, blank in those that do not use it; or one for all."""
        cells = [self.value(v, name, style) if v in views else () for v in self.chosen.views]
        return tuple(cells[:1] if len(set(cells)) == 1 else cells)

    def warnings(self, name: str, views: Views) -> Line:
        """Those of any case, each once."""
        found = (marking.warnings(view.node(name)) for view in views if name in view.graph.nodes)
        pieces = (piece for each in found for piece in each if piece != words("ERROR", "alarm"))
        return tuple(dict.fromkeys(pieces))

    def _is_coordinate(self, step: SheetStep) -> bool:
        """A search's own measure of where its surface lies. It is left out if no line reads it."""
        chosen = self.chosen
        formula = step.forms[0].formula
        if chosen.full or not isinstance(formula, Output) or step.title in chosen.required.notable:
            return False
        return has_search(step.views[0].evaluation.formula(formula.run))
