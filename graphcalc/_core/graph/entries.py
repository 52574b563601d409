"""Make a node from each kind of entry in a file."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from graphcalc._core.errors import Refusal
from graphcalc._core.formula.parser import literal
from graphcalc._core.formula.tree import (
    COMPARISONS,
    Binary,
    Formula,
    Literal,
    Name,
    Output,
)
from graphcalc._core.graph.assumption import Test
from graphcalc._core.graph.distribution import read_distribution
from graphcalc._core.graph.node import BOUND_OPERATORS, Bound, Bracket, Node
from graphcalc._core.graph.scope import Row, Scope, Table, reported
from graphcalc._core.graph.unknown import node_named
from graphcalc._core.model import schema
from graphcalc._core.model.source import Place
from graphcalc._core.readings.series import RATE, span_text
from graphcalc._core.units.bar_reader import read_input
from graphcalc._core.units.dimension import TIME
from graphcalc._core.units.loose import DoubtfulValue, declared_unit
from graphcalc._core.units.unit import NO_UNIT, Unit, unit_from_terms
from graphcalc._core.units.value import Value

Resolve = Callable[[Scope, Place, str, str, Row | None], Formula | None]
"""Resolves text in a scope, on behalf of the named node."""


@dataclass
class Entries:
    scope: Scope
    resolve: Resolve
    use_assumes: tuple[str, ...]
    """What the callers said that this whole use rests on."""

    def input(self, local: str, entry: schema.Input) -> Node:
        scope, place = self.scope, self.scope.file.place("inputs", local)
        if entry.only_if is not None:
            cause = "of the inputs, only a table takes `only_if`"
            scope.report(place.at("only_if"), cause, "put it on a node that reads this input")
        node = self._begin(scope.full_name(local), place, entry)
        self._describe_value(node, entry)
        own_value = self._value(node.place, entry.value) if entry.value is not None else None
        if own_value and node.unit is None and not isinstance(own_value.si, bool):
            # A bare number promises no dimension, but a typed unit binds every caller to its own.
            node.unit = own_value.unit if own_value.unit.text or own_value.si else None
        elif own_value and node.unit and _is_typed_over(node.place, own_value, node.unit):
            node.unit = own_value.unit
        if local in scope.bindings and scope.caller:
            binding = scope.bindings[local]
            node.place, node.bound_by_caller, node.source = binding.place, True, ""
            node.distribution = None
            if isinstance(binding.given, str):
                node.formula = self.resolve(
                    scope.caller, node.place, binding.given, node.name, scope.row
                )
            elif not isinstance(binding.given, Table):
                node.formula = binding.given
            if not (scope.use and isinstance(node.formula, Literal)):
                node.kind = "formula"
                node.assumes = self._own_assumes(entry)
        elif entry.value is not None:
            node.formula = literal(own_value) if own_value else None
        elif entry.default is not None:
            node.kind, node.bound_by_caller = "formula", True
            node.formula = self._formula(node, entry.default)
        elif scope.place:
            self.scope.report(
                scope.place, f"the input '{local}' is not given", f'add {local} = "..." to `with`'
            )
        elif node.place.source is scope.file.source:
            self.scope.report(node.place, "the input has no value", 'add value = "..."')
        else:
            example = f"... {entry.unit or ''}".strip()
            fix = f'add {local} = "{example}" under [inputs]'
            scope.layout.faults.append(scope.file.lacks(f"the input '{local}'", entry.label, fix))
        return node

    def reading(self, local: str, entry: schema.ReadingEntry) -> Iterator[Node]:
        """The latest value and its rate. Each evaluation is given their numbers."""
        scope, place = self.scope, self.scope.file.place("readings", local)
        gauge = None if scope.caller else scope.layout.gauges[local]
        if gauge is None:
            fix = "move it to the graph, and give it to the part as an input"
            self.scope.report(place, "a part cannot have readings of its own", fix)
        for ending in ("", RATE):
            node = self._begin(scope.prefix + local + ending, place, entry)
            node.kind = "reading"
            if gauge and not gauge.refusal:
                series = gauge.series
                node.unit, node.source = series.unit, f"{entry.file}, {series.column}".strip(", ")
                if ending:
                    daily = unit_from_terms((*series.unit.terms, ("day", Fraction(-1))))
                    # A dimension that is being inferred has no terms.
                    node.unit = replace(daily, dimension=series.unit.dimension / TIME)
                    node.label = f"{entry.label or local}: rate over {span_text(series.window)}"
                node.formula = Literal(Value(math.nan, node.unit), "no reading")
            yield node

    def cell(self, name: str, place: Place, entry: schema.Cell, row: schema.Row) -> Node:
        node = self._begin(name, place, entry)
        node.assumes += self._own_assumes(row)
        node.label = entry.label or (f"{row.label}: {place.keys[-1]}" if row.label else "")
        self._describe_value(node, entry)
        node.formula = self._formula(node, entry.value or "")
        node.kind = "input" if isinstance(node.formula, Literal) else "formula"
        return node

    def given_cell(self, table: str, row: Row, column: str) -> Node:
        """A part's own copy of a cell it was given, checked against the column it declares."""
        scope = self.scope
        entry = (scope.document.inputs[table].columns or {})[column]
        node = self._begin(row.cells[column], scope.file.place("inputs", table), entry, row)
        node.kind, node.bound_by_caller, node.assumes = "formula", True, self._own_assumes(entry)
        given = row.source.lookup([column]) if row.source else None
        if isinstance(given, str):
            node.formula = Name(given)
        elif column in row.origin.cells:
            cause = f"the rows given here have lost their column '{column}'"
            fix = "declare it in the `columns` of each part that passes the table on"
            self.scope.report(scope.bindings[table].place, cause, fix)
        elif entry.default is not None:
            node.formula, node.assumes = self._formula(node, entry.default, row), ()
        else:
            cause = f"the row '{row.name}' has no '{column}'"
            self.scope.report(row.place, cause, f"add {column} to that row")
        node.place = row.place.at(column)
        return node

    def joined_cell(self, row: Row, column: str, text: str) -> Node:
        node = self._begin(row.cells[column], row.place.at("with", column), schema.Labelled())
        node.kind, node.bound_by_caller = "formula", True
        node.formula = self._formula(node, text, row.source)
        return node

    def computed(self, local: str, entry: schema.Node) -> Node:
        scope, place = self.scope, self.scope.file.place("nodes", local)
        node = self._begin(scope.full_name(local), place, entry)
        node.kind = "formula"
        node.reference = entry.reference or self._part_reference()
        if entry.solve is None and entry.formula is not None and not (entry.between or entry.root):
            node.formula = self._formula(node, entry.formula)
        elif entry.solve is not None and entry.between and entry.formula is None:
            self._solve(node, entry.solve, entry.between, entry.root)
        else:
            fix = 'give either formula = "...", or solve = "a == b" with between = ["low", "high"]'
            scope.report(place, "the node needs one formula, or one equation and its bracket", fix)
        if entry.only_if is not None and entry.solve is not None:
            fix = "put it on a node that reads it"
            scope.report(place.at("only_if"), "an unknown takes no `only_if`", fix)
        elif entry.only_if is not None:
            node.gate(self.resolve(scope, place.at("only_if"), entry.only_if, node.name, None))
        return node

    def run(self, entry: schema.Labelled) -> Node:
        scope = self.scope
        node = self._begin(scope.run_name, scope.place or scope.file.place("algorithm"), entry)
        node.kind = "run"
        return node

    def output(
        self, name: str, place: Place, entry: schema.Output | schema.Column, formula: Output
    ) -> Node:
        node = self._begin(name, place, entry)
        node.kind, node.formula, node.reference = "formula", formula, self._part_reference()
        node.unit = self._unit(place, entry.unit) if entry.unit else NO_UNIT
        return node

    def check(self, local: str, entry: schema.Check) -> Node:
        place = self.scope.file.place("checks", local)
        node = self._begin(self.scope.full_name(local), place, entry)
        node.kind = "check"
        node.label, node.supports = map(self.scope.worded, (entry.label, entry.supports))
        node.reference = entry.reference or self._part_reference()
        node.formula = self._formula(node, entry.require)
        if node.formula and not _is_binary(node.formula, *COMPARISONS):
            node.formula = None
            fix = "write demand <= capacity, and make a check of each further comparison"
            self.scope.report(place, "a check requires one comparison", fix)
        if entry.safety_factor is not None:
            at = place.at("safety_factor")
            node.safety_factor = self.resolve(self.scope, at, entry.safety_factor, node.name, None)
        node.not_checked = " ".join(entry.not_checked.split())
        if entry.applies_if is not None:
            at = place.at("applies_if")
            if test := self.resolve(self.scope, at, entry.applies_if, node.name, None):
                node.applies_if = Test("applies_if", test, at, self.scope.prefix)
        elif entry.not_checked:
            fix = 'add applies_if = "false" to waive the check, or a test for when it applies'
            self.scope.report(place.at("not_checked"), "`not_checked` needs an `applies_if`", fix)
        return node

    def _solve(self, node: Node, equation: str, between: list[str], root: str | None) -> None:
        formula = self._formula(node, equation)
        low, high = (self._formula(node, end) for end in between)
        if formula and not _is_binary(formula, "=="):
            self.scope.report(node.place, "solve needs an equation", "write it as left == right")
        elif formula and low and high:
            node.kind, node.formula, node.bracket = "solve", formula, Bracket(low, high, root)

    def _begin(
        self, name: str, place: Place, entry: schema.Labelled, row: Row | None = None
    ) -> Node:
        scope = self.scope
        node = Node(name, "input", None, place, scope.prefix, entry.label, when=scope.when)
        node.assumes = self._own_assumes(entry) + self.use_assumes
        node.in_call = scope.in_call
        node.follows_system = scope.caller is not None
        if isinstance(entry, (schema.Node, schema.Cell, schema.Column)):
            node.unit = self._unit(place, entry.unit) if entry.unit is not None else None
            node.bounds = self._bounds(node, entry.limits, row) if entry.limits else ()
        if isinstance(entry, (schema.Input, schema.Column)) and entry.usual:
            low, high = (self._value(place.at("usual"), end) for end in entry.usual)
            node.usual = (low, high) if low and high else None
        return node

    def _own_assumes(self, entry: schema.Labelled) -> tuple[str, ...]:
        return tuple(map(self.scope.shared_name, entry.assumes))

    def _part_reference(self) -> str:
        return self.scope.document.reference if self.scope.caller else ""

    def _describe_value(self, node: Node, entry: schema.Cell) -> None:
        node.source = entry.source
        if entry.range:
            low, high = (self._value(node.place.at("range"), end) for end in entry.range)
            node.range = (low, high) if low and high else None
        if (scatter := entry.scatter) and (node.range or not entry.range):
            place = node.place.at("distribution")
            with reported(self.scope.layout.faults, place):
                full_name = partial(node_named, scope=self.scope)
                node.distribution = read_distribution(scatter, place, node.range, full_name)

    def _bounds(self, node: Node, limits: schema.Limits, row: Row | None) -> tuple[Bound, ...]:
        texts = {key: text for key in BOUND_OPERATORS if (text := getattr(limits, key)) is not None}
        formulas = {key: self._formula(node, text, row) for key, text in texts.items()}
        return tuple(
            Bound(key, formula, limits.why) for key, formula in formulas.items() if formula
        )

    def _formula(self, node: Node, text: str, row: Row | None = None) -> Formula | None:
        return self.resolve(self.scope, node.place, text, node.name, row)

    def _value(self, place: Place, text: str) -> Value | None:
        try:
            return read_input(text, spaced_unit=True)
        except Refusal as refusal:
            has_signs = not isinstance(refusal, DoubtfulValue) and any(s in text for s in "*+(")
            fix = refusal.fix + ("; a formula belongs under [nodes]" if has_signs else "")
            self.scope.report(place, refusal.cause, fix)
            return None

    def _unit(self, place: Place, text: str) -> Unit | None:
        try:
            return declared_unit(text)
        except Refusal as refusal:
            self.scope.report(place.at("unit"), refusal.cause, refusal.fix)
            return None


def _is_binary(formula: Formula, *operators: str) -> bool:
    return isinstance(formula, Binary) and formula.operator in operators


def _is_typed_over(place: Place, value: Value, unit: Unit) -> bool:
    """Whether a base's `unit` only says what kind of value is wanted, and this is one."""
    is_inherited = place.at("unit").source is not place.source
    return is_inherited and value.unit.dimension is unit.dimension
