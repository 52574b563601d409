"""Reliability: how often the checks are not met, by seeded Monte Carlo."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import fork, state_of
from graphcalc._core.engine.recording import Swap
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.formula.arrays import CHUNK, Samples
from graphcalc._core.units.display import show
from graphcalc._tools.studies.chance import Chance, Tally
from graphcalc._tools.studies.histogram import Binner, Histogram
from graphcalc._tools.studies.inputs import require_checks, require_count
from graphcalc._tools.studies.outcomes import ERROR, Outcomes, rows_of
from graphcalc._tools.studies.progress import Listener, Progress
from graphcalc._tools.studies.sampling import is_set_by_case, mixing_matrix, sampled_inputs
from graphcalc._tools.studies.screening import run_screened
from graphcalc._tools.studies.trials import Trials

MOST_SAMPLES = 10**9
_USUAL_WHEN_SLOWEST = 2000
_USUAL, _USUAL_WHEN_SLOW = 100_000, 10_000


@dataclass(frozen=True, kw_only=True)
class Reliability:
    samples: int
    seed: int
    overall: Chance
    """That any check is not met, in any case."""
    checks: Mapping[str, Chance]
    inputs: Mapping[str, str]
    """The distribution that each was drawn from."""
    held: tuple[str, ...]
    """Inputs with a distribution that an override holds at one value."""
    first_error: str | None
    searched: int | None
    """How many samples had a full search; None if the graph has no search."""
    histogram: Histogram
    """Of the governing utilisation."""


def reliability(
    calc: Calculation,
    *,
    samples: int | None = None,
    seed: int = 0,
    progress: Listener | None = None,
) -> Reliability:
    """Sample the inputs that have a `distribution`, and run every check in every case."""
    require_checks(calc)
    require_count("seed", seed, 0, 2**63)
    inputs, held = sampled_inputs(state_of(calc))
    if not inputs:
        raise GraphError([_nothing_to_draw(held)])
    names, mixing = [each.name for each in inputs], mixing_matrix(inputs)

    def swaps(view: CaseView) -> list[Swap]:
        return [Swap(name) for name in names if not is_set_by_case(view, name)]

    trials = Trials(state_of(calc), swaps)
    if samples is None:
        samples = _USUAL_WHEN_SLOW if trials.solves or trials.searches else _USUAL
        samples = _USUAL_WHEN_SLOWEST if trials.is_slow else samples
    require_count("samples", samples, 1, MOST_SAMPLES)
    rows = {name: rows_of(trials.checks, name) for name in (*state_of(calc).blueprint.checks, None)}
    tallies = {name: Tally(len(names)) for name in rows}
    generator, binner = np.random.default_rng(seed), Binner()
    first_error, searched = None, 0
    for start in range(0, samples, CHUNK):
        count = min(CHUNK, samples - start)
        watched = Progress(progress, start / samples, (start + count) / samples)
        scores = generator.standard_normal((len(names), count))
        mixed = scores if mixing is None else mixing @ scores
        drawn = {each.name: each.transform(z) for each, z in zip(inputs, mixed, strict=True)}
        if trials.searches:
            outcomes, in_full = run_screened(trials, drawn, count, watched)
            searched += in_full
        else:
            outcomes = trials.run(drawn, count, progress=watched)
        grades = outcomes.grades
        binner.add(outcomes)
        for name, tally in tallies.items():
            tally.add(grades[rows[name]].max(axis=0), scores)
            tally.not_checked += int(outcomes.unchecked[rows[name]].all(axis=0).sum())
            if not start:
                tally.note_worst(_room(outcomes)[rows[name]], scores)
        if first_error is None and grades.max() == ERROR:
            first_error = _explained(calc, drawn, int(grades.max(axis=0).argmax()))
    reached = {name: trials.checks_reached(name) for name in names}
    chances = {}
    for check, tally in tallies.items():
        read = [name if reached[name][rows[check]].any() else None for name in names]
        chances[check] = tally.chance(samples, mixing, read)
    return Reliability(
        samples=samples,
        seed=seed,
        overall=chances[None],
        checks={name: chance for name, chance in chances.items() if name},
        inputs={each.name: each.text for each in inputs},
        held=tuple(held),
        first_error=first_error,
        searched=searched if trials.searches else None,
        histogram=binner.histogram(),
    )


def _room(outcomes: Outcomes) -> Samples:
    """A sample in which a check does not apply is as far from failing it as any."""
    most = np.fmax.reduce(outcomes.room, axis=1, keepdims=True)
    return np.where(outcomes.unchecked, most, outcomes.room)


def _explained(calc: Calculation, drawn: Mapping[str, Samples], index: int) -> str:
    """One sample run alone, since arrays keep no causes."""
    view, blueprint, alone = state_of(calc).views[0], state_of(calc).blueprint, fork(calc)
    texts, shown = {}, {}
    for name, values in drawn.items():
        value, unit = float(values[index]), view.unit(name)
        texts[name], shown[name] = show(value, unit, 15), show(value, unit)
        try:
            blueprint.variant(None, edits=[blueprint.edit(name, texts[name])])
        except GraphError:
            fix = "give its distribution min or max"
            return f"{name} was drawn as {shown[name]}, outside its limits: {fix}"
    with alone.what_if(texts):
        causes = [check.error for check in alone.checks().values() if check.error]
    given = ", ".join(f"{name} = {text}" for name, text in shown.items())
    return f"{causes[0] if causes else 'a check has no value'} (with {given})"


def _nothing_to_draw(held: list[str]) -> Fault:
    if held:
        cause = f"a case or an override holds {', '.join(held)} still, so nothing varies"
        return Fault(cause, "drop the override, or give another input a distribution")
    fix = 'add one to an input, such as distribution = { kind = "normal", sd = "2 deg" }'
    return Fault("no input has a distribution", fix)
