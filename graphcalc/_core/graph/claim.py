"""Claims: figures that someone else printed for the graph's nodes."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from graphcalc._core.errors import Fault, Refusal, one_of
from graphcalc._core.formula.parser import literal
from graphcalc._core.graph.graph import Graph
from graphcalc._core.graph.inferring import inference_for
from graphcalc._core.graph.scope import AlreadyReported, Scope
from graphcalc._core.graph.unknown import node_named
from graphcalc._core.model import schema
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.units.dimension import NUMBER, TRUTH
from graphcalc._core.units.value import Value, last_digit, read_value

Written = tuple[str, schema.Claim, Fault]
"""A name, what is claimed for it, and an empty fault that says where that is written."""


@dataclass(frozen=True)
class Claim:
    name: str
    text: str
    value: Value
    half_digit: float
    """Half the last printed digit, in SI."""
    case: str | None
    reading: bool
    tolerance: float | None


def written_in(file: GraphFile) -> Iterator[Written]:
    for name, listed in file.document.claims.items():
        yield from ((name, claim, file.place("claims", name).fault("", "")) for claim in listed)


def read_claims(
    written: Iterable[Written],
    root: Scope,
    graph: Graph,
    cases: Collection[str],
    faults: list[Fault],
) -> list[Claim]:
    claims: dict[tuple[str, str | None], Claim] = {}
    for name, entry, where in written:
        try:
            claim = _claim(name, entry, root, graph, cases)
            key = claim.name, claim.case or next(iter(cases), None)
            if claims.setdefault(key, claim) != claim:
                raise Refusal(f"'{name}' is claimed twice", "keep one, or give each its case")
        except Refusal as refusal:
            faults.append(Fault(refusal.cause, refusal.fix, where.file, where.line, where.where))
        except AlreadyReported:
            pass
    return list(claims.values())


def read_tolerance(text: str) -> float:
    value = read_value(text)
    if (
        value.unit.dimension is not NUMBER
        or not 0 <= value.si < 1
        or (value.si and not value.unit.text)
    ):
        raise Refusal(f"'{text}' is not a tolerance", "give it in percent, such as 2 %")
    return value.si


def _claim(
    name: str, entry: schema.Claim, root: Scope, graph: Graph, cases: Collection[str]
) -> Claim:
    found = name if name in graph.nodes else node_named(name, root)
    inference = inference_for(graph.dimensions, graph.system)
    if inference.dimension_of(found) is TRUTH:
        raise Refusal(
            f"'{name}' is a check or a switch, not a number", "claim the values it compares"
        )
    if entry.case is not None and entry.case not in cases:
        raise Refusal(f"unknown case '{entry.case}'", one_of(entry.case, cases, "cases"))
    value = read_value(entry.value, spaced_unit=True)
    inference.require(literal(value), graph.dimensions[found], name)
    tolerance = None if entry.tolerance is None else read_tolerance(entry.tolerance)
    half_digit = last_digit(entry.value) * value.unit.size / 2
    return Claim(found, entry.value, value, half_digit, entry.case, entry.reading, tolerance)
