"""Strain under a loaded rectangle, integrated over depth where it has no closed form.

The stress is that of settlement/rectangle_stress.toml, and the strain that of
settlement/oedometer_strain.toml. Depths are below the load.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

import graphcalc

from .batches import Array, Refuse, chunks

_PANELS, _ORDER, _GRADING = 24, 4, 4
_AT_ONCE = 256


def _rule() -> tuple[Array, Array]:
    """Gauss points and weights on 0 to 1, crowded at the top, where the strain can be singular."""
    points, weights = np.polynomial.legendre.leggauss(_ORDER)
    t = ((np.arange(_PANELS)[:, None] + (points + 1) / 2) / _PANELS).ravel()
    return t**_GRADING, np.tile(weights, _PANELS) / (2 * _PANELS) * _GRADING * t ** (_GRADING - 1)


_SHARES, _WEIGHTS = _rule()


@graphcalc.algorithm(
    "MPa", B="m", L="m", x="m", y="m", top="m", bottom="m", E0_top="MPa", gradient="MPa/m"
)
def stress_weighted_modulus(
    B: float,
    L: float,
    x: float,
    y: float,
    top: float,
    bottom: float,
    E0_top: float,
    gradient: float,
) -> float:
    """The uniform modulus that compresses as much as one that grows with depth from E0_top."""
    modulus = _moduli(*np.array([B, L, x, y, top, bottom, E0_top, gradient])[:, None])[0]
    if np.isnan(modulus):
        raise ValueError("the modulus must be above zero throughout the layer")
    return float(modulus)


@stress_weighted_modulus.on_arrays
def _moduli(*given: Array) -> Array:
    *_, top, bottom, E0_top, gradient = given
    possible = np.minimum(E0_top, E0_top + gradient * (bottom - top)) > 0
    moduli = np.where(possible, E0_top, np.nan)
    for rows in chunks(np.flatnonzero(possible & (gradient != 0) & (bottom > top)), _AT_ONCE):
        B, L, x, y, top, bottom, E0_top, gradient = (values[rows, None] for values in given)
        below = (bottom - top) * _SHARES
        # Far from the load the influence is lost in rounding, and any weighting will do.
        weight = np.maximum(_influence(B, L, x, y, top + below), 1e-300) * _WEIGHTS
        weight /= weight.sum(axis=1, keepdims=True)
        moduli[rows] = 1 / (weight / (E0_top + gradient * below)).sum(axis=1)
    return moduli


@graphcalc.part_algorithm
def clay_compression(given: graphcalc.Given) -> dict[str, Array]:
    """The algorithm of settlement/clay_compression.toml."""
    load = given.q, given.B, given.L, given.x, given.y
    points = [
        (given.z_top, given.sigma_eff_top),
        (given.z_water, given.sigma_eff_water),
        (given.z_bottom, given.sigma_eff_bottom),
    ]
    clay = given.CR, given.RR, given.OCR, given.sigma_p
    return {"compression": compressions(load, points, clay, given.refuse)}


def compressions(
    load: Sequence[Array],
    points: Sequence[tuple[Array, Array]],
    clay: Sequence[Array],
    refuse: Refuse,
) -> Array:
    """The compression of clay whose effective stress is linear between points.

    The load is q, B, L, x and y; a point is a depth and a stress; the clay is CR, RR, OCR and
    sigma_p.
    """
    total = np.zeros(len(load[0]))
    for upper, lower in pairwise(points):
        for rows in chunks(np.flatnonzero((lower[0] > upper[0]) & (clay[0] > 0)), _AT_ONCE):
            q, B, L, x, y, CR, RR, OCR, sigma_p = (each[rows, None] for each in (*load, *clay))
            top, at_top, bottom, at_bottom = (each[rows, None] for each in (*upper, *lower))
            before = at_top + (at_bottom - at_top) * _SHARES
            after = before + q * _influence(B, L, x, y, top + (bottom - top) * _SHARES)
            # Beside a load on the surface, rounding alone can take a stress of nothing below zero.
            after = np.where(q >= 0, np.maximum(after, before), after)
            before = np.where((before > 0) & (after > 0), before, np.nan)
            yields = np.maximum(OCR * before, sigma_p)
            strain = RR * np.log10(np.minimum(after, yields) / before)
            strain += CR * np.log10(np.maximum(after, yields) / yields)
            total[rows] += ((bottom - top) * strain) @ _WEIGHTS
    refuse(np.isnan(total), "the effective stress must be above zero, before loading and after")
    return total


def _influence(B: Array, L: Array, x: Array, y: Array, z: Array) -> Array:
    total = np.zeros_like(z)
    for a in (B / 2 + x, B / 2 - x):
        for b in (L / 2 + y, L / 2 - y):
            spread = a * b / np.sqrt(a**2 + b**2 + z**2)
            total += np.arctan2(spread, z) + spread * z * (1 / (a**2 + z**2) + 1 / (b**2 + z**2))
    return total / (2 * np.pi)
