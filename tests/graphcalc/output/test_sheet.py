"""The sheet as a checker reads it: its length, its arithmetic, and what it leaves out."""

import gc
import inspect
import re
import sys

import pytest
from printed_sheet import checked
from pypdf import PdfReader

import graphcalc
from graphcalc._core.api.catalogue import list_graphs
from graphcalc._output.report import assumptions, pdf
from graphcalc._output.report.markdown import markdown_of
from graphcalc._output.report.pdf import pdf_of
from graphcalc._output.report.report import gather

from helpers import T_WALL

TEMPLATES = [graph.name for graph in list_graphs() if graph.kind == "template"]
EXAMPLES = [graph.name for graph in list_graphs() if graph.kind != "template"]
A4, LETTER = (595, 842), (612, 792)
BLOCKS = """
    [inputs]
    top = { unit = "m" }
    h = { unit = "m" }
    p = { unit = "kPa" }
    [nodes]
    force = { formula = "p * h", unit = "kN/m", label = "Force" }
    moment = { formula = "force * (top + h / 2)", unit = "kN*m/m", label = "Moment about the top" }
"""


@pytest.fixture(autouse=True)
def no_collection(monkeypatch):
    """The command frees its calculation before it sets a PDF, which is slow among many tests."""
    monkeypatch.setattr(gc, "collect", lambda: 0)


def sheet_of(calc, full=False):
    return markdown_of(gather(calc, (), full, None)).decode()


def working_of(calc, full=False):
    return re.sub(" +", " ", sheet_of(calc, full).partition("## Calculation")[2])


def with_blocks(write, load, count, total):
    write(BLOCKS, "block.toml")
    rows = "\n".join(f'r{i} = {{ top = "{i} m", p = "{i + 2} kPa" }}' for i in range(1, count + 1))
    return load(f"""
        [tables.rows]
        {rows}
        [parts.b]
        use = "block"
        each = "rows"
        with = {{ top = "row.top", p = "row.p", h = "2 m" }}
        [nodes]
        M = {{ formula = "{total}", unit = "kN*m/m" }}
    """)


@pytest.mark.parametrize("name", [*TEMPLATES, "cantilever-wall US"])
@pytest.mark.thorough("gravity-wall")
def test_a_template_is_short_and_can_be_reworked(name, tmp_path, monkeypatch):
    # Margins take most of the time, and only fill a column.
    monkeypatch.setattr(assumptions, "_margin", lambda *_: "some_long_name > 1.234 kPa")
    monkeypatch.setattr(assumptions, "_margins", lambda *_: {})
    name, _, units = name.partition(" ")
    calc = graphcalc.load(name, units=units or None)
    sheet = gather(calc, (), False, None)
    (tmp_path / "sheet.pdf").write_bytes(pdf_of(sheet)[0])
    pages = PdfReader(tmp_path / "sheet.pdf").pages
    assert len(pages) <= (10 if name == "cantilever-wall" else 8)
    first = re.sub(r"[\s\u200b]", "", pages[0].extract_text())
    left_out = [a.name for a in calc.assumptions(brief=True).values() if a.kind == "exclusion"]
    assert all(each in first for each in (*calc.checks(), *left_out) if "." not in each)
    text = markdown_of(sheet).decode()
    found = checked(text)
    assert (found.lines > 30, found.excused) == (True, [])
    assert not re.search(r"^#+ .*[a-z]\.[a-z]", text, re.M)
    assert ("| Radius of the circle |" in text) == ("Search for the slip circle" in text)
    assert "Figure 1" in text.partition("## Verdicts")[0]
    working = text.partition("## Calculation")[2].partition("## Assumptions")[0]
    assert not re.search(r"1000000|1000\\text\{ (m|MPa)\}|\de-1\d", working)
    assert max(map(len, re.findall(r"\$.+?\$", working))) < 1000


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.thorough("t-wall-wet-fill-da1")
def test_an_example_can_be_reworked_from_its_printed_numbers(name, monkeypatch):
    monkeypatch.setattr(assumptions, "would_fail", lambda _: ())  # It is slow, and no working.
    found = checked(sheet_of(graphcalc.load(name)))
    assert (found.lines > 0, found.excused) == (True, [])


