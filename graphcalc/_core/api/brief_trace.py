"""A trace in the engineer's terms: simplified formulas, and no step that only hands a value on."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache

from graphcalc._core.api import tracing
from graphcalc._core.api.calculation import Calculation
from graphcalc._core.api.case_view import CaseView
from graphcalc._core.api.results import Step
from graphcalc._core.api.simplify import Simplifier
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import Failure
from graphcalc._core.errors import GraphError
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import Binary, Formula, Literal, Name, reads


@dataclass(frozen=True, kw_only=True)
class BriefStep(Step):
    because: tuple[str, ...]
    """The tests that chose its branches, each with its numbers."""


def brief_trace(
    calc: Calculation, name: str, *, case: str | None = None, depth: int | None = None
) -> tuple[BriefStep, ...]:
    """The steps of `Calculation.trace`, but only what acts in this case."""
    name, view = calc._value_in_case(name, case)
    tracer = _Tracer(view, simplifier_of(calc, view), {name: ""} | calc._blueprint.outline_labels)
    return tuple(tracer.steps(name, depth))


def simplifier_of(calc: Calculation, view: CaseView) -> Simplifier:
    """One that knows which zeros the assumptions hold. It tries every `otherwise` to learn that."""
    supposed: list[Evaluation] = []
    for name, assumption in view.graph.assumptions.items():
        with suppress(GraphError):  # It clashes with an edit.
            under = calc._state.supposing(name).state.views if assumption.otherwise else ()
            supposed += (other.evaluation for other in under if other.case == view.case)
    return Simplifier(view, supposed)


class _Tracer:
    """The maker of a brief trace. `wanted` are shown, by label, even if they repeat a node."""

    def __init__(self, view: CaseView, simplifier: Simplifier, wanted: Mapping[str, str]) -> None:
        self._view, self._simplifier, self._wanted = view, simplifier, wanted
        self._chain, self._followed = cache(self._find_chain), cache(self._find_followed)
        self._readers: Counter[str] = Counter()

    def steps(self, name: str, max_depth: int | None) -> Iterator[BriefStep]:
        def below(each: str) -> list[str]:
            return self._shown(self._followed(each))

        everything = [each for each, _ in tracing.depth_first(name, below, None)]
        self._readers.update(read for each in everything for read in below(each))
        order = tracing.depth_first(name, lambda each: below(self._worked(each)[-1]), max_depth)
        for each, depth in order:
            yield self._step(each, depth)

    def _is_named(self, name: str) -> bool:
        view = self._view
        value, override = view.evaluation[name], view.evaluation.overrides.get(name)
        return (
            name in self._wanted
            or "." not in name
            or bool(override and override.origin.is_trial)
            or (isinstance(value, Failure) and value.origin == name)
        )

    def _find_chain(self, name: str) -> tuple[str, ...]:
        """The nodes that hand a value on, and last the one that is shown for them."""
        chain = [name]
        while not self._is_named(chain[-1]):
            formula = self._simplifier.simplified(chain[-1]).formula
            if not isinstance(formula, Name):
                break
            chain.append(formula.name)
        return tuple(chain)

    def _shown(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(self._chain(name)[-1] for name in names))

    def _worked(self, name: str) -> tuple[str, ...]:
        """A node that repeats one which nothing else reads takes over that one's working."""
        source = self._simplifier.handed_on(name)
        if source is None or name in self._view.evaluation.overrides:
            return (name,)
        chain = self._chain(source)
        last = chain[-1]
        is_given = isinstance(self._view.evaluation.formula(last), Literal)
        is_computed = self._view.graph.nodes[last].kind == "formula" and not is_given
        is_free = self._readers[last] == 1 and not self._is_named(last)
        is_own = last not in self._view.evaluation.overrides
        is_taken_over = is_computed and is_free and is_own
        return (name, *chain[:-1], *self._worked(last)) if is_taken_over else (name,)

    def _find_followed(self, name: str) -> list[str]:
        """What explains a value: its reads, but for an error its origins, and for 0 the zeros."""
        view, branch = self._view, self._simplifier.simplified(name)
        graph, value = view.graph, view.evaluation[name]
        node, names = graph.nodes[name], list[str]()
        for read in reads(branch.formula):
            if read in graph.runs:
                given = graph.nodes[read].formula_reads()
                names += (n for n in given if not self._simplifier.is_without_effect(n))
            elif read != name:
                names.append(read)
        if node.bracket and name not in view.evaluation.overrides:
            return [*names, *reads(node.bracket.low, node.bracket.high)]
        tested = list(graph.through_runs(reads(*branch.because)))
        if node.kind == "check" and view.check(name).not_checked:
            return tested
        if isinstance(value, Failure) and value.origin != name:
            failures = (value, *(view.evaluation[read] for read in (*names, *tested)))
            return [f.origin for f in failures if isinstance(f, Failure) and graph.has(f.origin)]
        if type(value) is float and value == 0 and node.kind != "check":
            names = [read for read in names if view.evaluation[read] == 0] or names
        return [*names, *(n for n in tested if not names or "." not in self._chain(n)[-1])]

    def _step(self, name: str, depth: int) -> BriefStep:
        view, worked = self._view, self._worked(name)
        last, whole = worked[-1], tracing.step_of(view, name, depth)
        node, formula = view.graph.nodes[last], self._simplifier.simplified(last).formula
        passed = [n for read in self._followed(last) for n in self._chain(read)[:-1]]
        tests = [t for each in worked for t in self._simplifier.simplified(each).because]
        spell = self._speller(name, node.prefix, reads(formula, *tests))
        if not (node.bracket or isinstance(view.evaluation.formula(last), Literal)):
            text = print_formula(formula, spell)
            whole = replace(whole, formula=text, substituted=view.substituted(formula))
        inner = whole if last == name else tracing.step_of(view, last, depth)
        label = self._wanted.get(name) if "." in name and self._wanted.get(name) != name else ""
        assumed = (a for each in (*worked, *passed) for a in view.graph.nodes[each].assumes)
        whole = replace(
            whole,
            result=replace(whole.result, label=label or whole.result.label or inner.result.label),
            reference=whole.reference or inner.reference,
            assumes=tuple(dict.fromkeys((*whole.assumes, *inner.assumes, *assumed))),
            reads=tuple(self._shown(self._followed(last))),
        )
        because = dict.fromkeys(self._test_text(test, spell) for test in tests)
        return BriefStep(
            **{f.name: getattr(whole, f.name) for f in fields(Step)}, because=(*because,)
        )

    def _test_text(self, test: Formula, spell: Callable[[str], str]) -> str:
        text = print_formula(test, spell)
        return f"{text} ({self._view.substituted(test)})" if isinstance(test, Binary) else text

    def _speller(self, name: str, prefix: str, names: Sequence[str]) -> Callable[[str], str]:
        """Each read by the end of its name, as much of it as tells it from the others."""
        nodes = self._view.graph.nodes
        beside = {name, *self._shown(read for read in names if read in nodes)}

        def spell(read: str) -> str:
            if read not in nodes:
                return read
            full = self._chain(read)[-1]
            words, local = full.split("."), full.removeprefix(prefix)
            ends = [".".join(words[-count:]) for count in range(2, len(words))]
            for short in sorted([local, *ends], key=len):
                is_shared = any(f".{other}".endswith(f".{short}") for other in beside - {full})
                if not is_shared and short not in nodes:
                    return short
            return full

        return spell
