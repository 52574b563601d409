"""The ground, water and loads that a slip cuts, for many samples at once.

Levels are heights, and x runs to the right. The last axis of every array is the sample; a list of
points, layers or loads has its items on the first.
"""

from copy import copy
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FAR = 1e9
"""Beyond any section. It pads lists, where infinity would breed NaN."""

MOST_SLICES = 1000
_MOST_CORNERS = 12


@dataclass(frozen=True)
class Section:
    """Layers under a ground line. The first continues up, and the last down.

    `bottoms` are their levels. If any is not level, `line_y` gives them all at the points `line_x`.

    `frictions` are tan phi, and `heads` each layer's piezometric level above the water line.
    A wall faces left, and circles must pass beneath its points. In front of the first of them the
    layers have `front_bottoms` and `front_heads`, and water rises at the gradient `upflow`.
    In its place there may be the toe and heel of a reinforced block, which slips may cut.
    Struts can push the wall back with the force `support`, at the level `support_y`.
    `variables` is 1 for a load that may be absent. A crack is `crack` deep, but stops at the level
    `crack_floor`. Nails dip to the right from their heads, and resist per metre run.
    An earthquake pushes the soil with `kh` times its weight, and lightens it by the share `kv`.
    The wall is driven forward by `push`, at the level `push_y`, which on a block is its top.
    A weak seam with no cohesion may be supposed between two levels; they are -FAR where it is not.
    `floored` is 1 if the last layer is rock that no slip enters.
    """

    ground_x: Array
    ground_y: Array
    water_x: Array
    water_y: Array
    water_rise: Array
    ponds: Array
    gamma_w: Array
    bottoms: Array
    gammas: Array
    gamma_sats: Array
    cohesions: Array
    frictions: Array
    rus: Array
    heads: Array
    load_starts: Array
    load_ends: Array
    q_starts: Array
    q_ends: Array
    variables: Array
    crack: Array
    crack_floor: Array
    floods: Array
    min_depth: Array
    slices: Array
    wall_x: Array
    wall_y: Array
    block_x: Array
    block_y: Array
    front_bottoms: Array
    front_heads: Array
    upflow: Array
    support: Array
    support_y: Array
    nail_x: Array
    nail_y: Array
    nail_dips: Array
    nail_lengths: Array
    nail_bonds: Array
    nail_bars: Array
    nail_heads: Array
    nail_frees: Array
    line_x: Array
    line_y: Array
    floored: Array
    kh: Array
    kv: Array
    push: Array
    push_y: Array
    seam_top: Array
    seam_bottom: Array
    seam_friction: Array
    breaks: Array
    """Each x at which a slice must end: the sharpest corners of the ground, and edges of loads."""

    @property
    def has_wall(self) -> bool:
        return len(self.wall_x) > 0

    @property
    def has_block(self) -> bool:
        return len(self.block_x) > 0

    @property
    def base_x(self) -> Array:
        """The points of the wall or the block; there may be none."""
        return self.block_x if self.has_block else self.wall_x

    @property
    def has_nails(self) -> bool:
        return len(self.nail_x) > 0

    @property
    def has_lines(self) -> bool:
        return len(self.line_x) > 0

    @cached_property
    def has_seam(self) -> bool:
        return bool((self.seam_top > self.seam_bottom).any())

    @cached_property
    def clearance(self) -> Array:
        """How far a slip keeps from a boundary that it runs along."""
        return 1e-3 * self.min_depth

    @cached_property
    def weight_steps(self) -> list[tuple[int, bool, Array]]:
        """Where the unit weight changes: the layer above, whether only if wet, and by how much."""
        steps = np.diff([self.gammas, self.gamma_sats - self.gammas], axis=1).swapaxes(0, 1)
        return [(i, bool(wet), steps[i, wet]) for i, wet in np.argwhere(steps.any(axis=2))]

    @cached_property
    def strips(self) -> list[tuple[int, Array, Array, Array, Array | None]]:
        """Each load that acts: 1 if it is variable, its edges, first pressure and any gradient."""
        found = []
        loads = (self.load_starts, self.load_ends, self.q_starts, self.q_ends, self.variables)
        for start, end, q_start, q_end, varies in zip(*loads, strict=True):
            gain = (q_end - q_start) / np.maximum(end - start, 1e-9)
            for kind, share in enumerate((1 - varies, varies)):
                if (share * (end - start) * (abs(q_start) + abs(gain))).any():
                    found.append(
                        (kind, start, end, q_start * share, gain * share if gain.any() else None)
                    )
        return found

    def with_crack(self, crack: Array) -> Self:
        """It may have one for each slip, though there is one sample."""
        changed = copy(self)
        object.__setattr__(changed, "crack", crack)
        return changed

    def without_slack_ties(self) -> Self:
        """A wall's ties, if none has any strength, would only slow the search."""
        if not self.has_wall or self.nail_bars.any():
            return self
        return replace(self, **{n: getattr(self, n)[:0] for n in _FIELDS if n.startswith("nail_")})

    def take(self, samples: Array) -> Self:
        if len(self.crack) == 1:
            return self  # One sample broadcasts.
        return type(self)(*(getattr(self, name).take(samples, axis=-1) for name in _FIELDS))

    def single_precision(self) -> Self:
        """Moved to the origin first, so that survey coordinates keep their digits."""
        x, y = self.ground_x[1 if len(self.ground_x) > 2 else 0], self.ground_y[0]
        across = ("_x", "load_starts", "load_ends", "breaks")
        up = ("_y", "bottoms", "crack_floor", "seam_top", "seam_bottom")
        origins = {name: x for name in _FIELDS if name.endswith(across)}
        origins |= {name: y for name in _FIELDS if name.endswith(up)}
        moved = (getattr(self, name) - origins.get(name, 0) for name in _FIELDS)
        return type(self)(*(field.astype(np.float32) for field in moved))

    def ground_at(self, x: Array) -> Array:
        return along(x, self.ground_x, self.ground_y)

    def bottoms_at(self, x: Array) -> Array:
        """The level of the bottom of each layer but the last, behind any wall. x has two axes."""
        if not self.has_lines:
            return self.bottoms[:, None]
        stretch = (x > self.line_x[1:-1, None]).sum(axis=0)
        samples = self.line_x.shape[1]
        start = stretch * samples + np.arange(samples)
        x_start, x_end = self.line_x.take(start), self.line_x.take(start + samples)
        share = ((x - x_start) / np.maximum(x_end - x_start, 1e-12)).clip(0, 1)
        levels = self.line_y.reshape(len(self.line_y), -1)
        y_start = levels.take(start, axis=1)
        return np.asarray(y_start + share * (levels.take(start + samples, axis=1) - y_start))

    def crack_foot(self, ground: Array) -> Array:
        """The level that a crack reaches from ground at this level."""
        return np.asarray(np.maximum(ground - self.crack, np.minimum(self.crack_floor, ground)))

    def water_at(self, x: Array, ground: Array) -> Array:
        """The water line. It rises no higher than the ground, unless it was given so and ponds."""
        if not len(self.water_x):
            return np.full_like(ground, -FAR)
        line = along(x, self.water_x, self.water_y)
        ceiling = np.maximum(ground, line - FAR * (1 - self.ponds))
        return np.asarray(np.minimum(line + self.water_rise, ceiling))


