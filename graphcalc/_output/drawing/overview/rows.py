"""What one row of the overview says. A number is shown whole or not at all."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from graphcalc._core.api.results import (
    AssumptionResult,
    CheckResult,
    NodeResult,
    is_failing,
    is_pending,
)
from graphcalc._core.units.display import show_number
from graphcalc._output.drawing.effects import LAST_EDIT
from graphcalc._output.drawing.overview.contents import OverviewRow
from graphcalc._output.drawing.scene import Result, Scene
from graphcalc._output.views import marks
from graphcalc._output.views.marks import BAD, EDITED, QUIET
from graphcalc._output.views.routes import move_text

_FIGURES = 3
_BEYOND_TELLING = 10
"""Past this utilisation the figure gives way to the verdict."""

Piece = tuple[str, str]
"""Text and its style. Rich's Text is too slow to make for every row at every key."""
Line = list[Piece]


def row_lines(
    scene: Scene, row: OverviewRow, width: int, height: int, style: str, shows_moves: bool
) -> list[Line]:
    """The one or two lines of a row. `style` is that of the caption."""
    found = scene.result(row.name)
    values: list[Line] = [[]]
    if isinstance(found, AssumptionResult):
        glyph = marks.glyph(found.status)
        if row.name in scene.revision.snapshot.otherwise:
            values = [[("tried", EDITED)]]
    elif isinstance(found, CheckResult):
        glyph, values = marks.check_glyph(found), _check_values(scene, found)
    else:
        assert found is not None
        glyph = marks.node_glyph(found)
        values = _node_values(scene, found, shows_moves, "bold" in style)
        row = row._replace(caption=row.caption + "*" * marks.is_edited(found))
    if height == 1:
        return [_line(_piece(glyph), row, style, values, width)]
    value = next((value for value in values if _width(value) <= width - 2), [("…", "")])
    second = [("  ", ""), *value, (" " * (width - 2 - _width(value)), "")]
    return [_line(_piece(glyph), row, style, [[]], width), second]


def brief_value(node: NodeResult) -> str:
    """A value to three figures, unless it was typed."""
    number = node.magnitude
    if type(number) is not float or node.kind in ("input", "reading") or marks.is_edited(node):
        return node.text
    return f"{show_number(number, _FIGURES)} {node.unit}".rstrip()


def _line(glyph: Piece, row: OverviewRow, style: str, values: Sequence[Line], width: int) -> Line:
    """A row's line, with the fullest value that leaves the caption whole, or else the shortest."""
    value = next((v for v in values if _width(v) + cell_len(row.caption) + 3 <= width), values[-1])
    value = value if _width(value) + 4 <= width else [("…", "")]
    room = width - 2 - _width(value) - bool(value)
    caption = cut(row.caption, room)
    room -= cell_len(caption)
    remark = cut(f"  {row.remark}", room) if row.remark and room > 8 else ""
    padding = " " * (room - cell_len(remark) + bool(value))
    return [
        glyph,
        (" ", ""),
        (caption, style.replace(QUIET, "") if remark else style),
        (remark, f"{QUIET} italic"),
        (padding, ""),
        *value,
    ]


def cut(words: str, room: int) -> str:
    return words if cell_len(words) <= room else set_cell_size(words, max(room - 1, 0)) + "…"


def _width(line: Line) -> int:
    return sum(cell_len(words) for words, _ in line)


def _piece(text: Text) -> Piece:
    return text.plain, str(text.style)


def _supposed(scene: Scene, now: Result) -> Result | None:
    """What it would be under the `otherwise` of the violated assumption that is being explained."""
    effect, cause = scene.effect, scene.cause
    if effect is None or cause == LAST_EDIT or cause not in getattr(now, "invalid_by", ()):
        return None
    return None if is_pending(now) else effect.after.result(now.name, scene.case)


def _node_values(scene: Scene, node: NodeResult, shows_moves: bool, is_wired: bool) -> list[Line]:
    """The ways to show its value, fullest first. Of the invalid, only the wired are red."""
    style = BAD if node.error else "red" if node.standing == "invalid" and is_wired else ""
    text, earlier, supposed = brief_value(node), scene.was(node), _supposed(scene, node)
    if shows_moves and isinstance(supposed, NodeResult) and supposed.text != node.text:
        return [[(move_text(node, supposed), style)], [(text, style)]]
    if earlier:
        old, _, new = move_text(earlier, node).partition(" → ")
        is_numbers = earlier.si is not None and node.si is not None
        arrow = ("↑" if (node.si or 0) > (earlier.si or 0) else "↓") * is_numbers
        style = style or EDITED
        return [[(f"{old} → ", QUIET), (new, style)], [(arrow + text, style)]][not shows_moves :]
    return [[(text, style or EDITED * marks.is_edited(node))]]


def _check_values(scene: Scene, check: CheckResult) -> list[Line]:
    word, used = _piece(marks.check_word(check, brief=True)), marks.utilisation(check)
    old, new, supposed = scene.earlier(check), check, _supposed(scene, check)
    if isinstance(supposed, CheckResult) and marks.has_moved(check, supposed):
        old, new = check, supposed
        word = _piece(marks.check_word(new, brief=True)) if is_failing(new) else word
    if is_failing(new):
        word = word[0], f"{BAD} reverse"
    is_alarm = is_failing(new) or check.standing == "invalid"
    if not (isinstance(old, CheckResult) and marks.has_moved(old, new)):
        if check.not_checked:
            is_needed = check.standing == "invalid"
            return [[("may be needed", BAD)], [word]] if is_needed else [[word], []]
        if check.utilisation is None:
            return [[word]]
        return [[(f"{used} ", ""), word], [word if is_alarm else (used, word[1])]]
    was, used = marks.utilisation(old), marks.utilisation(new)
    in_full = [(f"{was} → ", QUIET), (f"{used} ", "bold"), word]
    if new.utilisation is None or new.utilisation > _BEYOND_TELLING:
        in_words = [[(f"{was} → ", QUIET), word], [("→", QUIET), word]]
        return in_words if new.utilisation is None else [in_full, *in_words]
    bare = was.removesuffix(" %")
    # Where room is short, a figure gives way to an alarm's word, and any other word to the figure.
    # The arrow always stays, or the figure would pass for the present one.
    tight = f"{used.replace(' %', '%')} "
    alarms = [
        [("→", QUIET), (f"{used} ", "bold"), word],
        [("→", QUIET), (tight, "bold"), word],
        [("→", QUIET), word],
    ]
    figures = [[(f"{bare}→", QUIET), (used, word[1])], [("→", QUIET), (used, word[1])]]
    return [
        in_full,
        [(f"{bare} → ", QUIET), (f"{used} ", "bold"), word],
        [(f"{bare}→", QUIET), (f"{used} ", "bold"), word],
        *(alarms if is_alarm else figures),
    ]
