"""Write the pages that are made from the library, the casebook and the registry of actions.

Run: python docs/generate.py
"""

import sys
import tomllib
from functools import cache, reduce
from itertools import groupby
from pathlib import Path

DOCS = Path(__file__).parent
sys.path[:0] = [str(DOCS), str(DOCS.parent / "tests" / "support")]

import graphcalc  # noqa: E402
from graphcalc._core.api.catalogue import list_designs, list_graphs, list_parts  # noqa: E402
from graphcalc._core.graph.node import BOUND_OPERATORS  # noqa: E402
from graphcalc._core.model.finder import library_file, open_graph, shared_assumptions  # noqa: E402
from graphcalc._core.model.library import SETS, library_parts, shipped_graphs  # noqa: E402
from graphcalc._core.model.merging import merged  # noqa: E402
from graphcalc._tui.actions.registry import ACTIONS  # noqa: E402

from casebook import CASES  # noqa: E402
from editor_schema import schema_text  # noqa: E402

NOTICE = "<!-- Made by docs/generate.py. -->"
INPUT_HEADINGS = ["Input", "Unit", "Meaning", "Default", "Limits"]


def bullets(items):
    return "\n".join(f"- {item}" for item in items)


def prose(text):
    return " ".join(text.split()).replace("|", "\\|").replace("*", "\\*")


def code(text):
    return f"`{' '.join(text.split())}`" if text else ""


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def page(title, *blocks):
    return "\n\n".join([f"{NOTICE}\n# {title}", *filter(None, blocks)]) + "\n"


def input_row(name, entry):
    ends = {sign: getattr(entry.limits, key, None) for key, sign in BOUND_OPERATORS.items()}
    limits = ", ".join(code(f"{sign} {end}") for sign, end in ends.items() if end)
    default = entry.default or getattr(entry, "value", None)
    return [code(name), code(entry.unit), prose(entry.label), code(default), limits]


@cache
def sets():
    return {name: library_file(name).document for name in library_parts() if name.startswith(SETS)}


def input_rows(entries, prefix=""):
    """Several entries that are just as a set has them share one row. One with a source does not."""
    rows = {name: input_row(prefix + name, entry) for name, entry in entries.items()}
    for set_name, document in sets().items():
        same = [
            name
            for name, entry in document.inputs.items()
            if rows.get(name) == input_row(prefix + name, entry)
            and not getattr(entries[name], "source", "")
        ]
        if len(same) > 1:
            names = ", ".join(code(prefix + name) for name in same)
            link = f"As in [{set_name}](sets.md#{set_name.replace('.', '')})"
            rows = {name: row for name, row in rows.items() if name not in same[1:]}
            rows[same[0]] = [names, "", link, "", ""]
    for name, row in rows.items():
        yield row
        yield from input_rows(getattr(entries[name], "columns", None) or {}, f"{name}.")


def sets_page():
    blocks = ["Inputs and columns that many [parts](../parts.md) include."]
    for name, document in sets().items():
        blocks += [
            f"## {name}",
            prose(f"{document.title}. {document.description}"),
            f"Reference: {prose(document.reference)}.",
            table(INPUT_HEADINGS, [input_row(*each) for each in document.inputs.items()]),
        ]
    return page("Library: sets", *blocks)


def part_blocks(part):
    document = library_file(part.name).document
    yield f"## {part.name}"
    yield prose(f"{part.title}. {document.description}")
    call = f" Call: {code(part.call)}." if part.call else ""
    yield f"Reference: {prose(part.reference)}.{call}"
    yield table(INPUT_HEADINGS, input_rows(document.inputs))
    for case, overrides in document.cases.items():
        changes = ", ".join(code(f"{name} = {text}") for name, text in overrides.items())
        yield f"Case {case}: {changes or 'as above'}."
    yield bullets(part_items(document))


