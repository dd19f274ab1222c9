"""Writes the tables and the reports, from the records alone."""

from collections.abc import Callable
from dataclasses import replace

from framelab.classroom import gradebooks, records, sheets
from framelab.classroom.jobs import Plan
from framelab.classroom.marks import Mark, fill_in
from framelab.classroom.output import Output
from framelab.classroom.standings import Standings
from framelab.course import Course, student_view
from framelab.labs import Lab
from framelab.report import html, overview, terminal
from framelab.report.text import printable
from framelab.results import Grade

REPORTS = "reports"
TABLES = ("grades.csv", "canvas.csv", "moodle.csv", "checks.csv", "leaderboard.csv")
NAMES = (*TABLES, "index.html", REPORTS, records.FOLDER)


def publish(
    output: Output,
    plan: Plan,
    course: Course,
    labs: list[Lab],
    marks: list[Mark],
    canvas_column: tuple[str, float | None],
    advance: Callable[[], None],
) -> None:
    """Fill in the blank `marks`, and write every file."""
    standings, written = Standings(), set()
    for mark in marks:
        grade = fill_in(mark, plan, course, labs)
        for result in grade.labs:
            standings.add(mark.name, result)
        if mark.folder:
            shown = student_view(course, grade, plan.settings)
            for suffix, text in _reports(mark, shown, course).items():
                written.add(name := f"{REPORTS}/{mark.folder}.{suffix}")
                output.write(name, text.encode(errors="backslashreplace"))
        advance()
    output.prune(REPORTS, written)

    tables = (
        gradebooks.grades(marks, labs),
        gradebooks.canvas(marks, *canvas_column),
        gradebooks.moodle(marks),
        standings.rate_rows(),
        standings.leaderboard_rows(),
    )
    for name, rows in zip(TABLES, tables, strict=True):
        output.write(name, sheets.render(rows))
    page = overview.render(_overview(course, marks, standings))
    output.write("index.html", page.encode(errors="backslashreplace"))


def _reports(mark: Mark, grade: Grade, course: Course) -> dict[str, str]:
    if mark.score is not None and (course.weights or mark.days_late):
        score = f"{sheets.number(mark.score)} of {sheets.number(mark.max_score)}"
        grade = replace(
            grade, notes=[*grade.notes, f"By the course's rules, the score is {score}."]
        )
    title = f"{course.title}: {mark.name}" if course.title else mark.name
    return {
        "txt": f"{printable(title)}\n\n{terminal.render(grade)}",
        "html": html.render(grade, title),
    }


def _overview(course: Course, marks: list[Mark], standings: Standings) -> overview.Overview:
    students = [
        overview.Student(
            mark.name,
            mark.status,
            mark.score or 0,
            {**mark.labs},
            " ".join(mark.remarks),
            f"{REPORTS}/{mark.folder}.html" if mark.folder else "",
        )
        for mark in marks
    ]
    title, most = course.title or "The class", max(mark.max_score for mark in marks)
    return overview.Overview(title, most, students, standings.rates(), standings.leaderboard())
