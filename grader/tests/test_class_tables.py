"""The parts of `framelab class` that need no emulator: the roster, the tables and the folder."""

import csv
import io
from datetime import datetime

import pytest
from class_support import TOUR_RIGHT, run_class, table, write, zipped

from framelab.classroom import local, output, progress, roster, sheets
from framelab.classroom.standings import Standings
from framelab.errors import FramelabError
from framelab.intake.platforms import Student
from framelab.results import CheckResult, LabResult

OPTIONS = ("--lab", "tour", "--arch", "x86_64")
CANVAS = b"""Student,ID,SIS User ID,SIS Login ID,Section,Essay (7),Lab 0 (8),Current Score
    Points Possible,,,,,10.00,20.00,(read only)
"Doe, Jane",1234,s001,jdoe,A,3,,30
"Roe, Rick",77,s002,rroe,A,,,
"Poe, Ed",78,s003,epoe,A,,,
"""
MOODLE = """\ufeffIdentifier,"Full name","Email address",Grade,"Maximum Grade",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 11","=Jo Smith",jo@example.edu,,20.00,"Monday, 2 March 2026, 1:05 PM",-,Keep this
"Participant 12","=Jo Smith",js@example.edu,,20.00,-,"Monday, 2 March 2026, 2:00 PM",
"Participant 13",Zoë,zoe@example.edu,,20.00,-,-,
""".encode()


def lines(file):
    assert file.read_bytes().startswith(b"\xef\xbb\xbf")
    return file.read_text("utf-8-sig").splitlines()


def test_canvas_gets_its_own_ids_and_points_back(tmp_path):
    download = {"doejane_LATE_1234_5_tour-1.c": TOUR_RIGHT, "roerick_77_6_lab.rar": b"Rar!"}
    write(tmp_path, {"submissions.zip": zipped(download), "book.csv": CANVAS})
    source, out = tmp_path / "submissions.zip", tmp_path / "out"
    heading = "Student,ID,SIS User ID,SIS Login ID,Section,"
    run_class(source, out, *OPTIONS)
    expected = [f"{heading}framelab", "Points Possible,,,,,50", "doejane,1234,,,,50"]
    assert lines(out / "canvas.csv") == expected

    book = ("--roster", tmp_path / "book.csv", "--assignment")
    run_class(source, out, *OPTIONS, *book, "Lab 0")
    assert lines(out / "canvas.csv") == [f"{heading}Lab 0 (8)", "doejane,1234,,,,20"]
    statuses = {name: row["status"] for name, row in table(out).items()}
    assert statuses == {"doejane": "graded", "roerick": "refused", "Poe, Ed": "absent"}
    assert "calls it late" in table(out)["doejane"]["remarks"]
    assert "Did you mean Lab 0 (8)?" in run_class(source, out, *OPTIONS, *book, "Lab0").stderr

    # Folders that are named after logins find their rows, too.
    run_class(write(tmp_path / "in", {"EPoe/tour.c": TOUR_RIGHT}), out, *OPTIONS, *book, "Lab 0")
    assert lines(out / "canvas.csv")[1:] == ['"Poe, Ed",78,,,,20']
    assert lines(out / "moodle.csv")[0] == "Username,ID number,Email address,Grade"


def test_moodle_gets_its_worksheet_back(tmp_path):
    download = {
        "=Jo Smith_11_assignsubmission_file/tour.c": TOUR_RIGHT,
        "=Jo Smith_12_assignsubmission_onlinetext/onlinetext.html": b"",
    }
    rules = (
        b"format = 1\ndue = { tour = 2026-03-02T13:00:00-05:00 }\nlate = { percent_per_day = 25 }"
    )
    write(tmp_path, {"all.zip": zipped(download), "sheet.csv": MOODLE, "course.toml": rules})
    options = ("--roster", "sheet.csv", "--course", "course.toml")
    run_class("all.zip", "out", *OPTIONS, *options, cwd=tmp_path)
    assert lines(tmp_path / "out/moodle.csv") == [
        "Identifier,Full name,Grade,Maximum Grade,Last modified (grade)",
        "Participant 11,'=Jo Smith,15,20,-",
        """Participant 12,'=Jo Smith,0,20,"Monday, 2 March 2026, 2:00 PM\"""",
    ]
    rows = table(tmp_path / "out")
    assert list(rows) == ["'=Jo Smith (11)", "'=Jo Smith (12)", "Zoë"]
    assert rows["'=Jo Smith (11)"]["handed_in"] == "2026-03-02T13:05:00-05:00"


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        *((start + "1+1", f"'{start}1+1") for start in ("=", "+", "-", "@", " =", "\uff1d")),
        ("\t=1", "' =1"),
        ("a;=1", "a;'=1"),
        ('a,"b"\r\nc', 'a,"b" c'),
        ("Jean-Luc \x1b[2J", "Jean-Luc \\x1b[2J"),
        ("-", "-"),
        (12.5, "12.5"),
        (1e6, "1000000"),
        (None, ""),
    ],
)
def test_a_cell_stays_what_it_is(cell, written):
    text = sheets.render([[cell, "end"]]).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text))) == [[written, "end"]]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("student,handed_in\nZoë,2026-03-01 17:00\n", "utf-8"),
        (
            "Autumn\n\n Student ;Handed in\r\n\r\nZoe\u0308 ;2026-03-01T17:00:00\r\n;\r\n",
            "utf-8-sig",
        ),
        ("student\thanded_in\rZoë\t2026-03-01 17:00\r", "utf-16"),
        ("student,handed_in\nZoë,2026-03-01 17:00", "cp1252"),
    ],
)
def test_a_roster_is_read_as_spreadsheets_save_it(tmp_path, text, encoding):
    write(tmp_path, {"roster": text.encode(encoding)})
    (member,) = roster.read(tmp_path / "roster", "cp1252").members
    assert (member.student, member.handed_in) == (Student("Zoë"), datetime(2026, 3, 1, 17))


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"name\nada\n", "no column `student`"),
        (b"student\nZo\xeb\n", "--encoding"),
        (b"student,handed_in\nada,01/02/2026 10:00\n", "line 2: '01/02/2026 10:00' is not a time"),
        (b"student\n", "names no student"),
        (b"student\nada\nada\n", "two rows for ada"),
        (b"PK\3\4", "Save it as CSV"),
    ],
)
def test_a_roster_that_cannot_be_read_says_why(tmp_path, content, says):
    with pytest.raises(FramelabError, match=says):
        roster.read(write(tmp_path, {"roster": content}) / "roster", None)


