"""The list of units, held by pint. pint supplies sizes and dimensions; it never parses input."""

from functools import cache
from pathlib import Path
from typing import Any

import pint

_DEFINITIONS = Path(__file__).with_name("units.txt")


@cache
def registry() -> pint.UnitRegistry[Any]:
    return pint.UnitRegistry(_DEFINITIONS)


@cache
def spellings() -> dict[str, str]:
    """Every accepted spelling of a single unit, to its name."""
    names = {"%": "percent", "°": "degree"}
    for line in _DEFINITIONS.read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            name, _definition, *others = line.split(" = ")
            names.update(dict.fromkeys([name, *others], name))
    return names
