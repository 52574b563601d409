"""The files that make up one graph: the file itself, those it extends, and their sets."""

import os
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from graphcalc._core.errors import Fault, GraphError, Refusal, suggest
from graphcalc._core.model import library, merging
from graphcalc._core.model.merging import Data
from graphcalc._core.model.node_limit import refuse_too_many_entries
from graphcalc._core.model.paths import is_network_address, toml_files_in
from graphcalc._core.model.schema import FORMAT, MAIN_KEYS
from graphcalc._core.model.sets import SetReader, uses_sets
from graphcalc._core.model.source import Place, Source, read_source
from graphcalc._core.model.spans import Keys
from graphcalc._core.model.syntax import UNREADABLE, read_toml

MAX_FILES = 32


@dataclass(frozen=True)
class Layer:
    source: Source
    data: Data


@dataclass(eq=False)
class Layers:
    """Reads a file and what it is built on."""

    top: Source
    stack: list[Layer] = field(default_factory=list)
    """Each after those that it extends. Sets come before all."""
    sets: list[Layer] = field(default_factory=list)
    set_of: dict[str, str] = field(default_factory=dict)
    """For each input that is taken from a set, the set's name."""
    faults: list[Fault] = field(default_factory=list)
    written: Data = field(default_factory=dict)
    """What the file itself says."""
    _givers: dict[Keys, Source] = field(default_factory=dict)

    def read(self) -> Data:
        """The merged data. Its entries are shared with other files, so copy one to change it."""
        self.written = self._data_of(self.top)
        if "extends" not in self.written and not uses_sets(self.written):
            self.stack = [Layer(self.top, self.written)]
            return dict(self.written)
        self._add(self.top, self.written, [])
        data, samples = self.stack[0].data, set[str]()
        for index, layer in enumerate(self.stack):
            if index:
                data = merging.merged(_without_samples(data, layer.data, samples), layer.data)
            given = _tables_with_rows(layer.data)
            samples = samples | given if library.is_installed(layer.source) else samples - given
        return dict(data)

    def place(self, keys: Keys) -> Place:
        if len(self.stack) == 1 and not self.sets:
            return Place(self.top, keys)
        return Place(self.giver(keys), keys, self.giver)

    def giver(self, keys: Keys) -> Source:
        """The last file that gives the key; for an entry, that which gives its value or formula."""
        if keys not in self._givers:
            ends = (MAIN_KEYS.get(keys[0], ""), "solve", "default") if len(keys) == 2 else ()
            layers = [*self.sets, *self.stack][::-1]
            depths = [_depth(layer.data, keys, ends) for layer in layers]
            self._givers[keys] = layers[depths.index(max(depths))].source
        return self._givers[keys]

    def _data_of(self, source: Source) -> Data:
        key = source.path, source.name, source.text
        data, faults = _parsed(source) if source is self.top else _parsed_once(*key)
        self.faults += faults
        return data

    def _add(self, source: Source, data: Data, chain: list[Source]) -> None:
        place, chain = Place(source, ("extends",)), [*chain, source]
        for name in self._names(data.get("extends", []), place):
            try:
                base = self._located(name, chain, "base")
            except Refusal as refusal:
                raise GraphError([*self.faults, place.refused(refusal)]) from None
            if all(layer.source.path != base.path for layer in self.stack):
                self._add(base, self._data_of(base), chain)
        data = merging.spelt_out(self._with_sets(source, data, chain))
        self.stack.append(Layer(source, readings_from(source, data, self.top)))

    def _names(self, given: Any, place: Place) -> list[str]:
        names = merging.as_names(given)
        if UNREADABLE in names:
            raise GraphError(self.faults)
        if not all(isinstance(name, str) and name for name in names):
            fix = 'write extends = "design.cantilever_wall", or the name of a template or a file'
            raise GraphError([*self.faults, place.fault("a name is needed here", fix)])
        return names

    def _with_sets(self, source: Source, data: Data, chain: list[Source]) -> Data:
        def open_set(name: str) -> tuple[Source, Data]:
            found = self._located(name, chain, "set")
            return found, self._with_sets(found, self._data_of(found), [*chain, found])

        reader = SetReader(source, open_set)
        try:
            data = reader.resolved(data)
        except GraphError as error:
            raise GraphError(dict.fromkeys([*self.faults, *error.faults])) from None
        self.sets += [Layer(taken.source, {}) for taken in reader.taken_as_columns]
        for taken in reader.taken:
            self.sets.append(Layer(taken.source, {"inputs": taken.inputs}))
            self.set_of |= dict.fromkeys(taken.inputs, taken.name)
        return data

    def _located(self, name: str, chain: list[Source], what: str) -> Source:
        """A file beside the last of the chain comes first, unless it is that file itself."""
        caller = chain[-1]
        installed = library.shipped(name) or library.in_library(name)
        local = library.beside(name, caller, f"a {what}")
        found = installed if installed and (not local or local.path == caller.path) else local
        if found is None:
            raise Refusal(f"no {what} is named '{name}'", _how_to_name(name, caller, what))
        if found.path in (link.path for link in chain):
            loop = " → ".join([*(link.name for link in chain), found.name])
            raise Refusal(f"a file is built on itself: {loop}", "remove one of these links")
        if len(chain) + len(self.stack) >= MAX_FILES:
            raise Refusal(f"a graph is built on more than {MAX_FILES} files", "merge some of them")
        return read_source(*found)


