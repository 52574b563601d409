"""Margins in words: how far each input can move, and which assumptions fail together."""

import math
from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from graphcalc._output.views.layout import Cell, grid, section
from graphcalc._output.views.marks import BAD, GOOD, QUIET, WARNING, joined, plain
from graphcalc._tools.studies.combination import LARGEST_SET, Clash, Combination
from graphcalc._tools.studies.margin import InputMargins, Margin, Margins, Stop

_MOST_ROWS = 20
_CLASHES = {
    "shared": "{both} both set {names}; each order is tried",
    "masked": "your edit of {names} hides what {both} would do",
    "cycle": "{both} cannot be combined: they would make a cycle",
}


def described(found: Margins, is_whole: bool = True) -> Iterator[RenderableType]:
    """`is_whole` is false where the user has named the inputs."""
    yield section(_title(found.passing), *_table(found, is_whole))
    if is_whole:
        title = "The fewest assumptions whose `otherwise` fail a check that now passes"
        yield section(title, *_combinations(found.combinations, found.clashes))


def sentence(found: InputMargins, passing: bool) -> Text:
    """One input's margins on one line, without those at which a positive input is negative."""

    def is_sensible(event: Margin | Stop) -> bool:
        return bool(event.in_range) or event.si >= 0 or (found.si or 0) < 0

    pieces = []
    for margin, way in ((found.low, "below"), (found.high, "above")):
        if margin and is_sensible(margin):
            turns = f"fails {way}" if passing else "is the last to pass, at"
            value = plain(margin.text, "bold")
            pieces.append(joined(margin.check, turns, value, *_remarks(margin, passing)))
    for stop in (found.low_stop, found.high_stop):
        pieces += [_stop(stop)] if stop and _worth_saying(stop) and is_sensible(stop) else []
    none = "no single value to start from" if found.searched is None else "no margin found"
    none += " above zero" * bool(found.low)
    name = found.name + ", as one value in every case" * found.differs_by_case
    return joined(plain(f"{name}:", QUIET), joined(*pieces, by="; ") or Text(none, QUIET))


def _title(passing: bool) -> str:
    if passing:
        return "How far each input can move, alone, before a check fails"
    return "The nearest value of each input, alone, at which every check passes"


def closeness(found: InputMargins) -> tuple[bool, float]:
    """A sort key: what happens within the credible range first, and then the nearest."""
    events = [e for e in (found.low, found.high, found.low_stop, found.high_stop) if e]
    ends = [end for end in (found.low, found.high) if end]
    now = found.si or 0
    size = max(abs(now), found.range[1] - found.range[0] if found.range else 0)
    nearest = min(
        (abs(end.si - now) / (size or abs(end.si) or 1) for end in ends), default=math.inf
    )
    return not any(event.in_range for event in events), nearest


def towards(found: InputMargins, then: float | None) -> Margin | None:
    """The margin on the way to the value `then`; without one, the nearer."""
    now = found.si or 0
    if then is not None and then != now:
        return found.high if then > now else found.low
    return min(filter(None, (found.low, found.high)), key=lambda m: abs(m.si - now), default=None)


def _is_eventful(found: InputMargins) -> bool:
    return bool(
        found.low or found.high or _worth_saying(found.low_stop) or _worth_saying(found.high_stop)
    )


def _worth_saying(stop: Stop | None) -> bool:
    """That a weight cannot be negative, or an angle 90 degrees, is no news."""
    return stop is not None and (stop.cause in ("limit", "assumption") or bool(stop.in_range))


def side(found: InputMargins, is_high: bool, passing: bool) -> Text:
    """What happens first going down, or going up."""
    margin, stop = (found.high, found.high_stop) if is_high else (found.low, found.low_stop)
    if found.searched is None:
        return Text("no single value to start from", WARNING)
    lines = [_stop(stop)] if stop and (margin is None or _worth_saying(stop)) else []
    lines += [_margin(margin, passing)] if margin else []
    return joined(*lines, by="\n") or Text("no limit" if passing else "none", QUIET)


def _margin(margin: Margin, passing: bool) -> Text:
    return joined(plain(margin.text, "bold"), margin.check, *_remarks(margin, passing))


def _remarks(margin: Margin, passing: bool) -> Iterator[Text]:
    if margin.case:
        yield plain(f"({margin.case})", QUIET)
    if margin.jump:
        yield Text("at a jump", WARNING)
    if margin.invalid_by and not passing:
        yield plain(f"but INVALID by {', '.join(margin.invalid_by)}", BAD)
    if margin.doubtful_by:
        yield plain(f"doubtful there by {', '.join(margin.doubtful_by)}", WARNING)
    if margin.in_range:
        yield Text("IN RANGE", BAD) if passing else Text("in range", GOOD)


def _stop(stop: Stop) -> Text:
    if not _worth_saying(stop):
        return plain(f"none before {stop.text}", QUIET)
    what = "in error" if stop.cause == "error" else "violated"
    where = f"between {stop.text} and {stop.beyond}" if stop.beyond else f"past {stop.text}"
    text = f"{where}, {stop.name} is {what}" + " IN RANGE" * bool(stop.in_range)
    return plain(text, WARNING if stop.in_range else QUIET)


def _table(found: Margins, is_whole: bool) -> Iterator[RenderableType]:
    shown = sorted(filter(_is_eventful, found.inputs.values()), key=closeness)
    # Whatever happens within a credible range has its row, however many there are.
    most = (
        max(_MOST_ROWS, sum(not closeness(each)[0] for each in shown)) if is_whole else len(shown)
    )
    rows: list[list[Cell]] = [
        [each.name, each.text, side(each, False, found.passing), side(each, True, found.passing)]
        for each in shown[:most]
    ]
    if rows:
        yield grid(rows, "lrll", ["input", "now", "down to", "up to"])
    if further := ", ".join(each.name for each in shown[most:]):
        yield plain(f"Further off, and given if you name them: {further}.", QUIET)
    if alike := [each.name for each in shown if each.differs_by_case]:
        words = "The cases differ in these, so each is tried as one value in every case"
        yield plain(f"{words}: {', '.join(alike)}.", WARNING)
    rest = [each for each in found.inputs.values() if each not in shown]
    if idle := [each.name for each in rest if each.searched]:
        words = "No failure" if found.passing else "No passing design"
        yield plain(f"{words} was found by moving: {', '.join(idle)}.", QUIET)
    if unsearched := [each.name for each in rest if not each.searched]:
        yield plain(
            f"Not searched, having no value to start from: {', '.join(unsearched)}.", WARNING
        )


def _combinations(
    found: Sequence[Combination], clashes: Sequence[Clash]
) -> Iterator[RenderableType]:
    if found:
        yield grid(([" + ".join(c.assumptions), consequence(c)] for c in found), "ll")
    else:
        yield Text(f"No set of up to {LARGEST_SET} fails one.")
    for clash in clashes:
        both, names = " and ".join(clash.assumptions), ", ".join(clash.names)
        yield plain(_CLASHES[clash.cause].format(both=both, names=names), WARNING)


def consequence(found: Combination) -> Text:
    failing = ", ".join(name for name in found.checks if name not in found.errors)
    return joined(
        joined(Text("FAILS", BAD), failing) if failing else "",
        joined(Text("ERROR in", BAD), ", ".join(found.errors)) if found.errors else "",
        plain(f"(the later sets {', '.join(found.shared)})", QUIET) if found.shared else "",
    )
