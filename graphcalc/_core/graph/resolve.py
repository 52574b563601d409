"""Turn the names in a formula into nodes: columns are spread and calls of parts are opened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from graphcalc._core.errors import Fault, GraphError, Refusal, suggest
from graphcalc._core.formula.algorithm import Algorithm
from graphcalc._core.formula.functions import FUNCTIONS, OTHER_SPELLINGS, check_argument_count
from graphcalc._core.formula.parser import MAX_DEPTH, literal, parse_value_or_formula
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import (
    VARIABLE,
    ZERO,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    PartCall,
    Profile,
    ProfileCall,
    Unary,
    children,
    map_children,
)
from graphcalc._core.graph.calls import bind_arguments, result_of
from graphcalc._core.graph.scope import (
    ROW,
    AlreadyReported,
    Binding,
    ColumnRef,
    Found,
    Row,
    Scope,
    Table,
    reported,
)
from graphcalc._core.graph.unknown import unknown_name
from graphcalc._core.model.library import library_algorithms, offered_algorithms
from graphcalc._core.model.source import Place
from graphcalc._core.units.bar_reader import read_bars

NO_ROWS = "a table has no rows, and its least or greatest value is needed"
NEIGHBOURS = {"previous": -1, "next": 1}
_AGGREGATES = ("sum", "min", "max")


class _Context(NamedTuple):
    when: Formula | None
    row: Row | None
    """The row that `row.` means, in the `with` of a part applied to each row."""
    taken_at: str | None = None
    """The row at which columns are read, inside an aggregate, `previous` or `next`."""

    def under(self, test: Formula) -> _Context:
        return self._replace(when=Binary("and", self.when, test) if self.when else test)


class Resolver:
    """Resolves one formula. `open_call` names a called part's use and queues its expansion."""

    def __init__(
        self,
        scope: Scope,
        place: Place,
        open_call: Callable[[str, Callable[[str], Scope]], Scope],
        variable: str | None = None,
    ) -> None:
        self._variable = variable
        self._scope = scope
        self._place = place
        self._open_call = open_call
        self._faults: list[Fault] = []
        self._failed = False
        self._text = ""

    def resolve(self, text: str, row: Row | None = None) -> Formula | None:
        """None after a fault, which is recorded."""
        try:
            parsed = parse_value_or_formula(text)
        except Refusal as refusal:
            self._scope.layout.faults.append(self._place.refused(refusal))
            return None
        self._text = text
        formula = self._guarded(parsed, _Context(self._scope.when, row))
        if self._failed:
            # `T16-150` is bars where no node is called T16.
            with reported(self._faults, self._place):
                if bars := read_bars(text):
                    return literal(bars)
        self._scope.layout.faults.extend(self._faults)
        return None if self._failed else formula

    def _guarded(self, formula: Formula, context: _Context) -> Formula:
        """Goes on after a fault, so that every unknown name in a formula is reported."""
        try:
            return self._resolved(formula, context)
        except Refusal as refusal:
            self._faults.append(self._place.refused(refusal))
        except GraphError as error:
            self._faults.extend(error.faults)
        except AlreadyReported:
            pass
        self._failed = True
        return formula

    def _resolved(self, formula: Formula, context: _Context) -> Formula:
        """What is already in full names comes back as it is, which saves building it again."""
        if isinstance(formula, Name):
            name = VARIABLE if formula.name == self._variable else self._node(formula.name, context)
            return formula if name == formula.name else Name(name)
        if isinstance(formula, Binary):
            left = self._guarded(formula.left, context)
            if formula.operator in ("and", "or"):
                context = context.under(left if formula.operator == "and" else Unary("not", left))
            right = self._guarded(formula.right, context)
            is_same = left is formula.left and right is formula.right
            return formula if is_same else Binary(formula.operator, left, right)
        if isinstance(formula, Literal):
            return formula
        if isinstance(formula, Column):
            raise Refusal(
                "square brackets make a list, and one value is needed here", "use round brackets"
            )
        if isinstance(formula, Call):
            return self._call(formula, context)
        return map_children(formula, lambda child: self._guarded(child, context))

    def _lookup(self, name: str, context: _Context) -> Found:
        path = name.split(".")
        if path[0] == ROW and path[1:] and context.row:
            return _cell(context.row, path[1:])
        return self._scope.lookup(path)

    def _node(self, name: str, context: _Context) -> str:
        found = self._lookup(name, context)
        if isinstance(found, str):
            return found
        if isinstance(found, ColumnRef) and context.taken_at is not None:
            if row := found.table.by_name.get(context.taken_at):
                return _cell(row, found.path)
            raise Refusal(f"'{name}' has no row '{context.taken_at}'", "use columns of one table")
        if isinstance(found, ColumnRef) and (row := _same_row(found.table, context.row)):
            return _cell(row, found.path)
        if isinstance(found, Profile):
            raise _uncalled(name)
        if found is not None:
            raise Refusal(
                f"'{name}' is a whole {'table' if isinstance(found, Table) else 'column'}",
                "name one cell, as table.row.column, or use a column in sum, min, max or interp",
            )
        raise unknown_name(name, self._scope, self._text)

    def _call(self, call: Call, context: _Context) -> Formula:
        if call.function in NEIGHBOURS:
            return self._neighbour(call, context)
        if call.function not in FUNCTIONS:
            if not (profile := self._profile(call.function, context)):
                return self._part_call(call, context)
            if len(call.arguments) != 1 or call.keywords:
                raise _uncalled(call.function)
            return ProfileCall(profile, self._guarded(call.arguments[0], context))
        check_argument_count(call)
        if call.function == "if":
            test = self._guarded(call.arguments[0], context)
            then = self._guarded(call.arguments[1], context.under(test))
            otherwise = self._guarded(call.arguments[2], context.under(Unary("not", test)))
            return Call("if", (test, then, otherwise))
        if call.function == "interp":
            return self._interp(call, context)
        if aggregates(call, inside=context.taken_at is not None):
            self._refuse_unclear_nesting(call, context)
            terms = [term for given in call.arguments for term in self._spread(given, context)]
            if not terms and call.function != "sum":
                raise Refusal(NO_ROWS, "add a row")
            return Call(call.function, tuple(terms)) if terms else ZERO
        return map_children(call, lambda child: self._guarded(child, context))

    def _refuse_unclear_nesting(self, call: Call, context: _Context) -> None:
        """max(min(t.x, 9), 0) reads as the least x, but row by row it gives the greatest."""
        if call.function == "sum" or len(call.arguments) == 1:
            return
        waiting = list(call.arguments)
        while waiting:
            inner = waiting.pop()
            if isinstance(inner, Call) and aggregates(inner, inside=True):
                continue
            waiting.extend(children(inner))
            if (
                isinstance(inner, Call)
                and inner.function in _AGGREGATES
                and self._rows_read(inner, context)
            ):
                text = print_formula(inner)
                raise Refusal(
                    f"'{text}' could mean the whole column, or each row in turn",
                    f"write {inner.function}({text}) for the first, "
                    f"or {call.function}({text}) for the second",
                )

    def _rows_read(self, formula: Formula, context: _Context) -> list[str] | None:
        """The rows of the columns in a formula, leaving out those an inner call takes whole."""
        if isinstance(formula, Name):
            found = self._lookup(formula.name, context)
            return [row.name for row in found.table.rows] if isinstance(found, ColumnRef) else None
        inner = children(formula)
        if isinstance(formula, Call):
            if aggregates(formula, inside=True) or formula.function in NEIGHBOURS:
                return None
            if formula.function == "interp":
                inner = inner[:1]
            elif formula.function not in FUNCTIONS and formula.function in library_algorithms():
                parameters = library_algorithms()[formula.function].parameters
                inner = tuple(a for a, p in zip(inner, parameters, strict=False) if not p.is_list)
        lists = [r for child in inner if (r := self._rows_read(child, context)) is not None]
        if isinstance(formula, Call) and (column := self._column_of_profiles(formula.function)):
            lists.append(list(column.table.by_name))
        if any(rows != lists[0] for rows in lists):
            raise Refusal("these columns have different rows", "combine columns of one table")
        return lists[0] if lists else None

    def _spread(self, formula: Formula, context: _Context) -> list[Formula]:
        rows = self._rows_read(formula, context)
        if rows is None:
            return [self._guarded(formula, context)]
        return [self._guarded(formula, context._replace(taken_at=row)) for row in rows]

    def _list(self, formula: Formula, context: _Context) -> Column:
        """A column, or [a, b, ...] in which each column stands for all its rows."""
        if not isinstance(formula, Column) and self._rows_read(formula, context) is None:
            self._resolved(formula, context)
            raise Refusal(
                f"'{print_formula(formula)}' is one value, where a list is needed",
                "give a column, such as table.x, or a list, such as [1 m, 2 m]",
            )
        items = formula.rows if isinstance(formula, Column) else (formula,)
        return Column(tuple(term for item in items for term in self._spread(item, context)))

    def _interp(self, call: Call, context: _Context) -> Formula:
        xs, ys = (self._list(argument, context) for argument in call.arguments[1:])
        if not len(xs.rows) == len(ys.rows) >= 2:
            raise Refusal(
                "interp needs two lists of the same length, with two or more values",
                "write interp(x, table.x, table.y) or interp(x, [0 m, 6 m], [1.7, 1.2])",
            )
        return Call("interp", (self._guarded(call.arguments[0], context), xs, ys))

    def _algorithm(self, call: Call, algorithm: Algorithm, context: _Context) -> Formula:
        if call.keywords or len(call.arguments) != len(algorithm.parameters):
            raise Refusal(f"{call.function} takes other arguments", f"write {algorithm.usage}")
        arguments = (
            self._list(given, context) if parameter.is_list else self._guarded(given, context)
            for parameter, given in zip(algorithm.parameters, call.arguments, strict=True)
        )
        return Call(call.function, tuple(arguments), algorithm=algorithm)

    def _profile(self, name: str, context: _Context) -> Profile | None:
        path = name.split(".")
        if path[0] == ROW and path[1:] and context.row:
            found = context.row.lookup(path[1:])
        elif column := self._column_of_profiles(name):
            if context.taken_at not in column.table.by_name:
                fix = "name one row, as table.row.profile(...), or use it in sum, min or max"
                raise Refusal(f"'{name}' is a profile in each row", fix)
            found = column.table.by_name[context.taken_at].lookup(column.path)
        else:
            found = self._scope.lookup(path)
        return found if isinstance(found, Profile) else None

    def _column_of_profiles(self, name: str) -> ColumnRef | None:
        """Such as `beams.moment`, where `beams` is a part applied to each row."""
        found = self._scope.lookup(name.split(".")) if "." in name else None
        if not isinstance(found, ColumnRef):
            return None
        if not found.table.rows:  # A family of parts may have the table's name.
            is_part = self._scope.layout.finder.find(name, self._scope.file.source)
            return None if is_part else found
        are_profiles = (isinstance(row.lookup(found.path), Profile) for row in found.table.rows)
        return found if all(are_profiles) else None

    def _neighbour(self, call: Call, context: _Context) -> Formula:
        if context.row is None or len(call.arguments) != 2 or call.keywords:
            raise Refusal(
                f"{call.function} belongs in the `with` of a part applied to each row",
                f"there, write {call.function}(column, value where there is no such row)",
            )
        rows, index = context.row.table.rows, context.row.index + NEIGHBOURS[call.function]
        if not 0 <= index < len(rows):
            return self._guarded(call.arguments[1], context)
        moved = context._replace(row=rows[index], taken_at=rows[index].name)
        return self._guarded(call.arguments[0], moved)

    def _part_call(self, call: Call, context: _Context) -> Formula:
        scope, name = self._scope, call.function
        file = scope.layout.finder.find(name, self._place.source or scope.file.source)
        if file is None:
            if name in library_algorithms():
                return self._algorithm(call, library_algorithms()[name], context)
            raise self._unknown_function(name)
        scope.refuse_recursion(file)
        _refuse_deep_branch(context.when)
        result = result_of(file, name)
        bindings: dict[str, Binding] = {}
        shown: list[Formula] = []
        for key, argument in bind_arguments(call, file).items():
            is_table = file.document.inputs[key].columns is not None
            shown.append(argument if is_table else self._guarded(argument, context))
            given = scope.table(getattr(argument, "name", "?")) if is_table else shown[-1]
            bindings[key] = Binding(given, self._place)
        if self._failed:
            raise AlreadyReported
        called = self._open_call(
            name.rpartition(".")[2],
            lambda prefix: Scope(
                scope.layout, file, prefix, scope, self._place, None, bindings, None, context.when
            ),
        )
        found = called.lookup(result.split("."))
        if not isinstance(found, str):
            raise Refusal(f"the part '{name}' has no node '{result}'", "correct its `results`")
        return PartCall(replace(call, arguments=tuple(shown)), found)

    def _unknown_function(self, name: str) -> Refusal:
        scope = self._scope
        if isinstance(scope.lookup(name.split(".")), str):
            return Refusal(f"'{name}' is a node, not a function", f"to multiply write {name} * (")
        known = [
            *FUNCTIONS,
            *offered_algorithms(),
            *scope.layout.finder.short_names(scope.file.source),
        ]
        fix = suggest(name, known, "'graphcalc list' shows the parts that can be called")
        return Refusal(f"unknown function '{name}'", OTHER_SPELLINGS.get(name, fix))


