"""The checks of the buddy lab. given/model.py judges every reply, in every one of them."""

import re

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Subject
from framelab.checking.workloads import churn
from framelab.drive.case import Case
from framelab.model.frames import FRAME_SIZE, GIB, MIB
from framelab.model.memmap import Entry, usable_frames

from .given.model import Buddy

# The links take 8 bytes a frame, holes included, and must fit in the emulator's RAM.
BUDDY = Subject("buddy", Buddy, most_span=32 * GIB)


def with_home(name: str, *entries: Entry) -> maps.MachineMap:
    """Add a region at 64 MiB for the home, with a frame to spare. No other may be as large."""
    frames = Buddy("", usable_frames(entries)).home_sizes()[0] + 1
    return maps.named(name, *entries, maps.ram(64 * MIB, 64 * MIB + frames * FRAME_SIZE))


def frees_from(base: int, runs: list[tuple[int, int]]) -> list[str]:
    """Free each of these runs: a first frame, counted from `base`, and a count."""
    return [f"free {(base + first) * FRAME_SIZE:#x} {count}" for first, count in runs]


# Whichever region the home is in, a whole block of the highest order is left.
TWO_BLOCKS = maps.named("two-blocks", maps.ram(4 * MIB, 8 * MIB), maps.ram(12 * MIB, 16 * MIB))
# The home fits only in the second region.
SIXTEEN = maps.named("16-frames", maps.ram(4 * MIB, 0x410000), maps.ram(64 * MIB, 0x4040000))
# 101, 117 and 119 frames.
THREE_ZONES = with_home(
    "three-zones",
    maps.ram(16 * MIB - 0x65000, 16 * MIB + 0x53000),
    maps.ram(896 * MIB - 0x21000, 896 * MIB + 0x77000),
)

EXAMPLE = "###.#....#........#...###...########...."


@check(points=7, read="task-1-seeding")
def seeding(bench: Bench) -> None:
    """Regions with odd bases and holes become the largest aligned blocks that fit."""
    scenarios.starts_everywhere(bench, BUDDY, "stats")


@check(points=4, read="task-2-splitting")
def splitting(bench: Bench) -> None:
    """A request takes one of the smallest blocks that will do, and the other halves stay free."""
    BUDDY.run(bench, TWO_BLOCKS, "alloc 2", "alloc 2", "inspect")
    BUDDY.run(
        bench, TWO_BLOCKS, *(f"alloc {1 << k}" for k in (10, 0, 0, 0, 3, 3, 8, 8, 8, 7)), "inspect"
    )
    BUDDY.run(bench, TWO_BLOCKS, *(f"alloc {n}" for n in (0, 1025, 2048, *scenarios.HUGE_COUNTS)))
    for order in range(1, 11):
        BUDDY.run(bench, TWO_BLOCKS, f"drain {1 << order}", "stats")


@check(points=4, read="task-2-splitting")
def single_frames(bench: Bench) -> None:
    """Every free frame comes out once."""
    scenarios.drains(bench, BUDDY)


@check(points=4, read="trimming")
def trimming(bench: Bench) -> None:
    """A request takes its own frames only, and the rest of the block can be had."""
    BUDDY.run(bench, TWO_BLOCKS, "a = alloc 3", "inspect")
    for count in (3, 5, 7, 9, 100, 513, 1023):
        BUDDY.run(bench, TWO_BLOCKS, f"a = alloc {count}", "stats", f"b = alloc {count}", "stats")
    BUDDY.run(bench, maps.flat(200), "a = drain 5", "b = drain 3", "inspect", "c = drain")


@check(points=5, read="coalescing")
def coalescing(bench: Bench) -> None:
    """Buddies merge in whichever order they are freed, all the way up; mere neighbours do not."""
    take = [f"{name} = alloc 2" for name in "abcd"]
    for order in ("abcd", "dcba", "bcad", "acdb"):
        frees = [f"free {name}" for name in order]
        BUDDY.run(bench, TWO_BLOCKS, *take, *frees[:2], "inspect", *frees[2:], "inspect")
    halves = ["free a every=2", "stats", "free a skip=1 every=2"]
    BUDDY.run(bench, TWO_BLOCKS, "a = drain 16", *halves, "inspect", "b = alloc 1024")
    # A merge takes the buddy out of the middle of its list.
    BUDDY.run(bench, TWO_BLOCKS, "a = drain 64", halves[0], "free a skip=5 every=6", "inspect")
    # Two neighbouring blocks of the highest order stay two.
    BUDDY.run(bench, maps.flat(4096, first=0), "a = drain 512", "free a", "inspect")


@check(points=3, read="task-3-freeing")
def freeing(bench: Bench) -> None:
    """Every frame that is freed comes out again, whether it was freed alone or in a run."""
    scenarios.refills(bench, BUDDY, look="c = drain")
    scenarios.frees_any_run(bench, BUDDY)


