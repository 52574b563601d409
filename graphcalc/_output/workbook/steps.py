"""A line for each node: its formula in the working, and its value once held to its limits."""

from functools import cache

from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.scalars import OPERATIONS
from graphcalc._core.formula.tree import Formula, Literal, Output
from graphcalc._core.graph.node import BOUND_OPERATORS, BOUND_WORDS, Bound
from graphcalc._core.units.dimension import BARS, TRUTH
from graphcalc._core.units.display import show
from graphcalc._core.units.unit import REBAR, Unit
from graphcalc._output.workbook.book import NOT_USED, Book, CaseLine, Listing, Live, TabCell
from graphcalc._output.workbook.fixed import FixedValues
from graphcalc._output.workbook.nodes import BookNodes
from graphcalc._output.workbook.translation import CellFormula, Translator, compared
from graphcalc._output.workbook.units import converted, magnitude, numeral

SWITCH = ("TRUE", "FALSE")
_IS_LOWER = {"min": True, "above": True, "max": False, "below": False}


class StepLines:
    def __init__(self, book: Book, nodes: BookNodes) -> None:
        self.book, self.nodes = book, nodes
        self.inputs: dict[str, tuple[TabCell, Unit]] = {}
        """The one cell of each input or reading of the graph itself."""
        self.constants: dict[str, tuple[CaseLine, Unit]] = {}
        """A cell in each case, for what a part or a case sets."""
        self.working: dict[str, CaseLine] = {}
        """The line of each computed node."""
        self.given: dict[str, CaseLine] = {}
        """The line of each value that is typed or has limits, by the first node that needs it."""
        self._read: dict[str, tuple[CaseLine, tuple[Bound, ...]]] = {}
        """The line that readers of a node take, and the limits that it is known to keep."""
        self._shared: dict[object, CaseLine] = {}
        self._limited: list[tuple[str, CaseLine | None, tuple[Bound, ...]]] = []
        self._in_use = cache(self._new_in_use)
        self.fixed = FixedValues(book, nodes, self.text, self.in_use)
        self._translator = Translator(book, nodes, lambda n: self.line(n).ref, self.fixed.call)
        for view in nodes.views:
            for name in view.graph.dag.order:
                if name not in self._read and nodes[name].kind not in ("run", "check"):
                    self._plan(name)
        for name, line in self.working.items():
            self._fill_working(name, line)
        for name, source, bounds in self._limited:
            self._fill_given(name, source, bounds)
        self.fixed.finish()

    def line(self, name: str) -> CaseLine:
        """That which holds the node's value, or its error."""
        return self._read[name][0]

    def text(self, formula: Formula, owner: str) -> CellFormula:
        return self._translator.of(formula, owner)

    def in_use(self, name: str, formula: str, otherwise: str = f'"{NOT_USED}"') -> str:
        """The formula, unless the node belongs to a call in a branch that is not taken."""
        node = self.nodes[name]
        return f"IF({self._in_use(node.when)},{formula},{otherwise})" if node.when else formula

    def _new_in_use(self, when: Formula) -> str:
        text = self.text(when, "").text
        line = self.book.line("Tests", "A branch that calls a method is taken")
        line.words, line.style = print_formula(when), "plain"
        return self.book.fill(line, text).ref

    def _plan(self, name: str) -> None:
        nodes, node = self.nodes, self.nodes[name]
        line, kept = None, tuple[Bound, ...]()
        if source := nodes.source(name):
            line, kept = self._read[source]
        elif not all(f is None or isinstance(f, Literal) for f in nodes.formulas(name)):
            line = self.working[name] = self._new_line(None, name)
        bounds = tuple(b for b in node.bounds if not any(_implies(k, b) for k in kept))
        if line is None or bounds:
            key = (line or name, node.when, tuple((b.key, b.formula) for b in bounds))
            if key not in self._shared:
                self._shared[key] = self.given[name] = self._new_line("Given", name)
                self._limited.append((name, line, bounds))
            line = self._shared[key]
        self._read[name] = line, kept + bounds

    def _new_line(self, sheet: Listing | None, name: str) -> CaseLine:
        nodes, node = self.nodes, self.nodes[name]
        style = "plain" if nodes.dimensions[name] is TRUTH else "number"
        line = self.book.line(sheet, nodes.label(name), name, nodes.unit(name).text, style=style)
        line.reference = node.reference or node.source
        return line

    def _fill_working(self, name: str, line: CaseLine) -> None:
        nodes, prefix = self.nodes, self.nodes[name].prefix
        texts: dict[int, str] = {}
        words: dict[str, list[str]] = {}
        for case, formula in enumerate(nodes.formulas(name)):
            if formula is None:
                continue
            said = nodes.words(formula, prefix)
            if nodes.views[case].is_solved(name) or isinstance(formula, Output):
                value, line.style = nodes.views[case].evaluation[name], "fixed"
                said = f"FIXED: {said if isinstance(formula, Output) else f'solves {said}'}"
                number = None if isinstance(value, Failure) else magnitude(value, nodes.unit(name))
                text = self.in_use(name, "NA()" if number is None else numeral(number))
                is_plain = number is not None and not nodes[name].when
                line.cells[case] = number if is_plain else Live(text)
            elif isinstance(formula, Literal):
                line.cells[case] = Live(self.in_use(name, self._typed(name, case, ())))
            else:
                if id(formula) not in texts:
                    texts[id(formula)] = self.in_use(name, self.text(formula, name).text)
                line.cells[case] = Live(texts[id(formula)])
            if override := nodes.views[case].evaluation.overrides.get(name):
                said += f" (set by {override.origin})"
            words.setdefault(said, []).append(self.book.cases[case])
        by_case = (f"{', '.join(cases)}: {said}" for said, cases in words.items())
        line.words = "; ".join(by_case if len(words) > 1 else words)

    def _fill_given(self, name: str, source: CaseLine | None, bounds: tuple[Bound, ...]) -> None:
        line, node = self.given[name], self.nodes[name]
        origin = self.nodes.behind(name) if source else "As typed"
        origin += ", as a code for the bars" * (self.nodes.dimensions[name] is BARS)
        line.words = ", ".join(filter(None, (origin, limits_text(bounds, node.prefix))))
        line.words += "".join(dict.fromkeys(f": {bound.why}" for bound in bounds if bound.why))
        for case, formula in enumerate(self.nodes.formulas(name)):
            if formula is not None:
                value = CellFormula(source.ref) if source else None
                text = self._held(name, value, bounds) if value else self._typed(name, case, bounds)
                line.cells[case] = Live(self.in_use(name, text))

    def _typed(self, name: str, case: int, bounds: tuple[Bound, ...]) -> str:
        """A spreadsheet would take an empty cell for zero, and pass over text."""
        ref, unit = self._typed_cell(name, case)
        if self.nodes.dimensions[name] is TRUTH:
            return f"IF(ISBLANK({ref}),NA(),IF({ref}=TRUE,TRUE,IF({ref}=FALSE,FALSE,NA())))"
        if self.nodes.dimensions[name] is BARS and (bars := self.nodes.formulas(name)[case]):
            # Only algorithms read bars, so any others need only differ from these.
            assert isinstance(bars, Literal)
            written = show(bars.value.si, unit).replace('"', "")
            return f'IF(TRIM({ref})="{written}",{numeral(bars.value.si)},-1)'
        value = CellFormula(converted(ref, unit, self.nodes.unit(name)))
        return f"IF(ISNUMBER({ref}),{self._held(name, value, bounds)},NA())"

    def _typed_cell(self, name: str, case: int) -> tuple[str, Unit]:
        """The cell that a reader may type in: an input, or a number that a part sets."""
        nodes, node = self.nodes, self.nodes[name]
        typed, evaluation = nodes.formulas(name)[case], nodes.views[case].evaluation
        assert isinstance(typed, Literal)
        override = evaluation.overrides.get(name)
        is_own = not node.prefix and node.place.keys[:1] != ("joins",)
        if override.origin.is_trial if override else is_own:
            if name not in self.inputs:
                unit, si = nodes.typed_unit(name, typed), typed.value.si
                found = None if override else evaluation.observed.get(name)
                value = None if found and found.si is None else _as_typed(si, unit)
                choices = SWITCH if nodes.dimensions[name] is TRUTH else ()
                self.inputs[name] = self.book.input(value, choices), unit
            entry, unit = self.inputs[name]
            return entry.ref, unit
        if name not in self.constants:
            unit = nodes.typed_unit(name, typed)
            line = self.book.line("Constants", nodes.label(name), name, unit.text)
            line.reference, line.style = node.source or node.reference, "input"
            self.constants[name] = line, unit
        line, unit = self.constants[name]
        line.cells[case] = _as_typed(typed.value.si, unit)
        if override:
            line.words = "Set by a case"
        return line.ref, unit

    def _held(self, name: str, value: CellFormula, bounds: tuple[Bound, ...]) -> str:
        if not bounds:
            return value.text
        tests = [
            compared(BOUND_OPERATORS[bound.key], value, self.text(bound.formula, name))
            for bound in bounds
        ]
        test = f"AND({','.join(tests)})" if tests[1:] else tests[0]
        return f"IF({test},{value.text},NA())"


def limits_text(bounds: tuple[Bound, ...], prefix: str = "") -> str:
    return " and ".join(
        f"{BOUND_WORDS[b.key]} {print_formula(b.formula, lambda n: n.removeprefix(prefix))}"
        for b in bounds
    )


def _as_typed(si: float, unit: Unit) -> float | str:
    return show(si, unit) if unit is REBAR else magnitude(si, unit)


def _implies(kept: Bound, bound: Bound) -> bool:
    """Whether a value within the first limit must be within the second."""
    if _IS_LOWER[kept.key] != _IS_LOWER[bound.key]:
        return False
    if not (isinstance(kept.formula, Literal) and isinstance(bound.formula, Literal)):
        return (kept.key, kept.formula) == (bound.key, bound.formula)
    ends = kept.formula.value.si, bound.formula.value.si
    is_as_strict = ends[0] == ends[1] and kept.key in ("above", "below")
    return is_as_strict or bool(OPERATIONS[BOUND_OPERATORS[bound.key]](*ends))
