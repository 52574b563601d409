"""Steps that recur for many rows or calls, such as slices or nails, gathered into tables."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import networkx as nx

from graphcalc._core.graph.node import Node

FEWEST_ROWS, _FEWEST_CELLS = 4, 8
_ANY = "{}"
Cells = dict[str, str]
"""A column's steps, by row. The name of a row may have several words."""


@dataclass(frozen=True, eq=False)
class RowTable:
    rows: tuple[str, ...]
    columns: tuple[Cells, ...]
    patterns: tuple[str, ...]
    """Each column's name, with a gap for each word of the row."""

    @cached_property
    def places(self) -> dict[str, tuple[int, str]]:
        """The column and row of each step."""
        return {
            name: (index, row)
            for index, column in enumerate(self.columns)
            for row, name in column.items()
        }

    def every_cell(self) -> Iterator[str]:
        """The names that its cells would have, if none were blank."""
        return (pattern.format(*row.split()) for pattern in self.patterns for row in self.rows)


def row_tables(
    order: Sequence[str], eligible: Iterable[Node], reads: Callable[[str], Iterable[str]]
) -> Iterator[RowTable]:
    """`order` has every step after those that it reads. A table needs nothing that needs it."""
    left = list(eligible)
    position = {name: index for index, name in enumerate(order)}
    flow: nx.DiGraph[str] = nx.DiGraph((read, name) for name in order for read in reads(name))
    flow.add_nodes_from(order)
    while columns := _columns(left):
        widest = next(iter(columns))
        whole = {
            pattern: cells
            for pattern, cells in columns.items()
            if pattern.split(".")[0] == widest.split(".")[0] and cells.keys() & columns[widest]
        }
        # A column that is too short goes back among the lines, and what reads it must wait too.
        while late := _late(_steps_in(whole), flow):
            kept = {p: {row: n for row, n in c.items() if n not in late} for p, c in whole.items()}
            whole = {pattern: cells for pattern, cells in kept.items() if len(cells) >= FEWEST_ROWS}
        if len(done := _steps_in(whole)) >= _FEWEST_CELLS:
            nx.add_cycle(flow, done)  # To later tables, this one is a single step.
            longest = sorted(whole.values(), key=len, reverse=True)
            rows = (*dict.fromkeys(row for cells in longest for row in cells),)
            # The first row and the last are often special, so the second sets the order.
            patterns = sorted(whole, key=lambda p: position[[*whole[p].values()][1]])
            yield RowTable(rows, (*map(whole.__getitem__, patterns),), (*patterns,))
        else:
            done = set(columns[widest].values())
        left = [node for node in left if node.name not in done]


def _steps_in(columns: Mapping[str, Cells]) -> set[str]:
    return {name for cells in columns.values() for name in cells.values()}


def _columns(nodes: Sequence[Node]) -> dict[str, Cells]:
    """By pattern: those of repeated calls, and then the longest. Each step is in one column."""
    found: dict[str, Cells] = {}
    for pieces, gaps in _gaps(nodes):
        pattern = ".".join(_ANY if index in gaps else piece for index, piece in enumerate(pieces))
        found.setdefault(pattern, {})[" ".join(pieces[index] for index in gaps)] = ".".join(pieces)
    columns, taken = {}, set[str]()
    for pattern, cells in sorted(
        found.items(), key=lambda item: (-item[0].count(_ANY), -len(item[1]))
    ):
        if len(cells) >= FEWEST_ROWS and taken.isdisjoint(cells.values()):
            columns[pattern] = cells
            taken.update(cells.values())
    return columns


def _gaps(nodes: Sequence[Node]) -> Iterator[tuple[list[str], list[int]]]:
    """Where a name may hold its row: in any one piece, or in all that tell repeated calls apart."""
    calls: dict[tuple[object, ...], list[list[str]]] = {}
    for node in nodes:
        pieces = node.name.split(".")
        yield from ((pieces, [index]) for index in range(1, len(pieces) - 1))
        if node.in_call:
            calls.setdefault((*pieces[:-3][:1], pieces[-2], len(pieces)), []).append(pieces)
    for names in calls.values():
        gaps = [i for i in range(len(names[0]) - 1) if len({pieces[i] for pieces in names}) > 1]
        # One part makes the calls from several of its nodes, as for the corners of a footing.
        by_caller = Counter((*pieces[:-3], pieces[-1]) for pieces in names)
        if max(by_caller.values()) >= FEWEST_ROWS:
            yield from ((pieces, gaps) for pieces in names)


def _late(members: set[str], flow: "nx.DiGraph[str]") -> set[str]:
    """The members that read a line which itself comes from the members."""
    outside = {reader for name in members for reader in flow[name]} - members
    return members.intersection(chain(*nx.bfs_layers(flow, [*outside])))
