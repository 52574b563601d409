"""Each command: its arguments, and the exit status it gives."""

from __future__ import annotations

import atexit
import gc
import sys
from pathlib import Path
from typing import Any

import click

from graphcalc._cli import (
    audit_commands,
    monitor_command,
    report_command,
    study_commands,
    upgrade_command,
)
from graphcalc._cli.options import REFUSED, Request, finish, graph_options, json_option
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


for command in (
    audit_commands.audit,
    audit_commands.diff,
    audit_commands.sign,
    report_command.report,
    monitor_command.monitor,
    upgrade_command.upgrade,
    *study_commands.COMMANDS,
):
    main.add_command(command)


@main.command("open")
@click.argument("graph", required=False)
@graph_options
@click.pass_context
def open_(ctx: click.Context, /, graph: str | None, **flags: Any) -> None:
    """Open the terminal UI. The word `open` may be left out."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        click.echo("No terminal to draw in, so printing instead.", err=True)
        if graph is None:
            ctx.invoke(list_)
        else:
            ctx.invoke(run, graph=graph, **flags)
        return
    from graphcalc._tools.editing.draft import Draft
    from graphcalc._tui.app import Workbench
    from graphcalc._tui.picker import NEW_GRAPH, Picker

    request = Request(**flags)
    graph = graph or Picker().run()
    if graph:
        is_new = graph == NEW_GRAPH
        draft = Draft.empty(request.units) if is_new else Draft.of(request.open(graph))
        gc.set_threshold(100_000, 20, 50)  # A long sweep would hold up a key.
        (workbench := Workbench(draft)).run()
        sys.exit(workbench.return_code)


@main.command()
@click.argument("graph")
@click.option("--all", "everything", is_flag=True, help="List every assumption and value.")
@graph_options
@json_option
def run(graph: str, everything: bool, as_json: bool, **flags: Any) -> None:
    """Checks, the assumptions that would fail one, and key results."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.run_report import run_report
    from graphcalc._cli.run_values import RunResults

    request = Request(**flags)
    calc = request.load(graph)
    is_edited = bool(request.values or request.otherwise or request.scenario)
    before = RunResults.of(calc) if is_edited and not as_json else None
    request.apply(calc)
    output.show(
        as_data.run(calc) if as_json else run_report(calc, before, everything, output.text_width())
    )
    finish(calc)


@main.command()
@click.argument("graph")
@click.argument("name")
@click.option("--depth", type=click.IntRange(min=0), help="Stop this many steps below NAME.")
@click.option("--all", "everything", is_flag=True, help="Show every step, branch and term.")
@click.option(
    "--format", "form", type=click.Choice(["mermaid", "dot"]), help="Print it as a diagram."
)
@graph_options
@json_option
def trace(
    graph: str,
    name: str,
    depth: int | None,
    everything: bool,
    form: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Where a result comes from, down to the inputs."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.trace_report import trace_report
    from graphcalc._core.api.brief_trace import brief_trace

    if form and as_json:
        raise click.UsageError("give --format or --json, not both")
    calc = Request(**flags).open(graph)
    is_whole = everything or form or as_json
    steps = calc.trace(name, depth=depth) if is_whole else brief_trace(calc, name, depth=depth)
    if form:
        from graphcalc._output.report.subgraph import dot_of, mermaid_of

        click.echo((dot_of if form == "dot" else mermaid_of)(calc, steps))
    elif as_json:
        output.print_json(as_data.trace(calc, steps))
    else:
        output.print_text(trace_report(calc, steps, everything))
    finish(calc)


@main.command()
@click.argument("graph")
@click.argument("assumption", required=False)
@click.option("--all", "everything", is_flag=True, help="Name every result that it invalidates.")
@graph_options
@json_option
def impact(
    graph: str, assumption: str | None, everything: bool, as_json: bool, **flags: Any
) -> None:
    """What each assumption invalidates, and the numbers if it fails."""
    from graphcalc._cli import as_data, impact_report, output

    calc = Request(**flags).open(graph)
    if as_json:
        names = [assumption] if assumption else list(calc.assumptions())
        output.print_json(as_data.impact(calc, names))
    elif assumption:
        output.print_text(
            impact_report.one_assumption(calc, assumption, output.text_width(), everything)
        )
    else:
        output.print_text(impact_report.every_assumption(calc))
    finish(calc)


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
