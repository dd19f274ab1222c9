"""The memory maps that every lab meets: one for each oddity of real firmware, and random ones."""

from dataclasses import dataclass
from functools import cached_property
from random import Random

from framelab.model.frames import FRAME_SIZE, GIB, KIB, MIB, TIB, FrameSet
from framelab.model.memmap import ADDRESS_END, Entry, Kind, usable_frames


@dataclass(frozen=True)
class MachineMap:
    """A firmware's map, as ragged as it came."""

    name: str
    entries: tuple[Entry, ...]
    remarks: tuple[str, ...] = ()  # from reading it; only a user's map has any

    @property
    def title(self) -> str:
        """How a failure names it."""
        return f"the map `{self.name}`"

    def usable(self, phys_limit: int) -> FrameSet:
        """Its usable frames below a kernel's limit."""
        return self._usable.within(range(phys_limit // FRAME_SIZE))

    @cached_property
    def _usable(self) -> FrameSet:
        return usable_frames(self.entries)


def ram(start: int, end: int) -> Entry:
    """A usable entry."""
    return Entry(start, end - start, Kind.USABLE)


def taken(start: int, end: int, kind: Kind = Kind.RESERVED) -> Entry:
    """An entry that is not usable."""
    return Entry(start, end - start, kind)


def named(name: str, *entries: Entry) -> MachineMap:
    """A map of these entries."""
    return MachineMap(name, entries)


def flat(count: int, first: int = 0x100) -> MachineMap:
    """One region of `count` frames."""
    return named(f"{count}-frames", ram(first * FRAME_SIZE, (first + count) * FRAME_SIZE))


def pc(name: str, low_end: int, high_size: int = 0) -> MachineMap:
    """A PC as its BIOS describes it, with RAM up to `low_end`, and any more from 4 GiB on."""
    return named(
        name,
        ram(0, 0x9FC00),
        taken(0x9FC00, 0xA0000),
        taken(0xF0000, MIB),
        ram(MIB, low_end - 128 * KIB),
        taken(low_end - 128 * KIB, low_end, Kind.ACPI),
        taken(0xFFFC0000, 4 * GIB),
        *([ram(4 * GIB, 4 * GIB + high_size)] if high_size else []),
    )


def _many_entries() -> list[Entry]:
    entries = []
    for index in range(255):
        start = MIB + 3 * FRAME_SIZE * (index * 101 % 255)
        kind = (Kind.USABLE, Kind.USABLE, Kind.LOADER)[index * 101 % 255 % 3]
        entries.append(Entry(start, 3 * FRAME_SIZE, kind))
    return entries


PC_256_MIB = pc("pc-256-mib", 256 * MIB)
PC_16_GIB = pc("pc-16-gib", 3 * GIB, 13 * GIB)
# As many regions as a list holds. The last has room for any home.
MOST_REGIONS = named(
    "most-regions",
    *(ram(start, start + FRAME_SIZE) for start in range(MIB, 5 * MIB - 8 * KIB, 8 * KIB)),
    ram(5 * MIB, 5 * MIB + 128 * KIB),
)

CATALOGUE = (
    flat(16),
    named("frame-zero", ram(0, 32 * KIB), ram(64 * KIB, 96 * KIB)),
    named("holes", ram(0x101000, 0x105000), ram(0x108000, 0x10D000), ram(0x17F000, 0x182000)),
    flat(1),
    flat(63, first=0x101),
    flat(64, first=0x140),
    flat(65, first=0x13F),
    named("starts-inside-a-frame", ram(0x1FE41810, 0x1FE60000)),
    named("ends-inside-a-frame", ram(MIB, 0x108800), taken(0x108800, 0x10A000)),
    named("two-entries-share-a-frame", ram(MIB, 0x104400), ram(0x104400, 0x109000)),
    named("a-byte-apart", ram(MIB, 0x104400), ram(0x104401, 0x109000), ram(0x109001, 0x10CFFF)),
    named("smaller-than-a-frame", ram(0x100100, 0x100900), ram(0x200000, 0x208000)),
    named(
        "empty-entries",
        *(ram(0x80000, 0x80000), ram(MIB, 0x110000), taken(0x104800, 0x104800)),
        *(ram(0x120000, 0x128000), taken(0, 0)),
    ),
    named("unsorted", ram(0x300000, 0x308000), ram(0, 0x4000), ram(MIB, 0x10A000)),
    named(
        "touching",
        *(ram(0x108000, 0x110000), taken(0x110000, 0x112000), ram(MIB, 0x108000)),
        *(taken(0xFE000, MIB), ram(0x112000, 0x118000)),
    ),
    named(
        "usable-overlaps-usable",
        *(ram(MIB, 0x118000), ram(0x104000, 0x108000), ram(MIB, 0x118000)),
        ram(0x110000, 0x120000),
    ),
    named(
        "reserved-inside-usable",
        *(taken(0x108000, 0x109000), ram(MIB, 0x110000), taken(0x104000, 0x105000)),
        taken(0x10CFFF, 0x10D001),
    ),
    named(
        "reserved-over-the-ends",
        *(ram(MIB, 0x108000), taken(0x104000, 0x108000), ram(0x110000, 0x118000)),
        *(taken(0x114000, 0x122000), ram(0x120000, 0x128000), taken(0xFF000, 0x101000)),
    ),
    named(
        "reserved-hides-entries",
        *(ram(0x104000, 0x106000), ram(0x108000, 0x10A000), taken(MIB, 0x110000)),
        *(taken(0x102000, 0x103000), ram(0x10E000, 0x118000), taken(0x111000, 0x111001)),
    ),
    named(
        "reclaimable",
        *(ram(MIB, 0x108000), taken(0x108000, 0x10C000, Kind.LOADER), ram(0x10C000, 0x110000)),
        *(taken(0x110000, 0x112800, Kind.ACPI), taken(0x112800, 0x114000)),
    ),
    named(
        "hole-at-15-mib",
        ram(0xEC0000, 15 * MIB),
        taken(15 * MIB, 16 * MIB),
        ram(16 * MIB, 0x1040000),
    ),
    named("across-16-mib", ram(16 * MIB - 0x13000, 16 * MIB + 0x25000)),
    named("across-896-mib", ram(896 * MIB - 0x21000, 896 * MIB + 0x0B000)),
    named("ends-at-4-gib", ram(4 * GIB - 0x43000, 4 * GIB)),
    named("across-4-gib", ram(4 * GIB - 0x11000, 4 * GIB + 0x27000)),
    named("reserved-near-1-tib", ram(MIB, 0x120000), taken(0xFD_0000_0000, TIB)),
    named("reserved-near-64-tib", taken(64 * TIB - GIB, 64 * TIB), ram(MIB, 0x120000)),
    named("across-64-gib", ram(64 * GIB - 0x15000, 64 * GIB + 0x15000)),
    named("across-16-tib", ram(16 * TIB - 0x15000, 16 * TIB + 0x15000), ram(32 * TIB, 33 * TIB)),
    named(
        "wraps-around",
        *(ram(MIB, 0x120000), ram(ADDRESS_END - 0x2000, ADDRESS_END + 0x200000)),
        taken(0x118000, ADDRESS_END + 0x110000),
    ),
    named("nothing-usable", taken(0, MIB), ram(0x100800, 0x101400)),
    named("255-entries", *_many_entries()),
    flat(1023, first=0x401),
    flat(1025, first=0x7FF),
    pc("pc-2-mib", 2 * MIB),
    named("above-4-gib", ram(MIB, 0x150000), ram(4 * GIB, 4 * GIB + 0x60000)),
    named(
        "small-regions-first-and-last",
        *(ram(0x1000, 0x2000), ram(128 * MIB, 128 * MIB + 0x8000), ram(GIB - 0x1000, GIB)),
        ram(256 * MIB + 0x3000, 256 * MIB + 0x23000),
    ),
    named("only-small-regions", ram(MIB, 0x102000), ram(GIB, GIB + 0x3000)),
    PC_256_MIB,
    PC_16_GIB,
)


def by_name(name: str) -> MachineMap:
    """One of the catalogue."""
    return next(machine for machine in CATALOGUE if machine.name == name)


def stretched(machine: MachineMap, chance: Random) -> MachineMap:
    """A map with the same oddities at other addresses. None of its entries may wrap."""
    edges = sorted(
        {at // FRAME_SIZE for entry in machine.entries for at in (entry.base, entry.end)}
    )
    shifts, shift = {}, 0
    for frame in edges:
        if frame - 1 not in shifts:  # Edges in neighbouring frames stay neighbours.
            shift += chance.randrange(1, 1000)
        shifts[frame] = shift * FRAME_SIZE

    def moved(entry: Entry) -> Entry:
        start, end = (at + shifts[at // FRAME_SIZE] for at in (entry.base, entry.end))
        return Entry(start, end - start, entry.kind)

    return named(f"{machine.name}-stretched", *map(moved, machine.entries))


def random_entries(chance: Random, count: int) -> list[Entry]:
    """Entries that overlap, nest, touch and stray off frame boundaries, within a few MiB."""
    origin = chance.choice((0, MIB, 15 * MIB, 4 * GIB - MIB, 9 * GIB))
    points = [
        origin
        + FRAME_SIZE * chance.randrange(40 * count)
        + chance.choice((0, 0, 0, 1, 0x800, 0xFFF))
        for _ in range(2 * count)
    ]
    points.sort()
    entries = []
    for _ in range(count):
        first = chance.randrange(len(points) - 1)
        usable = chance.random() < 0.65
        last = min(first + chance.randint(0, 5 if usable else 2), len(points) - 1)
        kind = Kind.USABLE if usable else chance.choice((Kind.RESERVED, Kind.ACPI, Kind.LOADER))
        entries.append(Entry(points[first], points[last] - points[first], kind))
    return entries


def random_maps(chance: Random) -> list[MachineMap]:
    """A few maps that no solution can have been fitted to."""
    return [named(f"random-{n}", *random_entries(chance, 4 + 3 * n)) for n in range(1, 5)]
