"""What an assumption reaches, and what its `otherwise` makes of it."""

from collections.abc import Sequence
from itertools import chain

from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.governing import governing_check
from graphcalc._core.api.results import Impact
from graphcalc._core.api.routes import Comparison
from graphcalc._core.formula.tree import reads
from graphcalc._core.model.origin import Origin


def impact_of(
    assumption: str, views: Sequence[CaseView], otherwise: Comparison, key_results: Sequence[str]
) -> Impact:
    """`otherwise` compares the graph without the assumption's `otherwise` and with it."""
    resting = (view.standings.applicability.resting_on(assumption) for view in views)
    invalidates, under_otherwise = tuple(dict.fromkeys(chain(*resting))), otherwise.after
    first, reached = under_otherwise[0], set(invalidates)
    targets = {
        view.graph.target(setting): None
        for view in under_otherwise
        if assumption in view.graph.assumptions and invalidates
        for setting in view.graph.assumptions[assumption].otherwise
    }
    checks = [name for name in first.graph.checks if name in reached]
    shown = [*targets, *(name for name in key_results if name in reached)] if targets else []
    masked = (name for view in under_otherwise for name in _masks(view, assumption, list(targets)))
    violated = (view.graph.dag.assumptions_in(view.standings.violated) for view in under_otherwise)
    return Impact(
        assumption=assumption,
        invalidates=invalidates,
        quantified=bool(targets),
        checks={n: governing_check(under_otherwise, n) if targets else None for n in checks},
        results={name: first.node(name) for name in shown if name in first.graph.nodes},
        violated=tuple(dict.fromkeys(chain(*violated))),
        masked_by=tuple(dict.fromkeys(masked)),
        _routes=otherwise.routes,
    )


def _masks(view: CaseView, assumption: str, targets: list[str]) -> list[str]:
    """Overrides on or below what `otherwise` sets, which do not themselves follow it."""
    upstream = view.graph.dag.upstream
    return [
        name
        for name, override in view.evaluation.overrides.items()
        if override.origin != Origin("otherwise", assumption)
        and not upstream([name]).isdisjoint(targets)
        and (name in targets or upstream(reads(override.formula)).isdisjoint(targets))
    ]
