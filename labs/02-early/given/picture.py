"""Draws the counter as numbered regions, and the byte map as a grid of its bytes."""

from collections.abc import Iterator, Mapping

from framelab.model.judge import Snapshot
from framelab.model.picture import NAMES, Demo, Layer, Picture, Sight, backdrop
from framelab.model.shapes import Fields, Grid, Lists, Note, Shape, Tone, item, paint, row
from framelab.model.view import allocator_of, figure

from .bytemap import BATCH, STATES, ByteMap
from .counter import Counter
from .view import VIEW, batch_in, bytes_in, is_counter

_TONES: tuple[Tone, ...] = ("free", "cached", "used", "reserved")
_BYTES: Mapping[Tone, str] = {**dict(zip(_TONES, STATES, strict=True)), "bad": "no state"}
_DIGITS = {tone: str(value) for value, tone in enumerate(_TONES)}
_REGIONS = ("region 0x100000 0x10c000", "region 0x110000 0x140000")


class EarlyPicture(Picture):
    """See counter.h and bytemap.h."""

    unseen = (*Picture.unseen, "kernel", "batch")
    demos = (
        Demo(
            "The counter walks over the holes",
            *(
                *_REGIONS,
                "init counter",
                "alloc",
                "alloc",
                "gather 9",
                "alloc",
                "alloc",
                "gather 6",
            ),
        ),
        Demo(
            "The byte map and its batch",
            *(*_REGIONS, "kernel 0x100000 0x102800", "init bytemap", "a = alloc", "b = alloc"),
            *("free a", "c = gather 18", "d = alloc", "free c"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = allocator_of(sight.model)
        if isinstance(model, Counter):
            yield _counts(model.next, model.usable.count, model.handed_over)
        elif isinstance(model, ByteMap):
            yield Fields({"free_frames": figure(model.free.count)})
        yield from super().expected(sight)
        if isinstance(model, ByteMap):
            yield Note("A free frame is BYTE_BATCHED if it is in the batch, and else BYTE_FREE.")

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        if is_counter(snapshot):
            yield _counts(snapshot["next"], snapshot["total"], snapshot["handed_over"])
            yield from super().found(sight, snapshot)
            if snapshot["handed_over"]:
                yield Note("The frames are the heir's now.")
            return
        yield Fields({name: figure(snapshot[name]) for name in ("free_frames", "batched")})
        layers: list[Layer] = [*backdrop(sight.model, unread=True)[:1]]
        runs = list(bytes_in(snapshot))
        layers.append(([run for run, _ in runs], "bad"))
        layers += (([r for r, v in runs if v == value], tone) for value, tone in enumerate(_TONES))
        names = {**_BYTES, "hole": NAMES["hole"], "unknown": "not read"}
        yield Grid("bytes[]", paint(*layers), names, digits=_DIGITS)
        batch = [item(f"{frame:#x}", frame, "cached") for frame in batch_in(snapshot)]
        yield Lists("", [row("batch[]", batch, BATCH)])


def _counts(handed_out: int, total: int, handed_over: int) -> Fields:
    values = {"next": handed_out, "total": total, "handed_over": int(handed_over)}
    return Fields({name: figure(value) for name, value in values.items()})


PICTURE = EarlyPicture(VIEW)
