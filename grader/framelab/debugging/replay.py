"""A failing sequence as one word, which a report can carry in place of a secret seed.

It travels in the Debug line, so it reaches the student in text, JSON, HTML or a course platform.
"""

import base64
import json
import zlib
from dataclasses import astuple, dataclass

_PREFIX = "r1_"  # the format's version


@dataclass(frozen=True)
class Replay:
    """All that it takes to run a failed case again. Its map is among its lines."""

    lab: str
    check: str
    arch: str
    emulator: str
    boot: str
    memory_mib: int
    title: str
    lines: tuple[str, ...]

    @property
    def code(self) -> str:
        """The word. Neither a shell nor make finds anything special in it."""
        packed = zlib.compress(json.dumps(astuple(self), separators=(",", ":")).encode(), 9)
        return _PREFIX + base64.urlsafe_b64encode(packed).decode().rstrip("=")

    @property
    def command(self) -> str:
        """What the student types. Make needs to know of the tools that it may have to install."""
        words = ["make debug", f"CHECK={self.lab}/{self.check}"]
        words += [f"EMULATOR={self.emulator}"] * (self.emulator != "qemu")
        words += [f"BOOT={self.boot}"] * (self.boot != "multiboot")
        return " ".join([*words, f"REPLAY={self.code}"])
