"""What an assumption's failure does: the paths it takes and the numbers under `otherwise`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rich.text import Text

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import CheckResult, Impact, is_failing, origin_of, why_impossible
from graphcalc._core.model.origin import Origin
from graphcalc._output.views import marks, routes
from graphcalc._output.views.marks import BAD, GOOD, QUIET, WARNING, joined, plain


def outcome(impact: Impact, name: str, now: CheckResult, brief: bool = False) -> Text:
    """The word for a check under `otherwise`, which itself makes good the failed assumption."""
    check = impact.checks[name]
    if check is None:
        return Text("not quantified", WARNING)
    if why_impossible(check) and not brief:
        return Text(marks.NO_RESULT, BAD)
    if check.verdict != "pass":
        return marks.verdict_word(check.verdict)
    if others := other_causes(impact, check):
        new = [cause for cause in others if cause not in now.invalid_by]
        return plain("INVALID" if brief else f"INVALID by {', '.join(new or others)}", BAD)
    if impact.masked_by:
        return Text("unknown: masked", WARNING)
    return Text("ok" if brief else "would pass", GOOD)


def other_causes(impact: Impact, after: CheckResult) -> list[str]:
    """The assumptions that leave a check invalid even under this one's `otherwise`."""
    return [cause for cause in after.invalid_by if cause != impact.assumption]


def danger(impact: Impact) -> tuple[int, float]:
    """Sorts what fails a check first, then what nobody has put a number to."""
    checks = [check for check in impact.checks.values() if check]
    fails = any(map(is_failing, checks))
    rank = 0 if fails else 1 if impact.checks and (impact.masked_by or not impact.quantified) else 2
    return rank, -max(map(_used, checks), default=0)


def settings_text(calc: Calculation, impact: Impact) -> str:
    """An `otherwise` as it is written."""
    return _settings(calc[impact.assumption].otherwise)


def _settings(otherwise: Mapping[str, str]) -> str:
    # A part's `otherwise` acts on each of its uses; say it once.
    uses: dict[tuple[str, str], list[str]] = {}
    for name, text in otherwise.items():
        uses.setdefault((name.rpartition(".")[2], text), []).append(name)
    return ", ".join(
        f"{names[0]} = {text}" if len(names) == 1 else f"{short} = {text} in {len(names)} places"
        for (short, text), names in uses.items()
    )


def otherwise_text(calc: Calculation, impact: Impact) -> str:
    """An `otherwise` in its own words, or else by the values that it gives."""
    assumption = calc[impact.assumption]
    if assumption.otherwise_means and impact.quantified:
        return str(assumption.otherwise_means).strip().removesuffix(".")
    # Where an edit masks it, the node holds the edit's value.
    values = {
        name: node.text
        for name, node in impact.results.items()
        if origin_of(node) == Origin("otherwise", impact.assumption) and node.si is not None
    }
    return _settings({name: values.get(name, text) for name, text in assumption.otherwise.items()})


def under_otherwise(
    calc: Calculation,
    impact: Impact,
    with_results: bool = True,
    explained: Sequence[str] = (),
    width: int = 100,
) -> Iterator[Text]:
    """The `explained` checks are each followed by their routes."""
    if not impact.quantified:
        yield not_quantified()
        return
    lead = "Otherwise:" if calc[impact.assumption].otherwise_means else "With"
    yield joined(Text(lead, QUIET), otherwise_text(calc, impact))
    if impact.masked_by:
        yield masked_warning(impact)
    if warning := knock_on(calc, impact):
        yield warning
    results = impact.results if with_results else {}
    moved = {n: node for n, node in results.items() if n in calc and calc[n].text != node.text}
    across = max(map(len, [*impact.checks, *moved, ""]))
    errors: set[str] = set()
    for name, check in worst_first(impact):
        move = routes.check_move(calc[name], check, outcome(impact, name, calc[name]))
        yield joined(f"  {name:{across}} ", move)
        error = why_impossible(check) or check.error
        if name in explained and error and error not in errors:
            errors.add(error)
            yield joined("     ", plain(error, BAD))
        elif name in explained and not check.error:
            found = calc.routes(name, assumption=impact.assumption)
            yield from (joined("     ", line) for line in routes.route_lines(found, width - 6))
    for name, node in moved.items():
        numbers = marks.moved(calc[name].text, node.text)
        yield joined(
            f"  {name:{across}} ", numbers, plain(f"in {node.case}" * bool(node.case), QUIET)
        )


def newly_failing(calc: Calculation, impact: Impact) -> list[tuple[str, CheckResult]]:
    """The checks that do not fail now, and would fail or be invalid under `otherwise`."""

    def is_lost(now: CheckResult, then: CheckResult) -> bool:
        others = set(then.invalid_by) - {impact.assumption, *now.invalid_by}
        return not is_failing(now) and (is_failing(then) or bool(others))

    return [(name, check) for name, check in worst_first(impact) if is_lost(calc[name], check)]


def worst_first(impact: Impact) -> list[tuple[str, CheckResult]]:
    checks = [(name, check) for name, check in impact.checks.items() if check]
    return sorted(checks, key=lambda pair: (not is_failing(pair[1]), -_used(pair[1])))


def _used(check: CheckResult) -> float:
    if check.utilisation is None:
        return math.inf if is_failing(check) else 0
    return check.utilisation


def knock_on(calc: Calculation, impact: Impact) -> Text:
    others = (name for name in impact.violated if name != impact.assumption)
    new = [name for name in others if name not in calc or calc[name].status != "violated"]
    return plain(f"That would violate {', '.join(new)} too." * bool(new), BAD)


def not_quantified() -> Text:
    return Text("The effect is not quantified: it has no `otherwise`.", WARNING)


def clash_warning(cause: str) -> Text:
    return plain(f"Its `otherwise` clashes with an edit: {cause}", WARNING)


def masked_warning(impact: Impact) -> Text:
    names = ", ".join(impact.masked_by)
    return plain(f"Not the whole effect: it does not pass the override of {names}.", WARNING)


def paths(calc: Calculation, impact: Impact, most: int | None = None) -> Iterator[Text]:
    """The path to each check, or to each key result where no check rests on it."""
    ends = [name for name, _ in worst_first(impact)] or list(impact.checks)
    for name in (ends or [n for n in calc.key_results if n in impact.invalidates])[:most]:
        if text := short_path(calc, calc.path(impact.assumption, name)):
            yield text


def short_path(calc: Calculation, path: Sequence[str]) -> Text:
    """A path by its ends, the outline's names and the graph's own, with … for the others."""
    named = {*state_of(calc).blueprint.outline_labels, *path[:2], *path[-1:]}
    shown = (name if name in named or "." not in name else "…" for name in path)
    return marks.path_text(name for name, _ in groupby(shown))


def decisions(calc: Calculation, *impacts: Impact) -> str:
    checks = calc.checks()
    return marks.supported_by(checks[name] for impact in impacts for name in impact.checks)
