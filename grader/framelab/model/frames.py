"""Frames, and sets of them. A run of frames is a `range` of frame numbers."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

FRAME_SIZE = 4096
KIB, MIB, GIB, TIB = 1 << 10, 1 << 20, 1 << 30, 1 << 40


def ceil_div(amount: int, unit: int) -> int:
    """How many units it takes to hold `amount`."""
    return -(-amount // unit)


def run_of(first: int, count: int) -> range:
    """The `count` frames from `first` on."""
    return range(first, first + count)


def frames_inside(start: int, end: int) -> range:
    """The frames that lie wholly inside the bytes [start, end)."""
    return range(ceil_div(start, FRAME_SIZE), end // FRAME_SIZE)


def frames_touching(start: int, end: int) -> range:
    """The frames that hold any of the bytes [start, end)."""
    return range(start // FRAME_SIZE, ceil_div(end, FRAME_SIZE)) if start < end else range(0)


class FrameSet:
    """A set of frames, kept as sorted runs that neither touch nor overlap."""

    def __init__(self, runs: Iterable[range] = ()) -> None:
        # Starts and stops alternate: a frame is in the set if an odd number are at or below it.
        self._edges: list[int] = []
        if isinstance(runs, FrameSet):
            self._edges = runs._edges.copy()
            return
        for run in runs:
            self._paint(run, inside=True)

    def add(self, run: range) -> None:
        """Put the frames of `run` in the set."""
        self._paint(run, inside=True)

    def remove(self, run: range) -> None:
        """Take the frames of `run` out of the set, if they are in it."""
        self._paint(run, inside=False)

    def _paint(self, run: range, inside: bool) -> None:
        if not run:
            return
        low, high = bisect_left(self._edges, run.start), bisect_right(self._edges, run.stop)
        # An end of the run is an edge unless what lies beyond it is painted the same.
        self._edges[low:high] = (run.start, run.stop)[low % 2 == inside : 2 - (high % 2 == inside)]

    def run_at(self, frame: int) -> range:
        """The whole run that holds `frame`; empty if the frame is not in the set."""
        index = bisect_right(self._edges, frame)
        return range(self._edges[index - 1], self._edges[index]) if index % 2 else range(0)

    def covers(self, run: range) -> bool:
        """Whether every frame of `run` is in the set."""
        return not run or run.stop <= self.run_at(run.start).stop

    def within(self, run: range) -> "FrameSet":
        """The part of the set that lies in `run`."""
        part = FrameSet()
        if run:
            low, high = bisect_right(self._edges, run.start), bisect_left(self._edges, run.stop)
            part._edges = [run.start] * (low % 2) + self._edges[low:high] + [run.stop] * (high % 2)
        return part

    @property
    def count(self) -> int:
        """The number of frames."""
        return sum(self._edges[1::2]) - sum(self._edges[::2])

    @property
    def span(self) -> range:
        """From the lowest frame to the highest, holes included."""
        return range(self._edges[0], self._edges[-1]) if self._edges else range(0)

    def __iter__(self) -> Iterator[range]:
        return map(range, self._edges[::2], self._edges[1::2])

    def __contains__(self, frame: int) -> bool:
        return bisect_right(self._edges, frame) % 2 == 1

    def __bool__(self) -> bool:
        return bool(self._edges)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrameSet) and self._edges == other._edges

    def __or__(self, other: "FrameSet") -> "FrameSet":
        return FrameSet([*self, *other])

    def __sub__(self, other: "FrameSet") -> "FrameSet":
        rest = FrameSet(self)
        for run in other.within(self.span):
            rest.remove(run)
        return rest

    def __and__(self, other: "FrameSet") -> "FrameSet":
        return self - (self - other)

    def __repr__(self) -> str:
        return f"FrameSet({list(self)})"
