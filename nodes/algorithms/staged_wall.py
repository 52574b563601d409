"""The algorithms of staged/: a stage, its toe, and the stiffness that fits a reading."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

import graphcalc

from .batches import Array, Indices, chunks
from .staged_beam import CELLS_PER_ELEMENT
from .staged_collapse import Factors, hinge_ratio, work_ratio
from .staged_ground import Ground, Levels
from .staged_history import BATCH, History, Supports, Wall
from .staged_loads import Loads
from .staged_seepage import Flow
from .staged_sequence import Diagrams, Results, results_of

SOFTEST, STIFFEST = 0.05, 20.0
_LENGTHS_MESHED = 10.0, 60.0
"""A shorter wall has as many elements as the first, and a longer one as the second."""
_TOE_CELLS = 400


@graphcalc.part_algorithm(slow=True)
def wall_stage(given: graphcalc.Given) -> dict[str, Any]:
    """The algorithm of staged/wall_stage.toml."""
    batches = list(_histories(given, given.stiffness_factor))
    found: dict[str, Any] = {}
    for samples, history in batches:
        for name, values in zip(Results._fields, results_of(history), strict=True):
            whole = found.setdefault(name, np.empty((*values.shape[1:], len(given.number))))
            whole[..., samples] = values.T
    fell = found["collapsed_at"]
    given.refuse(
        found["is_unsolved"] > 0, "no balance was found, though the wall does not collapse"
    )
    given.refuse(
        (fell > 0) & (fell < given.number), "an earlier stage collapses", keep=["collapsed_at"]
    )
    given.refuse(
        fell == given.number,
        "the wall collapses at this stage",
        keep=["collapsed_at", "work_ratio"],
    )
    diagrams = cache(Diagrams)

    def profile(read: Callable[[Diagrams, Array], Array]) -> Callable[[Array], Array]:
        def at(z: Array) -> Array:
            values = np.empty(len(z))
            for samples, history in batches:
                values[samples] = read(diagrams(history), z[samples])
            return np.where((z >= 0) & (z <= given.wall_length * (1 + 1e-9)), values, np.nan)

        return at

    def load_of(order: Array) -> Array:
        orders = np.arange(1, len(found["load"]) + 1)[:, None]
        return np.asarray((found["load"] * (orders == order)).sum(axis=0))

    return found | {
        "w": profile(Diagrams.deflection),
        "M": profile(Diagrams.moment),
        "V": profile(Diagrams.shear),
        "load_of": load_of,
    }


@graphcalc.part_algorithm
def toe_balance(given: graphcalc.Given) -> dict[str, Any]:
    """The algorithm of staged/toe_balance.toml."""
    # The wall is rigid, and of a support only its depth matters, and whether it is there.
    rows, unused = given.supports, np.zeros_like(given.supports.depth)
    wall = Wall(given.wall_length, np.zeros_like(given.wall_length), given.gamma_w)
    supports = Supports(rows.depth, unused, unused, rows.stage_in, unused)
    levels = np.array([Levels(given.dig, given.water_behind, given.water_front, given.q)])
    ground = _ground(given, 1.0)
    whole = History(_TOE_CELLS, wall, ground, supports, levels, _loads(given), _flow(given))
    design = np.array([given.gamma_E, given.gamma_W, given.R_embedment, given.M_hinge])
    # Samples that are alike are worked out once.
    first_of: dict[tuple[bytes, bytes], int] = {}
    keys = zip(whole.keys, map(np.ndarray.tobytes, design.T), strict=True)
    alike = [first_of.setdefault(key, sample) for sample, key in enumerate(keys)]
    turning, kicking = np.empty((2, len(alike)))
    for samples in chunks(np.unique(alike), BATCH):
        some, (*factors, M_hinge) = whole.take(samples), design[:, samples]
        faces, edges, factored = some.faces, some.edges, Factors(*factors)
        depth, locked = some.supports.depth, some.supports.installed > 0
        turning[samples] = work_ratio(faces, edges, depth, locked, 0 * depth, factored)
        lowest = (depth * locked).max(axis=0, initial=0)
        kicking[samples] = hinge_ratio(faces, edges, lowest, M_hinge, factored) * locked.any(axis=0)
    return {"turning": turning[alike], "kicking": kicking[alike]}


@graphcalc.part_algorithm
def stiffness_match(given: graphcalc.Given) -> dict[str, Any]:
    """The algorithm of staged/stiffness_match.toml."""
    factor = np.ones(len(given.number))
    wanted = (given.number > 0) & (given.movement > 0)
    for samples, history in _histories(given, 1.0):
        for index in np.flatnonzero(wanted[samples]):
            one, sample = history.take(np.array([index])), samples[index]
            factor[sample] = _matched(one, given.movement[sample], bool(given.from_toe[sample]))
    given.refuse(np.isnan(factor), "the wall is predicted to have collapsed by the stage reached")
    return {"factor": factor}


def _matched(history: History, movement: float, from_toe: bool) -> float:
    """The root nearest to the stiffness given, or else the end of the range that comes closest."""
    from scipy.optimize import brentq

    @cache
    def excess(power: float) -> float:
        ground = history.ground._replace(k_h=history.ground.k_h * np.exp(power))
        found = Results(*results_of(replace(history, ground=ground)))
        if found.collapsed_at.any() or found.is_unsolved.any():
            return np.nan
        greatest = np.abs(np.array([found.w_max, found.w_min]) - from_toe * found.w_toe).max()
        return float(np.log(max(greatest, 1e-12) / movement))

    if np.isnan(start := excess(0.0)):
        return np.nan
    end, near = np.log(STIFFEST if start > 0 else SOFTEST), 0.0
    for far in end * np.array([0.25, 0.5, 1]):
        if excess(far) * start <= 0:
            return float(np.exp(brentq(excess, near, far, xtol=1e-6)))
        near = far
    return STIFFEST if start > 0 else SOFTEST


def _ground(given: graphcalc.Given, stiffness_factor: Array | float) -> Ground:
    rows = given.layers
    unused = np.ones_like(rows.thickness)
    springs = (getattr(rows, name, unused) for name in ("K_rest", "K_change", "k_spring"))
    at_rest, change, k_h = springs
    weights = rows.thickness, rows.gamma, rows.gamma_sat
    limits = rows.K_active, rows.K_passive, rows.cohesion
    return Ground(*weights, at_rest, change, *limits, k_h * stiffness_factor)


def _loads(given: graphcalc.Given) -> Loads:
    return Loads(*(getattr(given.loads, name) for name in Loads._fields))


def _flow(given: graphcalc.Given) -> Flow:
    if (rows := getattr(given, "seeping", None)) is None:
        return Flow(*np.zeros((len(Flow._fields), 0, 1)))
    if len(rows.tightness) not in (0, len(given.layers.thickness)):
        raise ValueError("give `seeping` one row for each of `layers`, or none")
    return Flow(rows.permeability, rows.tightness, rows.water_depth, given.B + 0 * rows.tightness)


def _histories(given: graphcalc.Given, factor: Array | float) -> Iterator[tuple[Indices, History]]:
    """The samples, in groups that share a mesh and a number of stages."""
    wall, ground = Wall(given.wall_length, given.EI, given.gamma_w), _ground(given, factor)
    rows, stages = given.supports, given.stages
    supports = Supports(rows.depth, rows.stiffness, rows.jacked, rows.stage_in, rows.stage_out)
    start = Levels(np.zeros_like(given.q), given.water_behind, given.water_front, given.q)
    later = np.stack(Levels(stages.z_dig, stages.z_behind, stages.z_front, stages.q_top), axis=1)
    levels = np.concatenate([[start], later])
    whole = History(0, wall, ground, supports, levels, _loads(given), _flow(given))
    # In tens, so that walls of nearly one length fall in one group.
    meshed = np.clip(given.wall_length, *_LENGTHS_MESHED)
    elements = 10 * np.ceil(meshed / given.element_size / 10 - 1e-9).astype(int)
    for count, number in sorted({*zip(elements.tolist(), given.number.tolist(), strict=True)}):
        samples = np.flatnonzero((elements == count) & (given.number == number))
        history = whole if len(samples) == len(elements) else whole.take(samples)
        yield samples, replace(history, cells=int(count) * CELLS_PER_ELEMENT).until(int(number))
