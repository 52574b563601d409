"""The Assumptions view: each assumption against each check, then against each key result."""

from collections.abc import Sequence
from functools import partial

from rich.text import Text

from graphcalc._core.api.governing import severity
from graphcalc._output.views import consequences
from graphcalc._output.views.marks import QUIET, fitted, harmless, plain, shortened
from graphcalc._tui import matrix_cells as cells
from graphcalc._tui.headings import heading_lines, least_width, longest_heading
from graphcalc._tui.list_pane import ListColumn, ListPane
from graphcalc._tui.margin_text import margin_cell
from graphcalc._tui.reading_text import gauge_cell

_NARROWEST, _USUAL = 4, 6
"""Of a check's column: '210✗' and '210 %✗'."""
_LEAST_NAME, _LONGEST_NAME = 18, 32
_LEAST_MEANING, _ENOUGH_MEANING, _LONGEST_MEANING = 14, 40, 70


class Matrix(ListPane):
    HAS_CELL_CURSOR = True
    EMPTY = "No assumptions are recorded. Press a to add one."

    _checks: tuple[str, ...] = ()

    @property
    def target(self) -> str | None:
        """The check or result in the cursor's column."""
        return self._columns[self.column].target if self.column < len(self._columns) else None

    def row_keys(self) -> list[str]:
        """The assumptions, most dangerous first. Until that is known, rows keep their places."""
        names, effects = self.scene.revision.listed_assumptions, self.scene.effects
        if not effects.complete:
            return sorted(names, key=lambda n: self.keys.index(n) if n in self.keys else -1)
        dangers = {name: consequences.danger(impact) for name, impact in effects.impacts.items()}
        calc = self.scene.calc
        aside = {n for n in names if calc[n].kind == "exclusion" and not calc[n].otherwise}
        return sorted(names, key=lambda name: (name in aside, dangers.get(name, (0, 0))))

    def columns(self) -> list[ListColumn]:
        scene, target, room = self.scene, self.target, self.scrollable_content_region.width
        self._order_checks()
        self._write_title()
        leading = []
        if scene.revision.document.readings:
            leading.append(self.fitted_column("Reading", partial(gauge_cell, scene)))
        room -= sum(column.width + 1 for column in leading)
        longest = min(max([16, *map(len, self.keys)]) + 2, _LONGEST_NAME)
        first = max(min(longest, room - len(self._checks) * (_NARROWEST + 1)), _LEAST_NAME)
        meaning = self.fitted_column("That means", partial(cells.meaning_cell, scene))
        checks = self._check_columns(room - first, min(meaning.width, _ENOUGH_MEANING))
        spare = room - first - sum(column.width + 1 for column in checks)
        # The words are cut to the room that the checks leave. The inspector has them whole.
        for_words = min((spare if spare > _LEAST_MEANING else room - first) - 1, _LONGEST_MEANING)
        failures = self.fitted_column("Failures", partial(cells.failures_cell, scene))
        margins = self.fitted_column("A check fails at", partial(margin_cell, scene))
        columns = [
            ListColumn("If this fails…", first, partial(cells.name_cell, scene)),
            *leading,
            # A count comes first if the check that fails may be out of sight to the right.
            *([failures] if spare < 0 else []),
            *checks,
            meaning._replace(width=max(min(meaning.width, for_words), 1)),
            *([failures] if spare >= 0 and checks else []),
            *([margins] if checks else []),
            *map(self._result_column, scene.calc.key_results),
        ]
        targets = [column.target for column in columns]
        self.column = targets.index(target) if target and target in targets else self.column
        return columns

    def headings(self, shown: Sequence[ListColumn]) -> list[Text]:
        first, *others = shown
        room = self.scrollable_content_region.width - first.width - 1
        rows = heading_lines([c.heading for c in others], [c.width for c in others], room)
        starts = [*[""] * (len(rows) - 1), first.heading]
        lines = [plain(f"{a:{first.width}} {b}", "bold") for a, b in zip(starts, rows, strict=True)]
        present = [fitted(Text("  as it stands", QUIET), first.width)]
        for column in others:
            check = self.scene.revision.checks.get(column.target or "")
            cell = cells.present_cell(check, column.width) if check else Text()
            present.append(fitted(cell, column.width))
        return [*lines, Text(" ", "underline").join(present)] if self._checks else lines

    def _write_title(self) -> None:
        """Set the title, with as much of the key to the marks as there is room for."""
        title = "Utilisation in % if each fails" if self._checks else "Results if each fails"
        for mark, meaning in cells.KEY.items():
            if len(longer := f"{title}   {mark} {meaning}") <= self.size.width - 4:
                title = longer
        self.caption(title)

    def _order_checks(self) -> None:
        """The governing check first. While a search is pending, they keep their places."""
        checks = self.scene.revision.checks
        if checks.keys() != set(self._checks) or not self.scene.revision.state.is_pending:
            self._checks = tuple(sorted(checks, key=lambda n: severity(checks[n]), reverse=True))

    def _check_columns(self, room: int, wanted_spare: int) -> list[ListColumn]:
        """The checks' columns: as wide as their headings if there is room, or else narrower."""
        headings = [harmless(self.scene.label(name)) for name in self._checks]
        widths = [max(least_width(heading), _USUAL) for heading in headings]
        if headings and sum(widths) + len(widths) + wanted_spare >= room:
            widths = [min(max(room // len(headings) - 1, _NARROWEST), _USUAL)] * len(headings)
            most = longest_heading(widths[0])
            headings = [
                heading if len(heading) <= most else harmless(name).replace("_", " ")
                for name, heading in zip(self._checks, headings, strict=True)
            ]
        return [
            ListColumn(heading, width, partial(cells.check_cell, self.scene, name), name)
            for name, heading, width in zip(self._checks, headings, widths, strict=True)
        ]

    def _result_column(self, name: str) -> ListColumn:
        heading = shortened(harmless(name), _LONGEST_NAME)
        column = self.fitted_column(heading, partial(cells.result_cell, self.scene, name))
        return column._replace(target=name)
