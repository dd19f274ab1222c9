"""One range of bytes, rounded outwards and inwards."""

from figures.example import Example
from figures.strip import Strip
from figures.svg import ROW, Canvas
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, run_of
from framelab.model.language import parse_command


def draw(example: Example) -> Canvas:
    """The worked example's `touching` and `inside`."""
    canvas = Canvas()
    strip = Strip(canvas, range(5), left=150, right=710)
    lines = ["touching 0x1800 0x2000", "inside 0x1800 0x2000"]
    command = parse_command(lines[0])
    start, end = command.number(0), command.number(0) + command.number(1)

    strip.name(10, "address", "faint")
    for frame in range(len(strip.frames) + 1):
        canvas.text(strip.x(frame), 25, hex(frame * FRAME_SIZE), "code faint", "middle")
        canvas.rule((strip.x(frame), 40 + ROW), (strip.x(frame), 214))
    strip.name(40, "frame")
    strip.cells(40, lambda _: "plain", str)
    strip.name(88, "the bytes")
    strip.span(88, start / FRAME_SIZE, end / FRAME_SIZE, "home", f"[{start:#x}, {end:#x})")

    found = []
    for y, line in zip((136, 176), lines, strict=True):
        reply = example.run(example.until(line)).last_reply
        frames = run_of(reply.number("first"), reply.number("count"))
        found.append(wording.frames(frames))
        strip.name(y, line.split()[0], "code")
        strip.span(y, frames.start, frames.stop, "taken", found[-1])
    canvas.description = (
        f"Five frames in a row. The bytes from {start:#x} up to {end:#x} touch {found[0]}, "
        f"and only {found[1]} lies wholly inside them."
    )
    return canvas
