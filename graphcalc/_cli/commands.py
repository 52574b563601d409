"""Each command: its arguments, and the exit status it gives."""

from __future__ import annotations

import atexit
import gc
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from graphcalc._cli import study_commands
from graphcalc._cli.audit_commands import audit, diff, sign
from graphcalc._cli.monitor_command import monitor
from graphcalc._cli.options import REFUSED, Request, finish, graph_command, json_option
from graphcalc._cli.report_command import report
from graphcalc._cli.upgrade_command import upgrade
from graphcalc._core.errors import GraphError, nearest


class _Commands(click.Group):
    """The group of commands. It takes anything that is no command as a graph to open."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "--help", "-h", "--version"):
            mistyped = len(args) > 1 and not (args[0].startswith("-") or args[1].startswith("-"))
            if not mistyped or not nearest(args[0], self.commands):
                args = ["open", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # A graph is a great many small objects that all stay alive; sweeping them is wasted time.
        gc.set_threshold(1_000_000, 5, 5)
        atexit.register(gc.freeze)
        try:
            return super().invoke(ctx)
        except GraphError as error:
            from graphcalc._cli.output import print_faults

            print_faults(error.faults)
            ctx.exit(REFUSED)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    subcommand_metavar="[GRAPH | COMMAND ...]",
)
@click.version_option(package_name="graphcalc", prog_name="graphcalc")
def main() -> None:
    """Geotechnical calculations that show which field assumption invalidates which result.

    GRAPH is a .toml file or a shipped graph. Try: graphcalc t-wall-wet-fill-da1

    Exit status: 0 all well; 1 a check fails, a result is invalid or in error, an audit finds a
    slip, or a sign-off is stale; 2 refused.
    """


@graph_command("open", has_json=False, needs_graph=False)
def open_(request: Request) -> None:
    """Open the terminal UI. The word `open` may be left out."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        click.echo("No terminal to draw in, so printing instead.", err=True)
        ctx = click.get_current_context()
        if request.graph is None:
            ctx.invoke(list_)
        else:
            ctx.forward(run)
        return
    from graphcalc._tools.editing.draft import Draft
    from graphcalc._tui.app import Workbench
    from graphcalc._tui.picker import NEW_GRAPH, Picker

    if graph := request.graph or Picker().run():
        request = replace(request, graph=graph)
        draft = Draft.empty(request.units) if graph == NEW_GRAPH else Draft.of(request.open())
        gc.set_threshold(100_000, 20, 50)  # A long sweep would hold up a key.
        (workbench := Workbench(draft)).run()
        sys.exit(workbench.return_code)


@graph_command()
@click.option("--all", "everything", is_flag=True, help="List every assumption and value.")
def run(request: Request, everything: bool) -> None:
    """Checks, the assumptions that would fail one, and key results."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.run_report import run_report
    from graphcalc._cli.run_values import RunResults

    calc = request.load()
    is_edited = bool(request.values or request.otherwise or request.scenario)
    before = RunResults.of(calc) if is_edited and not request.as_json else None
    request.apply(calc)
    width = output.text_width()
    output.show(
        as_data.run(calc) if request.as_json else run_report(calc, before, everything, width)
    )
    finish(calc.ok)


@graph_command()
@click.argument("name")
@click.option("--depth", type=click.IntRange(min=0), help="Stop this many steps below NAME.")
@click.option("--all", "everything", is_flag=True, help="Show every step, branch and term.")
@click.option(
    "--format", "form", type=click.Choice(["mermaid", "dot"]), help="Print it as a diagram."
)
def trace(
    request: Request, name: str, depth: int | None, everything: bool, form: str | None
) -> None:
    """Where a result comes from, down to the inputs."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.trace_report import trace_report
    from graphcalc._core.api.brief_trace import brief_trace

    if form and request.as_json:
        raise click.UsageError("give --format or --json, not both")
    calc = request.open()
    is_whole = everything or form or request.as_json
    steps = calc.trace(name, depth=depth) if is_whole else brief_trace(calc, name, depth=depth)
    if form:
        from graphcalc._output.report.subgraph import dot_of, mermaid_of

        click.echo((dot_of if form == "dot" else mermaid_of)(calc, steps))
    elif request.as_json:
        output.show(as_data.trace(calc, steps))
    else:
        output.show(trace_report(calc, steps, everything))
    finish(calc.ok)


@graph_command()
@click.argument("assumption", required=False)
@click.option("--all", "everything", is_flag=True, help="Name every result that it invalidates.")
def impact(request: Request, assumption: str | None, everything: bool) -> None:
    """What each assumption invalidates, and the numbers if it fails."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.impact_report import every_assumption, one_assumption

    calc = request.open()
    if request.as_json:
        names = [assumption] if assumption else list(calc.assumptions())
        output.show(as_data.impact(calc, names))
    elif assumption:
        output.show(one_assumption(calc, assumption, output.text_width(), everything))
    else:
        output.show(every_assumption(calc))
    finish(calc.ok)


@main.command("list")
@json_option
def list_(as_json: bool) -> None:
    """Shipped graphs, and the library's designs and parts."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.list_report import list_report
    from graphcalc._core.api.catalogue import list_designs, list_graphs, list_parts

    listed = list_graphs(), list_designs(), list_parts()
    output.show(as_data.catalogue(*listed) if as_json else list_report(*listed))


@main.command()
@click.argument("template")
@click.argument("file", type=click.Path(path_type=Path))
def new(template: str, file: Path) -> None:
    """Copy a template, or an example, to start a design from."""
    from graphcalc._tools.editing.copying import copy_graph

    for path, is_written in copy_graph(template, file).items():
        click.echo(f"Wrote {path}." if is_written else f"Kept {path}, which the graph will read.")
    click.echo(f"Wrote {file}. Edit its inputs, then open it with: graphcalc {file}")


_COMMANDS = open_, run, trace, impact, audit, diff, sign, report, monitor, upgrade
for command in (*_COMMANDS, *study_commands.COMMANDS):
    main.add_command(command)
