"""A unit as written, such as kN*m/m, and the strict spelling that formulas use."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any

import pint

from graphcalc._core.errors import Refusal, suggest
from graphcalc._core.units.dimension import BARS, BASES, NUMBER, Dimension, dimension
from graphcalc._core.units.registry import registry, spellings

Terms = tuple[tuple[str, Fraction], ...]

MAX_EXPONENT = 12
_TERM = re.compile(
    r"(?P<open>\()?(?P<atom>[^\W\d]+(?:2O)?|[%°]|1(?=/))"
    r"(?:(?:\^|\*\*)(?:(?P<power>-?[0-9]{1,2}(?:\.[0-9]{1,6})?)"
    r"|\((?P<ratio>-?[0-9]{1,2}(?:/[1-9][0-9]{0,5})?)\)))?"
    r"(?P<close>\))?(?P<operator>[*/](?=.)|\Z)"
)
# After `*` these are far likelier to be a height, a depth or a thickness than hours, days, tonnes.
_NEVER_MULTIPLIED = {"h", "d", "t"}


@dataclass(frozen=True)
class Unit:
    text: str
    factor: Fraction
    dimension: Dimension
    terms: Terms

    @cached_property
    def size(self) -> float:
        return float(self.factor)

    @cached_property
    def _ratio(self) -> tuple[int, int]:
        return self.factor.as_integer_ratio()

    def to_si(self, top: int, bottom: int) -> float:
        """Of the number top / bottom."""
        up, down = self._ratio
        try:
            # Rounded once, and quicker than a product of fractions.
            return top * up / (bottom * down)
        except OverflowError:
            raise Refusal("the number is too large to compute with", "check its exponent") from None

    def from_si(self, si: float) -> float:
        """Rounded to 15 figures, so that a typed 32 deg reads back as 32."""
        number = si / self.size
        return float(f"{number:.15g}") if math.isfinite(number) else number

    def quantity(self, si: float) -> "pint.Quantity[Any]":
        powers: dict[str, Fraction] = {}
        for name, power in self.terms:
            powers[name] = powers.get(name, Fraction(0)) + power
        container = registry().UnitsContainer(
            {name: int(p) if p.denominator == 1 else float(p) for name, p in powers.items() if p}
        )
        quantity: pint.Quantity[Any] = registry().Quantity(self.from_si(si), container)
        return quantity


@cache
def named_unit(name: str) -> Unit:
    root = registry().Quantity(1.0, name).to_root_units()
    powers: dict[str, Any] = dict(root.dimensionality)
    exponents = {base: int(powers.get(f"[{base}]", 0)) for base in BASES}
    # Held as the decimal it was defined as, so that 2400 mm and 2.4 m are the same float.
    factor = Fraction(repr(float(root.magnitude)))
    symbol = "%" if name == "percent" else registry().get_symbol(name)
    return Unit(symbol, factor, dimension(**exponents), ((name, Fraction(1)),))


def unit_from_terms(terms: Terms) -> Unit:
    factor, product, text = Fraction(1), NUMBER, ""
    for name, power in terms:
        atom = named_unit(name)
        factor *= Fraction(atom.factor**power)
        product *= atom.dimension**power
        size = abs(power)
        exponent = "" if size == 1 else f"^{size}" if size.denominator == 1 else f"^({size})"
        if power < 0:
            text = f"{text or '1'}/{atom.text}{exponent}"
        else:
            text = f"{text}{'*' if text else ''}{atom.text}{exponent}"
    if not 1e-100 < factor < 1e100:
        raise Refusal(f"the unit '{text}' is absurdly large or small", "check its powers")
    return Unit(text, factor, product, terms)


NO_UNIT = unit_from_terms(())
REBAR = Unit("rebar", Fraction(1), BARS, ())
"""What an input declares to take bars. No number can be given in it."""


@lru_cache(maxsize=4096)
def strict_unit(word: str) -> Unit:
    """Read listed units joined by `*` and `/`, with `^` powers and one level of brackets."""
    malformed = Refusal(f"'{word}' is not a unit", "write a unit such as m, kPa or kN/m^3")
    terms: list[tuple[str, Fraction]] = []
    position, sign, group_sign = 0, 1, None
    while position < len(word):
        match = _TERM.match(word, position)
        if match is None or (match["open"] and group_sign):
            raise malformed
        if match["open"]:
            group_sign, sign = sign, 1
        power = Fraction(match["power"] or match["ratio"] or 1) * sign * (group_sign or 1)
        if not 0 < abs(power) <= MAX_EXPONENT or len(terms) >= MAX_EXPONENT:
            raise malformed
        if match["atom"] != "1":
            terms.append((_name_of(match["atom"], multiplied=bool(terms) and power > 0), power))
        if match["close"]:
            if not group_sign:
                raise malformed
            group_sign = None
        sign = -1 if match["operator"] == "/" else 1
        position = match.end()
    if group_sign:
        raise malformed
    return unit_from_terms(tuple(terms))


def _name_of(atom: str, multiplied: bool) -> str:
    if multiplied and atom in _NEVER_MULTIPLIED:
        raise Refusal(
            f"'{atom}' would be read as the unit {spellings()[atom]}",
            f"to multiply by a node, put spaces round the sign: ' * {atom}'",
        )
    if atom not in spellings():
        listed = "use a listed unit, such as m, ft, kN, kip, kPa, psf or deg"
        # A short symbol's near neighbour is another unit, not its right spelling.
        alike = [word for word in spellings() if len(atom) > 4 or word.lower() == atom.lower()]
        fix = suggest(atom, alike, listed)
        raise Refusal(f"'{atom}' is not a unit", fix)
    return spellings()[atom]
