"""The unit of a column of readings, from wherever its file states one, or else from the graph."""

import re
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from graphcalc._core.model.reading_entry import ReadingEntry
from graphcalc._core.readings.headings import is_for_notes
from graphcalc._core.readings.series import NeedsSetting
from graphcalc._core.readings.spellings import is_number
from graphcalc._core.readings.stack import DatedTable, Stack
from graphcalc._core.readings.unit_words import (
    StatedUnit,
    is_plain,
    known_unit,
    read_unit,
    split_measure,
    unit_in_label,
    units_in_prose,
)
from graphcalc._core.tables.grid import Coded, spread
from graphcalc._core.tables.table import split_heading
from graphcalc._core.units.dimension import NUMBER, TIME
from graphcalc._core.units.systems import describe
from graphcalc._core.units.unit import NO_UNIT, Unit

_UNITS_HEADING = re.compile(
    r"(?:.*[ _])?(?:units?|uom|einheit|unit[éeà]|eenheid|enhet|unidade?)(?:[ _](?:code|name))?",
    re.I,
)
_SAMPLE = 2000
_STATE_THE_UNIT = 'say what the numbers are in with column_unit = "..."'


class UnitSource(StrEnum):
    """The sources of a unit that are treated apart. Any other is only named, in words."""

    HEADING = "the heading"
    ROW = "the row of units"
    ENTRY = "unit, as the file gives none"


class ColumnUnits(NamedTuple):
    unit: Unit
    origin: UnitSource | str
    choices: list[Unit | None]
    """For a bare number. None where that is unclear."""
    which: Coded | None = None
    """Each row's choice, if there is a column of units."""
    column: int | None = None
    ending: str = ""
    """A word after the numbers that `column_unit` stands in for."""


def units_of(
    table: DatedTable, index: int, entry: ReadingEntry, wanted: Unit | None, is_joined: bool
) -> ColumnUnits:
    """The units of a column of one table. Of joined tables, `column_unit` is for the bare."""
    stated = read_unit(entry.column_unit, wanted) if entry.column_unit is not None else None
    own = Stack.of((table, index))
    cells = list(table.grid.cells(index, spread(table.body, _SAMPLE)))
    heading = _in_heading(table, index, stated, wanted)
    if heading and stated and not (is_joined or _is_same(heading.unit, stated)):
        # A mere word of the heading may be overruled, but not a unit that is set apart as one.
        if stated.text and heading.origin is UnitSource.HEADING and not table.heading(index)[1]:
            heading = None
        else:
            cause = f"the heading gives {heading.unit.text}, and column_unit {stated.text}"
            raise NeedsSetting(cause, "remove column_unit, or correct the heading")
    found = _in_column(own, index, heading, stated, wanted) or heading
    if not found and (is_joined or not stated):
        found = _in_title(table, index, wanted)
    if stated and not found:
        found = ColumnUnits(stated, "column_unit", [stated])
    endings = Counter(split_measure(cell)[1] for cell in cells if split_measure(cell)[0])
    usual = endings.most_common(1)[0][0] if endings.total() > 2 * endings[""] else ""
    in_cells = known_unit(usual, wanted)
    if usual and not in_cells and stated and found:
        found = found._replace(ending=usual)
    elif usual and not in_cells and len(endings) == 1:
        raise _no_known_unit("each cell", usual)
    if not found and in_cells and in_cells.dimension is not NUMBER:
        first = next(filter(None, (known_unit(word, wanted) for word in endings)))
        is_alike = entry.unit is not None and wanted and _is_same(wanted, in_cells)
        found = ColumnUnits(first, "the cells", [wanted if is_alike else None])
    if not found:
        # Without a `unit`, what is wanted is what the file gave before, and may give no longer.
        unit = wanted if wanted and (entry.unit is not None or not len(own)) else NO_UNIT
        found = ColumnUnits(unit, UnitSource.ENTRY, [unit])
        if unit.text and any(cell[-1:].isdigit() for cell in cells):
            _refuse_other_unit(own, index, unit)
    if wanted and found.unit.dimension is not wanted.dimension:
        if not found.unit.text:
            raise NeedsSetting("it no longer gives its unit", _STATE_THE_UNIT)
        text = found.unit.text
        cause = f"the column is in {text}, but the reading is {describe(wanted.dimension)}"
        raise NeedsSetting(cause, f'write unit = "{text}", and convert it in a node')
    return found


