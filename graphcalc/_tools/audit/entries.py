"""What differs between two graph files, entry by entry, leaving out mere spelling."""

from collections.abc import Iterator
from typing import Any

from graphcalc._core.formula.canonical import canonical_text
from graphcalc._core.graph.blueprint import Blueprint
from graphcalc._core.model.schema import Cell, Document
from graphcalc._core.readings.series import RATE
from graphcalc._core.units.display import show

Key = tuple[str, str]
"""The kind of an entry, and its name."""
Fields = dict[str, tuple[str | None, str]]
"""Each field of an entry: as written, if it is, and what that means."""

_KINDS = {
    "nodes": "formula", "checks": "check", "assumptions": "assumption",
    "parts": "use", "cases": "case", "scenarios": "scenario", "joins": "table",
}  # fmt: skip
_FOR_READERS = ("label", "source", "reference", "unit", "why", "supports")
_PROSE = (
    *("statement", "evidence", "action", "owner", "otherwise_means", "not_checked"),
    *("use", "each", "status", "kind", "root"),
)
_WORDING = ("statement", "evidence", "action")
_KEYED_BY_NAME = ("with", "otherwise", "expose", "rebind", "columns")
_MAIN = ("value", "formula", "require")


def differing(old: Blueprint, new: Blueprint) -> Iterator[tuple[Key, str | None, str | None]]:
    """Each entry that differs, with the fields that do, as they were and as they are."""
    before, after = _entries(old), _entries(new)
    for key in before | after:
        first, second = before.get(key), after.get(key)
        is_in_both = first is not None and second is not None
        if key[0] == "part" and not is_in_both:
            continue  # It is the use or the call that came or went.
        one, other = ({k: v[1] for k, v in (entry or {}).items()} for entry in (first, second))
        fields = [field for field in one | other if one.get(field) != other.get(field)]
        if fields or not is_in_both:
            yield key, _described(first, fields), _described(second, fields)


def _described(entry: Fields | None, fields: list[str]) -> str | None:
    if entry is None:
        return None
    written = [(field, entry[field][0]) for field in fields if field in entry]
    texts = [text if f in _MAIN else f"{f} = {text}" for f, text in written if text is not None]
    return "; ".join(texts) or "(none)"


def _as_written(fields: dict[str, str]) -> Fields:
    return {field: (text, text) for field, text in fields.items()}


def _entries(blueprint: Blueprint) -> dict[Key, Fields]:
    entries = dict(_of_document(_as_resolved(blueprint)))
    for name, gauge in blueprint.site.gauges.items():
        data = gauge.entry.model_dump(exclude_defaults=True, exclude={"label"})
        fields = {k: ", ".join(v) if isinstance(v, list) else str(v) for k, v in data.items()}
        spans = {"max_age": str(gauge.series.max_age), "rate_window": str(gauge.series.window)}
        for field, node in (("latest", name), ("rate", name + RATE)):
            si, unit = blueprint.site.observed[node].si, blueprint.graph.nodes[node].unit
            fields[field] = "no reading" if si is None or unit is None else show(si, unit, 10)
        entries["reading", name] = {k: (fields.get(k), v) for k, v in (fields | spans).items()}
    for name, file in blueprint.part_files.items():
        document = file.document
        order = {"inputs": " ".join(document.inputs), "results": " ".join(document.results)}
        entries["part", name] = _as_written(order) | {
            f"{inner}.{field}": texts
            for (_, inner), entry in _of_document(document)
            for field, texts in entry.items()
        }
    return entries


def _as_resolved(blueprint: Blueprint) -> Document:
    """The document with names passed as if bound, and the library's wording written out."""
    document, known = blueprint.file.document, blueprint.graph.assumptions
    parts = {
        name: use.model_copy(update={"bindings": blueprint.given_to(name), "passed": []})
        for name, use in document.parts.items()
    }
    assumptions = {
        name: entry.model_copy(update={key: getattr(known[name], key) for key in _WORDING})
        for name, entry in document.assumptions.items()
    }
    return document.model_copy(update={"parts": parts, "assumptions": assumptions})


def _of_value(cell: Cell) -> Fields:
    plain = cell.model_copy(update={"distribution": cell.scatter, "sd": None, "cov": None})
    return _entry(plain.model_dump(exclude_defaults=True))


def _of_document(document: Document) -> Iterator[tuple[Key, Fields]]:
    data = document.model_dump(by_alias=True, exclude_defaults=True)
    yield from ((("input", name), _of_value(entry)) for name, entry in document.inputs.items())
    for section, kind in _KINDS.items():
        for name, fields in data.get(section, {}).items():
            yield (kind, name), _entry(fields, are_names=section in ("cases", "scenarios"))
    for table, rows in document.tables.items():
        layout = ", ".join(f"{name} ({' '.join(sorted(row.cells))})" for name, row in rows.items())
        assumes = {
            f"{n}.assumes": " ".join(sorted(r.assumes)) for n, r in rows.items() if r.assumes
        }
        yield ("table", table), _as_written({"rows": layout, **assumes})
        for name, row in rows.items():
            for column, cell in row.cells.items():
                yield ("input", f"{table}.{name}.{column}"), _of_value(cell)


def _entry(data: dict[str, Any], are_names: bool = False) -> Fields:
    def meaning(field: str, text: str) -> str:
        if field in _PROSE and not are_names:
            return " ".join(text.split())
        if field in ("range", "between"):
            return " to ".join(map(canonical_text, text.split(" to ")))
        return canonical_text(text, is_value=field == "value")

    return {field: (text, meaning(field, text)) for field, text in _flat(data, "", are_names)}


def _flat(data: dict[str, Any], prefix: str, are_names: bool) -> Iterator[tuple[str, str]]:
    for key, value in data.items():
        if not are_names and (key in _FOR_READERS or (key, value) == ("status", "assumed")):
            continue
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.", key in _KEYED_BY_NAME)
        elif isinstance(value, list):
            is_set = key in ("assumes", "pass")
            yield prefix + key, ", ".join(sorted(value)) if is_set else " to ".join(value)
        else:
            yield prefix + key, str(value)
