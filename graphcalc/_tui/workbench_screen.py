"""The panes on screen, kept in step with a draft. Actions work through this."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Static

from graphcalc._core.api.notices import Notice
from graphcalc._core.errors import GraphError
from graphcalc._output.drawing.effects import Effects
from graphcalc._output.drawing.lens import Lens
from graphcalc._output.drawing.scene import Scene
from graphcalc._output.views.marks import BAD, QUIET, joined, plain
from graphcalc._output.views.summary import SummaryPiece, notice_lines, summary_pieces
from graphcalc._tools.editing.draft import Draft
from graphcalc._tools.editing.revision import Revision
from graphcalc._tools.editing.snapshot import Snapshot
from graphcalc._tools.studies.margin_cache import MarginCache
from graphcalc._tui import bars
from graphcalc._tui.audit_pane import AuditPane
from graphcalc._tui.background import Found, in_background
from graphcalc._tui.bars import Bar
from graphcalc._tui.base_app import TextBox
from graphcalc._tui.canvas import Canvas
from graphcalc._tui.idle_tasks import IdleTask, next_task
from graphcalc._tui.inspector import Inspector, WhyPane
from graphcalc._tui.matrix import Matrix
from graphcalc._tui.overview import OverviewPane
from graphcalc._tui.pane import Pane
from graphcalc._tui.section import SectionPane
from graphcalc._tui.side import AssumptionsPane, ChecksPane
from graphcalc._tui.studies_pane import StudiesPane
from graphcalc._tui.tables import TablePane
from graphcalc._tui.values import ValuesPane

_BUSY_AFTER = 0.15


class WorkbenchScreen(Screen[None], inherit_bindings=False):
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (110, "-medium"), (160, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (30, "-tall")]  # noqa: RUF012

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.draft = draft
        revision = draft.revision
        opened = revision.then(revision.snapshot.without_trials())
        # What the command line has set is the first change to explain.
        has_trials = opened.snapshot != revision.snapshot
        scene = self.scene = Scene(
            revision,
            Effects(revision),
            before=opened if has_trials else None,
            case=next(iter(revision.calc.cases), None),
            just_changed=has_trials,
        )
        worst = ", worst case" * (len(scene.calc.cases) > 1)
        self.checks = ChecksPane(f"Checks{worst}", scene, self.select, "checks")
        self.assumptions = AssumptionsPane("Assumptions", scene, self.select)
        self.overview = OverviewPane("Overview", scene, self.select)
        self.why = WhyPane("Why", scene, self.select)
        self.details = Inspector("Inspector", scene, self.select, "details")
        self.sketch = SectionPane("Section", scene, self.select, "sketch")
        self.canvas = Canvas("Graph", scene, self.select)
        self.matrix = Matrix("Matrix", scene, self.select)
        self.table = TablePane("Table", scene, self.select)
        self.values = ValuesPane("Values", scene, self.select)
        self.section = SectionPane("Section", scene, self.select)
        self.studies = StudiesPane("Studies", scene, self.select)
        self.audit = AuditPane("Audit", scene, self.select)
        self.audit.earlier = "it was opened", opened.scratch()
        self.inspector = Inspector("Inspector", scene, self.select)
        self.filter = TextBox(placeholder="part of a name or label", id="filter", compact=True)
        self._banner = Static(id="banner")
        self._notice = Static(id="notice")
        self.bars = {name: Bar(id=name) for name in ("title", "tabs", "news", "hints")}
        self.view = "Graph"
        self.pane: Pane = self.overview
        self._working = asyncio.Lock()
        self._summary = summary_pieces(scene.calc, revision.checks)
        self._last_change: str | None = None
        self._followed: Revision | None = None
        self._idle_task: IdleTask | None = None

    def compose(self) -> ComposeResult:
        yield from (self.bars["title"], self.bars["tabs"], self._banner)
        with Vertical(id="front"):
            yield self.overview
            yield Horizontal(self.why, self.details, self.sketch, id="below")
        with Container(id="body"):
            yield Vertical(self.checks, self.assumptions, id="side")
            with Container(id="main"):
                with Vertical(id="view"):
                    yield from (self.canvas, self.matrix, self.table, self.filter, self.values)
                    yield from (self.section, self.studies, self.audit)
                yield self.inspector
        yield from (self._notice, self.bars["news"], self.bars["hints"])

    def on_mount(self) -> None:
        self._banner.display = self._notice.display = self.filter.display = False
        self._main_panes = [
            *self.query("#below Pane").results(Pane),
            *self.query_one("#main").query(Pane),
        ]
        self._areas = {name: self.query_one(f"#{name}") for name in ("front", "body", "side")}
        self.open_view("Graph")
        self.show_notices()

    def show_notices(self) -> None:
        if lines := list(notice_lines(self.scene.calc.notices())):
            self.show_notice(joined(*lines, by="\n"))

    def hints(self) -> Text:
        raise NotImplementedError

    @property
    def in_overview(self) -> bool:
        return self.view == "Graph" and not self.canvas.trail

    @property
    def panes(self) -> list[Pane]:
        """The panes in sight, in the order that Tab visits them."""
        if self.in_overview:
            if self.has_class("-large-inspector"):
                return [self.overview, self.details]
            is_roomy = self.has_class("-wide") and not self.has_class("-no-inspector")
            beside = self.sketch if self.scene.revision.state.blueprint.figures else self.details
            return [self.overview, self.why, *[beside] * is_roomy]
        # A close-up needs the width more than the lists, which are one Esc away.
        if self.view == "Graph" and not (self.canvas.lens.is_whole or self.has_class("-wide")):
            return [self.canvas, *[self.inspector] * (not self.has_class("-no-inspector"))]
        has_tables = bool(self.scene.revision.document.tables)
        views: dict[str, list[Pane]] = {
            "Graph": [self.canvas],
            "Assumptions": [self.matrix],
            "Values": [self.values, self.table] if has_tables else [self.values],
            "Section": [self.section],
            "Studies": [self.studies],
            "Audit": [self.audit],
        }
        crowded = self.view in ("Assumptions", "Section", "Studies", "Audit") or (
            self.view == "Graph" and self.has_class("-narrow")
        )
        side: list[Pane] = [] if crowded else [self.checks, self.assumptions]
        is_alone = self.has_class("-no-inspector") or self.view == "Studies"
        return [*side, *views[self.view], *[self.inspector] * (not is_alone)]

    def open_view(self, view: str) -> None:
        self.view = view
        self.redraw()
        self.enter(next(p for p in self.panes if p not in (self.checks, self.assumptions)))

    def open_lens(self, lens: Lens, selected: str | None) -> None:
        """Open a view on the canvas. Esc comes back to the present one."""
        trail = self.canvas.trail
        if self.view != "Graph":
            trail.clear()
        if (again := next((n for n, step in enumerate(trail) if step[0] == lens), None)) is None:
            trail.append((lens, self.scene.selected))
        else:
            del trail[again + 1 :]
        self.view = "Graph"
        self.select(selected)
        self.enter(self.canvas)

    def enter(self, pane: Pane) -> None:
        self.pane = pane
        self.set_focus(pane, scroll_visible=False)
        self.select(pane.current())

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if isinstance(self.focused, Pane) and self.focused is not self.pane:
            self.pane = self.focused
            self.redraw()

    def on_screen_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def on_click(self, event: events.Click) -> None:
        if event.widget is self.bars["tabs"] and (view := bars.tab_at(event.x)):
            self.open_view(view)

    def select(self, name: str | None) -> None:
        is_same = self.scene.selected in (name, None)
        self.show(selected=name, just_changed=self.scene.just_changed and is_same)

    def show(self, **changes: object) -> None:
        self.scene = replace(self.scene, **changes)  # type: ignore[arg-type]
        self.redraw()

    def _turn_to_changed_case(self) -> None:
        """Turn the overview, once, to the case whose figures the Why panel is telling."""
        scene = self.scene
        if self._followed is not scene.revision and scene.case_of_change in scene.calc.cases:
            self.scene, self._followed = replace(scene, case=scene.case_of_change), scene.revision

    def redraw(self) -> None:
        if not self.overview.is_attached:  # Background work has finished as the program quits.
            return
        if self.in_overview:
            self._turn_to_changed_case()
        scene, trail = self.scene, self.canvas.trail
        trail[:] = [step for step in trail if step[0].is_within(scene.visible)]
        panes = self.panes
        for pane in self._main_panes:
            pane.display = pane in panes
        self._areas["front"].display = self.in_overview
        self._areas["body"].display = not self.in_overview
        self._areas["side"].display = self.checks in panes
        if self.pane not in panes:
            below = self.inspector, self.details, self.why, self.sketch
            self.pane = next(p for p in reversed(panes) if p not in below)
            self.set_focus(self.pane)
        self._set_layout()
        for shown in panes:
            if shown is self.inspector:
                self.inspector.remarks = self.audit.details if self.view == "Audit" else ()
                scene = replace(scene, target=self.matrix.target) if self.matrix in panes else scene
            shown.show(scene)
        title = scene.calc.title
        shortened = bars.beside_title(
            bars.with_outcome(self._summary, scene), title, self.app.size.width
        )
        self.bars["title"].set_text(plain(title, "bold"), shortened)
        self.bars["tabs"].set_text(
            bars.tabs(self.view), bars.trials_in_force(scene, self.draft.unsaved)
        )
        self.bars["hints"].set_text(
            self.hints(), Text.assemble(("?", "bold"), " help ", ("q", "bold"), " quit")
        )
        self._keep_busy()

    def _set_layout(self) -> None:
        """Set the classes that workbench.tcss lays out by. Each change restyles every pane."""
        is_path = self.view == "Graph" and bool(self.canvas.lens.paths)
        is_tall = self.view == "Section" or (self.view == "Values" and self.has_class("-narrow"))
        states = {
            "-reading": self.pane in (self.checks, self.assumptions, self.inspector),
            "-broad-view": is_path or self.view in ("Assumptions", "Section"),
            "-matrix-view": self.view == "Assumptions",
            "-tall-view": is_tall and self.pane is not self.inspector,
        }
        if (
            wanted := self.classes.difference(states).union(filter(states.get, states))
        ) != self.classes:
            self.set_classes(wanted)

    def _keep_busy(self) -> None:
        """Start on what the screen lacks. Not while the draft changes: it could land too late."""
        task = None if self._working.locked() else next_task(self.scene, self.view)
        if task != self._idle_task:
            self._idle_task = task
            self.workers.cancel_group(self, "idle")
            if task:
                self.run_worker(partial(self._do_when_idle, task), group="idle")  # type: ignore[arg-type]

    async def _do_when_idle(self, task: IdleTask) -> None:
        await asyncio.sleep(task.pause)
        if searched := await in_background(partial(task.work, *task.arguments)):
            revision, before = searched
            self.draft.revision = revision
            self._summary = summary_pieces(revision.calc, revision.checks)
            self.scene = replace(
                self.scene, revision=revision, effects=Effects(revision), before=before
            )
            if self._last_change is not None:
                news = joined(self._last_change, *bars.check_changes(self.scene), by=" · ")
                self.bars["news"].set_text(news)
        self.redraw()

    def set_status(self, *news: Text | str) -> None:
        self._notice.display, self._last_change = False, None
        self.bars["news"].set_text(joined(*news, by=" · "))

    async def in_thread(self, work: Callable[[], Found]) -> Found:
        """Do what the user is waiting for, and say so if it takes long enough to be noticed."""
        timer = self.set_timer(_BUSY_AFTER, partial(self.set_status, Text("Working…", QUIET)))
        try:
            return await asyncio.to_thread(work)
        finally:
            timer.stop()
            self.bars["news"].set_text(Text())

    def show_notice(self, words: Text) -> None:
        """News that must be read whole, so it may take several lines."""
        self._notice.update(words)
        self._notice.display = True

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        """Turn a GraphError raised inside into a notice."""
        try:
            yield
        except GraphError as error:
            fault = error.faults[0]
            self.set_status()
            self.show_notice(joined(plain(f"Refused: {fault.cause}.", BAD), f"Fix: {fault.fix}"))

    def set_banner(self, words: Text | None) -> None:
        """A banner that stays for as long as the screen and the file on disk differ."""
        self._banner.update(words or "")
        self._banner.display = words is not None

    async def commit(self, what: str, snapshot: Snapshot, select: str | None = None) -> None:
        await self.change(what, lambda: self.draft.commit(snapshot, defer=True), select)

    async def change(
        self, what: str, work: Callable[[], object], select: str | None = None
    ) -> None:
        """Change the draft in a thread, then show what moved. A refusal changes nothing."""

        def worked() -> tuple[list[SummaryPiece], list[Notice]]:
            work()
            now = self.draft.revision
            slips = [each for each in now.unusual_values if each not in before.unusual_values]
            return summary_pieces(now.calc, now.checks), slips

        try:
            async with self._working:
                self._keep_busy()
                before = self.draft.revision
                self._summary, slips = await self.in_thread(worked)
        except BaseException:
            self._keep_busy()
            raise
        scene, revision = self.scene, self.draft.revision
        if is_new := revision is not before:
            cases = revision.calc.cases
            self.scene = replace(
                scene,
                revision=revision,
                margin_cache=MarginCache(),
                effects=scene.effects.carried_to(revision),
                just_changed=True,
                before=before,
                case=scene.case if scene.case in cases else next(iter(cases), None),
                selected=select or scene.selected,
            )
        self.redraw()
        self.set_status(what, *(bars.check_changes(self.scene) if is_new else ()))
        if slips:
            self.show_notice(joined(*notice_lines(slips), by="\n"))
        self._last_change = what if is_new else None
