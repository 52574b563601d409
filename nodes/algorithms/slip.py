"""The algorithms of the parts for circles, and the section that every slope part is given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

import graphcalc

from .batches import Refuse
from .slip_bishop import FORCES, forces, least_m_alpha, with_passive_wedge, worst_loading
from .slip_block import with_block
from .slip_circle import Chord, Circle, circle_at
from .slip_lines import Line, boundaries, line_faults, on_rock, tops_of
from .slip_search import chunks, critical_shares
from .slip_section import FAR, MOST_SLICES, Array, Section, faults, section_of
from .slip_slices import Slices, slices_of
from .slip_spencer import Method
from .slip_typed import typed_circle

_SAMPLES = 32
SHARES = ("at_entry", "at_exit", "at_depth", "cracked")
_INPUTS = {
    **{name: name for name in ("water_rise", "ponds", "gamma_w", "crack_floor", "min_depth")},
    **{name: name for name in ("upflow", "kh", "kv")},
    **{f"{line}_{axis}": f"{line}.{axis}" for line in ("ground", "water", "wall") for axis in "xy"},
    **{f"{name}s": f"layers.{name}" for name in ("gamma", "gamma_sat", "ru", "head")},
    **{f"{name}s": f"loads.{name}" for name in ("q_start", "q_end", "variable")},
    **{f"load_{end}s": f"loads.x_{end}" for end in ("start", "end")},
    **{f"nail_{axis}": f"nails.{axis}" for axis in "xy"},
    **{f"nail_{name}s": f"nails.{name}_run" for name in ("bond", "bar", "head")},
    "nail_dips": "nails.inclination",
    "nail_lengths": "nails.length",
    "nail_frees": "nails.free_length",
    "bottoms": "layers.y_bottom",
    "cohesions": "layers.c_d",
    "frictions": "layers.tan_phi_d",
    "front_bottoms": "front.y_bottom",
    "front_heads": "front.head",
    "crack": "crack_depth",
    "floods": "crack_floods",
    "slices": "slice_count",
    "support": "P_support",
    "support_y": "y_support",
    "push": "P_push",
    "push_y": "y_push",
    "seam_friction": "tan_phi_seam",
}
"""The input of a part that gives each field of a section."""


class Typed(NamedTuple):
    """Circles that stand in for those at the shares, in the samples that are `wanted`."""

    wanted: Array
    x: Array
    y: Array
    radius: Array


@graphcalc.part_algorithm(search=True)
def circle_search(given: graphcalc.Given) -> dict[str, Array]:
    return searched(section_given(given), given.effort, given.refuse, circle_methods(given))


@graphcalc.part_algorithm
def circle_position(given: graphcalc.Given) -> dict[str, Array]:
    circle, _ = circle_of(section_given(given), shares_given(given), given.refuse)
    return {"x_centre": circle.x, "y_centre": circle.y, "radius": circle.radius}


@graphcalc.part_algorithm
def circle_slices(given: graphcalc.Given) -> dict[str, Any]:
    slip = section_given(given), shares_given(given), given.refuse, typed_given(given)
    chord = circle_of(*slip)[0].chord
    return {"slices": tabulated(*slip), "x_entry": chord.x_entry, "x_exit": chord.x_exit}


def circle_methods(given: graphcalc.Given) -> Array:
    """Bishop's finds the circle from which other shapes start, unless only circles are wanted."""
    rigorous = np.where(given.half_sine, Method.HALF_SINE.value, Method.SPENCER.value)
    return np.where(given.circles_only & ~given.bishop, rigorous, Method.BISHOP.value)


def shares_given(given: graphcalc.Given) -> list[Array]:
    return [getattr(given, name) for name in SHARES]


def typed_given(given: graphcalc.Given) -> Typed:
    return Typed(given.typed, given.x_typed, given.y_typed, given.radius_typed)


def section_given(given: graphcalc.Given) -> Section:
    if len(given.wall.x) and len(given.front.head) != len(given.layers.head):
        raise ValueError("under a wall, `front` needs one row for each row of `layers`")
    fields = {field: np.asarray(attrgetter(name)(given), float) for field, name in _INPUTS.items()}
    supposed = given.seam_thickness > 0
    fields["seam_top"] = np.where(supposed, given.y_seam, -FAR)
    fields["seam_bottom"] = np.where(supposed, given.y_seam - given.seam_thickness, -FAR)
    section, layers = section_of(fields), given.layers
    if len(given.block.y_top):
        if (
            len(given.block.y_top) > 1
            or not section.has_wall
            or len([*given.tops.x, *given.floor.x])
        ):
            raise ValueError("`block` takes one row, and needs a wall, level layers and no floor")
        block = given.block
        fill = {"gammas": block.gamma, "gamma_sats": block.gamma_sat, "frictions": block.tan_phi_d}
        return with_block(section, block.y_top[0], fill)
    tops = tops_of(given.tops.layer, Line(given.tops.x, given.tops.y), layers.y_bottom)
    floor = Line(given.floor.x, given.floor.y)
    for cause, samples in line_faults(tops, floor, layers.y_bottom).items():
        given.refuse(samples, cause)
    if len(floor.x):
        section = on_rock(section)
    if not len(floor.x) and not any(tops):
        return section
    x, y = boundaries(tops, floor, layers.y_bottom, section.ground_x)
    return replace(section, line_x=x, line_y=y)


