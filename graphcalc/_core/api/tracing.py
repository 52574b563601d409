"""Follow a result back to its inputs."""

from collections.abc import Callable, Iterator, Sequence

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.results import Step
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import Formula, Literal, reads
from graphcalc._core.graph.node import Node


def trace(view: CaseView, name: str, max_depth: int | None) -> Iterator[Step]:
    order = depth_first(name, lambda each: _read(view, each), max_depth)
    return (step_of(view, each, depth) for each, depth in order)


def depth_first(
    name: str, below: Callable[[str], Sequence[str]], max_depth: int | None
) -> Iterator[tuple[str, int]]:
    """Each node once, with its depth, where it is first reached."""
    shallowest: dict[str, int] = {}
    waiting = [(name, 0)]
    while waiting:
        current, depth = waiting.pop()
        first_time = current not in shallowest
        # With a limit, a nearer route to a node can bring more of its inputs into reach.
        if not first_time and (max_depth is None or depth >= shallowest[current]):
            continue
        shallowest[current] = depth
        if first_time:
            yield current, depth
        if max_depth is None or depth < max_depth:
            waiting.extend((read, depth + 1) for read in reversed(below(current)))


def _sources(view: CaseView, name: str) -> list[str]:
    bracket = view.graph.nodes[name].bracket
    sources = [read for read in reads(view.evaluation.formula(name)) if read != name]
    if bracket and name not in view.evaluation.overrides:
        sources += reads(bracket.low, bracket.high)
    return sources


def _read(view: CaseView, name: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(view.behind, view.graph.through_runs(_sources(view, name)))))


def step_of(view: CaseView, name: str, depth: int) -> Step:
    node, formula = view.graph.nodes[name], view.evaluation.formula(name)
    overridden = name in view.evaluation.overrides
    spell = view.speller(node.prefix)
    own = _written(view, node)
    text = print_formula(formula, spell) if overridden else own
    # A run is not shown, so what reads it shows its title, its reference and what it assumes.
    runs = [view.graph.nodes[read] for read in _sources(view, name) if read in view.graph.runs]
    methods = (": ".join(filter(None, (run.label, run.reference))) for run in runs)
    return Step(
        result=view.result(name),
        depth=depth,
        formula=text,
        substituted=text if isinstance(formula, Literal) else view.substituted(formula),
        replaces=own if overridden else None,
        source=_source(view, node),
        reference=node.reference or "; ".join(methods),
        assumes=tuple(dict.fromkeys(a for each in (node, *runs) for a in each.assumes)),
        reads=_read(view, name),
        feeds=tuple(dict.fromkeys(_fed(view, name))),
        file=node.place.source.name if node.place.source else "",
        line=node.place.line or 1,
    )


def _source(view: CaseView, node: Node) -> str:
    found = view.evaluation.observed.get(node.name)
    if found is None or found.is_error:
        return node.source
    pieces = node.source, found.origin or found.absence, found.doubt and f"it {found.doubt}"
    return "; ".join(filter(None, pieces))


def _written(view: CaseView, node: Node) -> str:
    def printed(formula: Formula | None) -> str:
        assert formula is not None
        return print_formula(formula, view.speller(node.prefix))

    if node.bracket is None:
        return printed(view.evaluation.own_formula(node.name))
    low, high = printed(node.bracket.low), printed(node.bracket.high)
    which = f"the {node.bracket.root} root of" if node.bracket.root else "solve"
    return f"{which} {printed(node.formula)} between {low} and {high}"


def _fed(view: CaseView, name: str) -> Iterator[str]:
    successors = view.graph.dag.digraph.successors
    waiting = [*successors(name)][::-1]
    while waiting:
        if view.is_skipped(after := waiting.pop()):
            waiting += [*successors(after)][::-1]
        else:
            yield after
