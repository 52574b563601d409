"""The commands of a checking engineer."""

from pathlib import Path
from typing import Any

import click

import graphcalc
from graphcalc._cli.options import (
    Request,
    as_of_option,
    case_option,
    claims_option,
    finish,
    graph_command,
    json_option,
    units_option,
)


@graph_command()
@claims_option
@click.option("--tolerance", default="0.5 %", show_default=True, help="Beyond half the last digit.")
@click.option("--reading-tolerance", default="5 %", show_default=True, help="For chart readings.")
def audit(request: Request, claims: str | None, **tolerances: str) -> None:
    """Someone's figures against the graph: where do they first go wrong?"""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.audit_report import audit_report

    calc = request.open()
    findings = graphcalc.audit(calc, claims, **tolerances)
    output.show(as_data.audit(findings) if request.as_json else audit_report(calc, findings))
    finish(calc.ok and not any(found.finding == "slip" for found in findings))


@click.command()
@click.argument("old")
@click.argument("new")
@as_of_option
@case_option
@units_option
@json_option
def diff(old: str, new: str, as_json: bool, **flags: Any) -> None:
    """What changed, what moved, and why. OLD may be a git revision of NEW, such as HEAD."""
    from graphcalc._cli import as_data, output
    from graphcalc._cli.audit_report import diff_report
    from graphcalc._tools.audit.diff import compare, load_earlier

    calc = graphcalc.load(new, **flags)
    found = compare(load_earlier(old, Path(new), flags["case"], flags["units"], calc.as_of), calc)
    output.show(as_data.diff(found) if as_json else diff_report(calc, found, output.text_width()))
    finish(calc.ok)


@click.command()
@click.argument("graph")
@click.argument("name")
@click.option("--by", required=True, metavar="WHO", help="Who checked it.")
@as_of_option
@json_option
def sign(graph: str, name: str, by: str, as_of: str | None, as_json: bool) -> None:
    """Record in the file that a result was checked. It detects change; it proves no identity."""
    from graphcalc._cli import as_data, output
    from graphcalc._output.views.auditing import signoff_line
    from graphcalc._output.views.marks import plain
    from graphcalc._output.views.summary import summary
    from graphcalc._output.views.working import headline

    before = graphcalc.load(graph, as_of=as_of).signoffs()
    signoff = graphcalc.sign(graph, name, by=by, as_of=as_of)
    calc = graphcalc.load(graph, as_of=as_of)
    if as_json:
        output.show({"signoffs": as_data.signoffs(calc)})
    else:
        lines = [headline(calc.trace(name, depth=0)[0]), signoff_line(signoff)]
        if (earlier := before.get(signoff.name)) and earlier.stale:
            lines.append(plain("In place of ") + signoff_line(earlier))
        output.show([*lines, summary(calc)])
    finish(calc.ok)
