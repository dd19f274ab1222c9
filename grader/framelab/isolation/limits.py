"""What one tool may use. These limits hold in every mode."""

import os
import re
import signal
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

OUTPUT_MIB = 1  # of a tool that is run to its end
WAIT_SECONDS = 5  # that it may sleep for
PROCESSES = 512  # and threads, on top of those that the machine already has

# Address space that is mapped and not written to: libraries, and what malloc() keeps in reserve.
_UNWRITTEN_MIB = 2048
_THREAD_STACK_MIB = 8

_NO_MEMORY = re.compile(r"out of memory|memory exhausted|Cannot allocate memory|bad_alloc")

# A compiler's message about a line of source, or that line. Any words at all may stand in those.
_ABOUT_SOURCE = re.compile(r"^(?:\S+\.[ch]:\d|[ \t]).*", re.M)


@dataclass(frozen=True)
class Limits:
    """Each holds for every process by itself."""

    memory_mib: int
    file_mib: int
    cpu_seconds: int | None = None  # A machine's work is bounded by counting its instructions.

    def script(self) -> str:
        """Shell commands that set them. One that fails is already lower, or is not known here."""
        settings = {
            "c": 0,
            "d": self.memory_mib << 10,
            "v": (self.memory_mib + _UNWRITTEN_MIB) << 10,
            "f": self.file_mib << 11,
        }
        lines = [f"ulimit -{flag} {value}" for flag, value in settings.items()]
        if self.cpu_seconds:  # The soft limit comes first, and its signal names the cause.
            lines += [f"ulimit -t {self.cpu_seconds + 1}", f"ulimit -S -t {self.cpu_seconds}"]
        if (threads := _threads()) is not None:  # bash has one name for it, and dash another.
            lines.append(f"ulimit -u {threads + PROCESSES} || ulimit -p {threads + PROCESSES}")
        return f"{{ {'; '.join(lines)}; }} 2>/dev/null"

    def overrun(self, status: int, output: str) -> str | None:
        """Which limit a tool that failed has met, as the end of "it needs more than ..."."""
        if status == 0:
            return None
        output = _ABOUT_SOURCE.sub("", output)
        if status == 128 + signal.SIGXFSZ or re.search("File size limit|File too large", output):
            return f"{self.file_mib} MiB for one file"
        if status == 128 + signal.SIGXCPU or "CPU time limit exceeded" in output:
            return f"{self.cpu_seconds} s of CPU time"
        if _NO_MEMORY.search(output):
            return f"{self.memory_mib} MiB of memory"
        if "Stack dump:" in output:  # clang catches each signal, and does not say which it was.
            return (
                f"{self.file_mib} MiB for one file, {self.cpu_seconds} s of CPU time, or its stack"
            )
        return None


BUILD = Limits(memory_mib=512, file_mib=16, cpu_seconds=10)

# GDB starts a thread for each core before it reads any option, and their stacks count.
GDB = Limits(memory_mib=1024 + _THREAD_STACK_MIB * (os.cpu_count() or 1), file_mib=16)


def emulator(guest_mib: int, recording: bool = False) -> Limits:
    """The limits of an emulator. A recording keeps many snapshots of the guest in one file."""
    return Limits(guest_mib + 1024, 16384 if recording else max(guest_mib, 64))


def _threads() -> int | None:
    """How many the machine has. The kernel's limit is on all of a user's, and not on a job's."""
    with suppress(OSError, ValueError, IndexError):
        return int(Path("/proc/loadavg").read_text().split()[3].partition("/")[2])
    return None
