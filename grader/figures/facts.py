"""What a handout says of its lab: the checks of each section, and the reference's size."""

import re
import textwrap

from figures.markdown import WIDTH, anchor, headings
from framelab.build.toolchain import ARCHES
from framelab.checking.check import checks_of
from framelab.labs import Lab, all_labs

_CHECKS = re.compile(r"\n> Checks: .*\n(?:> .*\n)*")
_LINES_SLACK = 15


def with_checks(page: str, lab: Lab) -> str:
    """The page, with a line under each heading that names the checks which point there."""
    page = _CHECKS.sub("", page)
    for heading in reversed(headings(page)):
        if checks := [check for check in checks_of(lab) if check.section == anchor(heading[2])]:
            names = ", ".join(f"`{check.name}`" for check in checks)
            marks = len(ARCHES) * sum(check.points for check in checks)
            text = f"Checks: {names} ({marks}~marks)."  # No line ends at the tilde.
            lines = textwrap.wrap(text, WIDTH - 2, break_on_hyphens=False)
            quote = "".join(f"> {line.replace('~', ' ')}\n" for line in lines)
            page = f"{page[: heading.end()]}\n{quote}{page[heading.end() :]}"
    return page


def with_size(page: str, lab: Lab) -> str:
    """A lab's page, with the size of its reference."""
    return re.sub(r"(?<=\sabout\s)\d+(?=\slines)", lambda old: _size(lab, old[0]), page, count=1)


def with_sizes(page: str) -> str:
    """The course's page, with the size of each reference in the last column of its row."""
    for lab in all_labs():
        if old := re.search(rf"^\| \[.*\({lab.folder.name}\.md\).*\| (\d+) \|$", page, re.M):
            page = page[: old.start(1)] + _size(lab, old[1]) + page[old.end(1) :]
    return page


def _size(lab: Lab, stated: str) -> str:
    """A figure that is near enough stays, so that a small edit of a reference changes no page."""
    lines = sum(file.read_bytes().count(b"\n") for file in lab.folder.glob("solution/*.c"))
    return stated if abs(int(stated) - lines) <= _LINES_SLACK else str(round(lines, -1))
