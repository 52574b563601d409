"""A slow search: pending in the workbench, and held and then verified in a study."""

import numpy as np
import pytest

import graphcalc
from graphcalc._tools.editing.draft import Draft
from graphcalc._tools.studies.progress import UNWATCHED
from graphcalc._tools.studies.screening import run_screened
from graphcalc._tools.studies.trials import Trials, as_edits

from driving import drive

WEDGE = """
    extends = "trial-wedge-water-table"
    checks.heavy = "W_wall >= 30 kN/m^2 * H"
"""


@pytest.fixture
def wedge(load):
    """Its check `sliding` needs the search for the critical wedge, and `heavy` does not."""
    return load(WEDGE)


def edited(calc, **values):
    draft = Draft.of(calc)
    draft.commit(draft.snapshot.with_(values=values), defer=True)
    return draft


def test_an_edit_leaves_the_search_pending_and_never_its_old_value(wedge):
    revision = edited(wedge, H="4.5 m").revision
    with wedge.what_if(H="4.5 m"):
        assert wedge.ok
        assert revision.calc["heavy"] == wedge["heavy"]
        assert revision.finished().calc.checks() == revision.scratch().checks() == wedge.checks()
        assert revision.finished().calc.nodes() == wedge.nodes()
    check, factor = revision.calc["sliding"], revision.calc["FS_sliding"]
    assert (check.verdict, check.utilisation, factor.si, factor.text) == (
        "pending",
        None,
        None,
        "pending",
    )
    assert not revision.calc.ok
    assert not revision.calc.errors()


@pytest.mark.parametrize("second", [{}, {"H_w": "H / 2"}, {"delta": "20 deg"}, {"B": "2.2 m"}])
def test_edits_made_while_pending_end_as_a_fresh_load_does(wedge, second):
    draft = edited(wedge, H="4.5 m")
    draft.commit(draft.snapshot.with_(values={"H": "4.5 m", **second}), defer=True)
    assert draft.revision.state.is_pending
    with wedge.what_if(H="4.5 m", **second):
        assert draft.revision.finished().calc.nodes() == wedge.nodes()


def test_a_solve_that_runs_an_algorithm_is_put_off_as_a_search_is():
    calc = graphcalc.load("propped-wall-smooth-limit")
    draft = edited(calc, gamma="19 kN/m^3")
    assert draft.revision.calc["phi_limit"].text == "pending"
    draft.commit(draft.snapshot.with_(values={"gamma": "21 kN/m^3"}), defer=True)
    calc.set("gamma", "21 kN/m^3")
    assert draft.revision.finished().calc.nodes() == calc.nodes()


def test_an_edit_that_reaches_no_search_leaves_nothing_pending(wedge):
    assert not edited(wedge, delta_base="28 deg").revision.state.is_pending


def test_a_search_is_not_put_off_where_that_could_hide_an_alarm(load):
    calc = load("""
        extends = "trial-wedge-water-table"
        checks.low = { require = "H < 9 m", assumes = ["stable"] }
        assumptions.stable = { statement = "s", holds_if = "FS_sliding > 5" }
    """)
    assert edited(calc, H="4.5 m").revision.calc["low"].standing == "invalid"


@pytest.mark.thorough
def test_the_workbench_shows_pending_and_then_the_new_value():
    gravity_wall = graphcalc.load("gravity-wall")

    async def script(user):
        await user.bench.commit("edited", user.bench.draft.snapshot.with_(values={"H": "3.2 m"}))
        assert user.calc["global_stability"].verdict == "pending"
        assert "1 of 7 checks pending" in user.bench.bars["title"]._right.plain
        await user.sees("all 7 checks pass")
        with gravity_wall.what_if(H="3.2 m"):
            assert user.bench.scene.calc["global_stability"] == gravity_wall["global_stability"]

    drive("gravity-wall", script)


@pytest.mark.thorough
def test_screened_samples_get_the_verdicts_of_a_full_search():
    # As the gravel weakens, a deep circle takes over from the one that is held.
    calc, rng = graphcalc.load("slope"), np.random.default_rng(2)
    samples = {
        "layers.gravel.phi": np.radians(rng.normal(30, 6, 250)),
        "layers.clay.phi": np.radians(rng.normal(26, 2, 250)),
    }
    trials = Trials(calc._state, as_edits(list(samples)))
    full, held = trials.run(samples, 250), trials.run(samples, 250, trials.present_surfaces)
    screened, _ = run_screened(trials, samples, 250, UNWATCHED)
    assert (held.holds != full.holds).any()
    assert (screened.grades == full.grades).all()
