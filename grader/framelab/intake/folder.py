"""Lists a folder on disk. Links are listed, and never followed."""

import os
import stat
from collections.abc import Iterator
from pathlib import Path

from framelab.intake.entry import Entry, Parts, decode_name, is_litter


def children(folder: Path, encoding: str | None) -> list[tuple[str, Path]]:
    """What is in a folder, each with its name as text."""
    return [
        (decode_name(os.fsencode(path.name), encoding), path) for path in sorted(folder.iterdir())
    ]


def entries(path: Path, parts: Parts, encoding: str | None) -> Iterator[Entry]:
    """`path` under the name `parts`, and all that is below it but litter."""
    waiting = [(parts, path)]
    while waiting:
        parts, path = waiting.pop()
        try:
            entry = entry_of(path, parts)
            inside = children(path, encoding) if entry.kind == "folder" else []
        except OSError:
            entry, inside = Entry(parts, "other"), []
        yield entry
        waiting += [((*parts, name), below) for name, below in inside[::-1] if not is_litter(name)]


def entry_of(path: Path, parts: Parts) -> Entry:
    """`path` alone, under the name `parts`."""
    mode = path.lstat().st_mode
    if stat.S_ISLNK(mode):
        return Entry(parts, "link", target=decode_name(os.fsencode(path.readlink()), None))
    if stat.S_ISREG(mode):
        return Entry(parts, "file", lambda: path.open("rb"))
    return Entry(parts, "folder" if stat.S_ISDIR(mode) else "other")
