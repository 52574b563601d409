"""Units as files write them: with a datum, spelt out, or among the words of a heading."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from graphcalc._core.errors import Refusal
from graphcalc._core.units.dimension import NUMBER, PRESSURE, TIME
from graphcalc._core.units.loose import loose_unit
from graphcalc._core.units.unit import Unit

_LENGTH = r"(mm|cm|m|ft|feet|in)"
_HEAD = re.compile(rf"{_LENGTH} ?(?:h[2₂]o|w\.?[cskg]\.?|c\.?[ea]\.?|head|(?:of )?water)", re.I)
_DATUMS = (
    r"a?od|ahd|a?m?sl|bgl|bgs|btoc|toc|agl|rl|pd|cd|nap|taw|n[hg]?[nf]|n[ag]vd ?[0-9]*|s\.?[ln]\.?m"
)
# A level is still a length, whatever it is measured from.
_ABOVE_DATUM = re.compile(
    rf"(?i:(mm|cm|m|ft|feet) ?(?:{_DATUMS}))|(?i:(mm|cm|m|ft|feet)) (?P<words>[-+]?[^\W\d][^/*^]*)"
    r"|(mm|cm|m|ft)(?:[-+.] ?[^\W\d][\w.]*|ü.+|[A-Z]{3,6}[0-9]*)"
)
_NO_UNIT = re.compile(
    rf"[0-9]+(?:, ?[0-9]+)*|[ABXYZ][-+]?|(?![xe])[a-z#]{{1,4}}[- ]?[0-9]+|{_DATUMS}", re.I
)
_METRIC = re.compile(r"(?P<mm>mill?[ií])?(?P<cm>[cz]ent[ií])?m[eèé]t(?:er[sn]?|r[eoi]?s?)", re.I)
_OTHER_SCRIPTS = {
    "м": "m", "см": "cm", "мм": "mm", "кпа": "kPa", "米": "m", "厘米": "cm", "毫米": "mm",
}  # fmt: skip
_UNLISTED = re.compile(r"dm|k?hz|digits|mv|volts|deg[cf]|microstrain|psia", re.I)
_RUN_IN = re.compile(
    r"(?<=[a-z0-9])(?:[MC]m|Ft|Feet|Inch(?:es)?|K[Pp]a|Psi|M)$"
    r"|^(?:[mc]m|ft|feet|kPa|psi)(?=[ _A-Z])"
)
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^][]*)\]")
# In a cell, only a listed datum may follow the unit: '5 m dry' is no reading.
_MEASURE = re.compile(
    r"([-+−]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?) ?"
    rf"((?![eE][-+]?[0-9])(?:[^\W\d]|°)[\w/^]{{0,20}}(?: (?i:{_DATUMS}|h2o|[cf]))?)?"
)
_ALSO_WORDS = ("min", "in", "sec", "day")
_THINGS = ("meter", "foot", "yard")
# '50 mm standpipe' gives a size, and says nothing of the readings; 'in 0.1 mm' does.
_IN_PROSE = re.compile(
    r"(?:(?P<size>(?<![\w.,])(?!0[.,]0*1\b)\d[\d.,]* ?)|(?P<mark>[(\[]|\bunits?\W{1,3}|\bin ))?"
    r"(?P<word>[^\W\d_][^\s_,;:=.|\"()[\]-]*)",
    re.IGNORECASE,
)


class StatedUnit(NamedTuple):
    """A word that gives a unit."""

    unit: Unit | None
    """None if it stands where a unit does, and is none that we know."""
    word: str
    is_sure: bool = True
    """Otherwise it may be about something else: the foot of a wall, or a crack meter."""


def read_unit(text: str, wanted: Unit | None = None) -> Unit:
    """A head of water is a length, unless a pressure is wanted."""
    text = re.sub(r"^([a-z]{1,3})\.$", r"\1", text.strip())
    text = _OTHER_SCRIPTS.get(text.lower(), text)
    if head := _HEAD.fullmatch(text):
        length = loose_unit(head[1].lower())
        return loose_unit(f"{length.text}H2O") if is_pressure(wanted) else length
    if metric := _METRIC.fullmatch(text):
        return loose_unit(metric.lastgroup or "m")
    if text.lower() in ("m", "mm"):  # A heading may be all in capitals.
        return loose_unit(text.lower())
    try:
        return loose_unit("" if text in ("-", "1") else text)
    except Refusal:
        if text.lower().startswith(("in ", "en ")):
            return read_unit(text[3:], wanted)
        level = _ABOVE_DATUM.fullmatch(text[:100])
        words = (level["words"] or "").lower().split() if level else []
        if not level or {"per", "pro", "par", "x"} & {*words} or any(map(_is_plain_unit, words)):
            raise
        return loose_unit(next(filter(None, level.groups())).lower())


def is_head(text: str) -> bool:
    return bool(_HEAD.fullmatch(text.strip()))


def is_pressure(unit: Unit | None) -> bool:
    return unit is not None and unit.dimension is PRESSURE


@lru_cache(maxsize=4096)
def known_unit(text: str, wanted: Unit | None = None) -> Unit | None:
    with suppress(Refusal):
        return unit if len(text) < 100 and (unit := read_unit(text, wanted)).text else None
    return None


def is_plain(word: str) -> bool:
    """Whether a unit so spelt is unlikely to be an initial or an ordinary word."""
    return word == "m" or (len(word) > 1 and word.lower() not in _ALSO_WORDS) or not word.isascii()


def _is_plain_unit(word: str) -> bool:
    return is_plain(word) and word.isascii() and known_unit(word) is not None


def _is_only_a_unit(word: str, unit: Unit) -> bool:
    """Whether a word can be only a unit, unlike the names IN2 and PA, or week and percent."""
    is_name = re.fullmatch(r"[A-Z]{2,3}|[A-Za-z]+[0-9]", word)
    return not is_name and unit.dimension not in (TIME, NUMBER)


def unit_in_label(label: str, wanted: Unit | None) -> StatedUnit | None:
    """The unit in a heading such as 'Level (mm) avg', level_mm, 'Pressure, kPa' or 'Feet'."""
    label = label[:300]
    inside = [(match[1] or match[2] or "").strip() for match in _BRACKETS.finditer(label)]
    for text in reversed(inside):
        if unit := known_unit(text, wanted):
            return StatedUnit(unit, text)
    if found := _among_words(_BRACKETS.sub(" ", label).strip(), wanted):
        return found
    last = inside[-1] if inside and label.endswith((")", "]")) else ""
    return None if last in ("", "-", "–") or _NO_UNIT.fullmatch(last) else StatedUnit(None, last)


def _among_words(name: str, wanted: Unit | None) -> StatedUnit | None:
    """The unit among a heading's words. In gauge_N, N is no unit."""
    name = re.sub(r"(?i)(?<![a-z])([cm]?m|ft|in)[ _](h[2₂]o|hg|w[sc])\b", r"\1\2", name)
    words = re.split(r"[\s_,:;{}]+", name.rstrip("}"))
    if not known_unit(words[-1], wanted):
        words[-1:] = filter(None, re.split(r"[./-]+", words[-1]))
    for place, word in enumerate(reversed(words[len(words) > 1 :])):
        if wanted and wanted.text and _UNLISTED.fullmatch(word):
            return StatedUnit(None, word)
        if (unit := known_unit(word, wanted)) is None:
            continue
        is_ending = not place and len(words) > 1
        if wanted and unit.dimension is wanted.dimension:
            if is_ending or is_plain(word) or word == "M":
                is_size = re.search(rf" [0-9.,]+ {re.escape(word)}\b", name)
                is_initials = word == name and len(word) < 3 and word.isupper()
                is_unsure = is_size or is_initials or word.lower() in _THINGS
                return StatedUnit(unit, word, not is_unsure)
        elif word.lower() == "m":
            if is_ending and not wanted:
                return StatedUnit(unit, word)
        elif is_plain(word) and (is_ending or _is_only_a_unit(word, unit)):
            return StatedUnit(unit, word)
    hidden = _RUN_IN.search(name)
    return StatedUnit(known_unit(hidden[0]), hidden[0], False) if hidden else None


