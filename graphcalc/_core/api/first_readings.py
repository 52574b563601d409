"""How the readings have moved each check, since the first of each."""

from typing import NamedTuple

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.governing import governing_check
from graphcalc._core.api.results import CheckResult, Route
from graphcalc._core.readings.series import RATE, Observation
from graphcalc._core.readings.site import Site


class ReadingMove(NamedTuple):
    first: CheckResult
    """The check as it was with the first readings."""
    routes: tuple[Route, ...]


def moved_by_readings(calc: Calculation) -> dict[str, ReadingMove]:
    """The checks that are computed from readings, and have moved with them."""
    state = calc._state
    fed = {name for view in state.views for each in view.graph.fed_by.values() for name in each}
    names = [name for name in state.blueprint.checks if name in fed]
    if not names:
        return {}
    earlier, observed = state.copy(), _first(state.blueprint.site)
    for view in earlier.views:
        view.evaluation.observe(observed)
    earlier = earlier.copy()  # Its views were made before the readings were taken back.
    comparison = state.compared_with(earlier.views)
    return {
        name: ReadingMove(governing_check(earlier.views, name), found)
        for name in names
        if (found := comparison.routes(name))
    }


def _first(site: Site) -> dict[str, Observation]:
    """The first value of each reading, and its first rate, which takes two values."""
    observed = dict(site.observed)
    for name, gauge in site.gauges.items():
        for index, node in enumerate((name, name + RATE)):
            if observed[node].si is not None:
                time = float(gauge.series.times[index])
                observed[node] = gauge.series.observe(time, time)[index]
    return observed
