"""Sites that were once misjudged. The figures are from a separate, model-made recalculation."""

from pathlib import Path

import numpy as np
import pytest
from sites import site
from slips import spencer_by_hand

import graphcalc

from slopes import Slope

SITES = Path(__file__).parents[1] / "data" / "recalculated"
PRESSURE = '[tables.surcharges]\nswell = { p = "30 kPa", z_top = "1 m", z_bottom = "3 m" }\n'


def edited(tmp_path, name, *changes):
    text = (SITES / f"{name}.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "site.toml").write_text(text, encoding="utf-8")
    return graphcalc.load(tmp_path / "site.toml")


@pytest.mark.parametrize(
    ("name", "by_two_part_wedge"),
    [
        ("nails-seam", 0.841),
        pytest.param("nails-seam-at-toe", 0.868, marks=pytest.mark.thorough),
        ("nails-sand", 0.935),
    ],
)
def test_a_nailed_cut_fails_on_a_two_part_wedge_before_a_row_is_in(name, by_two_part_wedge):
    check = graphcalc.load(SITES / f"{name}.toml")["stage_stability"]
    assert 1 / check.utilisation == pytest.approx(by_two_part_wedge, rel=0.03)


@pytest.mark.thorough
def test_a_seam_of_no_thickness_does_not_weaken_a_stage(tmp_path):
    thin = ('"0.3 m"', '"0.001 mm"')
    weak = edited(tmp_path, "nails-seam", thin)["stage_stability"].utilisation
    strong = edited(tmp_path, "nails-seam", thin, ("16 deg", "36 deg"))["stage_stability"]
    assert weak == pytest.approx(strong.utilisation, rel=0.005)


@pytest.mark.parametrize(
    ("name", "by_flow_net", "caution"),
    [
        ("staged-wet-sand", 1.081, 1.02),
        ("staged-loose-sand", 1.101, 1.07),
        # Silt is half way to a seal, so it has half of the relief behind.
        ("staged-sand-over-silt", 1.148, 1.2),
    ],
)
def test_the_toe_of_a_staged_wall_takes_seepage(name, by_flow_net, caution):
    used = graphcalc.load(SITES / f"{name}.toml")["toe_stability"].utilisation
    assert 0.97 * by_flow_net < used < caution * by_flow_net


def test_the_springs_of_the_design_run_take_seepage(tmp_path):
    # With hydrostatic water this wall just stands.
    graph = edited(tmp_path, "staged-loose-sand", ("da1", "da3"), ("10.41 m", "10.5 m"))
    assert graph["wall_bending"].verdict == "not_checked"


def test_a_deflection_near_its_limit_is_in_doubt_under_seepage(tmp_path):
    graph = edited(tmp_path, "staged-wet-sand", ("11.81 m", "13 m"))
    assert graph["wall_movement"].standing == "assumed"
    graph.set("movement_limit", "1.1 * w_peak")
    assert graph["wall_movement"].standing == "doubtful"


@pytest.mark.thorough
def test_a_long_dig_before_the_last_anchor_is_in_doubt():
    graph = graphcalc.load("anchored-wall")
    assert graph["stages_checked"].status == "assumed"
    graph.set("anchors.lower.depth", "8.3 m")
    assert graph["stages_checked"].status == "doubtful"


def test_a_seam_under_the_toe_of_a_staged_wall_raises_doubt(tmp_path):
    seam = 'seam = { thickness = "0.3 m", gamma = "19 kN/m^3", phi = "12 deg", k_h = "9 MN/m^3" }\n'
    changes = ("11.46 m", "8 m"), ('thickness = "5 m"', 'thickness = "8.5 m"')
    below = ('r2 = { thickness = "30 m"', seam + 'r2 = { thickness = "30 m"')
    for more, is_doubtful in (((), False), ((below,), True)):
        graph = edited(tmp_path, "staged-sand-over-silt", *changes, *more)
        assert (graph["overall_stability_checked"].status == "doubtful") == is_doubtful


def test_a_staged_cantilever_over_soft_clay_is_in_doubt_of_a_deep_slip():
    """Heave has a factor of 1.5, and a slip along the clay 1.16 by Spencer's method."""
    graph = graphcalc.load(SITES / "staged-sand-over-soft-clay.toml")
    assert (graph["basal_heave"].verdict, graph["toe_stability"].standing) == ("pass", "doubtful")
    graph.set("layers.l2.cu", "60 kPa")
    assert graph["toe_stability"].standing == "assumed"


def test_a_bored_base_in_sand_is_in_doubt_until_it_has_a_limit(tmp_path):
    """It passes a factor of 3, and has 1.49 by NAVFAC DM 7.2's factors for bored piles."""
    limited = ('phi = "29 deg"', 'phi = "29 deg", q_limit = "1 MPa"')
    driven = ("[inputs]", '[inputs]\ndriven = "true"')
    for changes, standing in (((), "doubtful"), ((limited,), "assumed"), ((driven,), "assumed")):
        graph = edited(tmp_path, "bored-pile-in-sand", *changes)
        assert graph["compression_long"].standing == standing


def test_a_bent_wedge_through_the_toe_is_found_behind_anchors():
    """The worst straight wedge has 1.62. One given as 1.47, in 9 slices a side, has 1.67 in 900."""
    graph = graphcalc.load(SITES / "anchors-in-sand.toml")
    ends = [("x_exit", "y_exit"), *((f"slices.s{n}.x", f"slices.s{n}.y") for n in range(1, 41))]
    slip = [
        [graph.result(f"slip.worst.surface.{n}", case="max_vertical").si for n in e] for e in ends
    ]
    (x, y), dip, pulls = np.transpose(slip), np.radians(15), []
    for head, free in ((-2.2, 7.5), (-6.6, 5)):
        at = np.interp(head, (y + x * np.tan(dip))[x >= 0], x[x >= 0])
        force = 0.65 * np.pi * 0.15 * 250 / 2.4 * (10.945 - max(at / np.cos(dip) - free, 0))
        pulls.append((at, head - at * np.tan(dip), force * np.cos(dip), force * np.sin(dip)))
    section = Slope([(0, -10), (1e-6, 0)], [(-40, 19, 0, 30)], loads=[(0, 99, 35)])
    by_hand, _ = spencer_by_hand(section, slip, (1.6, 0.3), pulls=pulls, variable=True)
    assert graph["FS_global"].si == pytest.approx(by_hand, rel=0.005)
    assert (by_hand < 1.59, graph["global_stability"].standing) == (True, "doubtful")


def test_a_narrow_pass_of_a_slip_among_nails_is_not_trusted():
    """A slip that the search misses has 1.51, where it finds 1.60 and 1.5 is required."""
    calc = graphcalc.load(SITES / "nails-over-a-clay-band.toml")
    assert calc["slip_confirmed"].status == "doubtful"
    assert "slip_confirmed" in calc["global_stability"].rests_on


def test_a_slip_under_a_wall_comes_out_where_its_seam_does():
    """Release 0.3's search, of another kind, finds 1.311. The worst circle has 1.79."""
    assert graphcalc.load(SITES / "wall-above-an-outcrop.toml")["FS_global"].si < 1.32


def test_an_old_copy_that_cannot_try_slips_through_its_block_is_in_doubt():
    graph = graphcalc.load(SITES.parents[1] / "compatibility" / "release-0.1" / "mse-wall.toml")
    check = graph["global_stability"]
    assert (check.verdict, check.standing) == ("pass", "doubtful")


def test_the_edge_of_a_load_does_not_decide_a_flat_embankment():
    graph = graphcalc.load(SITES / "flat-embankment.toml")
    assert graph["FS"].value.m == pytest.approx(2.33, rel=0.01)


@pytest.mark.thorough
def test_clay_that_is_tabled_deep_enough_raises_no_doubt():
    graph = graphcalc.load(SITES / "wall-on-deep-clay.toml")
    assert graph["slip.slip_within_section"].status != "doubtful"


@pytest.mark.thorough
def test_a_film_of_topsoil_does_not_stand_for_the_slope_behind(tmp_path):
    sloping = ('beta = "0 deg"', 'beta = "25 deg"')
    film = 'film = { thickness = "0.001 mm", gamma = "19 kN/m^3", phi = "40 deg", c = "30 kPa" }\n'
    covered = ("[tables.layers]\n", "[tables.layers]\n" + film)
    found = [
        edited(tmp_path, "wall-on-deep-clay", sloping, *more)["slip.FS_backslope"].value.m
        for more in ((), (covered,))
    ]
    assert found[1] == pytest.approx(found[0], rel=1e-3)


@pytest.mark.thorough("soil-nail-wall")
@pytest.mark.parametrize("name", ["cantilever-wall", "embedded-wall", "soil-nail-wall"])
def test_a_slope_that_is_made_of_a_thin_first_layer_is_in_doubt(load, name):
    paving = 'paving = { thickness = "0.1 m", gamma = "22 kN/m^3", phi = "42 deg" }\n'
    fill = 'fill = { thickness = "30 m", gamma = "19 kN/m^3", phi = "36 deg" }'
    graph = load(site(name, "design_basis.global_factors", layers=paving + fill))
    graph.set("beta", "0 deg")
    (doubt,) = (each for each in graph.assumptions() if each.endswith("slope_is_first_layer"))
    assert graph[doubt].status == "not_applicable"
    graph.set("beta", "10 deg")
    assert graph[doubt].status == "doubtful"
    assert doubt in graph["global_stability"].rests_on
    graph.set("layers.paving.thickness", "1 m")
    assert graph[doubt].status == "not_applicable"


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["mse-wall", "embedded-wall", "anchored-wall"])
def test_a_typed_pressure_drives_the_slip(tmp_path, name):
    path = tmp_path / "site.toml"
    path.write_text(site(name, "design_basis.global_factors") + PRESSURE, encoding="utf-8")
    graph = graphcalc.load(path)
    assert graph["slip.P_push"].value.m_as("kN/m") == pytest.approx(30 * 2)
    assert graph["slip.z_push"].value.m_as("m") == pytest.approx(2)


