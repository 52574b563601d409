"""The soil, water and loads above points on a slip, and the strength at those points."""

from typing import NamedTuple

import numpy as np

from .slip_block import levels_in_block
from .slip_section import Array, Section


class Columns(NamedTuple):
    """Levels and pressures, with a row for each slice and a column for each slip."""

    ground: Array
    water: Array
    soil: Array
    """Vertical stress from the soil alone."""
    moment: Array
    """That stress times the height of its centroid above the base; zero with no earthquake."""
    pond: Array
    permanent: Array
    variable: Array
    pore_pressure: Array
    cohesion: Array
    friction: Array


def columns_at(section: Section, x: Array, base: Array) -> Columns:
    ground = np.maximum(section.ground_at(x), base)
    water = section.water_at(x, ground)
    in_front = x < section.base_x[0] if len(section.base_x) else None
    levels = section.bottoms_at(x)
    if in_front is not None:
        levels = np.where(in_front, section.front_bottoms[:, None], levels)
    if section.has_block:
        levels = levels_in_block(section, x, levels)
    soil, moment = _overburden(section, ground - base, water - base, levels, base)
    layer = (levels > base).sum(axis=0, dtype=np.int16).astype(np.intp)
    if (samples := section.gammas.shape[1]) > 1:
        layer = layer * samples + np.arange(samples)
    pond = np.maximum(water - ground, 0) * section.gamma_w
    pore_pressure = _head(section, ground, water, base, layer, in_front) * section.gamma_w
    if section.rus.any():
        ru = section.rus.take(layer)
        pore_pressure = np.maximum(pore_pressure, ru * soil + pond * (ru > 0))
    cohesion, friction = section.cohesions.take(layer), section.frictions.take(layer)
    if section.has_seam:
        # A supposed seam never strengthens the ground, nor cuts the rock floor.
        stress = np.maximum(soil + pond - pore_pressure, 0)
        weaker = stress * (section.seam_friction - friction) < cohesion
        in_seam = (base < section.seam_top) & (base >= section.seam_bottom) & weaker
        if section.floored.any():
            in_seam &= base >= levels[-1]
        cohesion, friction = cohesion * ~in_seam, np.where(in_seam, section.seam_friction, friction)
    permanent, variable = loads = np.zeros((2, *x.shape), x.dtype)
    for kind, start, end, q, gain in section.strips:
        loads[kind] += (q if gain is None else q + gain * (x - start)) * ((x > start) & (x < end))
    stresses = soil, moment, pond, permanent, variable, pore_pressure
    return Columns(ground, water, *stresses, cohesion, friction)


def _overburden(
    section: Section, height: Array, wet: Array, levels: Array, base: Array
) -> tuple[Array, Array]:
    """The stress and its moment. `height` and `wet` are the ground and the water above the base."""
    wet = np.minimum(np.maximum(wet, 0), height)
    extra, shaken = section.gamma_sats[0] - section.gammas[0], np.count_nonzero(section.kh)
    stress, is_dry = section.gammas[0] * height + extra * wet, not np.count_nonzero(wet)
    moment = (section.gammas[0] * height**2 + extra * wet**2) / 2 if shaken else 0 * stress
    for index, if_wet, change in section.weight_steps:
        if if_wet and is_dry:
            continue
        block = levels[index] - base
        if not np.fmax.reduce(block, axis=None) > 0:
            break
        np.minimum(np.maximum(block, 0, out=block), wet if if_wet else height, out=block)
        if shaken:
            moment += change / 2 * block * block
        block *= change
        stress += block
    return stress, moment


def _head(
    section: Section, ground: Array, water: Array, base: Array, layer: Array, in_front: Array | None
) -> Array:
    head = water - base
    if in_front is None:
        if section.heads.any():
            head += section.heads.take(layer)
        return np.asarray(np.maximum(head, 0))
    if section.heads.any() or section.front_heads.any():
        head += np.where(in_front, section.front_heads.take(layer), section.heads.take(layer))
    if section.upflow.any():
        head += np.minimum(head, ground - base) * section.upflow * in_front
    return np.asarray(np.maximum(head, 0))
