"""The checks of the bitmap lab. given/model.py judges every reply, in every one of them."""

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Memory, Subject
from framelab.checking.workloads import churn
from framelab.model.frames import FRAME_SIZE, GIB, MIB

from .given.model import Bitmap

BITMAP = Subject("bitmap", Bitmap)

# Several words, with a base and holes that are off every word boundary.
RAGGED = maps.named(
    "ragged",
    maps.ram(0x103000, 0x1A5000),
    maps.ram(0x1A7000, 0x1E1000),
    maps.ram(0x201000, 0x24A000),
)
FAR_APART = maps.named(
    "far-apart",
    maps.ram(0, MIB),
    maps.ram(2 * GIB, 2 * GIB + MIB),
    maps.ram(4 * GIB, 4 * GIB + MIB),
)
# Its bits fill their frame to the last.
FULL_HOME = maps.named("full-home", maps.ram(MIB, 0x102000), maps.ram(0x80FC000, 129 * MIB))
# The index of its last word needs more than 16 bits.
WIDE = maps.named("16-gib-apart", maps.ram(0, MIB), maps.ram(0x407FF0000, 0x408000000))


@check(points=6, read="task-1-a-home-for-the-bitmap")
def placement(bench: Bench) -> None:
    """The bitmap finds a home, reserves it, and marks exactly the other usable frames free."""
    scenarios.starts_everywhere(bench, BITMAP)


@check(points=2, read="tasks-2-and-3-state-and-statistics")
def state(bench: Bench) -> None:
    """Free frames, holes, the home and addresses far outside are told apart."""
    model = BITMAP.run(bench, RAGGED)
    edges = [edge for run in (*model.usable, model.home) for edge in (run.start, run.stop)]
    addresses = [0, *(edge * FRAME_SIZE + offset for edge in edges for offset in (-1, 0))]
    addresses += [0x110000 + (1 << 32), 0x110000 + (1 << 44), (1 << 64) - 1]
    BITMAP.run(bench, RAGGED, *(f"time state {address:#x}" for address in addresses))


@check(points=2, read="tasks-2-and-3-state-and-statistics")
def size(bench: Bench) -> None:
    """16 GiB is 4,194,304 frames, and a bitmap of 512 KiB: 0.003%. Other maps count right too."""
    BITMAP.run(bench, maps.named("16-gib", maps.ram(0, 16 * GIB)), "stats")
    BITMAP.run(bench, maps.MOST_REGIONS, "stats")
    BITMAP.across(bench, lambda memory: memory.is_small and BITMAP.run(bench, memory, "stats"))


@check(points=5, read="task-4-one-frame")
def single_frames(bench: Bench) -> None:
    """Every free frame comes out once."""
    scenarios.drains(bench, BITMAP)
    BITMAP.run(bench, WIDE, "a = drain")


@check(points=5, read="task-5-freeing")
def freeing(bench: Bench) -> None:
    """Every frame that is freed comes out again, whether it was freed alone or in a run."""
    scenarios.refills(bench, BITMAP)
    scenarios.frees_any_run(bench, BITMAP)


@check(points=2, read="task-4-one-frame")
def hint_wraps(bench: Bench) -> None:
    """The last free frames are found, on whichever side of the hint they lie."""
    for order in ((0x110, 0x240, 0x180), (0x240, 0x110, 0x180), (0x180, 0x240, 0x110)):
        frees = [f"free {frame * FRAME_SIZE:#x}" for frame in order]
        BITMAP.run(bench, RAGGED, "a = drain", *frees, "b = drain", *frees[::-1], "c = drain")


@check(points=2, read="tasks-2-and-3-state-and-statistics")
def statistics(bench: Bench) -> None:
    """States and figures follow every alloc and free, and no failed one."""
    look = ["state a", "state b+0xfff", "stats"]
    BITMAP.run(
        bench,
        RAGGED,
        *("a = alloc", "b = alloc", *look, "free a", *look, "free a", "free b+1", *look),
        *("c = drain", "alloc", *look, "free c every=2", *look),
    )
    BITMAP.run(bench, FULL_HOME, "a = drain", "state 0x80ff000", "state 0x8100000")


@check(points=4, read="task-5-freeing")
def bad_frees(bench: Bench) -> None:
    """A free that is wrong in any part is refused whole."""
    scenarios.refuses_bad_frees(bench, BITMAP)
    scenarios.refuses_bad_runs(bench, BITMAP)


