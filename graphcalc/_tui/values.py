"""The Values view: every node, with cases and scenarios side by side."""

from collections.abc import Callable
from functools import partial

from rich.text import Text

from graphcalc._core.api.results import NodeResult
from graphcalc._output.drawing.scene import Result
from graphcalc._output.views import marks
from graphcalc._output.views.marks import EDITED, QUIET, joined, plain, shortened
from graphcalc._tui.list_pane import ListColumn, ListPane

_VALUE_WIDTH = 11


class ValuesPane(ListPane):
    EMPTY = "Nothing here. Esc clears the filter; a adds a value."

    wanted = ""
    moved_only = False
    _value_width = _VALUE_WIDTH
    _ordered: tuple[object, list[str]] = None, []

    def row_keys(self) -> list[str]:
        """What the file itself gives comes first."""
        labels, wanted = self.scene.revision.labels, self.wanted.casefold()
        if self._ordered[0] is not labels:
            nodes, source = self.scene.view.graph.nodes, self.scene.revision.source
            own = {name for name, node in nodes.items() if node.place.source is source}
            self._ordered = labels, sorted(labels, key=lambda name: name not in own)
        names = self._ordered[1]
        if wanted:
            names = [n for n in names if wanted in n.casefold() or wanted in labels[n].casefold()]
        return [name for name in names if self._was(name)] if self.moved_only else names

    def columns(self) -> list[ListColumn]:
        scene, width = self.scene, self.scrollable_content_region.width
        # Only a part's insides have long names, and those are found by filtering.
        room = width * 2 // 5 if self.wanted or self.moved_only else width // 4
        names = min(max([8, *map(len, self.keys)]) + 3, max(room, 18), 44)
        others = [case for case in scene.calc.cases if case != scene.case]
        was = ListColumn(
            "was", self._value_width, lambda key, room: self._whole(self._was(key), room)
        )
        return [
            ListColumn("Name", names, self._name_cell),
            self._values(scene.case or "Value", partial(self._in_case, scene.case)),
            *[was] * (scene.before is not None),
            *(self._values(case, partial(self._in_case, case)) for case in others),
            *(self._values(n, partial(self._in_scenario, n)) for n in scene.calc.scenarios),
            ListColumn("Label", 0, lambda key, _: plain(scene.revision.labels[key], QUIET)),
        ]

    def _name_cell(self, key: str, width: int) -> Text:
        if (node := self.scene.node(key)) is None:
            return plain(key, QUIET)
        mark = "*" * marks.is_edited(node)
        name = plain(shortened(key, width - 2 - len(mark)) + mark, self.name_style(key))
        return joined(marks.node_glyph(node), name)

    def _values(self, heading: str, find: Callable[[str], Result | Text | None]) -> ListColumn:
        """A column of values, dim where they repeat the first."""

        def cell(key: str, width: int) -> Text:
            node, found = self.scene.node(key), find(key)
            if not (node and isinstance(found, NodeResult)):
                return found if isinstance(found, Text) else Text("–", QUIET)
            same = found is not node and (found.text, found.standing) == (node.text, node.standing)
            return self._whole(plain(found.text, QUIET) if same else marks.value_text(found), width)

        return ListColumn(heading, self._value_width, cell)

    def _whole(self, value: Text, width: int) -> Text:
        """A value is never cut: the columns widen for it."""
        if value.cell_len <= width:
            return value
        self._value_width = max(self._value_width, value.cell_len)
        self.call_later(self.show, self.scene)
        return Text("…")

    def _in_case(self, case: str | None, key: str) -> Result | None:
        return self.scene.revision.result(key, case)

    def _in_scenario(self, scenario: str, key: str) -> Result | Text | None:
        if scenario not in (tried := self.scene.effects.scenarios):
            return Text("…")
        calc = tried[scenario]
        return calc.result(key, case=self.scene.case) if calc and key in calc else None

    def _was(self, name: str) -> Text:
        old = (node := self.scene.node(name)) and self.scene.was(node)
        return plain(old.text if old else "", EDITED)
