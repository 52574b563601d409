"""Numbers for reading: significant figures, never a misleading zero."""

import math

from graphcalc._core.units.bars import show_bars
from graphcalc._core.units.unit import REBAR, Unit

FIGURES = 4
LARGEST = 1e100
"""That is plotted or varied. It leaves room to square a value, and to go far beyond it."""
_MAX_FIGURES = 15


def show_number(number: float, figures: int = FIGURES) -> str:
    if number == 0:
        return "0"
    if math.isinf(number):  # A value can be finite in SI, and too large for a float in mm.
        return "over 1e308" if number > 0 else "under -1e308"
    mantissa, _, power_text = f"{number:.{figures - 1}e}".partition("e")
    power = int(power_text or 0)
    if -3 <= power < 7:
        return _trimmed(f"{number:.{max(figures - 1 - power, 0)}f}")
    return f"{_trimmed(mantissa)}e{power}"


def show(si: float, unit: Unit, figures: int = FIGURES) -> str:
    if isinstance(si, bool):
        return "true" if si else "false"
    if unit is REBAR:
        return show_bars(si)
    return f"{show_number(unit.from_si(si), figures)} {unit.text}".rstrip()


def show_towards(si: float, unit: Unit, direction: int, figures: int = FIGURES) -> str:
    """Rounded up (1), down (-1) or to the nearest (0), so that a limit errs on its safe side."""
    number = unit.from_si(si)
    if direction and 1e-300 < abs(number) < 1e300:
        step = 10.0 ** (math.floor(math.log10(abs(number))) - figures + 1)
        # A value found by search is a hair off a round number, and is that number.
        number = direction * math.ceil(direction * number / step - 1e-4) * step
    return f"{show_number(number, figures)} {unit.text}".rstrip()


def figures_to_tell_apart(first: float, second: float, unit: Unit) -> int:
    """Enough figures that 1.4999 against a limit of 1.5 does not read as 1.5 against 1.5."""
    for figures in range(FIGURES, _MAX_FIGURES - 2):
        if show(first, unit, figures) != show(second, unit, figures):
            return figures
    return FIGURES


def show_utilisation(utilisation: float | None) -> str:
    """Whole percent, with more places where rounding would hide which side of 100 it lies."""
    if utilisation is None:
        return "–"
    percent = utilisation * 100
    if percent > 9999:  # The capacity is all but gone, and the digits mean nothing.
        return "over 9999 %"
    if 0 < percent < 1:
        return f"{show_number(percent, 2)} %"
    for places in range(10):
        if float(text := f"{percent:.{places}f}") != 100:
            return f"{text} %"
    return "100 %"


def round_ticks(low: float, high: float, most: float) -> list[float]:
    """Marks for an axis, at a step of 1, 2 or 5 times a power of ten."""
    rough = (high - low) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10, 20) if power * size >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def show_tick(tick: float) -> str:
    """A tick is already round, and rounding it again would name another place on the axis."""
    return show_number(tick, 12)


def _trimmed(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
