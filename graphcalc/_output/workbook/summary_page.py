"""The workbook's first sheet: the verdicts, the key results, and what is not checked."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.readings.times import as_of_text
from graphcalc._output.views.basis import basis_sentences
from graphcalc._output.views.exclusions import exclusion_text
from graphcalc._output.views.summary import NOT_CHECKED_HERE
from graphcalc._output.workbook import checks as verdicts
from graphcalc._output.workbook.book import CaseLine, Live, Tab, TabCell, range_of
from graphcalc._output.workbook.checks import CheckLines
from graphcalc._output.workbook.fixed import OUT_OF_DATE
from graphcalc._output.workbook.listings import count_of_errors
from graphcalc._output.workbook.standing import INVALID, STANDINGS, worded
from graphcalc._output.workbook.states import StateCells
from graphcalc._output.workbook.units import converted
from graphcalc._output.workbook.xlsx import NOT_CURRENT, NOT_SATISFACTORY
from graphcalc._tools.audit.audit import Finding


class SummaryPage:
    def __init__(
        self,
        calc: Calculation,
        states: StateCells,
        statuses: Mapping[str, TabCell],
        findings: Sequence[Finding],
    ) -> None:
        self._calc, self._steps, self._statuses = calc, states.steps, statuses
        self._assumptions = states.standing.assumptions
        self.page = page = Tab("Summary", (44, 20, 13, 18, 15, 13, 5, 13, 11, 11, 34))
        self._banner = TabCell(None, "banner", span=len(page.widths))
        self._verdicts: list[TabCell] = []
        page.add_text(calc.title, "title")
        document = state_of(calc).blueprint.file.document
        facts = {"Project": document.project, "Author": document.author}
        facts |= {"Checker": document.checker, "Revision": document.revision}
        said = [f"{key}: {fact}" for key, fact in facts.items() if fact]
        page.add_text(" · ".join([*said, f"graphcalc {version('graphcalc')}"]))
        page.add(self._banner)
        if basis := " ".join(basis_sentences(calc)):
            page.add_text(basis, "text")
        if states.checks:
            self._add_checks(states.checks)
        self._fill_banner()
        if notes := list(self._notes(findings)):
            page.add()
            page.add_text("When this workbook was written", "head")
        for note in notes:
            page.add_text(note, "text")
        self._add_results(states)
        self._add_exclusions()
        self._add_description()

    def _add_checks(self, checks: Mapping[str, CheckLines]) -> None:
        has_safety = any(check.safety for check in checks.values())
        self.page.add()
        heads = ("Check", "Verdict", "Utilisation", "Governing case", "Standing", "Value", "")
        self.page.add(*heads, "Limit", "Unit", "Factor of safety" * has_safety, "", style="head")
        for check in checks.values():
            self._add_check(check)

    def _add_check(self, check: CheckLines) -> None:
        verdict = TabCell(Live(check.verdict), "verdict", self._steps.book.new_ref())
        self._verdicts.append(verdict)
        words = (verdicts.NOT_CHECKED, verdicts.MAY_BE_NEEDED)
        unchecked = "OR({})".format(",".join(f'{verdict.ref}="{word}"' for word in words))

        def governing(line: CaseLine, style: str, is_side: bool = False) -> TabCell:
            text = f"INDEX({line.across},{check.governing})"
            text = converted(text, check.unit, check.shown_unit) if is_side else text
            return TabCell(Live(f'IF({unchecked},"",{text})'), style)

        node, last = self._steps.nodes[check.name], check.lines[-1]
        reason = None
        if test := node.applies_if:
            reason = node.not_checked or f"it applies only if {print_formula(test.formula)}"
            # The user's words stay in a cell of their own, and never enter a formula.
            kept = self._steps.book.line("Marks", "Why it may not be checked", check.name)
            kept.cells[0], kept.style = reason, "name"
            reason = Live(f'IF({unchecked},{kept.at(0)},"")')
        self.page.add(
            TabCell(last.label, "link", link=last.ref),
            verdict,
            governing(check.utilisation, "percent"),
            governing(self._steps.book.case_names, "verdict") if self._calc.cases else None,
            Live(f'IF(AND({unchecked},{check.rank}<2),"",{worded(check.rank, STANDINGS)})'),
            governing(check.left, "number", is_side=True),
            {"<=": "≤", ">=": "≥", "==": "is", "!=": "≠"}.get(check.operator, check.operator),
            governing(check.right, "number", is_side=True),
            check.shown_unit.text,
            governing(check.safety, "number") if check.safety else None,
            TabCell(reason, "quiet"),
        )

    def _add_results(self, states: StateCells) -> None:
        nodes, cases = self._steps.nodes, range(len(self._steps.book.cases))
        names = [n for n in self._calc.key_results if nodes[n].kind != "check"]
        if names:
            self.page.add()
            heads = ("Least", "Greatest") if len(cases) > 1 else ("Value", None)
            self.page.add("Result", *heads, "Unit", "Standing", style="head")
        for name in names:
            line, unit = self._steps.line(name), nodes.shown_unit(name)
            ends = [
                line.at(0)
                if line.style == "plain"
                else converted(f"{end}({line.across})", nodes.unit(name), unit)
                for end in ("MIN", "MAX")[: len(cases)]
            ]
            values = [TabCell(Live(end), "number") for end in ends]
            label = TabCell(nodes.result_label(name), "link", link=line.ref)
            self.page.add(label, *[*values, None][:2], unit.text, states.of(name))

    def _fill_banner(self) -> None:
        """The line at the top, which says whether all is well."""
        book, statuses = self._steps.book, self._statuses

        def count(entries: Sequence[TabCell], *words: str) -> str:
            counts = (f'COUNTIF({range_of(entries)},"{word}")' for word in words)
            return "+".join(counts) if entries else "0"

        said, found = self._verdicts, list(statuses.values())
        limits = [e for name, e in statuses.items() if self._assumptions[name].kind == "limit"]
        facts = found[: len(found) - len(limits)]
        flags = self._steps.fixed.sources
        stale = book.greatest(f"MAX({flag.across})" for flag in flags)
        alarms = {
            "failing checks": count(said, verdicts.FAILS),
            "checks in error": count(said, verdicts.ERROR),
            "invalid checks": count(said, INVALID, verdicts.MAY_BE_NEEDED),
            "violated assumptions": count(found, "violated"),
            "steps in error": count_of_errors(book),
        }
        notes = {
            "checks out of date": count(said, OUT_OF_DATE, verdicts.FAILS_OUT_OF_DATE),
            "checks that pass": count(said, verdicts.PASS),
            "not checked": count(said, verdicts.NOT_CHECKED),
            "doubtful assumptions": count(facts, "doubtful"),
            "doubtful limits": count(limits, "doubtful"),
            "unconfirmed assumptions": count(facts, "assumed"),
        }
        every = (alarms | notes).items()
        refs = {words: book.mark("A count for the summary", text).at(0) for words, text in every}
        wrong = "+".join(refs[words] for words in alarms)
        well = '"No check fails"' if said else '"Nothing is in error"'
        current = f'IF({stale}>0,"{NOT_CURRENT}: run graphcalc again for the fixed values",{well})'
        counts = (f'IF({ref}>0," · {words}: "&{ref},"")' for words, ref in refs.items())
        opening = f'IF({wrong}>0,"{NOT_SATISFACTORY}",{current})'
        self._banner.content = Live("&".join([opening, *counts]))

    def _add_exclusions(self) -> None:
        excluded = [known for known in self._assumptions.values() if known.is_exclusion]
        if excluded:
            self.page.add()
            self.page.add(NOT_CHECKED_HERE, "Status", TabCell(None, "head", span=9), style="head")
        for known in excluded:
            status, words = self._statuses[known.name].ref, exclusion_text(known.statement)
            name = TabCell(known.name, "link", link=status)
            self.page.add(name, Live(status), TabCell(words, "quiet", span=9))

    def _add_description(self) -> None:
        self.page.add()
        for text in filter(None, self._calc.description.split("\n\n")):
            self.page.add_text(" ".join(text.split()))
        self.page.add_text(
            "Change the yellow cells on Inputs and Assumptions, and everything here follows. "
            "Outline has the main quantities, and Working every step. A violet number comes from a "
            f"solve, a search or an algorithm: it is fixed, and what follows from it says "
            f"{OUT_OF_DATE} once anything that it read has changed."
        )

    def _notes(self, findings: Sequence[Finding]) -> Iterator[str]:
        calc, views = self._calc, self._steps.nodes.views
        if len(views) < (every := len(state_of(calc).blueprint.cases)):
            yield f"ONLY {len(views)} OF {every} CASES are here."
        if calc.as_of:
            yield f"The readings are as of {as_of_text(calc.as_of)}."
        yield from (notice.text for notice in calc.notices())
        overrides = (each for view in views for each in view.evaluation.overrides.values())
        yield from dict.fromkeys(
            f"{each.name} was set to {print_formula(each.formula)} by {each.origin}."
            for each in overrides
            if each.origin.is_trial
        )
        yield from dict.fromkeys(f"{e.name} was in error: {e.error}" for e in calc.errors())
        for name, signoff in calc.signoffs().items():
            state = "That sign-off was STALE." if signoff.stale else "It covers no later change."
            yield f"{name} was signed off by {signoff.by} on {signoff.date}. {state}"
        for slip in (found for found in findings if found.finding == "slip"):
            yield f"The claimed {slip.name} = {slip.claimed} was a SLIP: it is {slip.right}."
