"""The JSON Schema of a graph file: the pydantic model, with its shorthands and descriptions."""

import json

from pydantic.json_schema import GenerateJsonSchema

from graphcalc._core.model import entry as fields
from graphcalc._core.model import reading_entry, schema

SCALAR = {"type": ["string", "number", "boolean"]}
MEANINGS = {
    "format": "The version of the file format",
    "title": "Its title",
    "description": "What the graph covers",
    "project": "For the report's title block",
    "author": "For the report's title block",
    "checker": "For the report's title block",
    "revision": "For the report's title block",
    "reference": "Where the method comes from",
    "units": "The system that values are shown in",
    "results": "The key results",
    "inputs": 'Given values, such as H = "4 m"',
    "readings": "Values taken from files of measurements",
    "nodes": "Formulas, and unknowns to solve for",
    "checks": "Comparisons that the design must meet",
    "assumptions": "What is taken to be true on site",
    "tables": "Named rows of cells, such as layers",
    "parts": "Uses of the library, or of other graph files",
    "scenarios": "Overrides that are applied when asked for",
    "cases": "Overrides; every case is evaluated",
    "long_term": "Repeats every case with these overrides",
    "situation": "Further cases, such as an earthquake, that are run only while a node is true",
    "Situation.applies_if": "The node that is true while these cases are run",
    "SituationCase.applies_if": "Further nodes that must be true for this case",
    "if_columns": "Only if a row of a table has all of these",
    "short_if": "The node that is true in the short term",
    "figures": "Drawings whose coordinates are formulas",
    "claims": "Someone's figures, to audit",
    "signoffs": "Written by graphcalc sign",
    "label": "What it is, in words",
    "assumes": "The assumptions that it rests on",
    "value": 'A number and its unit, such as "2.4 m"',
    "unit": "The unit that it is checked against and shown in",
    "source": "Where the value comes from",
    "range": "The credible low and high",
    "distribution": "How it is sampled by graphcalc reliability",
    "usual": "[low, high]. A typed value outside it, but for zero, raises a notice",
    "limits": "What is possible at all: [low, high], or a table",
    "default": "The formula used when the caller gives none",
    "columns": "Makes the input a table with these columns",
    "min": "The least value",
    "max": "The greatest value",
    "above": "It must be more than this",
    "below": "It must be less than this",
    "why": "The reason for the limit",
    "Distribution.kind": "The shape of the distribution",
    "mean": "The mean; the input's value unless given",
    "Distribution.sd": "The standard deviation, with its unit",
    "Distribution.cov": 'The coefficient of variation, such as "10 %"',
    "mode": "The peak of a triangular distribution; the input's value unless given",
    "correlation": "With other inputs, from -1 to 1",
    "formula": "How it is computed",
    "solve": "An equation that this node's value makes true",
    "between": "The lowest and highest values to try",
    "root": "Which root to take, if there are several",
    "require": "One comparison, best written demand <= capacity",
    "supports": "The site decision that hangs on it",
    "Check.applies_if": 'A test; while it is false this is not checked. "false" waives it',
    "not_checked": "The reason to show while it does not apply",
    "safety_factor": "The factor of safety that `require` already holds",
    "global_factors": "Whether checks show their factors of safety",
    "Assumption.applies_if": "A test; while it is false nothing rests on this",
    "statement": "The assumption, in words",
    "Assumption.kind": "A fact about the site, a limit of a method, or something left out",
    "status": "How far it is known to be true",
    "evidence": "What supports its status",
    "holds_if": "A test; it is violated when this is false",
    "warn_if": "A test; it is doubtful when this is true",
    "otherwise": "The values to use if it fails",
    "action": "What to do if it is doubtful or violated",
    "owner": "Who acts",
    "file": "A CSV or xlsx file, by its path from the graph's folder",
    "column": "The heading of the readings, or their column's number",
    "time": "The column of dates, or those of the date's parts and the time",
    "max_age": 'How long a reading stays good, such as "3 day"',
    "rate_window": "The span over which NAME.rate is taken",
    "date_order": "How to read a date such as 03/04/2026",
    "decimal": "The decimal mark",
    "column_unit": "The unit of the file's bare numbers",
    "sheet": "The sheet of a workbook",
    "where": "Take only the rows with these cells",
    "no_data": "The codes that mean no reading",
    "header": "The line of the headings, or 0 if there are none",
    "timezone": "The zone of times that name none",
    "depth": "The column of depths of a survey",
    "good_flags": "Flags of quality that raise no doubt",
    "extends": "A design, a template or a file, which this file's entries merge over",
    "sets": 'Sets of inputs to take: "SET", or "SET: a b" for some of one',
    "required": "Whether a file that extends this one must give the table",
    "goes_with": "A table; a file that replaces its rows does not inherit a sample's rows here",
    "only_if": "A test; while it is false the node, or a table's row, is zero and rests on nothing",
    "survey": "A reading against depth, whose latest survey is drawn",
    "Figure.each": "A table; the figure is drawn for each row",
    "predictions": "What is measured on site, beside what the graph predicts",
    "measured": "The reading or the value that was measured",
    "predicted": "What the graph predicts for it",
    "Prediction.tolerance": "A difference between them that means nothing",
    "Prediction.applies_if": "A test; while it is false they are not compared",
    "onset": "Values that make a failure recent; each `otherwise` is tried with them too",
    "profile": "What a survey should read at the depth that is the variable",
    "outline": "The quantities of a hand sheet, in titled steps: each name with its short label",
    "otherwise_means": "Its `otherwise` in a few words",
    "joins": "Tables made of the rows of several others",
    "pass": "Names handed on to the part's inputs of the same name; PART.* for all that a part has",
    "JoinedRows.each": "A table, whose rows are taken in turn",
    "JoinedRows.with": "Columns to add to those rows, or the columns of one row",
    "sd": "The standard deviation of its distribution, which is normal unless stated",
    "cov": "The same over its mean",
    "Signoff.figures": "The signed numbers in each case",
    "algorithm": "In a library's part: the Python function that computes its outputs",
    "outputs": "What the algorithm gives: numbers, profiles and tables",
    "along": "Makes the output a profile, along something in this unit",
    "rows": "Makes the output a table, with this many rows or those of this input table",
    "row_name": "What comes before the number in each row's name",
    "Output.columns": "The columns of an output table",
    "use": "A library part, or a graph file beside this one",
    "with": "The part's inputs, bound to values, formulas or tables",
    "each": "A table; it is applied to each row",
    "expose": "Nodes of the part to rename into this graph",
    "rebind": "New names for the part's assumptions",
    "polygon": "Its corners, each [x, y]",
    "line": "Its points, each [x, y]",
    "arrow": "Its points, each [x, y], with the head at the last",
    "curve": "[x, y] as formulas of the variable",
    "variable": "The name that runs along a curve",
    "Shape.between": "The first and last values of the variable",
    "style": "How it is drawn",
    "node": "The node that it stands for",
    "show_if": "It is drawn only when this is true",
    "y_axis": "Whether y is a depth or a height",
    "x_unit": "The unit of the x axis",
    "include": "Parts' figures to draw too",
    "shapes": "What is drawn",
    "case": "The case that it is claimed for",
    "reading": "Whether it was read from a chart",
    "tolerance": 'How far it may be off, such as "2 %"',
    "by": "Who checked it",
    "date": "When it was signed",
    "fingerprint": "A hash of this record",
    "statuses": "The status of each assumption under the result",
    "depends": "A short hash of each of your entries under the result",
    "elsewhere": "The same for your other entries, in case a later library reads them",
}


