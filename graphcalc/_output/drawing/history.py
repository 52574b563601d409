"""A replay of the readings: how things stand, each series and its triggers, then the history."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType
from rich.text import Text

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.readings.times import time_text
from graphcalc._output.drawing.series import plots_of
from graphcalc._output.views import marks, readings
from graphcalc._output.views.layout import Cell, grid, section
from graphcalc._output.views.marks import BAD, GOOD, QUIET, WARNING, joined, plain
from graphcalc._output.views.summary import counted
from graphcalc._tools.monitor.causes import Cause
from graphcalc._tools.monitor.replay import Event

_EVENTS_SHOWN = 100
_PLOT_HEIGHT = 8
_POOR_FIT = 2.0
_STYLES = {"invalid": BAD, "on hold": BAD, "doubtful": WARNING, "in doubt": WARNING}


def draw_history(
    calc: Calculation,
    events: Sequence[Event],
    everything: bool,
    width: int,
    ranked: Sequence[Cause] = (),
) -> Iterator[RenderableType]:
    if not calc.readings():
        yield Text("This graph has no [readings].")
        yield from _causes(ranked)
        return
    yield section("Readings", *readings.overview(calc, with_sources=True))
    yield from _causes(ranked)
    for found in calc.readings().values():
        for node, lines in plots_of(found, width - 2, _PLOT_HEIGHT):
            yield section(", ".join(filter(None, (node.name, node.label, node.unit))), *lines)
    shown = events if everything else events[-_EVENTS_SHOWN:]
    history: list[RenderableType] = []
    if earlier := len(events) - len(shown):
        history.append(
            plain(f"{counted(earlier, 'earlier change')}: see graphcalc monitor --all.", WARNING)
        )
    rows = [_row(calc, event) for event in shown]
    history.append(grid(rows, "nnl") if rows else Text("No reading has changed anything.", QUIET))
    yield section("History", *history)


def _row(calc: Calculation, event: Event) -> list[Cell]:
    if event.kind == "check":
        word = marks.verdict_word(event.after)
    else:
        word = readings.level_word(event.level, event.after)
    read = ", ".join(f"{name} = {text}" for name, text in event.readings.items())
    results = {name: state for name, state in event.results.items() if name in calc.key_results}
    lines: tuple[Text | str, ...] = (
        joined(
            plain(event.name, "bold"),
            f"{event.before} → {event.after}",
            plain(read, QUIET),
            by="  ",
        ),
        marks.comparison(event.reason) if event.level != "green" else "",
        readings.action_text(event.action, event.owner),
        *_grouped({**event.checks, **(results or event.results)}, ", "),
        *_grouped(event.decisions, "; "),
    )
    return [time_text(event.time), word, joined(*lines, by="\n")]


def _grouped(states: Mapping[str, str], by: str) -> Iterator[Text]:
    groups: dict[str, list[str]] = {}
    for name, state in states.items():
        word = state if state in (*_STYLES, "released") else "restored"
        groups.setdefault(word, []).append(name)
    for word, names in groups.items():
        yield joined(Text(f"{word.capitalize()}:", _STYLES.get(word, GOOD)), by.join(names))


def _causes(found: Sequence[Cause]) -> Iterator[RenderableType]:
    if not found:
        return
    measured = "; ".join(f"{label} {text}" for label, text in found[0].measured.items())
    yield section(
        "What would account for the readings",
        _conclusion(found),
        plain(f"Measured: {measured}", QUIET),
        grid(map(_cause_row, found), "nll", ["Misfit", "If this fails", "Predicts"]),
        Text("A suggestion only. Each is tried alone, at the size of its `otherwise`.", QUIET),
    )


def _name(cause: Cause) -> str:
    return cause.assumption or "no failure"


def _conclusion(found: Sequence[Cause]) -> Text:
    best, alike = found[0], [_name(cause) for cause in found if cause.like_best]
    if best.misfit is None:
        return Text("Nothing gives a prediction to compare with the readings.", WARNING)
    if len(alike) > 1:
        words = f"The readings cannot tell these apart: {', '.join(alike)}."
    elif best.assumption is None:
        words = "The calculation as it stands fits best."
    else:
        words = f"A failure of {best.assumption} fits best."
    if best.misfit > _POOR_FIT:
        poor = " No fit is good: the cause may be of another size, or several, or none of these."
        return plain(words + poor, WARNING)
    return plain(words, "bold")


def _cause_row(cause: Cause) -> list[Cell]:
    return [
        "none" if cause.misfit is None else f"{cause.misfit:.1f}",
        joined(plain(_name(cause), "bold" * cause.like_best), plain(cause.means, QUIET), by="\n"),
        plain(", ".join(cause.predicted.values())),
    ]