def units_in_prose(text: str, wanted: Unit | None) -> list[StatedUnit]:
    """Each unit in a title. Those in brackets, or after 'in' or 'unit', are the sure ones."""
    text = re.sub(r"(?i)\bcubic (\w+)", r"\1^3", text[:20_000])
    text = re.sub(r"(?i)\bsquare (\w+)", r"\1^2", text).replace(" per ", "/")
    text = re.sub(r"(?i)\b([cm]?m|ft|in) (h[2₂]o|hg|w[sc])\b", r"\1\2", text)
    text = re.sub(r"(?i)(?:\bdeg(?:rees)?|°) ?([CF])(?:elsius|ahrenheit)?\b", r"deg\1", text)
    text = re.sub(r"(?i)([(\[])(?=in \w)", r"\1 ", text)  # In '(in mm)', 'in' is no inch.
    found = []
    for match in _IN_PROSE.finditer(text):
        word, mark = match["word"], (match["mark"] or "").lower()
        if not match["size"] and (mark or is_plain(word)):
            unit = known_unit(word, wanted)
            if unit or mark.startswith("unit"):
                found.append(StatedUnit(unit, word, bool(mark)))
    return found


def split_measure(cell: str) -> tuple[str, str]:
    """'2.4 m' gives ('2.4', 'm'), and what is no number with an ending ('', '')."""
    match = _MEASURE.fullmatch(cell)
    return (match[1], match[2] or "") if match else ("", "")
