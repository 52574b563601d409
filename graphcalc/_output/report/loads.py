"""Tables of force, lever arm and moment, found from the sums of moments in the working."""

import re
from collections.abc import Iterator, Sequence
from statistics import mode

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.formula.tree import Binary, Formula, Name, reads
from graphcalc._core.graph.outline import CHECKS
from graphcalc._core.units.dimension import FORCE, LENGTH, NUMBER
from graphcalc._core.units.display import show_number
from graphcalc._core.units.systems import customary
from graphcalc._output.report import algebra
from graphcalc._output.report.content import Block, Line, TableBlock, line, words
from graphcalc._output.report.marking import prose
from graphcalc._output.report.maths import unit_text
from graphcalc._output.report.notation import CASES_ACROSS, SheetNotation
from graphcalc._output.report.selection import SheetStep

_PARTNERS = {"moment": ("force",), "M": ("W", "P", "F", "V", "H")}
"""The words for a moment in a name, and for the force beside it."""
_POINT = re.compile(r"\babout (the )?\w+")
_MOST_ROWS = 16


class LoadTables:
    def __init__(self, notation: SheetNotation) -> None:
        self._notation, self._chosen = notation, notation.chosen
        self._steps = {step.name: step for step in notation.steps if not step.is_equation}
        self._forces = {name: force for name in self._steps if (force := self._force_of(name))}
        self._tables: dict[str, list[str]] = {}
        """For each total, its moments. In a section, the widest sums take their loads first."""
        is_wanted = not self._chosen.full and len(self._chosen.views) <= CASES_ACROSS
        sums = {name: self._loads_in(name) for name in self._steps if is_wanted}
        tabled: set[str] = set()
        sections = list(dict.fromkeys(step.section for step in notation.steps))
        order = {name: sections.index(step.section) for name, step in self._steps.items()}
        for name in sorted(sums, key=lambda name: (order[name], -len(sums[name]))):
            if tabled and self._steps[name].section == CHECKS:
                continue
            if len(set(sums[name]) - tabled) > 1 and len(sums[name]) <= _MOST_ROWS:
                tabled.update(sums[name])
                self._tables[name] = sums[name]
        self.last_lines = {
            self._forces[moment]: notation.lines[total]
            for total, moments in reversed(self._tables.items())
            for moment in moments
        }
        """For each force in a table, the line of its first table's total."""

    def after(self, steps: Sequence[SheetStep]) -> Iterator[Block]:
        totals = (step.name for step in steps if not step.is_equation)
        return (self._table(name, self._tables[name]) for name in totals if name in self._tables)

    def _force_of(self, moment: str) -> str | None:
        """The force of the same name in its part, or else the one force that it is worked from."""
        chosen, step = self._chosen, self._steps[moment]
        dimensions = chosen.nodes.dimensions
        wanted = dimensions[moment] / LENGTH if chosen.nodes[moment].kind == "formula" else None
        if wanted not in (FORCE, FORCE / LENGTH) or len(step.forms) > 1:
            return None
        path, dot, last = moment.rpartition(".")
        words = last.split("_")
        named = (
            chosen.shown_as(path + dot + "_".join(partner if w == word else w for w in words))
            for word in words
            for partner in _PARTNERS.get(word, ())
        )
        formula = step.forms[0].formula
        forces = [name for name in reads(formula) if dimensions.get(name) is wanted]
        is_moment = "about" in chosen.nodes[moment].label or "M" in words
        read = forces if len(forces) == 1 and is_moment else []
        found = (name for name in (*named, *read) if name in self._steps)
        return next((n for n in found if n and dimensions.get(n) is wanted), None)

    def _loads_in(self, name: str) -> list[str]:
        """The moments about one point that a step adds up, through any plain sums of them."""
        found: list[str] = []
        waiting = self._terms(name)[::-1] if len(self._steps[name].forms) == 1 else []
        while waiting:
            term = waiting.pop()
            formulas = [form.formula for form in self._steps[term].forms]
            if len(formulas) == 1 and self._only_adds(term, formulas[0]):
                waiting += self._terms(term)[::-1]
            elif term in self._forces and term not in found:
                found.append(term)
        point = self._point(found)
        return [moment for moment in found if self._point([moment]) in ("", point)]

    def _point(self, moments: Sequence[str]) -> str:
        """What most of their labels say that they are taken about."""
        found = (_POINT.search(self._chosen.nodes[name].label) for name in moments)
        return mode([match[0] for match in found if match] or [""])

    def _terms(self, name: str) -> list[str]:
        step = self._steps[name]
        terms = (t for form in step.forms for t in _added(step.views[0], form.formula))
        return [t.name for t in terms if isinstance(t, Name) and t.name in self._steps]

    def _only_adds(self, name: str, formula: Formula) -> bool:
        return all(isinstance(t, Name) for t in _added(self._steps[name].views[0], formula))

    def _table(self, total: str, moments: list[str]) -> TableBlock:
        notation, views = self._notation, self._steps[total].views
        first = moments[0]
        arm_unit = customary(LENGTH, views[0].system)
        units = notation.unit(self._forces[first]), unit_text(arm_unit.text), notation.unit(first)
        rows = [
            [
                line(notation.labels.whole(self._chosen.title(self._forces[moment]))),
                line(notation.symbol(self._forces[moment]), notation.symbol(moment)),
            ]
            for moment in moments
        ]
        alike: dict[tuple[tuple[Line, ...], ...], list[str]] = {}
        for view in views:
            cells = tuple(tuple(self._cells(view, moment, units)) for moment in moments)
            alike.setdefault(cells, []).append(view.case or "")
        headings = [line("Load"), line("Symbols")]
        for cells, cases in alike.items():
            case = words(", ".join(cases) * (len(alike) > 1), "quiet")
            headings += [line("Force", case), line("Arm"), line("Moment")]
            for row, three in zip(rows, cells, strict=True):
                row += three
        about = f", {point}" if (point := self._point(moments) or self._point([total])) else ""
        caption = line(
            words(f"Loads in line {notation.lines[total]}{about}.", "bold"),
            words(f"In {units[0]}, {units[1]} and {units[2]}.", "quiet"),
        )
        is_wide = len(alike) > 2
        widths = (2.4, 1.4, *[1.0] * 3 * len(alike)) if is_wide else (0.0,) * len(headings)
        return TableBlock(headings, rows, widths, caption)

    def _cells(self, view: CaseView, moment: str, units: tuple[str, str, str]) -> list[Line]:
        notation, force = self._notation, self._forces[moment]
        if any(view not in self._steps[name].views for name in (force, moment)):
            return [(), (), ()]
        top, bottom = (view.node(name) for name in (moment, force))
        arm: Line = ()
        if top.si is not None and bottom.si:
            number = show_number(customary(LENGTH, view.system).from_si(top.si / bottom.si), 3)
            arm = line(words(prose(number), "struck" if top.invalid_by else "plain"))

        def cell(name: str, unit: str) -> Line:
            own = notation.unit(name)
            return line(*notation.value(view, name), own * (own != unit))

        invalid = line(words("INVALID", "alarm")) * bool(top.invalid_by or bottom.invalid_by)
        return [cell(force, units[0]), arm, (*cell(moment, units[2]), *invalid)]


def _added(view: CaseView, formula: Formula) -> Iterator[Formula]:
    """The terms of a sum, without their partial factors."""
    for term in algebra.signed_terms(formula):
        match term:
            case Binary("*", factor, rest) if view.dimension_of(factor) is NUMBER:
                yield from _added(view, rest)
            case _:
                yield term
