"""Which assumptions and checks apply, by their `applies_if` tests."""

from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from itertools import compress, filterfalse
from operator import or_

from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import IDLE, Failure
from graphcalc._core.formula.tree import Formula, reads
from graphcalc._core.graph.assumption import Test


def applies(evaluation: Evaluation, test: Test | None) -> bool:
    """Only a test that is surely false, or whose part is not in use, rules anything out."""
    if test is None:
        return True
    outcome = evaluation.probe("", test.formula)
    if isinstance(outcome, Failure):
        return outcome is not IDLE
    return bool(outcome) or reads_a_doubtful_reading(evaluation, test.formula)


def reads_a_doubtful_reading(evaluation: Evaluation, formula: Formula) -> bool:
    return any(
        not evaluation.graph.fed_by[name].isdisjoint(reads(formula))
        for name, found in evaluation.observed.items()
        if (found.doubt or found.rivals) and name not in evaluation.overrides
    )


def _closed_gates(evaluation: Evaluation) -> frozenset[str]:
    """One that only an `otherwise` has closed stays open, or it would hide its own assumption."""
    if not (closed := _false_gates(evaluation)):
        return closed
    gates = evaluation.graph.dag.gates
    before = evaluation.without_otherwise(n for name in closed for n in reads(gates[name]))
    return closed & _false_gates(before) if before else closed


def _false_gates(evaluation: Evaluation) -> frozenset[str]:
    gates = evaluation.graph.dag.gates
    # The cells of a row share one test.
    is_closed = {
        key: not isinstance(outcome := evaluation.probe("", test), Failure)
        and not (outcome or reads_a_doubtful_reading(evaluation, test))
        for key, test in {id(test): test for test in gates.values()}.items()
    }
    closed = frozenset(name for name, test in gates.items() if is_closed[id(test)])
    return closed.difference(evaluation.overrides)


class Applicability:
    """What applies in one case, and so which assumptions each node rests on."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, graph = evaluation, evaluation.graph
        self._dag = graph.dag
        self.closed = _closed_gates(evaluation)
        """The nodes whose `only_if` is false."""
        self._rests_on = graph.dag.rests_on_without(self.closed)
        false = [
            test
            for assumption in graph.assumptions.values()
            for test in assumption.conditions
            if not applies(evaluation, test)
        ]
        self._kept = self._true_without_otherwise(false)
        self._false = {id(test) for test in false} - self._kept
        self.ruled_out = {
            name: self._under(assumption.applies_if)
            for name, assumption in graph.assumptions.items()
            if assumption.applies_if and not any(map(self.holds, assumption.applies_if))
        }
        """Each assumption that does not apply, with the bits of those that its test rests on."""
        self.unchecked = {
            name: self._under([test])
            for name, test in graph.conditional_checks.items()
            if not applies(evaluation, test)
        }
        """The same for each check."""
        self._ruled_out_bits = sum(self._dag.bits.get(name, 0) for name in self.ruled_out)
        self._masks: dict[int, int] = {}

    def holds(self, test: Test | None) -> bool:
        """Whether an assumption's `applies_if` counts as true."""
        return id(test) not in self._false

    def can_turn(self, test: Test) -> bool:
        """Whether other inputs would decide it. If not, it counts as true whatever they are."""
        return id(test) not in self._kept and not reads_a_doubtful_reading(
            self._evaluation, test.formula
        )

    def mask(self, name: str) -> int:
        """The bits of the assumptions that a node rests on."""
        return self._applying(self.unchecked.get(name, self._rests_on[name]))

    def resting_on(self, assumption: str) -> Iterator[str]:
        """The nodes that rest on it, in evaluation order."""
        names, masks = self._named_masks
        return compress(names, map(self._dag.bits.get(assumption, 0).__and__, masks))

    @cached_property
    def _named_masks(self) -> tuple[list[str], list[int]]:
        names = list(filterfalse(self._evaluation.graph.runs.__contains__, self._dag.order))
        return names, list(map(self.mask, names))

    @cached_property
    def unneeded(self) -> set[str]:
        """The nodes that lead to a check that is not made, and to none that is."""
        graph = self._evaluation.graph
        if not self.unchecked:
            return set()
        needed = self._dag.upstream(name for name in graph.checks if name not in self.unchecked)
        return self._dag.upstream(self.unchecked) - needed - self._evaluation.observed.keys()

    def _under(self, tests: Iterable[Test]) -> int:
        read = (name for test in tests for name in test.reads)
        return reduce(or_, map(self._rests_on.__getitem__, read), 0)

    def _applying(self, mask: int) -> int:
        """An assumption that does not apply gives way to those that its test rests on."""
        if not mask & self._ruled_out_bits:
            return mask
        if mask not in self._masks:
            whole, done = mask, 0
            while waiting := whole & self._ruled_out_bits & ~done:
                done |= waiting
                for name in self._dag.assumptions_in(waiting):
                    whole |= self.ruled_out[name]
            self._masks[mask] = whole & ~self._ruled_out_bits
        return self._masks[mask]

    def _true_without_otherwise(self, tests: list[Test]) -> set[int]:
        """Those that only an `otherwise` has made false. It must not hide an assumption."""
        read = [name for test in tests for name in test.reads]
        before = self._evaluation.without_otherwise(read) if read else None
        return {id(test) for test in tests if before and applies(before, test)}