def either(*forms):
    return {"anyOf": list(forms)}


def list_of(item, **bounds):
    return {"type": "array", "items": item, **bounds}


def table_of(item):
    return {"type": "object", "additionalProperties": item}


def named(name):
    return {"$ref": f"#/definitions/{name}"}


# For each validator that widens a field, what may be written, given what the model keeps.
SHORTHANDS = {
    fields._as_text: lambda _: dict(SCALAR),
    fields._as_list: lambda kept: either({"type": "string"}, kept),
    reading_entry._as_codes: lambda kept: either(SCALAR, kept),
    reading_entry._mark_by_name: lambda kept: {"enum": [*kept["enum"], ".", ","]},
    schema.same_names: lambda kept: either(list_of({"type": "string"}), kept),
    schema.flattened: lambda _: table_of(either(SCALAR, {"type": "object"})),
}


class ForToml(GenerateJsonSchema):
    def nullable_schema(self, core):
        return self.generate_inner(core["schema"])  # TOML has no null.

    def field_title_should_be_set(self, core):
        return False

    def function_before_schema(self, core):
        kept = super().function_before_schema(core)
        return SHORTHANDS.get(core["function"]["function"], dict)(kept)


def entry(name, table):
    """A model's table, or what is short for it."""
    for key, field in table["properties"].items():
        field["description"] = (MEANINGS.get(f"{name}.{key}") or MEANINGS[key]) + "."
        if not field.get("default", True):
            del field["default"]
    table = {key: value for key, value in table.items() if key not in ("title", "description")}
    if name == "Limits":
        return either(list_of(SCALAR, minItems=2, maxItems=2), table)
    if main_key := getattr(schema, name).main_key:
        return either(table["properties"][main_key], table)
    return table


