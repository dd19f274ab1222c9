"""What a student may see of a grade. Make every report for a student from this."""

import re
from dataclasses import replace

from framelab import paths
from framelab.course.rules import Course
from framelab.results import HIDDEN, CheckResult, Failure, Grade
from framelab.settings import Settings
from framelab.submission import Submission


def student_view(course: Course, grade: Grade, settings: Settings | None = None) -> Grade:
    """The same marks, without the details of hidden checks, and with None for a secret seed.

    Each Debug line becomes one that works in the student's own tree. Give the `settings` of the
    grade if it used another emulator, loader or map than the course's.
    """
    used = settings or course.settings(Submission(paths.ROOT))
    view = _View(course, replace(used, seed=used.seed if grade.seed is None else grade.seed))
    labs = [
        replace(
            lab,
            checks=[view.check(lab.name, check) for check in lab.checks],
            notes=list(map(view.text, lab.notes)),
        )
        for lab in grade.labs
    ]
    seed = grade.seed if course.show_seed else None
    return replace(grade, seed=seed, labs=labs, notes=list(map(view.text, grade.notes)))


class _View:
    def __init__(self, course: Course, settings: Settings) -> None:
        self._course, self._settings = course, settings

    def text(self, text: str) -> str:
        """A check is free to name the seed in a title, a reason or a note."""
        if self._course.show_seed:
            return text
        return re.sub(rf"\b(seed)[ =-]{self._settings.seed}\b", r"\1 (secret)", text, flags=re.I)

    def check(self, lab: str, check: CheckResult) -> CheckResult:
        failure = check.failure
        if not self._course.is_hidden(lab, check.name):
            shown = self._failure(lab, check, failure) if failure else None
            return replace(check, reason=self.text(check.reason), failure=shown)
        # Code that does not compile, or is still a stub, tells nothing about the check.
        if failure and (failure.cause == "build" or failure.unwritten):
            kept = Failure(failure.cause, failure.message, failure.read)
            kept = replace(kept, backtrace=failure.backtrace, unwritten=failure.unwritten)
            return CheckResult(
                check.name, check.arch, check.status, check.score, check.max_score, failure=kept
            )
        reason = "" if check.status == "passed" else HIDDEN
        return CheckResult(
            check.name, check.arch, check.status, check.score, check.max_score, reason
        )

    def _failure(self, lab: str, check: CheckResult, failure: Failure) -> Failure:
        settings, title, debug = self._settings, self.text(failure.case), ""
        students_can_rerun = self._course.show_seed and len(settings.maps) == settings.course_maps
        if failure.debug and students_can_rerun:
            debug = settings.make_debug(lab, check.name, check.arch)
        elif failure.debug and failure.sequence:
            from framelab.debugging.replay import Replay  # Most runs have no use for it.

            lines = tuple(line for line, _ in failure.sequence)
            machine = check.arch, settings.emulator, settings.boot, settings.memory_mib
            debug = Replay(lab, check.name, *machine, title, lines).command
        return replace(failure, case=title, message=self.text(failure.message), debug=debug)
