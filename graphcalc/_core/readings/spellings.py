"""One date or one time of day, as people and loggers write them."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from graphcalc._core.readings.times import DAY

_EPOCH = date(1970, 1, 1).toordinal()
_MONTH_NAMES = (
    "january januar janvier enero jän gennaio", "february februar février fevereiro febrero",
    "march märz mrz mars marzo mrt", "april avril abril", "may mai mayo mei maggio maj",
    "june juni juin junio giugno", "july juli juillet julio luglio", "august août agosto",
    "september septembre septiembre settembre", "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre", "december dezember décembre diciembre",
)  # fmt: skip
ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5,
    "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "hkt": 8, "sgt": 8,
    "awst": 8, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "mez": 1, "mesz": 2,
    "akst": -9, "akdt": -8, "hst": -10, "kst": 9, "msk": 3, "sast": 2, "brt": -3,
}  # fmt: skip
OFFSET = r"(?P<sign>[-+−])(?P<hours>[01]?[0-9])(?::?(?P<minutes>[0-5][0-9]))?"
_CLOCK = re.compile(
    r"(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])(?::(?P<s>[0-5][0-9](?:[.,][0-9]+)?))?(?![0-9:])"
    rf"(?: ?(?P<half>[ap])\.?m\b\.?| ?(?:h|hrs|uhr)\b)?(?: ?(?P<zone>{'|'.join(ZONES)})\b)?"
    rf"(?: ?{OFFSET}(?![0-9]))?(?P<rest>.*)",
    re.IGNORECASE,
)
_OTHER_CLOCKS = (
    (re.compile(r"^(20[0-9]{6})([0-9]{2})$"), r"\1 \2:00"),
    (re.compile(r"^([0-9]{8})[T _]?([0-9]{2})([0-9]{2})([0-9]{2})?(?![0-9])"), r"\1 \2:\3:\4"),
    (re.compile(r"(^|[ T])([0-9]{1,2})[.h]([0-9]{2})(?:\.([0-9]{2}))?$"), r"\1\2:\3:\4"),
    (re.compile(r"(^| )([0-9]{1,2})(?:\.([0-9]{2}))? ?([ap]\.?m\.?)$", re.I), r"\1\2:\3 \4"),
    (re.compile(r"(^|[-/.][0-9]+ )([0-9]{2})([0-9]{2})$"), r"\1\2:\3"),
)
_NOISE = re.compile(
    r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?|(?<=[0-9])(?:st|nd|rd|th)\b|\b(?:of|at|de)\b"
    r"|(?<=[0-9])[t_]$"
)
_THREE_NUMBERS = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?")
_DATE_SHAPE = re.compile(r"[0-9].*[^0-9].*[0-9]")
_DIGITS = r"[-+−]?(?:[0-9]*[.,]?[0-9]+\.?|[0-9]{1,3}(?:[., '’][0-9]{3})+(?:[.,][0-9]+)?)"
_NUMBER = re.compile(rf"(?=.{{1,40}}$){_DIGITS}(?:[eE][-+]?[0-9]+)?")
_MEASURE = re.compile(rf"{_NUMBER.pattern}(?: ?(?:[^\W\d]|[%°'\"])[^:]{{0,15}})?")
_LONGEST = 60


class Clock(NamedTuple):
    seconds: float
    offset: int | None
    """Seconds ahead of UTC, where a zone is given."""
    rest: str
    """What follows it, such as the year in 'Mar 3 14:30:00 2026'."""


def split_moment(cell: str) -> tuple[str, str]:
    """The text before a time of day, and the text from there on."""
    colon = cell.find(":")
    if colon < 0:
        if len(cell) > _LONGEST or _THREE_NUMBERS.fullmatch(cell):
            return cell, ""
        for pattern, form in _OTHER_CLOCKS:
            if ":" in (changed := pattern.sub(form, cell)):
                return split_moment(re.sub(r"(?<=[0-9]):(?![0-9])", ":00", changed))
        return cell, ""
    start = colon - 2 if colon > 1 and cell[colon - 2].isdigit() else max(colon - 1, 0)
    return cell[:start], cell[start:]


def read_clock(text: str) -> Clock | None:
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hour = int(match["h"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    seconds = hour * 3600 + int(match["m"]) * 60 + float((match["s"] or "0").replace(",", "."))
    return Clock(seconds, offset_of(match), match["rest"]) if seconds <= DAY else None


def offset_of(match: re.Match[str]) -> int | None:
    if match["sign"]:
        size = int(match["hours"]) * 3600 + int(match["minutes"] or 0) * 60
        return size if match["sign"] == "+" else -size
    return ZONES[match["zone"].lower()] * 3600 if match["zone"] else None


def read_day(text: str) -> dict[str, int]:
    """Days since 1970, under each order of fields that gives a date; under '' if it is plain."""
    text = re.sub(r"^([0-9]{4})[年년] ?([0-9]+)[月월] ?([0-9]+)[日일]", r"\1-\2-\3", text)
    text = " ".join(_NOISE.sub(" ", text[:_LONGEST].lower()).replace(",", " ").split()).strip(" -")
    fields: dict[str, tuple[str, str | int, str]] = {}
    if match := _THREE_NUMBERS.fullmatch(text):
        first, _, second, third = match.groups()
        if len(first) == 4:
            fields = {"": (first, second, third)}
        else:
            fields = {"dmy": (third, second, first), "mdy": (third, first, second)}
            fields["ymd"] = first, second, third
    elif re.fullmatch(r"(?:19|20)[0-9]{6}", text):
        fields = {"": (text[:4], text[4:6], text[6:])}
    elif len(pieces := re.findall(r"[0-9]+|[^\W\d]+", text)) == 3:
        months = [month for piece in pieces if (month := _month(piece))]
        numbers = [piece for piece in pieces if piece.isascii() and piece.isdigit()]
        if len(months) == 1 and len(numbers) == 2:
            year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
            fields = {"": (year, months[0], day)}
    return {order: n for order, ymd in fields.items() if (n := _day_number(*ymd)) is not None}


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    """A date, with or without a time, that cannot be taken for a number."""
    if len(cell) > _LONGEST or not _DATE_SHAPE.search(cell) or is_number(cell):
        return False
    day, clock_text = split_moment(cell)
    clock = read_clock(clock_text)
    return bool(read_day(day + (clock.rest if clock else "")))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_measure(cell: str) -> bool:
    """A number, with or without a unit."""
    return bool(_MEASURE.fullmatch(cell)) and not is_date(cell)


def number_in(cell: str) -> float | None:
    """The number by which a cell names a depth or an instrument, perhaps with its unit."""
    match = re.fullmatch(
        r"([-+]?[0-9]*[.,]?[0-9]+(?:E[-+][0-9]{2})?)(?: ?(?:m|mm|cm|ft))?", cell.replace("−", "-")
    )
    return float(match[1].replace(",", ".")) if match and len(cell) < 16 else None


def _month(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def _day_number(year: str, month: str | int, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return date(full, int(month), int(day)).toordinal() - _EPOCH if 1900 < full < 3000 else None
    except ValueError:
        return None