def searched(
    section: Section, efforts: Array, refuse: Refuse, methods: Array | None = None
) -> dict[str, Array]:
    """The shares of the circle with the least factor of safety."""
    problems = faults(section) | {"effort must be from 1 to 8": (efforts < 1) | (efforts > 8)}
    sound = without(problems, refuse)
    shares = np.full((len(SHARES), len(efforts)), np.nan)
    if methods is None:
        methods = np.full(len(efforts), Method.BISHOP.value)
    for samples in alike(sound, efforts, methods):
        effort, method = efforts[samples[0]], Method(methods[samples[0]])
        shares[:, samples] = critical_shares(section.take(samples), effort, method)
    refuse(
        np.isnan(shares[0]),
        "there is no admissible circle: nothing drives a slip, or none as deep as the least depth"
        " fits under the ground line",
    )
    return dict(zip(SHARES, shares, strict=True))


def alike(samples: Array, *keys: Array) -> Iterator[Array]:
    """These samples, in batches that share each key."""
    table = np.array(keys, float)[:, samples]
    for key in sorted(set(map(tuple, table.T))):
        group = samples[np.equal(table.T, key).all(axis=1)]
        yield from np.array_split(group, -(-len(group) // _SAMPLES))


def by_bishop(section: Section, circle: Circle, sound: Array, refuse: Refuse) -> dict[str, Array]:
    """The circle, and its factor of safety in the samples that are `sound`."""
    factor, with_wedge, m_alpha, driving = np.full((4, len(circle.x)), np.nan)
    terms = {name: np.full_like(factor, np.nan) for name in FORCES}
    for index, slices, found in _sliced(section, circle, sound):
        factor[index], driving[index] = found, slices.driving
        with_wedge[index] = with_passive_wedge(slices, found)
        m_alpha[index] = least_m_alpha(slices, found)
        for name, values in forces(slices, found).items():
            terms[name][index] = values
    refuse(np.isnan(driving), "nothing drives a slip on this circle")
    refuse(np.isnan(factor), "Bishop's iteration does not converge")
    return {
        "FS": factor,
        "FS_wedge": with_wedge,
        "m_alpha": m_alpha,
        **terms,
        "x_centre": circle.x,
        "y_centre": circle.y,
        "radius": circle.radius,
        "x_entry": circle.chord.x_entry,
        "x_exit": circle.chord.x_exit,
    }


def tabulated(
    section: Section, shares: Sequence[Array], refuse: Refuse, typed: Typed | None = None
) -> dict[str, Array]:
    """Columns with a row for each slice of that circle, from the left."""
    circle, sound = circle_of(section, shares, refuse, typed)
    counts = section.slices.clip(0, MOST_SLICES).astype(int)
    table = np.full((5, counts.max(), len(counts)), np.nan)
    overflows = np.zeros(len(counts), bool)
    for index, slices, _ in _sliced(section, circle, sound):
        columns = [slices.edges[1:], slices.weight, slices.pore_pressure, slices.cohesion]
        rows = min(len(slices.width), counts.max())
        table[:, :rows, index] = np.array([*columns, np.arctan(slices.friction)])[:, :rows]
        spare = np.arange(len(slices.width))[:, None] >= counts[index]
        overflows[index] = (spare & (slices.width > 0)).any(axis=0)
    refuse(overflows, "this circle crosses too many layers for its slices to be listed")
    table[:, np.arange(counts.max())[:, None] >= counts] = np.nan
    return dict(zip(("x_right", "W", "u", "c", "phi"), table, strict=True))


def without(problems: dict[str, Array], refuse: Refuse) -> Array:
    """Refuse the samples that each cause holds for, and return the indices of the rest."""
    for cause, samples in problems.items():
        refuse(samples, cause)
    return np.flatnonzero(~np.any(list(problems.values()), axis=0))


def circle_of(
    section: Section, shares: Sequence[Array], refuse: Refuse, typed: Typed | None = None
) -> tuple[Circle, Array]:
    """The circle, and the samples that have one."""
    entry, exit_, depth, cracked = shares
    circle = circle_at(replace(section, crack=section.crack * cracked), entry, exit_, depth)
    problems = faults(section) | {"there is no admissible circle there": np.isnan(circle.radius)}
    if typed is not None and typed.wanted.any():
        wanted = np.flatnonzero(typed.wanted & ~np.any(list(problems.values()), axis=0))
        circle, found = _with_typed(section, circle, typed, wanted)
        problems[
            "the circle typed is no slip: it must cut the ground twice below its centre, pass"
            " beneath any wall, and be driven. Correct x_centre, y_centre and radius, or reset them"
        ] = typed.wanted & ~found
    return circle, without(problems, refuse)


def _with_typed(
    section: Section, circle: Circle, typed: Typed, samples: Array
) -> tuple[Circle, Array]:
    """Each typed circle at its worst: moving either way, and with or without the crack."""
    least = np.full(len(circle.x), np.inf)
    for crack, sense in product((np.zeros_like(section.crack), section.crack), (1, -1)):
        rival = typed_circle(replace(section, crack=crack), typed.x, typed.y, typed.radius, sense)
        factor = np.full(len(least), np.nan)
        exists = ~np.isnan(rival.radius + rival.chord.x_exit)
        for index, _, found in _sliced(section, rival, samples[exists[samples]]):
            factor[index] = found
        worse, least = factor < least, np.fmin(factor, least)
        chord = Chord(*np.where(worse, rival.chord, circle.chord))
        circle = Circle(chord, *np.where(worse, rival[1:], circle[1:]))
    return circle, np.isfinite(least)


def _sliced(
    section: Section, circle: Circle, samples: Array
) -> Iterator[tuple[Array, Slices, Array]]:
    """The samples, their slices and their factors of safety, a few at a time."""
    for index in chunks(samples, 2 * section.slices[samples].max(initial=0)):
        part = section.take(index)
        yield index, *worst_loading(slices_of(part, circle.take(index), part.slices))
