import json
import math

import pytest

import graphcalc
from graphcalc._core.api.catalogue import list_graphs
from graphcalc._core.model.library import library_algorithms
from graphcalc._core.units.display import show

from helpers import DEG, FIRST_WALL, T_WALL

KA = math.tan(29 * DEG) ** 2
FRICTION = math.tan(28 * DEG)


@pytest.fixture
def margin_of(load):
    def found(check, x="1", extra=""):
        return graphcalc.margins(
            load(f"[inputs]\nx = {x}\n[checks]\nc = '{check}'\n{extra}")
        ).inputs["x"]

    return found


def test_the_water_height_at_which_the_first_wall_slides(wall):
    # (230.4 - 11.772 h) tan 28 = 1.5 (184 Ka + 4.905 (1 - Ka) h^2), a quadratic in h.
    a, b, c = 1.5 * 4.905 * (1 - KA), 11.772 * FRICTION, 1.5 * 184 * KA - 230.4 * FRICTION
    high = graphcalc.margins(wall).inputs["h_w"].high
    assert high.si == pytest.approx((-b + math.sqrt(b * b - 4 * a * c)) / (2 * a), rel=1e-7)
    assert (high.check, high.text, high.in_range, high.jump) == ("sliding", "2.174 m", None, False)


def test_it_says_whether_a_margin_is_credible_and_when_there_is_none(wall):
    found = graphcalc.margins(wall).inputs
    assert found["phi"].low.in_range is False
    assert found["B"].high is found["B"].high_stop is None
    assert found["gamma_c"].high.check == "mean_pressure"
    wall.set("q", "25 kPa")
    assert graphcalc.margins(wall, ["phi"]).inputs["phi"].low.in_range is True


def test_a_failing_design_gets_the_nearest_value_that_passes(wall):
    wall.set("q", "60 kPa")
    found = graphcalc.margins(wall)
    assert not found.passing
    assert found.inputs["B"].high.si == pytest.approx(1.5 * KA * 384 / (96 * FRICTION), rel=1e-7)
    assert found.inputs["B"].low is None
    wall.set("B", found.inputs["B"].high.text)
    assert wall["sliding"].verdict == "pass"


@pytest.mark.parametrize(
    ("check", "x", "low", "high"),
    [
        ("abs(x - 2) <= 3", "1", -1, 5),
        ("x <= 12345", "0", None, 12345),
        ("x >= -3", "5", -3, None),
        ("x == 3", "4", 3, None),
        ("x^3 == 11", "1", None, 11 ** (1 / 3)),
        ("x - 3.3 <= 0", "1", None, 3.3),
        ("abs(x - 3.7) - 0.001 >= 0", "1", None, 3.699),
        ("x^2 <= 1e-8", "0", -1e-4, 1e-4),
        ("max(x, 3 * x - 8) <= 10", "1", None, 6),
        ("abs(x - 3.7) >= 0.001", "1", None, 3.699),
        ("exp(-((x - 3) / 0.05)^2) <= 0.5", "1", None, 3 - 0.05 * math.sqrt(math.log(2))),
        ("1 / sqrt(5 - x) <= 100", "1", None, 4.9999),
        ("x <= 50", "{ value = 1, limits = { max = 40 } }", None, None),
        ("x <= 50", "{ value = 1, range = [0, 2] }", None, 50),
        ("abs(x - 7) <= 0.01", "1", None, 6.99),
    ],
)
def test_kinks_dips_zeros_and_limits(margin_of, check, x, low, high):
    found = margin_of(check, x)
    for margin, expected in ((found.low, low), (found.high, high)):
        assert (margin and margin.si) == (expected and pytest.approx(expected, rel=1e-6))
        assert not (margin and margin.jump)


@pytest.mark.parametrize("before", [1, 4.995])
def test_a_jump_is_given_on_its_passing_side(margin_of, before):
    high = margin_of(f"if(x < 2.5, {before}, 9) <= 5").high
    assert high.jump
    assert 2.5 - 1e-6 < high.si < 2.5


