"""Run a part's algorithm once, on one problem or on many samples, and read its outputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.formula.algorithm import cause_of
from graphcalc._core.formula.arrays import CHUNK, Samples, finite, stacked
from graphcalc._core.formula.part_algorithm import Given, PartAlgorithm, Refused
from graphcalc._core.formula.scalars import Undefined
from graphcalc._core.units.dimension import TRUTH, Dimension

_CALLS_BEFORE_A_RERUN = 200
_PLACES_KEPT = 64


class Argument(NamedTuple):
    """An input of the part, or one column of a table input."""

    name: str
    dimension: Dimension
    column: str | None = None
    rows: int = 1


class Key(NamedTuple):
    """An output that is a number, or one cell of an output table."""

    name: str
    row: str | None = None
    column: str = ""


@dataclass(frozen=True)
class Interface:
    """What one use of a part gives its algorithm, and takes from it."""

    algorithm: PartAlgorithm
    arguments: tuple[Argument, ...]
    numbers: tuple[str, ...]
    tables: tuple[tuple[str, tuple[str, ...]], ...]
    """Each output table, and the names of its rows."""

    @cached_property
    def rows(self) -> dict[str, dict[str, int]]:
        return {name: {row: i for i, row in enumerate(rows)} for name, rows in self.tables}

    def run(self, problems: Samples) -> Results:
        """`problems` has a row for each value of the arguments, and a column for each sample."""
        return _remembered(self, problems) if self.algorithm.is_search else self.call(problems)

    def run_one(self, values: Sequence[Any]) -> Results:
        # float() makes an upstream error spread before the function can see it.
        return self._run_remembered(*map(float, values))

    @cached_property
    def _run_remembered(self) -> Callable[..., Results]:
        return _with_recent_runs(self)

    def call(self, problems: Samples) -> Results:
        problems.flags.writeable = False
        refusals: list[Refused] = []
        try:
            with np.errstate(all="ignore"):
                found = self.algorithm.function(Given(self._inputs(problems), refusals))
        except Exception as error:
            refusals.append(Refused(np.ones(1, bool), cause_of(error, self.algorithm.name)))
            return Results(self, problems, None, refusals)
        return Results(self, problems, found, refusals)

    def _inputs(self, problems: Samples) -> dict[str, Any]:
        inputs: dict[str, Any] = {}
        start = 0
        for name, dimension, column, count in self.arguments:
            values, start = problems[start : start + count], start + count
            typed = values != 0 if dimension is TRUTH else values
            if column is None:
                inputs[name] = typed[0]
            else:
                setattr(inputs.setdefault(name, SimpleNamespace()), column, typed)
        return inputs


class Results:
    """What one call of an algorithm gave: the value of a run, where other nodes have a number."""

    def __init__(
        self,
        interface: Interface,
        problems: Samples,
        found: Mapping[str, Any] | None,
        refusals: list[Refused],
    ) -> None:
        """`found` is None if the call failed as a whole."""
        self.interface, self.problems, self.found = interface, problems, found
        self.count: int = problems.shape[1]
        self._refusals = [
            Refused(np.broadcast_to(m, self.count), c, k) for m, c, k in refusals if m.any()
        ]
        self._arrays: dict[tuple[str, str], Samples] = {}
        self._places: dict[tuple[str, float], Samples] = {}
        self._fault: str | None = None
        self.sample = 0
        """The one that `number` and `profile_at` read."""

    def of_sample(self, sample: int) -> Results:
        twin = copy(self)
        twin.sample = sample
        return twin

    # Evaluation tests that each value is finite, and has no time to ask its type first.
    def __float__(self) -> float:
        return 0.0

    def __lt__(self, limit: float) -> bool:
        return limit > 0

    def __gt__(self, limit: float) -> bool:
        return limit < 0

    def cause(self, sample: int = 0) -> str | None:
        """Why the algorithm refused that sample, or else any fault in what it returned."""
        return next((cause for mask, cause, _ in self._refusals if mask[sample]), self._fault)

    def numbers(self, key: Key) -> Samples:
        name, row, column = key
        if row is None and name in self.interface.numbers:
            return self._array(name, "", self.count)
        rows = self.interface.rows.get(name, {})
        if row not in rows:  # `diff` joins one file's run to another's outputs.
            return np.full(self.count, np.nan)
        cells: Samples = self._array(name, column, len(rows), self.count)[rows[row]]
        return cells

    def profile(self, name: str, at: Samples) -> Samples:
        """Its value in each sample, at that sample's place."""
        is_given = np.isfinite(at)
        places = np.where(is_given, at, 0.0)
        values = self._answers(name, "", (self.count,), lambda function: function(places))
        return np.where(is_given, values, np.nan)

    def number(self, key: Key) -> float:
        return self._only(self.numbers(key))

    def profile_at(self, name: str, at: float) -> float:
        if (values := self._places.get((name, at))) is None:
            values = self.profile(name, np.full(self.count, at))
            if len(self._places) < _PLACES_KEPT:
                self._places[name, at] = values
        return self._only(values)

    def _only(self, values: Samples) -> float:
        if math.isnan(value := values.item(self.sample)):
            raise Undefined(self.cause(self.sample) or "it has no answer for these values")
        return value

    def _array(self, name: str, column: str, *shape: int) -> Samples:
        if (name, column) not in self._arrays:
            self._arrays[name, column] = self._answers(name, column, shape, lambda values: values)
        return self._arrays[name, column]

    def _answers(
        self, name: str, column: str, shape: tuple[int, ...], read: Callable[[Any], Any]
    ) -> Samples:
        """NaN where refused, or if the algorithm does not return what its part declares."""
        if self.found is None:
            return np.full(shape, np.nan)
        try:
            with np.errstate(all="ignore"):
                values = read(_returned(self.found, name, column))
            answers = finite(_in_shape(values, name, shape))
        except Exception as error:
            if not isinstance(error, ValueError | ArithmeticError):
                self._fault = cause_of(error, self.interface.algorithm.name)
            return np.full(shape, np.nan)
        for mask, _, kept in self._refusals:
            if name not in kept:
                answers[..., mask] = np.nan
        return answers


