"""The blocks that eight frames can form, and the ones that they do form as the example runs."""

from figures.example import Example, Moment
from figures.strip import Strip
from figures.svg import MARGIN, Canvas

_FRAMES = range(0x108, 0x110)
_LINES = ("init", "a = alloc", "b = alloc 3", "free a", "free b")


def draw(example: Example) -> Canvas:
    """The tree, and under it a row for each line of the worked example."""
    canvas = Canvas()
    strip = Strip(canvas, _FRAMES, left=140)
    canvas.text(MARGIN, 24, "Each block is two buddies of the order below", "title")
    for row, order in enumerate(reversed(range(len(_FRAMES).bit_length()))):
        y = 44 + 30 * row
        strip.name(y, f"order {order}")
        for first in _FRAMES[:: 1 << order]:
            strip.span(y, first, first + (1 << order), "plain", hex(first))

    canvas.text(MARGIN, 194, "An alloc splits blocks, and a free merges them", "title")
    story = []
    for row, moment in enumerate(map(example.after, _LINES)):
        y, blocks = 214 + 38 * row, _free_blocks(moment)
        strip.name(y, moment.line, "code")
        for name, pieces in moment.allocator.variables.items():
            first = pieces.starts[0].start
            if first in moment.allocator.held:
                strip.span(y, first, first + pieces.size, "taken", name)
        for first, order in blocks:
            strip.span(y, first, first + (1 << order), "free", f"order {order}")
        story.append(f"after `{moment.line}`, {', '.join(str(order) for _, order in blocks)}")
    canvas.legend({"free": "a free block", "taken": "allocated"})
    canvas.description = (
        f"The {len(_FRAMES)} frames from {_FRAMES.start:#x} on are one block of order 3, two of "
        "order 2, four of order 1, or eight of order 0. In the worked example, the orders of the "
        f"free blocks from left to right are: {'; '.join(story)}."
    )
    return canvas


def _free_blocks(moment: Moment) -> list[tuple[int, int]]:
    """The first frame and the order of each, from the reference's own lists."""
    lists = enumerate(moment.snapshot["lists"][0])
    first = moment.snapshot["first"]
    blocks = [(first + node, order) for order, found in lists for node, *_ in found["nodes"]]
    return sorted(block for block in blocks if block[0] in _FRAMES)
