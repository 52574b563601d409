"""Which steps a sheet works out, for which cases, and in what order."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from graphcalc._core.api.all_nodes import AllNodes
from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.simplify import Views
from graphcalc._core.formula.tree import Formula, Name, Output, has_search, reads
from graphcalc._core.graph.outline import CHECKS
from graphcalc._core.units.dimension import LENGTH
from graphcalc._output.report import algebra
from graphcalc._output.report.pruning import PruningRules, StepForm, read_by
from graphcalc._output.report.reduction import Reduction
from graphcalc._output.report.required import OTHER_RESULTS, RequiredSteps
from graphcalc._output.report.rows import RowTable, row_tables
from graphcalc._output.views.ordering import leading_to

_EXTRA_FOR_RIVALS = 3
"""Candidates that do not govern are worked too, if it takes no more than this many steps."""
_ROWS_FOR_A_TABLE = 6
"""This many are rows of a table, such as levels of reinforcement, and all are tabulated."""
_EXTRA_FOR_EQUATION, _LAST_STEPS = 15, 5
_SMALL, _LONGEST = 3, 9
"""In terms: of a step that may be written into its one reader, and of that reader afterwards."""


@dataclass(frozen=True)
class SheetStep:
    """One numbered line of the working, or one cell of a table of rows."""

    name: str
    title: str
    """The node whose name, label and unit it goes by."""
    forms: tuple[StepForm, ...]
    section: str
    goal: str
    """The check, or the quantity of the outline, that it is worked for."""
    is_equation: bool = False
    """It shows that the solved node `name` satisfies its equation."""

    @property
    def views(self) -> Views:
        return tuple(view for form in self.forms for view in form.views)

    @property
    def is_search(self) -> bool:
        return has_search(self.views[0].evaluation.formula(self.name))


class Selection:
    """The steps of a sheet. `wanted` must be shown besides the outline, errors and overrides."""

    def __init__(self, calc: Calculation, wanted: Collection[str], full: bool) -> None:
        self.nodes = nodes = AllNodes(
            v for v in state_of(calc).views if v.case in (None, *calc.cases)
        )
        self.views, self.holders, self.full = nodes.views, nodes.holders, full
        self.required = required = RequiredSteps(calc, nodes, wanted, full)
        self._targets = [name for names in required.sections.values() for name in names]
        rules = PruningRules({*self._targets, *required.kept}, required.kept, required.own)
        if full:
            rules = replace(rules, named={n for n in self._targets if n in required.notable})
        # A first pass finds what governs. What else is worth showing depends on what that needs.
        self._bare = Reduction(nodes, rules, full)
        self._governing = self._bare.behind(map(Name, self._targets), set())
        rules = replace(rules, worth_showing=self._worth_showing)
        self._select(self._bare if full else Reduction(nodes, rules))
        if self.tables and not full:
            listed = self._whole_outputs()
            cells = {name for table in set(self.tables.values()) for name in table.every_cell()}
            cells.update(listed)
            rules = replace(rules, kept={*rules.kept, *cells}, cells=cells)
            self._select(Reduction(nodes, rules), listed)
        if not full:
            self._write_in_small_steps(rules.named)
        self.given = [n for n in self.nodes if n in self._forms and self.reduction.is_given(n)]
        self.steps = list(self._in_order())

    def _select(self, reduction: Reduction, listed: Sequence[str] = ()) -> None:
        self.reduction = reduction
        self._equations: dict[str, list[StepForm]] = {}
        self._forms = self._needed([*listed, *self._targets])
        self.tables = {name: table for table in self._tables() for name in table.places}
        """The table of rows that each of these steps is shown in."""

    def _whole_outputs(self) -> list[str]:
        """Every cell of an algorithm's table that is shown in part, such as a slip's slices."""
        tables = {
            name: (node.formula.run, node.formula.key.name)
            for name, node in self.nodes.items()
            if isinstance(node.formula, Output) and node.formula.key.row
        }
        shown = {tables[name] for name in self.tables if name in tables}
        return [name for name, table in tables.items() if table in shown]

    def shown_as(self, name: str) -> str | None:
        """The step or the input that shows a node's value, if one does."""
        if name not in self.nodes or not self.holders(name):
            return None
        found = self.reduction.stand_in(name, self.holders(name))
        step = found.name if isinstance(found, Name) else name
        return step if step in self._forms else None

    def title(self, name: str) -> str:
        return self.reduction.titles.get(name, name)

    def _extra(self, formulas: Iterable[Formula]) -> int:
        steps = self._bare.behind(formulas, self._governing)
        return sum(not self._bare.is_given(step) for step in steps)

    def _worth_showing(self, rivals: Sequence[Formula]) -> list[Formula]:
        if len(rivals) >= _ROWS_FOR_A_TABLE or self._extra(rivals) <= _EXTRA_FOR_RIVALS:
            return list(rivals)
        return [rival for rival in rivals if not self._extra([rival])]

    def _needed(self, targets: Sequence[str]) -> dict[str, list[StepForm]]:
        """Each step's forms, for just the cases in which something reads it."""
        reduction, needs = self.reduction, dict[str, set[CaseView]]()
        waiting = [(reduction.step_of(name), set(self._made_in(name))) for name in targets[::-1]]
        while waiting:
            name, views = waiting.pop()
            if not (new := views.intersection(self.holders(name)) - needs.get(name, set())):
                continue
            needs.setdefault(name, set()).update(new)
            for form in (*self._forms_of(name), *self._equation(name)):
                for read in reads(form.formula, *form.because):
                    waiting.append((read, new.intersection(form.views)))
        return {
            name: [
                replace(form, views=kept)
                for form in self._forms_of(name)
                if (kept := tuple(view for view in form.views if view in views))
            ]
            for name, views in needs.items()
        }

    def _forms_of(self, name: str) -> list[StepForm]:
        forms = []
        for form in self.reduction.forms[name]:
            tests = (self.reduction.written(test, form.views) for test in form.because)
            forms.append(replace(form, because=tuple(filter(reads, tests))))
        return forms

    def _made_in(self, name: str) -> Views:
        if self.nodes[name].kind != "check":
            return self.holders(name)
        return tuple(view for view in self.holders(name) if not view.check(name).not_checked)

    def _equation(self, name: str) -> list[StepForm]:
        """None where it would take a second analysis to show that the root is one."""
        if name not in self._equations:
            bare = (form.formula for form in self._bare.equation(name))
            is_shown = self.full or self._extra(bare) <= _EXTRA_FOR_EQUATION
            forms = self.reduction.equation(name) if is_shown else []
            self._equations[name] = [replace(form, because=()) for form in forms]
        return self._equations[name]

    def _tables(self) -> Iterator[RowTable]:
        """With `full`, only the outputs of algorithms go into tables."""
        done: set[str] = set()
        self.tables = {}
        order = [name for target in self._forms for name in self._below(target, done)]
        eligible = (
            node
            for name, node in self.nodes.items()
            if len(forms := self._forms.get(name, [])) == 1 and node.kind == "formula"
            if not (forms[0].rivals or forms[0].because or self.reduction.must_stand(name))
            if isinstance(forms[0].formula, Output)
            or (algebra.is_arithmetic(forms[0].formula) and not (self.full or node.is_cell))
        )
        return row_tables(order, eligible, self._reads)

    def _reads(self, name: str) -> tuple[str, ...]:
        return read_by(self._forms[name])

    def _write_in_small_steps(self, named: Collection[str]) -> None:
        """A part's length or plain sum that one step reads becomes a term of that step."""
        every = chain(*self._forms.values(), *self._equations.values())
        readers = Counter(algebra.names_in(*(p for f in every for p in (f.formula, *f.because))))

        def next_small(formula: Formula, views: Views) -> str | None:
            once = (n for n in reads(formula) if readers[n] == 1 and self.title(n) not in named)
            return next((name for name in once if self._fits_into(name, formula, views)), None)

        for name, forms in self._forms.items():
            if self.nodes[name].kind not in ("formula", "check") or name in self.tables:
                continue
            for index, form in enumerate(forms):
                formula, rivals = form.formula, form.rivals
                while small := next_small(formula, form.views):
                    inner = self._forms[small].pop()
                    formula = algebra.replaced(formula, {Name(small): inner.formula})
                    rivals += inner.rivals
                if formula is not form.formula:
                    formula = algebra.tidied(formula, form.views)
                    forms[index] = replace(form, formula=formula, rivals=rivals)
        self._forms = {name: forms for name, forms in self._forms.items() if forms}

    def _fits_into(self, name: str, reader: Formula, views: Views) -> bool:
        forms = self._forms.get(name, [])
        if len(forms) != 1 or forms[0].views != views or name in self.tables:
            return False
        formula = forms[0].formula
        if (
            self.nodes[name].kind != "formula"
            or "." not in self.title(name)
            or not reads(formula)
            or not (algebra.is_arithmetic(formula) and algebra.is_arithmetic(reader))
            or any(view.error(name) for view in views)
            or self.reduction.must_stand(name)
        ):
            return False
        is_length = self.nodes.dimensions[name] is LENGTH
        size, room = len(algebra.leaves(formula)), _LONGEST + 1 - len(algebra.leaves(reader))
        is_small = size <= min(_SMALL, room) and not forms[0].rivals
        return reader == Name(name) or (is_small and (is_length or algebra.is_signed_sum(formula)))

    def _in_order(self) -> Iterator[SheetStep]:
        """The outline's order. A check or other result comes early once it is nearly worked."""
        step_of, done, sections = self.reduction.step_of, set(self.given), self.required.sections
        below = {end: set(self._below(end, set())) for end in sections[CHECKS]}
        needed = done.union(*below.values(), map(step_of, self.required.labels))
        others = (end for end in map(step_of, sections[OTHER_RESULTS]) if end not in needed)
        below |= {end: set(self._below(end, set())) for end in others}
        outlined = {step_of(name) for name in self.required.labels} - done
        waits_for = {end: outlined & steps - {end} for end, steps in below.items()}
        for section, names in sections.items():
            for name in map(step_of, names):
                yield from self._steps(name, section, done)
                for end in below if name not in self.given else ():
                    is_due = end not in done and waits_for[end] and waits_for[end] <= done
                    if is_due and len(below[end] - done) <= _LAST_STEPS:
                        yield from self._steps(end, section, done)

    def _steps(self, target: str, section: str, done: set[str]) -> Iterator[SheetStep]:
        solved = []
        for name in self._below(target, done):
            yield SheetStep(name, self.title(name), tuple(self._forms[name]), section, target)
            solved += [name] * bool(self._equations.get(name))
        for name in solved:
            forms = tuple(self._equations[name])
            for read in reads(*(form.formula for form in forms)):
                yield from self._steps(read, section, done)
            yield SheetStep(name, self.title(name), forms, section, target, is_equation=True)

    def _below(self, target: str, done: set[str]) -> Iterator[str]:
        def together(name: str) -> list[str]:
            if name in self.tables:
                return [*self.tables[name].places]
            return [name] if name in self._forms else []

        return leading_to(target, self._reads, done, together)
