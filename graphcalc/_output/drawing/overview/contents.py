"""Which rows the overview has, in which titled groups, and the words that stand for each."""

from collections.abc import Container, Iterable, Mapping
from typing import Literal, NamedTuple

from graphcalc._core.api.results import AssumptionResult
from graphcalc._core.model.library import is_installed, shipped_graphs
from graphcalc._core.model.source import Source
from graphcalc._output.drawing.hiding import is_edited, is_idle
from graphcalc._output.drawing.scene import LONGEST_LABEL, Scene
from graphcalc._output.views.marks import harmless
from graphcalc._output.views.routes import short_label
from graphcalc._output.views.summary import alike


class OverviewRow(NamedTuple):
    name: str
    caption: str
    remark: str = ""
    """Shown after the caption, as far as there is room."""


class RowGroup(NamedTuple):
    title: str
    kind: Literal["assumptions", "inputs", "step", "checks"]
    rows: tuple[OverviewRow, ...]


class OverviewContents(NamedTuple):
    assumptions: tuple[RowGroup, ...]
    inputs: RowGroup
    steps: tuple[RowGroup, ...]
    checks: RowGroup
    hidden: tuple[str, ...]
    """The outline's quantities that are zero, off or not in use."""


def contents_of(scene: Scene, kept: Container[str]) -> OverviewContents:
    """The overview's rows. `kept` are shown even though they are idle."""
    checks, steps, hidden = scene.revision.checks, [], list[str]()

    def is_shown(name: str) -> bool:
        return scene.shows_all or name in kept or not is_idle(scene, name)

    for step in scene.calc.outline():
        labels = {
            name: label
            for name, label in step.labels.items()
            if name not in checks and name in scene.view.graph.nodes
        }
        hidden += [name for name in labels if not is_shown(name)]
        if rows := tuple(row for row in _rows(labels) if row.name not in hidden):
            steps.append(RowGroup(one_line(step.title), "step", rows))
    check_rows = (OverviewRow(n, one_line(scene.label(n))) for n in scene.outline if n in checks)
    inputs = (
        _input_row(scene, name)
        for name in given_values(scene)
        if name not in scene.outline and (scene.shows_all or name in kept or _is_site(scene, name))
    )
    return OverviewContents(
        assumptions=_assumptions(scene, kept),
        inputs=RowGroup("Inputs", "inputs", tuple(inputs)),
        steps=tuple(steps),
        checks=RowGroup("Checks", "checks", tuple(check_rows)),
        hidden=tuple(hidden),
    )


def given_values(scene: Scene) -> list[str]:
    """The inputs, readings and cells that the file or a base gives; the file's own first."""
    revision, nodes, kinds = scene.revision, scene.view.graph.nodes, scene.visible.kinds
    document = revision.document
    rows = {f"{t}.{r}": row for t, rows in document.tables.items() for r, row in rows.items()}
    cells = (f"{name}.{column}" for name, row in rows.items() for column in row.cells)
    entries = (*document.inputs, *document.readings, *document.nodes, *cells)
    names = [name for name in entries if kinds.get(name) in ("input", "reading")]
    return sorted(names, key=lambda name: nodes[name].place.source is not revision.source)


def _is_site(scene: Scene, name: str) -> bool:
    """Whether it tells of the site: it is no design's default, and no switch that is off."""
    source = scene.view.graph.nodes[name].place.source
    is_default = source is not None and source is not scene.revision.source and _is_design(source)
    is_off = scene.view.evaluation[name] is False
    return is_edited(scene.view, name) or not (is_default or is_off)


def _is_design(source: Source) -> bool:
    return is_installed(source) and source.path not in shipped_graphs().values()


def _input_row(scene: Scene, name: str) -> OverviewRow:
    """A table's cell goes by its row and column."""
    caption = " ".join(name.split(".")[-2:])
    return OverviewRow(name, caption, one_line(scene.view.graph.nodes[name].label))


def _assumptions(scene: Scene, kept: Container[str]) -> tuple[RowGroup, ...]:
    """A limit that is passed in several uses of its part has one row."""
    facts, exclusions = list[OverviewRow](), list[OverviewRow]()
    results = map(scene.result, scene.revision.listed_assumptions)
    listed = [found for found in results if isinstance(found, AssumptionResult)]
    repeats = {found.name for group in alike(listed) for found in group[1:]}
    for found in listed:
        if found.name not in repeats or found.name in kept or scene.shows_all:
            row = OverviewRow(found.name, found.name.rpartition(".")[2])
            (exclusions if found.kind == "exclusion" else facts).append(row)
    apart = [RowGroup("Not checked here", "assumptions", tuple(exclusions))] if exclusions else []
    return RowGroup("Assumptions", "assumptions", tuple(facts)), *apart


def _rows(labels: Mapping[str, str]) -> tuple[OverviewRow, ...]:
    """Rows captioned by label if all are short; else by name, with the label as a remark."""
    words = {name: one_line(short_label(label)) for name, label in labels.items()}
    by_label = _are_captions(label for name, label in words.items() if "." not in name)
    return tuple(
        OverviewRow(name, label)
        if by_label or "." in name
        else OverviewRow(name, name, label if label != name else "")
        for name, label in words.items()
    )


def _are_captions(labels: Iterable[str]) -> bool:
    lengths = sorted(map(len, labels))
    # One long label among many short ones is cut, and does not cost the others theirs.
    return not lengths or lengths[len(lengths) * 4 // 5] <= LONGEST_LABEL


def one_line(words: str) -> str:
    return harmless(" ".join(words.split()))
