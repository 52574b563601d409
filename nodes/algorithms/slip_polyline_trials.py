"""Polylines on trial in a search, as one array with a column for each, and how they are judged."""

from dataclasses import dataclass

import numpy as np

from .batches import take
from .slip_forces import Bases, forces_on
from .slip_polyline import Outline, chord_of, concave, ends_fit, sides_of
from .slip_polyline_slices import Bottom, bases_along, followed, widest_bases
from .slip_section import Array, Section
from .slip_spencer import Balance, balance

# The rows of a trial. HEADS counts the heads of ties that it passes above, and STEP is a share of
# its length. POINTS are the x of its ends and corners from the exit, and then their y.
OWNER, FOLLOWS, CRACKED, HEADS, STEP, RANK_BEFORE, RANK, CRACK, FACTOR, RATIO = range(10)
BALANCE, ENDS, POINTS = slice(FACTOR, 14), slice(14, 16), slice(16, None)

_MOST_SENSITIVE = 200
"""A root whose gain is more than this times its steadiness is too near to vanishing."""


@dataclass(frozen=True)
class Judge:
    section: Section
    outline: Outline
    half_sine: bool

    @property
    def pieces(self) -> int:
        """Of each side. A half sine needs thinner slices than parallel forces do."""
        return 2 if self.half_sine else 1

    def setting_of(self, trials: Array) -> tuple[Section, Outline, Bottom]:
        owner = trials[OWNER].astype(int)
        section = self.section.take(owner)
        return section, take(self.outline, owner), followed(section, trials[FOLLOWS].astype(int))

    def judged(self, trials: Array, *, fresh: bool = False, exact: bool = False) -> Array:
        """With their factors of safety. Those that are no slips have an infinite rank.

        Unless they are `fresh`, they are mended first, and their factors are nearly right already.
        Those that are `exact` are sliced and solved as the slip that is reported will be.
        """
        section, outline, bottom = self.setting_of(trials)
        x, y, crack = corners = corners_in(trials)
        if not fresh and not exact:
            ends = trials[ENDS], trials[FOLLOWS], trials[CRACKED]
            trials[ENDS], chord = chord_of(section, outline, bottom, *ends)
            x[[0, -1]], y[[0, -1]], crack[:] = chord
            lowest = bottom(x)
            y[:] = np.maximum(concave((x - x[0]) / (x[-1] - x[0]), np.maximum(y, lowest)), lowest)
        fits = sides_of(section, outline, corners)[1] | (np.abs(x[1:] - x[:-1]) < 1e-9) & fresh
        fits = fits.all(axis=0) & ends_fit(section, x, y, crack)
        if exact:
            forces = forces_on(section, bases_along(section, corners, bottom, section.slices))
            trials[BALANCE] = found = balance(forces, half_sine=self.half_sine)
        else:
            forces = forces_on(section, widest_bases(section, corners, bottom, self.pieces)[0])
            start, steps = (None, 5) if fresh else ((trials[FACTOR], trials[RATIO]), 3)
            found = balance(forces, half_sine=self.half_sine, start=start, steps=steps)
            trials[BALANCE] = found
            # A start need be only nearly deep enough, since its first step can deepen it.
            depth = np.maximum(forces.depth.max(axis=0), crack)
            fits &= depth >= (0.7 if fresh else 1) * least_depth(section, corners)
            fits &= found.gain < _MOST_SENSITIVE * steadiness(trials)
        # Deep narrow slips balance at almost any factor if the shear between slices acts the wrong
        # way. Such a slip is ranked above the factor that it has with no shear, and is not chased.
        wrong_way, gain = np.maximum(-found.ratio, 0), np.maximum(found.gain, 0)
        rank = (
            found.factor * (1 + wrong_way * (1 + gain))
            if fresh
            else found.factor * (1 + wrong_way * (0.5 + gain)) ** 2
        )
        # Rounded, so that the last digits, which differ between processors, choose no path.
        trials[RANK] = np.where(fits & forces.is_buried & (rank > 0), rank, np.inf).astype("f4")
        return trials

    def redrawn(self, trials: Array, count: int) -> Array:
        """Much the same slips, with so many corners where they are of most use.

        That is where a slip joins or leaves the bottom that it follows, where it turns, where its
        strength leaps, and then far from other corners, by a length that counts weight too.
        """
        section, _, bottom = self.setting_of(trials)
        x, y, _ = bases = bases_along(section, corners_in(trials), bottom, 36)
        forces, each = forces_on(section, bases), np.arange(x.shape[1])
        sizes = forces.width / forces.cos
        strength = (forces.cohesion + forces.weight * forces.friction) / sizes
        length, merit = np.zeros((2, *x.shape))
        length[1:] = np.sqrt(forces.weight.clip(0) * sizes + 1e-6 * sizes)[::2].cumsum(axis=0)
        length /= length[-1]
        leap = np.fmax(np.abs(strength[2::2] - strength[1:-1:2]) / np.fmax.reduce(strength), 0)
        turn = np.diff(np.arcsin(forces.sin[::2]), axis=0)
        on = y < bottom(x) + section.clearance
        merit[1:-1] = np.where(on[1:-1], np.where(on[2:] & on[:-2], -1, 99), 8 * turn + leap / 2)
        merit += 1e-7 * np.arange(len(x))[:, None]
        gap, picks = np.minimum(length, 1 - length), [0 * each, 0 * each + len(x) - 1]
        for _ in range(count):
            picks.append(np.where(gap > 1e-4, gap + merit, -9).argmax(axis=0))
            gap = np.minimum(gap, np.abs(length - length[picks[-1], each]))
        kept = np.sort(picks, axis=0), each
        return np.concatenate([trials[: POINTS.start], x[kept], y[kept]])


def corners_in(trials: Array) -> Bases:
    """Views of their rows."""
    middle = (POINTS.start + len(trials)) // 2
    return Bases(trials[POINTS.start : middle], trials[middle:], trials[CRACK])


def steadiness(trials: Array) -> Array:
    """The stiffness of each root, as a share of the slip's resistance times its run."""
    found, x = Balance(*trials[BALANCE]), corners_in(trials).x
    return np.asarray(np.abs(found.stiffness * found.by_force / (x[-1] - x[0])))


def least_depth(section: Section, corners: Bases) -> Array:
    """Under level ground a very small slip is only the edge of a load bedding in."""
    climb = np.abs(corners.y[-1] + corners.crack - corners.y[0])
    return np.asarray(np.maximum(section.min_depth, 4 * (section.min_depth - climb)))
