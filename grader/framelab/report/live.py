"""The bar that shows how far a grade has come."""

from collections.abc import Iterator
from contextlib import contextmanager

from framelab.checking.check import checks_of
from framelab.grading import Progress
from framelab.labs import Lab
from framelab.report.terminal import live_progress
from framelab.settings import Settings


@contextmanager
def progress_of(settings: Settings, labs: list[Lab]) -> Iterator[Progress]:
    """What to give grade(). It shows nothing unless there is a terminal."""
    total = len(settings.arches) * sum(len(checks_of(lab)) for lab in labs)
    with live_progress(total) as show:
        yield lambda lab, check: show(lab, check.name, check.arch) if show else None
