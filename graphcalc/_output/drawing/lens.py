"""How the graph is being looked at: all of it with its folds, one node, or some paths."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from graphcalc._core.api.visible import VisibleGraph
from graphcalc._output.drawing import diagram
from graphcalc._output.drawing.hiding import idle_neighbours, not_applicable
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.drawing.working import Wire, working_wires


class Visibility(NamedTuple):
    """The part of a view that depends on the values, and not only on the graph."""

    wires: tuple[Wire, ...] = ()
    hidden: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Lens:
    unfolded: frozenset[str] = frozenset()
    focus: str | None = None
    is_opened: bool = False
    """Show how the focus is worked out, and not what it feeds."""
    paths: tuple[tuple[str, ...], ...] = ()

    @property
    def is_whole(self) -> bool:
        return not (self.focus or self.paths)

    def title(self, label: Callable[[str], str]) -> str:
        if self.paths:
            starts, ends = (list(dict.fromkeys(path[at] for path in self.paths)) for at in (0, -1))
            start = starts[0] if len(starts) == 1 else "assumptions"
            return f"Path from {start} to {label(ends[0]) if len(ends) == 1 else 'the checks'}"
        if self.focus:
            return label(self.focus) if self.is_opened else f"Around {label(self.focus)}"
        return "Whole graph"

    def unfolding(self, *groups: str) -> Lens:
        return Lens(self.unfolded | set(groups))

    def folding(self, group: str) -> Lens:
        return Lens(frozenset(open_ for open_ in self.unfolded if not open_.startswith(group)))

    def is_within(self, visible: VisibleGraph) -> bool:
        """False once an edit has removed what was being looked at."""
        ends = [self.focus, *(path[at] for path in self.paths for at in (0, -1))]
        return all(name in visible.kinds for name in ends if name)

    def visibility(self, scene: Scene, earlier: Visibility | None = None) -> Visibility:
        """What the values let it show. After an edit, boxes may join `earlier` but none goes."""
        wires: list[Wire] = []
        if self.focus and self.is_opened:
            wires, hidden = working_wires(scene, self.focus)
        elif scene.shows_all or self.paths:
            hidden = set()
        else:
            hidden = idle_neighbours(scene, self.focus) if self.focus else not_applicable(scene)
        if earlier:
            wires, hidden = [*earlier.wires, *wires], hidden & earlier.hidden
        return Visibility(tuple(dict.fromkeys(wires)), frozenset(hidden))

    def diagram(self, visible: VisibleGraph, visibility: Visibility) -> diagram.Diagram:
        if self.paths:
            return diagram.along(visible, self.paths)
        if self.focus is None:
            return diagram.whole(visible, self.unfolded, visibility.hidden)
        if self.is_opened:
            return diagram.close_up([[self.focus], *visibility.wires])
        wires = (*visible.digraph.in_edges(self.focus), *visible.digraph.out_edges(self.focus))
        return diagram.close_up([[self.focus], *filter(visibility.hidden.isdisjoint, wires)])
