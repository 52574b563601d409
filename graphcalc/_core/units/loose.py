"""The looser unit spellings (kNm, kN-m, kN/m3, KPa), allowed where a string is one value."""

import re
from functools import cache, lru_cache

from graphcalc._core.errors import Refusal
from graphcalc._core.units.dimension import FORCE, LENGTH
from graphcalc._core.units.registry import spellings
from graphcalc._core.units.unit import REBAR, Unit, named_unit, strict_unit


class DoubtfulValue(Refusal):
    """The text is plainly meant as one value but has two readings, so it is no formula either."""


_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TONS = "write tonne (a mass), tf (9.807 kN), short_ton (2000 lb) or long_ton (2240 lb)"
_GALLONS = "write us_gal (3.785 L), or give the volume in L"
_AMBIGUOUS = dict.fromkeys(("ton", "tons", "tonf"), _TONS) | dict.fromkeys(
    ("gal", "gallon", "gallons"), _GALLONS
)
# Each is a real unit a millionfold or more from ours, so its case cannot be forgiven.
_LOOKALIKES = {
    "mPa": "MPa", "mN": "MN", "mNm": "MN*m", "Mm": "mm", "mg": "Mg", "MG": "Mg", "ML": "mL",
    "Ml": "mL", "Mrad": "mrad", "nm": "N*m", "MT": "t",
}  # fmt: skip
_JOINED_MOMENTS = {
    "nm": "N*m", "nmm": "N*mm", "knm": "kN*m", "knmm": "kN*mm", "mnm": "MN*m", "kipft": "kip*ft",
    "ftkip": "ft*kip", "ftkips": "ft*kip", "kipin": "kip*in", "lbft": "lb*ft", "ftlb": "ft*lb",
    "lbin": "lb*in", "inlb": "in*lb",
}  # fmt: skip
_MARKS = {"º": "deg", "˚": "deg", "°": "deg"}
_ATOM = re.compile(r"[^\W\d]+(?:2[Oo])?|[°˚]")
_SPACED_HEAD = re.compile(r"\b([cm]?m|ft|in) (H2O|Hg|W[SC])\b", re.IGNORECASE)
_JOINED_PAIR = re.compile(r"([^\W\d]+)[-‐‑–. ]([^\W\d]+)")


@cache
def _by_lower_case() -> dict[str, str]:
    # A single letter keeps its case: `2 H` and `3 T` are slips, not hours and tonnes.
    return {word.lower(): word for word in spellings() if len(word) > 1} | _JOINED_MOMENTS


@lru_cache(maxsize=4096)
def loose_unit(text: str) -> Unit:
    word = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    word = re.sub("[·⋅•×]", "*", word).replace("−", "-")
    word = _ATOM.sub(_respell, _SPACED_HEAD.sub(r"\1\2", word.replace("₂", "2")))
    word = _JOINED_PAIR.sub(_join_moment, word)
    word = re.sub(r"(?<=[^\W\d])([2-4])(?![0-9O])", r"^\1", word)
    return strict_unit("1" + word if word.startswith("/") else word)


def _respell(match: re.Match[str]) -> str:
    atom = match[0]
    if atom in _MARKS or atom in spellings():
        return _MARKS.get(atom, atom)
    if atom in _LOOKALIKES:
        meant = _LOOKALIKES[atom]
        raise DoubtfulValue(
            f"'{atom}' is not a unit of civil engineering; was {meant} meant?",
            f"write {meant}: the case of each letter matters",
        )
    if atom.lower() in _AMBIGUOUS:
        raise DoubtfulValue(f"'{atom}' is ambiguous", _AMBIGUOUS[atom.lower()])
    respelt = _by_lower_case().get(atom.lower(), atom)
    after_division = match.string[: match.start()].endswith("/")
    return f"({respelt})" if "*" in respelt and after_division else respelt


def _join_moment(match: re.Match[str]) -> str:
    """A dash, dot or space multiplies only a force and a length, where it can mean nothing else."""
    names = [spellings().get(atom) for atom in match.groups()]
    if {named_unit(name).dimension for name in names if name} != {FORCE, LENGTH}:
        return match[0]
    product = f"{match[1]}*{match[2]}"
    return f"({product})" if match.string[: match.start()].endswith("/") else product


def declared_unit(text: str) -> Unit:
    """The `unit` of an entry, where "-" and "1" also mean a plain number."""
    if text.strip() == REBAR.text:
        return REBAR
    return loose_unit("" if text.strip() in ("-", "1") else text.strip())