def test_an_error_is_no_margin_but_a_failure_beyond_it_is(margin_of):
    found = margin_of("sqrt(abs(x - 4) - 1) <= 10")
    assert (found.high_stop.cause, found.high_stop.si) == ("error", pytest.approx(3, rel=1e-4))
    assert found.high.si == pytest.approx(105)


def test_a_factor_of_safety_that_flips_under_a_negative_load_is_no_margin(wall):
    found = graphcalc.margins(wall).inputs["q"]
    assert found.low is None
    assert (found.low_stop.cause, found.low_stop.si) == ("pole", pytest.approx(-36e3))


def test_an_assumption_that_falls_first_is_named(wall):
    stop = graphcalc.margins(wall).inputs["standpipe"].high_stop
    assert (stop.cause, stop.name, stop.text) == ("assumption", "drain_works", "0.3 m")


def test_every_case_and_solve_takes_part(load):
    calc = load("""
        [inputs]
        x = 4
        factor = 1
        [nodes]
        root = { solve = "root^2 == factor * x", between = [0, 100] }
        [checks]
        c = "root <= 5"
        [cases.light]
        [cases.heavy]
        factor = 2
    """)
    high = graphcalc.margins(calc).inputs["x"].high
    assert (high.si, high.case) == (pytest.approx(12.5), "heavy")


TEMPLATES = [graph.name for graph in list_graphs() if graph.kind == "template"]


@pytest.mark.parametrize("name", [T_WALL, *TEMPLATES])
@pytest.mark.thorough("t-wall-wet-fill-da1")
def test_each_margin_fed_back_puts_its_check_at_its_limit(name):
    calc = graphcalc.load(name)
    found = graphcalc.margins(calc)
    pairs = [(each.name, m) for each in found.inputs.values() for m in (each.low, each.high) if m]
    assert pairs
    for input_name, margin in pairs:
        with calc.what_if({input_name: show(margin.si, calc._state.views[0].unit(input_name), 15)}):
            check = calc.result(margin.check, case=margin.case)
            if not margin.jump and check.utilisation is not None:
                assert check.utilisation == pytest.approx(1, abs=5e-4), (input_name, margin)
            assert margin.jump or all(c.verdict != "fail" for c in calc.checks().values()), (
                input_name,
                margin,
            )


@pytest.mark.parametrize(("start", "side"), [(9, "low"), (1.5, "low"), (0.2, "high")])
def test_a_margin_follows_a_critical_surface_that_moves(margin_of, monkeypatch, start, side):
    # x / t + t is least at t = sqrt(x), where it is 2 sqrt(x). Held at t = 3, it would never fail.
    searches = []

    @graphcalc.search("", x="")
    def worst(x):
        searches.append(x)
        return math.sqrt(x)

    monkeypatch.setitem(library_algorithms(), "worst", worst)
    x = f"{{ value = {start}, limits = {{ min = 0.01 }} }}"
    found = margin_of("2 <= x / t + t", x, "[nodes]\nt = 'worst(x)'")
    assert 1 <= getattr(found, side).si < 1.001
    assert len(searches) < 15


def test_a_mechanism_that_the_held_surface_cannot_show_is_found(margin_of, monkeypatch):
    # Surface 1 always gives 3. Surface 2 gives 2 x, and so is critical below 1.5 and fails below 1.
    worst = graphcalc.search("", x="")(lambda x: 1 if x >= 1.5 else 2)
    monkeypatch.setitem(library_algorithms(), "worst", worst)
    # Errors must not hide it: in the other check below 1.2, and in both below zero.
    rest = "d = 'sqrt(x - 1.2) < 99'\n[nodes]\nt = 'worst(sqrt(x)^2)'"
    found = margin_of("2 <= if(t < 1.5, 3, 2 * x)", "4", rest)
    assert 1 <= found.low.si < 1.001
    assert found.high is None