def part_items(document):
    entries = document.nodes | document.checks | document.outputs
    for name in dict.fromkeys([*document.results, *document.outputs]):
        label = entries[name].label if name in entries else ""
        yield f"Result {code(name)}: {prose(label)}".rstrip(": ")
    yield from (f"Check {code(name)}: {code(c.require)}" for name, c in document.checks.items())
    for name, entry in document.assumptions.items():
        # An entry with no wording only tests an assumption that an inner part brings.
        if words := entry.statement or shared_assumptions().get(name, entry).statement:
            yield f"{'Limit' if entry.kind == 'limit' else 'Assumes'} {code(name)}: {prose(words)}"


def design_blocks(design, template):
    file, calc = library_file(design.name), graphcalc.load(template)
    document = file.document
    yield f"## {design.name}"
    yield prose(f"{design.title}. {document.description}")
    yield f"Reference: {prose(design.reference)}. Template: {code(template)}."
    yield table(INPUT_HEADINGS, [input_row(*each) for each in document.inputs.items()])
    tables = reduce(merged, (layer.data for layer in file.layers.stack))["tables"]
    items = [f"Table {code(name)}: {prose(entry['label'])}" for name, entry in tables.items()]
    items += [f"Check {code(name)}: {prose(check.label)}" for name, check in calc.checks().items()]
    yield bullets(items)


def designs_page():
    templates = {
        tomllib.loads(shipped_graphs()[graph.name].read_text("utf-8"))["extends"]: graph.name
        for graph in list_graphs()
        if graph.kind == "template"
    }
    blocks = ["A file that [extends](../designs.md) a design gives each input that has no default."]
    for design in list_designs():
        if design.name in templates:
            blocks += design_blocks(design, templates[design.name])
    return page("Library: designs", *blocks)


def library_pages():
    families = []
    for family, group in groupby(list_parts(), lambda part: part.name.partition(".")[0]):
        parts = list(group)
        names = ", ".join(code(part.name.partition(".")[2]) for part in parts)
        families.append([f"[{family}](library/{family}.md)", names])
        blocks = (block for part in parts for block in part_blocks(part))
        yield f"library/{family}.md", page(f"Library: {family}", *blocks)
    templates = [graph for graph in list_graphs() if graph.kind == "template"]
    described = [[code(t.name), prose(open_graph(t.name).document.description)] for t in templates]
    index = page(
        "The library",
        "Start a design with `graphcalc new TEMPLATE FILE`. "
        "[Limits of the methods](limits.md) says what the templates leave out.",
        table(["Template", "Covers"], described),
        "Each extends a [design](library/design.md). Those are built from these [parts](parts.md), "
        "which share [sets](library/sets.md) of inputs and columns.",
        table(["Family", "Parts"], families),
    )
    yield "library.md", index


def validation_page():
    rows, total = [], 0
    for name, problem in sorted(CASES.items(), key=lambda item: item[1]["family"]):
        slips = [code(key) for key, entry in problem["expect"].items() if entry.get("slip")]
        total += (count := len(problem["expect"]))
        seen = f" (Seen: {problem['source_seen']})" if "source_seen" in problem else ""
        source = prose(problem["source"] + seen)
        rows.append([code(name), problem["family"], source, str(count), ", ".join(slips)])
    return page(
        "Validation",
        f"{len(rows)} worked problems ship as examples, and {total} of their values match to "
        "0.01 %, or 0.1 % for a slope of many slices. "
        "`tests/graphs/test_casebook.py` holds each of them, from `tests/data/casebook/`.",
        "The reference values are each publication's method recomputed at full precision, apart "
        "from graphcalc. That recomputation, the givens worked back from a publication's "
        "arithmetic, and the slips in the last column are model-labelled. The figures as printed "
        "are each example's `[claims]`.",
        table(["Example", "Family", "Source", "Values", "The publication slips at"], rows),
    )


def keys_page():
    rows = [[code(action.key_name) or "(palette)", action.does] for action in ACTIONS]
    return page("Keys in the workbench", table(["Key", "Does"], rows))


def pages():
    return {
        **dict(library_pages()),
        "library/design.md": designs_page(),
        "library/sets.md": sets_page(),
        "validation.md": validation_page(),
        "keys.md": keys_page(),
        "graphcalc.schema.json": schema_text(),
    }


if __name__ == "__main__":
    (DOCS / "library").mkdir(exist_ok=True)
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8")
