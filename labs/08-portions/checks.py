"""The checks of the portions lab. given/model.py judges every reply, in every one of them."""

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Subject
from framelab.checking.workloads import churn
from framelab.model.frames import FRAME_SIZE, GIB, MIB

from .given.model import Narrow, Portions, Wide

# Every frame has a record, holes included, and GDB reads them all.
NARROW = Subject("portions", Narrow, most_memory=4 * MIB, most_span=64 * MIB)
WIDE = Subject("portions-64k", Wide, most_memory=4 * MIB, most_span=64 * MIB)
LARGE_NARROW, LARGE_WIDE = (Subject(one.name, one.design, GIB, GIB) for one in (NARROW, WIDE))

# No region starts or ends where an area does.
RAGGED = maps.named("ragged", maps.ram(0x103000, 0x155000), maps.ram(0x157000, 0x1A2000))
# Its records fill the first region to the last byte, and fit nowhere else.
FULL_HOME = maps.named("full-home", maps.ram(MIB, 0x106000), maps.ram(0x8FC000, 0x900000))
# The slots of its upper areas need more than 16 bits.
FAR_APART = maps.named("256-mib-apart", maps.ram(MIB, 0x1D0000), maps.ram(0x100F8000, 0x10110000))


@check(points=7, read="task-1-areas")
def areas(bench: Bench) -> None:
    """Exactly the aligned stretches that are usable, and clear of the home, are uncut areas."""
    scenarios.starts_everywhere(bench, NARROW)
    for machine in (RAGGED, maps.flat(65, first=0x13F), maps.flat(1025, first=0x7FF)):
        WIDE.run(bench, machine, "inspect")


@check(points=5, read="cutting-an-area")
def cutting(bench: Bench) -> None:
    """An area is cut by the first layout that has the size, and its other chunks are listed."""
    NARROW.run(bench, RAGGED, "a = alloc 2", "stats", "inspect")
    NARROW.run(bench, RAGGED, "a = alloc 1", "b = alloc 3", "c = alloc 4", "stats", "inspect")
    for count in (1, 3, 4, 8, 12, 16):
        WIDE.run(bench, RAGGED, f"a = alloc {count}", "stats", "inspect")


@check(points=4, read="task-2-the-closest-fit")
def single_frames(bench: Bench) -> None:
    """Every frame of every area comes out once."""
    scenarios.drains(bench, NARROW)


@check(points=5, read="task-2-the-closest-fit")
def closest_fit(bench: Bench) -> None:
    """A request is rounded up to a size, and a free chunk of it is used before an area is cut."""
    NARROW.run(bench, RAGGED, *(f"alloc {count}" for count in (2, 1, 1, 1, 3, 1, 2)), "stats")
    for subject, largest in ((NARROW, 4), (WIDE, 16)):
        refused = (0, largest + 1, 17, 256, 257, *scenarios.HUGE_COUNTS)
        subject.run(bench, RAGGED, *(f"alloc {count}" for count in refused), "stats")
        for count in range(1, largest + 1):
            subject.run(bench, RAGGED, f"alloc {count}", "stats", f"drain {count}", "stats")


@check(points=3, read="when-the-areas-run-out")
def larger_chunks(bench: Bench) -> None:
    """A larger chunk is used only when no area is left, and then the smallest that will do."""
    WIDE.run(bench, RAGGED, "alloc 8", "alloc 6", "alloc 1", "drain 2", "stats", "drain")
    WIDE.run(bench, RAGGED, "alloc 8", "alloc 6", "alloc 12", "drain 16", "drain 1", "inspect")
    NARROW.run(bench, RAGGED, "drain 3", "alloc 2", "drain")


@check(points=4, read="task-3-freeing")
def freeing(bench: Bench) -> None:
    """Every chunk that is freed comes out again, at its full size."""
    scenarios.refills(bench, NARROW)
    again = ["a = alloc 5", "b = alloc 3", "free a", "stats", "c = alloc 6", "inspect"]
    WIDE.run(bench, RAGGED, *again)


@check(points=6, read="giving-an-area-back")
def giving_back(bench: Bench) -> None:
    """An area is uncut again when its last chunk is freed, whichever that is, and no sooner."""
    take = ["a = alloc 2", "b = alloc 1", "c = alloc 1"]
    for order in ("abc", "cba", "acb", "bca"):
        frees = [f"free {name}" for name in order]
        NARROW.run(bench, RAGGED, *take, *frees[:2], "inspect", frees[2], "inspect")
    # Its chunks leave the middle of their lists, and it can be cut another way.
    thirds = [f"free a skip={skip} every=3" for skip in (1, 0, 2)]
    for subject, whole in ((NARROW, 4), (WIDE, 16)):
        recut = [f"b = drain {whole}", "free b", "c = drain 3"]
        subject.run(bench, RAGGED, "a = drain", *thirds[:2], "stats", thirds[2], "inspect", *recut)
    again = [*thirds[:2], "stats", thirds[2], "stats", "b = drain 2", "free b", "stats"]
    LARGE_NARROW.run(bench, FAR_APART, "a = drain", *again)


@check(points=4, read="task-3-freeing")
def bad_frees(bench: Bench) -> None:
    """Only the start of a taken chunk can be freed, and only once."""
    scenarios.refuses_bad_frees(bench, NARROW)
    NARROW.run(bench, FULL_HOME, "free 0x900000", "free 0xff000")
    edges = [f"free {frame * FRAME_SIZE:#x}" for frame in (0x100, 0x103, 0x154, 0x156, 0x1A1)]
    inside = ["free a+0x1000 1", "free a+0x2000 1"]
    NARROW.run(
        bench,
        RAGGED,
        *("a = alloc 3", "b = alloc 1", *inside, *edges, "free a", "free a", *inside, "stats"),
        *("free b", "free b", "free a", *inside, "inspect"),
    )
    WIDE.run(bench, RAGGED, "a = alloc 5", "free a+0x5000 1", "free a+0x6000 1", *edges, "inspect")


@check(points=3, read="task-4-all-or-none")
def gather(bench: Bench) -> None:
    """Free chunks of every size count, and so do those that the uncut areas would give."""
    refused = [f"gather {count}" for count in (0, *scenarios.HUGE_COUNTS)]
    for subject in (NARROW, WIDE):
        for before in ([], ["alloc 3", "alloc 2", "alloc 4", "alloc 8"]):
            model = subject.run(bench, RAGGED, *before)
            assert isinstance(model, Portions)
            most = model.single_chunks().count
            exactly = [f"gather {most + 1}", "stats", "gather 2", f"gather {most - 2}", "gather 1"]
            subject.run(bench, RAGGED, *before, *refused, *exactly, "inspect")


@check(points=3, read="what-it-may-cost")
def constant_cost(bench: Bench) -> None:
    """No call scans the records, however many, or walks a list, however long."""
    quarters = [f"time free a skip={skip} every=4" for skip in range(4)]
    LARGE_NARROW.run(bench, maps.flat(4096), "time a = drain", *quarters, "time gather 8")
    LARGE_WIDE.run(bench, maps.flat(4096), "time a = drain", "time free a")


@check(points=4, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    chance = bench.random
    for subject, largest in ((NARROW, 4), (WIDE, 16)):

        def request(largest: int = largest) -> str:
            if chance.random() < 0.1:
                return f"gather {chance.randint(1, 5)}"
            return f"alloc {chance.randint(1, chance.choice((2, largest)))}"

        subject.run(bench, RAGGED, *churn(chance, 400, request))


@check(points=2, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, NARROW)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, NARROW)
