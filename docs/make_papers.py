"""Redraws the pictures of docs/papers.md by running the commands on that page: run `make papers`.

With the names of pictures as arguments, such as `basins.png`, it redraws only those.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

PAGE = Path(__file__).with_name("papers.md")
FOLDER = PAGE.with_suffix("")
COLOURS = 48  # enough for these figures, in a quarter of the bytes


def commands() -> dict[str, list[str]]:
    """The arguments of each command on the page, by the name of the picture that it writes."""
    blocks = re.findall(r"(?ms)^```text\nfishsim (.*?)^```", PAGE.read_text("utf-8"))
    found = [shlex.split(block.replace("\\\n", " ")) for block in blocks]
    return {words[words.index("--out") + 1]: words for words in found}


def draw(name: str, arguments: list[str]) -> None:
    """Run one command, and store its picture with a small palette."""
    subprocess.run([sys.executable, "-m", "fishsim", *arguments], cwd=FOLDER, check=True)
    with Image.open(FOLDER / name) as drawn:
        small = drawn.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1)
    small.save(FOLDER / name, optimize=True)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    on_page = commands()
    for picture in sys.argv[1:] or on_page:
        draw(picture, on_page[picture])
