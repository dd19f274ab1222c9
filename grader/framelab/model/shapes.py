"""The shapes that a page can draw. A lab's `given/picture.py` describes its structure in these.

They are plain data: report/web/ has a script for each. Whatever a broken structure may make absurd
travels as text, or is clipped, since a browser's numbers are exact only below 2**53.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from framelab.model.frames import FrameSet

# Each has a colour and a pattern of its own. A shape's `names` say what they mean in it.
Tone = Literal["free", "used", "home", "cached", "shared", "reserved", "hole", "bad", "unknown"]

FRAMES_DRAWN = range((1 << 53) - 1)


class Run(NamedTuple):
    """Neighbouring frames of one tone. With a `size`, they are pieces of so many frames."""

    start: int
    stop: int
    tone: Tone
    size: int = 0


class Span(NamedTuple):
    """The bytes from `start` up to `end`, both in hexadecimal."""

    start: str
    end: str
    tone: Tone
    text: str
    short: str = ""  # for where the text has no room


class Item(NamedTuple):
    """An element of a stack or a list. It is marked if its `frame` is at fault."""

    text: str
    tone: Tone = "free"
    frame: int | None = None
    note: str = ""


class Row(NamedTuple):
    """One list. `end` says what follows its last item."""

    name: str
    items: Sequence[Item]
    end: str = ""
    broken: bool = False


class Node(NamedTuple):
    """A node of a binary tree. Its children are indices, and -1 is none."""

    lines: Sequence[str]
    tone: Tone = "free"
    left: int = -1
    right: int = -1


class Event(NamedTuple):
    """One thing that happened in a lane."""

    lane: int
    kind: Literal["call", "return", "read", "write", "other", "remark"]
    text: str
    place: str = ""


@dataclass(frozen=True)
class Grid:
    """A cell for each frame. Rows that are all alike fold into one bar."""

    title: str
    runs: Sequence[Run]  # ascending; frames in none are holes
    names: Mapping[Tone, str]
    origin: int = 0  # a frame at which a row starts
    digits: Mapping[Tone, str] = field(default_factory=dict)  # written in the cells
    pointers: Sequence[tuple[int, str]] = ()  # a frame, and what points at its row


@dataclass(frozen=True)
class Strips:
    """Frames to scale: a bar for each part, which is two frame numbers and a label for each."""

    runs: Sequence[Run]
    parts: Sequence[tuple[int, int, str, str]]
    names: Mapping[Tone, str]


@dataclass(frozen=True)
class Blocks:
    """Aligned blocks of up to `size` frames, as a tree of halves."""

    title: str
    size: int
    blocks: Sequence[Run]  # each with a size; those of different sizes may overlap
    runs: Sequence[Run]  # what the other frames are
    names: Mapping[Tone, str]


@dataclass(frozen=True)
class Bands:
    """Rows of address ranges, one above the other, on an axis that gives each edge room."""

    title: str
    rows: Sequence[tuple[str, Sequence[Span]]]
    names: Mapping[Tone, str]
    partial: bool = False  # some spans were left out


@dataclass(frozen=True)
class Stack:
    """Items on top of each other, the top first."""

    title: str
    row: Row
    linked: bool = False


@dataclass(frozen=True)
class Lists:
    """Rows of items, from left to right."""

    title: str
    rows: Sequence[Row]
    linked: bool = False


@dataclass(frozen=True)
class Tree:
    """A binary tree, whose root is the first node."""

    title: str
    nodes: Sequence[Node]


@dataclass(frozen=True)
class Lanes:
    """Events in the order of time, each in its own lane."""

    title: str
    lanes: Sequence[str]
    events: Sequence[Event]


@dataclass(frozen=True)
class Fields:
    """Names and values. A value is marked if the other side has another for that name."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Note:
    """A sentence."""

    text: str


Shape = Grid | Strips | Blocks | Bands | Stack | Lists | Tree | Lanes | Fields | Note


def paint(*layers: tuple[Iterable[range], Tone]) -> list[Run]:
    """The runs that show when each set of frames is laid over those before it."""
    runs: list[Run] = []
    covered = FrameSet()
    for frames, tone in reversed(layers):
        layer = FrameSet(frames).within(FRAMES_DRAWN)
        runs += (Run(run.start, run.stop, tone) for run in layer - covered)
        covered |= layer
    return sorted(runs)


def span(start: int, end: int, tone: Tone, text: str = "", short: str = "") -> Span:
    """A Span, from numbers."""
    return Span(hex(start), hex(end), tone, text, short)


def item(text: str, frame: int, tone: Tone = "free", note: str = "") -> Item:
    """An Item for a frame, whose number may be garbage."""
    return Item(text, tone, frame, note) if frame in FRAMES_DRAWN else Item(text, "bad", None, note)


def row(name: str, items: Sequence[Item], most: int, total: int | None = None) -> Row:
    """A Row of the first `most` items, which ends by counting the rest of `total`."""
    rest = (len(items) if total is None else total) - len(items[:most])
    return Row(name, items[:most], f"and {rest:,} more" if rest > 0 else "")
