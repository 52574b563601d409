"""Readings in a graph: their colours, age and history, and every command that meets them."""

import json
import random
import re
import subprocess
import sys
from datetime import date, datetime, timedelta

import pytest

import graphcalc
from graphcalc._core.model.library import library_algorithms
from graphcalc._tools.editing.draft import Draft

EXAMPLE = "monitored-excavation"
GRAPH = """
[readings]
water = { file = "pz.csv", unit = "m", max_age = "3 day" }
[inputs]
h_w = { value = "2 m", assumes = ["water_low"] }
[nodes]
thrust = "10 kN/m^3 * h_w^2 / 2"
spare = "h_w - water"
[checks]
sliding = { require = "thrust <= 25 kN/m", supports = "Backfilling" }
[assumptions.water_low]
statement = "The water stays low."
holds_if = "water <= 2 m"
warn_if = "water > 1.5 m or water.rate > 0.3 m/day"
action = "Pump."
owner = "Foreman"
"""
AGELESS = GRAPH.replace(', max_age = "3 day"', "")
ROWS = """
date,water
2025-03-01,1.0
2025-03-02,1.1
2025-03-03,1.5
2025-03-04,1.7
2025-03-05,2.2
2025-03-12,1.2
"""


@pytest.fixture
def graph(write):
    write(ROWS, "pz.csv")
    return write(GRAPH)


def append(path, text):
    with path.with_name("pz.csv").open("a") as file:
        file.write(text)


@pytest.mark.parametrize(
    ("day", "si", "status", "level"),
    [("2025-02-28", None, "assumed", None), ("2025-03-02", 1.1, "confirmed", "green"),
     ("2025-03-03", 1.5, "doubtful", "amber"), ("2025-03-04", 1.7, "doubtful", "amber"),
     (datetime(2025, 3, 4, 23), 1.7, "doubtful", "amber"), (date(2025, 3, 5), 2.2, "violated", "red"),
     ("2025-03-11", 2.2, "violated", "red"), ("2025-03-15 00:00", 1.2, "confirmed", "green"),
     ("2025-03-15 00:01", 1.2, "doubtful", "amber"), (None, 1.2, "doubtful", "amber")],
)  # fmt: skip
def test_colours_day_by_day(graph, day, si, status, level):
    calc = graphcalc.load(graph, as_of=day)
    assert (calc["water"].si, calc["water_low"].status, calc["water_low"].level) == (
        si,
        status,
        level,
    )
    assert calc["sliding"].standing == status.replace("violated", "invalid")
    assert calc.ok == (status != "violated")


def test_a_reading_with_its_rate_age_and_triggers(graph):
    found = graphcalc.load(graph, as_of="2025-03-06 12:00").readings()["water"]
    assert (found.latest.text, found.rate.text) == ("2.2 m", "0.5 m/day")
    assert (found.time, found.age, found.line) == (datetime(2025, 3, 5), timedelta(hours=36), 6)
    triggers = [(t.level, t.side, t.text) for t in (*found.triggers, *found.rate_triggers)]
    assert triggers == [
        ("amber", "above", "1.5 m"), ("red", "above", "2 m"), ("amber", "above", "0.3 m/day"),
    ]  # fmt: skip


@pytest.mark.parametrize(("window", "rate"), [("1 day", -1 / 7), ("10 day", 0.1 / 10)])
def test_the_rate_spans_its_window(graph, load, window, rate):
    calc = load(GRAPH.replace("max_age", f'rate_window = "{window}", max_age'))
    assert calc["water.rate"].magnitude == pytest.approx(rate)


@pytest.mark.parametrize("unit", ["mm", "m", "in"])
@pytest.mark.parametrize("rate", [0.1, 0.7, 2, 2.5])
def test_a_rate_on_its_trigger_is_neither_above_nor_below_it(write, load, unit, rate):
    write(f"date,x\n2025-03-01,14.7\n2025-03-03,{14.7 + 2 * rate:.1f}\n", "x.csv")
    reading = f'[readings]\nx = {{ file = "x.csv", unit = "{unit}" }}'
    assert load(f'{reading}\n[nodes]\nsame = "x.rate == {rate} {unit}/day"')["same"].si is True


