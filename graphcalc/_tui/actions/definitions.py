"""Changing the graph itself: add, define, rename, delete, link, and insert a part."""

import re
from collections.abc import Mapping
from functools import partial

from graphcalc._core.api.catalogue import list_parts
from graphcalc._core.api.results import AssumptionResult
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.model.spans import Keys
from graphcalc._tools.editing import inherited, operations, toml_text
from graphcalc._tools.editing.snapshot import Snapshot
from graphcalc._tools.editing.toml_text import TomlValue
from graphcalc._tui.actions import rows
from graphcalc._tui.actions.forms import ask, choose, formula_names
from graphcalc._tui.chooser import Choice
from graphcalc._tui.form import Answers, Field
from graphcalc._tui.workbench_screen import WorkbenchScreen

# For each kind of entry: its fields and their hints. The first is required.
_ASSUMES = {"assumes": "names of assumptions"}
_FIELDS = {
    "readings": {
        "file": "CSV or xlsx, beside the graph",
        "column": "its heading",
        "unit": "",
        "max_age": "such as 2 day",
        "date_order": "dmy or mdy, if in doubt",
        "label": "",
        **_ASSUMES,
    },
    "inputs": {"value": "such as 2.4 m", "label": "", "source": "", **_ASSUMES},
    "nodes": {
        "formula": "such as gamma * H^2 / 2",
        "label": "",
        "unit": "to show it in",
        "reference": "",
        **_ASSUMES,
    },
    "checks": {
        "require": "demand <= capacity",
        "label": "",
        "supports": "the site decision that hangs on it",
        "applies_if": "a test, if it does not always apply",
        "not_checked": "the reason shown while it does not",
        **_ASSUMES,
    },
    "assumptions": {
        "statement": "what must be true on site",
        "evidence": "",
        "action": "",
        "owner": "",
        "holds_if": "a test, if there is one",
        "warn_if": "",
        "otherwise": "name = value; name = value",
        "otherwise_means": "the same in a few words",
        "applies_if": "a test, if it does not always apply",
    },
}
_FORMULAS = ("formula", "solve", "require", "holds_if", "warn_if", "applies_if", "otherwise")
_KINDS = {
    "inputs": ("input", "a value that is given"),
    "nodes": ("formula", "a value that is computed"),
    "checks": ("check", "a comparison that must hold"),
    "assumptions": ("assumption", "something that must be true on site"),
    "readings": ("reading", "the latest value in a file from site"),
    "parts": ("part", "a calculation from the library"),
    "tables": ("table", "rows of values, such as soil layers"),
}


def definition(bench: WorkbenchScreen) -> Keys | None:
    """The entry of this file that defines the selection, or the use of a part that does."""
    revision, name = bench.scene.revision, bench.scene.selected or ""
    return revision.entry_of(name) or revision.use_of(name)


