"""The figures of a sheet: the section on its first page, and the others after their working."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from networkx import has_path

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.figures import Figure
from graphcalc._core.api.simplify import value_of
from graphcalc._core.formula.tree import Name
from graphcalc._core.units.dimension import FORCE, LENGTH, PRESSURE
from graphcalc._core.units.systems import customary
from graphcalc._output.report.content import Block, Drawing, Drawings, line, paragraph, words
from graphcalc._output.report.labels import spaced
from graphcalc._output.report.marking import prose
from graphcalc._output.report.notation import SheetNotation
from graphcalc._output.report.selection import SheetStep
from graphcalc._output.report.svg import LARGE, NARROW, SMALL, WIDE, svg_of

_LOADS = (PRESSURE, FORCE / LENGTH, FORCE)


class SheetFigures:
    """The figures, each for the lead case and for any other in which its warnings differ."""

    def __init__(self, calc: Calculation, notation: SheetNotation) -> None:
        self._notation = notation
        views = sorted(notation.chosen.views, key=lambda view: view is not notation.lead)
        self._by_case = {view: calc.figures(case=view.case) for view in views}
        self._lead = self._by_case[notation.lead]
        # Of figures drawn for each row, such as each stage, the last row's stand for the rest.
        last = next((figure.row for figure in reversed(self._lead.values()) if figure.row), "")
        self._waiting = [
            name
            for name, figure in self._lead.items()
            if notation.chosen.full or figure.row in ("", last) or not figure.complete
        ]

    def section(self) -> list[Block]:
        """The first figure that is to scale, with its dimensions."""
        to_scale = [name for name in self._waiting if self._lead[name].to_scale]
        return list(self._taken(to_scale[:1], is_section=True))

    def after(self, steps: Sequence[SheetStep], tabled: Mapping[str, int]) -> Iterator[Block]:
        """Those that show nothing which is worked out later, or `tabled` at a later line."""
        last = max(self._notation.lines[step.name] for step in steps)
        return self._taken([n for n in self._waiting if 0 < self._last_line(n, tabled) <= last])

    def of_search(self, step: SheetStep) -> Iterator[Block]:
        """A search's picture is the first to scale that shows something worked out after it."""
        notation, line_of_run = self._notation, self._notation.lines[step.name]
        section = (
            notation.lines[each.name] for each in notation.steps if each.section == step.section
        )
        last = max(section) if step.is_search else 0
        drawn = (name for name in self._waiting if self._lead[name].to_scale)
        return self._taken([n for n in drawn if line_of_run < self._last_line(n, {}) <= last][:1])

    def _taken(self, names: list[str], is_section: bool = False) -> Iterator[Block]:
        self._waiting = [name for name in self._waiting if name not in names]
        return self._blocks(names, is_section)

    def rest(self) -> Iterator[Block]:
        return self._taken(self._waiting)

    def _last_line(self, name: str, tabled: Mapping[str, int]) -> int:
        nodes = (shape.node for shape in self._lead[name].shapes if shape.node)
        shown = filter(None, map(self._notation.chosen.shown_as, nodes))
        return max((tabled.get(n) or self._notation.lines.get(n, 0) for n in shown), default=0)

    def _keys(self, figure: Figure) -> dict[str, tuple[str, str]]:
        """The symbol of each block of a diagram, so that it can be found in the working."""
        notation = self._notation
        blocks = (s.node for s in figure.shapes if s.kind == "polygon" and not figure.to_scale)
        shown = {node: notation.chosen.shown_as(node) for node in blocks if node}
        symbols = {n: notation.symbols(s) for n, s in shown.items() if s and s in notation.lines}
        return {node: (symbol.head, symbol.subscript) for node, symbol in symbols.items()}

    def _with_loads(self, figure: Figure, view: CaseView) -> Figure:
        """Each load's label with its size: as its row gives it, or else as its node has it."""
        graph, shapes = view.graph, list(figure.shapes)
        cells = [n for n, node in graph.nodes.items() if node.is_cell and value_of(view, Name(n))]
        cells = [name for name in cells if graph.dimensions[name] in _LOADS]
        for index, shape in enumerate(shapes):
            if shape.style == "load" and shape.label and shape.node:
                row = [name for name in cells if name.split(".")[1] == shape.label]
                row = [name for name in row if has_path(graph.dag.digraph, name, shape.node)]
                sizes = (prose(view.shown(name)) for name in row or [shape.node])
                shapes[index] = replace(shape, label=f"{spaced(shape.label)} {', '.join(sizes)}")
        return replace(figure, shapes=tuple(shapes))

    def _lengths(self, view: CaseView) -> list[float]:
        """The graph's own, in the figures' unit."""
        own = (name for name, node in view.graph.nodes.items() if "." not in name or node.is_cell)
        values = (value_of(view, Name(n)) for n in own if view.graph.dimensions[n] is LENGTH)
        return [customary(LENGTH, view.system).from_si(value) for value in values if value]

    def _blocks(self, names: Sequence[str], is_section: bool) -> Iterator[Block]:
        drawings, missing = [], []
        for name in names:
            alike: dict[tuple[bool, bool, object], tuple[str, list[str]]] = {}
            for view, figures in self._by_case.items():
                figure = self._with_loads(figures[name], view) if is_section else figures[name]
                invalid = any(shape.standing == "invalid" for shape in figure.shapes)
                lengths = self._lengths(view) if is_section else None
                size = NARROW if len(names) % 4 == 0 else WIDE if figure.to_scale else SMALL
                size = LARGE if is_section else size
                svg = svg_of(figure, size, self._keys(figure), lengths) if figure.shapes else ""
                key = invalid, figure.complete, svg if self._notation.chosen.full else bool(svg)
                first, cases = alike.setdefault(key, (svg, []))
                cases += [view.case] if view.case and svg == first else []
            for (invalid, complete, _), (svg, cases) in alike.items():
                caption = line(
                    words(self._lead[name].title, "bold"),
                    words(f"in {self._lead[name].y_unit}" * is_section, "quiet"),
                    words(f"({', '.join(cases)})" * bool(cases), "quiet"),
                    words("INVALID where hatched or dotted", "alarm") if invalid else None,
                    None if complete else words("INCOMPLETE: a value is in error", "alarm"),
                )
                if svg:
                    drawings.append(Drawing(caption, svg))
                elif not complete:
                    missing.append(paragraph(*caption))
        yield from [Drawings(tuple(drawings))] * bool(drawings)
        yield from missing
