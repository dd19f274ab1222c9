"""Runs workloads on a lab's build without UBSan. Its model judges every call as they go."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from framelab import isolation, tools
from framelab.checking.bench import Bench
from framelab.checking.subject import Memory, Subject
from framelab.drive.case import Case, Run
from framelab.labs import Lab
from framelab.measuring.workloads import Scale, Workload
from framelab.model.allocator import Allocator
from framelab.model.frames import FRAME_SIZE, ceil_div
from framelab.model.judge import Together
from framelab.model.language import Command, Reply
from framelab.model.machine import Machine
from framelab.settings import Settings

# Room for a design that writes to every free frame of 128 MiB, or for the bitmaps of 1 TiB.
_GUEST_MIB = 256

# Rules that a right allocator may break, by being too slow or too large to be measured.
TOO_COSTLY = ("hang", "arena-full", "window-full")


class _WithoutBudgets(Together):
    """Here cost is what is measured, so no cost is wrong."""

    def judge(self, command: Command, reply: Reply) -> None:
        super().judge(replace(command, timed=False) if command.timed else command, reply)


@dataclass(frozen=True)
class Trial:
    """One run of a workload. The figures mean something only if it has no violation."""

    case: Case
    run: Run
    scale: Scale

    @property
    def allocator(self) -> Allocator | None:
        """The model as it ended up; None if the allocator did not start."""
        assert isinstance(self.run.model, _WithoutBudgets)
        machine = self.run.model.models[0]
        assert isinstance(machine, Machine)
        return machine.allocator

    def call_cost(self) -> float:
        """The instructions of a timed call, on average."""
        replies = [step.reply for step in self.run.steps if step.command.timed and step.reply]
        calls = sum(reply.number("calls") for reply in replies)
        return sum(reply.number("instructions") for reply in replies) / max(calls, 1)

    def pair_cost(self) -> float:
        """The same for two calls: an alloc and a free."""
        return 2 * self.call_cost()

    def survival(self) -> float:
        """The large blocks that are wholly free, in percent of those that the free frames make."""
        assert self.allocator
        free, large = self.allocator.free, self.scale.large
        whole = sum(max(run.stop // large - ceil_div(run.start, large), 0) for run in free)
        return 100 * whole / max(free.count // large, 1)

    def waste(self) -> float:
        """The percentage of memory that no caller had when the first request was refused."""
        assert self.allocator
        used = self.allocator.pool.frames_at_first_refusal
        room = min(self.scale.frames, self.allocator.usable.count - len(self.allocator.home))
        return 0 if used is None else 100 * (1 - used / room)


class Gauge:
    """One lab on one architecture. Close it afterwards."""

    def __init__(self, settings: Settings, lab: Lab, arch: str) -> None:
        self.bench = Bench(replace(settings, least_memory_mib=_GUEST_MIB), lab, arch, "cost")

    def measure(self, subject: Subject, workload: Workload, scale: Scale, limit: int) -> Trial:
        """Run a workload. A line that takes more than `limit` instructions is given up."""
        memory = scale.machine(self.bench.phys_limit)
        case = subject.case(memory, *scale.preparation(), *workload.lines(scale))
        return self._run(replace(case, limit=limit), scale)

    def attempt(self, subject: Subject, memory: Memory, scale: Scale, *lines: str) -> Trial:
        """Start the allocator, and run a few lines."""
        return self._run(subject.case(memory, *lines), scale)

    def follow(self, case: Case, scale: Scale) -> Iterator[Trial]:
        """Run a case, with a Trial for each line. It ends after the first violation."""
        model = _WithoutBudgets(self.bench.lab.spec.model(self.bench.arch))
        for line in case.lines(case.parts):
            run = self.bench.driver().run([line], model)
            yield Trial(case, run, scale)
            if run.violation:
                return

    def metadata(self, allocator: Allocator) -> float:
        """The bytes of the home and of the lab's variables, for each usable frame."""
        elf = self.bench.driver().image.elf
        listing = isolation.examine([tools.binutil("nm").path(), "--defined-only"], elf)
        at = {words[-1]: words[0] for words in map(str.split, listing.splitlines()) if words}
        static = sum(
            int(at[f"{part}_end"], 16) - int(at[f"{part}_start"], 16)
            for part in ("student_data", "student_bss", "lab_state")
        )
        return (len(allocator.home) * FRAME_SIZE + static) / allocator.usable.count

    def close(self) -> None:
        """End every process."""
        self.bench.close()

    def _run(self, case: Case, scale: Scale) -> Trial:
        model = _WithoutBudgets(self.bench.lab.spec.model(self.bench.arch))
        return Trial(case, self.bench.driver().run(case.lines(case.parts), model), scale)
