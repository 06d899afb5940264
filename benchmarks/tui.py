"""How soon the terminal UI answers a step (target 50 ms) and shows its preview (300 ms), at 160×50.

Usage: python benchmarks/tui.py [SCENARIO...]
"""

import asyncio
import contextlib
import statistics
import sys
import tempfile
import time
from functools import partial

from fishsim.cli.options import Loader
from fishsim.cli.play import open_play
from fishsim.files.bundled import bundled
from fishsim.tui.app import PlayApp

STEPS = 7


async def measure(app: PlayApp) -> tuple[float, float]:
    """Median milliseconds until the screen is redrawn, and until the forecast is on it."""
    steps, previews = [], []
    async with app.run_test(size=(160, 50)) as pilot:
        await pilot.pause()
        screen, preview = app.screen, app.screen.query_one("#preview")
        for _ in range(STEPS):
            await asyncio.sleep(0.4)
            drawn, began = asyncio.Event(), time.perf_counter()
            await screen.run_action("step")
            screen.call_after_refresh(drawn.set)
            await drawn.wait()
            steps.append(time.perf_counter() - began)
            while preview.has_class("stale"):
                await asyncio.sleep(0.002)
            previews.append(time.perf_counter() - began)
    return 1000 * statistics.median(steps), 1000 * statistics.median(previews)


if __name__ == "__main__":
    opener = partial(open_play, Loader(), None)
    print(f"{'Scenario':24}{'step ms':>9}{'preview ms':>12}")
    for name in sys.argv[1:] or bundled("scenarios"):
        app = PlayApp(opener, opener(name, False))
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            step, preview = asyncio.run(measure(app))
        print(f"{name:24}{step:9.0f}{preview:12.0f}", flush=True)
