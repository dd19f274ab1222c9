"""`framelab class`, on the real emulator. The tour is the cheapest lab, so it stands for all."""

import json
import os
import pty
import shutil
import signal
import subprocess

import pytest
from class_support import (
    TOUR,
    TOUR_RIGHT,
    TOUR_WRONG,
    commit,
    kill_while_grading,
    other_framelab,
    run_class,
    running_as,
    table,
    tarred,
    until,
    until_a_result,
    write,
    zipped,
)
from support import FRAMELAB, framelab

from framelab import fingerprint
from framelab.labs import find_lab

OPTIONS = ("--lab", "tour", "--arch", "x86_64")
RESULT = "00-tour.json"
CLASS = {
    "ada/week 1/Tour.C": TOUR_RIGHT,
    "=HYPERLINK(1).zip": zipped({"in.zip": zipped({"tour-1.c": TOUR_RIGHT})}),
    "李雷/tour.c": TOUR_WRONG,
    "broken/tour.c": TOUR_RIGHT + b"<script>",
    "twice/tour.c": TOUR_RIGHT,
    "twice/old/tour.c": TOUR_WRONG,
    "escape.tgz": tarred({"../tour.c": TOUR_RIGHT}),
    "essay.pdf": b"%PDF",
}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    done = run_class(write(folder / "in", CLASS), folder / "out", *OPTIONS)
    return folder, done


