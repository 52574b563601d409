import json
import shutil
import subprocess

import pytest

import graphcalc
from graphcalc._core.model.library import shipped_graphs

from helpers import DATA, FIRST_WALL, T_WALL

TEXT = FIRST_WALL.read_text()
SAND = 'sand = { thickness = "2 m", gamma = "18 kN/m^3", phi = "30 deg" }\n'
CLAY = 'clay = { thickness = "3 m", gamma = "20 kN/m^3", phi = "22 deg" }\n'
LAYERS = f"""[tables.layers]\n{SAND}{CLAY}[parts.active]
use = "pressure.active_profile"
with = {{ layers = "layers" }}
[checks]
holds = "doubled(active.force) <= 400 kN/m"
"""
PART = "[inputs]\nx = { unit = 'kN/m' }\n[nodes]\ny = '2 * x'"
NOT_CHANGES = [
    ('"2.4 m"', '"2400 mm"'), ('"4 m"', '"13.123359580052 ft"'), ("[nodes]", "# Working\n[nodes]"),
    ('"Ka * q * H"', '{ formula = "(Ka*q) * H", label = "Surcharge" }'), ('"10 m"]', '"1000 cm"]'),
    ("h_w + 0.3 m", "h_w + 300 mm"), ('h_w = "3.5 m"', 'h_w = "3500 mm"'), ('"24 kN/m^3"', '"24 kN / m3"'),
    ('P_surcharge = "Ka * q * H"\nP_water = "gamma_w * h_w^2 / 2"', 'P_water = "gamma_w * h_w^2 / 2"\nP_surcharge = "Ka * q * H"'),
]  # fmt: skip


@pytest.fixture
def diffed(write):
    write(PART, "doubled.toml")
    return lambda old, new: graphcalc.diff(write(old, "old.toml"), write(new, "new.toml"))


def names(found):
    return [(change.kind, change.name) for change in found.changes]


@pytest.mark.parametrize(("old", "new"), NOT_CHANGES)
def test_spelling_is_no_change_and_leaves_a_sign_off_good(diffed, write, old, new):
    assert old in TEXT
    assert diffed(TEXT, TEXT.replace(old, new)) == graphcalc.Diff(changes=(), nodes={}, checks={})
    graphcalc.sign(path := write(TEXT), "sliding", by="AB")
    path.write_text(path.read_text().replace(old, new))
    assert not graphcalc.load(path).signoffs()["sliding"].stale


def test_shares_add_up_and_average_over_the_order(diffed):
    found = diffed(
        TEXT,
        TEXT.replace('"2.4 m"', '"1.2 m"')
        .replace("tan(delta) / thrust", "tan(delta) / thrust / 2")
        .replace("200 kPa", "100 kPa"),
    )
    assert names(found) == [("input", "B"), ("formula", "FS_sliding"), ("check", "mean_pressure")]
    # Each doubles the utilisation, so each takes half of a threefold rise.
    sliding, start = found.checks["sliding"], 1.5 / 2.16688
    assert sliding.shares == pytest.approx({"B": 1.5 * start, "FS_sliding": 1.5 * start}, rel=1e-5)
    assert (sliding.before.verdict, sliding.after.verdict) == ("pass", "fail")
    assert found.checks["mean_pressure"].shares == pytest.approx({"check mean_pressure": 0.48})
    assert set(found.nodes) == {"B", "W", "FS_sliding"}


def test_many_changes_still_add_up(diffed):
    text = changed = shipped_graphs()[T_WALL].read_text()
    for old, new in [
        ('"4.3 m"', '"4.6 m"'),
        ('"36 deg"', '"34 deg"'),
        ('"10 kPa"', '"12 kPa"'),
        ('"1.5 m"', '"1.7 m"'),
        ('gamma_Q = "1.3"', 'gamma_Q = "1.4"'),
    ]:
        changed = changed.replace(old, new, 1)
    for move in diffed(text, changed).checks.values():
        assert sum(move.shares.values()) == pytest.approx(
            move.after.utilisation - move.before.utilisation
        )
        assert set(move.shares) <= {"B", "phi", "q", "d_w", "case C2"}


def test_an_assumption_changes_standing_and_no_number(diffed):
    found = diffed(TEXT, TEXT.replace('"confirmed"', '"violated"'))
    assert (found.changes[0].before, found.changes[0].after) == (
        "status = confirmed",
        "status = violated",
    )
    assert (found.nodes, found.checks["sliding"].after.standing) == ({}, "invalid")


@pytest.mark.parametrize("rows", [CLAY + SAND, SAND + CLAY + SAND.replace("sand", "gravel"), SAND])
def test_the_order_and_number_of_layers_is_a_change(diffed, rows):
    found = diffed(LAYERS, LAYERS.replace(SAND + CLAY, rows))
    move = found.checks["holds"]
    assert ("table", "layers") in names(found)
    assert move.shares == pytest.approx(
        {"table layers": move.after.utilisation - move.before.utilisation}
    )


