"""The word that says how each line stands: in error, not used, out of date, or its standing."""

from collections.abc import Mapping, Sequence
from functools import cache

from graphcalc._output.workbook.book import NOT_USED, CaseLine, Live, in_case
from graphcalc._output.workbook.checks import ERROR, CheckLines
from graphcalc._output.workbook.fixed import OUT_OF_DATE
from graphcalc._output.workbook.standing import INVALID, STANDINGS, StandingCells, worded
from graphcalc._output.workbook.steps import StepLines


class StateCells:
    def __init__(
        self, steps: StepLines, standing: StandingCells, checks: Mapping[str, CheckLines]
    ) -> None:
        self.steps, self.standing, self.checks = steps, standing, checks
        self._word = cache(self._new_word)
        nodes = steps.nodes
        self._leads_to: dict[str, list[str]] = {}
        for name in checks:
            for before in nodes.having(name)[0].graph.dag.upstream([name]):
                self._leads_to.setdefault(before, []).append(name)
        for name, line in (*steps.working.items(), *steps.given.items()):
            line.standing = Live(self._state(name, steps.given.get(name, line)))
        for check in checks.values():
            check.lines[-1].standing = Live(worded(check.rank, STANDINGS))
            check.lines[-1].is_key = True

    def of(self, name: str) -> Live:
        """As the node's own line says, so that another sheet can repeat it."""
        return Live(self._state(name, self.steps.line(name)))

    def of_several(self, names: Sequence[str]) -> Live:
        """The worst standing among them, or an error in any."""
        book = self.steps.book
        worst = book.worst([self.standing.rank(names, case) for case in range(len(book.cases))])
        errors = self._any([f"ISERROR({self.steps.line(name).at(0)})" for name in names])
        return Live(f'IF({errors},"{ERROR}",{self._word(worst)})')

    def _state(self, name: str, line: CaseLine) -> str:
        book, nodes = self.steps.book, self.steps.nodes
        held = [case for case, formula in enumerate(nodes.formulas(name)) if formula]
        ranks = book.greatest(in_case(self.standing.rank([name], case), case) for case in held)
        state = self._word(ranks)
        if (flag := self.steps.fixed.flag(name)) != "0":
            stale = book.greatest(in_case(flag, case) for case in held)
            state = f'IF(AND({stale}>0,{state}<>"{INVALID}"),"{OUT_OF_DATE}",{state})'
        if nodes[name].when:
            state = f'IF(COUNTIF({line.across},"{NOT_USED}")={len(held)},"{NOT_USED}",{state})'
        errors = [f"ISERROR({line.at(case)})" for case in held]
        needed = self._needed(name, line)
        counted = [
            f"AND({error},{in_case(needed, case)})" if needed else error
            for case, error in zip(held, errors, strict=True)
        ]
        word = f'"{ERROR}"'
        if (awaited := self.standing.awaited([name])) != "0":
            word = f'IF({awaited}>0,"no reading",{word})'
        if needed:
            word = f'IF({self._any(counted)},{word},"no value")'
        return f"IF({self._any(errors)},{word},{state})"

    def _any(self, tests: Sequence[str]) -> str:
        if len(tests) > 12:
            return f"{self.steps.book.greatest(f'IF({test},1,0)' for test in tests)}>0"
        return f"OR({','.join(tests)})" if tests[1:] else tests[0]

    def _new_word(self, rank: str) -> str:
        """One cell for all the lines that rest on the same."""
        if rank == "0":
            return f'"{STANDINGS[0]}"'
        line = self.steps.book.mark("Worst standing in any case", worded(rank, STANDINGS))
        line.cells[1:] = [None] * len(line.cells[1:])
        return line.at(0)

    def _needed(self, name: str, line: CaseLine) -> str | None:
        """When its error counts, if not always. A mode that is not checked need not compute."""
        steps = self.steps
        tests = [self.checks[check].applies for check in self._leads_to.get(name, ())]
        if tests:
            any_made = steps.book.greatest(f"IF({test},1,0)" for test in tests if test)
            return steps.book.mark("A check needs it", f"{any_made}>0").ref if all(tests) else None
        # It leads to no check, so it counts only if the error starts here.
        read = [n for n in steps.nodes.before(name) if steps.nodes[n].kind != "run"]
        refs = {steps.line(n).ref: None for n in read if steps.nodes[n].kind != "check"}
        spread = steps.book.greatest(f"IF(ISERROR({ref}),1,0)" for ref in refs if ref != line.ref)
        if spread == "0" or not any(check.applies for check in self.checks.values()):
            return None
        return steps.book.mark("Nothing that it reads is in error", f"{spread}=0", name).ref
