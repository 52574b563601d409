"""Bishop's simplified factor of safety of sliced circles."""

import numpy as np

from .slip_section import Array
from .slip_slices import Slices

_MOST_ITERATIONS = 60
_WEDGE_STEPS = 5
_SETTLED = 1e-6
"""A step of Newton's method this small leaves an error of about its square."""

FORCES = ("R_cohesion", "R_friction", "R_lost", "R_support", "T_weight", "T_water", "T_nails")


def worst_loading(slices: Slices, steps: int | None = None) -> tuple[Slices, Array]:
    """The slices with variable load only where it lowers the factor of safety, and that factor.

    A load helps on a base that is flatter than the mobilised friction angle. Taking it off lowers
    the factor and so raises that angle, until no more comes off. With `steps` this is done once.
    """
    factor = bishop(slices, 1 if steps and slices.variable.any() else steps)
    while slices.variable.any():
        effective = slices.weight - slices.pore_pressure * slices.width
        friction = effective.clip(0, slices.variable) * slices.friction
        m_alpha_by_factor = factor * slices.cos + slices.sin * slices.friction
        helps = friction > slices.variable * slices.arm * m_alpha_by_factor
        helpful = np.where(helps, slices.variable, 0)  # A product would keep a NaN for ever.
        if not (steps or helpful.any()):
            break
        slices = slices._replace(
            weight=slices.weight - helpful,
            variable=slices.variable - helpful,
            driving=slices.driving - (helpful * slices.arm).sum(axis=0),
        )
        factor = bishop(slices, steps)
        if steps:
            break
    return slices, factor


def bishop(slices: Slices, steps: int | None = None) -> Array:
    """The factor of safety: after so many steps, or else converged, and NaN if it does not.

    Bishop's equation is sum(strength / (F cos + sin tan phi)) = driving. Above the F at which an
    m_alpha is zero, the reciprocal of that sum rises almost linearly, so there is one root and
    Newton's method finds it. Where no F above zero gives equilibrium, the answer is zero.
    """
    effective = np.maximum(slices.weight - slices.pore_pressure * slices.width, 0)
    strength = (slices.cohesion * slices.width + effective * slices.friction) / slices.cos
    shift = slices.sin * slices.friction / slices.cos * (strength > 0)
    if slices.support.any():
        strength = np.vstack([strength, slices.support])
        shift = np.vstack([shift, np.zeros_like(slices.support)])
    pole = np.maximum(-shift.min(axis=0), 0)
    total = strength.sum(axis=0) + 1e-20
    factor = total / slices.driving - (strength * shift).sum(axis=0) / total
    factor = np.maximum(factor, 1.2 * pole + 0.01)
    for _ in range(steps or _MOST_ITERATIONS):
        inverse = 1 / (factor + shift)
        terms = strength * inverse
        resisting = terms.sum(axis=0)
        terms *= inverse
        step = (resisting / slices.driving - 1) * resisting / (terms.sum(axis=0) + 1e-30)
        step = np.maximum(np.where(resisting == 0, -factor, step), 0.9 * (pole - factor))
        factor = factor + step
        if steps is None and not (unsettled := np.abs(step) > _SETTLED * (1 + factor)).any():
            break
    if steps is None:
        factor[factor < _SETTLED] = 0
        factor[unsettled] = np.nan
    return np.asarray(factor)


def forces(slices: Slices, factor: Array) -> dict[str, Array]:
    """The terms of Bishop's equation at this factor of safety, as moments over the radius."""
    m_alpha = slices.cos + slices.sin * slices.friction / np.maximum(factor, 1e-9)
    uplift = np.minimum(slices.pore_pressure * slices.width, slices.weight)
    # A slice that water lifts has no friction, and its m_alpha may be anything.
    bears = (slices.weight > uplift) | (slices.cohesion * slices.width > 0)
    per_weight = slices.friction / np.where(bears, m_alpha, 1)
    return {
        "R_cohesion": (slices.cohesion * slices.width / np.where(bears, m_alpha, 1)).sum(axis=0),
        "R_friction": (slices.weight * per_weight).sum(axis=0),
        "R_lost": (uplift * per_weight).sum(axis=0),
        "R_support": slices.support,
        "T_weight": slices.driving - slices.end_thrust + slices.pull,
        "T_water": slices.end_thrust,
        "T_nails": slices.pull,
    }


def least_m_alpha(slices: Slices, factor: Array) -> Array:
    """Among frictional bases that rise towards the exit, where it can vanish; 1 if none does."""
    m_alpha = slices.cos + slices.sin * slices.friction / np.maximum(factor, 1e-9)
    at_risk = (slices.sin < 0) & (slices.friction > 0) & (slices.width > 0)
    return np.asarray(np.where(at_risk, m_alpha, 1).min(axis=0))


def with_passive_wedge(slices: Slices, factor: Array) -> Array:
    """The factor of safety if frictional ground at the exit gives no more than Rankine's pressure.

    A base that rises at 45 degrees less half the mobilised friction angle gives just that. On a
    steeper one Bishop's method finds more, and without bound. `factor` is Bishop's.
    """
    effective = np.maximum(slices.weight - slices.pore_pressure * slices.width, 0)

    def resisting(mobilised: Array) -> Array:
        friction, cohesion = slices.friction * mobilised, slices.cohesion * slices.width * mobilised
        root_kp = friction + np.sqrt(1 + friction * friction)
        steep = (-slices.sin * root_kp > slices.cos) & (slices.friction > 0)
        on_base = (cohesion + effective * friction) / (slices.cos + slices.sin * friction)
        # The moment of the passive thrust, less that of the slice's weight, which is in `driving`.
        on_wedge = -slices.sin * (effective * (root_kp * root_kp - 1) + 2 * cohesion * root_kp)
        return np.asarray(
            np.where(steep, on_wedge, on_base).sum(axis=0) + slices.support * mobilised
        )

    # Resistance grows nearly as a power of the strength mobilised, so secants go by logarithms.
    mobilised, power = 1 / factor, np.ones_like(factor)
    found = resisting(mobilised)
    for _ in range(_WEDGE_STEPS):
        step = np.log(slices.driving / found) / power
        mobilised, before = mobilised * np.exp(step), found
        found = resisting(mobilised)
        power = np.where(np.abs(step) > _SETTLED, np.log(found / before) / step, power)
    return np.where(factor > 0, np.fmin(1 / mobilised, factor), factor)
