"""From a file to its model, keeping every sound entry of a file that has faults."""

import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from graphcalc._core.errors import Fault, GraphError, nearest, suggest
from graphcalc._core.model.layers import Layer, Layers
from graphcalc._core.model.library import is_library_file
from graphcalc._core.model.merging import Data, found_at, header_of, with_assumptions_in_rows
from graphcalc._core.model.schema import (
    TABLE_KEYS,
    Cell,
    Distribution,
    Document,
    JoinedRows,
    Limits,
)
from graphcalc._core.model.source import Place, Source, read_source
from graphcalc._core.model.spans import Keys
from graphcalc._core.model.syntax import UNREADABLE

_EXPECTED = {
    "string_type": ("text", "put it in quotes"),
    "list_type": ("a list", 'write it in square brackets: ["a", "b"]'),
    "dict_type": ("a table", 'write it as { name = "value" }, or under a [section]'),
    "model_type": ("a table", 'write it as { key = "value" }'),
    "too_short": ("two values", 'write ["low", "high"]'),
    "too_long": ("two values", 'write ["low", "high"]'),
}


@dataclass(eq=False)
class GraphFile:
    source: Source
    document: Document
    """With all that it extends and includes."""
    faults: list[Fault]
    unreadable: set[str]
    """Entries left out for a fault. Naming one is not reported a second time."""
    layers: Layers
    data: Data
    """What the document was made from."""

    def place(self, *keys: str) -> Place:
        """In the file that gives the key."""
        return self.layers.place(keys)

    def source_of(self, *keys: str) -> Source:
        return self.place(*keys).source or self.source

    @property
    def sources(self) -> list[Source]:
        """Its sets, the files that it extends, and itself."""
        return [layer.source for layer in (*self.layers.sets, *self.layers.stack)]

    def base_with(self, *keys: str) -> Layer | None:
        """The last of the files that it extends to have these keys."""
        bases = reversed(self.layers.stack[:-1])
        return next((layer for layer in bases if found_at(layer.data, keys) is not None), None)

    def lacks(self, what: str, label: str, fix: str) -> Fault:
        """The fault of not giving something that the base leaves open."""
        return self.place("extends").fault(
            f"{what} is not given" + f" ({label})" * bool(label), fix
        )


def read_graph_file(path: Path, name: str) -> GraphFile:
    return parse_graph_file(read_source(path, name))


def parse_graph_file(source: Source) -> GraphFile:
    try:
        return _graph_file(Layers(source))
    except RecursionError:
        fault = Fault("its tables are nested too deeply", "write them more simply", source.name)
        raise GraphError([fault]) from None


def _graph_file(layers: Layers) -> GraphFile:
    source, data, faults = layers.top, layers.read(), layers.faults
    unreadable = _drop_unreadable(data := deepcopy(data)) if faults else set()
    lacking = _take_table_headers(data, layers)
    file = GraphFile(source, _validated(data, layers, unreadable), faults, unreadable, layers, data)
    for name, label in lacking.items():
        fix = f"add [tables.{name}] with its rows, as in the template"
        faults.append(file.lacks(f"the table '{name}'", label, fix))
        unreadable.add(name)
    return file


def _take_table_headers(data: Data, layers: Layers) -> dict[str, str]:
    """Leave only rows in each table. Returns the label of each that a base requires in vain."""
    if not isinstance(tables := data.get("tables"), dict):
        return {}
    lacking, data["tables"] = {}, dict(tables)
    for name, table in tables.items():
        if not (header := header_of(table) if isinstance(table, dict) else {}):
            continue
        for key, value in header.items():
            if not isinstance(value, TABLE_KEYS[key]):
                fix = 'write label = "...", assumes = ["..."] or required = true'
                place = layers.place(("tables", name, key))
                layers.faults.append(place.fault(f"{value!r} does not suit {key}", fix))
        rows = data["tables"][name] = with_assumptions_in_rows(table)
        is_inherited = layers.giver(("tables", name, "required")) is not layers.top
        if header.get("required") and is_inherited and not (rows or is_library_file(layers.top)):
            lacking[name] = str(header.get("label", ""))
            del data["tables"][name]
    return lacking


