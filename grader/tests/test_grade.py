"""`framelab grade` and plain `pytest`, as users run them."""

import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from support import FRAMELAB, bench_for, descendants, framelab, grade, not_passed, run_check

from framelab import paths, process
from framelab.checking.bench import CaseFailed
from framelab.checking.check import checks_of
from framelab.drive.case import Case
from framelab.errors import FramelabError
from framelab.labs import find_lab
from framelab.planted import bugs_of, plant

BITMAP, MEMMAP = find_lab("bitmap"), find_lab("memmap")
ONE = ("--arch", "x86_64")
ENDLESS = [("    if (usable->count == 0)\n", "    for (;;) {}\n    if (usable->count == 0)\n")]


def edits_of(lab, name):
    return next(bug.edits for bug in bugs_of(lab) if bug.name == name)


def statuses(marks):
    return {check["name"]: check["status"] for check in marks["labs"][-1]["checks"]}


def test_a_bug_in_runs_costs_only_the_marks_for_runs_and_the_json_says_so(tmp_path):
    plant(BITMAP, edits_of(BITMAP, "limit-rounded-up"), tmp_path)
    done, marks = grade(tmp_path, tmp_path, "--lab", "bitmap", "--seed", 7, *ONE)
    assert done.returncode == 1
    assert (marks["format"], marks["seed"], marks["max_score"]) == (1, 7, 50)
    checks = marks["labs"][0]["checks"]
    assert marks["score"] == marks["labs"][0]["score"] == sum(check["score"] for check in checks)
    failed = {check["name"]: check for check in checks if check["status"] == "failed"}
    assert {"dma"} <= set(failed) <= {"dma", "random-workload"}
    assert (failed["dma"]["arch"], failed["dma"]["score"], failed["dma"]["max_score"]) == (
        "x86_64",
        0,
        4,
    )
    assert "Every byte must lie below" in " ".join(failed["dma"]["message"].split())
    assert statuses(marks)["with-your-parser"] == "skipped"
    assert "\x1b" not in done.stdout


def test_a_long_failure_is_cut_down_and_can_be_pasted_into_the_monitor(tmp_path):
    edits = edits_of(find_lab("buddy"), "never-coalesces")
    with bench_for(tmp_path, "buddy", edits=edits) as bench:
        failure = run_check(bench, "random-workload")[0].failure
    operations = [line for line, _ in failure.sequence if re.search("alloc|free|gather", line)]
    assert failure.cut_from > 20
    assert len(operations) <= 4
    pasted = "\n".join(f"    {line}   -> {reply}" for line, reply in failure.sequence)
    done = framelab("run", tmp_path, "--lab", "buddy", input=pasted)
    assert " ".join(failure.message.split()) in " ".join(done.stdout.split())


def test_one_root_cause_is_printed_once_and_two_grades_at_once_agree(tmp_path):
    plant(BITMAP, ENDLESS, tmp_path)
    command = [*FRAMELAB, "grade", tmp_path, "--lab", "bitmap"]
    children = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    first, second = (child.communicate()[0] for child in children)
    assert first == second
    assert first.count("FAIL") == first.count("Is this loop endless?") == 1
    assert "The same cause costs 88 more marks" in first


@pytest.mark.parametrize("check", ["size", "word-scan", "real-machine"])
def test_an_endless_loop_is_not_given_the_long_limit_of_a_large_map(check, tmp_path):
    with bench_for(tmp_path, "bitmap", edits=ENDLESS) as bench:
        assert "had not returned after 21,312,000 instructions" in run_check(bench, check)[1]


def test_cases_that_hang_at_the_same_line_wait_once(tmp_path):
    start = ["region 0x100000 0x110000", "init"]
    with bench_for(tmp_path, "bitmap", edits=ENDLESS) as bench:
        runs = []
        for lines in ([*start, "alloc"], [*start, "stats"], ["region 0 0x9000", "init", "alloc"]):
            with pytest.raises(CaseFailed) as caught:
                bench.run(Case("a test", lines))
            runs.append(caught.value.run)
    assert all(run.hung for run in runs)
    assert runs[0] is runs[1] is not runs[2]


def test_a_hang_that_is_cut_down_still_had_its_whole_limit(tmp_path):
    line = "    if (bitmap->free_frames == 0)\n"
    with bench_for(tmp_path, "bitmap", edits=[(line, f"for (;;) {{}}\n{line}")]) as bench:
        result, message = run_check(bench, "gather")
    assert result.failure.cut_from > len(result.failure.sequence)
    assert "had not returned after 20,664,000 instructions" in message


