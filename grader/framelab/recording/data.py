"""What is recorded. A page is made from a Grade and from this, and from nothing else."""

from dataclasses import dataclass, field

from framelab.measuring.plots import Plot
from framelab.model.shapes import Lanes, Shape


@dataclass(frozen=True)
class Moment:
    """Both sides, after one or more lines."""

    lines: list[tuple[str, str]]  # each command, and its reply
    expected: list[Shape]
    found: list[Shape]
    verdict: str = ""  # what is wrong
    faults: list[tuple[int, int]] = field(default_factory=list)  # runs of frames
    story: Lanes | None = None
    behind: bool = False  # `expected` is from before the call that went wrong


@dataclass(frozen=True)
class Recording:
    """One sequence, replayed."""

    title: str
    arch: str
    headings: tuple[str, str]
    moments: list[Moment]


@dataclass
class LabRecordings:
    """All that was recorded for one lab."""

    failures: dict[tuple[str, str], Recording] = field(default_factory=dict)  # by check and arch
    demos: list[Recording] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # why something is missing


# By the lab's name.
Recordings = dict[str, LabRecordings]
