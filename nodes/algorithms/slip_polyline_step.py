"""One step of the search for a polyline, in which all its corners move at once.

A move changes the factor directly, and again by changing the ratio. The price of that change is
known only where the root is steady, so the worst way is found at several prices, and those ways are
blended. Each is then judged in full, so the answer does not rest on any estimate.
"""

import numpy as np

from . import slip_polyline_trials as row
from .slip_forces import Bases
from .slip_lattice import Sides, cheapest, sides_among
from .slip_polyline import chord_of, ends_fit
from .slip_polyline_slices import boundaries_at
from .slip_polyline_trials import Judge, corners_in, steadiness
from .slip_section import FAR, Array
from .slip_spencer import Balance

MOVES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1, 0.7, 0, 0, 0, 0],
        [-1, -0.7, 0, 0, 0, 0],
        [0.35, 0, 0.3, 0, 0, 0],
        [-0.35, 0, -0.3, 0, 0, 0],
        [1.8, 0, 0, -1, 0, 0],
        [-1.8, 0, 0, 0, 1, 0],
        [0.65, 0, 0, 0, 0, 0.14],
        [-0.65, 0, 0, 0, 0, -0.14],
    ]
)
"""In steps: of an end along the ground; of a corner across, up, along each side, and outward."""
_PRICES = np.array([[0, 0, 0, 0, 0, 0.5, 1, 1.2], [-25, -7, -2, 0, 1, 0, 0, 0.2]])[:, :, None]
"""Multiples of a root's gain, and of its steadiness, to be added."""
_FINER = np.linspace(0, 1, 8)[1:-1, None]
_BLENDS = np.array(
    [
        [1, 1, 1, 1, 1, 2, 2, 0.5, 0.2, 0, 0, 0, 0, 4, 0],
        [0, 0.03, 0.07, 0, 0, 0.015, 0.06, 0, 0, 0, 0, 0, 0.06, 0.03, 0],
        [1, 1, 1, 1.7, 0.5, 0.5, 0.5, 1, 1, 1, 0.5, 2, 1, 0.25, 0.25],
    ]
)[:, :, None]
"""The share of the natural turn that each aims at, the moment it keeps in hand, and its length."""


def improved(judge: Judge, trials: Array, choices: int) -> Array:
    """Each trial moved to the worst slip found near it, with the length of its next step."""
    ends, near, ends_ok = _choices(judge, trials, MOVES[:choices])
    sides, now = sides_among(judge, trials, near), Balance(*trials[row.BALANCE])
    sides.rise[0] += np.where(ends_ok[0], 0, np.nan)[:, None]
    sides.rise[-1] += np.where(ends_ok[1], 0, np.nan)
    way, rise, turn, natural = _ways(sides, now, steadiness(trials))

    each, point = np.arange(trials.shape[1]), np.arange(len(way))[:, None, None]
    shifts = np.zeros((len(trials), *turn.shape))
    shifts[row.RATIO] = turn.clip(-0.15, 0.15)
    shifts[row.FACTOR] = now.factor * np.fmax(
        np.fmin(rise + now.gain * shifts[row.RATIO], 0.3), -0.3
    )
    shifts[row.ENDS] = ends[point[:2], way[[0, -1]], each] - trials[row.ENDS, None]
    shifts[row.POINTS] = np.concatenate([line[point, way, each] for line in near[:2]])
    shifts[row.POINTS] -= trials[row.POINTS, None]
    aims = _BLENDS[0] * natural + _BLENDS[1] * (trials[row.STEP] / steadiness(trials))
    first = (turn[1:-1, None] > aims).sum(axis=0)
    high, low = turn[first, each], turn[first + 1, each]
    share = np.fmax(np.fmin((high - aims) / (high - low), 1), 0)
    blends = shifts[:, first, each] * (1 - share) + shifts[:, first + 1, each] * share
    tried = trials[:, None] + np.hstack([0 * shifts[:, :1], shifts, blends * _BLENDS[2]])
    tried = judge.judged(tried.reshape(len(tried), -1)).reshape(tried.shape)

    # The rank has a kink at a ratio of zero, which no long step can hit, so that is rounded off.
    width = 0.01 + 0.7 * trials[row.STEP]
    inside = np.fmax(width - np.abs(tried[row.RATIO]), 0)
    merit = tried[row.RANK] * (1 + (0.5 + np.abs(now.gain)) * inside * inside / (2 * width))
    pick = merit.argmin(axis=0)
    best = np.where(merit[pick, each] < FAR, tried[:, pick, each], trials)
    best[row.RANK] = tried[row.RANK, pick, each]
    gains_well = merit[pick, each] < merit[0] * (1 - 0.15 * best[row.STEP])
    lengths = np.concatenate([[0.15], np.ones(len(turn)), _BLENDS[2, :, 0]])
    best[row.STEP] *= np.where(gains_well, 1, 0.6) * lengths[pick] ** 0.2
    return best


