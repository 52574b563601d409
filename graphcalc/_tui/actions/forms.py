"""Open a form that, once accepted, changes the draft."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from rich.text import Text

from graphcalc._core.api.catalogue import function_names
from graphcalc._core.api.results import CheckResult, NodeResult
from graphcalc._output.views import marks
from graphcalc._output.views.marks import GOOD, QUIET, joined, plain
from graphcalc._tools.editing.snapshot import Snapshot
from graphcalc._tui.chooser import Choice, Chooser
from graphcalc._tui.form import Answers, Field, FormDialog
from graphcalc._tui.workbench_screen import WorkbenchScreen


def formula_names(bench: WorkbenchScreen) -> list[str]:
    revision = bench.scene.revision
    return [*revision.labels, *revision.document.tables, *function_names()]


async def choose(
    bench: WorkbenchScreen,
    title: str,
    choices: Sequence[Choice],
    then: Callable[[str], Awaitable[None]],
) -> None:
    """Open a list, and act on the value that is chosen from it."""

    async def chosen(value: str) -> None:
        with bench.showing_refusals():
            await then(value)

    await bench.app.push_screen(Chooser(title, choices, chosen))


async def prompt(
    bench: WorkbenchScreen,
    title: str,
    fields: Sequence[Field],
    apply: Callable[[Answers], Awaitable[None]],
) -> None:
    """Open a form that changes no draft, and so has no preview."""
    await bench.app.push_screen(FormDialog(plain(title, "bold"), fields, apply))


async def ask(
    bench: WorkbenchScreen,
    title: str,
    fields: Sequence[Field],
    build: Callable[[Answers], Snapshot | str],
    subject: str,
    note: str = "",
    done: str = "",
) -> None:
    """Open a form whose answers `build` makes into a snapshot, or just the file's new text.

    `subject` names what is previewed, and then selected. In it, `{name}` is that field's answer.
    """

    def built(answers: Answers) -> tuple[Snapshot, str]:
        made, name = build(answers), subject.format_map(answers)
        return bench.draft.snapshot.with_(text=made) if isinstance(made, str) else made, name

    def preview(answers: Answers) -> Text:
        snapshot, name = built(answers)
        found = bench.draft.revision.then(snapshot).result(name, bench.scene.case)
        if isinstance(found, NodeResult):
            return joined(
                plain(f"{found.name} = {found.text}", GOOD * (not found.error)), found.error or ""
            )
        if isinstance(found, CheckResult):
            figures = marks.comparison(found.text), marks.utilisation(found)
            return joined(*figures, marks.check_word(found), by="  ")
        return Text("Ready", GOOD)

    async def apply(answers: Answers) -> None:
        snapshot, name = await asyncio.to_thread(built, answers)
        await bench.commit(f"{name.rstrip('.')} {done}".strip(), snapshot, name)

    heading = joined(plain(title, "bold"), plain(note, QUIET), by="\n")
    await bench.app.push_screen(FormDialog(heading, fields, apply, preview))
