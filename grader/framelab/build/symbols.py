"""Turns addresses in a kernel into functions, files and lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from pathlib import Path

from framelab import isolation, tools
from framelab.build.image import Image


@dataclass(frozen=True)
class Place:
    """A line of the student's code."""

    function: str
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}, in {self.function}()"


def student_places(image: Image, addresses: Sequence[int]) -> list[Place]:
    """The student's lines among these addresses, innermost first, inlined calls included."""
    lines = _addr2line(image.elf, tuple(addresses)) if addresses else []
    places = []
    for function, location in zip(lines[::2], lines[1::2], strict=False):
        file, _, line = location.partition(" (discriminator")[0].rpartition(":")
        source = next((path for path in image.sources if file.endswith(path)), None)
        if source:
            number = int(line) if re.fullmatch("[0-9]{1,10}", line) else 0
            places.append(Place(function, source, number))
    return [place for place, _ in groupby(places)]  # Recursion repeats one line.


@lru_cache(maxsize=256)  # Cutting a sequence down meets the same crash many times.
def _addr2line(elf: Path, addresses: tuple[int, ...]) -> list[str]:
    command = [tools.binutil("addr2line").path(), "-f", "-i", "-e"]
    return isolation.examine(command, elf, *map(hex, addresses)).splitlines()
