"""The slip algorithms as functions of a whole section, one for each result.

The parts circle_search, slip_analysis and circle_slices supersede them.
"""

import inspect
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

import graphcalc

from ..algorithms.batches import Refuse
from ..algorithms.slip import by_bishop, circle_of, searched, tabulated
from ..algorithms.slip_section import FAR, Array, Section, section_of

_SECTION: dict[str, str | list[str]] = {
    "ground_x": ["m"],
    "ground_y": ["m"],
    "water_x": ["m"],
    "water_y": ["m"],
    "water_rise": "m",
    "ponds": "",
    "gamma_w": "kN/m^3",
    "bottoms": ["m"],
    "gammas": ["kN/m^3"],
    "gamma_sats": ["kN/m^3"],
    "cohesions": ["kPa"],
    "frictions": [""],
    "rus": [""],
    "heads": ["m"],
    "load_starts": ["m"],
    "load_ends": ["m"],
    "q_starts": ["kPa"],
    "q_ends": ["kPa"],
    "crack": "m",
    "floods": "",
    "min_depth": "m",
    "slices": "",
    "wall_x": ["m"],
    "wall_y": ["m"],
    "front_bottoms": ["m"],
    "front_heads": ["m"],
    "upflow": "",
}
_SAME_LENGTH = (
    ("ground_x", "ground_y"),
    ("water_x", "water_y"),
    ("bottoms", "gammas", "gamma_sats", "cohesions", "frictions", "rus", "heads"),
    ("load_starts", "load_ends", "q_starts", "q_ends"),
    ("wall_x", "wall_y"),
)

_CIRCLE = {**dict.fromkeys(("entry", "exit", "depth", "cracked"), ""), **_SECTION}

Work = Callable[..., dict[str, Array]]
Refusals = list[tuple[Array, str]]


def analysed(section: Section, shares: Sequence[Array], refuse: Refuse) -> dict[str, Array]:
    return by_bishop(section, *circle_of(section, shares, refuse), refuse)


def _column(work: Work, key: str, arguments: Sequence[Any]) -> tuple[Array, Refusals]:
    """One result for each sample, and the refusals. A single call is a batch of one."""
    rows = [row for each in arguments for row in (each if isinstance(each, tuple) else [each])]
    sizes = tuple(len(each) if isinstance(each, tuple) else None for each in arguments)
    results, refusals = _worked(work, np.array(rows, float).tobytes(), sizes)
    return np.where(np.any([mask for mask, _ in refusals], axis=0), np.nan, results[key]), refusals


@lru_cache(maxsize=8)
def _worked(
    work: Work, values: bytes, sizes: tuple[int | None, ...]
) -> tuple[dict[str, Array], Refusals]:
    """Kept, since each result of one circle is asked for in turn."""
    ends = np.cumsum([1 if size is None else size for size in sizes])
    pieces = np.split(np.frombuffer(values).reshape(ends[-1], -1), ends[:-1])
    given = [rows[0] if size is None else rows for size, rows in zip(sizes, pieces, strict=True)]
    first, fields = given[: -len(_SECTION)], given[-len(_SECTION) :]
    refusals: Refusals = []
    with np.errstate(all="ignore"):
        results = work(
            _section(dict(zip(_SECTION, fields, strict=True))),
            first[0] if work is searched else first,
            lambda mask, cause: refusals.append((mask, cause)),
        )
    return results, refusals


def _section(given: dict[str, Array]) -> Section:
    """These functions know of no nails, struts, earthquake, seam or floor to a crack."""
    fronts = [("bottoms", "front_bottoms", "front_heads")] if len(given["wall_x"]) else []
    for names in (*_SAME_LENGTH, *fronts):
        if len({len(given[name]) for name in names}) > 1:
            raise ValueError(f"these lists must be of one length: {', '.join(names)}")
    none = np.zeros_like(given["crack"])
    nails = ("x", "y", "dips", "lengths", "bonds", "bars", "heads", "frees")
    absent = {f"nail_{name}": np.empty((0, len(none))) for name in nails}
    absent |= dict.fromkeys(("support", "support_y", "push", "push_y", "kh", "kv"), none)
    absent |= dict.fromkeys(("crack_floor", "seam_top", "seam_bottom"), none - FAR)
    absent |= {"seam_friction": none, "variables": np.zeros_like(given["q_starts"])}
    return section_of(given | absent)


def _only(values: Array, refusals: Refusals) -> Array:
    for mask, cause in refusals:
        if mask[0]:
            raise ValueError(cause)
    return values[..., 0]


def _named(function: Callable[..., Any], name: str, units: dict[str, Any]) -> Callable[..., float]:
    function.__name__ = name
    kind = inspect.Parameter.POSITIONAL_ONLY
    vars(function)["__signature__"] = inspect.Signature([inspect.Parameter(p, kind) for p in units])
    return function


def _result(name: str, unit: str, key: str, work: Work = analysed) -> Callable[..., float]:
    units = {"effort": "", **_SECTION} if work is searched else _CIRCLE
    register = graphcalc.search if work is searched else graphcalc.algorithm
    one = _named(lambda *given: _only(*_column(work, key, given)), name, units)
    algorithm = register(unit, **units)(one)
    algorithm.on_arrays(lambda *given: _column(work, key, given)[0])
    return algorithm


def _of_slice(name: str, unit: str, key: str) -> Callable[..., float]:
    def one(number: float, *given: Any) -> float:
        values = _only(*_column(tabulated, key, given))
        if number not in range(1, len(values) + 1):
            raise ValueError(f"the slices are numbered from 1 to {len(values)}")
        return float(values[int(number) - 1])

    def many(numbers: Array, *given: Any) -> Array:
        values = _column(tabulated, key, given)[0]
        wanted = np.arange(1, len(values) + 1)[:, None] == numbers
        return np.where(wanted.any(axis=0), values.sum(axis=0, where=wanted), np.nan)

    units = {"number": "", **_CIRCLE}
    algorithm = graphcalc.algorithm(unit, **units)(_named(one, name, units))
    algorithm.on_arrays(many)
    return algorithm


critical_slip_entry = _result("critical_slip_entry", "", "at_entry", searched)
critical_slip_exit = _result("critical_slip_exit", "", "at_exit", searched)
critical_slip_depth = _result("critical_slip_depth", "", "at_depth", searched)
critical_slip_cracked = _result("critical_slip_cracked", "", "cracked", searched)

slip_factor = _result("slip_factor", "", "FS")
slip_wedge_factor = _result("slip_wedge_factor", "", "FS_wedge")
slip_m_alpha = _result("slip_m_alpha", "", "m_alpha")
slip_end_thrust = _result("slip_end_thrust", "kN/m", "T_water")
slip_x = _result("slip_x", "m", "x_centre")
slip_y = _result("slip_y", "m", "y_centre")
slip_radius = _result("slip_radius", "m", "radius")
slip_x_entry = _result("slip_x_entry", "m", "x_entry")
slip_x_exit = _result("slip_x_exit", "m", "x_exit")

slip_slice_right = _of_slice("slip_slice_right", "m", "x_right")
slip_slice_weight = _of_slice("slip_slice_weight", "kN/m", "W")
slip_slice_u = _of_slice("slip_slice_u", "kPa", "u")
slip_slice_c = _of_slice("slip_slice_c", "kPa", "c")
slip_slice_phi = _of_slice("slip_slice_phi", "deg", "phi")
