"""What a cell of the matrix says of one assumption and one check or key result."""

from rich.text import Text

from graphcalc._core.api.results import CheckResult, Impact, NodeResult, is_failing, why_impossible
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import consequences, marks
from graphcalc._output.views.marks import BAD, QUIET, WARNING, joined, plain, shortened

KEY = {"✗": "fails", "!": "invalid", "?": "not quantified", "·": "no link", "–": "not checked"}
_NO_LINK, _WORKING = Text("·", QUIET), Text("…", QUIET)
_ROOM_FOR_PERCENT = 6


def name_cell(scene: Scene, assumption: str, width: int) -> Text:
    return joined(marks.glyph(scene.calc[assumption].status), shortened(assumption, width - 2))


def present_cell(check: CheckResult, width: int) -> Text:
    return _figure(check, width, "!" * (check.standing == "invalid"), "bold")


def check_cell(scene: Scene, name: str, assumption: str, width: int) -> Text:
    """The check's utilisation under the assumption's `otherwise`, dim if that does not move it."""
    now = scene.revision.checks[name]
    impact = _impact(scene, assumption, now)
    if isinstance(impact, Text):
        return _aligned(Text(), impact, width)
    if (after := impact.checks.get(name)) is None:
        return _aligned(Text(), _NO_LINK, width)
    is_invalid = consequences.other_causes(impact, after)
    mark = "!" if is_invalid else "?" * bool(impact.masked_by)
    is_same = marks.utilisation(after) == marks.utilisation(now)
    return _figure(after, width, mark, QUIET * is_same)


def result_cell(scene: Scene, name: str, assumption: str) -> Text:
    if (now := scene.node(name)) is None:
        return _NO_LINK
    impact = _impact(scene, assumption, now)
    if isinstance(impact, Text):
        return impact
    after = scene.effects.supposed[assumption].after.result(name, scene.case)
    assert isinstance(after, NodeResult)
    masked = Text("?", WARNING) if impact.masked_by else ""
    if after.text == now.text:
        return joined(plain(now.text, QUIET), masked)
    return joined(marks.moved(now.text.removesuffix(f" {now.unit}"), after.text), masked)


def meaning_cell(scene: Scene, assumption: str) -> Text:
    """The `otherwise` in words."""
    found, impact = scene.calc[assumption], scene.effects.impacts.get(assumption)
    if assumption in scene.effects.refused:
        return Text("clashes with an edit", WARNING)
    if not found.otherwise:
        return Text("not checked here" if found.kind == "exclusion" else "not quantified", QUIET)
    words = consequences.otherwise_text(scene.calc, impact) if impact else found.otherwise_means
    return plain(words) if words else _WORKING


def failures_cell(scene: Scene, assumption: str) -> Text:
    impact = scene.effects.impacts.get(assumption)
    if impact is None or not impact.checks:
        return _WORKING if impact is None else _NO_LINK
    if failing := sum(is_failing(check) for check in impact.checks.values() if check):
        return Text(f"✗ {failing}", BAD)
    if any(assumption in each.assumptions for each in scene.margin_cache.combinations or ()):
        return Text("together", WARNING)
    return Text("?", WARNING) if impact.masked_by or not impact.quantified else Text("none", QUIET)


def _impact(scene: Scene, assumption: str, now: CheckResult | NodeResult) -> Impact | Text:
    """The impact if it has a number for this result, and otherwise the mark that says why not."""
    if assumption not in now.rests_on:
        return _NO_LINK
    impact = scene.effects.impacts.get(assumption)
    if impact is None and assumption not in scene.effects.refused:
        return _WORKING
    return impact if impact and impact.quantified else Text("?", WARNING)


def _figure(check: CheckResult, width: int, mark: str, style: str) -> Text:
    if check.verdict == "pending":
        return _aligned(Text(), _WORKING, width)
    if check.verdict == "error":  # A wall that overturns has no result, which is no error.
        return _aligned(Text("err" * (not why_impossible(check)), BAD), Text("✗", BAD), width)
    if check.not_checked:
        return _aligned(Text(), Text(mark, BAD) if mark == "!" else Text("–", QUIET), width)
    number = marks.utilisation(check) * (check.utilisation is not None)
    number = "<1 %" if 0 < (check.utilisation or 0) < 0.01 else number
    if width < _ROOM_FOR_PERCENT or len(number) >= width:
        number = number.removesuffix(" %")
    if len(number) >= width:  # A number is never cut. The inspector has it.
        number = ""
    if check.verdict == "fail":
        return _aligned(Text(number, BAD), Text("✗", BAD), width)
    flag = Text(mark or (" " if number else "✓"), BAD if mark == "!" else WARNING * bool(mark))
    return _aligned(Text(number, style), flag, width)


def _aligned(number: Text, mark: Text, width: int) -> Text:
    """Figures line up on their last digit, and a mark alone stands under that."""
    shown = number + mark if number else mark + " "
    return Text(" " * (min(width, _ROOM_FOR_PERCENT) - len(shown))) + shown
