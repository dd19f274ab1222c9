"""Puts every allocator of some labs through the same workloads."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Literal

from framelab import process
from framelab.checking import maps
from framelab.checking.subject import Subject
from framelab.drive.case import DEFAULT_LIMIT
from framelab.drive.crashes import Crash
from framelab.drive.driver import Refused
from framelab.labs import Lab
from framelab.measuring import workloads
from framelab.measuring.gauge import TOO_COSTLY, Gauge, Trial
from framelab.measuring.workloads import HUGE, Scale, Workload
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, GIB
from framelab.settings import Settings
from framelab.submission import Unusable

Status = Literal["measured", "unwritten", "wrong", "unbuilt"]


@dataclass(frozen=True)
class Column:
    """One figure, and the workload that gives it. Metadata needs none."""

    name: str
    workload: Workload | None = None
    figure: Callable[[Trial], float] = Trial.pair_cost


COLUMNS = (
    Column("drain", workloads.DRAIN, Trial.call_cost),
    Column("empty", workloads.EMPTY),
    Column("fill", workloads.FILL),
    Column("half-full", workloads.HALF_FULL),
    Column("nearly-full", workloads.NEARLY_FULL),
    Column("order-9", workloads.ORDER_9),
    Column("mixed", workloads.MIXED),
    Column("metadata"),
    Column("aged-survival", workloads.AGED, Trial.survival),
    Column("mixed-survival", workloads.MIXED, Trial.survival),
    Column("waste", workloads.CROWDING, Trial.waste),
)


@dataclass
class Row:
    """One allocator. If it was measured, each column is in `figures` or in `cannot`."""

    lab: str
    name: str
    status: Status = "measured"
    message: str = ""  # why it was not measured
    figures: dict[str, float] = field(default_factory=dict)
    cannot: dict[str, str] = field(default_factory=dict)  # the reason, by column
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    """The outcome. Reports are made from this alone."""

    arch: str
    scale: Scale
    columns: list[str]
    rows: list[Row]


class _Cannot(Exception):
    """The design has no figure for a column, which is no fault."""


class _Fault(Exception):
    """The code is unwritten or wrong, so none of its figures counts."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


def subjects_of(lab: Lab) -> list[Subject]:
    """A lab's allocators. Of several Subjects with one name, the one that takes most memory."""
    found: dict[str, Subject] = {}
    for item in vars(lab.module("checks")).values():
        if isinstance(item, Subject):
            found[item.name] = max(found.get(item.name, item), item, key=_capacity)
    return list(found.values())


def compare(
    settings: Settings,
    labs: list[Lab],
    scale: Scale,
    columns: Sequence[Column],
    progress: Callable[[str, str, str], None] | None = None,
) -> Comparison:
    """Measure on the last of the settings' architectures, two labs at a time."""
    arch = settings.arches[-1]

    def job(lab: Lab) -> list[Row]:
        rows = []
        with closing(Gauge(settings, lab, arch)) as gauge:
            for subject in subjects_of(lab):
                rows.append(_Entrant(gauge, subject, scale).row(columns))
                if progress:
                    progress(lab.name, subject.name, arch)
        return rows

    with process.threads(2) as pool:
        rows = [row for part in pool.map(job, labs) for row in part]
    return Comparison(arch, scale, [column.name for column in columns], rows)


def _capacity(subject: Subject) -> int:
    return min(subject.most_memory, subject.most_span)


class _Entrant:
    """Measures one allocator."""

    def __init__(self, gauge: Gauge, subject: Subject, scale: Scale) -> None:
        self._gauge, self._subject, self._scale = gauge, subject, scale
        self._row = Row(gauge.bench.lab.name, subject.name)
        self._trials: dict[str, Trial] = {}

    def row(self, columns: Sequence[Column]) -> Row:
        row = self._row
        row.remarks += filter(None, [self._subject.remark])
        for column in columns:
            try:
                if column.workload:
                    figure = column.figure(self._trial(column.workload))
                    row.figures[column.name] = round(figure, 1)
                else:
                    row.figures[column.name] = round(self._metadata(), 4)
            except _Cannot as why:
                row.cannot[column.name] = str(why)
            except Refused as refusal:
                row.cannot[column.name] = refusal.reply.text.removeprefix("refused ")
            except Unusable as problem:
                return Row(row.lab, row.name, "unbuilt", str(problem))
            except _Fault as fault:
                return Row(row.lab, row.name, fault.status, str(fault))
        return row

    def _metadata(self) -> float:
        """On 1 GiB at least, so that rounding up to whole frames does not hide the design."""
        size = min(max(self._scale.memory, GIB), _capacity(self._subject))
        machine = replace(self._scale, memory=size).machine(self._gauge.bench.phys_limit)
        trial = self._judged(self._gauge.attempt(self._subject, machine, self._scale))
        if size < max(self._scale.memory, GIB):
            self._row.remarks.append(f"its metadata is that for {wording.size(size)}")
        assert trial.allocator
        return self._gauge.metadata(trial.allocator)

    def _trial(self, workload: Workload) -> Trial:
        if workload.name not in self._trials:
            scale = self._scale
            self._probe({*workload.counts(scale), *[HUGE] * bool(scale.preparation())})
            calls = 2 * (scale.frames + scale.rounds) + scale.memory // FRAME_SIZE // HUGE
            limit = DEFAULT_LIMIT + 20_000 * calls
            self._trials[workload.name] = self._gauge.measure(self._subject, workload, scale, limit)
        return self._judged(self._trials[workload.name])

    def _probe(self, counts: set[int]) -> None:
        """Object unless the design takes this much memory, and has runs of these lengths."""
        if self._scale.memory > _capacity(self._subject):
            raise _Cannot(f"it is run on {wording.size(_capacity(self._subject))} at most")
        if longer := sorted(counts - {1}):
            machine = self._subject.fit(self._gauge.bench, maps.flat(4096, GIB // FRAME_SIZE))
            lines = [f"alloc {count}" for count in longer]
            trial = self._judged(self._gauge.attempt(self._subject, machine, self._scale, *lines))
            for count, step in zip(longer, trial.run.steps[-len(lines) :], strict=True):
                if step.reply and not step.reply.ok:
                    raise _Cannot(f"it hands out no run of {count} frames")

    def _judged(self, trial: Trial) -> Trial:
        violation = trial.run.violation
        if not violation:
            if not trial.allocator:
                raise _Cannot(f"it does not start on {trial.case.title}")
            return trial
        line = trial.run.steps[-1].command.text
        if violation.rule == "not-written":
            places = violation.places if isinstance(violation, Crash) else []
            raise _Fault("unwritten", f"{places[0].function}() is a stub" if places else "a stub")
        if violation.rule == "hang":
            raise _Cannot(f"it hangs, or needs over {trial.case.limit:,} instructions for a line")
        if violation.rule in TOO_COSTLY:
            raise _Cannot("it touches more memory than the guest has")
        raise _Fault("wrong", f"On {trial.case.title}, at `{line}`: {violation.message}")
