"""The algorithms of the parts for a slip of any shape: its search, its safety and its slices."""

from typing import Any, NamedTuple

import numpy as np

import graphcalc

from .slip import Typed, alike, by_bishop, circle_of, section_given, shares_given, typed_given
from .slip_forces import Bases, bases_of, forces_on
from .slip_given import given_corners, moving
from .slip_lines import Line
from .slip_polyline import CORNERS, Shape, corners_of, outline_of
from .slip_polyline_search import critical_shape
from .slip_polyline_slices import bases_along, followed
from .slip_results import results_of, table_of
from .slip_section import Array, Section, along
from .slip_spencer import balance

_PLACES, _SAGS = ([f"{name}_{n + 1}" for n in range(CORNERS)] for name in ("place", "sag"))
_SHAPE = ("line_exit", "line_entry", *_PLACES, *_SAGS, "follows", "line_cracked")
_NO_SLIP = (
    "the points in `given_slip` are no slip: they must run one way, start and come out at the"
    " ground, stay beneath it between, and pass beneath any wall and above any rock floor"
)
_CUTS_ROCK = (
    "the circle typed cuts the rock floor: give a slip that runs along it as points in `given_slip`"
)
_NO_ROOT = (
    "forces and moments cannot be balanced on the slip in `given_slip`, but by a false root:"
    " flatten its ends, or start it from a tension crack"
)


class _Slip(NamedTuple):
    """The factor is NaN where there is no slip, and the ratio where it is Bishop's."""

    bases: Bases
    factor: Array
    ratio: Array


@graphcalc.part_algorithm(search=True)
def polyline_search(given: graphcalc.Given) -> dict[str, Array]:
    section = section_given(given)
    circle, sound = circle_of(section, shares_given(given), given.refuse)
    ends = np.stack([given.at_exit, given.at_entry])
    found = np.zeros((len(_SHAPE), len(section.crack)))
    for samples in alike(sound, given.effort, given.half_sine, section.nail_bars.sum(axis=0) > 0):
        effort, half_sine = given.effort[samples[0]], bool(given.half_sine[samples[0]])
        part, arc = section.take(samples).without_slack_ties(), circle.take(samples)
        shape = critical_shape(part, arc, ends[:, samples], effort, half_sine=half_sine)
        # Where there is no polyline its two ends are at one place, and the circle stands alone.
        found[:, samples] = np.nan_to_num(np.vstack(shape))
    named = dict(zip(_SHAPE, found, strict=True))
    return named | {"exit_wedge": named["place_3"], "entry_wedge": 1 - named["place_5"]}


@graphcalc.part_algorithm
def slip_analysis(given: graphcalc.Given) -> dict[str, Any]:
    section = section_given(given)
    bishop, simple = _by_bishop(given, section, None)
    on_circle = _rigorous(given, section, simple)
    least = _worse(on_circle, _found_polyline(given, section))
    slip = _where(given.bishop, simple, _where(given.circles_only, on_circle, least))
    searched, is_circle = slip.factor, given.bishop | (slip.factor == on_circle.factor)

    if given.typed.any():
        bishop, simple = _by_bishop(given, section, typed_given(given))
        typed = _where(given.bishop, simple, _rigorous(given, section, simple))
        given.refuse(given.typed & _cuts_rock(section, typed.bases), _CUTS_ROCK)
        slip, is_circle = _where(given.typed, typed, slip), is_circle | given.typed
        searched = np.fmin(searched, slip.factor)
    if len(given.given_slip.x):
        given.refuse(given.typed, "both a circle and `given_slip` are typed: keep one")
        given.refuse(given.bishop, "Bishop's method is for circles, and `given_slip` has points")
        slip, is_circle = _given_polyline(given, section), np.zeros_like(is_circle)
        searched = np.where(given.circles_only, searched, np.fmin(searched, slip.factor))

    forces = forces_on(section, slip.bases)
    results, each = results_of(forces, slip.factor, slip.ratio, given.half_sine, bishop)
    edges = slip.bases
    to_left = edges.x[-1] > edges.x[0]
    x, y = (np.where(to_left, line, line[::-1]) for line in edges[:2])
    return results | {
        "FS_search": searched,
        "FS_any": np.fmin(least.factor, np.where(np.isnan(slip.ratio), np.inf, slip.factor)),
        "FS_bishop": bishop["FS"],
        "FS_wedge": bishop["FS_wedge"],
        "circular": is_circle.astype(float),
        "x_entry": edges.x[-1],
        "y_entry": edges.y[-1],
        "x_exit": edges.x[0],
        "y_exit": edges.y[0],
        "z_crack": edges.crack,
        "y_lowest": edges.y.min(axis=0),
        "level": lambda at: along(at, x, y),
        "top": section.ground_at,
        "slices": table_of(edges, forces, each),
    }


