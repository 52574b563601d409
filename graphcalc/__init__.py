"""Engineering calculations as a graph that knows which assumption each result rests on.

The names in `__all__` are the whole public interface; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Type checkers read these imports. At run time each name comes from `_HOMES`.
if TYPE_CHECKING:
    from graphcalc._core.api.calculation import Calculation as Calculation
    from graphcalc._core.api.calculation import load as load
    from graphcalc._core.api.figures import Figure as Figure
    from graphcalc._core.api.figures import Shape as Shape
    from graphcalc._core.api.notices import Notice as Notice
    from graphcalc._core.api.readings import Reading as Reading
    from graphcalc._core.api.results import AssumptionResult as AssumptionResult
    from graphcalc._core.api.results import Change as Change
    from graphcalc._core.api.results import CheckResult as CheckResult
    from graphcalc._core.api.results import Impact as Impact
    from graphcalc._core.api.results import NodeResult as NodeResult
    from graphcalc._core.api.results import Route as Route
    from graphcalc._core.api.results import RouteStep as RouteStep
    from graphcalc._core.api.results import Step as Step
    from graphcalc._core.api.signoff import Signoff as Signoff
    from graphcalc._core.api.triggers import Trigger as Trigger
    from graphcalc._core.errors import Fault as Fault
    from graphcalc._core.errors import GraphError as GraphError
    from graphcalc._core.formula.algorithm import algorithm as algorithm
    from graphcalc._core.formula.algorithm import search as search
    from graphcalc._core.formula.part_algorithm import Given as Given
    from graphcalc._core.formula.part_algorithm import part_algorithm as part_algorithm
    from graphcalc._core.graph.outline import OutlineStep as OutlineStep
    from graphcalc._output.report.report import report as report
    from graphcalc._tools.audit.audit import Finding as Finding
    from graphcalc._tools.audit.audit import audit as audit
    from graphcalc._tools.audit.diff import CheckMove as CheckMove
    from graphcalc._tools.audit.diff import Diff as Diff
    from graphcalc._tools.audit.diff import Difference as Difference
    from graphcalc._tools.audit.diff import diff as diff
    from graphcalc._tools.audit.signing import sign as sign
    from graphcalc._tools.monitor.causes import Cause as Cause
    from graphcalc._tools.monitor.causes import causes as causes
    from graphcalc._tools.monitor.replay import Event as Event
    from graphcalc._tools.monitor.replay import monitor as monitor
    from graphcalc._tools.studies.batch import Batch as Batch
    from graphcalc._tools.studies.batch import batch as batch
    from graphcalc._tools.studies.margin import Margins as Margins
    from graphcalc._tools.studies.margin import margins as margins
    from graphcalc._tools.studies.reliability import Reliability as Reliability
    from graphcalc._tools.studies.reliability import reliability as reliability
    from graphcalc._tools.studies.sweep import Sweep as Sweep
    from graphcalc._tools.studies.sweep import sweep as sweep
    from graphcalc._tools.studies.tornado import Tornado as Tornado
    from graphcalc._tools.studies.tornado import tornado as tornado

_HOMES = {
    "_core.api.calculation": "Calculation load",
    "_core.api.figures": "Figure Shape",
    "_core.api.notices": "Notice",
    "_core.api.readings": "Reading",
    "_core.api.results": (
        "AssumptionResult Change CheckResult Impact NodeResult Route RouteStep Step"
    ),
    "_core.api.signoff": "Signoff",
    "_core.api.triggers": "Trigger",
    "_tools.audit.audit": "Finding audit",
    "_tools.audit.diff": "CheckMove Diff Difference diff",
    "_tools.audit.signing": "sign",
    "_core.errors": "Fault GraphError",
    "_core.formula.algorithm": "algorithm search",
    "_core.formula.part_algorithm": "Given part_algorithm",
    "_core.graph.outline": "OutlineStep",
    "_tools.monitor.causes": "Cause causes",
    "_tools.monitor.replay": "Event monitor",
    "_output.report.report": "report",
    "_tools.studies.batch": "Batch batch",
    "_tools.studies.margin": "Margins margins",
    "_tools.studies.reliability": "Reliability reliability",
    "_tools.studies.sweep": "Sweep sweep",
    "_tools.studies.tornado": "Tornado tornado",
}

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _HOMES.values() for name in names.split())

    def __dir__() -> list[str]:
        return __all__

    def __getattr__(name: str) -> Any:
        # Imported on first use, so that `graphcalc --help` does not wait for pint and networkx.
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"graphcalc.{home}"), name)
        raise AttributeError(f"module 'graphcalc' has no attribute '{name}'")
