"""Drive the workbench by keys, and read its screen as text."""

import asyncio

from textual import events
from textual.keys import _character_to_key

import graphcalc
from graphcalc._tools.editing.draft import Draft
from graphcalc._tui.app import Workbench


class Driver:
    def __init__(self, pilot):
        self.pilot, self.app, self.bench = pilot, pilot.app, pilot.app.bench

    @property
    def calc(self):
        return self.bench.draft.revision.calc

    async def press(self, *keys):
        """All at once, as a fast typist or a paste would. A key starting with ' is text to type."""
        for key in keys:
            typed = [(_character_to_key(character), character) for character in key[1:]]
            for name, character in typed if key.startswith("'") else [(key, None)]:
                self.app.post_message(events.Key(name, character))
        handled = asyncio.Event()
        self.app.call_later(handled.set)
        await handled.wait()
        await self.pilot.pause()

    def text(self):
        strips = self.app.screen._compositor.render_strips()
        return "\n".join(" ".join(strip.text.split()) for strip in strips)

    async def sees(self, *words):
        """Wait for work in the background, but not for ever."""
        for _ in range(200):
            if all(map(self.text().__contains__, words)):
                return True
            await asyncio.sleep(0.05)
        raise AssertionError(f"{words} not in:\n{self.text()}")


def drive(graph, script, size=(120, 40), **options):
    async def run():
        is_loaded = graph is None or isinstance(graph, graphcalc.Calculation)
        calc = graph if is_loaded else graphcalc.load(graph, **options)
        app = Workbench(Draft.empty() if calc is None else Draft.of(calc))
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            await script(Driver(pilot))
        return app

    return asyncio.run(run())
