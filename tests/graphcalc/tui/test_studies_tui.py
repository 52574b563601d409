import csv

import pytest

from driving import drive
from helpers import FIRST_WALL


def test_the_inspector_and_the_matrix_give_margins():
    async def script(user):
        assert await user.sees("sliding fails above 2.174 m")
        await user.press("down")
        assert await user.sees("Together with fill_as_specified: FAILS sliding")
        await user.press("2")
        assert await user.sees("h_w > 2.174 m", "together q > 30.45 kPa")

    drive(FIRST_WALL, script)


def test_a_study_follows_the_selection_and_never_outlives_an_edit():
    async def script(user):
        await user.press("5")
        await user.sees("1.662 m sliding", "no_heavy_plant + fill_as_specified")
        await user.press("slash", "'q", "enter", "plus")
        assert "1.662 m" not in user.text()
        await user.sees("1.698 m sliding")  # 1.5 Ka (144 + 44) / (96 tan 28)
        await user.press("right")
        await user.sees("Now the utilisation of sliding is 71 %", "26 to 36 deg")
        await user.press("right")
        await user.sees("q, 5.5 to 16.5 kPa")
        await user.press("right")
        await user.sees("no input has a distribution")

    drive(FIRST_WALL, script)


def test_a_map_and_a_batch_are_set_up_and_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "w.csv").write_text("section,H (m)\n[b]low,3\nhigh,7\n")

    async def script(user):
        await user.press("5", "right", "right", "e", "down", "'phi", "enter")
        await user.sees("phi, deg", "S sliding FAILS")
        await user.press("right", "right", "e", "'w.csv", "enter")
        await user.sees("[b]low 3 m pass", "high 7 m FAILS")
        await user.press("W", "enter")
        await user.sees("Wrote first-wall-batch.csv")

    drive(FIRST_WALL, script, size=(80, 40))
    rows = csv.DictReader((tmp_path / "first-wall-batch.csv").read_text().splitlines())
    assert [row["verdict"] for row in rows] == ["pass", "fail"]


def test_a_long_run_shows_progress_and_is_cancelled(write):
    graph = write(
        "[inputs]\nx = { value = 1, distribution = { kind = 'normal', sd = 1 } }\n[checks]\nc = 'x < 3'"
    )

    async def script(user):
        await user.press("5", "left", "left", "left")
        await user.sees("in 100,000 samples")
        await user.press("e", "'1000000000", "enter")
        await user.sees("Esc cancels")
        await user.press("escape")
        assert await user.sees("Cancelled")

    drive(graph, script)


@pytest.mark.thorough
def test_the_matrix_opens_on_its_most_dangerous_row_whatever_is_selected():
    async def script(user):
        await user.press("5")
        while not user.bench.scene.effects.complete:
            await user.pilot.pause(0.05)
        await user.press("2")
        assert await user.sees("groundwater_as_assumed", "ground_as_investigated")
        first = user.text().partition("as it stands")[2].splitlines()[1]
        assert "%✗" in first

    drive("slope", script, size=(80, 24))


def test_an_input_too_small_to_vary_is_refused_and_crashes_nothing(write):
    async def script(user):
        await user.press("slash", "'x", "enter")
        assert "Working out the margins" not in user.text()
        await user.press("5")
        await user.sees("x is too large or too small to vary")
        await user.press("right", "right")
        await user.sees("y, 1 to 3")

    drive(write("[inputs]\nx = 1e-120\ny = 2\n[checks]\nc = 'x < y'"), script)


def test_the_history_of_the_readings_is_a_page(write):
    write("date,w (m)\n2026-01-01,1\n2026-01-08,3\n", "w.csv")
    graph = write(
        "[readings]\nw = 'w.csv'\n[assumptions.dry]\nstatement = 's'\nholds_if = 'w <= 2 m'"
    )

    async def script(user):
        await user.press("5", "left")
        assert await user.sees("2026-01-08 RED dry confirmed → violated w = 3 m")

    drive(graph, script)
