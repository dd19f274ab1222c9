"""`framelab handin`."""

import json
import os
import zipfile

import pytest
from support import framelab

from framelab.course import handin
from framelab.errors import FramelabError
from framelab.intake.handin import read_handin
from framelab.labs import find_lab
from framelab.planted import bugs_of, plant

TOUR = "labs/00-tour/tour.c"
FILES = {TOUR: b"caf\xe9\r\n", "labs/03-bitmap/bitmap.c": b""}


def test_it_packs_the_students_files_and_grades_the_archive(tmp_path):
    tour, tree = find_lab("tour"), tmp_path / "my work"
    plant(tour, bugs_of(tour)[0].edits, tree)
    (tree / TOUR).write_text((tree / TOUR).read_text(), "utf-16")
    (tree / "labs/00-tour/tour.h").write_text("#error not mine to change")
    (tmp_path / "course.toml").write_text(
        'format = 1\nlabs = ["tour", "bitmap"]\n[due]\ntour = 2001-01-01T00:00:00Z\n'
        "[late]\nmax_days = 1\n"
    )
    done = framelab("handin", "--arch", "i386", "--course", "../course.toml", cwd=tree)
    assert done.returncode == 0, done.stderr
    assert "PASS  tour/" in done.stdout and "FAIL  tour/" in done.stdout
    assert f"Debug: framelab debug '{tree}' --check tour/" in done.stdout
    assert "NOT PACKED: labs/03-bitmap/bitmap.c is missing." in done.stdout
    assert "labs/00-tour/tour.h" in done.stdout  # as ignored
    assert "tour is overdue: with no extension, 0% of it counts." in done.stdout
    with zipfile.ZipFile(tree / "handin.zip") as archive:
        assert archive.namelist() == ["handin.json", TOUR]
        assert list(json.loads(archive.read("handin.json"))["files"]) == [TOUR]
    assert read_handin(tree / "handin.zip").files == {TOUR: (tree / TOUR).read_bytes()}


def test_one_lab_is_graded_and_all_are_packed(tmp_path):
    for name in ("tour", "stack"):
        plant(find_lab(name), [], tmp_path)
    done = framelab("handin", "--lab=tour", "--arch=i386", cwd=tmp_path)
    assert "== stack" not in done.stdout and "NOT PACKED" not in done.stdout
    assert {TOUR, "labs/04-stack/stack.c"} < handin.unpack(tmp_path / "handin.zip").keys()


def test_the_same_files_give_the_same_archive(tmp_path):
    handin.write(tmp_path / "a.zip", {TOUR: b"earlier"})
    handin.write(tmp_path / "a.zip", FILES)
    assert (tmp_path / "a.zip").read_bytes() == handin.pack(dict(reversed(FILES.items())))
    assert handin.unpack(tmp_path / "a.zip") == FILES
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def added_to(file):
    handin.write(file, FILES)
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("report.txt", "my report")


def linked(file):
    handin.write(file.with_name("other.zip"), FILES)
    file.symlink_to("other.zip")


@pytest.mark.parametrize(
    "make",
    [
        lambda file: file.write_text("notes"),
        lambda file: file.write_bytes(handin.pack(FILES)[:-30]),
        lambda file: zipfile.ZipFile(file, "w").close(),
        lambda file: file.symlink_to("nowhere"),
        *(added_to, linked, os.mkdir, os.mkfifo),
    ],
)
def test_it_replaces_nothing_but_its_own_archive(tmp_path, make):
    make(tmp_path / "handin.zip")
    before = (tmp_path / "handin.zip").lstat()
    with pytest.raises(FramelabError, match="is there already"):
        handin.write(tmp_path / "handin.zip", FILES)
    assert (tmp_path / "handin.zip").lstat().st_ino == before.st_ino
