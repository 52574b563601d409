"""The verdicts of a sheet, and whatever should stop a reader from trusting them."""

from collections.abc import Iterator, Sequence

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import is_failing
from graphcalc._core.api.tracing import trace
from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.tree import Name, children
from graphcalc._output.report import marking
from graphcalc._output.report.content import (
    Block,
    Heading,
    Inline,
    line,
    paragraph,
    table,
    titled_table,
    words,
)
from graphcalc._output.report.labels import shown_name
from graphcalc._output.report.marking import marked, prose
from graphcalc._output.report.notation import CASES_ACROSS, SheetNotation, runs_of
from graphcalc._output.report.selection import Selection
from graphcalc._output.views import auditing
from graphcalc._output.views.marks import case_text, safety_text
from graphcalc._output.views.summary import counted
from graphcalc._tools.audit.audit import Finding

_MOST_RESULTS, _MOST_NAMES = 12, 12


def verdicts(calc: Calculation, notation: SheetNotation) -> list[Block]:
    views, rows = notation.chosen.views, list[list[Inline]]()
    across = views if 1 < len(views) <= CASES_ACROSS else ()
    for name, check in calc.checks().items():
        if check.not_checked:
            continue
        cause = f"Invalid by {', '.join(check.invalid_by)}." if check.invalid_by else ""
        what = line(words(shown_name(name), "bold"), check.label, words(cause, "bold"))
        if check.supports and (cause or is_failing(check)):
            what += line(words("ON HOLD", "alarm"), check.supports)
        values = (
            words("" if check.error else prose(check.text), "struck" if cause else "plain"),
            case_text(check) and words(f"in {case_text(check)}", "quiet"),
            words(safety_text(check), "quiet"),
        )
        by_case = (marking.verdict(view.check(name), is_brief=True) for view in across)
        rows.append([what, values, *by_case, marking.verdict(check), _line_number(notation, name)])
    width = 0.45 if not calc.ok else 0.17 if len(across) > 2 else 0.0
    columns = [
        ("Check", 2),
        ("Governing values", 0 if calc.ok else 1.3),
        *((view.case or "", width) for view in across),
        ("Verdict", 0 if calc.ok else 0.7),
        ("Line", 0),
    ]
    return titled_table("Verdicts", columns, rows)


def _line_number(notation: SheetNotation, name: str) -> Inline:
    return words(str(notation.lines.get(name, "")), "quiet")


def supported(calc: Calculation) -> Iterator[Block]:
    checks: dict[str, list[str]] = {}
    for name, check in calc.checks().items():
        if check.supports:
            said = shown_name(name) + " (not checked)" * bool(check.not_checked)
            checks.setdefault(check.supports, []).append(said)
    if checks:
        rows = [(what, "; ".join(names)) for what, names in checks.items()]
        yield table([("Decision", 2), ("The checks that it rests on", 3)], rows)


def key_results(calc: Calculation, notation: SheetNotation) -> Iterator[Block]:
    chosen = notation.chosen
    names = [name for name in calc.key_results if chosen.nodes[name].kind != "check"]
    if len(names) > _MOST_RESULTS and len(notation.steps) > _MOST_RESULTS * 3:
        # The verdicts give the two sides of each check, and every result is bold in the working.
        checks = (step for step in notation.steps if chosen.nodes[step.name].kind == "check")
        sides = {side for step in checks for side in children(step.forms[0].formula)}
        told = (name for name in names if Name(chosen.shown_as(name) or name) not in sides)
        names = [name for name in told if notation.lead.evaluation[name] != 0][:_MOST_RESULTS]
    for views in runs_of(chosen.views, CASES_ACROSS) if names else ():
        rows = []
        for name in names:
            shown = chosen.shown_as(name) or name
            label = notation.labels.whole(name), notation.warnings(name, views)
            values = (notation.value(view, shown) for view in views)
            rows.append((label, *values, notation.unit(shown), _line_number(notation, shown)))
        cases = [
            (v.case or "Value", 0.3 * (len(views) > 2 or len(v.case or "") > 8)) for v in views
        ]
        yield table([("Key results", 1), *cases, ("Unit", 0), ("Line", 0)], rows)


