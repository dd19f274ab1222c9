"""The stack beside the memory that it caches, as frames move between it and the backing."""

from functools import partial

from figures.example import Example, Moment
from figures.strip import Strip, kind_of
from figures.svg import Canvas, Kind
from framelab.model.frames import FRAME_SIZE

_STEPS = {
    "a = alloc": "refills",
    "b = gather 70": "empties it",
    "free b": "spills once",
    "idle": "spills",
    "alloc 30": "passes it by",
    "alloc 50": "flushes",
}


def draw(example: Example) -> Canvas:
    """A row for each line of the worked example."""
    moments, canvas = [example.after(line) for line in _STEPS], Canvas()
    slots = len(moments[0].snapshot["slots"])
    stack = Strip(canvas, range(slots), left=150, right=320)
    memory = Strip(canvas, moments[0].allocator.usable.span, left=345)
    canvas.text(stack.left, 24, "The stack", "title")
    canvas.text(memory.left, 24, "Memory, in frames", "title")
    canvas.text(stack.left, 44, "bottom", "faint")
    canvas.text(stack.right, 44, f"{slots} slots", "faint", "end")
    canvas.text(memory.left, 44, hex(memory.frames.start), "code faint")
    canvas.text(memory.right, 44, hex(memory.frames[-1]), "code faint", "end")
    story = []
    for row, moment in enumerate(moments):
        y, count = 60 + 46 * row, moment.snapshot["count"]
        stack.name(y - 8, moment.line, "code")
        stack.name(y + 9, _STEPS[moment.line], "faint")
        stack.span(y, 0, slots, "plain", "" if count else "empty")
        if count:
            stack.span(y, 0, count, "cached", str(count))
        memory.runs(y, partial(_kind, moment))
        story.append(f"{count} after `{moment.line}`, which {_STEPS[moment.line]}")
    canvas.legend({"cached": "on the stack", "free": "in the backing", "taken": "allocated"})
    canvas.description = (
        f"The stack beside {len(memory.frames)} frames of memory, each of which is on the stack, "
        f"in the backing, or allocated. In the worked example the stack holds: {'; '.join(story)}."
    )
    return canvas


def _kind(moment: Moment, frame: int) -> Kind:
    cached = moment.snapshot["slots"][: moment.snapshot["count"]]
    return "cached" if frame * FRAME_SIZE in cached else kind_of(moment.allocator, frame)
