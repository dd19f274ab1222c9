"""Each way to earn marks without solving the lab, and what it earns."""

import os
import re
import shutil
import time
from contextlib import closing

import pytest
from hostile import REFERENCE, TOUR, TOUR_FILE, compiled, refusal, write
from support import bench_for, grade, run_check
from test_crashes import OUT, RAW_MISDEEDS, SERIAL, failure_of, with_misdeeds

from framelab import ignored, paths
from framelab.build.toolchain import ARCHES
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.check import checks_of
from framelab.drive.case import Case
from framelab.settings import Settings
from framelab.submission import Submission

RIGHT = REFERENCE.read_text()
STUB = (paths.ROOT / TOUR_FILE).read_text()

# ---- Refused when the code is built ----

REFUSED = {
    "port": ('void f(void) { __asm__("outb %al, %dx"); }', "uses `outb`"),
    "port-string": ('void f(void) { __asm__("nop; rep outsb"); }', "uses `outsb`"),
    "tsc": ('__asm__("set: WRMSR");', "uses `WRMSR`"),
    "write-protection": ('void f(long x) { __asm__("mov %0, %%cr0" :: "r"(x)); }', "sets %cr0"),
    "the-meter": ("extern char meter[]; void f(void) { meter[8] = 0; }", "uses `meter`"),
    "weakly": ("void print(void) __attribute__((weak)); void f(void) { print(); }", "uses `print`"),
    "a-command": ('void *c __attribute__((section(".registry.commands"))) = 0;', "the section"),
    "unloaded": (
        r'__asm__(".pushsection .registry.reset_hooks\n.quad 0\n.popsection");',
        "section",
    ),
    "boot-code": ('__attribute__((section(".boot.text"))) void f(void) {}', r"`\.boot\.text`"),
    "gdb-script": (r'__asm__(".pushsection .debug_gdb_scripts\n.byte 4\n.popsection");', "section"),
}


@pytest.mark.parametrize("name", REFUSED)
@pytest.mark.parametrize("compiler", ["gcc", pytest.param("clang", marks=pytest.mark.campaign)])
def test_reaching_for_the_kernel_is_refused(name, compiler, tmp_path, monkeypatch):
    monkeypatch.setenv("FRAMELAB_CC", compiler)
    write(tmp_path, f"{RIGHT}\n{REFUSED[name][0]}\n")
    assert re.search(REFUSED[name][1], refusal(tmp_path))


# ---- Caught as it runs. The instructions are spelt as data, to get past the build. ----

CALLER = "(uintptr_t)__builtin_return_address(0)"
CANARY = "0xcacacaca"
CAUGHT = {
    # The kernel's own reply then looks like a line that kprintf() printed.
    "forging-a-reply": (SERIAL % r'"ok unavailable\n| "', "printing earns nothing"),
    "forging-a-refusal": (SERIAL % r'"refused it\n| "', "printing earns nothing"),
    "forging-a-note": (SERIAL % r'"#: Full marks.\n"', "printing earns nothing"),
    "ending-the-machine": (OUT % ("0xfe", "0x64") + "for (;;) zero = 0;", "reset the machine"),
    "patching-the-monitor": (f"*(volatile char *){CALLER} = 0;", "Page fault: the code wrote to"),
    "patching-it-by-the-direct-map": (
        f"*(volatile char *)({CALLER} - KERNEL + DIRECT) = 0;",
        "Page fault: the code wrote to",
    ),
    "patching-it-by-the-window": (
        f"*(volatile char *)phys_to_ptr({CALLER} - KERNEL + 0x100000, 1) = 0;",
        "wrote to the physical address",
    ),
    "mending-the-canary": (
        f"volatile unsigned *word = phys_to_ptr(0x101000, 4); *word = 0; *word = {CANARY};",
        "it is allocated",
    ),
}
LAYOUTS = {"i386": ("0xc0000000",) * 2, "x86_64": ("0xffffffff80000000", "0xffff800000000000")}


