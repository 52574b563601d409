"""Copies of the 0.1 templates: saying so, and moving them onto their designs."""

import shutil

import pytest

import graphcalc
from graphcalc._core.model.library import old_templates, shipped_graphs
from graphcalc._core.model.old_copies import template_copied
from graphcalc._core.model.reading import read_graph_file

from driving import drive
from helpers import FIRST_WALL, ROOT

STORED = ROOT / "tests" / "compatibility" / "release-0.1"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def copy_of(write):
    def copied(name, *changes, more=""):
        text = old_templates()[name].read_text(encoding="utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        return write(text + more, "old.toml").name

    return copied


@pytest.fixture
def upgraded(cli, tmp_path):
    def run(old):
        result = cli("upgrade", old, "-o", "new.toml")
        assert result.exit_code < 2, result.output
        return " ".join(result.stdout.split()), (tmp_path / "new.toml").read_text(encoding="utf-8")

    return run


def assert_the_same(new, old, corrected=(), **options):
    """The design may add checks and assumptions, and set aside what does not apply."""
    before, after = graphcalc.load(old, **options), graphcalc.load(new, **options)
    assert (after.cases, after.scenarios) == (before.cases, before.scenarios)
    assert [name for name in before if "." not in name and name not in after] == []
    given = {name: node.si for name, node in before.nodes().items() if node.kind == "input"}
    assert {name: after[name].si for name in given if name in after} == given
    for name, check in before.checks().items():
        now = after[name]
        if name not in corrected and (now.verdict != "not_checked" or check.utilisation):
            assert (now.utilisation, now.standing) == (check.utilisation, check.standing), name
    for name, assumption in before.assumptions(brief=True).items():
        assert after[name].status in (assumption.status, "not_applicable"), name
    return after


# Their designs take wall friction from the critical state angle, and a prop holds the embedded
# wall's slip. A copy can do neither.
CORRECTED_BY_UPGRADE = {
    "gravity-wall": ("sliding", "overturning", "eccentricity", "bearing", "bearing_light"),
    "embedded-wall": ("embedment", "rotation", "global_stability"),
    # A copy keeps Bishop's circles.
    "slope": ("global_stability",),
    # A copy's slip knows of no toe slab, and no reinforcement.
    "cantilever-wall": ("global_stability",),
    "mse-wall": ("global_stability",),
}


@pytest.mark.parametrize("name", old_templates())
@pytest.mark.thorough("slope")
def test_a_plain_copy_gives_the_same_from_a_short_file(copy_of, upgraded, name):
    said, text = upgraded(old := copy_of(name))
    after = assert_the_same("new.toml", old, CORRECTED_BY_UPGRADE.get(name, ()))
    assert "To look at" not in said
    assert text.count("\n") <= 110
    assert after.notices() == ()


@pytest.mark.thorough
def test_the_users_values_rows_notes_statuses_and_additions_are_kept(copy_of, upgraded, write):
    write("date,depth (m)\n2024-03-01,5\n", "pipe.csv")
    write('[inputs]\nx = { unit = "m" }\n[nodes]\ny = "2 * x"', "twice.toml")
    old = copy_of(
        "cantilever-wall",
        ('title = "Cantilever wall"', 'title = "North wall"\nproject = "Ring road"\nrevision = 2'),
        ("design_basis.en1997_da1", "design_basis.en1997_da3"),
        ('H = { value = "4 m"', '# Level from survey 12.\nH = { source = "Survey", value = "4.1 m"'),
        ('gamma_w = { value = "9.81', 'clear = 3\ngamma_w = { value = "10'),
        ("[tables.foundation.gravel]", '[tables.foundation.silt]  # BH3\nassumes = ["ground_as_investigated"]\nthickness = "1 m"\ngamma = "18 kN/m^3"\nphi = "30 deg"\n[tables.foundation.gravel]'),
        ("[nodes]\n", '[nodes]\nwide = { formula = "twice(B)", label = "Mine" }\n'),
        ("[checks]\n", '[checks]\nfits = { require = "wide <= clear * H", assumes = ["boundary"] }\n'),
        ("[assumptions.drain_works]\n", '[assumptions.drain_works]\nholds_if = "pipe >= d_w"\nowner = "CD"\n'),
        ("Grading, shear and compaction tests.", 'Lab report 7."\nstatus = "confirmed'),
        ('otherwise = { water_rise = "1 m" }', 'otherwise = { water_rise = "2 m" }'),
        ('otherwise = { wall_friction = "0" }\n', ""),
        ("[parts.stem]\n", "# Checked by hand on 3 May.\n[parts.stem]\n"),
        more="""
[readings]
pipe = { file = "pipe.csv", column = "depth" }
[assumptions.boundary]
statement = "The fence is \\"where\\" it is drawn."
status = "doubtful"
[scenarios.tall]
H = "5 m"
layers.fill.phi = "30 deg"
[claims]
B = "3.75 m"
stem.P_h = [{ value = "90 kN/m", tolerance = "20 %" }]
""",
    )  # fmt: skip
    said, text = upgraded(old)
    corrected = CORRECTED_BY_UPGRADE["cantilever-wall"]
    assert_the_same("new.toml", old, corrected)
    assert_the_same("new.toml", old, corrected, scenario="tall")
    calc = graphcalc.load("new.toml")
    assert calc["groundwater_as_assumed"].otherwise == {"water_rise": "2 m"}
    assert "wall_friction" not in calc["wall_friction_acts"].otherwise
    assert "boundary" in calc["fits"].rests_on
    assert (calc.title, calc["fill_as_specified"].evidence) == ("North wall", "Lab report 7.")
    assert (calc["drain_works"].owner, calc.trace("H")[0].source) == ("CD", "Survey")
    assert [found.name for found in graphcalc.audit(calc)] == [
        found.name for found in graphcalc.audit(graphcalc.load(old))
    ]
    for kept in (
        "# Level from survey 12.\nH = ",
        "# BH3",
        "# Checked by hand on 3 May.",
        "Ring road",
    ):
        assert kept in text
    assert "Not carried over" not in said


def test_a_confirmed_assumption_that_the_library_rewords_is_pointed_out(copy_of, upgraded):
    heading = "[assumptions.ground_as_investigated]\n"
    said, _ = upgraded(copy_of("pile", (heading, heading + 'status = "confirmed"\n')))
    assert "You confirmed ground_as_investigated, which the library now words: The" in said


@pytest.mark.thorough
def test_diff_finds_no_value_changed_by_the_move(copy_of, upgraded):
    upgraded(old := copy_of("cantilever-wall"))
    found = graphcalc.diff(old, "new.toml")
    assert {"H", "d", "b_heel", "q", "P_h", "H_Rd"}.isdisjoint(found.nodes)
    assert {"sliding", "bearing"}.isdisjoint(found.checks)


@pytest.mark.thorough
def test_a_change_of_method_is_kept_and_named(copy_of, upgraded):
    old = copy_of(
        "cantilever-wall",
        ('"unplanned_excavation(H)"', '"0.2 m"'),
        ('overdig = "dig_allowance + extra_dig"', 'overdig = "2 * dig_allowance + extra_dig"'),
        ('surcharge = { formula = "q + extra_surcharge", label = "Surcharge, as analysed" }\n', ""),
        ("[inputs]\n", '[inputs]\nsurcharge = { value = "9 kPa", range = ["5 kPa", "9 kPa"] }\n'),
    )
    said, _ = upgraded(old)
    before, after = (graphcalc.load(graph).checks() for graph in (old, "new.toml"))
    del before["global_stability"]  # The upgrade corrects it.
    assert [after[name].utilisation for name in before] == [c.utilisation for c in before.values()]
    assert "Your version of nodes.dig_allowance is kept" in said
    assert "Your version of parts.stability is kept" in said
    assert "Not carried over: the range of surcharge" in said


@pytest.mark.thorough
def test_what_was_removed_comes_back_and_is_named(copy_of, upgraded):
    old = copy_of(
        "pile",
        ('tension = { require = "T_Ed <= T_Rd"', '# tension = { require = "T_Ed <= T_Rd"'),
        ('gamma_pile = { value = "24', 'weight = { value = "25'),
        *[('gamma_pile = "gamma_pile"', 'gamma_pile = "weight"')] * 2,
        ('efficiency = { value = "1"', 'efficiency = { value = "0.9"'),
        ('"shaft_as_installed"] }', "] }"),
        ('otherwise = { shaft_grip = "0.7" }\n', ""),
    )
    said, text = upgraded(old)
    assert graphcalc.load("new.toml")["F_Ed"].si == graphcalc.load(old)["F_Ed"].si
    assert "tension absent → " in said
    assert "The design brings what the old file lacks: inputs.gamma_pile, checks.tension" in said
    assert "the removal of shaft_as_installed from the `assumes` of inputs.shaft_grip" in said
    assert "The design needs gamma_pile" in said
    assert "# CHECK: the old file had no such input" in text


@pytest.mark.thorough
def test_a_copy_from_before_a_safety_fix_gains_it(upgraded):
    said, _ = upgraded(shutil.copy(STORED / "early-gravity-wall.toml", "old.toml"))
    assert "global_stability absent → " in said
    assert graphcalc.load("new.toml")["global_stability"].verdict == "pass"


@pytest.mark.thorough
def test_sign_offs_are_never_dropped_and_those_that_hold_stay_fresh(upgraded):
    old = shutil.copy(STORED / "cantilever-wall.toml", "old.toml")
    graphcalc.sign(old, "sliding", by="CD")
    upgraded(old)
    before, after = (
        {n: (s.by, s.date, s.stale) for n, s in graphcalc.load(graph).signoffs().items()}
        for graph in (old, "new.toml")
    )
    assert before == after
    assert [name for name, (_, _, stale) in after.items() if not stale] == ["sliding"]


@pytest.mark.thorough
def test_a_sign_off_does_not_survive_a_move_that_changes_its_figure(copy_of, upgraded):
    old = copy_of("pile", ('shaft_top = "max(z_ignored, z_drag)"\n', ""))
    graphcalc.sign(old, "compression_short", by="AB")
    upgraded(old)
    signoff = graphcalc.load("new.toml").signoffs()["compression_short"]
    assert signoff.stale
    assert " % → " in signoff.moved[0]


@pytest.mark.thorough
def test_readings_are_found_from_another_folder_but_parts_are_not_left_behind(
    copy_of, cli, write, tmp_path
):
    write("date,depth (m)\n2024-03-01,5\n", "pipe.csv")
    (tmp_path / "next").mkdir()
    cli(
        "upgrade",
        copy_of("pile", more='[readings]\npipe = { file = "pipe.csv", column = "depth" }'),
        "-o",
        "next/a.toml",
    )
    assert graphcalc.load("next/a.toml")["pipe"].text == "5 m"
    write('[inputs]\nx = "1 m"', "mine.toml")
    result = cli("upgrade", copy_of("pile", more='[parts.mine]\nuse = "mine"'), "-o", "next/b.toml")
    assert (result.exit_code, "same folder" in result.stderr) == (2, True)


def test_it_replaces_no_file_and_refuses_what_is_no_copy(copy_of, cli, tmp_path):
    old = copy_of("pile")
    text = (tmp_path / old).read_text(encoding="utf-8")
    for graph, new, cause in (
        (old, old, "already exists"),
        (FIRST_WALL, "new.toml", "not a copy of a 0.1 template"),
        ("pile", "new.toml", "already extends design.pile"),
    ):
        result = cli("upgrade", graph, "-o", new)
        assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == [old]
    assert (tmp_path / old).read_text(encoding="utf-8") == text


@pytest.mark.thorough
def test_run_the_report_and_the_workbench_name_the_command(copy_of, cli, tmp_path):
    line = (
        "This is a 0.1 copy of pile, and misses corrections. Run: graphcalc upgrade old.toml -o NEW"
    )
    old = copy_of("pile")
    assert line in cli("run", old).stdout.splitlines()
    cli("report", old, "-o", "sheet.md")
    assert line in (tmp_path / "sheet.md").read_text(encoding="utf-8").replace("\\", "")

    async def script(ui):
        assert await ui.sees(line)

    drive(old, script)


def test_no_example_is_taken_for_a_copy(tmp_path):
    for name, path in shipped_graphs().items():
        copy = read_graph_file(shutil.copy(path, tmp_path / path.name), name)
        assert template_copied(copy.layers.stack[-1]) is None
