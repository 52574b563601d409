"""Routes: the chains of nodes by which a change reaches a result, each with its share of it."""

import heapq
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import count, pairwise

from graphcalc._core.api.attribution import Attribution, with_searches_held
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.governing import governing_view
from graphcalc._core.api.results import NodeResult, Route, RouteStep
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import Failure
from graphcalc._core.engine.verdict import outcome_of
from graphcalc._core.units.display import show

_MOST_ROUTES = 200
"""Past this, the smallest are not split further, and each carries all of its branches' shares."""
_NOTHING = 1e-12

_Stop = tuple[str, bool]
"""A node at which a route is told, and whether the change starts there."""
_Chain = tuple[_Stop, ...]


class Comparison:
    """A graph before and after a change. `labels` are the outline's. No view may be edited."""

    def __init__(
        self, before: Sequence[CaseView], after: Sequence[CaseView], labels: Mapping[str, str]
    ) -> None:
        self._before, self.after = before, after
        self._in_case = cache(partial(_InCase, labels=labels))

    def routes(self, name: str, case: str | None = None) -> tuple[Route, ...]:
        """Greatest share first. There are none if the result has not moved."""
        return self._in_case(*self._sides(name, case)).routes(name)

    def chain(self, name: str, case: str | None = None) -> tuple[str, ...]:
        """Every node along the route that carries most, from where the change starts."""
        return self._in_case(*self._sides(name, case)).chain(name)

    def _sides(self, name: str, case: str | None) -> tuple[CaseView, CaseView]:
        """A result's two cases. By default a node's first, or a check's governing one after."""
        views = [view for view in self.after if case in (None, view.case)]
        earlier = {view.case: view for view in self._before}
        nodes = (view.graph.nodes.get(name) for view in (views[0], self._before[0]))
        if not all(node and node.kind == "check" for node in nodes):
            return earlier.get(views[0].case, self._before[0]), views[0]
        first, last = governing_view(self._before, name), governing_view(views, name)
        before = earlier.get(last.case, first)
        was, own, now = (outcome_of(v.evaluation, name).severity for v in (first, before, last))
        if case is None and own <= now < was:
            # The case that governs now has not improved, so the one that did tells the story.
            return first, next((view for view in views if view.case == first.case), last)
        return before, last


@dataclass(eq=False)
class _InCase:
    before: CaseView
    after: CaseView
    labels: Mapping[str, str]

    def __post_init__(self) -> None:
        self.routes, self._step = cache(self._routes), cache(self._new_step)
        self._flow_from = cache(self._new_flow)

    @cached_property
    def _told(self) -> set[str]:
        """The outline, and what the checks compare, so that no route leaps to its check."""
        view = self.after
        checks = (node for node in view.graph.nodes.values() if node.kind == "check")
        compared = {view.behind(read) for node in checks for read in node.formula_reads()}
        return {*self.labels, *compared}

    @cached_property
    def _start(self) -> Evaluation:
        return with_searches_held(self.before.evaluation, self.after.evaluation)

    def _new_flow(self, start: Evaluation) -> "_Flow":
        before, after = self.before.evaluation, self.after.evaluation
        return _Flow(Attribution(before, after, start), self._told, after.program.slots)

    def _flow(self, name: str) -> "_Flow":
        """The flow with searches held, unless the result then has no value or does not move."""
        held = self._flow_from(self._start)
        if held.attribution.has_moved(name) and not isinstance(self._start[name], Failure):
            return held
        return self._flow_from(self.before.evaluation)

    def _routes(self, name: str) -> tuple[Route, ...]:
        chains = self._flow(name).chains(name)
        return tuple(
            Route(share=share, steps=tuple(map(self._step, dict.fromkeys(n for n, _ in chain))))
            for share, chain in chains
        )

    def chain(self, name: str) -> tuple[str, ...]:
        flow = self._flow(name)
        if not (chains := flow.chains(name)):
            return ()
        names = [name]
        for stop, (end, _) in reversed(list(pairwise(chains[0][1]))):
            names += flow.heaviest_between(end, stop)
        return tuple(reversed(dict.fromkeys(names)))

    def _new_step(self, name: str) -> RouteStep:
        before, after = (view.result(name) for view in (self.before, self.after))
        unit = self.after.unit(name)
        is_alike = unit.dimension is self.before.graph.dimensions[name]
        # The two sides of a diff may be typed in different units.
        if isinstance(before, NodeResult) and before.si is not None and is_alike:
            before = replace(before, text=show(before.si, unit), _unit=unit)
        label = self.labels.get(name) or after.label or name
        return RouteStep(name=name, label=label, before=before, after=after)


class _Flow:
    """The shares carried back from a result through all nodes, gathered at the outline's."""

    def __init__(
        self, attribution: Attribution, told: Container[str], order: Mapping[str, int]
    ) -> None:
        self.attribution, self._told, self._order = attribution, told, order
        self._stops: dict[str, dict[_Stop, float]] = {}
        """For each node, the share of its change that comes from each nearest stop upstream."""
        self.chains = cache(self._chains)

    def _chains(self, name: str) -> list[tuple[float, _Chain]]:
        if not self.attribution.has_moved(name):
            return []
        self._gather(name)
        done: list[tuple[float, _Chain]] = []
        tie, start = count(), ((name, False),)
        waiting: list[tuple[float, int, float, _Chain]] = [(-1.0, next(tie), 1.0, start)]
        while waiting:
            _, _, share, chain = heapq.heappop(waiting)
            node, is_source = chain[0]
            if is_source:
                done.append((share, chain))
                continue
            stops = self._stops[node]
            if len(done) + len(waiting) + len(stops) > _MOST_ROUTES and len(chain) > 1:
                stops = {max(stops, key=stops.__getitem__): 1.0}
            for stop, part in stops.items():
                carried = share * part
                heapq.heappush(waiting, (-abs(carried), next(tie), carried, (stop, *chain)))
        return sorted(done, key=lambda found: -found[0])

    def _gather(self, name: str) -> None:
        found, waiting = {name}, [name]
        while waiting:
            weights = self.attribution.weights(waiting.pop())
            new = [read for read in weights if read not in found and read not in self._stops]
            found.update(new)
            waiting += new
        for node in sorted(found, key=self._order.__getitem__):
            stops: dict[_Stop, float] = {}
            for read, weight in self.attribution.weights(node).items():
                for stop, part in self._through(node, read).items():
                    stops[stop] = stops.get(stop, 0.0) + weight * part
            self._stops[node] = {s: part for s, part in stops.items() if abs(part) > _NOTHING}

    def _through(self, node: str, read: str) -> Mapping[_Stop, float]:
        if read == node:
            return {(node, True): 1.0}
        return {(read, False): 1.0} if read in self._told else self._stops[read]

    def heaviest_between(self, node: str, stop: _Stop) -> Iterator[str]:
        """The nodes back from one stop to the next, by the read that carries most at each."""
        while True:
            whole, weights = self._stops[node][stop], self.attribution.weights(node)
            carried = {
                read: weight * part / whole
                for read, weight in weights.items()
                if (part := self._through(node, read).get(stop))
            }
            read = max(carried, key=carried.__getitem__)
            yield read
            if read == node or read in self._told:
                return
            node = read
