"""All that has happened to a wall by one stage, and a memory of what has been worked out from it.

Each stage is a run of its own, so that it rests on nothing later. The memory saves it from solving
the earlier stages again, and a study from solving the samples that are alike more than once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .batches import Array, Indices, Mask, chunks, take
from .staged_ground import Faces, Ground, Levels, faces_of
from .staged_loads import Loads
from .staged_seepage import Flow

BATCH = 32
_FACES_KEPT = 16
_recent_faces: dict[tuple[object, ...], Faces] = {}
"""A stage needs the faces of the one before too, and a table of loads makes them slow."""


class Wall(NamedTuple):
    length: Array
    EI: Array
    gamma_w: Array


class Supports(NamedTuple):
    """`installed` and `removed` are the numbers of stages, or 0 for never."""

    depth: Array
    stiffness: Array
    preload: Array
    installed: Array
    removed: Array

    def by(self, stage: int) -> Supports:
        """With nothing that happens after that stage."""
        known = (self.installed > 0) & (self.installed <= stage)
        kept = self._replace(removed=self.removed * (self.removed <= stage))
        return Supports(*np.where(known, kept, 0.0))

    def in_place(self, stage: int) -> Mask:
        is_gone = (self.removed > 0) & (self.removed <= stage)
        return (self.installed > 0) & (self.installed <= stage) & ~is_gone


@dataclass(frozen=True, eq=False)
class History:
    """For samples that have the same number of cells and of stages."""

    cells: int
    wall: Wall
    ground: Ground
    supports: Supports
    levels: Array
    """By stage, from the start; then by field of `Levels`."""
    loads: Loads
    flow: Flow

    @property
    def stage(self) -> int:
        return len(self.levels) - 1

    @cached_property
    def edges(self) -> Array:
        return self.wall.length[:, None] * (np.arange(self.cells + 1) / self.cells)

    @cached_property
    def faces(self) -> Faces:
        given = self.ground, self.levels[-1], self.wall, self.loads, self.flow
        key = self.cells, *(np.asarray(each).tobytes() for each in given)
        if (found := _recent_faces.get(key)) is None:
            levels = Levels(*self.levels[-1])
            found = faces_of(
                self.ground, levels, self.wall.gamma_w, self.edges, self.loads, self.flow
            )
            if len(_recent_faces) >= _FACES_KEPT:
                _recent_faces.clear()
            _recent_faces[key] = found
        return found

    def until(self, stage: int) -> History:
        return replace(self, supports=self.supports.by(stage), levels=self.levels[: stage + 1])

    def take(self, samples: Indices) -> History:
        groups: list[Any] = [self.wall, self.ground, self.supports, self.loads, self.flow]
        wall, ground, supports, loads, flow = (take(each, samples) for each in groups)
        return History(self.cells, wall, ground, supports, self.levels[..., samples], loads, flow)

    @cached_property
    def keys(self) -> list[bytes]:
        """One for each sample."""
        count, sizes = len(self.wall.length), (len(self.ground.c), len(self.supports.depth))
        groups = (self.wall, self.ground, self.supports, self.levels, self.loads, self.flow)
        table = np.vstack([np.asarray(each).reshape(-1, count) for each in groups]).T.copy()
        shape = repr((self.cells, self.stage, len(self.flow.width), *sizes)).encode()
        return [shape + row.tobytes() for row in table]


class Memory:
    """A function of a history, remembered sample by sample. Its arrays have the sample first."""

    def __init__(self, function: Callable[[History], Sequence[Array]], size: int) -> None:
        self._function, self._size = function, size
        self._known: dict[bytes, tuple[Array, ...]] = {}

    def __call__(self, history: History) -> list[Array]:
        keys, known = history.keys, self._known
        found = {key: known[key] for key in keys if key in known}
        new = np.array([*{key: i for i, key in enumerate(keys) if key not in found}.values()])
        for samples in chunks(new, BATCH):
            arrays = self._function(history if len(keys) == 1 else history.take(samples))
            found.update(zip((keys[i] for i in samples), zip(*arrays, strict=True), strict=True))
        known.update(found)
        if len(known) > self._size:
            # A new dictionary, since another thread may be reading the old one.
            self._known = dict([*known.items()][-self._size // 2 :])
        return [np.array(column) for column in zip(*(found[key] for key in keys), strict=True)]
