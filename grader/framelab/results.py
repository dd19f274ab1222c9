"""The outcome of a grade. Reports are made from this, and from nothing else."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["passed", "failed", "skipped", "error"]

# The reason that a student is given for a hidden check.
HIDDEN = "This check is hidden: you are shown its marks, and no more."


@dataclass(frozen=True)
class Failure:
    """All that a student needs to understand one failed check."""

    cause: str  # the same for failures with one root
    message: str
    read: str  # the handout, and its section
    case: str = ""  # the map, or whatever else the commands were about
    backtrace: tuple[str, ...] = ()  # the student's lines, innermost first
    sequence: tuple[tuple[str, str], ...] = ()  # each command, and its reply
    cut_from: int = 0  # how many commands there were before the sequence was cut down
    output: tuple[str, ...] = ()  # what the student's code printed
    frames: tuple[range, ...] = ()  # those at fault
    debug: str = ""  # the command that replays it under GDB
    unwritten: str = ""  # the function, if all that is wrong is that it is still a stub


@dataclass(frozen=True)
class CheckResult:
    """One check on one architecture."""

    name: str
    arch: str
    status: Status
    score: int
    max_score: int
    reason: str = ""  # why it was skipped, or what the grader's trouble was
    failure: Failure | None = None
    measures: dict[str, float] = field(default_factory=dict)  # what the check counted


@dataclass
class LabResult:
    """One lab on every architecture that was asked for."""

    name: str
    checks: list[CheckResult] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def score(self) -> int:
        """The marks earned."""
        return sum(check.score for check in self.checks)

    @property
    def max_score(self) -> int:
        """The marks on offer. A skipped check offers none."""
        return sum(check.max_score for check in self.checks)


@dataclass
class Grade:
    """One submission."""

    seed: int | None  # None in a student's view, if it is secret
    labs: list[LabResult]
    notes: list[str] = field(default_factory=list)

    @property
    def score(self) -> int:
        """The marks earned."""
        return sum(lab.score for lab in self.labs)

    @property
    def max_score(self) -> int:
        """The marks on offer."""
        return sum(lab.max_score for lab in self.labs)

    @property
    def exit_status(self) -> int:
        """0 for full marks, 1 for less, 2 where nothing could be graded."""
        checks = [check for lab in self.labs for check in lab.checks]
        if not any(check.status in ("passed", "failed") for check in checks):
            return 2
        return 0 if self.score == self.max_score else 1
