"""Check every dimension once, at load, so that evaluation can run on bare floats."""

from collections.abc import Iterable, Mapping

from graphcalc._core.errors import Fault, Refusal
from graphcalc._core.formula.parser import literal
from graphcalc._core.formula.scalars import OPERATIONS
from graphcalc._core.formula.tree import Formula, Literal
from graphcalc._core.graph.assumption import Test
from graphcalc._core.graph.distribution import Distribution, check_order
from graphcalc._core.graph.inferring import inference_for
from graphcalc._core.graph.node import BOUND_OPERATORS, BOUND_WORDS, Node, Override
from graphcalc._core.graph.scope import AlreadyReported, reported
from graphcalc._core.units.dimension import ANY, BARS, NUMBER, TRUTH, Dimension
from graphcalc._core.units.mending import mended
from graphcalc._core.units.systems import System, describe


class Checker:
    def __init__(
        self, nodes: Mapping[str, Node], dimensions: dict[str, Dimension], system: System
    ) -> None:
        self.nodes = nodes
        self.dimensions = dimensions
        self.system = system
        self._inference = inference_for(dimensions, system)
        self.faults: list[Fault] = []
        self.mismatched: dict[str, Fault] = {}

    def check_nodes(self, order: Iterable[str]) -> None:
        """A node with a fault gets no dimension, and what reads it is passed over."""
        nodes = [self.nodes[name] for name in order]
        for node in nodes:
            try:
                self.dimensions[node.name] = self._own_dimension(node)
            except Refusal as refusal:
                self.mismatched[node.name] = node.place.refused(refusal)
            except AlreadyReported:
                pass
        for node in nodes:
            if node.bracket and node.formula:
                with reported(self.faults, node.place):
                    self._inference.of(node.formula)
            if node.bounds or node.range or node.usual:
                with reported(self.faults, node.place):
                    self._check_bounds(node)
            if node.safety_factor:
                with reported(self.faults, node.place.at("safety_factor")):
                    self._inference.require(node.safety_factor, NUMBER, "safety_factor")
            if node.distribution:
                with reported(self.faults, node.distribution.place):
                    self._check_distribution(node, node.distribution)

    def check_tests(self, tests: Iterable[Test]) -> None:
        for test in tests:
            with reported(self.faults, test.place):
                self._inference.require(test.formula, TRUTH, test.key)

    def check_override(self, override: Override) -> None:
        node = self.nodes[override.name]
        with reported(self.faults, override.place):
            self._require(node, override.formula, self._inference.dimension_of(node.name))
            _check_constant(node, override.formula)

    def _own_dimension(self, node: Node) -> Dimension:
        if node.formula is None:
            raise AlreadyReported
        formulas = (node.bracket.low, node.bracket.high) if node.bracket else (node.formula,)
        if node.unit is None:
            found = self._inference.common(formulas, "`between`", truth=not node.bracket)
            return NUMBER if found is ANY else found
        for formula in formulas:
            self._require(node, formula, node.unit.dimension)
        return node.unit.dimension

    def _require(self, node: Node, formula: Formula, wanted: Dimension) -> None:
        try:
            self._inference.require(formula, wanted, node.name)
        except Refusal as refusal:
            if not isinstance(formula, Literal):
                raise
            typed = node.formula.value.unit if isinstance(node.formula, Literal) else None
            unit = typed if typed and typed.dimension is wanted else node.unit
            fix = mended(formula.value, wanted, self.system, None if node.follows_system else unit)
            if wanted is NUMBER:
                fix = "give a plain number"
            raise Refusal(refusal.cause, fix or refusal.fix) from None

    def _check_bounds(self, node: Node) -> None:
        dimension = self._inference.dimension_of(node.name)
        if dimension is TRUTH:
            raise Refusal(f"{describe(TRUTH)} has no limits or range", "remove them")
        if dimension is BARS:
            raise Refusal("bars have no limits or range", "remove them; try other bars in a batch")
        for bound in node.bounds:
            self._inference.require(bound.formula, dimension, f"a limit of {node.name}")
        for end in node.range or ():
            self._inference.require(literal(end), dimension, f"the range of {node.name}")
        for end in node.usual or ():
            self._inference.require(literal(end), dimension, f"the usual values of {node.name}")
        if node.usual and node.usual[0].si > node.usual[1].si:
            raise Refusal("`usual` runs from high to low", "put the lower end first")
        if node.range and node.range[0].si > node.range[1].si:
            raise Refusal("the range runs from high to low", "put the lower end first")
        if node.formula and node.kind == "input":
            _check_constant(node, node.formula)

    def _check_distribution(self, node: Node, distribution: Distribution) -> None:
        dimension = self._inference.dimension_of(node.name)
        if dimension in (TRUTH, BARS) or node.kind != "input":
            raise Refusal("only a typed number has a distribution", "give it to what this reads")
        for key, value in distribution.values.items():
            self._inference.require(literal(value), dimension, f"the {key} of {node.name}")
        check_order(distribution)
        for name, coefficient in distribution.correlation.items():
            if name == node.name:
                raise Refusal(f"{name} is correlated with itself", "name another input")
            if name not in self.nodes or not (other := self.nodes[name].distribution):
                raise Refusal(f"{name} has no distribution to correlate with", "give it one")
            if other.correlation.get(node.name, coefficient) != coefficient:
                raise Refusal(
                    f"{name} states another correlation with {node.name}", "state it once"
                )


def _check_constant(node: Node, formula: Formula) -> None:
    """A typed value past a typed limit is refused; computed ones become errors when they occur."""
    for bound in node.bounds:
        if not (isinstance(formula, Literal) and isinstance(bound.formula, Literal)):
            continue
        if not OPERATIONS[BOUND_OPERATORS[bound.key]](formula.value.si, bound.formula.value.si):
            why = f": {bound.why}" if bound.why else ""
            raise Refusal(
                f"{formula.text} is outside the limits of {node.name}{why}",
                f"it must be {BOUND_WORDS[bound.key]} {bound.formula.text}",
            )
