"""A diagram laid out: where each box is, and each run of wire. It is repeatable."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from graphcalc._output.drawing.diagram import Diagram
from graphcalc._output.drawing.layering import arrange
from graphcalc._output.drawing.routing import WireRun, route


@dataclass(frozen=True, slots=True)
class Box:
    name: str
    column: int
    x: int
    y: int
    width: int
    height: int


class DiagramLayout:
    """The places of boxes and wires. `size_of` gives a box's width and the rows inside it."""

    def __init__(self, diagram: Diagram, size_of: Callable[[str], tuple[int, int]]) -> None:
        self.diagram = diagram
        wires = diagram.wires
        sizes = {box: size_of(box) for box in wires}
        heights = {box: max(sizes[box][1], len(wires.pred[box])) + 2 for box in wires}
        self.boxes: dict[str, Box] = {}
        self.columns: list[list[Box]] = []
        self.runs: list[list[WireRun]] = []
        """For each column: the runs through it and across the gap to its right."""
        self._lefts: list[int] = []
        x = 0
        for number, slots in enumerate(arrange(wires, heights)):
            width = max((sizes[slot.source][0] for slot in slots if slot.is_box), default=1)
            boxes = [Box(s.source, number, x, s.top, width, s.height) for s in slots if s.is_box]
            runs, gap = route(slots, x + width)
            runs += [
                WireRun(slot.source, slot.targets, x, slot.top, x + width - 1, slot.top)
                for slot in slots
                if not slot.is_box
            ]
            self.boxes.update((box.name, box) for box in boxes)
            self.columns.append(boxes)
            self.runs.append(runs)
            self._lefts.append(x)
            x += width + gap
        bottoms = [run.y2 + 1 for runs in self.runs for run in runs]
        self.width = x
        self.height = max([0, *bottoms, *(box.y + box.height for box in self.boxes.values())])
        self._by_row: dict[int, dict[int, list[WireRun]]] = {}

    def columns_between(self, left: int, right: int) -> range:
        return range(max(bisect_right(self._lefts, left) - 2, 0), bisect_right(self._lefts, right))

    def runs_on(self, y: int, left: int, right: int) -> Iterator[WireRun]:
        for column in self.columns_between(left, right):
            if column not in self._by_row:
                rows = self._by_row[column] = defaultdict[int, list[WireRun]](list)
                for run in self.runs[column]:
                    for row in range(run.y1, run.y2 + 1):
                        rows[row].append(run)
            yield from self._by_row[column].get(y, ())

    def boxes_on(self, y: int, left: int, right: int) -> Iterator[Box]:
        for column in self.columns_between(left, right):
            boxes = self.columns[column]
            index = bisect_right(boxes, y, key=lambda box: box.y) - 1
            if index >= 0 and y < boxes[index].y + boxes[index].height:
                yield boxes[index]

    def box_at(self, x: int, y: int) -> Box | None:
        return next((box for box in self.boxes_on(y, x, x) if 0 <= x - box.x < box.width), None)
