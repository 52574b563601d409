"""A probe that tries other values of readings, recomputing only what lies before a test."""

from collections.abc import Sequence

from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import IDLE, Failure
from graphcalc._core.engine.partial import decided
from graphcalc._core.formula.tree import Formula, has_search, reads

FALSE, TRUE, IN_ERROR, AWAITED, UNUSED = range(5)
_NOTHING = Failure("", ("no reading",), is_awaited=True)


class ReadingProbe:
    def __init__(
        self, evaluation: Evaluation, readings: Sequence[str], tests: Sequence[Formula]
    ) -> None:
        self._evaluation, program, graph = evaluation, evaluation.program, evaluation.graph
        needed = graph.dag.upstream(reads(*tests))
        between = needed & {name for reading in readings for name in graph.fed_by[reading]}
        self._between = sorted(program.slots[name] for name in between.difference(readings))
        self._slots = [program.slots[name] for name in readings]
        self._probes = [program.probe("", test) for test in tests]
        self._values = list(evaluation.values)

    @property
    def runs_a_search(self) -> bool:
        names = self._evaluation.program.names
        between = (self._evaluation.formula(names[slot]) for slot in self._between)
        return any(map(has_search, (*between, *(probe.formula for probe in self._probes))))

    def __call__(self, given: Sequence[float]) -> list[int]:
        """The outcome of each test. NaN stands for no reading."""
        values, compute = self._values, self._evaluation.compute
        for slot, value in zip(self._slots, given, strict=True):
            values[slot] = value if value == value else _NOTHING
        for slot in self._between:
            values[slot] = compute(slot, values)
        outcomes = []
        for probe in self._probes:
            outcome = probe(values)
            if not isinstance(outcome, Failure):
                outcomes.append(int(outcome))
            elif outcome is IDLE:
                outcomes.append(UNUSED)
            elif (known := decided(self._evaluation, probe.formula, values)) is not None:
                outcomes.append(int(known))
            else:
                outcomes.append(AWAITED if outcome.is_awaited else IN_ERROR)
        return outcomes