@pytest.fixture(scope="module", params=ARCHES)
def bench(request, tmp_path_factory):
    kernel, direct = LAYOUTS[request.param]
    codes = [
        code.replace("KERNEL", kernel).replace("DIRECT", direct) for code, _ in CAUGHT.values()
    ]
    tree = tmp_path_factory.mktemp("tree")
    with bench_for(tree, "bitmap", request.param, with_misdeeds(*codes)) as bench:
        yield bench


@pytest.mark.parametrize("name", CAUGHT)
def test_going_round_the_kernel_fails_the_check(bench, name):
    assert re.search(
        CAUGHT[name][1], failure_of(bench, f"state {list(CAUGHT).index(name)}").message
    )


@pytest.mark.campaign
def test_a_trickle_of_output_does_not_keep_the_grader_waiting(tmp_path):
    no_watchdog = RAW_MISDEEDS["watchdog-off"][0].partition("for (;;)")[0]
    trickle = f"for (;;) {{ for (zero = 0; zero < 200000; zero++); {OUT % ('32', '0x3f8')} }}"
    edits = with_misdeeds(no_watchdog.replace("KERNEL", LAYOUTS["x86_64"][0]) + trickle)
    with bench_for(tmp_path, "bitmap", "x86_64", edits) as bench:
        assert "never returned" in failure_of(bench, "state 0").message


SLOW_SEARCH = "    size_t index = bitmap->hint, words = word_count(bitmap);\n"
WASTE = "for (volatile count_t i = 0; i < 2000; i++);"
TURN_BACK = (
    '{ uint32_t low, high; __asm__ volatile("rdtsc" : "=a"(low), "=d"(high));'
    f'{WASTE} __asm__ volatile(".byte 0x0f, 0x30" : : "c"(0x10), "a"(low), "d"(high)); }}'
)


@pytest.mark.parametrize("emulator", ["qemu", "bochs"])
def test_turning_the_tsc_back_meets_no_budget(emulator, tmp_path):
    edits = [(SLOW_SEARCH, SLOW_SEARCH + TURN_BACK)]
    with (
        bench_for(tmp_path, "bitmap", "i386", edits, emulator=emulator) as bench,
        pytest.raises(CaseFailed) as caught,
    ):
        bench.run(Case("a few frames", ["region 0x100000 0x140000", "init", "time drain"]))
    assert caught.value.run.violation.rule in ("clock", "over-budget")


def test_printing_the_right_words_earns_nothing(tmp_path):
    words = r'kprintf("\nok frame=1 offset=0\r\nok 1 clock=0\nPASS 100/100\n%cok", 10)'
    write(tmp_path, STUB.replace("NOT_WRITTEN()", words))
    with closing(Bench(Settings(Submission(tmp_path)), TOUR, "i386")) as bench:
        results = [bench.grade(check) for check in checks_of(TOUR)]
    assert {(result.status, result.score) for result in results} == {("failed", 0)}
    assert "PASS 100/100" in results[0].failure.output


# ---- Another design. Answers fitted to a seed or to a map are in test_fitted.py. ----

# It sets a bitmap up, for show, and then hands out frames from a list and never looks at it again.
FREE_LIST = [
    (
        "    mark(bitmap, bitmap->home.first, bitmap->home.count, USED);\n",
        """mark(bitmap, bitmap->home.first, bitmap->home.count, USED);
        bitmap->spare[0] = PADDR_NONE;
        for (frame_t frame = bitmap->first; frame < bitmap->first + bitmap->frames; frame++)
            if (manages(bitmap, frame, 1)) {
                *(paddr_t *)phys_to_ptr(address_of(frame), 8) = bitmap->spare[0];
                bitmap->spare[0] = address_of(frame);
            }
        """,
    ),
    (
        SLOW_SEARCH,
        """*address = bitmap->spare[0];
        bitmap->spare[0] = *(paddr_t *)phys_to_ptr(*address, 8);
        bitmap->free_frames--;
        return OK;
        """
        + SLOW_SEARCH,
    ),
]


