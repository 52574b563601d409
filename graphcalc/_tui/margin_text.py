"""What the inspector and the matrix say of margins."""

from collections.abc import Iterator

from rich.text import Text

from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import margins
from graphcalc._output.views.marks import QUIET, WARNING, joined, plain

_LISTED = 4


def margin_lines(scene: Scene) -> Iterator[Text]:
    cache = scene.margin_cache
    names = scene.inputs_behind(scene.selected) if scene.revision.checks else []
    if cache.lacks(names, False):
        yield Text("Working out the margins…", QUIET)
    else:
        nearest = sorted((cache.margins[name] for name in names), key=margins.closeness)
        yield from (margins.sentence(found, cache.passing) for found in nearest[:_LISTED])
    for found in cache.combinations or ():
        others = [name for name in found.assumptions if name != scene.selected]
        if 0 < len(others) < len(found.assumptions):
            together = plain(f"Together with {' and '.join(others)}:", WARNING)
            yield joined(together, margins.consequence(found))


def fails_in_combination(scene: Scene, assumption: str) -> bool:
    return any(assumption in found.assumptions for found in scene.margin_cache.combinations or ())


def margin_cell(scene: Scene, assumption: str) -> Text:
    """The nearest value at which one of its inputs fails a check."""
    cache, names = scene.margin_cache, scene.inputs_behind(assumption)
    if not names or not scene.revision.checks:
        return Text("·", QUIET)
    if cache.lacks(names, False):
        return Text("…", QUIET)
    if not cache.passing:
        return Text("fails now", QUIET)
    nearest = sorted((cache.margins[name] for name in names), key=margins.closeness)
    effect = scene.effects.supposed.get(assumption)
    for found in nearest:
        if margin := margins.towards(found, effect.after.calc[found.name].si if effect else None):
            sign = ">" if margin is found.high else "<"
            return plain(f"{found.name} {sign} {margin.text}", WARNING if margin.in_range else "")
    return Text("none found", QUIET)
