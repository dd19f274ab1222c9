"""Draws the array and the free list as stacks, the top first."""

from collections.abc import Iterator

from framelab.model.judge import Snapshot
from framelab.model.picture import Demo, Picture, Sight, list_row
from framelab.model.shapes import Fields, Note, Row, Shape, Stack, item, row
from framelab.model.view import allocator_of, figure

from . import model as models
from .view import VIEW, link_text, top_of

_SHOWN = 7
_CALLS = (
    *("a = alloc", "b = alloc", "c = alloc", "d = alloc", "free b", "free d", "free a"),
    *("e = alloc", "f = gather 3", "free c"),
)


class StackPicture(Picture):
    """See stack.h."""

    demos = (
        Demo("The array: last in, first out", "region 0x100000 0x110000", "init stack", *_CALLS),
        Demo("The list through the frames", "region 0x100000 0x110000", "init freelist", *_CALLS),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = allocator_of(sight.model)
        if isinstance(model, models.Stack):
            yield _counts(model.free.count, model.usable.count - len(model.home))
        yield from super().expected(sight)
        if isinstance(model, models.Stack):
            top = [item(f"{frame:#x}", frame) for frame in model.pushed[: -_SHOWN - 1 : -1]]
            rest = model.free.count - len(top)
            order = ", in any order" * (len(model.pushed) <= _SHOWN)
            end = f"{'and ' * bool(top)}{rest:,} {'more' if top else 'free'}{order}" if rest else ""
            yield Stack("The stack: what was freed last lies on top", Row("top", top, end))

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        count = snapshot["count"]
        yield _counts(count, snapshot["capacity"])
        if "slots" in snapshot and snapshot["address"] is None:
            yield Note("`slots` is not a pointer from phys_to_ptr(), so there is no array to read.")
            return
        yield from super().found(sight, snapshot)
        if "list" in snapshot:
            nodes = zip(top_of(snapshot), snapshot["list"]["nodes"], strict=True)
            items = [item(f"{f:#x}", f, note=f"next {link_text(node[1])}") for f, node in nodes]
            listed = list_row("head", snapshot["list"], items, _SHOWN, "frame's address")
            yield Stack("The list", listed, linked=True)
        else:
            items = [
                item(figure(frame, "#x"), frame, note=f"slots[{count - 1 - depth}]")
                for depth, frame in enumerate(top_of(snapshot)[:_SHOWN])
            ]
            yield Stack("The array", row("top", items, _SHOWN, count))


def _counts(count: int, capacity: int) -> Fields:
    return Fields({"count": figure(count), "capacity": figure(capacity)})


PICTURE = StackPicture(VIEW)
