"""What lab code may rely on: the meter, the window, the compiler's helpers and a clean start."""

import random
import re
import time
from contextlib import closing
from dataclasses import replace

import pytest
from support import bench_for
from test_crashes import HOOK, with_misdeeds

from framelab import process, tools
from framelab.build.toolchain import ARCHES
from framelab.drive.driver import QUIET_SCRIPT, Refused
from framelab.errors import FramelabError
from framelab.machine.emulator import Launch
from framelab.machine.monitor import Monitor
from framelab.machine.qemu import Qemu

START = ("reset", "region 0x100000 0x900000", "region 0x140000000 0x140800000", "init")

WORK = [
    "",
    "for (int i = 0; i < 1000; i++) zero = 0;",
    "for (int i = 0; i < 3000000; i++) zero = 0;",
    "for (int i = 0; i < 1000; i++) *(volatile char *)phys_to_ptr(0x200000 + i * 4096, 1) = 1;",
    'for (int i = 0; i < 1000; i++) kprintf("%d\\n", i);',
    'static int calls, start = 7; kprintf("%d %d\\n", calls++, start++);',
    # One frame above 4 GiB, through a pointer of its own and then as part of a larger range.
    "char *one = phys_to_ptr(0x140401000, 1), *both = phys_to_ptr(0x140400000, 8192); *one = 9;"
    'kprintf("%d %x\\n", both[4096], both[0]);',
    'kprintf("%5d|%-3d|%hx|%#llx|%03u|%c%s|%zu|%%\\n", -42, 3, 10, 1ULL << '
    '40, 7, 65, "bc", (size_t)9);',
]


@pytest.fixture(scope="module", params=ARCHES)
def bench(request, tmp_path_factory):
    edits = with_misdeeds(*WORK)
    with bench_for(tmp_path_factory.mktemp("tree"), "bitmap", request.param, edits) as bench:
        yield bench


def costs(bench, *numbers):
    run = bench.ask(*START, *(f"time state {number}" for number in numbers))
    return [step.reply.number("instructions") for step in run.steps[len(START) :]]


def printed(bench, *lines):
    return [line for step in bench.ask(*lines).steps for line in step.reply.before]


def test_counts_are_the_same_every_time(bench):
    assert costs(bench, 0, 1, 2, 3, 4) == costs(bench, 0, 1, 2, 3, 4)


def test_a_machine_that_waits_for_its_first_line_runs_nothing(bench, tmp_path):
    """Whatever it ran would be missing from its own clock, as if lab code had set the TSC."""
    with closing(Qemu(Launch(bench.driver().image, tmp_path, QUIET_SCRIPT))) as machine:
        Monitor(machine).await_start()
        before = machine.instructions()
        time.sleep(0.3)
        assert machine.instructions() - before < 2000


def test_the_watchdog_is_not_counted(bench):
    nothing, short, long = costs(bench, 0, 1, 2)
    for_each = round((short - nothing) / 1000)
    assert for_each >= 2
    assert abs(long - short - for_each * 2_999_000) < 20


def test_page_faults_are_not_counted(bench):
    faulting, mapped = costs(bench, 3, 3)
    assert mapped > 5000
    assert abs(faulting - mapped) <= 1000  # An emulator may count the faulting instruction twice.


def test_printing_is_not_counted(bench):
    assert costs(bench, 4)[0] < 40 * 1000


def test_static_variables_start_afresh_on_each_map(bench):
    assert printed(bench, *START, "state 5", "state 5", *START, "state 5") == [
        "| 0 7",
        "| 1 8",
        "| 0 7",
    ]


def test_two_pointers_to_one_frame_agree_and_fresh_memory_is_poison(bench):
    assert printed(bench, *START, "state 6") == ["| 9 5a"]


def test_kprintf_formats(bench):
    assert printed(bench, *START, "state 7") == ["|   -42|3  |a|0x10000000000|007|Abc|9|%"]


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("frobnicate", "no command `frobnicate`"),
        ("alloc 12x", "`12x` is not a number"),
        ("alloc 0x10000000000000000", "is not a number of up to 64 bits"),
        ("alloc 1 colour=3", "something else"),
        ("free", "usage: free ADDRESS"),
        ("free nobody", "`nobody` holds no frames"),
        ("9 = alloc", "a name starts with a letter"),
        ("region 0x1000 0x2000", "regions must ascend"),
        ("region 0x200000001 0x300000000", "whole frames"),
        ("init nothing", "no such allocator"),
        ("alloc" + " " * 300 + "1", "at most 255 characters"),
    ],
)
def test_the_monitor_refuses_a_bad_line_and_says_why(bench, line, says):
    with pytest.raises(Refused, match=says):
        bench.ask(*START, line, "alloc")
    assert bench.ask(*START, "alloc").last_reply.ok


def test_64_bit_arithmetic_works_on_i386_without_libgcc(tmp_path):
    code = """static uint64_t a; uint64_t b = address; int64_t x = a, y = b;
        if (a) kprintf("%llu %llu %lld %lld %d %d %d\\n", a / b, a % b, x / y, x % y,
            __builtin_ctzll(b), __builtin_clzll(b), __builtin_popcountll(b));
        a = b;"""
    chance = random.Random(1)
    values = [chance.getrandbits(chance.choice((5, 31, 32, 33, 63, 64))) + 2 for _ in range(200)]

    def expected(a, b):
        x, y = (value - (value >> 63 << 64) for value in (a, b))
        quotient = abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
        bits = ((b & -b).bit_length() - 1, 64 - b.bit_length(), b.bit_count())
        return "| " + " ".join(map(str, (a // b, a % b, quotient, x - quotient * y, *bits)))

    with bench_for(tmp_path, "bitmap", "i386", [(HOOK, HOOK + code)]) as bench:
        for a, b in zip(values[::2], values[1::2], strict=True):
            assert printed(bench, *START, f"state {a}", f"state {b}") == [expected(a, b)]


@pytest.mark.parametrize("symbol", ["kernel_main", "paged"])
def test_an_exception_before_the_real_handlers_is_reported(bench, symbol, tmp_path):
    image = bench.driver().image
    listing = process.run([tools.binutil("nm").path(), str(image.elf)])[1]
    address = int(re.search(rf"(\w+) \w {symbol}$", listing, re.M)[1], 16)
    flat = bytearray(image.flat.read_bytes())
    at = address % (1 << 30) - (1 << 20)
    flat[at : at + 2] = b"\x0f\x0b"  # ud2
    (tmp_path / "flat").write_bytes(flat)
    launch = Launch(replace(image, flat=tmp_path / "flat"), tmp_path, QUIET_SCRIPT)
    with closing(Qemu(launch)) as qemu, pytest.raises(FramelabError, match="early-exception"):
        Monitor(qemu).await_start()
