"""Route wires across the gap between two columns.

Each source gets one upright track. Wires of different sources may cross, but never share a run.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

import networkx as nx

from graphcalc._output.drawing.layering import Slot


@dataclass(frozen=True, slots=True)
class WireRun:
    """A straight piece of wire, ends included: level if `y1 == y2`, else upright."""

    source: str
    targets: frozenset[str]
    x1: int
    y1: int
    x2: int
    y2: int
    arrives: bool = False


@dataclass(eq=False)
class _Net:
    source: str
    row: int
    exits: dict[int, tuple[frozenset[str], bool]]
    """By row: the boxes that this branch leads to, and whether it enters one now."""
    comes_from: _Net | None = None
    goes_to: _Net | None = None
    track: int = 0

    @property
    def rows(self) -> range:
        return range(min(self.row, *self.exits), max(self.row, *self.exits) + 1)


def route(column: list[Slot], left: int) -> tuple[list[WireRun], int]:
    """The runs that leave a column whose last cell is `left` - 1, and the gap's width."""
    nets = [_net(slot) for slot in column if slot.after]
    width = _assign_tracks(nets) + 3
    runs = []
    for net in nets:
        x = left + 1 + net.track
        everything = frozenset().union(*(targets for targets, _ in net.exits.values()))
        start = left + 1 + net.comes_from.track if net.comes_from else left - 1
        runs.append(WireRun(net.source, everything, start, net.row, x, net.row))
        for row, (targets, arrives) in net.exits.items():
            if row != net.row:
                runs.append(
                    WireRun(net.source, targets, x, min(row, net.row), x, max(row, net.row))
                )
            if net.goes_to is None:
                runs.append(WireRun(net.source, targets, x, row, left + width, row, arrives))
    return runs, width


def _net(slot: Slot) -> _Net:
    exits = {
        after.top + after.entry_offset(slot): (
            frozenset([after.source]) if after.is_box else after.targets,
            after.is_box,
        )
        for after in slot.after
    }
    return _Net(slot.source, slot.exit_row, exits)


def _assign_tracks(nets: list[_Net]) -> int:
    """A net that arrives on the row by which another leaves must turn off before that one joins."""
    leaving = {row: net for net in nets for row in net.exits}
    earlier: nx.DiGraph[_Net] = nx.DiGraph()
    earlier.add_nodes_from(nets)
    earlier.add_edges_from((n, leaving[n.row]) for n in nets if leaving.get(n.row, n) is not n)
    used = {*leaving, *(net.row for net in nets)}
    cycles = [c for c in nx.strongly_connected_components(earlier) if len(c) > 1]
    for net in sorted((min(cycle, key=lambda n: n.row) for cycle in cycles), key=lambda n: n.row):
        nets.append(_dog_leg(net, earlier, used))
    tracks: list[set[int]] = []
    for net in nx.lexicographical_topological_sort(earlier, key=_turning_order):
        if len(net.rows) > 1:
            first = max((other.track + 1 for other in earlier.predecessors(net)), default=0)
            free = (t for t in count(first) if t >= len(tracks) or tracks[t].isdisjoint(net.rows))
            net.track = next(free)
            tracks.extend(set() for _ in range(net.track + 1 - len(tracks)))
            tracks[net.track].update(net.rows)
    return len(tracks)


def _turning_order(net: _Net) -> int:
    """A sort key: of wires going down the lowest turns first, and of those going up the highest."""
    return -net.row if net.rows[-1] - net.row > net.row - net.rows[0] else net.row


def _dog_leg(net: _Net, earlier: nx.DiGraph[_Net], used: set[int]) -> _Net:
    """Nets that swap rows cannot be ordered, so one detours by a row that nothing else uses."""
    nearby = (net.row + step * side for step in count(1) for side in (1, -1))
    row = next(row for row in nearby if row >= 0 and row not in used)
    used.add(row)
    second = _Net(net.source, row, net.exits, comes_from=net)
    net.exits = {row: (frozenset().union(*(t for t, _ in second.exits.values())), False)}
    net.goes_to = second
    for other in list(earlier.predecessors(net)):
        earlier.remove_edge(other, net)
        earlier.add_edge(other, second)
    earlier.add_edge(net, second)
    return second
