"""Draw a reliability study: its figures, the spread of the utilisation, and what drives it."""

from collections.abc import Iterator, Mapping

from rich.console import RenderableType
from rich.text import Text

from graphcalc._core.units.display import show_number, show_tick
from graphcalc._output.drawing.verdicts import BAR_MARKS, bar_cells
from graphcalc._output.views.layout import Cell, grid, section
from graphcalc._output.views.marks import (
    BAD,
    NOT_CHECKED,
    OPEN,
    QUIET,
    WARNING,
    joined,
    plain,
    shortened,
    verdict_word,
)
from graphcalc._output.views.summary import counted
from graphcalc._tools.studies.chance import Chance
from graphcalc._tools.studies.histogram import Band
from graphcalc._tools.studies.reliability import Reliability

_MARKS = BAR_MARKS | {"past_limit": ("~", WARNING)}
_WORDS = {kind: verdict_word(kind) for kind in BAR_MARKS} | {
    "past_limit": Text("past a method's limit", WARNING)
}
_LIMIT = "limit, 100 %"
_WORTH_NAMING = 0.03

Counts = Mapping[str, int]


def draw_reliability(found: Reliability, width: int) -> Iterator[RenderableType]:
    yield _probabilities(found)
    binned = found.histogram.samples
    which = "the first " if binned < found.samples else "all " if binned > 1 else ""
    which += counted(binned, "sample", separator=",")
    yield section(f"The governing utilisation, in {which}", *_histogram(found, width - 2))
    if leaders := _leaders(found.overall):
        yield section("The inputs that matter most", _shares(leaders, width - 2))
    shares = {
        name: ", ".join(f"{each} {100 * share:.0f} %" for each, share in leaders.items())
        for name, chance in found.checks.items()
        if (leaders := _leaders(chance))
    }
    if shares and len(found.checks) > 1:
        yield section("The inputs that matter most to each check", grid(shares.items(), "ll"))
    yield section("Drawn from", grid(found.inputs.items(), "ll"))


def _probabilities(found: Reliability) -> RenderableType:
    every = {**found.checks, "any check": found.overall}
    rows: list[list[Cell]] = [
        [name, Text(NOT_CHECKED, QUIET), "", "", ""]
        if chance.not_checked == found.samples
        else [name, *_figures(chance), _tally(chance)]
        for name, chance in every.items()
    ]
    rows[-1][0] = Text("any check", "bold")
    headings = ["", "probability", "95 % interval", "index", "samples"]
    samples = counted(found.samples, "sample", separator=",")
    return section(
        f"How often each check is not met, in {samples} (seed {found.seed})",
        grid(rows, "lrrrl", headings),
        *_cautions(found),
    )


def _figures(chance: Chance) -> list[Cell]:
    low, high = (_percent(end) for end in chance.interval)
    if chance.probability is None:
        bound = chance.index_interval[0]
        return ["none seen", f"below {high}", "" if bound is None else f"above {bound:.2f}"]
    index = "–" if chance.index is None else f"{chance.index:.2f}"
    return [
        Text(_percent(chance.probability), "bold"),
        f"{low.removesuffix(' %')} to {high}",
        index,
    ]


def _percent(share: float) -> str:
    figures = 3 if share < 0.999 else 8
    return f"{show_number(100 * share, figures)} %"


def _tally(chance: Chance) -> Text:
    counts = (
        (chance.failures, "fail", ""),
        (chance.errors, "in ERROR", BAD),
        (chance.past_limit, "past a method's limit", WARNING),
        (chance.invalid, "more INVALID", BAD),
        (chance.not_checked, NOT_CHECKED, QUIET),
    )
    return joined(*(Text(f"{n:,} {what}", style) for n, what, style in counts if n), by=", ")