def _same_row(table: Table, own: Row | None) -> Row | None:
    """In the `with` of an `each`: this row, in another part that is applied to the same table."""
    row = table.by_name.get(own.name) if own else None
    return row if own and row and row.scope and row.origin is own.origin else None


def aggregates(call: Call, inside: bool) -> bool:
    """Inside another aggregate, min(a, b) and max(a, b) work row by row."""
    if call.function not in _AGGREGATES:
        return False
    return not inside or call.function == "sum" or len(call.arguments) == 1


def _refuse_deep_branch(when: Formula | None) -> None:
    """The tests round a call add up from part to part, and are walked as one formula."""
    for _ in range(MAX_DEPTH):
        if not (isinstance(when, Binary) and when.operator == "and"):
            return
        when = when.left
    raise Refusal(f"the call lies within more than {MAX_DEPTH} tests", "give it a node of its own")


def _uncalled(profile: str) -> Refusal:
    fix = f"give it one place, as in {profile}(2 m)"
    return Refusal(f"'{profile}' is a profile, with a value at each place", fix)


def _cell(row: Row, path: tuple[str, ...] | list[str]) -> str:
    found = row.lookup(path)
    if isinstance(found, Profile):
        raise _uncalled(".".join(path))
    if not isinstance(found, str):
        column = ".".join(path)
        fix = suggest(column, row.origin.cells, f"add {column} to that row")
        raise Refusal(f"the row '{row.name}' has no '{column}'", fix)
    return found
