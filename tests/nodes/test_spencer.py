"""Spencer's method and its search, against thin strips, statics and published slopes."""

from dataclasses import replace
from math import cos, radians, sin, tan

import numpy as np
import pytest
from graphcalc_nodes.algorithms.slip_surface import slip_analysis
from slips import inputs_of, run, seamed_slope, searched, spencer_by_hand, worst

from slopes import Slope

SOIL, SEAM = (18.84, 28.5, 20), (18.84, 0, 10)
ACADS_3 = Slope([(43, 27.75), (67.5, 40)], [(27, *SOIL), (26.5, *SEAM), (10, *SOIL)])
ITS_SLIP = [(41.85, 27.75), (44, 26.5), (63.5, 27), (73.31, 40)]


def test_the_true_root_is_found_whichever_way_the_slope_faces():
    # The equations also balance at 0.893, with theta = -49.9 deg.
    assert spencer_by_hand(ACADS_3, ITS_SLIP, (0.9, -1.2))[0] == pytest.approx(0.893, abs=0.002)
    mirrored = [(-x, y) for x, y in ITS_SLIP]
    for slope, slip in ((ACADS_3, ITS_SLIP), (ACADS_3.mirrored(), mirrored)):
        found = worst(slope, given_slip=slip)
        assert (found.FS, found.ratio) == pytest.approx((1.27575, 0.19712), rel=0.001)


@pytest.mark.parametrize(("c", "kh"), [(15, 0), (0, 0), (15, 0.1)])
def test_a_plane_is_a_block_on_a_slope(c, kh):
    slope, angle = Slope([(0, 0), (6, 10)], [(-20, 20, c, 30)]), radians(35)
    weight = 20 * 10 * (10 / tan(angle) - 6) / 2
    resisting = c * 10 / sin(angle) + weight * (cos(angle) - kh * sin(angle)) * tan(radians(30))
    # The line overshoots the ground, and is cut off there.
    plane = [(x, x * tan(angle)) for x in (0, 20)]
    found = worst(slope, given_slip=plane, kh=kh)
    expected = resisting / (weight * (sin(angle) + kh * cos(angle)))
    assert pytest.approx((expected, weight * 1e3), rel=0.001) == (found.FS, found.V)


def test_water_loads_a_crack_and_an_earthquake_by_thin_strips():
    layers = [(4, 19, 12, 28), (-1, 18, 5, 18), (-20, 21, 20, 34)]
    slope = Slope([(0, 0), (18, 9)], layers, [(4, 2), (24, 6)], [(20, 27, 30)], floods=True)
    slip = [(-4, 0), (-1, -0.9), (14, -0.5), (22, 4.5), (24, 7.5)]
    found = worst(slope, given_slip=slip, kh=0.1)
    expected = spencer_by_hand(slope, slip, (1, 0.3), kh=0.1)
    assert (found.FS, found.ratio, found.z_crack) == pytest.approx((*expected, 1.5), rel=0.003)


@pytest.mark.parametrize("seed", [*range(8), 13])
@pytest.mark.thorough("2")
def test_a_seamed_slope_is_in_balance_and_more_effort_finds_little_worse(seed):
    slope, tops = seamed_slope(np.random.default_rng(seed))
    found = worst(slope, tops=tops)
    length = abs(found.x_entry - found.x_exit)
    assert abs(found.force_left) + abs(found.moment_left) / length < 1e-9 * found.V
    assert pytest.approx(worst(slope, tops=tops, effort=2.0).FS, rel=0.01) == found.FS
    if not tops:
        by_hand, _ = spencer_by_hand(slope, found.points, (found.FS, found.ratio))
        assert pytest.approx(by_hand, rel=0.002) == found.FS


def test_the_search_repeats_when_an_input_changes_in_its_last_digits():
    heavier = [(y, gamma * (1 + 1e-12), c, phi) for y, gamma, c, phi in ACADS_3.layers]
    assert pytest.approx(worst(ACADS_3).FS, rel=1e-9) == worst(replace(ACADS_3, layers=heavier)).FS


