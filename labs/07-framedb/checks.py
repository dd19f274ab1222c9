"""The checks of the frame database lab. The models in given/ judge every reply, in all of them."""

from dataclasses import replace
from itertools import pairwise

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.firmware import read_firmware
from framelab.checking.subject import Memory, Subject
from framelab.checking.workloads import churn
from framelab.model.frames import FRAME_SIZE, GIB, MIB, FrameSet

from .given.model import REFS_MAX
from .given.reader import OWNER_NONE
from .given.spaces import Spaces

# Holes have records too, so it is the span that a map must be cut to.
FRAMEDB = Subject("framedb", Spaces, most_span=GIB)

SMALL = maps.named("two-regions", maps.ram(0x103000, 0x10B000), maps.ram(0x110000, 0x119000))
HIGH = maps.named("across-4-gib", maps.ram(4 * GIB - 0x6000, 4 * GIB + 0x7000))
FROM_ZERO = maps.named("from-zero", maps.ram(0, 0x5000), maps.ram(0x8000, 0x10000))
ROOM_IN_THE_MIDDLE = maps.named(
    "room-in-the-middle",
    *(maps.ram(0x1000, 0x3000), maps.ram(0x80000, 0x83000), maps.ram(0x1FE000, 0x200000)),
)
# Its records fill the first region to the last byte, and fit nowhere else.
FULL_HOME = maps.named("full-home", maps.ram(MIB, 0x103000), maps.ram(0x2FE000, 0x300000))
# The indexes of its upper frames need more than 16 bits.
FAR_APART = maps.named("256-mib-apart", maps.ram(MIB, 0x288000), maps.ram(0x100FC000, 0x10108000))
ABOVE_4_GIB = maps.flat(8, first=0x123456)
TINY_MAPS = (SMALL, HIGH, FROM_ZERO)

KERNEL_PAGE = 0xFFFF_8000_1234_5000

# Bits of an entry. Lab code must keep all the others as they are, no-execute among them.
WRITABLE, COW, OTHER_BITS = 0x2, 0x200, 0xFFF0_0000_0000_0DFD


def quick(bench: Bench) -> Subject:
    """For checks that go through every map. Only a user's map is worth a longer wait."""
    return replace(FRAMEDB, most_span=(256 if bench.settings.maps else 6) * MIB)


def on_real_frames(bench: Bench, *lines: str) -> None:
    """Run the lines on 24 frames of the machine's RAM."""
    usable = FrameSet([max(read_firmware(bench).usable, key=len)[-24:]])
    bench.run(FRAMEDB.case(Memory("24 frames of real RAM", usable), *lines, real=True))


@check(points=6, read="task-1-records-and-lists")
def records(bench: Bench) -> None:
    """The records find a home, holes are RESERVED, and every other frame is on the FREE list."""
    for memory in quick(bench).memories(bench):
        FRAMEDB.run(bench, memory, "inspect" if len(memory.usable.span) <= 1024 else "stats")
    FRAMEDB.run(bench, ROOM_IN_THE_MIDDLE, "inspect")
    scenarios.starts_only_with_room(bench, quick(bench))


@check(points=2, read="task-2-reverse-look-up")
def lookup_edges(bench: Bench) -> None:
    """Free frames are told from holes, the home, and addresses that have no record."""
    for machine in (*TINY_MAPS, FULL_HOME):
        model = FRAMEDB.run(bench, machine)
        edges = [edge for run in (*model.usable, model.home) for edge in (run.start, run.stop)]
        addresses = [edge * FRAME_SIZE + offset for edge in edges for offset in (-1, 0)]
        addresses += [0, *(model.free.span.start * FRAME_SIZE + (1 << bit) for bit in (32, 44, 63))]
        FRAMEDB.run(bench, machine, *(f"lookup {at % (1 << 64):#x}" for at in addresses))


@check(points=3, read="tasks-3-to-5-taking-and-freeing")
def single_frames(bench: Bench) -> None:
    """Every free frame comes out once, and only for a request that makes sense."""
    scenarios.drains(bench, quick(bench))
    FRAMEDB.run(bench, SMALL, f"alloc owner={OWNER_NONE:#x}", "alloc page=0x400800", "inspect")


@check(points=4, read="tasks-3-to-5-taking-and-freeing")
def freeing(bench: Bench) -> None:
    """A frame leaves the USED list from its head, its tail or its middle, and comes out again."""
    for order in ("abc", "cba", "bac"):
        frees = [line for name in order for line in (f"free {name}", "inspect")]
        FRAMEDB.run(bench, SMALL, "a = alloc", "b = alloc", "c = alloc", *frees)
    scenarios.refills(bench, quick(bench))