def _add_sets(document, definitions):
    """Sets are spliced in before the model sees the file."""
    names = list_of({"type": "string"}) | {"description": MEANINGS["sets"] + "."}
    document["properties"]["inputs"]["properties"] = {"include": either(names, named("Input"))}
    keys = definitions["Input"]["anyOf"][1]["properties"]
    own = keys["columns"] | {"properties": {"include": either(names, named("Column"))}}
    keys["columns"] = either({"type": "string"}, names, own) | {"description": own["description"]}


def _add_table_keys(document):
    """A row may have the name of one of them."""
    forms = {
        "label": {"type": "string"},
        "assumes": either({"type": "string"}, list_of({"type": "string"})),
        "required": {"type": "boolean"},
        "goes_with": {"type": "string"},
    }
    document["properties"]["tables"]["additionalProperties"]["properties"] = {
        key: either(forms[key], named("Row")) | {"description": MEANINGS[key] + "."}
        for key in schema.TABLE_KEYS
    }


def _whole_entries(definitions):
    """The keys that an entry needs, unless the file extends one that may give them."""
    needed = {
        section: {"required": definitions[model]["anyOf"][1].pop("required")}
        for section, model in (("checks", "Check"), ("readings", "ReadingEntry"))
    }
    needed["parts"] = either({"required": ["use"]}, {"required": ["label"]})
    whole = {section: {"additionalProperties": keys} for section, keys in needed.items()}
    for section, model in (("situation", "Situation"), ("long_term", "LongTerm")):
        whole[section] = {"required": definitions[model].pop("required")}
    return whole


def schema_text():
    document = schema.Document.model_json_schema(
        ref_template="#/definitions/{model}", schema_generator=ForToml
    )
    definitions = {name: entry(name, table) for name, table in document.pop("$defs").items()}
    # A dotted name is nested tables to TOML, and a table with a `value` is a claim.
    dotted = named("Claims"), {"not": {"required": ["value"]}}
    claim = either(named("Claim"), list_of(named("Claim")), {"allOf": dotted})
    definitions["Claims"] = table_of(claim)
    document["properties"]["claims"] = named("Claims")
    _add_sets(document, definitions)
    _add_table_keys(document)
    document["anyOf"] = [{"required": ["extends"]}, {"properties": _whole_entries(definitions)}]
    top = {"$schema": "http://json-schema.org/draft-04/schema#", "title": "A graphcalc graph"}
    return (
        json.dumps(top | entry("Document", document) | {"definitions": definitions}, indent=1)
        + "\n"
    )
