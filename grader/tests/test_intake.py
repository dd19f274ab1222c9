"""Finding one student's files, however they were handed in."""

import gzip
import os
import shutil
import stat
import tarfile
import zipfile
from datetime import datetime
from random import Random

import pytest
from class_support import (
    BITMAP,
    BITMAP_PATH,
    OTHER,
    RIGHT,
    STUB,
    commit,
    git,
    tarred,
    write,
    zipped,
)

from framelab import paths
from framelab.intake import read_handin
from framelab.labs import all_labs, find_lab

UUID = "0f8fad5b-d9cb-469f-a165-70867728950e"
NAMES = [
    *("bitmap.c", "Bitmap.C", "bitmap-1.c", f"bitmap-{UUID}.c", "bitmap (2).c", "bitmap(1)-2.c"),
    *("bitmap - Copy.c", "bitmap.c.txt", "bitmap.c.c", "\uff42itmap.c", "a/b/c/bitmap.c"),
    *("作业/bitmap.c", "solution/bitmap.c", "lab3.c", "битмап.c", "ada_bitmap_final.c"),
]
PACKED = {
    "zip": {"lab.zip": zipped({"lab/bitmap.c": RIGHT})},
    "zip in a zip": {"a.zip": zipped({"b.ZIP": zipped({"bitmap.c": RIGHT})})},
    "tar in a zip": {"a.zip": zipped({"b.tgz": tarred({"./x/bitmap.c": RIGHT})})},
    "zip in a tar": {"a.tar": tarred({"b.zip": zipped({"bitmap.c": RIGHT})}, "")},
    "xz": {"a.tar.xz": tarred({"bitmap.c": RIGHT}, "xz")},
    "bzip2": {"a.tar.bz2": tarred({"bitmap.c": RIGHT}, "bz2")},
    "numbered by Canvas": {"lab.tar-1.gz": tarred({"bitmap.c": RIGHT})},
    "one file gzipped": {"bitmap.c.gz": gzip.compress(RIGHT)},
    "a zip called tar": {"handin.tar": zipped({"bitmap.c": RIGHT})},
    "a zip called C": {"handin.c": zipped({"bitmap.c": RIGHT})},
    "C called tar": {"handin.tar": RIGHT},
    "no extension": {"handin": zipped({"bitmap.c": RIGHT})},
    "backslashes": {"a.zip": zipped({"lab\\src\\bitmap.c": RIGHT})},
    "macOS": {"a.zip": zipped({"x/bitmap.c": RIGHT, "__MACOSX/x/._bitmap.c": b"\0\5\26\7"})},
    "a stub beside it": {BITMAP_PATH: STUB, "mine/bitmap.c": RIGHT},
    "an older stub": {"bitmap.c": STUB.replace(b"Task", b"Step"), "bitmap-1.c": RIGHT},
    "a stub, and another name": {BITMAP_PATH: STUB, "answer.c": RIGHT},
    "twice alike": {"a/bitmap.c": RIGHT, "b/bitmap.c": RIGHT.replace(b"\n", b"\r\n")},
    "another bitmap.c": {"bitmap.c": RIGHT, "graphics/bitmap.c": b"int draw(void) {}\n"},
    "editors' litter": {"bitmap.c": RIGHT, "bitmap.c~": OTHER, ".history/bitmap.c": OTHER},
    "a harmless link": {"a.tgz": tarred({"x/bitmap.c": RIGHT, "y/z": (tarfile.SYMTYPE, "../x")})},
}


def zip_link(name):
    member = zipfile.ZipInfo(name)
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    return member


def nested(depth):
    return zipped({"in.zip": nested(depth - 1)}) if depth else zipped({})


def many_small_bombs():
    small = zipped({"zeros": bytes(4 << 20)})
    return zipped({f"{number}.zip": small for number in range(65)})


def taken(folder):
    return read_handin(folder).files.get(BITMAP_PATH)


@pytest.mark.parametrize("name", NAMES)
def test_the_file_is_found_under_its_many_names(tmp_path, name):
    handin = read_handin(write(tmp_path, {name: RIGHT}))
    assert handin.files == {BITMAP_PATH: RIGHT}
    assert handin.origins == {BITMAP_PATH: name}


