"""Sets: files of inputs that are declared once, and included as inputs or as a table's columns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from graphcalc._core.errors import GraphError, Refusal, one_of
from graphcalc._core.model.merging import Data, as_table, entry_over
from graphcalc._core.model.source import Place, Source

INCLUDE = "include"


@dataclass(frozen=True)
class Included:
    name: str
    source: Source
    inputs: Data


def uses_sets(data: Data) -> bool:
    inputs = data.get("inputs")
    return isinstance(inputs, dict) and (
        _includes(inputs) or any(_has_columns_from_sets(entry) for entry in inputs.values())
    )


def _includes(entries: Any) -> bool:
    """An input or a column may itself be called `include`, but is never a list."""
    return isinstance(entries, dict) and isinstance(entries.get(INCLUDE), list)


def _has_columns_from_sets(entry: Any) -> bool:
    columns = entry.get("columns") if isinstance(entry, dict) else None
    return isinstance(columns, str | list) or _includes(columns)


@dataclass
class SetReader:
    source: Source
    open_set: Callable[[str], tuple[Source, Data]]
    taken: list[Included] = field(default_factory=list)
    taken_as_columns: list[Included] = field(default_factory=list)

    def resolved(self, data: Data) -> Data:
        """The data with the entries of each set in the place where it is included."""
        if not uses_sets(data):
            return data
        inputs = self._spliced(data["inputs"], Place(self.source, ("inputs",)), self.taken)
        for name, entry in inputs.items():
            if _has_columns_from_sets(entry):
                given, place = entry["columns"], Place(self.source, ("inputs", name, "columns"))
                listed = {INCLUDE: [given] if isinstance(given, str) else given}
                columns = self._spliced(
                    given if isinstance(given, dict) else listed, place, self.taken_as_columns
                )
                inputs[name] = entry | {"columns": columns}
        return data | {"inputs": inputs}

    def _spliced(self, entries: Data, place: Place, taken: list[Included]) -> Data:
        if not _includes(entries):
            return dict(entries)
        try:
            included = [self._included(item) for item in entries[INCLUDE]]
        except Refusal as refusal:
            raise GraphError([place.at(INCLUDE).refused(refusal)]) from None
        taken += included
        shared = {name: entry for each in included for name, entry in each.inputs.items()}
        spliced: Data = {}
        for name, entry in entries.items():
            own = as_table("inputs", entry)
            if name == INCLUDE:
                spliced |= shared | spliced
            elif isinstance(shared.get(name), dict) and isinstance(own, dict):
                spliced[name] = entry_over(shared[name], own)
            else:
                spliced[name] = entry
        return spliced

    def _included(self, item: Any) -> Included:
        """`SET` is all of a set, and `SET: a b` some of it."""
        if not isinstance(item, str):
            raise Refusal("a set is named in quotes", 'write "sets.soil_layer"')
        name, is_partial, picked = (piece.strip() for piece in item.partition(":"))
        source, data = self.open_set(name)
        inputs = data.get("inputs")
        if not isinstance(inputs, dict):
            raise Refusal(f"the set '{name}' has no [inputs]", "name a file that has")
        wanted = picked.replace(",", " ").split() if is_partial else list(inputs)
        for key in wanted:
            if key not in inputs:
                raise Refusal(f"the set '{name}' has no '{key}'", one_of(key, inputs, "inputs"))
        return Included(name, source, {key: as_table("inputs", inputs[key]) for key in wanted})
