"""Two CPUs' caches, on either side of the pool."""

from figures.example import Example
from figures.strip import Strip
from figures.svg import Canvas

_SLOTS = 8  # of a cache, and the frames of the example


def draw(example: Example) -> Canvas:
    """The worked example, from its start to the theft."""
    canvas, theft = Canvas(), example.until("c = alloc")
    steps = {
        "At the start": example.until("init caches2"),
        "CPU 0 allocs, and refills": example.until("a = alloc"),
        "CPU 1 allocs, and refills": example.until("b = alloc"),
        "CPU 1 allocs three more": theft[:-1],
        "CPU 1 allocs, and steals": theft,
    }
    columns = {
        "CPU 0's cache": Strip(canvas, range(_SLOTS), 220, 380),
        "The pool": Strip(canvas, range(_SLOTS), 400, 560),
        "CPU 1's cache": Strip(canvas, range(_SLOTS), 580, 740),
    }
    for name, strip in columns.items():
        canvas.text((strip.left + strip.right) / 2, 24, name, "title", "middle")
    story = []
    for row, (title, lines) in enumerate(steps.items()):
        y, snapshot = 44 + 38 * row, example.look(lines).snapshot
        left, right = (cache["count"] for cache in snapshot["caches"]["of"][:2])
        counts = left, sum(count for _, count in snapshot["table"]), right
        columns["The pool"].name(y, title)
        for (name, strip), count in zip(columns.items(), counts, strict=True):
            strip.span(y, 0, len(strip.frames), "plain")
            for slot in range(count):
                strip.span(y, slot, slot + 1, "free" if name == "The pool" else "cached")
        story.append(f"{title}: {', '.join(map(str, counts))}.")
    canvas.legend({"free": "a frame in the pool", "cached": "a frame in a cache", "plain": "room"})
    canvas.description = (
        f"How many frames are in CPU 0's cache, the pool and CPU 1's cache. {' '.join(story)}"
    )
    return canvas
