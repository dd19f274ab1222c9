"""One stack of free frames, as an array and as a list."""

from functools import partial
from itertools import pairwise

from figures.example import Example, Moment
from figures.strip import LEGEND, Strip, hexes, kind_of
from figures.svg import MARGIN, ROW, Canvas
from framelab.model.frames import FRAME_SIZE
from framelab.model.structures import PADDR_NONE


def draw(example: Example) -> Canvas:
    """Each design, just after the worked example's free."""
    array, linked, canvas = example.after("free a"), example.after("free x"), Canvas()
    strip = Strip(canvas, array.allocator.usable.span, left=110)
    slots = _array(strip, array)
    nodes = _list(strip, linked, 196)
    canvas.legend({kind: name for kind, name in LEGEND.items() if kind != "hole"})
    canvas.description = (
        f"{len(strip.frames)} frames, twice. In the first design, frame "
        f"{array.allocator.home.start:#x} is the home of an array whose slots hold {hexes(slots)}; "
        f"the last is the top. In the second, each free frame holds the address of the next: from "
        f"the head, {hexes(nodes)}, and then PADDR_NONE."
    )
    return canvas


def _array(strip: Strip, moment: Moment) -> list[int]:
    canvas, home = strip.canvas, moment.allocator.home
    slots = list(reversed(moment.snapshot["top"]))
    canvas.text(MARGIN, 24, f"The array, after “{moment.line}”", "title")
    strip.numbers(34, "frame")
    strip.cells(62, partial(kind_of, moment.allocator))
    strip.name(122, "slots", "code")
    for index in range(moment.snapshot["capacity"]):
        label = hexes(slots[index : index + 1]) if index < len(slots) else ""
        canvas.box(strip.left + 64 * index, 122, 64, "home", label)
    end = strip.left + 64 * moment.snapshot["capacity"]
    canvas.rule((strip.x(home.start), 62 + ROW), (strip.left, 122))
    canvas.rule((strip.x(home.stop), 62 + ROW), (end, 122))
    canvas.text(strip.left + 64 * len(slots) - 32, 164, "top", "faint", "middle")
    counts = f"count = {len(slots)}, capacity = {moment.snapshot['capacity']}"
    canvas.text(end + 16, 137, counts, "code")
    return slots


def _list(strip: Strip, moment: Moment, y: float) -> list[int]:
    canvas = strip.canvas
    links = {address // FRAME_SIZE: link for address, link in moment.snapshot["list"]["nodes"]}
    labels = {frame: "PADDR_NONE" if to == PADDR_NONE else hex(to) for frame, to in links.items()}
    canvas.text(MARGIN, y, f"The list, after “{moment.line}”", "title")
    strip.numbers(y + 10, "frame")
    strip.name(y + 38, "next", "code")
    strip.cells(y + 38, partial(kind_of, moment.allocator), lambda frame: labels.get(frame, ""))
    below, frames = y + 38 + ROW, list(links)
    for frame, following in pairwise(frames):
        start, end = strip.x(frame + 0.25), strip.x(following + 0.75)
        depth = below + 8 + 10 * abs(frame - following)
        canvas.arrow((start, below), (start, depth), (end, depth), (end, below + 1))
    head = strip.x(frames[0] + 0.7)
    canvas.arrow((head, below + 28), (head, below + 1))
    canvas.text(head, below + 38, "head", "code", "middle")
    return [frame * FRAME_SIZE for frame in frames]
