"""Grades and recordings for the tests of the pages, at the cost of one check each."""

from support import bench_for, run_check

from framelab.labs import find_lab
from framelab.planted import bugs_of
from framelab.recording import record
from framelab.results import Grade, LabResult


def with_bug(tree, lab, name):
    """The Grade of a planted bug's own check, and the Settings that it came from."""
    bug = next(bug for bug in bugs_of(find_lab(lab)) if bug.name == name)
    with bench_for(tree, lab, bug.arch, bug.edits) as bench:
        return Grade(1, [LabResult(lab, [run_check(bench, bug.check)[0]])]), bench.settings


def recorded_bug(tree, lab, name):
    """That Grade, and its recordings."""
    grade, settings = with_bug(tree, lab, name)
    return grade, record(settings, grade)
