"""The counter's numbers, and the byte map's bytes."""

from figures.example import Example, Moment
from figures.strip import Strip, kind_of
from figures.svg import MARGIN, Canvas, Kind
from framelab.model import wording

# By `enum byte_state`.
_KINDS: tuple[Kind, ...] = ("free", "cached", "taken", "hole")


def draw(example: Example) -> Canvas:
    """Each allocator in the middle of its worked example."""
    canvas = Canvas()
    counter = _counter(canvas, example.after("a = gather 2"))
    bytemap = _bytemap(canvas, example.look(example.until("free a")[:-1]))
    canvas.legend(
        {
            "free": "free",
            "cached": "in the batch",
            "taken": "allocated",
            "home": "the home",
            "hole": "a hole, or the kernel",
        }
    )
    canvas.description = f"{counter} {bytemap}"
    return canvas


def _counter(canvas: Canvas, moment: Moment) -> str:
    allocator, following = moment.allocator, moment.snapshot["next"]
    strip = Strip(canvas, allocator.usable.span, left=100)
    frames = [frame for run in allocator.usable for frame in run]
    numbers = {frame: str(number) for number, frame in enumerate(frames)}
    canvas.text(MARGIN, 24, "The counter, after two frames", "title")
    strip.numbers(34, "frame")
    strip.name(62, "number")
    strip.cells(62, lambda frame: kind_of(allocator, frame), lambda frame: numbers.get(frame, ""))
    at = strip.x(frames[following] + 0.5)
    canvas.arrow((at, 116), (at, 94))
    canvas.text(at, 126, f"next = {following}", "code", "middle")
    return (
        f"The counter numbers {wording.frames(allocator.usable)} from 0 to {len(frames) - 1}, "
        f"skipping the hole; those below {following} are allocated."
    )


def _bytemap(canvas: Canvas, moment: Moment) -> str:
    first, home = moment.snapshot["first"], moment.allocator.home
    runs = moment.snapshot["runs"]
    values = {first + index: value for start, end, value in runs for index in range(start, end)}
    strip = Strip(canvas, range(first, first + len(values)), left=100)
    canvas.text(MARGIN, 164, "The byte map, after one alloc", "title")
    strip.numbers(174, "frame", every=4)
    strip.name(202, "byte")
    strip.cells(
        202,
        lambda frame: "home" if frame in home else _KINDS[values[frame]],
        lambda frame: str(values[frame]),
    )
    canvas.text(strip.x((first + home.start) / 2), 246, "kernel", "faint", "middle")
    return (
        f"The byte map has the kernel and then its home in its first {home.stop - first} frames. "
        f"After one alloc, {moment.snapshot['batched']} frames are in the batch."
    )
