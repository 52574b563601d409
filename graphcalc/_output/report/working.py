"""The lines of the calculation: symbol = formula = numbers, and the result in each case."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.governing import governing_check, most_severe
from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.tree import (
    ZERO,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    ProfileCall,
    Unary,
    children,
    reads,
    walk,
)
from graphcalc._core.graph.outline import CHECKS
from graphcalc._core.units.dimension import TRUTH
from graphcalc._output.report import algebra, marking
from graphcalc._output.report.algorithms import AlgorithmWriter
from graphcalc._output.report.content import (
    Block,
    Heading,
    Line,
    Maths,
    WorkedLine,
    Working,
    line,
    paragraph,
    tidy,
    words,
)
from graphcalc._output.report.drawings import SheetFigures
from graphcalc._output.report.loads import LoadTables
from graphcalc._output.report.maths import COMMA, EQUALS, Row, group, listed, width
from graphcalc._output.report.notation import SheetNotation
from graphcalc._output.report.pruning import StepForm
from graphcalc._output.report.selection import SheetStep
from graphcalc._output.report.tabulation import Tabulation
from graphcalc._output.views import marks

_MOST_CASES_ACROSS, _LINES_FOR_A_TITLE, _LINES_FOR_A_CHECK = 6, 9, 6
_ROOM = 66
"""In characters. A formula that was worked before has its numbers only if they fit beside it."""


class WorkingWriter:
    def __init__(self, notation: SheetNotation, figures: SheetFigures) -> None:
        self._notation, self._chosen, self._figures = notation, notation.chosen, figures
        runs = (step for step in notation.steps if self._chosen.nodes[step.name].kind == "run")
        algorithms = AlgorithmWriter(notation)
        self._runs = {step.name: algorithms.written(step) for step in runs}
        self._loads = LoadTables(notation)
        cited = dict.fromkeys(filter(None, map(self._reference, notation.steps)))
        self.references = {text: f"[{number}]" for number, text in enumerate(cited, 1)}
        tables = dict.fromkeys(self._chosen.tables.get(step.name) for step in notation.steps)
        self._tables = {table: Tabulation(notation, table, self._mark) for table in tables if table}
        self._totals = {k: v for each in self._tables.values() for k, v in each.totals.items()}
        self._first_use: dict[object, str] = {}

    def how_to_read(self) -> Block:
        notation, chosen = self._notation, self._chosen
        sentences = [
            "A number in a subscript is the line that defines the symbol.",
            f"The numbers written in are those of {notation.lead.case}, where it applies."
            * (len(chosen.views) > 1),
            "They carry units only where the bare numbers would not give the result. Each line "
            "can be reworked from the printed numbers to within 0.1 %.",
            "Every step in use is shown."
            if chosen.full
            else "Left out: factors of 1, zero terms, branches not taken, repeated steps, and "
            "the working of what does not govern. --full shows every step, and any slices.",
            "An algorithm's inputs omit what is zero or unlimited." * bool(self._runs),
        ]
        return paragraph(words(" ".join(sentences), "quiet"))

    def sections(self) -> Iterator[Working]:
        cases = tuple(tidy(view.case or "Value") for view in self._chosen.views)
        for title, found in groupby(self._notation.steps, lambda step: step.section):
            steps = list(found)
            goals = (list(each) for _, each in groupby(steps, lambda step: step.goal))
            rows = [row for each in goals for row in self._towards_goal(each)]
            rows += self._zeros(title)
            rows += [*self._loads.after(steps), *self._figures.after(steps, self._loads.last_lines)]
            if len(cases) <= _MOST_CASES_ACROSS:
                yield Working(tidy(title), cases, tuple(rows))
            else:
                yield Working(tidy(title), ("",), tuple(_in_one_column(row, cases) for row in rows))

    def _towards_goal(self, steps: list[SheetStep]) -> Iterator[WorkedLine | Block]:
        notation = self._notation
        lines, goal = {notation.lines[step.name] for step in steps}, steps[0].goal
        fewest = _LINES_FOR_A_CHECK if steps[0].section == CHECKS else _LINES_FOR_A_TITLE
        title = ""
        if len(lines) >= fewest and goal not in self._chosen.tables:
            title = notation.labels.whole(self._chosen.title(goal))
            yield Heading(tidy(f"{title} (lines {min(lines)} to {max(lines)})"))
        for table, together in groupby(steps, lambda step: self._chosen.tables.get(step.name)):
            if table:
                yield from self._tables[table].blocks()
            else:
                yield from (row for step in together for row in self._rows(step, title))

    def _zeros(self, section: str) -> Iterator[Block]:
        required = self._chosen.required
        names = (name for name in required.outline.get(section, ()) if name in required.zeros)
        if labels := "; ".join(map(self._notation.labels.what, names)):
            yield paragraph(words(f"Zero, or not needed here: {labels}.", "quiet"))

    def _reference(self, step: SheetStep) -> str:
        nodes = self._chosen.nodes
        return tidy(nodes[step.name].reference or nodes[step.title].reference)

    def _mark(self, step: SheetStep) -> str:
        return self.references.get(self._reference(step), "")

    def _rows(self, step: SheetStep, title: str) -> Iterator[WorkedLine | Block]:
        notation, kind = self._notation, self._chosen.nodes[step.name].kind
        is_key = step.title in self._chosen.required.notable and not step.is_equation
        what, where = notation.labels.what(step.title), notation.labels.where(step.title)
        # Under "Bending of the stem", no line need add "(stem strip)".
        is_said = "," not in where and where.partition(" ")[0] in re.findall(r"\w+", title)
        label = line(
            words(f"Check: {what}" if kind == "check" else what, "bold" if is_key else "plain"),
            words(f"({where})", "quiet") if where and (is_key or not is_said) else None,
        )
        if kind == "run":
            summary, blocks = self._runs[step.name]
            number = str(notation.lines[step.name])
            yield WorkedLine(number, label, summary, reference=self._mark(step))
            yield from (*blocks, *self._figures.of_search(step))
            return
        for index, form in enumerate(step.forms):
            working, results = self._worked(step, form, is_key)
            is_first = index == 0 and not step.is_equation
            yield WorkedLine(
                number=str(notation.lines[step.name]) * is_first,
                label=line("Its equation") if step.is_equation else label * is_first,
                working=working,
                results=results,
                unit=notation.unit(step.name) if results and kind != "check" else "",
                reference=self._mark(step) * is_first,
                is_check=kind == "check",
            )

    def _worked(
        self, step: SheetStep, form: StepForm, is_key: bool
    ) -> tuple[Line, tuple[Line, ...]]:
        notation, kind = self._notation, self._chosen.nodes[step.name].kind
        if step.is_equation:
            numbers, note = self._numbers(step, form), words("to within rounding", "quiet")
            equation = Maths(notation.formula(form.formula))
            return line(equation, numbers and ("⇒", numbers), note), ()
        notes = tuple(dict.fromkeys(p for v in form.views for p in self._notes(v, step)))
        notes = (*self._reasons(step, form), *notes)
        if kind == "check":
            # Beside more than two cases there is room for the word only once.
            is_brief, checks = len(self._chosen.views) > 2, [v.check(step.name) for v in form.views]
            cells = {check.case: marking.verdict(check, is_brief) for check in checks}
            word = marking.marked(marks.check_word(governing_check(form.views, step.name)))
            working = line(self._compared(step, form), notes, word if is_brief else None)
            return working, tuple(cells.get(view.case, ()) for view in self._chosen.views)
        results = notation.values(step.name, form.views, "bold" if is_key else "plain")
        warnings = notation.warnings(step.title, form.views)
        return (*self._defined(step, form), *notes, *warnings), results

    def _defined(self, step: SheetStep, form: StepForm) -> Line:
        notation, formula = self._notation, form.formula
        symbol = notation.symbols(step.name).row
        if isinstance(formula, Column):
            return line(Maths(symbol), words(self._how_solved(step, form.views[0]), "quiet"))
        if isinstance(formula, Output):
            by = f", by {self._chosen.nodes[formula.run].label}" * self._chosen.full
            origin = words(f"from line {notation.lines[formula.run]}{by}", "quiet")
            return line(Maths(symbol), origin)
        summed = algebra.replaced(formula, self._totals) if self._totals else formula
        row = notation.formula(summed)
        is_test = self._chosen.nodes.dimensions[step.name] is TRUTH and not _is_plain(formula)
        runs = {notation.lines[p.profile.run] for p in walk(formula) if isinstance(p, ProfileCall)}
        has_numbers = summed == formula and not is_test
        numbers = self._numbers(step, form, after=(EQUALS,)) if has_numbers else None
        place = self._chosen.nodes[step.name].place
        written_at = place.source and place.source.path, place.keys, len(algebra.leaves(formula))
        is_repeat = self._first_use.setdefault(written_at, step.name) != step.name
        is_long = numbers and width(symbol) + width(row) + width(numbers.row) > _ROOM
        cancels = any((view, step.name) in notation.numbers.cancelled for view in form.views)
        needs_more = step.name in notation.numbers.beyond
        return line(
            Maths((*symbol, EQUALS, *(group(row) if is_test else row))),
            None if is_repeat and is_long and not self._chosen.full else numbers,
            words(f"from line {', '.join(map(str, sorted(runs)))}", "quiet") if runs else None,
            words("(the terms cancel)", "quiet") if cancels else None,
            words("(from figures beyond those shown)", "quiet") if needs_more else None,
        )

    def _numbers(
        self, step: SheetStep, form: StepForm, after: Row = (), view: CaseView | None = None
    ) -> Maths | None:
        notation, formula = self._notation, form.formula
        has_algorithm = any(isinstance(piece, Call) and piece.algorithm for piece in walk(formula))
        if _is_plain(formula) or not reads(formula) or has_algorithm:
            return None
        view = view or notation.lead_of(form.views)
        if isinstance(notation.numbers.in_force(view, step.name, formula), Name | Literal):
            return None
        return Maths((*after, *notation.numbers.substituted(view, step.name, formula)), quiet=True)

    def _compared(self, step: SheetStep, form: StepForm) -> Line:
        """With the numbers of the case that governs."""
        lead = self._notation.lead_of(form.views)
        check = most_severe(view.check(step.name) for view in (lead, *form.views))
        view = next(view for view in form.views if view.case == check.case)
        is_plain = all(map(_is_plain, children(form.formula)))
        numbers = None if is_plain and not check.error else self._numbers(step, form, view=view)
        is_invalid = check.standing == "invalid"
        sides = words(marking.prose(check.text), "struck" if is_invalid else "plain")
        return line(
            Maths(self._notation.formula(form.formula)),
            numbers and ("⇒", numbers),
            None if check.error else ("⇒", sides),
            words(f"in {check.case}" * (view is not self._notation.lead), "quiet"),
            words(marks.safety_text(check), "quiet"),
        )

    def _how_solved(self, step: SheetStep, view: CaseView) -> str:
        node, labels = self._chosen.nodes[step.name], self._notation.labels
        assert node.bracket
        which = f", the {node.bracket.root} root" if node.bracket.root else ""
        if any(other.is_equation and other.name == step.name for other in self._chosen.steps):
            return f"found by iteration{which}; its equation follows"
        terms = (n for n in node.formula_reads() if n != step.name and view.graph.has(n))
        balanced = "; ".join(dict.fromkeys(labels.what(name) for name in terms))
        return f"found by iteration{which}, on: {balanced}"

    def _reasons(self, step: SheetStep, form: StepForm) -> Line:
        notation = self._notation
        tests = list(dict.fromkeys(map(notation.formula, form.because)))
        held = self._chosen.required.held.get(step.title, ()) if form.formula == ZERO else ()
        rivals = notation.labels.rivals(step.name, form)
        holding = f"while {' and '.join(held[:2])} {'hold' if held[1:] else 'holds'}"
        return line(
            (words("as", "quiet"), Maths(listed(tests, COMMA), quiet=True)) if tests else None,
            words(holding, "quiet") if held else None,
            words(f"Not governing: {rivals}.", "quiet") if rivals else None,
        )

    def _notes(self, view: CaseView, step: SheetStep) -> Line:
        name, node = step.name, self._chosen.nodes[step.name]
        failure, override = view.evaluation[name], view.evaluation.overrides.get(name)
        starts_here = isinstance(failure, Failure) and failure.origin == name
        broken = dict.fromkeys(a for a in view.standings.invalid_by(name) if a in node.assumes)
        return line(
            words(view.error(name) or "", "bold") if starts_here else None,
            words(f"Set by {override.origin}.", "quiet") if override else None,
            words(f"Assumes {', '.join(broken)}: VIOLATED", "alarm") if broken else None,
        )


def _in_one_column(row: WorkedLine | Block, cases: tuple[str, ...]) -> WorkedLine | Block:
    """With too many cases for a column each, results that differ follow the working."""
    if not isinstance(row, WorkedLine) or len(row.results) <= 1:
        return row
    pairs = zip(cases, row.results, strict=True)
    by_case = ((words(f"{case}:", "quiet"), cell, row.unit) for case, cell in pairs if cell)
    return replace(row, working=line(row.working, *by_case), results=(), unit="")


def _is_plain(formula: Formula) -> bool:
    inner = formula.operand if isinstance(formula, Unary) else formula
    return isinstance(inner, Name | Literal | ProfileCall)
