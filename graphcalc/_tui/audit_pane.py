"""The Audit view: claims, sign-offs, and what has changed since an earlier version."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass

from rich.text import Text

from graphcalc._core.api.calculation import Calculation
from graphcalc._core.errors import GraphError
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views import auditing
from graphcalc._output.views.marks import BAD, QUIET, joined, plain, shortened
from graphcalc._tools.audit.audit import audit
from graphcalc._tools.audit.diff import compare
from graphcalc._tools.editing.revision import Revision
from graphcalc._tui.list_pane import ListColumn, ListPane

_PAUSE = 0.1


@dataclass(frozen=True)
class _AuditRow:
    name: Text
    words: Text
    selects: str | None = None
    details: tuple[Text, ...] = ()
    """For the inspector, which has room for all of it."""


class AuditPane(ListPane):
    EMPTY = "Working…"

    claims_file: str | None = None
    earlier: tuple[str, Calculation] | None = None
    """What to compare with, and what to call it."""
    _rows: tuple[_AuditRow, ...] = ()
    _made_for: object = None

    def current(self) -> str | None:
        return self._rows[self.row].selects if self._rows else None

    @property
    def details(self) -> tuple[Text, ...]:
        row = self._rows[self.row] if self._rows else None
        return (
            (row.words, *row.details)
            if row and row.selects and row.selects == self.scene.selected
            else ()
        )

    def show(self, scene: Scene) -> None:
        if (wanted := (scene.revision, self.claims_file, self.earlier)) != self._made_for:
            # Old findings must not stand beside new numbers.
            self._made_for, self._rows = wanted, ()
            self.run_worker(self._work, exclusive=True)  # type: ignore[arg-type]
        super().show(scene)

    async def _work(self) -> None:
        await asyncio.sleep(_PAUSE)
        revision = self.scene.revision
        self._rows = await asyncio.to_thread(lambda: tuple(self._all_rows(revision)))
        self.show(self.scene)
        self.choose(self.scene.selected)

    def row_keys(self) -> list[str]:
        return [str(index) for index in range(len(self._rows))]

    def columns(self) -> list[ListColumn]:
        longest = max([12, *(row.name.cell_len for row in self._rows)])
        width = min(longest, max(self.size.width // 3, 14))
        return [ListColumn("", width, self._name_cell), ListColumn("", 0, self._words)]

    def _name_cell(self, key: str, width: int) -> Text:
        name = self._rows[int(key)].name
        return Text(shortened(name.plain, width), name.style)

    def _words(self, key: str, width: int) -> Text:
        row = self._rows[int(key)]
        if row.words.cell_len <= width:
            return row.words
        # Cut between phrases, never inside a number.
        return row.words[: max(row.words.plain.rfind("  ", 0, width - 2), 0)] + " …"

    def _all_rows(self, revision: Revision) -> Iterator[_AuditRow]:
        calc = revision.scratch()
        yield _heading("Sign-offs", "g signs the selected result")
        for name, signoff in calc.signoffs().items():
            yield _AuditRow(plain(name), auditing.signoff_line(signoff), name)
        if self.earlier:
            yield _heading(
                "Changes", f"since {self.earlier[0]};  V compares with a file or git revision"
            )
            yield from _changes(self.earlier[1], revision.then(revision.settled()).scratch())
        yield _heading(
            "Claims", f"from {self.claims_file or 'the graph'};  O opens a TOML or CSV file"
        )
        try:
            findings = audit(calc, self.claims_file)
        except GraphError as error:
            yield from (
                _AuditRow(Text(), plain(f.cause, BAD), None, (plain(str(f)),)) for f in error.faults
            )
            return
        for found in findings:
            figures = (
                f"claimed {found.claimed}",
                f"right {found.right}",
                plain(found.case or "", QUIET),
            )
            words = joined(
                auditing.finding_word(found), *figures, auditing.finding_note(found), by="  "
            )
            causes = tuple(plain(f"Perhaps {cause}") for cause in found.causes)
            yield _AuditRow(plain(found.name), words, found.name, causes)


def _heading(title: str, hint: str) -> _AuditRow:
    return _AuditRow(Text(title, "bold"), plain(hint, QUIET))


def _changes(earlier: Calculation, now: Calculation) -> Iterator[_AuditRow]:
    found = compare(earlier, now)
    for change in found.changes:
        yield _AuditRow(
            plain(change.name),
            joined(plain(change.kind, QUIET), auditing.difference_text(change), by="  "),
            change.name,
        )
    for name, move in found.checks.items():
        shares = tuple(auditing.share_lines(move))
        words = joined(
            auditing.check_move_text(move),
            *(Text(" ".join(s.plain.split())) for s in shares),
            by="  ",
        )
        yield _AuditRow(plain(name), words, name)
    if not (found.changes or found.checks):
        yield _AuditRow(Text(), Text("none", QUIET))