KIP = 4448.2216  # N, and so a kip ft/ft in N m/m


def test_the_heel_takes_both_of_aci_s_combinations():
    calc = graphcalc.load(SITES / "wall-aci-heel.toml")
    assert calc["combined.slab.heavy.M_heel"].si / KIP == pytest.approx(68.54, rel=1e-3)
    assert calc["heel_strip.M_design"].si / KIP == pytest.approx(72.35, rel=1e-3)
    assert calc["heel_bending"].utilisation == pytest.approx(1.135, rel=1e-3)
    # The moment is 52.4 from the thrust and -12.7 from the weight, while the base stays in contact.
    with calc.what_if(aci_318="false"):
        assert calc["heel_strip.M_design"].si / KIP == pytest.approx(1.5 * 52.4 - 12.7, rel=2e-3)


@pytest.mark.thorough
def test_the_heel_takes_the_lesser_dead_load_in_an_earthquake(tmp_path):
    calc = edited(tmp_path, "wall-aci-heel", ("[inputs]", '[inputs]\nkh = "1e-6"\nkv = "0.1"'))
    nodes = calc.nodes(case="quake")
    # kv takes a tenth off the weight, and off the thrust.
    expected = (1.6 - 0.1) * 52.4 - (0.9 - 0.1) * 12.7
    assert nodes["heel_strip.M_design"].si / KIP == pytest.approx(expected, rel=2e-3)


