"""The workbook, worked out by its own formulas and by LibreOffice, against the engine."""

import shutil
import subprocess
from itertools import accumulate
from zipfile import ZipFile

import openpyxl
import pytest

import graphcalc
from graphcalc._output.workbook.book import Live
from graphcalc._output.workbook.recalculation import CellError, recalculated
from graphcalc._output.workbook.units import working_unit
from graphcalc._output.workbook.workbook import WorkbookPlan
from graphcalc._output.workbook.xlsx import cells_of

from helpers import ROOT

TEMPLATES = sorted(path.stem for path in (ROOT / "graphs" / "templates").glob("*.toml"))
GRAPH = """
format = 1
title = "=HYPERLINK(1)"
[inputs]
H = { value = "2400 mm", label = "=1+1", source = "#N/A", limits = { above = "0 m" }, assumes = ["dry"] }
a = "30 deg"
x = "0.1"
on = "true"
gauge = "1 m"
cu = { value = "0 kPa", assumes = ["logged"] }
[tables.layers]
top = { t = "1 m", gamma = "18 kN/m^3" }
low = { t = "H", gamma = "120 pcf" }
[nodes]
weight = "sum(layers.t * layers.gamma)"
steep = "tan(a) + cot(a) + 1 / cos(a) + 1 / sin(a)"
angles = "asin(x) + acos(x) + atan(x) + atan2(x - 0.1, 0.1 - x)"
powers = "-x^2 + 2^-x + x^x + x^(1 / 3) + (x - 0.1)^0 + x^0.5"
whole = "floor((x + 0.7) * 10) + ceil((x + 0.2) * 10)"
equal = "x + 0.2 == 0.3 and not x + 0.2 > 0.3"
idle = "if(on, 1, sqrt(-x)) + if(not on, rankine_ka(a), 0)"
lazy = "x <= 0 or ln(x) < 1"
rising = "interp(H, [1 m, 2 m, 4 m], [1, x, 7])"
falling = "interp(x, [1, 0.5, 0], [1 kPa, 2 kPa, 5 kPa])"
held = "clamp(H, 1 m, gauge * 3)"
root = { solve = "root^2 == H * 1 m", between = ["0 m", "9 m"] }
constant = { solve = "constant^2 == 2", between = ["0", "2"] }
[checks]
low = "H <= 3 m"
rooted = "if(on, root, 1 m) <= 2 m"
clay = { require = "cu >= 20 kPa", applies_if = "cu > 0 kPa", not_checked = "there is no clay" }
[assumptions]
dry = { statement = "@dry", holds_if = "gauge <= 2 m", warn_if = "gauge > 1.5 m" }
logged = "The boreholes are right."
[cases.one]
[cases.two]
x = "0.5"
"""


@pytest.fixture
def graph(tmp_path):
    (tmp_path / "graph.toml").write_text(GRAPH)
    return tmp_path / "graph.toml"


class Opened:
    """A workbook whose cells can be typed in and read."""

    def __init__(self, calc):
        self.contents = contents = WorkbookPlan(calc)
        self.cells = cells_of(contents.book)
        self.places = {
            entry.ref: (page.name, row, column)
            for page in contents.book.pages
            for row, entries in enumerate(page.rows, 1)
            for column, entry in enumerate(entries, 1)
        }

    def input(self, name):
        return self.places[self.contents.steps.inputs[name][0].ref]

    def status(self, name):
        sheet, row, column = self.places[self.contents.statuses[name].ref]
        return sheet, row, column - 1

    def row(self, values, check):
        """Its verdict, utilisation, governing case and standing."""
        link = self.contents.checks[check].lines[-1].ref
        rows = self.contents.book.pages[0].rows
        row = next(n for n, entries in enumerate(rows, 1) if entries and entries[0].link == link)
        return [values.get(("Summary", row, column)) for column in range(2, 6)]

    def differences(self, values, calc):
        """From the engine, in all that is not flagged as out of date."""
        steps, found = self.contents.steps, []

        def read(ref, case=0):
            sheet, row, column = self.places[ref]
            return values.get((sheet, row, column + case))

        for case, view in enumerate(calc._state.views):
            for name, node in view.graph.nodes.items():
                if node.kind in ("check", "run") or (view.passes_on(name) and node.when):
                    continue
                if (flag := steps.fixed.flag(name)) != "0" and read(flag, case):
                    continue
                got, si = read(steps.line(name).ref, case), view.evaluation[name]
                if not isinstance(si, float | int):
                    agrees = isinstance(got, CellError | str)
                else:
                    wanted = si / working_unit(view.graph.dimensions[name], view.system).size
                    agrees = isinstance(got, float | int) and (
                        abs(got - wanted) <= 1e-9 * max(abs(wanted), 1)
                    )
                if not agrees:
                    found.append((name, view.case, got, si))
        if any(read(f.ref, n) for f in steps.fixed.sources for n in range(len(calc._state.views))):
            return found
        for name, known in calc.assumptions().items():
            if (got := read(self.contents.statuses[name].ref)) != known.status.replace("_", " "):
                found.append((name, got, known.status))
        for name, check in calc.checks().items():
            verdict, used, _, standing = self.row(values, name)
            is_invalid = check.standing == "invalid"
            wanted = {
                "pass": "INVALID" if is_invalid else "pass",
                "not_checked": "MAY BE NEEDED" if is_invalid else "not checked",
                "fail": "FAILS",
                "error": "ERROR",
            }[check.verdict]
            # A check that is not made must not read as confirmed.
            is_blank = wanted == "not checked" and check.standing != "doubtful"
            if (verdict, (standing or "").lower()) != (
                wanted,
                "" if is_blank else check.standing,
            ) or (check.utilisation and used != pytest.approx(check.utilisation, rel=1e-9)):
                found.append((name, verdict, used, standing, check))
        if values["Summary", 3, 1].startswith("NOT SATISFACTORY") == calc.ok:
            found.append(values["Summary", 3, 1])
        return found


