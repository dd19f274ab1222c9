"""The list of who is in the course: Canvas's gradebook, Moodle's worksheet, or one of your own."""

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from framelab.classroom import sheets
from framelab.classroom.collect import aliases
from framelab.course.rules import student_key
from framelab.errors import FramelabError
from framelab.intake.platforms import Student

_MOODLE_TIME = "%A, %d %B %Y, %I:%M %p"


@dataclass(frozen=True)
class Member:
    """One row."""

    student: Student
    cells: dict[str, str] = field(compare=False)  # by heading(), for what a platform wants back
    handed_in: datetime | None = None  # without a zone, it is in that of the due date

    @property
    def aliases(self) -> list[str]:
        """All that a folder of theirs may be called."""
        others = (self.cells.get(key, "") for key in ("sis user id", "sis login id"))
        return [*aliases(self.student), *filter(None, others)]


@dataclass
class Roster:
    """It is empty where none was given."""

    members: list[Member] = field(default_factory=list)
    maximum: dict[str, str] = field(default_factory=dict)  # of Canvas's columns, by exact heading

    def match(self, students: dict[str, Student]) -> dict[str, Member]:
        """The member for each key, where that is beyond doubt."""
        by_alias: dict[str, set[Member]] = {}
        for member in self.members:
            for alias in member.aliases:
                by_alias.setdefault(student_key(alias), set()).add(member)
        claims: dict[Member, list[str]] = {}
        # Repositories are often called ASSIGNMENT-LOGIN.
        shared = os.path.commonprefix([student.name for student in students.values()])
        for key, student in students.items():
            login = student.name[shared.rfind("-") + 1 :]
            for alias in filter(None, (student.id, student.email, student.name, login)):
                fitting = [
                    one
                    for one in by_alias.get(student_key(alias), ())
                    if _fits(student, one, alias)
                ]
                if len(fitting) == 1:
                    claims.setdefault(fitting[0], []).append(key)
                    break
        return {keys[0]: member for member, keys in claims.items() if len(keys) == 1}


def _fits(student: Student, member: Member, alias: str) -> bool:
    """A platform's own number counts on that platform, and nowhere else."""
    other = member.student
    if student.platform and student.platform == other.platform:
        return student.id == other.id
    foreign = other.platform and student.platform and alias == other.id
    return not foreign


def heading(text: str) -> str:
    """A heading as it is compared."""
    return " ".join(text.replace("_", " ").casefold().split())


def read(file: Path, encoding: str | None) -> Roster:
    """Raises FramelabError."""
    for rows in sheets.readings(file, encoding):
        for index, (_, row) in enumerate(rows):  # There may be a title above the headings.
            if {"student", "identifier", "lastname"} & set(map(heading, row)):
                return _roster(file, row, rows[index + 1 :])
    raise FramelabError(
        f"{file} has no column `student`, and is neither Canvas's gradebook nor Moodle's "
        "worksheet. Download those with the platform's language set to English."
    )


def _roster(file: Path, headings: list[str], rows: list[tuple[int, list[str]]]) -> Roster:
    roster, keys = Roster(), list(map(heading, headings))
    # A list of one's own may have these two columns too, but would not spell them as Canvas does.
    is_canvas = {"ID", "Section"} <= set(headings) or "sis login id" in keys
    for line, row in rows:
        cells = dict(zip(keys, row, strict=False))
        if "lastname" in cells and "student" not in keys:  # Canvas may split the name.
            cells["student"] = ", ".join(filter(None, [cells["lastname"], cells.get("firstname")]))
        if heading(cells.get("student", "")) == "points possible":
            roster.maximum = dict(zip(headings, row, strict=False))
        elif student := _student(cells, is_canvas):
            time = cells.get("handed in") or cells.get("last modified (submission)", "")
            roster.members.append(Member(student, cells, _time(time, f"{file}, line {line}")))
    if not roster.members:
        raise FramelabError(f"{file} names no student.")
    student, count = Counter(member.student for member in roster.members).most_common(1)[0]
    if count > 1:
        raise FramelabError(f"{file} has two rows for {student.name}. Leave one out, or add ids.")
    return roster


def _student(cells: dict[str, str], is_canvas: bool) -> Student | None:
    if "student" not in cells:
        number = re.search(r"\d+$", cells.get("identifier", ""))
        name = cells.get("full name") or cells.get("identifier", "")
        return number and Student(name, "moodle", number[0], cells.get("email address", ""))
    name, number_text = cells["student"], cells.get("id", "").removesuffix(".0")
    if not name:
        return None
    return Student(name, "canvas" * is_canvas, number_text, cells.get("email", ""))


def _time(text: str, where: str) -> datetime | None:
    if text in ("", "-"):
        return None
    with suppress(ValueError):
        return datetime.strptime(text, _MOODLE_TIME)
    with suppress(ValueError):
        return datetime.fromisoformat(re.sub(" ?(Z|UTC)$", "+00:00", text.replace("/", "-")))
    raise FramelabError(
        f"{where}: {text!r} is not a time as in 2030-03-01 17:00, or 2030-03-01T17:00+01:00."
    )
