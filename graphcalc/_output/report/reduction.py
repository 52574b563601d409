"""The graph as a hand sheet has it: no step that hands a value on, and none worked twice."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from graphcalc._core.api.all_nodes import AllNodes
from graphcalc._core.api.simplify import Views, grouped
from graphcalc._core.engine.failure import Failure
from graphcalc._core.formula.tree import (
    Binary,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    PartCall,
    Unary,
    map_children,
    reads,
)
from graphcalc._core.units.dimension import NUMBER
from graphcalc._output.report.algebra import tidied, unordered
from graphcalc._output.report.pruning import PruningRules, StepForm, given_to, pruned_forms
from graphcalc._output.views.ordering import leading_to


class Reduction:
    """Each node's pruned formulas, made when first asked for. With `full`, they stay as written."""

    def __init__(self, nodes: AllNodes, rules: PruningRules, full: bool = False) -> None:
        self.nodes, self.views, self.holders = nodes, nodes.views, nodes.holders
        self._rules, self._full = rules, full
        self.forms: dict[str, list[StepForm]] = {}
        """Their formulas read only steps that stand for themselves."""
        self.titles: dict[str, str] = {}
        """For a step: the better-known node that only repeats it, and whose name it takes."""
        self.repeats: dict[str, list[str]] = {}
        """For a step: the other nodes with the same working, which it stands for."""
        self._first: dict[Hashable, str] = {}
        self._same_as: dict[str, str] = {}
        self._begun: set[str] = set()

    def stand_in(self, name: str, views: Views) -> Formula:
        """What to write for a node in these cases: the step that it repeats, or a constant."""
        if not self.holders(name):
            return Name(name)
        self._reduce(name)
        if name in self._same_as:
            return Name(self._same_as[name])
        forms = [form for form in self.forms[name] if set(form.views) & set(views)]
        is_one = len({form.formula for form in forms}) == 1 and not any(f.rivals for f in forms)
        return forms[0].formula if is_one and self._is_handed_on(name, forms[0]) else Name(name)

    def step_of(self, name: str) -> str:
        """The step on whose line a node's value is shown."""
        self._reduce(name)
        return self._same_as.get(name, name)

    def written(self, formula: Formula, views: Views) -> Formula:
        def put_in(piece: Formula) -> Formula:
            if isinstance(piece, Name | PartCall):
                return self.stand_in(reads(piece)[0], views)
            return map_children(piece, put_in)

        for name in filter(self.holders, reads(formula)):
            self._reduce(name)
        return put_in(formula)

    def is_given(self, name: str) -> bool:
        return all(isinstance(v.evaluation.formula(name), Literal) for v in self.holders(name))

    def behind(self, formulas: Iterable[Formula], known: set[str]) -> set[str]:
        """The steps that it takes to work these out, beyond those `known`."""
        found: set[str] = set()
        waiting = [name for each in formulas for name in reads(self.written(each, self.views))]
        while waiting:
            name = waiting.pop()
            if name not in found and name not in known and self.holders(name):
                found.add(name)
                self._reduce(name)
                waiting += reads(*(form.formula for form in self.forms[name]))
        return found

    def equation(self, name: str) -> list[StepForm]:
        """What a solved node satisfies."""
        views = tuple(view for view in self.holders(name) if view.is_solved(name))
        return [self._with_steps(name, form) for form in self._forms_in(name, views)]

    def _reduce(self, target: str) -> None:
        """Give forms to a node, after all that it reads."""
        raw: dict[str, list[StepForm]] = {}

        def read(name: str) -> Iterable[str]:
            raw[name] = self._raw(name)
            return filter(self.holders, reads(*(form.formula for form in raw[name])))

        for name in () if target in self.forms else leading_to(target, read, self._begun):
            self._store(name, [self._with_steps(name, form) for form in raw[name]])

    def _raw(self, name: str) -> list[StepForm]:
        views = self.holders(name)
        if self.nodes[name].kind == "run":
            given = tuple(self._given(each.node) for each in given_to(name, views))
            return [StepForm(views, Column(given))]
        # An unknown reads nothing: its equation is checked afterwards, on a line of its own.
        solved = tuple(view for view in views if view.is_solved(name))
        forms = self._forms_in(name, tuple(view for view in views if view not in solved))
        return [StepForm(solved, Column(())), *forms] if solved else forms

    def _given(self, name: str) -> Formula:
        """A part's own setting, such as a number of slices, is written where it is used."""
        views = self.holders(name) or self.views
        node = self.nodes[views[0].behind(name)]
        first, *others = {view.evaluation.formula(node.name) for view in views}
        is_setting = node.prefix and not (node.source or others or self.must_stand(node.name))
        return first if is_setting and isinstance(first, Literal) and not self._full else Name(name)

    def _forms_in(self, name: str, views: Views) -> list[StepForm]:
        if not self._full:
            return pruned_forms(name, views, self._rules)
        groups = grouped(views, lambda view: view.evaluation.formula(name))
        return [StepForm(group, group[0].evaluation.formula(name)) for group in groups]

    def _with_steps(self, name: str, form: StepForm) -> StepForm:
        """The user's own formulas are not rearranged."""
        formula = self.written(form.formula, form.views)
        is_as_written = self._full or name in self._rules.own
        return replace(form, formula=formula if is_as_written else tidied(formula, form.views))

    def _store(self, name: str, forms: list[StepForm]) -> None:
        self.forms[name] = forms = self._merged(forms)
        node = self.nodes[name]
        if self._full or not forms or node.kind != "formula" or self.must_stand(name):
            return
        if not all(_is_trivial(form.formula) for form in forms):
            working = tuple((form.views, unordered(form.formula)) for form in forms)
            first = self._first.setdefault((working, self._standing(name)), name)
            if first == name or name in self._rules.cells:
                return
            self.repeats.setdefault(first, []).append(name)
            self.forms[name] = forms = [StepForm(self.holders(name), Name(first))]
        source = forms[0].formula
        if len(forms) == 1 and isinstance(source, Name) and not forms[0].rivals:
            self._retitle(name, source.name)

    def _merged(self, forms: list[StepForm]) -> list[StepForm]:
        alike: dict[Hashable, StepForm] = {}
        for form in forms:
            first = alike.setdefault(key := (form.formula, form.because), form)
            views = tuple(view for view in self.views if view in (*first.views, *form.views))
            rivals = tuple(dict.fromkeys((*first.rivals, *form.rivals)))
            alike[key] = replace(form, views=views, rivals=rivals)
        return list(alike.values())

    def _retitle(self, name: str, step: str) -> None:
        named, known_as = self._rules.named, self.titles.get(step, step)
        is_better = name in named or ("." not in name and "." in known_as)
        node = self.nodes[name]
        is_better |= self.nodes[known_as].in_call and bool(node.label) and not node.in_call
        is_better |= isinstance(self.nodes[known_as].formula, Output) and not node.bound_by_caller
        if (
            is_better
            and known_as not in named
            and self.nodes[step].kind in ("formula", "solve")
            and not self.is_given(step)
            and not self.forms[name][0].because
            and self._standing(name) == self._standing(step)
        ):
            self.titles[step], self._same_as[name] = name, step

    def _standing(self, name: str) -> Hashable:
        return tuple((view, view.standings.standing(name)) for view in self.holders(name))

    def must_stand(self, name: str) -> bool:
        """An error starts here, or the formula is not the file's."""
        return any(
            name in view.evaluation.overrides
            or (isinstance(value := view.evaluation[name], Failure) and value.origin == name)
            for view in self.holders(name)
        )

    def _is_handed_on(self, name: str, form: StepForm) -> bool:
        node = self.nodes[name]
        if name in self._rules.named or name in self._rules.kept or not _is_trivial(form.formula):
            return False
        if self._full:
            return all(view.passes_on(name) for view in form.views)
        if self.is_given(name):
            # A factor keeps its name, so that the reader can tell what it is.
            is_number = self.nodes.dimensions[name] is NUMBER
            is_factor = node.label and (is_number or node.source)
            return node.bound_by_caller and not (is_factor or self.must_stand(name))
        # An error may come from a limit, and not from the value that is handed on.
        return all(
            not isinstance(value := view.evaluation[name], Failure)
            or any(view.evaluation[read] is value for read in reads(form.formula))
            for view in form.views
        )


def _is_trivial(formula: Formula) -> bool:
    """A name or a number, perhaps negated or taken over one metre's run."""
    match formula:
        case Unary("-", inner) | Binary("*", Name() as inner, Literal(text="1 m")):
            formula = inner
    return isinstance(formula, Name | Literal)