CHANGES = [
    ("H", 2400, "2400 mm"),
    ("H", 3000, "3 m"),
    ("H", 4500, "4.5 m"),
    ("a", 90, "90 deg"),
    ("a", 180, "180 deg"),
    ("x", -0.5, "-0.5"),
    ("x", 0, "0"),
    ("x", 1.5, "1.5"),
    ("on", False, "false"),
    ("gauge", 0.1, "0.1 m"),
    ("gauge", 1.8, "1.8 m"),
    ("gauge", 2.5, "2.5 m"),
    ("cu", 10, "10 kPa"),
    ("layers.low.gamma", 100, "100 pcf"),
]
# LibreOffice takes half a second a file, so changes that hide nothing of each other share one.
TOGETHER = [
    [CHANGES[n] for n in each] for each in ((0, 3, 5, 9), (6, 10, 12), (7, 8, 11), (1, 4), (2, 13))
]


@pytest.mark.parametrize(("name", "typed", "text"), CHANGES)
def test_a_changed_input_gives_what_the_engine_does(graph, name, typed, text):
    calc = graphcalc.load(graph, case="one")
    book = Opened(calc)
    calc.set(name, text)
    assert book.differences(recalculated(book.cells | {book.input(name): typed}), calc) == []


@pytest.mark.parametrize("typed", [None, "2.4 m", -1])
def test_an_input_that_is_empty_or_text_or_impossible_is_an_error(graph, typed):
    book = Opened(graphcalc.load(graph))
    values = recalculated(book.cells | {book.input("H"): typed})
    assert book.row(values, "low")[0] == "ERROR"
    assert values["Summary", 3, 1].startswith("NOT SATISFACTORY")


def test_a_status_marks_what_rests_on_it(graph):
    book = Opened(graphcalc.load(graph))
    values = recalculated(book.cells | {book.status("dry"): "violated"})
    assert book.row(values, "low") == ["INVALID", pytest.approx(0.8), "one", "INVALID"]
    assert book.row(values, "clay")[0] == "not checked"
    values = recalculated(book.cells | {book.status("logged"): "violated"})
    assert [book.row(values, name)[0] for name in ("low", "clay")] == ["pass", "MAY BE NEEDED"]


def test_a_fixed_value_flags_only_the_checks_that_follow_from_it(graph):
    book = Opened(graphcalc.load(graph))
    moved = book.cells | {book.input("H"): 2500}
    values = recalculated(moved)
    assert [book.row(values, name)[0] for name in ("low", "rooted")] == ["pass", "OUT OF DATE"]
    assert values["Summary", 3, 1].startswith("NOT CURRENT")
    assert book.row(recalculated(moved | {book.input("on"): False}), "rooted")[0] == "pass"
    assert book.row(recalculated(book.cells | {book.input("a"): 35}), "rooted")[0] == "pass"


def test_the_file_has_values_and_keeps_text_as_text_and_is_the_same_each_time(graph, tmp_path):
    for name in ("a.xlsx", "b.xlsx"):
        graphcalc.report(graphcalc.load(graph), tmp_path / name)
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    assert {member.date_time[0] for member in ZipFile(tmp_path / "a.xlsx").infolist()} == {1980}
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for r in sheet for c in r]
    theirs = [c for c in cells if c.value in ("=HYPERLINK(1)", "=1+1", "#N/A", "@dry")]
    assert len({c.value for c in theirs}) == 4
    assert {c.data_type for c in theirs} == {"s"}
    stored = openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True)["Working"]
    weight = next(row for row in stored.values if row[1] == "weight")
    assert weight[2:4] == ("kPa", pytest.approx(18 + 2.4 * 120 * 0.157087464, rel=1e-8))