@pytest.mark.parametrize("files", PACKED.values(), ids=PACKED)
def test_the_file_is_found_however_it_is_packed(tmp_path, files):
    assert taken(write(tmp_path, files)) == RIGHT


def test_an_archive_or_a_file_is_a_hand_in_by_itself(tmp_path):
    write(tmp_path, {"ada.zip": zipped({"bitmap.c": RIGHT}), "bitmap-1.c": OTHER})
    assert (taken(tmp_path / "ada.zip"), taken(tmp_path / "bitmap-1.c")) == (RIGHT, OTHER)


@pytest.mark.parametrize("second", ["bitmap-1.c", "old/bitmap.c", "BITMAP.C", "bitmap (1).c"])
def test_two_answers_are_reported_and_cost_no_other_lab(tmp_path, second):
    buddy = (find_lab("buddy").folder / "solution/buddy.c").read_bytes()
    handin = read_handin(write(tmp_path, {BITMAP_PATH: RIGHT, second: OTHER, "buddy.c": buddy}))
    assert list(handin.files) == ["labs/05-buddy/buddy.c"]
    assert second in handin.ambiguous["bitmap"]
    assert BITMAP_PATH in handin.ambiguous["bitmap"]


def test_a_file_that_is_passed_over_is_named(tmp_path):
    handin = read_handin(write(tmp_path, {"bitmap.c": RIGHT, "bitmap_old.c": OTHER}))
    assert handin.remarks([BITMAP]) == ["bitmap.c was taken for bitmap.c, and not bitmap_old.c."]


def test_a_missing_file_is_stood_in_for_by_its_stub(tmp_path):
    lab = find_lab("stack")
    handin = read_handin(
        write(tmp_path, {"stack.c": (lab.folder / "solution/stack.c").read_bytes()})
    )
    assert handin.files["labs/04-stack/freelist.c"] == (lab.folder / "freelist.c").read_bytes()
    assert handin.remarks([lab]) == ["No freelist.c was found."]


def test_a_whole_checkout_gives_its_stubs_and_never_its_references(tmp_path):
    for part in ("labs", "kernel"):
        shutil.copytree(paths.ROOT / part, tmp_path / "tree" / part)
    (tmp_path / "tree" / BITMAP_PATH).write_bytes(OTHER)
    (tmp_path / "tree/.venv").mkdir()
    (tmp_path / "tree/.venv/python").symlink_to(tmp_path)
    handin = read_handin(tmp_path / "tree")
    stubs = [lab.folder / name for lab in all_labs() for name in lab.spec.tasks]
    expected = {str(stub.relative_to(paths.ROOT)): stub.read_bytes() for stub in stubs}
    assert handin.files == {**expected, BITMAP_PATH: OTHER}
    assert handin.remarks(all_labs()) == []


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: zipped({"../bitmap.c": RIGHT}), "leads out"),
        (lambda: zipped({"a/../../x": b""}), "leads out"),
        (lambda: zipped({"..\\x": b""}), "leads out"),
        (lambda: zipped({"C:/x": b""}), "leads out"),
        (lambda: tarred({"/x": b""}), "leads out"),
        (lambda: tarred({"x": (tarfile.SYMTYPE, "../bob")}), "the link a.zip/x"),
        (lambda: tarred({"d/x": (tarfile.LNKTYPE, "../bob")}), "the link a.zip/d/x"),
        (lambda: zipped({zip_link("x.c"): b"/nowhere"}), "the link a.zip/x.c"),
        (lambda: nested(6), "archives in archives"),
        (lambda: gzip.compress(bytes(16 << 20), 1) * 17, "more than 256 MiB"),
        (many_small_bombs, "more than 256 MiB"),
        (lambda: zipped({f"{n}.c": bytes(1 << 20) for n in range(33)}), "more than 32 MiB"),
    ],
)
def test_escapes_links_and_bombs_are_refused(tmp_path, make, says):
    handin = read_handin(write(tmp_path, {"bitmap.c": RIGHT, "a.zip": make()}))
    assert says in handin.refusal
    assert not handin.files