@check(points=2, read="a-worked-example")
def worked_example(bench: Bench) -> None:
    """The 40 frames hold 5, 5, 2 and 0 blocks of orders 0 to 3; after `alloc 3`, 6, 5, 1 and 0."""
    machine = with_home("example", maps.ram(0, 40 * FRAME_SIZE), maps.ram(GIB, GIB + FRAME_SIZE))
    frees = [
        f"free {run.start() * FRAME_SIZE:#x} {len(run[0])}" for run in re.finditer(r"\.+", EXAMPLE)
    ]
    look = ["stats", "inspect"]
    BUDDY.run(bench, machine, "a = drain", *frees, *look, "b = alloc 3", *look)


@check(points=4, read="task-3-freeing")
def bad_frees(bench: Bench) -> None:
    """A free that is wrong in any part is refused whole."""
    scenarios.refuses_bad_frees(bench, BUDDY, look="d = drain")
    scenarios.refuses_bad_runs(bench, BUDDY)
    # A free block grows to each order in turn. Its last frame is free, however large it is.
    base = max(BUDDY.run(bench, TWO_BLOCKS).free, key=len).start  # the block without the home
    growing = [run for k in range(10) for run in ((1 << k, 1 << k), ((2 << k) - 1, 1))]
    BUDDY.run(bench, TWO_BLOCKS, "a = drain 1024", *frees_from(base, [(0, 1), *growing]))
    # Every short run that meets a free frame, among free blocks of mixed orders.
    runs = [(at, count) for at in range(16) for count in range(1, 9) if at + count <= 16]
    for pattern in ("..##....#.##..##", "##..#####.#.....", "..######..##.###"):
        holes = [(at, 1) for at, mark in enumerate(pattern) if mark == "."]
        twice = [(at, count) for at, count in runs if "." in pattern[at : at + count]]
        BUDDY.run(bench, SIXTEEN, "a = drain", *frees_from(0x400, holes + twice), "b = drain")


@check(points=4, read="zones")
def zones(bench: Bench) -> None:
    """A request falls back to lower zones, nearest first, and never to a higher one."""
    BUDDY.run(
        bench, THREE_ZONES, "alloc 1 zone=bogus", "drain 8 zone=dma", "drain zone=dma", "stats"
    )
    BUDDY.run(bench, THREE_ZONES, "drain 4 zone=normal", "drain zone=normal", "inspect")
    BUDDY.run(bench, THREE_ZONES, *(f"drain {1 << order} zone=high" for order in (6, 5, 4, 2, 0)))
    BUDDY.run(bench, THREE_ZONES, "drain zone=high")


@check(points=3, read="task-4-all-or-none")
def gather(bench: Bench) -> None:
    """Scattered frames, from the zones that the request allows: all, or none."""
    scenarios.gathers(bench, BUDDY)
    free = BUDDY.run(bench, TWO_BLOCKS).free.count  # Blocks of every order count.
    BUDDY.run(bench, TWO_BLOCKS, f"gather {free + 1}", f"gather {free}")
    counts = {"bogus": (1,), "dma": (102, 40), "normal": (179, 130), "high": (300, 125)}
    lines = [f"gather {count} zone={zone}" for zone in counts for count in counts[zone]]
    BUDDY.run(bench, THREE_ZONES, *lines, "inspect")
    BUDDY.run(bench, THREE_ZONES, "time gather 1", "time gather 300")


@check(points=2, read="task-3-freeing")
def large_maps(bench: Bench) -> None:
    """Machines of many GiB are drained in large blocks, freed, and drained again."""
    drain = ["a = drain 1024", "b = drain 32", "c = drain"]
    for memory in BUDDY.memories(bench):
        if memory.is_large:
            BUDDY.run(bench, memory, *drain, "free c", "free a", "free b", "stats", *drain)


@check(points=3, read="what-it-may-cost")
def no_scans(bench: Bench) -> None:
    """No call scans a bitmap, however wide, or walks a list, however long."""
    wide = with_home("wide", maps.ram(MIB, 2 * MIB), maps.ram(4 * GIB, 4 * GIB + 8 * MIB))
    bench.run(Case("128 MiB", ["region 0x101000 0x8000000", "time init"]))
    BUDDY.run(bench, wide, "time a = drain 512", "time b = drain", "time free a", "time free b")
    halves = ["free a every=2", "time free a skip=1 every=2"]
    BUDDY.run(bench, maps.flat(8192, first=0x1000), "a = drain", *halves)


@check(points=3, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    chance = bench.random

    def request() -> str:
        zone = chance.choice(("high", "high", "normal", "dma"))
        if chance.random() < 0.1:
            return f"gather {chance.randint(1, 9)} zone={zone}"
        return f"alloc {chance.randint(1, 1 << chance.randrange(6))} zone={zone}"

    BUDDY.run(bench, THREE_ZONES, *churn(chance, 400, request))


@check(points=2, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, BUDDY)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, BUDDY)