def _by_bishop(
    given: graphcalc.Given, section: Section, typed: Typed | None
) -> tuple[dict[str, Array], _Slip]:
    circle, sound = circle_of(section, shares_given(given), given.refuse, typed)
    bishop = by_bishop(section, circle, sound, given.refuse)
    return bishop, _Slip(bases_of(section, circle, section.slices), bishop["FS"], np.nan * circle.x)


def _solved(given: graphcalc.Given, section: Section, bases: Bases) -> tuple[_Slip, Array]:
    """The slip, and whether it stays below the ground."""
    forces = forces_on(section, bases)
    found = np.array(balance(forces)[:2])
    if given.half_sine.any():
        found = np.where(given.half_sine, balance(forces, half_sine=True)[:2], found)
    return _Slip(bases, *found), forces.is_buried


def _rigorous(given: graphcalc.Given, section: Section, simple: _Slip) -> _Slip:
    """Bishop's factor stands where the circle has no sound root, so that none is passed over."""
    slip, _ = _solved(given, section, simple.bases)
    return _where(np.isnan(slip.factor), simple, slip)


def _found_polyline(given: graphcalc.Given, section: Section) -> _Slip:
    follows = given.follows.clip(0, len(section.gammas)).astype(int)
    rows = np.array([getattr(given, name) for name in _SHAPE[:-2]])
    shape = Shape(rows[:2], rows[2:-CORNERS], rows[-CORNERS:], follows, given.line_cracked > 0)
    marks = np.linspace(0, 1, len(section.ground_x))[:, None] + 0 * section.crack
    bottom = followed(section, follows)
    corners = corners_of(section, outline_of(section, marks, marks), bottom, shape)
    slip, is_buried = _solved(given, section, bases_along(section, corners, bottom, section.slices))
    return slip._replace(factor=np.where(is_buried, slip.factor, np.nan))


def _given_polyline(given: graphcalc.Given, section: Section) -> _Slip:
    """At its worst: moving either way, and just above or below a boundary that it runs along."""
    corners, fits = given_corners(section, Line(given.given_slip.x, given.given_slip.y))
    slips, is_slip = [], np.zeros_like(fits)
    for sense in (1, -1):
        turned, comes_out = moving(section, corners, sense)
        for shift in (2, -2):
            y = turned.y + shift * section.clearance
            bases = bases_along(section, turned._replace(y=y), None, section.slices)
            slip, is_buried = _solved(given, section, bases)
            sound = fits & comes_out & is_buried & ~_cuts_rock(section, bases)
            slips.append(slip._replace(factor=np.where(sound, slip.factor, np.nan)))
            is_slip |= sound
    worst = _worse(_worse(*slips[:2]), _worse(*slips[2:]))
    given.refuse(~is_slip, _NO_SLIP)
    given.refuse(np.isnan(worst.factor), _NO_ROOT)
    return worst


def _cuts_rock(section: Section, bases: Bases) -> Array:
    if not section.floored.any():
        return np.zeros(bases.crack.shape, bool)
    x, y = ((line[1:] + line[:-1]) / 2 for line in bases[:2])
    real = bases.x[1:] != bases.x[:-1]
    return np.asarray((real & (y < section.bottoms_at(x)[-1])).any(axis=0))


def _worse(one: _Slip, other: _Slip) -> _Slip:
    return _where((other.factor < one.factor) | np.isnan(one.factor), other, one)


def _where(mask: Array, one: _Slip, other: _Slip) -> _Slip:
    if mask.all() or not mask.any():
        return one if mask.all() else other
    rows = np.arange(max(len(one.bases.x), len(other.bases.x)))

    def padded(slip: _Slip) -> list[Array]:
        x, y = (line.take(rows, axis=0, mode="clip") for line in slip.bases[:2])
        return [x, y, slip.bases.crack, slip.factor, slip.ratio]

    *bases, factor, ratio = (
        np.where(mask, a, b) for a, b in zip(padded(one), padded(other), strict=True)
    )
    return _Slip(Bases(*bases), factor, ratio)