def _as_typed(value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(
            f"{key}.{_as_typed(inner)}"
            if isinstance(inner, Mapping)
            else f"{key} = {_as_typed(inner)}"
            for key, inner in value.items()
        )
    if isinstance(value, list):
        return " ".join(value)
    return value if isinstance(value, str) else str(value).lower()


def _as_written(key: str, typed: str) -> TomlValue:
    if key == "assumes":
        return re.findall(r"[^\s,;]+", typed)
    if key != "otherwise":
        return typed
    pairs = [piece.partition("=") for piece in typed.split(";") if piece.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise GraphError([Fault("`otherwise` needs an =", "write name = value; name = value")])
    return {name.strip(): value.strip() for name, _, value in pairs}


def _fields(
    bench: WorkbenchScreen, hints: Mapping[str, str], present: Mapping[str, object], required: bool
) -> list[Field]:
    names = dict.fromkeys(_FORMULAS, formula_names(bench)) | {
        "assumes": bench.scene.revision.listed_assumptions
    }
    return [
        Field(
            key, _as_typed(present.get(key, "")), hint, required and index == 0, names.get(key, ())
        )
        for index, (key, hint) in enumerate(hints.items())
    ]


async def add(bench: WorkbenchScreen) -> None:
    async def chosen(section: str) -> None:
        if section == "parts":
            await insert_part(bench)
        elif section == "tables":
            await rows.add_table(bench)
        else:
            await _add_entry(bench, section)

    await choose(bench, "Add", [Choice(key, *words) for key, words in _KINDS.items()], chosen)


def _refuse_if_taken(bench: WorkbenchScreen, section: str, name: str) -> None:
    """A new entry would otherwise merge over the base's of that name."""
    revision = bench.scene.revision
    if revision.file.base_with(*(revision.entry_of(name) or (section, name))):
        raise GraphError([Fault(f"'{name}' already exists", "choose another name")])


async def _add_entry(bench: WorkbenchScreen, section: str) -> None:
    def build(answers: Answers) -> Snapshot | str:
        written = {key: _as_written(key, text) for key, text in answers.items() if key != "name"}
        _refuse_if_taken(bench, section, answers["name"])
        return operations.add(bench.draft.snapshot.text, (section, answers["name"]), written)

    # `otherwise` may set only what rests on the assumption, and nothing does yet.
    hints = {key: hint for key, hint in _FIELDS[section].items() if not key.startswith("otherwise")}
    fields = [Field("name", required=True), *_fields(bench, hints, {}, required=True)]
    await ask(bench, f"New {_KINDS[section][0]}", fields, build, "{name}", done="added")


async def define(bench: WorkbenchScreen) -> None:
    name, found = bench.scene.selected or "", bench.scene.selection
    entry = ("assumptions", name) if isinstance(found, AssumptionResult) else definition(bench)
    assert entry is not None
    if entry[0] == "parts":
        await _bind_part(bench, bench.scene.revision.document.parts[entry[1]].use or "", entry[1])
        return
    present = inherited.fields_in_force(bench.scene.revision.file, entry)
    hints = _FIELDS["inputs" if entry[0] == "tables" else entry[0]]
    if "solve" in present:
        hints = {"solve": "left == right"} | {k: h for k, h in hints.items() if k != "formula"}
    fields = _fields(bench, hints, present, required=entry[0] != "assumptions")

    def build(answers: Answers) -> Snapshot | str:
        changed = {
            f.key: _as_written(f.key, answers[f.key]) for f in fields if answers[f.key] != f.initial
        }
        snapshot = bench.draft.snapshot
        if not changed:
            return snapshot
        # An edit of the value would otherwise hide the definition just typed.
        snapshot = snapshot.without(name) if changed.keys() & {"value", "formula"} else snapshot
        return operations.update(bench.draft.revision.text_for(entry), entry, changed)

    await ask(bench, f"Definition of {name}", fields, build, name, done="redefined")


async def rename(bench: WorkbenchScreen) -> None:
    old = bench.scene.selected or ""

    def build(answers: Answers) -> Snapshot | str:
        return bench.draft.renaming(old, answers["name"])

    field = Field("name", old, required=True)
    await ask(bench, f"Rename {old} everywhere", [field], build, "{name}", done=f"was {old}")


async def delete(bench: WorkbenchScreen) -> None:
    entry, snapshot = definition(bench), bench.draft.snapshot
    assert entry is not None
    name = ".".join(entry[1:])
    revision = bench.scene.revision
    if toml_text.read(snapshot.text, entry) is None:
        inherited.refuse_if_inherited(revision.file, entry, "deleted")
    is_override = len(entry) == 2 and revision.file.base_with(*entry)
    text = (toml_text.remove if is_override else operations.delete)(revision.text_for(entry), entry)
    gone = [
        n
        for n in (*snapshot.values, *snapshot.statuses)
        if entry in (revision.entry_of(n), revision.use_of(n))
    ]
    try:
        await bench.commit(
            f"{name} {'is as its base has it' if is_override else 'deleted'}; u brings it back",
            snapshot.without(name, *gone).with_(text=text),
        )
    except GraphError as error:
        users = ", ".join(dict.fromkeys(fault.where or fault.cause for fault in error.faults))
        raise GraphError(
            [Fault(f"{name} is still needed by {users}", "change those first")]
        ) from None
    bench.select(None)
    bench.enter(bench.pane)


async def link(bench: WorkbenchScreen) -> None:
    """Make a node rest on an assumption, or no longer, starting from either."""
    revision, found = bench.scene.revision, bench.scene.selection
    assert found is not None

    async def toggle(other: str) -> None:
        assumption, name = (
            (found.name, other) if isinstance(found, AssumptionResult) else (other, found.name)
        )
        entry = revision.entry_of(name) or revision.use_of(name)
        assert entry is not None
        snapshot, text = bench.draft.snapshot, bench.draft.revision.text_for(entry)
        was_linked = assumption in operations.names_in(text, (*entry, "assumes"))
        verb = "no longer assumes" if was_linked else "now assumes"
        what = f"{'.'.join(entry[1:])} {verb} {assumption}"
        inherited.refuse_unlinking(revision.file, entry, assumption)
        await bench.commit(
            what, snapshot.with_(text=operations.toggle_link(text, entry, assumption))
        )

    if isinstance(found, AssumptionResult):
        labels = revision.labels | {name: check.label for name, check in revision.checks.items()}
        choices = [
            Choice(name, name, label) for name, label in labels.items() if revision.entry_of(name)
        ]
        choices += [Choice(f"{name}.", name, "the whole part") for name in revision.document.parts]
    else:
        choices = [
            Choice(name, name, revision.calc[name].statement)
            for name in revision.listed_assumptions
            if "." not in name
        ]
    await choose(bench, f"Link {found.name} with… (choose a linked one to unlink)", choices, toggle)


async def insert_part(bench: WorkbenchScreen) -> None:
    choices = [Choice(part.name, part.name, part.title) for part in list_parts()]
    await choose(bench, "Insert a library part", choices, partial(_bind_part, bench))


async def _bind_part(bench: WorkbenchScreen, part: str, existing: str | None = None) -> None:
    revision, names = bench.scene.revision, formula_names(bench)
    document = revision.part_document(part)
    bound = revision.state.blueprint.given_to(existing) if existing else {}
    fields = [] if existing else [Field("(name)", part.rpartition(".")[2], required=True)]
    for key, entry in document.inputs.items():
        default = entry.value or entry.default
        about = " ".join(filter(None, [entry.label, f"({entry.unit})" * bool(entry.unit)]))
        hint = f"{default}: {about}" if default else about
        fields.append(Field(key, bound.get(key, ""), hint, not default, names))

    def build(answers: Answers) -> Snapshot | str:
        snapshot = bench.draft.snapshot
        bindings = {key: text for key, text in answers.items() if key != "(name)"}
        if existing:
            changed = {key: text for key, text in bindings.items() if text != bound.get(key, "")}
            return operations.rebind(snapshot.text, existing, changed)
        _refuse_if_taken(bench, "parts", answers["(name)"])
        given: dict[str, TomlValue] = {
            "use": part,
            "with": {k: t for k, t in bindings.items() if t},
        }
        return operations.add(snapshot.text, ("parts", answers["(name)"]), given)

    await ask(bench, part, fields, build, (existing or "{(name)}") + ".", document.title, "bound")