@check(points=3, read="task-6-all-or-none")
def gather(bench: Bench) -> None:
    """Scattered frames: all, or none, in one pass."""
    scenarios.gathers(bench, BITMAP)
    BITMAP.run(bench, FAR_APART, "time gather 700")


@check(points=4, read="task-7-contiguous-runs")
def runs(bench: Bench) -> None:
    """A run is found if there is one: across words, never across a hole, and to the last frame."""
    refused = [f"alloc {count}" for count in (0, 163, *scenarios.HUGE_COUNTS)]
    BITMAP.run(
        bench, RAGGED, *refused, "a = alloc 3", "b = alloc 70", "inspect", "free b", "inspect"
    )
    for count in (2, 7, 63, 64, 65):
        BITMAP.run(bench, RAGGED, f"a = drain {count}", "free a every=2", f"b = drain {count}")
    # A run is found behind wherever single frames have left the hint.
    BITMAP.run(bench, RAGGED, "a = drain", "free 0x110000", "free 0x111000", "b = alloc 2")

    # Exact fits, longest first, leave no choice. This is how maps of many GiB are drained.
    def exact_fits(memory: Memory) -> None:
        lengths = sorted(map(len, BITMAP.run(bench, memory).free), reverse=True)[:12]
        take = [f"r{index} = alloc {length}" for index, length in enumerate(lengths)]
        give = [f"free r{index}" for index in range(len(lengths))]
        BITMAP.run(bench, memory, *take, *give, *take, "drain 2")

    BITMAP.across(bench, exact_fits)


@check(points=4, read="task-7-contiguous-runs")
def dma(bench: Bench) -> None:
    """A run is aligned by frame number, and ends below the limit."""
    aligns = (0, 3, 6, (1 << 32) + 1, 1 << 32, 1 << 52, 1 << 63)
    limits = (0, 0x103000, 0x103FFF, 0x104000, 0x106FFF, 0x107000, 0x1A8800, 4 * GIB, 1 << 44)
    BITMAP.run(bench, RAGGED, *(f"alloc 2 align={align:#x}" for align in aligns), "inspect")
    BITMAP.run(bench, RAGGED, *(f"drain 3 below={below:#x}" for below in limits))
    BITMAP.run(bench, RAGGED, *(f"drain 1 below={below:#x}" for below in limits))
    for count, align in ((1, 2), (3, 4), (5, 16), (16, 16), (20, 8), (1, 128), (70, 64), (2, 512)):
        BITMAP.run(bench, RAGGED, f"a = drain {count} align={align}")
    BITMAP.run(bench, FAR_APART, "drain 64 align=0x80000", "drain 100 below=0x100080000")


@check(points=2, read="what-it-may-cost")
def word_scan(bench: Bench) -> None:
    """A long search costs a few instructions a word, and a free needs none."""
    frees = ["time free 0x80000", "time free 0x80080000", "time free 0x100080000"]
    BITMAP.run(bench, FAR_APART, "a = drain", *frees, *["time alloc"] * 4, "time state 0x100080000")


@check(points=2, read="what-it-may-cost")
def next_free_hint(bench: Bench) -> None:
    """A search does not pass again over what the last one found full."""
    BITMAP.run(bench, maps.flat(16), "time drain")
    BITMAP.run(bench, FAR_APART, "time drain")
    BITMAP.run(bench, maps.PC_256_MIB, "time drain")


@check(points=2, read="what-it-may-cost")
def linear_runs(bench: Bench) -> None:
    """Many near misses cost one pass, and not one for each frame."""
    gaps = [maps.ram(start, start + 8 * MIB - FRAME_SIZE) for start in range(0, 32 * MIB, 8 * MIB)]
    tries = ["time alloc 2048", "time alloc 2048 align=2", "time a = alloc 2000", "time free a"]
    BITMAP.run(bench, maps.named("near-misses", *gaps), *tries)


@check(points=3, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    chance = bench.random

    def request() -> str:
        run = f"alloc {chance.choice((2, 3, 5, 17, 40, 64, 70))}"
        dma = f"{run} align={1 << chance.randrange(6)} below={chance.randrange(MIB, 3 * MIB):#x}"
        return chance.choice(("alloc", "alloc", run, dma, f"gather {chance.randint(1, 9)}"))

    BITMAP.run(bench, RAGGED, *churn(chance, 400, request))


@check(points=2, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, BITMAP)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, BITMAP)
