"""Splitting a class into its students."""

import struct
import unicodedata
import zipfile
import zlib
from datetime import datetime

import pytest
from class_support import BITMAP_PATH, OTHER, RIGHT, tarred, write, zipped

from framelab.errors import FramelabError
from framelab.intake import download
from framelab.intake.handin import gather
from framelab.intake.platforms import Student

GRADESCOPE = b"""---
submission_11:
  :submitters:
  - :name: Ada Lovelace
    :sid: '007'
    :email: ada@example.edu
  - :name: "Zo\\u00EB"
    :sid: 010
    :email: zoe@example.edu
  :created_at: &1 2026-03-01 23:59:01.123456000 -08:00
  :history: [!ruby/object:ActiveSupport::TimeWithZone {utc: *1}]
  :results:
    output: 'a line

'
...
submission_12:
  :submitters:
  - :name: Bob
    :sid:
    :email: bob@example.edu
  :created_at: 2026-03-02 01:00:00.000000000 Z
"""


@pytest.fixture(params=["folder", "zip", "tar"])
def source(request, tmp_path):
    """Makes a download of these files, as it comes or unpacked."""
    if request.param == "folder":
        return lambda files: write(tmp_path / "class", files)
    pack = zipped if request.param == "zip" else tarred
    return lambda files: write(tmp_path, {"class": pack(files)}) / "class"


def read(source, **options):
    """Each student, with their bitmap.c or the refusal."""
    with download.opened(source, **options) as found:
        handins = {share.student: gather(share.pieces) for share in found.shares}
    return {who: one.refusal or one.files.get(BITMAP_PATH) for who, one in handins.items()}


def shares(source):
    with download.opened(source) as found:
        return {share.student.name: share for share in found.shares}


def test_folders_archives_and_loose_files_are_students(source):
    files = {
        "ada/src/bitmap.c": RIGHT,
        "b.b.tar.gz": tarred({"bitmap.c": OTHER}),
        unicodedata.normalize("NFD", "Zoë/bitmap.c"): RIGHT,
        "李雷.c": OTHER,
        "cy.pdf": b"%PDF",
        "README.md": b"",
        ".DS_Store": b"",
        "__MACOSX/ada/._src": b"",
    }
    expected = {"ada": RIGHT, "b.b": OTHER, "Zoë": RIGHT, "李雷": OTHER, "cy": None}
    assert read(source(files)) == {Student(name): text for name, text in expected.items()}


def test_canvas(source):
    made = source(
        {
            "doejane_LATE_1234_56789_bitmap-1.c": RIGHT,
            "doejane_LATE_1234_56790_notes.csv": b"",
            "doejane_77_56791_03_04_lab.zip": zipped({"bitmap.c": OTHER}),
            "team_7_4321_56792_Bitmap.C": RIGHT,
            "李雷_88_text.html": b"",
            "LATE_anon_aB3x9_56793_bitmap.c": OTHER,
        }
    )
    assert read(made) == {
        Student("doejane", "canvas", "1234"): RIGHT,
        Student("doejane", "canvas", "77"): OTHER,
        Student("team_7", "canvas", "4321"): RIGHT,
        Student("李雷", "canvas", "88"): None,
        Student("anon_aB3x9", "canvas"): OTHER,
    }
    assert [shares(made)[name].late for name in ("anon_aB3x9", "team_7")] == [True, False]


def test_names_with_dates_are_not_taken_for_canvas(source):
    files = {f"{name}_2026_12_lab.zip": zipped({"bitmap.c": RIGHT}) for name in ("ada", "bob")}
    assert set(read(source(files))) == {Student("ada_2026_12_lab"), Student("bob_2026_12_lab")}


def test_moodle(source):
    files = {
        "Jo Smith_11_assignsubmission_file/bitmap.c": RIGHT,
        "Jo Smith_11_assignsubmission_onlinetext/onlinetext.html": b"",
        "Jo Smith_12_assignsubmission_file_/lab.zip": zipped({"bitmap.c": OTHER}),
        "Иван_13_assignsubmission_file_bitmap.c": RIGHT,
    }
    assert read(source(files)) == {
        Student("Jo Smith", "moodle", "11"): RIGHT,
        Student("Jo Smith", "moodle", "12"): OTHER,
        Student("Иван", "moodle", "13"): RIGHT,
    }


