"""Algorithms that are used like parts. The one here is a cantilever under point loads."""

import json

import numpy as np
import pytest

import graphcalc
from graphcalc._core.api.visible import visible_graph
from graphcalc._core.formula import runs
from graphcalc._core.graph import outputs
from graphcalc._core.model.library import library_parts, part_algorithms
from graphcalc._tools.studies.trials import Trials, as_edits

CALLS = []


@graphcalc.part_algorithm
def cantilever(given):
    CALLS.append(len(given.span))
    given.refuse(given.loads.x > given.span, "a load is beyond the tip")
    given.refuse(given.span > 50, "the span is too long")
    force = np.where(given.upward, -1, 1) * given.loads.P

    def moment(x):
        return (force * np.maximum(given.loads.x - x, 0)).sum(axis=0)

    thirds = np.arange(3)[:, None] * given.span / 3
    return {
        "root": moment(0),
        "moment": moment,
        "stations": {"x": thirds, "M": np.array([moment(x) for x in thirds])},
        "shares": {"M": force * given.loads.x},
    }


@graphcalc.part_algorithm(search=True)
def lowest_point(given):
    CALLS.append(len(given.a))
    given.refuse(given.a > 100, "it is out of reach")
    return {"x": given.a / 2, "y": -given.a / 4}