def _in_heading(
    table: DatedTable, index: int, stated: Unit | None, wanted: Unit | None
) -> ColumnUnits | None:
    under = [row.cell(index) for row in table.below]
    said = [(unit_in_label(table.header.cell(index), wanted), UnitSource.HEADING)]
    if under and under[0] not in ("", "-", "–", "1"):
        alone = unit_in_label(f"({under[0].strip('()[]')})", wanted)
        among = None if alone and alone.unit else unit_in_label(under[0], wanted)
        said.insert(0, (among or alone, UnitSource.ROW))
    # Further rows of headings, below the header and above it.
    wide = [row for row in table.above[-3:] if len(row.cells) == len(table.header.cells) > 2]
    for label in (*under[1:], *(row.cell(index) for row in wide)):
        if is_plain(label) and (unit := known_unit(label.strip("()[]"), wanted)):
            said.append((StatedUnit(unit, label), UnitSource.ROW))
    for each, origin in said:
        if each and each.unit and each.is_sure:
            return ColumnUnits(each.unit, origin, [each.unit])
    for each, _ in said:
        if each and not each.unit and not stated:
            raise _no_known_unit("the heading", each.word)
    return None


def _in_column(
    own: Stack, index: int, heading: ColumnUnits | None, stated: Unit | None, wanted: Unit | None
) -> ColumnUnits | None:
    """The nearest column of units, looking to the right first."""
    columns = [i for i in own.columns if i != index and _holds_units(own, i, index, wanted)]
    columns = [i for i in columns if i == index + 1 or not _is_anothers(own, i, index, columns)]
    if not columns:
        return None
    column = min(columns, key=lambda i: (i != index + 1, abs(i - index)))
    texts, codes = own.coded(column)
    codes = codes.copy()
    if own.last.is_open_ended and len(codes) > 1 and texts[codes[-2]].startswith(texts[codes[-1]]):
        codes[-1] = codes[-2]  # Half of mm is m.
    used = [texts[code] for code in np.unique(codes) if texts[code]]
    known = {text: known_unit(text, wanted) for text in used}
    first = next(filter(None, known.values()), None)
    if heading:
        others = [u for u in known.values() if u and u.dimension is heading.unit.dimension]
        if not stated and (clash := [u for u in others if not _is_same(u, heading.unit)]):
            text = heading.unit.text
            cause = f"the heading gives {text}, and {own.named(column)} {clash[0].text}"
            raise NeedsSetting(cause, f'if the heading is right, add column_unit = "{text}"')
        return None
    if not stated and (unknown := [text for text, unit in known.items() if unit is None]):
        raise _no_known_unit("its column of units", unknown[0])
    is_headed = _UNITS_HEADING.fullmatch(own.headings[column])
    if first is None or (stated and not is_headed):
        return None
    if not (is_headed or all(map(is_plain, used))):
        if wanted and not _is_same(first, wanted):
            cause = f"{own.named(column)} may say that it is in {first.text}"
            raise NeedsSetting(cause, _STATE_THE_UNIT)
        return None
    unit = stated or first
    alike = {text: u for text in used if (u := known[text] or unit).dimension is unit.dimension}
    if len(used) == 1 and alike:
        alike[""] = alike[used[0]]
    choices = [alike.get(text) for text in texts]
    return ColumnUnits(
        alike.get(used[0], unit), f"column {column + 1}", choices, Coded(texts, codes), column
    )


def _holds_units(own: Stack, column: int, index: int, wanted: Unit | None) -> bool:
    heading, cells = own.headings[column], own.sample(column)
    if _UNITS_HEADING.fullmatch(heading):
        return True
    units = [(c, u) for c in cells if not is_number(c) and (u := known_unit(c, wanted))]
    if 2 * len(units) <= len(cells) or is_for_notes(heading):
        return False
    word, unit = units[0]
    is_alike = wanted is not None and unit.dimension is wanted.dimension
    is_near = column == index + 1 or own.last.number_columns == [index]
    is_measure = is_plain(word) and word != "m" and unit.dimension is not TIME
    return (is_alike or (is_near and is_measure)) and not _is_in_legend(own.last, word)


def _is_anothers(own: Stack, column: int, index: int, columns: list[int]) -> bool:
    """Units follow their numbers. One column that is headed as such may serve them all."""
    serves_all = _UNITS_HEADING.fullmatch(own.headings[column]) or column == index - 1
    return not (len(columns) == 1 and serves_all) and column - 1 in own.last.number_columns


def _in_title(table: DatedTable, index: int, wanted: Unit | None) -> ColumnUnits | None:
    if wanted and not wanted.text:
        return None
    for line, text in _about_column(table, index):
        said = [
            s for s in units_in_prose(text, wanted) if not s.unit or s.unit.dimension is not TIME
        ]
        units = {each.unit for each in said if each.unit}
        if len(units) == 1 and (wanted or said[0].is_sure):
            return ColumnUnits(unit := units.pop(), f"line {line}", [unit])
        if said and not units and wanted:
            raise _no_known_unit(f"line {line}", said[0].word)
    return None


