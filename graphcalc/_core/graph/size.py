"""Count what a file would expand to, so that one too large is refused before it is built."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache

from graphcalc._core.errors import GraphError, Refusal
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.parser import parse_value_or_formula
from graphcalc._core.formula.tree import Call, Formula, Name, children
from graphcalc._core.graph.resolve import NEIGHBOURS, aggregates
from graphcalc._core.graph.scope import MAX_PART_DEPTH
from graphcalc._core.model.finder import PartFinder
from graphcalc._core.model.library import library_algorithms
from graphcalc._core.model.node_limit import MAX_NODES, too_large
from graphcalc._core.model.reading import GraphFile

MAX_NODES_IN_ALL_CASES = 5_000_000
_NODES_PER_TERM = 0.25
_CALLED = re.compile(r"(?<![\w.])([\w.]++)\s*+\(")

Rows = Mapping[str, int]
"""The number of rows in each table that a file can name."""


def refuse_too_large(file: GraphFile, finder: PartFinder) -> None:
    """The count may fall short, as it does not follow tables out of parts."""
    nodes = _Counter(finder).nodes_in(file, {})
    if nodes > MAX_NODES:
        raise too_large(file.place())
    runs = len(file.document.cases) + len(file.document.scenarios)
    if nodes * runs > MAX_NODES_IN_ALL_CASES:
        cause = f"its cases and scenarios come to more than {MAX_NODES_IN_ALL_CASES:,} nodes in all"
        raise GraphError(
            [file.place().fault(cause, "run them from a table with 'graphcalc batch'")]
        )


class _Counter:
    """Faults are passed over, since the expansion reports them at their places."""

    def __init__(self, finder: PartFinder) -> None:
        self._finder = finder
        self._counted: dict[tuple[GraphFile, frozenset[tuple[str, int]]], float] = {}
        self._part = cache(self._find)
        self._open: list[GraphFile] = []

    def nodes_in(self, file: GraphFile, given: Rows) -> float:
        key = file, frozenset(given.items())
        if file in self._open or len(self._open) > MAX_PART_DEPTH:
            return 0
        if key not in self._counted:
            self._open.append(file)
            # Capped, so that no product overflows.
            self._counted[key] = min(1 + sum(self._counts(file, given)), 2 * MAX_NODES)
            self._open.pop()
        return self._counted[key]

    def _counts(self, file: GraphFile, given: Rows) -> Iterator[float]:
        document = file.document
        rows = {**given, **{name: len(table) for name, table in document.tables.items()}}
        for name, use in document.parts.items():
            if use.each:
                rows[name] = rows.get(use.each.strip(), 1)
        for name, sources in document.joins.items():
            counts = [rows.get((entry.each or "").strip(), 1) for entry in sources.values()]
            rows[name] = sum(counts)
            yield sum(n * len(e.bindings) for n, e in zip(counts, sources.values(), strict=True))
        cells = [c for t in document.tables.values() for r in t.values() for c in r.cells.values()]
        yield len(document.inputs) + len(document.nodes) + len(document.checks) + len(cells)
        yield sum(len(document.inputs[name].columns or ()) * given[name] for name in given)
        texts = [
            *(node.formula or node.solve for node in document.nodes.values()),
            *(check.require for check in document.checks.values()),
            *(cell.value for cell in cells),
        ]
        yield sum(self._in_text(text, file, rows) for text in texts if text and "(" in text)
        for name, use in document.parts.items():
            each = sum(self._in_text(text, file, rows) for text in use.bindings.values())
            passed = {text.rpartition(".")[2]: text for text in use.passed}
            each += self._in_part(use.use or "", passed | use.bindings, file, rows)
            yield each * (rows[name] if use.each else 1)

    def _find(self, name: str, caller: GraphFile) -> GraphFile | None:
        with suppress(GraphError, Refusal):
            return self._finder.find(name, caller.source)
        return None

    def _in_part(self, name: str, bound: Mapping[str, str], caller: GraphFile, rows: Rows) -> float:
        if (part := self._part(name, caller)) is None:
            return 0
        tables = [key for key, entry in part.document.inputs.items() if entry.columns is not None]
        return self.nodes_in(part, {key: rows.get(bound.get(key, "").strip(), 1) for key in tables})

    def _in_text(self, text: str, file: GraphFile, rows: Rows) -> float:
        """The nodes of its calls, and the terms that its columns spread into."""
        may_spread = rows and "." in text
        if not may_spread and all(name in FUNCTIONS for name in _CALLED.findall(text)):
            return 0
        try:
            waiting: list[tuple[Formula, float, bool]] = [(parse_value_or_formula(text), 1, False)]
        except Refusal:
            return 0
        total = 0.0
        while waiting and total <= MAX_NODES:
            formula, copies, is_inside = waiting.pop()
            spreads = isinstance(formula, Call) and aggregates(formula, is_inside)
            if isinstance(formula, Call) and formula.function not in FUNCTIONS:
                total += copies * self._in_call(formula, file, rows)
            for child in children(formula):
                count = _rows_read(child, rows) if spreads else 1
                total += copies * count * _NODES_PER_TERM * (count > 1)
                waiting.append((child, copies * count, is_inside or spreads))
        return total

    def _in_call(self, call: Call, file: GraphFile, rows: Rows) -> float:
        part = self._part(call.function, file)
        inputs = list(part.document.inputs) if part else []
        unnamed = inputs[: len(call.arguments) - len(call.keywords)]
        pairs = zip([*unnamed, *call.keywords], call.arguments, strict=False)
        bound = {key: given.name for key, given in pairs if isinstance(given, Name)}
        return self._in_part(call.function, bound, file, rows)


def _rows_read(formula: Formula, rows: Rows) -> int:
    waiting = [formula]
    while waiting:
        inner = waiting.pop()
        if isinstance(inner, Name):
            if inner.name.count(".") == 1 and (table := inner.name.partition(".")[0]) in rows:
                return rows[table]
        elif not (isinstance(inner, Call) and _takes_whole_columns(inner)):
            waiting.extend(children(inner))
    return 1


def _takes_whole_columns(call: Call) -> bool:
    if call.function in FUNCTIONS:
        return call.function == "interp" or aggregates(call, inside=True)
    return call.function in NEIGHBOURS or call.function in library_algorithms()