@pytest.mark.parametrize(("units", "full"), [("US", False), (None, True)])
def test_so_can_us_units_and_the_full_sheet(units, full):
    assert checked(sheet_of(graphcalc.load(T_WALL, units=units), full)).lines > 100


def test_the_reworking_finds_a_wrong_number(load):
    text = sheet_of(load('[inputs]\na = "2 m"\n[nodes]\nb = "3 * a"'))
    assert checked(text).lines == 1
    with pytest.raises(AssertionError):
        checked(text.replace("**6**", "**6.01**"))


@pytest.mark.thorough
def test_both_terms_stand_side_by_side(load):
    text = sheet_of(
        load("""
        extends = "gravity-wall"
        [tables.foundation]
        clay = { thickness = "20 m", gamma = "20 kN/m^3", cu = "120 kPa", phi = "27 deg" }
    """)
    )
    assert "| Working | C1 | C2 | C1-long-term | C2-long-term | Unit |" in text
    assert checked(text).lines > 400


def test_a_factor_of_1_or_a_zero_goes_only_if_it_is_so_in_every_case(load):
    text = working_of(
        load("""
        [inputs]
        f = "1"
        k = "1"
        P = "10 kN"
        Q = "0 kN"
        [nodes]
        R = "f * k * max(P, 0 kN) + Q"
        [cases.one]
        [cases.two]
        f = "1.5"
    """)
    )
    assert r"$R = f \cdot P$ $= 1 \times 10$ | **10** | **15** | kN |" in text


def test_a_zero_that_an_assumption_holds_stays(load):
    calc = load("""
        [inputs]
        P = "10 kN"
        U = { value = "0 kN", assumes = ["dry"] }
        [nodes]
        R = "P + U"
        [assumptions]
        dry = { statement = "It is dry.", otherwise = { U = "4 kN" } }
    """)
    assert "$R = P + U$" in working_of(calc)
    assert "(0 while dry holds)" in sheet_of(calc)


def test_units_are_written_in_where_bare_numbers_would_mislead(load):
    text = working_of(load('[inputs]\nh = "2 m"\nc = "50 mm"\n[nodes]\nd = "h - c"'))
    assert r"$= 2\text{ m} - 50\text{ mm}$ | **1.95** | m |" in text


def test_a_check_follows_its_working_under_the_outlines_titles(load):
    text = working_of(
        load("""
        [inputs]
        a = "2 m"
        [nodes]
        b = "2 * a"
        c = "3 * a"
        [checks]
        late = "c <= 9 m"
        early = "b <= 5 m"
        [outline.First]
        b = "Bee"
        [outline.Second]
        c = "Sea"
    """)
    )
    order = ["### First", "Bee", "Check: early", "### Second", "Sea", "Check: late"]
    assert sorted(order, key=text.index) == order


def test_blocks_form_a_table_of_force_arm_and_moment(write, load):
    text = working_of(with_blocks(write, load, 2, "sum(b.moment)"))
    assert "about the top" in text.partition("Loads in line")[2].splitlines()[0]
    # 3 kPa and 4 kPa over 2 m, centred 2 m and 3 m down.
    assert "| 6 | 2 | 12 |" in text
    assert "| 8 | 3 | 24 |" in text


def test_many_rows_are_one_formula_and_a_table(write, load):
    calc = with_blocks(write, load, 6, "sum(b.moment)")
    text = working_of(calc)
    assert text.count("Moment about the top") == 1
    assert "| r6 | 16 | 112 |" in text
    assert r"\sum" in text
    assert checked(sheet_of(calc)).lines == 13


