"""Judges a list of regions against the map that it was made from."""

from itertools import pairwise

from framelab.model import causes, wording
from framelab.model.frames import FRAME_SIZE, FrameSet, frames_touching
from framelab.model.judge import Violation
from framelab.model.memmap import ADDRESS_END, Entry, Kind, usable_frames

_ENTRIES_SHOWN = 6


def expect_regions(regions: list[range], entries: list[Entry], phys_limit: int) -> None:
    """Object unless `regions` is the normalised form of `entries`."""
    for index, region in enumerate(regions):
        if not region:
            raise Violation("not-normal", f"Region {index}, at frame {region.start:#x}, is empty.")
        if (count := region.stop - region.start) >> 63:
            raise Violation(
                "not-normal",
                f"Region {index}, at frame {region.start:#x}, has a count of {count:#x}, which is "
                f"{count - (1 << 64)} wrapped round: its end lay before its start.",
            )

    found = FrameSet(regions)
    usable = usable_frames(entries).within(range(phys_limit // FRAME_SIZE))
    if extra := found - usable:
        frame = extra.span.start
        cut = "" if _touching(frame, entries) else causes.address_cut(frame, _claimed(entries))
        raise Violation(
            "unusable-frames",
            f"The regions include {wording.frames(extra)}, but frame {frame:#x} is not usable: "
            f"{_why_not(frame, entries, phys_limit)}.{cut}{_entries_at(frame, entries)}",
            extra,
        )
    if lost := usable - found:
        frame = lost.span.start
        raise Violation(
            "lost-frames",
            f"The regions lack {wording.frames(lost)}. Usable entries cover all of frame "
            f"{frame:#x}, and no other entry touches it.{_why_lost(lost, entries)}"
            + _entries_at(frame, entries),
            lost,
        )

    for low, high in pairwise(regions):
        if low.stop >= high.start:
            how = "touch" if low.stop == high.start else "overlap, or are out of order"
            raise Violation(
                "not-normal",
                f"The regions {wording.numbers(low)} and {wording.numbers(high)} {how}. Regions "
                "ascend, with a gap between them.",
                FrameSet([low, high]),
            )


def _touching(frame: int, entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if frame in frames_touching(entry.base, entry.end)]


def _claimed(entries: list[Entry]) -> FrameSet:
    return FrameSet(frames_touching(e.base, e.end) for e in entries if e.kind is Kind.USABLE)


def _why_lost(lost: FrameSet, entries: list[Entry]) -> str:
    """A sentence on the entry that most likely cost the first of these frames, or nothing."""
    run = next(iter(lost))
    start, end = run.start * FRAME_SIZE, run.stop * FRAME_SIZE
    whole = (e.base <= start and start + FRAME_SIZE <= e.end for e in entries if e.length)
    if not any(whole):
        return (
            " No entry covers it alone, so merge them before you round, even those that only touch."
        )
    for entry in (entry for entry in entries if entry.kind is not Kind.USABLE):
        if not entry.length and start <= entry.base <= end:
            return f" The entry {entry} is empty, and counts for nothing."
        spoiled = frames_touching(entry.base, entry.end)
        if spoiled and spoiled.stop == run.start:
            return (
                f" The entry {entry} ends below it: ranges are half-open, and what is above stays."
            )
        if spoiled and spoiled.start == run.stop:
            return f" The entry {entry} starts above it, and what is below an entry stays."
    return causes.edge_of_memory(run)


def _why_not(frame: int, entries: list[Entry], phys_limit: int) -> str:
    touching = _touching(frame, entries)
    if frame >= phys_limit // FRAME_SIZE:
        return f"it is beyond PHYS_LIMIT ({phys_limit:#x})"
    if any(entry.kind is not Kind.USABLE for entry in touching):
        return "an entry that is not usable touches it, and such an entry rounds outward"
    return "usable entries cover only part of it" if touching else "no entry covers it"


def _wraps(entry: Entry) -> str:
    return "  (base + length wraps)" if entry.base + entry.length >= ADDRESS_END else ""


def _entries_at(frame: int, entries: list[Entry]) -> str:
    start, touching = frame * FRAME_SIZE, _touching(frame, entries)[:_ENTRIES_SHOWN]
    heading = f"\nThe entries that touch [{start:#x}, {start + FRAME_SIZE:#x}):"
    return (
        heading + "".join(f"\n    {entry}{_wraps(entry)}" for entry in touching) if touching else ""
    )
