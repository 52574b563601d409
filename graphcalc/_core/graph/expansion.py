"""Expand a file and its parts into one flat set of nodes and assumptions."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

from graphcalc._core.errors import Fault, GraphError, one_of, suggest
from graphcalc._core.formula.tree import Formula, Profile
from graphcalc._core.graph.assumption import Assumption, Test, settings_of
from graphcalc._core.graph.entries import Entries
from graphcalc._core.graph.naming import naming_faults
from graphcalc._core.graph.node import Node
from graphcalc._core.graph.outputs import algorithm_faults, output_nodes
from graphcalc._core.graph.passing import EVERY
from graphcalc._core.graph.resolve import Resolver
from graphcalc._core.graph.scope import ROW, AlreadyReported, Row, Scope
from graphcalc._core.graph.size import refuse_too_large
from graphcalc._core.graph.unknown import unknown_name
from graphcalc._core.model import schema
from graphcalc._core.model.finder import shared_assumptions
from graphcalc._core.model.library import is_library_file
from graphcalc._core.model.node_limit import MAX_NODES, too_large
from graphcalc._core.model.origin import Origin
from graphcalc._core.model.reading import GraphFile
from graphcalc._core.model.source import Place

_MAX_FAULTS = 200


@dataclass
class Expansion:
    nodes: dict[str, Node] = field(default_factory=dict)
    assumptions: dict[str, Assumption] = field(default_factory=dict)
    prefixes: set[str] = field(default_factory=set)
    scopes: list[Scope] = field(default_factory=list)
    defaulted: dict[Row, set[str]] = field(default_factory=dict)
    """For each row of a table, the optional columns that some part did not find in it."""
    _waiting: deque[Scope] = field(default_factory=deque)
    _files: set[GraphFile] = field(default_factory=set)
    _uses: dict[str, list[tuple[Scope, ...]]] = field(default_factory=dict)
    """For each assumption, each part that uses it, with that part's callers."""

    def resolve(
        self, scope: Scope, place: Place, text: str, owner: str, row: Row | None = None
    ) -> Formula | None:
        def open_call(function: str, make: Callable[[str], Scope]) -> Scope:
            prefix, count = f"{owner}.{function}.", 1
            while prefix in self.prefixes:
                count += 1
                prefix = f"{owner}.{function}_{count}."
            self.prefixes.add(prefix)
            self._waiting.append(called := make(prefix))
            return called

        _stop_if_hopeless(scope)
        return Resolver(scope, place, open_call).resolve(text, row)

    def expand(self, *scopes: Scope) -> None:
        """Expand the scopes, the parts they use, and every call resolved so far. Call it once."""
        self._waiting.extend(scopes)
        earlier = set(self.assumptions)
        while self._waiting:
            scope = self._waiting.popleft()
            try:
                self._expand(scope)
            except RecursionError:
                cause = "its tables are made from one another too many times over"
                raise GraphError([scope.file.place().fault(cause, "use fewer parts")]) from None
        for scope in self.scopes:
            self._check_rebinding(scope)
        if self.scopes:
            self._word_assumptions(self.scopes[-1].layout.faults)
            self._drop_unused_assumptions(earlier)
        for name in self._uses.keys() & self.assumptions.keys():
            self.assumptions[name] = self.assumptions[name].used_in(self._uses.pop(name))

    def _expand(self, scope: Scope) -> None:
        document, faults = scope.document, scope.layout.faults
        self.scopes.append(scope)
        _stop_if_hopeless(scope)
        if scope.caller is None:
            refuse_too_large(scope.file, scope.layout.finder)
        if len(self.scopes) + len(self._waiting) > MAX_NODES:
            raise too_large(scope.file.place())
        if scope.file not in self._files:
            self._files.add(scope.file)
            faults.extend([*scope.file.faults, *naming_faults(scope.file)])
            faults.extend(algorithm_faults(scope.file))
        for key, binding in scope.bindings.items():
            if key not in document.inputs and key not in scope.file.unreadable:
                fix = one_of(key, document.inputs, "inputs")
                scope.report(binding.place, f"the part has no input '{key}'", fix)
        if (
            (row := scope.row)
            and row is row.origin
            and scope.use
            and ROW + EVERY in scope.use.passed
        ):
            self._note_defaults(row, document.inputs.keys() - scope.bindings)
        entries, earlier = Entries(scope, self.resolve, _use_assumes(scope)), len(self.nodes)
        self._add(
            entries.input(name, entry)
            for name, entry in document.inputs.items()
            if entry.columns is None
        )
        for name, reading in document.readings.items():
            self._add(entries.reading(name, reading))
        for name in (name for name in scope.container_names if name not in document.outputs):
            with suppress(AlreadyReported):
                self._expand_container(entries, name)
        if document.outputs:
            self._add(output_nodes(entries))
        self._add(entries.computed(name, entry) for name, entry in document.nodes.items())
        self._add(entries.check(name, entry) for name, entry in document.checks.items())
        for name, assumption in document.assumptions.items():
            self._add_assumption(scope, name, assumption)
        added = islice(reversed(self.nodes.values()), len(self.nodes) - earlier)
        self._note_uses(scope, {n for node in added for n in node.assumes} - {*entries.use_assumes})
        for alias, path in scope.aliases.items():
            with suppress(AlreadyReported):
                _check_exposed(scope, alias, path)

    def _row_test(self, scope: Scope, table: str, given: Row) -> Formula | None:
        """A table input's `only_if`, which reads the row as it was given."""
        if (text := scope.document.inputs[table].only_if) is None:
            return None
        place = scope.file.place("inputs", table, "only_if")
        return self.resolve(scope, place, text, scope.prefix + table, given)

    def _expand_container(self, entries: Entries, name: str) -> None:
        scope, container = entries.scope, entries.scope.container(name)
        if name in scope.document.parts or isinstance(container, Scope):
            self.prefixes.update(use.prefix for use in scope.uses(name))
            self._waiting += scope.uses(name)
            return
        for row in container.rows:
            if name in scope.document.joins:
                bindings = scope.document.joins[name][row.place.keys[-1]].bindings
                self._add(entries.joined_cell(row, *binding) for binding in bindings.items())
            elif row.source is None:
                written = scope.document.tables[name][row.name]
                self._add(
                    entries.cell(row.cells[column], row.place.at(column), cell, written)
                    for column, cell in written.cells.items()
                )
            else:
                test = self._row_test(scope, name, row.source)
                cells = [entries.given_cell(name, row, column) for column in row.cells]
                for cell in cells:
                    cell.gate(test)
                self._add(cells)
                missing = {column for column in row.cells if not row.source.lookup([column])}
                self._note_defaults(row.origin, missing)

    def _note_uses(self, scope: Scope, assumed: set[str]) -> None:
        """An entry that only words an assumption, or records its status, is no use of it."""
        document = scope.document
        local = [name for use in document.parts.values() for name in use.assumes]
        local += [n for n, entry in document.assumptions.items() if entry.applies_if is not None]
        for name in assumed.union(map(scope.shared_name, local)):
            self._uses.setdefault(name, []).append(scope.lineage)
        # Of two that are rebound to one name, the test of one does not speak for the other.
        tested = {scope.shared_name(n) for n, e in document.assumptions.items() if e.applies_if}
        for name, entry in document.assumptions.items():
            if entry.applies_if is None and (shared := scope.shared_name(name)) in tested:
                self._uses[shared].append(scope.lineage[1:])

    def _note_defaults(self, row: Row, missing: set[str]) -> None:
        if row.place.keys[0] != "outputs":  # An output that nothing reads is no misspelling.
            self.defaulted.setdefault(row, set()).update(missing)

    def _add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            self.nodes.setdefault(node.name, node)
            if len(self.nodes) > MAX_NODES:
                raise too_large(node.place)

    def _add_assumption(self, scope: Scope, local: str, entry: schema.Assumption) -> None:
        name, place = scope.shared_name(local), scope.file.place("assumptions", local)
        kind = "limit" if entry.kind == "limit" else "field"
        known = self.assumptions.get(name) or Assumption(name, place, kind)

        def test(key: str, when: Test | None = None) -> Test | None:
            text, at = getattr(entry, key), place.at(key)
            formula = None if text is None else self.resolve(scope, at, text, scope.prefix + local)
            return Test(key, formula, at, scope.prefix, when) if formula else None

        condition = test("applies_if")
        tests = filter(None, (test("holds_if", condition), test("warn_if", condition)))
        origin = Origin("otherwise", name)
        otherwise = settings_of(entry.otherwise, scope, place.at("otherwise"), origin)
        worded = known.worded_by(entry)
        if scope.caller is None:
            worded = replace(worded, is_worded_here=bool(entry.statement))
        if (scope.caller or _is_in_design(scope.file, local)) and (
            kind == "field" and local in shared_assumptions()
        ):
            worded = worded.worded_by(shared_assumptions()[local])
        # A caller's `otherwise` goes last, so that it wins over its parts'.
        self.assumptions[name] = replace(
            worded,
            tests=(*known.tests, *tests),
            otherwise=(*otherwise, *known.otherwise),
            conditions=(*known.conditions, *filter(None, [condition])),
        )

    def _drop_unused_assumptions(self, kept: set[str]) -> None:
        """A part may declare one for an optional column that no row gives."""
        used = {name for node in self.nodes.values() for name in node.assumes}
        used.update(n for s in self.scopes if s.caller is None for n in s.document.assumptions)
        for name in self.assumptions.keys() - used - kept:
            if not (self.assumptions[name].tests or self.assumptions[name].otherwise):
                del self.assumptions[name]

    def _check_rebinding(self, scope: Scope) -> None:
        if not (scope.use and scope.place and scope.use.rebind):
            return
        inside = [other for other in self.scopes if scope in other.lineage]
        names = {name for other in inside for name in other.document.assumptions}
        names.update(n for o in inside if o is not scope and o.use for n in o.use.rebind.values())
        for name in scope.use.rebind.keys() - names:
            cause = f"the part brings no assumption '{name}'"
            fix = one_of(name, sorted(names), "assumptions")
            scope.report(scope.place.at("rebind", name), cause, fix)

    def _word_assumptions(self, faults: list[Fault]) -> None:
        unreadable = {name for file in self._files for name in file.unreadable}
        parts = {scope.prefix + name for scope in self.scopes for name in scope.document.parts}
        unopened = tuple(f"{p}." for p in parts if faults and f"{p}." not in self.prefixes)

        def is_reported(name: str) -> bool:
            return name.rpartition(".")[2] in unreadable or name.startswith(unopened)

        for name, assumption in self.assumptions.items():
            if not assumption.statement:
                stated = [other for other, known in self.assumptions.items() if known.statement]
                fix = suggest(name, stated, 'add statement = "..."')
                cause = "the assumption has no statement, and no part brings one of this name"
                faults.append(assumption.place.fault(cause, fix))
            if name in self.nodes and assumption.place.source is not self.nodes[name].place.source:
                cause = f"'{name}' is also the name of an assumption that a part brings"
                faults.append(self.nodes[name].place.fault(cause, "rename the node"))
        for node in self.nodes.values():
            for name in node.assumes:
                if name not in self.assumptions and not is_reported(name):
                    fix = f"add [assumptions.{name}] with a statement"
                    place, cause = _assumer(node, name, self.scopes), f"unknown assumption '{name}'"
                    faults.append(place.fault(cause, suggest(name, self.assumptions, fix)))


