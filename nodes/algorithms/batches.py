"""Many problems as one tuple of arrays, with the problems along the last axis.

A last axis of length one is a value that they all share, so arithmetic on it is done once.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Refuse = Callable[[Mask, str], None]
"""Marks the problems that have no answer, and gives the cause."""
Problems = TypeVar("Problems", bound=tuple[Array, ...])


def take(problems: Problems, which: Indices) -> Problems:
    return type(problems)(*(f if f.shape[-1] == 1 else f.take(which, axis=-1) for f in problems))


def chunks(which: Indices, size: int) -> list[Indices]:
    """The indices in order, at most `size` at a time."""
    return [which[start : start + size] for start in range(0, len(which), size)]


def in_batches(problems: Problems, size: int) -> Iterator[tuple[Problems, int]]:
    """Batches of at most `size` problems, each with its count. No field given may be shared."""
    count = problems[0].shape[-1]
    for start in range(0, count, size):
        fields = (field[..., start : start + size] for field in problems)
        yield type(problems)(*map(_shared_if_equal, fields)), min(size, count - start)


def _shared_if_equal(field: Array) -> Array:
    first = field[..., :1]
    return np.ascontiguousarray(first if np.all(field == first) else field)