PARTS = {
    "cantilever": """
        title = "Statics of a cantilever"
        algorithm = "cantilever"
        [inputs]
        span = { unit = "m" }
        upward = { default = "false" }
        loads.columns = { x = { unit = "m" }, P = { unit = "kN", default = "1 kN" } }
        [outputs]
        root = { unit = "kN*m", label = "Moment at the root" }
        moment = { unit = "kN*m", along = "m" }
        stations = { rows = 3, row_name = "s", columns = { x = { unit = "m" }, M = { unit = "kN*m" } } }
        shares = { rows = "loads", columns = { M = { unit = "kN*m" } } }
        [nodes]
        middle = "moment(span / 2)"
    """,
    "lowest": """
        algorithm = "lowest_point"
        inputs.a.unit = "m"
        outputs = { x = { unit = "m" }, y = { unit = "m" } }
    """,
    "unknown": 'algorithm = "cantilver"\noutputs.x.unit = "m"',
    "tabled": 'algorithm = "lowest_point"\noutputs.x = { unit = "m", along = "m" }',
}
BEAM = """
    [inputs]
    L = { value = "6 m", assumes = ["surveyed"] }
    P = { value = "10 kN", range = ["5 kN", "20 kN"] }
    z = { value = "1 m", range = ["0 m", "2 m"] }
    [assumptions]
    surveyed = { statement = "The span is as drawn", otherwise = { L = "9 m" } }
    [tables.loads]
    tip = { x = "L", P = "P" }
    near = { x = "2 m", P = "5 kN" }
    [parts.beam]
    use = "trial.cantilever"
    pass = ["loads"]
    with = { span = "L" }
    expose = ["root"]
    [checks]
    strong = "root <= 100 kN*m"
    [nodes]
    at_z = "beam.moment(z)"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.getbasetemp() / "trial_library"


@pytest.fixture(autouse=True)
def library(folder, monkeypatch):
    folder.mkdir(exist_ok=True)
    for name, text in PARTS.items():
        (folder / f"{name}.toml").write_text(text)
        monkeypatch.setitem(library_parts(), f"trial.{name}", folder / f"{name}.toml")
    for algorithm in (cantilever, lowest_point):
        monkeypatch.setitem(part_algorithms(), algorithm.name, algorithm)
    monkeypatch.setattr(outputs, "is_library_file", lambda source: source.path.parent == folder)
    runs._memory.cache_clear()
    runs._with_recent_runs.cache_clear()
    CALLS.clear()


def swept(calc, name, low, high, result, steps=5):
    return (
        graphcalc.sweep(calc, {name: (low, high)}, points=steps, results=[result])
        .results[result]
        .values
    )


def test_one_run_gives_numbers_tables_and_profiles(load):
    calc = load(BEAM + 'total = "sum(beam.shares.M)"\nlever = "beam.shares.near.x"')
    wanted = {"root": 70e3, "at_z": 55e3, "beam.middle": 30e3, "beam.stations.s2.M": 40e3}
    wanted |= {"total": 70e3, "beam.shares.near.M": 10e3, "lever": 2}
    assert {name: calc[name].si for name in wanted} == wanted
    assert CALLS == [1]
    changed = calc.set("P", "20 kN").changed
    assert (calc["at_z"].si, CALLS) == (105e3, [1, 1])
    assert all(name in calc for name in changed)
    calc.set("z", "4 m")
    assert (calc["at_z"].si, CALLS) == (40e3, [1, 1])
    calc.set("beam.upward", "true")
    assert calc["root"].si == -130e3


def test_an_output_can_be_overridden_joined_and_applied_to(load, write):
    write(
        "inputs = { M = { unit = 'kN*m' }, d = { default = '1 m' } }\nnodes.F = 'M / d'",
        "couple.toml",
    )
    calc = load(
        BEAM + 'most = "max(both.M)"\nforces = "sum(couples.F)"\n'
        '[joins.both]\na = "beam.stations"\nb = "beam.shares"\n'
        '[parts.couples]\nuse = "couple"\neach = "beam.stations"\npass = ["row.*"]'
    )
    assert (calc["most"].si, calc["forces"].si) == (70e3, 130e3)
    calc.set("beam.stations.s3.M", "90 kN*m")
    assert (calc["most"].si, calc["root"].si) == (90e3, 70e3)


def test_profiles_in_rows_exposed_and_in_figures(load, write):
    write("inputs.M.unit = 'kN*m'\nnodes.twice = '2 * M'", "double.toml")
    calc = load(
        BEAM.replace('["root"]', '["root", "moment"]')
        + """
        all = "sum(beams.moment(z))"
        short = "moment(z)"
        [tables.spans]
        a = { span = "6 m", upward = true }
        b = { span = "7 m", upward = true }
        [parts.beams]
        use = "trial.cantilever"
        each = "spans"
        pass = ["loads", "row.*"]
        [parts.doubled]
        use = "double"
        each = "beams"
        with = { M = "row.moment(z)" }
        [figures.f.shapes.m]
        curve = ["beam.moment(x)", "x"]
        variable = "x"
        between = ["0 m", "L"]
        """
    )
    assert [calc[n].si for n in ("all", "short", "doubled.b.twice")] == [-110e3, 55e3, -110e3]
    points = calc.figures()["f"].shapes[0].points
    assert (points[0], points[-1]) == ((70, 0), (0, 6))
    assert CALLS == [1, 1, 1]


def test_a_refusal_is_one_error_and_an_upstream_error_spreads(load):
    calc = load(BEAM)
    calc.set("beam.span", "1 m")
    assert calc["root"].error == "a load is beyond the tip"
    assert calc["strong"].error == "root is in error: a load is beyond the tip"
    assert "beyond the tip" in calc["at_z"].error
    assert [e.name for e in calc.errors() if "(" not in e.error] == ["root"]
    calc.set("L", "60 m")
    assert calc["root"].error == "a load is beyond the tip"
    calc.set("P", "1 kN / 0")
    assert calc["at_z"].error.startswith("P is in error")


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda given: {"x": given.b}, "AttributeError: the part has no input 'b'"),
        (lambda given: {"x": given.a}, "it returns no 'y'"),
        (lambda given: {"x": given.a, "y": [1, 2]}, "it returns 'y' with the shape (2,), not (1,)"),
    ],
)
@pytest.mark.parametrize("search", [False, True])
def test_a_fault_in_an_algorithm_is_an_error_that_names_it(
    load, monkeypatch, function, cause, search
):
    faulty = graphcalc.part_algorithm(search=search)(function)
    monkeypatch.setitem(part_algorithms(), "lowest_point", faulty)
    calc = load('[parts.p]\nuse = "trial.lowest"\nwith = { a = "4 m" }')
    assert not calc.ok
    assert cause in calc["p.y"].error
    assert ("test_part_algorithms.py, line" in calc["p.y"].error) == ("Attribute" in cause)


def test_the_run_is_shown_nowhere(load, write, tmp_path):
    calc = load(BEAM)
    step, *_ = calc.trace("root")
    assert step.formula == "by Statics of a cantilever"
    assert step.reads[:2] == ("L", "beam.upward")
    assert next(iter(calc.trace("at_z"))).formula == "beam.moment(z)"
    assert "root" in next(iter(calc.trace("L"))).feeds
    graphcalc.report(calc, tmp_path / "sheet.md", full=True)
    sheet = (tmp_path / "sheet.md").read_text()
    assert "by Statics of a cantilever" in sheet
    impact = calc.impact("surveyed")
    assert impact.checks["strong"].utilisation == 1
    shown = [*calc, *calc.nodes(), *impact.invalidates, *calc.path("surveyed", "strong"), sheet]
    shown += [*visible_graph(calc._blueprint.graph).kinds, repr(list(calc.trace("at_z")))]
    assert ".run" not in json.dumps(shown)
    assert "beam..run" not in calc
    with pytest.raises(graphcalc.GraphError, match="unknown name"):
        calc.set("beam..run", "1")


def test_a_study_runs_it_once_for_a_batch(load):
    calc = load(BEAM + 'both = "at_z + root + beam.stations.s2.M"')
    CALLS.clear()
    assert swept(calc, "P", "0 kN", "4 kN", "both") == pytest.approx([15, 30, 45, 60, 75])
    assert CALLS == [1, 1, 5]  # Each end is first tried alone.
    assert swept(calc, "z", "0 m", "4 m", "at_z") == pytest.approx([70, 55, 40, 30, 20])
    many = swept(calc, "z", "2 m", "6 m", "at_z", 401)
    assert many == pytest.approx(np.linspace(40, 0, 401))
    refused = swept(calc, "L", "1 m", "5 m", "root")
    assert refused == pytest.approx([np.nan, 30, 40, 50, 60], nan_ok=True)


SOLVES = {
    "the run is in the loop": ('u = { solve = "root == 90 kN*m", between = ["2 m", "40 m"] }', "u"),
    "only a profile is": (
        'u = { solve = "beam.moment(u) == 20 kN*m", between = ["0 m", "6 m"] }',
        "L",
    ),
}


@pytest.mark.parametrize(
    ("which", "expected"),
    [("the run is in the loop", lambda p: 80 / p), ("only a profile is", lambda p: 6 - 20 / p)],
)
@pytest.mark.parametrize("steps", [3, 1200])
def test_in_a_solve(load, which, expected, steps):
    line, tip = SOLVES[which]
    calc = load(
        BEAM.replace('x = "L"', f'x = "{tip}"').replace('span = "L"', f'span = "{tip}"') + line
    )
    assert calc["u"].si == pytest.approx(expected(10))
    found = swept(calc, "P", "5 kN", "20 kN", "u", steps)
    assert found == pytest.approx(expected(np.linspace(5, 20, steps)))


def test_cases_side_by_side_keep_their_own_results(load):
    calc = load(
        BEAM.replace("root <= 100", "at_z <= 100")
        + SOLVES["only a profile is"][0]
        + '\n[cases]\nlight = {}\nheavy = { "loads.near.P" = "30 kN" }'
    )
    found = graphcalc.margins(calc).inputs
    # Heavy: 5 P + 30 = 100, and 10 (6 - z) + 30 (2 - z) = 100.
    assert found["P"].high.si == pytest.approx(14e3)
    assert found["z"].low.si == pytest.approx(0.5)


def test_a_call_in_a_branch_not_taken_does_not_run(load):
    calc = load("[inputs]\na = '-1 m'\n[nodes]\nr = 'if(a > 0 m, trial.halved(a), 0 m)'")
    assert (calc["r"].si, CALLS) == (0, [])
    assert swept(calc, "a", "-2 m", "2 m", "r") == pytest.approx([0, 0, 0, 0.5, 1])
    assert sum(CALLS) == 2


PARTS["halved"] = 'results = ["x"]\n' + PARTS["lowest"]
SEARCH = """
    [inputs]
    a = { value = "4 m", range = ["1 m", "9 m"] }
    b = "1 m"
    [parts.low]
    use = "trial.lowest"
    with = { a = "max(a, 3 m)" }
    [checks]
    near = "low.x - low.y <= 6 * b"
