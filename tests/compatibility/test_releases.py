"""What each release wrote and offered still works."""

import math
import tomllib
from fnmatch import fnmatchcase
from pathlib import Path

import networkx as nx
import pytest

import graphcalc

from releases import NEEDS, graphs_in, outcome, read, runs, surface

RELEASE = Path(__file__).parent / "release-0.1"
RESULTS = read(RELEASE / "results.json.xz")
LATER = [Path(__file__).parent / f"release-{number}" for number in ("0.2", "0.3")]
CORRECTIONS = [
    tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parent / "corrections").glob("*.toml"))
]
# A 0.1 record cannot vouch for these.
THROUGH_AN_ALGORITHM = {
    "braced-excavation": "strut_capacity wall_bending",
    "cantilever-wall": "global_stability",
    "embedded-wall": "global_stability",
    "gravity-wall": "global_stability",
    "mse-wall": "global_stability",
    "slope": "global_stability",
    "soil-nail-wall": "internal_stability",
    "spread-footing": "settlement",
}


def declared(key, graph):
    """What the corrections list under that key for this graph."""
    return [
        entry
        for correction in CORRECTIONS
        for graphs, entries in correction.get(key, {}).items()
        if any(fnmatchcase(graph.removesuffix(".toml"), each) for each in graphs.split())
        for entry in entries
    ]


def corrected(graph, calc):
    """The names that a listed correction has changed in this graph, and all that follows them."""
    patterns = declared("corrected", graph)
    built = calc._blueprint.graph
    names = [*built.nodes, *built.assumptions]
    found = {name for name in names if any(fnmatchcase(name, each) for each in patterns)}
    return {name for layer in nx.bfs_layers(built.dag.digraph, found) for name in layer}


def agree(then, now):
    if isinstance(then, list):
        return isinstance(now, list) and all(map(agree, then, now))
    if type(then) is float and type(now) is float:
        # Searches repeat to about this, from one machine to another.
        return math.isclose(then, now, rel_tol=1e-7, abs_tol=1e-7)
    return then == now


def is_only_set_aside(calc, name, case, then, now):
    """An assumption that does not apply takes its status with it, and a passing check its pass."""
    if now == "not_applicable":
        return True
    if not (isinstance(then, list) and isinstance(now, list)):
        return False
    if now[1] == "not_checked":
        return then[1] == "pass"
    view = calc._views(case)[0]
    aside = view.standings.set_aside
    under = view.graph.dag.assumptions_in(view.graph.dag.rests_on[calc._blueprint.full_name(name)])
    statuses = {
        aside[each].status.replace("violated", "invalid") for each in under if each in aside
    }
    return agree(then[:2], now[:2]) and then[2] in statuses


# A shipped template is slow, and its stored copy covers the same parts.
@pytest.mark.parametrize(
    "graph",
    [pytest.param(n, marks=[pytest.mark.thorough] * (f"{n}.toml" in RESULTS)) for n in RESULTS],
)
def test_every_name_resolves_and_gives_the_same_result(graph):
    calc = graphcalc.load(RELEASE / graph if graph.endswith(".toml") else graph)
    recorded, moved = RESULTS[graph]["runs"], {}
    free = corrected(graph, calc)
    assert [case or "" for case in calc.cases or [None]] == list(recorded["as written"])
    for name, assumptions in RESULTS[graph]["rests_on"].items():
        lost = set(assumptions) - set(calc[name].rests_on)
        if calc[name].verdict != "not_checked":
            assert {each for each in lost if calc[each].status != "not_applicable"} == set(), name
    changed = {f"otherwise {name}" for name in declared("otherwise", graph)}
    for run in (run for run in runs(calc, recorded) if run not in changed):
        for case, outcomes in recorded[run].items():
            for name, then in outcomes.items():
                now = outcome(calc.result(name, case=case or None))
                if calc._blueprint.full_name(name) in free or agree(then, now):
                    continue
                if not is_only_set_aside(calc, name, case or None, then, now):
                    moved[run, case, name] = then, now
    assert moved == {}


@pytest.mark.parametrize("path", graphs_in(RELEASE), ids=lambda path: path.stem)
def test_each_sign_off_is_fresh_or_says_that_the_library_has_changed(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    signed, uses = data["signoffs"], data.get("parts", {})
    calc = graphcalc.load(path)
    found = calc.signoffs()
    assert list(found) == list(signed)
    stale = {name: signoff.changed for name, signoff in found.items() if signoff.stale}
    unverifiable = {*THROUGH_AN_ALGORITHM.get(path.stem, "").split()}
    moved = {
        name
        for case, outcomes in RESULTS[path.name]["runs"]["as written"].items()
        for name in signed
        if not agree(outcomes[name][0], calc.result(name, case=case or None).utilisation)
    }
    assert unverifiable | moved <= stale.keys()
    if not any(path.stem in each.get("rewritten", ()) for each in CORRECTIONS):
        assert stale.keys() <= unverifiable | corrected(path.name, calc)
    for *parts, cause in stale.values():
        assert cause == "the library"
        assert [
            name for name in parts if name.partition(".")[0] not in uses and "*" not in name
        ] == []


@pytest.mark.parametrize(
    ("graph", "name", "old", "new", "changed"),
    [
        ("first-wall", "sliding", '"2.4 m"', '"2.5 m"', ("B",)),
        ("first-wall", "sliding", '"confirmed"', '"assumed"', ("firm_formation",)),
        ("first-wall", "sliding", '"06970c', '"16970c', ("the record itself",)),
        ("slope", "global_stability", 'H = { value = "', 'H = { value = "1', ("H", "the library")),
    ],
)
def test_a_change_of_the_users_is_still_named(write, graph, name, old, new, changed):
    text = (RELEASE / f"{graph}.toml").read_text(encoding="utf-8")
    assert old in text
    assert graphcalc.load(write(text.replace(old, new, 1))).signoffs()[name].changed == changed


@pytest.mark.thorough("release-0.2/pile", "release-0.2/soil-nail-wall", "release-0.3/mse-wall")
@pytest.mark.parametrize(
    "path",
    [path for release in LATER for path in graphs_in(release)],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_a_file_of_a_later_release_opens_with_every_name_and_sign_off(path):
    calc, names = graphcalc.load(path), read(path.with_name("names.json.xz"))[path.name]
    assert [name for name in names if name not in calc] == []
    assert calc.errors() == ()
    assert calc.signoffs()
    for signoff in calc.signoffs().values():
        # A status that was corrected is named too: this one was signed as confirmed.
        changed = tuple(name for name in signoff.changed if name != "aquifer_relieved")
        assert changed == ("the library",) * bool(signoff.moved)


def test_nothing_public_has_been_removed_or_changed():
    now, broken = surface(RELEASE), {}
    for release in (RELEASE, *LATER):
        then = read(release / "surface.json.xz")
        assert then.keys() - now.keys() == set()
        for subject, facts in then.items():
            lost = {fact for fact in {*facts} - {*now[subject]} if not fact.startswith(NEEDS)}
            if subject.startswith("part design."):  # No formula calls one, so order is free.
                lost = {fact for fact in lost if not fact[0].isdigit()}
            demanded = {fact for fact in {*now[subject]} - {*facts} if fact.startswith(NEEDS)}
            if lost or demanded:
                broken[release.name, subject] = lost | demanded
    assert broken == {}