def test_a_side_on_which_no_searched_check_fails_takes_one_search(margin_of, monkeypatch):
    searched = []
    worst = graphcalc.search("", x="")(lambda x: searched.append(x) or math.sqrt(x))
    monkeypatch.setitem(library_algorithms(), "worst", worst)
    found = margin_of("1 <= x / t + t", "4", "d = 'abs(x - 5) <= 3'\n[nodes]\nt = 'worst(x)'")
    assert (found.low.si, found.high.si) == pytest.approx((2, 8))
    assert sorted(set(searched)) == pytest.approx([2, 4, 8])


def test_a_steep_check_under_a_search_is_followed_to_its_limit(margin_of, monkeypatch):
    # No held surface shows where it turns, since the surface is the answer.
    monkeypatch.setitem(library_algorithms(), "worst", graphcalc.search("", x="")(lambda x: x))
    for limit in (2, 3, 5, 7):
        high = margin_of(f"t^9 <= {limit}^9", "1", "[nodes]\nt = 'worst(x)'").high
        assert not high.jump
        assert 1 - 5e-4 <= (high.si / limit) ** 9 <= 1


def test_an_error_on_the_held_surface_alone_is_no_stop(margin_of, monkeypatch):
    # The search always finds t = x, but t held at 1 leaves no root beyond x = 2.
    monkeypatch.setitem(library_algorithms(), "worst", graphcalc.search("", x="")(lambda x: x))
    rest = "d = 'sqrt(1 + t - x) <= 2'\n[nodes]\nt = 'worst(x)'"
    found = margin_of("x <= 5", "1", rest)
    assert (found.high.si, found.high.check, found.high_stop) == (pytest.approx(5), "c", None)


def test_of_checks_that_turn_together_the_first_is_named(margin_of):
    assert margin_of("7 * x <= 35", "1", "d = 'x + 100 <= 105'").high.check == "c"


def test_a_limit_at_zero_is_given_as_zero(margin_of):
    found = margin_of("y < 100", "1", "[nodes]\ny = { formula = 'x', limits = { above = 0 } }")
    assert (found.low, found.low_stop.text) == (None, "0")


@pytest.mark.parametrize(("warns", "named"), [(4, ("rough",)), (6, ()), (0, ())])
def test_a_margin_names_the_limits_that_come_to_warn_there(margin_of, warns, named):
    limit = f"[assumptions]\nrough = {{ statement = 's', kind = 'limit', warn_if = 'x > {warns}' }}"
    found = margin_of("x <= 5", "{ value = 1, assumes = ['rough'] }", limit)
    assert (found.high.si, found.high.doubtful_by) == (pytest.approx(5), named)
    assert found.high_stop is found.low_stop is None


def test_heavy_plant_and_poor_fill_fail_only_together(cli):
    found = json.loads(cli("margins", FIRST_WALL, "--json").stdout)
    assert {frozenset(c["assumptions"]): c["checks"] for c in found["combinations"]} == {
        frozenset(["drain_works"]): ["sliding"],
        frozenset(["wall_yields"]): ["sliding"],
        frozenset(["no_heavy_plant", "fill_as_specified"]): ["sliding"],
    }
    assert found["inputs"]["B"]["high"] is None
    assert found["inputs"]["B"]["low"]["si"] == pytest.approx(1.5 * KA * 184 / (96 * FRICTION))


def assumed(**otherwise):
    names = "', '".join(otherwise)
    inputs = "\n".join(f"{x} = {{ value = 1, assumes = ['{names}'] }}" for x in "xyz")
    entries = "\n".join(
        f"{n} = {{ statement = 's', otherwise = {{ {o} }} }}" for n, o in otherwise.items()
    )
    return f"[inputs]\n{inputs}\n[checks]\nc = 'x + y + z <= 5.5'\n[assumptions]\n{entries}"


def test_three_may_be_needed_and_no_larger_set_is_listed(load):
    found = graphcalc.margins(load(assumed(a="x = 2", b="y = 2", d="z = 2", e="x = 9")))
    assert [c.assumptions for c in found.combinations] == [("e",), ("a", "b", "d")]