_FIELDS = [field.name for field in fields(Section)]


def section_of(given: dict[str, Array]) -> Section:
    """With level layers, and no block or floor. Raises ValueError if it has no ground."""
    if len(given["ground_x"]) < 2 or not len(given["bottoms"]):
        raise ValueError("a section needs at least two ground points and one layer")
    corners = _corners(given["ground_x"], given["ground_y"])
    breaks = distinct(np.concatenate([corners, given["load_starts"], given["load_ends"]]), 1e-9)
    none = np.zeros_like(given["crack"])
    absent = dict.fromkeys(("line_x", "block_x", "block_y"), np.empty((0, len(none))))
    absent["line_y"] = np.empty((0, 0, len(none)))
    section = Section(**absent, **given, floored=none, breaks=breaks)
    front = section.front_bottoms if section.has_wall else section.bottoms
    return replace(
        section,
        bottoms=np.minimum.accumulate(section.bottoms)[:-1],
        front_bottoms=np.minimum.accumulate(front)[:-1],
    )


def faults(section: Section) -> dict[str, Array]:
    """Each reason why a section cannot be analysed, and the samples that have it."""
    run, climb = np.diff(section.ground_x, axis=0), np.diff(section.ground_y, axis=0)
    retraced = (run[1:] == 0) & (run[:-1] == 0) & (climb[1:] * climb[:-1] < 0)
    return {
        "the ground line doubles back: list its points from left to right, with no overhang": (
            (run < 0).any(axis=0) | retraced.any(axis=0)
        ),
        "the water line doubles back: list its points from left to right": (
            np.diff(section.water_x, axis=0) < 0
        ).any(axis=0),
        "a load ends to the left of its start": (section.load_ends < section.load_starts).any(
            axis=0
        ),
        "a strength is negative": ((section.cohesions < 0) | (section.frictions < 0)).any(axis=0),
        "the least depth of a slip must be above zero": section.min_depth <= 0,
        "the depth of the crack is negative": section.crack < 0,
        "a reinforced block can have no struts": section.has_block & (section.support != 0),
        "kh is negative: it always pushes the way that the slip moves": section.kh < 0,
        f"the number of slices must be from 10 to {MOST_SLICES}": (section.slices < 10)
        | (section.slices > MOST_SLICES),
    }


