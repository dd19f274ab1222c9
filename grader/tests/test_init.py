"""`framelab init`: what a student's tree holds, what it never holds, and how it is updated."""

import ast
import json
import re
import shutil
import sys
from pathlib import Path

import pytest
from course_support import contents, leaks, run_in
from support import framelab

from framelab import manifest, paths
from framelab.checking.check import checks_of
from framelab.cli import main
from framelab.course import Course, tree
from framelab.course.hiding import without_checks
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab

SEED = 7301958264019283746
COURSE = f"""\
format = 1
labs = ["tour", "bitmap"]
hidden = ["bitmap/dma", "bitmap/gather", "bitmap/random-workload"]
seed = {SEED}
[due]
tour = 2030-03-01T17:00:00+01:00
[extensions]
lovelace = {{ days = 2 }}
"""
STUB, HEADER = "labs/03-bitmap/bitmap.c", "labs/03-bitmap/bitmap.h"


@pytest.fixture
def init(tmp_path, capsys):
    def init(text=COURSE, status=0):
        (tmp_path / "course.toml").write_text(text or "")
        options = ["--course", str(tmp_path / "course.toml")] if text else []
        assert main(["init", str(tmp_path / "the tree"), *options]) == status
        return "".join(capsys.readouterr())

    return init


@pytest.fixture
def folder(tmp_path, init):
    init()
    return tmp_path / "the tree"


def test_the_tree_holds_no_solution_bug_mutant_or_test(tmp_path):
    assert framelab("init", tmp_path / "all").returncode == 0
    files = contents(tmp_path / "all")
    assert leaks(files) == []
    assert all(lab.handout in files for lab in all_labs())


@pytest.mark.parametrize("name", ["bitmap.c", "bugs.py", "others/unusual/bitmap.c"])
def test_that_proof_would_find_a_part_of_one_under_any_name(name):
    lines = (find_lab("bitmap").folder / "solution" / name).read_text().splitlines()[40:70]
    assert leaks({"notes.md": "\n".join(f"\t{line}" for line in lines).encode()})


def test_the_tree_holds_no_secret_of_the_course(folder):
    files = contents(folder)
    everything = b"".join(files.values()).decode(errors="replace")
    source = (find_lab("bitmap").folder / "checks.py").read_text()
    secrets = [str(SEED), "lovelace", "def gathers(", "scattered = len("]  # a scenario of gather's
    for node in ast.parse(source).body:
        if getattr(node, "name", "") in ("dma", "gather", "random_workload"):
            lines = source.splitlines()[node.lineno : node.end_lineno]
            secrets += [line.strip() for line in lines if len(line.strip()) > 30]
    assert len(secrets) > 15
    assert [secret for secret in secrets if secret in everything] == []
    assert {path.split("/")[1] for path in files if path.startswith("labs/")} == {
        *("00-tour", "03-bitmap")
    }
    assert re.search(r"\| \d+% of the marks \|", files["README.md"].decode())


@pytest.mark.parametrize("half", [0, pytest.param(1, marks=pytest.mark.campaign)])
def test_any_check_can_be_cut_out(tmp_path, half):
    def hideable(lab):
        needed = getattr(lab.module("checks"), "NEVER_HIDDEN", ())
        return [check.name for check in checks_of(lab) if check.name not in needed]

    hidden = {f"{lab.name}/{name}" for lab in all_labs() for name in hideable(lab)[half::2]}
    for path, content in tree.student_files(Course(hidden=frozenset(hidden))).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(content)
    lint = ["ruff", "check", "--select", "F", "labs", "grader/framelab/checking"]
    run_in(tmp_path, sys.executable, "-m", *lint)
    listed = run_in(tmp_path, sys.executable, "-m", "pytest", "--co", "-q", "--arch", "i386")
    left = {"/".join(pair) for pair in re.findall(r"\d-(\w+)/checks.py::([\w-]+)\[", listed)}
    every = {f"{lab.name}/{check.name}" for lab in all_labs() for check in checks_of(lab)}
    assert left == every - hidden


def test_a_hidden_check_takes_along_only_what_is_its_own():
    path = "labs/01-a/checks.py"
    head = "from framelab.checking import maps\n"
    shared = "SHARED = 1\n\n\n@check\ndef shown():\n    secret = SHARED\n    return secret\n"
    own = "\n\n# Its map.\nOWN = maps.flat(7)\n\n\n@check\ndef secret():\n    return OWN, SHARED\n"
    assert without_checks({path: (head + shared + own).encode()}, {(path, "secret")}) == {
        path: shared.encode()
    }
    with pytest.raises(FramelabError, match="other code"):
        without_checks({path: (head + own + "secret()\n").encode()}, {(path, "secret")})


@pytest.mark.parametrize("labs", [(), ("ranges",)])
def test_every_link_leads_somewhere(labs):
    files = tree.student_files(Course(lab_names=labs))
    for page in (path for path in files if path.endswith(".md") and "template/" not in path):
        for link in re.findall(r"\]\(([^)#:\s]+)[)#]", files[page].decode()):
            target = (Path("/") / page).parent.joinpath(link).resolve().as_posix()[1:]
            assert any(path == target or path.startswith(f"{target}/") for path in files), page