def test_what_is_computed_from_a_stale_reading_is_doubtful(graph):
    fresh, stale = (graphcalc.load(graph, as_of=day) for day in ("2025-03-12", "2025-04-01"))
    assert (fresh["water"].standing, stale["water"].standing) == ("confirmed", "doubtful")
    assert "stale" in stale["water_low"].reason


@pytest.mark.parametrize("other", ["missing.csv", "empty.csv"])
@pytest.mark.parametrize(
    "test", ["b <= 2 m and water <= 2 m", "max(b, water) <= 2 m", "worst <= 2 m"]
)
def test_losing_one_instrument_does_not_clear_the_alarm_of_another(graph, write, load, other, test):
    write("date,b\n", "empty.csv")
    text = GRAPH.replace("[inputs]", f'b = {{ file = "{other}", unit = "m" }}\n[inputs]')
    text = text.replace('"water <= 2 m"', f'"{test}"')
    text = text.replace("[checks]", 'worst = "max(b, water)"\n[checks]')
    assert load(text, as_of="2025-03-05")["water_low"].status == "violated"
    unconfirmed = "assumed" if other == "empty.csv" else "doubtful"
    assert load(text, as_of="2025-03-02")["water_low"].status == unconfirmed


def test_a_check_does_not_pass_before_its_reading_has_come(graph, load):
    calc = load(GRAPH.replace("thrust <= 25 kN/m", "water <= 3 m"), as_of="2025-01-01")
    assert (calc["sliding"].verdict, calc.ok) == ("error", False)


def test_a_reading_feeds_solve_cases_and_formula_overrides(graph, load):
    solve = 'root = { solve = "root^2 == water * 1 m", between = ["0 m", "9 m"] }\n[checks]'
    calc = load(AGELESS.replace("[checks]", solve) + '[cases.A]\n[cases.B]\nh_w = "water + 1 m"')
    append(graph, "2025-03-13,1.44\n")
    calc.refresh()
    assert calc["root"].si == pytest.approx(1.2)
    assert calc.result("thrust", case="B").magnitude == pytest.approx(5 * 2.44**2)


def test_no_search_is_run_to_find_a_trigger(graph, load, monkeypatch):
    tried = []

    @graphcalc.search("m", level="m")
    def slow(level):
        tried.append(level)
        return level

    monkeypatch.setitem(library_algorithms(), "slow", slow)
    calc = load(AGELESS.replace('"water <= 2 m"', '"slow(water) <= 2 m"'))
    assert [trigger.level for trigger in calc.readings()["water"].triggers] == ["amber"]
    assert set(tried) == {1.2}


def test_refresh_keeps_edits_and_is_not_one(graph, load):
    calc = load(AGELESS)
    calc.set("h_w", "2.1 m")
    append(graph, "2025-03-13,2.6\n")
    assert set(calc.refresh().changed) == {"water", "water.rate", "spare"}
    assert (calc["spare"].text, calc["water_low"].status) == ("-0.5 m", "violated")
    calc.undo()
    assert calc["spare"].text == "-0.6 m"
    with calc.what_if(water="1 m"):
        assert calc["spare"].text == "1 m"
    assert calc["water"].si == 2.6
    graph.with_name("pz.csv").unlink()
    calc.refresh()
    assert (calc.ok, calc["water_low"].status) == (False, "doubtful")


