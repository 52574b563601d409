"""The nodes of a workbook: their formulas and units, and which of them only hand a value on."""

from collections.abc import Iterator
from functools import cache

import networkx as nx

from graphcalc._core.api.all_nodes import AllNodes
from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.formula.dimensions import Inference
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import Formula, Literal, Name
from graphcalc._core.units.systems import in_system
from graphcalc._core.units.unit import Unit
from graphcalc._output.workbook.units import working_unit


class BookNodes(AllNodes):
    def __init__(self, calc: Calculation) -> None:
        # Even a long-term case that only repeats its own, since an input may set it apart.
        super().__init__(views := state_of(calc).views)
        self.system = views[0].system
        self._converts = bool(state_of(calc).units) or self.system == "US"
        self.dimension = Inference(self.dimensions.__getitem__).of
        self.formulas, self.source = cache(self._formulas), cache(self._source)
        self._digraphs = list({id(v.graph): v.graph.dag.digraph for v in views}.values())

    def _formulas(self, name: str) -> list[Formula | None]:
        """That in force in each case, or None where the case lacks the node."""
        return [v.evaluation.formula(name) if name in v.graph.nodes else None for v in self.views]

    def _source(self, name: str) -> str | None:
        """For a part's input that only repeats a node, in every case: that node."""
        first, *others = filter(None, self.formulas(name))
        is_repeat = self[name].bound_by_caller and all(each == first for each in others)
        return first.name if is_repeat and isinstance(first, Name) else None

    def behind(self, name: str) -> str:
        while source := self.source(name):
            name = source
        return name

    def before(self, name: str) -> Iterator[str]:
        """The nodes that it reads in any case."""
        for digraph in self._digraphs:
            yield from (n for n in digraph.pred.get(name, ()) if n in self)

    def downstream(self, names: list[str]) -> set[str]:
        """The names, and all that reads them in any case."""
        layers = (nx.bfs_layers(g, [n for n in names if n in g]) for g in self._digraphs)
        return {name for each in layers for layer in each for name in layer}

    def shown_unit(self, name: str) -> Unit:
        return self.having(name)[0].unit(name)

    def unit(self, name: str) -> Unit:
        """The one that it is computed in."""
        return working_unit(self.dimensions[name], self.system, self.shown_unit(name))

    def typed_unit(self, name: str, typed: Formula | None) -> Unit:
        if not isinstance(typed, Literal) or typed.value.dimension is not self.dimensions[name]:
            return self.shown_unit(name)
        return in_system(typed.value.unit, self.system) if self._converts else typed.value.unit

    def label(self, name: str) -> str:
        return self[name].label or name.rpartition(".")[2]

    def result_label(self, name: str) -> str:
        """With the part that it comes from, since two parts may give the same result."""
        part = self[name].prefix.partition(".")[0].replace("_", " ")
        return self.label(name) + f" ({part})" * bool(part)

    def words(self, formula: Formula, prefix: str) -> str:
        """The formula as its part writes it."""
        return print_formula(formula, lambda name: name.removeprefix(prefix))
