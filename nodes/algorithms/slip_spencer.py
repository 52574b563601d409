"""The factor of safety with forces and moments in balance: Spencer's, or Morgenstern and Price's.

The shear between slices is `ratio` times their normal force, or that times a half sine. With k the
share of the strength that is mobilised, 1 / F, each slice balances if

    E_left (a + ratio f_left b) - E_right (a + ratio f_right b) = V b + H a - k C,

where a = cos + k tan phi sin, b = sin - k tan phi cos, V and H are its loads, and
C = (c - u tan phi) l. Newton's method finds the k and the ratio at which the last E and the moment
vanish. A variable load is in V only where b is positive, which is where it harms.
"""

from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .slip_forces import Forces
from .slip_section import Array

LEAST_M_ALPHA = 0.2
"""Below this a base's normal force runs away (Whitman and Bailey), and the root is not trusted."""
_MOST_STEPS = 30
_SETTLED = 1e-9
_ROUGHLY_SETTLED = 3e-3
"""A last step this small leaves an error of about its square, which is enough to compare slips."""
_LONGEST_TURN = 0.3
_NUDGE = 1e-7
_MOST_RATIO = 3.0
_NEARLY_PLANE = 0.01


class Method(Enum):
    SPENCER = 0
    HALF_SINE = 1
    BISHOP = 2


class Balance(NamedTuple):
    """The factor and the ratio are NaN where the equations have no sound root."""

    factor: Array
    ratio: Array
    gain: Array
    """The share by which the factor from forces alone grows with the ratio."""
    by_force: Array
    """The share by which the factor grows with a force that is left over, at a fixed ratio."""
    lever: Array
    """The arm at which such a force does not change the ratio."""
    stiffness: Array
    """The moment left over that lowers the ratio by 1."""


