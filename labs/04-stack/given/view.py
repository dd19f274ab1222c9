"""Shows the stack or the free list to a person, top first."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Snapshot
from framelab.model.structures import PADDR_NONE, list_fault
from framelab.model.view import View, changed_fields, figure, region_text

_SHOWN = 8


class StackView(View):
    """See stack.h. A snapshot with a `list` is of the free list."""

    def show(self, snapshot: Snapshot) -> Iterator[str]:
        counts = f"count {figure(snapshot['count'])}, capacity {figure(snapshot['capacity'])}"
        top = top_of(snapshot)
        if "list" in snapshot:
            yield f"head {link_text(snapshot['head'])}, {counts}"
            for address, following in snapshot["list"]["nodes"][:_SHOWN]:
                yield f"  {address:#x}  next {link_text(following)}"
        else:
            yield f"{counts}, home {region_text(snapshot['home'])}"
            for depth, frame in enumerate(top[:_SHOWN]):
                slot = f"slots[{snapshot['count'] - 1 - depth}]"
                yield f"{' ' if depth else '>'} {slot}  {figure(frame, '#x')}"
        if len(top) > _SHOWN:
            yield f"  and below those, {wording.frames(_set_of(top[_SHOWN:]))}"
        if "list" in snapshot and (fault := list_fault(snapshot["list"], "frame's address")):
            yield f"The list {fault}."
        if "slots" in snapshot and snapshot["address"] is None:
            yield f"slots is {figure(snapshot['slots'], '#x')}, not a pointer from phys_to_ptr()."
        if snapshot["count"] > snapshot["capacity"]:
            yield "The count is larger than the capacity."

    def free(self, snapshot: Snapshot) -> FrameSet:
        return _set_of(top_of(snapshot))

    def state(self, snapshot: Snapshot, frame: int) -> str | None:
        if frame in top_of(snapshot):
            return "free"
        return None if self.unread(snapshot) else "not free"

    def record(self, snapshot: Snapshot, frame: int) -> Iterator[str]:
        for depth in [depth for depth, one in enumerate(top_of(snapshot)) if one == frame][:_SHOWN]:
            where = f"{wording.plural(depth, 'frame')} below the top" if depth else "on top"
            yield (
                where if "list" in snapshot else f"slots[{snapshot['count'] - 1 - depth}], {where}"
            )

    def watch(self, snapshot: Snapshot, frame: int) -> list[str]:
        # A frame comes and goes by the top only.
        if "list" in snapshot:
            return [f"the_freelist.head == {frame * FRAME_SIZE:#x}"]
        return [f"the_stack.count && the_stack.slots[the_stack.count - 1] == {frame:#x}"]

    def changes(self, before: Snapshot, after: Snapshot) -> Iterator[str]:
        growth = after["count"] - before["count"]
        moved = top_of(after)[:growth] if growth > 0 else top_of(before)[:-growth]
        if moved:
            yield f"{'pushed' if growth > 0 else 'popped'} {wording.frames(_set_of(moved))}"
        if "list" in after and before["head"] != after["head"]:
            yield f"head: {link_text(before['head'])} -> {link_text(after['head'])}"
        yield from changed_fields(before, after, count=",", capacity=",")
        kept, still = top_of(before)[max(-growth, 0) :], top_of(after)[max(growth, 0) :]
        for was, now in zip(kept, still, strict=False):
            if was != now:
                yield f"further down, frame {was:#x} has given way to frame {now:#x}"
                break

    def unread(self, snapshot: Snapshot) -> str | None:
        if "top" in snapshot and 0 < len(snapshot["top"]) < snapshot["count"]:
            return f"GDB read only the top {len(snapshot['top']):,} slots."
        return super().unread(snapshot)

    def printers(self) -> Mapping[str, Callable[[Any], str]]:
        return {"slot_t": lambda frame: figure(frame, "#x")}


def top_of(snapshot: Snapshot) -> list[int]:
    """The frames that were read, top first."""
    if "list" in snapshot:
        return [address // FRAME_SIZE for address, _ in snapshot["list"]["nodes"]]
    return list(snapshot["top"])


def _set_of(frames: list[int]) -> FrameSet:
    return FrameSet(run_of(frame, 1) for frame in sorted(frames))


def link_text(address: int) -> str:
    """A link of the free list."""
    return "PADDR_NONE" if address == PADDR_NONE else figure(address, "#x")


VIEW = StackView()
