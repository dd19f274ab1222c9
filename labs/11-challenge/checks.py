"""The checks of the challenge: first the gate, with UBSan, and then the score, without."""

from collections.abc import Container
from contextlib import closing
from dataclasses import replace

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.check import check
from framelab.checking.subject import Subject, allocator_of
from framelab.checking.workloads import churn
from framelab.measuring import workloads
from framelab.measuring.gauge import TOO_COSTLY, Gauge, Trial
from framelab.measuring.workloads import Scale
from framelab.model.frames import FRAME_SIZE, GIB, MIB
from framelab.report.text import paragraph

from .given.model import BLOCK_SIZES, Challenge
from .scoring import Record, Share, gate, record_of, scored, share_of_cost

# A design may write to every free frame, and to the whole of the largest home.
SMALL = Subject("challenge", Challenge, most_memory=8 * MIB, most_span=5 * GIB)
LARGE = Subject("challenge", Challenge)

# Wherever the home is, one whole block of 512 frames is left; the ends are off every boundary.
RAGGED = maps.named("ragged", maps.ram(0x103000, 0x4A5000), maps.ram(0x4A7000, 0x861000))
# A design may have a short cut for one region, so the same frames are tried in other company.
AROUND_2_MIB = (
    RAGGED,
    maps.named("lopsided", maps.ram(0x103000, 0x4A5000), maps.ram(0x4A7000, 0x4B1000)),
    maps.flat(0x800),
)
# Nearly all of its frames have a large index.
HIGH = maps.named("high", maps.ram(MIB, 0x101000), maps.ram(128 * MIB, 132 * MIB))
# The first region has room for the largest home. Each map is 8 times as wide as the one before.
# The second has over 2^16 words of 64 bits, and the third as many blocks of 2 MiB.
FAR_APART = (
    maps.named("2-gib-apart", maps.ram(MIB, 12 * MIB), maps.ram(0x80200000, 0x80210000)),
    maps.named("16-gib-apart", maps.ram(MIB, 68 * MIB), maps.ram(0x400200000, 0x400210000)),
    maps.named("128-gib-apart", maps.ram(MIB, 516 * MIB), maps.ram(0x2000200000, 0x2000210000)),
)

# Instructions for an alloc and a free.
SINGLE_TARGET = {"x86_64": 100, "i386": 180}
ORDER_9_TARGET = {"x86_64": 400, "i386": 700}
MIXED_TARGET = {"x86_64": 500, "i386": 750}
METADATA_TARGET = 0.14  # bytes a frame
SURVIVAL_TARGET = 60  # percent

SINGLES = (workloads.EMPTY, workloads.FILL, workloads.HALF_FULL, workloads.NEARLY_FULL)
LIMIT = 200_000_000  # instructions for one line of a workload


@gate(points=1, read="task-1-starting")
def starting(bench: Bench) -> None:
    """It starts on every map that has room, with a home that is allowed."""
    for machine in bench.maps:
        memory = SMALL.fit(bench, machine)
        if bench.run(SMALL.case(memory)).last_reply.ok:  # The model has judged a refusal.
            SMALL.run(bench, memory, "alloc")


@gate(points=2, read="task-2-taking-a-block")
def single_frames(bench: Bench) -> None:
    """Every free frame comes out once, and again after it is freed."""
    scenarios.drains(bench, SMALL)
    scenarios.refills(bench, SMALL)


@gate(points=2, read="task-2-taking-a-block")
def blocks(bench: Bench) -> None:
    """A block is found if there is one, however its frames came to be free."""
    refused = [f"alloc {count}" for count in (0, 3, 6, 511, 513, 1024, *scenarios.HUGE_COUNTS)]
    SMALL.run(bench, RAGGED, *refused, *(f"drain {size}" for size in BLOCK_SIZES[::-1]))
    halves = ["free a every=2", "free a skip=1 every=2"]
    for size in BLOCK_SIZES[1:]:
        again = [f"b = drain {size}", "free b", "c = drain"]
        SMALL.run(bench, RAGGED, f"a = drain {size // 2}", *halves, *again)
    # The frame that completes a block comes last, and may still be in a cache.
    parts = [
        "free 0x200000 256",
        *(f"free {0x400000 - 2 * n * FRAME_SIZE:#x} {n}" for n in BLOCK_SIZES[:8]),
    ]
    for machine in AROUND_2_MIB:
        SMALL.run(bench, machine, "a = drain", *parts, "alloc 512", "free 0x3ff000", "alloc 512")
        SMALL.run(bench, machine, "a = drain", "free 0x301000", "free 0x300000", "alloc 2")
    for memory in SMALL.memories(bench):
        SMALL.run(bench, memory, "a = drain 512", "b = drain 16", "free a", "free b", "drain 64")