@check(points=2, read="tasks-3-to-5-taking-and-freeing")
def bad_frees(bench: Bench) -> None:
    """Unaligned, foreign and double frees are refused."""
    scenarios.refuses_bad_frees(bench, FRAMEDB)
    FRAMEDB.run(bench, FULL_HOME, "free 0x300000", "free 0xff000")


@check(points=2, read="tasks-3-to-5-taking-and-freeing")
def gather(bench: Bench) -> None:
    """Scattered frames for neighbouring pages: all, or none."""
    scenarios.gathers(bench, quick(bench))
    refused = [f"gather 2 owner={OWNER_NONE:#x}", "gather 2 page=0x10"]
    FRAMEDB.run(bench, HIGH, *refused, f"gather 9 owner=7 page={KERNEL_PAGE:#x}", "inspect")


@check(points=3, read="task-2-reverse-look-up")
def reverse_lookup(bench: Bench) -> None:
    """A physical address leads back to its owner and its virtual address, until it is freed."""
    look = ["lookup a", "lookup a+0xabc", "lookup b+0xfff", "stats"]
    for machine in TINY_MAPS:
        FRAMEDB.run(
            bench,
            machine,
            *("a = alloc owner=3 page=0x400000", f"b = alloc owner=70000 page={KERNEL_PAGE:#x}"),
            *(*look, "free a", *look, "drain owner=0 page=0x7000", *look, "inspect"),
        )


