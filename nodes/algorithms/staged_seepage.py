"""What flow round the toe adds to the hydrostatic pore pressure on each face of a staged wall."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from .batches import Array
from .layered_flow import layered_flow

_RELIEF = 0.6
"""The share of the loss behind that counts. A flow net loses the rest close to the toe."""


class Flow(NamedTuple):
    """Indexed by layer and then by sample. With no layers, the water is hydrostatic."""

    permeability: Array
    tightness: Array
    water_depth: Array
    width: Array
    """Of the cut, and the same in every layer."""


def added_pressure(
    flow: Flow, ground: Any, levels: Any, gamma_w: Array, edges: Array
) -> tuple[Array, Array]:
    """Behind and in front, by layer, sample and cell. An undrained layer is in total stress."""
    toe, level = edges[:, -1], np.minimum(flow.water_depth, levels.water_behind)
    given: Any = SimpleNamespace(
        layers=SimpleNamespace(**ground._asdict(), **flow._asdict(), level=level),
        toe=toe,
        formation=np.minimum(levels.dig, toe),
        water_behind=np.minimum(levels.water_behind, toe),
        water_front=np.minimum(levels.water_front, toe),
        B=flow.width[0],
        gamma_w=gamma_w,
    )
    found, z = layered_flow.function(given), (edges[:, 1:] + edges[:, :-1]) / 2
    loss, excess = (found[name](z.T[:, None]).T for name in ("loss", "excess"))
    wet = np.maximum(z - levels.water_behind[:, None], 0)
    own = np.maximum(z - level[..., None], 0) - wet
    relief = _RELIEF * (1 - flow.tightness[..., None]) * np.minimum(loss, wet)
    weight = (gamma_w * (ground.Kp > 1))[..., None]
    return weight * (own - relief), weight * excess
