"""Names in scope: each use of a part is a scope, and each table a list of rows."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from graphcalc._core.errors import Fault, GraphError, Refusal, suggest
from graphcalc._core.formula.tree import Formula, Profile
from graphcalc._core.graph.passing import passed_on
from graphcalc._core.model.finder import PartFinder
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.model.schema import Output, Use
from graphcalc._core.model.source import Place
from graphcalc._core.readings.series import RATE, Gauge
from graphcalc._core.units.loose import declared_unit

MAX_PART_DEPTH = 32
ROW = "row"
ONLY_COLUMN = ""
"""The column of an output that has one number for each row."""

Path = Sequence[str]


class AlreadyReported(Exception):
    """The name leads to an entry whose own fault has been recorded."""


@contextmanager
def reported(faults: list[Fault], place: Place) -> Iterator[None]:
    """Record a refusal at its place, and go on to look for more."""
    try:
        yield
    except Refusal as refusal:
        faults.append(place.refused(refusal))
    except GraphError as error:
        faults.extend(error.faults)
    except AlreadyReported:
        pass


@dataclass
class Layout:
    """What all the scopes of one graph share."""

    finder: PartFinder = field(default_factory=PartFinder)
    faults: list[Fault] = field(default_factory=list)
    exposed: dict[str, str] = field(default_factory=dict)
    gauges: Mapping[str, Gauge] = field(default_factory=dict)


@dataclass(eq=False)
class Row:
    name: str
    place: Place
    """Where the row was first written, in [tables]."""
    cells: Mapping[str, str] = field(default_factory=dict)
    scope: Scope | None = None
    """For a part applied to each row: its use on this row."""
    source: Row | None = None
    """The row it was made from. Unless it is a copy, it has that row's columns too."""
    is_copy: bool = False
    """A part's copy of a row that it is given, which has only the columns that it declares."""
    table: Table = field(init=False, repr=False)
    index: int = field(init=False)

    def lookup(self, path: Path) -> Found:
        if len(path) == 1 and path[0] in self.cells:
            return self.cells[path[0]]
        found = self.scope.lookup(path) if self.scope else None
        if found is None and self.source and not self.is_copy:
            return self.source.lookup(path)
        return found

    @property
    def origin(self) -> Row:
        return self.source.origin if self.source else self


@dataclass(eq=False)
class Table:
    rows: list[Row]

    def __post_init__(self) -> None:
        for index, row in enumerate(self.rows):
            row.table, row.index = self, index

    @cached_property
    def by_name(self) -> dict[str, Row]:
        return {row.name: row for row in self.rows}

    def lookup(self, path: Path) -> Found:
        if not path:
            return self
        # Columns first, so that no name a user gives a row can change what a part computes.
        if not self.rows or any(row.lookup(path) for row in self.rows):
            return ColumnRef(self, tuple(path))
        row = self.by_name.get(path[0])
        return row.lookup(path[1:]) if row and path[1:] else None


@dataclass(frozen=True)
class ColumnRef:
    table: Table
    path: tuple[str, ...]


Found = str | Table | ColumnRef | Profile | None
"""What a dotted name leads to; a string is a node's full name."""


@dataclass(frozen=True)
class Binding:
    """What a caller gives to one input of a part: text from `with`, or a call's argument."""

    given: str | Formula | Table
    place: Place