def _is_in_design(file: GraphFile, assumption: str) -> bool:
    """Whether the library declares it, so that it takes the library's shared wording."""
    return any(
        is_library_file(layer.source) and assumption in layer.data.get("assumptions", ())
        for layer in file.layers.stack
    )


def _stop_if_hopeless(scope: Scope) -> None:
    if len(faults := scope.layout.faults) > _MAX_FAULTS:
        last = Fault("there may be more faults", "mend these, and try again")
        raise GraphError([*dict.fromkeys(faults[:_MAX_FAULTS]), last])


def _assumer(node: Node, assumption: str, scopes: list[Scope]) -> Place:
    """Where the name was written: on a use of a part, or on the node itself."""
    for scope in scopes:
        if scope.use and scope.place and assumption in scope.use.assumes:
            return scope.place.at("assumes")
    return node.place


def _use_assumes(scope: Scope) -> tuple[str, ...]:
    uses = ((each.caller, each.use) for each in scope.lineage if each.caller and each.use)
    return tuple(caller.shared_name(name) for caller, use in uses for name in use.assumes)


def _check_exposed(scope: Scope, alias: str, path: tuple[str, ...]) -> None:
    place = scope.file.place("parts", path[0], "expose", alias)
    found = scope.lookup(path)
    found = found.name if isinstance(found, Profile) else found
    if not isinstance(found, str):
        scope.layout.faults.append(place.refused(unknown_name(".".join(path), scope)))
    elif found != scope.full_name(alias):
        cause = f"'{'.'.join(path)}' already goes by the name '{found}'"
        scope.report(place, cause, f'write {alias} = "{found}" under [nodes]')
