"""A slow search: pending in the workbench, and held and then verified in a study."""

import numpy as np
import pytest

import graphcalc
from graphcalc._tools.editing.draft import Draft
from graphcalc._tools.studies.progress import UNWATCHED
from graphcalc._tools.studies.screening import run_screened
from graphcalc._tools.studies.trials import Trials, as_edits

from driving import drive


@pytest.fixture(scope="module")
def gravity_wall():
    return graphcalc.load("gravity-wall")


def edited(calc, **values):
    draft = Draft.of(calc)
    draft.commit(draft.snapshot.with_(values=values), defer=True)
    return draft


def test_an_edit_leaves_the_search_pending_and_never_its_old_value(gravity_wall):
    revision = edited(gravity_wall, H="3.2 m").revision
    with gravity_wall.what_if(H="3.2 m"):
        assert revision.calc["sliding"] == gravity_wall["sliding"]
        assert (
            revision.finished().calc.checks()
            == revision.scratch().checks()
            == gravity_wall.checks()
        )
        assert revision.finished().calc.nodes() == gravity_wall.nodes()
    check, factor = revision.calc["global_stability"], revision.calc["FS_global"]
    assert (check.verdict, check.utilisation, factor.si, factor.text) == (
        "pending",
        None,
        None,
        "pending",
    )
    assert not revision.calc.ok
    assert not revision.calc.errors()


@pytest.mark.parametrize("second", [{}, {"b_top": "b_front / 2"}, {"wall_friction": "0.6"}])
def test_edits_made_while_pending_end_as_a_fresh_load_does(gravity_wall, second):
    draft = edited(gravity_wall, H="3.2 m")
    draft.commit(draft.snapshot.with_(values={"H": "3.2 m", **second}), defer=True)
    assert draft.revision.state.is_pending
    with gravity_wall.what_if(H="3.2 m", **second):
        assert draft.revision.finished().calc.nodes() == gravity_wall.nodes()


def test_a_solve_that_runs_an_algorithm_is_put_off_as_a_search_is():
    calc = graphcalc.load("propped-wall-layered-design")
    draft = edited(calc, q="12 kPa")
    assert draft.revision.calc["wall.z_balance"].text == "pending"
    draft.commit(draft.snapshot.with_(values={"q": "14 kPa"}), defer=True)
    calc.set("q", "14 kPa")
    assert draft.revision.finished().calc.nodes() == calc.nodes()


def test_an_edit_that_reaches_no_search_leaves_nothing_pending(gravity_wall):
    assert not edited(gravity_wall, base_friction="0.9").revision.state.is_pending


def test_a_search_is_not_put_off_where_that_could_hide_an_alarm(write):
    path = write("""
        extends = "gravity-wall"
        checks.low = { require = "H < 9 m", assumes = ["stable"] }
        assumptions.stable = { statement = "s", holds_if = "FS_global > 5" }
    """)
    assert edited(graphcalc.load(path), H="3.2 m").revision.calc["low"].standing == "invalid"


@pytest.mark.thorough
def test_the_workbench_shows_pending_and_then_the_new_value(gravity_wall):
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