def test_monitor_says_when_each_change_came_and_what_fell(graph):
    events = graphcalc.monitor(graphcalc.load(graph, as_of="2025-03-20"))
    assert [(f"{event.time:%d}", event.after) for event in events] == [
        ("02", "confirmed"), ("03", "doubtful"), ("05", "violated"), ("12", "confirmed"),
        ("15", "doubtful"),
    ]  # fmt: skip
    red, green = events[2:4]
    assert (red.readings["water"], red.action, red.owner) == ("2.2 m", "Pump.", "Foreman")
    assert (red.checks, red.results["thrust"]) == ({"sliding": "invalid"}, "invalid")
    assert (red.decisions, green.decisions) == (
        {"Backfilling": "on hold"},
        {"Backfilling": "released"},
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.thorough("0")
def test_monitor_agrees_with_as_of_on_every_day(write, seed):
    pick = random.Random(seed)
    days = [datetime(2025, 3, 1) + timedelta(n) for n in range(30)]
    cells = ["1.0", "1.1", "1.4", "1.6", "2.0", "2.3", "NAN", "blocked"]
    rows = [f"{day},{pick.choice(cells)}\n" for day in pick.choices(days, k=16)]
    write("date,water\n" + "".join(rows), "pz.csv")
    graph = write(GRAPH.replace("thrust <= 25 kN/m", "spare >= 0.5 m"))
    events = graphcalc.monitor(graphcalc.load(graph))
    for noon in (day + timedelta(hours=12) for day in days):
        calc = graphcalc.load(graph, as_of=noon)
        replayed = {"water_low": "assumed", "sliding": "error"}
        replayed |= {event.name: event.after for event in events if event.time <= noon}
        assert replayed == {
            "water_low": calc["water_low"].status,
            "sliding": calc["sliding"].verdict,
        }


def test_monitor_command(cli, graph):
    said = cli("monitor", graph, "--as-of", "2025-03-05")
    assert said.exit_code == 1
    for words in ("As of 2025-03-05", "Action: Pump. (Foreman)", "On hold: Backfilling", " red\n"):
        assert words in said.stdout
    data = json.loads(cli("monitor", graph, "--as-of", "2025-03-05", "--json").stdout)
    assert (data["events"][-1]["time"], data["events"][-1]["level"]) == (
        "2025-03-05T00:00:00",
        "red",
    )
    assert data["readings"]["water"]["rate"]["value"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "command",
    ["run G", "trace G spare", "trace G water.rate", "impact G", "monitor G", "audit G", "diff G G",
     "sign G spare --by AB", "report G -o sheet.md"],
)  # fmt: skip
def test_every_command_takes_as_of_and_survives_a_lost_file(cli, graph, monkeypatch, command):
    monkeypatch.chdir(graph.parent)
    graph.write_text(GRAPH + '[claims]\nthrust = "20 kN/m"\nwater = "1.1 m"')
    words = command.replace("G", graph.name).split()
    days = "2025-03-02", "2025-03-05", "03/04/2025", "soon"
    assert [cli(*words, "--as-of", day).exit_code for day in days] == [0, 1, 2, 2]
    assert cli(*words, "--as-of", "2020-01-01").exit_code < 2
    graph.with_name("pz.csv").unlink()
    assert cli(*words).exit_code == 1


def test_trace_and_report_say_where_a_reading_came_from(cli, graph):
    assert (
        "pz.csv, water; line 4, 2025-03-03"
        in cli("trace", graph, "spare", "--as-of", "2025-03-03").stdout
    )
    graphcalc.report(graphcalc.load(graph, as_of="2025-03-05"), sheet := graph.with_suffix(".md"))
    assert all(said in sheet.read_text() for said in ("AS OF 2025-03-05", "RED", "line 6"))


def test_a_signoff_goes_stale_when_a_reading_moves_its_number_or_its_standing(graph, write):
    write(AGELESS)
    for name in ("spare", "sliding"):
        graphcalc.sign(graph, name, by="AB")

    def stale():
        return [name for name, found in graphcalc.load(graph).signoffs().items() if found.stale]

    append(graph, "2025-03-13,1.2\n")
    assert stale() == []
    append(graph, "2025-03-14,1.3\n")
    assert stale() == ["spare"]
    append(graph, "2025-03-15,1.6\n")
    assert stale() == ["spare", "sliding"]


def test_diff_puts_a_move_down_to_the_reading(graph, write):
    text = AGELESS.replace("thrust <= 25 kN/m", "water <= 4 m")
    write(ROWS + "2025-03-13,1.4\n", "new/pz.csv")
    found = graphcalc.diff(write(text), write(text, "new/graph.toml"))
    assert [(change.kind, change.name) for change in found.changes] == [("reading", "water")]
    assert found.checks["sliding"].shares == {"water": pytest.approx(0.05)}


def test_a_git_revision_is_given_the_readings_of_today(graph):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (
        ["init"],
        ["add", graph.name],
        [*identity, "commit", "--no-gpg-sign", "-m", "A"],
    ):
        subprocess.run(["git", *command], cwd=graph.parent, check=True, capture_output=True)
    assert graphcalc.diff("HEAD", graph, as_of="2025-03-04").changes == ()


def test_renaming_a_reading_keeps_its_column_and_its_rate(graph, write):
    write("date,other,water\n2025-03-01,9,1.0\n2025-03-02,9,1.1\n", "pz.csv")
    draft = Draft.of(graphcalc.load(graph, as_of="2025-03-02"))
    draft.commit(draft.renaming("water", "head"))
    calc = draft.revision.calc
    assert (calc["head"].si, calc["water_low"].status) == (1.1, "confirmed")
    assert "head > 1.5 m or head.rate > 0.3 m/day" in draft.snapshot.text


@pytest.mark.parametrize(
    ("text", "said"),
    [(GRAPH.replace("water <= 2 m", "water <= 2 kPa"), "like units"),
     (GRAPH.replace("water.rate", "water.rat"), "water.rate"),
     (GRAPH.replace("spare =", "water ="), "water")],
)  # fmt: skip
def test_faults_in_the_graph(graph, faults, text, said):
    assert said in str(faults(text)[0])


def test_a_part_has_no_readings_of_its_own(graph, write, faults):
    write(GRAPH, "site.toml")
    assert "a part cannot" in str(faults('[parts.p]\nuse = "./site.toml"'))


def test_new_copies_the_readings_and_replaces_none(cli, write, tmp_path):
    mine = write("Time,PZ1 (m)\n2025-05-01,3.05\n", f"{EXAMPLE}-piezometer.csv")
    assert f"Kept {mine}" in cli("new", EXAMPLE, tmp_path / "site.toml").stdout
    calc = graphcalc.load(tmp_path / "site.toml")
    assert (calc["piezometer"].text, calc["movement"].text) == ("3.05 m", "25.6 mm")


def test_the_example_is_the_same_on_any_later_day():
    soon, late = (graphcalc.load(EXAMPLE, as_of=day) for day in ("2025-05-01", "2099-01-01"))
    assert graphcalc.monitor(soon) == graphcalc.monitor(late)
    assert (soon.checks(), soon.ok) == (late.checks(), True)
    red = [event for event in graphcalc.monitor(soon) if event.level == "red"]
    assert [(event.name, event.time) for event in red] == [
        ("groundwater_as_assumed", datetime(2025, 4, 3, 6))
    ]


@pytest.mark.parametrize(
    "rows",
    ["date,water,b\n2025-03-01,2.5,\n", "date,water,b\n2025-03-01,2.5,1\n2025-03-01,1,1\n"],
    ids=["an instrument has no reading", "two readings share a time"],
)
def test_a_study_never_passes_what_a_red_reading_invalidates(load, write, rows):
    write(rows, "pz.csv")
    text = AGELESS.replace('"water <= 2 m"', '"max(b, water) <= 2 m"')
    text = text.replace("[inputs]", 'b = { file = "pz.csv", unit = "m" }\n[inputs]')
    calc = load(text.replace('value = "2 m"', 'value = "2 m", range = ["1 m", "2.1 m"]'))
    assert (calc["sliding"].verdict, calc["sliding"].standing) == ("pass", "invalid")
    assert set(graphcalc.sweep(calc, "h_w").verdicts) == {"invalid"}
    assert graphcalc.tornado(calc).swings[0].verdict == "invalid"
    assert graphcalc.margins(calc, ["h_w"]).inputs["h_w"].high.invalid_by == ("water_low",)


def test_monitor_tells_when_an_assumption_comes_to_apply(graph, load):
    text = AGELESS.replace(
        'warn_if = "water > 1.5 m or water.rate > 0.3 m/day"', 'applies_if = "water > 1.6 m"'
    )
    events = graphcalc.monitor(load(text))
    assert [(f"{event.time:%d}", event.after) for event in events] == [
        ("01", "not_applicable"), ("04", "confirmed"), ("05", "violated"), ("12", "not_applicable"),
    ]  # fmt: skip
    assert events[-1].decisions == {"Backfilling": "released"}


@pytest.mark.thorough
def test_a_graph_with_no_readings_loads_no_reader_of_files():
    code = "import graphcalc, sys; graphcalc.load('middle-third-check'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    found = re.findall(r"graphcalc\._core\.(?:readings\.(\w+)|(tables))", loaded)
    assert {"".join(each) for each in found} == {"series", "site", "times"}
