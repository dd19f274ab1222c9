"""Turns a student's record into their line in the gradebook. Weights and lateness come in here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from framelab.classroom.collect import aliases
from framelab.classroom.jobs import Plan, ungraded
from framelab.classroom.records import Receipt
from framelab.classroom.roster import Member, Roster
from framelab.course import Course
from framelab.course.rules import student_key
from framelab.intake.platforms import Student
from framelab.labs import Lab
from framelab.model.wording import plural
from framelab.results import Grade, LabResult

# The score of these is not known, since the grader has not done its part.
UNFINISHED = ("waiting", "error")
# The score of these needs no second look, and may go to a course platform.
SETTLED = ("graded", "incomplete", "empty")


@dataclass
class Mark:
    """One student's line."""

    name: str  # as the tables have it, and unlike any other
    student: Student
    member: Member | None
    folder: str  # of the record and the reports; empty for someone who handed nothing in
    status: str = "absent"
    score: float | None = 0
    max_score: float = 0
    percent: float | None = 0
    labs: dict[str, int] = field(default_factory=dict)  # marks before weights and lateness
    handed_in: datetime | None = None
    days_late: int = 0
    remarks: list[str] = field(default_factory=list)
    undated: bool = False  # a lab is due, but nothing says when it came

    @property
    def enrolled(self) -> Student:
        """The student as the roster has them, if it does."""
        return self.member.student if self.member else self.student

    @property
    def id(self) -> str:
        """From the download, or else from the roster."""
        return self.student.id or self.enrolled.id

    @property
    def email(self) -> str:
        """The same."""
        return self.student.email or self.enrolled.email

    @property
    def aliases(self) -> list[str]:
        """All that the student goes by."""
        return [*aliases(self.student), *(self.member.aliases if self.member else [])]


def everyone(plan: Plan, roster: Roster) -> list[Mark]:
    """A blank line for each who handed in or is on the roster, in the order of their names."""
    register = plan.records.register
    present = {name: register.folders[name] for name in register.present}
    members = roster.match(present)
    marks = [Mark(one.name, one, members.get(name), name) for name, one in present.items()]
    matched = set(members.values())
    marks += [Mark(m.student.name, m.student, m, "") for m in roster.members if m not in matched]
    count = Counter(mark.name for mark in marks)
    for mark in marks:
        if count[mark.name] > 1 and (more := mark.student.id or mark.student.email or mark.folder):
            mark.name = f"{mark.name} ({more})"
    return sorted(marks, key=lambda mark: (student_key(mark.name), mark.name))


def fill_in(mark: Mark, plan: Plan, course: Course, labs: list[Lab]) -> Grade:
    """Complete a blank line. Returns the grade behind it, which still has the course's secrets."""
    receipt = plan.records.receipt(mark.folder) if mark.folder else None
    arches = plan.settings.arches
    if receipt:
        statuses, results = zip(
            *(_lab(mark.folder, receipt, plan, lab) for lab in labs), strict=True
        )
        mark.status, mark.remarks = _status(set(statuses)), receipt.remarks(labs)
    else:
        mark.status = "waiting" if mark.folder else "absent"
        mark.remarks = ["Its record is damaged." if mark.folder else "Nothing was handed in."]
        results = tuple(ungraded(lab, arches, mark.remarks[0], bool(mark.folder)) for lab in labs)
        receipt = Receipt(mark.student)
    mark.labs = {result.name: result.score for result in results}
    factors = {lab.name: _lateness(mark, receipt, course, lab) for lab in labs}
    if receipt.late and not mark.handed_in:
        mark.remarks.append("The course platform calls it late, but gives no time.")

    # Without weights, a score is in marks, as `framelab grade` prints it. With them it is of 100.
    mark.max_score = 100 if course.weights else sum(result.max_score for result in results)
    shares = (
        course.weight(one.name) * factors[one.name] * one.score / (one.max_score or 1)
        for one in results
    )
    share = sum(shares) / (sum(course.weight(lab.name) for lab in labs) or 1)
    mark.score, mark.percent = round(share * mark.max_score, 2), round(share * 100, 2)
    said = {check.failure.message for one in results for check in one.checks if check.failure}
    notes = [remark for remark in mark.remarks if remark not in said]
    if mark.status in UNFINISHED:
        mark.score = mark.percent = None
        mark.remarks += _troubles(results)  # Not in the notes: they may be about a hidden check.
    return Grade(plan.settings.seed, list(results), notes)


def _lab(name: str, receipt: Receipt, plan: Plan, lab: Lab) -> tuple[str, LabResult]:
    arches = plan.settings.arches
    if not receipt.has(lab):
        why = receipt.refusal or receipt.ambiguous.get(lab.name) or receipt.missing.get(lab.name)
        status = "refused" if receipt.refusal or receipt.unread else "empty"
        status = "ambiguous" if lab.name in receipt.ambiguous else status
        return status, ungraded(lab, arches, why or "No file was found.", ours=False)
    result = plan.records.result(name, lab)
    if not result or result.fingerprint != plan.fingerprint(name, lab):
        return "waiting", ungraded(lab, arches, "it has not been graded yet", ours=True)
    if result.troubled:
        return "error", result.lab
    return "incomplete" if lab.name in receipt.missing else "graded", result.lab


def _status(of_labs: set[str]) -> str:
    """The one that most needs the instructor's eye."""
    for status in (*UNFINISHED, "ambiguous", "refused"):
        if status in of_labs:
            return status
    return of_labs.pop() if len(of_labs) == 1 else "incomplete"


def _troubles(results: tuple[LabResult, ...]) -> Iterator[str]:
    for result in results:
        if reasons := [check.reason for check in result.checks if check.status == "error"]:
            yield f"{result.name} has no mark: {reasons[0].splitlines()[0].rstrip('.')}."


def _lateness(mark: Mark, receipt: Receipt, course: Course, lab: Lab) -> float:
    """Enter when one lab came. Returns what its marks are multiplied by."""
    if not receipt.has(lab):
        return 1
    due, recorded = course.due.get(lab.name), receipt.handed_in.get(lab.name)
    time = mark.member and mark.member.handed_in
    time = time or (datetime.fromisoformat(recorded) if recorded else None)
    if not time:
        mark.undated |= bool(due and mark.labs[lab.name])
        return 1
    if not time.tzinfo:
        time = time.replace(tzinfo=due.tzinfo) if due else time.astimezone()
    mark.handed_in = max(time, mark.handed_in or time)
    factor = course.late_factor(lab.name, time, mark.aliases)
    if (days := course.days_late(lab.name, time, mark.aliases)) and mark.labs[lab.name]:
        mark.days_late = max(days, mark.days_late)
        cost = f", which costs {(1 - factor) * 100:.4g}% of its marks" * (factor < 1)
        mark.remarks.append(f"{lab.name} came {plural(days, 'day')} late{cost}.")
    return factor