def errors(calc: Calculation) -> list[Block]:
    rows = [((words("ERROR", "alarm"), e.name), e.case, e.error) for e in calc.errors()]
    return titled_table("Errors", [("Starts at", 3), ("Case", 1), ("Cause", 6)], rows)


def overrides(chosen: Selection) -> list[Block]:
    found: dict[tuple[str, str, str, str], list[str]] = {}
    for name in chosen.required.edited:
        for view in chosen.views:
            if override := view.evaluation.overrides.get(name):
                step = next(trace(view, name, 0))
                key = name, step.formula, step.replaces or "", str(override.origin)
                found.setdefault(key, []).append(view.case or "")
    rows: list[list[Inline]] = []
    for (name, *rest), cases in found.items():
        named = "all" if len(cases) == len(chosen.views) > 1 else ", ".join(cases)
        rows.append([(words("OVERRIDE", "flag"), name), *rest, named])
    columns = [("Name", 4), ("Now", 3), ("The file has", 3), ("By", 2), ("Cases", 1)]
    return titled_table("Overrides", columns, rows)


def claims(calc: Calculation, findings: Sequence[Finding]) -> Iterator[Block]:
    if not findings:
        return
    yield Heading("Claimed figures")
    wrong = [found for found in findings if found.finding != "agrees"]
    agreeing = f"{len(findings) - len(wrong)} of {counted(len(findings), 'figure')}"
    yield paragraph(f"Claimed for this calculation, and agreeing with it: {agreeing}.")
    if wrong:
        columns = [("Name", 2), ("Finding", 1.2), ("Claimed", 1.7), ("Computed", 1.7), ("Note", 4)]
        yield table(columns, [_claim(calc, found) for found in wrong])


def _claim(calc: Calculation, found: Finding) -> list[Inline]:
    node = next(v for v in state_of(calc).views if found.case in (None, v.case)).node(found.name)
    right = words(prose(found.right), "struck" if node.invalid_by else "plain")
    perhaps = (words(f"Perhaps {cause}.", "quiet") for cause in found.causes)
    return [
        (found.name, words(found.case or "", "quiet")),
        words("SLIP", "alarm") if found.finding == "slip" else words("follows", "flag"),
        found.claimed,
        (right, marking.warnings(node)),
        (marked(auditing.finding_note(found)), *perhaps),
    ]


def signoffs(calc: Calculation) -> Iterator[Block]:
    rows: list[list[Inline]] = []
    for name, found in calc.signoffs().items():
        if found.stale:
            why = auditing.why_stale(found)
            state = words("STALE", "alarm"), why[:1].upper() + why[1:]
            rows.append([name, words(found.by, "struck"), found.date, state])
        else:
            rows.append([name, found.by, found.date, "Unchanged since it was signed"])
    if rows:
        yield Heading("Sign-offs")
        yield table([("Result", 2), ("By", 2), ("Date", 1.5), ("State", 5)], rows)
        yield paragraph(words("A sign-off detects change. It does not prove identity.", "quiet"))


def unsound_left_out(notation: SheetNotation) -> list[Block]:
    """So that a condensed sheet hides nothing that is invalid or in error."""
    chosen = notation.chosen
    shown = {*chosen.given, *(name for step in notation.steps for name in (step.name, step.title))}
    groups: dict[tuple[str, str], list[str]] = {}
    for name, node in chosen.nodes.items():
        views = () if name in shown or node.kind in ("run", "check") else chosen.holders(name)
        if all(view.passes_on(name) for view in views):
            continue
        failed = (view for view in views if isinstance(view.evaluation[name], Failure))
        states = ["ERROR"] * any(view.error(name) for view in failed)
        states += ["INVALID"] * any(view.standings.invalid_by(name) for view in views)
        if states:
            part, _, inside = name.partition(".") if "." in name else ("", "", name)
            groups.setdefault((", ".join(states), part), []).append(inside)
    rows = [
        (words(state, "alarm"), part or "the graph itself", _listed(part, names))
        for (state, part), names in sorted(groups.items())
    ]
    columns = [("State", 0), ("In", 0), ("Steps", 1)]
    return titled_table("Steps left out that are invalid or in error", columns, rows)


def _listed(part: str, names: list[str]) -> str:
    if not part:
        return ", ".join(names)
    if len(names) > _MOST_NAMES:
        return f"{counted(len(names), 'step')}, each marked under --full"
    return "; ".join(map(shown_name, names))