def test_the_roster_matches_only_what_is_beyond_doubt(tmp_path):
    write(tmp_path, {"book": CANVAS + b'"Poe, Ed",79,s004,epoe2,B,,,\n'})
    students = {
        "by number": Student("Jane D", "gradescope", "s001"),
        "another platform's id": Student("Rick", "moodle", "77"),
        "two of that name": Student("Poe, Ed"),
        "another id": Student("rroe", "canvas", "5"),
    }
    matched = roster.read(tmp_path / "book", None).match(students)
    assert {key: member.student.id for key, member in matched.items()} == {"by number": "1234"}


def test_repositories_match_without_their_common_prefix(tmp_path):
    book = b"LastName,FirstName,ID,SIS Login ID,Section\nDoe,Jane,1,j-doe,A\nRoe,Rick,2,rroe,A\n"
    students = {name: Student(f"os-lab-{name}") for name in ("j-doe", "rroe")}
    matched = roster.read(write(tmp_path, {"book": book}) / "book", None).match(students)
    assert [member.student.name for member in matched.values()] == ["Doe, Jane", "Roe, Rick"]


def test_the_leaderboard_ranks_by_marks_and_then_by_instructions():
    standings = Standings()
    entries = {
        "slow": (12, 99),
        "fast": (12, 60),
        "twin": (12, 60),
        "less": (9, 10),
        "gate": (0, 0),
    }
    for name, (score, cost) in entries.items():
        measures = {"empty": cost} if cost else {}
        check = CheckResult("single-frame-cost", "x86_64", "passed", score, 12, measures=measures)
        standings.add(name, LabResult("challenge", [check]))
    assert list(standings.leaderboard_rows()) == [
        ["rank", "student", "score", "empty"],
        [1, "fast", 12, 60],
        [1, "twin", 12, 60],
        [3, "slow", 12, 99],
        [4, "less", 9, 10],
    ]


def test_a_file_is_ours_wherever_a_run_was_killed(tmp_path):
    warnings = []
    with pytest.raises(KeyboardInterrupt), output.opened(tmp_path, [], warnings.append) as out:
        out.write("a", b"old")
        out.write("a", b"new")
        raise KeyboardInterrupt
    with (tmp_path / output.STATE / "journal").open("a") as journal:
        journal.write('["a", "cut sh')
    (tmp_path / "a").write_bytes(b"old")  # as if the second had never been put in place
    with output.opened(tmp_path, ["a"], warnings.append) as out:
        out.write("a", b"newer")
        with pytest.raises(FramelabError, match="another"), output.opened(tmp_path, [], print):
            pass
    assert (warnings, (tmp_path / "a").read_bytes()) == ([], b"newer")


@pytest.mark.parametrize(
    ("files", "width"),
    [
        ({"sys/fs/cgroup/job/cpu.max": b"max 100000"}, 16),
        ({"proc/meminfo": b"MemFree: 1 kB\nMemAvailable: 4000000 kB\n"}, 5),
        ({"sys/fs/cgroup/job/step/cpu.max": b"250000 100000"}, 3),
        ({"sys/fs/cgroup/job/memory.max": b"%d" % (1 << 29)}, 1),
    ],
)
def test_the_number_of_jobs_respects_cores_and_memory(tmp_path, monkeypatch, files, width):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16))
    write(tmp_path, {"proc/self/cgroup": b"0::/job/step\n", **files})
    assert local.default_width(tmp_path) == width


def test_time_left():
    said = [progress.time_left(10, total, 20) for total in (10, 20, 310, 3010)]
    assert said == ["", ", about 20 s left", ", about 10 min left", ", about 1 h 40 min left"]