def test_a_sum_over_rows_is_a_column_of_their_table(write, load):
    calc = with_blocks(write, load, 6, "sum(b.moment - b.force * 1.5 m)")
    text = working_of(calc)
    # The last block is 8 kPa over 2 m, centred 7 m down: 16 * (7 - 1.5).
    assert "| r6 | 16 | 112 | 88 |" in text
    assert re.search(r"\$M = \\sum M_\S+\$ \| \*\*233\*\* \|", text)
    assert checked(sheet_of(calc)).lines == 19


def test_repeated_calls_are_one_formula_and_a_table(write, load):
    write(
        """
        results = ["R"]
        [inputs]
        a = { unit = "m" }
        b = { unit = "m" }
        [nodes]
        S = { formula = "a^2 + b^2", unit = "m^2", label = "Sum of squares" }
        R = { formula = "sqrt(S)", unit = "m", label = "Diagonal" }
        """,
        "diagonal.toml",
    )
    sides = [(3, 4), (5, 12), (8, 15), (7, 24)]
    inputs = "\n".join(f'p{i} = "{a} m"\nq{i} = "{b} m"' for i, (a, b) in enumerate(sides))
    nodes = "\n".join(f'd{i} = "2 * diagonal(p{i}, q{i})"' for i in range(4))
    calc = load(f"[inputs]\n{inputs}\n[nodes]\n{nodes}")
    text = working_of(calc)
    assert text.count("Sum of squares") == text.count(r"\sqrt") == 1
    assert re.search(r"\| d3 \| .* 7 m \| .* 24 m \| 625 \| 25 \|", text)
    assert checked(sheet_of(calc)).lines == 12


def test_an_exclusion_never_reads_as_a_result(load):
    text = sheet_of(
        load("""
        [inputs]
        a = "2 m"
        [assumptions]
        slab = { statement = "The slab is strong enough.", kind = "exclusion" }
        tilt = { statement = "Tilt is not checked.", kind = "exclusion" }
    """)
    )
    assert "To be shown elsewhere: “The slab is strong enough.” | not checked; assumed" in text
    assert "**tilt** Tilt is not checked. | not checked; assumed" in text


@pytest.mark.thorough
def test_a_limit_that_the_user_gives_is_shown_however_large(load):
    text = working_of(
        load("""
        extends = "pile"
        [tables.layers]
        clay = { thickness = "40 m", gamma = "20 kN/m^3", cu = "120 kPa", q_limit = "2000 MPa" }
    """)
    )
    assert (r"2000\text{ MPa}" in text, r"1000\text{ MPa}" in text) == (True, False)


def test_a_check_that_is_not_made_supports_no_decision(load):
    text = sheet_of(
        load("""
        [inputs]
        a = "2 m"
        [checks]
        deep = { require = "a <= 9 m", applies_if = "a > 3 m", supports = "Digging" }
    """)
    )
    assert "| Digging | deep (not checked) |" in text


def test_a_full_first_page_is_set_smaller_and_does_not_spill(load, tmp_path):
    checks = "\n".join(f'c{i} = "a <= {i + 2} m"' for i in range(64))
    graphcalc.report(load(f'[inputs]\na = "1 m"\n[checks]\n{checks}'), tmp_path / "sheet.pdf")
    first = PdfReader(tmp_path / "sheet.pdf").pages[0].extract_text()
    assert ("c63" in first, "Inputs" in first) == (True, False)


@pytest.mark.thorough
def test_the_loads_on_a_wall_are_among_its_algorithms_inputs():
    # The template's neighbour is 60 kN/m on a strip 0.6 m wide, and its roller 12 kN/m.
    given = working_of(graphcalc.load("basement-wall")).partition("| Pieces |")[2].split("\n\n")[0]
    assert ("=$ 100 |" in given, "=$ 12 |" in given) == (True, True)


@pytest.mark.thorough
def test_the_full_sheet_lists_a_walls_slices(monkeypatch):
    monkeypatch.setattr(assumptions, "would_fail", lambda _: ())
    assert "\n| s40 | " in working_of(graphcalc.load("gravity-wall", case="C2"), full=True)


