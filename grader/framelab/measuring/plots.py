"""Cost against size, and fragmentation over time, as points for a plot.

The workloads are small and have a seed of their own, so they cost little and tell nothing of a
course's seed. A wrong answer, or a stub, ends its run and gives no point.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace

from framelab.checking.subject import Subject
from framelab.drive.case import Case
from framelab.drive.driver import Refused
from framelab.labs import Lab
from framelab.measuring.comparison import subjects_of
from framelab.measuring.gauge import TOO_COSTLY, Gauge
from framelab.measuring.workloads import Scale
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, KIB, MIB
from framelab.model.picture import Sweep
from framelab.settings import Settings

_SIZES = (256 * KIB, MIB, 4 * MIB, 16 * MIB, 64 * MIB)
_AGEING = Scale(4 * MIB, 4 * MIB, rounds=0, seed=0)
_LIMIT = 200_000_000
_LAST_FRAMES = "alloc, of the last two frames"

Point = tuple[float, float]


@dataclass(frozen=True)
class Plot:
    """Curves over one axis."""

    title: str
    x_axis: str
    y_axis: str
    curves: dict[str, list[Point]]
    caption: str
    # With labels for its sizes, both axes are logarithmic. Without, y is a percentage.
    sizes: list[tuple[int, str]] = field(default_factory=list)
    backdrop: list[Point] = field(default_factory=list)  # the percentage of memory in use


def plots_of(settings: Settings, lab: Lab, arch: str, sweeps: Sequence[Sweep] = ()) -> list[Plot]:
    """A plot for each of the lab's allocators and of `sweeps`, then one of fragmentation."""
    subjects = subjects_of(lab)
    with closing(Gauge(settings, lab, arch)) as gauge:
        every = [*(_sweep_of(subject, gauge) for subject in subjects), *sweeps]
        plots = [*(_costs(gauge, sweep) for sweep in every), _fragmentation(gauge, subjects)]
    return [plot for plot in plots if plot.curves]


def together(plots: Sequence[Plot]) -> list[Plot]:
    """Several allocators in one plot of their hardest alloc, and in one of fragmentation."""
    costs = [plot for plot in plots if _LAST_FRAMES in plot.curves]
    ageing = [plot for plot in plots if plot.backdrop]
    if len(costs) < 2 or not ageing:
        return []
    hardest = {plot.title.partition(":")[0]: plot.curves[_LAST_FRAMES] for plot in costs}
    widest = max(costs, key=lambda plot: len(plot.sizes))
    return [
        replace(widest, title="Finding the last two free frames", curves=hardest),
        replace(ageing[0], curves={k: v for plot in ageing for k, v in plot.curves.items()}),
    ]


def _sweep_of(subject: Subject, gauge: Gauge) -> Sweep:
    def lines(size: int) -> list[str]:
        memory = replace(_AGEING, memory=size).machine(gauge.bench.phys_limit)
        # Two frames far apart: a hint, or a cursor, can be near only one of them.
        apart = size // FRAME_SIZE * 3 // 4
        return [
            *memory.regions(),
            f"time init {subject.name}  # init",
            "time a = drain  # alloc, on average",
            f"time free a every={apart}  # free",
            *[f"time alloc  # {_LAST_FRAMES}"] * 2,
        ]

    most = min(subject.most_memory, subject.most_span)
    sizes = {size: wording.size(size) for size in _SIZES if size <= most}
    return Sweep(subject.name, "memory", sizes, lines)


def _costs(gauge: Gauge, sweep: Sweep) -> Plot:
    curves: dict[str, dict[int, float]] = {}
    for size in sweep.sizes:
        trial = None
        with suppress(Refused):  # as a counter refuses to free
            for trial in gauge.follow(Case(sweep.title, sweep.lines(size), limit=_LIMIT), _AGEING):
                step = trial.run.steps[-1]
                if step.command.timed and not trial.run.violation and trial.run.last_reply.ok:
                    curve = curves.setdefault(step.command.text.partition("# ")[2], {})
                    curve[size] = max(curve.get(size, 1), round(trial.call_cost(), 1))
        if trial and trial.run.violation and trial.run.violation.rule in TOO_COSTLY:
            break
    return Plot(
        f"{sweep.title}: cost against size",
        sweep.axis,
        "instructions a call",
        {name: list(points.items()) for name, points in curves.items() if len(points) > 1},
        f"Both axes are logarithmic, and a flat curve is a constant cost. {gauge.bench.arch}, -O2.",
        list(sweep.sizes.items()),
    )


def _fragmentation(gauge: Gauge, subjects: Sequence[Subject]) -> Plot:
    curves: dict[str, list[Point]] = {}
    in_use: list[Point] = []
    for subject in subjects:
        with suppress(Refused):
            points = list(_age(gauge, subject))
            if len(points) == len(_ageing_lines()) + 1:
                curves[subject.name] = [(calls, broken) for calls, broken, _ in points]
                in_use = [(calls, used) for calls, _, used in points]
    block = wording.size(_AGEING.large * FRAME_SIZE)
    return Plot(
        "Fragmentation over time",
        "calls",
        "percent",
        curves,
        f"The share of the free frames that lie in no wholly free, aligned block of {block}. "
        f"{wording.size(_AGEING.memory)} is filled to 80% with single frames, falls to 25% at "
        "random, and then has random frames replaced.",
        backdrop=in_use,
    )


def _ageing_lines() -> list[str]:
    """The workload `aged` of a comparison, in slices of a twentieth of memory."""
    part = _AGEING.frames // 20
    phases = [(part, 0, 1)] * 16 + [(part, 1, 0)] * 11 + [(part, 1, 1)] * 20
    return [
        f"time {line}"
        for seed, (rounds, free, take) in enumerate(phases)
        for line in replace(_AGEING, seed=seed).churn(rounds, free=free, take=take)
    ]


def _age(gauge: Gauge, subject: Subject) -> Iterator[tuple[float, float, float]]:
    """The calls so far, and the percentages of fragmentation and of use."""
    case = subject.case(_AGEING.machine(gauge.bench.phys_limit), *_ageing_lines())
    calls = 0
    for trial in gauge.follow(case, _AGEING):
        if trial.allocator and not trial.run.violation:
            reply = trial.run.last_reply
            calls += reply.number("steps") if "steps" in reply.fields else 0
            used = 100 * trial.allocator.held.count / _AGEING.frames
            yield calls, round(100 - trial.survival(), 1), round(used, 1)
