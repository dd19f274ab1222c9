"""`framelab debug`, with the real GDB on both emulators."""

import re
import shlex

import pytest
from debug_support import session, with_bug
from support import bench_for, framelab, run_check

from framelab import paths
from framelab.labs import all_labs, find_lab
from framelab.planted import plant

IDLE = "The monitor has run every line."
PUSH = "    list->head = address;\n"


def script(tmp_path, *lines):
    (tmp_path / "lines").write_text("\n".join(lines))
    return ["--script", tmp_path / "lines"]


def small(tmp_path, *lines, init="init"):
    return ["--solution", *script(tmp_path, "reset", "region 0x100000 0x110000", init, *lines)]


@pytest.mark.parametrize("emulator", ["qemu", "bochs"])
@pytest.mark.parametrize("arch", ["i386", "x86_64"])
def test_it_stops_at_the_first_function_and_takes_more_lines(arch, emulator, tmp_path):
    commands = ["print usable->regions[0].count", "info locals", "backtrace", "continue"]
    commands += ["continue", "frames send e = alloc 3", "continue", "run"]
    options = [*small(tmp_path, "a = alloc"), "--arch", arch, "--emulator", emulator]
    first, count, variables, calls, rest, again, _, sent, rerun = session(
        tmp_path, commands, *options
    )
    assert re.search(r"bitmap_init \(.*solution/bitmap.c:\d+\n\d+\t    if ", first)
    assert "warning" not in first
    assert count == "$1 = 16\n"
    assert "needed = " in variables and "optimized out" not in variables
    assert "main_on_own_stack" in calls.splitlines()[-1]
    assert "> a = alloc\nok 0x101000\n" in rest and IDLE in rest
    assert again.startswith(IDLE)
    assert sent.startswith("> e = alloc 3\nok 0x102000\n")
    assert "> init\n#0  bitmap_init" in rerun


@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
@pytest.mark.campaign
def test_every_lab_has_lines_to_step_through(lab, tmp_path):
    first, rest = session(tmp_path, ["continue"], "--solution", "--lab", lab.name)
    assert re.search(r"^#0  (\w+) ", first, re.M)[1] in lab.sections
    assert IDLE in rest
    assert not re.search("^(refused|crash)", first + rest, re.M)


@pytest.mark.parametrize("mode", [[], ["--live"], ["--emulator", "bochs"]], ids=str)
def test_steps_go_over_page_faults_and_do_not_wake_the_watchdog(mode, tmp_path):
    options = small(tmp_path, "limit 100000", "init freelist", init="")
    commands = ["tbreak push", "continue", *["step"] * 12, "continue"]
    *_, steps, rest = _joined(session(tmp_path, commands, "--lab", "stack", *options, *mode), 3, -1)
    assert "list->count++" in steps
    assert "trap" not in steps and "stub" not in steps
    assert rest.startswith("ok metadata-frames=0\n")


def _joined(outputs, start, end):
    return [*outputs[:start], "".join(outputs[start:end]), *outputs[end:]]


@pytest.mark.parametrize("arch", ["i386", "x86_64"])
def test_a_watchpoint_finds_each_write_backwards_and_forwards(arch, tmp_path):
    back = ["reverse-continue", "print the_bitmap.free_frames"]
    commands = ["continue", "watch the_bitmap.free_frames", *back * 3, "continue", back[1], *back]
    commands += ["delete", "reverse-continue", "tbreak bitmap_free", "continue"]
    options = small(tmp_path, "a = alloc", "b = alloc 4", "free a")
    outputs = session(tmp_path, commands, *options, "--arch", arch)
    assert re.findall(r"\$\d = (\d+)", "".join(outputs)) == ["10", "14", "15", "14", "15"]
    assert "bitmap->free_frames = " in outputs[3]
    assert "No more reverse-execution history" in outputs[-3] and "entry ()" in outputs[-3]
    assert outputs[-1].count("> a = alloc\n") == 1


def test_frames_watch_goes_back_to_the_line_that_took_the_frame(tmp_path):
    commands = ["continue", "frames watch 0x102000", "reverse-continue"]
    found = session(tmp_path, commands, *small(tmp_path, "a = alloc", "b = alloc", "c = alloc"))[-1]
    assert "free -> used" in found and "`b = alloc`" in found


def test_reverse_next_retraces_next_across_a_page_fault(tmp_path):
    where = "print $pc"
    commands = ["tbreak push", "continue", where, *["next", where] * 2]
    commands += ["reverse-next", where] * 2
    options = small(tmp_path, init="init freelist")
    outputs = session(tmp_path, commands, "--lab", "stack", *options)
    places = re.findall(r"<push\+\d+>", "".join(outputs[3::2]))
    assert len(set(places)) == 3 and places == places[::-1]


def test_reverse_continue_finds_the_last_of_many_hits(tmp_path):
    commands = ["continue", "break bitmap_free", "reverse-continue", "reverse-continue"]
    options = script(tmp_path, "reset", "region 0x100000 0x400000", "init", "a = drain", "free a")
    *_, last, before = session(tmp_path, commands, "--solution", *options)
    assert "address=0x3ff000" in last and "address=0x3fe000" in before


def test_a_line_sent_in_mid_call_leaves_the_machine_where_it_is(tmp_path):
    where = "print $pc"
    commands = ["next", "next", where, "frames send stats", where, "reverse-next", "continue"]
    *_, before, _, after, _, rest = session(tmp_path, commands, *small(tmp_path))
    assert before.partition("=")[2] == after.partition("=")[2]
    assert "> stats\nok usable=16" in rest


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (["--emulator", "bochs"], "Bochs cannot record"),
        (["--live"], "it is live"),
        *[(["--lab", lab.name], "several CPUs") for lab in all_labs() if lab.spec.cpus > 1],
    ],
)
def test_it_says_why_it_cannot_go_backwards(options, why, tmp_path):
    assert why in session(tmp_path, ["reverse-continue"], "--solution", *options)[-1]


