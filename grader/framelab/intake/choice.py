"""Decides which of a student's C files answers one stub. Between two answers, it does not guess."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

from framelab.intake.search import C_SUFFIX, CFile, plain_name
from framelab.labs import Lab

# What platforms, browsers and file managers add to a name that they have seen before.
_REPEAT = r"([-_ ]\d+|-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}| ?\(\d+\)|( -)? copy){0,4}"


@dataclass(frozen=True)
class Choice:
    """The files that could answer one stub."""

    answers: list[CFile]  # all different; the stub itself, if there is nothing better
    passed_over: list[CFile]  # they define its functions too, but have other names
    untouched: bool  # the only answer is the stub


def choose(lab: Lab, name: str, files: list[CFile]) -> Choice:
    """Files of the right name come first. Failing those, a file is known by what it defines."""
    functions = set(lab.spec.tasks[name])
    pattern = re.compile(f"(copy of )?{re.escape(PurePosixPath(name).stem)}{_REPEAT}")
    named = [file for file in files if pattern.fullmatch(_stem(file))]
    stub = CFile(name, (lab.folder / name).read_bytes())
    stubs = [file for file in named if _is_stub(file, stub)]
    written = [file for file in named if not _is_stub(file, stub)]
    defining = [file for file in files if functions <= file.defines and not _is_stub(file, stub)]
    # A `list.c` that never mentions the lab's functions belongs to something else.
    fitting = [file for file in written if any(one in file.code for one in functions)]
    answers = _distinct(fitting or defining or written)
    if not answers:
        return Choice(stubs[:1], [], bool(stubs))
    return Choice(answers, _distinct([*answers, *defining])[len(answers) :], False)


def _stem(file: CFile) -> str:
    return C_SUFFIX.sub("", plain_name(file.path.rpartition("/")[2])).strip()


def _is_stub(file: CFile, stub: CFile) -> bool:
    """Comments do not count, so that the stub of an earlier release is known too."""
    return "NOT_WRITTEN" in stub.code and file.code.split() == stub.code.split()


def _distinct(files: list[CFile]) -> list[CFile]:
    """One of each text. Line endings and encodings make no difference."""
    found: dict[str, CFile] = {}
    for file in files:
        found.setdefault("\n".join(file.decoded.strip().splitlines()), file)
    return list(found.values())
