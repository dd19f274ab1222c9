"""The reading matter of a student's tree: its README, its handouts, and part of the manual."""

import math
import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from framelab.checking.check import checks_of
from framelab.course.rules import Course
from framelab.labs import Lab, all_labs
from framelab.model.wording import plural

TEMPLATES = Path(__file__).with_name("template")

# Messages of the grader name these. Any other page comes only if a handout links to it.
_MANUAL = (
    "commands",
    "monitor",
    "debugging",
    "gdb-commands",
    "maps",
    "emulators",
    "booting",
    "comparing",
)

_OVERVIEW = "handouts/README.md"  # It plans a term of all the labs.
_LINK = re.compile(r"!?\[([^\]\[]*)\]\((?![a-z]+:|#)([^)#\s]+)[^)]*\)")


def with_pages(course: Course, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of a tree, less the pages and pictures that this course has no use for."""
    absent = [lab for lab in all_labs() if lab not in course.labs]
    unwanted = {lab.handout for lab in absent} | ({_OVERVIEW} if absent else set())
    handouts = {path for path in files if re.fullmatch(r"handouts/[^/]+\.md", path)} - unwanted
    linked = {target for page in handouts for target in _targets(page, files[page])}
    manual = {f"docs/{name}.md" for name in _MANUAL} | {p for p in linked if p.startswith("docs/")}
    pages = {path for path in (handouts | manual) & files.keys() if path.endswith(".md")}
    said = b"".join(files[page] for page in pages)

    def is_kept(path: str) -> bool:
        if not path.startswith(("handouts/", "docs/")) or path in pages:
            return True
        return not path.endswith(".md") and posixpath.basename(path).encode() in said

    kept = {path: content for path, content in files.items() if is_kept(path)}
    kept["README.md"] = _readme(course).encode()
    return kept | {page: _unlinked(page, kept) for page in pages}


def _target(page: str, link: re.Match[str]) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link[2]))


def _targets(page: str, content: bytes) -> Iterator[str]:
    return (_target(page, link) for link in _LINK.finditer(content.decode()))


def _unlinked(page: str, files: Mapping[str, bytes]) -> bytes:
    """The page, with plain words in place of each link to a page that stays behind."""

    def mend(link: re.Match[str]) -> str:
        target = _target(page, link)
        return link[1] if target.endswith(".md") and target not in files else link[0]

    return _LINK.sub(mend, files[page].decode()).encode()


def _readme(course: Course) -> str:
    columns = {
        "Lab": [f"[{lab.name}]({lab.handout})" for lab in course.labs],
        "You write": [
            ", ".join(f"`labs/{lab.folder.name}/{name}`" for name in lab.spec.tasks)
            for lab in course.labs
        ],
        "Weight": [f"{course.weight(lab.name):g}" if course.weights else "" for lab in course.labs],
        "Hidden checks": [_hidden_marks(course, lab) for lab in course.labs],
        "Due": [
            f"{due:%a %Y-%m-%d %H:%M %Z}" if (due := course.due_for(lab.name)) else ""
            for lab in course.labs
        ],
    }
    shown = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = [list(shown), ["---"] * len(shown), *zip(*shown.values(), strict=True)]
    text = (TEMPLATES / "README.md").read_text("utf-8")
    return text.format(
        title=re.sub(r"[\\`*_\[\]<>&#]", r"\\\g<0>", course.title) or "Page-frame allocation",
        first=course.labs[0].name,
        handout=course.labs[0].handout,
        labs="\n".join(f"| {' | '.join(row)} |" for row in rows),
        marking="\n".join(_marking(course)),
    )


def _hidden_marks(course: Course, lab: Lab) -> str:
    checks = checks_of(lab)
    hidden = sum(check.points for check in checks if course.is_hidden(lab.name, check.name))
    return f"{hidden / sum(check.points for check in checks):.0%} of the marks" if hidden else ""


def _marking(course: Course) -> Iterator[str]:
    if not (course.show_seed and course.seed is not None):
        yield "- Your work is marked with another seed, and so on other random maps and workloads."
        yield "  `make grade SEED=2` tries one more."
    if course.hidden:
        yield "- Hidden checks are not in this tree. They too ask only what the headers state."
    late = course.late
    if late.percent_per_day:
        yield f"- Each late day that has begun costs {late.percent_per_day:g}% of a lab's marks."
    if late.max_days < math.inf:
        how = f"more than {plural(int(late.max_days), 'day')} " if late.max_days >= 1 else ""
        yield f"- A lab that is {how}late earns nothing."
    if late.grace_minutes:
        yield f"- The first {late.grace_minutes:g} minutes do not count as late."
