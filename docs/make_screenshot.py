"""Writes docs/screenshot.svg: run `make screenshot`."""

import asyncio
import contextlib
import re
import tempfile
from functools import partial
from pathlib import Path

from fishsim.cli.options import Loader
from fishsim.cli.play import open_play
from fishsim.tui.app import PlayApp


async def screenshot() -> str:
    opener = partial(open_play, Loader(), None)
    autosave = opener("shelf-stock", False)
    for orders in [{}, {"quota": 30000}, {}, {"moratorium": True}, {"moratorium": False}, {}]:
        autosave.play.step(**orders)
    autosave.play.step(policy="ICES MSY rule")
    app = PlayApp(opener, autosave)
    async with app.run_test(size=(140, 42)) as pilot:
        await pilot.press("space", "space")
        while any(not worker.is_finished for worker in app.workers):
            await pilot.pause(0.1)
        await pilot.pause(0.2)
        return app.export_screenshot(title="fishsim play shelf-stock")


if __name__ == "__main__":
    out = Path(__file__).resolve().with_name("screenshot.svg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        svg = asyncio.run(screenshot())
    # Without its web font the picture needs no network.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    out.write_text(svg.replace("<svg ", '<svg xml:space="preserve" ', 1), encoding="utf-8")
