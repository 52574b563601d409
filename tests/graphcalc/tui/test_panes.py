"""The matrix, the inspector and the Section."""

import re

import pytest

import graphcalc
from graphcalc._output.drawing.figure_page import page_of
from graphcalc._tui.headings import heading_lines

from driving import drive

WALL = """
[inputs]
depth = { value = "1 m", assumes = ["drain_works"] }
clay = "false"
friction = { value = "50 kN/m", assumes = ["short_term"] }

[nodes]
thrust = "5 kN/m^3 * depth^2"
push = "thrust + 20 kN/m"
spare = "friction - push"

[checks]
depth_limit = "depth <= 10 m"
sliding = "push <= friction"
uplift = { require = "depth <= 2 m", applies_if = "depth > 2 m", not_checked = "the base is dry" }

[assumptions]
short_term = { statement = "The clay is undrained.", applies_if = "clay" }

[assumptions.drain_works]
statement = "The drain works."
otherwise = { depth = "4 m" }
otherwise_means = "the water rises to the top"

[outline.Forces]
thrust = "Water thrust"
push = "Horizontal force"
"""
FIGURES = """
[inputs]
B = "{width} m"

[figures.section]
shapes.wall = {{ polygon = [["0 m", "0 m"], ["B", "0 m"], ["B", "4 m"], ["0 m", "4 m"]], style = "wall" }}

[figures.pressure]
shapes.block = {{ polygon = [["0 kPa", "0 m"], ["9 kPa", "4 m"], ["0 kPa", "4 m"]], style = "active" }}
"""


def test_the_matrix_puts_the_governing_check_first_and_says_the_otherwise_in_words(write):
    async def script(user):
        await user.press("2")
        # Sliding: (5 + 20) / 50, then (80 + 20) / 50. Uplift comes to apply: 4 m against 2 m.
        assert await user.sees(
            "as it stands 50 % 10 % –", "drain_works 200 %✗ 40 % 200 %✗ the water rises to the top"
        )
        assert "short_term" not in user.text()
        assert await user.sees("50 % → 200 % would fail", "Water thrust 5 → 80 kN/m")
        await user.press("right", "right")
        assert user.bench.matrix.target == "depth_limit"
        assert await user.sees("10 % → 40 % would pass", "Horizontal force; 2 other values")

    drive(write(WALL), script, size=(120, 36))


def test_the_matrix_holds_sixteen_checks_at_120_columns(write):
    names = [f"mode_{letter}_of_failure" for letter in "abcdefghijklmnop"]
    checks = "".join(f'{name} = "x <= {100 / (30 - at)} m"\n' for at, name in enumerate(names))
    graph = f"""
        [inputs]
        x = {{ value = "1 m", assumes = ["neighbours_tolerate_movement"] }}
        [assumptions]
        neighbours_tolerate_movement = {{ statement = "They do.", otherwise = {{ x = "10 m" }} }}
        [checks]
        {checks}"""

    async def script(user):
        await user.press("2")
        row = " ".join(f"{10 * (30 - at)}✗" for at in range(16))
        assert await user.sees(f"neighbours_tolerate_movement {row}")
        assert all(
            name in user.text().replace(" of ", "_of_").replace("mode ", "mode_") for name in names
        )

    drive(write(graph), script, size=(120, 36))


def test_a_heading_starts_or_ends_over_its_own_column():
    headings = ["sliding", "overturning", "bearing", "global slip", "eccentricity"]
    rows = heading_lines(headings, [4] * 5, room=25)
    for index, heading in enumerate(headings):
        (mark,) = (m for row in rows for m in re.finditer(f"╭{heading}|{heading}╮", row))
        assert (mark.start() if mark[0][0] == "╭" else mark.end() - 1) == 5 * index
    assert max(map(len, rows)) <= 25


