"""The staged wall's solver, against closed forms, statics and limit equilibrium."""

from dataclasses import replace

import numpy as np
import pytest
from graphcalc_nodes.algorithms.staged_ground import Ground
from graphcalc_nodes.algorithms.staged_history import History, Supports, Wall
from graphcalc_nodes.algorithms.staged_loads import Loads
from graphcalc_nodes.algorithms.staged_seepage import Flow
from graphcalc_nodes.algorithms.staged_sequence import Diagrams, state_after
from scipy.optimize import brentq

DRY = 99.0
NO_LOADS, NO_FLOW = (kind(*np.zeros((len(kind._fields), 0, 1))) for kind in (Loads, Flow))


def history(length, rigidity, layers, stages, supports=(), q=0.0, cells=400):
    """In kN and m, which are as consistent as SI. A stage is (dig, water behind, water in front)."""

    def columns(rows, count):
        return np.array(rows, float).reshape(-1, count).T[..., None]

    levels = [(0, stages[0][1], stages[0][1], q), *((*stage, q) for stage in stages)]
    wall = Wall(*np.array([[length], [rigidity], [9.81]]))
    held = Supports(*columns(supports, 5))
    ground = Ground(*columns(layers, 9))
    whole = History(cells, wall, ground, held, np.array(levels)[..., None], NO_LOADS, NO_FLOW)
    return whole.until(len(stages))


def sand(active=1 / 3, passive=3.0):
    return [(30, 18, 20, 0.5, 0.5, active, passive, 0, 20_000)]


@pytest.mark.parametrize("length", [3, 8, 24])
def test_hetenyis_beam_with_a_load_at_its_middle_or_its_end(length):
    load, spring, rigidity = 100, 2 * 20_000, 1e5
    b = (spring / (4 * rigidity)) ** 0.25
    x = b * length

    def jacked(depth):
        # A surcharge would load one face only, so the pressure at rest comes from heavy soil.
        layers = [(30, 1e4, 1e4, 1, 1, 1e-9, 1e3, 0, spring / 2)]
        wall = history(length, rigidity, layers, [(0, DRY, DRY)], [(depth, 1e4, load, 1, 0)])
        return Diagrams(wall).results()

    middle, end = jacked(length / 2), jacked(length)
    below = np.sinh(x) + np.sin(x)
    deflection = load * b / (2 * spring) * (np.cosh(x) + np.cos(x) + 2) / below
    assert -middle.w_min == pytest.approx(deflection, rel=1e-3)
    assert -middle.M_min == pytest.approx(load / (4 * b) * (np.cosh(x) - np.cos(x)) / below, 1e-3)
    share = (np.sinh(x) * np.cosh(x) - np.sin(x) * np.cos(x)) / (np.sinh(x) ** 2 - np.sin(x) ** 2)
    assert -end.w_toe == pytest.approx(2 * load * b / spring * share, rel=1e-3)


def stands(wall):
    state = state_after(wall)
    assert not state.is_unsolved.any()
    return not state.collapsed_at.any()


def test_a_propped_wall_collapses_at_the_length_of_free_earth_support():
    dig = 6.0

    def about_the_top(d):
        return (dig + d) ** 3 / 3 / 3 - 3 * d * d / 2 * (dig + 2 * d / 3)

    length = dig + brentq(about_the_top, 0.1, 20)
    walls = [
        history(length * share, 1e5, sand(), [(dig, DRY, DRY)], [(0, 1e5, 0, 1, 0)])
        for share in (0.998, 1.002)
    ]
    assert [stands(wall) for wall in walls] == [False, True]


def test_a_cantilever_collapses_at_the_length_of_limit_equilibrium():
    dig = 4.0

    def net(length, pivot, power):
        z = (np.arange(20_000) + 0.5) * length / 20_000
        below = np.maximum(z - dig, 0)
        return (np.where(z < pivot, z / 3 - 3 * below, 3 * z - below / 3) * z**power).sum()

    def moment(length):
        return net(length, brentq(lambda pivot: net(length, pivot, 0), dig, length), 1)

    length = brentq(moment, 7, 12)
    walls = [history(length * share, 1e5, sand(), [(dig, DRY, DRY)]) for share in (0.998, 1.002)]
    assert [stands(wall) for wall in walls] == [False, True]


