"""A batch: one run for each row of a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.governing import most_severe
from graphcalc._core.api.read_only import fork, state_of
from graphcalc._core.engine.standing import Standing
from graphcalc._core.engine.verdict import NOT_FAILING
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.formula.tree import Literal
from graphcalc._tools.studies.batch_table import Section, read_sections
from graphcalc._tools.studies.export import CsvValue, heading, write_csv
from graphcalc._tools.studies.inputs import in_settled_units, require_checks, value_names
from graphcalc._tools.studies.outcomes import NOT_CHECKED, worst_verdict
from graphcalc._tools.studies.progress import Listener, Progress
from graphcalc._tools.studies.series import number_or_none, series_of
from graphcalc._tools.studies.trials import Trials, as_edits


@dataclass(frozen=True, kw_only=True)
class RowCheck:
    verdict: str
    """'pass', 'invalid', 'fail', 'error' or 'not_checked'."""
    utilisation: float | None
    case: str | None
    standing: Standing


@dataclass(frozen=True, kw_only=True)
class BatchRow:
    label: str
    line: int
    values: Mapping[str, str]
    verdict: str
    """The worst of its checks and results, or 'refused' for a row that could not be run."""
    governing: str | None = None
    checks: Mapping[str, RowCheck] = field(default_factory=dict)
    results: Mapping[str, float | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """Why it was refused, is in error or is invalid; and which cells were blank."""


@dataclass(frozen=True, kw_only=True)
class Batch:
    inputs: tuple[str, ...]
    checks: tuple[str, ...]
    units: Mapping[str, str]
    """Of each result."""
    rows: tuple[BatchRow, ...]
    ok: bool
    """Every check that applies passes, in every row."""

    def to_csv(self, path: str | PathLike[str]) -> None:
        write_csv(path, self._rows())

    def _rows(self) -> Iterator[list[CsvValue]]:
        yield [
            *("row", *self.inputs, "verdict", "governing", "utilisation", "case", "standing"),
            *(f"{name} {what}" for name in self.checks for what in ("utilisation", "verdict")),
            *(heading(name, unit) for name, unit in self.units.items()),
            "notes",
        ]
        for row in self.rows:
            cells: list[CsvValue] = [row.label, *map(row.values.get, self.inputs), row.verdict]
            if worst := row.checks.get(row.governing or ""):
                cells += [row.governing, worst.utilisation, worst.case, worst.standing]
            else:
                cells += [None] * 4
            for check in map(row.checks.get, self.checks):
                cells += [check.utilisation, check.verdict] if check else [None, None]
            yield [*cells, *map(row.results.get, self.units), "; ".join(row.notes)]


def batch(
    calc: Calculation,
    table: str | PathLike[str],
    *,
    results: Iterable[str] = (),
    labels: Iterable[str] = (),
    progress: Listener | None = None,
) -> Batch:
    """Run each row of a CSV or xlsx file. `labels` are columns that set nothing."""
    kept = value_names(calc, results)
    if not kept:
        require_checks(calc)
    labels = [labels] if isinstance(labels, str) else list(labels)
    names, sections = read_sections(state_of(calc).blueprint, Path(table), labels)
    calc = in_settled_units(calc, (cell for each in sections for cell in each.values.items()))
    if edited := [name for name in names if name in state_of(calc).edits.values]:
        note = f"a cell replaces your own edit of {', '.join(edited)}, in each row"
        sections[0].notes.append(note)
    plain = [(s, numbers) for s in sections if (numbers := _numbers(calc, s))]
    rows = dict(_run_together(calc, names, plain, kept, Progress(progress, 0, 0.5)))
    rest, alone = [section for section in sections if section.line not in rows], fork(calc)
    for index, section in enumerate(rest):
        rows[section.line] = _run_alone(alone, section, kept)
        Progress(progress, 0.5, 1)((index + 1) / len(rest))
    return Batch(
        inputs=tuple(names),
        checks=tuple(state_of(calc).blueprint.checks),
        units={name: calc[name].unit for name in kept},
        rows=tuple(rows[section.line] for section in sections),
        ok=all(row.verdict in NOT_FAILING for row in rows.values()),
    )


def _numbers(calc: Calculation, section: Section) -> dict[str, float] | None:
    """None for a row with a formula or a fault."""
    blueprint = state_of(calc).blueprint
    try:
        settings = [blueprint.edit(name, text) for name, text in section.values.items()]
        overrides = blueprint.variant(None, edits=settings).overrides
    except GraphError:
        return None
    literals = {
        n: o.formula.value.si for n, o in overrides.items() if isinstance(o.formula, Literal)
    }
    return literals if len(literals) == len(overrides) and not section.fault else None


def _run_together(
    calc: Calculation,
    names: Sequence[str],
    plain: Sequence[tuple[Section, Mapping[str, float]]],
    results: Sequence[str],
    progress: Progress,
) -> Iterator[tuple[int, BatchRow]]:
    """Arrays keep no causes, so a row with an error, or a test that turns, is left to run alone."""
    trials = Trials(state_of(calc), as_edits(names, blanks=True), results, tests="every")
    # The last sample is blank, and gives the tests as they stand.
    samples = {n: np.array([*(row.get(n, np.nan) for _, row in plain), np.nan]) for n in names}
    outcomes = trials.run(samples, len(plain) + 1, progress=progress)
    present, tests = calc.checks(), np.nan_to_num(outcomes.tests, nan=-1)
    every = {name: series_of(calc, trials, outcomes, name) for name in (*present, *results)}
    is_plain = (tests == tests[:, -1:]).all(axis=0)
    for series in every.values():
        is_plain &= np.isin(series.verdicts, ("pass", "fail", NOT_CHECKED))
    is_plain &= not _violated(calc)
    worst = {name: outcomes.governing(name) for name in (*present, None) if present}
    for index in np.flatnonzero(is_plain[:-1]).tolist():
        values = {name: number_or_none(series.values[index]) for name, series in every.items()}
        checks = {
            name: RowCheck(
                verdict=str(every[name].verdicts[index]),
                utilisation=values[name],
                case=trials.checks[worst[name][index]].case,
                standing=check.standing,
            )
            for name, check in present.items()
        }
        governing = trials.checks[worst[None][index]].name if present else None
        verdicts = [check.verdict for check in checks.values()] + ["pass"] * len(results)
        row = _row(plain[index][0], worst_verdict(verdicts))
        kept = {name: values[name] for name in results}
        yield row.line, replace(row, governing=governing, checks=checks, results=kept)


def _run_alone(calc: Calculation, section: Section, results: Sequence[str]) -> BatchRow:
    if section.fault:
        return _refused(section, section.fault)
    try:
        with calc.what_if(section.values):
            found, nodes = calc.checks(), [calc[name] for name in results]
            violated = _violated(calc)
    except GraphError as error:
        return _refused(section, error.faults[0])
    checks = {
        name: RowCheck(
            verdict=_verdict(check.verdict, check.standing),
            utilisation=check.utilisation,
            case=check.case,
            standing=check.standing,
        )
        for name, check in found.items()
    }
    verdicts = [check.verdict for check in checks.values()]
    verdicts += [_verdict("error" if node.error else "pass", node.standing) for node in nodes]
    every = [*found.values(), *nodes]
    notes = [each.error for each in every if each.error][:1]
    if violated:
        verdicts.append("invalid")
        notes.append(f"violated: {', '.join(violated)}")
    return replace(
        _row(section, worst_verdict(verdicts), *notes),
        governing=most_severe(found.values()).name if found else None,
        checks=checks,
        results={node.name: node.magnitude for node in nodes},
    )


def _violated(calc: Calculation) -> list[str]:
    """Even those that no check rests on: a tripped alarm is never a pass."""
    found = calc.assumptions(brief=True).values()
    return [assumption.name for assumption in found if assumption.status == "violated"]


def _refused(section: Section, fault: Fault) -> BatchRow:
    where = f"{fault.where}: " if fault.where else ""
    return _row(section, "refused", f"{where}{fault.cause} (fix: {fault.fix})")


def _verdict(verdict: str, standing: Standing) -> str:
    return "invalid" if verdict in NOT_FAILING and standing == "invalid" else verdict


def _row(section: Section, verdict: str, *notes: str) -> BatchRow:
    return BatchRow(
        label=section.label,
        line=section.line,
        values=section.values,
        verdict=verdict,
        notes=(*notes, *section.notes),
    )
