"""Every way for lab code not to return gets its own message, with the student's line."""

import re

import pytest
from support import bench_for, run_check

from framelab.build.toolchain import ARCHES
from framelab.checking.bench import CaseFailed
from framelab.checking.check import checks_of
from framelab.checking.failure import describe
from framelab.drive.case import Case

HOOK = "enum frame_state bitmap_state(const struct bitmap *bitmap, paddr_t address)\n{\n"

# Each is one line of C, which `state N` runs, and what the message must say.
MISDEEDS = {
    "null": ("*(volatile int *)zero = 1;", "a NULL pointer was used"),
    "physical": (
        "*(volatile int *)0x100000 = 1;",
        "wrote to the virtual address 0x100000.*not a pointer",
    ),
    "own-code": ("*(volatile char *)bitmap_state = 1;", "Page fault: the code wrote to"),
    "wild-jump": ("((void (*)(void))(zero + 0x1000))();", "jumped to the virtual address 0x1000"),
    "hole": (
        "*(volatile char *)phys_to_ptr(0x200000, 1) = 1;",
        "frame 0x200, but it is not usable",
    ),
    "high-hole": (
        "zero = *(char *)phys_to_ptr(5ULL << 30, 1);",
        "read the physical address 0x140000000",
    ),
    "held": ("memset(phys_to_ptr(0x101000, 8), 0, 8);", "it is allocated, by `a = drain`"),
    "beyond": ("phys_to_ptr(PADDR_NONE, 8);", "beyond PHYS_LIMIT. That is PADDR_NONE"),
    "past-the-structure": ("memset((void *)bitmap, 0, 20000);", "far past the end of a variable"),
    "past-a-static": ("memset((void *)&zero, 0, zero + 20000);", "far past the end of a variable"),
    "opcode": ('__asm__ volatile("ud2");', r"invalid opcode \(#UD\)"),
    "division": ("zero = address / zero;", "Undefined behaviour: a division by zero"),
    "overflow": (
        "{ volatile int big = 0x7fffffff; big = big + 1; }",
        "signed arithmetic overflowed",
    ),
    "index": ("zero = bitmap->usable->regions[zero + 600].count;", "bounds. It is 600.$"),
    "index-below": ("zero = nothing[(int)zero - 2];", "index is out of bounds. It is -2.$"),
    "index-wide": ("zero = nothing[(int64_t)zero - 0x10000];", "It is -0x10000.$"),
    "index-wrapped": ("zero = nothing[zero - 1];", "ffffffff. That is 0 - 1, unsigned.$"),
    "index-unset": ("zero = nothing[(uint32_t)zero + 0x5a5a5a5a];", "0x5a5a5a5a. That is poison"),
    "pointer-unset": ("zero = *(int *)(zero + 0x5a5a5a5a);", "not aligned.* That is poison"),
    "assertion": ("ASSERT(zero == 1 && address);", "assertion failed: zero == 1 && address$"),
    "large-local": (
        "large();",
        "Stack overflow",
    ),
    "recursion": ("zero = deep(0);", "Stack overflow"),
    "loop": ("for (;;) zero = 0;", "had not returned after 20,000,000 instructions"),
    "masked-loop": ('__asm__ volatile("cli"); for (;;) zero = 0;', "had not returned"),
    "halt": ('for (;;) __asm__ volatile("cli; hlt");', "halted the CPU"),
    "printing": ('for (;;) kprintf("again\\n");', "A flood of output"),
    "triple-fault": ('__asm__ volatile("lidt %0; ud2" : : "m"(nothing));', "A triple fault"),
}
HELPERS = """
static volatile uintptr_t zero;
static const char nothing[10];
__attribute__((noinline)) static void large(void) { volatile char big[200000]; zero = big[zero]; }
static int deep(int depth) { volatile int own = depth; return zero ? 0 : deep(depth + 1) + own; }
"""


