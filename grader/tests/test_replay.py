"""A failure under a secret seed, from the instructor's report to GDB in the student's tree."""

import json
import re
import shlex
import sys
from dataclasses import replace

import pytest
from course_support import run_in
from support import bench_for, framelab, run_check

from framelab.checking.bench import CaseFailed
from framelab.course import Course, student_view
from framelab.debugging.replay import Replay, read_replay
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab
from framelab.planted import bugs_of, plant
from framelab.results import Grade, LabResult

SEED = 7301958264019283746
LINES = ("reset", "limit 1000", "region 0x1000 0x9000", "init bitmap")
REPLAY = Replay("bitmap", "runs", "i386", "qemu", "multiboot", 64, "the map `x`", LINES)


def test_a_code_may_be_wrapped_or_in_a_report(tmp_path):
    assert read_replay(f" {REPLAY.code[:30]}\n  {REPLAY.code[30:]}") == REPLAY
    other = replace(REPLAY, check="dma")
    (tmp_path / "report").write_text(json.dumps([f"{REPLAY.command}\n", other.command]), "utf-16")
    assert read_replay(str(tmp_path / "report")) == REPLAY
    assert read_replay(str(tmp_path / "report"), "bitmap/dma") == other
    with pytest.raises(FramelabError, match="no REPLAY= code for bitmap/size"):
        read_replay(str(tmp_path / "report"), "bitmap/size")


def test_a_bad_code_is_refused():
    code = REPLAY.code
    damaged = [code[:length] for length in range(4, len(code))]
    unsound = [{"arch": "arm"}, {"lines": ()}, {"lines": (*LINES, "\x1b")}, {"memory_mib": "x"}]
    for bad in (*damaged, *(replace(REPLAY, **change).code for change in unsound)):
        with pytest.raises(FramelabError, match="damaged or cut short"):
            read_replay(bad)
    with pytest.raises(FramelabError, match="a newer framelab"):
        read_replay(code.replace("r1_", "r2_"))
    assert "is for bitmap/runs, not bitmap/dma" in (
        framelab("debug", "--check", "bitmap/dma", "--replay", code).stderr
    )


def test_the_debug_line_works_in_the_students_tree(tmp_path):
    course, tree, tour = tmp_path / "course.toml", tmp_path / "tree", find_lab("tour")
    course.write_text(f'format = 1\nlabs = ["tour"]\nseed = {SEED}\n')
    framelab("init", tree, "--course", course)
    right = (tour.folder / "solution/tour.c").read_text()
    # Wrong only for large addresses with a ragged middle, which only a seed brings.
    head = "count_t *offset)\n{\n"
    wrong = "    if (address >> 40 && (address >> 34 & 3) == 1) __builtin_trap();\n"
    plant(tour, [(head, head + wrong)], tree)

    options = ["--course", course, "--for-student", "--arch", "i386", "--json", tmp_path / "marks"]
    report = framelab("grade", tree, *options, cwd=tree).stdout
    assert str(SEED) not in report + (tmp_path / "marks").read_text()
    line = re.search(r"^ +(\w.*?) +-> \(did not return\)", report, re.M)[1]
    _, _, *words = shlex.split(re.search("Debug: (.*)", report)[1])

    def make(target, typed=""):
        own = f"FRAMELAB={shlex.quote(sys.executable)} -m framelab"  # in place of the tree's .venv
        return run_in(tree, "make", "-o", "setup", own, target, *words, input=typed)

    said = make("debug", "print/x address\nquit\n")
    assert f"Stopping at `{line}`" in said
    assert f"$1 = {line.split()[-1]}" in said
    said = make("run")
    assert f"> {line}\n" in said and "labs/00-tour/tour.c" in said

    (tree / "labs/00-tour/tour.c").write_text(right)
    assert "Your code now gets through" in make("debug")
    assert not re.search("make (demo|test|lint|bench)|SOLUTION", make("help"))


@pytest.mark.campaign
@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
def test_a_replay_fails_as_its_check_did(tmp_path, lab):
    replayed = 0
    for bug in bugs_of(lab)[:: len(bugs_of(lab)) // 3]:
        with bench_for(tmp_path, lab.name, bug.arch, bug.edits, seed=SEED) as bench:
            result, _ = run_check(bench, bug.check)
        if not result.failure or not result.failure.sequence:
            continue
        view = student_view(Course(seed=SEED), Grade(SEED, [LabResult(lab.name, [result])]))
        code = view.labs[0].checks[0].failure.debug.partition("REPLAY=")[2]
        assert len(code) < 100_000  # Linux allows 128 KiB for one argument.
        with bench_for(tmp_path, lab.name, bug.arch, bug.edits) as bench:
            with pytest.raises(CaseFailed) as raised:
                read_replay(code).run(bench)
            assert raised.value.run.violation.message == result.failure.message, bug.name
        replayed += 1
    assert replayed
