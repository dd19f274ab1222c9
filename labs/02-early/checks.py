"""The checks of the early lab. The models in given/ judge every reply, in every one of them."""

from collections.abc import Iterator
from dataclasses import replace

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.firmware import read_firmware
from framelab.checking.subject import Memory, Subject
from framelab.checking.workloads import churn
from framelab.drive.case import DEFAULT_LIMIT, Run
from framelab.model.frames import FRAME_SIZE, GIB, MIB, FrameSet

from .given.bytemap import ByteMap
from .given.counter import Counter

COUNTER = Subject("counter", Counter)
# A byte for each frame of the span has to be written, and searched.
BYTEMAP = Subject("bytemap", ByteMap, most_span=5 * GIB)

# The middle region is one frame: its first, and its last.
HOLES = maps.named(
    "three-regions",
    maps.ram(0x100000, 0x103000),
    maps.ram(0x108000, 0x109000),
    maps.ram(0x180000, 0x184000),
)
# Its span takes two frames of bytes.
SPARSE = maps.named(
    "sparse",
    maps.ram(0x10000, 0x20000),
    maps.ram(0x100000, 0x140000),
    maps.ram(0x150000, 0x151000),
    maps.ram(0x1200000, 0x1208000),
)
# Its bytes fill their frame to the last, and the frame after that is a hole.
FULL_HOME = maps.named("full-home", maps.ram(MIB, 0x101000), maps.ram(0x10FC000, 0x1100000))
ONE_BYTE_MORE = maps.named("one-byte-more", maps.ram(MIB, 0x101000), maps.ram(0x10FC000, 0x1101000))
# Most of its free frames have an index of more than 16 bits.
FAR_APART = maps.named("256-mib-apart", maps.ram(MIB, 0x118000), maps.ram(257 * MIB, 0x10118000))


def edges(bench: Bench, memory: Memory) -> list[range]:
    """Regions to look at the ends of: the first, the last, and one that the seed picks."""
    runs = list(memory.usable)
    return list(dict.fromkeys([runs[0], bench.random.choice(runs), runs[-1]]))


def with_kernel(bench: Bench, memory: Memory, kernel: str, *lines: str) -> Run:
    """Start the byte map, telling it of a kernel at `START END`; if that is "", of the real one."""
    parts = [*memory.regions(), f"kernel {kernel}".strip(), "init bytemap", *lines]
    return bench.run(replace(BYTEMAP.case(memory, real=not kernel), parts=parts))


def compact(bench: Bench) -> Iterator[Memory]:
    """The maps on which a search for every batch does not take long."""
    for memory in BYTEMAP.memories(bench):
        if memory.is_small and len(memory.usable.span) <= 2**14:
            yield memory


@check(points=2, read="tasks-1-to-3-numbers-and-addresses")
def counter_start(bench: Bench) -> None:
    """The counter knows how many frames there are, and has handed out none."""
    COUNTER.run(bench, HOLES, "inspect")
    for memory in COUNTER.memories(bench):
        COUNTER.run(bench, memory, "stats")
    for memory in COUNTER.memories(bench, with_room=False):
        bench.run(COUNTER.case(memory))


@check(points=3, read="tasks-1-to-3-numbers-and-addresses")
def number_to_address(bench: Bench) -> None:
    """Numbers skip the holes, and reach the last frame of each region."""
    COUNTER.run(bench, HOLES, *(f"address {n}" for n in (*range(10), *scenarios.HUGE_COUNTS)))
    for memory in COUNTER.memories(bench):
        ends = [memory.usable.within(range(run.stop)).count for run in edges(bench, memory)]
        COUNTER.run(bench, memory, *(f"address {n}" for end in ends for n in (end - 1, end)))


@check(points=3, read="tasks-1-to-3-numbers-and-addresses")
def address_to_number(bench: Bench) -> None:
    """A usable frame has a number. A hole has none, and nor has the inside of a frame."""
    wild = (0, 0x100001, 0x102FFF, 0x100000 + (1 << 32), 0x100000 + (1 << 44), (1 << 64) - 4096)
    COUNTER.run(bench, HOLES, "number 0x101000", *(f"number {address:#x}" for address in wild))
    for memory in COUNTER.memories(bench):
        frames = [f for run in edges(bench, memory) for f in (run.start, run.stop - 1, run.stop)]
        COUNTER.run(bench, memory, *(f"number {frame * FRAME_SIZE:#x}" for frame in frames))


