"""The checks of the hybrid lab. given/model.py judges every reply, in every one of them.

From a `cache` line on, it also judges the order of the stack, and the trips to the backing.
"""

from collections.abc import Iterable

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Subject
from framelab.checking.workloads import churn
from framelab.model.frames import FRAME_SIZE, GIB, MIB

from .given.model import Hybrid

HYBRID = Subject(
    "hybrid", Hybrid, remark="the given backing's instructions and memory are not counted"
)

ROOMY = maps.flat(256)
HIGH = maps.named("high", maps.ram(4 * GIB - 0x8000, 4 * GIB + 0x78000))


def watched(*lines: str) -> list[str]:
    """These lines, with a look at the stack before and after each."""
    return ["cache", *(part for line in lines for part in (line, "cache"))]


def frees(frames: Iterable[int]) -> list[str]:
    """Free these frames, one at a time."""
    return [f"free {frame * FRAME_SIZE:#x}" for frame in frames]


def cached(count: int) -> list[str]:
    """Take all of ROOMY, and free `count` frames again."""
    return ["all = drain", f"free all skip={256 - count}"]


@check(points=1, read="tasks-1-and-2-alloc-and-refill")
def start(bench: Bench) -> None:
    """The stack starts empty, and the backing whole."""
    for machine in (maps.flat(1), ROOMY, maps.PC_16_GIB):
        HYBRID.run(bench, machine, "inspect", "stats")


@check(points=5, read="tasks-1-and-2-alloc-and-refill")
def single_frames(bench: Bench) -> None:
    """Every free frame comes out once, also when the last batch is short."""
    scenarios.drains(bench, HYBRID)


@check(points=4, read="tasks-1-and-2-alloc-and-refill")
def refill(bench: Bench) -> None:
    """An empty stack, and no other, fetches one batch in one trip."""
    for count in (5, 16, 35):
        HYBRID.run(bench, maps.flat(count), *watched(*["alloc"] * (count + 1)))
    HYBRID.run(bench, ROOMY, *watched("drain"))


@check(points=5, read="task-3-free-and-spill")
def freeing(bench: Bench) -> None:
    """Every frame that is freed comes out again, from the stack or from the backing."""
    for memory in HYBRID.memories(bench):
        if memory.is_small:
            HYBRID.run(bench, memory, "a = drain", "free a", "stats", "a = drain")


@check(points=4, read="task-3-free-and-spill")
def spill(bench: Bench) -> None:
    """A full stack, and no other, spills its oldest batch in one trip. The newest go out first."""
    fill = ["a = alloc", "b = alloc", "c = alloc", "d = drain", "free d"]
    HYBRID.run(bench, maps.flat(66), *fill, *watched("free a", "free b", "free c", "alloc"))
    HYBRID.run(bench, HIGH, "a = drain", *watched("free a every=3", "b = drain", "free a"))


@check(points=4, read="one-place-for-each-frame")
def one_place(bench: Bench) -> None:
    """After refills and spills, GDB finds each free frame on the stack or in the backing."""
    HYBRID.run(bench, ROOMY, "a = alloc", "inspect", "free a", "inspect")
    HYBRID.run(bench, ROOMY, *cached(64), "inspect", "free all+0", "inspect")
    for machine in (ROOMY, HIGH, maps.flat(150, first=0)):
        HYBRID.run(bench, machine, "a = drain", "free a every=2", "inspect", "alloc", "inspect")