def _returned(found: Mapping[str, Any], name: str, column: str) -> Any:
    try:
        return found[name][column] if column else found[name]
    except KeyError:
        raise TypeError(f"it returns no '{name}{'.' * bool(column)}{column}'") from None


def _in_shape(values: Any, name: str, shape: tuple[int, ...]) -> Samples:
    values = np.asarray(values, float)
    try:
        return values if values.shape == shape else np.broadcast_to(values, shape)
    except ValueError:
        raise TypeError(f"it returns '{name}' with the shape {values.shape}, not {shape}") from None


@lru_cache(64)
def _with_recent_runs(interface: Interface) -> Callable[..., Results]:
    """A run of one problem, which keeps its last results: uses, cases and trials repeat them."""
    kept = 128 if interface.algorithm.is_slow else 8
    return lru_cache(kept)(lambda *problem: interface.run(np.array(problem).reshape(-1, 1)))


@lru_cache(32)
def _memory(interface: Interface) -> dict[bytes, tuple[list[float], str | None]]:
    """The problems that a search has solved, each with its coordinates or its refusal."""
    return {}


def _remembered(interface: Interface, problems: Samples) -> Results:
    """Search only the problems that are new, and each of them once."""
    memory, keys = _memory(interface), [column.tobytes() for column in problems.T.copy()]
    known = {key: answer for key in keys if (answer := memory.get(key))}
    if new := {key: index for index, key in enumerate(keys) if key not in known}:
        results = interface.call(problems.take(list(new.values()), axis=1))
        coordinates = np.array([results.numbers(Key(name)) for name in interface.numbers]).T
        answers = {key: (coordinates[i].tolist(), results.cause(i)) for i, key in enumerate(new)}
        known |= answers
        if len(memory) > CHUNK:
            memory.clear()
        if results.found is not None:  # A failure of the whole call may be another sample's.
            memory.update(answers)
    found = dict(zip(interface.numbers, np.array([known[k][0] for k in keys]).T, strict=True))
    causes = [known[key][1] for key in keys]
    refusals = [
        Refused(np.array([c == cause for c in causes]), cause) for cause in set(causes) if cause
    ]
    return Results(interface, problems, found, refusals)


@dataclass(frozen=True, eq=False)
class SampledRun:
    """A run on a tape: its results, and which of their samples stands at each place in an array."""

    results: Results | None
    index: NDArray[np.intp]
    """-1 where an input has no value."""

    @classmethod
    def of(cls, interface: Interface, *values: Any) -> SampledRun:
        problems, shape = stacked(values)
        defined = ~np.isnan(problems).any(axis=0)
        is_new = defined & _differs_from_last(problems)
        index = np.where(defined, np.cumsum(is_new) - 1, -1).reshape(shape)
        if not defined.any():
            return cls(None, index)
        given = problems if is_new.all() else problems.compress(is_new, axis=1)
        return cls(interface.run(given), index)

    def numbers(self, key: Key) -> Samples:
        found = self.results.numbers(key) if self.results else np.empty(0)
        picked: Samples = np.append(found, np.nan)[self.index]
        return picked

    def profile(self, name: str, at: Any) -> Samples:
        index, at = np.broadcast_arrays(self.index, at)
        values, wanted = np.full(index.shape, np.nan), index >= 0
        if self.results and wanted.any():
            index, at = index[wanted], at[wanted]
            is_new = _differs_from_last(np.array([index, at]))
            found = _profile_of(self.results, name, index[is_new], at[is_new])
            values[wanted] = found[np.cumsum(is_new) - 1]
        return values


def _differs_from_last(table: Samples) -> NDArray[np.bool_]:
    """The columns unlike the one before. A study leaves most algorithms' inputs as they were."""
    differs = np.ones(table.shape[1], bool)
    differs[1:] = (table[:, 1:] != table[:, :-1]).any(axis=0)
    return differs


def _profile_of(results: Results, name: str, samples: NDArray[np.intp], at: Samples) -> Samples:
    """A profile takes one place for each sample, and a solve asks for several or for none."""
    order = np.argsort(samples, kind="stable")
    turn = np.empty_like(samples)
    turn[order] = np.arange(len(samples)) - np.searchsorted(samples[order], samples[order])
    if turn.max() >= _CALLS_BEFORE_A_RERUN:
        return results.interface.call(results.problems.take(samples, axis=1)).profile(name, at)
    places = np.full((turn.max() + 1, results.count), np.nan)
    places[turn, samples] = at
    return np.array([results.profile(name, each) for each in places])[turn, samples]
