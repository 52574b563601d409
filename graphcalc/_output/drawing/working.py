"""How one quantity is worked out as things stand: its formula, and the wires of what it reads."""

from dataclasses import replace

from graphcalc._core.api.results import Step
from graphcalc._core.api.simplify import Simplifier
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import reads
from graphcalc._output.drawing.hiding import idle_reads
from graphcalc._output.drawing.scene import Scene

_MOST_FURTHER = 6

Wire = tuple[str, str]


def working_wires(scene: Scene, name: str) -> tuple[list[Wire], set[str]]:
    """The wires from what it reads and, if few, from what those read; and what was left out.

    The outline's quantities are not opened further: each has a view of its own.
    """
    hidden: set[str] = set()

    def acting(node: str) -> list[str]:
        idle = set() if scene.shows_all else idle_reads(scene, node)
        hidden.update(idle)
        return [source for source in scene.visible.digraph.pred[node] if source not in idle]

    def read_by(node: str) -> list[str]:
        """A value that only hands on another, as a sum of one term does, is passed through."""
        sources = acting(node)
        while not scene.shows_all and len(sources) == 1 and _repeats(scene, node, sources[0]):
            if sources[0] in scene.outline or not (further := acting(sources[0])):
                break
            hidden.add(sources[0])
            sources = further
        return sources

    wires = [(source, name) for source in read_by(name)]
    left_out = set(hidden)
    further = [(s, read) for read, _ in wires if read not in scene.outline for s in read_by(read)]
    if len({source for source, _ in further}) <= _MOST_FURTHER:
        wires, left_out = wires + further, hidden
    return wires, left_out.difference(source for source, _ in wires)


def as_it_acts(scene: Scene, step: Step) -> Step:
    """The step without branches not taken, factors of 1, and zeros that no `otherwise` moves."""
    name, case = step.result.name, step.result.case
    view = scene.revision.view(case)
    if not (step.reads and scene.effects.complete) or view.graph.nodes[name].bracket:
        return step
    under = (
        other for effect in scene.effects.supposed.values() for other in effect.after.state.views
    )
    supposed = [other.evaluation for other in under if other.case == case]
    taken = Simplifier(view, supposed).simplified(name)
    sources = view.graph.through_runs(reads(taken.formula, *taken.because))
    return replace(
        step,
        formula=print_formula(taken.formula, view.speller(view.graph.nodes[name].prefix)),
        substituted=view.substituted(taken.formula),
        reads=tuple(dict.fromkeys(map(view.behind, sources))),
    )


def _repeats(scene: Scene, name: str, source: str) -> bool:
    evaluation = scene.view.evaluation
    return source in evaluation.graph.nodes and evaluation[name] == evaluation[source]
