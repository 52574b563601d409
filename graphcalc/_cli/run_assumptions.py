"""The assumptions in `run`: any alarm in full, then the few that would fail a check."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from rich.console import RenderableType
from rich.text import Text

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import (
    AssumptionResult,
    CheckResult,
    Impact,
    is_failing,
    is_pending,
    what_was_tested,
)
from graphcalc._core.api.waivers import waived_checks
from graphcalc._core.errors import GraphError
from graphcalc._core.model.schema import ALARMS
from graphcalc._output.views import consequences, marks, readings
from graphcalc._output.views.exclusions import exclusion_text
from graphcalc._output.views.layout import Cell, grid, section
from graphcalc._output.views.marks import BAD, QUIET, WARNING, captioned, joined, plain
from graphcalc._output.views.summary import NOT_CHECKED_HERE, alike, counted

_ROUTES_FOR = 2
_LEAST_WORDS = 24
_MOST_WORK = 1_000_000
"""Nodes, times cases, times assumptions to try: a few seconds."""


def alarms(calc: Calculation, width: int) -> Iterator[RenderableType]:
    """A limit that is passed in several uses of its part is told once."""
    for status in ("violated", "doubtful"):
        listed = calc.assumptions(brief=status == "doubtful").values()
        for group in alike(found for found in listed if found.status == status):
            lines = _violation(calc, group, width) if status == "violated" else _doubt(calc, group)
            name = group[0].name
            if len(group) > 1:
                name = f"{name.rpartition('.')[2]}, in {len(group)} places"
            yield section(f"{status.capitalize()}: {name}", *lines)


def _violation(
    calc: Calculation, group: Sequence[AssumptionResult], width: int
) -> Iterator[RenderableType]:
    first, impacts = group[0], [calc.impact(found.name) for found in group]
    yield plain(first.statement)
    for reason in _reasons(group):
        yield plain(f"Violated because {marks.comparison(reason)}.", BAD)
    if not any(impact.invalidates for impact in impacts):
        yield plain("No result rests on it. Has an `assumes` been left out?", WARNING)
    impact = max(impacts, key=lambda each: len(each.checks))
    yield from consequences.paths(calc, impact, most=1)
    if first.kind != "limit":
        worst = [name for name, _ in consequences.worst_first(impact)]
        failing = [name for name, check in impact.checks.items() if check and is_failing(check)]
        explained = failing or worst[:_ROUTES_FOR]
        yield from consequences.under_otherwise(
            calc, impact, not impact.checks, explained, width - 2
        )
    if held := consequences.decisions(calc, *impacts):
        yield captioned("On hold", held, style=BAD)
    if first.action:
        yield readings.action_text(first.action, first.owner)


def _doubt(calc: Calculation, group: Sequence[AssumptionResult]) -> Iterator[RenderableType]:
    first = group[0]
    yield plain(first.statement)
    # One that has a level is among the readings already, with its reason and its action.
    for reason in _reasons([found for found in group if not found.level]):
        yield plain(f"Doubtful because {marks.comparison(reason)}.", WARNING)
    if under := _checks_on(calc, [found.name for found in group]):
        yield captioned("In doubt", under, style=WARNING)
    if first.action and not first.level:
        yield readings.action_text(first.action, first.owner)


def _reasons(group: Sequence[AssumptionResult]) -> Iterable[str]:
    """One for each different set of numbers."""
    by_numbers: dict[str, str] = {}
    for found in filter(what_was_tested, group):
        by_numbers.setdefault(what_was_tested(found), found.reason)
    return by_numbers.values()


def _checks_on(calc: Calculation, names: Iterable[str]) -> str:
    checks, wanted = calc.checks(), set(names)
    resting = [name for name, check in checks.items() if wanted.intersection(check.rests_on)]
    return "every check" if len(resting) == len(checks) > 2 else ", ".join(resting)


def register(calc: Calculation) -> Iterator[RenderableType]:
    """Every assumption, with its statement and the checks that rest on it."""

    def row(found: AssumptionResult) -> list[Cell]:
        under = _checks_on(calc, [found.name])
        note = found.reason if found.status == "not_applicable" else f"→ {under}" * bool(under)
        return [
            _named(found),
            marks.state_word(found.status),
            joined(found.statement, plain(marks.comparison(note), QUIET)),
        ]

    listed = calc.assumptions(brief=True)
    shown = [f for f in calc.assumptions().values() if f.name in listed or f.kind != "limit"]
    facts = [row(found) for found in shown if found.kind != "exclusion"]
    lines: list[RenderableType] = [grid(facts, "lll")] if facts else []
    if lines := [*lines, *_limits(calc)]:
        yield section("Assumptions", *lines)
    left_out = [row(found) for found in shown if found.kind == "exclusion"]
    lines = [*_waivers(calc)]
    if left_out:
        lines.append(grid(left_out, "lll"))
    if lines:
        yield section(NOT_CHECKED_HERE, *lines)


def _waivers(calc: Calculation) -> Iterator[Text]:
    """A line for each waived check. They are never shortened."""
    for check in waived_checks(calc):
        yield plain(f"{check.name} is waived: {check.not_checked}", WARNING)


def _limits(calc: Calculation) -> Iterator[Text]:
    listed = calc.assumptions(brief=True)
    statuses = [
        found.status
        for name, found in calc.assumptions().items()
        if found.kind == "limit" and name not in listed and found.status != "not_applicable"
    ]
    if holding := statuses.count("confirmed"):
        yield plain(f"Within {counted(holding, 'limit')} of the methods.", QUIET)
    if untested := len(statuses) - holding:
        yield plain(f"{counted(untested, 'limit')} of the methods not confirmed.", WARNING)


class AssumptionDigest:
    """The assumptions in a few lines. Making it tries each `otherwise`."""

    def __init__(self, calc: Calculation) -> None:
        self._calc, self._listed = calc, calc.assumptions(brief=True)
        self._left_out = [f for f in self._listed.values() if f.kind == "exclusion"]
        facts = [f for f in self._listed.values() if f.kind == "field" and f.status != "violated"]
        impacts: dict[str, Impact] = {}
        to_try = [f.name for f in facts if f.otherwise and _checks_on(calc, [f.name])]
        work = len(to_try) * len(list(calc)) * max(len(calc.cases), 1)
        self._has_error = any(check.verdict == "error" for check in calc.checks().values())
        self._untried = to_try if self._has_error or work > _MOST_WORK else []
        for name in () if self._untried else to_try:
            with suppress(GraphError):  # Its `otherwise` clashes with an edit.
                impacts[name] = _quick_impact(calc, name)
        lost = {name: consequences.newly_failing(calc, impact) for name, impact in impacts.items()}
        order = sorted(filter(lost.__getitem__, impacts), key=lambda n: self._rank(impacts[n]))
        self._critical = [(impacts[name], lost[name]) for name in order]
        others = [f.name for f in facts if not lost.get(f.name) and f.name not in self._untried]
        self._unknown = [
            name
            for name in others
            if (name not in impacts or impacts[name].masked_by)
            and (_checks_on(calc, [name]) or not calc.checks())
        ]
        self._harmless = len(others) - len(self._unknown)

    def _rank(self, impact: Impact) -> tuple[bool, tuple[int, float]]:
        return self._listed[impact.assumption].status == "confirmed", consequences.danger(impact)

    def assumptions(self, width: int, most: int | None = None) -> Iterator[RenderableType]:
        """The section on assumptions. Past `most`, those that would fail a check are only named."""
        critical = self._critical
        if most is not None and len(critical) > most + 1:
            critical = critical[:most]
        lines: list[RenderableType] = [*self._critical_lines(critical, width - 2)]
        if rest := [impact.assumption for impact, _ in self._critical[len(critical) :]]:
            lines.append(captioned("So would", ", ".join(rest), style=WARNING))
        if self._unknown:
            words = "Not quantified" if self._calc.checks() else "The results rest on"
            lines.append(captioned(words, ", ".join(self._unknown), style=WARNING))
        if self._untried:
            why = "while a check is in error" if self._has_error else "in so large a graph"
            lines.append(plain(f"{len(self._untried)} not tried {why}: see impact.", WARNING))
        closing = [*_limits(self._calc)]
        if count := self._harmless:
            number = f"{count} more" if lines else counted(count, "assumption")
            other = "further " * any(map(is_failing, self._calc.checks().values()))
            closing.insert(0, plain(f"{number} would fail no {other}check.", QUIET))
        if closing and self._listed:
            closing.append(plain("--all lists them.", QUIET))
        if lines or closing:
            title = "Assumptions that would fail a check" if critical else "Assumptions"
            yield section(title, *lines, *([joined(*closing)] if closing else []))

    def _critical_lines(
        self, critical: Sequence[tuple[Impact, list[tuple[str, CheckResult]]]], width: int
    ) -> Iterator[Text]:
        names = [_named(self._listed[impact.assumption]) for impact, _ in critical]
        words = [plain(consequences.otherwise_text(self._calc, i)) for i, _ in critical]
        effects = [_effect(impact, lost) for impact, lost in critical]
        first = max(map(len, names), default=0)
        rest = (len(said) + len(effect) for said, effect in zip(words, effects, strict=True))
        across = min(max(rest, default=0), width - first - 4)
        for name, said, effect in zip(names, words, effects, strict=True):
            room = max(across - len(effect), _LEAST_WORDS)
            yield joined(marks.fitted(name, first), _cut(said, room), effect, by="  ")

    def exclusions(self, width: int, in_words: bool) -> Iterator[RenderableType]:
        names = [_named(found) for found in self._left_out]
        waivers = list(_waivers(self._calc))
        if in_words:
            across = max(map(len, names), default=0)
            lines = [
                joined(marks.fitted(name, across), _gist(found, width - across - 4), by="  ")
                for name, found in zip(names, self._left_out, strict=True)
            ]
        else:
            noted = (f.name + f" ({f.status})" * (f.status != "assumed") for f in self._left_out)
            lines = [plain(", ".join(noted))] if names else []
        if waivers or lines:
            yield section(NOT_CHECKED_HERE, *waivers, *lines)


def _quick_impact(calc: Calculation, name: str) -> Impact:
    """The impact, with its searches left pending if several checks fail without them."""
    impact = state_of(calc).impact(name, defer=True)
    failing = [c for _, c in consequences.newly_failing(calc, impact) if c.verdict == "fail"]
    return calc.impact(name) if _is_partial(impact) and len(failing) < 2 else impact


def _is_partial(impact: Impact) -> bool:
    return any(check and is_pending(check) for check in impact.checks.values())


def _named(found: AssumptionResult) -> Text:
    return joined(marks.glyph(found.status), found.name)


def _effect(impact: Impact, lost: Sequence[tuple[str, CheckResult]]) -> Text:
    """The worst check, by preference one that has a utilisation to show."""
    measured = (pair for pair in lost if is_failing(pair[1]) and pair[1].utilisation)
    name, check = next(measured, lost[0])
    if check.verdict == "fail":
        figure = marks.utilisation(check) if check.utilisation else "fails"
    else:
        figure = "in error" if check.verdict == "error" else "invalid"
    more = f"+{len(lost) - 1} {'or more' if _is_partial(impact) else 'more'}" * (len(lost) > 1)
    return joined(name, figure, plain(more, QUIET))


def _gist(found: AssumptionResult, room: int) -> Text:
    if found.status in ALARMS:
        return marks.state_word(found.status)
    whole, first = map(exclusion_text, (found.statement, found.statement.split(". ")[0]))
    return _cut(plain(whole if len(whole) <= room else first), room)


def _cut(text: Text, room: int) -> Text:
    """The text cut to that width at the end of a word, since a shortened number is a wrong one."""
    if len(text) > room:
        text = plain(text.plain[:room].rpartition(" ")[0].rstrip(",;") + "…")
    return marks.fitted(text, room)
