"""Whatever lab code returns, prints or leaves in memory, the worst outcome is a failed check."""

import re
from contextlib import closing, suppress
from functools import cache

import pytest
from fuzzing import fuzz, numbers, sample_runs, short_and_long
from hypothesis import strategies as st
from support import bench_for
from test_crashes import OUT

from framelab import paths
from framelab.build import elf
from framelab.checking.bench import Bench
from framelab.checking.check import checks_of
from framelab.checking.failure import describe
from framelab.drive import crashes
from framelab.drive.case import Case
from framelab.labs import all_labs
from framelab.model.judge import Model, Violation
from framelab.model.language import Garbled, parse_reply
from framelab.report.text import failure_lines
from framelab.settings import Settings
from framelab.submission import Submission

_NUMBER = re.compile(r"\b(?:0x[0-9a-f]+|\d+)\b")
_STATUSES = ["error invalid", "error no-memory", "error already-free", "error 77", "error -1"]


def long(*values):
    return pytest.param(*values, marks=pytest.mark.campaign)


# CI takes the labs with the most shared code, and the campaign takes all.
LABS = [(lab, "i386", 1) for lab in all_labs() if lab.name in ("bitmap", "stack")]
EVERY_LAB = [long(lab, arch, 25) for lab in all_labs() for arch in ("i386", "x86_64")]
each_lab = pytest.mark.parametrize(
    ("lab", "arch", "effort"), [*LABS, *EVERY_LAB], ids=lambda value: getattr(value, "name", value)
)


def reference(lab, arch):
    return closing(Bench(Settings(Submission(paths.ROOT, solution=True)), lab, arch))


def short_runs(bench, effort):
    runs = sample_runs(bench, *((3, None) if effort > 1 else (1, 6)))
    return [(case, run) for case, run in runs if len(run.steps) < 300]


def changed(data, text):
    """A reply with another status, or with other numbers."""
    if data.draw(st.integers(0, 7)) == 0:
        return data.draw(st.sampled_from(_STATUSES))
    for _ in range(data.draw(st.integers(1, 3))):
        if found := list(_NUMBER.finditer(text)):
            one = data.draw(st.sampled_from(found))
            near = st.integers(-2, 2).map(
                lambda by, one=one: int(one[0], 0) + by * 4096 ** (by % 2)
            )
            value = data.draw(numbers | near) % (1 << 64)
            text = (
                f"{text[: one.start()]}{value:{'#x' if 'x' in one[0] else 'd'}}{text[one.end() :]}"
            )
    return text


@each_lab
def test_a_model_takes_any_answer(lab, arch, effort):
    with reference(lab, arch) as bench:
        runs = short_runs(bench, effort)
    objections = []

    @fuzz(80 * effort, st.sampled_from(range(len(runs))), st.data())
    def replay(which, data):
        steps, model = runs[which][1].steps, lab.spec.model(arch)
        own = [n for n, step in enumerate(steps) if step.command.verb not in GIVEN_VERBS]
        victim = data.draw(st.sampled_from(own or [0]))
        try:
            for number, step in enumerate(steps):
                altered = number == victim and own and not re.search(r"\b0\d", step.reply.text)
                reply = parse_reply(changed(data, step.reply.text)) if altered else step.reply
                model.judge(step.command, reply)
                if altered:
                    break  # The later replies were given to another history.
        except Violation as violation:
            objections.append(len(violation.message))
        except Garbled:
            pass

    assert objections and max(objections) < 2000


GIVEN_VERBS = ("reset", "limit", "region", "poke", "peek", "inspect", "scrub", "pool")

words = st.sampled_from(
    [
        "ok",
        "error",
        "crash",
        "refused",
        "#:",
        "#",
        "|",
        "@0x1,0x2",
        "@",
        "sent=0",
        "clock=0",
        "1",
        "0x10",
        "=",
        "text=",
        "trace=",
        "trace=,",
        "trace=0xffffffffffffffff",
        "address=0x1000",
        "address=-1",
        "held=1",
        "access=jump",
        "vector=99",
        "what=x",
        "calls=1",
        "limit=1",
        "prints=1",
        "length=1",
        "function=",
        "assertion",
        "undefined",
        "exception",
        "page-fault",
        "trespass",
        "hang",
        "halted",
        "flood",
        "bad-address",
        "canary",
        "not-written",
        "overrun",
        "\x1b[2J",
        "\r",
        "\x85",
        "\u2028",
        "٣",
    ]
)
lines = st.lists(words | st.text(max_size=4), max_size=7).map(" ".join)


