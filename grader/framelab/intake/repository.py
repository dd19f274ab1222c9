"""Reads a student's git repository without trusting it.

A repository's configuration and hooks can name programs for git to run. So git is never shown
them: it works in an empty repository of ours, which borrows the student's objects and no more.
"""

import io
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from functools import partial
from pathlib import Path

from framelab import process
from framelab.intake import folder
from framelab.intake.entry import Entry, Refused, Unreadable, decode_name
from framelab.tools import Tool

_GIT = Tool(("git",), "git")
_OUTPUT_MAX = 16 << 20
_COMMIT = r"[0-9a-f]{40}(?:[0-9a-f]{24})?"
# Git's own limit on one allocation, and the shell's on seconds of CPU: a few objects can describe
# a tree without end.
_ALLOCATION_MAX = "256m"
_LIMITED = ["sh", "-c", 'ulimit -t 60; exec "$@"', "sh"]


def is_bare(path: Path) -> bool:
    """Whether this is a repository that has no working tree."""
    try:
        return (path / "HEAD").is_file() and (path / "objects").is_dir()
    except PermissionError:
        return False


class Repository:
    """The commit that is checked out, and its history."""

    def __init__(self, git_folder: Path, ours: Path) -> None:
        self._objects, self._ours = git_folder.absolute() / "objects", ours
        if not _GIT.locate():
            raise Unreadable("is a git repository, and git is not installed")
        _refuse_borrowing(git_folder)
        self.commit = _head(git_folder)
        (ours / "refs").mkdir()
        (ours / "HEAD").write_text(self.commit)
        if len(self.commit) == 64:
            settings = "[core]\nrepositoryformatversion=1\n[extensions]\nobjectformat=sha256\n"
            (ours / "config").write_text(settings)
        if shallow := _text(git_folder / "shallow"):
            (ours / "shallow").write_text(shallow)

    def entries(self, encoding: str | None) -> Iterator[Entry]:
        """The files of the commit."""
        for line in self._git("ls-tree", "-r", "-l", "-z", "HEAD").split(b"\0")[:-1]:
            facts, _, name = line.partition(b"\t")
            mode, kind, blob, size = facts.decode().split()
            parts = tuple(decode_name(name, encoding).split("/"))
            if mode == "120000":
                yield Entry(parts, "link", target=decode_name(self._blob(blob).read(), encoding))
            elif kind == "blob" and size.isdigit():
                yield Entry(parts, "file", partial(self._blob, blob), int(size))
            else:
                yield Entry(parts, "other")

    def committed(self, path: str, text: bytes) -> datetime | None:
        """When this file last changed. None if the commit has another text for it, or none."""
        try:
            if self._blob(f"HEAD:{path}").read().splitlines() != text.splitlines():
                return None
            seconds = self._git("log", "-1", "--format=%ct", "HEAD", "--", path)
            return datetime.fromtimestamp(int(seconds), timezone.utc)
        except (Unreadable, ValueError, OverflowError, OSError):
            return None

    def _blob(self, name: str) -> io.BytesIO:
        return io.BytesIO(self._git("cat-file", "blob", name))

    def _git(self, *words: str) -> bytes:
        environment = {
            "PATH": os.environ.get("PATH", os.defpath),
            "GIT_DIR": str(self._ours),
            "GIT_OBJECT_DIRECTORY": str(self._objects),
            "GIT_CONFIG_NOSYSTEM": "1",
            "GIT_LITERAL_PATHSPECS": "1",
            "GIT_ALLOC_LIMIT": _ALLOCATION_MAX,
        }
        child = process.start(
            [*_LIMITED, _GIT.path(), *words],
            cwd=self._ours,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        try:
            assert child.stdout
            output = child.stdout.read(_OUTPUT_MAX + 1)
            if len(output) > _OUTPUT_MAX:
                raise Unreadable("is too large to read from git")
            if child.wait() != 0:
                raise Unreadable("is a damaged git repository")
        finally:
            process.stop(child)
        return output


@contextmanager
def opened(git_folder: Path) -> Iterator[Repository]:
    """The repository in `.git`, or a bare one. Raises Unreadable if it has no commit."""
    with tempfile.TemporaryDirectory(prefix="framelab-git-") as ours:
        yield Repository(git_folder, Path(ours))


def _refuse_borrowing(git_folder: Path) -> None:
    """Objects from elsewhere could be another student's, or the references."""
    for entry in folder.entries(git_folder, (), None):
        odd = entry.kind in ("link", "other") and entry.parts[:1] != ("hooks",)
        if odd or entry.path.lower() == "objects/info/alternates":
            raise Refused(f"its git repository reaches outside itself, through {entry.path}")


def _head(git_folder: Path) -> str:
    head = _text(git_folder / "HEAD").strip()
    if branch := re.fullmatch(r"ref: (refs/heads/(?!.*\.\.)[^\0]+)", head):
        packed = re.findall(f"^({_COMMIT}) (.+)$", _text(git_folder / "packed-refs"), re.MULTILINE)
        commits = {name: commit for commit, name in packed}
        head = _text(git_folder / branch[1]).strip() or commits.get(branch[1], "")
    if not re.fullmatch(_COMMIT, head):
        raise Unreadable("is a git repository whose HEAD names no commit")
    return head


def _text(file: Path) -> str:
    try:
        with file.open(encoding="utf-8", errors="replace") as stream:
            return stream.read(_OUTPUT_MAX)
    except OSError:
        return ""
