"""Turn a copy of a 0.1 template into a short file that extends the template's design."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.results import CheckResult, NodeResult
from graphcalc._core.errors import Fault, GraphError
from graphcalc._core.model.finder import library_file, open_graph
from graphcalc._core.model.layers import readings_from
from graphcalc._core.model.library import shipped_graphs
from graphcalc._core.model.merging import Data, merged, spelt_out
from graphcalc._core.model.old_copies import old_template, old_template_text, template_copied
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.model.source import Source
from graphcalc._tools.audit.signing import signed_text
from graphcalc._tools.editing.comments import Comment, comments_in
from graphcalc._tools.editing.disk import write_whole
from graphcalc._tools.editing.revision import Revision
from graphcalc._tools.editing.short_text import short_text
from graphcalc._tools.editing.shortening import Shortening
from graphcalc._tools.editing.snapshot import Snapshot

_SAMPLE = "# CHECK: the old file had no such input, so this is the sample's value."


@dataclass(frozen=True)
class Upgrade:
    design: str
    before: Calculation
    after: Calculation
    notes: tuple[str, ...]
    """What could not be carried over, and what was but needs a second look."""


def upgrade(old: str, new: Path) -> Upgrade:
    """Write `new`, which must not exist. `old` stays as it is."""
    file = open_graph(old)
    before = Revision.load(file.source, Snapshot(text=file.source.text), None, None)
    name = _template_of(file)
    target = replace(file.source, path=new.resolve(), name=str(new))
    if target.path.parent != file.source.path.parent and before.user_paths[1:]:
        cause = f"{file.source.name} uses parts that lie beside it"
        raise GraphError([Fault(cause, "write the new file in the same folder", str(new))])
    sample = shipped_graphs()[name].read_text(encoding="utf-8")
    present = spelt_out(tomllib.loads(sample))
    design = present["extends"]
    shortening = Shortening(
        readings_from(file.source, spelt_out(file.layers.written), target),
        old_template(name),
        reduce(merged, (layer.data for layer in library_file(design).layers.stack)),
        present["inputs"],
    )
    data = _like(present, shortening.short())
    stock = {comment.text for comment in comments_in(old_template_text(name))}
    notes = [comment for comment in comments_in(file.source.text) if comment.text not in stock]
    notes += [Comment(_SAMPLE, ("inputs", each), is_trailing=False) for each in shortening.sampled]
    # The comment over [inputs] says that every number is a sample.
    guidance = [comment for comment in comments_in(sample) if comment.keys != ("inputs",)]
    text = short_text(data, guidance, notes)
    after = _loaded(target, text, old)
    for signed, signoff in before.calc.signoffs().items():
        if not signoff.stale and _is_unmoved(before.calc, after.calc, signed):
            text = signed_text(after.calc, text, signed, signoff.by, signoff.date)
    if text != after.snapshot.text:
        after = _loaded(target, text, old)
    write_whole(new, after.source.encoded(), replace=False)
    remarks = (*shortening.notes, *_reworded(before.calc, after.calc))
    return Upgrade(design, before.calc, after.calc, remarks)


def _reworded(before: Calculation, after: Calculation) -> Iterator[str]:
    for name, old in before.assumptions(brief=True).items():
        if old.status == "confirmed" and name in after and after[name].statement != old.statement:
            yield f"You confirmed {name}, which the library now words: {after[name].statement}"


def _template_of(file: GraphFile) -> str:
    if file.document.extends:
        cause = f"it already extends {', '.join(file.document.extends)}"
        raise GraphError([file.place("extends").fault(cause, "it needs no upgrade")])
    if (name := template_copied(file.layers.stack[-1])) is None:
        fix = "it needs no upgrade: corrections reach the library parts that it uses"
        raise GraphError([Fault("it is not a copy of a 0.1 template", fix, file.source.name)])
    return name


def _like(sample: Data, own: Data) -> Data:
    """The user's data in the order of the present template, with its assumptions to confirm."""
    data = {"format": sample["format"], "extends": sample["extends"]} | own
    inputs = data.get("inputs", {})
    data["inputs"] = {name: inputs[name] for name in sample["inputs"] if name in inputs} | inputs
    listed, recorded = sample.get("assumptions", {}), own.get("assumptions", {})
    data["assumptions"] = listed | {
        name: listed.get(name, {}) | entry for name, entry in recorded.items()
    }
    return data


def _loaded(target: Source, text: str, old: str) -> Revision:
    try:
        return Revision.load(target, Snapshot(text=text), None, None)
    except GraphError as error:
        fix = f"undo that change in {old}, or start from 'graphcalc new'. Nothing was written"
        raise GraphError(
            Fault(f"it does not fit the design: {fault.cause}", fix, old, where=fault.where)
            for fault in error.faults
        ) from None


def _is_unmoved(before: Calculation, after: Calculation, name: str) -> bool:
    """Whether the result has the same figures and standing in every case."""
    if name not in after or before.cases != after.cases:
        return False
    pairs = [
        (before.result(name, case=case), after.result(name, case=case))
        for case in before.cases or [None]
    ]
    return all(_state(first) == _state(second) for first, second in pairs)


def _state(result: object) -> tuple[object, ...]:
    if isinstance(result, CheckResult):
        return result.verdict, result.utilisation, result.text, result.standing
    assert isinstance(result, NodeResult)
    return result.si, result.standing
