"""The node that a name leads to, or else what the name was probably meant to be."""

import re
from collections.abc import Iterator
from contextlib import suppress

from graphcalc._core.errors import Refusal, suggest
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.graph.scope import AlreadyReported, Row, Scope, Table, reported
from graphcalc._core.model.source import Place
from graphcalc._core.readings.series import RATE
from graphcalc._core.units.registry import spellings


def node_named(name: str, scope: Scope) -> str:
    if not isinstance(found := scope.lookup(name.split(".")), str):
        raise unknown_name(name, scope)
    return found


def node_or_fault(name: str, scope: Scope, place: Place) -> str:
    """Empty after a fault, which is recorded."""
    with reported(scope.layout.faults, place):
        return node_named(name, scope)
    return ""


def unknown_name(name: str, scope: Scope, formula: str = "") -> Refusal:
    cause = f"unknown name '{name}'"
    if name in scope.document.assumptions:
        fix = f'to rest on it, add assumes = ["{name}"]'
        return Refusal(f"'{name}' is an assumption, not a value", fix)
    if name in spellings() and re.search(rf"\d\s*[^\W\d]\S*\s*[*/]\s*{re.escape(name)}\b", formula):
        return Refusal(cause, "a unit is one word with no spaces in it, such as 18 kN/m^3")
    if name.lower() in ("yes", "no", "on", "off", "true", "false"):
        return Refusal(cause, "write a switch as true or false")
    if name in FUNCTIONS:
        return Refusal(f"'{name}' is a function", f"write {name}(x), and its square as {name}(x)^2")
    known = list(_names(scope, name.count(".") + 1))
    if name in scope.document.parts:
        inner = ", ".join(
            [other for other in _names(scope, 2) if other.startswith(f"{name}.")][-3:]
        )
        return Refusal(f"'{name}' is a part, not a value", f"name one of its nodes, as in {inner}")
    return Refusal(cause, suggest(name, known, "define it under [inputs] or [nodes]"))


def _names(holder: Scope | Table | Row, depth: int) -> Iterator[str]:
    """Every dotted name of up to `depth` pieces."""
    if depth < 1:
        return
    if isinstance(holder, Row):
        yield from holder.cells
        yield from _names(holder.scope, depth) if holder.scope else ()
    elif isinstance(holder, Table):
        for row in holder.rows:
            yield from _names(row, depth)
            yield from (f"{row.name}.{name}" for name in _names(row, depth - 1))
    else:
        document = holder.document
        yield from (*document.inputs, *document.outputs, *document.nodes, *holder.aliases)
        yield from (name + end for name in document.readings for end in ("", RATE))
        for key in holder.container_names:
            with suppress(AlreadyReported, Refusal):
                yield from (f"{key}.{name}" for name in _names(holder.container(key), depth - 1))