"""


def test_a_search_is_done_once_for_each_problem_and_can_be_put_off(load):
    calc = load(SEARCH)
    assert swept(calc, "a", "0 m", "4 m", "low.x") == pytest.approx([1.5, 1.5, 1.5, 1.5, 2])
    assert CALLS == [1, 1]
    assert graphcalc.margins(calc).inputs["a"].high.si == pytest.approx(8, abs=0.01)
    state, before = calc._state, len(CALLS)
    state.move_to(state.edits.with_value(state.blueprint.edit("a", "101 m")), defer=True)
    assert (calc["low.y"].text, len(CALLS)) == ("pending", before)
    state.move_to(state.edits)
    assert calc["low.y"].error == "it is out of reach"


def test_a_study_can_hold_the_outputs_of_a_search(load):
    trials = Trials(load(SEARCH)._state, as_edits(["a"]))
    assert sorted(trials.present_surfaces) == [-1, 2]
    held = trials.run({"a": np.array([50.0])}, 1, trials.present_surfaces)
    assert (held.holds.tolist(), CALLS) == ([[1]], [1])


def test_diff_shares_a_move_between_a_new_row_and_a_value(write):
    shares = BEAM + 'total = "sum(beam.shares.M)"'
    later = shares.replace('"10 kN"', '"12 kN"').replace(
        "near = {", 'mid = { x = "3 m" }\nnear = {'
    )
    found = graphcalc.diff(write(shares, "old.toml"), write(later, "new.toml"))
    assert sorted(found.checks["strong"].shares.values()) == pytest.approx([0.03, 0.12])


def test_audit_follows_a_slip_through_a_run(load):
    calc = load(BEAM + '[claims]\n"loads.tip.P" = "11 kN"\nroot = "76.0 kN*m"\nat_z = "43.21 kN*m"')
    found = {finding.name: finding.finding for finding in graphcalc.audit(calc)}
    assert found == {"loads.tip.P": "slip", "root": "follows", "at_z": "slip"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PARTS["lowest"], "only a part of an installed library may have an `algorithm`"),
        ('extends = "trial.lowest"\ninputs.a = "1 m"', "only a part of an installed library"),
        ('outputs.x.unit = "m"', "only a part with an `algorithm` has outputs"),
        ('parts.p = "trial.unknown"', "no algorithm is named 'cantilver'"),
        ('parts.p = "trial.tabled"', "a search gives only numbers"),
        (BEAM + 'r = "beam.moment"', "'beam.moment' is a profile"),
        (BEAM + 'r = "beam.moment(z, z)"', "'beam.moment' is a profile"),
        (BEAM + 'r = "beam.moment(P)"', "beam.moment needs a length"),
        (BEAM + 'r = "beam.moment(z) + z"', "needs like units"),
        (BEAM.replace('span = "L"', 'span = "L", upward = "z"'), "upward needs true or false"),
        (BEAM.replace('span = "L"', 'span = "root / P"'), "a cycle: beam.span → root → beam.span"),
    ],
)
def test_faults(faults, text, cause):
    assert any(cause in fault.cause for fault in faults(text))
