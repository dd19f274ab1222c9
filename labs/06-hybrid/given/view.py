"""Shows the hybrid to a person."""

from collections.abc import Iterator

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Snapshot
from framelab.model.view import View, changed_fields, figure

from .forecast import HIGH, LOW, SLOTS

_ROW = 8


def stack_of(snapshot: Snapshot) -> list[int]:
    """The frames on the stack, bottom first; none if its count is absurd."""
    count = snapshot["count"] if snapshot["count"] <= SLOTS else 0
    return [address // FRAME_SIZE for address in snapshot["slots"][:count]]


def _cached(snapshot: Snapshot) -> FrameSet:
    return FrameSet(run_of(frame, 1) for frame in stack_of(snapshot))


def _backing(snapshot: Snapshot) -> FrameSet:
    return FrameSet(range(*run) for run in snapshot["runs"])


class HybridView(View):
    """The stack's level and its frames, then the backing."""

    def show(self, snapshot: Snapshot) -> Iterator[str]:
        stack, backing = stack_of(snapshot), _backing(snapshot)
        level = "#" * len(stack) + "." * (SLOTS - len(stack))
        yield f"stack    {figure(snapshot['count'])} of {SLOTS} slots; frame numbers, the top last"
        yield f"         [{level[:LOW]}|{level[LOW:HIGH]}|{level[HIGH:]}]"
        for start in range(0, len(stack), _ROW):
            yield f"    {start:3}  " + " ".join(f"{frame:#7x}" for frame in stack[start:][:_ROW])
        yield f"backing  {backing.count:,} free: {wording.frames(backing)}"
        yield f"trips    {snapshot['trips']:,}"

    def free(self, snapshot: Snapshot) -> FrameSet:
        return _backing(snapshot) | _cached(snapshot)

    def state(self, snapshot: Snapshot, frame: int) -> str:
        places = ["on the stack"] * (frame in stack_of(snapshot))
        places += ["in the backing"] * (frame in _backing(snapshot))
        return " and ".join(places) or "not free"

    def record(self, snapshot: Snapshot, frame: int) -> Iterator[str]:
        yield from (f"slots[{at}]" for at, one in enumerate(stack_of(snapshot)) if one == frame)
        if run := _backing(snapshot).run_at(frame):
            yield f"the backing's run of {wording.frames(run)}"

    def watch(self, snapshot: Snapshot, frame: int) -> list[str]:
        # A push may raise the count before it fills the slot, and a spill overwrites slots last.
        stack = stack_of(snapshot)
        slot = stack.index(frame) if frame in stack else max(len(stack) - 1, 0)
        return ["the_hybrid.count", f"the_hybrid.slots[{slot}]", "the_backing.table.free_frames"]

    def changes(self, before: Snapshot, after: Snapshot) -> Iterator[str]:
        for place, frames_in in (("the stack", _cached), ("the backing", _backing)):
            was, now = frames_in(before), frames_in(after)
            if gone := was - now:
                yield f"left {place}: {wording.frames(gone)}"
            if come := now - was:
                yield f"came to {place}: {wording.frames(come)}"
        yield from changed_fields(before, after, count=",", trips=",")


VIEW = HybridView()
