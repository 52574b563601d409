"""The smallest sets of assumptions whose `otherwise` together fail a check."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import is_failing
from graphcalc._core.engine.recording import Swap
from graphcalc._core.errors import GraphError
from graphcalc._core.formula.arrays import Samples
from graphcalc._tools.studies.outcomes import ERROR, FAILING, rows_of
from graphcalc._tools.studies.progress import UNWATCHED, Progress
from graphcalc._tools.studies.trials import Trials

LARGEST_SET = 3

Order = tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Combination:
    assumptions: tuple[str, ...]
    """In the order applied: where two set the same value, the later wins."""
    checks: tuple[str, ...]
    """Those that do not fail now, and then fail or are in error."""
    errors: tuple[str, ...]
    """Those of them that are in error."""
    shared: tuple[str, ...]
    """The values that more than one of them sets."""


@dataclass(frozen=True, kw_only=True)
class Clash:
    """Something that keeps an `otherwise` from acting in full."""

    cause: str
    """'shared': two set one value. 'masked': an edit wins. 'cycle': they cannot be combined."""
    assumptions: tuple[str, ...]
    names: tuple[str, ...]


def find_combinations(
    calc: Calculation, progress: Progress, edits_win: bool = True
) -> tuple[tuple[Combination, ...], tuple[Clash, ...]]:
    search = _Search(calc, edits_win)
    found: list[Combination] = []
    for size in range(1, LARGEST_SET + 1):
        failing = [set(combination.assumptions) for combination in found]
        sets = [
            chosen
            for chosen in combinations(search.targets, size)
            if not any(known.issubset(chosen) for known in failing)
        ]
        found += search.failures(sets, progress.part((size - 1) / LARGEST_SET, size / LARGEST_SET))
    return tuple(found), (*search.clashes(), *search.cycles)


class _Search:
    """Tries sets of assumptions, each `otherwise` being a switch in one recording."""

    def __init__(self, calc: Calculation, edits_win: bool) -> None:
        self._state = state = state_of(calc)
        self._passing = [name for name, c in calc.checks().items() if not is_failing(c)]
        self._edited = set(state.edits.values) if edits_win else set()
        graph = state.views[0].graph
        self.targets = {
            name: list(dict.fromkeys(map(graph.target, assumption.otherwise)))
            for name, assumption in graph.assumptions.items()
            if assumption.otherwise and name not in state.edits.otherwise and self._passing
            if any(name not in view.standings.set_aside for view in state.views)
        }
        self.cycles: list[Clash] = []
        self._trials: dict[Order, Trials | None] = {}

    def clashes(self) -> Iterator[Clash]:
        for pair in combinations(self.targets, 2):
            if shared := self._shared(pair):
                yield Clash(cause="shared", assumptions=pair, names=shared)
        for name, targets in self.targets.items():
            if masked := tuple(target for target in targets if target in self._edited):
                yield Clash(cause="masked", assumptions=(name,), names=masked)

    def failures(self, sets: Sequence[Order], progress: Progress) -> list[Combination]:
        if not sets:
            return []
        if trials := self._trials_for(tuple(self.targets)):
            return self._failing_among(trials, sets, progress)
        # All of them together make a cycle, so each set needs a graph of its own.
        found = []
        for index, chosen in enumerate(sets):
            if trials := self._trials_for(chosen):
                found += self._failing_among(trials, [chosen], UNWATCHED)
            elif not any(set(known.assumptions) <= set(chosen) for known in self.cycles):
                self.cycles.append(Clash(cause="cycle", assumptions=chosen, names=()))
            progress(index / len(sets))
        return found

    def _shared(self, chosen: Order) -> tuple[str, ...]:
        targets = [target for name in chosen for target in self.targets[name]]
        return tuple(dict.fromkeys(target for target in targets if targets.count(target) > 1))

    def _failing_among(
        self, trials: Trials, sets: Sequence[Order], progress: Progress
    ) -> list[Combination]:
        orders = [o for s in sets for o in (permutations(s) if self._shared(s) else [s])]
        samples: dict[str, Samples] = defaultdict(lambda: np.full(len(orders), np.nan))
        for index, order in enumerate(orders):
            winners = {target: each for each in order for target in self.targets[each]}
            for target, name in winners.items():
                samples[f"{name} {target}"][index] = 1
        grades = trials.run(samples, len(orders), progress=progress).grades
        worst = {name: grades[rows_of(trials.checks, name)].max(axis=0) for name in self._passing}
        found: dict[frozenset[str], Combination] = {}
        for index, order in enumerate(orders):
            checks = tuple(name for name in worst if worst[name][index] >= FAILING)
            known = found.get(frozenset(order))
            if len(checks) > (len(known.checks) if known else 0):
                found[frozenset(order)] = Combination(
                    assumptions=order,
                    checks=checks,
                    errors=tuple(name for name in checks if worst[name][index] == ERROR),
                    shared=self._shared(order),
                )
        return list(found.values())

    def _trials_for(self, names: Order) -> Trials | None:
        def swaps(view: CaseView) -> list[Swap]:
            return [
                Swap(override.name, f"{name} {override.name}", override.formula)
                for name in names
                for override in map(view.graph.override, view.graph.assumptions[name].otherwise)
                if override.name not in self._edited
            ]

        if names not in self._trials:
            state = self._state.copy()
            try:
                state.move_to(state.edits._replace(in_reserve=names))
                self._trials[names] = Trials(state, swaps)
            except GraphError:
                self._trials[names] = None
        return self._trials[names]
