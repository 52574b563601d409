"""The overview: what it holds at each size, its wires, and what its Why panel says."""

import asyncio
import random
import threading

import pytest
from rich.cells import cell_len
from rich.text import Text

import graphcalc
from graphcalc._core.api.catalogue import list_graphs
from graphcalc._core.api.routes import Comparison
from graphcalc._core.model.library import shipped_graphs
from graphcalc._output.drawing.effects import Effects
from graphcalc._output.drawing.overview.columns import plan_of
from graphcalc._output.drawing.overview.contents import contents_of
from graphcalc._output.drawing.overview.picture import Picture
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import BAD, WARNING
from graphcalc._output.views.summary import SummaryPiece
from graphcalc._tools.editing.draft import Draft
from graphcalc._tui import workbench_screen
from graphcalc._tui.bars import beside_title

from driving import drive
from helpers import FIRST_WALL, T_WALL

TEMPLATES = [graph.name for graph in list_graphs() if graph.kind == "template"]
SITE = """
    [inputs]
    h_w = { value = "0 m", assumes = ["dry"] }
    q = { value = "0 kPa" }
    has_clay = "false"
    cu = { value = "40 kPa", assumes = ["quick"] }
    [nodes]
    water = "10 kN/m^3 * h_w^2 / 2"
    load = "q * 2 m"
    soil = "40 kN/m"
    adhesion = "cu * 1 m"
    push = "water + load + soil"
    grip = "if(has_clay, adhesion, 80 kN/m)"
    [checks]
    sliding = { require = "push <= grip", supports = "Backfilling", assumes = ["steel_checked"] }
    heave = { require = "cu >= 10 kPa", applies_if = "has_clay", not_checked = "there is no clay" }
    [outline.Forces]
    water = "Water thrust"
    load = "Surcharge thrust"
    soil = "Soil thrust"
    [outline.Totals]
    push = "Total push"
    grip = "Grip"
    adhesion = "Adhesion"
    [outline.Checks]
    sliding = "Sliding"
    [assumptions.dry]
    statement = "No water stands behind."
    otherwise = { h_w = "4 m" }
    otherwise_means = "the drain blocks"
    action = "Clear it."
    [assumptions.quick]
    statement = "The clay has no time to drain."
    applies_if = "has_clay"
    [assumptions.steel_checked]
    kind = "exclusion"
    statement = "The steel is checked elsewhere."
    [scenarios.crane]
    q = "30 kPa"
"""


async def settled(ui):
    while not ui.bench.scene.effects.complete:
        await asyncio.sleep(0.02)
    await ui.pilot.pause()


def in_view(ui):
    return set(ui.bench.overview.picture.places)


def scene_of(graph, selected=None):
    revision = Draft.of(graphcalc.load(graph)).revision
    return Scene(revision, Effects(revision), selected=selected)


def drawn(scene, width, height, kept=()):
    plan = plan_of(contents_of(scene, kept), lambda _: 10, width, height)
    picture = Picture(scene, plan, height, {}, True)
    return picture, ["".join(words for words, _ in picture.line(y)) for y in range(height + 2)]


@pytest.mark.parametrize("name", [*TEMPLATES, T_WALL])
def test_every_template_opens_whole_at_120_by_36(name, monkeypatch):
    monkeypatch.setattr(workbench_screen, "next_task", lambda *_: None)

    async def script(ui):
        calc, contents = ui.calc, ui.bench.overview.contents
        outline = {name for step in calc.outline() for name in step.labels}
        wanted = {*calc.assumptions(brief=True), *outline} - set(contents.hidden)
        assert wanted <= in_view(ui) == set(ui.bench.overview.picture.column_of)
        assert len(wanted) > 3 * len(contents.hidden)
        assert len(contents.steps) > 1
        assert ui.bench.why.size.height >= 6
        captions = [row.caption for step in (*contents.steps, contents.checks) for row in step.rows]
        text = ui.text()
        assert not [words for words in captions if words[:12] not in text or "_" in words]

    drive(name, script, (120, 36))


def test_the_largest_design_allowed_for_fits_too(write):
    assumptions = "\n".join(
        f'a_rather_long_assumption_{n} = {{ statement = "So.", kind = "{kind}" }}'
        for n, kind in enumerate(["field"] * 16 + ["exclusion"] * 4)
    )
    steps = "\n".join(
        f"[outline.Step{n // 8}]\n" * (n % 8 == 0) + f'n{n} = "Some quantity, no. {n}"'
        for n in range(32)
    )
    nodes = "\n".join(f'n{n} = "{n + 1} * x"' for n in range(32))
    checks = "\n".join(f'c{n} = "n{n} <= 2000 kN/m"' for n in range(16))
    text = f'[inputs]\nx = "31 kN/m"\n[assumptions]\n{assumptions}\n[nodes]\n{nodes}\n'
    picture, _ = drawn(scene_of(write(f"{text}[checks]\n{checks}\n{steps}")), 120, 24)
    assert len(picture.places.keys() - {"x"}) == 20 + 32 + 16