def rounded(function: np.ufunc, *values: Array) -> Array:
    """A function worked in double precision, and rounded to the precision of its values.

    Processors differ in the last digit of single-precision trigonometry, and that is enough to
    send the search to another circle.
    """
    return np.asarray(function(*values, dtype=float), np.result_type(*values))


def along(at: Array, marks: Array, values: Array) -> Array:
    """Interpolate, with each sample's own points. It is level beyond the ends, and may step."""
    if marks.shape[1] == values.shape[1] == 1:
        # Backwards, so that at a step it takes the level before.
        return np.asarray(np.interp(-at, -marks[::-1, 0], values[::-1, 0]), at.dtype)
    precision, at, marks, values = at.dtype, *(np.asarray(a, float) for a in (at, marks, values))
    found = np.zeros_like(at) + values[0]
    scales = 1 / np.maximum(marks[1:] - marks[:-1], 1e-12)
    for mark, scale, change in zip(marks, scales, values[1:] - values[:-1], strict=False):
        if change.any():
            share = at - mark
            share *= scale
            share.clip(0, 1, out=share)
            share *= change
            found += share
    return np.asarray(found, precision)


def interpolated(at: Array, marks: Array, values: Array) -> Array:
    """With each slip's own marks, which are in order and span `at`."""
    count = marks.shape[1]
    stretch = (at > marks[1:-1, None]).sum(axis=0, dtype=np.int16)
    start = stretch.astype(np.intp) * count + np.arange(count)
    slopes = (values[1:] - values[:-1]) / np.maximum(marks[1:] - marks[:-1], 1e-12)
    return np.asarray(values.take(start) + (at - marks.take(start)) * slopes.take(start))


def distinct(values: Array, within: Array | float) -> Array:
    """Each sample's values in order, without repeats, padded with FAR."""
    values = np.sort(values, axis=0)
    values[1:][np.diff(values, axis=0) <= within] = FAR
    values.sort(axis=0)
    return values[: (values < FAR / 2).sum(axis=0).max()]


def _corners(x: Array, y: Array) -> Array:
    run, climb = np.diff(x, axis=0), np.diff(y, axis=0)
    if len(x) - 2 <= _MOST_CORNERS:
        return x[1:-1]
    # The turn times the shorter side ranks a bench above a ripple. Vertical faces come first.
    length = np.hypot(run, climb)
    turn = np.abs(np.diff(rounded(np.arctan2, climb, run), axis=0))
    sharpness = turn * np.minimum(length[1:], length[:-1])
    sharpness[(run[1:] == 0) | (run[:-1] == 0)] += FAR
    sharpest = np.argsort(-sharpness, axis=0, kind="stable")[:_MOST_CORNERS]
    return np.take_along_axis(x[1:-1], sharpest, axis=0)