def test_a_compile_error_costs_nothing_in_another_lab(tmp_path):
    plant(MEMMAP, [("#define KIB 1024ULL", "int oops = ;")], tmp_path)
    plant(BITMAP, [], tmp_path)
    done, marks = grade(
        tmp_path, tmp_path, "--lab", "memmap", "--lab", "bitmap", "--lab", "stack", *ONE
    )
    assert [lab["score"] for lab in marks["labs"]] == [0, 50, 0]
    assert done.stdout.count("does not compile") == 1
    assert re.search(r"labs/01-memmap/memmap.c:5:\d+: error", done.stdout)
    assert "labs/04-stack/stack.c is missing" in done.stdout


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (
            ("    stats->usable_frames = 0;", "    void *malloc(size_t); stats = malloc(8);"),
            "uses `malloc`, but nothing defines it",
        ),
        (
            ("    stats->usable_frames = 0;", '    void print(const char *, ...); print("ok");'),
            "uses `print`",
        ),
        (("void bitmap_stats(", "void other_stats("), r"does not define bitmap_stats\(\)"),
        (
            ("    stats->usable_frames = 0;", "    static volatile char all[2 << 20]; all[0] = 1;"),
            "too much static data",
        ),
        (('#include "bitmap.h"', '#include "solution/bitmap.c"'), "No such file|not found"),
    ],
)
def test_code_that_cannot_be_built_is_told_why(tmp_path, edit, says):
    with bench_for(tmp_path, "bitmap", edits=[edit]) as bench:
        result, message = run_check(bench, "placement")
    assert result.status == "failed"
    assert re.search(says, message), message


def test_a_helper_may_have_a_name_that_the_kernel_uses_and_a_warning_is_no_error(tmp_path):
    edit = ("#define FREE false", "int boot; void print(void) { int idle; }\n#define FREE false")
    with bench_for(tmp_path, "bitmap", edits=[edit]) as bench:
        assert run_check(bench, "hint-wraps")[0].status == "passed"
        assert "unused variable" in bench.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_files_as_windows_saves_them_in_a_folder_with_an_awkward_name(tmp_path, encoding):
    tree = tmp_path / "Zoë's labs"
    with bench_for(tree, "bitmap", edits=edits_of(BITMAP, "shift-of-an-int")) as bench:
        file = tree / "labs/03-bitmap/bitmap.c"
        file.write_bytes(f"/* é */{file.read_text()}".replace("\n", "\r\n").encode(encoding))
        assert "At labs/03-bitmap/bitmap.c:24, in mark()" in run_check(bench, "single-frames")[1]


def test_escapes_from_a_submission_never_reach_the_terminal(tmp_path):
    edit = (
        "    if (usable->count == 0)\n",
        '    kprintf("\\033[2J[red]x\\n"); ASSERT(0);\n    if (!usable)\n',
    )
    with bench_for(tmp_path, "bitmap", edits=[edit]) as bench:
        assert r"Your code printed: \x1b[2J[red]x" in run_check(bench, "placement")[1]


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["--lab", "budy"], "there is no lab 'budy'. Did you mean buddy?"),
        (["/no/such/folder"], "/no/such/folder is not a folder"),
        (["docs"], "there is nothing to grade in"),
        (["--map", "no-such-map"], "no-such-map"),
        (["--json", "labs/03-bitmap/bitmap.c"], "is the name of a source file"),
        (["--json", "no/such/marks.json"], "there is no folder no/such"),
        (["--arch", "arm"], "invalid choice"),
    ],
)
def test_bad_input_is_named_and_exits_with_2(words, says):
    done = framelab("grade", *words)
    assert done.returncode == 2
    assert says in done.stderr


def test_a_missing_tool_is_named_with_the_command_that_installs_it(tmp_path):
    for tool in ("gcc", "as", "ld", "nasm", "objcopy", "nm", "addr2line", "gdb"):
        (tmp_path / tool).symlink_to(f"/usr/bin/{tool}")
    without_qemu = {**os.environ, "PATH": str(tmp_path)}
    doctor = framelab("doctor", env=without_qemu)
    assert doctor.returncode == 1
    assert "sudo apt-get install qemu-system-x86\n" in doctor.stdout
    done = framelab("grade", "--lab", "bitmap", *ONE, env=without_qemu)
    assert done.returncode == 2
    assert "apt-get install qemu-system-x86" in " ".join((done.stdout + done.stderr).split())


def test_the_doctor_boots_both_kernels():
    done = framelab("doctor")
    assert (done.returncode, done.stdout.count("builds and boots")) == (0, 2)


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "inf", "soon"])
def test_a_patience_that_no_wait_can_use_is_refused(seconds, monkeypatch):
    monkeypatch.setenv("FRAMELAB_PATIENCE", seconds)
    with pytest.raises(FramelabError, match=f"is '{seconds}', not a number of seconds above 0"):
        process.patience()


