"""The one list of actions. Keys, the hints, the help and the palette are all made from it."""

import inspect
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass

from graphcalc._core.api.results import AssumptionResult, NodeResult
from graphcalc._tui.actions import audits, definitions, files, navigation, rows, studies, trials
from graphcalc._tui.actions.forms import choose
from graphcalc._tui.bars import VIEWS
from graphcalc._tui.chooser import Choice
from graphcalc._tui.help import Help
from graphcalc._tui.section import SectionPane
from graphcalc._tui.workbench_screen import WorkbenchScreen

_KEY_NAMES = {
    "slash": "/", "full_stop": ".", "question_mark": "?", "plus": "+/-", "right_square_bracket": "]",
    "greater_than_sign": "</>", "escape": "esc", "delete": "del", "left": "arrows", "shift+left": "shift+arrows",
}  # fmt: skip


@dataclass(frozen=True)
class Action:
    """One thing that a user can do: its keys, its words, and when it applies."""

    keys: tuple[str, ...]
    does: str
    run: Callable[..., Awaitable[None] | None]
    """Takes the screen and, if it has a `key` parameter, the key."""
    when: Callable[[WorkbenchScreen], object] = lambda _: True
    hint: str = ""

    @property
    def key_name(self) -> str:
        first = self.keys[0] if self.keys else ""
        return _KEY_NAMES.get(first, first.replace("ctrl+", "^"))


def available(bench: WorkbenchScreen) -> Iterator[Action]:
    """The actions that apply now. Of two with the same key, the earlier."""
    taken: set[str] = set()
    for action in ACTIONS:
        if not (action.keys and taken.issuperset(action.keys)) and action.when(bench):
            taken.update(action.keys)
            yield action


async def perform(bench: WorkbenchScreen, action: Action, key: str) -> None:
    takes_key = "key" in inspect.signature(action.run).parameters
    with bench.showing_refusals():
        if pending := action.run(bench, key) if takes_key else action.run(bench):
            await pending


async def _palette(bench: WorkbenchScreen) -> None:
    actions = {
        action.does: action
        for action in available(bench)
        if action.run not in (navigation.move, navigation.pan, _palette)
    }

    async def run(does: str) -> None:
        await perform(bench, actions[does], next(iter(actions[does].keys), ""))

    choices = [Choice(does, does, action.key_name) for does, action in actions.items()]
    await choose(bench, "Commands that apply now", choices, run)


async def _help(bench: WorkbenchScreen) -> None:
    await bench.app.push_screen(
        Help((action.key_name, action.does) for action in ACTIONS if action.keys)
    )


def _assumption(bench: WorkbenchScreen) -> AssumptionResult | None:
    return found if isinstance(found := bench.scene.selection, AssumptionResult) else None


def _shared_assumption(bench: WorkbenchScreen) -> bool:
    return bool((found := _assumption(bench)) and "." not in found.name)


def _is_value(bench: WorkbenchScreen) -> bool:
    return isinstance(bench.scene.selection, NodeResult)


def _has_number(bench: WorkbenchScreen) -> bool:
    return isinstance(found := bench.scene.selection, NodeResult) and found.si is not None


def _in_row(bench: WorkbenchScreen) -> bool:
    return bench.pane is bench.table and bench.table.key is not None


def _on_folded_part(bench: WorkbenchScreen) -> bool:
    box = bench.canvas.selected_box
    return bench.pane is bench.canvas and box is not None and box.name.endswith(".")


def _is_renameable(bench: WorkbenchScreen) -> bool:
    return len(bench.scene.revision.entry_of(bench.scene.selected or "") or ()) == 2


def _is_tried(bench: WorkbenchScreen) -> bool:
    return bench.draft.snapshot.without(bench.scene.selected or "") != bench.draft.snapshot


def _stepped_figures(bench: WorkbenchScreen) -> list[SectionPane]:
    return [pane for pane in bench.panes if isinstance(pane, SectionPane) and pane.rows]


def _step_figures(bench: WorkbenchScreen, key: str) -> None:
    for pane in _stepped_figures(bench):
        pane.step(-1 if key == "less_than_sign" else 1)


def _view(number: int, view: str) -> Action:
    return Action(
        (str(number),), f"Show the {view} view", lambda bench: navigation.show_view(bench, view)
    )