def random_walls(seed, count, layers, props):
    """Of any stiffness, with thin layers, free water, fills and removals; many near collapse."""
    rng = np.random.default_rng(seed)

    def between(low, high, rows=None):
        return rng.uniform(low, high, (rows, count) if rows is not None else count)

    length, clay = between(4, 35), between(0, 1, layers) < 0.35
    gamma, at_rest = between(15, 21, layers), between(0.35, 1.5, layers)
    ground = Ground(
        between(0, 1, layers) ** 2 * length, gamma, gamma + 1, at_rest, np.where(clay, 1, at_rest),
        np.where(clay, 1, between(0.18, 0.5, layers)), np.where(clay, 1, between(2, 9, layers)),
        np.where(clay, between(10, 150, layers), np.maximum(between(-20, 20, layers), 0)),
        10 ** between(3, 5.5, layers),
    )  # fmt: skip
    digs = np.sort(between(0, 0.75, 4), axis=0) * length
    digs[3] *= np.where(between(0, 1) < 0.2, 0.6, 1)
    water = between(-0.05, 0.8) * length
    levels = [(0 * water, water, water, q := between(0, 40))]
    levels += [(z, water + between(-1, 1), np.maximum(z + between(-2, 1), water), q) for z in digs]
    installed = np.arange(2, 2 + props)[:, None] + np.zeros(count)
    supports = Supports(
        digs[:props] * between(0.3, 1, props), 10 ** between(3, 6, props),
        np.maximum(between(-150, 400, props), 0), installed,
        (installed + 1) * (between(0, 1, props) < 0.2),
    )  # fmt: skip
    wall = Wall(length, 10 ** between(3.7, 7), np.full(count, 9.81))
    return History(200, wall, ground, supports, np.array(levels), NO_LOADS, NO_FLOW).until(4)


@pytest.mark.parametrize("props", range(4))
@pytest.mark.thorough("0")
def test_a_hundred_random_walls_balance_at_every_stage_or_collapse(props):
    walls = random_walls(props, 100, 1 + props, props)
    for stage in range(1, 5):
        found = Diagrams(walls.until(stage))
        state, faces, length = found.state, found.history.faces, walls.wall.length
        assert not state.is_unsolved.any()
        standing, scale = state.collapsed_at == 0, (state.behind * faces.behind.length).sum(1) + 1
        assert (np.abs(found.shear(length) / scale)[standing] < 1e-6).all()
        assert (np.abs(found.moment(length) / scale / length)[standing] < 1e-5).all()
        assert (state.load[standing] >= 0).all()
        for pressure, face in ((state.behind, faces.behind), (state.front, faces.front)):
            assert ((face.low - 1e-6 <= pressure) & (pressure <= face.high + 1e-6))[standing].all()
    assert 20 < standing.sum() < 100


def test_a_wall_on_the_brink_of_collapse_still_balances():
    state = state_after(random_walls(17, 100, 3, 1).take(np.array([16])).until(3))
    assert 0.999 < state.work_ratio[0] < 1
    assert not state.is_unsolved.any()


def test_a_wall_gives_the_same_alone_as_in_a_batch():
    walls = random_walls(9, 6, 2, 2)
    together = state_after(walls).shape
    for sample in range(6):
        # A change too small to matter, so that it is solved again and not remembered.
        one = walls.take(np.array([sample]))
        one = replace(one, wall=one.wall._replace(EI=one.wall.EI * (1 + 1e-13)))
        assert state_after(one).shape[0] == pytest.approx(together[sample], rel=1e-5, abs=1e-9)


def test_splitting_a_layer_or_adding_one_of_no_thickness_changes_nothing():
    (layer,), stages = sand(), [(2, 3, 3), (3.33, 3, 4)]
    split = [(2.517, *layer[1:]), (0, 15, 16, 1, 1, 1, 1, 5, 100), layer]
    one, three = (Diagrams(history(11, 6e4, rows, stages)).w for rows in ([layer], split))
    assert three == pytest.approx(one, rel=1e-6, abs=1e-9)
