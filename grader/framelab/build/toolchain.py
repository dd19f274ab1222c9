"""The compiler and its flags. Every default that distributions differ on is stated."""

import json
import os
import shlex
import threading
from dataclasses import dataclass
from pathlib import Path

from framelab import paths, process, tools
from framelab.build import cache
from framelab.errors import FramelabError

ARCHES = ("i386", "x86_64")

# A pointer that wraps faults when it is used. Checking each step would double the code's cost.
_SANITISE = ("-fsanitize=undefined", "-fno-sanitize=pointer-overflow", "-fno-sanitize-recover=all")

# How the student's files are compiled. The kernel around them is the same in all three.
PROFILES = {
    "check": ("-O2", *_SANITISE),  # grading, and every budget
    "debug": ("-O0", *_SANITISE),  # under GDB: no variable is optimised away
    "cost": ("-O2",),  # comparing designs
}

_COMMON = shlex.split(
    "-std=gnu11 -ffreestanding -nostdinc -fno-pie -fno-pic -fno-stack-protector -fno-common"
    " -fcf-protection=none -mgeneral-regs-only -fno-asynchronous-unwind-tables"
    " -fno-strict-aliasing -U_FORTIFY_SOURCE -D_LIBC_LIMITS_H_ -g -gdwarf-4"
    " -fno-omit-frame-pointer -mno-omit-leaf-frame-pointer -fno-optimize-sibling-calls"
    " -pipe -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers"
)
_FOR_ARCH = {
    "i386": ("-m32", "-march=i686"),
    "x86_64": ("-m64", "-march=x86-64", "-mcmodel=kernel", "-mno-red-zone"),
}

# Used where the compiler knows them.
_OPTIONAL = (
    "-fno-shrink-wrap",  # a crash early in a function still has a whole backtrace
    "-fno-toplevel-reorder",  # commands and allocators register in the order they are written
    "-fno-stack-clash-protection",
    "-fno-tree-switch-conversion",  # with it, gcc 14 switches on half of a 64-bit value on i386
    "-fno-tree-loop-distribute-patterns",  # or memset() may be compiled into a call to itself
)
# Used with the sanitiser, where the compiler knows them.
_OPTIONAL_CHECKS = (
    "-ftrivial-auto-var-init=pattern",  # an unset variable is the same under GDB, so it replays
    "-fsanitize=bounds-strict",  # gcc leaves the last array of a struct unchecked otherwise
)
# Less debugging information, sooner. With only the second, most variables can still be seen.
_OPTIONAL_BRIEF = ("-fno-var-tracking", "-fno-var-tracking-assignments")
_PROBED = (*_OPTIONAL, *_OPTIONAL_CHECKS, *_OPTIONAL_BRIEF)

_probing = threading.Lock()


@dataclass(frozen=True)
class Toolchain:
    """One compiler, and what it can do."""

    compiler: str
    version: str
    headers: str  # its own stdint.h and the like
    supported: list[str]

    @property
    def is_clang(self) -> bool:
        """Whether it is clang, whatever it is called."""
        return "clang" in self.version

    def command(self, arch: str) -> list[str]:
        """How any C file of the kernel or of a lab is compiled."""
        return [
            self.compiler,
            *([f"--target={arch}-unknown-linux-gnu"] if self.is_clang else []),
            *_FOR_ARCH[arch],
            *_COMMON,
            *(flag for flag in _OPTIONAL if flag in self.supported),
            *("-isystem", self.headers, "-I", str(paths.KERNEL / "include")),
            *shlex.split(os.environ.get("FRAMELAB_CFLAGS", "")),
        ]

    def given_command(self, arch: str) -> list[str]:
        """How the code that students are given is compiled."""
        # It runs as fast at -O1 as at -O2, and builds in two thirds of the time.
        quick = [flag for flag in _OPTIONAL_BRIEF[1:] if flag in self.supported]
        return [*self.command(arch), "-O1", *quick, "-I", str(paths.KERNEL)]

    def student_command(self, arch: str, profile: str) -> list[str]:
        """How the student's files are compiled."""
        checks = [flag for flag in _OPTIONAL_CHECKS if flag in self.supported and profile != "cost"]
        # Macros and the places of local variables slow the compiler, the linker and GDB.
        brief = [flag for flag in _OPTIONAL_BRIEF if flag in self.supported]
        detail = ["-g3"] if profile == "debug" else brief
        return [*self.command(arch), *detail, *checks, *PROFILES[profile]]


def find_toolchain() -> Toolchain:
    """The compiler in use. What it can do is found out once, and kept."""
    compiler = tools.compiler().path()
    status = Path(compiler).stat()

    def probe(folder: Path) -> None:
        (folder / "probe.json").write_text(json.dumps(_probe(compiler)))

    with _probing:
        key = [compiler, str(status.st_mtime_ns), str(status.st_size), *_PROBED]
        folder = cache.folder("compiler", key, probe)
    return Toolchain(compiler, **json.loads((folder / "probe.json").read_text()))


def _probe(compiler: str) -> dict[str, object]:
    def ask(*flags: str) -> str:
        status, output = process.run([compiler, *flags])
        if status != 0:
            raise FramelabError(f"{compiler} does not work: {output.strip()}")
        return output.partition("\n")[0]

    def knows(flag: str) -> bool:
        return process.run([compiler, "-Werror", flag, "-fsyntax-only", "-xc", os.devnull])[0] == 0

    return {
        "version": ask("--version"),
        "headers": ask("-print-file-name=include"),
        "supported": [flag for flag in _PROBED if knows(flag)],
    }
