"""Someone's figures against the graph, step by step, to find where they first go wrong."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import isclose
from os import PathLike
from pathlib import Path
from typing import Literal

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.read_only import state_of
from graphcalc._core.engine.failure import Failure
from graphcalc._core.engine.verdict import Outcome, outcome_of
from graphcalc._core.errors import Fault, GraphError, Refusal
from graphcalc._core.formula.tree import Binary, reads
from graphcalc._core.graph.claim import Claim, read_claims, read_tolerance
from graphcalc._core.units.display import show
from graphcalc._tools.audit.causes import causes
from graphcalc._tools.audit.claim_files import read_claim_file
from graphcalc._tools.audit.rework import Rework

Verdict = Literal["slip", "follows", "agrees"]
_ROUNDING_FORGIVEN = 0.05
_ORDER: tuple[Verdict, ...] = ("slip", "follows", "agrees")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What an audit found of one claimed figure, in one case."""

    name: str
    case: str | None
    finding: Verdict
    claimed: str
    right: str
    """In the claim's unit."""
    reworked: str | None = None
    """For a slip below other wrong figures: what its step gives from the author's own."""
    follows: tuple[str, ...] = ()
    """The earlier slips that it inherits, or the figures rounded so far as to move it 5 %."""
    checks: tuple[str, ...] = ()
    """For a slip: the checks that it reaches."""
    unsafe: tuple[str, ...] = ()
    """Those of them that it makes look better than they are."""
    causes: tuple[str, ...] = ()
    """Simple mistakes that would give the claimed figure."""


def audit(
    calc: Calculation,
    claims: str | PathLike[str] | None = None,
    *,
    tolerance: str = "0.5 %",
    reading_tolerance: str = "5 %",
) -> tuple[Finding, ...]:
    """The findings, slips first. `claims` is a TOML or CSV file, or else the graph's [claims]."""
    try:
        usual, read_off = read_tolerance(tolerance), read_tolerance(reading_tolerance)
    except Refusal as refusal:
        raise GraphError([Fault(refusal.cause, refusal.fix)]) from None
    listed = [
        replace(claim, tolerance=read_off if claim.reading else usual)
        if claim.tolerance is None
        else claim
        for claim in _claims(calc, claims)
    ]
    views, findings = state_of(calc).views, dict[tuple[str, str | None], Finding]()
    for view in views:
        # A claim that names no case is judged in the first, but its author used it in all.
        own = {claim.name: claim for claim in listed if claim.case == view.case}
        shared = {
            claim.name: claim
            for claim in listed
            if claim.case is None and views[0].evaluation[claim.name] == view.evaluation[claim.name]
        }
        for found in _CaseAudit(view, shared | own).findings():
            if found.name in own or view is views[0]:
                findings[found.name, view.case] = found
            elif first := findings.get((found.name, views[0].case)):
                unsafe = _joined(first.unsafe, found.unsafe)
                findings[found.name, first.case] = replace(first, unsafe=unsafe)
    return tuple(sorted(findings.values(), key=lambda found: _ORDER.index(found.finding)))


def _claims(calc: Calculation, path: str | PathLike[str] | None) -> list[Claim]:
    blueprint, faults = state_of(calc).blueprint, list[Fault]()
    if path is None:
        return blueprint.claims
    written = read_claim_file(Path(path), faults)
    claims = read_claims(written, blueprint.root, blueprint.graph, blueprint.cases, faults)
    if not (claims or faults):
        faults = [Fault("the file holds no claims", "list each name with its figure", str(path))]
    if faults:
        raise GraphError(sorted(faults, key=lambda fault: fault.line or 0))
    return claims


