"""Draws each answer of the arithmetic. There is no structure here, so it draws the replies."""

from collections.abc import Iterator, Mapping

from framelab.model import wording
from framelab.model.frames import (
    FRAME_SIZE,
    GIB,
    MIB,
    TIB,
    ceil_div,
    frames_inside,
    frames_touching,
)
from framelab.model.judge import Model, Snapshot
from framelab.model.language import Command
from framelab.model.picture import Demo, Picture, Sight, Sweep
from framelab.model.shapes import Bands, Fields, Grid, Note, Shape, Span, paint, span
from framelab.model.view import figure

from .view import VIEW

_WORD_BITS = 64
_SINGLY_MAX = 8
_DECIMAL = ("count", "word")

Answer = Mapping[str, int]


class TourPicture(Picture):
    """The bytes that were asked about, above the frames of the answer."""

    headings = ("The right answer", "What your function returned")
    demos = (
        Demo(
            "Addresses, ranges and bits",
            *("split 0x9fc00", "join 0x100000 0x10", "size 5000", "touching 0x1800 0x3000"),
            *("inside 0x1800 0x3000", "inside 0x1800 0x400", "bit 100"),
        ),
    )
    sweeps = (
        Sweep(
            "tour",
            "length of the range",
            {size: wording.size(size) for size in (MIB, GIB, TIB)},
            lambda size: [
                f"time {verb} 0x1800 {size}  # {verb}" for verb in ("touching", "inside")
            ],
        ),
    )

    def running(self, model: Model) -> bool:
        return True

    def behind(self, sight: Sight) -> bool:
        return False

    def expected(self, sight: Sight) -> Iterator[Shape]:
        yield from _draw(sight.command, _answer(sight.command))

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        if not sight.reply:
            yield Note("The call did not return.")
            return
        yield from _draw(sight.command, {k: sight.reply.number(k) for k in _answer(sight.command)})


def _answer(command: Command) -> Answer:
    one, other = command.number(0), command.number(1)
    match command.verb:
        case "split":
            return {"frame": one // FRAME_SIZE, "offset": one % FRAME_SIZE}
        case "join":
            return {"address": one * FRAME_SIZE + other}
        case "size":
            return {"count": ceil_div(one, FRAME_SIZE)}
        case "bit":
            return {"word": one // _WORD_BITS, "mask": 1 << one % _WORD_BITS}
        case "touching" | "inside":
            frames = (frames_inside if command.verb == "inside" else frames_touching)(
                one, one + other
            )
            return {"count": len(frames), **({"first": frames.start} if frames else {})}
    return {}


def _draw(command: Command, answer: Answer) -> Iterator[Shape]:
    yield Fields({k: figure(value, "," if k in _DECIMAL else "#x") for k, value in answer.items()})
    one, other = command.number(0), command.number(1)
    match command.verb:
        case "split":
            yield _bands(one, 1, answer["frame"], 1)
        case "join":
            yield _bands(answer["address"], 1, one, 1)
        case "size":
            yield _bands(0, one, 0, answer["count"])
        case "touching" | "inside":
            yield _bands(one, other, answer.get("first", one // FRAME_SIZE), answer["count"])
        case "bit":
            ones = [range(b, b + 1) for b in range(_WORD_BITS) if answer["mask"] >> b & 1]
            runs = paint(([range(_WORD_BITS)], "free"), (ones, "used"))
            yield Grid(
                "The mask, from bit 0 on",
                runs,
                {"free": "a clear bit", "used": "a set bit"},
                digits={"free": "0", "used": "1"},
            )


def _bands(base: int, length: int, first: int, count: int) -> Bands:
    def frames(run: range) -> Span:
        return span(run.start * FRAME_SIZE, run.stop * FRAME_SIZE, "free", wording.numbers(run))

    whole = range(first, first + count)
    singly = [range(frame, frame + 1) for frame in whole[:_SINGLY_MAX]]
    asked = [span(base, base + length, "used", wording.plural(length, "byte"))] if length else []
    rows = [
        ("bytes", asked),
        ("frames", [*map(frames, singly if count <= _SINGLY_MAX else [whole])]),
    ]
    return Bands("", rows, {"used": "bytes", "free": "frames"})


PICTURE = TourPicture(VIEW)
