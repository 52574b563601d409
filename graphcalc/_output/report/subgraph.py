"""A trace as Mermaid or DOT: its steps, and the assumptions that they rest on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.results import CheckResult, NodeResult, Step, is_failing
from graphcalc._output.report.content import tidy
from graphcalc._output.views import marks

_MERMAID_SHAPES = {"assumption": ("{{", "}}"), "check": ("[[", "]]"), "input": ("([", "])")}
_DOT_SHAPES = {
    "assumption": "shape=hexagon",
    "check": "shape=box, peripheries=2",
    "input": "shape=box, style=rounded",
}


@dataclass(frozen=True)
class _DiagramNode:
    key: str
    """Made up, so that no name can be taken for a keyword."""
    kind: str
    lines: tuple[str, ...]
    alarming: bool


_Edge = tuple[_DiagramNode, _DiagramNode, bool]
"""From, to, and whether it is drawn dashed."""


def mermaid_of(calc: Calculation, steps: Sequence[Step]) -> str:
    boxes, edges = _subgraph(calc, steps)
    lines = ["flowchart LR"]
    for box in boxes:
        left, right = _MERMAID_SHAPES.get(box.kind, ("[", "]"))
        label = "<br/>".join(map(_mermaid_text, box.lines))
        lines.append(f'{box.key}{left}"{label}"{right}{":::alarm" * box.alarming}')
    lines += [f"{a.key} {'-.->' if dashed else '-->'} {b.key}" for a, b, dashed in edges]
    return "\n    ".join([*lines, "classDef alarm stroke:#b00000,stroke-width:4px"])


def dot_of(calc: Calculation, steps: Sequence[Step]) -> str:
    boxes, edges = _subgraph(calc, steps)
    lines = ["digraph trace {", "rankdir=LR;"]
    for box in boxes:
        label = "\\n".join(map(_dot_text, box.lines))
        alarm = ', color="#b00000", penwidth=3' * box.alarming
        shape = _DOT_SHAPES.get(box.kind, "shape=box")
        lines.append(f'{box.key} [label="{label}", {shape}{alarm}];')
    lines += [f"{a.key} -> {b.key}{' [style=dashed]' * dashed};" for a, b, dashed in edges]
    return "\n    ".join(lines) + "\n}"


def _mermaid_text(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9 .,=/-]", lambda match: f"#{ord(match[0])};", text)


def _dot_text(text: str) -> str:
    """In ASCII, so that no encoding of the output can put a backslash of its own into a label."""
    text = text.replace("&", "&amp;").replace("\\", "\\\\").replace('"', '\\"')
    return text.encode("ascii", "xmlcharrefreplace").decode()


def _subgraph(calc: Calculation, steps: Sequence[Step]) -> tuple[list[_DiagramNode], list[_Edge]]:
    boxes = {step.result.name: _box(f"n{i}", step.result, i == 0) for i, step in enumerate(steps)}
    edges = [
        (boxes[read], boxes[step.result.name], False)
        for step in steps
        for read in step.reads
        if read in boxes
    ]
    found = calc.assumptions(case=steps[0].result.case)
    for name in dict.fromkeys(name for step in steps for name in step.result.rests_on):
        status = found[name].status
        key, lines = f"n{len(boxes)}", (name, marks.state_word(status).plain)
        box = boxes[name] = _DiagramNode(key, "assumption", lines, status == "violated")
        edges += [(box, boxes[entry], True) for entry in _entries(steps, name)]
    return list(boxes.values()), edges


def _entries(steps: Sequence[Step], assumption: str) -> Iterator[str]:
    """The steps that assume it, or that take it from something that the trace does not show."""
    resting = {step.result.name for step in steps if assumption in step.result.rests_on}
    for step in steps:
        name = step.result.name
        if assumption in step.assumes or (name in resting and resting.isdisjoint(step.reads)):
            yield name


def _box(key: str, result: NodeResult | CheckResult, with_case: bool) -> _DiagramNode:
    if isinstance(result, CheckResult):
        kind, alarming = "check", is_failing(result)
        lines = [f"{result.name}: {result.text}", marks.check_word(result).plain]
    else:
        kind, alarming = result.kind.replace("reading", "input"), result.error is not None
        shaky = result.standing in ("invalid", "doubtful")
        lines = [f"{result.name} = {result.text}", marks.state_word(result.standing).plain * shaky]
        lines.append("OVERRIDE" * marks.is_edited(result))
    lines += [result.label, f"case {result.case}" if with_case and result.case else ""]
    return _DiagramNode(
        key, kind, tuple(filter(None, map(tidy, lines))), alarming or bool(result.invalid_by)
    )
