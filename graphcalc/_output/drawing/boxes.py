"""What each box of a diagram says, and a size for it that leaves room for values to change."""

import textwrap

from rich.cells import cell_len
from rich.text import Text

from graphcalc._core.api.results import AssumptionResult, CheckResult, NodeResult
from graphcalc._output.drawing.diagram import Diagram
from graphcalc._output.drawing.layout import Box
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import marks
from graphcalc._output.views.marks import BAD, EDITED, QUIET, fitted, joined, plain, shortened
from graphcalc._output.views.summary import counted

# Corners clockwise from top left, level, upright, and where a wire leaves.
_BORDERS = {"value": "╭╮╯╰─│├", "assumption": "┌┐┘└╌╎├", "check": "╔╗╝╚═║╟", "part": "┌┐┘└─│├"}
_SELECTED = "┏┓┛┗━┃┣"
_NUMBER_WIDTH = 7
_NAME_WIDTH = 28
_OUTPUTS_SHOWN = 3
_PIECES_SHOWN = 4


def box_size(scene: Scene, diagram: Diagram, box: str) -> tuple[int, int]:
    """A box's width, and the rows inside it."""
    heading, footing, about = _words(scene, box, diagram)
    title = min(cell_len(heading), _NAME_WIDTH) + 5
    if shown := diagram.outputs.get(box, [])[:_OUTPUTS_SHOWN]:
        rows = (min(cell_len(n.removeprefix(box)), 12) + _value_width(scene, n) + 3 for n in shown)
        return max(title + 1, 15, *rows), 1 + len(shown)
    name = min(cell_len(footing), _NAME_WIDTH) + 2 if diagram.is_close_up else 0
    has_more = diagram.is_close_up and about.startswith("…")
    return max(title, name, _value_width(scene, box) + 4), 1 + has_more


def _value_width(scene: Scene, name: str) -> int:
    found = scene.result(name)
    if isinstance(found, NodeResult):
        return max(_NUMBER_WIDTH + len(found.unit) + bool(found.unit), len(found.text))
    return 16 if isinstance(found, CheckResult) else 10


def _words(scene: Scene, name: str, diagram: Diagram) -> tuple[str, str, str]:
    """A box's title, footing and description. Close up, the title is the label, and may run on."""
    reads, about = diagram.labels.get(name, []), getattr(scene.result(name), "label", "")
    if not diagram.is_close_up:
        return name, " ".join(reads), about
    label, pieces = " ".join(scene.label(name).split()), name.split(".")[-_PIECES_SHOWN:]
    while len(pieces) > 1 and cell_len(" ".join(pieces)) > _NAME_WIDTH:
        del pieces[0]
    short = " ".join(pieces)
    if label == name:
        return short, " ".join(read.rpartition(".")[2] for read in reads), about
    if len(label) <= _NAME_WIDTH:
        return label, short, "" if about.startswith(label[:10]) else about
    title = textwrap.wrap(label, _NAME_WIDTH - 1)[0]
    return f"{title}…", short, f"…{label.removeprefix(title).strip()}"


def box_rows(scene: Scene, diagram: Diagram, box: Box, lit: bool) -> list[Text]:
    inner = box.width - 2
    if box.name in diagram.members:
        kind, title, note = "part", f"▸{box.name.rstrip('.')}", Text()
        lines, invalid = _part_lines(scene, diagram, box)
    else:
        kind, title, note, lines, invalid = _node_content(scene, diagram, box)
    selected = box.name == diagram.box_of.get(scene.selected or "", scene.selected)
    a, b, c, d, level, upright, exit_ = tuple(_SELECTED if selected else _BORDERS[kind])
    style = "red" if invalid else "" if lit else QUIET
    heading = plain(
        f" {shortened(title, inner - 2)} ", "bold reverse" if selected else "bold" * lit
    )
    footing = note or plain(_words(scene, box.name, diagram)[1], QUIET)

    def edge(left: str, words: Text, right: str) -> Text:
        words = fitted(words, inner, pad=False)
        return Text.assemble(
            (left, style), words, (level * (inner - words.cell_len) + right, style)
        )

    rows = [edge(a, heading, b)]
    for index in range(box.height - 2):
        line = fitted(lines[index] if index < len(lines) else Text(), inner)
        right = exit_ if index == 0 and diagram.wires.succ[box.name] else upright
        rows.append(Text.assemble((upright, style), line, (right, style)))
    rows.append(edge(d, footing, c))
    for row in rows if not lit else ():
        row.stylize("dim")
    return rows


def _node_content(
    scene: Scene, diagram: Diagram, box: Box
) -> tuple[str, str, Text, list[Text], bool]:
    found, inner = scene.result(box.name), box.width - 2
    assert found is not None
    title, _, words = _words(scene, box.name, diagram)
    if isinstance(found, AssumptionResult):
        is_violated = found.status == "violated"
        return "assumption", title, Text(), [marks.state_mark(found.status)], is_violated
    earlier, note = scene.earlier(found), ""
    if isinstance(found, CheckResult):
        kind, used = "check", marks.utilisation(found)
        first = joined(
            marks.check_glyph(found),
            used * (not found.not_checked),
            marks.check_word(found, brief=True),
        )
        if isinstance(earlier, CheckResult) and marks.utilisation(earlier) != used:
            note = f"was {marks.utilisation(earlier)}"
        title += f" {found.case}" if found.case and len(title + found.case) + 3 <= inner else ""
    else:
        kind, title = "value", title + "*" * marks.is_edited(found)
        first = joined(marks.node_glyph(found), marks.value_text(found))
        note = f"was {old.text}" if (old := scene.was(found)) else ""
    # A number is shown whole or not at all.
    first = first if first.cell_len <= inner else Text("…")
    note = note if len(note) <= inner else "moved"
    label = textwrap.wrap(words, inner, max_lines=max(box.height - 3, 1), placeholder="…")
    lines = [first, *(plain(line, QUIET) for line in label)]
    return kind, title, Text(note, EDITED), lines, found.standing == "invalid"


def _part_lines(scene: Scene, diagram: Diagram, box: Box) -> tuple[list[Text], bool]:
    standing, errors = scene.revision.health(diagram.members[box.name], scene.case)
    count = counted(len(diagram.members[box.name]), "value")
    lines = [joined(marks.glyph(standing), Text("ERROR", BAD) if errors else plain(count, QUIET))]
    for name in diagram.outputs[box.name][: box.height - 3]:
        if found := scene.node(name):
            value = marks.value_text(found)
            if scene.was(found):
                value.stylize("underline")
            if (room := box.width - 3 - value.cell_len) > 2:
                lines.append(
                    joined(fitted(plain(shortened(name.removeprefix(box.name), room)), room), value)
                )
    return lines, standing == "invalid"
