"""The folder of --out. Each file appears whole, and nothing of the user's is ever lost.

A file is ours if it has a hash that the journal lists for its name. The hash is entered before the
file is put in place, so that this holds wherever a run is killed.
"""

import fcntl
import hashlib
import itertools
import json
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from framelab.errors import FramelabError

STATE = ".framelab"


class Output:
    """Files go by their paths within the folder."""

    def __init__(self, root: Path, journal: TextIO, warn: Callable[[str], None]) -> None:
        self.root, self._journal, self._warn = root, journal, warn
        self._hashes: dict[str, list[str]] = {}
        journal.seek(0)
        for line in journal:
            with suppress(ValueError):  # A line that was cut short stands for no file.
                name, digest = json.loads(line)
                self._hashes.setdefault(name, []).append(digest)
        journal.write("\n")

    def write(self, name: str, content: bytes) -> None:
        """Make or replace a file. One that is not as we left it is first given another name."""
        file, digest, present = self.root / name, _hash(content), self._present(name)
        if present not in (None, digest, *self._hashes.get(name, [])):
            self._set_aside(file)
        if digest not in self._hashes.get(name, []):
            print(json.dumps([name, digest]), file=self._journal, flush=True)
        if present != digest:
            file.parent.mkdir(parents=True, exist_ok=True)
            self._replace(file, content)
        self._hashes[name] = [digest]

    def prune(self, folder: str, keep: Collection[str]) -> None:
        """Remove our files below a folder, but for those in `keep` and those that were edited."""
        for file in sorted((self.root / folder).rglob("*")):
            name = file.relative_to(self.root).as_posix()
            if name in self._hashes and name not in keep:
                if self._present(name) in self._hashes.pop(name):
                    file.unlink()
                else:
                    self._set_aside(file)

    def compact(self) -> None:
        """Shorten the journal. Nothing may be written afterwards."""
        entries = ([name, digest] for name in self._hashes for digest in self._hashes[name])
        text = "".join(f"{json.dumps(entry)}\n" for entry in entries)
        self._replace(Path(self._journal.name), text.encode())

    def _present(self, name: str) -> str | None:
        file = self.root / name
        if not os.path.lexists(file):
            return None
        return _hash(file.read_bytes()) if file.is_file() and not file.is_symlink() else "no file"

    def _replace(self, file: Path, content: bytes) -> None:
        draft = self.root / STATE / "draft"
        draft.write_bytes(content)
        draft.replace(file)

    def _set_aside(self, file: Path) -> None:
        names = (file.with_stem(f"{file.stem}.yours-{number}") for number in itertools.count(1))
        kept = next(name for name in names if not os.path.lexists(name))
        file.rename(kept)
        self._warn(f"{file} was not as framelab left it, so it is kept as {kept.name}.")


@contextmanager
def opened(root: Path, names: Collection[str], warn: Callable[[str], None]) -> Iterator[Output]:
    """The folder, for one run at a time. A folder that is new to us must hold none of `names`."""
    taken = [name for name in names if os.path.lexists(root / name)]
    if taken and not (root / STATE / "journal").exists():
        raise FramelabError(
            f"{root / taken[0]} is not from `framelab class`, which would write there. "
            "Move it, or give --out another folder."
        )
    (root / STATE).mkdir(parents=True, exist_ok=True)
    with (root / STATE / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FramelabError(f"another `framelab class` is writing to {root}.") from None
        with (root / STATE / "journal").open("a+", encoding="ascii", errors="replace") as journal:
            output = Output(root, journal, warn)
            yield output
            output.compact()


def _hash(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=12).hexdigest()