def refuses_bad_blocks(bench: Bench) -> None:
    """One bad frame spoils a block, and a frame that was just freed is as free as any."""
    foreign = [(0x102, 1), (0x102, 2), (0x4A5, 1), (0x4A4, 2), (0x4A0, 16), (0x400, 512)]
    foreign += [(0x861, 1), (0x860, 2), (0x300 + (1 << 32), 1)]
    shapes = [(0x301, 2), (0x304, 8), (0x300, 512), (0x300, 3), (0x300, 0), (0x400, 1024)]
    shapes += [(0x200, count) for count in scenarios.HUGE_COUNTS]
    twice = [(0x351, 1), (0x351, 1), (0x350, 2), (0x340, 64), (0x300, 128), (0x200, 512)]
    twice += [(0x260, 8), (0x263, 1), (0x264, 4), (0x260, 32), (0x3FF, 1), (0x380, 128)]
    twice += [(0x600, 128), (0x67F, 1), (0x640, 64), (0x4A4, 1), (0x4A4, 2)]
    for lone in (0x200, 0x23F, 0x2C1, 0x3FF):  # Every block around it is tried, with no other free.
        blocks = [f"free {(lone & -size) * FRAME_SIZE:#x} {size}" for size in (1, *BLOCK_SIZES)]
        SMALL.run(bench, RAGGED, "a = drain", "free 0x600000", *blocks, "b = drain")
    for machine in AROUND_2_MIB:
        home = SMALL.run(bench, machine).home
        at_home = [(frame & -size, size) for frame in home for size in (1, 2, 8)]
        runs = twice + foreign + at_home + shapes
        frees = [f"free {first * FRAME_SIZE:#x} {size}" for first, size in runs]
        SMALL.run(bench, machine, "a = drain", "free 0x300800", *frees, "b = drain")


@gate(points=1, read="task-3-freeing-a-block")
def bad_frees(bench: Bench) -> None:
    """A free that is wrong in any part is refused whole."""
    scenarios.refuses_bad_frees(bench, SMALL)
    refuses_bad_blocks(bench)


@gate(points=1, read="task-4-all-or-none")
def gather(bench: Bench) -> None:
    """Scattered frames: all, or none."""
    scenarios.gathers(bench, SMALL)
    SMALL.run(bench, HIGH, "a = drain", "free a skip=1 every=7", "gather 100", "drain")
    # A design may be too large or too slow for these maps. That is for the score to show. But one
    # that is quick on a map is not slow on the next, so there a hang is a loop without end.
    quick = False
    for machine in FAR_APART:
        excused = set(TOO_COSTLY) - ({"hang"} if quick else set())
        quick = gathers_from_both_ends(bench, machine, LIMIT // 32, TOO_COSTLY)
        if not quick:
            gathers_from_both_ends(bench, machine, LIMIT, excused)


def gathers_from_both_ends(
    bench: Bench, machine: maps.MachineMap, limit: int, excused: Container[str]
) -> bool:
    """Only the last frame of each region is free. False if it fails in a way that is excused."""
    memory = LARGE.fit(bench, machine)
    try:
        started = allocator_of(bench.run(replace(LARGE.case(memory), limit=limit)))
        take = [f"drain {size}" for size in BLOCK_SIZES[::-1]]
        free = [f"free {run[-1] * FRAME_SIZE:#x}" for run in started.free]
        gathers = [f"gather {len(free) + 1}", f"gather {len(free)}"]
        bench.run(replace(LARGE.case(memory, *take, *free, *gathers), limit=limit, rehearsal=None))
    except CaseFailed as failed:
        if failed.run.violation and failed.run.violation.rule not in excused:
            raise
        return False
    return True


@gate(points=1, read="common-mistakes")
def random_workload(bench: Bench) -> None:
    """Everything together, in an order that depends on the seed."""
    chance = bench.random

    def request() -> str:
        block = f"alloc {chance.choice(BLOCK_SIZES)}"
        return chance.choice(("alloc", block, block, f"gather {chance.randint(1, 9)}"))

    SMALL.run(bench, RAGGED, *churn(chance, 400, request), "drain 512", "drain")


@gate(points=1, read="try-it")
def real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, SMALL)


# A course cannot hide this one, since the scored checks use what it measures.
NEVER_HIDDEN = ("long-workloads",)