def _cautions(found: Reliability) -> Iterator[Text]:
    yield Text("A check keeps its factors, so not meeting it is not collapse.", QUIET)
    if found.overall.errors or found.overall.past_limit:
        yield Text("Samples in error or past a method's limit count as not met.", WARNING)
    if found.first_error:
        yield plain(f"The first error: {found.first_error}", WARNING)
    if any(chance.invalid for chance in found.checks.values()):
        yield Text("An invalid sample rests on a violated assumption; it is not counted.", WARNING)
    if found.held:
        yield plain(f"Held still by a case or an override: {', '.join(found.held)}.", WARNING)
    if found.searched is not None and found.searched < found.samples:
        text = f"{found.searched:,} samples, the extreme and those near a limit, had a full search."
        yield Text(f"{text} The rest kept the present critical surface.", QUIET)


def _leaders(chance: Chance) -> dict[str, float]:
    return {name: share for name, share in chance.importance.items() if share >= _WORTH_NAMING}


def _histogram(found: Reliability, width: int) -> Iterator[RenderableType]:
    histogram = found.histogram
    lines = [(_span(band), _counts(band)) for band in histogram.bands]
    below = sum(band.high is not None and band.high <= 1 for band in histogram.bands)
    apart = (
        ("no utilisation", _counts(histogram.unmeasured)),
        ("not checked", {"not_checked": histogram.not_checked}),
        ("in ERROR", {"error": histogram.errors}),
    )
    lines += [(label, counts) for label, counts in apart if any(counts.values())]
    most = max(sum(counts.values()) for _, counts in lines)
    labels = max(len(_LIMIT), *(len(label) for label, _ in lines))
    cells = bar_cells(width, labels, len(f"{most:,}"))
    rows: list[list[Cell]] = [
        [label, f"{sum(counts.values()):,}", _stacked(counts, most, cells)]
        for label, counts in lines
    ]
    if histogram.bands:
        rows.insert(below, [Text(_LIMIT, "bold"), "", Text("-" * cells, "bold")])
    yield grid(rows, "rrn")
    seen = [kind for kind in _MARKS if any(counts.get(kind) for _, counts in lines)]
    yield joined(*(joined(Text(*_MARKS[kind]), _WORDS[kind]) for kind in seen), by="   ")
    overall = _troubles(found.overall) | {"error": found.overall.errors}
    if unseen := [kind for kind, count in overall.items() if count and kind not in seen]:
        words = joined(*map(_WORDS.__getitem__, unseen), by=", ")
        yield joined(Text("Only in later samples, which the table counts:", WARNING), words)


def _span(band: Band) -> str:
    low = show_tick(100 * (band.low or 0))
    return f"over {low} %" if band.high is None else f"{low} to {show_tick(100 * band.high)} %"


def _counts(band: Band) -> Counts:
    return {"pass": band.passes} | _troubles(band)


def _troubles(found: Band | Chance) -> dict[str, int]:
    return {"invalid": found.invalid, "past_limit": found.past_limit, "fail": found.failures}


def _stacked(counts: Counts, most: int, cells: int) -> Text:
    """A single sample still gets a mark, at the cost of the longest piece."""
    sizes = {kind: max(round(cells * count / most), 1) for kind, count in counts.items() if count}
    if (excess := sum(sizes.values()) - cells) > 0:
        sizes[max(sizes, key=sizes.__getitem__)] -= excess
    return Text.assemble(*((_MARKS[kind][0] * n, _MARKS[kind][1]) for kind, n in sizes.items()))


def _shares(leaders: Mapping[str, float], width: int) -> RenderableType:
    names = [plain(shortened(name, width // 2)) for name in leaders]
    cells = bar_cells(width, max(name.cell_len for name in names), len("100 %"))
    most = max(leaders.values())
    rows: list[list[Cell]] = [
        [name, f"{100 * share:.0f} %", Text("█" * max(round(cells * share / most), 1), OPEN)]
        for name, share in zip(names, leaders.values(), strict=True)
    ]
    return grid(rows, "nrn")
