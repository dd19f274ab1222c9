"""A failing sequence as one word, which a report can carry in place of a secret seed.

It travels in the Debug line, so it reaches the student in text, JSON, HTML or a course platform.
"""

import base64
import json
import os
import re
import zlib
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

from framelab.build.toolchain import ARCHES
from framelab.checking.bench import Bench
from framelab.drive.case import Case
from framelab.errors import FramelabError
from framelab.labs import Lab, find_lab, parser_lab
from framelab.machine import loaders
from framelab.machine.boot import EMULATORS
from framelab.model.language import parse_command
from framelab.plain import from_plain
from framelab.settings import Settings

FORMAT = 1

_CODE = re.compile(r"r(\d{1,3})_([A-Za-z0-9_-]+)")
_SIZE_MAX = 1 << 22  # of what a code unpacks to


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
        return f"r{FORMAT}_" + base64.urlsafe_b64encode(packed).decode().rstrip("=")

    @property
    def command(self) -> str:
        """What the student types. Make needs to know of the tools that it may have to install."""
        words = ["make debug", f"CHECK={self.lab}/{self.check}"]
        words += [f"EMULATOR={self.emulator}"] * (self.emulator != "qemu")
        words += [f"BOOT={self.boot}"] * (self.boot != "multiboot")
        return " ".join([*words, f"REPLAY={self.code}"])

    @property
    def also(self) -> Lab | None:
        """The student's parser, if the lines hand its regions to an allocator."""
        parser = parser_lab()
        return parser if "adopt" in self.lines and parser != find_lab(self.lab) else None

    def settings(self, base: Settings) -> Settings:
        """The machine on which it failed, for the submission of `base`."""
        loaders.require(self.boot)
        return replace(
            base,
            arches=(self.arch,),
            emulator=self.emulator,
            boot=self.boot,
            least_memory_mib=self.memory_mib,
        )

    def run(self, bench: Bench) -> None:
        """Stands in for the check. The lines have been cut down already, and stay as they are."""
        reset, limit, *rest = self.lines
        real, most = reset == "reset real", parse_command(limit).number(0)
        bench.run(Case(self.title, [], lambda _: rest, real, most), self.also)


def read_replay(given: str, check: str | None = None) -> Replay:
    """The replay in a code, or the first in a report's file: the first of `check`, if any."""
    if not os.path.isfile(given):  # noqa: PTH113  Path raises for a name as long as a code.
        return _decode("".join(given.split()))
    raw = Path(given).read_bytes()
    text = raw.replace(b"\0", b"").decode(errors="replace")  # UTF-16 too
    codes = re.findall(r"(?:^\W*|REPLAY=)(r\d{1,3}_[A-Za-z0-9_-]+)", text)
    for replay in map(_decode, codes):
        if check in (None, replay.check, f"{replay.lab}/{replay.check}"):
            return replay
    raise FramelabError(f"{given} has no REPLAY= code{f' for {check}' if check else ''}.")


def _decode(code: str) -> Replay:
    found = _CODE.fullmatch(code)
    if not found:
        raise FramelabError(
            f"{code[:60]!r} is neither a file nor the code after REPLAY= in a `Debug:` line."
        )
    if int(found[1]) > FORMAT:
        raise FramelabError("a newer framelab made this replay code. Update your tree.")
    try:
        inflater = zlib.decompressobj()
        text = inflater.decompress(base64.urlsafe_b64decode(found[2] + "=="), _SIZE_MAX)
        names = [field.name for field in fields(Replay)]
        replay = from_plain(Replay, dict(zip(names, json.loads(text), strict=True)))
        if inflater.eof and _is_sound(replay):
            return replay
    except (zlib.error, ValueError, TypeError, RecursionError):
        pass
    raise FramelabError("the replay code is damaged or cut short. Copy the whole `Debug:` line.")


def _is_sound(replay: Replay) -> bool:
    return bool(
        replay.arch in ARCHES
        and replay.emulator in EMULATORS
        and replay.boot in loaders.LOADERS
        and 16 <= replay.memory_mib <= 2048
        and re.match(r"reset( real)?\nlimit \d+\n", "\n".join(replay.lines))
        and all(line.strip() and line.isascii() and line.isprintable() for line in replay.lines)
    )
