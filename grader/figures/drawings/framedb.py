"""The array of records, and the lists that run through it."""

from typing import Any

from figures.example import Example
from figures.strip import Strip
from figures.svg import MARGIN, ROW, Canvas, Kind
from framelab.labs import find_lab

_KINDS: dict[str, Kind] = {
    "FREE": "free",
    "ZEROED": "cached",
    "USED": "taken",
    "SHARED": "taken",
    "RESERVED": "hole",
}
_LINE = "share a"


def draw(example: Example) -> Canvas:
    """The worked example, once a frame is shared."""
    reader, canvas = find_lab("framedb").module("given.reader"), Canvas()
    moment = example.after(_LINE)
    first, count = moment.snapshot["first"], moment.snapshot["frames"]
    peek = f"peek {moment.snapshot['address']} {count * reader.RECORD.size}"
    data = example.run([*example.until(_LINE), peek]).last_reply.data()
    records = [reader.Record(*fields) for fields in reader.RECORD.iter_unpack(data)]
    states = [reader.STATES[record.state] for record in records]

    strip = Strip(canvas, range(count), left=80)
    canvas.text(MARGIN, 24, "One record for each frame", "title")
    strip.numbers(34, "frame", lambda index: hex(first + index))
    strip.numbers(54, "index", str)
    strip.name(82, "state")
    strip.cells(
        82,
        lambda index: "home" if first + index in moment.allocator.home else _KINDS[states[index]],
        lambda index: "" if states[index] == "RESERVED" else states[index],
    )
    taken = [index for index in strip.frames if _KINDS[states[index]] == "taken"]
    owned = [index for index in taken if states[index] == "USED"]
    strip.numbers(112, "refs", lambda index: str(records[index].refs) * (index in taken))
    strip.numbers(132, "owner", lambda index: str(records[index].owner) * (index in owned))

    canvas.text(MARGIN, 184, "One list for each state, from its head to its tail", "title")
    story = []
    for row, ends in enumerate(moment.snapshot["lists"]):
        state, indices = reader.STATES[row], _walk(records, ends["head"])
        _chain(canvas, 204 + 38 * row, state, indices)
        story.append(f"{state} has {', '.join(map(str, indices))}")
    canvas.legend({"home": "RESERVED: the home", "hole": "RESERVED: a hole"})
    canvas.description = (
        f"An array of {count} records, one for each frame from {first:#x} on, with a state, a "
        "count of references and an owner. The hole and the home are RESERVED. The others are "
        f"on doubly linked lists, by index: {'; '.join(story)}."
    )
    return canvas


def _walk(records: list[Any], index: int) -> list[int]:
    return [index, *_walk(records, records[index].next)] if index < len(records) else []


def _chain(canvas: Canvas, y: float, state: str, indices: list[int]) -> None:
    canvas.text(MARGIN, y + ROW / 2, state, "code")
    for place, index in enumerate(indices):
        x = 100 + 84 * place
        canvas.box(x, y, 48, _KINDS[state], str(index))
        if place:
            canvas.arrow((x - 36, y + 9), (x - 1, y + 9))
            canvas.arrow((x, y + 21), (x - 35, y + 21))