@check(points=4, read="tasks-4-and-5-counting")
def counter_drain(bench: Bench) -> None:
    """Every frame comes out once, in order."""
    scenarios.drains(bench, COUNTER)


@check(points=2, read="tasks-4-and-5-counting")
def counter_gather(bench: Bench) -> None:
    """The next frames, across holes: all, or none."""
    refused = [f"gather {count}" for count in (0, 7, *scenarios.HUGE_COUNTS)]
    COUNTER.run(bench, HOLES, "gather 2", *refused, "stats", "gather 6", "gather 1", "inspect")
    COUNTER.run(bench, SPARSE, *(f"gather {bench.random.randint(1, 20)}" for _ in range(20)))


@check(points=4, read="task-6-the-hand-over")
def hand_over(bench: Bench) -> None:
    """The heir gets exactly what is left, wherever the counter has stopped."""
    for taken in range(9):
        COUNTER.run(bench, HOLES, *["alloc"] * taken, "handover")
    for memory in COUNTER.memories(bench):
        taken = bench.random.randint(0, min(memory.usable.count, 12))
        COUNTER.run(bench, memory, *["alloc"] * taken, "handover")


@check(points=3, read="task-6-the-hand-over")
def one_owner(bench: Bench) -> None:
    """The hand-over happens once, and afterwards only the heir hands out frames."""
    after = ["alloc", "gather 1", "handover", "address 4", "number 0x183000", "inspect"]
    COUNTER.run(bench, HOLES, "a = alloc", "handover", *after, "free a", "drain from=heir")
    COUNTER.run(bench, HOLES, "drain", "handover", *after)


@check(points=2, read="what-it-may-cost")
def counter_cost(bench: Bench) -> None:
    """No call costs more because the regions are large."""
    far = ["time address 4000000", "time number 0x400000000"]
    COUNTER.run(bench, maps.PC_16_GIB, *far, "time gather 1000", "time alloc", "time handover")
    COUNTER.run(bench, maps.flat(4000), "time drain", "time handover")
    # On x86_64 that is one frame more than 32 bits can count.
    frames = bench.phys_limit // FRAME_SIZE
    everything = Memory("all memory below PHYS_LIMIT", FrameSet([range(frames)]))
    far = [f"time address {frames - 1}", f"time number {bench.phys_limit - FRAME_SIZE:#x}"]
    case = COUNTER.case(everything, "stats", *far, "time gather 2", "time alloc", "time handover")
    bench.run(replace(case, limit=DEFAULT_LIMIT))


@check(points=1, read="try-it")
def counter_real_machine(bench: Bench) -> None:
    """On real RAM: page tables from the counter's frames, and the rest from its heir."""
    firmware = read_firmware(bench)
    use = ["a = paging", "handover", "free a", "b = drain from=heir"]
    memory = Memory(firmware.title, firmware.usable)
    bench.run(COUNTER.case(memory, *firmware.checksums, *use, *firmware.checksums, real=True))


@check(points=4, read="task-7-a-home-after-the-kernel")
def bytemap_start(bench: Bench) -> None:
    """With no kernel to mind, the bytes take the lowest place, and mark the holes."""
    scenarios.starts_everywhere(bench, BYTEMAP)
    for machine in (FULL_HOME, ONE_BYTE_MORE):
        BYTEMAP.run(bench, machine, "stats")


@check(points=5, read="task-7-a-home-after-the-kernel")
def after_the_kernel(bench: Bench) -> None:
    """The home follows the kernel's end, and no frame that the kernel touches is free."""
    sparse = BYTEMAP.fit(bench, SPARSE)
    for kernel in (
        "0x100000 0x110000",
        "0x104800 0x110001",  # a frame at each end is only partly the kernel's
        "0x100000 0x13e000",  # the home just fits
        "0x100000 0x13e010",  # it does not, and nor does it in the next region
        "0x18000 0x104000",  # the kernel lies across a hole
        "0x40000 0x50000",  # in a hole
        "0x1000 0x8000",  # below every region
        "0x1000 0x12000",  # across the lowest frame
    ):
        with_kernel(bench, sparse, kernel, "inspect")
    # These would leave room if an address, or a frame number, were cut to 32 bits.
    far = ["0x100100000 0x100110000", f"{bench.phys_limit - MIB:#x} {bench.phys_limit:#x}"]
    for kernel in ("0x1200000 0x1206001", "0x2000000 0x2100000", *far):
        with_kernel(bench, sparse, kernel)  # There is no room after these.
    for memory in compact(bench):
        start, last = sorted(bench.random.choices(memory.usable.span, k=2))
        end = last * FRAME_SIZE + bench.random.choice((1, 0x800, FRAME_SIZE))
        with_kernel(bench, memory, f"{start * FRAME_SIZE:#x} {end:#x}")


