"""Says which files of a submission have been edited or added to no effect."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from framelab import paths
from framelab.labs import Lab
from framelab.submission import Submission, Unusable, read_within

_RECORD = ".framelab/tree.json"  # A tree from `framelab init` has a hash of each given file there.

# What someone might expect to change a build or a grade.
_AT_THE_TOP = ("Makefile", "conftest.py", "pytest.ini", "pyproject.toml", "labs/conftest.py")
_ENDINGS = (".c", ".h", ".s", ".S", ".asm", ".inc", ".ld", ".py", "Makefile")

_ENTRIES_MAX = 2000  # looked at in one folder, with all below it
_NAMED_MAX = 12


def notes(submission: Submission, labs: list[Lab]) -> list[str]:
    """What the report has to say. For a tree in which only the stubs were edited, nothing."""
    tree, written = submission.tree, _written(submission.tree)
    if submission.solution or (tree == paths.ROOT and not written):
        return []
    taken = {f"labs/{lab.folder.name}/{name}" for lab in labs for name in lab.spec.tasks}
    folders = [*(f"labs/{lab.folder.name}" for lab in labs), "kernel"]
    found = [path for path in _AT_THE_TOP if os.path.lexists(tree / path)]
    found += [path for folder in folders for path in islice(_walk(tree, folder), _ENTRIES_MAX)]
    names = [
        f"{path} ({'edited' if path in written or os.path.lexists(paths.ROOT / path) else 'added'})"
        for path in sorted(set(found) - taken)
        if (path in _AT_THE_TOP or path.endswith(_ENDINGS)) and not _as_given(tree, path, written)
    ]
    if not names:
        return []
    more = f", and {len(names) - _NAMED_MAX:,} more" * (len(names) > _NAMED_MAX)
    fate = "will be ignored when you hand in" if tree == paths.ROOT else "were ignored"
    return [
        f"Only the files that each lab names count. These {fate}: "
        f"{', '.join(names[:_NAMED_MAX])}{more}."
    ]


def _written(tree: Path) -> dict[str, str]:
    """The student could forge the record, which would only silence a note."""
    with suppress(Unusable, ValueError, LookupError, TypeError, RecursionError):
        return dict(json.loads(read_within(tree, _RECORD))["files"])
    return {}


def _walk(tree: Path, folder: str) -> Iterator[str]:
    """Every path below a folder. No link is followed."""
    waiting = [folder] if os.path.realpath(tree / folder) == str(tree / folder) else []
    for at in waiting:
        with suppress(OSError), os.scandir(tree / at) as entries:
            for entry in entries:
                if not entry.name.startswith((".", "__pycache__")):
                    waiting += [f"{at}/{entry.name}"] * entry.is_dir(follow_symlinks=False)
                    yield f"{at}/{entry.name}"


def _as_given(tree: Path, path: str, written: dict[str, str]) -> bool:
    """Git on Windows changes the ends of lines, which is no edit."""
    with suppress(Unusable):
        text = read_within(tree, path).replace(b"\r\n", b"\n")
        if hashlib.sha256(text).hexdigest() == written.get(path):
            return True
        return tree != paths.ROOT and text == read_within(paths.ROOT, path)
    return False
