"""Memory from left to right, in rows that share one scale."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby

from figures.svg import MARGIN, ROW, WIDTH, Canvas, Kind
from framelab.model.allocator import Allocator

LEGEND: dict[Kind, str] = {
    "free": "free",
    "taken": "allocated",
    "home": "the allocator's home",
    "hole": "not usable",
}


def kind_of(allocator: Allocator, frame: int) -> Kind:
    """What the model says that a frame is."""
    if frame in allocator.home:
        return "home"
    return "free" if frame in allocator.free else "taken" if frame in allocator.held else "hole"


def hexes(numbers: Iterable[int], between: str = ", ") -> str:
    """Frame numbers, for a description."""
    return between.join(f"{number:#x}" for number in numbers) or "none"


@dataclass(frozen=True)
class Strip:
    """Places `frames` between two edges. A row's name stands to the left of it."""

    canvas: Canvas
    frames: range
    left: float = 170
    right: float = WIDTH - MARGIN

    def x(self, frame: float) -> float:
        """Where a frame starts. A fraction leads inside it."""
        return self.left + (self.right - self.left) * (frame - self.frames.start) / len(self.frames)

    def name(self, y: float, words: str, style: str = "") -> None:
        """Name the row whose top is at `y`."""
        self.canvas.text(MARGIN, y + ROW / 2, words, style)

    def numbers(
        self, y: float, name: str, label: Callable[[int], str] = hex, every: int = 1
    ) -> None:
        """A row of numbers with no boxes."""
        self.name(y, name, "faint")
        for frame in self.frames[::every]:
            self.canvas.text(self.x(frame + 0.5), y + ROW / 2, label(frame), "code faint", "middle")

    def span(
        self, y: float, start: float, end: float, kind: Kind, label: str = "", height: float = ROW
    ) -> None:
        """One box, from a frame up to another."""
        self.canvas.box(self.x(start), y, self.x(end) - self.x(start), kind, label, height)

    def cells(
        self, y: float, kind: Callable[[int], Kind], label: Callable[[int], str] = lambda _: ""
    ) -> None:
        """A box for each frame."""
        for frame in self.frames:
            self.span(y, frame, frame + 1, kind(frame), label(frame))

    def runs(self, y: float, kind: Callable[[int], Kind]) -> None:
        """A box for each run of frames of one kind, with its length if there is room."""
        for alike, group in groupby(self.frames, kind):
            run = list(group)
            roomy = self.x(run[-1] + 1) - self.x(run[0]) > 24
            self.span(y, run[0], run[-1] + 1, alike, str(len(run)) * roomy)
