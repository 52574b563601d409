"""A wall taken through its stages, one after another, and its diagrams at the last."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .batches import Array, Mask
from .staged_beam import Beam, Springs, deflection
from .staged_collapse import work_ratio
from .staged_ground import Face, Faces, at_depths, summed
from .staged_history import History, Memory

_STAGES_AT_ONCE = 50


class State(NamedTuple):
    """Every array has the sample first."""

    shape: Array
    behind: Array
    front: Array
    """The effective pressures."""
    slack: Array
    """Each support's load, were it to stay elastic with the wall straight."""
    load: Array
    work_ratio: Array
    collapsed_at: Array
    """The first stage that collapses, or 0."""
    is_unsolved: Array


def state_after(history: History) -> State:
    if history.stage > _STAGES_AT_ONCE:
        # So that a long sequence does not recurse deeply.
        state_after(history.until(history.stage - _STAGES_AT_ONCE))
    return State(*_states(history))


def _next_state(history: History) -> State:
    stage, supports, faces = history.stage, history.supports, history.faces
    beam = Beam(history.wall.length, history.wall.EI, history.cells, supports.depth)
    none, locked = np.zeros_like(supports.depth), supports.in_place(stage)
    if stage == 0:
        behind, front = (_clipped(face.K0 * face.stress + face.load, face) for face in faces[:2])
        shape, zero = np.zeros((len(behind), history.cells + 2)), np.zeros(len(behind))
        start = State(shape, behind, front, none.T, none.T, zero, zero, zero)
        return _balanced(history, beam, start, faces, locked, none)
    earlier = history.until(stage - 1)
    state, old = State(*_states(earlier)), earlier.faces
    state = state._replace(work_ratio=np.zeros_like(state.work_ratio))
    is_new = supports.installed == stage
    if (jacking := supports.preload * is_new).any():
        jacked = _balanced(history, beam, state, old, supports.in_place(stage - 1), jacking)
        state = jacked._replace(work_ratio=jacked.work_ratio * jacking.any(axis=0))
    slack = supports.preload.T - supports.stiffness.T * beam.at_supports(state.shape)
    state = state._replace(
        slack=np.where(is_new.T, slack, state.slack),
        behind=_restressed(state.behind, old.behind, faces.behind),
        front=_restressed(state.front, old.front, faces.front),
    )
    return _balanced(history, beam, state, faces, locked, none)


_states = Memory(_next_state, 12_000)


def _clipped(pressure: Array, face: Face) -> Array:
    return np.minimum(np.maximum(pressure, face.low), face.high)


def _restressed(pressure: Array, old: Face, new: Face) -> Array:
    return _clipped(pressure + new.K_change * (new.stress - old.stress) + new.load - old.load, new)


def _balanced(
    history: History, beam: Beam, state: State, faces: Faces, locked: Mask, jacking: Array
) -> State:
    supports, cells, (behind, front, water) = history.supports, history.cells, faces
    ratio = work_ratio(faces, history.edges, supports.depth, locked, jacking)
    falls = (ratio >= 1) & (state.collapsed_at == 0)
    collapsed_at = np.where(falls, max(history.stage, 1), state.collapsed_at)
    elastic = state.slack + supports.stiffness.T * beam.at_supports(state.shape)
    load = elastic * locked.T + jacking.T
    lengths = np.hstack([behind.length, front.length, np.ones_like(load)])
    columns = (
        (state.behind, -state.front, -load),
        (behind.k_h, front.k_h, (supports.stiffness * locked).T),
        (behind.low, -front.high, np.full_like(load, -np.inf)),
        (behind.high, -front.low, np.zeros_like(load)),
    )
    springs = Springs(*(np.hstack(column) * lengths for column in columns))
    wanted = (collapsed_at == 0) & (state.is_unsolved == 0)
    shape, force, is_unsolved = beam.balance(state.shape, springs, water, wanted)
    pressure = force / np.maximum(lengths, 1e-300)
    return State(
        shape,
        pressure[:, :cells],
        -pressure[:, cells : 2 * cells],
        state.slack,
        0.0 - force[:, 2 * cells :],
        np.maximum(ratio, state.work_ratio),
        collapsed_at,
        np.maximum(is_unsolved, state.is_unsolved),
    )


class Results(NamedTuple):
    w_max: Array
    z_w_max: Array
    w_min: Array
    w_top: Array
    w_toe: Array
    M_max: Array
    M_min: Array
    V_max: Array
    passive_mobilised: Array
    work_ratio: Array
    collapsed_at: Array
    is_unsolved: Array
    load: Array


class Diagrams:
    """Deflection, and by statics the shear and moment, at one stage."""

    def __init__(self, history: History) -> None:
        self.history, self.state = history, state_after(history)
        self._length, self._edges = history.wall.length, history.edges
        self.w = deflection(self.state.shape)

    @cached_property
    def _forces(self) -> Array:
        behind, front, water = self.history.faces
        return self.state.behind * behind.length - self.state.front * front.length + water

    @cached_property
    def _thrust(self) -> Array:
        return summed(self._forces)

    @cached_property
    def _turning(self) -> Array:
        return summed(self._thrust[:, 1:] + self._thrust[:, :-1]) * self._edges[:, 1:2] / 2

    def deflection(self, z: Array) -> Array:
        return at_depths(self.w, self._length, z)

    def shear(self, z: Array) -> Array:
        """The rate of change of the moment, just below each depth."""
        return self._held_above(z) - at_depths(self._thrust, self._length, z)

    def moment(self, z: Array) -> Array:
        """Positive with the excavated face in tension."""
        arms = np.maximum(z[..., None, :] - self.history.supports.depth, 0)
        held = (self.state.load.T * arms).sum(axis=-2)
        return np.asarray(held - at_depths(self._turning, self._length, z))

    def _held_above(self, z: Array) -> Array:
        is_above = self.history.supports.depth <= z[..., None, :]
        return np.asarray((self.state.load.T * is_above).sum(axis=-2))

    def results(self) -> Results:
        w, state, depth = self.w, self.state, self.history.supports.depth
        places = np.vstack([self._edges.T, depth])
        moments = self.moment(places)
        shears = [self.shear(np.vstack([places, depth - 1e-9])), self._shear_at_steps()]
        front = self.history.faces.front
        available = (front.high * front.length).sum(axis=1)
        return Results(
            w_max=w.max(axis=1),
            z_w_max=self._length * w.argmax(axis=1) / self.history.cells,
            w_min=w.min(axis=1),
            w_top=w[:, 0],
            w_toe=w[:, -1],
            M_max=moments.max(axis=0),
            M_min=moments.min(axis=0),
            V_max=np.abs(np.vstack(shears)).max(axis=0),
            passive_mobilised=(state.front * front.length).sum(axis=1) / (available + 1e-300),
            work_ratio=state.work_ratio,
            collapsed_at=state.collapsed_at,
            is_unsolved=state.is_unsolved,
            load=state.load,
        )

    def _shear_at_steps(self) -> Array:
        """The shear may peak inside a cell, where the pressure steps. The cell above gives it."""
        history = self.history
        steps = np.vstack([np.cumsum(history.ground.thickness, axis=0), history.levels[-1, 0]])
        steps = np.minimum(steps, self._length)
        place = steps / self._length * history.cells
        edge, sample = np.clip(place.astype(int), 1, history.cells), np.arange(len(self._length))
        thrust = self._thrust[sample, edge] + self._forces[sample, edge - 1] * (place - edge)
        return np.asarray(self._held_above(steps) - thrust)


results_of = Memory(lambda history: Diagrams(history).results(), 20_000)
"""The fields of `Results`."""
