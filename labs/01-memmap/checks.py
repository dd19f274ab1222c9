"""The checks of the memory-map lab. given/model.py judges every reply, in every one of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from framelab.checking import maps
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.firmware import read_firmware
from framelab.drive.case import DEFAULT_LIMIT, Case
from framelab.model.frames import GIB, MIB
from framelab.model.handover import (
    HAS_COMMAND_LINE,
    HAS_LOADER_NAME,
    HAS_MAP,
    HAS_MODULES,
    HAS_SIZES,
    MULTIBOOT1_MAGIC,
    MULTIBOOT2_MAGIC,
)
from framelab.model.memmap import ADDRESS_END, Entry, Kind

from .given.loaders import EVERY_TYPE, Limine, Multiboot1, Multiboot2, Uefi

Loader = Callable[[Sequence[Entry]], list[str]]

SMALL_PC = maps.pc("small-pc", 64 * MIB)
KERNEL = "0x100000 0x234567"


def limit_for(entries: int) -> int:
    """Instructions for one command, which is well over the budget for a map of this size."""
    return DEFAULT_LIMIT + 2_000 * entries**2


def run(bench: Bench, machine: maps.MachineMap, loader: Loader, *then: str) -> None:
    """Hand a map over, then run some lines. A failure is cut down by leaving entries out."""
    limit = limit_for(len(machine.entries))
    entries = machine.entries[:512]
    bench.run(Case(machine.title, entries, lambda some: [*loader(some), *then], limit=limit))


def directly(entries: Sequence[Entry]) -> list[str]:
    """No loader: the entries go straight into the map."""
    lengths = (min(entry.length, ADDRESS_END - 1) for entry in entries)
    return [
        f"entry {e.base:#x} {n:#x} {e.kind.value}" for e, n in zip(entries, lengths, strict=True)
    ]


def some_kernel(bench: Bench) -> str:
    """A start and an end that depend on the seed, between 2 and 3 GiB."""
    start = 2 * GIB + bench.random.randrange(256 * MIB)
    return f"{start:#x} {start + bench.random.randrange(1, 256 * MIB):#x}"


def with_room(room: int, loader: Loader) -> Loader:
    """The same loader, once the map is full but for `room` entries."""
    return lambda some: [f"entry 0 1 acpi times={512 - room}", *loader(some)]


def normalises(bench: Bench, *names: str) -> None:
    """The maps of these names, and the first again at addresses that no code can be fitted to."""
    machines = [maps.by_name(name) for name in names]
    for machine in (*machines, maps.stretched(machines[0], bench.random)):
        run(bench, machine, directly, "normalise")


def parses(bench: Bench, loader: Loader) -> None:
    """Every type, awkward values, the user's maps, and a map that is in use."""
    run(bench, SMALL_PC, loader, "inspect")
    run(bench, maps.named("every-type", *EVERY_TYPE), loader)
    odd = ("unsorted", "across-16-tib", "wraps-around", "random-1", "pc-16-gib")
    for machine in [*(m for m in bench.maps if m.name in odd), *bench.settings.maps]:
        fit = [
            replace(entry, length=min(entry.length, ADDRESS_END - 1))
            for entry in machine.entries
            if entry.length
        ]
        run(bench, replace(machine, entries=tuple(fit)), loader)
    run(bench, maps.named("no-entries"), loader)
    run(bench, maps.flat(16), lambda some: ["entry 0 1 acpi", *loader(some)])


@check(points=2, read="task-1-adding-an-entry")
def adding(bench: Bench) -> None:
    """Entries are kept as they come, empty ones are not, and a full map says so."""
    adds = [
        "add 0x100000 0x1234 usable",
        "add 0x5000 0 reserved",
        "add 0xfd00000000 0x300000000 acpi",
    ]
    bench.run(Case("an empty map", [*adds, "inspect"]))
    bench.run(Case("an empty map", [f"add {some_kernel(bench)} kernel"]))
    full = ["entry 0 1 acpi times=511", "add 1 2 usable", "add 3 4 usable", "add 5 0 usable"]
    bench.run(Case("a full map", full))


