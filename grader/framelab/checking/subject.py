"""A frame allocator under test, and the memory that it is given."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.maps import MachineMap
from framelab.drive.case import DEFAULT_LIMIT, Case, Run
from framelab.model import wording
from framelab.model.allocator import Allocator
from framelab.model.frames import FRAME_SIZE, GIB, MIB, TIB, FrameSet
from framelab.model.language import parse_command
from framelab.model.machine import Machine

_REGIONS_MAX = 512
_PER_CALL = 20_000  # instructions: no budget for a single frame is larger
_EXCUSES = 8  # of some 44 maps
_SINGLE_FRAMES_MAX = 256 * MIB // FRAME_SIZE


@dataclass(frozen=True)
class Memory:
    """A map, normalised and fitted to one allocator."""

    title: str
    usable: FrameSet

    @property
    def is_small(self) -> bool:
        """Whether it is cheap enough for every check to use."""
        return self.usable.count <= 4096

    @property
    def is_large(self) -> bool:
        """Whether it is too large to drain frame by frame."""
        return self.usable.count > _SINGLE_FRAMES_MAX

    def regions(self) -> list[str]:
        """The commands that describe it."""
        return [f"region {r.start * FRAME_SIZE:#x} {r.stop * FRAME_SIZE:#x}" for r in self.usable]

    @property
    def limit(self) -> int:
        """Instructions for one command: far more than any solution within its budgets needs."""
        singles = min(self.usable.count, _SINGLE_FRAMES_MAX)
        return DEFAULT_LIMIT + _PER_CALL * singles + 500 * len(self.usable.span)


_STAGE = Memory("a map of 64 frames", FrameSet([range(0x100, 0x140)]))
_REHEARSED = ("alloc", "drain", "gather", "free")


@dataclass(frozen=True)
class Subject:
    """One allocator of a lab. Maps beyond its limits are scaled down or clipped."""

    name: str  # as `init` knows it
    design: type[Allocator]
    most_memory: int = 2 * TIB  # usable bytes
    most_span: int = 1792 * GIB  # bytes from the lowest usable one to the highest
    remark: str = ""  # what `framelab compare` must say beside its figures

    def case(self, memory: Memory, *lines: str, real: bool = False) -> Case:
        """Start the allocator on `memory`, then run the lines."""
        parts = [*memory.regions(), f"init {self.name}", *lines]
        # A line with `times=N` makes N calls, whatever the size of memory.
        calls = max(parse_command(line).option("times", 0) for line in parts)
        case = Case(memory.title, parts, real=real, limit=memory.limit + _PER_CALL * calls)
        if memory.limit < 2 * DEFAULT_LIMIT:
            return case
        plain = [line for line in lines if parse_command(line).verb in _REHEARSED]
        return replace(case, rehearsal=self.case(_STAGE, *plain))

    def run(self, bench: Bench, on: MachineMap | Memory, *lines: str) -> Allocator:
        """Run that case, and return the model as it ends up."""
        memory = self.fit(bench, on) if isinstance(on, MachineMap) else on
        return allocator_of(bench.run(self.case(memory, *lines)))

    def across(self, bench: Bench, trial: Callable[[Memory], object]) -> None:
        """Make a trial on every map on which the allocator must start.

        A few maps on which init fails are passed over. They cost the marks of the check that starts
        the allocator everywhere, which a lab must have, and need not cost those of all the others.
        """
        excuses = _EXCUSES
        for memory in self.memories(bench):
            try:
                trial(memory)
            except CaseFailed as failed:
                at_init = failed.run.steps and failed.run.steps[-1].command.verb == "init"
                if not (excuses and at_init and failed.case.title == memory.title):
                    raise
                excuses -= 1

    def memories(
        self, bench: Bench, with_room: bool = True, among: Iterable[MachineMap] | None = None
    ) -> Iterator[Memory]:
        """Every map on which the allocator must start; or else every map on which it cannot."""
        for machine in bench.maps if among is None else among:
            memory = self.fit(bench, machine)
            sizes = self.design(bench.arch, memory.usable).home_sizes()
            largest = max(map(len, memory.usable), default=0)
            if largest >= max(sizes[-1], 1) if with_room else largest < max(sizes[0], 1):
                yield memory

    def fit(self, bench: Bench, machine: MachineMap) -> Memory:
        """What the allocator gets of a map."""
        whole, usable = machine.usable(1 << 64), machine.usable(bench.phys_limit)
        small = len(usable.span) * FRAME_SIZE <= min(self.most_memory, self.most_span)
        if small and usable == whole and len(machine.entries) <= _REGIONS_MAX:
            return Memory(machine.title, usable)
        changes = []
        if usable != whole:
            changes.append(f"{bench.arch} manages what lies below {wording.size(bench.phys_limit)}")
        start = usable.span.start
        near = FrameSet(
            list(usable.within(range(start + self.most_span // FRAME_SIZE)))[:_REGIONS_MAX]
        )
        fitted = _scale_down(near, self.most_memory // FRAME_SIZE)
        if fitted != usable:
            limits = (self.most_memory, self.most_span) if fitted != near else (self.most_span,)
            most = wording.size(min(limits))
            changes.append(f"`{self.name}` is given at most {most}, to fit in the emulator")
        if changes and machine in bench.settings.maps:
            sizes = [wording.size(frames.count * FRAME_SIZE) for frames in (whole, fitted)]
            why = ", and ".join(changes)
            bench.note(f"{machine.name} is cut from {sizes[0]} to {sizes[1]}: {why}.")
        return Memory(machine.title + (", scaled down" if fitted != usable else ""), fitted)


def allocator_of(run: Run) -> Allocator:
    """The model of the allocator that a run left running."""
    assert isinstance(run.model, Machine) and run.model.allocator
    return run.model.allocator


def _scale_down(usable: FrameSet, most: int) -> FrameSet:
    """Shorten the longest regions until `most` frames are left. Each keeps its upper end."""
    runs = sorted(usable, key=len)
    kept = FrameSet()
    for index, run in enumerate(runs):
        share = max(min(len(run), most // (len(runs) - index)), 1)
        kept.add(run[-share:])
        most -= share
    return kept
