"""The commands that run a graph many times. Each imports what it needs, so --help is quick."""

from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any, NoReturn

import click

import graphcalc
from graphcalc._cli.options import Request, finish, graph_command
from graphcalc._cli.progress_bar import watched

_Text = Callable[[int], Iterable[Any]]
"""A study's lines, for a terminal of some width."""

_CURVE_ROWS, _MAP_ROWS = 15, 40
_BARS_ACROSS = 80

_result_option = click.option(
    "--result", "results", multiple=True, metavar="NAME", help="A node to keep too. Repeatable."
)
_output_option = click.option(
    "-o", "--output", "--csv", "out", type=click.Path(path_type=Path), help="Write a CSV file too."
)


@graph_command()
@click.argument("inputs", nargs=-1)
def margins(request: Request, inputs: tuple[str, ...]) -> None:
    """How far each input can move; which assumptions fail a check together."""
    from graphcalc._output.views.margins import described
    from graphcalc._output.views.marks import WARNING, plain
    from graphcalc._tools.studies.margin import beyond_mending, input_margins
    from graphcalc._tools.studies.progress import Progress

    calc = request.open()
    with watched("Margins") as progress:
        if inputs and not request.as_json:  # The combinations would not be printed.
            found = input_margins(calc, inputs, Progress(progress))
        else:
            found = graphcalc.margins(calc, inputs or None, progress=progress)
    stuck = (
        plain(f"{name} fails whatever these inputs are: it reads none of them.", WARNING)
        for name in beyond_mending(calc, found.inputs)
    )
    _tell(request, calc, found, lambda _: chain(described(found, not inputs), stuck))


@graph_command()
@click.argument("result", required=False)
def tornado(request: Request, result: str | None) -> None:
    """How far a result, or the governing check, moves over each input's range."""
    from graphcalc._output.drawing.tornado import draw_tornado
    from graphcalc._output.views.layout import section

    calc = request.open()
    with watched("Tornado") as progress:
        found = graphcalc.tornado(calc, result, progress=progress)
    title = "Each input alone, over its range"
    _tell(request, calc, found, lambda width: [section(title, *draw_tornado(found, width - 2))])


@graph_command()
@click.argument("spans", nargs=-1, required=True, metavar="INPUT [INPUT]")
@click.option("--points", type=int, help="Along each input.  [default: 41, or 21 for two]")
@_result_option
@_output_option
def sweep(
    request: Request,
    spans: tuple[str, ...],
    points: int | None,
    results: tuple[str, ...],
    out: Path | None,
) -> None:
    """The checks over one input (curves) or two (a pass/fail map).

    INPUT is a name, to run over its range, or a span such as "B=2 m..3 m".
    """
    from graphcalc._output.drawing.sweeps import draw_sweep
    from graphcalc._output.views.layout import section
    from graphcalc._tools.studies.export import require_replaceable
    from graphcalc._tools.studies.sweep import read_spans

    require_replaceable(out)
    calc = request.open()
    with watched("Sweep") as progress:
        found = graphcalc.sweep(
            calc, read_spans(spans), points=points, results=results or None, progress=progress
        )
    if out:
        found.to_csv(out)
    rows = _MAP_ROWS if found.axes[1:] else _CURVE_ROWS
    title = f"Sweep of {' and '.join(axis.name for axis in found.axes)}"
    _tell(request, calc, found, lambda width: [section(title, *draw_sweep(found, width - 2, rows))])


@graph_command()
@click.option("--samples", type=int, help="[default: 100000, or 10000 with a solve or a search]")
@click.option("--seed", type=int, default=0, show_default=True)
def reliability(request: Request, samples: int | None, seed: int) -> None:
    """How often the checks are not met, given the inputs' distributions."""
    from graphcalc._output.drawing.chances import draw_reliability

    calc = request.open()
    with watched("Sampling") as progress:
        found = graphcalc.reliability(calc, samples=samples, seed=seed, progress=progress)
    _tell(request, calc, found, lambda width: draw_reliability(found, min(width, _BARS_ACROSS)))


@graph_command()
@click.argument("table", type=click.Path(path_type=Path))
@click.option(
    "--label", "labels", multiple=True, metavar="COLUMN", help="It sets nothing. Repeatable."
)
@_result_option
@_output_option
def batch(
    request: Request,
    table: Path,
    labels: tuple[str, ...],
    results: tuple[str, ...],
    out: Path | None,
) -> None:
    """One run for each row of a CSV or xlsx TABLE, whose headings name inputs."""
    from graphcalc._output.drawing.batches import draw_batch
    from graphcalc._output.views.batches import described
    from graphcalc._tools.studies.export import require_replaceable

    require_replaceable(out, table)
    calc = request.open()
    with watched("Rows") as progress:
        found = graphcalc.batch(calc, table, results=results, labels=labels, progress=progress)
    if out:
        found.to_csv(out)

    def text(width: int) -> Iterable[Any]:
        return chain(described(found), draw_batch(found, min(width, _BARS_ACROSS), _MAP_ROWS))

    _tell(request, calc, found, text)


def _tell(request: Request, calc: "graphcalc.Calculation", found: Any, text: _Text) -> NoReturn:
    """Print a study's answer, and exit."""
    from graphcalc._cli import as_data, output
    from graphcalc._output.views.marks import plain
    from graphcalc._output.views.summary import heading, notice_lines

    # A batch replaces the file's own values, so their verdict would mislead.
    is_batch = click.get_current_context().command is batch
    if request.as_json:
        output.show(as_data.study(found) | as_data.notices(calc))
    else:
        title = plain(calc.title, "bold")
        top = [title, *notice_lines(calc.notices())] if is_batch else heading(calc)
        output.show(chain(top, text(output.text_width())))
    finish(found.ok if is_batch else calc.ok)


COMMANDS = margins, tornado, sweep, reliability, batch
