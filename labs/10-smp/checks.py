"""The checks of the SMP lab. given/model.py judges every reply, in every one of them."""

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Subject
from framelab.checking.workloads import churn
from framelab.drive.case import Case
from framelab.model.frames import FRAME_SIZE, GIB, MIB

from .given.explore import (
    Race,
    interrupt,
    require_cpus,
    run_quietly,
    shuffle,
    stop_once,
    stop_twice,
)
from .given.model import FourCaches, Pool, ThreeCaches, TwoCaches

_GIVEN = "the given allocator's instructions and memory are not counted"
POOL = Subject("pool", Pool, remark=_GIVEN)
TWO = Subject("caches2", TwoCaches, remark=_GIVEN)
FOUR = Subject("caches4", FourCaches, remark=_GIVEN)


def holding(design: str, names: str) -> list[str]:
    """Start a design, take a frame for each letter, and then all that is left."""
    return [f"init {design}", *(f"{name} = alloc" for name in names), "rest = drain"]


def cached(cpu: int, *names: str) -> list[str]:
    """Free these on a CPU, whose cache they must then be in."""
    return [f"cpu {cpu}", *(f"free {name}" for name in names)]


@check(points=6, read="task-1-the-lock")
def mutual_exclusion(bench: Bench) -> None:
    """One CPU at most holds the lock, wherever the others are stopped, and all get their turn."""
    require_cpus(bench)
    stop_twice(bench, Race(["locks"], "lock lock"))
    stop_twice(bench, Race(["locks"], "lock,lock lock"))
    shuffle(bench, Race(["locks"], "lock,lock lock,lock lock,lock lock,lock"), 20)


@check(points=3, read="task-2-interrupts")
def interrupt_state(bench: Bench) -> None:
    """Interrupts are off under the lock, and come back as they were: with nested locks too."""

    bench.run(Case("one CPU", ["locks", "race irqsave", "race nested,irqsave"]))
    interrupt(bench, Race(["locks"], "nested", irq="nested"))


@check(points=3, read="task-2-interrupts")
def interrupt_safe_lock(bench: Bench) -> None:
    """A handler can take the lock wherever it interrupts, and other CPUs are kept out still."""
    require_cpus(bench)
    interrupt(bench, Race(["locks"], "irqsave,irqsave", irq="irqsave"))
    stop_twice(bench, Race(["locks"], "irqsave irqsave"))
    # One CPU is in a handler, with interrupts off, while the other has them on.
    mixed = Race(["locks"], "irqsave irqsave", irq="irqsave")
    last = mixed.steps(bench)[0]
    mixed.run(bench, (f"0:{last}!,0:{a},1:{b},0" for a in range(1, 6) for b in range(1, 6)))


@check(points=3, read="tasks-3-and-4-the-pool")
def pool_alone(bench: Bench) -> None:
    """One call at a time, the pool is a correct allocator."""
    scenarios.drains(bench, POOL)
    scenarios.refuses_bad_frees(bench, POOL)


@check(points=2, read="tasks-3-and-4-the-pool")
def pool_gather(bench: Bench) -> None:
    """One call at a time: all the frames, or none."""
    scenarios.gathers(bench, POOL)


@check(points=5, read="tasks-3-and-4-the-pool")
def pool_races(bench: Bench) -> None:
    """Allocs and frees that overlap behave as if they did not."""
    require_cpus(bench)
    setup = ["init pool", "a = alloc", "b = alloc"]
    for calls in ("alloc alloc", "free:a free:b", "free:a free:a"):
        stop_once(bench, Race(setup, calls, frames=4), [0])
    stop_once(bench, Race(setup, "alloc free:a", frames=4))
    stop_once(bench, Race(setup, "alloc alloc,free:a,alloc", frames=3))
    shuffle(bench, Race(setup, "alloc,free alloc,free free:a alloc,alloc", frames=4), 20)


@check(points=3, read="tasks-3-and-4-the-pool")
def gather_races(bench: Bench) -> None:
    """Nobody sees a gather half done, whether it succeeds or fails."""
    require_cpus(bench)
    stop_once(bench, Race(["init pool"], "gather:2 gather:2", frames=3), [0])
    stop_once(bench, Race(["init pool"], "gather:2 gather:3", frames=5), [0])
    stop_once(bench, Race(["init pool"], "gather:3 alloc", frames=2), [0])
    stop_once(bench, Race(["init pool"], "gather:2 alloc,free,alloc", frames=2))


@check(points=2, read="task-2-interrupts")
def pool_interrupts(bench: Bench) -> None:
    """A handler can use the pool, wherever it interrupts it."""
    interrupt(
        bench, Race(["init pool"], "alloc,free,gather:2", frames=4, irq="alloc,gather:1,free")
    )


@check(points=3, read="tasks-5-to-7-the-caches")
def caches_alone(bench: Bench) -> None:
    """On one CPU, on every map: GDB finds each free frame in one place."""
    TWO.run(
        bench, maps.flat(23), "inspect", "a = alloc", "inspect", "b = drain", "free b", "inspect"
    )
    for memory in FOUR.memories(bench):
        many = ["a = drain", "free a", "stats", "a = drain"] if memory.is_small else []
        FOUR.run(bench, memory, "b = alloc", "free b", "stats", *many)


