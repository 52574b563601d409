"""The entries that the user's own files give, as written, without labels or spelling.

They are read from the files and not from the expanded graph, which a library may rearrange.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from graphcalc._core.formula.canonical import canonical_text
from graphcalc._core.model import merging
from graphcalc._core.model.library import is_installed
from graphcalc._core.model.merging import Data
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.model.schema import MAIN_KEYS, Limits, flattened
from graphcalc._core.model.spans import Keys
from graphcalc._core.model.syntax import read_toml

VALUE = "value"
"""The field for a value, formula or comparison, which an override replaces."""
CALL, STATUSES = "[inputs]", "[statuses]"
"""The entries for how a part is called, and for the statuses that a file records."""

_UNSIGNED = {
    *("label", "source", "reference", "supports", "evidence", "action", "owner", "unit"),
    *("range", "usual", "distribution", "sd", "cov", "status"),
}
"""Keys that move no result. A status is signed as it is found, which a test may decide."""


class WrittenEntry(NamedTuple):
    name: str
    keys: Keys
    """Where it is written."""
    fields: Mapping[str, str]
    is_layout: bool = False
    """It only orders or selects other entries, and so matters only if a number moves."""


_entries: WeakKeyDictionary[GraphFile, list[WrittenEntry]] = WeakKeyDictionary()


def written_entries(file: GraphFile) -> list[WrittenEntry]:
    if file not in _entries:
        _entries[file] = [entry for entry in _read(_own_data(file)) if entry.fields]
    return _entries[file]


def _own_data(file: GraphFile) -> Data:
    """The user's layers alone, merged. Each is taken before any set is spliced into it."""
    layers = (
        merging.spelt_out(file.layers.written if source is file.source else read_toml(source)[0])
        for source in file.sources
        if not is_installed(source)
    )
    return reduce(merging.merged, layers, {})


def _read(data: Data) -> Iterator[WrittenEntry]:
    for section in ("inputs", "nodes", "checks", "assumptions"):
        for name, entry in data.get(section, {}).items():
            yield WrittenEntry(name, (section, name), _fields(entry, section))
    for name, entry in data.get("readings", {}).items():
        yield WrittenEntry(name, ("readings", name), _fields({"assumes": entry.get("assumes", [])}))
    for name, table in data.get("tables", {}).items():
        yield from _table(name, table)
    for name, join in data.get("joins", {}).items():
        yield WrittenEntry(name, (), {"sources": " ".join(join), VALUE: _spelt(join)}, True)
        for key, source in join.items():
            yield WrittenEntry(f"{name}.{key}", ("joins", name, key), {VALUE: _spelt(source)})
    for name, use in data.get("parts", {}).items():
        yield from _use(name, use)
    yield WrittenEntry("[extends]", (), {VALUE: _spelt(data.get("extends", []))}, True)
    # A call takes its arguments in this order, and gives this result.
    call = {"inputs": " ".join(data.get("inputs", ())), "results": _spelt(data.get("results", []))}
    yield WrittenEntry(CALL, (), call, True)
    statuses = {name: each.get("status", "") for name, each in data.get("assumptions", {}).items()}
    yield WrittenEntry(STATUSES, (), statuses)
    yield WrittenEntry("[cases]", (), {"names": " ".join(sorted(data.get("cases", ())))}, True)


def _table(name: str, table: Data) -> Iterator[WrittenEntry]:
    yield WrittenEntry(name, ("tables", name), {"rows": " ".join(merging.rows_of(table))}, True)
    shared = _fields({"assumes": merging.header_of(table).get("assumes", [])})
    yield WrittenEntry(f"{name}.*", ("tables", name), shared)
    for key, row in merging.rows_of(table).items():
        of_row = {f"row {k}": v for k, v in _fields({"assumes": row.get("assumes", [])}).items()}
        for column in (column for column in row if column not in ("label", "assumes")):
            cell = _fields(merging.as_table("tables", row[column]), "tables")
            yield WrittenEntry(
                f"{name}.{key}.{column}", ("tables", name, key, column), cell | of_row
            )


def _use(name: str, use: Data) -> Iterator[WrittenEntry]:
    keys = ("parts", name)
    whole = {key: value for key, value in use.items() if key not in ("with", "expose")}
    yield WrittenEntry(f"{name}.*", keys, _fields(whole))
    for key, text in use.get("with", {}).items():
        yield WrittenEntry(f"{name}.{key}", (*keys, "with", key), {VALUE: _spelt(text)})
    for alias, inner in use.get("expose", {}).items():
        yield WrittenEntry(alias, (*keys, "expose", alias), {"is": f"{name}.{inner}"})


def _fields(entry: Any, section: str = "") -> dict[str, str]:
    fields = {}
    for key, given in entry.items() if isinstance(entry, dict) else [(VALUE, entry)]:
        if key in _UNSIGNED or given in ([], {}):
            continue
        if key in ("statement", "not_checked"):
            fields[key] = " ".join(given.split())
        elif key == MAIN_KEYS.get(section):
            fields[VALUE] = _spelt(given, is_value=section == "inputs")
        else:
            fields[key] = _spelt(_in_full(key, given))
    return fields


def _in_full(key: str, given: Any) -> Any:
    """One form for a key that may be written in several."""
    if key in ("assumes", "pass"):
        return sorted({given} if isinstance(given, str) else set(given))
    if key == "limits":
        return Limits.model_validate(given).model_dump(exclude={"why"}, exclude_none=True)
    if key == "columns" and isinstance(given, dict):
        return {name: _fields(column, "inputs") for name, column in given.items()}
    return flattened(given)


def _spelt(given: Any, is_value: bool = False) -> str:
    if isinstance(given, dict):
        return "{" + ", ".join(f"{key} = {_spelt(given[key])}" for key in sorted(given)) + "}"
    if isinstance(given, list):
        return ", ".join(map(_spelt, given))
    return canonical_text(given if isinstance(given, str) else repr(given).lower(), is_value)
