"""Find where the verdict turns on each side of each input.

A side is scanned outward, with any search for a critical surface held at the present one, closing
in on what it meets. That settles the checks that need no search. For the rest it shows where to
search, but a held surface cannot show a new mechanism, so every side has at least one search.

`_search` tells this for one side, and yields the points that it wants tried. `search_sides` gathers
those of every side into one pass of the arrays, which costs little more for many points than one.
"""

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from graphcalc._core.formula.arrays import Samples
from graphcalc._core.units.dimension import ANGLE
from graphcalc._tools.studies.inputs import Varied
from graphcalc._tools.studies.outcomes import Outcomes
from graphcalc._tools.studies.progress import Progress
from graphcalc._tools.studies.scan import Scan, Side
from graphcalc._tools.studies.trials import Trials, one_at_a_time

# In multiples of the input's size: where the points are densest, and how far they go.
_NEAR, _REACH, _REACH_WHEN_SLOW = 4, 1e6, 100
# How finely a turn and a stop are placed, as shares of that size, and how near its limit a check
# must come: first by a scan, and then by full searches.
_TURN_WIDTH, _STOP_WIDTH, _SLACK = 1e-9, 1e-5, 1e-8
_SEARCHED_TURN_WIDTH, _SEARCHED_STOP_WIDTH, _SEARCHED_SLACK = 2e-4, 0.02, 2.4e-4
_JUMP = 1e-3
_HELD_WIDTH, _FAR_STOP_WIDTH = 1e-3, 0.25
_ABOUT_ESTIMATE = np.outer([-1, 1], [1e-2, 1e-4, 1e-6, 1e-8]).ravel()
_OPERATIONS_IN_A_PASS, _FEWEST_POINTS, _MOST_POINTS = 1e7, 12, 1000
_MOST_PASSES, _MOST_GAPS = 40, 32


class PointsToTry(NamedTuple):
    """Points to try and to add to a scan, with the searches held at `surface`, or else run."""

    scan: Scan
    points: Sequence[float]
    surface: Samples | None = None


class SideScans(NamedTuple):
    """The scans of one side, once nothing is left to try."""

    scan: Scan
    full: Scan | None = None
    """With the searches run, if the input feeds any."""


def sides_of(trials: Trials, varied: Varied, start: float) -> Iterator[Side]:
    """The side below the input, then the side above."""
    searches = trials.reaches_a_search(varied.name)
    spread = varied.range[1] - varied.range[0] if varied.range else 0
    scale = max(abs(start), spread) or varied.unit.size * (10 if searches else 1)
    reach = scale * (_REACH_WHEN_SLOW if searches or trials.is_slow else _REACH)
    if varied.unit.dimension is ANGLE:
        scale, reach = max(scale, np.pi / 18), np.pi
    for sign, limit in zip((-1, 1), varied.limits, strict=True):
        yield Side(varied, start, sign, scale, max(min(sign * (limit - start), reach), 0))


def search_sides(
    trials: Trials, sides: Sequence[Side], now: Outcomes, progress: Progress
) -> list[SideScans]:
    count = _OPERATIONS_IN_A_PASS / trials.cost / max(len(sides), 1)
    count = int(np.clip(count, _FEWEST_POINTS, _MOST_POINTS))
    searches = [_search(trials, side, now, count) for side in sides]
    waiting: dict[int, PointsToTry] = {}
    found: dict[int, SideScans] = {}
    ready, done = list(range(len(sides))), 0.0
    while True:
        for index in ready:
            try:
                waiting[index] = next(searches[index])
            except StopIteration as finished:
                found[index] = finished.value
        if not waiting:
            return [found[index] for index in range(len(sides))]
        # Full searches wait for one another, so as to run in few large batches.
        held = [index for index, request in waiting.items() if request.surface is not None]
        ready = held or list(waiting)
        # The number of passes is not known, so each takes a share of what is left.
        share = (0.02 if held else 0.7) if trials.searches else 0.25
        share *= (1 - done) * len(ready) / len(sides)
        _try(trials, [waiting.pop(index) for index in ready], progress.part(done, done + share))
        done += share


