"""Editing a table as a table: its rows and its cells."""

from graphcalc._core.errors import Fault, GraphError
from graphcalc._tools.editing import operations
from graphcalc._tools.editing.inherited import with_table_kept
from graphcalc._tools.editing.snapshot import Snapshot
from graphcalc._tui.actions.forms import ask, formula_names
from graphcalc._tui.form import Answers, Field
from graphcalc._tui.workbench_screen import WorkbenchScreen


async def _ask_for_cell(
    bench: WorkbenchScreen, title: str, fields: list[Field], name: str, done: str
) -> None:
    """`name` is the new cell's, as `table.row.column` with a field in place of any unknown."""

    def build(answers: Answers) -> str:
        table, row, column = (piece.format_map(answers) for piece in name.split("."))
        text = bench.draft.revision.text_for(("tables", table))
        return operations.add_cell(text, table, row, column, answers["value"])

    await ask(bench, title, fields, build, name, done=done)


def _cell_fields(bench: WorkbenchScreen, column: str) -> list[Field]:
    return [
        Field("column", column, "such as thickness", True, bench.table.column_names),
        Field("value", "", "such as 3 m", True, formula_names(bench)),
    ]


async def add_table(bench: WorkbenchScreen, table: str = "") -> None:
    fields = [Field("table", table, "such as layers", True), Field("row", "", "such as sand", True)]
    fields += _cell_fields(bench, "")
    title, done = "New table, starting with one cell", "added; view 3 shows the table"
    await _ask_for_cell(bench, title, fields, "{table}.{row}.{column}", done)


async def add_cell(bench: WorkbenchScreen) -> None:
    row = f"{bench.table.table}.{bench.table.key}"
    fields = _cell_fields(bench, "" if bench.scene.selection else bench.table.column_name or "")
    fields = fields[::-1] if fields[0].initial else fields
    await _ask_for_cell(bench, f"New cell in {row}", fields, row + ".{column}", "added")


async def add_row(bench: WorkbenchScreen) -> None:
    table, row = bench.table.table, bench.table.key
    if row is None:
        await add_table(bench, table)
        return

    def build(answers: Answers) -> str:
        snapshot, name = bench.draft.snapshot, answers["name"]
        keys = "tables", table, row
        text = operations.add_row(bench.draft.revision.text_for(keys), keys, name)
        # The copy is of the row on screen, edits and all.
        for cell, typed in snapshot.values.items():
            if cell.startswith(f"{table}.{row}."):
                entry = "tables", table, name, cell.rpartition(".")[2]
                text = operations.update(text, entry, {"value": typed})
        return text

    fields, note = [Field("name", required=True)], f"It starts as a copy of {row}."
    subject = f"{table}.{{name}}.{bench.table.column_name or ''}"
    await ask(bench, f"New row below {row}", fields, build, subject, note, "added")


async def rename_row(bench: WorkbenchScreen) -> None:
    table, row = bench.table.table, bench.table.key or ""

    def build(answers: Answers) -> Snapshot:
        return bench.draft.renaming(f"{table}.{row}.", f"{table}.{answers['name']}.")

    fields = [Field("name", row, required=True)]
    await ask(bench, f"Rename the row {row}", fields, build, table + ".{name}.", done=f"was {row}")


async def delete_row(bench: WorkbenchScreen) -> None:
    table, row, snapshot = bench.table.table, bench.table.key or "", bench.draft.snapshot
    trials = [name for name in snapshot.values if name.startswith(f"{table}.{row}.")]
    revision, keys = bench.draft.revision, ("tables", table, row)
    text = with_table_kept(revision.file, operations.delete(revision.text_for(keys), keys), table)
    if len(bench.table.keys) == 1 and bench.scene.visible.feeds_beyond(f"{table}."):
        raise GraphError([Fault(f"{row} is the only row of {table}", "add another first")])
    await bench.commit(
        f"Row {row} deleted; u brings it back", snapshot.without(*trials).with_(text=text)
    )
    bench.enter(bench.table)
