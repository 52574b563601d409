"""The one-line bars above and below the panes."""

from rich.text import Text
from textual.strip import Strip
from textual.widget import Widget

from graphcalc._core.api.results import CheckResult, is_failing, is_pending
from graphcalc._core.readings.times import as_of_text
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import marks
from graphcalc._output.views.marks import BAD, EDITED, GOOD, fitted, joined, plain
from graphcalc._output.views.summary import SummaryPiece, would_fail
from graphcalc._tui.strips import strip_of

VIEWS = ("Graph", "Assumptions", "Values", "Section", "Studies", "Audit")
_LEAST_TITLE = 16


class Bar(Widget):
    """A line with text at each end. Where they do not both fit, the left gives way."""

    _left, _right = Text(), Text()

    def set_text(self, left: Text, right: Text | None = None) -> None:
        right = right or Text()
        if (left, right) != (self._left, self._right):
            self._left, self._right = left, right
            self.refresh()

    def render_line(self, y: int) -> Strip:
        width = self.size.width
        right = fitted(self._right, width, pad=False)
        room = width - right.cell_len - bool(right)
        left = self._left
        if left.cell_len > room and (at := left.plain.rfind(" · ", 0, room - 1)) > 0:
            left = left[:at] + " …"  # Between pieces of news, never inside a number.
        left = fitted(left, room) + " " if room > 1 else Text()
        return strip_of(left + right, width, self.rich_style)


def with_outcome(summary: list[SummaryPiece], scene: Scene) -> list[SummaryPiece]:
    """Where one assumption alone makes checks invalid, add how they fare under its `otherwise`."""
    invalid = [check for check in scene.revision.checks.values() if check.invalid_by]
    causes = {cause for check in invalid for cause in check.invalid_by}
    effect = scene.effects.routed.get(causes.pop()) if len(causes) == 1 else None
    if effect is None or effect.impact is None or effect.impact.masked_by:
        return summary
    if (
        not effect.impact.quantified
        or effect.impact.assumption in scene.revision.snapshot.otherwise
    ):
        return summary
    supposed = [effect.after.checks[check.name] for check in invalid if check.verdict == "pass"]
    at = next((n + 1 for n, piece in enumerate(summary) if piece.kind == "invalid"), None)
    if at is None or any(map(is_pending, supposed)):
        return summary
    outcome = would_fail(supposed, effect.impact.assumption)
    return [*summary[:at], SummaryPiece("outcome", outcome), *summary[at:]] if outcome else summary


def beside_title(summary: list[SummaryPiece], title: str, width: int) -> Text:
    """The summary, less as many of its mildest pieces as would crowd out the title."""
    pieces, room = list(summary), width - min(len(title), _LEAST_TITLE) - 3
    while (line := joined(*(p.text for p in pieces), by=" · ")).cell_len > room and pieces[1:]:
        # The first says how the checks stand, and a violated assumption says why.
        pieces.remove(min(pieces[:0:-1], key=lambda p: (p.kind == "violated", p.text.style == BAD)))
    return line


def tabs(current: str) -> Text:
    labels = (
        Text(f" {n} {view} ", "reverse bold" * (view == current)) for n, view in enumerate(VIEWS, 1)
    )
    return Text().join(labels)


def tab_at(x: int) -> str | None:
    for view in VIEWS:
        if (x := x - len(view) - 4) < 0:
            return view
    return None


def trials_in_force(scene: Scene, unsaved: bool) -> Text:
    """What is in force beyond the file, which must never be out of sight."""
    snapshot = scene.revision.snapshot
    return joined(
        plain(f"AS OF {as_of_text(scene.calc.as_of)}" if scene.calc.as_of else "", EDITED),
        plain(f"scenario {snapshot.scenario}" if snapshot.scenario else "", EDITED),
        Text(f"{len(snapshot.otherwise)} otherwise" if snapshot.otherwise else "", EDITED),
        Text(f"{len(snapshot.values)} edited" if snapshot.values else "", EDITED),
        Text("● unsaved" * unsaved, EDITED),
        f"case {scene.case}" if scene.case else "",
        by=" · ",
    )


def check_changes(scene: Scene) -> list[Text]:
    """Each check that the last edit moved, as before → after. Those that flipped come first."""
    flipped, moved = [], []
    for check in scene.revision.checks.values():
        if not isinstance(old := scene.earlier(check), CheckResult):
            continue
        numbers = f"{scene.label(check.name)} {marks.utilisation(old)} → {marks.utilisation(check)}"
        if old.verdict != check.verdict:
            is_sound = check.verdict == "pass" and check.standing in ("assumed", "confirmed")
            style = BAD if is_failing(check) else GOOD * is_sound
            flipped.append(joined(plain(numbers, style), "now", marks.check_word(check)))
        elif marks.utilisation(old) != marks.utilisation(check):
            moved.append(plain(numbers))
    return flipped + moved