def test_two_that_set_one_value_are_tried_in_each_order_and_named(load, write, cli):
    text = assumed(a="x = 3, y = 1", b="x = 1, z = 2")
    found = graphcalc.margins(load(text))
    assert [(c.assumptions, c.shared) for c in found.combinations] == [(("b", "a"), ("x",))]
    assert "a and b both set x" in cli("margins", write(text)).stdout


def test_two_that_would_make_a_cycle_are_named(load):
    found = graphcalc.margins(load(assumed(a="x = 'y + 1'", b="y = 'x + 1'", d="z = 3")))
    assert [c.assumptions for c in found.combinations] == [("a", "d"), ("b", "d")]
    assert [(c.cause, c.assumptions) for c in found.clashes] == [("cycle", ("a", "b"))]


def test_a_study_changes_nothing_and_can_be_cancelled(wall):
    before, told = wall.nodes(), []

    def cancel(done):
        told.append(done)
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        graphcalc.margins(wall, progress=cancel)
    assert told[0] < 0.5 < told[-1] <= 1
    assert wall.nodes() == before
    assert wall.undo() is None


@pytest.mark.parametrize(
    ("name", "said"), [("phii", "did you mean 'phi'"), ("sliding", "is not a value")]
)
def test_a_wrong_input_is_refused(cli, name, said):
    result = cli("margins", FIRST_WALL, name)
    assert result.exit_code == 2
    assert said in result.stderr


def test_a_value_that_passes_only_while_invalid_says_so(wall, cli):
    flags = "--set", "standpipe=1 m", "--set", "q=60 kPa"
    assert (
        "30.45 kPa sliding but INVALID by drain_works"
        in cli("margins", FIRST_WALL, "q", *flags).stdout
    )


def test_an_input_that_the_cases_set_starts_from_the_most_onerous(load):
    calc = load("[inputs]\ng = 1\n[checks]\nc = 'g <= 1.4'\n[cases.A]\n[cases.B]\ng = 1.35")
    found = graphcalc.margins(calc).inputs["g"]
    assert (found.si, found.high.si, found.differs_by_case) == (1.35, pytest.approx(1.4), True)


@pytest.mark.parametrize(
    "study", [["margins"], ["tornado"], ["sweep", "R"], ["reliability"], ["batch", "t.csv"]]
)
@pytest.mark.parametrize("readings", [None, "date,w\n", "date,w\n2026-01-01,1\n"])
def test_every_study_copes_with_a_reading_that_has_no_value(
    cli, write, monkeypatch, study, readings
):
    graph = write("""
        [inputs]
        R = { value = "3 m", range = ["2 m", "4 m"], distribution = "uniform" }
        [readings]
        w = { file = "w.csv", unit = "m" }
        [checks]
        c = "w <= R"
    """)
    monkeypatch.chdir(graph.parent)
    write("R\n2 m\n", "t.csv")
    if readings:
        write(readings, "w.csv")
    result = cli(study[0], graph, *study[1:])
    assert result.exit_code == (0 if readings and "2026" in readings else 1), result.output


def test_sizing_names_a_check_that_the_inputs_cannot_mend(write, cli):
    graph = write('[inputs]\nb = 1\nt = 1\n[checks]\nwide = "b >= 2"\nthick = "t >= 2"')
    said = cli("margins", graph, "b").stdout
    assert "thick fails whatever these inputs are" in said
    assert "wide fails whatever" not in said


def test_a_long_table_keeps_the_nearest_and_all_within_range(write, cli):
    inputs = "".join(f"x{n} = 1\n" for n in range(21)) + "far = { value = 1, range = [0, 99] }\n"
    checks = "".join(f'c{n} = "x{n} <= {n + 2}"\n' for n in range(21)) + 'last = "far <= 90"'
    said = cli("margins", write(f"[inputs]\n{inputs}[checks]\n{checks}")).stdout
    table, _, further = said.partition("Further off")
    assert "90 last IN RANGE" in table
    assert "x18" in table
    assert "x19" in further