def is_jump(scan: Scan) -> bool:
    """Whether the check stops short of its limit at the turn, and leaps over it."""
    is_short = scan.slack_at_turn().min() > _SEARCHED_SLACK
    return bool(is_short and scan.slack_about_turn().sum() > _JUMP)


def _try(trials: Trials, requests: Sequence[PointsToTry], progress: Progress) -> None:
    moves = [(scan.side.input.name, scan.side.values(at)) for scan, at, _ in requests]
    counts = [len(request.points) for request in requests]
    held = [request.surface for request in requests if request.surface is not None]
    surfaces = np.repeat(held, counts, axis=0).T if held else None
    outcomes = trials.run(one_at_a_time(moves), sum(counts), surfaces, progress)
    for end, (scan, points, _) in zip(np.cumsum(counts), requests, strict=True):
        scan.add(np.array(points), outcomes.at(slice(end - len(points), end)))


def _search(
    trials: Trials, side: Side, now: Outcomes, count: int
) -> Generator[PointsToTry, None, SideScans]:
    """Search one side, with about `count` points to a pass."""
    name, present = side.input.name, trials.present_surfaces
    points = _outward(side, count) if trials.reaches_an_output(name) else []
    searches = bool(points) and trials.reaches_a_search(name)
    stops = np.array([True] * len(trials.checks) + [not row.is_warning for row in trials.tests])
    searched = np.concatenate([trials.searched_checks, trials.searched_tests]) & searches
    scan = Scan(side, now, ~searched[: len(trials.checks)], stops & ~searched)
    yield from _scan(scan, points, present, count)
    if not searches or (scan.turn is None and not scan.is_passing):
        return SideScans(scan)

    # Where those checks fail, it does not matter what a search would find.
    edge = side.length if scan.turn is None else scan.points[scan.passing_index]
    first, last = (0.0, edge) if scan.is_passing else (edge, side.length)
    held = Scan(side, now, trials.searched_checks)
    full = Scan(side, now, stops=stops & searched)
    known = (first <= scan.points) & (scan.points <= last)
    held.add(scan.points[known], scan.outcomes.at(known))
    yield from _scan(held, [x for x in points if first < x <= last], present, count, _HELD_WIDTH)
    for tried in _first_searches(held, first, last):
        if full.turn is None and (new := sorted(set(tried) - set(full.points))):
            yield PointsToTry(full, new)
    # If the searched checks pass at that edge, the turn is the one that the scan found.
    if scan.turn and edge in full.points and (full.turn is None or full.points[full.turn] >= edge):
        surface = full.outcomes.surfaces[:, np.searchsorted(full.points, edge)]
        yield PointsToTry(full, [scan.points[scan.failing_index]], surface)
    stop = scan.first_stop()
    yield from _close_in(full, scan.points[stop] if stop else np.inf, count)
    return SideScans(scan, full)


def _outward(side: Side, count: int) -> list[float]:
    """The points to try first: closest together near the start, and ever wider apart."""
    if not side.length:
        return []
    near = min(side.length, _NEAR * side.scale)
    points = [*near * np.linspace(0, 1, count + 1) ** 2, *np.geomspace(near, side.length, count)]
    # A jump or a limit often lies at the start, at zero, or at an end of the credible range.
    zero, *ends = side.sign * (np.array([0, *(side.input.range or ())]) - side.start)
    marks = [_TURN_WIDTH * max(abs(side.start), side.scale / 1000) / 2, *ends]
    marks += [zero * (1 + step * _STOP_WIDTH / 2) for step in (-1, 0, 1)]
    return sorted({*points, *(mark for mark in marks if 0 < mark <= near)} - {0})


