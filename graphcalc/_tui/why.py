"""An assumption's failure, or the last edit, told in words: the answer first, then the rest.

Nothing here evaluates the graph. Routes come from the background, and wait until they are ready.
"""

from collections.abc import Iterable, Iterator

from rich.text import Text

from graphcalc._core.api.results import (
    AssumptionResult,
    CheckResult,
    NodeResult,
    is_failing,
    what_was_tested,
)
from graphcalc._output.drawing.effects import Effect
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import consequences, marks, routes
from graphcalc._output.views.exclusions import exclusion_text
from graphcalc._output.views.marks import BAD, EDITED, QUIET, captioned, joined, plain
from graphcalc._output.views.summary import counted
from graphcalc._tui.margin_text import margin_lines
from graphcalc._tui.reading_text import gauge_lines

_BAR_WIDTH, _NARROW_BAR_WIDTH, _NARROW = 8, 4, 100
_EIGHTHS = " ▏▎▍▌▋▊▉"
_FEWEST_ROUTES, _MOST_ROUTES, _MOST_NAMED = 3, 5, 12
_APART = "   "


class WhyText:
    """The text for a pane of this size. The answer and the action fit; the rest may scroll."""

    def __init__(self, scene: Scene, width: int, height: int) -> None:
        self.scene, self.width, self._height = scene, width, height

    def assumption(self, found: AssumptionResult) -> Iterator[Text]:
        scene, effect, is_violated = self.scene, self.scene.effect, found.status == "violated"
        if found.status == "not_applicable":
            yield joined(marks.named_state(found), found.statement, by="  ")
            yield plain(f"Nothing rests on it: {marks.comparison(found.reason)}", QUIET)
            return
        resting, impact = scene.checks_on(found.name), scene.effects.impacts.get(found.name)
        head = list(self._what_happens(found))
        foot = self.what_to_do(resting, found.action * is_violated, is_violated)
        # A long list of decisions that are not on hold would bury the other checks.
        foot, later = (foot, []) if is_violated or self._rows(foot) <= 2 else ([], foot)
        invalidated = impact.invalidates if impact else [check.name for check in resting]
        verb = "Invalidates" if is_violated else "Would invalidate"
        yield from head
        if found.otherwise:
            yield from self._answer([*head, *foot])
        else:
            yield captioned(verb, outlined(scene, invalidated), style="bold")
            yield from [consequences.not_quantified()] * (found.kind == "field")
        yield from foot
        yield from gauge_lines(scene, self.width)
        yield from self._other_results()
        yield from margin_lines(scene)
        yield from later
        notes = {
            "Action": found.action * (not is_violated),
            "Assumed": found.statement * bool(is_violated and effect),
            "Evidence": found.evidence,
            "Owner": found.owner,
        }
        if found.status == "confirmed" and what_was_tested(found):
            notes["Confirmed because"] = marks.comparison(found.reason)
        if impact and found.otherwise_means:
            notes["Its `otherwise`"] = consequences.settings_text(scene.calc, impact)
        yield from (captioned(caption, words) for caption, words in notes.items() if words)
        if found.otherwise:
            yield captioned(verb, outlined(scene, invalidated))

    def _what_happens(self, found: AssumptionResult) -> Iterator[Text]:
        scene, effect, status = self.scene, self.scene.effect, found.status
        state = marks.named_state(found)
        # Once it is violated, what has happened matters more than what was assumed.
        if status != "violated" or effect is None:
            said = exclusion_text(found.statement) if found.kind == "exclusion" else found.statement
            yield joined(state, said, by="  ")
        if effect and effect.impact:
            lead = state + ":" if status == "violated" else Text("If it fails:", "bold")
            tried = Text(
                "(being tried)" * (found.name in scene.revision.snapshot.otherwise), EDITED
            )
            line = joined(lead, consequences.otherwise_text(scene.calc, effect.impact) + ".", tried)
            starts = self._starts(effect) if found.otherwise_means else []
            fuller = (joined(line, start, by=_APART) for start in starts)
            yield next((each for each in fuller if self._rows([each]) == self._rows([line])), line)
            if effect.impact.masked_by:
                yield consequences.masked_warning(effect.impact)
            if knock_on := consequences.knock_on(effect.before.calc, effect.impact):
                yield knock_on
        if what_was_tested(found) and status != "confirmed":
            yield plain(f"Because {marks.comparison(found.reason)}", QUIET)

    def last_edit(self) -> Iterator[Text]:
        scene, effect = self.scene, self.scene.effect
        head = self._starts(effect)[:1] if effect else []
        head += [
            joined(Text("That violates", BAD), f"{found.name}.", found.action)
            for found in scene.newly_violated
        ]
        found = scene.selection
        is_violated = isinstance(found, AssumptionResult) and found.status == "violated"
        action = getattr(found, "action", "") * (is_violated and found not in scene.newly_violated)
        checks = scene.revision.checks.values()
        foot = self.what_to_do([c for c in checks if is_failing(c) or c.invalid_by], action, True)
        yield from (*head, *self._answer([*head, *foot]), *foot)
        yield from self._other_results()
        if moved := [pair for pair in scene.moved if isinstance(pair[1], NodeResult)]:
            moves = (
                joined(scene.label(new.name), plain(routes.move_text(old, new), "bold"))
                for old, new in moved[:_MOST_NAMED]
            )
            more = f"{len(moved) - _MOST_NAMED} more (m lists them)" * (len(moved) > _MOST_NAMED)
            yield captioned("Moved", joined(*moves, more, by=" · "))

    def what_to_do(self, checks: Iterable[CheckResult], action: str, is_held: bool) -> list[Text]:
        """An action that is due, and the decisions that hang on checks: on one line if they fit."""
        lines = [captioned("Action", action, style=BAD)] if action else []
        if decisions := marks.supported_by(checks):
            caption, style = ("On hold", BAD) if is_held else ("Supports", QUIET)
            lines.append(captioned(caption, decisions, style=style))
        together = joined(*lines, by=_APART)
        return [together] if together and self._rows([together]) < self._rows(lines) else lines

    def _rows(self, lines: Iterable[Text]) -> int:
        return sum(-(-line.cell_len // self.width) for line in lines)

    def _starts(self, effect: Effect) -> list[Text]:
        """Where all the routes begin: in full, and then by its last step alone."""
        found = effect.routes.get(self.scene.explained or "", ())
        if not (in_full := routes.start_text(found)):
            return []
        return [in_full, routes.step_text(routes.summarise(found).start[-1])]

    def _answer(self, around: list[Text]) -> Iterator[Text]:
        """The result that is being explained, in the room that the lines around it leave."""
        scene, effect, target = self.scene, self.scene.effect, self.scene.explained
        if why := scene.effects.refused.get(scene.cause or ""):
            yield consequences.clash_warning(why)
        elif effect is None:
            yield Text("Working out the routes…", QUIET)
        elif target is None:
            yield Text("No check or key result moves.")
        else:
            yield self._outcome(effect, target)
            yield from self.route_lines(effect, target, self._height - self._rows(around) - 1)

    def route_lines(self, effect: Effect, name: str, room: int = 0) -> Iterator[Text]:
        """Why a check has no result, and a line with a bar for each of a result's main routes."""
        check, room = effect.after.checks.get(name), max(room, _FEWEST_ROUTES)
        if check and check.error:
            yield plain(check.error, BAD)
        if not (found := effect.routes.get(name)):
            return
        most = min(room, _MOST_ROUTES)
        bar_width = _BAR_WIDTH if self.width >= _NARROW else _NARROW_BAR_WIDTH
        shares = [group.share for group in routes.summarise(found, most).groups]
        lines = routes.route_lines(found, self.width - bar_width - 1, most)[:room]
        for line, share in zip(lines, [*shares, 0.0], strict=False):
            style = QUIET if share < 0 else "red" if check and is_failing(check) else "cyan"
            yield Text.assemble((_bar(share / max(1, *map(abs, shares)), bar_width), style), line)

    def _outcome(self, effect: Effect, target: str) -> Text:
        """The result's move, with as much as fits of what else fails and of which case it is."""
        scene, line = self.scene, self.move(effect, target)
        lost = [name for name in effect.flipped if is_failing(effect.after.checks[name])]
        others = [name for name in lost if name != target and target in lost]
        names = "; ".join(map(scene.label, others))
        also = [f"So too: {names}", f"So too: {counted(len(others), 'other check')}"] * bool(others)
        case = found[0].steps[-1].after.case if (found := effect.routes.get(target)) else scene.case
        apart = [f"The screen is on {scene.case}: c changes it"] * (case != scene.case)
        for ways, style in ((also, "red"), (apart, QUIET)):
            fuller = (joined(line, plain(words, style), by=_APART) for words in ways)
            line = next((each for each in fuller if each.cell_len <= self.width), line)
        return line

    def move(self, effect: Effect, name: str) -> Text:
        """A check or a value, before → after."""
        scene, impact, label = self.scene, effect.impact, plain(self.scene.label(name), "bold")
        old, new = (each.result(name, scene.case) for each in (effect.before, effect.after))
        if impact and name not in impact.invalidates:
            return joined(label, Text("does not rest on it.", QUIET))
        if isinstance(old, NodeResult) and isinstance(new, NodeResult):
            is_same = old.text == new.text
            return joined(label, f"stays at {old.text}" if is_same else routes.move_text(old, new))
        if not (isinstance(old, CheckResult) and isinstance(new, CheckResult)):
            return label
        now, word = scene.revision.checks[name], None
        if impact and name in impact.checks:
            word = consequences.outcome(impact, name, old)
            # Nobody should take a supposition for the state of the wall.
            is_so = impact.assumption in now.invalid_by or is_failing(now)
            word = Text("would fail", "red") if new.verdict == "fail" and not is_so else word
        return joined(label, routes.check_move(old, new, word))

    def _other_results(self) -> Iterator[Text]:
        """A line for each other check that flips, and one for all else that moves."""
        if (effect := self.scene.effect) is None:
            return
        others = [name for name in effect.moved if name != self.scene.explained]
        for name in filter(effect.flipped.__contains__, others):
            sentence = routes.route_sentence(effect.routes.get(name, ()), most=1)
            yield joined(self.move(effect, name), sentence, by=": ")
        if moves := [self.move(effect, name) for name in others if name not in effect.flipped]:
            yield captioned("Also moves", joined(*moves, by=" · "))


def outlined(scene: Scene, names: Iterable[str]) -> Text:
    """The checks and the outline's quantities among the names, and a count of the rest."""
    among, checks = {n for n in names if n in scene.visible.kinds}, scene.revision.checks
    listed = [name for name in scene.outline if name in among]
    fed = [scene.label(name) for name in listed if name in checks]
    named = [scene.label(name) for name in listed if name not in checks][:_MOST_NAMED]
    rest = len(among) - len(fed) - len(named)
    pieces = (
        f"all {len(checks)} checks" if len(fed) == len(checks) > 2 else " · ".join(fed),
        " · ".join(named),
        plain(f"{counted(rest, 'other value' if listed else 'value')}" * bool(rest), QUIET),
    )
    return joined(*pieces, by="; ") or Text("nothing", QUIET)


def _bar(share: float, width: int) -> str:
    """A share as a bar, and a space. A route that works the other way is hatched."""
    if share < 0:
        return ("░" * max(round(-share * width), 1)).ljust(width + 1)
    whole, part = divmod(round(share * width * 8), 8)
    return ("█" * whole + _EIGHTHS[part].strip()).ljust(width + 1)
