"""What the inspector and the matrix say of margins."""

from collections.abc import Iterator

from rich.text import Text

from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import margins
from graphcalc._output.views.marks import QUIET, WARNING, joined, plain
from graphcalc._tools.studies.margin import InputMargins

_LISTED = 4


def _nearest(scene: Scene, name: str | None) -> list[InputMargins] | None:
    """The margins of the inputs behind a name, nearest first. None until they are known."""
    names, cache = scene.inputs_behind(name) if scene.revision.checks else [], scene.margin_cache
    if cache.lacks(names, False):
        return None
    return sorted((cache.margins[each] for each in names), key=margins.closeness)


def margin_lines(scene: Scene) -> Iterator[Text]:
    cache, nearest = scene.margin_cache, _nearest(scene, scene.selected)
    if nearest is None:
        yield Text("Working out the margins…", QUIET)
    yield from (margins.sentence(found, cache.passing) for found in (nearest or [])[:_LISTED])
    for found in cache.combinations or ():
        others = [name for name in found.assumptions if name != scene.selected]
        if 0 < len(others) < len(found.assumptions):
            together = plain(f"Together with {' and '.join(others)}:", WARNING)
            yield joined(together, margins.consequence(found))


def margin_cell(scene: Scene, assumption: str) -> Text:
    """The nearest value at which one of its inputs fails a check."""
    if not (nearest := _nearest(scene, assumption)):
        return Text("…" if nearest is None else "·", QUIET)
    if not scene.margin_cache.passing:
        return Text("fails now", QUIET)
    effect = scene.effects.supposed.get(assumption)
    for found in nearest:
        if margin := margins.towards(found, effect.after.calc[found.name].si if effect else None):
            sign = ">" if margin is found.high else "<"
            return plain(f"{found.name} {sign} {margin.text}", WARNING if margin.in_range else "")
    return Text("none found", QUIET)
