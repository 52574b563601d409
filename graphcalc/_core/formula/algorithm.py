"""A Python function that formulas can call, with the units of its arguments and result."""

import inspect
import math
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from graphcalc._core.formula.scalars import Undefined
from graphcalc._core.units.dimension import Dimension
from graphcalc._core.units.unit import REBAR, strict_unit

ArrayForm = TypeVar("ArrayForm", bound=Callable[..., Any])


@dataclass(frozen=True)
class Parameter:
    name: str
    dimension: Dimension
    is_list: bool


@dataclass(eq=False)
class Algorithm:
    function: Callable[..., float]
    parameters: tuple[Parameter, ...]
    result: Dimension
    is_search: bool = False
    array_form: Callable[..., Any] | None = None

    def on_arrays(self, function: ArrayForm) -> ArrayForm:
        """Register the form that studies call, with a 1-D array of samples for each value."""
        self.array_form = function
        return function

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def usage(self) -> str:
        names = (f"[{p.name}]" if p.is_list else p.name for p in self.parameters)
        return f"{self.name}({', '.join(names)})"

    def __call__(self, *arguments: Any) -> float:
        # float() makes an upstream error spread before the function can see it.
        given = [
            tuple(map(float, argument)) if parameter.is_list else float(argument)
            for parameter, argument in zip(self.parameters, arguments, strict=True)
        ]
        try:
            result = float(self.function(*given))
        except ArithmeticError:
            raise
        except Exception as error:
            raise Undefined(cause_of(error, self.name)) from None
        if math.isnan(result):
            raise Undefined("it has no answer for these values")
        return result


def cause_of(error: Exception, name: str) -> str:
    """Why an algorithm gave no answer: its own refusal, or else where its code is at fault."""
    if isinstance(error, ValueError | ArithmeticError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    place = f" at {Path(theirs[0].filename).name}, line {theirs[0].lineno}" if theirs else ""
    return f"the algorithm {name} must be mended{place}: {type(error).__name__}: {error}"


def algorithm(
    result: str, /, **units: str | Sequence[str]
) -> Callable[[Callable[..., float]], Algorithm]:
    """Register a pure function of SI floats: `@algorithm("deg", H="m", loads=["kN/m"])`.

    A unit in a list marks an argument that is a tuple of values. The function raises ValueError,
    with the cause, where it has no answer.
    """

    def register(function: Callable[..., float]) -> Algorithm:
        names = list(inspect.signature(function).parameters)
        if set(names) != units.keys():
            raise TypeError(f"{function.__name__} needs a unit for each of: {', '.join(names)}")
        parameters = tuple(_parameter(name, units[name]) for name in names)
        return Algorithm(function, parameters, strict_unit(result).dimension)

    return register


def search(
    result: str, /, **units: str | Sequence[str]
) -> Callable[[Callable[..., float]], Algorithm]:
    """Register a slow algorithm that gives one coordinate of a critical surface.

    The workbench leaves it pending, and a study may hold it fixed and then verify the answer.
    """
    return lambda function: replace(algorithm(result, **units)(function), is_search=True)


def _parameter(name: str, unit: str | Sequence[str]) -> Parameter:
    word = unit if isinstance(unit, str) else unit[0]
    declared = REBAR if word == REBAR.text else strict_unit(word)
    return Parameter(name, declared.dimension, not isinstance(unit, str))