@pytest.mark.thorough
def test_a_wall_beside_a_road_names_its_basis_and_the_method_for_its_load(load, monkeypatch):
    monkeypatch.setattr(assumptions, "would_fail", lambda _: ())
    calc = load("""
        extends = "cantilever-wall"
        [parts.basis]
        use = "design_basis.en1997_uk"
        with = { gamma_Q = "1.35" }
        [tables.surcharges]
        road = { q = "15 kPa", x = "1.5 m", b = "7.3 m" }
    """)
    sheet = gather(calc, (), False, None)
    text = markdown_of(sheet).decode().replace("\\", "")
    front = text.partition("## Inputs")[0]
    assert "Design Approach 1, with the UK national annexes, with gamma_Q set here" in front
    assert "Case C1 is Combination 1" in front
    assert "Sections are checked to EN 1992-1-1:2004." in front
    assert "ACI" not in front + text.partition("## References")[2].partition("[figure-")[0]
    assert "road 15 kPa" in str(sheet.first_page)
    assert text.count("twice Boussinesq") == text.count("can exceed K q") == 1
    assert not re.search("A line load gives|1000000", text)


@pytest.mark.thorough
def test_a_governing_circle_can_be_repeated_from_the_sheet(load, monkeypatch):
    monkeypatch.setattr(assumptions, "would_fail", lambda _: ())
    wall = 'extends = "gravity-wall"\n[parts.slip.with]\ncircles_only = "true"\n'
    calc = load(wall, case="C2")
    text = working_of(calc).replace("−", "-")
    x, y, radius = re.findall(r"circle \| from line \d+ \| (\S+) \| m \|", text)
    assert "Here the slip is the circle." in text
    circle = f'[tables.given_circle]\nc = {{ x = "{x} m", y = "{y} m", radius = "{radius} m" }}'
    again = load(wall + circle, case="C2")
    assert again["FS_global"].si == pytest.approx(calc["FS_global"].si, rel=2e-3)


def test_the_readings_are_listed_with_their_triggers_sources_and_doubts(write, load, tmp_path):
    rows = "2025-03-01,1200\n2025-03-02,1700\n2025-03-03,-9999\n"
    write(f"date,PZ1 (mm)\n{rows}", "pz.csv")
    graph = """
        [readings]
        water = { file = "pz.csv", unit = "m", label = "Standpipe" }
        [assumptions.low]
        statement = "The water stays low."
        holds_if = "water <= 2 m"
        warn_if = "water > 1.5 m"
    """
    calc = load(graph, as_of="2025-03-04")
    row = sheet_of(calc).partition("## Readings")[2].splitlines()[4].replace("\\", "")
    name, latest, rate, triggers, source = row.strip("| ").split(" | ")
    assert name == "**water** Standpipe"
    assert latest == "1.7 m **⚠ doubtful** 2025-03-02"
    assert rate == "0.5 m/day **⚠ doubtful** over 1 day"
    assert triggers == "low: **⚠ AMBER** amber above 1.5 m, red above 2 m"
    said = "Read pz.csv", "mm, from the heading", "Latest: line 3.", "code for no reading on line 4"
    assert all(each in source for each in said)
    graphcalc.report(calc, tmp_path / "sheet.pdf")
    assert "Standpipe" in "".join(p.extract_text() for p in PdfReader(tmp_path / "sheet.pdf").pages)


def test_over_six_cases_follow_the_working_with_their_units(load, tmp_path):
    cases = "\n".join(f'[cases.k{n}]\nf = "{n}"' for n in range(1, 8))
    nodes = '[nodes]\nR = "f * P"\nS = "3 * P"\n[checks]\nfits = "R <= 65 kN"'
    calc = load(f'[inputs]\nf = "1"\nP = "10 kN"\n{nodes}\n{cases}')
    text = working_of(calc)
    assert " ".join(f"k{n}: **{10 * n}** kN" for n in range(1, 8)) + " | | |" in text
    assert "| **30** | kN |" in text  # The same in every case.
    assert re.search(r"k6: 92 % k7: 108 % \*\*✗ FAILS", text)
    graphcalc.report(calc, tmp_path / "sheet.pdf")
    printed = "".join(page.extract_text() for page in PdfReader(tmp_path / "sheet.pdf").pages)
    assert "k7:70kN" in re.sub(r"[\s\u200b\u2060]", "", printed)


