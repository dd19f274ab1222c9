"""What to grade, and how."""

import hashlib
import shlex
from dataclasses import dataclass
from pathlib import Path

from framelab import paths
from framelab.build.toolchain import ARCHES
from framelab.checking.maps import MachineMap
from framelab.submission import Submission

DEFAULT_SEED = 1
SECRET_SEED_MIN = 10**15  # A student who has seen one random map can search through smaller ones.


@dataclass(frozen=True)
class Settings:
    """Everything that a mark depends on, besides the compiler."""

    submission: Submission
    arches: tuple[str, ...] = ARCHES
    emulator: str = "qemu"
    boot: str = "multiboot"
    seed: int = DEFAULT_SEED
    maps: tuple[MachineMap, ...] = ()  # the user's, on top of framelab's own
    pick: int | None = None  # which map was taken from each of their files
    least_memory_mib: int = 64  # the guest's RAM, unless a map needs more
    course_maps: int = 0  # how many of the maps, from the first, are the course's
    course_file: Path | None = None  # if it is not framelab's own

    @property
    def memory_mib(self) -> int:
        """The guest's RAM. A real server's map needs room for a large bitmap."""
        return max(self.least_memory_mib, 128 if self.maps else 0)

    def stream(self, purpose: str) -> str:
        """What to seed a Random with. Its outputs can be traced back to that, but no further."""
        text = f"{self.seed}/{purpose}"
        secret = abs(self.seed) >= SECRET_SEED_MIN
        return hashlib.sha256(text.encode()).hexdigest() if secret else text

    def debug_command(self, lab: str, check: str, arch: str) -> str:
        """The command that replays a failure of this check under GDB."""
        own_maps = self.maps[self.course_maps :]
        if self.submission.tree == paths.ROOT == Path.cwd() and not (own_maps or self.course_file):
            return self.make_debug(lab, check, arch) + " SOLUTION=1" * self.submission.solution
        options = self._options(lab, check, arch)
        options += [("pick", str(self.pick))] * bool(own_maps and self.pick)
        options += [("course", str(self.course_file))] * bool(self.course_file)
        options += [("map", given.name) for given in own_maps]
        words = ["framelab", "debug", str(self.submission.tree)]
        words += [word for key, value in options for word in (f"--{key}", value)]
        return shlex.join([*words, *["--solution"] * self.submission.solution])

    def make_debug(self, lab: str, check: str, arch: str) -> str:
        """That command as it is typed in a tree that has framelab and the course in it."""
        options = (f"{key.upper()}={value}" for key, value in self._options(lab, check, arch))
        return shlex.join(["make", "debug", *options])

    def _options(self, lab: str, check: str, arch: str) -> list[tuple[str, str]]:
        chosen = {
            "check": f"{lab}/{check}",
            "seed": str(self.seed),
            "arch": arch if arch != "x86_64" else "",
            "emulator": self.emulator if self.emulator != "qemu" else "",
            "boot": self.boot if self.boot != "multiboot" else "",
        }
        return [(key, value) for key, value in chosen.items() if value]
