"""The workbench's keys. Each goes through the registry of actions, in the order typed."""

from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType

from graphcalc._output.views.marks import joined
from graphcalc._tui import bars, reading_text
from graphcalc._tui.actions import files
from graphcalc._tui.actions.registry import ACTIONS, available, perform
from graphcalc._tui.workbench_screen import WorkbenchScreen

_WATCH_SECONDS, _AGEING_SECONDS = 0.5, 60
_KEYS_IN_FILTER = ("enter", "escape", "up", "down", "tab")


class MainScreen(WorkbenchScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"key('{key}')", priority=True)
        for key in dict.fromkeys(key for action in ACTIONS for key in action.keys)
    ]

    def on_mount(self) -> None:
        self.set_interval(_WATCH_SECONDS, self._watch_disk)
        self.set_interval(_AGEING_SECONDS, self.redraw)
        self.app.call_later(files.offer_recovery, self)

    def _watch_disk(self) -> None:
        if not self.is_active or self._working.locked():
            return
        if self.draft.touched():
            self.app.call_later(files.follow_disk, self)
        elif self.draft.readings_changed():
            self.run_worker(self._follow_readings)  # type: ignore[arg-type]

    async def _follow_readings(self) -> None:
        """Show new readings. They come unasked, so a notice stays unless an assumption turns."""
        had_notice = self._notice.display
        await self.change("", self.draft.refresh_readings)
        before, now = self.scene.before or self.scene.revision, self.scene.revision
        self.set_status(reading_text.moved_readings(before, now), *bars.check_changes(self.scene))
        self._notice.display = had_notice
        if turned := reading_text.turned_assumptions(before, now):
            self.show_notice(turned)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.focused is not self.filter or parameters[0] in _KEYS_IN_FILTER

    async def action_key(self, key: str) -> None:
        if self.focused is self.filter:
            self.on_input_changed()
            self.enter(self.values)
            if key in ("enter", "tab"):
                return
        if action := next((found for found in available(self) if key in found.keys), None):
            await perform(self, action, key)

    def on_input_changed(self) -> None:
        values, typed = self.values, self.filter.value
        if typed != values.wanted:
            values.wanted = typed
            names = values.row_keys()
            self.select(typed if typed in names else next(iter(names), None))

    def hints(self) -> Text:
        hints, room = [], self.size.width - 16
        for action in available(self):
            hint = Text.assemble((action.key_name, "bold"), " ", action.hint)
            if action.hint and (room := room - hint.cell_len - 2) >= 0:
                hints.append(hint)
        return joined(*hints, by="  ")
