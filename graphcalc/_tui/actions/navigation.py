"""Moving about: between panes, along wires, into parts, and to a name."""

from dataclasses import replace

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.results import AssumptionResult, NodeResult
from graphcalc._output.drawing.lens import Lens
from graphcalc._output.drawing.scene import Result
from graphcalc._tui.actions.forms import choose
from graphcalc._tui.chooser import Choice
from graphcalc._tui.workbench_screen import WorkbenchScreen

_MOVES = {
    "left": (-1, 0), "h": (-1, 0), "right": (1, 0), "l": (1, 0),
    "up": (0, -1), "k": (0, -1), "down": (0, 1), "j": (0, 1),
    "pageup": (0, -10), "pagedown": (0, 10), "home": (0, -(10**6)), "end": (0, 10**6),
}  # fmt: skip
MOVE_KEYS = tuple(_MOVES)
_PAN = 12, 4


def move(bench: WorkbenchScreen, key: str) -> None:
    bench.pane.move(*_MOVES[key])


def pan(bench: WorkbenchScreen, key: str) -> None:
    across, down = _MOVES[key.removeprefix("shift+")]
    bench.canvas.pan(across * _PAN[0], down * _PAN[1])


def next_pane(bench: WorkbenchScreen, key: str) -> None:
    panes = bench.panes
    bench.enter(panes[(panes.index(bench.pane) + (1 if key == "tab" else -1)) % len(panes)])


async def find(bench: WorkbenchScreen) -> None:
    scene, revision = bench.scene, bench.scene.revision
    labels = {name: check.label for name, check in revision.checks.items()} | revision.labels
    statements = {name: found.statement for name, found in scene.calc.assumptions().items()}

    def about(name: str) -> str:
        return ": ".join(dict.fromkeys(filter(None, (scene.outline.get(name), labels[name]))))

    unlisted = statements.keys() - revision.listed_assumptions
    choices = [
        *(Choice(name, name, statements[name]) for name in revision.listed_assumptions),
        *(
            Choice(name, name, about(name))
            for name in sorted(labels, key=lambda n: n not in scene.outline)
        ),
        *(Choice(name, name, statements[name]) for name in sorted(unlisted) if "." not in name),
    ]

    async def go(name: str) -> None:
        if bench.view == "Graph":
            reveal(bench, name)
        else:
            bench.select(name)

    await choose(bench, "Find by name or label", choices, go)


def reveal(bench: WorkbenchScreen, name: str) -> None:
    """Select a name, and open it on the canvas if it is not in sight.

    An input needs no row of the overview: its wires and the checks show what editing it does.
    """
    scene, canvas = bench.scene, bench.canvas
    lens, found = canvas.lens, scene.result(name)
    if bench.in_overview:
        is_computed = isinstance(found, NodeResult) and found.kind in ("formula", "solve")
        is_in_sight = not is_computed or name in scene.outline
    elif lens.is_whole:
        lens = lens.unfolding(*scene.visible.groups.get(name, ()))
        if is_in_sight := name in lens.diagram(scene.visible, lens.visibility(scene)).wires:
            canvas.look(lens, name)
    else:
        is_in_sight = canvas.laid is not None and name in canvas.laid.boxes
    if is_in_sight or name not in scene.visible.kinds:
        bench.select(name)
        bench.open_view("Graph")
    else:
        open_quantity(bench, name)


def open_quantity(bench: WorkbenchScreen, name: str = "") -> None:
    """Show how a value is worked out or, if it is given, what it feeds."""
    scene, name = bench.scene, name or bench.scene.selected or ""
    # A check is shown in its worst case, so the boxes that feed it must be of that case too.
    if (check := scene.revision.checks.get(name)) and check.case in scene.calc.cases:
        bench.scene = replace(scene, case=check.case)
    is_computed = any(read in scene.view.graph.nodes for read in scene.visible.digraph.pred[name])
    bench.open_lens(Lens(focus=name, is_opened=is_computed), name)


def show_view(bench: WorkbenchScreen, view: str) -> None:
    """Open a view. Its key, pressed again, takes the Graph view back to the overview."""
    if view == bench.view == "Graph":
        bench.canvas.trail.clear()
    bench.open_view(view)


def can_open(bench: WorkbenchScreen) -> bool:
    """Whether Enter opens the selection. On the canvas it edits an input instead."""
    name = bench.scene.selected
    kind = bench.scene.visible.kinds.get(name or "")
    if bench.view != "Graph" or kind in (None, "field", "limit"):
        return False
    return bench.in_overview or (
        kind not in ("input", "reading") and name != bench.canvas.lens.focus
    )


def whole_graph(bench: WorkbenchScreen) -> None:
    scene = bench.scene
    bench.open_lens(
        Lens().unfolding(*scene.visible.groups.get(scene.selected or "", ())), scene.selected
    )