def _ways(sides: Sides, now: Balance, steady: Array) -> tuple[Array, Array, Array, Array]:
    """With their rises and turns, in order of price, and the turn that the true price gives."""
    prices, each = np.sort(_PRICES[0] * now.gain + _PRICES[1] * steady, 0), np.arange(len(steady))
    way, rise, turn = found = cheapest(sides, prices)
    natural = turn[(prices < now.gain).sum(axis=0), each]
    if (stopped := natural < -now.ratio).any():
        # The price that just keeps the ratio at zero lies between two of those.
        first = (turn[1:-1] > -now.ratio).sum(axis=0)
        low, high = prices[first, each], prices[first + 1, each]
        finer = np.where(stopped, low + _FINER * (high - low), prices[-1])
        order = np.argsort(np.concatenate([prices, finer]), axis=0, kind="stable")
        pairs = zip(found, cheapest(sides, finer), strict=True)
        way, rise, turn = (np.concatenate(both, axis=-2)[..., order, each] for both in pairs)
    return way, rise, turn, np.maximum(natural, np.maximum(-now.ratio, -0.3))


def _choices(judge: Judge, trials: Array, moves: Array) -> tuple[Array, Bases, list[Array]]:
    """Places near each end, points near each corner, and whether each end may be there."""
    section, outline, bottom = judge.setting_of(trials)
    x, y, _ = corners_in(trials)
    slips, sense = x.shape[1], np.sign(x[-1] - x[0])
    reach = trials[row.STEP] * np.hypot(x[-1] - x[0], y[-1] - y[0])
    aside, across, up, back, on, outward = moves.T[:, :, None] * reach
    reach = reach * (aside != 0)

    ends = _snapped(trials[row.ENDS, None] + aside, outline.features[:, None, None], 0.3 * reach)
    tiled = np.tile(trials[: row.STEP], len(moves))
    setting = judge.setting_of(tiled)
    ends, chord = chord_of(*setting, ends.reshape(2, -1), tiled[row.FOLLOWS], tiled[row.CRACKED])
    end_x, end_y, (crack,) = (each.reshape(-1, len(moves), slips) for each in chord)
    exit_ok = ends_fit(section, (end_x[0], x[-1]), (end_y[0], y[-1]), crack[0])
    entry_ok = ends_fit(section, (x[0], end_x[1]), (y[0], end_y[1]), crack)

    sides = np.array([x[1:] - x[:-1], y[1:] - y[:-1]])[:, :, None]
    sides /= np.hypot(*sides)
    tangent = sides[:, :-1] + sides[:, 1:]
    tangent *= sense / np.hypot(*tangent)
    right, above = back * sides[:, :-1] + on * sides[:, 1:]
    right += across * sense - outward * tangent[1]
    above += up + outward * tangent[0]
    near_x = _snapped(x[1:-1, None] + right, section.breaks[:, None, None], 0.7 * np.abs(right))
    rows = near_x.reshape(-1, slips)
    if section.has_lines:
        # Across is along the layer that is followed.
        above += (bottom(rows).reshape(near_x.shape) - bottom(x[1:-1])[:, None]) * (across != 0)
    levels = boundaries_at(section, rows)
    others = np.concatenate([outline.under_y, section.nail_y[: None if section.has_block else 0]])
    levels = np.concatenate([levels, others[:, None] + np.zeros(levels.shape[1:])])
    within = np.maximum(0.7 * np.abs(above), 0.08 * reach).reshape(rows.shape)
    near_y = _snapped((y[1:-1, None] + above).reshape(rows.shape), levels, within)
    near_y = np.maximum(near_y, bottom(rows)).reshape(near_x.shape)
    x, y = (np.concatenate([a[:1], b, a[1:]]) for a, b in ((end_x, near_x), (end_y, near_y)))
    return ends.reshape(end_x.shape), Bases(x, y, crack), [exit_ok, entry_ok]


def _snapped(values: Array, marks: Array, within: Array) -> Array:
    """Each value moved to the nearest mark, if that is so near: the factor has a kink there."""
    away = marks - values
    distance = np.abs(away)
    least = distance.min(axis=0, initial=FAR)
    return np.where(
        least < within, values + away.max(0, where=distance == least, initial=-FAR), values
    )
