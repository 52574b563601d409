"""The printed numbers: each to as many figures as the lines that read it need."""

import math
from collections.abc import Iterator

from graphcalc._core.api.branches import taken
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.simplify import value_of
from graphcalc._core.formula.tree import (
    Call,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    ProfileCall,
    map_children,
    reads,
    walk,
)
from graphcalc._core.readings.series import RATE
from graphcalc._core.units.dimension import ANGLE, FORCE, LENGTH, NUMBER, PRESSURE, Dimension
from graphcalc._core.units.display import FIGURES, show, show_number
from graphcalc._core.units.systems import customary
from graphcalc._core.units.unit import REBAR, Unit
from graphcalc._output.report import algebra
from graphcalc._output.report.maths import Laid, Row, Typesetter, quantity
from graphcalc._output.report.pruning import StepForm
from graphcalc._output.report.selection import Selection, SheetStep

TOLERANCE = 1e-3
"""A line reworked from the printed numbers comes this near to its printed result."""
_MOST_FIGURES = 12
_COARSE = (LENGTH, PRESSURE, FORCE, FORCE / LENGTH)
"""A billionth of their SI units is nothing."""


class PrintedNumbers:
    def __init__(self, chosen: Selection) -> None:
        self._chosen = chosen
        self._figures = {name: _MOST_FIGURES for name in chosen.given if self._is_as_typed(name)}
        self.beyond: set[str] = set()
        """Steps that twelve figures are too few for."""
        self.cancelled = {
            (view, step.name)
            for step, form, view in self._lines()
            if _cancels(view, step.name, self.in_force(view, step.name, form.formula))
        }
        """Values that are zero but for a float's last digits, as a solved balance is."""
        # More figures for one line may spoil another that came right by luck.
        while any([self._refine(*line) for line in self._lines()]):  # noqa: C419
            pass

    def unit(self, name: str) -> Unit:
        title = self._chosen.title(name)
        return self._chosen.nodes.having(title)[0].unit(title)

    def text(self, view: CaseView, name: str) -> str:
        """Without its unit."""
        value = value_of(view, Name(name))
        if value is None or isinstance(value, bool) or self.unit(name) is REBAR:
            return view.shown(name)
        if self.is_noise(view, name):
            return "0"
        return show_number(self.unit(name).from_si(value), self._figures.get(name, FIGURES))

    def is_noise(self, view: CaseView, name: str) -> bool:
        """Whether it is printed as zero: its terms cancel, or an algorithm gave next to nothing."""
        if name in view.graph.nodes and isinstance(view.evaluation.formula(name), Output):
            is_tiny = 0 < abs(value_of(view, Name(name)) or 0) < 1e-9
            return is_tiny and view.graph.dimensions[name] in _COARSE
        return (view, name) in self.cancelled

    def substituted(self, view: CaseView, name: str, formula: Formula) -> Row:
        """With units, unless the bare numbers give the same result."""
        formula = self.in_force(view, name, formula)
        is_bare = self._units_agree(view, name, formula)

        def value(read: str) -> Laid:
            unit = self.unit(read)
            is_number = type(value_of(view, Name(read))) is float and unit is not REBAR
            has_unit = is_number and (not is_bare or _is_always_written(unit))
            return quantity(f"{self.text(view, read)} {unit.text * has_unit}".strip())

        def looked_up(call: ProfileCall) -> Laid:
            unit, si = customary(call.profile.dimension, view.system), value_of(view, call)
            unit = self.unit(name) if self.unit(name).dimension is unit.dimension else unit
            return quantity("error" if si is None else show(si, unit))

        return Typesetter(value, looked_up, times="×")(_bare(formula) if is_bare else formula)

    def terms(self, view: CaseView, step: SheetStep, total: Call, unit: Unit) -> list[str] | None:
        """Those of a sum in the step, worked from the printed numbers. None if one is in error."""
        if value_of(view, total) is None:
            return None
        printed = {name: self._read(view, name) for name in reads(total)}
        values = [unit.from_si(algebra.worked(term, printed) or 0.0) for term in total.arguments]
        for figures in range(FIGURES, _MOST_FIGURES + 1):
            texts = [show_number(value, figures) for value in values]
            added = algebra.constant(sum(map(float, texts)) * unit.size)
            formula = algebra.replaced(step.forms[0].formula, {total: added})
            if not algebra.is_arithmetic(formula) or self._reworks(view, step.name, formula):
                break
        return texts

    def in_force(self, view: CaseView, name: str, formula: Formula) -> Formula:
        return taken(view, name, formula).formula if self._chosen.full else formula

    def _is_as_typed(self, name: str) -> bool:
        if self._chosen.nodes[name].kind == "reading" and name.endswith(RATE):
            return False
        formulas = (view.evaluation.formula(name) for view in self._chosen.holders(name))
        return all(isinstance(f, Literal) and f.value.unit == self.unit(name) for f in formulas)

    def _lines(self) -> Iterator[tuple[SheetStep, StepForm, CaseView]]:
        for step in self._chosen.steps:
            if not step.is_equation and step.name not in self.beyond:
                forms = (form for form in step.forms if not isinstance(form.formula, Column))
                yield from ((step, form, view) for form in forms for view in form.views)

    def _refine(self, step: SheetStep, form: StepForm, view: CaseView) -> bool:
        """Give its operands more figures until it comes right. Returns whether any were needed."""
        formula = self.in_force(view, step.name, form.formula)
        names = reads(formula)
        is_in_error = any(value_of(view, Name(name)) is None for name in (step.name, *names))
        if is_in_error or (view, step.name) in self.cancelled or not algebra.is_arithmetic(formula):
            return False
        if self._reworks(view, step.name, formula):
            return False
        before = dict(self._figures)
        for figures in range(FIGURES + 1, _MOST_FIGURES + 1):
            for name in sorted(names, key=lambda name: -self._error(view, name)):
                if self._figures.get(name, FIGURES) < figures and self._error(view, name):
                    self._figures[name] = figures
                    if self._reworks(view, step.name, formula):
                        return True
        self._figures = before
        self.beyond.add(step.name)
        return False

    def _reworks(self, view: CaseView, name: str, formula: Formula) -> bool:
        again = algebra.worked(formula, {read: self._read(view, read) for read in reads(formula)})
        exact, printed = value_of(view, Name(name)), self._read(view, name)
        if again is None or exact is None or isinstance(again, bool):
            return again == exact
        return all(abs(again - each) <= TOLERANCE * abs(each) for each in (exact, printed))

    def _read(self, view: CaseView, name: str) -> float:
        """The printed number, in SI."""
        value, unit = value_of(view, Name(name)) or 0.0, self.unit(name)
        if isinstance(view.evaluation[name], bool):
            return bool(value)
        if unit is REBAR or not math.isfinite(unit.from_si(value)):
            return value
        return float(self.text(view, name)) * unit.size

    def _error(self, view: CaseView, name: str) -> float:
        value = value_of(view, Name(name))
        error = abs(self._read(view, name) / value - 1) if value else 0
        return error if error > 1e-14 else 0

    def _units_agree(self, view: CaseView, name: str, formula: Formula) -> bool:
        if not algebra.is_arithmetic(formula):
            return False
        values = {read: value_of(view, Name(read)) for read in reads(formula)}
        result = value_of(view, formula)
        units = [self.unit(read) for read in values]
        units += [piece.value.unit for piece in walk(formula) if isinstance(piece, Literal)]
        if result is None or isinstance(result, bool) or None in values.values():
            return False
        units.append(self.unit(name))
        sizes: dict[Dimension, float] = {}
        for unit in (unit for unit in units if not _is_always_written(unit)):
            if not math.isclose(sizes.setdefault(unit.dimension, unit.size), unit.size):
                return False
        bare = {read: _in(self.unit(read), value or 0.0) for read, value in values.items()}
        again = algebra.worked(_bare(formula), bare)
        return again is not None and math.isclose(again, _in(self.unit(name), result))


def _cancels(view: CaseView, name: str, formula: Formula) -> bool:
    result = value_of(view, Name(name))
    if type(result) is not float or isinstance(formula, Name | Literal | Output):
        return False
    terms = [abs(value_of(view, term) or 0) for term in algebra.signed_terms(formula)]
    return abs(result) < 1e-11 * max(terms)


def _is_always_written(unit: Unit) -> bool:
    return unit.dimension in (ANGLE, NUMBER)


def _in(unit: Unit, si: float) -> float:
    return si if _is_always_written(unit) else unit.from_si(si)


def _bare(piece: Formula) -> Formula:
    if isinstance(piece, Literal) and not _is_always_written(unit := piece.value.unit):
        return algebra.constant(unit.from_si(piece.value.si))
    return map_children(piece, _bare)
