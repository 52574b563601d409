"""A Python function that computes the outputs of a part, and what it is given."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Refused(NamedTuple):
    samples: NDArray[np.bool_]
    cause: str
    kept: Collection[str] = ()


class Given:
    """A part's inputs, as attributes: an array of SI floats for each, with one entry a sample.

    A switch is an array of bools. A table has an attribute for each column, of shape
    (rows, samples). The arrays are read-only.
    """

    def __init__(self, inputs: Mapping[str, Any], refusals: list[Refused]):
        vars(self).update(inputs, _refusals=refusals)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the part has no input '{name}'")

    def refuse(self, where: ArrayLike, cause: str, *, keep: Collection[str] = ()) -> None:
        """Give no answer for the samples where this is true, in any row, but those in `keep`."""
        mask = np.atleast_1d(np.asarray(where, bool))
        samples = np.asarray(mask.any(axis=tuple(range(mask.ndim - 1))))
        self._refusals.append(Refused(samples, cause, keep))


Function = Callable[[Given], Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class PartAlgorithm:
    function: Function
    is_search: bool
    is_slow: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__


@overload
def part_algorithm(function: Function, /) -> PartAlgorithm: ...
@overload
def part_algorithm(
    *, search: bool = False, slow: bool = False
) -> Callable[[Function], PartAlgorithm]: ...
def part_algorithm(
    function: Function | None = None, /, *, search: bool = False, slow: bool = False
) -> Any:
    """Register a pure function of `Given` as the `algorithm` of a part; see docs/algorithms.md.

    `search` marks a slow one whose outputs are the coordinates of a critical surface. `slow`
    marks any other that takes about a millisecond for each sample, so that studies ask for fewer.
    """
    register = partial(PartAlgorithm, is_search=search, is_slow=slow)
    return register(function) if function else register
