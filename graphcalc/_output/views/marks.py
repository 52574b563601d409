"""The glyph, word and colour of each state. The word alone is always enough."""

import re
from collections.abc import Iterable

from rich.text import Text

from graphcalc._core.api.results import (
    AssumptionResult,
    CheckResult,
    NodeResult,
    is_pending,
    origin_of,
    why_impossible,
)
from graphcalc._core.units.display import show_number, show_utilisation

GOOD, OPEN, WARNING, BAD, EDITED, QUIET = "green", "cyan", "yellow", "bold red", "bold blue", "dim"

NOT_CHECKED = "not checked"
NO_RESULT = "NO RESULT"

_STATES = {
    "not_applicable": ("–", QUIET),
    "confirmed": ("✓", GOOD),
    "assumed": ("○", OPEN),
    "doubtful": ("?", WARNING),
    "violated": ("✗", BAD),
    "invalid": ("✗", BAD),
}
# Control characters would drive the terminal, and direction overrides would reorder digits.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def harmless(text: str) -> str:
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def plain(text: str, style: str = "") -> Text:
    return Text(harmless(text), style=style)


def joined(*pieces: Text | str, by: str = " ") -> Text:
    return Text(by).join(plain(p) if isinstance(p, str) else p for p in pieces if p)


def captioned(caption: str, *words: Text | str, style: str = QUIET) -> Text:
    """A line such as 'Action: stop digging'."""
    return joined(Text(f"{caption}:", style), *words)


def glyph(state: str) -> Text:
    return Text(*_STATES[state])


def node_glyph(node: NodeResult) -> Text:
    if is_pending(node) and node.standing != "invalid":
        return Text("…", QUIET)
    return Text("!", BAD) if node.error else glyph(node.standing)


def state_word(state: str) -> Text:
    """A standing or a status. The bad ones are in capitals, to stand out without colour."""
    style = _STATES[state][1]
    return Text(state.upper() if style == BAD else state.replace("_", " "), style)


def named_state(found: AssumptionResult) -> Text:
    return joined(glyph(found.status), plain(found.name, "bold"), state_word(found.status))


def state_mark(state: str) -> Text:
    return joined(glyph(state), state_word(state))


def check_glyph(check: CheckResult) -> Text:
    if check.verdict == "pending":
        return Text("…", QUIET)
    if check.verdict == "not_checked" and check.standing != "invalid":
        return glyph("not_applicable")
    if check.verdict != "pass" or check.standing == "invalid":
        return Text("✗", BAD)
    return Text("?", WARNING) if check.standing == "doubtful" else Text("✓", GOOD)


def check_word(check: CheckResult, brief: bool = False) -> Text:
    """The word for a check. An invalid one never says 'pass'. `brief` gives the worse of two."""
    if check.verdict == "pending":
        return Text("pending", QUIET)
    if check.verdict == "not_checked":
        if check.standing == "invalid":  # The reason for leaving it out no longer stands.
            return Text("INVALID" if brief else f"{NOT_CHECKED}, INVALID", BAD)
        return verdict_word(check.verdict)
    if check.verdict != "pass":
        word = NO_RESULT if why_impossible(check) else verdict_word(check.verdict).plain
        return Text(f"{word}, INVALID" if check.standing == "invalid" and not brief else word, BAD)
    if check.standing == "invalid":
        return Text("INVALID", BAD)
    if check.standing == "doubtful":
        return Text("doubtful" if brief else "pass, doubtful", WARNING)
    return Text("pass", GOOD)


def gist_of_error(result: NodeResult | CheckResult) -> str:
    """The conclusion of that `why`, such as 'the wall overturns'."""
    return why_impossible(result).rpartition(", so ")[2]


def verdict_word(verdict: str) -> Text:
    """The word for the verdict of a check, one point of a study, or one row of a batch."""
    if verdict == "pass":
        return Text(verdict, GOOD)
    if verdict == "not_checked":
        return Text(NOT_CHECKED, QUIET)
    return Text("FAILS" if verdict == "fail" else verdict.upper(), BAD)


def utilisation(check: CheckResult) -> str:
    return show_utilisation(check.utilisation)


def has_moved(old: CheckResult, new: CheckResult) -> bool:
    """Whether a check's verdict, or its utilisation as shown, differs from an earlier one's."""
    return (old.verdict, utilisation(old)) != (new.verdict, utilisation(new))


def supported_by(checks: Iterable[CheckResult]) -> str:
    """The site decisions that hang on the checks, each once."""
    return "; ".join(dict.fromkeys(check.supports for check in checks if check.supports))


def safety_text(check: CheckResult) -> str:
    """The factor of safety, as 'FoS 2.31, needs 1.5'. It is empty except under global factors."""
    reached, required = check.safety_factor, check.safety_required
    if reached is None or required is None:
        return ""
    figures = next(
        (n for n in range(3, 10) if show_number(reached, n) != show_number(required, n)), 3
    )
    return f"FoS {show_number(reached, figures)}, needs {show_number(required, figures)}"


def case_text(check: CheckResult) -> str:
    """The governing case, with its term: 'C2, long term'."""
    if check.case is None or check.not_checked:
        return ""
    if check.term is None:
        return check.case
    return ", ".join(filter(None, (re.sub("-?(long|short)-term$", "", check.case), check.term)))


def comparison(text: str) -> str:
    return text.replace("<=", "≤").replace(">=", "≥")


def value_text(node: NodeResult) -> Text:
    if node.error or node.standing == "invalid":
        return plain(node.text, BAD)
    return plain(node.text, EDITED if is_edited(node) else "")


def is_edited(node: NodeResult) -> bool:
    return (origin := origin_of(node)) is not None and origin.is_trial


def moved(before: str, after: Text | str) -> Text:
    shown = plain(after) if isinstance(after, str) else after
    return shown if before == shown.plain else joined(plain(f"{before} →", QUIET), shown)


def path_text(path: Iterable[str]) -> Text:
    return plain(" → ".join(path))


def shortened(name: str, room: int) -> str:
    """A name cut to the room. A dotted one keeps its end, which says most."""
    if len(name) <= room:
        return name
    kept = max(room - 1, 1)
    return f"…{name[-kept:]}" if "." in name else f"{name[:kept]}…"


def fitted(text: Text, width: int, pad: bool = True) -> Text:
    """The text on one line of that width."""
    line = text.copy()
    if "\n" in line.plain or "\t" in line.plain:
        line.plain = line.plain.replace("\n", " ").replace("\t", " ")
    line.truncate(width, overflow="ellipsis", pad=pad)
    return line
