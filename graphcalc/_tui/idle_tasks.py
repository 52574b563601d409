"""What is worked out once the keys pause: searches, routes, each `otherwise`, then margins."""

from collections.abc import Callable
from threading import Lock
from typing import NamedTuple

from graphcalc._core.api.results import AssumptionResult
from graphcalc._output.drawing.scene import Scene
from graphcalc._tools.editing.revision import Revision
from graphcalc._tools.studies.margin_cache import MarginCache
from graphcalc._tools.studies.progress import Listener

_URGENT_PAUSE, _OTHERS_PAUSE, _MARGINS_PAUSE = 0.15, 0.3, 0.4
_searching = Lock()

Searched = tuple[Revision, Revision | None]
"""A revision and the one before it, with no search pending."""


class IdleTask(NamedTuple):
    """Work for a thread. It is given its arguments, and then a listener that can stop it."""

    pause: float
    work: Callable[..., Searched | None]
    arguments: tuple[object, ...] = ()


def next_task(scene: Scene, view: str) -> IdleTask | None:
    """The most urgent of what the screen lacks."""
    revision, effects = scene.revision, scene.effects
    if revision.state.is_pending:
        return IdleTask(_URGENT_PAUSE, _search, (revision, scene.before))
    for cause in (scene.cause, scene.at_rest.cause) if view != "Studies" else ():
        if cause and effects.lacks(cause):
            return IdleTask(_URGENT_PAUSE, effects.find_routes, (cause, scene.before))
    if not effects.complete:
        return IdleTask(_URGENT_PAUSE if view == "Assumptions" else _OTHERS_PAUSE, effects.try_all)
    if view == "Studies" or not revision.checks:
        return None
    in_sight = [scene.selected, *(revision.listed_assumptions if view == "Assumptions" else ())]
    names = list(dict.fromkeys(name for each in in_sight for name in scene.inputs_behind(each)))
    for together in (False, view == "Assumptions" or isinstance(scene.selection, AssumptionResult)):
        if scene.margin_cache.lacks(names, together):
            arguments = scene.margin_cache, revision, sorted(names), together
            return IdleTask(_MARGINS_PAUSE, _find_margins, arguments)
    return None


def _search(revision: Revision, before: Revision | None, listener: Listener) -> Searched:
    # A search cannot be stopped. Those of a run of edits must not pile up and slow the keys.
    with _searching:
        listener(0)
        return revision.finished(), before.finished() if before else None


def _find_margins(
    cache: MarginCache, revision: Revision, names: list[str], together: bool, listener: Listener
) -> None:
    cache.fill(revision.scratch(), names, together, listener)
