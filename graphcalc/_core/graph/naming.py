"""Refuse names that a formula could not spell, or that a file uses twice."""

import re
from collections.abc import Iterator

from graphcalc._core.errors import Fault
from graphcalc._core.formula.parser import RESERVED
from graphcalc._core.formula.tokens import LETTER, WORD
from graphcalc._core.model.reading import GraphFile

_NAME = re.compile(f"{LETTER}{WORD}*")
_PIECE = re.compile(f"{WORD}+")


def naming_faults(file: GraphFile) -> Iterator[Fault]:
    document = file.document
    sections = ("inputs", "readings", "outputs", "nodes", "checks", "assumptions")
    values = [
        *((section, name) for section in sections for name in getattr(document, section)),
        *(("parts", key, "expose", n) for key, use in document.parts.items() for n in use.expose),
    ]
    # A table or part is only ever followed by a dot, so it may share its name with a node.
    holders = [
        *(("inputs", name) for name, entry in document.inputs.items() if entry.columns is not None),
        *(("readings", name) for name in document.readings),
        *(("outputs", name) for name, entry in document.outputs.items() if entry.kind == "table"),
        *((key, name) for key in ("tables", "joins", "parts") for name in getattr(document, key)),
    ]
    for group in (values, holders):
        first: dict[str, tuple[str, ...]] = {}
        for keys in group:
            name = keys[-1]
            if name in RESERVED:
                yield file.place(*keys).fault(
                    f"'{name}' is a word of the formula language", "rename it"
                )
            elif not _NAME.fullmatch(name):
                yield _unspellable(file, keys)
            elif first.setdefault(name, keys) is not keys:
                yield _defined_twice(file, first[name], keys)
    pieces: list[tuple[str, ...]] = []
    for join, sources in document.joins.items():
        for source, entry in sources.items():
            start = "joins", join, source
            pieces += [start, *((*start, "with", column) for column in entry.bindings)]
    for table, rows in document.tables.items():
        for row_name, row in rows.items():
            start = "tables", table, row_name
            pieces += [start, *((*start, column) for column in row.cells)]
    yield from (_unspellable(file, keys) for keys in pieces if not _PIECE.fullmatch(keys[-1]))


def _defined_twice(file: GraphFile, *both: tuple[str, ...]) -> Fault:
    """It is reported in the later file, which is the one to mend."""
    first, second = sorted(both, key=lambda keys: file.sources.index(file.source_of(*keys)))
    earlier, later = file.place(*first), file.place(*second)
    cause = f"'{second[-1]}' is also defined in [{first[0]}] on line {earlier.line}"
    if earlier.source is later.source:
        return later.fault(cause, "rename or remove one of them")
    fix = "rename yours" + f", or write it under [{first[0]}] to replace that" * (len(first) == 2)
    return later.fault(f"{cause} of {file.source_of(*first).name}", fix)


def _unspellable(file: GraphFile, keys: tuple[str, ...]) -> Fault:
    return file.place(*keys).fault(
        f"'{keys[-1]}' cannot be written in a formula",
        "use letters, digits and _, and start with a letter",
    )
