"""The same steps on arrays of samples give what they give one at a time."""

import numpy as np
import pytest

import graphcalc
from graphcalc._core.api.catalogue import list_graphs
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.model.library import library_algorithms
from graphcalc._core.units.dimension import ANGLE
from graphcalc._core.units.display import show
from graphcalc._tools.editing.draft import Draft
from graphcalc._tools.studies.inputs import own_inputs, varied
from graphcalc._tools.studies.trials import Trials, as_edits

from random_graphs import EXTRAS, random_graph

TRUTHS = {"pass": 1, "fail": 0, "error": np.nan, "not_checked": 1}


def assert_arrays_agree(calc, samples, typed, rel=1e-9):
    nodes = list(calc.nodes())
    count = len(next(iter(samples.values())))
    outcomes = Trials(calc._state, as_edits(list(samples)), nodes).run(samples, count)
    revision = Draft.of(calc).revision
    for index in range(count):
        values = {name: str(typed(name, float(s[index]))) for name, s in samples.items()}
        revision = revision.then(revision.snapshot.with_(values=values))
        assert_sample_agrees(revision.calc, nodes, outcomes, index, rel)


def assert_sample_agrees(calc, nodes, outcomes, index, rel):
    evaluation = calc._state.views[0].evaluation
    expected = [x if isinstance(x := evaluation[n], float | bool) else np.nan for n in nodes]
    found = outcomes.results[:, index]
    agrees = np.isclose(found, expected, rtol=rel, atol=rel, equal_nan=True)
    assert agrees.all(), [(nodes[i], found[i], expected[i]) for i in np.flatnonzero(~agrees)][:3]
    for at, row in enumerate(outcomes.check_rows):
        check = calc.result(row.name, case=row.case)
        assert outcomes.holds[at, index] == pytest.approx(TRUTHS[check.verdict], nan_ok=True)
        used = np.nan if check.utilisation is None else check.utilisation
        assert outcomes.utilisation[at, index] == pytest.approx(used, rel=rel, abs=rel, nan_ok=True)
        violation = outcomes.violation(row.case, row.rests_on)[index]
        if check.verdict in ("pass", "not_checked"):
            violation = outcomes.grades[at, index]
        assert bool(violation) == (check.standing == "invalid"), row


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.thorough(*range(5, 10))
def test_the_steps_give_the_same_answers_on_arrays(load, seed):
    graph = random_graph(seed)
    signs = [1, 1, 1, 0, -1]
    samples = {
        name: np.array([graph.si(graph.kinds[name]) * graph.rng.choice(signs) for _ in range(6)])
        for name in graph.values
    }
    calc = load(graph.toml(EXTRAS))
    assert_arrays_agree(calc, samples, lambda name, si: graph.typed(graph.kinds[name], si))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.thorough(*range(5))
def test_cases_keep_their_own_values(load, seed):
    graph = random_graph(seed)
    graph.checks["on_root"], graph.assumes["on_root"] = "root <= x4", []
    cases = EXTRAS[: EXTRAS.index("[cases.one]")]
    # Each case fixes some inputs and nodes; one fixes the unknown, and one its equation.
    for case, own in enumerate(graph.rng.sample(["", "", "root = 1.2", "x9 = 3"], 4)):
        chosen = graph.rng.sample(sorted(graph.kinds.keys() - {"x9"}), 5)
        values = [
            f'{n} = "{graph.typed(graph.kinds[n], graph.si(graph.kinds[n]))}"' for n in chosen
        ]
        cases += "\n".join([f"[cases.k{case}]", own, *values, ""])
    calc = load(graph.toml(cases))
    names = ["x4", *graph.rng.sample(sorted(graph.values.keys() - {"x4"}), 2)]
    samples = {n: np.array([graph.si(graph.kinds[n]) for _ in range(4)]) for n in names}
    assert_arrays_agree(calc, samples, lambda name, si: graph.typed(graph.kinds[name], si))


def test_each_case_is_held_at_its_own_surface_through_every_chunk(load, monkeypatch):
    monkeypatch.setattr("graphcalc._tools.studies.trials.CHUNK", 2)
    monkeypatch.setattr("graphcalc._tools.studies.trials._SEARCHES_AT_ONCE", 2)
    worst = graphcalc.search("", x="")(lambda x: x**0.5)
    monkeypatch.setitem(library_algorithms(), "worst", worst)
    calc = load("""
        inputs = { x = 4, k = 1 }
        nodes = { t = "worst(k * x)" }
        checks = { c = "k * x / t + t <= 1" }
        cases = { light = {}, heavy = { k = 9 } }
    """)
    trials, x = Trials(calc._state, as_edits(["x"])), np.arange(1.0, 6)
    held, full = trials.run({"x": x}, 5, trials.present_surfaces), trials.run({"x": x}, 5)
    assert held.utilisation == pytest.approx(np.array([x / 2 + 2, 9 * x / 6 + 6]))
    assert full.utilisation == pytest.approx(np.array([2 * x**0.5, 6 * x**0.5]))
    assert full.surfaces == pytest.approx(np.array([x**0.5, 3 * x**0.5]))
    assert trials.run({"x": x}, 5, full.surfaces).table == pytest.approx(full.table)


def test_every_function_agrees_on_arrays(load):
    formulas = [
        f"{name}(x * 90 deg)" if function.takes is ANGLE else f"{name}(x)"
        for name, function in FUNCTIONS.items()
        if function.count == 1
    ]
    formulas += ["x^0.5", "x^-1", "atan2(x, -1)", "clamp(1, x, 1.5)", "interp(x, t.x, t.y)",
                 "x > 0 and ln(x) > 0", "not x != 1 or 1 / x < 0", "min(1 / x, 1)", "x + 1 / 0"]  # fmt: skip
    nodes = "\n".join(f"n{index} = '{formula}'" for index, formula in enumerate(formulas))
    table = "[tables.t]\na = {x = 1.5, y = 3}\nb = {x = 1, y = 7}\nc = {x = -1, y = 0}"
    calc = load(f"[inputs]\nx = 1\n{table}\n[nodes]\n{nodes}")
    assert_arrays_agree(calc, {"x": np.array([-2, -1, 0, 0.3, 1, 1.2, 2, 800])}, lambda _, si: si)


@pytest.mark.parametrize("name", [graph.name for graph in list_graphs()])
@pytest.mark.thorough("cantilever-wall")
def test_every_shipped_graph_agrees_on_arrays(name, request):
    if name in ("anchored-wall", "embedded-wall", "gravity-wall", "mse-wall"):
        reason = "a last digit can send the search to a slightly different slip"
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError))
    calc, rng = graphcalc.load(name), np.random.default_rng(1)
    inputs = {each.name: each for n in own_inputs(calc) if (each := varied(calc, n)).present}
    samples = {}
    for each in inputs.values():
        # As it stands, then all moved a little, then some moved far.
        now = each.present[0]
        near = rng.uniform(*each.range) if each.range else now * rng.uniform(0.99, 1.01)
        far = now * rng.choice([1, 1, 1, 1, 0.6, 1.5])
        samples[each.name] = np.clip([now, near, far], *each.limits)

    def typed(name, si):
        return show(si, inputs[name].unit, 15)

    # Typed to 15 figures, inputs differ in their last bit; a pressure that cancels keeps that.
    assert_arrays_agree(calc, samples, typed, rel=1e-6)
