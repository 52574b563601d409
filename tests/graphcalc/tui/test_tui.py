"""The workbench, by keys and mouse."""

import asyncio
import random
import shutil
import sys
from pathlib import Path

import pytest

import graphcalc
from graphcalc._core.api.catalogue import list_graphs
from graphcalc._tools.editing import user_state
from graphcalc._tui.actions.registry import ACTIONS
from graphcalc._tui.form import completions
from graphcalc._tui.picker import Picker

from driving import drive
from helpers import FIRST_WALL, T_WALL

TEXT = FIRST_WALL.read_text()
FIND_B = ("slash", "'B", "enter")
LAYERS = """
    [tables.layers]
    sand = { thickness = "2 m", gamma = "18 kN/m^3", phi = "30 deg" }  # top
    [parts.active]
    use = "pressure.active_profile"
    with = { layers = "layers" }
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(FIRST_WALL, tmp_path / "wall.toml"))


@pytest.mark.parametrize("size", [(80, 24), (200, 55)])
def test_one_key_shows_what_a_blocked_drain_breaks(size):
    async def script(ui):
        assert await ui.sees("99 % pass", "59 % pass")
        await ui.press("space")
        assert await ui.sees(
            "Why sliding would fail",
            "the water behind rises to the top of the fill",
            "Sliding 99 % → 196 % FAILS",
            "Horizontal force 71.9 → 112 kN/m",  # Water 81.1, fill 17.6 and surcharge 13.6.
            "Action: Stop backfilling",
        )

    drive(T_WALL, script, size)


def test_journey_trace_a_blocked_drain_to_the_failing_check(path):
    async def script(ui):
        await ui.press("2")
        assert await ui.sees("drain_works 146 %✗", "h_w > 2.174 m", "69 % → 146 % would fail")
        await ui.press("home", "space", "right", "enter")
        assert await ui.sees("Path from drain_works to sliding", "On hold: Release of backfilling")
        visited = []
        for _ in range(5):
            await ui.press("left")
            visited.append(ui.bench.scene.selected)
        assert visited == ["FS_sliding", "thrust", "P_water", "h_w", "drain_works"]
        await ui.press("o")
        assert await ui.sees("1 of 2 checks fails", "sliding 69 % → 146 % now FAILS")

    drive(path, script)


def test_journey_widen_the_base_until_it_passes_and_save(path):
    path.write_text(TEXT.replace('"2.4 m"', '"1.4 m"'))

    async def script(ui):
        await ui.press(*FIND_B, "plus", "plus")
        assert await ui.sees("sliding 111 % → 104 % FAILS")
        await ui.press("plus")
        assert await ui.sees("now pass", "unsaved")
        await ui.press("ctrl+s", "q")

    assert drive(path, script).return_code == 0
    assert path.read_text() == TEXT.replace('"2.4 m"', '"1.7 m"')


@pytest.mark.thorough
def test_journey_build_a_calculation_from_nothing(path):
    async def script(ui):
        def add(kind, name, text):
            return ui.press("a", f"'{kind}", "enter", f"'{name}", "enter", f"'{text}", "enter")

        await add("input", "height", "4 m")
        await add("input", "gamma_w", "10 kN/m3")
        await add("formula", "u", "gamma_w + height")
        assert await ui.sees("needs like units", "kN/m^3")
        await ui.press("ctrl+u", "'gam", "tab", "' * hei", "tab")
        assert await ui.sees("u = 40 kPa")
        await ui.press("enter")
        await add("formula", "P", "u * height / 2")
        await add("check", "holds", "P <= 100 kN/m")
        await add("assumption", "no_flood", "The water stays below the crest.")
        await ui.press("L", "'height", "enter", "space")
        assert await ui.sees("holds 80 % INVALID")
        await ui.press("space", "ctrl+s", "'dam", "enter")
        assert await ui.sees("Saved dam.toml")

    drive(None, script)
    calc = graphcalc.load("dam.toml")
    assert (calc["P"].text, calc["holds"].rests_on, calc.ok) == ("80 kN/m", ("no_flood",), True)


def test_a_bare_number_keeps_its_unit_and_a_refusal_stays_in_the_box(path):
    async def script(ui):
        await ui.press(*FIND_B, "e", "'1,500", "enter")
        assert await ui.sees("1500 or 1.5")
        await ui.press("ctrl+u", "'q_mean / gamma_c", "enter")
        assert await ui.sees("a cycle")
        assert not ui.bench.draft.unsaved
        await ui.press("ctrl+u", "'75", "backspace", "backspace", "'3", "enter", "m")
        assert await ui.sees("B* 3 m 2.4 m", "W 288 kN/m 230.4 kN/m")
        assert "P_soil" not in ui.bench.values.keys

    drive(path, script)


@pytest.mark.thorough
def test_undo_and_redo_cover_every_kind_of_edit(path):
    edits = [
        ("space",), ("o",), ("s", "'doubtful", "down", "'Dipped", "enter"), (*FIND_B, "minus"),
        ("S", "'narrow", "enter"), ("n", "'width", "enter"), ("d", "down", "'Breadth", "enter"),
        ("slash", "'B_needed", "enter", "delete"), ("p", "'rankine_kp", "enter", "down", "'phi", "enter"),
    ]  # fmt: skip

    async def script(ui):
        history = [ui.bench.draft.snapshot]
        for keys in edits:
            await ui.press(*keys)
            assert ui.bench.draft.snapshot not in history, (keys, ui.text())
            history.append(ui.bench.draft.snapshot)
        assert (ui.calc["width"].label, ui.calc["width"].override) == ("Breadth", "scenario narrow")
        assert ui.calc["rankine_kp.Kp"].si == pytest.approx(3.2546, rel=1e-4)
        for earlier in history[-2::-1]:
            await ui.press("u")
            assert ui.bench.draft.snapshot == earlier
        await ui.press(*["r"] * len(edits))
        assert ui.bench.draft.snapshot == history[-1]

    drive(path, script)


def test_deleting_what_is_still_read_is_refused(path):
    async def script(ui):
        await ui.press(*FIND_B, "delete")
        assert await ui.sees("B is still needed by nodes.W")

    drive(path, script)


def test_space_cannot_overrule_a_failing_test(path):
    async def script(ui):
        await ui.press(
            "slash", "'standpipe", "enter", "e", "'2", "enter", "slash", "'drain", "enter", "space"
        )
        assert await ui.sees("stays violated")

    drive(path, script)


def test_an_override_is_marked_and_is_not_saved_unnoticed(path):
    async def script(ui):
        await ui.press("slash", "'Ka", "enter", "e", "'0.5", "enter")
        assert await ui.sees("Active coefficient*", "Override (edit); the file has tan(")
        await ui.press("q", "s")
        assert await ui.sees("NOT saved: the overrides of Ka")

    drive(path, script)
    assert path.read_text() == TEXT


def test_values_show_cases_and_scenarios_side_by_side(path):
    async def cases(ui):
        await ui.press("3", "slash", "'Ka", "enter")
        assert await ui.sees("Ka 0.2596 0.3311", "rankine_ka(36 deg)")
        await ui.press("c")
        assert await ui.sees("rankine_ka(30.17 deg)")

    async def scenarios(ui):
        await ui.press("3")
        assert await ui.sees("crane_lift", "q 10 kPa 30 kPa")

    drive(T_WALL, cases)
    drive(path, scenarios)


@pytest.mark.thorough
def test_a_layer_table_is_edited_as_a_table(write):
    graph = write(LAYERS)

    async def script(ui):
        await ui.press("3", "tab", "a", "'clay", "enter", "e", "'4", "enter")
        assert ui.calc["active.force"].magnitude == pytest.approx(18 * 36 / 6)
        await ui.press("C", "'c", "enter", "'5 kPa", "enter", "n", "'silt", "enter")
        assert await ui.sees("silt ✓ 4 m* ✓ 18 kN/m^3 ✓ 30 deg ✓ 5 kPa")
        await ui.press("up", "delete", "ctrl+s")

    drive(graph, script)
    assert (
        'silt = { thickness = "4 m", gamma = "18 kN/m^3", phi = "30 deg", c = "5 kPa" }'
        in graph.read_text()
    )
    assert "sand" not in graph.read_text()


def test_a_stress_block_selects_its_node_and_is_redrawn(write):
    async def script(ui):
        await ui.press("4")
        drawn = ui.bench.section._cells
        (x, y) = next(at for at, cell in drawn.items() if cell.character == "▒")
        await ui.pilot.click("#section", offset=(x + 1, y + 1))
        assert ui.bench.scene.selected == "active.layer.sand.dry.soil.force"
        await ui.press("slash", "'layers.sand.phi", "enter", "e", "'10", "enter")
        assert ui.bench.section._cells != drawn

    drive(write(LAYERS), script)


def test_folding_focus_and_the_mouse():
    async def script(ui):
        canvas = ui.bench.canvas
        await ui.press("G")
        while not canvas.laid:
            await ui.pilot.pause(0.02)
        assert "thrust." in canvas.laid.boxes
        await ui.press("slash", "'water thrust", "enter")
        assert await ui.sees("26.49 kN/m")
        while not canvas.selected_box:
            await ui.pilot.pause(0.02)
        await ui.press("z")
        assert ui.bench.scene.selected == "thrust."
        await ui.press("enter", "slash", "'P_water", "enter", "f")
        assert set(canvas.laid.boxes) == {
            "gamma_G",
            "u_heel",
            "h_w",
            "P_water",
            "thrust.M_water",
            "H_Ed",
        }
        box = canvas.laid.boxes["h_w"]
        await ui.pilot.click("#graph", offset=(box.x + 2 - canvas.scroll_offset.x, box.y + 2))
        assert ui.bench.scene.selected == "h_w"
        await ui.press("escape")
        assert await ui.sees("Overview › Whole graph", "more")
        await ui.pilot.pause(0.1)
        before = canvas.scroll_offset.x
        await ui.pilot.mouse_down("#graph", offset=(40, 5))
        await ui.pilot.hover("#graph", offset=(30, 5))
        assert canvas.scroll_offset.x == before + 10

    drive(T_WALL, script)


def test_boxes_stay_put_when_values_change(path):
    async def script(ui):
        await ui.press("G")
        boxes = dict(ui.bench.canvas.laid.boxes)
        await ui.press("space", "o", "slash", "'gamma_c", "enter", "e", "'2400", "enter")
        assert (ui.calc["gamma_c"].magnitude, ui.bench.canvas.laid.boxes) == (2400, boxes)

    drive(path, script)


def test_quitting_asks_only_about_unsaved_edits(path):
    async def script(ui):
        await ui.press("space", "ctrl+q")
        assert await ui.sees("There are unsaved edits")
        await ui.press("escape", "q", "d")

    assert drive(path, script).return_code == 0
    assert (path.read_text(), user_state.unsaved_for(path)) == (TEXT, None)


def test_a_shipped_graph_is_saved_as_a_copy_and_never_over_a_file_unasked(path):
    async def script(ui):
        await ui.press(*FIND_B, "plus", "ctrl+s", "'wall.toml", "enter")
        assert await ui.sees("wall.toml already exists")
        await ui.press("s", "'mine", "enter")
        assert await ui.sees("Saved mine.toml")

    drive(T_WALL, script)
    assert (graphcalc.load("mine.toml")["B"].si, graphcalc.load(T_WALL)["B"].si) == (4.4, 4.3)
    assert path.read_text() == TEXT


def test_the_file_is_followed_on_disk(path):
    async def script(ui):
        path.write_text(TEXT.replace('"2.4 m"', '"1.2 m"'))
        assert await ui.sees("Reloaded", "sliding 69 % → 138 % FAILS")
        path.write_text(TEXT.replace('"2.4 m"', '"2.4 kPa'))
        assert await ui.sees("OUT OF DATE", "wall.toml:6", "138 % FAILS")
        await ui.press("space")
        path.write_text(TEXT)
        assert await ui.sees("changed on disk, and you have unsaved edits")
        await ui.press("escape", "ctrl+s")
        assert await ui.sees("Overwrite it")
        await ui.press("escape")
        path.write_text(TEXT + "\n")
        assert await ui.sees("Reload it")
        await ui.press("r")
        assert await ui.sees("69 % pass")
        assert "OUT OF DATE" not in ui.text()

    drive(path, script)


def test_text_from_a_file_is_never_markup_or_an_escape(write):
    words = r"[b]x[/y] \u001b[2J"
    graph = write(f"""
        title = "{words}"
        [inputs]
        x = {{ value = "1 m", label = "{words}", source = "{words}", assumes = ["a"] }}
        [checks]
        c = {{ require = "x <= 2 m", supports = "{words}" }}
        [assumptions.a]
        statement = "{words}"
        evidence = "{words}"
        [cases."{words}"]
        [scenarios."{words}"]
        [figures.f]
        title = "{words}"
        shapes.s = {{ line = [["0", "0"], ["x", "x"]], label = "{words}" }}
    """)

    async def script(ui):
        for keys in (
            "1",
            "2",
            "3",
            "4",
            "v",
            "escape 3 e",
            "escape d",
            "escape 2 s",
            "escape slash",
        ):
            await ui.press(*keys.split())
            assert r"[b]x[/y] \x1b[2J" in ui.text(), keys
            assert "\x1b" not in ui.text()

    drive(graph, script)


def test_the_palette_offers_what_applies_and_help_lists_every_key(path):
    async def script(ui):
        await ui.press("ctrl+p")
        assert await ui.sees("Mark the assumption violated")
        assert "Nudge" not in ui.text()
        await ui.press("'violated", "enter", "question_mark")
        assert await ui.sees("Nudge the value")
        assert ui.calc["drain_works"].status == "violated"

    drive(path, script)


@pytest.mark.parametrize(
    "name", [graph.name for graph in list_graphs() if graph.kind == "template"]
)
@pytest.mark.thorough("spread-footing")
def test_every_view_of_every_template_at_the_smallest_size(name):
    async def script(ui):
        await ui.press("space", "t")
        assert await ui.sees("Path from", "VIOLATED")
        for key, title in (("2", "If this fails"), ("3", "Name"), ("4", "0 m")):
            await ui.press(key, "down")
            assert await ui.sees(title)
            await ui.press("right")

    drive(name, script, (80, 24))


@pytest.mark.parametrize(
    ("typed", "rest"),
    [("ga", ["mma"]), ("2 * (H + ga", ["mma"]), ("5 m", []), ("18 kN/m", []), ("H2 * m", ["ean"])],
)
def test_names_complete_but_units_do_not(typed, rest):
    assert completions(typed, ["gamma", "mean"]) == rest


def test_the_picker_offers_recent_files_first_then_shipped_graphs(path):
    async def pick(*keys):
        async with (app := Picker()).run_test() as pilot:
            await pilot.press(*keys, "enter")
        return app.return_value

    user_state.note_opened(FIRST_WALL)
    assert asyncio.run(pick()) == str(FIRST_WALL)
    assert asyncio.run(pick(*"mse-wall")) == "mse-wall"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.thorough
def test_in_a_real_terminal_edits_survive_being_killed(path):
    from terminal import Terminal

    command = [Path(sys.executable).with_name("graphcalc"), path]
    with Terminal(command, NO_COLOR="1") as terminal:
        assert terminal.sees("both checks pass")
        terminal.send("/B\re3\r")
        assert terminal.sees("69 % → 55 %")
    with Terminal(command) as terminal:
        assert terminal.sees("left unsaved")
        terminal.send("r\x13q")
        assert terminal.exit_status() == 0
    assert path.read_text() == TEXT.replace('"2.4 m"', '"3 m"')


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_it_ends_when_its_terminal_goes_without_a_hang_up(path):
    from terminal import Terminal

    with Terminal([Path(sys.executable).with_name("graphcalc"), path]) as terminal:
        assert terminal.sees("both checks pass")
        terminal.send(" ")
        assert terminal.sees("unsaved")
        terminal.close()
        assert terminal.process.wait(30) == 129
    assert user_state.unsaved_for(path).snapshot.statuses == {"drain_works": "violated"}


def test_values_open_on_the_files_own_inputs_and_a_table_that_has_rows(write):
    write('[inputs]\ndefault = "1 m"\nH = "1 m"\n[tables.loads]\n', "base.toml")
    graph = write(
        'extends = "base.toml"\n[inputs]\nH = "4 m"\n[tables.layers]\nsand = { phi = "30 deg" }'
    )

    async def script(ui):
        await ui.press("3")
        assert ui.bench.values.keys == ("H", "layers.sand.phi", "default")
        assert await ui.sees("Table layers")

    drive(graph, script)


def test_the_audit_view_shows_slips_changes_and_sign_offs(path, write):
    write("name,value\nKa,0.207\n", "checker.csv")

    async def script(ui):
        await ui.press("O", "'checker.csv", "enter")
        assert await ui.sees("Ka ✗ SLIP claimed 0.207", "UNSAFE")
        await ui.press("slash", "'sliding", "enter", "g", "'AB", "enter")
        assert await ui.sees("sliding ✓ signed AB")
        await ui.press(*FIND_B, "e", "'4.8", "enter")
        assert await ui.sees(
            "1 sign-off stale", "changed since: B", "B input 2.4 m → 4.8 m", "-34.6 points B"
        )
        await ui.press("u", "ctrl+s")

    drive(path, script)
    assert graphcalc.load(path).signoffs()["sliding"].stale is False


def test_an_edited_input_does_not_hide_what_its_assumptions_failure_does(path):
    async def script(ui):
        await ui.press(
            "slash", "'h_w", "enter", "e", "'0.5", "enter", "slash", "'drain_works", "enter"
        )
        assert await ui.sees("72 % → 146 % would fail")
        await ui.press("o")
        assert ui.calc["h_w"].si == 3.5
        await ui.press("ctrl+s", "slash", "'h_w", "enter", "plus")
        assert (ui.calc["h_w"].override, ui.bench.draft.snapshot.otherwise) == ("edit", ())

    drive(path, script)
    assert graphcalc.load(path)["h_w"].si == 0.5


def test_recording_evidence_does_not_freeze_a_tested_status(path):
    async def script(ui):
        await ui.press("s", "down", "'Dipped today", "enter", "ctrl+s")

    drive(path, script)
    assert path.read_text() == TEXT.replace(
        "Weekly standpipe reading; flow at the outlet after rain.", "Dipped today"
    )


def test_a_scenario_in_use_can_be_added_to(path):
    async def script(ui):
        await ui.press(
            "v",
            "'crane",
            "enter",
            "slash",
            "'q",
            "enter",
            "plus",
            *FIND_B,
            "plus",
            "S",
            "enter",
            "ctrl+s",
        )

    drive(path, script)
    assert path.read_text() == TEXT.replace('q = "30 kPa"', 'q = "31 kPa"\nB = "2.5 m"')


def test_a_new_row_copies_what_is_on_screen_and_the_last_row_stays(write):
    async def script(ui):
        await ui.press("3", "tab", "delete")
        assert await ui.sees("sand is the only row")
        await ui.press("e", "'3", "enter", "a", "'silt", "enter")
        assert ui.calc["layers.silt.thickness"].si == 3

    drive(write(LAYERS), script)


@pytest.mark.parametrize(
    ("seed", "graph", "size"), [(1, FIRST_WALL, (80, 24)), (2, "layered-backfill-water", (170, 45))]
)
@pytest.mark.thorough("1-graph0-size0")
def test_no_run_of_keys_crashes_it(path, seed, graph, size):
    keys = [key for action in ACTIONS for key in action.keys if key not in ("q", "ctrl+s")]
    rng = random.Random(seed)

    async def script(ui):
        await ui.press("i", "i", "2", "4", "i")
        for _ in range(12):
            await ui.press(*rng.choices([*keys, *["escape", "enter", "down"] * 8], k=12))

    assert drive(graph, script, size).return_code in (None, 0)
