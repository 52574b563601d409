"""What --json prints. Keys may be added here, but never removed or renamed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from graphcalc._core.api.first_readings import moved_by_readings
from graphcalc._core.api.results import (
    AssumptionResult,
    CheckResult,
    NodeResult,
    Route,
    RouteStep,
    Step,
)

if TYPE_CHECKING:
    from graphcalc._core.api.calculation import Calculation
    from graphcalc._core.api.catalogue import LibraryPart, ShippedGraph
    from graphcalc._core.api.readings import Reading
    from graphcalc._core.api.triggers import Trigger
    from graphcalc._tools.audit.audit import Finding
    from graphcalc._tools.audit.diff import Diff
    from graphcalc._tools.monitor.replay import Event

Data = dict[str, Any]

_STANDING = ("standing", "rests_on", "invalid_by")


def run(calc: Calculation) -> Data:
    by_readings = moved_by_readings(calc)
    return {
        "title": calc.title,
        "ok": calc.ok,
        "cases": calc.cases,
        "nodes": {name: _node(node) for name, node in calc.nodes().items()},
        "checks": {
            name: _check(check)
            | {
                "routes": routes(calc.routes(name)),
                "reading_routes": routes(by_readings[name].routes if name in by_readings else ()),
            }
            for name, check in calc.checks().items()
        },
        "assumptions": {name: _assumption(found) for name, found in calc.assumptions().items()},
        "errors": [_pick(error, "name", "case", "error") for error in calc.errors()],
        "signoffs": signoffs(calc),
        **notices(calc),
        "as_of": _time(calc.as_of),
        "readings": {name: _reading(found) for name, found in calc.readings().items()},
    }


def trace(calc: Calculation, steps: Sequence[Step]) -> Data:
    traced, assumptions = steps[0].result, calc.assumptions()
    return {
        "name": traced.name,
        "case": traced.case,
        "steps": {step.result.name: _step(step) for step in steps},
        "assumptions": {
            name: _assumption(assumptions[name]) | {"path": calc.path(name, traced.name)}
            for name in traced.rests_on
        },
    }


def impact(calc: Calculation, names: Iterable[str]) -> Data:
    return {"assumptions": {name: _impact(calc, name) for name in names}}


def monitor(calc: Calculation, events: Iterable[Event]) -> Data:
    keys = "kind", "name", "before", "after", "level", "reason", "readings", "action", "owner"
    return {
        "title": calc.title,
        "ok": calc.ok,
        "as_of": _time(calc.as_of),
        "events": [
            {"time": _time(event.time)} | _pick(event, *keys, "results", "checks", "decisions")
            for event in events
        ],
        "readings": {name: _reading(found) for name, found in calc.readings().items()},
        "assumptions": {
            name: _assumption(found) for name, found in calc.assumptions(brief=True).items()
        },
    }


def catalogue(
    graphs: Iterable[ShippedGraph], designs: Iterable[LibraryPart], parts: Iterable[LibraryPart]
) -> Data:
    return {
        "graphs": {graph.name: _pick(graph, "kind", "title") for graph in graphs},
        "designs": {design.name: _pick(design, "title", "reference") for design in designs},
        "parts": {part.name: _pick(part, "title", "reference", "call") for part in parts},
    }


def notices(calc: Calculation) -> Data:
    return {"notices": [_pick(notice, "kind", "text", "names") for notice in calc.notices()]}


def signoffs(calc: Calculation) -> Data:
    keys = "by", "date", "fingerprint", "stale", "changed", "moved"
    return {name: _pick(signoff, *keys) for name, signoff in calc.signoffs().items()}


def audit(findings: Iterable[Finding]) -> Data:
    """A name claimed in several cases gives its worst finding, and each under `cases`."""
    keys = "finding", "follows", "case", "claimed", "right", "reworked", "checks", "unsafe"
    claims: Data = {}
    for found in findings:
        told = _pick(found, *keys, "causes")
        entry = claims.setdefault(found.name, told | {"cases": {}})
        if found.case is not None:
            entry["cases"][found.case] = told
    return {"claims": claims}


def diff(found: Diff) -> Data:
    return {
        "changes": [_pick(change, "kind", "name", "before", "after") for change in found.changes],
        "nodes": {
            name: {"before": _node(before), "after": _node(after), "case": after.case}
            for name, (before, after) in found.nodes.items()
        },
        "checks": {
            name: {
                "before": move.before and _check(move.before),
                "after": move.after and _check(move.after),
                "shares": move.shares,
                "routes": routes(move.routes),
            }
            for name, move in found.checks.items()
        },
    }


def routes(found: Iterable[Route]) -> list[Data]:
    return [{"share": route.share, "steps": list(map(_route_step, route.steps))} for route in found]


def study(found: object) -> Any:
    """The result's own fields. Arrays become nested lists, and NaN becomes null."""
    if is_dataclass(found):
        return {field.name: study(getattr(found, field.name)) for field in fields(found)}
    if isinstance(found, Mapping):
        return {key: study(value) for key, value in found.items()}
    if isinstance(found, np.ndarray | np.generic):
        return study(found.tolist())
    if isinstance(found, list | tuple):
        return [study(item) for item in found]
    return None if isinstance(found, float) and not math.isfinite(found) else found


