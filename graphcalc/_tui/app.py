"""The workbench: one graph file on one screen."""

from graphcalc._tools.editing.draft import Draft
from graphcalc._tui.actions import files
from graphcalc._tui.base_app import BaseApp
from graphcalc._tui.main_screen import MainScreen


class Workbench(BaseApp[None]):
    TITLE = "graphcalc"

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.bench = MainScreen(draft)

    def get_default_screen(self) -> MainScreen:
        return self.bench

    async def action_quit(self) -> None:
        """Textual's own ctrl+q must not skip the question about unsaved edits."""
        if self.screen is self.bench:
            await files.quit_(self.bench)
