"""What every frame allocator is put through. A lab's checks call these, and add their own."""

from dataclasses import replace

from framelab.checking import maps
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.firmware import read_firmware
from framelab.checking.subject import Memory, Subject
from framelab.drive.case import DEFAULT_LIMIT, Case
from framelab.errors import Skip
from framelab.labs import parser_lab
from framelab.model.frames import FRAME_SIZE, GIB, MIB, FrameSet, run_of
from framelab.submission import Unusable

# Counts that wrap to something small in 32 bits, in bytes, or in a sum.
HUGE_COUNTS = (1 << 31, (1 << 32) + 1, (1 << 52) + 1, 1 << 63, (1 << 64) - 1)

_TWO_REGIONS = maps.named("two-regions", maps.ram(MIB, 0x110000), maps.ram(0x120000, 0x130000))


def starts_everywhere(bench: Bench, subject: Subject, *glance: str) -> None:
    """Init succeeds on every map with room, and fails on the others. GDB looks at half.

    `glance` is what shows something of the structure on all of them, without lab code or GDB.
    """
    for index, memory in enumerate(subject.memories(bench)):
        # A look costs ten times what a drain does, and drains() meets every small map.
        look = index < 8 or index % 3 == 0 or not memory.is_small
        subject.run(bench, memory, *["inspect"] * look, *glance)
    starts_only_with_room(bench, subject)


