"""Grades one upload, and always has marks to show: a platform's timeout would lose them all."""

import signal
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from framelab import isolation
from framelab.checking.check import checks_of
from framelab.course import Course
from framelab.grading import grade
from framelab.hosted.assignment import Assignment
from framelab.intake import HandIn
from framelab.labs import Lab
from framelab.results import CheckResult, Grade, LabResult
from framelab.submission import Submission
from framelab.trouble import TROUBLE, explain

_SHARE_OF_TIMEOUT = 0.9  # The rest is for starting, and for writing the marks.
_OUT_OF_TIME = "time ran out before this check ended. Ask your instructor to raise the limit."


class _TimeIsUp(BaseException):
    """Not an Exception, so that nothing on its way takes it for trouble of its own."""


class _Sheet:
    """The checks that have ended so far."""

    def __init__(self, labs: Sequence[Lab], arches: Sequence[str], seed: int | None) -> None:
        self._labs, self._arches, self._seed = labs, arches, seed
        self.ended: dict[tuple[str, str, str], CheckResult] = {}

    def grade(self, notes: list[str], unfinished: Callable[[str, str, int], CheckResult]) -> Grade:
        """With what `unfinished` makes of the name, architecture and points of each other check."""

        def result(lab: Lab) -> LabResult:
            checks = [
                self.ended.get((lab.name, check.name, arch))
                or unfinished(check.name, arch, check.points)
                for check in checks_of(lab)
                for arch in self._arches
            ]
            return LabResult(lab.name, checks)

        return Grade(self._seed, list(map(result, self._labs)), notes)


def mark(
    course: Course,
    assignment: Assignment,
    handin: HandIn,
    publish: Callable[[Grade], None] = lambda grade: None,
    no_isolation: bool = False,
) -> Grade:
    """The marks. `publish` is given them as they stand, at the start and after each check."""
    labs = course.choose(assignment.points)
    sheet, remarks = _Sheet(labs, assignment.arches, course.seed), handin.remarks(labs)
    lock, closed = threading.Lock(), threading.Event()

    def with_trouble(reason: str) -> Grade:
        return sheet.grade(
            remarks, lambda name, arch, points: CheckResult(name, arch, "error", 0, points, reason)
        )

    def progress(lab: str, check: CheckResult) -> None:
        with lock:
            if not closed.is_set():  # What ends after that has been killed.
                sheet.ended[lab, check.name, check.arch] = check
                publish(with_trouble(_OUT_OF_TIME))

    def time_is_up(*_: object) -> None:
        closed.set()
        raise _TimeIsUp

    if not any(path.split("/")[1] == lab.folder.name for path in handin.files for lab in labs):
        why = "None of the assignment's files could be taken from what was handed in."
        return sheet.grade(
            remarks, lambda name, arch, points: CheckResult(name, arch, "failed", 0, points, why)
        )
    publish(with_trouble(_OUT_OF_TIME))
    signal.signal(signal.SIGALRM, time_is_up)
    with tempfile.TemporaryDirectory(prefix="framelab-") as tree:
        try:
            signal.setitimer(signal.ITIMER_REAL, _SHARE_OF_TIMEOUT * assignment.timeout)
            isolation.require(no_isolation)
            handin.write(Path(tree))
            settings = course.settings(Submission(Path(tree)), arches=assignment.arches)
            result = grade(settings, labs, progress)
        except _TimeIsUp:
            return with_trouble(_OUT_OF_TIME)
        except TROUBLE as trouble:
            return with_trouble(explain(trouble))
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    result.notes[:0] = remarks
    return result
