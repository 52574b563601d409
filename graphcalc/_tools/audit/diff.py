"""What changed between two versions of a graph, what moved, and why."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from math import isclose
from os import PathLike, fspath
from pathlib import Path

from graphcalc._core.api.calculation import Calculation, load
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.results import CheckResult, NodeResult, Route, unit_of
from graphcalc._core.model.library import shipped_graphs
from graphcalc._core.readings.times import AsOf
from graphcalc._core.units.systems import System
from graphcalc._tools.audit.entries import differing
from graphcalc._tools.audit.history import load_revision
from graphcalc._tools.audit.shares import PartialChanges

Graph = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One entry that differs between two versions of a graph."""

    kind: str
    """input, reading, formula, check, assumption, table, case, scenario, use, or part (a file)."""
    name: str
    before: str | None
    """The fields that differ, as written. None where the entry is absent."""
    after: str | None


@dataclass(frozen=True, kw_only=True)
class CheckMove:
    """One check in both versions, and what moved it."""

    before: CheckResult | None
    after: CheckResult | None
    shares: Mapping[str, float] | None
    """What each change adds to the utilisation, largest first. None if it cannot be shared out."""
    routes: tuple[Route, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Diff:
    changes: tuple[Difference, ...]
    nodes: Mapping[str, tuple[NodeResult, NodeResult]]
    """Those whose value moved, in the first case in which it did."""
    checks: Mapping[str, CheckMove]
    """Those whose utilisation, verdict or standing moved."""


def diff(
    old: Graph,
    new: Graph,
    *,
    case: str | None = None,
    units: System | None = None,
    as_of: AsOf = None,
) -> Diff:
    """Compare two versions of a graph. `old` is a graph, a git revision of `new`, or REV:PATH."""
    after = load(new, case=case, units=units, as_of=as_of)
    return compare(load_earlier(old, Path(new), case, units, after.as_of), after)


def load_earlier(
    old: Graph, new: Path, case: str | None, units: System | None, as_of: datetime | None
) -> Calculation:
    spec = fspath(old)
    is_graph = Path(spec).is_file() or spec in shipped_graphs()
    if is_graph or (spec.endswith(".toml") and ":" not in spec[2:]):
        return load(old, case=case, units=units, as_of=as_of)
    return load_revision(spec, new, case, units, as_of)


def compare(old: Calculation, new: Calculation) -> Diff:
    found = list(differing(state_of(old).blueprint, state_of(new).blueprint))
    blends = PartialChanges(state_of(old).views, state_of(new).views, [key for key, _, _ in found])
    checks, moves = {}, state_of(new).compared_with(state_of(old).views)
    before, after = old.checks(), new.checks()
    for name in after | before:
        first, second = before.get(name), after.get(name)
        if not (first and second):
            checks[name] = CheckMove(before=first, after=second, shares=None)
        elif not _same(first.utilisation, second.utilisation) or _state(first) != _state(second):
            shares, routes = blends.shares(name), moves.routes(name)
            checks[name] = CheckMove(before=first, after=second, shares=shares, routes=routes)
    return Diff(
        changes=tuple(Difference(kind=k[0], name=k[1], before=b, after=a) for k, b, a in found),
        nodes=_moved(old, new),
        checks=checks,
    )


def _state(check: CheckResult) -> tuple[str, str]:
    return check.verdict, check.standing


def _same(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return isclose(first, second, rel_tol=1e-9, abs_tol=1e-15)


def _moved(old: Calculation, new: Calculation) -> dict[str, tuple[NodeResult, NodeResult]]:
    moved: dict[str, tuple[NodeResult, NodeResult]] = {}
    shared: list[str | None] = [case for case in new.cases if case in old.cases]
    for case in shared or [None]:
        before = old.nodes(case=case)
        for name, node in new.nodes(case=case, brief=True).items():
            if name not in before:
                continue
            alike = unit_of(before[name]).dimension is unit_of(node).dimension
            if not (alike and _same(before[name].si, node.si)):
                moved.setdefault(name, (before[name], node))
    return moved