@check(points=3, read="task-2-normalising")
def sorting(bench: Bench) -> None:
    """Regions ascend, and usable entries that touch or overlap become one."""
    run(bench, maps.flat(16), directly, "normalise", "inspect")
    normalises(bench, "frame-zero", "holes", "unsorted", "usable-overlaps-usable")


@check(points=4, read="task-2-normalising")
def rounding(bench: Bench) -> None:
    """Only whole frames are usable, even where it takes two entries to cover one."""
    normalises(bench, "starts-inside-a-frame", "ends-inside-a-frame", "smaller-than-a-frame")
    normalises(bench, "two-entries-share-a-frame", "a-byte-apart", "nothing-usable")


@check(points=4, read="task-2-normalising")
def overlaps(bench: Bench) -> None:
    """Whatever is not usable wins, for every frame that it touches and no other."""
    normalises(bench, "touching", "reserved-inside-usable", "reserved-over-the-ends")
    normalises(bench, "reserved-hides-entries", "reclaimable")
    for kind in (Kind.KERNEL, Kind.MODULE, Kind.BOOT_INFO):
        inside = maps.named("in-use", maps.ram(MIB, 2 * MIB), maps.taken(0x180010, 0x180020, kind))
        run(bench, inside, directly, "normalise")


@check(points=3, read="task-2-normalising")
def extremes(bench: Bench) -> None:
    """Empty entries, entries that wrap, addresses beyond 32 bits and PHYS_LIMIT, and a full map."""
    normalises(bench, "empty-entries", "ends-at-4-gib", "across-4-gib", "wraps-around")
    normalises(bench, "reserved-near-64-tib", "across-64-gib", "across-16-tib")
    everything = maps.named("all-of-memory", maps.ram(0x1000, ADDRESS_END))
    run(bench, everything, directly, "time normalise")
    limit = bench.phys_limit
    ends = (maps.ram(0, MIB), maps.ram(limit - MIB, limit))
    beyond = (maps.taken(limit - 1, limit), maps.taken(limit + MIB, limit + GIB))
    run(bench, maps.named("first-and-last-byte", *ends, *beyond), directly, "normalise")
    run(bench, maps.named("no-entries"), directly, "normalise")
    holes = [maps.taken(0x2000 * n + 0x1000, 0x2000 * n + 0x1001) for n in range(511, 0, -1)]
    run(bench, maps.named("512-regions", maps.ram(0, GIB), *holes), directly, "time normalise")
    # Scratch space must hold a map whose entries are all usable, or none.
    for kind in ("usable", "reserved"):
        full = [f"entry 0x100000 0x2000 {kind} times=512", "time normalise"]
        bench.run(Case("a full map", full, limit=limit_for(512)))


@check(points=3, read="task-2-normalising")
def any_map(bench: Bench) -> None:
    """Every map that the allocators meet, and many more random ones."""
    for machine in bench.maps:
        run(bench, machine, directly, "time normalise")
    for index in range(30):
        entries = maps.random_entries(bench.random, 3 + index % 12)
        run(bench, maps.named(f"overlapping-{index}", *entries), directly, "normalise")
    # A call owes nothing to the one before, even if that left more in the scratch space.
    names = ("reserved-inside-usable", "ends-inside-a-frame", "16-frames", "nothing-usable")
    series = [[f"entry {GIB:#x} 0x2000 {kind} times=512"] for kind in ("usable", "reserved")]
    series += [directly(maps.by_name(name).entries) for name in names]
    lines = [line for entries in series for line in ("clear", *entries, "normalise")]
    bench.run(Case("one map after another", lines, limit=limit_for(512)))
    # The map is left as it was: neither sorted, nor rounded, nor merged, nor clipped.
    ragged = ("reserved-inside-usable", "usable-overlaps-usable", "empty-entries", "wraps-around")
    for name in (*ragged, "starts-inside-a-frame"):
        run(bench, maps.by_name(name), directly, "normalise", "entries")