def test_a_stub_that_was_worked_on_is_not_given_out(monkeypatch):
    files = manifest.tree_files() | {STUB: find_lab("bitmap").folder / "solution/bitmap.c"}
    monkeypatch.setattr(manifest, "tree_files", lambda labs: files)
    with pytest.raises(FramelabError, match=r"bitmap\.c has been worked on"):
        tree.student_files(Course())


def test_a_second_run_changes_nothing(folder, init):
    before = {path: (folder / path).stat().st_mtime_ns for path in contents(folder)}
    assert "is up to date" in init()
    assert before == {path: (folder / path).stat().st_mtime_ns for path in contents(folder)}


def test_an_update_loses_nothing(folder, init):
    given = contents(folder)
    own = {STUB: b"mine", "labs/00-tour/tour.c": b"mine too", "labs/00-tour/notes.txt": b"notes"}
    own |= {"README.md": b"our course", "kernel/scratch.c": b"scratch"}
    edits = {HEADER: b"edited", "labs/00-tour/tour.h": b"edited too"}
    for path, content in (own | edits).items():
        (folder / path).write_bytes(content)
    (folder / "kernel/kernel.ld").unlink()

    said = init('format = 1\nlabs = ["bitmap", "buddy"]')
    now = contents(folder)
    assert {path: now[path] for path in own} == own
    assert all(now[path] == given[path] for path in (HEADER, "kernel/kernel.ld"))
    for path, content in edits.items():
        assert now[f".framelab/saved/{path}.1"] == content
        assert f"That version is now .framelab/saved/{path}.1" in said
    assert "README.md has been edited" in said
    assert b"def dma(" in now["labs/03-bitmap/checks.py"] and "labs/05-buddy/buddy.c" in now
    assert {path.name for path in (folder / "labs/00-tour").iterdir()} == {"tour.c", "notes.txt"}

    (folder / HEADER).write_text("again")
    init()
    assert (folder / f".framelab/saved/{HEADER}.1").read_text() == "edited"
    assert (folder / f".framelab/saved/{HEADER}.2").read_text() == "again"
    assert not (folder / "labs/05-buddy").exists()


def test_a_forgotten_course_file_publishes_nothing(folder, init):
    before = contents(folder)
    assert "Name it with --course" in init(None, status=2)
    inside = framelab("init", folder, "--course", folder / "course.toml")
    assert "is inside the students' tree" in inside.stderr
    again = run_in(folder, sys.executable, "-B", "-m", "framelab", "init", "../other", status=2)
    assert "part of a student's tree" in again
    assert contents(folder) == before


def test_a_folder_that_is_something_else_is_refused(tmp_path, init):
    (tmp_path / "the tree/.git").mkdir(parents=True)
    (tmp_path / "the tree/Makefile").write_text("mine")
    assert "holds Makefile, and is no tree" in init(status=2)
    assert contents(tmp_path / "the tree") == {"Makefile": b"mine"}
    (tmp_path / "the tree/Makefile").unlink()
    assert "Wrote" in init()
    assert "is no tree" in framelab("init", paths.ROOT).stderr


def test_an_update_stays_inside_the_tree(tmp_path, folder, init):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "file").write_text("theirs")
    (folder / HEADER).unlink()
    (folder / HEADER).symlink_to(outside / "file")
    init()
    assert not (folder / HEADER).is_symlink()

    shutil.rmtree(folder / "kernel")
    (folder / "kernel").symlink_to(outside)
    assert "should be an ordinary folder" in init(status=2)
    record = {"format": 1, "files": {"../outside/file": ""}}
    (folder / ".framelab/tree.json").write_text(json.dumps(record))
    assert "is damaged" in init(status=2)
    assert contents(outside) == {"file": b"theirs"}


def test_git_takes_the_whole_tree(folder):
    written = set(contents(folder))
    run_in(folder, "git", "init", "-q")
    run_in(folder, "git", "add", "-A")
    assert set(run_in(folder, "git", "ls-files").splitlines()) == written


@pytest.mark.campaign
def test_the_tree_sets_itself_up_and_grades(folder):
    """Needs the package index."""
    shutil.copy(find_lab("tour").folder / "solution/tour.c", folder / "labs/00-tour")
    alone = {"python_path": folder / "nothing"}
    assert "100/100" in run_in(folder, "make", "grade", "LAB=tour", **alone)
    assert "Hand in handin.zip" in run_in(folder, "make", "handin", "LAB=tour", **alone)
    assert " passed" in run_in(folder, ".venv/bin/pytest", "labs/00-tour", **alone)
    run_in(folder, "git", "init", "-q")
    untracked = run_in(folder, "git", "ls-files", "--others", "--exclude-standard").splitlines()
    record = json.loads((folder / ".framelab/tree.json").read_text())
    assert set(untracked) == {*record["files"], ".framelab/tree.json"}
