"""Takes the student's own files out of a tree. Nothing else in it is ever used."""

import codecs
import os
import stat
from dataclasses import dataclass
from pathlib import Path

from framelab.errors import FramelabError
from framelab.labs import Lab

_FILE_SIZE_MAX = 1 << 20


class Unusable(Exception):
    """A lab's files cannot be built, by the student's doing. The message says why."""


@dataclass(frozen=True)
class Source:
    """One of the student's files."""

    path: str  # within the tree, as messages show it
    text: bytes
    functions: tuple[str, ...]  # those that it has to define


@dataclass(frozen=True)
class Submission:
    """A tree that holds `labs/NN-name/*.c`."""

    tree: Path
    solution: bool = False  # take `labs/NN-name/solution/*.c` instead

    def check(self, labs: list[Lab]) -> None:
        """Refuse a tree in which there is nothing to grade."""
        if not self.tree.is_dir():
            raise FramelabError(f"{self.tree} is not a folder.")
        if self.solution and not any(self.tree.glob("labs/*/solution")):
            raise FramelabError(
                f"--solution takes the reference solutions in labs/*/solution, and {self.tree} "
                "has none. They are in framelab's repository only, and neither in the installed "
                "package nor in a student's tree. Run it in a clone, or give a clone as DIR."
            )
        wanted = [self._path(lab, name) for lab in labs for name in lab.spec.tasks]
        if not any(_is_there(self.tree, path) for path in wanted):
            raise FramelabError(
                f"there is nothing to grade in {self.tree}: it has no {wanted[0]}. "
                "Give the folder that holds `labs`."
            )

    def take(self, lab: Lab) -> list[Source]:
        """The files that the student edits in one lab."""
        paths = {self._path(lab, name): tasks for name, tasks in lab.spec.tasks.items()}
        return [
            Source(path, _for_the_compiler(read_within(self.tree, path)), tuple(tasks))
            for path, tasks in paths.items()
        ]

    def _path(self, lab: Lab, name: str) -> str:
        return f"labs/{lab.folder.name}/{'solution/' if self.solution else ''}{name}"


def read_within(tree: Path, path: str) -> bytes:
    """An ordinary file of at most 1 MiB, with no link on the way to it. Raises Unusable."""
    try:
        with os.fdopen(_open_within(tree, path), "rb") as file:
            data = file.read(_FILE_SIZE_MAX + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise Unusable(f"{path} is missing.") from None
    except OSError as error:
        raise Unusable(f"{path} cannot be read: {error.strerror}.") from error
    if len(data) > _FILE_SIZE_MAX:
        raise Unusable(f"{path} is larger than 1 MiB.")
    return data


def _open_within(tree: Path, path: str) -> int:
    """Each step is looked at before it is opened, since merely opening a device may start it."""
    parts = path.split("/")
    at = os.open(tree, os.O_RDONLY | os.O_DIRECTORY)
    for depth, part in enumerate(parts, 1):
        folder = at
        try:
            mode = os.lstat(part, dir_fd=folder).st_mode
            if stat.S_ISLNK(mode):
                raise Unusable(
                    f"{'/'.join(parts[:depth])} is a symbolic link, and none is followed. "
                    "Put the thing itself there."
                )
            if depth == len(parts) and not stat.S_ISREG(mode):
                raise Unusable(f"{path} is not an ordinary file.")
            kind = os.O_NONBLOCK if depth == len(parts) else os.O_DIRECTORY
            at = os.open(part, os.O_RDONLY | os.O_NOFOLLOW | kind, dir_fd=folder)
        finally:
            os.close(folder)
    return at


def _is_there(tree: Path, path: str) -> bool:
    """A link counts, wherever it leads, so that the student is told about it."""
    file = tree / path
    return os.path.lexists(file) or os.path.realpath(file) != str(tree.resolve() / path)


def _for_the_compiler(data: bytes) -> bytes:
    """Compilers take CRLF and any code page in comments, but not all that editors write."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    return data.rstrip(b"\x1a\0")  # DOS's mark for the end of a file, and padding


def _wide_encoding(data: bytes) -> str | None:
    """A C file starts with a byte-order mark or with ASCII, whose zero bytes give it away."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        first = data[: len("x".encode(encoding))].decode(encoding, errors="replace")
        if first == "\ufeff" or "\t" <= first <= "~":
            return encoding
    return None
