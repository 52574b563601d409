"""Work out a formula's dimension, refusing any that mixes unlike things."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from graphcalc._core.errors import Refusal
from graphcalc._core.formula.functions import FUNCTIONS
from graphcalc._core.formula.printer import print_formula
from graphcalc._core.formula.tree import (
    COMPARISONS,
    Binary,
    Call,
    Column,
    Formula,
    Literal,
    Name,
    Output,
    PartCall,
    ProfileCall,
    Run,
    Unary,
)
from graphcalc._core.units.dimension import ANGLE, ANY, BARS, NUMBER, TRUTH, Dimension
from graphcalc._core.units.mending import mended
from graphcalc._core.units.systems import System, customary, describe

_MAX_POWER = 12


class Inference:
    def __init__(self, dimension_of: Callable[[str], Dimension], system: System = "SI") -> None:
        self.dimension_of = dimension_of
        self._system = system

    def of(self, formula: Formula) -> Dimension:
        # Nearly every piece is one of these three, and `match` takes several times as long.
        if isinstance(formula, Name):
            return self.dimension_of(formula.name)
        if isinstance(formula, Binary):
            return self._binary(formula)
        if isinstance(formula, Literal):
            return formula.value.dimension
        match formula:
            case PartCall():
                return self.dimension_of(formula.result)
            case Unary(operator="not"):
                return self.require(formula.operand, TRUTH, "'not'")
            case Unary():
                return self._numeric(formula.operand)
            case Column():
                return self.common(formula.rows, "a column")
            case Call():
                return self._call(formula)
            case Run():
                return self._run(formula)
            case Output():
                return ANY
            case ProfileCall(profile):
                self.require(formula.at, profile.along, profile.name)
                return profile.dimension

    def require(self, formula: Formula, wanted: Dimension, user: str) -> Dimension:
        """Refuse unless the formula has the dimension that `user` needs."""
        found = self.of(formula)
        if found is wanted or (found is ANY and wanted is not TRUTH):
            return wanted
        raise Refusal(
            f"{user} needs {describe(wanted, self._system)}, but {self._is(formula, found)}",
            self._mend(formula, wanted) or self._general_fix(formula, found, wanted),
        )

    def common(self, formulas: Sequence[Formula], user: str, truth: bool = False) -> Dimension:
        """The one dimension that all the formulas share."""
        shared, first = ANY, None
        for formula in formulas:
            found = self.of(formula) if truth else self._numeric(formula)
            if first is None or (shared is ANY and found is not TRUTH):
                shared, first = found, formula
            elif found is not shared and (found is not ANY or shared is TRUTH):
                raise Refusal(
                    f"{user} needs like units, but {self._is(first, shared)} "
                    f"and {self._is(formula, found)}",
                    self._mend(first, found)
                    or self._mend(formula, shared)
                    or self._missing_factor(shared, found),
                )
        return shared

    def _numeric(self, formula: Formula) -> Dimension:
        found = self.of(formula)
        if found is TRUTH:
            text = print_formula(formula)
            raise Refusal(f"'{text}' is true or false, not a number", f"write if({text}, 1, 0)")
        if found is BARS:
            text = print_formula(formula)
            fix = f"write bar_area({text}), bar_diameter({text}) or bar_spacing({text})"
            raise Refusal(f"'{text}' is bars, not a number", fix)
        return found

    def _binary(self, formula: Binary) -> Dimension:
        operator, sides = formula.operator, (formula.left, formula.right)
        if operator in ("*", "/"):
            left, right = self._numeric(formula.left), self._numeric(formula.right)
            if left is ANY or (right is ANY and operator == "*"):
                return ANY
            return left * right if operator == "*" else left / right
        if operator in ("+", "-"):
            return self.common(sides, f"'{operator}'")
        if operator in COMPARISONS:
            self.common(sides, f"'{operator}'", truth=operator in ("==", "!="))
            return TRUTH
        if operator == "^":
            return self._power(formula)
        for side in sides:
            self.require(side, TRUTH, f"'{operator}'")
        return TRUTH

    def _power(self, formula: Binary) -> Dimension:
        base = self._numeric(formula.left)
        if isinstance(formula.right, Literal) and formula.right.value.unit.dimension is not NUMBER:
            cause = f"the unit in '{print_formula(formula)}' belongs to the power"
            raise Refusal(cause, "write a power of ten as in 1.5e3 kN")
        self.require(formula.right, NUMBER, "a power")
        if base in (NUMBER, ANY):
            return NUMBER
        power = _exact(formula.right)
        if power is not None and abs(power) <= _MAX_POWER:
            raised = base**power
            if max(map(abs, raised.exponents)) <= _MAX_POWER:
                return raised
        text, unit = print_formula(formula.left), customary(base, self._system).text
        raise Refusal(
            f"{self._is(formula.left, base)}, so its power must be a small fixed number",
            f"write the power as a number, or drop the unit first: ({text} / 1 {unit})",
        )

    def _run(self, run: Run) -> Dimension:
        declared = (each for each in run.interface.arguments for _ in range(each.rows))
        for given, argument in zip(run.arguments, declared, strict=True):
            self.require(given, argument.dimension, argument.column or argument.name)
        return ANY

    def _call(self, call: Call) -> Dimension:
        name, arguments = call.function, call.arguments
        if call.algorithm:
            for argument, parameter in zip(arguments, call.algorithm.parameters, strict=True):
                self.require(argument, parameter.dimension, f"{parameter.name} of {name}")
            return call.algorithm.result
        if name == "if":
            self.require(arguments[0], TRUTH, "the test of 'if'")
            return self.common(arguments[1:], "'if'", truth=True)
        if name == "interp":
            self.common(arguments[:2], name)
            return self._numeric(arguments[2])
        takes, gives = FUNCTIONS[name].takes, FUNCTIONS[name].gives
        if takes is None:
            takes = self.common(arguments, name)
        else:
            for argument in arguments:
                self.require(argument, takes, name)
        if isinstance(gives, Dimension):
            return gives
        return takes if takes is ANY or gives == 1 else takes**gives

    def _is(self, formula: Formula, found: Dimension) -> str:
        return f"'{print_formula(formula)}' is {describe(found, self._system)}"

    def _mend(self, formula: Formula, wanted: Dimension) -> str | None:
        if isinstance(formula, Unary) and isinstance(formula.operand, Literal):
            value = formula.operand.value
            return mended(type(value)(-value.si, value.unit), wanted, self._system)
        return mended(formula.value, wanted, self._system) if isinstance(formula, Literal) else None

    def _general_fix(self, formula: Formula, found: Dimension, wanted: Dimension) -> str:
        if wanted is TRUTH:
            return "write a comparison, such as a <= b, or true or false"
        if BARS in (found, wanted):
            return "bars, such as H16@150, fit only an input whose unit is rebar"
        if wanted is NUMBER and found is not TRUTH:
            unit = "rad" if found is ANGLE else customary(found, self._system).text
            return f"drop the unit by dividing by it: ({print_formula(formula)}) / 1 {unit}"
        if isinstance(formula, Literal):
            return f"give it in a unit such as {customary(wanted, self._system).text}"
        return self._missing_factor(wanted, found)

    def _missing_factor(self, first: Dimension, second: Dimension) -> str:
        if TRUTH in (first, second):
            return "make both numbers, or both true or false"
        if BARS in (first, second):
            return "make both numbers, or both bars"
        ratio = first / second
        if sum(ratio.exponents) < 0:
            ratio = second / first
        unit = customary(ratio, self._system).text
        return f"they differ by a factor in {unit}: look for a missing term or a wrong unit"


def _exact(formula: Formula) -> Fraction | None:
    """The exact value of a power written with numbers alone, such as 0.5 or (1 / 3)."""
    if isinstance(formula, Literal):
        return Fraction(repr(formula.value.si))
    if isinstance(formula, Unary):
        operand = _exact(formula.operand)
        return None if operand is None else -operand
    if not isinstance(formula, Binary):
        return None
    left, right = _exact(formula.left), _exact(formula.right)
    if left is None or right is None:
        return None
    results = {"+": left + right, "-": left - right, "*": left * right}
    return left / right if formula.operator == "/" and right else results.get(formula.operator)