@dataclass(eq=False)
class Scope:
    layout: Layout
    file: GraphFile
    prefix: str = ""
    caller: Scope | None = None
    place: Place | None = None
    """Where the caller uses the part."""
    use: Use | None = None
    bindings: Mapping[str, Binding] = field(default_factory=dict)
    row: Row | None = None
    """For a part applied to each row: this use's."""
    when: Formula | None = None

    def __post_init__(self) -> None:
        self.document = self.file.document
        self.in_call: bool = self.caller is not None and (self.use is None or self.caller.in_call)
        self.lineage: tuple[Scope, ...] = (self, *(self.caller.lineage if self.caller else ()))
        """Itself, its caller, and so on out to the graph."""
        self._containers: dict[str, Scope | Table | None] = {}
        self._opening: set[str] = set()
        self.aliases: dict[str, tuple[str, ...]] = {}
        for name, use in self.document.parts.items():
            for alias, inner in use.expose.items():
                if "." in alias:  # It is refused as a name, and could lead back to itself.
                    continue
                self.aliases[alias] = (name, *inner.split("."))
                self.layout.exposed.setdefault(f"{self.prefix}{name}.{inner}", self.prefix + alias)

    def report(self, place: Place, cause: str, fix: str) -> None:
        self.layout.faults.append(place.fault(cause, fix))

    def full_name(self, local: str) -> str:
        """A node's name once every `expose` on the way up has renamed it."""
        name, exposed = self.prefix + local, self.layout.exposed
        while name in exposed:
            name = exposed[name]
        return name

    @property
    def run_name(self) -> str:
        """The node that runs the part's algorithm. No formula can spell it."""
        return f"{self.prefix}.run"

    def lookup(self, path: Path) -> Found:
        head, rest = path[0], path[1:]
        if not rest and head in self.aliases:
            if (exposed := self.lookup(self.aliases[head])) is None:
                raise AlreadyReported  # At the `expose` that names it.
            return exposed
        if not rest and self._holds_node(head):
            return self.full_name(head)
        if not rest and (output := self.document.outputs.get(head)) and output.kind == "profile":
            return self._profile(head, output)
        if (output := self.document.outputs.get(head)) and output.is_column:
            return self._in_column(head, rest)
        if head in self.document.readings and ".".join(path) in (head, head + RATE):
            return self.prefix + ".".join(path)
        if head in self.container_names:
            container = self.container(head)
            return container.lookup(rest) if rest or isinstance(container, Table) else None
        if head in self.file.unreadable:
            raise AlreadyReported
        return None

    def output_table(self, name: str) -> Table:
        table = self.container(name)
        assert isinstance(table, Table)
        return table

    def uses(self, part: str) -> list[Scope]:
        """The one use of a part, or one for each row that it is applied to."""
        used = self.container(part)
        return [used] if isinstance(used, Scope) else [row.scope for row in used.rows if row.scope]

    def _in_column(self, name: str, path: Path) -> Found:
        table = self.output_table(name)
        if not path:
            return ColumnRef(table, (ONLY_COLUMN,))
        row = table.by_name.get(".".join(path))
        return row.cells[ONLY_COLUMN] if row else None

    def worded(self, text: str) -> str:
        """In a part applied to each row, with the row's name for {row}."""
        return text.replace("{row}", self.row.name) if self.row else text

    def _holds_node(self, name: str) -> bool:
        document = self.document
        if name in document.inputs:
            return document.inputs[name].columns is None
        if name in document.outputs:
            return document.outputs[name].kind == "number"
        return name in document.nodes or name in document.checks

    def _profile(self, name: str, output: Output) -> Profile:
        try:
            along, unit = declared_unit(output.along or ""), declared_unit(output.unit or "")
        except Refusal:
            raise AlreadyReported from None
        return Profile(self.full_name(name), self.run_name, name, along.dimension, unit.dimension)

    @cached_property
    def container_names(self) -> Collection[str]:
        document = self.document
        inputs = [name for name, entry in document.inputs.items() if entry.columns is not None]
        outputs = [name for name, entry in document.outputs.items() if entry.kind == "table"]
        return dict.fromkeys(
            [*inputs, *outputs, *document.tables, *document.joins, *document.parts]
        )

    def container(self, name: str) -> Scope | Table:
        """A table or a use of a part, opened when first named since order in a file is free."""
        if name in self._opening:
            raise Refusal(f"'{name}' takes its rows from itself", "start from a [tables] entry")
        if name not in self._containers:
            self._opening.add(name)
            self._containers[name] = None
            try:
                with reported(self.layout.faults, self._container_place(name)):
                    self._containers[name] = self._open(name)
            finally:
                self._opening.discard(name)
        if (container := self._containers[name]) is None:
            raise AlreadyReported
        return container

    def _container_place(self, name: str) -> Place:
        for section in ("parts", "joins", "outputs"):
            if name in getattr(self.document, section):
                return self.file.place(section, name)
        if name in self.bindings:
            return self.bindings[name].place
        return self.place or self.file.place("inputs", name)

    def _open(self, name: str) -> Scope | Table:
        if name in self.document.parts:
            return self._open_use(name, self.document.parts[name])
        if name in self.document.tables:
            rows = self.document.tables[name]
            return Table([self._row(name, key, list(row.cells)) for key, row in rows.items()])
        if name in self.document.joins:
            return self._open_join(name)
        if name in self.document.outputs:
            return self._open_output(name, self.document.outputs[name])
        columns = list(self.document.inputs[name].columns or {})
        return Table([self._row(name, r.name, columns, r) for r in self.given_table(name).rows])

    def _row(self, table: str, name: str, columns: list[str], source: Row | None = None) -> Row:
        cells = {column: self.full_name(f"{table}.{name}.{column}") for column in columns}
        place = source.place if source else self.file.place("tables", table, name)
        return Row(name, place, cells, source=source, is_copy=source is not None)

    def _open_output(self, name: str, output: Output) -> Table:
        """Numbered rows, or those of an input table with further columns."""
        place, columns = self.file.place("outputs", name), output.columns or {}

        def cells(row: str) -> dict[str, str]:
            if output.is_column:
                return {ONLY_COLUMN: self.full_name(f"{name}.{row}")}
            return {column: self.full_name(f"{name}.{row}.{column}") for column in columns}

        if not isinstance(output.rows, str):
            names = (f"{output.row_name}{index + 1}" for index in range(output.rows or 0))
            return Table([Row(row, place, cells(row)) for row in names])
        given = self.table(output.rows).rows
        return Table([Row(row.name, row.place, cells(row.name), source=row) for row in given])

    def _open_join(self, name: str) -> Table:
        """The rows of each source in turn, named SOURCE_ROW, or SOURCE if it is one row."""
        rows: list[Row] = []
        for key, entry in self.document.joins[name].items():
            place = self.file.place("joins", name, key)
            sources: Sequence[Row | None] = self.table(entry.each).rows if entry.each else [None]
            for source in sources:
                row = f"{key}_{source.name}" if source else key
                cells = {cell: self.full_name(f"{name}.{row}.{cell}") for cell in entry.bindings}
                rows.append(Row(row, place, cells, source=source))
        joined = Table(rows)
        if twice := next((row for row in rows if joined.by_name[row.name] is not row), None):
            raise Refusal(f"two rows would be called '{twice.name}'", "rename a source or a row")
        return joined

    def given_table(self, name: str) -> Table:
        if name not in self.bindings and self.document.inputs[name].default == "[]":
            return Table([])
        if name not in self.bindings or self.caller is None:
            raise Refusal(f"the table '{name}' is not given", f'add {name} = "..." to `with`')
        given = self.bindings[name].given
        return given if isinstance(given, Table) else self.caller.table(str(given))

    def table(self, text: str) -> Table:
        found = self.lookup(text.strip().split("."))
        if not isinstance(found, Table):
            fix = suggest(text, self.container_names, "name an entry of [tables]")
            raise Refusal(f"'{text}' is not a table", fix)
        return found

    def _open_use(self, name: str, use: Use) -> Scope | Table:
        place = self.file.place("parts", name)
        if use.use is None:
            if place.source is self.file.source:
                raise Refusal("'use' is missing", 'add use = "..."')
            fix = f'add [parts.{name}] with use = "..."'
            raise GraphError([self.file.lacks(f"the part '{name}'", use.label, fix)])
        file = self.layout.finder.require(use.use, self.file.source_of("parts", name, "use"))
        self.refuse_recursion(file)

        def opened(prefix: str, row: Row | None) -> Scope:
            try:
                passed = passed_on(use, file, lambda path: self._holds(path, row))
            except Refusal as refusal:
                raise GraphError([place.at("pass").refused(refusal)]) from None
            bindings = {key: Binding(text, place.at("pass")) for key, text in passed.items()}
            bindings |= {k: Binding(text, place.at("with", k)) for k, text in use.bindings.items()}
            return Scope(self.layout, file, prefix, self, place, use, bindings, row, self.when)

        if use.each is None:
            return opened(f"{self.prefix}{name}.", None)
        uses = {r: opened(f"{self.prefix}{name}.{r.name}.", r) for r in self.table(use.each).rows}
        return Table([Row(r.name, r.place, scope=scope, source=r) for r, scope in uses.items()])

    def _holds(self, path: Path, row: Row | None) -> bool:
        """Whether the path leads to a value or a table, from a use of a part on this row."""
        if row and path[0] == ROW:
            return isinstance(row.lookup(path[1:]), str)
        if path[0] not in self.container_names and path[0] not in self.file.unreadable:
            fix = suggest(path[0], self.document.parts, "write PART.*, or row.* with `each`")
            raise Refusal(f"'{path[0]}' is no part whose names can be passed", fix)
        return isinstance(self.lookup(path), str | Table)

    def refuse_recursion(self, file: GraphFile) -> None:
        chain: list[GraphFile] = [file]
        for scope in self.lineage:
            chain.insert(0, scope.file)
            if scope.file.source.path == file.source.path:
                loop = " → ".join(link.source.name for link in chain)
                raise Refusal(f"a part includes itself: {loop}", "remove one of these uses")
        if len(chain) > MAX_PART_DEPTH:
            raise Refusal(f"parts are nested more than {MAX_PART_DEPTH} deep", "flatten some")

    def shared_name(self, assumption: str) -> str:
        """A field assumption keeps its name in every part, unless a use rebinds it."""
        entry = self.document.assumptions.get(assumption)
        if entry is not None and entry.kind == "limit":
            return self.prefix + assumption
        if self.caller is None:
            return assumption
        if self.use and assumption in self.use.rebind:
            return self.caller.shared_name(self.use.rebind[assumption])
        outer = self.caller.document.assumptions.get(assumption)
        if outer is not None and outer.kind == "limit":
            return assumption
        return self.caller.shared_name(assumption)
