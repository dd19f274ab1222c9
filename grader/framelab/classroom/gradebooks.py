"""The table of grades: for a spreadsheet, for Canvas and for Moodle."""

import re
from collections.abc import Iterator, Sequence

from framelab.classroom.marks import SETTLED, Mark
from framelab.classroom.roster import Roster
from framelab.classroom.sheets import Cell
from framelab.course.keys import guess
from framelab.errors import FramelabError
from framelab.labs import Lab

Rows = Iterator[Sequence[Cell]]


def grades(marks: list[Mark], labs: list[Lab]) -> Rows:
    """Everyone, whatever their status."""
    names = [lab.name for lab in labs]
    totals = ["student", "score", "max_score", "percent", "status"]
    yield [*totals, *names, "id", "email", "handed_in", "days_late", "remarks"]
    for mark in marks:
        yield [
            *(mark.name, mark.score, mark.max_score, mark.percent, mark.status),
            *(mark.labs[name] if mark.score is not None else None for name in names),
            mark.id,
            mark.email,
            mark.handed_in.isoformat(timespec="seconds") if mark.handed_in else "",
            mark.days_late if mark.handed_in else None,
            " ".join(mark.remarks),
        ]


def canvas_column(title: str, roster: Roster, chosen: bool) -> tuple[str, float | None]:
    """The assignment's heading, and its points if Canvas's gradebook has it.

    A title that the user has `chosen` must be there: a slip would make a second assignment.
    """
    columns = {
        heading: float(points.replace(",", "."))
        for heading, points in roster.maximum.items()
        if re.fullmatch(r"\d+([.,]\d+)?", points)
    }
    found = [one for one in columns if title in (one, re.sub(r" \(\d+\)$", "", one))]
    if len(found) == 1:
        return found[0], columns[found[0]]
    if columns and chosen:
        problem = "several assignments" if found else "no assignment"
        raise FramelabError(f"the roster has {problem} {title!r}. {guess(title, found or columns)}")
    return title, None


def canvas(marks: list[Mark], heading: str, points: float | None) -> Rows:
    """Canvas knows a student by ID, then by either SIS id, and only then by name.

    So a name that had to be made safe for Excel costs no match. A blank grade would erase one.
    """
    yield ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", heading]
    if points is None:  # This row sets the assignment's points.
        yield ["Points Possible", "", "", "", "", max(mark.max_score for mark in marks)]
    for mark in marks:
        student = mark.student if mark.student.platform == "canvas" else mark.enrolled
        if student.platform == "canvas":
            ids = [student.id, "", ""]
        else:
            number = student.id if student.platform != "moodle" else ""
            ids = ["", number, student.email or student.name]
        if mark.status in SETTLED and any(ids):
            name = student.name.replace("Points Possible", "points possible")
            yield [name, *ids, "", mark.score if points is None else _scaled(mark, points)]


def moodle(marks: list[Mark]) -> Rows:
    """The grading worksheet for a class from Moodle; for any other, a file for its gradebook."""
    participants = [mark for mark in marks if mark.enrolled.platform == "moodle"]
    if not participants:
        yield ["Username", "ID number", "Email address", "Grade"]
        for mark in [mark for mark in marks if mark.status in SETTLED]:
            yield [*map(_unescaped, (mark.student.name, mark.id, mark.email)), mark.percent]
        return
    yield ["Identifier", "Full name", "Grade", "Maximum Grade", "Last modified (grade)"]
    for mark in participants:
        student = mark.enrolled
        cells = mark.member.cells if mark.member else {}
        most = re.fullmatch(r"\d+([.,]\d+)?", cells.get("maximum grade", ""))
        points = float(most[0].replace(",", ".")) if most else 100
        if mark.status in SETTLED:
            modified = cells.get("last modified (grade)", "-")
            name = _unescaped(student.name)
            yield [f"Participant {student.id}", name, _scaled(mark, points), points, modified]


def _scaled(mark: Mark, points: float) -> float:
    return round((mark.score or 0) / (mark.max_score or 1) * points, 2)


def _unescaped(text: str) -> str:
    """Moodle takes a backslash before a quote for an escape, and loses its place."""
    return text.replace("\\", "/")
