"""Bugs planted in the references, to prove that the checks catch them.

Each lab lists its own in `solution/bugs.py`, as `BUGS`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from framelab.labs import Lab

# The text to find in a reference, which must stand there exactly once, and what replaces it.
Edit = tuple[str, str]


@dataclass(frozen=True)
class Bug:
    """One mistake, and how it must be reported."""

    name: str
    edits: Sequence[Edit]
    check: str  # one that must fail
    says: str  # a regular expression that its message must match
    arch: str = "x86_64"  # one on which it shows
    # The other checks that it fails there with the default seed, if that is stated. The rest pass.
    also: Sequence[str] | None = None


def bugs_of(lab: Lab) -> list[Bug]:
    """The lab's planted bugs."""
    return list(lab.module("solution.bugs").BUGS)


def plant(lab: Lab, edits: Sequence[Edit], tree: Path) -> None:
    """Write the lab's reference, with these edits, into `tree` as a student's answer."""
    texts = {name: (lab.folder / "solution" / name).read_text() for name in lab.spec.tasks}
    for old, new in edits:
        found = sum(text.count(old) for text in texts.values())
        if found != 1:
            raise ValueError(f"the reference of {lab.name} has {old!r} {found} times, not once")
        texts = {name: text.replace(old, new) for name, text in texts.items()}
    folder = tree / "labs" / lab.folder.name
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text)
