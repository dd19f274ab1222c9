"""How a lab looks in the report. Each may have a `given/picture.py`, with a PICTURE in it.

The defaults suit a frame allocator: two grids, from the lab's model and from its View.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet
from framelab.model.judge import Model, Snapshot
from framelab.model.language import Command, Reply
from framelab.model.machine import Machine
from framelab.model.memmap import Entry, Kind
from framelab.model.shapes import Bands, Grid, Item, Lanes, Note, Row, Shape, Tone, paint, row, span
from framelab.model.structures import list_fault
from framelab.model.view import View, allocator_of

NAMES: Mapping[Tone, str] = {
    "free": "free",
    "used": "allocated",
    "home": "the allocator's home",
    "reserved": "set aside",
    "hole": "not usable",
}
NAMES_FOUND: Mapping[Tone, str] = {**NAMES, "used": "not free", "unknown": "not read"}

KIND_TONES: Mapping[Kind, Tone] = {
    Kind.USABLE: "free",
    Kind.RESERVED: "reserved",
    Kind.ACPI: "cached",
    Kind.LOADER: "shared",
    Kind.KERNEL: "used",
    Kind.MODULE: "home",
    Kind.BOOT_INFO: "home",
}
KIND_NAMES: Mapping[Tone, str] = {
    **{tone: kind.value for kind, tone in KIND_TONES.items()},
    "home": "module or boot-info",
}

Layer = tuple[Iterable[range], Tone]


@dataclass(frozen=True)
class Sight:
    """All that is known after one line of a replay. A model stops following at a wrong reply."""

    model: Model
    command: Command
    reply: Reply | None  # None if the call did not return
    told: Sequence[str]  # the notes of the lab's given code, and the verdict, line by line


class Demo:
    """A short run that shows a right solution at work. Its lines follow a `reset`."""

    def __init__(self, title: str, *lines: str) -> None:
        self.title, self.lines = title, lines


@dataclass(frozen=True)
class Sweep:
    """A plot of cost against size. Each `time` line ends in a comment, which names its curve."""

    title: str
    axis: str
    sizes: Mapping[int, str]  # each with its label
    lines: Callable[[int], Sequence[str]]


class Picture:
    """Works from the model, and from what the lab's reader found, however broken that is."""

    headings = ("What the model expects", "Your structure, as GDB read it")
    demos: Sequence[Demo] = ()
    # More plots than those which every frame allocator gets.
    sweeps: Sequence[Sweep] = ()
    # Commands that change nothing to look at.
    unseen: Sequence[str] = ("region", "poke", "checksum", "stats")

    def __init__(self, view: View) -> None:
        self.view = view

    def running(self, model: Model) -> bool:
        """Whether there is a structure to read."""
        return not isinstance(model, Machine) or model.allocator is not None

    def expected(self, sight: Sight) -> Iterable[Shape]:
        """What the model knows."""
        if layers := known_layers(sight.model):
            yield Grid("Frames", paint(*layers), NAMES)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterable[Shape]:
        """The student's structure."""
        yield from self.found_frames(sight, snapshot)

    def found_frames(self, sight: Sight, snapshot: Snapshot, *more: Layer) -> Iterator[Shape]:
        """The frames that the structure has as free, with `more` laid over them."""
        unread, free = self.view.unread(snapshot), self.view.free(snapshot)
        if free is not None:
            runs = paint(*backdrop(sight.model, bool(unread)), (free, "free"), *more)
            yield Grid("Frames", runs, {**NAMES_FOUND, "cached": "free, and cached"})
        if unread:
            yield Note(unread)

    def story(self, sight: Sight) -> Lanes | None:
        """What happened during the line, if more than one thing did."""
        return None

    def behind(self, sight: Sight) -> bool:
        """For a call that went wrong: whether expected() shows the state before it."""
        return self.running(sight.model) and sight.command.verb not in self.unseen

    def faults(self, sight: Sight, snapshot: Snapshot) -> FrameSet:
        """The frames to mark for a violation that names none."""
        return FrameSet()


def known_layers(model: Model) -> list[Layer]:
    """The frames as the model has them. Before an allocator has started, all usable are free."""
    if allocator := allocator_of(model):
        return [
            *backdrop(model, tone="reserved"),
            (allocator.held, "used"),
            (allocator.free, "free"),
        ]
    return [(model.usable, "free")] if isinstance(model, Machine) and model.usable else []


def backdrop(model: Model, unread: bool = False, tone: Tone = "used") -> list[Layer]:
    """What the student's code was told, and has told: the usable frames, and its home."""
    allocator = allocator_of(model)
    usable = model.usable if isinstance(model, Machine) else FrameSet()
    return [
        (usable, "unknown" if unread else tone),
        ([allocator.home] if allocator else [], "home"),
    ]


def list_row(name: str, found: Snapshot, items: Sequence[Item], most: int, node: str) -> Row:
    """A Row for what read_list() found, which ends in the list's fault if it has one."""
    shown = row(name, items, most)
    if fault := list_fault(found, node):
        return Row(name, shown.items, f"{shown.end} It {fault}.".strip(), broken=True)
    return shown._replace(end="and more") if found["end"] == "cut" else shown


def map_bands(entries: Sequence[Entry], regions: Sequence[range]) -> Bands:
    """A firmware's entries, above the regions that are made of them."""
    above = [
        span(e.base, e.end, KIND_TONES[e.kind], e.kind.value, f"{e.kind.value[:3]}.")
        for e in entries
    ]
    below = []
    for run in regions:
        start, end = run.start * FRAME_SIZE, run.stop * FRAME_SIZE
        below.append(span(start, end, "free", wording.numbers(run), wording.size(end - start)))
    return Bands("", [("entries", above), ("regions", below)], KIND_NAMES)
