"""A part with one result, called like a function."""

from graphcalc._core.errors import Refusal, one_of
from graphcalc._core.formula.parser import parse_value_or_formula
from graphcalc._core.formula.tree import Call, Formula, reads
from graphcalc._core.model.reading import GraphFile


def result_of(file: GraphFile, name: str) -> str:
    """Its one entry in `results`, or else the one node that no other reads."""
    document = file.document
    results = document.results or _unread_nodes(file)
    if len(results) != 1 or document.checks or document.cases:
        raise Refusal(
            f"the part '{name}' has checks, cases or more than one result, so it cannot be called",
            f'use it under [parts] with use = "{name}", or give it results = ["..."] of one name',
        )
    return results[0]


def _unread_nodes(file: GraphFile) -> list[str]:
    read: set[str] = set()
    for name, node in file.document.nodes.items():
        try:
            formula = parse_value_or_formula(node.formula or node.solve or "")
        except Refusal as refusal:
            cause = f"{file.source.name}, node {name}: {refusal.cause}"
            raise Refusal(cause, refusal.fix) from None
        read |= {*reads(formula)} - {name}
    return [name for name in (*file.document.outputs, *file.document.nodes) if name not in read]


def bind_arguments(call: Call, file: GraphFile) -> dict[str, Formula]:
    """Arguments go to the part's inputs in the order the file lists them, or by name."""
    inputs = list(file.document.inputs)
    unnamed = len(call.arguments) - len(call.keywords)
    usage = f"write {call.function}({', '.join(inputs)})"
    if unnamed > len(inputs):
        raise Refusal(f"{call.function} is given too many arguments", usage)
    for keyword in call.keywords:
        if keyword not in inputs:
            raise Refusal(
                f"{call.function} has no input '{keyword}'", one_of(keyword, inputs, "inputs")
            )
    keys = [*inputs[:unnamed], *call.keywords]
    if len(set(keys)) < len(keys):
        raise Refusal(f"{call.function} is given an argument twice", usage)
    for key, entry in file.document.inputs.items():
        if key not in keys and entry.value is None and entry.default is None:
            raise Refusal(f"{call.function} is not given '{key}'", usage)
    return dict(zip(keys, call.arguments, strict=True))
