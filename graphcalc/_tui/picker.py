"""Choose a graph, when none is named."""

from pathlib import Path

from graphcalc._core.api.catalogue import list_graphs
from graphcalc._tools.editing.user_state import recent_files
from graphcalc._tui.base_app import BaseApp
from graphcalc._tui.chooser import Choice, Chooser

NEW_GRAPH = "\0new"


class _GraphChooser(Chooser):
    async def action_close(self) -> None:
        self.app.exit()


class Picker(BaseApp[str]):
    async def on_mount(self) -> None:
        recent = recent_files()
        here = [p for p in sorted(Path().glob("*.toml")) if p.resolve() not in recent]
        shipped = sorted(list_graphs(), key=lambda graph: graph.kind != "template")
        choices = [
            *(Choice(str(path), path.name, f"recent: {path.parent}") for path in recent),
            *(Choice(str(p), p.name, "in this folder") for p in here if p.name != "pyproject.toml"),
            Choice(NEW_GRAPH, "new graph", "an empty one, to build from nothing"),
            *(Choice(graph.name, graph.name, f"{graph.kind}: {graph.title}") for graph in shipped),
        ]

        async def open_graph(graph: str) -> None:
            self.exit(graph)

        await self.push_screen(_GraphChooser("Open a graph (Esc leaves)", choices, open_graph))
