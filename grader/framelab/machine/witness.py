"""The second witness: a real GDB, which reads the student's structures out of the machine."""

import json
import os
import select
import subprocess
from dataclasses import replace
from pathlib import Path

from framelab import isolation, paths, process, tools
from framelab.build.image import Image
from framelab.errors import FramelabError
from framelab.isolation import limits
from framelab.model.judge import Snapshot, Violation

# All of framelab that GDB may see, besides the lab's `given` folder.
_IMPORTED = ("__init__.py", "errors.py", "labs.py", "paths.py", "gdbscripts", "model")


def gdb_command(image: Image) -> list[str]:
    """GDB with a kernel's symbols, and without any script of the user's or of the ELF's."""
    settings = ["set auto-load off", "set debuginfod enabled off"]
    if image.cpu != image.arch:  # The registers then come in the CPU's form, not the kernel's.
        settings.append("set architecture i386:x86-64")
    early = [word for setting in settings for word in ("-iex", setting)]
    return [tools.GDB.path(), "-nx", "-q", *early, str(image.elf)]


class Witness:
    """One GDB process. It attaches for each look, so that the machine runs freely in between."""

    def __init__(self, image: Image, folder: Path) -> None:
        self._lab = image.labs[0].name
        self._log = folder / "gdb.log"
        job = isolation.Job(folder, limits.GDB)
        root = job.show(
            *(paths.PACKAGE / name for name in _IMPORTED), image.labs[0].folder / "given"
        )
        library = isolation.within(root, paths.PACKAGE.parent)
        if not image.elf.is_relative_to(job.folder):
            image = replace(image, elf=job.see(image.elf))
        answers, theirs = os.pipe()
        serve = (
            f"python import sys; sys.path.insert(0, {str(library)!a}); "
            f"from framelab.gdbscripts.witness import serve; serve({theirs})"
        )
        with self._log.open("wb") as log:
            self._child = job.start(
                [*gdb_command(image), "-batch", "-ex", serve],
                pass_fds=[theirs],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=log,
                bufsize=0,
            )
        os.close(theirs)
        self._answers = os.fdopen(answers, "rb")

    def look(self, socket: Path) -> Snapshot:
        """What the lab's reader finds in the machine behind `socket`."""
        assert self._child.stdin
        request = json.dumps({"socket": str(socket), "lab": self._lab})
        try:
            self._child.stdin.write(request.encode() + b"\n")
        except BrokenPipeError:
            raise self._ended() from None
        if not select.select([self._answers], [], [], process.patience())[0]:
            raise FramelabError(process.stuck("GDB"))
        line = self._answers.readline()
        if not line:
            raise self._ended()
        answer = json.loads(line)
        if answer.get("damaged"):
            raise Violation(
                "damaged",
                "GDB cannot read the kernel's own variables: a stray write has destroyed them, or "
                "the page tables. Look for a wild pointer.",
            )
        if "error" in answer:
            raise FramelabError(f"GDB could not read the machine: {answer['error']}")
        snapshot: Snapshot = answer["snapshot"]
        return snapshot

    def close(self) -> None:
        """End GDB."""
        process.stop(self._child)
        self._answers.close()

    def _ended(self) -> FramelabError:
        said = " ".join(self._log.read_text(errors="replace").splitlines()[-3:])
        return FramelabError(f"GDB ended early. It needs Python 3.10 or later built in. {said}")
