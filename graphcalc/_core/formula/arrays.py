"""The operators of `scalars.py`, on numpy arrays of samples.

A sample with no answer is NaN, and never infinite. Truths are 1.0 and 0.0, so that they can be NaN
too. Any argument or result may be one float that stands for every sample.
"""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcalc._core.formula.algorithm import Algorithm
from graphcalc._core.formula.scalars import ROUNDING

Samples = NDArray[np.float64]
Operation = Callable[..., Any]

CHUNK = 16_000
"""Arrays this long stay in the processor's cache, and below the size at which malloc maps pages."""

_least, _most = np.minimum.reduce, np.maximum.reduce


def keep_freed_memory() -> None:
    """Once glibc has freed a block this large, it stops returning each chunk's pages to the system.

    Faulting them in again would cost a third of a study's time.
    """
    np.empty(3 * 2**20)


def finite(samples: Any) -> Samples:
    return np.where(np.isfinite(samples), samples, np.nan)


def stacked(values: Sequence[Any]) -> tuple[Samples, tuple[int, ...]]:
    """A table with a row for each value and a column for each sample; and the samples' shape."""
    shape = np.broadcast_shapes(*{np.shape(value) for value in values})
    table = np.empty((len(values), *shape))
    for row, value in enumerate(values):
        table[row] = value
    return table.reshape(len(values), int(np.prod(shape))), shape


def distinct_columns(table: Samples) -> tuple[Samples, NDArray[np.intp]]:
    """Each column once, and where among them each one is. As bytes they sort quickly."""
    columns = table.T.copy().view((np.void, table.itemsize * len(table))).ravel()
    _, firsts, repeats = np.unique(columns, return_index=True, return_inverse=True)
    return table[:, firsts], repeats


def loosened(number: Any) -> Any:
    """Raised by the allowance for rounding."""
    return number + ROUNDING * np.abs(number)


def _comparison(holds: Operation) -> Operation:
    def compare(left: Any, right: Any) -> Any:
        # Nearly every limit holds in every sample, which one pass over the samples can show.
        if isinstance(left, float) and holds(_least(right, None), left):
            return 1.0
        if isinstance(right, float) and holds(right, _most(left, None)):
            return 1.0
        room = np.subtract(right, left)
        if not (isinstance(left, float) or isinstance(right, float)) and holds(
            _least(room, None), 0
        ):
            return 1.0
        # Several times quicker than heaviside. Zero times NaN keeps the NaN.
        return holds(room, 0) + room * 0.0

    return compare


def _choose(truth: Any, then: Any, otherwise: Any) -> Any:
    if isinstance(truth, float):
        return then if truth == 1 else otherwise if truth == 0 else np.nan
    return np.where(truth > 0, then, otherwise) + truth * 0.0


def _require(truth: Any, value: Any) -> Any:
    if isinstance(truth, float):
        return value if truth == 1 else np.nan
    return np.where(truth > 0, value, np.nan)


def _power(base: Any, power: Any) -> Any:
    if isinstance(power, float) and power in (2, 3):
        return np.square(base) if power == 2 else np.square(base) * base
    # 1^NaN and NaN^0 would be 1.
    return np.power(base, power) + (base * 0.0 + power * 0.0)


OPERATIONS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "loosened": loosened,
    "tightened": lambda number: number - ROUNDING * np.abs(number),
    "not above": _comparison(operator.ge),
    "below": _comparison(operator.gt),
    "is given": lambda number: np.equal(number, number) * 1.0,
    "if": _choose,
    "require": _require,
}


def algorithm_operation(algorithm: Algorithm, lengths: Sequence[int]) -> Operation:
    """It takes the values in a row; `lengths` says how many belong to each parameter."""

    def grouped(values: Sequence[Any]) -> list[Any]:
        rest = iter(values)
        return [
            tuple(islice(rest, length)) if parameter.is_list else next(rest)
            for parameter, length in zip(algorithm.parameters, lengths, strict=True)
        ]

    def answers(table: Samples) -> Samples:
        if algorithm.array_form and len(table):
            with np.errstate(all="ignore"):
                return finite(algorithm.array_form(*grouped(list(table))))
        results = np.full(table.shape[1], np.nan)
        for index, values in enumerate(table.T.tolist()):
            with suppress(ArithmeticError), np.errstate(all="ignore"):
                results[index] = algorithm(*grouped(values))
        return finite(results)

    def operation(*values: Any) -> Samples:
        table, shape = stacked(values)
        defined = ~np.isnan(table).any(axis=0)
        results = np.full(defined.shape, np.nan)
        if defined.any():
            given = table if defined.all() else table[:, defined]
            repeats: Any = slice(None)
            if algorithm.is_search and len(given):
                given, repeats = distinct_columns(given)
            results[defined] = answers(given)[repeats]
        return results.reshape(shape)

    return operation