@check(points=4, read="task-3-multiboot-1")
def multiboot1(bench: Bench) -> None:
    """The map, with entries as far apart as each says."""
    parses(bench, Multiboot1())
    run(bench, SMALL_PC, Multiboot1(info=0xBFFF_EFF0, map_at=0x7FFF_FFF3, sizes=(28, 20, 21, 44)))
    run(bench, SMALL_PC, Multiboot1(flags=HAS_MAP))


@check(points=3, read="task-3-multiboot-1")
def multiboot1_flags(bench: Bench) -> None:
    """The sizes serve when there is no map. Without either, or the magic, it is an error."""
    for kib in ((639, 7168), (1, 1), (640, 5 * MIB + bench.random.randrange(MIB))):
        run(bench, SMALL_PC, Multiboot1(flags=HAS_SIZES, kib=kib))
    run(bench, SMALL_PC, Multiboot1(flags=0xFFFF_FFFF ^ HAS_MAP))
    run(bench, SMALL_PC, Multiboot1(flags=0xFFFF_FFFF ^ HAS_MAP ^ HAS_SIZES))
    for magic in (MULTIBOOT2_MAGIC, 0x1BADB002):
        bench.run(Case("a wrong magic", ["entry 0 1 acpi", f"parse multiboot1 {magic:#x} 0x9500"]))


@check(points=4, read="task-4-multiboot-2")
def multiboot2(bench: Bench) -> None:
    """Tags in any order, entries at any stride, and the sizes when there is no map."""
    parses(bench, Multiboot2())
    run(bench, SMALL_PC, Multiboot2(info=0xBFFF_EFF8, stride=40, tags=("map", "odd", "sizes")))
    run(bench, SMALL_PC, Multiboot2(tags=("odd", "map")))
    run(bench, SMALL_PC, Multiboot2(tags=("odd", "sizes"), kib=(640, 5 * MIB)))
    run(bench, SMALL_PC, Multiboot2(tags=("odd", "odd")))
    bench.run(Case("a wrong magic", [f"parse multiboot2 {MULTIBOOT1_MAGIC:#x} 0x10000"]))


@check(points=4, read="task-5-uefi")
def uefi(bench: Bench) -> None:
    """Descriptors at the firmware's stride, counted in pages."""
    parses(bench, Uefi())
    for stride in (40, 64, 0x4000, 39, 0):
        run(bench, SMALL_PC, Uefi(at=6 * GIB - 96, stride=stride))
    huge = (Entry(MIB, length, Kind.RESERVED) for length in ((1 << 64) - 4096, 1 << 64, 5 << 70))
    run(bench, maps.named("too-many-pages", *huge), Uefi())


@check(points=3, read="task-6-limine")
def limine(bench: Bench) -> None:
    """Pointers to entries, all of them behind an offset that may be anything."""
    parses(bench, Limine())
    run(bench, SMALL_PC, Limine(response=0x7E000, offset=0xFFFF_A3C0_4000_0000))
    bench.run(Case("no response", ["parse limine 0 0xffff800000000000"]))


@check(points=3, read="task-7-reserving-what-is-in-use")
def reserve_multiboot1(bench: Bench) -> None:
    """The kernel, each module, and all that the information leads to, if its flag is set."""
    loader = Multiboot1(
        info=0x9FC0,
        map_at=0x20FF0,
        modules=(
            (0x300000, 0x302000, 0x60FFC),
            (0x400800, 0x401001, 0),
            (5 * MIB, 5 * MIB, 0x70000),
        ),
        strings={0x40000: 4096, 0x50000: 4095, 0x60FFC: 4, 0x70000: 0},
    )
    reserve = f"reserve multiboot1 {loader.info:#x} {KERNEL}"
    flags = (HAS_MAP, HAS_MODULES, HAS_COMMAND_LINE, HAS_LOADER_NAME)
    for chosen in (0, HAS_SIZES, *flags, sum(flags)):
        run(bench, SMALL_PC, replace(loader, flags=chosen).write, "entry 0 1 acpi", reserve)
    run(bench, SMALL_PC, replace(loader, flags=HAS_MODULES, modules=()).write, reserve, "inspect")
    high = Multiboot1(
        info=0xBFFF_0FC0,
        map_at=0xBFFF_2FF0,
        flags=sum(flags),
        modules=((0xC000_0000, 0xFFFF_F001, 0xBFFF_8000),),
        modules_at=0xBFFF_4FF8,
        strings={0xBFFF_6000: 300, 0xBFFF_8000: 1},
        command_line=0xBFFF_6000,
        loader_name=0xBFFF_8000,
    )
    run(bench, SMALL_PC, high.write, f"reserve multiboot1 {high.info:#x} {some_kernel(bench)}")


