"""The bits of a small map, as frames are taken and freed."""

from functools import partial

from figures.example import Example
from figures.strip import LEGEND, Strip, kind_of
from figures.svg import Canvas
from framelab.model.judge import Snapshot

_LINES = ("init", "a = alloc", "b = alloc 3", "c = alloc 2 align=2", "free a")


def draw(example: Example) -> Canvas:
    """A row for each line of the worked example that changes a bit."""
    moments, canvas = [example.after(line) for line in _LINES], Canvas()
    first = moments[0].snapshot["first"]
    strip = Strip(canvas, range(first, first + moments[0].snapshot["frames"]), left=190, right=720)
    strip.numbers(8, "frame", every=2)
    strip.numbers(28, "bit", lambda frame: str(frame - first))
    rows = []
    for index, moment in enumerate(moments):
        y, bit = 58 + 38 * index, partial(_bit, moment.snapshot)
        strip.name(y, moment.line, "code")
        strip.cells(y, partial(kind_of, moment.allocator), bit)
        canvas.text(strip.right + 5, y + 15, "1…", "code faint")
        rows.append("".join(map(bit, strip.frames)))
    canvas.legend(LEGEND)
    canvas.description = (
        f"{len(strip.frames)} frames from {first:#x} on, with one bit each, as the worked example "
        f"runs. After init the bits are {rows[0]}: the hole and the home are 1. After three "
        f"allocs they are {rows[-2]}, and after the free {rows[-1]}."
    )
    return canvas


def _bit(snapshot: Snapshot, frame: int) -> str:
    bit = frame - snapshot["first"]
    return "0" if any(start <= bit < end for start, end in snapshot["zeros"]["runs"]) else "1"
