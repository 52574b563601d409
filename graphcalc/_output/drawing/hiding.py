"""What is hidden until it is asked for: zeros, switches that are off, and branches not taken."""

from collections.abc import Iterable

from graphcalc._core.api.branches import taken
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.engine.failure import IDLE
from graphcalc._core.formula.tree import reads
from graphcalc._output.drawing.scene import Scene


def is_nil(view: CaseView, name: str) -> bool:
    """Whether a value is zero, off or not in use. What the user has overridden never is."""
    node = view.graph.nodes.get(name)
    if node is None or node.kind in ("check", "reading"):
        return False
    value = view.evaluation[name]
    return value is IDLE or (value == 0 and not is_edited(view, name))


def is_edited(view: CaseView, name: str) -> bool:
    override = view.evaluation.overrides.get(name)
    return override is not None and override.origin.is_trial


def is_idle(scene: Scene, name: str) -> bool:
    """Whether a value is nil, or is read only by branches not taken and checks not made."""
    view, readers = scene.view, scene.visible.digraph.succ.get(name)
    if is_nil(view, name):
        return True
    if not readers or name in scene.calc.key_results or is_edited(view, name):
        return False
    checks = scene.revision.checks
    return all(
        (reader in checks and checks[reader].not_checked) or name in _untaken(view, reader)
        for reader in readers
    )


def _untaken(view: CaseView, name: str) -> set[str]:
    """What its formula reads only in branches that are not taken."""
    formula = view.evaluation.formula(name)
    branch = taken(view, name, formula)
    acting = map(view.behind, reads(branch.formula, *branch.because))
    return set(map(view.behind, reads(formula))).difference(acting)


def held_at_zero(scene: Scene, names: Iterable[str]) -> set[str]:
    """The names that are nil but that some `otherwise` would move, as far as is known yet."""
    supposed = [effect.after for effect in list(scene.effects.supposed.values())]

    def moves(name: str) -> bool:
        return any(getattr(after.result(name, scene.case), "si", None) for after in supposed)

    return {name for name in names if is_nil(scene.view, name) and moves(name)}


def idle_neighbours(scene: Scene, name: str) -> set[str]:
    """What a node reads or feeds, but to no effect as things stand."""
    nil = {reader for reader in scene.visible.digraph.succ[name] if is_nil(scene.view, reader)}
    return idle_reads(scene, name) | (nil - held_at_zero(scene, nil))


def idle_reads(scene: Scene, name: str) -> set[str]:
    view, sources = scene.view, scene.visible.digraph.pred[name]
    if name not in view.graph.nodes:
        return set()
    # A value that is itself zero is explained by the zeros that it reads.
    nil = set() if is_nil(view, name) else {source for source in sources if is_nil(view, source)}
    unlisted = view.graph.assumptions.keys() - scene.revision.listed_assumptions
    return (_untaken(view, name) | unlisted).intersection(sources) | (
        nil - held_at_zero(scene, nil)
    )


def not_applicable(scene: Scene) -> set[str]:
    facts = {name for name, kind in scene.visible.kinds.items() if kind == "field"}
    return facts.difference(scene.revision.listed_assumptions)
