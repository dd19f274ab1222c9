"""`make pictures`: remakes the README's two, from a real grade and a real GDB session."""

import io
import tempfile
from contextlib import closing
from pathlib import Path

from browser import Browser
from debug_support import session, with_bug
from PIL import Image
from rich.console import Console
from rich.text import Text
from support import framelab

from framelab import paths

_FOLDER = paths.ROOT / "docs" / "pictures"
_COMMANDS = ("frames next", "frames check", "frames why 0x404000")
_TERMINAL = """<!DOCTYPE html><meta charset="utf-8">
<pre style="width: max-content; margin: 0; padding: 18px 22px; background: #161b22; color: #dfe5ec;
  font: 14px/1.4 'DejaVu Sans Mono', monospace">{code}</pre>"""


def report(browser: Browser, folder: Path, tree: Path) -> Image.Image:
    """The top of the page, down to the end of the first player's trees."""
    page = folder / "report.html"
    framelab("grade", tree, "--lab", "buddy", "--html", page)
    browser.open(page, width=1200)
    bottom = browser.find(".player .legend").rect
    whole = browser.photograph("body")
    return whole.crop((0, 0, whole.width, round(bottom["y"] + bottom["height"]) + 12))


def gdb_stop(browser: Browser, folder: Path, options: list[object]) -> Image.Image:
    """The words are GDB's, from its first stop on. Only the colours are added."""
    opening, *answers = session(folder, _COMMANDS, *options)
    typed = (f"(gdb) {one}\n{answer}" for one, answer in zip(_COMMANDS, answers, strict=True))
    text = Text("".join([opening[opening.index("Stopping at") :], *typed]).rstrip())
    text.highlight_regex(r"0x[0-9a-f]+", "#79c0ff")
    text.highlight_regex(r"(?m)^\(gdb\).*", "bold #7ee0b0")
    text.highlight_regex(r"(?m)^(FAULT|Stopping).*", "bold #ff9466")
    text.highlight_regex(r"(?m)^(> |ok).*", "#8b98a9")
    console = Console(record=True, file=io.StringIO(), width=120)
    console.print(text)
    page = folder / "gdb.html"
    page.write_text(console.export_html(code_format=_TERMINAL, inline_styles=True))
    browser.open(page)
    return browser.photograph("pre")


def main() -> None:
    """Write docs/pictures/*.png."""
    _FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, closing(Browser()) as browser:
        folder = Path(name)
        options = with_bug(folder / "tree", "buddy", "never-coalesces")
        for file, picture in (
            ("report.png", report(browser, folder, folder / "tree")),
            ("gdb.png", gdb_stop(browser, folder, options)),
        ):
            small = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
            small.save(_FOLDER / file, optimize=True)


if __name__ == "__main__":
    main()
