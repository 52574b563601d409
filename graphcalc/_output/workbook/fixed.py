"""What a solve, a search or an algorithm gave, and whether what it read has changed since."""

from collections.abc import Callable, Iterator, Sequence

from graphcalc._core.engine.failure import IDLE, Failure
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.steps import as_choice
from graphcalc._core.formula.tree import (
    Column,
    Formula,
    Literal,
    Name,
    Output,
    PartCall,
    ProfileCall,
    Run,
    children,
    reads,
    walk,
)
from graphcalc._core.units.display import show
from graphcalc._output.workbook.book import (
    LONGEST,
    NO_VALUE,
    Book,
    CaseLine,
    Live,
    length,
    range_of,
)
from graphcalc._output.workbook.nodes import BookNodes
from graphcalc._output.workbook.translation import CellFormula, is_fixed
from graphcalc._output.workbook.units import has_time, magnitude, numeral, working_unit

OUT_OF_DATE, CHANGED = "OUT OF DATE", "CHANGED"
_MOVED = 1e-10
"""A smaller share of a value, or of one unit, is the rounding of another program."""
_LABEL = "Follows from a fixed value that is out of date"


class FixedValues:
    """The fixed cells, and flags that are 1 while a value follows from one that is out of date."""

    def __init__(
        self,
        book: Book,
        nodes: BookNodes,
        text: Callable[[Formula, str], CellFormula],
        in_use: Callable[[str, str, str], str],
    ) -> None:
        self._book, self._nodes, self._text, self._in_use = book, nodes, text, in_use
        self._calls: dict[tuple[Formula, str], tuple[str, str]] = {}
        self.sources: list[CaseLine] = []
        """The flag of each solve, run and call."""
        self._runs = {name for view in nodes.views for name in view.graph.runs}
        following = nodes.downstream([*filter(self._holds_one, nodes)])
        self._flags = {
            name: book.line("Marks", _LABEL, name, style="plain")
            for name, node in nodes.items()
            if name in following and node.kind != "check" and not nodes.source(name)
        }

    def flag(self, name: str) -> str:
        line = self._flags.get(self._nodes.behind(name))
        return line.ref if line else "0"

    def flag_of(self, formula: Formula, owner: str) -> str:
        if isinstance(formula, Name | PartCall | Output):
            return self.flag(*reads(formula))
        if is_fixed(formula):
            return self.call(formula, owner)[1]
        if choice := as_choice(formula):
            test, then, otherwise = flags = [self.flag_of(each, owner) for each in choice]
            if then != otherwise:
                taken = f"IF(IFERROR({self._text(choice[0], owner).text},FALSE),{then},{otherwise})"
                flags = [test, self._book.mark(_LABEL, taken, owner).ref]
        else:
            flags = [self.flag_of(child, owner) for child in children(formula)]
        worst = self._book.greatest(flags)
        is_long = length(worst) > LONGEST / 4
        return self._book.mark(_LABEL, worst, owner).ref if is_long else worst

    def finish(self) -> None:
        """Fill in the flags, once every node has its line."""
        nodes = self._nodes
        for name, line in self._flags.items():
            formulas = nodes.formulas(name)
            read = [[*self._reads(name, case)] for case in range(len(formulas))]
            are_fixed = [name in view.graph.runs or view.is_solved(name) for view in nodes.views]
            flag = self._list_reads(name, nodes.label(name), read) if any(are_fixed) else "0"
            cases = list(zip(formulas, are_fixed, strict=True))
            own = {id(formula): formula for formula, fixed in cases if formula and not fixed}
            flags = {key: self.flag_of(formula, name) for key, formula in own.items()}
            each = (flag if fixed else flags.get(id(formula), "0") for formula, fixed in cases)
            self._book.fill(line, each)

    def _holds_one(self, name: str) -> bool:
        if self._nodes[name].kind in ("solve", "run"):
            return True
        formulas = {id(f): f for f in self._nodes.formulas(name) if f}.values()
        return any(is_fixed(piece) for formula in formulas for piece in walk(formula))

    def _reads(self, name: str, case: int) -> Iterator[Formula]:
        formula = self._nodes.formulas(name)[case]
        if isinstance(formula, Run):
            yield from formula.arguments
        elif self._nodes.views[case].is_solved(name):
            before = self._nodes.views[case].graph.dag.digraph.pred[name]
            yield from (Name(each) for each in before if each in self._nodes)

    def call(self, formula: Formula, owner: str) -> tuple[str, str]:
        """The cell of its value, and its flag."""
        if (formula, owner) not in self._calls:
            nodes, words = self._nodes, print_formula(formula)
            unit = working_unit(nodes.dimension(formula), nodes.system)
            given = [r for c in children(formula) for r in (c.rows if type(c) is Column else [c])]
            given += [Name(formula.profile.run)] if isinstance(formula, ProfileCall) else []
            values = [self._value(formula, owner, case) for case in range(len(nodes.views))]
            read = [[] if value is None else given for value in values]
            flag = self._list_reads(owner, words.partition("(")[0], read)
            line = self._book.line("Fixed", "It gave", owner, unit.text, words, "fixed")
            line.cells = [
                NO_VALUE if v is None or isinstance(v, Failure) else magnitude(v, unit)
                for v in values
            ]
            ref = f"(1*{line.ref})" if NO_VALUE in line.cells else line.ref
            self._calls[formula, owner] = ref, flag
        return self._calls[formula, owner]

    def _value(self, formula: Formula, owner: str, case: int) -> float | Failure | None:
        """None in a case that lacks what it reads."""
        evaluation = self._nodes.views[case].evaluation
        if owner in evaluation.graph.nodes and evaluation[owner] is IDLE:
            return IDLE
        try:
            return evaluation.probe(owner, formula)
        except KeyError:
            return None

    def _list_reads(self, owner: str, label: str, read: Sequence[Sequence[Formula]]) -> str:
        """List what it read in each case, and return its flag."""
        book, nodes = self._book, self._nodes
        every = {
            nodes.behind(f.name) if isinstance(f, Name) else f: f
            for formulas in read
            for f in formulas
            if not isinstance(f, Literal)
        }.values()
        before = [self.flag_of(formula, owner) for formula in every]
        watched = [f for f in every if not (type(f) is Name and f.name in self._runs)]
        # Before any line is added, since these may hold fixed values of their own.
        texts = [self._text(formula, owner).text for formula in watched]
        head = book.line("Fixed", label, owner.partition("..")[0], style="part")
        lines = [self._read_line(owner, f, text) for f, text in zip(watched, texts, strict=True)]
        changed = [f'MIN(COUNTIF({range_of(lines)},"{CHANGED}"),1)'] if lines else []
        flag = book.mark(_LABEL, book.greatest([*changed, *before]), owner)
        book.fill(head, f'IF({flag.ref}>0,"{OUT_OF_DATE}","current")')
        self.sources.append(flag)
        return flag.ref

    def _read_line(self, owner: str, formula: Formula, text: str) -> CaseLine:
        nodes, dimension = self._nodes, self._nodes.dimension(formula)
        name = nodes.behind(formula.name) if isinstance(formula, Name) else ""
        unit = nodes.unit(name) if name else working_unit(dimension, nodes.system)
        line = self._book.line("Fixed", nodes.label(name) if name else print_formula(formula), name)
        now = self._in_use(owner, text, "NA()") if owner in nodes else text
        were = []
        for case in range(len(nodes.views)):
            if (value := self._value(formula, owner, case)) is None:
                continue
            if isinstance(value, Failure):
                test = f'IF(ISERROR(1*({now})),"same","{CHANGED}")'
            else:
                then = magnitude(value, unit)
                moved = f"({now})<>{numeral(then)}"
                if not isinstance(then, bool):
                    allowed = _MOVED * max(abs(then), 0 if has_time(dimension) else 1)
                    moved = f"ABS({now}-({numeral(then)}))>{allowed:.1E}"
                test = f'IF(IFERROR({moved},TRUE),"{CHANGED}","same")'
            line.cells[case] = Live(test)
            were.append(NO_VALUE if isinstance(value, Failure) else show(value, unit, 6))
        line.words, line.style = f"It read {' / '.join(dict.fromkeys(were))}", "plain"
        return line