@pytest.mark.thorough
def test_the_toe_and_heel_take_either_weight_with_or_without_the_load_over_them():
    nodes = graphcalc.load(SITES / "wall-crossed-loads.toml").nodes(case="C1")
    found = [nodes[f"{each}_strip.{of}_design"].si / 1e3 for each in ("toe", "heel") for of in "VM"]
    assert found == pytest.approx([125.1, 64.3, 117.9, 236.6], rel=3e-3)


@pytest.mark.parametrize(
    ("kh_ground", "surface"), [(0.16, 1.16), pytest.param(0.32, 1.25, marks=pytest.mark.thorough)]
)
def test_seismic_bearing_is_doubtful_where_annex_f_fails(tmp_path, kh_ground, surface):
    calc = edited(tmp_path, "wall-annex-f", ("[inputs]", f'[inputs]\nkh_ground = "{kh_ground}"'))
    nodes = calc.nodes(case="quake")
    assert nodes["annex_f.gravel.surface"].si == pytest.approx(surface, abs=0.006)
    assert nodes["bearing_kept"].si == pytest.approx(0.92 * (1 - kh_ground / 0.625) ** 0.35, 1e-3)
    assert calc["bearing_light"].standing == "doubtful"
    with calc.what_if(b_toe="3 m"):
        assert calc["bearing_light"].standing == "assumed"


def test_a_wall_takes_even_a_small_excess_of_the_trial_wedges():
    calc = graphcalc.load(SITES / "wall-crane.toml")
    assert calc["H_Ed"].si / 1e3 == pytest.approx(112.5, rel=2e-3)
    assert calc["sliding"].utilisation > 1