@gate(points=1, read="the-workloads")
def long_workloads(bench: Bench) -> Share | None:
    """The build that is scored is right too, in every call that is counted."""
    record, seed = record_of(bench), bench.settings.seed
    usual, huge = (Scale(size, 32 * MIB, 1000, seed) for size in (GIB, 64 * GIB))
    plan = {one.name: (one, usual) for one in (*SINGLES, workloads.ORDER_9)}
    plan |= {f"{one.name}-64-gib": (one, huge) for one in (SINGLES[-1], workloads.ORDER_9)}
    plan["mixed"] = workloads.MIXED, Scale(GIB, 128 * MIB, 0, seed)
    with closing(Gauge(bench.settings, bench.lab, bench.arch)) as gauge:
        try:
            refuses_bad_blocks(gauge.bench)
        except CaseFailed as failed:
            return explain(bench, Trial(failed.case, failed.run, usual))
        for name, (workload, scale) in plan.items():
            trial = record.trials[name] = gauge.measure(LARGE, workload, scale, LIMIT)
            if trial.run.violation and trial.run.violation.rule not in TOO_COSTLY:
                return explain(bench, trial)
        if started := record.trials["empty"].allocator:
            record.metadata = gauge.metadata(started)
    return None


def explain(bench: Bench, trial: Trial) -> Share:
    """Fail in the build with UBSan if possible, since that failure can be cut down and debugged."""
    try:
        bench.run(trial.case)
    except CaseFailed as failed:
        if failed.run.violation and failed.run.violation.rule not in TOO_COSTLY:
            raise
    where = f"On {trial.case.title}, at `{trial.run.steps[-1].command.text}`"
    return 0, "\n".join(paragraph(f"{where}, and only without UBSan: {trial.run.violation}"))


def cost(bench: Bench, record: Record, name: str, targets: dict[str, int]) -> Share:
    """Score the instructions of one workload."""
    trial, target = record.trials[name], targets[bench.arch]
    if trial.run.violation:
        return unmeasured(name, trial)
    spent = bench.measures[name] = round(trial.pair_cost(), 1)
    text = f"{name}: {spent:,} instructions for an alloc and a free; the target is {target}."
    return share_of_cost(spent, target), text


def unmeasured(name: str, trial: Trial) -> Share:
    """No marks for a workload that did not end."""
    assert trial.run.violation
    slow = trial.run.violation.rule == "hang"
    why = f"took over {LIMIT:,} instructions" if slow else "touched more memory than the guest has"
    return 0, f"{name}: `{trial.run.steps[-1].command.text}` {why}."


@scored(points=12, read="instructions")
def single_frame_cost(bench: Bench, record: Record) -> list[Share]:
    """A frame is cheap, however full memory is."""
    return [cost(bench, record, workload.name, SINGLE_TARGET) for workload in SINGLES]


@scored(points=8, read="instructions")
def block_cost(bench: Bench, record: Record) -> list[Share]:
    """So is a block of 2 MiB, and so is a mixture of sizes."""
    return [
        cost(bench, record, "order-9", ORDER_9_TARGET),
        cost(bench, record, "mixed", MIXED_TARGET),
    ]


@scored(points=4, read="instructions")
def large_machine_cost(bench: Bench, record: Record) -> list[Share]:
    """The targets stay the same when the free frames are scattered over 64 GiB."""
    return [
        cost(bench, record, "nearly-full-64-gib", SINGLE_TARGET),
        cost(bench, record, "order-9-64-gib", ORDER_9_TARGET),
    ]


@scored(points=8, read="metadata")
def metadata(bench: Bench, record: Record) -> list[Share]:
    """The home and the static data are small."""
    if record.metadata is None:
        return [unmeasured("metadata", record.trials["empty"])]
    size = bench.measures["bytes-a-frame"] = round(record.metadata, 4)
    text = f"On 1 GiB, {size} bytes a frame, static data included; the target is {METADATA_TARGET}."
    return [(share_of_cost(size, METADATA_TARGET), text)]


@scored(points=8, read="fragmentation")
def survival(bench: Bench, record: Record) -> list[Share]:
    """After the mixed workload, most free memory is still in blocks of 2 MiB."""
    trial = record.trials["mixed"]
    if trial.run.violation:
        return [unmeasured("mixed", trial)]
    percent = bench.measures["percent"] = round(trial.survival(), 1)
    text = f"{percent}% of the possible blocks of 2 MiB survive; the target is {SURVIVAL_TARGET}%."
    return [(min(percent / SURVIVAL_TARGET, 1), text)]


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your allocator, together."""
    scenarios.with_own_parser(bench, SMALL)
