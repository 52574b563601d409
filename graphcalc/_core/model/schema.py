"""The pydantic model of a graph file. Values and formulas are still text here."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from graphcalc._core.model.entry import Entry, Names, Text
from graphcalc._core.model.entry import Labelled as Labelled
from graphcalc._core.model.reading_entry import ReadingEntry as ReadingEntry

FORMAT = 1
MAIN_KEYS = {
    "inputs": "value",
    "tables": "value",
    "readings": "file",
    "nodes": "formula",
    "checks": "require",
    "assumptions": "statement",
    "parts": "use",
}
"""For each section, the key that a plain string is short for. In a table it is a cell's."""
TABLE_KEYS = {"label": str, "assumes": list | str, "required": bool, "goes_with": str}
"""What a table may say of itself, beside its rows."""

RecordedStatus = Literal["confirmed", "assumed", "doubtful", "violated"]
RECORDED_STATUSES: tuple[RecordedStatus, ...] = get_args(RecordedStatus)
"""Those that a user may record. Only `applies_if` makes an assumption not applicable."""
Status = Literal["not_applicable", RecordedStatus]
STATUSES: tuple[Status, ...] = get_args(Status)
"""From best to worst."""
ALARMS: tuple[Status, ...] = ("doubtful", "violated")
Style = Literal["wall", "soil", "water", "active", "passive", "load", "support", "diagram", "guide"]


def flattened(raw: object, *, leaf: str | None = None) -> object:
    """TOML reads `layers.fill.phi = ...` as nested tables; here it is one dotted name.

    A table that has the key `leaf` is a value, and stays whole.
    """
    if not isinstance(raw, dict):
        return raw
    flat: dict[str, object] = {}
    for key, value in raw.items():
        if isinstance(value, dict) and value and leaf not in value:
            inner: Any = flattened(value, leaf=leaf)
            flat.update({f"{key}.{name}": text for name, text in inner.items()})
        else:
            flat[key] = value
    return flat


def _claims_by_name(raw: object) -> object:
    """Dotted names are joined, and one claim is a list of one."""
    if not isinstance(claims := flattened(raw, leaf="value"), dict):
        return raw
    return {name: given if isinstance(given, list) else [given] for name, given in claims.items()}


def same_names(raw: object) -> object:
    if isinstance(raw, list) and all(isinstance(name, str) for name in raw):
        return {name.rpartition(".")[2]: name for name in raw}
    return raw


Pair = Annotated[list[Text], Field(min_length=2, max_length=2)]
Settings = Annotated[dict[str, Text], BeforeValidator(flattened)]


class Limits(Entry):
    min: Text | None = None
    max: Text | None = None
    above: Text | None = None
    below: Text | None = None
    why: str = ""

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, raw: Any) -> Any:
        if isinstance(raw, list) and len(raw) == 2:
            ends = zip(("min", "max"), raw, strict=True)
            return {key: end for key, end in ends if str(end).lstrip("+-") != "inf"}
        return raw


class Column(Labelled):
    """What a part needs in each row of a table it is given."""

    unit: str | None = None
    default: Text | None = None
    limits: Limits | None = None
    usual: Pair | None = None


class Distribution(Entry):
    main_key = "kind"
    kind: Literal["normal", "lognormal", "uniform", "triangular"]
    mean: Text | None = None
    sd: Text | None = None
    cov: Text | None = None
    mode: Text | None = None
    min: Text | None = None
    max: Text | None = None
    correlation: Settings = {}


class Cell(Labelled):
    main_key = "value"
    value: Text | None = None
    unit: str | None = None
    source: str = ""
    range: Pair | None = None
    distribution: Distribution | None = None
    sd: Text | None = None
    cov: Text | None = None
    limits: Limits | None = None

    @property
    def scatter(self) -> Distribution | None:
        """Its distribution, with any `sd` or `cov` beside it. These alone mean a normal one."""
        if self.sd is None and self.cov is None:
            return self.distribution
        stated = self.distribution or Distribution(kind="normal")
        return stated.model_copy(update={"sd": self.sd, "cov": self.cov})


class Input(Cell):
    default: Text | None = None
    usual: Pair | None = None
    columns: dict[str, Column] | None = None
    only_if: Text | None = None


class Node(Labelled):
    main_key = "formula"
    formula: Text | None = None
    solve: str | None = None
    between: Pair | None = None
    root: Literal["lowest", "highest"] | None = None
    only_if: Text | None = None
    unit: str | None = None
    reference: str = ""
    limits: Limits | None = None


