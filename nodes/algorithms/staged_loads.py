"""The pressure of a table of loads on the cells of a staged wall."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from .batches import Array
from .surcharges import Load, Plane

_LEAST_HEIGHT = 1.0


class Loads(NamedTuple):
    """The columns of sets/staged_load.toml, indexed by load and then by sample."""

    q_area: Array
    Q_line: Array
    P_point: Array
    x_near: Array
    b: Array
    length: Array
    depth: Array
    p_upper: Array
    p_lower: Array
    z_top: Array
    z_bottom: Array
    Q_roller: Array
    variable: Array
    factor: Array


def load_pressure(loads: Loads, layers: Any, K: Array, dig: Array, edges: Array) -> Array:
    """The mean pressure on each cell, where `K` is each layer's earth pressure coefficient."""
    none = np.zeros_like(dig)
    given: Any = SimpleNamespace(
        layers=SimpleNamespace(thickness=layers.thickness, gamma=layers.gamma, K=K),
        H=np.maximum(dig, _LEAST_HEIGHT),
        foot=edges[:, -1],
        heel=none,
        held=none,
        beta=none,
        crest=none,
        gamma_E=1.0,
        gamma_Q=1.0,
    )
    plane, thrust = Plane(given), np.zeros(edges.T.shape)
    for row, factor in enumerate(loads.factor):
        thrust += factor * Load(plane, loads, row).shear(edges.T)
    return np.diff(thrust.T) / np.diff(edges)


def vertical_stress(loads: Loads, edges: Array) -> Array:
    """At the middle of each cell, under the strips and their images in the wall, by Boussinesq."""
    strips = Loads(*(column[..., None] for column in loads))
    below = (edges[:, 1:] + edges[:, :-1]) / 2 - strips.depth
    z = np.maximum(below, 1e-9)
    near, far = (2 * np.arctan(x / z) for x in (strips.x_near, strips.x_near + strips.b))
    share = (far + np.sin(far) - near - np.sin(near)) / np.pi * strips.length / (strips.length + z)
    return np.asarray((strips.factor * strips.q_area * share * (below > 0)).sum(axis=0))