class _Equations:
    """The terms that do not change from one step to the next."""

    def __init__(self, forces: Forces, *, half_sine: bool) -> None:
        self.forces, self.half_sine = forces, half_sine
        self.sin_friction = forces.sin * forces.friction
        self.cos_friction = forces.cos * forces.friction
        self.weight = forces.weight + forces.down
        self.push = forces.water_push + forces.quake_push + forces.tie_push
        # Without variable loads and struts, the right-hand side is driving - k resisting.
        self.driving = self.weight * forces.sin + self.push * forces.cos
        self.resisting = forces.cohesion + forces.friction * (
            self.weight * forces.cos - self.push * forces.sin - forces.uplift
        )
        self.varies, self.strutted = forces.variable.any(), forces.support.any()
        self.moment, self.support_moment = (
            each.sum(axis=0) for each in (forces.moment, forces.support_moment)
        )
        if half_sine:
            sides = np.concatenate([np.zeros_like(forces.x[:1]), forces.width.cumsum(axis=0)])
            self.shape = np.sin(np.pi * sides / sides[-1])

    def terms(self, k: Array | float) -> tuple[Array, Array, Array, Array]:
        """a, b, the right-hand side, and its loss with k."""
        forces = self.forces
        a, b = forces.cos + k * self.sin_friction, forces.sin - k * self.cos_friction
        excess, loss = self.driving - k * self.resisting, self.resisting
        if self.varies:
            harmful = forces.variable * (b > 0)
            excess += harmful * b
            loss = loss + harmful * self.cos_friction
        if self.strutted:
            excess -= k * forces.support * a
            loss = loss + forces.support * (a + k * self.sin_friction)
        return a, b, excess, loss

    def net_forces(self, k: Array, ratio: Array) -> tuple[Array, Array]:
        """The push back and the lift that each slice gets from its neighbours."""
        a, b, excess, _ = self.terms(k)
        if not self.half_sine:
            back = excess / (a + ratio * b)
            return back, ratio * back
        left, right = a + ratio * self.shape[:-1] * b, a + ratio * self.shape[1:] * b
        carried = np.cumprod(left / right, axis=0)
        thrust = -carried * np.cumsum(excess / (right * carried), axis=0)
        shear = ratio * self.shape[1:] * thrust
        return -np.diff(thrust, axis=0, prepend=0), -np.diff(shear, axis=0, prepend=0)

    def residuals(self, k: Array, ratio: Array) -> Array:
        """Each slice's part in the force and the moment that are left over."""
        forces, (back, lift) = self.forces, self.net_forces(k, ratio)
        moment = lift * forces.x - back * forces.y - forces.moment + k * forces.support_moment
        return np.array([back, moment])

    def linearised(self, k: Array, ratio: Array) -> tuple[Array, ...]:
        """The force and the moment left over, their gains with k, and those with the ratio."""
        if self.half_sine:
            points = (k, ratio), (k * (1 + _NUDGE), ratio), (k, ratio + _NUDGE)
            here, with_k, with_ratio = (self.residuals(*each).sum(axis=1) for each in points)
            return *here, *((with_k - here) / (k * _NUDGE)), *((with_ratio - here) / _NUDGE)
        a, b, excess, loss = self.terms(k)
        inverse = 1 / (a + ratio * b)
        # Each slice's push back, and what that loses with k and with the ratio.
        back, by_k, by_ratio = pushes = np.empty((3, *a.shape))
        np.multiply(excess, inverse, back)
        np.multiply(loss + back * (self.sin_friction - ratio * self.cos_friction), inverse, by_k)
        np.multiply(back * b, inverse, by_ratio)
        force, about_x, about_y = np.einsum("isn,jsn->ijn", self.arms, pushes)
        moment = ratio * about_x - about_y
        return (
            force[0],
            moment[0] - self.moment + k * self.support_moment,
            -force[1],
            self.support_moment - moment[1],
            -force[2],
            about_x[0] - moment[2],
        )

    @cached_property
    def arms(self) -> Array:
        return np.array([np.ones_like(self.forces.x), self.forces.x, self.forces.y])

    def m_alpha(self, k: Array, ratio: Array) -> Array:
        """Of each slice, with angles measured from the force between them."""
        forces = self.forces
        tilt = ratio * (self.shape[1:] + self.shape[:-1]) / 2 if self.half_sine else ratio
        a, b = forces.cos + k * self.sin_friction, forces.sin - k * self.cos_friction
        m_alpha = (a + tilt * b) * (1 + tilt * tilt) ** -0.5
        # A steep base with no friction has a small m_alpha, which does no harm above zero.
        harmless = (forces.friction == 0) & (m_alpha > 0) & (forces.sin > 0)
        return np.where(harmless | (forces.width == 0), 1, m_alpha)

    def first_guess(self) -> tuple[Array, Array]:
        """A ratio a little below the slope of the chord, and a k that nearly balances forces."""
        forces = self.forces
        climb = (forces.width * forces.sin / forces.cos).sum(axis=0) / forces.width.sum(axis=0)
        ratio = np.minimum(0.6 * climb, 0.7)
        a, b, excess, loss = self.terms(0.5)
        inverse = 1 / np.maximum(a + ratio * b, LEAST_M_ALPHA)
        k = 0.5 + (excess * inverse).sum(axis=0) / (loss * inverse).sum(axis=0)
        return np.maximum(k, 0.02), ratio


def balance(
    forces: Forces,
    *,
    half_sine: bool = False,
    start: tuple[Array, Array] | None = None,
    steps: int | None = None,
) -> Balance:
    """Solved fully, or roughly in so many steps. `start` is a factor and a ratio.

    A root is false, and refused, if an m_alpha is small, or if the factor from forces falls
    through that from moments as the ratio grows: at the true root it rises through it.
    """
    equations = _Equations(forces, half_sine=half_sine)
    k, ratio = (1 / start[0], start[1]) if start else equations.first_guess()
    found = _newton(equations, k, ratio, steps, rising=True)
    if steps or not np.isnan(found.factor).any():
        return found
    # On a plane the ratio has no bearing on the factor, so a root of either kind is true.
    _, chord = equations.first_guess()
    other = _newton(equations, k, chord / 0.6, None, rising=False)
    wanted = np.isnan(found.factor) & (np.abs(other.gain) < _NEARLY_PLANE)
    return Balance(*np.where(wanted, other, found))


