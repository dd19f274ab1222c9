"""Draws the buddy allocator as a tree of halves, above its free lists."""

from collections.abc import Iterator
from itertools import chain, islice

from framelab.model.judge import Snapshot
from framelab.model.picture import (
    NAMES,
    NAMES_FOUND,
    Demo,
    Picture,
    Sight,
    backdrop,
    known_layers,
    list_row,
)
from framelab.model.shapes import FRAMES_DRAWN, Blocks, Lists, Note, Run, Shape, item, paint, row
from framelab.model.view import allocator_of

from .blocks import MAX_FRAMES, ORDERS, ZONES, blocks_of
from .structure import blocks_in_bits
from .view import VIEW

_LISTED = 5


class BuddyPicture(Picture):
    """See buddy.h."""

    demos = (
        Demo(
            "Blocks split and merge",
            # The first region is one block. Only the second has room for the home.
            *("region 0x400000 0x420000", "region 0x5000000 0x502a000", "init buddy"),
            *("a = alloc 4", "b = alloc", "c = alloc 2", "d = alloc 3", "e = alloc 8"),
            *("free b", "free a", "free c", "free e", "free d"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = allocator_of(sight.model)
        if not model:
            yield from super().expected(sight)
            return
        blocks = [Run(at.start, at.stop, "free", 1 << k) for k, at in blocks_of(model.free)]
        yield Blocks("Blocks", MAX_FRAMES, blocks, paint(*known_layers(sight.model)[:-1]), NAMES)
        rows = []
        for zone, frames in ZONES.items():
            in_zone = list(blocks_of(model.free.within(frames)))
            for order in ORDERS:
                if starts := [at for k, at in in_zone if k == order]:
                    items = [item(f"{f:#x}", f) for f in islice(chain(*starts), _LISTED)]
                    rows.append(row(f"{zone} {order}", items, _LISTED, sum(map(len, starts))))
        yield Lists("Free blocks by zone and order, in any sequence", rows)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        by_order, known = blocks_in_bits(snapshot)
        blocks = [
            Run(run.start, run.stop, "free", 1 << order)
            for order, those in enumerate(by_order)
            for run in those.within(FRAMES_DRAWN)
        ]
        (usable, _), home = layers = backdrop(sight.model)
        unread = [range(max(run.start, known.stop), run.stop) for run in usable]
        runs = paint(layers[0], (unread, "unknown"), home)
        yield Blocks("free_bits[]", MAX_FRAMES, blocks, runs, NAMES_FOUND)
        rows = []
        for zone, lists in zip(ZONES, snapshot["lists"], strict=True):
            for order, found in enumerate(lists):
                frames = [snapshot["first"] + node for node, *_ in found["nodes"]]
                items = [item(f"{frame:#x}", frame) for frame in frames]
                rows.append(list_row(f"{zone} {order}", found, items, _LISTED, "block's number"))
        yield Lists("The free lists", [one for one in rows if one.items or one.end], linked=True)
        if sentence := VIEW.unread(snapshot):
            yield Note(sentence)


PICTURE = BuddyPicture(VIEW)