def test_no_admissible_slip_is_worse_than_the_search():
    rng, least = np.random.default_rng(3), worst(ACADS_3).FS
    for _ in range(12):
        x = [rng.uniform(*ends) for ends in ((39, 42), (43.3, 45), (59, 65), (72, 77))]
        slip = list(zip(x, (27.75, 26.501, 26.501, 40), strict=True))
        assert least < spencer_by_hand(ACADS_3, slip, (1.3, 0.2), strips=300)[0] < 1.2 * least


def test_a_variable_load_that_is_no_number_does_not_hang_the_analysis():
    inputs = searched(inputs_of(replace(ACADS_3, loads=[(60, 80, 10)])))
    inputs["loads"].variable[:], inputs["loads"].q_start[:] = True, np.nan
    with pytest.raises(ValueError, match="nothing drives"):
        run(slip_analysis, inputs)


@pytest.mark.parametrize(("depth", "width", "leaves"), [(6, 300, 75), (8, 220, 75), (4, 160, 75)])
@pytest.mark.thorough("6-300-75")
def test_a_slip_follows_a_bowl_that_passes_under_the_toe(depth, width, leaves):
    soil, x = (19, 18, 32), np.linspace(-35, 95, 14)
    slope = Slope([(0, 0), (40, 17.5)], [(0, *soil), (-0.2, 18, 2.5, 8), (-35, *soil)])
    top = (x - 25) ** 2 / width - depth
    tops = [(2, *point) for point in zip(x, top, strict=True)]
    along = [point for point in zip(x, top - 0.2, strict=True) if point[0] <= leaves]
    slip = [*along, (leaves + (18 - along[-1][1]) / 1.7, 18)]
    assert worst(slope, tops=tops).FS < 1.002 * worst(slope, tops=tops, given_slip=slip).FS


def test_a_wedge_punches_down_at_the_edge_of_a_load():
    slope = Slope([(0, 0), (20, 8)], [(-20, 19, 9.7, 33)], loads=[(26, 31, 106)])
    wedge = [(23.8, 8), (26, 7.16), (26.57, 8)]
    assert 1.005 * spencer_by_hand(slope, wedge, (1.6, 0.1))[0] > worst(slope).FS


def test_a_half_sine_is_searched_too():
    given = worst(ACADS_3, given_slip=ITS_SLIP, half_sine=True).FS
    assert 0.94 * given < worst(ACADS_3, half_sine=True).FS < 0.98 * given


def test_level_tops_and_a_floor_do_what_level_layers_do():
    tops = [(2, 0, 27), (2, 90, 27), (3, 50, 26.5)]
    found = worst(ACADS_3)
    level, _ = spencer_by_hand(ACADS_3, found.points, (1.2, 0.2))
    assert level < 1.231  # The least that a separate search found.
    assert pytest.approx(level, rel=0.005) == worst(ACADS_3, tops=tops).FS
    on_rock = replace(ACADS_3, layers=[(27, *SOIL), (10, *SEAM)])
    found = worst(on_rock, floor=[(0, 26.5)])
    assert (found.FS, found.y_lowest) == pytest.approx((level, 26.5), rel=0.005)
    inserted = {"seam_thickness": 0.5, "y_seam": 27.0, "tan_phi_seam": tan(radians(10))}
    plain = replace(ACADS_3, layers=[(10, *SOIL)])
    assert pytest.approx(level, rel=0.005) == worst(plain, **inserted).FS


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"given_slip": [(41, 27.75), (60, 20), (50, 30), (73, 40)]}, "are no slip"),
        ({"given_slip": [(41, 20), (60, 15), (73, 30)]}, "are no slip"),
        ({"given_slip": [(41, 45), (73, 50)]}, "are no slip"),
        ({"given_slip": ITS_SLIP, "floor": [(0, 26.9)]}, "are no slip"),
        ({"given_slip": [(42.9, 27.75), (43, 15), (60, 15), (60.1, 36.3)]}, "false root"),
        ({"given_slip": ITS_SLIP, "bishop": True}, "is for circles"),
        ({"tops": [(4, 0, 20)]}, "from 2 to 3"),
        ({"tops": [(2, 50, 27), (2, 40, 27)]}, "layer 2 doubles back"),
    ],
)
@pytest.mark.thorough("options6-from 2 to 3")
def test_what_is_no_slip_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        worst(ACADS_3, **options)