def test_a_row_that_does_not_govern_is_named_and_not_worked(write, load):
    calc = with_blocks(write, load, 3, "max(b.moment)")
    text = working_of(calc)
    assert "Not governing: moment about the top (r1; r2)" in text
    assert "| 12 |" not in text
    assert "| 12 |" in working_of(calc, full=True)


def test_the_first_page_gives_the_margin_and_route_of_a_failure(load):
    first = sheet_of(
        load("""
        [inputs]
        h = { value = "1 m", assumes = ["drained"] }
        [nodes]
        P = { formula = "10 kN/m^3 * h^2 / 2", unit = "kN/m", label = "Water thrust" }
        [checks]
        holds = "P <= 20 kN/m"
        [assumptions]
        drained = { statement = "It drains.", otherwise = { h = "3 m" } }
    """)
    ).partition("## Inputs")[0]
    row = next(row for row in first.splitlines() if row.startswith("| **drained"))
    assert all(said in row for said in ("25 % → 225 %", r"h \> 2 m", "Water thrust 5 → 45 kN/m"))


def test_a_root_is_shown_to_satisfy_its_equation(load):
    text = working_of(
        load("""
        [inputs]
        A = "9 m^2"
        [nodes]
        x = { solve = "x^2 == A", between = ["0 m", "5 m"] }
    """)
    )
    assert "found by iteration; its equation follows | **3** | m |" in text
    assert "${x}^{2} = A$" in text


def test_a_long_chain_needs_no_deep_recursion(load):
    nodes = "\n".join(f'x{i} = "x{i - 1} + 1 m"' for i in range(1, 201))
    calc, limit = load(f'[inputs]\nx0 = "1 m"\n[nodes]\n{nodes}'), sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 150)
    try:
        assert "| **201** | m |" in working_of(calc)
    finally:
        sys.setrecursionlimit(limit)


@pytest.mark.parametrize(
    ("flags", "size"),
    [((), A4), (("--units", "US"), LETTER), (("--paper", "letter"), LETTER),
     (("--units", "US", "--paper", "a4"), A4)],
)  # fmt: skip
def test_paper(write, cli, tmp_path, flags, size):
    cli("report", write('[inputs]\na = "2 m"'), "-o", tmp_path / "sheet.pdf", *flags)
    box = PdfReader(tmp_path / "sheet.pdf").pages[0].mediabox
    assert (round(box.width), round(box.height)) == size


def test_text_that_no_font_has_is_spelt_out_and_told(write, cli, tmp_path):
    # No font has a character of this private plane's last row.
    graph = write('checker = "Li \\U0010FFF0"\n[inputs]\na = "2 m"')
    said = cli("report", graph, "-o", tmp_path / "sheet.pdf").stdout
    assert "No font on this computer has" in said
    assert "[U+10FFF0]" in PdfReader(tmp_path / "sheet.pdf").pages[0].extract_text().replace(
        " ", ""
    )
    with pytest.warns(UserWarning, match="No font"):
        graphcalc.report(graphcalc.load(graph), tmp_path / "sheet.pdf")
    assert "No font" not in cli("report", graph, "-o", tmp_path / "sheet.md").stdout


def test_the_bundled_fonts_have_what_they_are_trusted_for(monkeypatch):
    sure = "".join(
        c for c in map(chr, range(0x21, 0x2300)) if c.isprintable() and pdf._SURE.match(c)
    )
    monkeypatch.setattr(pdf, "_SURE", re.compile("^$"))
    assert pdf.lacking(f"{sure}王", system_fonts=False) == "王"
