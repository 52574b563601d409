"""Live statuses and standings, ranked from 0 for confirmed to 3 for violated or invalid."""

from collections.abc import Iterable, Mapping
from functools import cache

import networkx as nx

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.formula.tree import reads
from graphcalc._core.graph.assumption import Assumption, Test
from graphcalc._core.model.schema import RECORDED_STATUSES
from graphcalc._output.workbook.book import NOT_USED, CaseLine
from graphcalc._output.workbook.steps import SWITCH, StepLines
from graphcalc._output.workbook.units import numeral

INVALID = "INVALID"
STATUSES: tuple[str, ...] = RECORDED_STATUSES
STANDINGS = (*STATUSES[:-1], INVALID)
Names = frozenset[str]


def worded(rank: str, words: Iterable[str]) -> str:
    return "CHOOSE(1+{},{})".format(rank, ",".join(f'"{word}"' for word in words))


class StandingCells:
    """The formulas that give each status and standing once a reader has changed a cell.

    A spreadsheet cannot call `engine.standing`, so these state its rules again. Tests compare them.
    """

    def __init__(self, steps: StepLines, marked: Mapping[str, str]) -> None:
        self._steps, self._book, self._nodes = steps, steps.book, steps.nodes
        views = self._nodes.views
        self.assumptions = {n: a for view in views for n, a in view.graph.assumptions.items()}
        self.recorded = {
            name: self._book.input(marked.get(name) or known.status or "assumed", STATUSES)
            for name, known in self.assumptions.items()
        }
        self.doubted = {
            name: self._book.input(bool(found.doubt), SWITCH)
            for name, found in views[0].evaluation.observed.items()
            if name in steps.inputs and name not in views[0].evaluation.overrides
        }
        """For each reading, whether it is stale or unclear."""
        self._when = {node.prefix: name for name, node in self._nodes.items()}
        self._tests: dict[int, CaseLine] = {}
        self._under, self._worst = cache(self._names_under), cache(self._worst_of)
        self.applies = {name: self._applies(a) for name, a in self.assumptions.items()}
        self.status = {name: self._tested(a) for name, a in self.assumptions.items()}
        self._passed_on = [self._pass_on()]
        self.status = {name: self._doubted(a) for name, a in self.assumptions.items()}
        self._passed_on.append(self._pass_on())

    def rank(self, names: Iterable[str], case: int) -> str:
        """Of what follows from these nodes."""
        names = tuple(names)
        worst = self._worst(self._under(names, case), 1)
        return self._book.greatest([worst, *map(self._reading_rank, self.readings_under(names))])

    def readings_under(self, names: Iterable[str]) -> list[str]:
        fed_by = self._nodes.views[0].graph.fed_by if self.doubted else {}
        return [reading for reading in self.doubted if not fed_by[reading].isdisjoint(names)]

    def awaited(self, names: Iterable[str]) -> str:
        """1 while a reading under them has not come."""
        observed = self._nodes.views[0].evaluation.observed
        readings = (name for name in self.readings_under(names) if not observed[name].is_error)
        return self._book.greatest(f"IF(ISBLANK({self._cell(name)}),1,0)" for name in readings)

    def holds(self, test: Test, name: str) -> str:
        """Whether an `applies_if` counts as true: only a sure no rules anything out."""
        outcome, read = self._outcome(test, name).ref, reads(test.formula)
        flag = self._steps.fixed.flag_of(test.formula, name)
        doubts = (f"IF({self.doubted[each].ref}=FALSE,0,1)" for each in self.readings_under(read))
        unsure = self._book.greatest([flag, *doubts])
        sure = outcome if unsure == "0" else f"OR({outcome},{unsure}>0)"
        text = f'IF(ISTEXT({outcome}),{outcome}<>"{NOT_USED}",{sure})'
        stuck = f'{outcome}<>"{NOT_USED}"'
        each = (text if self._can_turn(test, view) else stuck for view in self._nodes.views)
        return self._book.mark("Its applies_if counts as true", each, name).ref

    def _can_turn(self, test: Test, view: CaseView) -> bool:
        found = [view.evaluation.observed[r] for r in self.readings_under(reads(test.formula))]
        # A doubt has a cell of its own, which the reader may clear.
        is_doubt = any(each.doubt for each in found) and not any(each.rivals for each in found)
        return is_doubt or view.standings.applicability.can_turn(test)

    def _cell(self, reading: str) -> str:
        return self._steps.inputs[reading][0].ref

    def _reading_rank(self, name: str) -> str:
        return f"IF({self.doubted[name].ref}=FALSE,IF(ISBLANK({self._cell(name)}),1,0),2)"

    def _outcome(self, test: Test, name: str) -> CaseLine:
        if id(test) not in self._tests:
            text = self._steps.text(test.formula, name).text
            if test.prefix in self._when:
                text = self._steps.in_use(self._when[test.prefix], text)
            line = self._book.line("Tests", test.key.replace("_", " ").capitalize(), name)
            line.words, line.style = self._nodes.words(test.formula, test.prefix), "plain"
            self._tests[id(test)] = self._book.fill(line, f'IFERROR({text},"error")')
        return self._tests[id(test)]

    def _applies(self, assumption: Assumption) -> str | None:
        tests = [f"IF({self.holds(test, assumption.name)},1,0)" for test in assumption.applies_if]
        if not tests:
            return None
        return self._book.mark("It applies", f"{self._book.greatest(tests)}>0", assumption.name).ref

    def _recorded_rank(self, name: str) -> str:
        """A word that is no status is a doubt."""
        word = f"TRIM({self.recorded[name].ref})"
        text = f'IF({word}="confirmed",0,IF({word}="assumed",1,IF({word}="violated",3,2)))'
        return self._book.mark("Its recorded status", f"IFERROR({text},2)", name).ref

    def _made(self, assumption: Assumption, test: Test, then: str) -> str:
        """`then`, or 0 while the test is not made."""
        text = f'IF({self._outcome(test, assumption.name).ref}="{NOT_USED}",0,{then})'
        if assumption.is_exclusion and test.key == "warn_if":
            text = f"IF({self._recorded_rank(assumption.name)}=0,0,{text})"
        return f"IF({self.holds(test.when, assumption.name)},{text},0)" if test.when else text

    def _finding(self, assumption: Assumption, test: Test) -> str:
        """One more than the rank that the test finds, or 0 for no finding."""
        name, read = assumption.name, reads(test.formula)
        outcome, awaited = self._outcome(test, name).ref, self.awaited(read)
        statuses = (assumption.status_if(test, each) for each in (True, False))
        found = ",".join(str(1 + STATUSES.index(status) if status else 0) for status in statuses)
        unknown = "3" if awaited == "0" else f"IF({awaited}>0,2,3)"
        text = f"IF(ISTEXT({outcome}),{unknown},IF({outcome},{found}))"
        if (flag := self._steps.fixed.flag_of(test.formula, name)) != "0":
            text = f"MAX({text},3*{flag})"
        return self._book.mark("What a test finds", self._made(assumption, test, text), name).ref

    def _tested(self, assumption: Assumption) -> str:
        book, name = self._book, assumption.name
        recorded = self._recorded_rank(name)
        if not assumption.tests:
            return recorded
        found = book.greatest([self._finding(assumption, test) for test in assumption.tests])
        alarm = f"IF({recorded}>1,{recorded},0)"
        untested = alarm if assumption.kind == "limit" else recorded
        text = f"IF({found}=0,{untested},MAX({found}-1,{alarm}))"
        readings = self.readings_under(reads(*(test.formula for test in assumption.tests)))
        doubts = [f"IF({self.doubted[each].ref}=FALSE,0,2)" for each in readings]
        each = (
            book.greatest([text, *doubts, self._inferred(name, readings, case)])
            for case in range(len(book.cases))
        )
        return book.mark("Its status, by its tests", each, name).ref

    def _inferred(self, name: str, readings: list[str], case: int) -> str:
        """An alarm raised from more than the latest readings stands until they are retyped."""
        finding = self._nodes.views[case].standings.findings.get(name)
        if not (finding and finding.is_alarm and readings):
            return "0"
        entries = [self._steps.inputs[reading][0] for reading in readings]
        is_any_blank = any(entry.content is None for entry in entries)
        if not (finding.rival or (finding.test and is_any_blank)):
            return "0"
        same = (
            f"{e.ref}={numeral(e.content)}" if isinstance(e.content, float) else f"ISBLANK({e.ref})"
            for e in entries
        )
        return f"IF(OR({','.join(same)}),{STATUSES.index(finding.status)},0)"

    def _doubted(self, assumption: Assumption) -> str:
        """A test that reads an invalid value confirms nothing."""
        name, each = assumption.name, []
        for case in range(len(self._book.cases)):
            doubts = [
                self._made(assumption, test, f"IF({worst}=3,2,0)")
                for test in assumption.tests
                if (worst := self._worst(self._under(reads(test.formula), case), 0)) != "0"
            ]
            each.append(self._book.greatest([self.status[name], *doubts]))
        if set(each) == {self.status[name]}:
            return self.status[name]
        return self._book.mark("Its status", each, name).ref

    def _names_under(self, names: tuple[str, ...], case: int) -> Names:
        dag = self._nodes.views[case].graph.dag
        return frozenset(dag.assumptions_under(name for name in names if name in dag.rests_on))

    def _worst_of(self, names: Names, stage: int) -> str:
        terms = [rank for name, rank in self._passed_on[stage].items() if name in names]
        worst = self._book.greatest(terms)
        return self._book.mark("The worst of some assumptions", worst).ref if terms[1:] else worst

    def _pass_on(self) -> dict[str, str]:
        """The rank that each gives to what rests on it.

        One that does not apply gives way to those that its test rests on, which may be in a ring.
        """
        cases = range(len(self._book.cases))
        instead: nx.DiGraph[str] = nx.DiGraph()
        instead.add_nodes_from(self.assumptions)
        for name, assumption in self.assumptions.items():
            read = reads(*(test.formula for test in assumption.applies_if))
            under = frozenset().union(*(self._under(read, case) for case in cases))
            instead.add_edges_from((other, name) for other in sorted(under - {name}))
        rings = nx.condensation(instead)
        ranks = dict.fromkeys(self.assumptions, "0")
        for ring in nx.topological_sort(rings):
            members = sorted(rings.nodes[ring]["members"])
            for name in members * len(members):
                ranks[name] = self.status[name]
                if applies := self.applies[name]:
                    others = self._book.greatest(ranks[other] for other in instead.pred[name])
                    text = f"IF({applies},{ranks[name]},{others})"
                    ranks[name] = self._book.mark("What it passes on", text, name).ref
        return ranks
