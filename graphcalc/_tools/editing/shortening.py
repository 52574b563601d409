"""What a copy of a 0.1 template must still say once it extends its design.

That is its site's values, and whatever differs from the template that it was copied from.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from graphcalc._core.model.merging import (
    ADDED_TO,
    MERGED_BY_NAME,
    Data,
    as_names,
    found_at,
    header_of,
    rows_of,
)
from graphcalc._core.model.schema import MAIN_KEYS, flattened

_OF_THE_VALUE = ("value", "range", "distribution", "source")
_OF_THE_METHOD = ("description", "reference", "results")
_SECTIONS = ("nodes", "checks", "assumptions", "parts", "figures")
_METHOD = ("formula", "solve", "between", "root", "require", "with", "each")
_FOR_READERS = (
    "label",
    "unit",
    "reference",
    "supports",
    "title",
    "statement",
    "evidence",
    "action",
)


@dataclass
class Shortening:
    """The making of a short file from a copy. Every argument is TOML data, spelt out."""

    copy: Data
    template: Data
    design: Data
    """With its tables' own keys."""
    listed: Collection[str]
    """The inputs that the present template shows, which are kept even at their defaults."""
    notes: list[str] = field(default_factory=list)
    """What could not be carried over, and what was but needs a second look."""
    sampled: list[str] = field(default_factory=list)
    """The inputs that the copy lacks, and that are given the template's values."""

    def short(self) -> Data:
        own = {
            key: value
            for key, value in self.copy.items()
            if key not in _OF_THE_METHOD or value != self.template.get(key)
        }
        own |= {section: self._changes_in(section) for section in _SECTIONS}
        own["inputs"] = self._inputs(own["nodes"])
        own["tables"] = {name: self._table(name) for name in self._table_names()}
        for section in ("scenarios", "cases"):
            groups = self.copy.get(section, {}).items()
            known = self.design.get(section, {})
            own[section] = {name: group for name, group in groups if group != known.get(name)}
        self._note_what_returns()
        return {key: value for key, value in own.items() if value != {}}

    def _inputs(self, nodes: Data) -> Data:
        own: Data = {}
        for name, entry in self.copy.get("inputs", {}).items():
            designed = found_at(self.design, ("inputs", name))
            if found_at(self.design, ("nodes", name)) is not None:
                nodes[name] = self._as_node(name, entry)
            elif designed is None:
                own[name] = entry
            else:
                value = {key: entry[key] for key in _OF_THE_VALUE if key in entry}
                is_default = value == {
                    key: designed[key] for key in _OF_THE_VALUE if key in designed
                }
                changed = self._changes(("inputs", name), entry, _OF_THE_VALUE)
                if kept := ({} if is_default and name not in self.listed else value) | changed:
                    own[name] = kept
        for name, entry in self.template["inputs"].items():
            needs_value = found_at(self.design, ("inputs", name, "value")) is None
            if needs_value and not self._has(name):
                own[name] = {"value": entry["value"]}
                self.sampled.append(name)
                self.notes.append(
                    f"The design needs {name}, which the old file lacks. "
                    f"The sample's {entry['value']} is written in: check it."
                )
        return {name: _compact(entry) for name, entry in own.items()}

    def _as_node(self, name: str, entry: Data) -> Data:
        """The design computes it, so a value for it is a formula."""
        self.notes.append(f"Your value of {name} replaces the design's formula.")
        if lost := [key for key in _OF_THE_VALUE[1:] if key in entry]:
            self.notes.append(f"Not carried over: the {' and '.join(lost)} of {name}.")
        rest: Data = {
            key: entry[key] for key in ("label", "assumes", "limits", "unit") if key in entry
        }
        return {"formula": entry.get("value", entry.get("default")), **rest}

    def _changes_in(self, section: str) -> Data:
        own: Data = {}
        for name, entry in self.copy.get(section, {}).items():
            designed = found_at(self.design, (section, name))
            if designed is None:
                own[name] = entry
                continue
            changed = self._changes((section, name), entry)
            if section == "parts" and "use" not in designed:
                changed = {"use": entry["use"]} | changed
            elif "use" in changed or changed.keys() & _METHOD:
                self.notes.append(
                    f"Your version of {section}.{name} is kept, so corrections will not reach it."
                )
            if changed:
                own[name] = changed
        return own

    def _changes(self, keys: tuple[str, str], entry: Data, but: tuple[str, ...] = ()) -> Data:
        """The keys in which an entry differs from the template's."""
        before = found_at(self.template, keys) or {}
        changed: Data = {}
        for key in (key for key in before | entry if key not in but):
            old, new = (_comparable(key, each.get(key)) for each in (before, entry))
            if old == new:
                continue
            if key in (*MERGED_BY_NAME, *ADDED_TO):
                if added := {name: given for name, given in new.items() if old.get(name) != given}:
                    changed[key] = list(added) if key in ADDED_TO else added
                for name in (name for name in old if name not in new):
                    self._note_removal(f"{name} from the `{key}` of {'.'.join(keys)}")
            elif new is not None or key == "otherwise":
                changed[key] = {} if new is None else new
            elif key not in _FOR_READERS and not (key == "formula" and "solve" in entry):
                self._note_removal(f"the `{key}` of {'.'.join(keys)}")
        return changed

    def _table_names(self) -> list[str]:
        return list(self.design.get("tables", {}) | self.copy.get("tables", {}))

    def _table(self, name: str) -> Data:
        shared = as_names(found_at(self.design, ("tables", name, "assumes")))
        table = found_at(self.copy, ("tables", name)) or {}
        rows, samples = header_of(table), found_at(self.template, ("tables", name)) or {}
        before = [each for row in samples.values() for each in as_names(row.get("assumes"))]
        for key, row in rows_of(table).items():
            assumes = as_names(row.get("assumes"))
            if gained := [each for each in shared if each in before and each not in assumes]:
                self.notes.append(f"The row {name}.{key} now rests on {', '.join(gained)} too.")
            rows[key] = {column: _compact(cell) for column, cell in row.items()}
            if not (own := [assumption for assumption in assumes if assumption not in shared]):
                rows[key].pop("assumes", None)
            else:
                rows[key]["assumes"] = own
        return rows

    def _note_what_returns(self) -> None:
        lacking = [
            f"{section}.{name}"
            for section in ("inputs", *_SECTIONS, "scenarios")
            for name in self.template.get(section, {})
            if name in self.design.get(section, {})
            and not (name in self.copy.get(section, {}) or self._has(name))
        ]
        if lacking:
            self.notes.append(f"The design brings what the old file lacks: {', '.join(lacking)}.")

    def _note_removal(self, what: str) -> None:
        self.notes.append(f"Not carried over: the removal of {what}.")

    def _has(self, name: str) -> bool:
        return any(name in self.copy.get(key, {}) for key in ("inputs", "nodes", "readings"))


def _comparable(key: str, value: Any) -> Any:
    if key in ADDED_TO:
        return dict.fromkeys(as_names(value), True)
    if key in MERGED_BY_NAME:
        return value or {}
    return flattened(value) if key == "otherwise" else value


def _compact(entry: Any) -> Any:
    """An input or a cell in its shortest spelling."""
    if not isinstance(entry, dict):
        return entry
    spread = entry.get("distribution")
    if isinstance(spread, dict) and spread.keys() in ({"kind", "sd"}, {"kind", "cov"}):
        entry = entry | {"distribution": spread["kind"]}
        entry |= {key: spread[key] for key in ("sd", "cov") if key in spread}
        if spread["kind"] == "normal":
            del entry["distribution"]
    return entry[MAIN_KEYS["inputs"]] if entry.keys() == {MAIN_KEYS["inputs"]} else entry
