"""The rules by which a file's entries merge over those of the file that it extends.

They work on TOML data, before it is validated, since an entry need be whole only once merged.
Data of the wrong shape replaces what was there, and is reported when the result is validated.
"""

from collections.abc import Sequence
from operator import or_
from typing import Any

from graphcalc._core.model.schema import MAIN_KEYS, TABLE_KEYS, flattened, same_names

Data = dict[str, Any]

NOT_INHERITED = ("extends", "signoffs", "claims", "author", "checker", "revision")
"""Each speaks of one file's own numbers, or of who answers for them."""

_SETTINGS = ("scenarios", "cases", "outline")
MERGED_BY_NAME = ("with", "expose", "rebind", "shapes", "columns")
ADDED_TO = ("assumes", "pass")
_OUTDATED_BY = {
    "value": ("range", "distribution", "sd", "cov", "source"),
    "distribution": ("sd", "cov"),
    "sd": ("cov",),
    "cov": ("sd",),
    "formula": ("solve", "between", "root", "reference"),
    "solve": ("formula", "reference"),
    "otherwise": ("otherwise_means",),
    "require": ("reference", "safety_factor"),
    "applies_if": ("not_checked",),
}
# A value may come to be computed, or read from site, and keeps these keys. A computed one cannot
# become an input: that would let a name chosen by chance replace a step of the method.
_MOVES = {
    ("inputs", "nodes"): ("label", "assumes", "limits", "unit"),
    ("inputs", "readings"): ("label", "assumes"),
    ("readings", "inputs"): ("label", "assumes"),
    ("readings", "nodes"): ("label", "assumes"),
}


def spelt_out(data: Data) -> Data:
    """The same, without the shorthands that would hide a key from a merge."""
    full = dict(data)
    for section, entries in data.items():
        if isinstance(entries, dict) and section in _SETTINGS:
            full[section] = {name: flattened(entry) for name, entry in entries.items()}
        elif isinstance(entries, dict) and section in MAIN_KEYS and section != "tables":
            full[section] = {name: as_table(section, entry) for name, entry in entries.items()}
    return full


def as_table(section: str, entry: Any) -> Any:
    """An entry of a section with its keys named, if it is written in shorthand."""
    if isinstance(entry, str | int | float):
        return {MAIN_KEYS[section]: entry}
    if section == "parts" and isinstance(entry, dict) and "expose" in entry:
        return entry | {"expose": same_names(entry["expose"])}
    return entry


def merged(base: Data, own: Data) -> Data:
    """Both are spelt out. Neither is changed."""
    result = {key: value for key, value in base.items() if key not in NOT_INHERITED}
    _move_entries(result, own)
    for section, entries in own.items():
        earlier = result.get(section)
        if not (isinstance(earlier, dict) and isinstance(entries, dict)):
            result[section] = entries
            continue
        merge = _table if section == "tables" else or_ if section in _SETTINGS else entry_over
        result[section] = earlier | {
            name: merge(earlier[name], entry)
            if isinstance(earlier.get(name), dict) and isinstance(entry, dict)
            else entry
            for name, entry in entries.items()
        }
    return result


def entry_over(base: Data, own: Data) -> Data:
    """One entry merged over another, key by key."""
    outdated = {old for key in own for old in _OUTDATED_BY.get(key, ())}
    result = {key: value for key, value in base.items() if key not in outdated}
    for key, value in own.items():
        earlier = result.get(key)
        if key in MERGED_BY_NAME and isinstance(earlier, dict) and isinstance(value, dict):
            result[key] = earlier | value
        elif key in ADDED_TO:
            result[key] = _union(earlier, value)
        else:
            result[key] = value
    return result


def as_names(given: Any) -> list[Any]:
    """A key that holds one name, a list of them, or nothing."""
    return given if isinstance(given, list) else [] if given is None else [given]


def found_at(data: Any, keys: Sequence[str]) -> Any:
    """What the keys lead to, or None."""
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def header_of(table: Data) -> Data:
    """The keys that speak of a whole table. A row may have one of their names."""
    return {k: v for k, v in table.items() if k in TABLE_KEYS and not isinstance(v, dict)}


def rows_of(table: Data) -> Data:
    header = header_of(table)
    return {name: row for name, row in table.items() if name not in header}


def with_assumptions_in_rows(table: Data) -> Data:
    """The rows alone, each resting on what the table does."""
    shared = header_of(table).get("assumes")
    return {
        name: row | {"assumes": _union(shared, row.get("assumes"))}
        if shared and isinstance(row, dict)
        else row
        for name, row in rows_of(table).items()
    }


def _move_entries(base: Data, own: Data) -> None:
    for (old, new), kept in _MOVES.items():
        if not all(isinstance(each, dict) for each in (base.get(old), own.get(new))):
            continue
        for name in [name for name in own[new] if isinstance(base[old].get(name), dict)]:
            entry = {key: value for key, value in base[old][name].items() if key in kept}
            base[old] = {other: value for other, value in base[old].items() if other != name}
            if isinstance(earlier := base.get(new, {}), dict):
                base[new] = earlier | {name: entry}


def _table(base: Data, own: Data) -> Data:
    """New rows replace the old ones whole, and none of the old rows' assumptions is lost.

    A row takes those of its namesake, and of every row that has gone. A new name takes them all.
    """
    if header_of(own) and not rows_of(own):
        return rows_of(base) | entry_over(header_of(base), own)
    assumed = {name: _assumed_in(row) for name, row in rows_of(base).items()}
    rows = rows_of(own)
    of_all = _union(*assumed.values())
    of_gone = _union(*(names for old, names in assumed.items() if old not in rows))
    for name, row in rows.items():
        inherited = _union(assumed.get(name, of_all), of_gone)
        lacking = [assumption for assumption in inherited if assumption not in _assumed_in(row)]
        if lacking and isinstance(row, dict):
            rows[name] = entry_over(row, {"assumes": lacking})
    header = {key: value for key, value in header_of(base).items() if key != "required"}
    return entry_over(header, header_of(own)) | rows


def _assumed_in(row: Any) -> list[Any]:
    """What a row or any of its cells rests on."""
    holders = [row, *row.values()] if isinstance(row, dict) else []
    return _union(*(holder.get("assumes") for holder in holders if isinstance(holder, dict)))


def _union(*lists: Any) -> list[Any]:
    names: list[Any] = []
    for given in lists:
        names += [name for name in as_names(given) if name not in names]
    return names
