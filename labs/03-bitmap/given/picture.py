"""Draws the bitmap as a grid of its bits, in rows that start where its words do."""

from collections.abc import Iterator

from framelab.model.frames import run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import NAMES, Demo, Picture, Sight, known_layers
from framelab.model.shapes import FRAMES_DRAWN, Fields, Grid, Note, Shape, paint
from framelab.model.view import allocator_of, figure

from .view import VIEW


class BitmapPicture(Picture):
    """See bitmap.h."""

    unseen = (*Picture.unseen, "state")
    demos = (
        Demo(
            "Single frames, runs and the hint",
            *("region 0x100000 0x14a000", "region 0x150000 0x1b8000", "init bitmap"),
            *("a = alloc", "b = alloc", "c = alloc 12", "d = gather 70", "free b"),
            *("e = alloc 16 align=16", "free d every=3", "f = alloc", "free c", "free e"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        origin = 0
        if model := allocator_of(sight.model):
            origin = model.usable.span.start
            yield _fields(origin, len(model.usable.span), model.free.count)
        yield Grid("Frames", paint(*known_layers(sight.model)), NAMES, origin)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        first, zeros = snapshot["first"], snapshot["zeros"]
        yield _fields(first, snapshot["frames"], snapshot["free_frames"])
        if zeros["address"] is None or first not in FRAMES_DRAWN:
            yield Note("`words` or `first` makes no sense, so there are no bits to show.")
            return
        runs = paint(
            ([run_of(first, snapshot["frames"])], "unknown"),
            ([run_of(first, zeros["read"])], "used"),
            (VIEW.free(snapshot), "free"),
        )
        hint = [(first + 64 * snapshot["hint"], "hint")] * (64 * snapshot["hint"] < zeros["read"])
        yield Grid(
            "words[]",
            runs,
            {"free": "0: free", "used": "1: not free", "hole": "has no bit", "unknown": "not read"},
            first,
            {"free": "0", "used": "1"},
            hint,
        )
        if unread := VIEW.unread(snapshot):
            yield Note(unread)


def _fields(first: int, frames: int, free: int) -> Fields:
    values = {"first": figure(first, "#x"), "frames": figure(frames), "free_frames": figure(free)}
    return Fields(values)


PICTURE = BitmapPicture(VIEW)
