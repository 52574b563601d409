"""The read-only interface through which tools, output and front ends see inside a calculation."""

from collections.abc import Iterable
from typing import Protocol

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.edits import Edits
from graphcalc._core.api.fingerprint import UserEntries
from graphcalc._core.api.results import Impact
from graphcalc._core.api.routes import Comparison
from graphcalc._core.api.state import State, Supposed
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.units.systems import System


class ReadOnlyState(Protocol):
    """A `State` without the members that edit it. To try a change, take a `copy`."""

    @property
    def blueprint(self) -> Blueprint: ...
    @property
    def edits(self) -> Edits: ...
    @property
    def case(self) -> str | None: ...
    @property
    def units(self) -> System | None: ...
    @property
    def views(self) -> list[CaseView]: ...
    @property
    def is_pending(self) -> bool: ...
    def idle_inputs(self) -> frozenset[str]: ...
    def user_entries(self) -> UserEntries: ...
    def supposing(self, assumption: str, defer: bool = False) -> Supposed: ...
    def impact(self, assumption: str, defer: bool = False) -> Impact: ...
    def compared_with(self, before: list[CaseView]) -> Comparison: ...
    def ready_for(self, names: Iterable[str]) -> "ReadOnlyState": ...
    def copy(self) -> State: ...


def state_of(calc: Calculation) -> ReadOnlyState:
    return calc._state


def fork(calc: Calculation) -> Calculation:
    """A copy that may be edited, with no history to undo."""
    return Calculation(calc._state.copy())
