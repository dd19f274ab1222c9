"""Bochs gives the marks that QEMU gives: to references, to stubs and to planted bugs.

A seeded sample runs in CI, and the rest with `make campaigns K=bochs`.
"""

from random import Random

import pytest
from support import bench_for, grade, run_check

from framelab.build.toolchain import ARCHES
from framelab.checking.bench import CaseFailed
from framelab.checking.check import checks_of
from framelab.drive.shrink import cause_of
from framelab.labs import all_labs, find_lab
from framelab.planted import bugs_of


def sampled(name, items_of, count):
    """Each lab with each of its items. All but `count` of the pairs are left to the campaign."""
    pairs = {
        f"{lab.name}-{getattr(item, 'name', item)}": (lab, item)
        for lab in all_labs()
        for item in items_of(lab)
    }
    # Each is drawn on its own, so that a new lab does not change which of the others are chosen.
    chosen = sorted(pairs, key=lambda title: Random(title).random())[:count]
    return pytest.mark.parametrize(
        ("lab", name),
        [
            pytest.param(*pair, id=title, marks=() if title in chosen else pytest.mark.campaign)
            for title, pair in pairs.items()
        ],
    )


def marks_of(tmp_path, emulator, *words):
    done, marks = grade(tmp_path, "--emulator", emulator, *words)
    checks = marks["labs"][0]["checks"]
    return done.returncode, [(check["name"], check["status"], check["score"]) for check in checks]


@sampled("arch", lambda lab: [Random(lab.name).choice(ARCHES)], 4)
def test_a_reference_passes_a_check(lab, arch, tmp_path):
    check = Random(lab.name).choice([check for check in checks_of(lab) if check.points])
    with bench_for(tmp_path, lab.name, arch, emulator="bochs") as bench:
        result, message = run_check(bench, check.name)
    assert (result.status, result.score) == ("passed", check.points), message


@sampled("arch", lambda _: ARCHES, 0)
def test_a_reference_gets_the_same_marks(lab, arch, tmp_path):
    words = ("--solution", "--lab", lab.name, "--arch", arch)
    status, checks = marks_of(tmp_path, "bochs", *words)
    assert (status, checks) == marks_of(tmp_path, "qemu", *words)
    assert (status, sum(score for _, _, score in checks)) == (0, 50)


@sampled("arch", lambda _: ARCHES, 1)
def test_the_stubs_get_the_same_marks(lab, arch, tmp_path):
    words = ("--lab", lab.name, "--arch", arch)
    status, checks = marks_of(tmp_path, "bochs", *words)
    assert (status, checks) == marks_of(tmp_path, "qemu", *words)
    assert (status, sum(score for _, _, score in checks)) == (1, 0)


def outcome(tmp_path, lab, bug, emulator):
    """How the check ends. Cutting the sequence down changes no mark, and is left out."""
    check = next(check for check in checks_of(lab) if check.name == bug.check)
    with bench_for(tmp_path, lab.name, bug.arch, bug.edits, emulator=emulator) as bench:
        try:
            share, _ = bench.attempt(check) or (1, "")
        except CaseFailed as failed:
            return 0, cause_of(failed.run), failed.case.title
        return int(share * check.points), None, None


@sampled("bug", bugs_of, 4)
def test_a_planted_bug_fails_on_the_same_case_for_the_same_cause(lab, bug, tmp_path):
    points = next(check.points for check in checks_of(lab) if check.name == bug.check)
    score, *why = outcome(tmp_path, lab, bug, "bochs")
    assert (score, *why) == outcome(tmp_path, lab, bug, "qemu")
    assert score < points or why[0]


def test_a_failure_is_cut_down_to_the_same_sequence(tmp_path):
    bug = bugs_of(find_lab("bitmap"))[0]
    told = []
    for emulator in ("qemu", "bochs"):
        with bench_for(tmp_path, "bitmap", bug.arch, bug.edits, emulator=emulator) as bench:
            failure = run_check(bench, bug.check)[0].failure
            told.append((failure.message, failure.sequence))
    assert told[0] == told[1]
