"""The command that shortens a copy of a 0.1 template, and its text."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from graphcalc._cli.options import finish

if TYPE_CHECKING:
    from rich.console import RenderableType

    from graphcalc._tools.audit.upgrading import Upgrade


@click.command()
@click.argument("old")
@click.option(
    "-o", "--output", "new", required=True, type=click.Path(path_type=Path), help="The new file."
)
def upgrade(old: str, new: Path) -> None:
    """Write a copy of a 0.1 template as a short file, which later corrections will reach."""
    from graphcalc._cli import output
    from graphcalc._tools.audit.upgrading import upgrade as shorten

    done = shorten(old, new)
    output.show(_report(done, old, new))
    finish(done.after.ok)


def _report(done: Upgrade, old: str, new: Path) -> Iterator[RenderableType]:
    from graphcalc._output.views.auditing import check_move_text, signoff_section
    from graphcalc._output.views.layout import grid, section
    from graphcalc._output.views.marks import WARNING, plain
    from graphcalc._output.views.summary import summary
    from graphcalc._tools.audit.diff import CheckMove

    yield plain(f"Wrote {new}, which extends {done.design}. {old} is as it was.")
    yield summary(done.after)
    before, after = done.before.checks(), done.after.checks()
    moves = {
        name: CheckMove(before=before.get(name), after=after.get(name), shares=None)
        for name in after | before
    }
    yield section("Checks", grid(([plain(n), check_move_text(m)] for n, m in moves.items()), "ll"))
    yield from signoff_section(done.after)
    if done.notes:
        yield section("To look at", *(plain(note, WARNING) for note in done.notes))