def _refuse_other_unit(own: Stack, index: int, unit: Unit) -> None:
    """'All readings in mm' may or may not be about this column, so it is not taken on trust."""
    table, lines = own.last, _lines_of(own.last, index)
    found = [("the heading", unit_in_label(table.header.cell(index), unit))]
    for column in own.columns:
        # A column that says the same on every row is a title too, unless it is a bare code.
        if len(texts := {*own.sample(column)}) == 1 and not known_unit(text := texts.pop()):
            found += [("a column", unit_in_label(text, unit))] * (len(text.split()) < 6)
    titles = units_in_prose("\n".join(lines), unit)
    found += [("a title", said) for said in titles]
    others = [
        (place, said.word)
        for place, said in found
        if said and said.unit and said.unit.dimension is unit.dimension
        if not _is_same(said.unit, unit)
    ]
    # With one column of numbers, a title that gives only a unit gives that column's, of any kind.
    is_agreed = any(said.unit and _is_same(said.unit, unit) for said in titles)
    if table.number_columns == [index] and not is_agreed:
        others += [("a title", word) for line in lines for word in _units_alone(line, unit)]
    for place, word in others:
        cause = f"{place} says '{word}', but bare numbers would be read in {unit.text}"
        raise NeedsSetting(cause, _STATE_THE_UNIT)


def _units_alone(line: str, wanted: Unit) -> Iterator[str]:
    """The units in a line with no figure, which a unit would otherwise belong to."""
    for said in () if re.search(r"\b[0-9]", line) else units_in_prose(line, wanted):
        if said.unit is None:
            is_unit = bool(re.match(r"units? ?[:=,]", line, re.IGNORECASE))
        else:
            is_unit = is_plain(said.word) and said.unit.dimension not in (TIME, NUMBER)
        if is_unit and said.is_sure:
            yield said.word


def _is_same(one: Unit, other: Unit) -> bool:
    return (one.factor, one.dimension) == (other.factor, other.dimension)


def _no_known_unit(where: str, written: str) -> NeedsSetting:
    return NeedsSetting(f"{where} gives '{written}', which is no known unit", _STATE_THE_UNIT)


def _about_column(table: DatedTable, index: int) -> Iterator[tuple[int, str]]:
    """Each title that describes the column and gives no figure, without the column's name."""
    lines = _lines(table)
    for place, (line, text) in enumerate(lines):
        rest = _after_name(text, table, index)
        if rest == "" and place + 1 < len(lines):  # The name on one line, and its unit on the next.
            line, rest = lines[place + 1]
            rest = rest if re.match(r"[^\W\d]+ ?[:=,] ?\S+( \S+)?$", rest) else ""
        if rest and not re.search(r"(?<![^\W\d])[0-9]", rest):
            yield line, rest


def _lines_of(table: DatedTable, index: int) -> list[str]:
    """The titles, the remarks and the sheet's name, less what describes another column."""
    others = [i for i in table.number_columns if i != index]
    theirs = {line for other in others for line, _ in _about_column(table, other)}
    texts = [text for line, text in _lines(table) if line not in theirs]
    return [table.grid.title, *(", ".join(row.cells)[:500] for row in table.remarks), *texts]


def _is_in_legend(table: DatedTable, code: str) -> bool:
    """Whether a title explains a code, as in 'm  Date is accurate to the minute'."""
    return any(re.match(rf"{re.escape(code)}[ ,:=-]+\w+ \w+", text) for _, text in _lines(table))


def _lines(table: DatedTable) -> list[tuple[int, str]]:
    return [(row.line, ", ".join(row.cells).lstrip("#*, ")[:500]) for row in table.above]


def _after_name(text: str, table: DatedTable, index: int) -> str | None:
    """The rest of a line that starts with the column's name. 'Level survey' names no 'level'."""
    heading = table.header.cell(index)
    for name in filter(None, (heading[:100], split_heading(heading)[0][:100])):
        spelt = "[ _,]+".join(map(re.escape, name.split("_")))
        is_code = re.search("[_0-9]", name)
        joint = r"(?=[ ,:=(\[]|$)" if is_code else r"(?= ?[,:=(\[-]| in |$)"
        if match := re.match(rf"(?:[^:=]{{1,20}}[:=] ?(?={spelt}$))?{spelt}{joint}", text, re.I):
            return text[match.end() :].strip(",:= ")
    return None