def test_a_reading_that_is_retyped_or_missing_moves_its_assumption(tmp_path):
    (tmp_path / "p.csv").write_text("Date,Head (m)\n2024-01-01,1.0\n2024-01-02,1.2\n")
    (tmp_path / "r.toml").write_text(
        'format = 1\n[readings]\nhead = { file = "p.csv", column = "Head" }\n'
        '[inputs]\nh = { value = "2 m", assumes = ["low"] }\n[checks]\nfits = "h <= 3 m"\n'
        '[assumptions.low]\nstatement = "Low."\nholds_if = "head <= h"\n'
    )
    book = Opened(graphcalc.load(tmp_path / "r.toml"))
    assert book.cells[book.input("head")] == 1.2
    for typed, standing in ((1.2, "confirmed"), (2.1, "INVALID"), (None, "assumed")):
        values = recalculated(book.cells | {book.input("head"): typed})
        assert book.row(values, "fits")[3] == standing


def test_bars_are_shown_as_typed_and_are_out_of_date_once_retyped(tmp_path):
    (tmp_path / "b.toml").write_text(
        'format = 1\n[inputs]\nbars = { value = "H16@150", unit = "rebar" }\n'
        '[checks]\nclose = "bar_spacing(bars) <= 200 mm"\n'
    )
    book = Opened(graphcalc.load(tmp_path / "b.toml"))
    assert book.cells[book.input("bars")] == "H16@150"
    assert book.row(recalculated(book.cells), "close")[:2] == ["pass", pytest.approx(0.75)]
    values = recalculated(book.cells | {book.input("bars"): "H16@250"})
    assert book.row(values, "close")[0] == "OUT OF DATE"


def test_a_long_formula_keeps_within_excels_limits(tmp_path):
    rows = "\n".join(f'r{n} = {{ P = "{n} kN" }}' for n in range(600))
    nested = "x"
    for _ in range(25):
        nested = f"sin({nested} * 1 rad)"
    text = f'format = 1\n[inputs]\nx = "1"\n[nodes]\ns = "sum(t.P * x)"\nn = "{nested}"\n[tables.t]\n{rows}'
    (tmp_path / "long.toml").write_text(text)
    calc = graphcalc.load(tmp_path / "long.toml")
    book = Opened(calc)
    assert book.differences(recalculated(book.cells), calc) == []
    for formula in (cell for cell in book.cells.values() if isinstance(cell, Live)):
        assert len(formula) < 8192
        assert formula.count(",") < 255
        assert max(accumulate((sign == "(") - (sign == ")") for sign in formula)) < 64


@pytest.mark.parametrize(
    ("name", "units"), [("gravity-wall", "US"), ("monitored-excavation", None)]
)
@pytest.mark.thorough("monitored-excavation-None")
def test_a_shipped_graph_gives_the_engines_values(name, units):
    calc = graphcalc.load(name, units=units)
    book = Opened(calc)
    assert book.differences(recalculated(book.cells), calc) == []


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("template", [*TEMPLATES, None])
@pytest.mark.thorough("None")
def test_libreoffice_gives_the_engines_values(template, graph, tmp_path):
    calc = graphcalc.load(template or graph, case=None if template else "one")
    book, path = Opened(calc), tmp_path / "written.xlsx"
    graphcalc.report(calc, path)
    name = next(n for n in book.contents.steps.inputs if n.endswith(".gamma"))
    typed = book.cells[book.input(name)] * 0.95
    rounds = [[(name, typed, f"{typed!r} {calc[name].unit}")]] if template else TOGETHER
    # Saved by openpyxl, it has no stored values for LibreOffice to fall back on.
    workbook = openpyxl.load_workbook(path)
    rounds, files = [[], *rounds], []
    for number, changes in enumerate(rounds):
        typed = book.cells | {book.input(name): value for name, value, _ in changes}
        for sheet, row, column in {book.input(name) for each in rounds for name, _, _ in each}:
            workbook[sheet].cell(row, column).value = typed[sheet, row, column]
        files.append(f"{number}.xlsx")
        workbook.save(tmp_path / files[-1])
    profile = f"-env:UserInstallation={(tmp_path.parent / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, *files], cwd=tmp_path, check=True, capture_output=True)
    for file, changes in zip(files, rounds, strict=True):
        done = openpyxl.load_workbook(tmp_path / "out" / file, read_only=True, data_only=True)
        values = {
            (sheet.title, row, column): value
            for sheet in done
            for row, cells in enumerate(sheet.values, 1)
            for column, value in enumerate(cells, 1)
        }
        done.close()
        if not changes:
            assert "OUT OF DATE" not in values.values()
        with calc.what_if({name: text for name, _, text in changes}):
            assert book.differences(values, calc) == [], changes