@check(points=3, read="task-6-zeroing-in-the-background")
def background_zeroing(bench: Bench) -> None:
    """The idle step zeroes as many frames as it may, wholly, and they still count as free."""
    for machine in TINY_MAPS:
        free = FRAMEDB.run(bench, machine).free
        first = f"{free.span.start * FRAME_SIZE:#x}"
        FRAMEDB.run(
            bench,
            machine,
            *("zero 0", "zero 1", "zero 3", "inspect", "a = alloc", f"zero {1 << 32}", "zero 1"),
            *("free a", "stats", f"zero {(1 << 64) - 1}", f"lookup {first}", f"free {first}"),
        )
    FRAMEDB.run(bench, maps.flat(4, first=bench.phys_limit // FRAME_SIZE - 4), "zero 3")
    FRAMEDB.run(bench, SMALL, "zero 5", "a = gather 16", "free a", "zero 5", "drain", "zero 1")


@check(points=3, read="task-6-zeroing-in-the-background")
def zeroed_frames(bench: Bench) -> None:
    """Zeros go to those who ask for them, whether or not the idle step has run."""
    for machine in TINY_MAPS:
        FRAMEDB.run(
            bench,
            machine,
            *("a = zalloc owner=2 page=0x5000", "zero 2", "b = alloc", "c = zalloc", "free c"),
            *("d = zalloc", "e = zalloc", "zero 3", "f = drain", "zalloc", "inspect"),
            *("free a", "a = zalloc", "free f", "zero 2", "zalloc", "zalloc", "zalloc"),
        )


@check(points=4, read="task-7-releasing-an-owner")
def release(bench: Bench) -> None:
    """All that an owner has is freed, wherever it is on the list, and nothing else."""
    mixed = [f"alloc owner={owner}" for owner in (1, 1, 2, 0, 1, 0x10001, 2, 2, 1)]
    again = ["release 1", "inspect", "release 1", "release 9", f"release {OWNER_NONE:#x}"]
    for machine in TINY_MAPS:
        FRAMEDB.run(bench, machine, *mixed, *again, "release 0", "release 2", "stats", "drain")
    FRAMEDB.run(bench, SMALL, "a = drain owner=1", "free a every=2", "drain owner=2", "release 1")
    FRAMEDB.run(
        bench,
        FAR_APART,
        *("a = drain owner=1", "free a every=2", "drain owner=2", "release 1", "stats", "drain"),
    )


@check(points=4, read="task-8-sharing")
def sharing(bench: Bench) -> None:
    """A shared frame is nobody's, and stays allocated until its last reference goes."""
    drops = ["free a", "lookup a", "drain"] * 3
    for machine in TINY_MAPS:
        FRAMEDB.run(
            bench,
            machine,
            *("a = alloc owner=1", "b = alloc owner=1", "share a", "share b", "share a"),
            *("lookup a", "inspect", *drops, "share a", "lookup a", "inspect"),
        )
    foreign = [f"share {address}" for address in ("a+8", 0, 0x10B000, 0x119000, f"a+{1 << 44}")]
    FRAMEDB.run(bench, SMALL, "a = alloc", *foreign, "free a", "share a", "inspect")
    FRAMEDB.run(bench, SMALL, "a = alloc", f"share a times={REFS_MAX}", "free a", "lookup a")
    FRAMEDB.run(bench, SMALL, "a = alloc owner=1", "share a", "free a", "release 1", "lookup a")


@check(points=2, read="task-9-fork")
def fork(bench: Bench) -> None:
    """Both spaces see the same frames, read-only, and nothing is copied."""
    on_real_frames(
        bench,
        *("mmap 1 0", "mmap 1 1 access=ro", "mmap 1 15", "write 1 0 11", "fork 1 2", "fork 2 3"),
        *("read 1 0", "read 2 0", "read 3 0", "inspect", "exit 1", "exit 3", "read 2 0", "exit 2"),
    )
    on_real_frames(bench, "a = mmap 1 0", f"share a times={REFS_MAX - 1}", "fork 1 2", "inspect")
    shares = [f"cowshare a {OTHER_BITS | rights:#x}" for rights in (WRITABLE, COW, 0)]
    FRAMEDB.run(bench, ABOVE_4_GIB, "a = alloc", *shares, "lookup a")


@check(points=4, read="task-10-the-page-fault")
def copy_on_write(bench: Bench) -> None:
    """A real page fault gives the first writer a copy. The last writer keeps the frame."""
    reads = ["read 1 3", "read 2 3", "inspect"]
    for first, second in ((2, 1), (1, 2)):
        on_real_frames(
            bench,
            *("mmap 1 3", "write 1 3 11", "fork 1 2", f"write {first} 3 22", *reads),
            *(f"write {first} 3 33", f"write {second} 3 44", *reads, "exit 1", "exit 2"),
        )
    # The emulator has no RAM above 4 GiB, so there the grader plays the CPU.
    faults = [
        f"cowfault a {OTHER_BITS | COW:#x} {owner} {KERNEL_PAGE + offset:#x}"
        for owner, offset in ((70000, 0xFFF), (80000, 0x1001))
    ]
    FRAMEDB.run(bench, ABOVE_4_GIB, "a = alloc", "share a", *faults, "inspect")


@check(points=2, read="task-10-the-page-fault")
def failed_faults(bench: Bench) -> None:
    """A write that is not allowed, or finds no frame, changes nothing."""
    on_real_frames(
        bench,
        *("mmap 1 0", "mmap 1 1 access=ro", "write 1 1 5", "write 1 2 5", "fork 1 2"),
        *("write 2 1 5", "a = alloc", "drain", "write 2 0 6", "inspect", "free a", "zero 1"),
        *("write 2 0 7", "write 1 0 8", "read 2 0", "read 1 0", "inspect"),
    )
    FRAMEDB.run(bench, ABOVE_4_GIB, "a = alloc", "share a", f"cowfault a {OTHER_BITS:#x} 1 0")


@check(points=2, read="common-mistakes")
def random_processes(bench: Bench) -> None:
    """Four spaces fork, write and exit, in an order that depends on the seed."""
    chance, live = bench.random, [1]
    lines = [f"mmap 1 {page}" + " access=ro" * (page == 0) for page in range(5)]
    for step in range(120):
        space, page, roll = chance.choice(live), chance.randrange(5), chance.random()
        if roll < 0.2 and len(live) < 4:
            live.append(min({1, 2, 3, 4} - set(live)))
            lines.append(f"fork {space} {live[-1]}")
        elif roll < 0.3 and len(live) > 1:
            live.remove(space)
            lines.append(f"exit {space}")
        else:
            lines.append(f"write {space} {page} {step}" if roll < 0.65 else f"read {space} {page}")
    on_real_frames(bench, *lines, "inspect", *(f"exit {space}" for space in live), "inspect")


@check(points=2, read="what-it-may-cost")
def no_searches(bench: Bench) -> None:
    """No call's cost depends on how many frames there are."""
    marks = [MIB + part * 8 * MIB for part in range(5)]
    large = maps.named("32-mib", *(maps.ram(a, b - FRAME_SIZE) for a, b in pairwise(marks)))
    FRAMEDB.run(
        bench,
        large,
        *("time a = alloc owner=1", "time gather 3 owner=1", "time release 1", "time b = drain"),
        *("time lookup 0x1f00123", "time share 0x1f00000", "time free b skip=2000 every=1500"),
        *("time zero 2", "time zalloc", "time zalloc", "time zalloc"),
    )


@check(points=1, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Owners, zeros and gathers together, in an order that depends on the seed."""
    chance, lines = bench.random, []

    def request() -> str:
        verb = chance.choice(("alloc", "zalloc", f"gather {chance.randint(1, 5)}"))
        return f"{verb} owner={chance.randrange(4)} page={chance.randrange(1 << 20) << 12:#x}"

    for line in churn(chance, 200, request):
        lines += [line, f"zero {chance.randrange(4)}"] if chance.random() < 0.15 else [line]
    FRAMEDB.run(bench, maps.flat(63, first=0x101), *lines)


@check(points=1, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, FRAMEDB)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, FRAMEDB)