class _CaseAudit:
    def __init__(self, view: CaseView, claims: Mapping[str, Claim]) -> None:
        self._view = view
        self._claims = claims
        self._rework = Rework(view)
        self._found: dict[str, Finding] = {}

    def findings(self) -> Iterable[Finding]:
        dag = self._view.graph.dag
        for name in dag.order:
            if name in self._claims:
                self._found[name] = self._judge(self._claims[name])
        for unknown, loop in dag.loops.items():
            if unknown in self._found and self._found[unknown].finding == "slip":
                self._blame_the_loop(self._found[unknown], [n for n in loop if n in self._found])
        return self._found.values()

    def _blame_the_loop(self, unknown: Finding, claimed: list[str]) -> None:
        """An unknown comes before its loop, yet a slip in there is what makes it wrong."""
        slips = tuple(name for name in claimed if self._found[name].finding == "slip")
        equation = self._view.graph.nodes[unknown.name].formula
        assert isinstance(equation, Binary)
        theirs = self._rework.with_(self._figures(set(self._found)))
        left, right = (theirs.probe(unknown.name, side) for side in (equation.left, equation.right))
        if not slips or isinstance(left, Failure) or isinstance(right, Failure):
            return
        read = filter(self._view.graph.has, reads(equation))
        terms = (abs(value) for name in read if not isinstance(value := theirs[name], Failure))
        size = max(abs(left), abs(right)) if left and right else max(terms, default=0)
        if abs(left - right) > _ROUNDING_FORGIVEN * size:
            return
        for name, found in self._found.items():
            if name in slips:
                checks = _joined(found.checks, unknown.checks)
                self._found[name] = replace(found, checks=checks, unsafe=unknown.unsafe)
            elif unknown.name in (name, *found.follows):
                follows = _joined([n for n in found.follows if n != unknown.name], slips)
                self._found[name] = replace(self._bare(name), finding="follows", follows=follows)

    def _bare(self, name: str) -> Finding:
        """The claimed figure beside the right one, as if they agreed."""
        view, right = self._view, self._rework.right(name)
        shown = view.shown(name) if right is None else self._shown(name, right)
        claimed = self._claims[name].text
        return Finding(name=name, case=view.case, finding="agrees", claimed=claimed, right=shown)

    def _shown(self, name: str, si: float) -> str:
        theirs, ours = self._claims[name].value.unit, self._view.unit(name)
        return show(si, theirs if theirs.dimension is ours.dimension else ours, 5)

    def _judge(self, claim: Claim) -> Finding:
        view, name = self._view, claim.name
        found, right = self._bare(name), self._rework.right(name)
        if _agrees(claim, right):
            return found
        upstream = view.graph.dag.upstream([name]) & self._found.keys()
        wrong = {other for other in upstream if self._found[other].finding != "agrees"}
        slips = {other for other in wrong if self._found[other].finding == "slip"}
        # An author may work from the printed figures, or keep more digits than they print.
        for taken in (upstream, wrong, slips):
            if taken and _agrees(claim, self._rework.value(name, self._figures(taken))):
                inherited = self._inherited(claim, taken)
                return replace(found, finding="follows", follows=inherited) if inherited else found
        reworked = self._rework.value(name, self._figures(wrong)) if wrong else None
        checks, unsafe = self._effect(claim, wrong)
        return replace(
            found,
            finding="slip",
            reworked=None if reworked in (None, right) else self._shown(name, reworked or 0.0),
            causes=tuple(causes(self._rework, claim, self._figures(upstream))),
            checks=checks,
            unsafe=unsafe,
        )

    def _figures(self, names: set[str]) -> dict[str, float]:
        return {name: self._claims[name].value.si for name in names}

    def _inherited(self, claim: Claim, taken: set[str]) -> tuple[str, ...]:
        """What lies behind the figures that moved this step. Nothing, if it is slight rounding."""
        nearest = self._nearest(claim.name, taken)
        wrong = [name for name in nearest if self._found[name].finding != "agrees"]
        moving = self._moving(claim.name, wrong, taken)
        roots = {root for name in moving for root in self._found[name].follows or (name,)}
        right = self._rework.right(claim.name)
        if not roots and not _agrees(replace(claim, tolerance=_ROUNDING_FORGIVEN), right):
            roots = set(self._moving(claim.name, nearest, taken))
        return tuple(name for name in self._found if name in roots)

    def _nearest(self, name: str, claimed: set[str]) -> list[str]:
        """The claimed figures that a step reads, directly or through unclaimed steps."""
        sources, used = self._view.graph.dag.sources, list[str]()
        seen, waiting = {name}, [name]
        while waiting:
            for source in set(sources[waiting.pop()]) - seen:
                seen.add(source)
                (used if source in claimed else waiting).append(source)
        return used

    def _moving(self, name: str, sources: list[str], taken: set[str]) -> list[str]:
        """The sources whose correction moves the step; all of them, if only together they do."""
        theirs = self._figures(taken)
        result = self._rework.value(name, theirs)

        def moves(*corrected: str) -> bool:
            rights = {s: x for s in corrected if (x := self._rework.right(s)) is not None}
            if result is None or len(rights) < len(corrected):
                return True
            value = self._rework.value(name, theirs | rights)
            return value is None or not isclose(value, result, rel_tol=1e-6)

        return list(filter(moves, sources)) or (sources if moves(*sources) else [])

    def _effect(self, claim: Claim, wrong: set[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The checks that it reaches, and those it flatters beyond what `wrong` already does."""
        graph = self._view.graph
        checks = tuple(name for name in graph.checks if claim.name in graph.dag.upstream([name]))

        def outcomes(taken: set[str]) -> list[Outcome]:
            evaluation = self._rework.with_(self._figures(taken))
            return [outcome_of(evaluation, name) for name in checks]

        pairs = zip(checks, outcomes(wrong | {claim.name}), outcomes(wrong), strict=True)
        return checks, tuple(n for n, *both in pairs if _looks_better(*both))


def _agrees(claim: Claim, value: float | None) -> bool:
    if value is None:
        return False
    allowed = claim.half_digit * (1 + 1e-9) + (claim.tolerance or 0) * abs(value)
    return abs(claim.value.si - value) <= allowed


def _joined(first: Iterable[str], second: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*first, *second]))


def _looks_better(slipped: Outcome, right: Outcome) -> bool:
    if slipped.verdict == right.verdict and None in (slipped.utilisation, right.utilisation):
        return slipped.margin > right.margin
    return slipped.severity < right.severity
