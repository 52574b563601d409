"""Which column a setting means: by its heading, or by its number."""

import re
from collections.abc import Callable

from graphcalc._core.errors import Refusal, suggest
from graphcalc._core.readings.gauge import NeedsSetting
from graphcalc._core.readings.spellings import number_in
from graphcalc._core.readings.stack import Stack
from graphcalc._core.readings.unit_words import known_unit
from graphcalc._core.tables.table import split_heading

_REMARKS = re.compile(
    r"remar|comment|coment|\bnot[ae]|observ(?:er|ations?|a[cç]\w+)$|beobachter|bemerk|anmerk"
    r"|opmerk|kommentar|uwagi|\bby\b|initial",
    re.IGNORECASE,
)
_PERSON = re.compile(r"observer|beobachter|\bby\b|initial", re.IGNORECASE)
_CIRCUMSTANCES = re.compile(
    r"operat|reader|ableser|surveyor|technici|engineer|weather|wetter|météo|\bweer\b|\brain|tide"
    r"|stage|phase|\bfase|shift|activity|event|pump",
    re.IGNORECASE,
)


def named_column(stack: Stack, wanted: str, key: str) -> int:
    headings = stack.headings
    found = matching(headings, wanted)
    # Where the headings are themselves numbers, a number that is missing is a missing column.
    is_place = wanted.isascii() and wanted.isdigit() and all(number_in(h) is None for h in headings)
    if not found and is_place and 0 < int(wanted[:9]) <= len(headings):
        return int(wanted) - 1
    if not found:
        listed = f"set {key} to one of {stack.listed(stack.columns)}"
        raise Refusal(f"there is no column '{wanted}'", suggest(wanted, headings, listed))
    if len(found) > 1:
        fix = f"give the whole heading as {key}, or the column's number"
        raise NeedsSetting(f"{stack.listed(found)} each fit '{wanted}'", fix)
    return found[0]


def matching(headings: list[str], wanted: str) -> list[int]:
    """The headings that match to the letter; else but for case and spaces; else but for a unit."""

    def loose(text: str) -> str:
        return re.sub(r"[\s_]", "", text).casefold()

    number = number_in(wanted)
    ways: tuple[Callable[[str], bool], ...] = (
        lambda heading: heading == wanted,
        lambda heading: loose(heading) == loose(wanted),
        lambda heading: loose(split_heading(heading)[0]) == loose(wanted),
        lambda heading: loose(_without_unit(heading)) == loose(wanted),
        lambda heading: number is not None and number_in(heading) == number,
    )
    found = (
        [i for i, heading in enumerate(headings) if heading and fits(heading)] for fits in ways
    )
    return next(filter(None, found), [])


def is_for_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(heading.replace("_", " ")))


def is_for_notes(heading: str) -> bool:
    """A usual heading for remarks, initials, weather or stages, which change for other reasons."""
    return is_for_remarks(heading) or bool(_CIRCUMSTANCES.search(heading.replace("_", " ")))


def is_for_circumstances(heading: str) -> bool:
    """A usual heading for who took a reading, or in what weather or stage."""
    return bool(_CIRCUMSTANCES.search(heading) or _PERSON.search(heading.replace("_", " ")))


def _without_unit(heading: str) -> str:
    match = re.fullmatch(r"(.+?)(?:, .*| / .*|(?: in |[_ /])([^\s_]{2,12}|m))", heading[:300])
    return match[1] if match and (not match[2] or known_unit(match[2])) else heading