def _validated(data: Data, layers: Layers, unreadable: set[str]) -> Document:
    """Each fault is recorded, and its entry mended or left out."""
    faults, last_errors = layers.faults, ""
    while True:
        try:
            return Document.model_validate(data)
        except ValidationError as invalid:
            errors = invalid.errors()
        if repr(errors) == last_errors:  # Nothing could be left out to get further.
            raise GraphError(dict.fromkeys(faults))
        if not last_errors:
            data.update(deepcopy(data))
        last_errors = repr(errors)
        # A misspelt main key also shows as a missing one; mend first, and see what remains.
        unknown = [error for error in errors if error["type"] == "extra_forbidden"]
        for error in unknown or errors:
            keys = tuple(str(key) for key in error["loc"])
            if unknown:
                faults.append(_mend_unknown_key(data, layers.place(keys)))
            else:
                faults.append(_wrong_value(error, layers.place(keys)))
                unreadable.add(_drop_entry(data, keys))


def _drop_unreadable(data: dict[str, Any]) -> set[str]:
    found: list[Keys] = []
    waiting: list[tuple[Keys, Any]] = [((), data)]
    while waiting:
        keys, value = waiting.pop()
        if value == UNREADABLE:
            found.append(keys)
        elif isinstance(value, dict):
            waiting.extend(((*keys, key), inner) for key, inner in value.items())
    return {_drop_entry(data, keys) for keys in found}


def _drop_entry(data: dict[str, Any], keys: Keys) -> str:
    section = data.get(keys[0])
    if len(keys) > 1 and isinstance(section, dict):
        for name in (keys[1], keys[1].partition(".")[0]):
            if name in section:
                del section[name]
                return keys[1]
    if len(keys) == 1 or keys[1].isdigit() or not isinstance(section, dict):
        data.pop(keys[0], None)
    return keys[0]


def _mend_unknown_key(data: dict[str, Any], place: Place) -> Fault:
    """Report the key, and read on as if the near one had been written."""
    *parents, key = place.keys
    table = _table_at(data, parents)
    value = table.pop(key)
    known = _keys_allowed(tuple(parents))
    meant = nearest(key, known)
    if meant is None:
        return place.fault(f"unknown key '{key}'", f"the keys here are: {', '.join(known)}")
    if isinstance(value, dict) and isinstance(table.get(meant), dict):
        table[meant] = value | table[meant]
    elif parents or isinstance(value, dict):
        table.setdefault(meant, value)
    return place.fault(f"unknown key '{key}'", f"did you mean '{meant}'?")


def _table_at(data: Any, keys: Sequence[str]) -> Any:
    """Follow pydantic's path through the data as written, before its shorthands were filled in."""
    for key in keys:
        if isinstance(data, list):
            data = data[int(key)]
        elif key in data:
            data = data[key]
        elif not key.isdigit():
            data = _table_at(data, key.split("."))
    return data


def _keys_allowed(parents: Keys) -> list[str]:
    model: type[BaseModel] = Document
    if parents[-1:] == ("limits",) and len(parents) > 2:
        model = Limits
    elif parents[-1:] == ("distribution",) and len(parents) > 2:
        model = Distribution
    elif parents[:1] == ("tables",):
        model = Cell
    elif parents[:1] == ("joins",):
        model = JoinedRows
    else:
        # The path alternates between a field and the name of an entry in it.
        for key in (key for key in parents[::2] if not key.isdigit()):
            model = _model_in(model.model_fields[key].annotation)
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> Any:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _wrong_value(error: ErrorDetails, place: Place) -> Fault:
    key = place.keys[-1]
    if error["type"] == "missing":
        return place.fault(f"'{key}' is missing", f'add {key} = "..."')
    if error["type"] == "literal_error":
        choices = re.findall(r"'(\w+)'", error["ctx"]["expected"])
        fix = suggest(str(error["input"]), choices, f"write one of: {', '.join(choices)}")
        return place.fault(f"{error['input']!r} is not a choice for {key}", fix)
    if place.keys[0] == "results":
        return place.fault("`results` is a list of names", "formulas belong under [nodes]")
    if key == "limits":
        return place.fault("limits cannot be read", 'write ["low", "high"] or { above = "0 m" }')
    wanted, fix = _EXPECTED.get(error["type"], ("another kind of value", error["msg"]))
    return place.fault(f"{wanted} is needed here, not {str(error['input'])[:60]}", fix)
