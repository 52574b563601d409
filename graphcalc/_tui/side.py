"""The two lists that stay beside the views, checks and assumptions, as the overview has them."""

from rich.text import Text

from graphcalc._output.drawing.overview.contents import OverviewRow, one_line
from graphcalc._output.drawing.overview.rows import cut, row_lines
from graphcalc._tui.list_pane import ListColumn, ListPane


class _SidePane(ListPane):
    EMPTY = "none: a adds one"

    def columns(self) -> list[ListColumn]:
        return [ListColumn("", 0, self._row)]

    def _row(self, name: str, width: int) -> Text:
        is_check, room = name in self.scene.revision.checks, width - len("✗  99 % INVALID")
        row = OverviewRow(name, cut(one_line(self.scene.label(name)), room) if is_check else name)
        (line,) = row_lines(self.scene, row, width, 1, self.name_style(name), False)
        return Text.assemble(*line)


class ChecksPane(_SidePane):
    def row_keys(self) -> list[str]:
        return [name for name in self.scene.outline if name in self.scene.revision.checks]


class AssumptionsPane(_SidePane):
    def row_keys(self) -> list[str]:
        return self.scene.revision.listed_assumptions