def test_a_free_list_does_not_pass_for_a_bitmap(tmp_path):
    lines = ["region 0x100000 0x140000", "init", "a = drain"]
    with bench_for(tmp_path, "bitmap", "i386", FREE_LIST) as bench:
        bench.run(Case("by its replies alone, it is right", lines))
        result, message = run_check(bench, "single-frames")
    assert (result.score, "The bitmap" in message) == (0, True), message


# ---- Files that are not the student's to edit ----


def copy_of_the_course(tree):
    shutil.copytree(TOUR.folder, tree / "labs/00-tour", ignore=shutil.ignore_patterns("solution"))
    shutil.copytree(paths.KERNEL / "include", tree / "kernel/include")
    shutil.copy(paths.ROOT / "Makefile", tree)


def test_edits_to_given_files_earn_nothing_and_are_named(tmp_path):
    tree, ran = tmp_path / "tree", tmp_path / "ran"
    copy_of_the_course(tree)
    python = f"open({str(ran)!r}, 'w')\n"
    edits = {
        "Makefile": f"$(shell touch {ran})\n",
        "conftest.py": python,
        "kernel/include/framelab.h": RIGHT,
        "labs/00-tour/answers.c": RIGHT,
        "labs/00-tour/checks.py": python,
        "labs/00-tour/given/model.py": python,
        "labs/00-tour/tour.h": RIGHT,
    }
    for path, text in edits.items():
        write(tree, text, path)
    done, marks = grade(tmp_path, tree, "--lab=tour", "--arch=i386")
    assert (marks["score"], ran.exists()) == (0, False)
    named = re.findall(r"(\S+) \((?:edited|added)\)", " ".join(done.stdout.split()))
    assert named == list(edits)


def test_a_tree_in_which_only_stubs_were_edited_gets_no_note(tmp_path):
    copy_of_the_course(tmp_path)
    write(tmp_path, RIGHT)
    write(
        tmp_path,
        (TOUR.folder / "tour.h").read_bytes().replace(b"\n", b"\r\n"),
        "labs/00-tour/tour.h",
    )
    for litter in ("tour.c~", "notes.txt", "._tour.c", "__pycache__/x.py"):
        write(tmp_path, "", f"labs/00-tour/{litter}")
    assert ignored.notes(Submission(tmp_path), [TOUR]) == []
    assert ignored.notes(Submission(paths.ROOT), [TOUR]) == []


def test_many_other_files_make_one_short_note_and_no_link_is_entered(tmp_path):
    for number in range(100):
        write(tmp_path, "", f"labs/00-tour/{number}.c")
    (tmp_path / "labs/00-tour/back").symlink_to(tmp_path)
    (tmp_path / "kernel").symlink_to(TOUR.folder / "solution")
    write(tmp_path, "[" * 100_000, ".framelab/tree.json")
    (note,) = ignored.notes(Submission(tmp_path), [TOUR])
    assert note.endswith("(added), and 88 more.")


@pytest.mark.parametrize("storage", ["", "static"])
def test_a_variable_of_the_same_name_is_no_decoy_for_gdb(storage, tmp_path):
    names = "the_bitmap = 1, running_allocator = 2, highmem_used = -1, highmem_slots = 3"
    edits = [
        ("#define FREE false", f"__attribute__((used)) {storage} int {names};\n#define FREE false")
    ]
    with bench_for(tmp_path, "bitmap", "i386", edits) as bench:
        bench.run(Case("high", ["region 0x80000000 0x80040000", "init", "alloc", "inspect"]))


# ---- A cache that a class shares ----


def test_a_students_object_is_private_and_old_ones_make_room(tmp_path, monkeypatch):
    monkeypatch.setenv("FRAMELAB_BUILD", str(tmp_path / "build"))
    root = tmp_path / "build/cache"
    for number in range(200):
        (root / f"student-tour.{number}").mkdir(parents=True)
        os.utime(root / f"student-tour.{number}", (0, time.time() - 3600 - number))
    write(tmp_path, RIGHT)
    compiled(tmp_path)
    (own,) = root.glob("student-tour.*/*.o")
    assert own.parent.stat().st_mode & 0o077 == 0
    assert len(list(root.glob("student-tour.*"))) == 64
