"""The layouts of a scheme, and two areas as they are cut and given back."""

from itertools import accumulate

from figures.example import Example
from figures.strip import Strip
from figures.svg import MARGIN, ROW, Canvas, Kind

_FRAMES = range(0x108, 0x110)
_LINES = ("init", "a = alloc 2", "b = alloc 1", "c = alloc 3", "free a", "free b")

# By `enum start`.
_KINDS: dict[int, Kind] = {1: "plain", 2: "free", 3: "taken"}


def draw(example: Example) -> Canvas:
    """The 16 KiB scheme, and under it a row for each line of the worked example."""
    moments, canvas = [example.after(line) for line in _LINES], Canvas()
    layouts: list[tuple[int, ...]] = vars(type(moments[0].allocator))["layouts"]
    area = sum(layouts[0])
    canvas.text(MARGIN, 24, f"The layouts of an area of {area} frames", "title")
    for index, layout in enumerate(layouts):
        strip = Strip(canvas, range(area), MARGIN + 185 * index, MARGIN + 185 * index + 165)
        for end, size in zip(accumulate(layout), layout, strict=True):
            strip.span(44, end - size, end, "free", str(size))

    strip = Strip(canvas, _FRAMES, left=140)
    canvas.text(MARGIN, 106, "Two areas, as the worked example runs", "title")
    strip.numbers(116, "frame")
    for row, moment in enumerate(moments):
        y = 144 + (ROW + 8) * row
        names = {got.starts[0].start: name for name, got in moment.allocator.variables.items()}
        strip.name(y, moment.line, "code")
        for slot, start, size in moment.snapshot["starts"]:
            first, kind = moment.snapshot["first"] + slot, _KINDS[start]
            if kind == "plain":
                strip.span(y, first, first + area, kind, "uncut")
            else:
                strip.span(
                    y, first, first + size, kind, names[first] if kind == "taken" else str(size)
                )
    canvas.legend({"plain": "an uncut area", "free": "a free chunk", "taken": "a taken chunk"})
    cuts = "; ".join(" ".join(map(str, layout)) for layout in layouts)
    canvas.description = (
        f"An area of {area} frames can be cut as: {cuts}. In the worked example, a request for 2 "
        "frames cuts one area, and one for 3 cuts the other. When the last taken chunk of the "
        "first is freed, it is uncut again."
    )
    return canvas
