"""One case's floats and statuses, put into units and words."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from itertools import compress, repeat
from operator import attrgetter, is_

from graphcalc._core.api.error_text import explained
from graphcalc._core.api.results import AssumptionResult, CheckResult, NodeResult
from graphcalc._core.engine.evaluation import Evaluation
from graphcalc._core.engine.failure import IDLE, PENDING, Amount, Failure, Words
from graphcalc._core.engine.standing import Standings
from graphcalc._core.engine.verdict import NOT_FAILING, outcome_of
from graphcalc._core.formula.dimensions import Inference
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import Binary, Formula, Literal, Name, Output
from graphcalc._core.graph.assumption import Test
from graphcalc._core.model.schema import Status
from graphcalc._core.units.dimension import Dimension
from graphcalc._core.units.display import FIGURES, figures_to_tell_apart, show
from graphcalc._core.units.systems import System, customary, in_system
from graphcalc._core.units.unit import Unit

_LEVELS = {"confirmed": "green", "doubtful": "amber", "violated": "red"}


class CaseView:
    """One case's results, good until the next edit. `forced` shows every unit in that system."""

    def __init__(
        self,
        case: str | None,
        evaluation: Evaluation,
        marked: Mapping[str, Status],
        forced: System | None,
    ) -> None:
        self.case = case
        self.evaluation = evaluation
        self.graph = evaluation.graph
        self.standings = Standings(evaluation, marked)
        # SI is the default, so it says nothing; a graph that asks for US units means them all.
        self._forced = forced or ("US" if self.graph.system == "US" else None)
        self.node, self.check = cache(self._node), cache(self._check)
        self.assumption = cache(self._assumption)
        self.system = forced or self.graph.system

    def result(self, name: str) -> NodeResult | CheckResult:
        return self.check(name) if self.graph.nodes[name].kind == "check" else self.node(name)

    def _node(self, name: str) -> NodeResult:
        node, value = self.graph.nodes[name], self.evaluation[name]
        override = self.evaluation.overrides.get(name)
        si = None if isinstance(value, Failure) else value if type(value) is bool else value + 0.0
        return NodeResult(
            name=name,
            label=node.label,
            kind=node.kind,
            case=self.case,
            si=si,
            text=self.shown(name),
            error=self.error(name),
            override=str(override.origin) if override else None,
            standing=self.standings.standing(name),
            rests_on=self.standings.rests_on(name),
            invalid_by=self.standings.invalid_by(name),
            _unit=self.unit(name),
            _origin=override.origin if override else None,
            _is_pending=value is PENDING,
            _limit_reason=self._limit_reason(name),
        )

    def _check(self, name: str) -> CheckResult:
        node, outcome = self.graph.nodes[name], outcome_of(self.evaluation, name)
        reason = None
        if node.applies_if and outcome.verdict == "not_checked":
            reason = node.not_checked or self._why_not_applying(node.applies_if)
        required = self._safety_required(name) if outcome.sides else None
        return CheckResult(
            name=name,
            label=node.label,
            case=self.case,
            verdict=outcome.verdict,
            utilisation=outcome.utilisation,
            text=reason or self._compared(self.evaluation.formula(name), outcome.sides),
            error=self.error(name),
            supports=node.supports,
            standing=self.standings.standing(name),
            rests_on=self.standings.rests_on(name),
            invalid_by=self.standings.invalid_by(name),
            not_checked=reason,
            # From the utilisation, so that it cannot disagree with the verdict.
            safety_factor=required / used if required and (used := outcome.utilisation) else None,
            safety_required=required,
            _limit_reason=self._limit_reason(name),
        )

    def _safety_required(self, name: str) -> float | None:
        formula = self.graph.nodes[name].safety_factor
        if formula is None or not self.graph.global_factors:
            return None
        required = self.evaluation.probe(name, formula)
        return None if isinstance(required, Failure) or required <= 0 else float(required)

    def _why_not_applying(self, test: Test) -> str:
        if isinstance(test.formula, Literal):
            return "its applies_if is false"
        if self.evaluation.probe("", test.formula) is IDLE:
            return "the method is not in use"
        written = print_formula(test.formula, self.speller(test.prefix))
        return f"it applies only if {written}, which is {self.substituted(test.formula)}"

    def _assumption(self, name: str) -> AssumptionResult:
        assumption, finding = self.graph.assumptions[name], self.standings.findings[name]
        reason, figures = finding.reason, ""
        if finding.status == "not_applicable":
            reason = self._why_not_applying(assumption.applies_if[0])
        elif finding.failure is not None:
            reason += f": {self._words(finding.failure.cause)}"
        elif finding.rival:
            reading, si = finding.rival
            reason += f": {reading} = {show(si, self.unit(reading))}"
        elif test := finding.test:
            written = print_formula(test.formula, self.speller(test.prefix))
            figures = self.substituted(test.formula)
            reason += f": {written}, which is {figures}"
        return AssumptionResult(
            name=name,
            statement=assumption.statement,
            kind="exclusion" if assumption.is_exclusion else assumption.kind,
            case=self.case,
            status=finding.status,
            reason=reason,
            evidence=assumption.evidence,
            action=assumption.action,
            owner=assumption.owner,
            otherwise={self.graph.target(s): s.text for s in assumption.otherwise},
            otherwise_means=assumption.otherwise_means,
            level=_LEVELS.get(finding.status) if name in self.graph.tested_readings else None,
            _tested=(figures or reason) if finding.was_tested else "",
        )

    def all_well(self) -> bool:
        verdicts = (outcome_of(self.evaluation, name).verdict for name in self.graph.checks)
        is_sound = not (self.standings.violated or self.origins_of_errors)
        return is_sound and all(verdict in NOT_FAILING for verdict in verdicts)

    def hides_an_alarm(self) -> bool:
        """Whether a check that is not pending rests on an assumption whose test is."""
        waiting = self.standings.pending
        return bool(waiting) and any(
            self.standings.mask(name) & waiting and self.evaluation[name] is not PENDING
            for name in self.graph.checks
        )

    @cached_property
    def origins_of_errors(self) -> list[str]:
        """Where each error starts. Of a run's outputs that fail alike, one stands for all."""
        evaluation, first = self.evaluation, dict[object, str]()
        values, slots = evaluation.values, evaluation.program.slots
        # Thousands may be IDLE, and this is asked at every key, so they are sifted at C speed.
        failures = compress(values, map(is_, map(type, values), repeat(Failure)))
        origins = filter(slots.__contains__, set(map(attrgetter("origin"), failures)))
        for name in sorted(origins, key=slots.__getitem__):
            value = evaluation[name]
            if isinstance(value, Failure) and value.origin == name and self._is_error(value):
                formula = evaluation.formula(name)
                alike = (formula.run, value.cause) if isinstance(formula, Output) else name
                first.setdefault(alike, name)
        return list(first.values())

    def _is_error(self, failure: Failure) -> bool:
        return not (failure.is_awaited or self._is_unneeded(failure))

    def _is_unneeded(self, failure: Failure) -> bool:
        """A mode that is not checked need not be computable."""
        return failure.origin in self.standings.applicability.unneeded

    def _is_unused(self, value: float | Failure) -> bool:
        is_error = isinstance(value, Failure) and value is not PENDING and self._is_unneeded(value)
        return is_error or value is IDLE

    def unit(self, name: str) -> Unit:
        node = self.graph.nodes[name]
        typed = node.formula.value.unit if isinstance(node.formula, Literal) else None
        if typed and typed.dimension is not self.graph.dimensions[name]:
            typed = None
        if typed and node.bound_by_caller:
            return in_system(typed, self._forced) if self._forced else typed
        unit = node.unit or typed
        if unit is None:
            return customary(self.graph.dimensions[name], self.system)
        return in_system(unit, self.system) if self._forced or node.follows_system else unit

    def shown(self, name: str) -> str:
        value = self.evaluation[name]
        if not isinstance(value, Failure):
            return show(value, self.unit(name))
        if self._is_unused(value):
            return "not used"
        return "pending" if value is PENDING else "no reading" if value.is_awaited else "error"

    def substituted(self, formula: Formula) -> str:
        def spell(name: str) -> str:
            if name not in self.graph.nodes:  # A table, given to a call.
                return name
            name = self.behind(name)
            return "unused" if self._is_unused(self.evaluation[name]) else self.shown(name)

        return print_formula(formula, spell)

    def speller(self, prefix: str) -> Callable[[str], str]:
        """Names as a reader wants them: the caller's for a part's inputs, and short inside it."""

        def spell(name: str) -> str:
            name = self.behind(name)
            short = name.removeprefix(prefix)
            return name if short in self.graph.nodes else short

        return spell

    def passes_on(self, name: str) -> bool:
        """A part's input that only repeats its caller's node, and so need not be shown."""
        node, value = self.graph.nodes[name], self.evaluation[name]
        return (
            node.bound_by_caller
            and isinstance(node.formula, Name)
            and not node.assumes
            and name not in self.evaluation.overrides
            and not (isinstance(value, Failure) and value.origin == name)
        )

    def is_solved(self, name: str) -> bool:
        """An unknown, unless an override has given it a value."""
        return name in self.graph.dag.loops and name not in self.evaluation.overrides

    def is_skipped(self, name: str) -> bool:
        """Whether a trace or a path goes straight through it."""
        return name in self.graph.runs or self.passes_on(name)

    def is_detail(self, name: str) -> bool:
        """Left out of lists, though a trace still goes through the inside of a call."""
        inside_call = self.graph.nodes[name].in_call and name not in self.evaluation.overrides
        return inside_call or self.is_skipped(name)

    def behind(self, name: str) -> str:
        while name in self.graph.nodes and self.passes_on(name):
            name = self.graph.nodes[name].formula_reads()[0]
        return name

    def error(self, name: str) -> str | None:
        failure = self.evaluation[name]
        if not isinstance(failure, Failure) or failure is IDLE or failure is PENDING:
            return None
        if self._is_unneeded(failure) or name in self.standings.applicability.unchecked:
            return None
        cause = self._words(failure.cause)
        if failure.is_awaited:
            is_check = self.graph.nodes[name].kind == "check"
            return f"it waits for {failure.origin}: {cause}" if is_check else None
        broken = map(self.graph.assumptions.__getitem__, self.standings.invalid_by(failure.origin))
        cause = explained(self.graph.nodes[failure.origin], cause, broken)
        return cause if failure.origin == name else f"{failure.origin} is in error: {cause}"

    def _limit_reason(self, name: str) -> str:
        failure = self.evaluation[name]
        return failure.limit_reason if isinstance(failure, Failure) and self.error(name) else ""

    def _words(self, words: Words) -> str:
        figures = [word for word in words if isinstance(word, Amount)]
        count = FIGURES
        if len(figures) == 2 and figures[0].node == figures[1].node:
            count = figures_to_tell_apart(figures[0].si, figures[1].si, self.unit(figures[0].node))
        return "".join(
            w if isinstance(w, str) else show(w.si, self.unit(w.node), count) for w in words
        )

    def _compared(self, comparison: Formula, sides: tuple[float, float] | None) -> str:
        assert isinstance(comparison, Binary)
        if sides is None:
            return print_formula(comparison, self.speller(""))
        unit = self.unit_of_sides(comparison)
        left, right = (show(side, unit, figures_to_tell_apart(*sides, unit)) for side in sides)
        return f"{left} {comparison.operator} {right}"

    def unit_of_sides(self, comparison: Binary) -> Unit:
        sides = comparison.left, comparison.right
        for side in sides:
            if isinstance(side, Name):
                return self.unit(self.behind(side.name))
        for side in sides:
            if isinstance(side, Literal) and side.value.unit.text:
                return in_system(side.value.unit, self.system)
        return customary(self.dimension_of(*sides), self.system)

    def dimension_of(self, *pieces: Formula) -> Dimension:
        return Inference(self.graph.dimensions.__getitem__).common(pieces, "a term", truth=True)
