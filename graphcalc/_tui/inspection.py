"""What is said of the selection: an assumption, a value, a check or a folded part."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from graphcalc._core.api.results import AssumptionResult, CheckResult, NodeResult, Step, is_failing
from graphcalc._core.api.visible import reached
from graphcalc._core.model.schema import STATUSES
from graphcalc._output.drawing.effects import LAST_EDIT
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.drawing.working import as_it_acts
from graphcalc._output.views import consequences, marks
from graphcalc._output.views.auditing import signoff_line
from graphcalc._output.views.marks import BAD, QUIET, WARNING, captioned, joined, plain
from graphcalc._output.views.summary import counted
from graphcalc._output.views.working import headline, working
from graphcalc._tui.margin_text import margin_lines
from graphcalc._tui.reading_text import gauge_lines
from graphcalc._tui.why import WhyText, outlined

EMPTY_GRAPH = "The graph is empty. Press a to add an input."
_MOST_LISTED = 16


def inspection(why: WhyText, cause_first: bool) -> Iterator[Text]:
    """Each line is made only when it is asked for.

    `cause_first` tells of the last edit, or of what makes a check invalid, before the selection.
    """
    scene, found, cause = why.scene, why.scene.subject, why.scene.cause
    is_told = bool(cause_first and cause and isinstance(found, CheckResult) and scene.explained)
    if cause_first and cause == LAST_EDIT:
        yield from why.last_edit()
    elif isinstance(found, AssumptionResult):
        yield from why.assumption(found)
    elif cause and is_told:
        yield from why.assumption(scene.calc[cause])
    elif not found:
        yield from _group(scene)
    if isinstance(found, NodeResult | CheckResult):
        yield from _value(why, found, is_told)


def _value(why: WhyText, result: NodeResult | CheckResult, is_told: bool) -> Iterator[Text]:
    scene, calc, name = why.scene, why.scene.calc, result.name
    check = result if isinstance(result, CheckResult) else None
    (step,) = calc.trace(name, case=None if check else result.case, depth=0)
    case = marks.case_text(check) if check else result.case
    about = (f"case {case}" * bool(case), result.label or scene.outline.get(name, ""))
    yield joined(headline(step), *(plain(words, QUIET) for words in about), by="  ")
    yield from gauge_lines(scene, why.width)
    acting = as_it_acts(scene, step)
    yield from working(acting)
    for cause in result.invalid_by:
        if not (is_told and cause == scene.cause):
            yield from _invalid_by(why, cause, name)
    if check and scene.cause == LAST_EDIT and scene.effect and not is_told:
        yield captioned("The last edit", why.move(scene.effect, name))
        yield from why.route_lines(scene.effect, name)
    if check:
        yield from () if check.invalid_by else _threats(scene, check)
        yield from why.what_to_do([check], "", is_failing(check) or bool(check.invalid_by))
    yield from margin_lines(scene)
    if name in scene.revision.document.signoffs:
        yield signoff_line(calc.signoffs()[name])
    if len(calc.cases) > 1:
        yield joined(*(_in_case(scene, name, case) for case in calc.cases), by="   ")
    yield from _lists(scene, acting)
    if acting.formula != step.formula:
        yield plain("The whole formula", "bold underline")
        yield plain(marks.comparison(step.formula), QUIET)


def _invalid_by(why: WhyText, cause: str, name: str) -> Iterator[Text]:
    scene, head = why.scene, joined(Text("Invalid by", BAD), cause)
    effect = scene.effects.routed.get(cause) or scene.effects.supposed.get(cause)
    if not (effect and effect.impact and effect.impact.quantified):
        yield joined(head, plain(scene.calc[cause].statement, QUIET), by="  ")
        return
    yield joined(head + ":", consequences.otherwise_text(scene.calc, effect.impact))
    yield why.move(effect, name)
    yield from why.route_lines(effect, name)
    if effect.impact.masked_by:
        yield consequences.masked_warning(effect.impact)


def _threats(scene: Scene, check: CheckResult) -> Iterator[Text]:
    """The assumptions whose failure, alone, would fail a check that does not fail now."""
    if is_failing(check) or not scene.effects.complete:
        return
    under = {name: impact.checks.get(check.name) for name, impact in scene.effects.impacts.items()}
    threats = [
        joined(name, plain(f"({marks.utilisation(after)})" * bool(after.utilisation), QUIET))
        for name, after in under.items()
        if after and is_failing(after)
    ]
    if threats:
        yield captioned("Fails without", joined(*threats, by=", "), style=WARNING)


def _in_case(scene: Scene, name: str, case: str) -> Text:
    found = scene.calc.result(name, case=case) if scene.revision.result(name, case) else None
    if isinstance(found, CheckResult):
        used = marks.utilisation(found) * (not found.not_checked)
        return joined(plain(case, QUIET), used, marks.check_word(found))
    return (
        joined(plain(case, QUIET), marks.value_text(found))
        if isinstance(found, NodeResult)
        else Text()
    )


def _lists(scene: Scene, step: Step) -> Iterator[Text]:
    result, visible = step.result, scene.visible
    if step.reads:
        yield plain("Comes from", "bold underline")
        yield from _values(scene, step.reads, result.case)
    yield plain("Rests on", "bold underline")
    listed = [name for name in result.rests_on if name in scene.revision.listed_assumptions]
    for status in reversed(STATUSES):
        if names := [name for name in listed if scene.calc[name].status == status]:
            yield joined(marks.state_mark(status) + ":", ", ".join(names))
    if not listed:
        yield Text("no assumptions recorded", QUIET)
    if visible.digraph.succ.get(result.name):
        yield plain("Feeds", "bold underline")
        yield outlined(scene, reached(visible, (result.name,), True) - {result.name})


def _values(scene: Scene, names: Iterable[str], case: str | None) -> Iterator[Text]:
    """A line for each value, by label and name. Zeros are the first to give way to a count."""
    found = (scene.revision.result(name, case) for name in names)
    nodes = [node for node in found if isinstance(node, NodeResult)]
    shown = [n for n in nodes if n.si != 0 or len(nodes) <= _MOST_LISTED][:_MOST_LISTED]
    for node in shown:
        label = scene.label(node.name)
        value = joined(marks.node_glyph(node), label, "=", marks.value_text(node))
        yield joined(value, plain(node.name * (label != node.name), QUIET), by="  ")
    if len(shown) < len(nodes):
        yield Text(f"and {counted(len(nodes) - len(shown), 'other value')}", QUIET)


def _group(scene: Scene) -> Iterator[Text]:
    """A folded part; or else, with nothing selected, the graph's description."""
    if not (members := scene.members(scene.selected or "")):
        words = " ".join(scene.calc.description.split()) or "Nothing is selected."
        yield plain(words if scene.visible.kinds else EMPTY_GRAPH, QUIET)
        return
    standing, _ = scene.revision.health(members, scene.case)
    name = plain((scene.selected or "").rstrip("."), "bold")
    yield joined(marks.glyph(standing), name, plain(counted(len(members), "value"), QUIET))
    inside, successors = set(members), scene.visible.digraph.successors
    outputs = [name for name in members if not inside.issuperset(successors(name))]
    yield from _values(scene, outputs or members, scene.case)
