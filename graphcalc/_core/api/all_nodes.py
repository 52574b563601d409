"""The nodes of several cases together. A call made by one case's override is in no other."""

from collections.abc import Iterable
from functools import cache

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.failure import IDLE
from graphcalc._core.graph.node import Node


class AllNodes(dict[str, Node]):
    def __init__(self, views: Iterable[CaseView]) -> None:
        self.views = views = tuple(views)
        super().__init__(each for view in views for each in view.graph.nodes.items())
        self.dimensions = {name: d for view in views for name, d in view.graph.dimensions.items()}
        self.holders = cache(self._holders)
        self.tables: dict[str, dict[str, dict[str, str]]] = {}
        """The name of each cell of the graph's own tables, by table, row and column."""
        for name in (name for name, node in self.items() if node.is_cell):
            table, row, column = name.split(".")
            self.tables.setdefault(table, {}).setdefault(row, {})[column] = name

    def having(self, name: str) -> tuple[CaseView, ...]:
        return tuple(view for view in self.views if name in view.graph.nodes)

    def _holders(self, name: str) -> tuple[CaseView, ...]:
        """The cases that have the node, and not in a branch that they do not take."""
        return tuple(view for view in self.having(name) if view.evaluation[name] is not IDLE)
