"""Put boxes in columns and rows, so that wires are short and seldom cross."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import fmean, median

import networkx as nx

_ORDERING_SWEEPS = 4
_PLACING_SWEEPS = 3


@dataclass(eq=False)
class Slot:
    """A place in a column: a box, or the trunk of a box further left passing through."""

    source: str
    is_box: bool
    height: int
    targets: frozenset[str]
    """The boxes that its wire goes on to."""
    before: list[Slot] = field(default_factory=list)
    after: list[Slot] = field(default_factory=list)
    top: int = 0
    rank: float = 0

    @property
    def exit_row(self) -> int:
        return self.top + self.is_box

    def entry_offset(self, source: Slot) -> int:
        """Each wire enters a box on a row of its own."""
        return self.is_box + self.before.index(source)


def arrange(wires: nx.DiGraph[str], heights: Mapping[str, int]) -> list[list[Slot]]:
    columns = _slots(wires, _column_numbers(wires), heights)
    _order(columns)
    _place(columns)
    return columns


def _column_numbers(wires: nx.DiGraph[str]) -> dict[str, int]:
    """Each box as far right as what it feeds allows, and so close to it."""
    column = {box: n for n, boxes in enumerate(nx.topological_generations(wires)) for box in boxes}
    for box in reversed(column):
        column[box] = min((column[target] - 1 for target in wires.succ[box]), default=column[box])
    return column


def _slots(
    wires: nx.DiGraph[str], column: Mapping[str, int], heights: Mapping[str, int]
) -> list[list[Slot]]:
    columns: list[list[Slot]] = [[] for _ in range(max(column.values(), default=-1) + 1)]
    boxes = {box: Slot(box, True, heights[box], frozenset(wires.succ[box])) for box in wires}
    for box, slot in boxes.items():
        columns[column[box]].append(slot)
        number = column[box]
        while slot.targets:
            number += 1
            slot.after = [boxes[t] for t in wires.succ[box] if column[t] == number]
            further = slot.targets - {arrived.source for arrived in slot.after}
            trunk = Slot(box, False, 1, further)
            if further:
                columns[number].append(trunk)
                slot.after.append(trunk)
            for following in slot.after:
                following.before.append(slot)
            slot = trunk
    return columns


def _order(columns: list[list[Slot]]) -> None:
    """Barycentre sweeps, to and fro."""

    def rank(column: list[Slot]) -> None:
        for index, slot in enumerate(column):
            slot.rank = (index + 0.5) / len(column)

    for column in columns:
        rank(column)
    for _ in range(_ORDERING_SWEEPS):
        for column in reversed(columns):
            column.sort(key=lambda slot: fmean([s.rank for s in slot.after or [slot]]))
            rank(column)
        for column in columns:
            column.sort(
                key=lambda slot: fmean([s.rank for s in slot.before or slot.after or [slot]])
            )
            rank(column)
    for column in columns:
        for slot in column:
            slot.before.sort(key=lambda source: source.rank)


def _place(columns: list[list[Slot]]) -> None:
    def level_with_sources(slot: Slot) -> list[int]:
        return [source.exit_row - slot.is_box - index for index, source in enumerate(slot.before)]

    def level_with_targets(slot: Slot) -> list[int]:
        return [target.top + target.entry_offset(slot) - slot.is_box for target in slot.after]

    for column in columns:
        _stack(column, [0] * len(column))
    for _ in range(_PLACING_SWEEPS):
        for column in columns:
            wishes = (level_with_sources(s) or level_with_targets(s) or [s.top] for s in column)
            _stack(column, [median(wish) for wish in wishes])
        for column in reversed(columns):
            wishes = (level_with_targets(s) or level_with_sources(s) or [s.top] for s in column)
            _stack(column, [median(wish) for wish in wishes])
    highest = min((column[0].top for column in columns if column), default=0)
    for column in columns:
        for slot in column:
            slot.top -= highest


def _stack(column: list[Slot], wanted: list[float] | list[int]) -> None:
    """The nearest tops to those wanted that keep the order and do not overlap.

    Slots that would collide are pooled, and the pool goes to the mean of their wishes.
    """
    offsets, height = [], 0
    pools: list[tuple[float, int]] = []
    for slot, wish in zip(column, wanted, strict=True):
        offsets.append(height)
        total, count = float(wish - height), 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
        height += slot.height
    shifts = (round(total / count) for total, count in pools for _ in range(count))
    for slot, offset, shift in zip(column, offsets, shifts, strict=True):
        slot.top = offset + shift