@pytest.fixture
def graded(first_run, tmp_path):
    """A graded class of one's own, as SOURCE and DIR."""
    shutil.copytree(first_run[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "in", tmp_path / "out"


def scores(out):
    return {name: row["score"] for name, row in table(out).items()}


def test_everyone_has_a_row_a_status_and_a_report(first_run):
    out, done = first_run[0] / "out", first_run[1]
    rows = table(out)
    wrong = rows.pop("李雷")
    assert {name: (row["score"], row["status"]) for name, row in rows.items()} == {
        "ada": ("50", "graded"),
        "'=HYPERLINK(1)": ("50", "graded"),
        "broken": ("0", "graded"),
        "twice": ("0", "ambiguous"),
        "escape": ("0", "refused"),
        "essay": ("0", "empty"),
    }
    assert 0 < int(wrong["score"]) < 50
    assert "old/tour.c" in rows["twice"]["remarks"]
    assert done.returncode == 0
    assert "7 students: 3 labs to grade" in done.stdout  # Two have the same file.
    assert "Grading: 1 of 3, about " in done.stderr
    assert len(list((out / "reports").iterdir())) == 2 * 7
    assert "does not compile" in (out / "reports/broken.txt").read_text()
    assert "2 different files for tour.c" in (out / "reports/twice.txt").read_text()
    assert "&lt;script" in (out / "reports/broken.html").read_text()
    assert "reports/%E6%9D%8E%E9%9B%B7.html" in (out / "index.html").read_text()


def test_pass_rates_count_only_code_that_ran(first_run):
    out = first_run[0] / "out"
    checks = json.loads((out / "records/李雷" / RESULT).read_text())["lab"]["checks"]
    rates = table(out, "checks.csv", "check")
    expected = {"passed": ("3", "0", "4", "100"), "failed": ("2", "1", "4", "66.7")}
    for check in checks:
        assert tuple(rates[check["name"]].values())[3:] == expected[check["status"]]


def test_the_seed_is_in_the_records_and_not_in_the_reports(first_run):
    out = first_run[0] / "out"
    result = json.loads((out / "records/李雷" / RESULT).read_text())
    assert result["seed"] > 10**15
    assert set(result["versions"]) >= {"framelab", "grader", "compiler", "qemu", "gdb"}
    assert list(result["files"]) == ["labs/00-tour/tour.c"]
    for report in (out / "reports").iterdir():
        assert str(result["seed"]) not in report.read_text()


def test_a_second_run_grades_only_the_submission_that_changed(graded):
    source, out = graded
    before = (out / "grades.csv").read_bytes()
    assert "0 labs to grade, 4 unchanged" in run_class(source, out, *OPTIONS).stdout
    assert (out / "grades.csv").read_bytes() == before

    write(source, {"broken/tour.c": TOUR_RIGHT + b"\n"})
    (source / "twice/old/tour.c").unlink()
    shutil.rmtree(source / "李雷")
    assert "1 lab to grade, 3 unchanged" in run_class(source, out, *OPTIONS).stdout
    assert (scores(out)["broken"], scores(out)["twice"], "李雷" in scores(out)) == (
        "50",
        "50",
        False,
    )
    assert (out / "records/李雷" / RESULT).exists()
    assert not (out / "reports/李雷.txt").exists()


def test_weights_hidden_checks_and_lateness_regrade_nothing(graded, tmp_path):
    source, out = graded
    checks = json.loads((out / "records/李雷" / RESULT).read_text())["lab"]["checks"]
    failed = [check for check in checks if check["failure"]]
    rules = f"""format = 1
        hidden = {json.dumps([f"tour/{check['name']}" for check in failed])}
        weights = {{ tour = 3 }}
        due = {{ tour = 2026-03-01T12:00:00Z }}
        late = {{ percent_per_day = 10 }}
        extensions = {{ bob = {{ days = 1 }}, nobody = {{ days = 1 }} }}"""
    write(tmp_path, {"course.toml": rules.encode()})
    for name in ("bob", "cy"):
        commit(source / name, {"tour.c": TOUR_RIGHT}, "2026-03-02T14:00:00+01:00")
    assert "Read:" in (out / "reports/李雷.txt").read_text()

    done = run_class(source, out, *OPTIONS, "--course", tmp_path / "course.toml")
    assert "0 labs to grade" in done.stdout
    assert [scores(out)[name] for name in ("ada", "bob", "cy")] == ["100", "90", "80"]
    assert "tour came 2 days late, which costs 20%" in (out / "reports/cy.txt").read_text()
    assert "Read:" not in (out / "reports/李雷.txt").read_text()
    assert "no lateness is counted, for: =HYPERLINK(1); ada; 李雷." in done.stderr
    assert "extensions for nobody in this class: nobody." in done.stderr


def test_a_changed_check_or_seed_puts_results_out_of_date(graded, tmp_path):
    source, out = graded
    edited = other_framelab(tmp_path / "edited", f"labs/{TOUR.folder.name}/checks.py")
    for words, options in ((["--seed", "5"], {}), ([], {"env": edited})):
        done = run_class(source, out, *OPTIONS, "--student", "essay", *words, **options)
        assert (table(out)["ada"]["status"], scores(out)["ada"]) == ("waiting", "")
        assert done.returncode == 1
        assert "ada" not in (out / "canvas.csv").read_text()
    assert "0 labs to grade" in run_class(source, out, *OPTIONS).stdout


@pytest.mark.campaign
def test_one_student_alone_joins_the_class(graded, tmp_path):
    source, out = graded
    before = scores(out)
    write(source, {"twice/old/tour.c": TOUR_RIGHT, "ada/week 1/Tour.C": TOUR_WRONG})
    run_class(source, out, *OPTIONS, "--student", "TWICE")
    write(tmp_path, {"mail": zipped({"homework/tour.c": TOUR_RIGHT})})
    run_class(tmp_path / "mail", out, *OPTIONS, "--student", "essay")
    assert scores(out) == {**before, "twice": "50", "essay": "50"}

    done = run_class(source, out, *OPTIONS)
    assert (scores(out)["essay"], scores(out)["ada"]) == ("50", before["李雷"])
    assert "until --student takes SOURCE's, for: essay." in done.stderr
    run_class(source, out, *OPTIONS, "--student", "essay")
    assert table(out)["essay"]["status"] == "empty"
    assert "Did you mean ada?" in run_class(source, out, *OPTIONS, "--student", "adda").stderr


@pytest.mark.campaign
def test_the_graders_trouble_is_no_mark_and_is_tried_again(tmp_path):
    right = (find_lab("bitmap").folder / "solution/bitmap.c").read_bytes()
    source, out = write(tmp_path / "in", {"ada/bitmap.c": right}), tmp_path / "out"
    options = ("--lab", "bitmap", "--arch", "x86_64")
    hasty = {**os.environ, "FRAMELAB_PATIENCE": "0.001", "FRAMELAB_ISOLATION": "none"}  # for GDB
    fingerprint.tool_versions()  # These are kept, so they need no patience.
    done = run_class(source, out, *options, env=hasty)
    assert (done.returncode, table(out)["ada"]["status"], scores(out)) == (1, "error", {"ada": ""})
    assert (run_class(source, out, *options).returncode, scores(out)) == (0, {"ada": "50"})


def test_a_mark_is_reproduced_from_the_record_alone(graded):
    source, out = graded
    shutil.rmtree(source)
    done = framelab("class", "--out", out, "--reproduce", "李雷", "--no-isolation")
    assert f"tour: {scores(out)['李雷']}/50, as recorded." in done.stdout
    assert done.returncode == 0

    write(out, {"records/李雷/labs/00-tour/tour.c": TOUR_RIGHT})
    done = framelab("class", "--out", out, "--reproduce", "李雷", "--no-isolation")
    assert f"tour: 50/50, recorded as {scores(out)['李雷']}." in done.stdout
    assert "labs/00-tour/tour.c has changed" in done.stdout
    assert done.returncode == 1


def test_nothing_of_the_users_is_lost(graded, tmp_path):
    source, out = graded
    write(out, {"grades.csv": b"edited", "notes.txt": b"mine", "reports/mine.txt": b"mine"})
    assert "kept as grades.yours-1.csv" in run_class(source, out, *OPTIONS).stderr
    assert (out / "grades.yours-1.csv").read_bytes() == b"edited"
    assert (out / "notes.txt").read_bytes() == (out / "reports/mine.txt").read_bytes() == b"mine"

    other = write(tmp_path / "other", {"grades.csv": b"mine"})
    assert "is not from `framelab class`" in run_class(source, other, *OPTIONS).stderr
    assert [(file.name, file.read_bytes()) for file in other.iterdir()] == [("grades.csv", b"mine")]


def test_a_record_of_a_later_format_is_left_alone(graded):
    source, out = graded
    write(out, {f"records/ada/{RESULT}": b'{"format": 2}'})
    assert "Install a newer framelab" in run_class(source, out, *OPTIONS).stderr


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("nowhere --out out", "there is no nowhere"),
        ("in/ada/empty --out out", "there is no hand-in in"),
        ("in --out in", "SOURCE itself"),
        ("in --out in/ada/tour.c", "is not a folder"),
        ("in --out in/ada", "may be a student's folder"),
        ("--out out", "give either SOURCE"),
        ("--out out --reproduce ada", "no class has been graded"),
        ("in --out out --jobs 0", "1 or more"),
        ("in --out out --encoding base64", "is no encoding"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, words, says):
    write(tmp_path / "in/ada", {"tour.c": TOUR_RIGHT, "empty/.keep": b""})
    done = framelab("class", *words.split(), "--no-isolation", cwd=tmp_path)
    assert (done.returncode, says in done.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_code_is_not_run_without_isolation_unless_that_is_asked_for(graded):
    source, out = graded
    bare = {**os.environ, "FRAMELAB_ISOLATION": "limits"}
    done = framelab("class", source, "--out", out, *OPTIONS, env=bare)
    assert (done.returncode, "--no-isolation" in done.stderr) == (2, True)


def start(source, out, **options):
    words = ["class", source, "--out", out, *OPTIONS, "--no-isolation", "--jobs", "1"]
    return subprocess.Popen([*FRAMELAB, *words], stdout=subprocess.DEVNULL, **options)


@pytest.mark.parametrize(
    "how", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.campaign)]
)
def test_a_killed_run_leaves_no_process_and_resumes(tmp_path, how):
    files = {f"{n}/tour.c": TOUR_RIGHT + b"\n" * n for n in range(3)}
    source, out = write(tmp_path / "in", files), tmp_path / "out"
    with start(source, out) as run:
        until_a_result(run, out)
        kill_while_grading(run, how)
    kept = len(list(out.glob(f"records/*/{RESULT}")))
    assert f"to grade, {kept} unchanged" in run_class(source, out, *OPTIONS).stdout
    assert scores(out) == {"0": "50", "1": "50", "2": "50"}
    assert not list(out.rglob("*yours*"))


@pytest.mark.campaign
def test_a_worker_that_dies_costs_nothing_and_a_terminal_gets_a_bar(tmp_path):
    source, out = write(tmp_path / "in", {"ada/tour.c": TOUR_RIGHT}), tmp_path / "out"
    ours, theirs = pty.openpty()
    with start(source, out, stderr=theirs, env={**os.environ, "TERM": "xterm"}) as run:
        os.close(theirs)
        os.kill(until(lambda: running_as(run.pid, "python"))[0], signal.SIGKILL)
        shown = b"".join(iter(lambda: read(ours), b""))
    os.close(ours)
    assert (run.returncode, scores(out)) == (0, {"ada": "50"})
    assert b"0 of 1" in shown


def read(terminal):
    try:
        return os.read(terminal, 4096)
    except OSError:  # The other end has closed.
        return b""
