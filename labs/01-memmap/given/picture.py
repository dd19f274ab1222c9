"""Draws the firmware's entries above the regions that are made of them."""

from collections.abc import Iterator, Sequence

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, GIB, MIB, TIB, FrameSet, frames_touching, run_of
from framelab.model.judge import PHYS_LIMITS, Snapshot
from framelab.model.memmap import Entry, usable_frames
from framelab.model.picture import Demo, Picture, Sight, Sweep, map_bands
from framelab.model.shapes import Fields, Shape
from framelab.model.view import figure

from .model import MemoryMap
from .view import VIEW, entries_in, items_in

_RAGGED = (
    *("add 0 0x9fc00 usable", "add 0x9fc00 0x400 reserved", "add 0x2000000 0x2000000 usable"),
    *("add 0x100000 0x1f00000 usable", "add 0x3fe0000 0x20000 acpi", "normalise"),
    *("add 0x100000 0x134567 kernel", "normalise", "reclaim acpi", "normalise"),
)


class MapPicture(Picture):
    """See memmap.h."""

    demos = (Demo("From ragged entries to regions", *_RAGGED),)
    sweeps = (
        Sweep(
            "normalise, by memory",
            "memory, in one entry",
            {size: wording.size(size) for size in (MIB, GIB, TIB)},
            lambda size: [f"entry 0 {size} usable", "time normalise  # normalise"],
        ),
        Sweep(
            "normalise, by entries",
            "entries",
            {count: str(count) for count in (4, 16, 64, 256)},
            lambda count: [
                *(f"entry {index * 37 % count * 2 * MIB} {MIB} usable" for index in range(count)),
                "time normalise  # normalise",
            ],
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = sight.model
        assert isinstance(model, MemoryMap)
        source = model.entries if sight.command.verb == "normalise" else model.normalised or []
        regions = list(usable_frames(source).within(range(PHYS_LIMITS[model.arch] // FRAME_SIZE)))
        yield from _draw(model.entries, regions, len(model.entries), len(regions))

    def behind(self, sight: Sight) -> bool:
        verb = sight.command.verb
        return verb in ("reserve", "reclaim") or (verb != "normalise" and not sight.reply)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        entries = [entry for _, entry in entries_in(snapshot)]
        regions = [run_of(**region) for region in items_in(snapshot, "regions")]
        yield from _draw(entries, regions, snapshot["entries_count"], snapshot["regions_count"])

    def faults(self, sight: Sight, snapshot: Snapshot) -> FrameSet:
        """The first entry that only one side has."""
        assert isinstance(sight.model, MemoryMap)
        ours, theirs = sight.model.entries, [entry for _, entry in entries_in(snapshot)]
        odd = [entry for entry in (*theirs, *ours) if (entry in ours) != (entry in theirs)]
        return FrameSet(frames_touching(entry.base, entry.end) for entry in odd[:1])


def _draw(entries: Sequence[Entry], regions: Sequence[range], *counts: int) -> Iterator[Shape]:
    yield Fields(dict(zip(("entries", "regions"), map(figure, counts), strict=True)))
    yield map_bands(entries, regions)


PICTURE = MapPicture(VIEW)