class Output(Labelled):
    """What an algorithm gives: a number, a profile `along` something, or a table."""

    unit: str | None = None
    along: str | None = None
    rows: Annotated[int, Field(ge=1, le=1000)] | str | None = None
    row_name: str = "r"
    columns: dict[str, Column] | None = None

    @property
    def kind(self) -> Literal["number", "profile", "table"]:
        if self.rows is not None or self.columns is not None:
            return "table"
        return "number" if self.along is None else "profile"

    @property
    def is_column(self) -> bool:
        """One number for each row of a table, named OUTPUT.ROW."""
        return self.rows is not None and self.columns is None and self.unit is not None


class Check(Labelled):
    main_key = "require"
    require: str
    applies_if: Text | None = None
    not_checked: str = ""
    safety_factor: Text | None = None
    supports: str = ""
    reference: str = ""


class Assumption(Entry):
    main_key = "statement"
    statement: str = ""
    kind: Literal["field", "limit", "exclusion"] = "field"
    status: RecordedStatus | None = None
    evidence: str = ""
    applies_if: Text | None = None
    holds_if: str | None = None
    warn_if: str | None = None
    otherwise: Settings = {}
    otherwise_means: str = ""
    action: str = ""
    owner: str = ""


class Row(Labelled):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Cell] = Field(init=False)

    @property
    def cells(self) -> dict[str, Cell]:
        return self.__pydantic_extra__


class Use(Labelled):
    main_key = "use"
    use: str | None = None
    passed: Annotated[Names, Field(alias="pass")] = []
    bindings: Annotated[dict[str, Text], Field(alias="with")] = {}
    each: str | None = None
    expose: Annotated[dict[str, str], BeforeValidator(same_names)] = {}
    rebind: dict[str, str] = {}


class JoinedRows(Entry):
    """One source of a joined table: each row of a table, or else one row."""

    main_key = "each"
    each: str | None = None
    bindings: Annotated[dict[str, Text], Field(alias="with")] = {}


class Shape(Entry):
    polygon: list[Pair] = []
    line: list[Pair] = []
    arrow: list[Pair] = []
    curve: Pair | None = None
    survey: str | None = None
    variable: str | None = None
    between: Pair | None = None
    style: Style = "guide"
    label: str = ""
    node: str | None = None
    each: str | None = None
    show_if: str | None = None


class Figure(Entry):
    title: str = ""
    y_axis: Literal["down", "up"] = "down"
    x_unit: str | None = None
    each: str | None = None
    include: Names = []
    shapes: dict[str, Shape] = {}


class Prediction(Entry):
    label: str = ""
    measured: Text
    predicted: Text
    tolerance: Text
    applies_if: Text | None = None
    onset: Settings = {}
    profile: Text | None = None
    variable: str | None = None


class Claim(Entry):
    main_key = "value"
    value: Text
    case: str | None = None
    reading: bool = False
    tolerance: Text | None = None


class Signoff(Entry):
    by: str
    date: str
    fingerprint: str
    statuses: str = ""
    depends: str = ""
    elsewhere: str = ""
    figures: dict[str, Text] = {}


class LongTerm(Entry):
    if_columns: Names = []
    settings: Annotated[Settings, Field(alias="with")]
    short_if: str


class SituationCase(Entry):
    applies_if: Names = []
    settings: Annotated[Settings, Field(alias="with")] = {}


class Situation(Entry):
    applies_if: str
    settings: Annotated[Settings, Field(alias="with")] = {}
    cases: dict[str, SituationCase]


class Document(Entry):
    format: int = FORMAT
    extends: Names = []
    title: str = ""
    description: str = ""
    project: str = ""
    author: str = ""
    checker: str = ""
    revision: Text = ""
    reference: str = ""
    units: Literal["SI", "US"] = "SI"
    global_factors: bool = False
    results: Names = []
    algorithm: str | None = None
    inputs: dict[str, Input] = {}
    outputs: dict[str, Output] = {}
    readings: dict[str, ReadingEntry] = {}
    nodes: dict[str, Node] = {}
    checks: dict[str, Check] = {}
    assumptions: dict[str, Assumption] = {}
    tables: dict[str, dict[str, Row]] = {}
    joins: dict[str, dict[str, JoinedRows]] = {}
    parts: dict[str, Use] = {}
    scenarios: dict[str, Settings] = {}
    cases: dict[str, Settings] = {}
    long_term: LongTerm | None = None
    situation: Situation | None = None
    outline: dict[str, Settings] = {}
    figures: dict[str, Figure] = {}
    predictions: dict[str, Prediction] = {}
    claims: Annotated[dict[str, list[Claim]], BeforeValidator(_claims_by_name)] = {}
    signoffs: dict[str, Signoff] = {}