def test_only_a_live_run_can_be_changed(tmp_path):
    change = "set var usable->regions[0].count = 8"
    refused = session(tmp_path, [change], *small(tmp_path), status=1)
    assert "run live" in refused[0] and "not allowed" in refused[1]
    changed = session(tmp_path, ["run live", change, "continue"], *small(tmp_path, "stats"))
    assert "ok usable=8 " in changed[-1]


def test_run_builds_the_edited_file_and_shows_what_it_prints(tmp_path):
    for name, edits in ("old", []), ("new", [(PUSH, PUSH + 'kprintf("pushed\\x1b\\n");')]):
        plant(find_lab("stack"), edits, tmp_path / name)
    commands = [f"shell cp -r {tmp_path}/new/labs {tmp_path}/old", "run", "continue"]
    options = script(tmp_path, "reset", "region 0x1000 0x3000", "init freelist")
    printed = session(tmp_path, commands, tmp_path / "old", "--lab", "stack", *options)[-1]
    assert printed.startswith("| pushed\\x1b\n" * 2)


def test_a_stub_stops_at_its_own_line(tmp_path):
    crashed = session(tmp_path, ["continue"], "--lab", "buddy")[-1]
    assert "crash not-written" in crashed and crashed.endswith("NOT_WRITTEN();\n")


@pytest.mark.campaign
def test_the_32_bit_kernel_can_be_debugged_under_uefi(tmp_path):
    options = ["--solution", "--arch", "i386", "--boot", "uefi"]
    first, calls = session(tmp_path, ["backtrace"], *options)
    assert "cannot go backwards" in first and "<the_bitmap>" in first and "run_init" in calls


@pytest.mark.parametrize(
    ("lab", "bug", "emulator", "line", "function"),
    [
        ("bitmap", "does-not-reserve-itself", "qemu", "`init bitmap`", "bitmap_init"),
        ("stack", "link-read-after-handing-out", "bochs", "`a = alloc`", "freelist_alloc"),
        ("bitmap", "address-cut-to-32-bits", "qemu", "call 17 of `a = drain`", "bitmap_alloc"),
        ("stack", "zero-ends-the-list", "qemu", "call 8 of `a = drain`", "freelist_alloc"),
        ("tour", "count-goes-below-zero", "qemu", "`inside ", "tour_inside"),
    ],
)
def test_a_failure_stops_at_its_first_cause(lab, bug, emulator, line, function, tmp_path):
    options = [*with_bug(tmp_path, lab, bug), "--emulator", emulator]
    first, call = session(tmp_path, ["print meter.calls"], *options)
    assert f"Stopping at {line}" in first and f"#0  {function} (" in first
    assert call == f"$1 = {line.split()[1] if line.startswith('call') else 1}\n"


@pytest.mark.parametrize(
    ("bug", "crash", "function"),
    [
        ("walk-never-advances", "hang", "freelist_free"),
        ("link-read-after-handing-out", "trespass", "freelist_alloc"),
    ],
)
def test_a_crash_stops_in_the_students_code_and_goes_back_there(tmp_path, bug, crash, function):
    # Typed, since GDB's own commands return before the machine stops only then.
    typed = "continue\nrn\nreverse-step\necho NOW\nframe\nprint list\nquit\n"
    done = framelab("debug", *with_bug(tmp_path, "stack", bug), input=typed)
    stopped, _, back = done.stdout.partition("NOW")
    assert f"crash {crash}" in stopped and f" {function} (" in stopped.partition("crash ")[2]
    assert "#0 " in back and "freelist.c:" in back and "$1 = (struct freelist *)" in back
    assert "running" not in done.stderr and "crash.c" not in done.stdout


def test_the_debug_line_of_a_failure_works_as_it_is_printed(tmp_path):
    edits = [("    list->count--;\n", "")]
    with bench_for(tmp_path / "a tree", "stack", "i386", edits, seed=7) as bench:
        result, _ = run_check(bench, "list-drain")
    program, command, *options = shlex.split(result.failure.debug)
    assert (program, command) == ("framelab", "debug")
    (first,) = session(tmp_path, [], *options)
    assert result.failure.message in " ".join(first.split())
    assert "#0  freelist_alloc (" in first


def test_a_check_that_passes_says_so():
    done = framelab("debug", "--solution", "--check", "tour/bits")
    assert done.returncode == 0 and "tour/bits passes on x86_64 with seed 1" in done.stdout


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["--check", "bits"], "LAB/CHECK"),
        (["--check", "tour/bit"], "Did you mean bits?"),
        (["--check", "tour/bits", "--lab", "buddy"], "not a check of the buddy lab"),
        (["--batch", "nowhere"], "there is no file nowhere"),
        (["--script", "nowhere"], "nowhere cannot be read"),
        (["--script", paths.ROOT / "grader"], "cannot be read"),
    ],
)
def test_bad_options_are_named(words, says):
    done = framelab("debug", *words)
    assert done.returncode == 2 and says in done.stderr


@pytest.mark.parametrize(("line", "says"), [("quiet", "has to echo"), ("allöc", "plain ASCII")])
def test_a_bad_line_is_named(line, says, tmp_path):
    done = framelab("debug", *script(tmp_path, "", line))
    assert done.returncode == 2 and "line 2" in done.stderr and says in done.stderr