def show_hidden(bench: WorkbenchScreen) -> None:
    bench.show(shows_all=not bench.scene.shows_all)
    verb = "Showing" if bench.scene.shows_all else "Hiding"
    bench.set_status(f"{verb} zeros, branches not taken and switches that are off")


def filter_values(bench: WorkbenchScreen) -> None:
    bench.filter.display = True
    bench.pane = bench.values
    bench.set_focus(bench.filter)


def moved_only(bench: WorkbenchScreen) -> None:
    values = bench.values
    values.moved_only = not values.moved_only
    values.caption("Values that the last edit moved" if values.moved_only else "Values")
    bench.open_view("Values")


def can_go_back(bench: WorkbenchScreen) -> bool:
    if bench.view == "Values":
        return bench.filter.display or bench.values.moved_only
    return bench.view == "Graph" and not bench.in_overview


def back(bench: WorkbenchScreen) -> None:
    if bench.view == "Graph":
        _, opened_on = bench.canvas.trail.pop()
        bench.select(opened_on)
        bench.open_view("Graph")
        return
    bench.filter.value = bench.values.wanted = ""
    bench.filter.display = False
    if bench.values.moved_only:
        moved_only(bench)
    bench.redraw()


def unfold(bench: WorkbenchScreen) -> None:
    box, canvas = bench.canvas.selected_box, bench.canvas
    if box:
        lens = canvas.lens.unfolding(box.name)
        box_of = lens.diagram(bench.scene.visible, lens.visibility(bench.scene)).box_of
        inside = (
            box_of[name] for name in reversed(bench.scene.members(box.name)) if name in box_of
        )
        canvas.look(lens, next(inside, None))


def enclosing_group(bench: WorkbenchScreen) -> str | None:
    name = bench.scene.selected or ""
    around = bench.scene.visible.groups.get(name) or [
        g for g in bench.canvas.lens.unfolded if name.startswith(g)
    ]
    return max((g for g in around if g in bench.canvas.lens.unfolded), key=len, default=None)


def fold(bench: WorkbenchScreen) -> None:
    if group := enclosing_group(bench):
        bench.canvas.look(bench.canvas.lens.folding(group), group)


def focus(bench: WorkbenchScreen) -> None:
    name = bench.scene.selected
    if bench.view == "Graph" and bench.canvas.lens == Lens(focus=name):
        back(bench)
    else:
        bench.open_lens(Lens(focus=name), name)


async def trace(bench: WorkbenchScreen) -> None:
    """Show the paths from an assumption to the checks, or to a result from its assumptions."""
    found = bench.scene.selection
    target = bench.matrix.target if bench.pane is bench.matrix else None
    if found is None:
        return
    revision = bench.scene.revision
    if paths := await bench.in_thread(lambda: _paths(revision.scratch(), found, target)):
        bench.open_lens(Lens(paths=paths), target or found.name)
    elif target:
        bench.set_status(f"No path: {target} does not rest on {found.name}")
    else:
        bench.set_status("There is no path to show")


def _paths(calc: Calculation, found: Result, target: str | None) -> tuple[tuple[str, ...], ...]:
    if isinstance(found, AssumptionResult):
        ends = [target] if target else list(calc.checks())
        if not (target or any(found.name in calc[end].rests_on for end in ends)):
            ends = list(calc.key_results)
        paths = [calc.path(found.name, end) for end in ends]
    else:
        starts = found.invalid_by or [n for n in found.rests_on if calc[n].kind != "limit"]
        paths = [calc.path(start, found.name) for start in starts]
    return tuple(filter(None, paths))


def turn(bench: WorkbenchScreen) -> None:
    bench.show(turned=not bench.scene.turned)
    bench.set_status(f"Lighting what is {'downstream' if bench.scene.downstream else 'upstream'}")


def next_case(bench: WorkbenchScreen) -> None:
    cases = bench.scene.calc.cases
    bench.show(case=cases[(cases.index(bench.scene.case or "") + 1) % len(cases)])


def resize_inspector(bench: WorkbenchScreen) -> None:
    """Cycle the inspector: usual, large, hidden. Under a narrow overview, usual is hidden."""
    was_large, was_hidden = bench.has_class("-large-inspector"), bench.has_class("-no-inspector")
    bench.set_class(not (was_large or was_hidden), "-large-inspector")
    is_usually_shown = bench.has_class("-wide") or not bench.in_overview
    bench.set_class(was_large and is_usually_shown, "-no-inspector")
    bench.redraw()


async def choose_theme(bench: WorkbenchScreen) -> None:
    async def use(theme: str) -> None:
        bench.app.theme = theme

    themes = [
        Choice(name, name, "the terminal's own colours" * ("ansi" in name))
        for name in bench.app.available_themes
    ]
    await choose(bench, "Theme", themes, use)
