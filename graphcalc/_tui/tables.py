"""A graph's tables, such as its soil layers, shown and edited as tables."""

from functools import partial

from rich.text import Text

from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import marks
from graphcalc._output.views.marks import QUIET, joined, plain
from graphcalc._tui.list_pane import ListColumn, ListPane


class TablePane(ListPane):
    HAS_CELL_CURSOR = True
    EMPTY = "no rows: a adds one"

    table = ""
    column = 1

    @property
    def column_names(self) -> list[str]:
        rows = self.scene.revision.document.tables.get(self.table, {})
        return list(dict.fromkeys(column for row in rows.values() for column in row.cells))

    @property
    def column_name(self) -> str | None:
        names = self.column_names
        return names[self.column - 1] if 0 < self.column <= len(names) else None

    def current(self) -> str | None:
        return self.key and f"{self.table}.{self.key}.{self.column_name or ''}"

    def show(self, scene: Scene) -> None:
        tables = scene.revision.document.tables
        table, row, column, *_ = [*(scene.selected or "").split("."), "", ""]
        filled = filter(tables.get, tables)
        self.table = next((t for t in (table, self.table, *filled, *tables) if t in tables), "")
        self.scene = scene
        if table == self.table and row in tables.get(table, {}):
            self.keys = tuple(tables[table])
            self.row = self.keys.index(row)
            self.column = self.column_names.index(column) + 1 if column in self.column_names else 0
        title = f"Table {self.table}" + f" (] for the next of {len(tables)})" * (len(tables) > 1)
        self.caption(plain(title))
        super().show(scene)

    def next_table(self) -> None:
        names = list(self.scene.revision.document.tables)
        self.table = names[(names.index(self.table) + 1) % len(names)]
        self.keys, self.row, self.column = tuple(self.row_keys()), 0, 1
        self.choose(self.current() or f"{self.table}.")

    def row_keys(self) -> list[str]:
        return list(self.scene.revision.document.tables.get(self.table, {}))

    def columns(self) -> list[ListColumn]:
        named = self.fitted_column("", plain, 1)
        return [
            named,
            *(self.fitted_column(n, partial(self._cell, n), 1) for n in self.column_names),
        ]

    def _cell(self, column: str, key: str) -> Text:
        node = self.scene.node(f"{self.table}.{key}.{column}")
        if node is None:
            return Text("–", QUIET)
        return joined(marks.node_glyph(node), marks.value_text(node) + "*" * marks.is_edited(node))