@pytest.mark.thorough
def test_changing_the_design_basis_is_one_change(diffed):
    text = shipped_graphs()["gravity-wall"].read_text()
    found = diffed(
        text, text.replace('use = "design_basis.en1997_da1"', 'use = "design_basis.aashto_lrfd"')
    )
    move = found.checks["sliding"]
    assert names(found) == [("use", "basis")]
    assert move.shares == pytest.approx(
        {"use basis": move.after.utilisation - move.before.utilisation}
    )


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_against_a_git_revision_with_the_parts_of_that_day(cli, write, tmp_path):
    path, part = write(LAYERS, "job/wall.toml"), write(PART, "job/doubled.toml")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "First"]):
        subprocess.run(["git", *command], cwd=tmp_path, check=True, capture_output=True)
    assert "Nothing has changed" in cli("diff", "HEAD", path).stdout
    part.write_text(PART.replace("2 * x", "3 * x"))
    printed = json.loads(cli("diff", f"HEAD:{path}", path, "--json").stdout)
    assert printed["changes"] == [
        {
            "kind": "part",
            "name": "doubled",
            "before": "y.formula = 2 * x",
            "after": "y.formula = 3 * x",
        }
    ]
    assert list(printed["checks"]["holds"]["shares"]) == ["part doubled"]
    assert [cli("diff", revision, path).exit_code for revision in ("nonesuch", "missing.toml")] == [
        2,
        2,
    ]


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [('"2.4 m"', '"2.41 m"', ("B",)), ('"Ka * q * H"', '"Ka * q * H * 1"', ("P_surcharge",)), (">= 1.5", ">= 1.4", ("sliding",)),
     ('"confirmed"', '"doubtful"', ("firm_formation",)), (', assumes = ["no_heavy_plant"]', ', assumes = ["no_heavy_plant", "wall_yields"]', ("q",)),
     ("Nothing heavier than 10", "Nothing heavier than 20", ("no_heavy_plant",)), ('standpipe = { value = "0 m"', 'standpipe = { value = "1 m"', ("drain_works",)),
     ("sliding = { require", "slides = { require", ("sliding no longer exists",)),
     ("200 kPa", "150 kPa", ()), ('q = "30 kPa"', 'q = "35 kPa"', ()), ("record 14", "record 15", ())],
)  # fmt: skip
def test_only_a_change_under_the_result_makes_it_stale(cli, write, old, new, changed):
    path = write(TEXT)
    assert cli("sign", path, "sliding", "--by", 'A. "B" Çelik').exit_code == 0
    assert path.read_text(encoding="utf-8").startswith(TEXT)
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    result = cli("run", path, "--json")
    signoff = json.loads(result.stdout)["signoffs"]["sliding"]
    assert (signoff["by"], signoff["stale"], tuple(signoff["changed"])) == (
        'A. "B" Çelik',
        bool(changed),
        changed,
    )
    assert result.exit_code == bool(changed)
    if changed in ((), ("B",)):  # The text does not depend on what changed.
        assert ("STALE" in cli("run", path).stdout) == bool(changed)


def test_a_changed_part_a_trial_or_another_case_makes_it_stale(write):
    part = write(PART, "doubled.toml")
    graphcalc.sign(path := write(LAYERS), "holds", by="AB")
    calc = graphcalc.load(path)
    with calc.what_if({"layers.clay.phi": "23 deg"}):
        assert calc.signoffs()["holds"].changed == ("layers.clay.phi",)
    assert calc.ok
    part.write_text(PART.replace("2 * x", "x + x"))
    assert graphcalc.load(path).signoffs()["holds"].changed == ("holds.*",)
    graphcalc.sign(
        wall := write(shipped_graphs()[T_WALL].read_text(), "t.toml"), "sliding", by="AB"
    )
    assert graphcalc.load(wall, case="C1").ok
    wall.write_text(wall.read_text().replace('gamma_Q = "1.3"', 'gamma_Q = "1.2"'))
    assert graphcalc.load(wall, case="C1").signoffs()["sliding"].changed == ("gamma_Q",)


def test_signing_again_replaces_the_record(write):
    graphcalc.sign(path := write(TEXT), "sliding", by="AB")
    graphcalc.sign(path, "W", by="AB")
    path.write_text(path.read_text().replace('"2.4 m"', '"2.5 m"'))
    graphcalc.sign(path, "sliding", by="CD")
    assert [(s.name, s.by, s.stale) for s in graphcalc.load(path).signoffs().values()] == [
        ("W", "AB", True),
        ("sliding", "CD", False),
    ]


@pytest.mark.parametrize(
    ("name", "by"), [("slidng", "AB"), ("drain_works", "AB"), ("sliding", " ")]
)
def test_a_refused_sign_off_writes_nothing(cli, write, name, by):
    path = write(TEXT)
    assert cli("sign", path, name, "--by", by).exit_code == 2
    assert (path.read_text(), cli("sign", T_WALL, "sliding", "--by", "AB").exit_code) == (TEXT, 2)


def test_a_stored_sign_off_stays_good_in_later_releases():
    assert [
        signoff.stale for signoff in graphcalc.load(DATA / "signed-wall.toml").signoffs().values()
    ] == [False]


def test_retyping_by_a_flag_or_adding_a_case_elsewhere_leaves_a_sign_off_good(cli, write):
    path = write(TEXT)
    graphcalc.sign(path, "W", by="AB")
    path.write_text(path.read_text() + '[cases.A]\n[cases.B]\nphi = "30 deg"\n')
    assert cli("run", path, "--set", "B=2400 mm").exit_code == 0


def test_an_added_case_or_layer_is_blamed_only_for_its_own_effect(diffed):
    shares = (
        diffed(TEXT, TEXT + '[cases.same]\n[cases.crane]\nq = "60 kPa"').checks["sliding"].shares
    )
    assert list(shares) == ["case crane"]
    both = LAYERS.replace(CLAY, CLAY + SAND.replace("sand", "gravel")).replace(
        "[checks]", 'expose = ["height"]\n[checks]'
    )
    assert list(diffed(LAYERS, both).checks["holds"].shares) == ["table layers"]


def test_a_division_that_becomes_a_unit_is_a_change(diffed):
    text = "[inputs]\ns = '2 m'\n[nodes]\np = '60 kN / s'"
    assert names(diffed(text, text.replace("kN / s", "kN/s"))) == [("formula", "p")]
