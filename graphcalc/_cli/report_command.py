"""The command that issues a calculation sheet."""

import gc
from pathlib import Path
from typing import Any

import click

from graphcalc._cli.options import Request, claims_option, finish, graph_command


@graph_command(has_json=False)
@click.option(
    "-o", "--output", "file", required=True, metavar="FILE", help="Ends in .pdf, .md or .xlsx."
)
@click.option("--full", is_flag=True, help="Show every step, instead of condensing.")
@click.option(
    "--paper",
    type=click.Choice(["a4", "letter"], case_sensitive=False),
    help="Of a PDF. Without it, letter under US units and a4 otherwise.",
)
@claims_option
def report(request: Request, file: str, full: bool, paper: Any, claims: str | None) -> None:
    """Write a calculation sheet, as PDF or Markdown, or a workbook with live formulas."""
    from graphcalc._cli import output
    from graphcalc._output.report.report import draft_report
    from graphcalc._output.views.marks import BAD, WARNING, joined, plain
    from graphcalc._output.views.summary import counted, summary

    calc = request.open()
    draft = draft_report(calc, Path(file), full, claims, paper)
    slipped = plain(f"{counted(draft.slips, 'slip')} in the claims" if draft.slips else "", BAD)
    status, is_well = joined(summary(calc), slipped, by=" · "), calc.ok and not draft.slips
    # Setting a PDF takes about as much memory as a large calculation, so they do not overlap.
    del calc
    if Path(file).suffix.lower() == ".pdf":
        gc.collect()
    warning = draft.write()
    output.show([plain(f"Wrote {file}"), *[plain(warning, WARNING)] * bool(warning), status])
    finish(is_well)
