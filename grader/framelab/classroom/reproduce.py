"""Grades one student again from their record, and compares. It changes nothing."""

from collections.abc import Iterator
from contextlib import closing

from framelab.classroom import collect
from framelab.classroom.jobs import Plan
from framelab.classroom.records import Records, Result, hashes
from framelab.classroom.worker import Job, Workers, versions
from framelab.course import Course
from framelab.errors import FramelabError
from framelab.labs import Lab
from framelab.report import terminal
from framelab.report.text import printable
from framelab.results import CheckResult, Grade, LabResult


def reproduce(
    records: Records, student: str, course: Course, labs: list[Lab], no_isolation: bool
) -> bool:
    """Print the whole report, secrets and all. Returns whether every mark came out as recorded."""
    name = _folder(records, student)
    receipt = records.receipt(name)
    results = {lab: records.result(name, lab) for lab in labs if receipt and receipt.has(lab)}
    stored = {lab: result for lab, result in results.items() if result}
    if not stored:
        why = " ".join(receipt.remarks(labs)) if receipt else ""
        raise FramelabError(f"nothing of {student}'s has been graded. {why}".strip())

    again, verdicts, same = [], [], True
    with closing(Workers()) as workers:
        for lab, result in stored.items():
            settings = course.with_seed(result.seed).settings(
                records.submission(name), arches=result.arches
            )
            job = Plan(records, settings, no_isolation).job(name, lab)
            answer = workers.grade(job)
            if isinstance(answer, str):
                raise FramelabError(f"{lab.name} could not be graded: {answer}")
            again.append(answer)
            moved = list(_moved(result.lab, answer))
            same &= not moved
            outcome = f"recorded as {result.lab.score}" if moved else "as recorded"
            verdicts.append(f"{lab.name}: {answer.score}/{answer.max_score}, {outcome}.")
            verdicts += (f"  {line}" for line in (*moved, *_changed(result, job)))
    terminal.show(Grade(settings.seed, again))
    print(printable("\n".join(["", f"The files are in {settings.submission.tree}.", *verdicts])))
    return same


def _folder(records: Records, student: str) -> str:
    if student in records.register.folders:
        return student
    names = collect.find(student, records.register.folders)
    if len(names) > 1:
        raise FramelabError(f"several students go by {student!r}. Say which: {', '.join(names)}.")
    return names[0]


def _moved(then: LabResult, now: LabResult) -> Iterator[str]:
    def outcome(check: CheckResult | None) -> str:
        return f"{check.status} with {check.score}/{check.max_score}" if check else "not there"

    old, new = ({(one.name, one.arch): one for one in lab.checks} for lab in (then, now))
    for key in old | new:
        was, is_now = outcome(old.get(key)), outcome(new.get(key))
        if was != is_now:
            yield f"{key[0]} ({key[1]}) was {was}, and is now {is_now}."


def _changed(result: Result, job: Job) -> list[str]:
    """What is no longer as it was when the result was made."""
    then, now = result.versions | result.files, versions() | hashes(job.files)
    changes = [
        f"{key} has changed: it was {then.get(key)}, and is {now.get(key)}."
        for key in then | now
        if then.get(key) != now.get(key)
    ]
    if job.fingerprint != result.fingerprint and not changes:
        return ["The lab's checks, the course's maps or FRAMELAB_CFLAGS have changed."]
    return changes
