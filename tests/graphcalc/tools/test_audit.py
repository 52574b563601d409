import json
import math

import pytest

import graphcalc

from casebook import CASES
from helpers import FIRST_WALL, T_WALL
from random_graphs import UNITS, random_graph

CHAIN = """
    [inputs]
    phi = "30 deg"
    H = "6 m"
    H_other = "4.5 m"
    gamma = "19 kN/m^3"
    [nodes]
    s = "sin(phi)"
    Ka = "(1 - s) / (1 + s)"
    P = "Ka * gamma * H^2 / 2"
    M = "P * H / 3"
    [checks]
    holds = "P <= 200 kN/m"
"""


def findings(calc, *args, **options):
    return {found.name: found for found in graphcalc.audit(calc, *args, **options)}


@pytest.fixture
def judged(load):
    def judge(**claims):
        lines = "\n".join(
            f"{name} = {text}" if text[0] == "{" else f'{name} = "{text}"'
            for name, text in claims.items()
        )
        return findings(load(f"{CHAIN}[claims]\n{lines}"))

    return judge


def test_the_published_cantilever_has_two_slips_and_one_that_follows(cli):
    result = cli("audit", "cantilever-wall-sloping-backfill", "--json")
    claims = json.loads(result.stdout)["claims"]
    wrong = {
        name: (c["finding"], c["follows"]) for name, c in claims.items() if c["finding"] != "agrees"
    }
    assert wrong == {
        "q_max": ("slip", []),
        "q_min": ("slip", []),
        "FS_bearing": ("follows", ["q_max"]),
    }
    assert (result.exit_code, claims["q_max"]["causes"]) == (1, ["B_trial was used in place of B"])


# The publication errs here, but by less than the audit's tolerance.
TOO_SMALL = {
    ("propped-wall-layered-design", "phi_design_1"),
    ("propped-wall-layered-design", "d"),
    ("buried-box-uplift", "FS_uplift"),
    ("slope-bishop-six-slices", "FS"),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.thorough("t-wall-wet-fill-da1")
def test_the_publications_slips_are_found_with_no_false_alarm(name):
    wrong = {
        f.name: f.finding for f in graphcalc.audit(graphcalc.load(name)) if f.finding != "agrees"
    }
    assert wrong == {
        key: "slip" if entry.get("slip") else "follows"
        for key, entry in CASES[name]["expect"].items()
        if (entry.get("slip") or entry.get("follows")) and (name, key) not in TOO_SMALL
    }


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.thorough(*range(15))
def test_one_slip_carried_forward_is_named_and_no_other(load, seed):
    graph = random_graph(seed)
    text, rng = graph.toml(), graph.rng
    author = load(text)
    planted = rng.choice([name for name in graph.formulas if author[name].si])
    author.set(
        planted,
        graph.typed(graph.kinds[planted], author[planted].si * rng.choice([0.8, 1.3, -1, 10])),
    )
    claims = []
    for name in graph.formulas:
        if author[name].si is not None and (name == planted or rng.random() < 0.7):
            unit, factor = rng.choice(list(UNITS[graph.kinds[name]].items()))
            claims.append(f'{name} = "{author[name].si / factor:.5e} {unit}"')
    found = graphcalc.audit(load("\n".join([text, "[claims]", *claims])))
    assert [f.name for f in found if f.finding == "slip"] == [planted]
    assert all(f.follows == (planted,) for f in found if f.finding == "follows")


@pytest.mark.parametrize(
    ("claim", "finding"),
    [("114 kN/m", "agrees"), ("115 kN/m", "agrees"), ("115.0 kN/m", "slip"), ("114.6 kN/m", "agrees"),
     ("1.1e2 kN/m", "agrees"), ("7.8 kip/ft", "agrees"), ("114,0 kN/m", "agrees"),
     ('{ value = "118.0 kN/m", reading = true }', "agrees"), ('{ value = "125 kN/m", reading = true }', "slip"),
     ('{ value = "125 kN/m", tolerance = "10 %" }', "agrees")],
)  # fmt: skip
def test_half_the_last_digit_plus_the_tolerance(judged, claim, finding):
    assert judged(P=claim)["P"].finding == finding


def test_rounding_carried_forward_is_no_slip_but_gross_rounding_is_named(judged):
    assert {found.finding for found in judged(Ka="0.33", P="112.9 kN/m").values()} == {"agrees"}
    assert judged(Ka="0.3", P="102.6 kN/m")["P"].follows == ("Ka",)


def test_a_slip_is_unsafe_by_its_own_step_and_in_any_case(judged, load):
    second = judged(Ka="0.500", P="130.0 kN/m")["P"]
    assert (second.reworked, second.unsafe) == ("171 kN/m", ("holds",))
    graph = "[inputs]\nV = 200\nk = 0\n[checks]\nc = 'k * V <= 180'\n[cases.A]\n[cases.B]\nk = 1\n[claims]\nV = '150'"
    assert findings(load(graph))["V"].unsafe == ("c",)


def test_a_slip_that_moves_nothing_is_not_said_to_be_followed(wall, write):
    claims = write("name,value\ngamma_w,98.1 kN/m^3\nKa,0.370\nP_soil,53.3 kN/m", "c.csv")
    assert findings(wall, claims)["P_soil"].follows == ("Ka",)


def test_a_slip_inside_a_loop_is_blamed_and_not_its_unknown(load):
    # The author left out the half in Pp, and then solved 4 d^2 = 16 d correctly.
    found = findings(
        load("""
        [nodes]
        d = { solve = "Pp == 16 * d", between = [1, 20] }
        Pp = "4 * d^2 / 2"
        L = "d + 5"
        [checks]
        fits = "L <= 10"
        [claims]
        d = "4.00"
        Pp = "64.0"
        L = "9.00"
    """)
    )
    assert [(f.name, f.follows, f.unsafe) for f in found.values()] == [
        ("Pp", (), ("fits",)),
        ("d", ("Pp",), ()),
        ("L", ("Pp",), ()),
    ]


def test_a_claim_with_no_case_cannot_hide_behind_one_for_the_first(faults):
    graph = (
        "[inputs]\nx = 1\n[cases.A]\n[claims]\nx = [{ value = '9' }, { value = '1', case = 'A' }]"
    )
    assert "claimed twice" in faults(graph)[0].cause


def test_a_second_slip_below_the_first_is_its_own(judged):
    found = judged(Ka="0.250", P="95.0 kN/m", M="190.0 kN")
    assert [(f.finding, f.follows) for f in found.values()] == [
        ("slip", ()),
        ("slip", ()),
        ("follows", ("P",)),
    ]


@pytest.mark.parametrize(
    ("name", "claim", "cause", "unsafe"),
    [("s", f"{math.sin(30):.3f}", "degrees was used as radians", ()), ("P", "11.40 kN/m", "10 times too small", ("holds",)),
     ("P", "-114.0 kN/m", "sign", ("holds",)), ("Ka", "3.000", "reciprocal", ()), ("P", "141 kN/m", "swapped", ()),
     ("P", "64.13 kN/m", "H_other was used in place of H", ("holds",)), ("Ka", "0.5000", "value of s", ())],
)  # fmt: skip
def test_a_simple_cause_is_suggested_and_the_unsafe_side_named(judged, name, claim, cause, unsafe):
    found = judged(**{name: claim})[name]
    assert (found.checks, found.unsafe) == (("holds",), unsafe)
    assert any(cause in said for said in found.causes), found.causes


@pytest.mark.parametrize(
    "text",
    ["name,value\nKa,0.407\nthrust,74.9 kN/m\n", "Check by AB\n\nValue;NAME;Unit;Note\n0,407;Ka;-;\n\n74,9;thrust;kN/m;sheet 2",
     "sep=;\nname;value\nKa;0,407\nthrust;74,9 kN/m", 'name\tvalue\nKa\t0.407\n# a note\nthrust\t"74.9 kN/m"',
     'name, value\nKa, "0,407"\nthrust, 74.9 kN/m,,'],
)  # fmt: skip
def test_claims_from_csv(wall, write, text):
    found = findings(wall, write(text, "claims.csv"))
    assert [(f.name, f.finding) for f in found.values()] == [("Ka", "slip"), ("thrust", "follows")]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [("c.csv", "name,value\nKa,0.3\nthrst,5 kN/m", "c.csv:3: thrst: unknown name"), ("c.csv", "name,value\nthrust,5 kPa", "force per length"),
     ("c.csv", "name,value\nKa,0,307", "more cells"), ("c.csv", "Ka,0.307", "headings"), ("c.csv", "name,value\nKa,", "needs a name and a value"),
     ("c.csv", "name,value\nKa,0.3\nKa,0.4", "twice"), ("c.csv", "name,value,case\nKa,0.3,C9", "unknown case"), ("c.csv", "name,value", "no claims"),
     ("c.toml", "[claims]\nsliding = '69 %'", "c.toml:2"), ("c.toml", "[claims]\nKa = { value = 0.3, tolerance = 5 }", "in percent")],
)  # fmt: skip
def test_a_bad_claim_is_a_clear_error(cli, write, name, text, said):
    result = cli("audit", FIRST_WALL, "--claims", write(text, name))
    assert (result.exit_code, said in result.stderr) == (2, True), result.stderr


