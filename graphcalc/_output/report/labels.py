"""The words beside each line: what the quantity is, and which layer or part it belongs to."""

from collections.abc import Iterable

from graphcalc._core.formula.tree import Name, reads
from graphcalc._output.report.pruning import StepForm
from graphcalc._output.report.selection import Selection
from graphcalc._output.views.routes import short_label

_MOST_RIVALS = 4


def spaced(name: str) -> str:
    return " ".join(name.replace(".", ", ").replace("_", " ").split())


def shown_name(name: str) -> str:
    """As the file has it, unless it is a dotted path."""
    return spaced(name) if "." in name else name


class Labels:
    def __init__(self, chosen: Selection) -> None:
        self._chosen = chosen
        self._rows = {row for rows in chosen.nodes.tables.values() for row in rows}
        self._common: dict[tuple[str, ...], set[str]] = {}
        """For each label and row: the parts that all such lines lie in."""
        self._first: dict[tuple[str, ...], str] = {}
        for title in (*(step.title for step in chosen.steps), *chosen.given):
            before, inside = self._split(title)
            for key in (self.what(title), *inside), (self.what(title),):
                self._common.setdefault(key, set(before)).intersection_update(before)
                self._first.setdefault(key, title)

    def own(self, name: str) -> str:
        """A cell of a table has no label, but the part that reads it has."""
        graph, names = self._chosen.nodes.having(name)[0].graph, [name]
        for each in names:
            if label := graph.nodes[each].label:
                return short_label(label)
            readers = filter(graph.nodes.__contains__, graph.dag.digraph.successors(each))
            names += (n for n in readers if graph.nodes[n].formula == Name(each))
        return spaced(name.rpartition(".")[2])

    def _split(self, name: str) -> tuple[list[str], list[str]]:
        """Its path up to its row, and from there on, without what its label already says.

        A call is no place, and a step that stands for several rows is in none of them.
        """
        node, (*path, last) = self._chosen.nodes[name], name.split(".")
        repeats = [
            n for n in self._chosen.reduction.repeats.get(name, ()) if n.endswith(f".{last}")
        ]
        said = self.what(name).lower().split()
        shared = (
            "_".join(word for word in piece.split("_") if all(word in other for other in repeats))
            for piece in path or node.prefix.split(".")
            if piece in self._rows or piece not in said
            if piece not in self._rows or all(piece in other for other in repeats)
        )
        path = list(filter(None, shared))
        start = next((i for i, piece in enumerate(path) if piece in self._rows), len(path))
        if not node.label:
            start = min(start, max(len(path) - 2, 0))
        return path[:start], path[start : start + 1 if node.in_call else None]

    def what(self, name: str) -> str:
        chosen = self._chosen
        outlined = chosen.required.labels.get(name, name)
        own = chosen.nodes[name].label
        if outlined != name and not ("." not in name and own):
            return self._cut(name, outlined)
        if not own and (step := chosen.shown_as(name)):
            own = chosen.nodes[step].label
        return self._cut(name, own) or (self.own(name) if "." in name else spaced(name))

    def _cut(self, name: str, label: str) -> str:
        """A library's label loses the remark that follows it. The user's own stays whole."""
        return label if name in self._chosen.required.own else short_label(label)

    def where(self, name: str) -> str:
        """Its row, and whatever else tells it from other lines with the same label."""
        if self._chosen.full:
            return spaced(name.rpartition(".")[0])
        if self._chosen.required.labels.get(name, name) != name:
            return ""
        before, inside = self._split(name)
        if inside and self._first.get((self.what(name), *inside)) == name:
            return spaced(".".join(inside))
        common = self._common.get((self.what(name), *inside), set(before))
        # What comes just before a row's name is the name of its table, which says little.
        telling = [piece for piece in before[: -1 if inside else None] if piece not in common]
        telling = telling or [piece for piece in before if piece not in common]
        return spaced(".".join(dict.fromkeys((*telling[-2:], *inside))))

    def whole(self, name: str) -> str:
        return self.what(name) + (f" ({where})" if (where := self.where(name)) else "")

    def in_table(self, name: str, row: str) -> str:
        """The label of a column, with any part of the row that it lies in, such as the wet one."""
        path = [] if self._chosen.nodes[name].in_call else name.split(".")[:-1]
        inside = spaced(".".join(path[path.index(row) + 1 :])) if row in path else ""
        return self.own(name) + f" ({inside})" * bool(inside)

    def rivals(self, name: str, form: StepForm) -> str:
        """The candidates that do not govern, by label and place."""
        if not form.rivals:
            return ""
        view, places = form.views[0], dict[str, list[str]]()
        for rival in form.rivals:
            dimension = view.dimension_of(rival)
            alike = (n for n in reads(rival) if view.graph.dimensions.get(n) is dimension)
            if (read := next(alike, None)) is None:
                places.setdefault("another limit", []).append(self._row_in(reads(rival)))
                continue
            place = self._told(read.split(".")[:-1], set(name.split(".")[:-1]))
            places.setdefault(self.what(read), []).append(place)
        first, *others = (_with_places(label, found) for label, found in places.items())
        return "; ".join([first, *others] if len(others) < 2 else [first, f"{len(others)} more"])

    def _row_in(self, names: Iterable[str]) -> str:
        return spaced(next((p for name in names for p in name.split(".") if p in self._rows), ""))

    def _told(self, path: list[str], known: set[str]) -> str:
        # What comes before a row's name is the name of its table, which says little.
        kept = (
            piece
            for piece, after in zip(path, [*path[1:], ""], strict=False)
            if piece not in known and (after not in self._rows or piece in self._rows)
        )
        return spaced(".".join(dict.fromkeys(filter(None, kept))))


def _with_places(label: str, places: Iterable[str]) -> str:
    named = list(dict.fromkeys(filter(None, places)))
    if len(named) > _MOST_RIVALS:
        named = [f"{len(named)} others"]
    is_plain = label[1:2].islower() and label[2:3].islower()
    label = label[:1].lower() + label[1:] if is_plain else label
    return f"{label} ({'; '.join(named)})" if named else label