@check(points=4, read="task-3-free-and-spill")
def bad_frees(bench: Bench) -> None:
    """A wrong free is refused, wherever the frame is, and spills nothing."""
    scenarios.refuses_bad_frees(bench, HYBRID)
    # Of these 80 frames, 16 end up in the backing, and the others fill the stack.
    for first in (0x100, 4 * GIB // FRAME_SIZE - 40):
        wrong = [*frees(range(first, first + 81)), f"free {first * FRAME_SIZE + 0x800:#x}"]
        HYBRID.run(bench, maps.flat(80, first), "a = drain", "free a", "cache", *wrong, "cache")


@check(points=4, read="task-4-the-idle-step")
def idle(bench: Bench) -> None:
    """One batch in below the low mark, one out above the high mark, and nothing in between."""
    for count in (0, 1, 15, 16, 48, 49, 64):
        fill = ["alloc"] * (-count % 16) if count < 16 else cached(count)
        HYBRID.run(bench, ROOMY, *fill, *watched("idle", "idle", "alloc"))
    # The backing runs short, and then dry.
    HYBRID.run(bench, maps.flat(21), *["alloc"] * 13, *watched("idle", "idle"), "inspect", "drain")


@check(points=3, read="task-5-all-or-none")
def gather(bench: Bench) -> None:
    """All or none, from the stack first and from the backing for the rest."""
    scenarios.gathers(bench, HYBRID)
    requests = [f"gather {count}" for count in (256, 3, 0, 12, 1)]
    HYBRID.run(bench, ROOMY, "alloc", *watched(*requests, "alloc", "gather 100", "gather 138"))


@check(points=2, read="tasks-6-to-8-contiguous-runs")
def flush(bench: Bench) -> None:
    """The whole stack goes back in one trip, however full it is."""
    for count in (0, 1, 17, 64):
        HYBRID.run(bench, ROOMY, *cached(count), "cache", "flush", "inspect", "drain")


@check(points=4, read="tasks-6-to-8-contiguous-runs")
def runs(bench: Bench) -> None:
    """A run is found if there is one, even if some or all of its frames are on the stack."""
    refused = [f"alloc {count}" for count in (0, 257, *scenarios.HUGE_COUNTS)]
    HYBRID.run(bench, ROOMY, "a = alloc", "free a", "b = alloc 256", "free b", *refused, "inspect")
    for count in (2, 64, 70):
        HYBRID.run(bench, maps.flat(count), "a = drain", "free a", f"alloc {count}", "stats")
    HYBRID.run(bench, maps.flat(3), "a = drain", "free 0x100000 2", "free 0x102000", "alloc 3")
    for memory in HYBRID.memories(bench):
        lengths = sorted(map(len, memory.usable), reverse=True)[:4]
        take = [f"r{index} = alloc {length}" for index, length in enumerate(lengths)]
        HYBRID.run(bench, memory, "a = alloc", "free a", *take, "free r0", "stats")


@check(points=2, read="tasks-6-to-8-contiguous-runs")
def flush_only_at_need(bench: Bench) -> None:
    """Runs that the backing can serve, and runs that come back, leave the stack alone."""
    lines = ["a = alloc 8", "free a", "alloc 0", "b = alloc 240", "free b", "c = alloc 241"]
    HYBRID.run(bench, ROOMY, "alloc", *watched(*lines))


@check(points=2, read="tasks-6-to-8-contiguous-runs")
def bad_runs(bench: Bench) -> None:
    """One bad frame, on the stack or not, spoils the free of a whole run. A neighbour does not."""
    scenarios.refuses_bad_runs(bench, HYBRID)
    HYBRID.run(bench, ROOMY, "a = drain", *frees([0x110, 0x113]), "free 0x111000 2", "stats")
    # A run of 4 GiB, whose size in bytes needs 33 bits, with its last frame on the stack.
    count = 4 * GIB // FRAME_SIZE
    last = f"free a+{4 * GIB - FRAME_SIZE:#x} 1"
    HYBRID.run(bench, maps.flat(count), f"a = alloc {count}", last, "free a", "stats")


@check(points=2, read="what-it-may-cost")
def constant_cost(bench: Bench) -> None:
    """The common path makes no trip, and no call costs more when memory or a run is large."""
    pair = ["time a = alloc", "time free a"]
    for machine in (ROOMY, maps.PC_16_GIB):
        HYBRID.run(bench, machine, "time alloc", "cache", *pair * 20, "cache", "time idle")
    HYBRID.run(bench, ROOMY, *cached(64), "cache", *pair * 20, "cache", "time flush")
    HYBRID.run(bench, maps.flat(1000), "time a = drain", "time free a", "time gather 900")
    large = f"time r = alloc {64 * MIB // FRAME_SIZE}"
    HYBRID.run(bench, maps.PC_16_GIB, "alloc", large, "time free r")


@check(points=3, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    chance = bench.random

    def request() -> str:
        run = f"alloc {chance.choice((2, 3, 9, 40))}"
        return chance.choice(("alloc", "alloc", run, f"gather {chance.randint(1, 24)}"))

    lines = ["cache"]
    for line in churn(chance, 300, request):
        lines += [line, *chance.choices(([], ["cache"], ["idle"]), (15, 3, 2))[0]]
    HYBRID.run(bench, maps.flat(400), *lines)


@check(points=1, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, HYBRID)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, HYBRID)
