"""Make the README's picture: the cantilever wall just after its drain is marked violated.

Run: python docs/screenshot.py
"""

import asyncio
import os
import tempfile
from pathlib import Path

import resvg_py

import graphcalc
from graphcalc._tools.editing.draft import Draft
from graphcalc._tui.app import Workbench


async def screen_as_svg():
    app = Workbench(Draft.of(graphcalc.load("cantilever-wall")))
    async with app.run_test(size=(132, 36)) as pilot:
        await pilot.press("slash", *"drain_works", "enter", "space")
        while not (app.bench.scene.effects.complete and app.bench.scene.effect):
            await pilot.pause(0.1)
        await pilot.pause(0.5)
        return app.export_screenshot().replace("Fira Code", "DejaVu Sans Mono")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["GRAPHCALC_STATE"]:
        picture = resvg_py.svg_to_bytes(svg_string=asyncio.run(screen_as_svg()))
    Path(__file__).with_name("workbench.png").write_bytes(bytes(picture))
