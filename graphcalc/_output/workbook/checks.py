"""A check's lines in the working, and its verdict in the governing case."""

from graphcalc._core.formula.tree import Binary, Formula, reads
from graphcalc._core.units.dimension import TRUTH
from graphcalc._output.workbook.book import CaseLine
from graphcalc._output.workbook.fixed import OUT_OF_DATE
from graphcalc._output.workbook.standing import INVALID, StandingCells
from graphcalc._output.workbook.steps import StepLines
from graphcalc._output.workbook.translation import CellFormula, compared
from graphcalc._output.workbook.units import working_unit

PASS, FAILS, ERROR, NOT_CHECKED = "pass", "FAILS", "ERROR", "not checked"
MAY_BE_NEEDED, FAILS_OUT_OF_DATE = "MAY BE NEEDED", f"{FAILS}, {OUT_OF_DATE}"


def _verdict(outcome: str, rank: str, flag: str) -> str:
    """`outcome` is 0 for not checked, then pass, fail and error. Only a sound pass says so."""
    passed, failed = f'"{PASS}"', f'"{FAILS}"'
    if flag != "0":
        passed = f'IF({flag}>0,"{OUT_OF_DATE}",{passed})'
        failed = f'IF({flag}>0,"{FAILS_OUT_OF_DATE}",{failed})'
    unchecked = f'IF({rank}=3,"{MAY_BE_NEEDED}","{NOT_CHECKED}")'
    return f'CHOOSE(1+{outcome},{unchecked},IF({rank}=3,"{INVALID}",{passed}),{failed},"{ERROR}")'


class CheckLines:
    """Its two sides, its utilisation, any factor of safety, and last its verdict in each case."""

    def __init__(self, name: str, steps: StepLines, standing: StandingCells) -> None:
        nodes, node = steps.nodes, steps.nodes[name]
        comparison, test = node.formula, node.applies_if
        assert isinstance(comparison, Binary)
        self.name, self.operator, self._steps = name, comparison.operator, steps
        self._label, self._is_truth = node.label or name, nodes.dimension(comparison.left) is TRUTH
        self.shown_unit = nodes.having(name)[0].unit_of_sides(comparison)
        self.unit = working_unit(self.shown_unit.dimension, nodes.system, self.shown_unit)
        self.applies = standing.holds(test, name) if test else None
        self.lines: list[CaseLine] = []

        is_measured, is_reversed = self.operator not in ("==", "!="), ">" in self.operator
        names = ("demand", "capacity") if is_measured else ("left side", "right side")
        self.left = self._side(names[is_reversed], comparison.left)
        self.right = self._side(names[not is_reversed], comparison.right)
        demand, capacity = (self.left.ref, self.right.ref)[:: -1 if is_reversed else 1]
        ratio = f'IFERROR(IF(AND({demand}>=0,{capacity}>0),{demand}/{capacity},""),"")'
        ratio = ratio if is_measured else '""'
        self.utilisation = used = self._add("utilisation", ratio, "demand / capacity", "percent")
        self.safety = None
        """The factor of safety reached, under a basis with global factors."""
        if node.safety_factor and nodes.having(name)[0].graph.global_factors:
            reached = f'IFERROR(({steps.text(node.safety_factor, name).text})/{used.ref},"")'
            words = f"({nodes.words(node.safety_factor, node.prefix)}) / utilisation"
            self.safety = self._add("factor of safety", reached, words, "number")
        self._add_verdict(comparison, standing)

    def _add(self, what: str, formula: str, words: str, style: str, unit: str = "") -> CaseLine:
        book = self._steps.book
        self.lines.append(book.line(None, f"{self._label}: {what}", self.name, unit, words, style))
        return book.fill(self.lines[-1], self._if_made(formula, '""'))

    def _side(self, what: str, formula: Formula) -> CaseLine:
        nodes, text = self._steps.nodes, self._steps.text(formula, self.name).text
        words = nodes.words(formula, nodes[self.name].prefix)
        return self._add(what, text, words, "plain" if self._is_truth else "number", self.unit.text)

    def _if_made(self, formula: str, otherwise: str) -> str:
        return f"IF({self.applies},{formula},{otherwise})" if self.applies else formula

    def _add_verdict(self, comparison: Binary, standing: StandingCells) -> None:
        book, nodes, fixed = self._steps.book, self._steps.nodes, self._steps.fixed
        name, node, cases = self.name, nodes[self.name], range(len(book.cases))
        sides = CellFormula(self.left.ref), CellFormula(self.right.ref)
        result = f"IFERROR(IF({compared(self.operator, *sides, self._is_truth)},1,2),3)"
        outcome = book.mark("Its outcome", self._if_made(result, "0"), name)
        ranks = [standing.rank([name], case) for case in cases]
        flag = fixed.flag_of(comparison, name)
        if test := node.applies_if:
            ranks = [self._if_made(ranks[n], standing.rank(reads(test.formula), n)) for n in cases]
            flag = book.greatest([flag, fixed.flag_of(test.formula, name)])
        rank = book.mark("Its standing", ranks, name)
        flags = flag != "0" and book.mark("It is out of date", self._if_made(flag, "0"), name)

        words = nodes.words(comparison, node.prefix)
        words += f", if {nodes.words(test.formula, test.prefix)}" if test else ""
        self.lines.append(line := book.line(None, self._label, name, "", words, "verdict"))
        line.reference = node.reference
        book.fill(line, _verdict(outcome.ref, rank.ref, flags.ref if flags else "0"))

        # A failure beyond measure is the worst failure, and a pass beyond measure the best pass.
        used, worst = self.utilisation.ref, f"MAX({outcome.across})"
        size = f"IF(ISNUMBER({used}),{used},IF({outcome.ref}=2,1E+300,-1))"
        nearness = f"IF({outcome.ref}={worst},{size},-2)"
        near = book.mark("How near it is to governing", nearness).across
        self.governing = book.mark("Governing case", f"MATCH(MAX({near}),{near},0)").at(0)
        """The number of the governing case."""
        self.rank = f"MAX({rank.across})"
        self.verdict = _verdict(worst, self.rank, f"MAX({flags.across})" if flags else "0")