def test_a_terminal_gets_colour_and_progress():
    ours, theirs = pty.openpty()
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", "LANG": "C.UTF-8"}
    command = [*FRAMELAB, "grade", "--solution", "--lab", "memmap", *ONE]
    child = subprocess.Popen(command, stdout=theirs, cwd=paths.ROOT, env=environment)
    os.close(theirs)
    screen = b""
    with suppress(OSError):  # how a terminal says that the other end has closed
        while chunk := os.read(ours, 4096):
            screen += chunk
    os.close(ours)
    assert child.wait() == 0
    assert b"\x1b[32mPASS" in screen
    assert re.search(rb"\d+/%d" % len(checks_of(MEMMAP)), screen)


def name_of(pid):
    """A live process's name, or nothing."""
    try:
        name, state = re.search(r"\((.*)\) (.)", Path(f"/proc/{pid}/stat").read_text()).groups()
    except OSError:
        return ""
    return "" if state in "ZX" else name


def tcp_sockets(pid):
    tables = "".join(path.read_text() for path in Path(f"/proc/{pid}/net").glob("tcp*"))
    inodes = {f"socket:[{line.split()[9]}]" for line in tables.splitlines()}
    found = []
    for link in Path(f"/proc/{pid}/fd").iterdir():
        with suppress(OSError):
            found += [link] if str(link.readlink()) in inodes else []
    return found


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_grade_leaves_nothing_behind_and_opened_no_port(how, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("t")
    child = subprocess.Popen(
        [*FRAMELAB, "grade", "--solution", "--lab", "buddy"],
        cwd=paths.ROOT,
        env={**os.environ, "TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    family = []
    while not {"gdb", "qemu-system-i38"} <= set(map(name_of, family)) or not any(
        scratch.glob("*/*/gdb")
    ):
        assert child.poll() is None
        time.sleep(0.02)
        family = descendants(child.pid)
    assert [socket for pid in family if "qemu" in name_of(pid) for socket in tcp_sockets(pid)] == []
    child.send_signal(how)
    assert b"Traceback" not in child.communicate()[1]
    assert child.returncode == (-how if how == signal.SIGKILL else 128 + how)
    for _ in range(600):
        time.sleep(0.05 * any(map(name_of, family)))
    assert not any(map(name_of, family))
    assert how == signal.SIGKILL or list(scratch.glob("framelab-*")) == []


def run_pytest(tmp_path, *words):
    command = [sys.executable, "-m", "pytest", "-q", "-o", f"cache_dir={tmp_path}/cache", *words]
    return subprocess.run(command, cwd=paths.ROOT, capture_output=True, text=True)


def test_plain_pytest_grades_the_labs_and_not_the_project(tmp_path):
    done = run_pytest(tmp_path, "-k", "buddy", "-x")
    assert done.returncode == 1
    assert "buddy_init() is not written yet" in done.stdout
    assert re.search(r"1 failed, \d+ deselected", done.stdout)
    assert "grader/" not in done.stdout
    again = run_pytest(tmp_path, "--lf", "--solution", "-k", "buddy and i386 and seeding")
    assert (again.returncode, "1 passed" in again.stdout) == (0, True)


@pytest.mark.parametrize(
    "labs", [["--lab=buddy"], pytest.param([], marks=pytest.mark.campaign)], ids=["buddy", "all"]
)
def test_the_references_pass_with_clang_and_lld(labs, tmp_path):
    done, marks = grade(
        tmp_path, "--solution", "--seed", 2, *labs, env={**os.environ, "FRAMELAB_CC": "clang"}
    )
    assert not_passed(marks) == []
    assert done.returncode == 0


def test_a_distributions_defaults_cannot_break_the_build(tmp_path):
    hardened = "-fPIE -fstack-protector-all -fcf-protection=full -msse2 -ftree-vectorize -std=c2x"
    compiler = tmp_path / "hardened-gcc"
    compiler.write_text(f'#!/bin/sh\nexec gcc {hardened} -D_FORTIFY_SOURCE=2 "$@"\n')
    compiler.chmod(0o755)
    environment = {
        **os.environ,
        "FRAMELAB_CC": str(compiler),
        "FRAMELAB_BUILD": str(tmp_path / "build"),
    }
    assert not_passed(grade(tmp_path, "--solution", "--lab", "memmap", env=environment)[1]) == []


def test_changed_flags_cause_a_rebuild(tmp_path, monkeypatch):
    edit = (
        "#define FREE false",
        "#ifdef FLAG\n#error the flag arrived\n#endif\n#define FREE false",
    )
    for flags, status in (("", "passed"), ("-DFLAG", "failed")):
        monkeypatch.setenv("FRAMELAB_CFLAGS", flags)
        with bench_for(tmp_path, "bitmap", edits=[edit]) as bench:
            assert run_check(bench, "hint-wraps")[0].status == status
