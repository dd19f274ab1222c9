"""Keeps other files, such as a reference solution, out of the object and out of the messages.

Under bubblewrap there are none to be seen. This holds without it, and gives the same marks.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

# The directives that read a file, and those that could put such a directive together.
_DIRECTIVE = re.compile(
    rb"(?<![A-Za-z_])\.(incbin|include|macro|altmacro|mri|rept?|ire?pc?)\b", re.I
)
_DISARMED = rb"\\056\1"

_HEADER_LINE = re.compile(r"^[.!]+ (.*)\n", re.M)
_GUARD_ADVICE = re.compile(r"^Multiple include guards may be useful for:\n(?:[^:\n]*\n)*", re.M)
_DIAGNOSTIC = re.compile(r"^(\S.*?):\d+:(?:\d+:)? (?:warning|note|error|fatal error)", re.M)
_QUOTED_LINE = re.compile(r"^ *[\d+]* \|.*\n?", re.M)


def disarm(assembly: bytes) -> bytes:
    """Write the dot of each such directive as an escape.

    Within a string that means the same, and anywhere else it is an error. So there is no need to
    agree with the assembler on where its strings end.
    """
    return _DIRECTIVE.sub(_DISARMED, assembly)


def directive_in(assembly: bytes) -> str | None:
    """The first such directive, to explain why the disarmed text does not assemble."""
    found = _DIRECTIVE.search(re.sub(rb'"(?:[^"\\\n]|\\.)*"', b"", assembly))
    return found[0].decode() if found else None


def headers_and_messages(output: str) -> tuple[list[str], str]:
    """Part the output of a compiler that was given -H, which names each header as it enters it."""
    return _HEADER_LINE.findall(output), _GUARD_ADVICE.sub("", _HEADER_LINE.sub("", output))


def prerequisites(rule: bytes) -> list[str]:
    """The files that a rule for make depends on."""
    words = re.findall(r"(?:\\.|[^\s\\])+", os.fsdecode(rule).partition(":")[2])
    return [re.sub(r"\\([ #])|\$(\$)", r"\1\2", word) for word in words]


def outside(files: Sequence[str], allowed: Sequence[Path]) -> str | None:
    """The first of these files that is in no allowed folder. Relative names start at the first."""
    folders = [Path(os.path.realpath(folder)) for folder in allowed]
    for file in dict.fromkeys(files):
        real = Path(os.path.realpath(folders[0] / file.replace("\0", "")))
        if not any(map(real.is_relative_to, folders)):
            return file
    return None


def without_quotations(messages: str, allowed: Sequence[Path]) -> str:
    """After `#line`, gcc quotes from whatever file that names. Then no line at all is quoted."""
    foreign = outside(_DIAGNOSTIC.findall(messages), allowed)
    return _QUOTED_LINE.sub("", messages) if foreign else messages