def test_a_link_on_disk_is_not_followed_and_a_pipe_is_not_read(tmp_path):
    write(tmp_path, {"bob/bitmap.c": RIGHT, "ada/notes.txt": b"", "cy/notes.txt": b""})
    (tmp_path / "ada/bitmap.c").symlink_to("../bob/bitmap.c")
    os.mkfifo(tmp_path / "cy/bitmap.c")
    assert "the link bitmap.c leads out" in read_handin(tmp_path / "ada").refusal
    assert read_handin(tmp_path / "cy").unread[0].startswith("bitmap.c is not a file")


def test_what_cannot_be_opened_is_named_with_the_reason(tmp_path):
    locked = bytearray(zipped({"bitmap.c": RIGHT}))
    locked[locked.rindex(b"PK\1\2") + 8] |= 1
    files = {
        "a.zip": zipped({"bitmap.c": RIGHT})[:-30],
        "b.rar": b"Rar!\x1a\x07\0",
        "c.zip": bytes(locked),
        "d.zip": b"",
        "e.zip": zipped({"bitmap.c": RIGHT}, zipfile.ZIP_BZIP2),
    }
    assert read_handin(write(tmp_path, files)).unread == [
        "a.zip is damaged or cut short.",
        "b.rar is a RAR archive, and only zip and tar are read.",
        "c.zip/bitmap.c needs a password.",
        "d.zip is empty.",
        "e.zip/bitmap.c is zipped by another method than the usual one, Deflate.",
    ]


def test_a_damaged_archive_gives_the_right_file_or_none(tmp_path):
    chance = Random(1)
    files = {"x/bitmap.c": RIGHT, "x/notes.txt": b"hello"}
    wholes = [zipped(files), zipped({"in.zip": zipped(files)}), tarred(files), tarred(files, "xz")]
    outcomes = set()
    for _ in range(120):
        damaged = bytearray(chance.choice(wholes))
        damaged[chance.choice([1, -1]) * chance.randrange(200)] = chance.randrange(256)
        outcomes.add(taken(write(tmp_path, {"a.zip": bytes(damaged)})))
    assert outcomes == {RIGHT, None}


# ---- git ----

MARCH, APRIL = "2026-03-01T12:00:00+00:00", "2026-04-01T12:00:00+02:00"


@pytest.mark.parametrize("clone", [[], ["--bare"]])
def test_each_lab_has_the_time_of_its_own_last_commit(tmp_path, clone):
    commit(tmp_path / "ada", {BITMAP_PATH: RIGHT}, MARCH)
    buddy = (find_lab("buddy").folder / "solution/buddy.c").read_bytes()
    commit(tmp_path / "ada", {"buddy.c": buddy, "README": b""}, APRIL)
    git(tmp_path, "clone", *clone, "ada", "copy")
    handin = read_handin(tmp_path / "copy")
    assert handin.files[BITMAP_PATH] == RIGHT
    assert handin.committed == {
        "bitmap": datetime.fromisoformat(MARCH),
        "buddy": datetime.fromisoformat(APRIL),
    }


def test_work_that_is_not_committed_counts_but_has_no_time(tmp_path):
    write(commit(tmp_path, {BITMAP_PATH: RIGHT}), {BITMAP_PATH: OTHER})
    handin = read_handin(tmp_path)
    assert (handin.files[BITMAP_PATH], handin.committed) == (OTHER, {})


def test_a_repositorys_configuration_is_never_read(tmp_path):
    commit(tmp_path, {BITMAP_PATH: RIGHT})
    (tmp_path / ".git/config").write_text("[git stops at once if it reads this")
    assert read_handin(tmp_path).committed == {"bitmap": datetime.fromisoformat(MARCH)}


def test_a_repository_may_not_borrow_another_ones_objects(tmp_path):
    commit(tmp_path / "bob", {BITMAP_PATH: RIGHT})
    git(tmp_path, "clone", "--bare", "--shared", "bob", "ada.git")
    assert "objects/info/alternates" in read_handin(tmp_path / "ada.git").refusal


def test_a_repository_without_a_commit_says_so(tmp_path):
    git(tmp_path, "init", "--bare")
    assert "names no commit" in read_handin(tmp_path).unread[0]