def test_claims_are_judged_in_their_own_case(cli, write):
    claims = write("name,value,case\nKa,0.260,C1\nKa,0.260,C2\nP_dry,5.27 kN/m,C2", "c.csv")
    printed = json.loads(cli("audit", T_WALL, "--claims", claims, "--json").stdout)["claims"]
    assert {case: c["finding"] for case, c in printed["Ka"]["cases"].items()} == {
        "C1": "agrees",
        "C2": "slip",
    }
    assert (printed["Ka"]["finding"], printed["P_dry"]["follows"]) == ("slip", ["Ka"])
    assert cli("audit", T_WALL, "--claims", claims, "--case", "C1").exit_code == 0


def test_the_text_puts_slips_first_with_their_working(cli, write):
    text = cli(
        "audit", FIRST_WALL, "--claims", write("[claims]\nW = '230 kN/m'\nKa = 0.207", "c.toml")
    ).stdout
    assert (
        text.index("Slip: Ka")
        < text.index("tan(45 deg - phi / 2)^2")
        < text.index("UNSAFE")
        < text.index("In agreement")
    )


@pytest.mark.parametrize(
    ("figure", "result"), [("30.0", "30.0"), ("20.6", "20.6"), ("3e1", "30.0")]
)
def test_two_wrong_figures_that_mask_each_other_do_not_clear_what_follows(load, figure, result):
    graph = "[inputs]\nx = 10.0\n[nodes]\na = '2 * x'\nb = 'a'\nc = 'max(a, b)'\n[claims]\na = '{0}'\nb = '{0}'\nc = '{1}'"
    found = findings(load(graph.format(figure, result)))["c"]
    assert (found.finding, found.follows) == ("follows", ("a",))
