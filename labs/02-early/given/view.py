"""Shows the counter or the byte map to a person."""

from collections.abc import Iterator

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Snapshot
from framelab.model.view import View, figure, region_text, screenful

from .bytemap import BATCH, state_name

_FREE_STATES = (0, 1)


class EarlyView(View):
    """A line for each of a counter's regions, or for each run of equal bytes."""

    def show(self, snapshot: Snapshot) -> list[str]:
        return screenful((_show_counter if is_counter(snapshot) else _show_bytemap)(snapshot))

    def free(self, snapshot: Snapshot) -> FrameSet | None:
        if not is_counter(snapshot):
            return FrameSet(run for run, value in bytes_in(snapshot) if value in _FREE_STATES)
        if snapshot["handed_over"]:
            return None  # Only the heir knows.
        return FrameSet(left for _, _, left in _numbered(snapshot))

    def state(self, snapshot: Snapshot, frame: int) -> str | None:
        if is_counter(snapshot):
            return super().state(snapshot, frame) or "the heir's business"
        return next((state_name(value) for run, value in bytes_in(snapshot) if frame in run), None)

    def record(self, snapshot: Snapshot, frame: int) -> Iterator[str]:
        if is_counter(snapshot):
            for frames, numbers, _ in _numbered(snapshot):
                if frame in frames:
                    number = numbers[frames.index(frame)]
                    yield f"number {number:,}, and next is {figure(snapshot['next'])}"
        elif _has_byte(snapshot, frame):
            yield f"bytes[{frame - snapshot['first']}]"
            yield from (f"batch[{at}]" for at, one in enumerate(batch_in(snapshot)) if one == frame)

    def watch(self, snapshot: Snapshot, frame: int) -> list[str]:
        if is_counter(snapshot):
            return ["the_counter.next", "the_counter.handed_over"]
        index = frame - snapshot["first"]
        return [f"the_bytemap.bytes[{index}]"] if _has_byte(snapshot, frame) else []

    def unread(self, snapshot: Snapshot) -> str | None:
        if not is_counter(snapshot) and 0 < snapshot["read"] < snapshot["frames"]:
            return f"GDB read only the first {snapshot['read']:,} bytes."
        return None


def is_counter(snapshot: Snapshot) -> bool:
    """Whether the counter is what was read, and not the byte map."""
    return "next" in snapshot


def _numbered(snapshot: Snapshot) -> Iterator[tuple[range, range, range]]:
    """For each of a counter's regions: its frames, their numbers, and those from `next` on."""
    below = 0
    for first, end in snapshot["regions"]:
        used = max(snapshot["next"] - below, 0)
        yield range(first, end), run_of(below, end - first), range(first + used, end)
        below += end - first


def _show_counter(snapshot: Snapshot) -> Iterator[str]:
    yield f"next {figure(snapshot['next'])}, total {figure(snapshot['total'])}"
    fate = "handed over" if snapshot["handed_over"] else "left"
    for frames, numbers, left in _numbered(snapshot):
        yield (
            f"  frames {wording.numbers(frames):<15} numbers {numbers[0]}-{numbers[-1]}; "
            f"{fate}: {wording.frames(left)}"
        )


def _has_byte(snapshot: Snapshot, frame: int) -> bool:
    return snapshot["address"] is not None and 0 <= frame - snapshot["first"] < snapshot["frames"]


def bytes_in(snapshot: Snapshot) -> Iterator[tuple[range, int]]:
    """Runs of frames, and the byte that they all have."""
    for start, end, value in snapshot["runs"]:
        yield run_of(snapshot["first"] + start, end - start), value


def batch_in(snapshot: Snapshot) -> list[int]:
    """The frames in the batch; none if its count is absurd."""
    count = snapshot["batched"] if snapshot["batched"] <= BATCH else 0
    return [address // FRAME_SIZE for address in snapshot["batch"][:count]]


def _show_bytemap(snapshot: Snapshot) -> Iterator[str]:
    batch = FrameSet(run_of(frame, 1) for frame in batch_in(snapshot))
    yield f"free_frames {figure(snapshot['free_frames'])}, home {region_text(snapshot['home'])}"
    yield f"batched {figure(snapshot['batched'])}: {wording.frames(batch)}"
    if snapshot["address"] is None:
        yield f"bytes is {figure(snapshot['bytes'], '#x')}, not a pointer from phys_to_ptr()."
    for run, value in bytes_in(snapshot):
        yield f"  frames {wording.numbers(run):<15} {state_name(value)}"


VIEW = EarlyView()
