"""The text of `impact`: every assumption against the checks, or one in full."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import Impact
from graphcalc._output.views import consequences, marks
from graphcalc._output.views.layout import Cell, grid, section
from graphcalc._output.views.marks import QUIET, joined, plain
from graphcalc._output.views.summary import NOT_CHECKED_HERE, counted, heading

_CHECKS_ACROSS = 4


def every_assumption(calc: Calculation) -> Iterator[RenderableType]:
    yield from heading(calc)
    assumptions, checks = calc.assumptions(brief=True), calc.checks()
    every = sorted(map(calc.impact, assumptions), key=consequences.danger)
    left_out = [i for i in every if assumptions[i.assumption].kind == "exclusion"]
    impacts = [impact for impact in every if impact.quantified or impact not in left_out]
    if not every:
        yield Text("No field assumptions are recorded, or none applies.", QUIET)
        return

    def name_of(impact: Impact) -> Text:
        return joined(marks.glyph(assumptions[impact.assumption].status), impact.assumption)

    def cell(impact: Impact, name: str) -> Cell:
        if name not in impact.checks:
            return Text("·", QUIET)
        after = impact.checks[name]
        word = consequences.outcome(impact, name, checks[name])
        return joined(marks.utilisation(after) if after else "", word)

    for start in range(0, len(checks) if impacts else 0, _CHECKS_ACROSS):
        names = list(checks)[start : start + _CHECKS_ACROSS]
        present = [joined(marks.utilisation(checks[n]), marks.check_word(checks[n])) for n in names]
        rows: list[list[Cell]] = [[Text("  as it stands", "bold"), *present]]
        rows += [[name_of(impact), *(cell(impact, name) for name in names)] for impact in impacts]
        matrix = grid(rows, "l" * (len(names) + 1), ["", *names])
        yield section("If each assumption fails (· does not rest on it)", matrix)
    if impacts:
        yield section("Taking", grid(([name_of(i), _taking(calc, i)] for i in impacts), "ll"))
    if left_out:
        resting = ([name_of(i), plain(", ".join(i.checks) or "no check")] for i in left_out)
        yield section(f"{NOT_CHECKED_HERE}, and the checks that rest on each", grid(resting, "ll"))


def _taking(calc: Calculation, impact: Impact) -> Text:
    return joined(
        consequences.otherwise_text(calc, impact) or Text("not quantified", marks.WARNING),
        consequences.knock_on(calc, impact),
        consequences.masked_warning(impact) if impact.masked_by else "",
    )


def one_assumption(
    calc: Calculation, name: str, width: int, everything: bool
) -> Iterator[RenderableType]:
    impact = calc.impact(name)
    assumption = calc[name]
    yield from heading(calc)
    facts: list[tuple[str, Cell]] = [
        (
            "Status",
            joined(
                marks.state_mark(assumption.status), marks.comparison(assumption.reason), by=": "
            ),
        ),
        ("Evidence", assumption.evidence),
        ("Action", assumption.action),
        ("Owner", assumption.owner),
        ("Supports", consequences.decisions(calc, impact)),
        ("Otherwise", consequences.settings_text(calc, impact) * everything),
    ]
    rows = ([Text(key, QUIET), fact] for key, fact in facts if fact)
    yield section(name, plain(assumption.statement), grid(rows, "ll"))
    if assumption.status == "not_applicable":
        yield section("If it fails", Text("Nothing rests on it while it does not apply."))
        return
    lines = consequences.under_otherwise(calc, impact, True, list(impact.checks), width - 2)
    yield section("If it fails", *lines)
    most = 1 if impact.quantified and not everything else None
    if paths := list(consequences.paths(calc, impact, most)):
        yield section("Paths" if len(paths) > 1 else "Path", *paths)
    reached = _results_reached(calc, impact)
    outlined = state_of(calc).blueprint.outline_labels
    named = [each for each in reached if everything or each in outlined or "." not in each]
    more = len(reached) - len(named)
    listed = [", ".join(named), f"{more} inside parts, which --all lists" * bool(more)]
    yield section(
        f"Invalidates {counted(len(reached), 'result')}", plain(", and ".join(filter(None, listed)))
    )


def _results_reached(calc: Calculation, impact: Impact) -> list[str]:
    """In reading order, without the details of calls and parts, and with the checks last."""
    view, reached = state_of(calc).views[0], {*impact.invalidates} - impact.checks.keys()
    listed = (name for name in view.graph.reading_order if name in reached)
    return [*(name for name in listed if not view.is_detail(name)), *impact.checks]
