"""One grade: every lab on every architecture, side by side on the cores that there are."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass

from framelab import ignored, isolation, process
from framelab.checking.bench import Bench
from framelab.checking.check import checks_of
from framelab.labs import Lab, parser_lab
from framelab.results import CheckResult, Grade, LabResult
from framelab.settings import Settings
from framelab.store import Store

# Each job has an emulator and a GDB. More than two would not fit in a course platform's memory.
_JOBS_MAX = 2

# Is told the lab's name and the result as each check ends, from any thread.
Progress = Callable[[str, CheckResult], None]


class Abandoned(Exception):
    """A Progress raises this to end a grade that nobody waits for any more."""


@dataclass(frozen=True)
class Preview:
    """A check to run before the others, and whom to tell at once how it ended."""

    place: tuple[str, str, str]  # the names of the lab, the check and the architecture
    tell: Callable[[CheckResult], None]


def grade(
    settings: Settings,
    labs: list[Lab],
    progress: Progress | None = None,
    store: Store | None = None,
    preview: Preview | None = None,
) -> Grade:
    """Run all the checks of these labs, but for labs whose results `store` has."""
    settings.submission.check(labs)
    sys.setswitchinterval(0.0005)  # or one emulator idles while the other's replies are judged
    results = {lab: result for lab in labs if store and (result := store.recall(lab))}
    progress = progress or (lambda lab, check: None)
    for result in results.values():
        for check in result.checks:
            progress(result.name, check)
    with process.threads(min(os.cpu_count() or 1, _JOBS_MAX), Abandoned) as pool:

        def submit(lab: Lab) -> list[Future[LabResult]]:
            checks_of(lab)  # Importing them from two threads at once could deadlock.
            return [pool.submit(_job, settings, lab, a, progress, preview) for a in settings.arches]

        for lab, jobs in [(lab, submit(lab)) for lab in labs if lab not in results]:
            results[lab] = _merge(lab, [job.result() for job in jobs])
            if store:
                store.keep(lab, results[lab])
    notes = [f"{given.name}: {remark}" for given in settings.maps for remark in given.remarks]
    notes += ignored.notes(settings.submission, labs)
    notes += isolation.notes(settings.submission.tree)
    return Grade(settings.seed, [results[lab] for lab in labs], notes)


def _job(
    settings: Settings, lab: Lab, arch: str, progress: Progress, preview: Preview | None
) -> LabResult:
    checks = checks_of(lab)
    with closing(Bench(settings, lab, arch)) as bench:
        if any(check.points == 0 for check in checks):  # Only such a check may need another lab.
            bench.companion = parser_lab()
        for check in checks:
            if preview and preview.place == (lab.name, check.name, arch):
                preview.tell(bench.grade(check))
                bench.start_over()
        result = LabResult(lab.name, notes=bench.notes)
        for check in checks:
            result.checks.append(bench.grade(check))
            progress(lab.name, result.checks[-1])
        return result


def _merge(lab: Lab, parts: list[LabResult]) -> LabResult:
    order = [check.name for check in checks_of(lab)]
    checks = [check for part in parts for check in part.checks]
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return LabResult(lab.name, sorted(checks, key=lambda c: order.index(c.name)), list(notes))