def _scan(
    scan: Scan, points: Sequence[float], surface: Samples, count: int, width: float = 0
) -> Iterator[PointsToTry]:
    """Try the points, then close in on the turn and on all before it, no finer than `width`."""
    near = [point for point in points if point <= _NEAR * scan.side.scale]
    wanted, far = near, points[len(near) :]
    parts = min(count // 3, 64)
    for _ in range(_MOST_PASSES):
        if new := sorted(set(wanted) - set(scan.points)):
            yield PointsToTry(scan, new, surface)
        wanted, far = [*scan.equalities(), *(far if scan.turn is None else ())], []
        gaps = sorted({*scan.suspect_gaps(), scan.first_stop() or 0} - {0})
        for gap in [gap for gap in gaps if scan.is_wider(gap, width or _STOP_WIDTH)][:_MOST_GAPS]:
            wanted += scan.cuts(gap, parts)
        if turn := scan.turn:
            slack = scan.slack_at_turn().min()
            if scan.is_wider(turn, width or (_TURN_WIDTH if slack > _SLACK else _STOP_WIDTH)):
                # The estimate closes in on a smooth check by itself; only a jump needs many cuts.
                wanted += scan.cuts(turn, 2 * parts if slack > 0.05 else 3)
                wanted += _inside(scan, scan.estimated_turn() + scan.gap(turn) * _ABOUT_ESTIMATE)
        if not wanted:
            return


def _first_searches(held: Scan, first: float, last: float) -> Iterator[Sequence[float]]:
    """Where to search, until the verdict turns: where it does on the held surface, then beyond."""
    if held.turn and (hint := held.points[held.turn]) > first:
        yield from ([hint], [min(1.2 * hint, last)])
    elif not held.is_passing:
        yield [first]
    # A failure often lies just short of an error, and the held surface shows where that starts.
    sound = held.last_without_error()
    yield [*held.points[sound : sound + 2], last]


def _close_in(full: Scan, earlier_stop: float, count: int) -> Iterator[PointsToTry]:
    """Narrow the turn and the first stop that full searches have found."""
    doubt = np.inf
    for _ in range(_MOST_PASSES):
        wanted: list[float] = []
        turn, stop = full.turn, full.first_stop()
        slack = full.slack_at_turn().min() if turn else 0
        # A check so near its limit may only be steep, and is followed further than a jump.
        width = _SEARCHED_TURN_WIDTH if slack > _JUMP else _STOP_WIDTH
        if turn and slack > _SEARCHED_SLACK and full.is_wider(turn, width):
            before, doubt = doubt, full.gap(turn) * full.slack_about_turn().prod()
            # At a kink or a jump, guesses only creep.
            is_gaining = doubt < before / 2
            wanted = (yield from _guess(full, count)) if is_gaining else full.cuts(turn, 3)
        if stop and stop != turn and full.points[stop - 1] < earlier_stop:
            is_far = full.points[stop - 1] > _NEAR * full.side.scale
            if full.is_wider(stop, _FAR_STOP_WIDTH if is_far else _SEARCHED_STOP_WIDTH):
                wanted += full.cuts(stop, 3)
        if not wanted:
            return
        yield PointsToTry(full, wanted)


def _guess(full: Scan, count: int) -> Generator[PointsToTry, None, list[float]]:
    """Where the turn would be, were the surface that is nearest its limit to stay critical."""
    assert full.turn
    held, nearest = Scan(full.side, full.outcomes.at([0])), full.slack_about_turn().argmin()
    points = [*full.points[full.turn - 1 : full.turn + 1], *full.cuts(full.turn, count // 2)]
    yield PointsToTry(held, points, full.outcomes.surfaces[:, full.turn - 1 + nearest])
    guess = _inside(full, [held.estimated_turn(_SEARCHED_SLACK / 2)] if held.turn else [])
    return guess or [full.estimated_turn(_SEARCHED_SLACK / 2)]


def _inside(scan: Scan, points: Iterable[float]) -> list[float]:
    """Those of the points that lie between the two about the turn."""
    assert scan.turn
    low, high = scan.points[scan.turn - 1 : scan.turn + 1]
    return [point for point in points if low < point < high]