@check(points=2, read="task-7-reserving-what-is-in-use")
def reserve_multiboot2(bench: Bench) -> None:
    """The kernel, each module, and all the tags."""
    tags = ("module", "odd", "map", "module", "module")
    modules = ((0x300000, 0x302000), (0x400800, 0x401001), (0xC000_0000, 0xC010_0000))
    loader = Multiboot2(info=0x10FC0, tags=tags, modules=modules)
    reserve = f"reserve multiboot2 {loader.info:#x} {KERNEL}"
    run(bench, SMALL_PC, replace(loader, tags=("map",)).write, "entry 0 1 acpi", reserve)
    run(bench, SMALL_PC, loader.write, reserve, "inspect")
    high = replace(loader, info=0xBFFF_0FC0)
    run(bench, SMALL_PC, high.write, f"reserve multiboot2 {high.info:#x} {some_kernel(bench)}")


@check(points=3, read="task-1-adding-an-entry")
def appending(bench: Bench) -> None:
    """Tasks 3 to 7 append all of their entries or none, and a parser leaves out the empty ones.

    These rules have a check of their own, so that breaking one does not cost every parser's marks.
    """
    for loader in (Multiboot1(), Multiboot2(), Uefi(), Limine()):
        run(bench, maps.by_name("empty-entries"), loader)
        # There is room for two of three entries, and then for just those that are not empty.
        for name in ("holes", "empty-entries"):
            run(bench, maps.by_name(name), with_room(2, loader))
    for sizes in (Multiboot1(flags=HAS_SIZES), Multiboot2(tags=("sizes",))):
        run(bench, maps.named("no-entries"), with_room(1, sizes))
        run(bench, maps.named("no-entries"), replace(sizes, kib=(0, 1)))
    modules: dict[str, Multiboot1 | Multiboot2] = {
        "multiboot1": Multiboot1(flags=HAS_MODULES, modules=((3 * MIB, 4 * MIB, 0),)),
        "multiboot2": Multiboot2(tags=("module",), modules=((3 * MIB, 4 * MIB),)),
    }
    for protocol, one in modules.items():
        reserve = f"reserve {protocol} {one.info:#x} {KERNEL}"
        run(bench, maps.named("no-entries"), with_room(2, one.write), reserve)


@check(points=3, read="task-8-reclaiming")
def reclaiming(bench: Bench) -> None:
    """Each kind is given up on its own. What only lay over the firmware's entries is removed."""
    kinds = [Kind.MODULE, *(kind for kind in Kind for _ in range(3)), Kind.BOOT_INFO]
    entries = (Entry(GIB * index + 0x10 * index, 0x1800, kind) for index, kind in enumerate(kinds))
    machine = maps.named("every-kind", *entries)
    reclaims = [f"reclaim {kind.value}" for kind in Kind]
    for reclaim in reclaims:
        run(bench, machine, directly, reclaim)
    run(bench, maps.stretched(machine, bench.random), directly, *reclaims, "inspect")


@check(points=2, read="try-it")
def real_machine(bench: Bench) -> None:
    """What the emulator's loader really handed over: parsed, reserved and normalised."""
    firmware = read_firmware(bench)
    bench.run(
        Case(
            firmware.title, [], lambda _: [*firmware.peeks, *firmware.parsing, "inspect"], real=True
        )
    )