@short_and_long(150, 5000)
def test_any_line_is_a_reply_a_crash_or_garbled(examples, tmp_path):
    with bench_for(tmp_path, "tour", "i386") as bench:
        image = bench.driver().image

        @fuzz(examples, st.sampled_from(["", "crash ", "crash ", "ok "]), lines)
        def read(start, rest):
            with suppress(Garbled):
                reply = parse_reply(start + rest)
                assert reply.kind in ("ok", "error", "crash", "refused")
                if reply.kind == "crash":
                    assert crashes.from_reply(reply, image, Model("i386")).message


# `join WAY BYTE` keeps a byte, and then prints all that were kept in one of four ways.
JOIN = "paddr_t tour_join(uint32_t frame, uint32_t offset)\n{\n"
PRINTER = f"""
    static char kept[600], *end = kept;
    if (frame == 0) *end++ = offset;
    if (frame == 1) for (char *c = kept; c < end; c++) {OUT % ("*c", "0x3f8")}
    if (frame == 2) kprintf("%s", kept);
    if (frame == 3) assertion_failed(kept);
    if (frame == 4) not_written(kept);
"""


@short_and_long(16, 400)
def test_nothing_that_a_guest_prints_is_the_graders_trouble(examples, tmp_path):
    with bench_for(tmp_path, "tour", "i386", [(JOIN, JOIN + PRINTER)]) as bench:

        @fuzz(examples, st.integers(1, 4), st.lists(lines, min_size=1, max_size=3).map("\n".join))
        def printing(way, text):
            data = text.encode(errors="replace")[:500]
            case = Case("a test", [*(f"join 0 {byte}" for byte in data), f"join {way} 0"])
            run = bench.driver().run(case.lines(case.parts), bench.lab.spec.model("i386"))
            assert bool(run.violation) == (way > 2 or (way == 1 and bool(data)))
            if run.violation:
                failure = describe(bench.lab, checks_of(bench.lab)[0], case, run, run, "")
                assert not re.search("[\x1b\r\x85]", "".join(failure_lines(failure)))


@cache
def lab_state(file):
    """The physical addresses of the structures that lab code is given."""
    at = {symbol.name: symbol.value & 0xFFFFFF for symbol in elf.read(file.read_bytes())[1]}
    return range(at["lab_state_start"], at["lab_state_end"])


def spoil(data, driver, run):
    """Overwrite a few words of the lab's structure, and of the frames that it has written to."""
    emulator, state = driver._emulator, lab_state(driver.image.elf)
    allocator = getattr(run.model, "allocator", None)
    runs = [allocator.home, *list(allocator.free)[:3]] if allocator else []
    starts = [frame << 12 for frames in runs for frame in (*frames[:2], *frames[-1:])]
    # Links to frames of the structure's own make cycles.
    own = [value for start in starts for value in (start, start >> 12, start | 1 << 31)]
    values = numbers | st.sampled_from(own or [0])
    for _ in range(data.draw(st.integers(1, 4))):
        size, value = data.draw(st.sampled_from([4, 8])), data.draw(values)
        word = data.draw(st.integers(0, 7) | st.integers(0, 40) | st.integers(0, 1000))
        if starts and data.draw(st.booleans()):
            poke = f"poke {data.draw(st.sampled_from(starts)) + size * word:#x} {size} {value}"
            driver.run([poke], Model(run.model.arch))
        elif state:
            address = state.start + size * word % len(state)
            assert emulator.write_memory(address, value.to_bytes(8, "little")[:size])


@each_lab
def test_a_reader_and_its_model_take_any_memory(lab, arch, effort):
    with reference(lab, arch) as bench:
        cases = [case.lines(case.parts) for case, _ in short_runs(bench, effort)]
        cuts = [all[:at] for all in cases for at, line in enumerate(all) if line == "inspect"]
        if not cuts:
            pytest.skip("no check of this lab looks at memory")
        driver, objections = bench.driver(), []

        @fuzz(20 if effort == 1 else 6 * effort, st.sampled_from(range(len(cuts))), st.data())
        def look(which, data):
            run = driver.run(cuts[which], lab.spec.model(arch))
            assert not run.violation
            spoil(data, driver, run)
            if found := driver.run(["inspect"], run.model).violation:
                objections.append(len(found.message))

    assert max(objections, default=0) < 2000
    assert objections or lab.name in ("challenge", "smp")  # Little of theirs is spoilt, or read.
