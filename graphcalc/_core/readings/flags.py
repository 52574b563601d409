"""What the other columns say of each row: a flag on its reading, or a remark beside a blank.

A flag that is not understood is a doubt.
"""

import re
from collections.abc import Collection

import numpy as np

from graphcalc._core.readings.headings import (
    is_for_circumstances,
    is_for_flags,
    is_for_notes,
    is_for_remarks,
)
from graphcalc._core.readings.rows import Flag, Kind, Rows
from graphcalc._core.readings.spellings import is_date, is_measure
from graphcalc._core.readings.stack import Stack
from graphcalc._core.readings.times import Floats
from graphcalc._core.tables.grid import Mask, spread
from graphcalc._core.tables.table import NO_VALUE, split_heading

_GOOD = re.compile(
    r"good|ok|okay|valid(?:e|ated|ée?)?|pass(?:ed)?|normale?(?: waarde)?|approved|accepted|final"
    r"|(?:un)?checked|verified|provisional|raw|complete|green|(?:un)?gepr(?:ü|ue)ft|rohdaten|gut"
    r"|(?:on)?gecontroleerd|definitief|goed|bon(?:ne)?|correcte?|buen[oa]|[apg](?::\[[0-9]+\])?"
)
_BAD = re.compile(
    r"suspect|bad|poor|invalid|rejected|fail(?:ed)?|error|fault(?:y)?|doubtful|questionable"
    r"|unreliable|estimated|missing|out of range|over ?range|eqp"
)
_WARNS = re.compile(r"(?<!no )\b(?:suspect|fault|error|invalid|unreliable|malfunction)")
_MOST_FLAGS = 30
_SHORT_CODE = 3
_LIKE_DATA = re.compile(r"[-+<>~ ]*[0-9]+(?:[-./,][0-9]|-[A-Za-z]{3}\b)")
_SAMPLE = 1000
_EVENT = "logged"
"""A HOBO logger writes it in a row of its own when it is plugged in or stopped."""


def mark_flags(
    rows: Rows, stack: Stack, index: int, columns: list[int], good: Collection[str]
) -> str:
    """Set each row's flag. If the latest has one, gives the setting that would accept it."""
    read = np.flatnonzero(rows.is_dated & rows.has_number)
    order = read[np.argsort(rows.times[read], kind="stable")]
    accepted, hint = {"", *(text.casefold() for text in good)}, ""
    for column in columns if len(order) else ():
        is_digits = all(len(cell) == 1 for cell in stack.sample(column))
        is_measured = stack.holds_numbers(column) and not (
            is_digits or is_for_flags(stack.headings[column])
        )
        if is_measured or _is_anothers(stack, column, index) or not stack.recurs(column):
            continue
        texts, codes = stack.coded(column)
        words = ["" if text.lower() in NO_VALUE else text.casefold() for text in texts]
        usual = _usual(stack, column, words, codes[order], rows.values[order])
        flags = [Flag.NONE if word in accepted else _flag(word, usual) for word in words]
        rows.flags = np.maximum(rows.flags, np.array(flags, np.uint8)[codes])
        if flags[latest := codes[order[-1]]]:
            text, heading = texts[latest][:80], stack.named(column)
            hint = f"If '{text}' under {heading} is sound, add good_flags = [\"{text}\"]."
    return hint


def _flag(word: str, usual: Collection[str]) -> Flag:
    if _BAD.fullmatch(word):
        return Flag.BAD
    is_known = _GOOD.fullmatch(word) or (word in usual and not _WARNS.search(word))
    return Flag.NONE if is_known else Flag.UNKNOWN


def _usual(
    stack: Stack, column: int, words: list[str], codes: np.ndarray, values: Floats
) -> set[str]:
    """The words that raise no doubt though we do not know them. The rows are in order of time."""
    counts = np.bincount(codes, minlength=len(words))
    present = {word for word, count in zip(words, counts, strict=True) if count}
    first, is_mostly_first = words[codes[0]], 2 * counts[codes[0]] >= len(codes)
    is_note = is_for_notes(stack.headings[column])
    is_graded = any(len(w) > 1 and (_GOOD.fullmatch(w) or _BAD.fullmatch(w)) for w in present)
    if len(present) > _MOST_FLAGS:  # Remarks, or a measurement such as a radio signal's quality.
        return set(words)
    if is_for_flags(stack.headings[column]) or (is_graded and not is_note):
        return {"0", first} if is_mostly_first else {"0"}
    # Any other column is one of flags if it had kept to one word, or to none, and then departs.
    is_change, steps = np.diff(codes) != 0, abs(np.diff(values))
    is_settled = len(present) <= 4 and 0 < is_change.sum() <= max(1, len(codes) / 4)
    if is_note or not is_settled or (not first and max(map(len, present)) > _SHORT_CODE):
        return set(words)
    # Digits, or a word that is no longer the usual one, count only if the reading leapt there.
    has_leapt = (~is_change).any() and steps[is_change].max() > 5 * steps[~is_change].max()
    is_steady = is_mostly_first and counts[codes[0]] > 1 and not stack.holds_numbers(column)
    return {first} if is_steady or has_leapt else set(words)


