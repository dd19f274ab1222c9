"""The firmware's entries, above the regions that are made of them."""

from figures.example import Example
from figures.strip import Strip
from figures.svg import Canvas
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.memmap import Kind


def draw(example: Example) -> Canvas:
    """The map of the worked example, once it is normalised."""
    snapshot, canvas = example.after("normalise").snapshot, Canvas()
    strip = Strip(canvas, range(0x100, 0x10C), left=150)
    bottom = 54 + 32 * len(snapshot["entries"])
    strip.numbers(8, "frame")
    for frame in range(strip.frames.start, strip.frames.stop + 1):
        canvas.rule((strip.x(frame), 36), (strip.x(frame), bottom))

    for index, entry in enumerate(snapshot["entries"]):
        y, kind = 44 + 32 * index, list(Kind)[entry["kind"]]
        start, end = entry["base"] / FRAME_SIZE, (entry["base"] + entry["length"]) / FRAME_SIZE
        strip.name(y - 4, f"{index}: {kind.value}")
        strip.span(y, start, end, "plain" if kind is Kind.USABLE else "taken", height=22)

    regions = [run_of(region["first"], region["count"]) for region in snapshot["regions"]]
    strip.name(bottom, "regions", "title")
    for gap in FrameSet([strip.frames]) - FrameSet(regions):
        strip.span(bottom, gap.start, gap.stop, "hole")
    for run in regions:
        strip.span(bottom, run.start, run.stop, "free", f"{run.start:#x}+{len(run)}")
    canvas.legend(
        {"plain": "usable", "taken": "reserved", "free": "a region", "hole": "in no region"}
    )
    canvas.description = (
        "The entries of the worked example, over a row of frames. Two usable ones meet in the "
        "middle of a frame, a tiny reserved one lies inside one of them, and the last is smaller "
        f"than a frame. The regions are {' and '.join(map(wording.frames, regions))}."
    )
    return canvas