def test_graphs_with_no_outline_are_drawn_within_the_screen_and_no_wire_crosses_a_box():
    examples = [name for name in shipped_graphs() if name not in TEMPLATES]
    rng = random.Random(0)
    for name in rng.sample(examples, 6):
        scene = scene_of(name)
        contents = contents_of(scene, ())
        groups = (*contents.assumptions, *contents.steps, contents.checks)
        for width, height in ((80, 11), (120, 24), (200, 38)):
            selected = rng.choice([row.name for group in groups for row in group.rows])
            scene = Scene(scene.revision, scene.effects, selected=selected)
            picture, lines = drawn(scene, width, height)
            assert selected in picture.places
            assert max(map(cell_len, lines)) <= width
            assert not "".join(lines[height:]).strip()
            inside = {
                (x, y)
                for index, y in picture.places.values()
                for column in [picture.plan.columns[index]]
                for x in range(column.x + 1, column.x + column.width + 1)
            }
            assert inside.isdisjoint(picture.wires)


def test_space_says_why_and_draws_the_route_heaviest(write):
    async def script(ui):
        assert await ui.sees("If it fails: the drain blocks", "50 % → 150 % would fail")
        await ui.press("space")
        text = ui.text()  # At once: a status moves no number, so the routes are kept.
        assert "Why sliding would fail" in text
        assert "Action: Clear it. On hold: Backfilling" in text
        assert "Water thrust 0 → 80 kN/m → Total push 40 → 120 kN/m" in text
        links = ui.bench.overview.picture.links
        assert ("push", "sliding", True) in links
        assert {name for link in links for name in link[:2]} <= {
            "dry",
            "h_w",
            "water",
            "push",
            "sliding",
        }

    drive(write(SITE), script, (120, 36))


def test_what_is_idle_is_hidden_until_asked_for(write):
    async def script(ui):
        await settled(ui)
        assert "water" in in_view(ui)  # An assumption holds it at zero.
        assert not in_view(ui) & {"load", "adhesion", "quick", "has_clay"}
        assert await ui.sees("Not checked here", "not checked")
        await ui.press("full_stop")
        assert {"load", "has_clay"} <= in_view(ui)
        await ui.press("full_stop", "slash", "'grip", "enter", "enter")
        assert "adhesion" not in ui.bench.canvas.laid.boxes
        await ui.press("full_stop")
        assert "adhesion" in ui.bench.canvas.laid.boxes
        await ui.press("escape", "slash", "'quick", "enter", "space")
        assert await ui.sees("quick does not apply")
        assert not ui.bench.draft.unsaved

    drive(write(SITE), script, (120, 36))


def test_a_scenario_or_an_edit_shows_what_moved_and_the_route_to_a_flip(write):
    async def script(ui):
        await ui.press("v", "'crane", "enter")
        assert await ui.sees(
            "What moved, and why sliding fails",
            "Sliding 50 % → 125 % FAILS",
            "Surcharge thrust 0 → 60 kN/m → Total push 40 → 100 kN/m",
        )
        places = dict(ui.bench.overview.picture.places)
        await ui.press("I", "'q", "enter", "'0", "enter")
        assert await ui.sees("why sliding no longer fails", "Sliding 125 % → 50 % pass")
        assert ui.bench.overview.picture.places == places

    drive(write(SITE), script, (120, 36))


def test_a_scenario_given_at_the_start_is_explained(write):
    async def script(ui):
        assert await ui.sees("What moved, and why sliding fails", "Surcharge thrust 0 → 60 kN/m")

    drive(write(SITE), script, scenario="crane")


def test_an_edit_that_only_violates_an_assumption_tells_of_that():
    async def script(ui):
        await ui.press("slash", "'standpipe", "enter", "e", "'2", "enter")
        assert await ui.sees("Why sliding would fail", "drain_works VIOLATED", "Because")

    drive(FIRST_WALL, script)


def test_enter_goes_deeper_and_escape_comes_back_step_by_step(write):
    async def script(ui):
        await settled(ui)
        await ui.press("slash", "'sliding", "enter", "left")
        assert ui.bench.scene.selected == "push"
        await ui.press("enter")
        assert await ui.sees("Overview › Total push", "= 0 kN/m + 40 kN/m")
        assert set(ui.bench.canvas.laid.boxes) == {"push", "water", "soil"}
        await ui.press("slash", "'water", "enter", "enter")
        assert await ui.sees("Overview › Total push › Water thrust")
        await ui.press("escape")
        assert "› Water thrust" not in ui.text()
        await ui.press("escape")
        assert (ui.bench.in_overview, ui.bench.scene.selected) == (True, "push")
        column, y = ui.bench.overview.picture.places["soil"]
        x = ui.bench.overview.picture.plan.columns[column].x
        await ui.pilot.click("#overview", offset=(x + 3, y))
        assert ui.bench.scene.selected == "soil"

    drive(write(SITE), script, (120, 36))