def with_misdeeds(*statements):
    cases = "".join(f"if (address == {n}) {{ {code} }}\n" for n, code in enumerate(statements))
    return [(HOOK, f"{HELPERS}{HOOK}#line 1000\n{cases}")]


def failure_of(bench, *lines):
    case = Case("a test", ["region 0x100000 0x110000", "init", "a = drain", *lines])
    with pytest.raises(CaseFailed) as caught:
        bench.run(case)
    run = caught.value.run
    return describe(bench.lab, checks_of(bench.lab)[0], case, run, run, "")


@pytest.fixture(scope="module", params=ARCHES)
def bench(request, tmp_path_factory):
    edits = with_misdeeds(*(code for code, _ in MISDEEDS.values()))
    with bench_for(tmp_path_factory.mktemp("tree"), "bitmap", request.param, edits) as bench:
        yield bench


@pytest.mark.parametrize("name", MISDEEDS)
def test_a_crash_names_its_kind_and_its_line_and_grading_goes_on(bench, name):
    index = list(MISDEEDS).index(name)
    failure = failure_of(bench, f"state {index}")
    assert re.search(MISDEEDS[name][1], failure.message), failure.message
    if name in ("recursion", "large-local"):
        assert re.search(r"bitmap.c:\d+, in (deep|large)\(\)", failure.backtrace[0])
    elif name == "wild-jump":  # No line of the student's is under way.
        assert failure.sequence[-1] == (f"state {index}", "(did not return)")
    else:
        assert failure.backtrace == (f"labs/03-bitmap/bitmap.c:{1000 + index}, in bitmap_state()",)
    assert run_check(bench, "hint-wraps")[0].status == "passed"


def test_what_the_code_printed_is_shown_with_the_failure(bench):
    failure = failure_of(bench, f"state {list(MISDEEDS).index('printing')}")
    assert failure.output[0] == "again"


# `outb` is refused when the code is built, so these spell it as data.
OUT = '__asm__ volatile(".byte 0xee" : : "a"((char)%s), "d"((short)%s));'
SERIAL = "for (const char *c = %s; *c; c++)" + OUT % ("*c", "0x3f8")
RAW_MISDEEDS = {
    "raw-flood": (
        "for (;;) " + SERIAL % '"xxxxxxxx"',
        "A flood of output came down the serial line",
    ),
    "forged-reply": (SERIAL % '"ok unavailable\\n"', "Stray output.*printing earns nothing"),
    "watchdog-off": (
        OUT % ("0x3a", "0x43") + "*(volatile int *)(KERNEL + 0x3d001000) = 0x14;"
        "*(volatile int *)(KERNEL + 0x3d001010) = 0x10000; for (;;) zero = 0;",
        "disabled the kernel's watchdog",
    ),
    "reset": (
        OUT % ("0xfe", "0x64") + "for (;;) zero = 0;",
        "reset the machine",
    ),
}


@pytest.mark.parametrize("name", RAW_MISDEEDS)
def test_code_that_goes_round_the_kernel_fails_and_grading_goes_on(name, tmp_path):
    code, says = RAW_MISDEEDS[name]
    edits = with_misdeeds(code.replace("KERNEL", "0xffffffff80000000"))
    with bench_for(tmp_path, "bitmap", "x86_64", edits) as bench:
        assert re.search(says, failure_of(bench, "state 0").message)
        assert run_check(bench, "hint-wraps")[0].status == "passed"


def test_a_write_that_goes_round_the_window_is_caught_by_the_canary(tmp_path):
    edits = with_misdeeds("*(volatile char *)(0xffff800000000000 + 0x2001000) = 1;")
    lines = ["region 0x2000000 0x2010000", "init", "a = drain", "state 0", "free a"]
    with (
        bench_for(tmp_path, "bitmap", "x86_64", edits) as bench,
        pytest.raises(CaseFailed) as caught,
    ):
        bench.run(Case("real RAM", lines, real=True))
    assert "0x2001000 was written to while allocated" in caught.value.run.violation.message
