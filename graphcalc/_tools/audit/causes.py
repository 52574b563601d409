"""Simple mistakes that would give exactly the figure claimed."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

from graphcalc._core.formula.tree import Binary, Call, Formula, Name, children, map_children, reads
from graphcalc._core.graph.claim import Claim
from graphcalc._core.units.dimension import ANGLE, NUMBER
from graphcalc._core.units.display import LARGEST, show_number
from graphcalc._tools.audit.rework import Rework, number

_CLOSE = 0.001
"""Tighter than the audit's tolerance, since many causes are tried and one could fit by chance."""
_STEPS_SEARCHED = 12
_SUBSTITUTIONS_TRIED = 600
_TRIGONOMETRY = ("sin", "cos", "tan", "cot")
_DEGREES = 180 / math.pi


def causes(rework: Rework, claim: Claim, theirs: Mapping[str, float]) -> list[str]:
    """The mistakes that fit a claim. `theirs` holds the author's own figures upstream."""
    formula_of, size = rework.view.evaluation.formula, abs(claim.value.si)

    def fits(value: float | None) -> bool:
        return value is not None and abs(value - claim.value.si) <= claim.half_digit + _CLOSE * size

    def reworked(changes: Mapping[str, Formula]) -> float | None:
        return rework.value(claim.name, {**theirs, **changes})

    right = rework.right(claim.name)
    if right is None or not (1 / LARGEST < size < LARGEST and claim.half_digit):
        return []
    values = filter(None, (right, reworked({})))
    found = [cause for value in values for cause, x in _of_the_figure(claim, value) if fits(x)]
    steps = _own_steps(rework, claim.name, theirs.keys())
    in_radians = {name: _angles_as_radians(formula_of(name)) for name in steps}
    if any(in_radians[name] != formula_of(name) for name in steps) and fits(reworked(in_radians)):
        found.append("an angle in degrees was used as radians")
    # A figure of one or two digits would match something in any graph.
    if found or claim.half_digit > 0.005 * size:
        return list(dict.fromkeys(found))
    if found := [f"it is the value of {name}" for name, x in _alike(rework, claim.name) if fits(x)]:
        return found[:2]
    tried = islice(_substitutions(rework, steps), _SUBSTITUTIONS_TRIED)
    return list(islice((cause for cause, change in tried if fits(reworked(change))), 1))


def _of_the_figure(claim: Claim, right: float) -> Iterator[tuple[str, float]]:
    yield "the sign is wrong", -right
    for power in (1, -1, 2, -2, 3, -3, 4, -4, 6, -6):
        size = "large" if power > 0 else "small"
        yield f"it is {10 ** abs(power)} times too {size}", right * 10.0**power
    if claim.value.unit.dimension in (NUMBER, ANGLE):
        yield "degrees and radians are confused", right * _DEGREES
        yield "degrees and radians are confused", right / _DEGREES
    factor = claim.value.unit.size
    yield "it is the reciprocal", factor**2 / right
    places = max(round(-math.log10(2 * claim.half_digit / factor)), 0)
    digits = f"{right / factor:.{places}f}"
    for pair in re.finditer(r"(?=(\d)(\.?)(\d))", digits):
        swapped = digits[: pair.start()] + pair[3] + pair[2] + pair[1] + digits[pair.end(3) :]
        if math.isclose(float(swapped) * factor, claim.value.si):
            yield f"two digits of {show_number(float(digits), 12)} are swapped", claim.value.si


def _own_steps(rework: Rework, name: str, claimed: Collection[str]) -> list[str]:
    """The node, and the nearest steps behind it for which the author printed no figure."""
    evaluation, steps = rework.view.evaluation, [name]
    for step in steps:
        behind = (rework.view.behind(read) for read in reads(evaluation.formula(step)))
        steps += [
            read for read in dict.fromkeys(behind) if read not in claimed and read not in steps
        ]
        if len(steps) > 4 * _STEPS_SEARCHED:
            break
    nodes = rework.view.graph.nodes
    return [step for step in steps if nodes[step].kind == "formula"][:_STEPS_SEARCHED]


def _angles_as_radians(formula: Formula) -> Formula:
    formula = map_children(formula, _angles_as_radians)
    if isinstance(formula, Call) and formula.function in _TRIGONOMETRY:
        return replace(formula, arguments=(Binary("*", formula.arguments[0], number(_DEGREES)),))
    return formula


def _alike(rework: Rework, name: str) -> Iterator[tuple[str, float]]:
    """The file's own nodes of the same dimension."""
    graph = rework.view.graph
    for other, dimension in graph.dimensions.items():
        alike = dimension is graph.dimensions[name] and other != name and "." not in other
        if alike and (value := rework.right(other)) is not None:
            yield other, value


def _substitutions(rework: Rework, steps: list[str]) -> Iterator[tuple[str, dict[str, Formula]]]:
    """Each step with one name, at one place or at all, replaced by another node's value."""
    view = rework.view
    for step in steps:
        formula = view.evaluation.formula(step)
        for read in filter(view.graph.has, reads(formula)):
            for other, value in _alike(rework, view.behind(read)):
                cause = f"{other} was used in place of {view.behind(read)}"
                if value != view.evaluation[read]:
                    for changed in _replacing(formula, read, number(value)):
                        yield cause, {step: changed}


def _replacing(formula: Formula, name: str, new: Formula) -> list[Formula]:
    def everywhere(piece: Formula) -> Formula:
        return new if piece == Name(name) else map_children(piece, everywhere)

    def once(piece: Formula) -> Iterator[Formula]:
        if piece == Name(name):
            yield new
        for index, child in enumerate(inside := list(children(piece))):
            for changed in once(child):
                replacements = iter([*inside[:index], changed, *inside[index + 1 :]])
                yield map_children(piece, partial(next, replacements))

    return list(dict.fromkeys([everywhere(formula), *once(formula)]))
