"""The command that replays the readings."""

from dataclasses import asdict

import click

import graphcalc
from graphcalc._cli.options import Request, finish, graph_command
from graphcalc._cli.progress_bar import watched


@graph_command()
@click.option("--all", "everything", is_flag=True, help="List every change, not only the latest.")
def monitor(request: Request, everything: bool) -> None:
    """When each reading changed an assumption, and what fell with it."""
    from graphcalc._cli import as_data, output
    from graphcalc._output.drawing.history import draw_history
    from graphcalc._output.views.summary import heading

    with watched("Replaying") as progress:
        calc = request.open()
        events = graphcalc.monitor(calc, progress=progress)
        ranked = graphcalc.causes(calc)
    if request.as_json:
        output.show(as_data.monitor(calc, events) | {"causes": [*map(asdict, ranked)]})
    else:
        width = min(output.text_width(), 100)
        output.show([*heading(calc), *draw_history(calc, events, everything, width, ranked)])
    finish(calc.ok)
