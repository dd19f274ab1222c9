"""Remakes one handout, and the files that belong to it."""

import importlib
import re
import textwrap
from contextlib import closing
from pathlib import Path

from figures import console, facts, sessions
from figures.example import Example, typed
from figures.markdown import WIDTH, section
from figures.svg import Canvas
from framelab import paths
from framelab.checking.bench import Bench
from framelab.labs import Lab, all_labs
from framelab.settings import Settings
from framelab.submission import Submission

_FOLDER = paths.ROOT / "handouts"
_DRAWINGS = Path(__file__).with_name("drawings")

# By the lab's name, or else by the file's.
PAGES = {re.sub(r"^\d+-", "", page.stem): page for page in sorted(_FOLDER.glob("*.md"))}


def remade(name: str) -> dict[Path, str]:
    """What each file of a handout should hold. Nothing is written."""
    page = PAGES[name].read_text(encoding="utf-8")
    files: dict[Path, str] = {}
    if lab := next((lab for lab in all_labs() if lab.name == name), None):
        page, files = _from_the_monitor(page, lab)
        page = facts.with_size(facts.with_checks(page, lab), lab)
    else:
        page = facts.with_sizes(page)
    return {PAGES[name]: sessions.rewritten(console.rewritten(page), files), **files}


def _from_the_monitor(page: str, lab: Lab) -> tuple[str, dict[Path, str]]:
    lines = [f"# The worked example of {lab.handout}.", *typed(section(page, "A worked example"))]
    files = {_FOLDER / "examples" / f"{lab.name}.txt": "".join(f"{line}\n" for line in lines)}
    with closing(Bench(Settings(Submission(paths.ROOT, solution=True)), lab, "x86_64")) as bench:
        example = Example(bench, page)
        page = example.rewritten()
        if (_DRAWINGS / f"{lab.name}.py").exists():
            canvas: Canvas = importlib.import_module(f"figures.drawings.{lab.name}").draw(example)
            link = f"figures/{lab.name}.svg"
            files[_FOLDER / link] = canvas.svg()
            image = textwrap.fill(f"![{canvas.description}]({link})", WIDTH, break_on_hyphens=False)
            page = re.sub(rf"!\[[^\]]*\]\({re.escape(link)}\)", lambda _: image, page)
    return page, files
