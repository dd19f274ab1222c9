"""Files that are hostile, or merely odd, each get a clear result."""

import codecs
import os
import re
import socket
import stat

import pytest
from hostile import MODES, REFERENCE, TOUR, TOUR_FILE, compiled, refusal, use_mode, write
from support import grade

from framelab.build import student
from framelab.isolation import Limits
from framelab.submission import Submission, Unusable

RIGHT = REFERENCE.read_text()
COMPILERS = ("gcc", "clang")


def doubling(levels, first):
    lines = [f"#define M{level + 1} M{level} M{level}" for level in range(levels)]
    return "\n".join([f"#define M0 {first}", *lines, ""])


# ---- What is not a file ----


@pytest.mark.parametrize("link", [TOUR_FILE, "labs/00-tour", "labs"])
@pytest.mark.parametrize("dangling", [False, True])
def test_no_link_is_followed_at_any_step_of_the_path(link, dangling, tmp_path):
    write(tmp_path / "other", "" if dangling else RIGHT, "x" if dangling else TOUR_FILE)
    tree = tmp_path / "tree"
    (tree / link).parent.mkdir(parents=True)
    (tree / link).symlink_to(tmp_path / "other" / link)
    Submission(tree).check([TOUR])
    assert refusal(tree).startswith(f"{link} is a symbolic link")


def make_socket(file):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(file.name)


def make_device(file):
    try:
        os.mknod(file, stat.S_IFCHR | 0o666, os.makedev(1, 5))  # as /dev/zero
    except PermissionError:
        pytest.skip("only root may make a device")


@pytest.mark.parametrize("make", [os.mkfifo, os.mkdir, make_socket, make_device])
def test_what_is_no_ordinary_file_is_not_opened(make, tmp_path, monkeypatch):
    file = write(tmp_path, "")
    file.unlink()
    monkeypatch.chdir(file.parent)
    make(file)
    assert refusal(tmp_path) == f"{TOUR_FILE} is not an ordinary file."


def test_a_huge_file_is_not_read(tmp_path):
    os.truncate(write(tmp_path, RIGHT), 1 << 36)
    assert refusal(tmp_path) == f"{TOUR_FILE} is larger than 1 MiB."


# ---- Bombs ----

BOMBS = {
    "rept": ('__asm__(".rept 1000000000\\n.quad 0\\n.endr");', r"the assembler's `\.rept`"),
    "assembler-macro": ('__asm__(".macro m\\nm\\nm\\n.endm\\nm");', r"the assembler's `\.macro`"),
    "zeroed-gigabyte": ("char big[1 << 30];", "too much static data: 1,073,74"),
    "set-gigabyte": ("char big[1 << 30] = {1};", "more than (16 MiB for one file|512 MiB of mem)"),
    "constants": ("const char big[2 << 20] = {1};", "bytes of code and constants"),
    "fill": ('__asm__(".fill 1000000000, 1, 1");', "more than (16 MiB for one file|512 MiB)"),
    "messages": (
        doubling(13, '_Pragma("message \\"' + "x" * 200 + '\\"")') + "M13",
        "more than 1 MiB of messages",
    ),
    "own-output": ('#include "/proc/self/fd/1"', "does not compile"),
}


@pytest.mark.parametrize("name", BOMBS)
@pytest.mark.parametrize("compiler", ["gcc", pytest.param("clang", marks=pytest.mark.campaign)])
def test_a_bomb_is_refused_with_its_limit(name, compiler, tmp_path, monkeypatch):
    monkeypatch.setenv("FRAMELAB_CC", compiler)
    write(tmp_path, f"{RIGHT}\n{BOMBS[name][0]}\n")
    assert re.search(BOMBS[name][1], refusal(tmp_path))


MACRO_BOMB = doubling(40, "1,") + "int bomb[] = {M40};"


def test_a_macro_bomb_meets_the_limit_on_memory(tmp_path, monkeypatch):
    scratch = student.isolation.scratch
    monkeypatch.setattr(student.isolation, "scratch", lambda: scratch(Limits(64, 16, 10)))
    write(tmp_path, MACRO_BOMB)
    assert "it needs more than 64 MiB of memory" in refusal(tmp_path)


@pytest.mark.campaign
@pytest.mark.parametrize("text", [MACRO_BOMB, doubling(60, "") + "M60"], ids=["tokens", "nothing"])
@pytest.mark.parametrize("compiler", COMPILERS)
def test_a_macro_bomb_meets_the_real_limits(text, compiler, tmp_path, monkeypatch):
    monkeypatch.setenv("FRAMELAB_CC", compiler)
    write(tmp_path, text)
    assert re.search("more than .*(512 MiB of memory|10 s of CPU)", refusal(tmp_path))


@pytest.mark.parametrize("mode", MODES[::2])
def test_an_include_that_would_wait_for_ever_is_given_up(mode, tmp_path, monkeypatch):
    use_mode(monkeypatch, mode)
    os.mkfifo(tmp_path / "fifo")
    write(tmp_path, f'#include "{tmp_path}/fifo"\n')
    assert re.search("more than 5 s of waiting|No such file|not found", refusal(tmp_path))