@check(points=4, read="tasks-8-and-9-the-batch")
def batch(bench: Bench) -> None:
    """A refill tops the batch up to 20, and an alloc refills only an empty one."""
    BYTEMAP.run(bench, SPARSE, "batch", "refill", "batch", "inspect", "refill", "batch")
    BYTEMAP.run(bench, SPARSE, *["alloc", "batch"] * 23, "inspect", "refill", "batch", "inspect")


@check(points=4, read="tasks-8-and-9-the-batch")
def batch_runs_dry(bench: Bench) -> None:
    """Every free frame comes out once, however many are left for the last batch."""
    for free in (0, 1, 19, 20, 21, 39, 40):
        BYTEMAP.run(bench, maps.flat(1 + free), "a = drain", "refill", "batch", "alloc", "stats")
    BYTEMAP.run(bench, maps.flat(8), "refill", "batch", "inspect", "a = drain", "inspect")
    for memory in (*compact(bench), *(BYTEMAP.fit(bench, m) for m in (FULL_HOME, FAR_APART))):
        BYTEMAP.run(bench, memory, "a = drain", "b = alloc")


@check(points=3, read="tasks-10-and-11-free-and-gather")
def bytemap_freeing(bench: Bench) -> None:
    """Every frame that is freed comes out again, also after memory has run out."""
    again = ["a = drain", "free a every=3", "batch", "inspect", "b = drain", "free a", "inspect"]
    BYTEMAP.run(bench, SPARSE, *again)
    for memory in (*compact(bench), BYTEMAP.fit(bench, FAR_APART)):
        BYTEMAP.run(bench, memory, "a = drain", "free a", "a = drain")


@check(points=2, read="tasks-10-and-11-free-and-gather")
def bytemap_bad_frees(bench: Bench) -> None:
    """A frame in a hole, in the kernel or in the batch cannot be freed."""
    scenarios.refuses_bad_frees(bench, BYTEMAP)
    BYTEMAP.run(bench, FULL_HOME, "free 0x1100000", "free 0xff000")
    # The batch holds all that is free.
    frees = [f"free {frame * FRAME_SIZE:#x}" for frame in range(0x100, 0x108)]
    memory = BYTEMAP.fit(bench, maps.flat(8))
    with_kernel(bench, memory, "0x102000 0x103800", "refill", *frees, "inspect")


@check(points=2, read="tasks-10-and-11-free-and-gather")
def bytemap_workload(bench: Bench) -> None:
    """A gather is all or none. Then everything together, in an order that depends on the seed."""
    scenarios.gathers(bench, BYTEMAP)
    chance = bench.random
    lines = churn(chance, 200, lambda: chance.choice(("alloc", f"gather {chance.randint(1, 25)}")))
    with_kernel(bench, BYTEMAP.fit(bench, SPARSE), "0x100000 0x108420", *lines, "batch")


@check(points=1, read="what-it-may-cost")
def bytemap_cost(bench: Bench) -> None:
    """Of 20 allocs one searches, once. A free never does."""
    lines = [*["time a = alloc"] * 22, "time free a", "time refill", "time gather 40"]
    # Whichever end a search starts from, on one of these it has a long way to go.
    for low, high in ((2, 64), (66, 1)):
        ends = maps.ram(0, low * FRAME_SIZE), maps.ram(30 * MIB, 30 * MIB + high * FRAME_SIZE)
        BYTEMAP.run(bench, maps.named("far-apart", *ends), *lines)


@check(points=1, read="try-it")
def bytemap_real_machine(bench: Bench) -> None:
    """On real RAM, after this kernel's own end symbol."""
    firmware = read_firmware(bench)
    memory = Memory(firmware.title, firmware.usable)
    use = ["a = paging", "b = gather 1000", "free a", "inspect"]
    lines = [*firmware.checksums, *use, *firmware.checksums]
    if with_kernel(bench, memory, "").last_reply.ok:
        with_kernel(bench, memory, "", *lines)
    else:  # The loader has put the kernel at the top of memory, and the failure was right.
        bench.run(BYTEMAP.case(memory, *lines, real=True))


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your counter, together."""
    scenarios.with_own_parser(bench, COUNTER)
