"""The invariants of the bitmaps and the lists, which hold whatever is free."""

from itertools import pairwise

from framelab.model import wording
from framelab.model.frames import FrameSet, run_of
from framelab.model.judge import Snapshot, Violation
from framelab.model.structures import list_fault

from .blocks import MAX_ORDER, NO_BLOCK, ZONES

# For each order, the frames that lie in its free blocks.
Blocks = list[FrameSet]


def expect_apart(places: dict[str, range]) -> None:
    """The things in the home, given by their physical addresses, must not overlap."""
    for low, high in pairwise(sorted(places, key=lambda field: places[field].start)):
        if places[low].stop > places[high].start:
            raise Violation(
                "outside-home",
                f"buddy->{low} needs {len(places[low]):,} bytes, but buddy->{high} starts "
                f"{places[high].start - places[low].start:,} bytes after it.",
            )


def expect_aligned(snapshot: Snapshot) -> None:
    """Each listed block starts at a multiple of its size. Any other sets a stranger's bit."""
    for zone, lists in zip(ZONES, snapshot["lists"], strict=True):
        for order, found in enumerate(lists):
            for node, _, _ in found["nodes"]:
                if node % (1 << order):
                    why = f"A block of order {order} starts at a multiple of {1 << order} frames."
                    raise _stray(zone, order, node, snapshot["first"], why)


def _stray(zone: str, order: int, node: int, first: int, why: str) -> Violation:
    block = run_of(first + node, 1 << order)
    return Violation(
        "list-and-bits",
        f"The list of order {order} in zone {zone} has block {node:#x} ({wording.frames(block)}), "
        f"but the bitmaps have no such free block in that zone.\n{why}",
        block,
    )


def blocks_in_bits(snapshot: Snapshot) -> tuple[Blocks, range]:
    """The blocks that the bitmaps mark, and the frames for which GDB read all eleven."""
    first, blocks = snapshot["first"], []
    known = range(1 << 52)
    for order, ones in enumerate(snapshot["ones"]):
        runs = (range(first + (a << order), first + (b << order)) for a, b in ones["runs"])
        blocks.append(FrameSet(runs))
        if ones["read"] < snapshot["frames"] >> order:
            known = range(min(known.stop, first + (ones["read"] << order)))
    return blocks, known


def frames_of(blocks: Blocks) -> FrameSet:
    """All the frames in the blocks, of which no two may overlap."""
    frames = FrameSet()
    for order, those in enumerate(blocks):
        if twice := those & frames:
            frame = twice.span.start
            lower = next(k for k in range(order) if frame in blocks[k])
            raise Violation(
                "blocks-overlap",
                f"Frame {frame:#x} is marked free twice: in a block of order {lower}, and in one "
                f"of order {order}. A block that is merged or split must lose its own bit, and "
                "init must clear them all.",
                twice,
            )
        frames |= those
    return frames


def expect_coalesced(blocks: Blocks) -> None:
    """No two free blocks are buddies."""
    for order, those in enumerate(blocks[:MAX_ORDER]):
        size = 1 << order
        for run in those:
            pair = run_of(-(-run.start // (2 * size)) * 2 * size, 2 * size)
            if pair.stop <= run.stop:
                raise Violation(
                    "not-coalesced",
                    f"Frames {wording.numbers(pair[:size])} and {wording.numbers(pair[size:])} are "
                    f"both free blocks of order {order}. They are buddies, so they should be one "
                    f"block of order {order + 1}.",
                    pair,
                )


def expect_lists(snapshot: Snapshot, blocks: Blocks, known: range) -> None:
    """Each list is well linked, and has just the blocks that its bitmap has in its zone."""
    for (zone, frames), lists in zip(ZONES.items(), snapshot["lists"], strict=True):
        for order, found in enumerate(lists):
            what = f"The list of order {order} in zone {zone}"
            marked, listed, previous = blocks[order].within(frames), FrameSet(), NO_BLOCK
            for node, _, back in found["nodes"]:
                block = run_of(snapshot["first"] + node, 1 << order)
                if block.start in known and not marked.covers(block):
                    raise _stray(zone, order, node, snapshot["first"], _why_listed(block, frames))
                if back != previous:
                    should = "NO_BLOCK" if previous == NO_BLOCK else f"{previous:#x}"
                    raise Violation(
                        "broken-list",
                        f"{what} is broken: links[{node:#x}].previous is {back:#x}, and should be "
                        f"{should}.",
                        block,
                    )
                listed.add(block)
                previous = node
            if fault := list_fault(found, "block's number"):
                raise Violation("broken-list", f"{what} {fault}.")
            if found["end"] == "end" and (missing := marked - listed):
                block = run_of(missing.span.start, 1 << order)
                raise Violation(
                    "list-and-bits",
                    f"{what} lacks {wording.frames(block)}, a block whose bit says it is free.",
                    block,
                )


def _why_listed(block: range, zone: range) -> str:
    if block.start not in zone:
        return "It lies in another zone: zone_of() takes a frame number, not a block number."
    return "If it was taken or merged, mend the links on both sides of it; if not, set its bit."
