"""The nodes that a sheet must show, under the titles of its sections."""

from collections.abc import Collection
from contextlib import suppress

from graphcalc._core.api.all_nodes import AllNodes
from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.simplify import value_of
from graphcalc._core.errors import GraphError
from graphcalc._core.formula.tree import Name
from graphcalc._core.graph.node import Override
from graphcalc._core.graph.outline import CHECKS
from graphcalc._core.model.library import is_installed

OTHER_RESULTS = "Other results"


class RequiredSteps:
    """The outline, the key results, the inputs, and whatever is edited or in error."""

    def __init__(
        self, calc: Calculation, nodes: AllNodes, wanted: Collection[str], full: bool
    ) -> None:
        self._nodes = nodes
        self._order = dict.fromkeys(
            name for view in nodes.views for name in view.graph.reading_order
        )
        used = dict.fromkeys(filter(nodes.holders, self._order))
        steps = calc.outline()
        self.labels = {n: label for step in steps for n, label in step.labels.items() if n in used}
        """The outline's words for each of its quantities."""
        self.edited = [n for n in self._order if any(o.origin.is_trial for o in self.overrides(n))]
        self.held = self._held_at_zero(calc)
        """The assumptions that hold each of these at zero."""
        self.kept = {*self.edited, *self.held}
        self.own = {
            name
            for name, node in nodes.items()
            if not node.prefix and node.place.source and not is_installed(node.place.source)
        }
        others = dict.fromkeys(name for name in used if name in wanted or self._must_show(name))
        self.notable = {*self.labels, *others}
        self.zeros = set() if full else set(filter(self._is_idle_zero, self.labels)) - {*others}
        """Quantities of the outline that play no part here, and are only named."""
        self.outline = {s.title: [n for n in s.labels if n in used] for s in steps}
        self.sections = {
            title: [name for name in names if name not in self.zeros]
            for title, names in self.outline.items()
        }
        self.sections[CHECKS] = self.sections.pop(CHECKS, [])
        self.sections.setdefault(OTHER_RESULTS, []).extend(others)
        if full:
            rest = (n for n in used if not all(view.passes_on(n) for view in nodes.having(n)))
            self.sections.setdefault("Other steps", []).extend(rest)

    def overrides(self, name: str) -> list[Override]:
        return [
            found for view in self._nodes.views if (found := view.evaluation.overrides.get(name))
        ]

    def _is_zero(self, name: str) -> bool:
        values = [view.evaluation[name] for view in self._nodes.having(name)]
        return all(type(value) is float and not value for value in values)

    def _is_idle_zero(self, name: str) -> bool:
        is_invalid = any(view.standings.invalid_by(name) for view in self._nodes.having(name))
        return self._is_zero(name) and not (is_invalid or name in self.kept or name in self.own)

    def _must_show(self, name: str) -> bool:
        node = self._nodes[name]
        if node.is_from_library and {o.place.keys[0] for o in self.overrides(name)} == {
            "long_term"
        }:
            return False  # The first page says what those cases are.
        if node.kind == "input" and ((not node.prefix and "." not in name) or node.is_cell):
            return True
        return name in self.edited or any(
            name in view.origins_of_errors
            or (node.kind == "reading" and getattr(view.evaluation[name], "origin", None) == name)
            for view in self._nodes.having(name)
        )

    def _held_at_zero(self, calc: Calculation) -> dict[str, list[str]]:
        """Of the graph's own inputs and the outline's quantities: those that a failure moves."""
        inputs = {
            name for name, node in self._nodes.items() if "." not in name and node.kind == "input"
        }
        zeros = [n for n in self._order if (n in self.labels or n in inputs) and self._is_zero(n)]
        held: dict[str, list[str]] = {}
        for found in calc.assumptions(brief=True).values():
            moved = [name for name in zeros if found.name in self._nodes[name].assumes]
            if found.otherwise and zeros:
                with suppress(GraphError):  # It clashes with an edit.
                    under = state_of(calc).supposing(found.name).state.views
                    moved = [n for n in zeros if any(value_of(view, Name(n)) for view in under)]
            for name in moved:
                held.setdefault(name, []).append(found.name)
        return held