def test_gradescope(source):
    files = {"submission_metadata.yml": GRADESCOPE, "submission_11/bitmap.c": RIGHT}
    files |= {"submission_12/x/bitmap.c": OTHER, "submission_13/bitmap.c": RIGHT}
    made = source({f"assignment_5_export/{name}": text for name, text in files.items()})
    assert read(made) == {
        Student("Ada Lovelace", "gradescope", "007", "ada@example.edu"): RIGHT,
        Student("Zoë", "gradescope", "010", "zoe@example.edu"): RIGHT,
        Student("Bob", "gradescope", "", "bob@example.edu"): OTHER,
        Student("submission_13"): RIGHT,
    }
    assert shares(made)["Zoë"].time == datetime.fromisoformat("2026-03-02T07:59:01+00:00")
    assert shares(made)["Bob"].time == datetime.fromisoformat("2026-03-02T01:00:00+00:00")


def test_the_last_attempt_counts_in_autolab_and_blackboard(source):
    files = {
        "a_b@example.edu_9_handin.c": OTHER,
        "a_b@example.edu_10_handin.c": RIGHT,
        "Lab 3_bob_attempt_2026-03-01-10-00-00_bitmap.c": OTHER,
        "Lab 3_bob_attempt_2026-03-02-09-00-00_bitmap.c": RIGHT,
        "Lab 3_bob_attempt_2026-03-02-09-00-00.txt": b"",
    }
    assert read(source(files)) == {
        Student("a_b@example.edu", "autolab"): RIGHT,
        Student("bob", "blackboard"): RIGHT,
    }


@pytest.mark.parametrize(
    ("files", "names", "alone"),
    [
        (["term/lab3/ada/bitmap.c", "term/lab3/bob/bitmap.c"], ["ada", "bob"], False),
        (["ada/src/bitmap.c", "ada/docs/notes.txt"], ["ada"], False),
        (["ada/labs/03-bitmap/bitmap.c", "ada/kernel/main.c"], ["ada"], False),
        (["labs/03-bitmap/bitmap.c", "kernel/main.c"], ["all"], True),
        (["bitmap.c", "buddy.c"], ["all"], True),
    ],
)
def test_a_wrapping_folder_is_told_from_a_class_of_one(tmp_path, files, names, alone):
    write(tmp_path, {"all.zip": zipped(dict.fromkeys(files, RIGHT))})
    with download.opened(tmp_path / "all.zip") as found:
        assert ([share.student.name for share in found.shares], found.alone) == (names, alone)


def test_an_escape_costs_that_student_alone(tmp_path):
    files = {"ada/bitmap.c": RIGHT, "bob/../ada/bitmap.c": OTHER, "../cy.c": OTHER}
    found = read(write(tmp_path, {"all.zip": zipped(files)}) / "all.zip")
    assert found[Student("ada")] == RIGHT
    assert "leads out" in found[Student("bob")]
    assert "leads out" in found[Student("cy.c")]


def legacy_zip(names, extra=b""):
    """A zip whose folders have these bytes for names, and no flag that says UTF-8."""
    stand_ins = {bytes([ord("Q") + index]) * len(name): name for index, name in enumerate(names)}
    members = [zipfile.ZipInfo(f"{name.decode()}/bitmap.c") for name in stand_ins]
    members[0].extra = extra
    whole = zipped(dict.fromkeys(members, RIGHT), zipfile.ZIP_STORED)
    for stand_in, name in stand_ins.items():
        whole = whole.replace(stand_in + b"/", name + b"/")
    return whole


@pytest.mark.parametrize(
    ("written", "given", "names"),
    [
        ("utf-8", None, ["表田", "表川"]),
        ("shift_jis", "shift_jis", ["表田", "表川"]),
        ("shift_jis", None, ["%95%5C%93c", "%95%5C%90%EC"]),
    ],
)
def test_names_in_a_legacy_encoding(tmp_path, written, given, names):
    write(tmp_path, {"all.zip": legacy_zip([name.encode(written) for name in ("表田", "表川")])})
    assert read(tmp_path / "all.zip", encoding=given) == {Student(name): RIGHT for name in names}


def test_the_unicode_name_beside_a_legacy_one_is_used(tmp_path):
    legacy = "Иван".encode("cp866")
    field = struct.pack("<BI", 1, zlib.crc32(legacy + b"/bitmap.c")) + "Иван/bitmap.c".encode()
    extra = struct.pack("<HH", 0x7075, len(field)) + field
    write(tmp_path, {"all.zip": legacy_zip([legacy], extra)})
    assert read(tmp_path / "all.zip") == {Student("Иван"): RIGHT}


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"hello", "neither a folder nor"),
        (zipped({"ada/bitmap.c": RIGHT})[:-9], "damaged or cut short"),
        (zipped({"submission_metadata.yml": b"[", "submission_1/a": b""}), "as Gradescope"),
    ],
    ids=["text", "cut", "metadata"],
)
def test_a_download_that_cannot_be_read_is_an_error(tmp_path, content, says):
    with pytest.raises(FramelabError, match=says):
        read(write(tmp_path, {"all.zip": content}) / "all.zip")