def starts_only_with_room(bench: Bench, subject: Subject) -> None:
    """Init finds the one region that can be its home, and fails where there is none."""
    tight = [*_tight_maps(bench, subject), maps.MOST_REGIONS]
    for memory in subject.memories(bench, among=tight):
        subject.run(bench, memory, "inspect")
    for memory in subject.memories(bench, with_room=False, among=[*bench.maps, *tight]):
        bench.run(subject.case(memory))
    # The size of a table for this span looks small once it is cut to 32 bits.
    ends = FrameSet([range(64), run_of(1 << 30, 64)]).within(range(bench.phys_limit // FRAME_SIZE))
    if subject.design(bench.arch, ends).home_sizes()[0] > 64:
        case = subject.case(Memory("two regions, 4 TiB apart", ends))
        bench.run(replace(case, limit=10 * DEFAULT_LIMIT))


def _tight_maps(bench: Bench, subject: Subject) -> list[maps.MachineMap]:
    """Maps on which few regions, or none, are large enough for the home."""

    def three(name: str, ends: int, middle: int, top: int) -> maps.MachineMap:
        starts = (MIB, 2 * MIB, top - ends * FRAME_SIZE)
        sizes = zip(starts, (ends, middle, ends), strict=True)
        return maps.named(name, *(maps.ram(at, at + count * FRAME_SIZE) for at, count in sizes))

    last = (bench.phys_limit - frames * FRAME_SIZE for frames in (3, 1))
    tight = [
        three("small-ends", 1, 1030, 8 * MIB),
        maps.named("last-frames", *(maps.ram(at, at + FRAME_SIZE) for at in last)),
    ]
    # A home that goes by the span is as large for these as for all the frames between their ends.
    top = min(160 * MIB, subject.most_span)
    span = maps.flat((top - MIB) // FRAME_SIZE).usable(bench.phys_limit)
    needed = subject.design(bench.arch, span).home_sizes()[-1]
    if needed > 1:
        tight.append(three("just-enough-room", 1, needed, top))
        tight.append(three("one-frame-short", 1, needed - 1, top))
    return tight


def drains(bench: Bench, subject: Subject) -> None:
    """Single frames: each usable frame comes out exactly once, and then there are no more."""
    subject.run(bench, maps.flat(16), "a = alloc", "b = alloc", "inspect", "c = drain", "inspect")

    def trial(memory: Memory) -> None:
        if memory.is_small:
            subject.run(bench, memory, "a = drain", "b = alloc")

    subject.across(bench, trial)


def refills(bench: Bench, subject: Subject, look: str = "inspect") -> None:
    """Every frame that is freed can be had again. Large maps are only sampled.

    `look` follows the frees of neighbours. A lab that checks merging apart gives a line that is
    blind to it.
    """
    first = ["a = drain", "free a every=3", "inspect", "b = drain", "free a", look]
    subject.run(bench, _TWO_REGIONS, *first)

    def trial(memory: Memory) -> None:
        if memory.is_large:
            subject.run(bench, memory, "a = alloc", "b = alloc", "free a", "c = alloc", "free b")
        else:
            subject.run(bench, memory, "a = drain", "free a", "a = drain")

    subject.across(bench, trial)


def frees_any_run(bench: Bench, subject: Subject) -> None:
    """For allocators that free runs: one may start and end anywhere, however it was taken."""
    machine = maps.named("twice-2-mib", maps.ram(4 * MIB, 6 * MIB), maps.ram(8 * MIB, 10 * MIB))
    base = max(subject.run(bench, machine).free, key=len).start  # the region without the home
    # No two touch. Some end at the edge of a word of 64, some cross one, and one fills one.
    runs = [(1, 2), (5, 3), (9, 7), (20, 12), (35, 29), (65, 62), (129, 130), (384, 64), (449, 63)]
    frees = [f"free {(base + first) * FRAME_SIZE:#x} {count}" for first, count in runs]
    subject.run(bench, machine, "a = drain", *frees, "inspect", "b = drain")


def gathers(bench: Bench, subject: Subject) -> None:
    """All the frames asked for, wherever they lie, or none."""
    free = subject.run(bench, _TWO_REGIONS).free.count
    refused = [f"gather {count}" for count in (0, free + 1, *HUGE_COUNTS)]
    subject.run(bench, _TWO_REGIONS, *refused, "a = gather 1", f"b = gather {free - 1}", "gather 1")
    scattered = len(range(0, free, 2))
    subject.run(
        bench,
        _TWO_REGIONS,
        *("a = drain", "free a every=2", f"gather {scattered + 1}", "inspect"),
        *("b = gather 3", f"c = gather {scattered - 3}", "inspect"),
    )

    def trial(memory: Memory) -> None:
        if memory.is_small and memory.usable.span.stop > 4 * GIB // FRAME_SIZE:
            subject.run(
                bench, memory, f"gather {memory.usable.count + 1}", "a = gather 20", "free a"
            )

    subject.across(bench, trial)


def refuses_bad_frees(bench: Bench, subject: Subject, look: str = "inspect") -> None:
    """An unaligned or foreign address is refused, and nothing changes. `look`: see refills()."""
    home = subject.run(bench, _TWO_REGIONS).home
    foreign = [0, MIB - FRAME_SIZE, 0x110000, 0x11F000, 0x130000, 0x140000, (1 << 64) - FRAME_SIZE]
    foreign += [frame * FRAME_SIZE for frame in home]
    # These are allocated frames again, once they are cut to 32 bits as an address or a frame.
    offsets = (1, 8, 0x800, 0xFFF, 1 << 32, 1 << 44)
    subject.run(
        bench,
        _TWO_REGIONS,
        *("a = alloc", "b = alloc", *(f"free a+{offset:#x}" for offset in offsets)),
        *(f"free {address:#x}" for address in foreign),
        *("inspect", "free a", "free b", "free b", "free a", look, "c = drain"),
    )


def refuses_bad_runs(bench: Bench, subject: Subject) -> None:
    """For allocators that free runs: one bad frame, anywhere in a run, spoils the whole free."""
    regions = (maps.ram(MIB, 0x200000), maps.ram(0x201000, 0x210000), maps.ram(0x300000, 0x310000))
    machine = maps.named("three-regions", *regions)
    home = subject.run(bench, machine).home
    beside_home = [(frame, 2) for frame in (home.start - 1, home.stop - 1)]
    foreign = [(0x180, 0), (0x1FE, 3), (0x1FF, 3), (0x30F, 2), *beside_home]
    foreign += [(0x180, count) for count in HUGE_COUNTS]
    # With frames 0x150 and 0x160-0x167 free: each end of a run, its middle, and a part of a block.
    twice = [(0x150, 1), (0x150, 4), (0x14D, 4), (0x140, 32), (0x162, 2), (0x167, 2), (0x110, 128)]

    def frees(runs: list[tuple[int, int]]) -> list[str]:
        return [f"free {first * FRAME_SIZE:#x} {count}" for first, count in runs if first >= 0]

    subject.run(
        bench,
        machine,
        *("a = drain", *frees([*foreign, (0x150, 1), (0x160, 8), *twice]), "inspect"),
        # A run that is both partly free and partly foreign is invalid.
        *(*frees([(0x1FE, 1), (0x1FD, 4), (0x171, 70)]), "b = drain"),
    )
    # The only free frame is found wherever it is, with no neighbour to give it away.
    machine = maps.flat(2048, first=0x400)
    free = subject.run(bench, machine).free
    places = [0x400 + at for at in (63, 64, 127, 255, 256, 511, 1023, 1024, 1983, 2047)]
    lines = ["a = drain"]
    for frame in filter(free.__contains__, places):
        lines += [*frees([(frame, 1), (frame, 1), (frame - 40, 41), (frame - 1, 140)]), "alloc"]
    subject.run(bench, machine, *lines)


def on_the_real_machine(bench: Bench, subject: Subject) -> None:
    """On the firmware's map and real RAM: page tables work, and what is in use stays whole."""
    firmware = read_firmware(bench)
    memory = Memory(firmware.title, firmware.usable)
    lines = [*_use_everything(bench, firmware.checksums), "free a", "c = drain"]
    bench.run(subject.case(memory, *lines, real=True))


def with_own_parser(bench: Bench, subject: Subject) -> None:
    """The same, on the regions that the student's own parser finds."""
    parser = parser_lab()
    if not parser:
        raise Skip("this tree has no lab that parses the map")
    try:
        firmware = read_firmware(bench, parser)
        parsing = [*firmware.peeks, *firmware.parsing]
        bench.run(Case(firmware.title, [], lambda _: parsing, real=True), also=parser)
    except (CaseFailed, Unusable):
        raise Skip(f"it needs the lab {parser.name} to work first") from None
    lines = [*parsing, "adopt", f"init {subject.name}", *_use_everything(bench, firmware.checksums)]
    alone = subject.case(Memory(firmware.title, firmware.usable), "a = drain", real=True)
    bench.run(replace(alone, parts=[], render=lambda _: lines), also=parser)


def _use_everything(bench: Bench, checksums: list[str]) -> list[str]:
    # A drain writes to the start of every frame. What a real loader leaves may lie anywhere in one.
    scrub = ["scrub"] * (bench.settings.boot != "multiboot")
    return [*checksums, "a = paging", "b = drain", *scrub, *checksums]
