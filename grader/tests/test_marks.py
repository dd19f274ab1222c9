"""Wrong solutions fail, right ones pass, and a mistake costs only the marks that it should.

CI has time for a sample. `make seeds` runs every planted bug and every other solution.
"""

import re
import subprocess
import sys
from random import Random

import pytest
from support import bench_for, run_check

from framelab import paths
from framelab.checking.bench import CaseFailed
from framelab.checking.check import checks_of
from framelab.labs import all_labs
from framelab.planted import bugs_of, plant

CORE = ("memmap", "bitmap", "stack", "buddy")


def sampled(wanted, in_core, elsewhere):
    """Runs a test on the wanted bugs: so many of each lab in CI, and the rest as a campaign."""
    cases = []
    for lab in all_labs():
        bugs = list(filter(wanted, bugs_of(lab)))
        # A bug's lot goes by its name, so that a new one does not reshuffle the sample.
        lots = sorted(bugs, key=lambda bug: Random(bug.name).random())
        in_ci = lots[: in_core if lab.name in CORE else elsewhere]
        for bug in bugs:
            marks = () if bug in in_ci else pytest.mark.campaign
            cases.append(pytest.param(lab, bug, id=f"{lab.name}-{bug.name}", marks=marks))
    return pytest.mark.parametrize(("lab", "bug"), cases)


def campaign(*words):
    command = [sys.executable, paths.ROOT / "grader/campaigns/seeds.py", *words]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
def test_every_planted_bug_still_fits_its_reference_and_its_checks(lab, tmp_path):
    bugs, checks = bugs_of(lab), {check.name for check in checks_of(lab)}
    assert len({bug.name for bug in bugs}) == len(bugs) > 0
    for bug in bugs:
        plant(lab, bug.edits, tmp_path)
        assert {bug.check, *(bug.also or ())} <= checks, bug.name
        assert not re.search(bug.says, ""), bug.name


@sampled(lambda bug: True, in_core=4, elsewhere=1)
def test_a_planted_bug_fails_the_right_check(lab, bug, tmp_path):
    with bench_for(tmp_path, lab.name, bug.arch, bug.edits) as bench:
        result, message = run_check(bench, bug.check)
    assert result.status == "failed"
    assert re.search(bug.says, message), message


def fails(bench, check):
    try:
        bench.attempt(check)
    except CaseFailed:
        return True
    return False


@sampled(lambda bug: bug.also is not None, in_core=1, elsewhere=0)
def test_a_planted_bug_leaves_the_marks_of_the_other_checks(lab, bug, tmp_path):
    with bench_for(tmp_path, lab.name, bug.arch, bug.edits) as bench:
        failed = {check.name for check in checks_of(lab) if check.points and fails(bench, check)}
    assert failed == {bug.check, *bug.also}


@pytest.mark.parametrize(
    ("least_regions", "spared"), [(30, True), (2, False)], ids=["rare", "common"]
)
def test_only_a_few_maps_on_which_init_fails_are_passed_over(least_regions, spared, tmp_path):
    edit = ("usable->count == 0", f"usable->count == 0 || usable->count >= {least_regions}")
    with bench_for(tmp_path, "bitmap", edits=[edit]) as bench:
        assert run_check(bench, "placement")[0].status == "failed"
        assert (run_check(bench, "single-frames")[0].status == "passed") == spared


@pytest.mark.parametrize(
    ("part", "lab", "only"),
    [
        ("others", "memmap", "contrary, clang"),
        ("others", "bitmap", "unusual, gcc"),
        ("others", "buddy", "contrary, gcc"),
        ("bugs", "buddy", "never-coalesces"),
        ("repeats", "memmap", ""),
    ],
)
def test_a_sample_of_the_campaign_on_many_seeds(part, lab, only):
    done = campaign("--part", part, "--lab", lab, "--only", only, "--seeds", "2")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "1 of 1 jobs went as they should" in done.stdout


def test_the_campaign_does_not_call_an_empty_choice_a_success():
    done = campaign("--only", "no such job")
    assert (done.returncode, done.stderr) == (2, "seeds: no job has 'no such job' in its line\n")
