"""Grades one mutant, with as little work as will show whether it loses marks."""

import hashlib
import tempfile
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from framelab import paths, process
from framelab.build.toolchain import find_toolchain
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.check import Check
from framelab.errors import FramelabError, Skip
from framelab.labs import Lab
from framelab.model.judge import Unspecified
from framelab.settings import Settings
from framelab.submission import Source, Submission, Unusable
from mutants.mutant import Mutant


@dataclass(frozen=True)
class Outcome:
    """What became of a mutant. An error is the grader's fault, and is no kill."""

    status: Literal["killed", "survived", "identical", "error"]
    check: str = ""
    arch: str = ""
    message: str = ""


@dataclass(frozen=True)
class _Mutated(Submission):
    """The references, with other text for one file."""

    file: str = ""
    text: bytes = b""

    def take(self, lab: Lab) -> list[Source]:
        return [
            replace(source, text=self.text) if Path(source.path).name == self.file else source
            for source in super().take(lab)
        ]


def code_of(lab: Lab, text: bytes, arch: str) -> str:
    """A hash of the code that a file is graded as, or "" if it does not compile.

    The sanitiser traps here, since its reports hold columns, which almost any change moves.
    """
    command = find_toolchain().student_command(arch, lab.spec.profile)
    command += ["-g0", "-w", "-fsanitize-undefined-trap-on-error", "-I", str(lab.folder)]
    with tempfile.TemporaryDirectory(prefix="framelab-") as name:
        folder = Path(name)
        (folder / "lab.c").write_bytes(text)
        if process.run([*command, "-c", "lab.c"], folder)[0] != 0:
            return ""
        return hashlib.sha256((folder / "lab.o").read_bytes()).hexdigest()


def grade(mutant: Mutant, arch: str, checks: Iterable[Check]) -> Outcome:
    """Run these checks up to the first that takes marks away. No failure is cut down."""
    submission = _Mutated(paths.ROOT, solution=True, file=mutant.file, text=mutant.text)
    with closing(Bench(Settings(submission), mutant.lab, arch)) as bench:
        for check in checks:
            if not check.points:
                continue
            try:
                share, reason = bench.attempt(check) or (1, "")
            except Skip:
                continue
            except CaseFailed as failed:
                assert failed.run.violation
                share, reason = 0, f"On {failed.case.title}: {failed.run.violation}"
            except (FramelabError, Unspecified, Unusable) as trouble:
                return Outcome("error", check.name, arch, str(trouble))
            except Exception as fault:  # A model that a strange reply has tripped up.
                return Outcome("error", check.name, arch, repr(fault))
            if share < 1:
                return Outcome("killed", check.name, arch, reason)
    return Outcome("survived")
