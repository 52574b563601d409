"""The draft and the disk: saving, quitting, recovering, and following changes made elsewhere."""

from functools import partial
from pathlib import Path

from graphcalc._core.errors import GraphError
from graphcalc._output.views.marks import WARNING, joined, plain
from graphcalc._tools.editing.draft import ChangedOnDisk
from graphcalc._tui.actions.forms import prompt
from graphcalc._tui.dialog import Question, Then
from graphcalc._tui.form import Answers, Field
from graphcalc._tui.workbench_screen import WorkbenchScreen


def compare_with_disk(bench: WorkbenchScreen) -> None:
    words = plain("The file on disk has changed: this is not its latest text.", "bold")
    bench.set_banner(words if bench.draft.disk_differs() else None)


async def save(bench: WorkbenchScreen, then: Then | None = None) -> None:
    if bench.draft.has_file:
        await _write(bench, None, then)
    else:
        await save_copy(bench, then)


async def save_copy(bench: WorkbenchScreen, then: Then | None = None) -> None:
    async def chosen(answers: Answers) -> None:
        path = Path(answers["file"]).expanduser()
        await bench.app.pop_screen()
        await _write(bench, path if path.suffix else Path(f"{path}.toml"), then)

    field = Field("file", bench.draft.path.name, required=True)
    await prompt(bench, f"Save a copy, in {Path.cwd()}", [field], chosen)


async def _write(
    bench: WorkbenchScreen, path: Path | None, then: Then | None, overwrite: bool = False
) -> None:
    try:
        with bench.showing_refusals():
            await bench.change("", partial(bench.draft.save, path, overwrite))
            await _saved(bench, then)
    except ChangedOnDisk:
        why = (
            f"{path} already exists." if path else "The file has changed on disk since it was read."
        )
        over = "Overwrite it", partial(_write, bench, path, then, overwrite=True)
        copy = "Save a copy under another name", partial(save_copy, bench, then)
        await bench.app.push_screen(Question(why, "Cancel", o=over, s=copy))


async def _saved(bench: WorkbenchScreen, then: Then | None) -> None:
    bench.set_banner(None)
    bench.show(before=None)
    left = [*bench.draft.snapshot.values, *bench.draft.snapshot.statuses]
    bench.set_status(f"Saved {bench.draft.path.name}")
    if left:
        words = f"NOT saved: the overrides of {', '.join(left)}. S keeps them as a scenario."
        bench.show_notice(plain(words, WARNING))
    elif then:
        await then()


async def quit_(bench: WorkbenchScreen) -> None:
    async def leave() -> None:
        bench.app.exit()

    async def discard() -> None:
        bench.draft.discard()
        await leave()

    if not bench.draft.unsaved:
        await leave()
        return
    keep, drop = ("Save and quit", partial(save, bench, leave)), ("Discard them and quit", discard)
    await bench.app.push_screen(Question("There are unsaved edits.", "Go back", s=keep, d=drop))


async def offer_recovery(bench: WorkbenchScreen) -> None:
    if (unsaved := bench.draft.recoverable()) is None:
        return

    async def recover() -> None:
        with bench.showing_refusals():
            await bench.change("Unsaved edits recovered", partial(bench.draft.recover, unsaved))
        compare_with_disk(bench)

    async def discard() -> None:
        bench.draft.discard()

    question = "Edits to this graph were left unsaved when graphcalc last stopped."
    if unsaved.on_disk != bench.draft.snapshot.text and unsaved.snapshot.text != unsaved.on_disk:
        question += " THE FILE HAS CHANGED SINCE, and recovering them sets its changes aside."
    answers = {"r": ("Recover them", recover), "d": ("Discard them", discard)}
    await bench.app.push_screen(Question(question, "Not now; a new edit replaces them", **answers))


async def follow_disk(bench: WorkbenchScreen) -> None:
    draft = bench.draft

    async def reload(keep_edits: bool) -> None:
        try:
            await bench.change("Reloaded from disk", partial(draft.reload, keep_edits))
        except GraphError as error:
            first = error.faults[0]
            heading = "OUT OF DATE: the file on disk is broken, and this is the last good graph."
            bench.set_banner(joined(plain(heading, "bold"), str(first), by="\n"))
        else:
            bench.set_banner(None)
            bench.show_notices()

    if not draft.disk_differs():
        await reload(keep_edits=True)
    elif not draft.unsaved:
        await reload(keep_edits=False)
    else:
        again = "Reload it; u brings your edits back", partial(reload, keep_edits=False)
        question = "The file has changed on disk, and you have unsaved edits."
        compare_with_disk(bench)
        await bench.app.push_screen(Question(question, "Keep mine; saving will ask again", r=again))
