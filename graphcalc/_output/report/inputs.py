"""The inputs of a sheet: the graph's values and tables, those of its parts, and its readings."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.read_only import state_of
from graphcalc._core.api.readings import Reading
from graphcalc._core.api.simplify import Views, is_sentinel
from graphcalc._core.formula.tree import Name, reads
from graphcalc._core.readings.series import RATE, span_text
from graphcalc._core.readings.times import time_text
from graphcalc._output.report import marking
from graphcalc._output.report.content import (
    Block,
    Heading,
    Inline,
    Line,
    Maths,
    TableBlock,
    Words,
    line,
    paragraph,
    table,
    titled_table,
    words,
)
from graphcalc._output.report.labels import spaced
from graphcalc._output.report.marking import prose
from graphcalc._output.report.maths import EQUALS
from graphcalc._output.report.notation import CASES_ACROSS, COLUMNS_ACROSS, SheetNotation, runs_of
from graphcalc._output.report.pruning import read_by
from graphcalc._output.views.readings import depth_text, level_word, source_text, triggers_text


class InputsWriter:
    def __init__(self, notation: SheetNotation, has_bases: bool) -> None:
        self._notation, self._chosen, self._has_bases = notation, notation.chosen, has_bases

    def blocks(self) -> Iterator[Block]:
        nodes = self._chosen.nodes
        plain = [name for name in self._chosen.given if not nodes[name].is_cell]
        own = [name for name in plain if not nodes[name].prefix]
        if plain or nodes.tables:
            yield Heading("Inputs")
        idle = self._idle_defaults(own)
        yield from self._list([name for name in own if name not in idle])
        for name, rows in nodes.tables.items():
            yield from self._table(name, rows)
        inner = [name for name in plain if name not in own]
        yield from self._list(inner, words("Factors and constants", "bold"))
        if idle:
            view = self._chosen.views[0]
            values = ("no limit" if is_sentinel(view, Name(n)) else view.shown(n) for n in idle)
            told = "; ".join(f"{n} = {prose(text)}" for n, text in zip(idle, values, strict=True))
            lead = words("Other inputs, at their defaults:", "bold")
            yield paragraph(lead, words(f"{told}.", "quiet"))

    def _idle_defaults(self, names: Sequence[str]) -> list[str]:
        """Those of a library's design that raise no warning, and that the working does without."""
        chosen = self._chosen
        read = set(read_by(form for step in self._notation.steps for form in step.forms))
        return [
            name
            for name in names
            if not chosen.full and name not in read and name not in chosen.required.own
            if chosen.nodes[name].is_from_library and self._is_the_same(name)
            if not self._notation.warnings(name, chosen.views) and not chosen.views[0].error(name)
        ]

    def _source(self, name: str) -> str:
        node = self._chosen.nodes[name]
        has_file = self._has_bases and not node.prefix
        file = PurePath(node.place.source.name).name if has_file and node.place.source else ""
        origins = (override.origin for override in self._chosen.required.overrides(name))
        set_by = dict.fromkeys(str(origin) for origin in origins if origin.is_trial)
        return "; ".join(filter(None, (*set_by, node.source, file)))

    def _value(self, name: str, views: Views) -> Line:
        notation = self._notation
        cell = notation.value(views[0], name)
        unit = notation.unit(name) if name in views[0].graph.nodes else ""
        if unit and isinstance(number := cell[0], Words) and number.style != "alarm":
            cell = (words(prose(f"{number.text} {unit}"), number.style),)
        return line(*cell, *notation.warnings(name, views))

    def _is_the_same(self, name: str) -> bool:
        return len({self._value(name, (view,)) for view in self._chosen.views}) == 1

    def _list(self, names: Sequence[str], caption: Inline = None) -> Iterator[Block]:
        """Those that differ between cases follow the rest, with a column for each case."""
        views = self._chosen.views
        if same := [name for name in names if self._is_the_same(name)]:
            yield self._rows(same, views[:1], ["Value"], caption)
        differing = [name for name in names if name not in same]
        for across in runs_of(views, CASES_ACROSS) if differing else ():
            cases = [view.case or "" for view in across]
            yield self._rows(differing, across, cases, () if same else caption)

    def _rows(self, names: list[str], views: Views, cases: list[str], caption: Inline) -> Block:
        rows = [
            (
                self._notation.symbol(name),
                *(self._value(name, (view,)) for view in views),
                self._meaning(name),
                None if "." in name else words(name, "quiet"),
                words(self._source(name), "quiet"),
            )
            for name in names
        ]
        columns = [("Symbol", 0.0), *((case, 0.0) for case in cases), ("Meaning", 3)]
        is_long = any(len(self._source(name)) > 30 for name in names)
        return table([*columns, ("Name in the file", 0), ("Source", 1.3 * is_long)], rows, caption)

    def _meaning(self, name: str) -> Inline:
        node, labels = self._chosen.nodes[name], self._notation.labels
        if node.prefix:
            return labels.what(name), words(labels.where(name), "quiet")
        held = self._chosen.required.held.get(name)
        return node.label, words(f"(0 while {held[0]} holds)", "quiet") if held else None

    def _table(self, name: str, rows: dict[str, dict[str, str]]) -> Iterator[Block]:
        notation, nodes = self._notation, self._chosen.nodes
        cells = [cell for row in rows.values() for cell in row.values()]
        columns = dict.fromkeys(column for row in rows.values() for column in row)
        symbols = {column: Maths(notation.symbols.columns[name, column].row) for column in columns}
        firsts = {c: next(row[c] for row in rows.values() if c in row) for c in columns}
        meanings = (
            (symbols[c], words(f"{notation.labels.own(firsts[c])};", "quiet")) for c in columns
        )
        caption = line(words(f"Table {spaced(name)}.", "bold"), *meanings)
        caption += line(words("each with its row as a subscript.", "quiet"))
        for later, across in enumerate(runs_of(columns, COLUMNS_ACROSS)):
            body = [
                [line(notation.symbols.row_keys[name, row])]
                + [self._cell(f"{name}.{row}.{column}") for column in across]
                for row in rows
            ]
            headings = (line("Row"), *(line(symbols[column]) for column in across))
            widths = (*[1.0] * len(across), max(1, 7 - len(across)))
            yield TableBlock(headings, body, widths, () if later else caption)
        sources: dict[str, list[Maths]] = {}
        for cell in (cell for cell in cells if nodes[cell].source):
            sources.setdefault(nodes[cell].source, []).append(notation.symbol(cell))
        for source, cited in sources.items():
            yield paragraph(words("Source of", "quiet"), *cited, words(f"— {source}", "quiet"))

    def _cell(self, name: str) -> Line:
        chosen, notation = self._chosen, self._notation
        if name not in chosen.nodes:
            return line(words("–", "quiet"))
        views = chosen.holders(name) or chosen.views
        if name not in chosen.given:
            formula, value = views[0].evaluation.formula(name), marking.value(views[0], name)
            if name not in notation.lines and set(chosen.given).issuperset(reads(formula)):
                return line(Maths((*notation.formula(formula), EQUALS)), value)
            number = notation.lines.get(chosen.shown_as(name) or "")
            differs = number and len({view.evaluation[name] for view in views}) > 1
            return line(
                None if differs else value, words(f"(line {number})" * bool(number), "quiet")
            )
        if self._is_the_same(name):
            return self._value(name, views)
        return line(*((words(f"{v.case}:", "quiet"), self._value(name, (v,))) for v in views))


def readings_table(calc: Calculation) -> list[Block]:
    columns = [("Reading", 3.0), ("Latest", 1.8), ("Rate", 2), ("Triggers", 3), ("Source", 3)]
    return titled_table("Readings", columns, [_reading(calc, r) for r in calc.readings().values()])


def _reading(calc: Calculation, found: Reading) -> list[Inline]:
    view = state_of(calc).views[0]
    window = f"over {span_text(found.rate_window.total_seconds())}"
    tests = (calc[name] for name in found.tested_by)
    levels = ((f"{t.name}:", marking.marked(level_word(t.level, t.status))) for t in tests)
    latest = ", ".join(filter(None, (f"line {found.line}" * bool(found.line), depth_text(found))))
    return [
        (words(found.name, "bold"), found.latest.label),
        (marking.value(view, found.name), time_text(found.time) if found.time else ""),
        (marking.value(view, found.name + RATE), words(window, "quiet")),
        (*levels, words(triggers_text((*found.triggers, *found.rate_triggers)), "quiet")),
        (
            words(source_text(found).plain, "quiet"),
            words(f"Latest: {latest}." if latest else "", "quiet"),
            words(f"It {found.doubt}." if found.doubt else "", "flag"),
            *found.notes,
        ),
    ]