# fmt: off
ACTIONS: tuple[Action, ...] = (
    Action(navigation.MOVE_KEYS, "Move; in the graph, sideways follows a wire (also h j k l)", navigation.move),
    Action(("tab", "shift+tab"), "Go to the next pane", navigation.next_pane),
    *(_view(number, view) for number, view in enumerate(VIEWS, 1)),
    Action(("escape",), "In Studies: cancel the run", lambda b: b.studies.cancel(), lambda b: b.view == "Studies" and b.studies.is_busy, "cancel"),
    Action(("e", "enter"), "In Studies: set the study up, and run it", studies.set_up, lambda b: b.view == "Studies", "set up"),
    Action(("W",), "In Studies: write the table as CSV", studies.write_table, studies.has_table, "write CSV"),
    Action(("escape",), "Go back a step, towards the overview", navigation.back, navigation.can_go_back, "back"),

    Action(("space",), "Mark the assumption violated, or take that back", trials.toggle_violated, _assumption, "violate"),
    Action(("o",), "Try the assumption's `otherwise`, or stop", trials.toggle_otherwise, lambda b: (a := _assumption(b)) and a.otherwise, "otherwise"),
    Action(("enter",), "Unfold the part", navigation.unfold, _on_folded_part, "unfold"),
    Action(("enter",), "Open the quantity: its formula and what it reads", navigation.open_quantity, navigation.can_open, "open"),
    Action(("e", "enter"), "Edit the value, or override a computed one", trials.edit_value, _is_value, "edit"),
    Action(("e", "enter"), "In a table: fill the empty cell", rows.add_cell, _in_row, "fill"),
    Action(("e",), "On an assumption or a check: choose an input to edit", trials.choose_input, lambda b: b.scene.selection and not _is_value(b), "edit inputs"),
    Action(("I",), "Choose an input to edit", trials.choose_input, lambda b: b.scene.visible.kinds),
    Action(("plus", "equals_sign", "minus"), "Nudge the value, or flip a switch", trials.nudge, _has_number, "nudge"),
    Action(("t", "enter"), "Trace: show the path between assumption and result", navigation.trace, lambda b: b.scene.selection, "trace"),
    Action(("s",), "Record the assumption's status and evidence", trials.record_status, _shared_assumption, "status"),
    Action(("x",), "Restore the selection to what the file says", trials.restore, _is_tried, "restore"),
    Action(("u", "ctrl+z"), "Undo", trials.undo, hint="undo"),
    Action(("ctrl+s",), "Save", files.save, hint="save"),
    Action(("r", "ctrl+y"), "Redo", trials.redo),

    Action(("a",), "In a table: add a row", rows.add_row, lambda b: b.pane is b.table, "add row"),
    Action(("delete", "D"), "In a table: delete the row", rows.delete_row, _in_row, "delete row"),
    Action(("n", "f2"), "In a table: rename the row", rows.rename_row, _in_row),
    Action(("C",), "In a table: add a column to the row", rows.add_cell, _in_row),
    Action(("greater_than_sign", "less_than_sign"), "In the figures: show the next stage, or the one before", _step_figures, _stepped_figures, "stage"),
    Action(("right_square_bracket",), "Show the next table", lambda b: b.table.next_table(), lambda b: b.table in b.panes),

    Action(("slash",), "In Values: filter by name or label", navigation.filter_values, lambda b: b.view == "Values", "filter"),
    Action(("slash",), "Find by name or label", navigation.find, hint="find"),
    Action(("ctrl+p", "colon"), "Choose among the commands that apply now", _palette, hint="commands"),
    Action(("m",), "List what the last edit moved", navigation.moved_only, lambda b: b.scene.before, "moved"),
    Action(("f",), "Focus on what feeds the selection and what it feeds", navigation.focus, lambda b: b.scene.selected in b.scene.visible.kinds, "focus"),
    Action(("G",), "Show the whole graph, with its parts folded", navigation.whole_graph),
    Action(("full_stop",), "Show or hide zeros, branches not taken and switches that are off", navigation.show_hidden, lambda b: b.view == "Graph"),
    Action(("z", "backspace"), "Fold the part", navigation.fold, lambda b: b.canvas in b.panes and navigation.enclosing_group(b), "fold"),
    Action(("w",), "Light the other side: upstream or downstream", navigation.turn),
    Action(("shift+left", "shift+right", "shift+up", "shift+down"), "Pan the graph (or drag it)", navigation.pan, lambda b: b.canvas in b.panes),
    Action(("c",), "Show the next case", navigation.next_case, lambda b: len(b.scene.calc.cases) > 1, "case"),
    Action(("i",), "Enlarge, hide or restore the inspector", navigation.resize_inspector, hint="inspector"),

    Action(("a",), "Add an input, formula, check, assumption, part or table", definitions.add, hint="add"),
    Action(("d",), "Define: change the formula, wording or bindings", definitions.define, lambda b: _shared_assumption(b) or (not _assumption(b) and definitions.definition(b)), "define"),
    Action(("n", "f2"), "Rename the selection everywhere", definitions.rename, _is_renameable),
    Action(("delete", "D"), "Delete the selection, or the part it is in", definitions.delete, definitions.definition),
    Action(("L",), "Link or unlink an assumption and a node", definitions.link, lambda b: _shared_assumption(b) or (b.scene.selection and not _assumption(b) and definitions.definition(b)), "link"),
    Action(("p",), "Insert a library part", definitions.insert_part),

    Action(("g",), "Sign off the selected result", audits.sign, lambda b: b.scene.selection and not _assumption(b), "sign"),
    Action(("O",), "Audit the claims in a TOML or CSV file", audits.open_claims),
    Action(("V",), "Compare with another file or a git revision", audits.choose_earlier),

    Action(("S",), "Keep the edited values as a scenario", trials.keep_scenario, lambda b: b.draft.snapshot.values or b.draft.snapshot.otherwise),
    Action(("v",), "Use a scenario", trials.choose_scenario, lambda b: b.scene.calc.scenarios),
    Action(("X",), "Drop every trial edit", trials.drop_trials),
    Action((), "Save a copy", files.save_copy),
    Action((), "Change the theme", navigation.choose_theme),
    Action(("question_mark", "f1"), "Help", _help),
    Action(("q",), "Quit", files.quit_),
)
# fmt: on