def _is_anothers(stack: Stack, column: int, index: int) -> bool:
    """Whether a column is another instrument's, as PZ2_flag is, or the second of two 'Flag'."""

    def name(place: int) -> str:
        return split_heading(stack.headings[place])[0].casefold()

    others = (i for i in stack.last.number_columns if i in stack.columns and i != column)
    numbers = [i for i in others if not is_for_flags(stack.headings[i])]
    owners = [i for i in (*numbers, index) if len(name(i)) > 1 and name(i) in name(column)]
    if owners:
        return name(max(owners, key=lambda i: len(name(i)))) != name(index)
    if [name(i) for i in stack.columns].count(name(column)) > 1 and name(column):
        return max((i for i in (*numbers, index) if i < column), default=index) != index
    return False


def mark_remarks(
    rows: Rows, stack: Stack, index: int, columns: list[int], good: Collection[str]
) -> None:
    """Set the kind of each such row. Other instruments' numbers and routine words say nothing."""
    is_read = rows.has_number
    _mark_strays(rows, stack, columns)
    is_blank = np.isin(rows.kinds, (Kind.BLANK, Kind.DASH, Kind.BARE)) & rows.is_dated
    if not is_blank.any():
        return
    says = np.zeros(len(stack), bool)
    for table, _, share in stack.parts(0):
        says[share] = table.widths > max(len(table.header.cells), len(stack.columns))
    measured = [column for column in columns if _is_measured(stack, column, is_read)]
    has_others = np.zeros(len(stack), bool)
    for column in measured:
        has_others[is_blank] |= _filled(stack.only(is_blank), column)
    accepted = NO_VALUE | {_EVENT} | {text.casefold() for text in good}
    for column in columns:
        if column in measured or _is_anothers(stack, column, index) or not stack.recurs(column):
            continue
        texts, codes = stack.coded(column)
        is_routine = _is_routine(stack, column, is_read)
        is_free = is_routine and is_for_circumstances(stack.headings[column])
        is_idle = [
            text.casefold() in accepted
            or (is_free and not is_measure(text))
            or _is_about_another(stack, text, index, measured)
            for text in texts
        ]
        is_usual = np.isin(codes, codes[is_read]) & (is_routine | has_others)
        says |= ~np.array(is_idle)[codes] & ~is_usual
    rows.kinds[is_blank & says] = Kind.REMARK


def _mark_strays(rows: Rows, stack: Stack, columns: list[int]) -> None:
    """Rows with no date or number in their places that start as data do, unlike a footer."""
    is_lost = ~(rows.is_dated | rows.has_number) & (rows.kinds != Kind.LISTED)
    if not is_lost.any():
        return
    routine = (column for column in columns if _is_routine(stack, column, rows.has_number))
    theirs = {column for column in routine if _is_measured(stack, column, rows.has_number)}
    for row, _, record in stack.outermost(is_lost):
        own = [cell for i, cell in enumerate(record.cells) if cell and i not in theirs]
        # A date alone says nothing, and a logger may be in the middle of writing it.
        is_only_date = len(own) == 1 and (is_date(own[0]) or rows.is_unfinished[row])
        if own and _LIKE_DATA.match(own[0]) and not is_only_date:
            rows.kinds[row] = Kind.REMARK


def _is_about_another(stack: Stack, text: str, index: int, measured: list[int]) -> bool:
    """Whether a remark names another instrument, as 'PZ2 dry' does. A name has a digit."""
    names = {split_heading(stack.headings[column])[0] for column in measured}
    found = set(re.findall(r"[\w-]*[0-9][\w-]*", text))
    return bool(found) and found <= names and split_heading(stack.headings[index])[0] not in text


def _is_measured(stack: Stack, column: int, is_read: Mask) -> bool:
    heading = stack.headings[column]
    is_own = (heading and not is_for_remarks(heading)) or _is_routine(stack, column, is_read)
    cells = stack.sample(column)
    # Half will do: another instrument may be dry, and say so.
    return bool(is_own) and 2 * sum(is_measure(c) or is_date(c) for c in cells) >= len(cells) > 0


def _is_routine(stack: Stack, column: int, is_read: Mask) -> bool:
    """Whether it is filled in beside most readings, to judge by a sample."""
    is_sampled = np.zeros(len(stack), bool)
    is_sampled[spread(np.flatnonzero(is_read), _SAMPLE)] = True
    return bool(2 * _filled(stack.only(is_sampled), column).sum() > is_sampled.sum())


def _filled(stack: Stack, column: int) -> Mask:
    return np.fromiter((cell.lower() not in NO_VALUE for cell in stack.cells(column)), bool)
