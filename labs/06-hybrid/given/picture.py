"""Draws the hybrid: the frames, with those on the stack set apart, and then the stack."""

from collections.abc import Iterator

from framelab.model.frames import run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import NAMES, Demo, Picture, Sight, known_layers
from framelab.model.shapes import Fields, Grid, Item, Shape, Stack, item, paint, row
from framelab.model.view import allocator_of, figure

from .model import Hybrid
from .view import VIEW, stack_of

_SHOWN = 7


class HybridPicture(Picture):
    """See hybrid.h."""

    unseen = (*Picture.unseen, "cache")
    demos = (
        Demo(
            "Refill, spill and flush",
            *("region 0x100000 0x180000", "init hybrid", "cache", "a = alloc", "b = alloc"),
            *("free a", "c = gather 70", "free c", "idle", "flush", "d = alloc 8", "idle"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = allocator_of(sight.model)
        forecast = model.forecast if isinstance(model, Hybrid) else None
        yield Fields({"count": figure(len(forecast.stack))} if forecast else {})
        known = [run_of(f, 1) for f in (forecast.stack if forecast else []) if f is not None]
        runs = paint(*known_layers(sight.model), (known, "cached"))
        yield Grid("Frames", runs, {**NAMES, "cached": "free, and cached"})
        if forecast:
            items = [
                Item("any", "cached", note="from a refill")
                if frame is None
                else item(f"{frame:#x}", frame, "cached")
                for frame in reversed(forecast.stack)
            ]
            yield Stack("The stack", row("top", items, _SHOWN))

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        stack = stack_of(snapshot)
        yield Fields({name: figure(snapshot[name]) for name in ("count", "trips")})
        yield from self.found_frames(sight, snapshot, ([run_of(f, 1) for f in stack], "cached"))
        items = [item(f"{f:#x}", f, "cached", f"slots[{at}]") for at, f in enumerate(stack)]
        yield Stack("The stack", row("top", items[::-1], _SHOWN))


PICTURE = HybridPicture(VIEW)