def _newton(
    equations: _Equations, k: Array, ratio: Array, steps: int | None, *, rising: bool
) -> Balance:
    settled, last_rising = np.zeros(len(k), bool), np.nan * k
    negligible = 1e-13 * (equations.weight * equations.forces.x).sum(axis=0)
    for _ in range(steps or _MOST_STEPS):
        force, moment, force_k, moment_k, force_ratio, moment_ratio = equations.linearised(k, ratio)
        # The moment that is left once forces balance, and its gain with the ratio.
        lever = moment_k / force_k
        left, gain = moment - lever * force, moment_ratio - lever * force_ratio
        # Near a false root this leads away from it.
        turn = -left / (np.abs(gain) if rising else gain) * (np.abs(left) > negligible)
        if rising and not steps:
            # A step can jump both of two roots that are close together. It then goes half way back.
            last_rising = np.where(
                (gain > 0) & (np.abs(force) < -0.01 * force_k * k), ratio, last_rising
            )
            turn = np.where((gain < 0) & (last_rising > ratio), (last_rising - ratio) / 2, turn)
        # The ratio waits until forces nearly balance, since its gain may have the wrong sign.
        by_force = 1 / (force_k * k)
        longest = _LONGEST_TURN / (1 + ((4 if steps else 100) * force * by_force) ** 2)
        turn = np.minimum(np.maximum(turn, -longest), longest)
        change = np.minimum(np.maximum((force + force_ratio * turn) * -by_force, -0.5), 1)
        size = np.abs(change) + np.abs(turn)
        if steps:
            k, ratio, settled = k * (1 + change), ratio + turn, size < _ROUGHLY_SETTLED
            continue
        k, ratio = k * (1 + change * ~settled), ratio + turn * ~settled
        settled |= size < _SETTLED
        if (settled | np.isnan(size)).all():
            break
    sound = settled & ((gain > 0) | (not rising)) & (force_k < 0) & (np.abs(ratio) < _MOST_RATIO)
    sound &= equations.m_alpha(k, ratio).min(axis=0) > LEAST_M_ALPHA
    factor = np.where(sound, 1 / k, np.nan)
    return Balance(factor, ratio + 0 * factor, force_ratio * by_force, by_force, lever, gain)


def unbalanced(forces: Forces, found: Balance, *, half_sine: bool) -> tuple[Array, Array, Array]:
    """Each slice's part in the force and the moment left over, and whether its m_alpha is sound."""
    equations, k = _Equations(forces, half_sine=half_sine), 1 / found.factor
    back, moment = equations.residuals(k, found.ratio)
    return back, moment, equations.m_alpha(k, found.ratio) > LEAST_M_ALPHA


class Solution(NamedTuple):
    """For each slice."""

    weight: Array
    """With the variable load that counts."""
    normal: Array
    """On the base, with its pore pressure."""
    thrust: Array
    """The horizontal force on its side towards the entry."""
    along_base: Array
    """The part of its neighbours' forces that drives it along its base."""
    force_left: Array
    """For the whole slip: the force and the moment that are out of balance."""
    moment_left: Array
    m_alpha: Array


def solution(forces: Forces, factor: Array, ratio: Array, *, half_sine: bool) -> Solution:
    equations = _Equations(forces, half_sine=half_sine)
    k = 1 / np.maximum(factor, 1e-9)
    back, lift = equations.net_forces(k, ratio)
    weight = forces.weight + forces.variable * (forces.sin > k * equations.cos_friction)
    push = equations.push - k * forces.support - back
    normal = (weight + forces.down - lift) * forces.cos - push * forces.sin
    force, moment = equations.residuals(k, ratio).sum(axis=1)
    m_alpha = equations.m_alpha(k, ratio).min(axis=0)
    along_base = -(back * forces.cos + lift * forces.sin)
    return Solution(weight, normal, -back.cumsum(axis=0), along_base, force, moment, m_alpha)