def _pick(holder: object, *keys: str) -> Data:
    return {key: getattr(holder, key) for key in keys}


def _node(node: NodeResult) -> Data:
    return {"value": node.magnitude} | _pick(
        node, "unit", "si", "kind", *_STANDING, "error", "override"
    )


def _check(check: CheckResult) -> Data:
    keys = "not_checked", "term", "safety_factor", "safety_required"
    return _pick(check, "verdict", "utilisation", "case", *_STANDING, "error", *keys)


def _assumption(assumption: AssumptionResult) -> Data:
    keys = "status", "statement", "kind", "reason", "action", "owner", "level", "otherwise_means"
    return _pick(assumption, *keys)


def _time(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def _reading(found: Reading) -> Data:
    return {
        "value": found.latest.magnitude,
        **_pick(found.latest, "unit", "si", "error"),
        **_pick(found, "file", "column", "line", "count", "stale", "doubt", "notes", "tested_by"),
        **_pick(found, "read_as", "depth", "rate_depth"),
        "time": _time(found.time),
        "age_seconds": None if found.age is None else found.age.total_seconds(),
        "triggers": _triggers(found.triggers),
        "rate": {
            "value": found.rate.magnitude,
            **_pick(found.rate, "unit", "si"),
            "window_seconds": found.rate_window.total_seconds(),
            "triggers": _triggers(found.rate_triggers),
        },
    }


def _triggers(triggers: Iterable[Trigger]) -> list[Data]:
    return [
        _pick(t, "assumption", "level", "side", "si") | {"value": t.magnitude} for t in triggers
    ]


def _route_step(step: RouteStep) -> Data:
    """One step of a route. `before` and `after` are in `unit`, or a check's utilisation."""
    before, after = (
        result.utilisation if isinstance(result, CheckResult) else result.magnitude
        for result in (step.before, step.after)
    )
    unit = "" if isinstance(step.after, CheckResult) else step.after.unit
    return _pick(step, "name", "label") | {
        "before": before,
        "after": after,
        "unit": unit,
        "case": step.after.case,
    }


def _step(step: Step) -> Data:
    result = _check(step.result) if isinstance(step.result, CheckResult) else _node(step.result)
    keys = ("formula", "substituted", "replaces", "source", "reference", "assumes", "reads")
    return result | _pick(step, *keys, "file", "line")


def _impact(calc: Calculation, name: str) -> Data:
    found = calc.impact(name)
    unknown = {"verdict": None, "utilisation": None}
    return {
        **_pick(calc[name], "status", "kind", "otherwise_means"),
        **_pick(found, "invalidates", "quantified", "masked_by", "violated"),
        "checks": {
            check: (_check(after) if after else unknown)
            | {"path": calc.path(name, check), "routes": routes(found.routes[check])}
            for check, after in found.checks.items()
        },
        "nodes": {node: _node(after) for node, after in found.results.items()},
    }