def test_the_inspector_of_a_check_says_what_would_fail_it_before_it_lists(write):
    async def script(user):
        await user.press("3")
        user.bench.select("sliding")
        assert await user.sees("Fails without: drain_works (200 %)", "Horizontal force = 25 kN/m")
        assert user.text().index("Fails without") < user.text().index("Comes from")
        user.bench.select("uplift")
        assert await user.sees("uplift not checked", "the base is dry")

    drive(write(WALL), script, size=(120, 45))


def test_the_inspector_traces_no_path_or_route_itself(write, monkeypatch):
    async def script(user):
        await user.press("2", "space")
        assert await user.sees("drain_works VIOLATED: the water rises to the top")
        await user.press("o")
        assert await user.sees("(being tried)", "50 % → 200 % FAILS")
        user.bench.select("spare")
        assert await user.sees("Invalid by drain_works", "25 → -50 kN/m")

    for name in ("path", "routes"):
        monkeypatch.delattr(graphcalc.Calculation, name)
    drive(write(WALL), script)


@pytest.mark.parametrize("size", [(78, 14), (118, 23), (160, 50)])
@pytest.mark.parametrize("width", [1, 4, 12, 40])
def test_a_section_keeps_true_proportions_and_fills_its_page(load, width, size):
    page = page_of(load(FIGURES.format(width=width)).figures().values(), *size)
    wall = [at for at, cell in page.cells.items() if cell.shape and cell.shape.style == "wall"]
    across, down = ({at[axis] for at in wall} for axis in (0, 1))
    # A cell is twice as tall as it is wide, and the height is rounded to a row.
    assert len(across) * 4 / width / 2 == pytest.approx(len(down), abs=1 + 2 / width)
    assert len(down) == size[1] - 2 or max(x for x, _ in page.cells) >= 0.75 * size[0]
    assert all(0 <= x < size[0] and 0 <= y < size[1] for x, y in page.cells)


def test_figures_side_by_side_share_their_depths(load):
    page = page_of(load(FIGURES.format(width=8)).figures().values(), 118, 23)
    rows = {
        style: {
            y for (_, y), cell in page.cells.items() if cell.shape and cell.shape.style == style
        }
        for style in ("wall", "active")
    }
    assert (page.count, rows["wall"]) == (2, rows["active"])


def test_slices_do_not_hide_a_line_that_they_cross(load):
    slices = (
        f'shapes.s{x} = {{ line = [["{x} m", "0 m"], ["{x} m", "9 m"]], style = "guide" }}'
        for x in range(41)
    )
    nail = 'shapes.nail = { line = [["0 m", "4 m"], ["40 m", "4 m"]], style = "support" }'
    text = "\n".join(["[inputs]", "x = 1", "[figures.section]", nail, *slices])
    cells = page_of(load(text).figures().values(), 60, 20).cells
    drawn = {at: cell.shape.style for at, cell in cells.items() if cell.shape}
    (row,) = {y for (_, y), style in drawn.items() if style == "support"}
    assert {style for (_, y), style in drawn.items() if y == row} == {"support"}


def test_the_matrix_never_shows_a_bare_fraction_of_one_percent(write):
    async def script(user):
        await user.press("2")
        assert await user.sees("as it stands <1 %")

    drive(write(WALL.replace('"50 kN/m"', '"50000 kN/m"').replace("10 m", "10 km")), script)


def test_a_narrow_screen_cuts_labels_and_whole_pieces_of_news_but_no_figure(write):
    checks = (
        f'c{n} = {{ require = "x <= 10 m", label = "Bearing pressure {n}" }}' for n in range(3)
    )

    async def script(user):
        await user.press("3", "plus")
        assert await user.sees("x 5 m → 5.1 m · Bearing pressure 0 50 % → 51 % …")
        assert re.search(r"Bearing p\w*… .*51 % pass", user.text())

    drive(write("\n".join(['[inputs]\nx = "5 m"\n[checks]', *checks])), script, size=(80, 24))
