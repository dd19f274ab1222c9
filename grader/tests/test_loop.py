"""The student's loop: unchanged labs are not graded again, and --watch grades what is saved."""

import os
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest
from support import FRAMELAB, grade

from framelab import fingerprint, grading
from framelab.labs import find_lab
from framelab.plain import from_plain, to_plain
from framelab.planted import bugs_of, plant
from framelab.results import CheckResult, Failure, LabResult
from framelab.settings import Settings
from framelab.store import Store
from framelab.submission import Submission

TOUR, BITMAP, MEMMAP = map(find_lab, ("tour", "bitmap", "memmap"))
FAILURE = Failure("cause", "Wrong.", "here", sequence=(("alloc", "0x1000"),), frames=(range(1, 3),))
RESULT = LabResult("tour", [CheckResult("split", "i386", "failed", 0, 5, failure=FAILURE)], ["Hm."])


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.delenv("FRAMELAB_FRESH")
    monkeypatch.setenv("FRAMELAB_BUILD", str(tmp_path / "build"))
    for lab in (TOUR, BITMAP, MEMMAP):
        plant(lab, [], tmp_path)
    return Settings(Submission(tmp_path), ("i386",))


def stored(settings, lab=TOUR, result=RESULT):
    store = Store(settings)
    assert store.recall(lab) is None
    store.keep(lab, result)
    return store


def edit(settings, lab):
    file = settings.submission.tree / "labs" / lab.folder.name / next(iter(lab.spec.tasks))
    file.write_text(file.read_text() + "\n")


def test_a_result_survives_being_stored_and_damage_is_noticed():
    assert from_plain(LabResult, to_plain(RESULT)) == RESULT
    for damaged in ([], {"name": 3}, {"name": "x", "checks": [{}]}, {"name": "x", "more": 1}):
        with pytest.raises(ValueError, match="this is no LabResult"):
            from_plain(LabResult, damaged)


def test_an_unchanged_lab_is_not_graded_again(settings):
    store = stored(settings)
    assert grading.grade(settings, [TOUR], store=store).labs == [RESULT]
    assert Store(settings, fresh=True).recall(TOUR) is None


def test_whatever_can_change_a_mark_ends_the_stored_result(settings, monkeypatch):
    stored(settings, BITMAP)
    edit(settings, TOUR)
    assert Store(settings).recall(BITMAP) == RESULT
    for change in ({"seed": 2}, {"arches": ("x86_64",)}, {"emulator": "bochs"}, {"boot": "grub"}):
        assert Store(replace(settings, **change)).recall(BITMAP) is None
    for name, value in (("FRAMELAB_CC", "clang"), ("FRAMELAB_CFLAGS", "-O1")):
        with monkeypatch.context() as patch:
            patch.setenv(name, value)
            assert Store(settings).recall(BITMAP) is None
    for lab in (MEMMAP, BITMAP):
        edit(settings, lab)
        stored(settings, BITMAP)


def test_a_changed_check_changes_the_fingerprint(settings, tmp_path):
    def with_checks(name, more):
        folder = shutil.copytree(TOUR.folder, tmp_path / name / TOUR.folder.name)
        (folder / "checks.py").write_text((TOUR.folder / "checks.py").read_text() + more)
        return fingerprint.of_result(settings, replace(TOUR, folder=folder))

    assert with_checks("moved", "") == fingerprint.of_result(settings, TOUR)
    assert with_checks("changed", "\n") != fingerprint.of_result(settings, TOUR)


def test_neither_trouble_nor_the_result_of_a_file_saved_meanwhile_is_kept(settings):
    stored(settings, result=LabResult("tour", [CheckResult("split", "i386", "error", 0, 5)]))
    store = Store(settings)
    assert store.recall(TOUR) is None
    edit(settings, TOUR)
    store.keep(TOUR, RESULT)
    assert store.recall(TOUR) is None


def test_watch_regrades_the_saved_lab_with_its_last_failure_first(tmp_path):
    bug = bugs_of(TOUR)[-1]
    plant(TOUR, bug.edits, tmp_path)
    words = [tmp_path, "--lab=tour", "--lab=stack", f"--arch={bug.arch}"]
    plainly = grade(tmp_path, *words)[0].stdout
    failed = plainly.partition("FAIL  ")[2].split()[0]

    def until_idle():
        text = ""
        while not (line := child.stdout.readline()).startswith("Watching"):
            assert line, text
            text += line
        return text

    command = [*FRAMELAB, "grade", *map(str, words), "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ) as child:
        try:
            assert until_idle() == plainly
            edit(Settings(Submission(tmp_path)), TOUR)
            early, _, report = until_idle().partition("The other checks follow.\n\n")
            assert early.startswith(f"\nSaved: tour\n{failed} ({bug.arch}) still fails.")
            assert report.partition("\nTotal")[0] == plainly.partition("\n== stack")[0]

            plant(TOUR, [], tmp_path)
            text = until_idle()
            assert f"{failed} ({bug.arch}) now passes." in text
            assert "50/50" in text and "stack" not in text
        finally:
            child.send_signal(signal.SIGINT)
    assert child.returncode == 130
