"""Surveys against depth, such as an inclinometer's, as one series: the greatest movement."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from graphcalc._core.readings.gathering import gather
from graphcalc._core.readings.instruments import names_in
from graphcalc._core.readings.rows import Rows
from graphcalc._core.readings.series import Flaw, NeedsSetting, Rival, Surveys, TimeSeries
from graphcalc._core.readings.spellings import number_in
from graphcalc._core.readings.stack import Stack
from graphcalc._core.readings.times import DAY, Floats
from graphcalc._core.readings.unit_words import known_unit, split_measure, unit_in_label
from graphcalc._core.units.dimension import LENGTH
from graphcalc._core.units.unit import Unit, strict_unit

_DEPTH = re.compile(r"depth|tiefe|teufe|diepte|prof[ou]nd|djup|dybde|elev", re.IGNORECASE)
_FEWEST_DEPTHS = 3
_MOST_MOVEMENTS = 5_000_000


def depth_unit(stack: Stack, column: int) -> str:
    labels = [row.cell(column) for row in (stack.last.header, *stack.last.below[:1])]
    said = (unit_in_label(label, strict_unit("m")) for label in labels)
    units = [each.unit for each in said if each]
    units += [known_unit(split_measure(cell)[1]) for cell in stack.sample(column)[:1]]
    return next((unit.text for unit in units if unit and unit.dimension is LENGTH), "")


def depth_column(stack: Stack, rows: Rows, columns: list[int], unit: Unit) -> int | None:
    """The column that has a survey's depths, among those that name several series."""
    named_first = sorted(columns, key=lambda column: not _DEPTH.search(stack.headings[column]))
    for column in named_first if unit.dimension is LENGTH else ():
        is_named = _DEPTH.search(stack.headings[column])
        if not (is_named or depth_unit(stack, column)):
            continue
        depths = depths_in(stack, column)
        known = ~np.isnan(depths + rows.times)
        times = _survey_times(rows.times[known], depths[known])
        count, surveys = len(np.unique(depths[known])), len(np.unique(times))
        # Most depths come once in each survey, as the values of another channel do not.
        is_grid = 2 * len(times) > count * surveys and (is_named or surveys > 1)
        is_once = len(np.unique(times + 1j * depths[known])) > 0.9 * len(times)
        if count >= _FEWEST_DEPTHS and is_grid and is_once:
            return column
    return None


def depths_in(stack: Stack, column: int) -> Floats:
    """The depth of each row; NaN where it has none."""
    names, codes = names_in(stack, column)
    depths: Floats = np.array([number_in(name) for name in names], dtype=float)[codes]
    return depths


def gather_surveys(rows: Rows, depths: Floats, unit: str, like: TimeSeries) -> TimeSeries:
    """The series of each survey's greatest movement. `like` gives the rates' unit and window."""
    rows = replace(rows, times=_survey_times(rows.times, depths))
    levels = np.unique(depths[~np.isnan(depths)])
    times = np.unique(rows.times[~np.isnan(rows.times + rows.values + depths)])
    if len(levels) * len(times) > _MOST_MOVEMENTS:
        cause = "its depths differ from one survey to the next"
        raise NeedsSetting(cause, "pick one with where = {...}")
    by_depth = np.argsort(depths, kind="stable")
    groups = np.split(by_depth, np.searchsorted(depths[by_depth], levels, "right"))
    parts = [gather(rows.take(group)) for group in groups[:-1]]
    times = np.unique(np.concatenate([np.empty(0), *(part.times for part in parts)]))
    movements, rates = np.full((2, len(times), len(levels)), np.nan)
    lines, doubts = np.zeros((2, len(times), len(levels)), np.intp)
    flaws: dict[float, list[Flaw]] = defaultdict(list)
    passed_over: dict[str, list[int]] = defaultdict(list)
    for level, part in enumerate(parts):
        at = np.searchsorted(times, part.times)
        movements[at, level] = part.values
        lines[at, level], doubts[at, level] = part.lines, part.doubts
        rates[at, level] = replace(part, unit=like.unit, window=like.window).rates
        for time, found in part.flaws.items():
            flaws[time] += [_by_size(flaw) for flaw in found]
        for why, found_lines in part.passed_over.items():
            passed_over[why] += found_lines.tolist()
    surveys = Surveys(levels, unit, movements, rates)
    for row in groups[-1]:
        if not (np.isnan(rows.values[row]) or rows.is_summary[row]) and len(times):
            size, time = abs(float(rows.values[row])), np.nan_to_num(rows.times[row], nan=times[-1])
            flaws[time].append(Flaw("", Rival(size, f"line {rows.lines[row]}, which has no depth")))
    for number, time in enumerate(times):
        flaws[time] += _survey_flaws(surveys, number)
    every = np.arange(len(times))
    greatest = np.nan_to_num(abs(movements), nan=-1).argmax(1) if movements.size else every
    return TimeSeries(
        times=times,
        values=abs(movements[every, greatest]),
        lines=lines[every, greatest],
        doubts=doubts.max(1, initial=0).astype(np.uint8),
        flaws={time: found for time, found in flaws.items() if found},
        passed_over={why: np.unique(found) for why, found in passed_over.items()},
        surveys=surveys,
    )


def _by_size(flaw: Flaw) -> Flaw:
    return flaw._replace(rival=flaw.rival and flaw.rival._replace(si=abs(flaw.rival.si)))


def _survey_flaws(surveys: Surveys, number: int) -> list[Flaw]:
    """A depth that is missing may be the one that moves, and a test may bound the least value."""
    now = surveys.movements[number]
    least = int(np.nanargmin(now))
    found = [Flaw("", Rival(float(now[least]), f"the reading at {surveys.depth_text(least)}"))]
    earlier = surveys.movements[max(number - 10, 0) : number]
    for level in np.flatnonzero(np.isnan(now) & ~np.isnan(earlier).all(0)):
        read = earlier[:, level][~np.isnan(earlier[:, level])]
        depth = surveys.depth_text(int(level))
        doubt = f"has a survey that lacks the depth {depth}" * (not np.isnan(earlier[-1, level]))
        rival = Rival(abs(float(read[-1])), f"the last reading at {depth}", can_violate=False)
        found.append(Flaw(doubt, rival))
    return found


def _survey_times(times: Floats, depths: Floats) -> Floats:
    """A probe may time each depth. A survey has its last time, before a depth comes again."""
    dated = np.flatnonzero(~np.isnan(times))
    dated = dated[np.argsort(times[dated], kind="stable")]
    found = times.copy()
    survey: list[int] = []
    seen: set[float] = set()
    for group in filter(len, np.split(dated, np.flatnonzero(np.diff(times[dated])) + 1)):
        now = set(depths[group].tolist())
        if survey and (seen & now or times[group[0]] - times[survey[-1]] > DAY / 4):
            found[survey] = times[survey[-1]]
            survey, seen = [], set()
        survey += group.tolist()
        seen |= now
    found[survey] = times[survey[-1]] if survey else np.nan
    return found
