"""The assumptions: those that would fail a check, those left unchecked, and the whole register."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.results import AssumptionResult, Impact, is_failing, what_was_tested
from graphcalc._core.errors import GraphError
from graphcalc._output.report import marking
from graphcalc._output.report.content import (
    Block,
    Heading,
    Inline,
    Line,
    Words,
    line,
    paragraph,
    table,
    titled_table,
    words,
)
from graphcalc._output.report.labels import shown_name
from graphcalc._output.report.marking import marked, prose
from graphcalc._output.report.notation import runs_of
from graphcalc._output.views import consequences, margins, marks, routes
from graphcalc._output.views.exclusions import exclusion_text
from graphcalc._output.views.summary import NOT_CHECKED_HERE, counted
from graphcalc._tools.studies.inputs import own_inputs
from graphcalc._tools.studies.margin import InputMargins, input_margins
from graphcalc._tools.studies.margin_cache import inputs_behind
from graphcalc._tools.studies.progress import UNWATCHED

_PATH = re.compile(r"\b([a-zA-Z]\w*\.)+(?=[a-zA-Z])")
"""The parts that a dotted name lies in."""
_CHECKS_ACROSS = 6
_MOST_INPUTS = 2
"""An assumption that covers more inputs than this has no one margin."""


def _impacts(calc: Calculation) -> list[Impact]:
    """Most dangerous first. An exclusion has no figures to show unless it has an `otherwise`."""
    listed = calc.assumptions(brief=True).values() if calc.checks() else ()
    names = (found.name for found in listed if found.kind != "exclusion" or found.otherwise)
    return sorted(map(calc.impact, names), key=consequences.danger)


def alarms(calc: Calculation) -> list[Block]:
    """For the first page: those that are violated or in doubt now."""
    rows = [
        (_bold(found.name), _status(found), (found.statement, _tested(found)), found.action)
        for found in calc.assumptions(brief=True).values()
        if found.status in ("violated", "doubtful")
    ]
    columns = [("Assumption", 2), ("Status", 0), ("Statement", 5), ("Action", 3)]
    return titled_table("Assumptions violated or in doubt", columns, rows)


def _bold(name: str) -> Words:
    return words(shown_name(name), "bold")


def _status(found: AssumptionResult) -> Words:
    return marked(marks.state_word(found.status))


def would_fail(calc: Calculation) -> Iterator[Block]:
    impacts = _impacts(calc)
    lost = [(i, checks) for i in impacts if (checks := consequences.newly_failing(calc, i))]
    if not any(impact.quantified for impact in impacts):
        return
    yield Heading("Assumptions that would fail a check")
    found = _margins(calc, [impact.assumption for impact, _ in lost])
    rows = [
        (
            (_bold(impact.assumption), _supposed(calc, impact)),
            (_move(calc, impact, check), _also(others)),
            _margin(calc, impact, found.get(impact.assumption, ())),
            _route(calc, impact, check),
        )
        for impact, ((check, _), *others) in lost
    ]
    columns = [("If this fails", 4.1), ("Then", 2.5)]
    columns += [("A check fails at", 1.75), ("Main route", 3.6)]
    none = "None alone would fail a check that passes now, by the change stated for it."
    yield table(columns, rows) if rows else paragraph(none)
    if unknown := [shown_name(i.assumption) for i in impacts if i.checks and not i.quantified]:
        yield paragraph(words(f"Effect not quantified: {', '.join(unknown)}.", "quiet"))


def _move(calc: Calculation, impact: Impact, name: str) -> Line:
    now = f"{marks.utilisation(calc[name])} →" * (calc[name].utilisation is not None)
    return line(shown_name(name), now, _outcome(calc, impact, name))


def _also(checks: Sequence[tuple[str, object]]) -> str:
    names = [shown_name(name) for name, _ in checks]
    listed = ", ".join(names) if len(names) <= 2 else counted(len(names), "other")
    return f"and {listed}" if names else ""


def _route(calc: Calculation, impact: Impact, check: str) -> str:
    after = impact.checks[check]
    if after is None or after.error:
        return _PATH.sub("", ((after and after.error) or "").split(" is in error: ")[-1])
    route = routes.route_sentence(calc.routes(check, assumption=impact.assumption), most=1)
    return prose(re.sub(r" \([^()]* of the change\)$", "", route))


def _margins(calc: Calculation, names: Sequence[str]) -> Mapping[str, list[InputMargins]]:
    """Those of the inputs that each assumption is about. A design that fails has none."""
    own = own_inputs(calc)
    behind = {name: inputs_behind(calc, name, own) for name in names}
    behind = {name: inputs for name, inputs in behind.items() if 0 < len(inputs) <= _MOST_INPUTS}
    if behind and not any(map(is_failing, calc.checks().values())):
        with suppress(GraphError):  # A study may refuse a graph that can still be reported.
            wanted = dict.fromkeys(each for inputs in behind.values() for each in inputs)
            found = input_margins(calc, wanted, UNWATCHED).inputs
            return {name: [found[each] for each in inputs] for name, inputs in behind.items()}
    return {}


def _margin(calc: Calculation, impact: Impact, inputs: Sequence[InputMargins]) -> str:
    for found in sorted(inputs, key=margins.closeness):
        under = impact.results.get(found.name)
        if margin := margins.towards(found, under.si if under else None):
            sign = ">" if margin is found.high else "<"
            name = " of ".join(found.name.split(".")[:-3:-1])
            return prose(f"{name} {sign} {margin.text}")
    return ""


def not_checked(calc: Calculation) -> list[Block]:
    rows: list[tuple[Inline, Inline]] = []
    for name, check in calc.checks().items():
        if check.not_checked:
            why = _bold(name), check.label and f"{check.label}:", check.not_checked
            rows.append((why, marked(marks.check_word(check))))
    rows += [
        ((_bold(found.name), exclusion_text(found.statement)), ("not checked;", _status(found)))
        for found in calc.assumptions(brief=True).values()
        if found.kind == "exclusion"
    ]
    return titled_table(NOT_CHECKED_HERE, [("What is left out, and why", 1), ("Status", 0)], rows)


def register(calc: Calculation, full: bool) -> Iterator[Block]:
    every = [found for found in calc.assumptions().values() if found.status != "not_applicable"]
    # One violation casts doubt on dozens of limits whose tests read its results; only count them.
    shown = calc.assumptions(brief=not full)
    unlisted = [found for found in every if found.name not in shown]
    every.sort(
        key=lambda a: (a.status != "violated", a.status != "doubtful", a.kind == "exclusion")
    )
    impacts = {impact.assumption: impact for impact in _impacts(calc)}
    if every:
        yield Heading("Assumptions")
    if rows := [_entry(calc, a, impacts.get(a.name)) for a in every if a.name in shown]:
        columns = [("Assumption", 4.1), ("Status", 0), ("Evidence", 3.3), ("If it fails", 3.8)]
        yield table(columns, rows)
    if holding := sum(found.status == "confirmed" for found in unlisted):
        yield paragraph(f"The calculation is within {counted(holding, 'limit')} of its methods.")
    if doubted := [a.name.rpartition(".")[2] for a in unlisted if a.status != "confirmed"]:
        names = ", ".join(dict.fromkeys(doubted))
        yield paragraph(f"Limits of its methods that are not confirmed: {names}.")
    if full:
        yield from _matrix(calc, list(impacts.values()))


def _tested(found: AssumptionResult) -> Words:
    case = f" in {found.case}" * bool(found.case)
    reason = marks.comparison(found.reason)
    # A test that reads the inside of a part would mean nothing to the reader.
    reason = reason.partition(":")[0] if _PATH.search(reason) else reason
    return words(f"Tested{case}: {reason}." if what_was_tested(found) else "", "quiet")


def _entry(calc: Calculation, found: AssumptionResult, impact: Impact | None) -> list[Inline]:
    # An exclusion's statement is on the first page.
    is_excluded = found.kind == "exclusion"
    statement = words(f"{NOT_CHECKED_HERE}.", "quiet") if is_excluded else found.statement
    failure = found.action, found.owner and f"({found.owner})", _tried(calc, impact)
    evidence = found.evidence, _tested(found)
    return [(_bold(found.name), statement), _status(found), evidence, failure]


def _tried(calc: Calculation, impact: Impact | None) -> Inline:
    """That a check fails, or else the most used of the checks that it changes."""
    if impact and consequences.newly_failing(calc, impact):
        return words("A check fails.", "bold")
    if not (impact and impact.quantified):
        return None
    moves = (
        _move(calc, impact, name)
        for name, check in consequences.worst_first(impact)
        if marks.utilisation(check) != marks.utilisation(calc[name])
    )
    return words("Tried:", "quiet"), _supposed(calc, impact), next(moves, "No check moves.")


def _supposed(calc: Calculation, impact: Impact) -> Line:
    text = consequences.otherwise_text(calc, impact)
    text = f"{text[:1].upper()}{text[1:]}." if calc[impact.assumption].otherwise_means else text
    return line(
        words(text, "quiet"),
        words(consequences.masked_warning(impact).plain, "bold") if impact.masked_by else None,
        words(_PATH.sub("", consequences.knock_on(calc, impact).plain), "bold"),
    )


def _matrix(calc: Calculation, impacts: Sequence[Impact]) -> Iterator[Block]:
    # A check that is not made has a column only if some failure would bring it in.
    arising = {n for i in impacts for n, c in i.checks.items() if c and not c.not_checked}
    checks = [n for n, check in calc.checks().items() if not check.not_checked or n in arising]
    if not impacts:
        return
    yield Heading("If an assumption fails")
    key = "Utilisation after the change stated. A dash means that the check does not rest on it."
    yield paragraph(words(key, "quiet"))
    for across in runs_of(checks, _CHECKS_ACROSS):
        rows = [[line(words("As it stands", "bold")), *(marking.verdict(calc[n]) for n in across)]]
        for i in impacts:
            rows.append([line(shown_name(i.assumption)), *(_outcome(calc, i, n) for n in across)])
        yield table([("Assumption", 2.4), *((shown_name(n), 1.0) for n in across)], rows)


def _outcome(calc: Calculation, impact: Impact, name: str) -> Line:
    if name not in impact.checks:
        return line(words("–", "quiet"))
    word = consequences.outcome(impact, name, calc[name], brief=True)
    if (after := impact.checks[name]) is None:
        return line(words(word.plain, "quiet"))
    used = marks.utilisation(after) if after.utilisation is not None else ""
    # Never "pass": this is a supposition, and the check itself may be invalid.
    is_invalid = after.verdict == "pass" and bool(consequences.other_causes(impact, after))
    is_sound = after.verdict == "pass" and not (is_invalid or impact.masked_by)
    said = words("would pass", "quiet") if is_sound else marked(word)
    return line(words(used, "struck" if is_invalid else "plain"), said)