def test_a_students_own_words_are_not_taken_for_a_limit(tmp_path):
    write(
        tmp_path, f'{RIGHT}\nvoid f(void) {{ kprintf("out of memory") }}\n#error File too large\n'
    )
    assert "error: expected" in refusal(tmp_path)


# ---- Other people's files ----

SECRET = "secret_of_another_student"
THEFTS = {
    "include": '#include "PATH"',
    "include-computed": '#define FILE "PATH"\n#include FILE',
    "include-for-the-errors": '#define return )\n#include "PATH"',
    "include-then-fatal": '#define return )\n#include "PATH"\n#include "nowhere.h"',
    "line": '#line 1 "PATH"\n#error look\n#error look',
    "incbin": r'__asm__(".incbin \"PATH\"");',
    "incbin-in-capitals": r'__asm__("x:.INCBIN \"PATH\"");',
    "incbin-by-a-name": r'int x __asm__("x\n.incbin \"PATH\"\n#");',
    "incbin-put-together": r'__asm__(".irp w,bin\n.inc\\w \"PATH\"\n.endr");',
    "incbin-quoted": r'__asm__("\".inc\"\"bin\" \"PATH\"");',
    "incbin-commented": r'__asm__(".inc/**/bin \"PATH\"");',
    "assembler-include": r'__asm__(".include \"PATH\"");',
}


@pytest.mark.parametrize(
    ("mode", "compiler"),
    [
        ("limits", "gcc"),  # Here nothing but the build's own rules is in the way.
        ("limits", "clang"),
        *(pytest.param(mode, "gcc", marks=pytest.mark.campaign) for mode in MODES[:2]),
    ],
)
@pytest.mark.parametrize("name", THEFTS)
def test_another_file_reaches_neither_the_kernel_nor_the_report(
    name, mode, compiler, tmp_path, monkeypatch
):
    use_mode(monkeypatch, mode)
    monkeypatch.setenv("FRAMELAB_CC", compiler)
    other = write(tmp_path / "other", f"int {SECRET}(void) {{ return 1; }}\n")
    write(tmp_path / "tree", f"{RIGHT}\n{THEFTS[name].replace('PATH', str(other))}\n")
    try:
        result = compiled(tmp_path / "tree")
    except Unusable as problem:
        result = str(problem).encode()
    assert SECRET.encode() not in result


@pytest.mark.parametrize("mode", MODES)
def test_including_the_reference_earns_nothing(mode, tmp_path, monkeypatch):
    use_mode(monkeypatch, mode)
    for path in (REFERENCE, "solution/tour.c"):
        write(tmp_path, f'#include "{path}"\n')
        assert re.search("may include only|No such file|not found|denied", refusal(tmp_path))


@pytest.mark.parametrize("compiler", COMPILERS)
def test_honest_assembly_and_strings_that_look_like_directives_are_left_alone(
    compiler, tmp_path, monkeypatch
):
    monkeypatch.setenv("FRAMELAB_CC", compiler)
    honest = r"""
    #include <limits.h>
    int out(int outb) {
        static volatile int include, macro;
        kprintf("\\.incbin .rept 3; out of memory\n");
        __asm__ volatile("cli; pause; lock; xchg %0, %1; sti" : "+r"(outb), "+m"(include));
        __asm__ goto("rep; nop; jmp %l0" : : : : out);
    out:
        return outb + macro;
    }"""
    write(tmp_path / ".include", RIGHT + honest)
    assert b"\\.incbin .rept 3; out of memory\n" in compiled(tmp_path / ".include")


# ---- Files as people save them ----

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "two-boms": lambda text: codecs.BOM_UTF8 + text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-bare": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "dos-end": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_is_taken_as_its_editor_meant_it(form, tmp_path):
    text = f"/* é */\n{RIGHT}"
    write(tmp_path, SAVED[form](text))
    (source,) = Submission(tmp_path).take(TOUR)
    assert source.text.decode().replace("\r\n", "\n") == text


def test_a_report_has_no_escapes_from_the_compiler_or_from_file_names(tmp_path):
    tree = tmp_path / "Zoë's tree = 100%"
    write(tree, '#warning \033]0;title\007\n#error "\033[2J" \x9b\n')
    write(tree, "", "labs/00-tour/\033[2J.c")
    done, marks = grade(tmp_path, tree, "--lab=tour", "--lab=bitmap", "--arch=i386")
    assert (done.returncode, marks["score"]) == (1, 0)
    assert {check["status"] for lab in marks["labs"] for check in lab["checks"]} <= {
        "failed",
        "skipped",
    }
    assert "labs/03-bitmap/bitmap.c is missing" in done.stdout
    assert "2J" in done.stdout
    assert not re.search("[\x07\x1b\x9b]", done.stdout + done.stderr)