@check(points=2, read="tasks-5-to-7-the-caches")
def bad_frees(bench: Bench) -> None:
    """A cache refuses what is no usable frame, and what it holds already."""
    foreign = [0, MIB - FRAME_SIZE, MIB + 12 * FRAME_SIZE, (1 << 64) - FRAME_SIZE]
    bad = [f"free a+{offset:#x}" for offset in (1, 0x800, 1 << 32, 1 << 44)]
    bad += [f"free {address:#x}" for address in foreign]
    names = "abcdefgh"
    frees = [f"free {name}" for name in names]
    lines = [*holding("caches2", names)[1:], *bad, *frees[:3], *frees[:3], *frees[3:], *frees]
    TWO.run(bench, maps.flat(12), *lines, *bad, "inspect", "z = drain")
    # Frames whose addresses differ only above bit 31 are different frames.
    starts = (4 * GIB + MIB, MIB)
    twins = maps.named("twins", *(maps.ram(start, start + FRAME_SIZE) for start in starts))
    for order in (starts, starts[::-1]):
        TWO.run(bench, twins, "a = drain", *[f"free {start:#x}" for start in order] * 2, "stats")


@check(points=3, read="tasks-5-to-7-the-caches")
def common_path(bench: Bench) -> None:
    """Most calls touch their own cache only, and the rest move a batch."""
    require_cpus(bench)
    for subject, cpu in ((TWO, 0), (FOUR, 3)):
        names, race = "abcdefghijklm", "race " + "- " * cpu
        takes = [f"{name} = alloc" for name in names]
        frees = [f"{race}free:{name}" for name in names]
        # CPU 1 has frames too, which must be left alone.
        other = ["cpu 1", "z = alloc", "free z", f"cpu {cpu}"]
        allocs = [f"{race}alloc"] * 18
        lines = [*other, *takes, "stats", *frees, *allocs, "inspect"]
        run_quietly(bench, subject.case(subject.fit(bench, maps.flat(64)), *lines))


@check(points=3, read="task-7-stealing")
def stealing(bench: Bench) -> None:
    """One call at a time, any CPU gets every free frame, whichever cache it is in."""
    require_cpus(bench)
    three = Subject("caches3", ThreeCaches)  # Sums that wrap are right only modulo a power of two.
    for subject, cpus in ((TWO, 2), (three, 3), (FOUR, 4)):
        lines = ["a = drain"]
        for victim in range(cpus):
            for thief in set(range(cpus)) - {victim}:
                lines += [*cached(victim, "a"), f"cpu {thief}", "a = drain"]
        subject.run(bench, maps.flat(7, first=0), *lines)
    spread = [line for cpu in range(4) for line in cached(cpu, f"a skip={cpu} every=4")]
    lines = ["a = drain", *spread, "inspect", "cpu 2", *["alloc"] * 9, "inspect", "b = drain"]
    FOUR.run(bench, maps.flat(32, first=4 * GIB // FRAME_SIZE - 8), *lines)


@check(points=4, read="task-7-stealing")
def cache_races(bench: Bench) -> None:
    """A thief and an owner, or two CPUs at the pool, neither lose nor share a frame."""
    require_cpus(bench)
    one = [*holding("caches2", "ab"), *cached(1, "a")]
    stop_once(bench, Race(one, "alloc alloc", frames=2))
    stop_once(bench, Race(one, "alloc free:b", frames=2))
    stop_once(bench, Race(["init caches2"], "alloc alloc", frames=9), [0])
    full = [*holding("caches2", "a"), *cached(1, "rest")]
    stop_once(bench, Race(full, "alloc free:a", frames=9), [1])
    # The victim runs dry, and steals back while the thief is putting its loot away.
    three = [*holding("caches2", "a"), *cached(1, "rest")]
    stop_once(bench, Race(three, "alloc,free:a alloc,alloc,alloc", frames=5), [0])


@check(points=3, read="task-7-stealing")
def no_deadlock(bench: Bench) -> None:
    """CPUs that steal from each other at the same moment all return."""
    require_cpus(bench)
    last = [*holding("caches2", "a"), *cached(1, "a")]
    stop_once(bench, Race(last, "alloc,alloc alloc,alloc", frames=1))
    crossed = Race(holding("caches2", "ab"), "alloc,free:a free:b,alloc,alloc", frames=2)
    shuffle(bench, crossed, 15)
    ring = [*holding("caches4", "a"), *cached(3, "a")]
    stop_once(bench, Race(ring, "alloc alloc alloc alloc", frames=1), [0])


@check(points=2, read="task-2-interrupts")
def cache_interrupts(bench: Bench) -> None:
    """A handler can use the caches, even in the middle of a theft."""
    require_cpus(bench)
    interrupt(bench, Race(["init caches2"], "alloc,free", frames=6, irq="alloc,alloc,free"))
    full = [*holding("caches2", "a"), *cached(0, "rest")]
    interrupt(bench, Race(full, "free:a", frames=9, irq="alloc"))
    # In the middle of a theft, the handler steals too, or fills the thief's cache.
    small = ["init caches2", "a = drain", *cached(1, "a")]
    interrupt(bench, Race(small, "alloc", frames=3, irq="alloc"))
    large = [*holding("caches2", "abcdef"), *cached(1, "rest")]
    frees = ",".join(f"free:{name}" for name in "abcdef")
    interrupt(bench, Race(large, "alloc", frames=14, irq=frees))


@check(points=3, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together on 2 and 4 CPUs, in orders that depend on the seed."""
    require_cpus(bench)
    chance = bench.random
    lines = churn(chance, 120, lambda: "alloc")
    for at in range(len(lines) - 3, 0, -7):
        lines.insert(at, f"cpu {chance.randrange(4)}")
    FOUR.run(bench, maps.flat(48), *lines)
    for cpus in (2, 4, 4):
        names = "abcd"[:cpus]
        calls = [["alloc", "alloc", "free", f"free:{name}"] for name in names]
        programs = " ".join(",".join(chance.sample(some, 4)) for some in calls)
        setup = [*holding(f"caches{cpus}", names), *cached(chance.randrange(cpus), "rest")]
        frames = cpus + chance.randint(1, 10)
        shuffle(bench, Race(setup, programs, frames, irq="alloc,free"), 10)