def test_the_overview_turns_to_the_case_that_fails():
    async def script(ui):
        await ui.press("slash", "'c_fdn", "enter", "e", "'0", "enter")
        assert await ui.sees("why bearing fails", "(C2)")
        assert ui.bench.scene.case == "C2"

    calc = graphcalc.load(T_WALL)
    calc.set("gamma_Rv", "1.5")
    assert calc["bearing"].verdict == "pass"
    drive(calc, script)


def test_a_check_opens_in_its_worst_case_so_that_its_boxes_agree_with_it(write):
    graph = write("""
        inputs = { factor = 1 }
        nodes = { push = "factor * 30 kN" }
        checks = { sliding = "push <= 60 kN" }
        cases = { mild = { factor = 1 }, harsh = { factor = 1.5 } }
    """)

    async def script(ui):
        await ui.press("slash", "'sliding", "enter", "enter")
        assert await ui.sees("✓ 45 kN", "75 % pass")
        assert ui.bench.scene.case == "harsh"

    drive(graph, script)


def test_a_small_screen_keeps_the_route_in_view_and_the_cursor_reaches_every_row():
    async def script(ui):
        await ui.press("space")
        assert await ui.sees("Why sliding would fail", "more")
        assert {"drain_works", "H_Ed", "H_Rd", "sliding"} <= in_view(ui)
        await ui.press("right", "home")
        for row in ui.bench.overview.picture.plan.columns[1].rows:
            assert ui.bench.scene.selected == row.name
            assert row.name in in_view(ui)
            ui.bench.overview.move(0, 1)

    drive(T_WALL, script, (80, 24))


@pytest.mark.thorough
def test_no_route_is_worked_out_on_the_screens_thread(monkeypatch):
    threads = set()

    def noting(method):
        def noted(*arguments):
            threads.add(threading.current_thread())
            return method(*arguments)

        return noted

    for method in ("routes", "chain"):
        monkeypatch.setattr(Comparison, method, noting(getattr(Comparison, method)))

    async def script(ui):
        await ui.press("space", "t")
        assert await ui.sees("Path from")
        await ui.press("right", "escape", "slash", "'B", "enter", "minus")
        assert await ui.sees("of the change")

    drive(FIRST_WALL, script, (200, 55))
    assert threads
    assert threading.main_thread() not in threads


def test_an_outline_that_is_implied_puts_nothing_before_what_it_reads(write):
    graph = write("""
        results = ["K", "FS"]
        [inputs]
        phi = "30 deg"
        [nodes]
        K = "1 - sin(phi)"
        push = "K * 10 kN"
        FS = "20 kN / push"
    """)
    steps = {step.title: list(step.labels) for step in graphcalc.load(graph).outline()}
    assert steps == {"Working": ["K", "push"], "Results": ["FS"]}


def test_a_new_reading_shows_what_moved(write):
    log = write("date,level\n2025-03-01,1\n", "log.csv")
    text = SITE.replace('h_w = { value = "0 m", assumes = ["dry"] }', "")
    gauge = (
        '[readings]\nh_w = { file = "log.csv", column = "level", unit = "m", assumes = ["dry"] }'
    )

    async def script(ui):
        log.write_text("date,level\n2025-03-01,1\n2025-03-02,3\n")
        assert await ui.sees("why sliding fails", "Water thrust 5 → 45 kN/m → Total push 45 → 85")

    drive(write(f"{text}\n{gauge}"), script, (120, 36))


def test_a_long_summary_drops_its_mildest_pieces_before_the_title():
    pieces = ("1 fails", BAD), ("2 invalid", BAD), ("1 violated", BAD), ("4 doubtful", WARNING)
    summary = [SummaryPiece(text.split()[1], Text(text, style)) for text, style in pieces]
    assert beside_title(summary, "Wall", 80).plain == " · ".join(text for text, _ in pieces)
    assert beside_title(summary, "Wall", 40).plain == "1 fails · 2 invalid · 1 violated"
    assert beside_title(summary, "Wall", 30).plain == "1 fails · 1 violated"


def test_each_of_many_failing_checks_keeps_its_word(write):
    checks = (
        f'c{n} = {{ require = "{n} * push <= 12.5 kN", label = "Bending in the stem, part {n}" }}'
        for n in range(1, 17)
    )
    text = 'format = 1\n[inputs]\nload = "1 kN"\n[nodes]\npush = "load"\n[checks]\n'

    async def script(ui):
        assert ui.text().count("FAILS") == 4 + 1  # The Why panel tells of the first.
        await ui.press("slash", "'load", "enter", "e", "'2", "enter")
        overview = ui.text().partition("What moved")[0]
        assert overview.count("FAILS") == 10

    drive(write(text + "\n".join(checks)), script, (80, 30))
