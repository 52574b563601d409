"""Predictions: what is measured on site, beside what the graph predicts. They add no nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap

from graphcalc._core.errors import Refusal
from graphcalc._core.formula.tree import Formula
from graphcalc._core.graph.figure import read_only_formula
from graphcalc._core.graph.inferring import inference_for
from graphcalc._core.graph.scope import Scope, reported
from graphcalc._core.graph.unknown import node_named
from graphcalc._core.units.dimension import LENGTH, TRUTH, Dimension


@dataclass(frozen=True)
class PredictionPlan:
    label: str
    measured: Formula
    predicted: Formula
    tolerance: Formula
    applies_if: Formula | None
    profile: Formula | None
    """What a survey should read at the depth that is its variable."""
    onset: tuple[tuple[str, Formula], ...]
    """The nodes that make a failure recent, each with its value."""
    dimension: Dimension = LENGTH


def predictions_of(
    scopes: Sequence[Scope], dimensions: dict[str, Dimension]
) -> Iterator[PredictionPlan]:
    """Those of the file and of every part. Faults go to the scopes' shared list."""
    for scope in scopes:
        for name in scope.document.predictions:
            with reported(scope.layout.faults, scope.file.place("predictions", name)):
                yield _checked(_plan(scope, name), dimensions)


def _plan(scope: Scope, name: str) -> PredictionPlan:
    entry, place = scope.document.predictions[name], scope.file.place("predictions", name)
    if bool(entry.profile) != bool(entry.variable):
        raise Refusal("`profile` and `variable` go together", "give both, or neither")

    def formula(key: str, variable: str | None = None) -> Formula:
        return read_only_formula(scope, place.at(key), getattr(entry, key), None, variable)

    def setting(name: str, text: str) -> tuple[str, Formula]:
        return node_named(name, scope), read_only_formula(scope, place.at("onset", name), text)

    return PredictionPlan(
        label=scope.worded(entry.label) or scope.prefix + name,
        measured=formula("measured"),
        predicted=formula("predicted"),
        tolerance=formula("tolerance"),
        applies_if=formula("applies_if") if entry.applies_if else None,
        profile=formula("profile", entry.variable) if entry.profile else None,
        onset=tuple(starmap(setting, entry.onset.items())),
    )


def _checked(plan: PredictionPlan, dimensions: dict[str, Dimension]) -> PredictionPlan:
    inference = inference_for(dimensions, variable=LENGTH)
    compared = [plan.measured, plan.predicted, plan.tolerance, *filter(None, [plan.profile])]
    for name, value in plan.onset:
        inference.require(value, inference.dimension_of(name), name)
    if plan.applies_if:
        inference.require(plan.applies_if, TRUTH, "applies_if")
    return replace(plan, dimension=inference.common(compared, "a prediction"))
