"""Runs a tool in a folder of its own, within the walls and the limits."""

import os
import select
import shlex
import shutil
import socket
import stat
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from framelab import process
from framelab.errors import FramelabError
from framelab.isolation import policy
from framelab.isolation.limits import BUILD, OUTPUT_MIB, WAIT_SECONDS, Limits
from framelab.isolation.walls import Walls

# All that an isolated tool is told. The rest may hold a secret seed, or a platform's token.
_INHERITED = ("PATH", "LD_LIBRARY_PATH", "BXSHARE", "LTDL_LIBRARY_PATH")

_SETTINGS = {
    "TERM": "vt100",  # for Bochs's screen
    "MALLOC_ARENA_MAX": "2",  # or each thread takes address space of its own
    "CCACHE_DISABLE": "1",  # Its cache is out of sight.
    "LLVM_DISABLE_SYMBOLIZATION": "1",  # of the backtrace that clang prints at a limit
}

_LOOK_SECONDS = 0.25


@dataclass(frozen=True)
class Outcome:
    """How a tool ended."""

    status: int
    output: str
    overrun: str | None = None  # the limit that stopped it, such as "512 MiB of memory"


class Job:
    """A temporary folder that tools may write to, and the other files that they may read."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits = folder.resolve(), limits
        self._walls = policy.walls()
        self._shown: list[Path] = []
        self._copies: Path | None = None

    def show(self, *paths: Path) -> Path:
        """Let the tools read these files and folders. Returns the root that they are found under.

        That is `/`, unless the other user needs copies. See `within()`.
        """
        walls = self._walls
        if not walls.other_user or (walls.bubblewrap and all(map(_is_public, paths))):
            self._shown += paths
            return Path("/")
        self._copies = self._copies or Path(tempfile.mkdtemp(prefix="shown-", dir=self.folder))
        for path in paths:
            copy = within(self._copies, path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if path.is_dir() else shutil.copy2)(path, copy)
        return self._copies

    def see(self, path: Path) -> Path:
        """Let the tools read one file or folder. Returns the path by which they find it."""
        return within(self.show(path), path)

    def share(self, path: Path) -> None:
        """Let the tools use a file that was made in the folder after they started."""
        if self._walls.other_user:
            os.lchown(path, self._walls.user, self._walls.user)

    def start(
        self, command: Sequence[str], terminal: bool = False, **options: Any
    ) -> "subprocess.Popen[bytes]":
        """As process.start(), in the folder. With `terminal`, the tool may make one."""
        return self._start(f"exec {shlex.join(command)}", "C.UTF-8", terminal, **options)

    def run(self, *commands: Sequence[str]) -> Outcome:
        """Run these in turn, until one fails."""
        script = " && ".join(map(shlex.join, commands)) + "; exit $?"
        # Not a pipe, which a source file could open through /proc and then wait on for ever.
        ours, theirs = socket.socketpair()
        with ours:
            with theirs:
                child = self._start(script, "C", False, stdout=theirs, stderr=theirs)
            try:
                said, overrun = self._listen(ours, child, Path(commands[0][0]).name)
                status = 1 if overrun else child.wait()
            finally:
                ours.close()  # A shell that reports the kill must not wait to be heard.
                process.stop(child)
        output = said.decode(errors="replace")
        return Outcome(status, output, overrun or self.limits.overrun(status, output))

    def _listen(
        self, source: socket.socket, child: "subprocess.Popen[bytes]", tool: str
    ) -> tuple[bytes, str | None]:
        """All that a tool prints, up to its end or to the limit that is given with it."""
        said, asleep = bytearray(), 0
        deadline = time.monotonic() + process.patience()
        while len(said) <= OUTPUT_MIB << 20:
            if select.select([source], [], [], _LOOK_SECONDS)[0]:
                if not (data := source.recv(1 << 16)):
                    return bytes(said), None
                said += data
                continue
            # A busy host leaves a tool ready to run. One that sleeps has opened a FIFO or a
            # terminal, and under bubblewrap there are none.
            asleep = asleep + 1 if not self._walls.bubblewrap and process.sleeps(child.pid) else 0
            if asleep * _LOOK_SECONDS >= WAIT_SECONDS:
                return bytes(said), f"{WAIT_SECONDS} s of waiting for a file"
            if time.monotonic() > deadline:
                raise FramelabError(process.stuck(tool))
        return bytes(said), f"{OUTPUT_MIB} MiB of messages"

    def read(self, name: str) -> bytes:
        """A file that a tool has left. It may not be a link, which would lead out of the folder."""
        flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
        with os.fdopen(os.open(self.folder / name, flags), "rb") as file:
            return file.read(self.limits.file_mib << 20) or b""

    def path_inside(self, child: "subprocess.Popen[bytes]", path: str) -> str:
        """Where the host finds what a running tool calls `path`."""
        return f"/proc/{process.worker(child)}/root{path}" if self._walls.bubblewrap else path

    def _start(
        self, script: str, locale: str, terminal: bool, **options: Any
    ) -> "subprocess.Popen[bytes]":
        walls = self._walls
        walls.hand_over(self.folder)
        for fd in options.get("pass_fds", ()) if walls.other_user else ():
            if stat.S_ISFIFO(os.fstat(fd).st_mode):  # or it cannot be opened as /dev/fd/N
                os.fchown(fd, walls.user, walls.user)
        kept = os.environ if walls == Walls() else _INHERITED
        environment = {name: os.environ[name] for name in kept if name in os.environ}
        environment |= {**_SETTINGS, "LC_ALL": locale, "TMPDIR": str(self.folder)}
        environment.setdefault("HOME", str(self.folder))
        shell = ["/bin/sh", "-c", f"{self.limits.script()}; {script}"]
        command = walls.around(shell, self.folder, self._shown, terminal)
        return process.start(command, walls.wrappers, cwd=self.folder, env=environment, **options)


def within(root: Path, path: Path) -> Path:
    """An absolute path, under the root that Job.show() returned."""
    return root / path.relative_to("/")


@contextmanager
def scratch(limits: Limits = BUILD) -> Iterator[Job]:
    """A job in an empty folder, which is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="framelab-") as folder:
        yield Job(Path(folder), limits)


def examine(command: Sequence[str], file: Path, *after: str) -> str:
    """What a tool such as nm prints, when `file` and then `after` are added to its command."""
    with scratch() as job:
        return job.run([*command, str(job.see(file.resolve())), *after]).output


def _is_public(path: Path) -> bool:
    return all(one.stat().st_mode & stat.S_IROTH for one in (path, *path.rglob("*")))