@lru_cache(128)
def _parsed_once(path: Path, name: str, text: str) -> tuple[Data, list[Fault]]:
    """The data of a base or a set, which many files share and none changes."""
    return _parsed(Source(path, name, text))


def _parsed(source: Source) -> tuple[Data, list[Fault]]:
    refuse_too_many_entries(source)
    data, faults = read_toml(source)
    _check_format(source, data.get("format", FORMAT))
    return data, faults


def _tables_with_rows(data: Data) -> set[str]:
    tables = data["tables"] if isinstance(data.get("tables"), dict) else {}
    return {
        name for name, rows in tables.items() if isinstance(rows, dict) and merging.rows_of(rows)
    }


def _without_samples(base: Data, own: Data, samples: set[str]) -> Data:
    """A sample's rows go when the table that they go with is replaced."""
    replaced = _tables_with_rows(own)
    emptied = {
        name: header
        for name in samples & _tables_with_rows(base)
        if (header := merging.header_of(base["tables"][name])).get("goes_with") in [*replaced]
    }
    return base | {"tables": base["tables"] | emptied} if emptied else base


def _check_format(source: Source, version: object) -> None:
    place = Place(source, ("format",))
    if type(version) is int and version > FORMAT:
        cause = f"the file is format {version}, and this graphcalc reads up to format {FORMAT}"
        raise GraphError([place.fault(cause, "upgrade graphcalc to open it")])
    if version != UNREADABLE and (type(version) is not int or version < 1):
        raise GraphError([place.fault(f"{version!r} is no format", f"write format = {FORMAT}")])


def _how_to_name(name: str, caller: Source, what: str) -> str:
    start = library.SETS if what == "set" else library.DESIGNS
    known = [each for each in library.library_parts() if each.startswith(start)]
    known += [path.name for path in toml_files_in(caller.path.parent) if path != caller.path]
    known += [] if what == "set" else library.shipped_graphs()
    return suggest(name, known, "put its .toml file beside this one, or see 'graphcalc list'")


def _depth(data: Any, keys: Keys, ends: Keys) -> int:
    """How many of the keys lead somewhere in the data, and one more if any of the ends follows."""
    for count, key in enumerate(keys):
        if not (isinstance(data, dict) and key in data):
            return count
        data = data[key]
    return len(keys) + (isinstance(data, dict) and not data.keys().isdisjoint(ends))


def readings_from(source: Source, data: Data, top: Source) -> Data:
    """With each file of readings named from the folder of the top file."""
    folder, readings = source.path.parent, data.get("readings")
    if folder == top.path.parent or not isinstance(readings, dict):
        return data
    is_near = folder.anchor == top.path.anchor and not library.is_installed(source)
    start = Path(os.path.relpath(folder, top.path.parent)) if is_near else folder

    def moved(entry: Any) -> Any:
        name = entry.get("file") if isinstance(entry, dict) else None
        if not isinstance(name, str) or is_network_address(name):
            return entry
        return entry | {"file": (start / name).as_posix()}

    return data | {"readings": {name: moved(entry) for name, entry in readings.items()}}
