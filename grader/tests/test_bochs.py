"""Bochs as a machine: how it boots, how it fails, and that it tells crashes as QEMU does."""

import fcntl
import os
import pty
import select
import shutil
import struct
import termios
from contextlib import closing
from pathlib import Path

import pytest
from support import bench_for, framelab, run_check
from test_crashes import MISDEEDS, OUT, RAW_MISDEEDS, failure_of, with_misdeeds

from framelab import paths, process
from framelab.build.image import Builder
from framelab.checking.bench import CaseFailed
from framelab.checking.firmware import read_firmware
from framelab.drive.case import Case
from framelab.errors import FramelabError, Skip
from framelab.labs import find_lab
from framelab.machine.bochs import config
from framelab.machine.bochs.emulator import Bochs
from framelab.machine.emulator import Launch
from framelab.machine.monitor import Monitor
from framelab.submission import Submission

NO_WATCHDOG = RAW_MISDEEDS["watchdog-off"][0].replace("for (;;) zero = 0;", "")

# One of each way in which the CPU or a device, and not the compiler, takes part in a crash.
CRASHES = {
    **{name: MISDEEDS[name][0] for name in ("own-code", "high-hole", "opcode", "recursion")},
    **{name: MISDEEDS[name][0] for name in ("masked-loop", "halt", "triple-fault")},
    **{name: RAW_MISDEEDS[name][0] for name in ("raw-flood", "forged-reply", "reset")},
    "halt-for-good": NO_WATCHDOG + MISDEEDS["halt"][0],
}
OTHER_DEEDS = {
    "shutdown": 'for (const char *c = "Shutdown"; *c; c++) ' + OUT % ("*c", "0x8900"),
    "set-clock": '__asm__ volatile(".byte 0x0f, 0x30" : : "c"(0x10), "a"(0), "d"(0));',
    "magic": '__asm__ volatile("xchg %bx, %bx");',
}
DEEDS = {**CRASHES, **OTHER_DEEDS}


def state(name):
    return f"state {list(DEEDS).index(name)}"


@pytest.fixture(scope="module", params=[pytest.param("i386", marks=pytest.mark.campaign), "x86_64"])
def benches(request, tmp_path_factory):
    base = {"i386": "0xc0000000", "x86_64": "0xffffffff80000000"}[request.param]
    edits = with_misdeeds(*(code.replace("KERNEL", base) for code in DEEDS.values()))
    tree = tmp_path_factory.mktemp("tree")
    with (
        bench_for(tree, "bitmap", request.param, edits) as qemu,
        bench_for(tree, "bitmap", request.param, edits, emulator="bochs") as bochs,
    ):
        yield qemu, bochs


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    builder = Builder(
        Submission(paths.ROOT, solution=True), "x86_64", "debug", tmp_path_factory.mktemp("image")
    )
    return builder.image([find_lab("bitmap")])


@pytest.mark.parametrize("name", CRASHES)
def test_a_crash_is_told_as_in_qemu_and_grading_goes_on(benches, name):
    qemu, bochs = (failure_of(bench, state(name)) for bench in benches)
    assert bochs.message == qemu.message
    if name != "reset":  # The CPU has then forgotten where it was.
        assert bochs.backtrace == qemu.backtrace
    assert run_check(benches[1], "linear-runs")[0].status == "passed"


def test_switching_the_machine_off_is_the_students_failure(benches):
    assert failure_of(benches[1], state("shutdown")).message == "The code switched the machine off."


def test_setting_the_tsc_is_noticed(benches):
    lines = ["region 0x100000 0x110000", "init", "time alloc", state("set-clock")]
    with pytest.raises(CaseFailed) as caught:
        benches[1].run(Case("the clock", lines))
    assert caught.value.run.violation.rule == "clock"


def test_a_magic_breakpoint_that_was_left_in_does_no_harm(benches):
    run = benches[1].run(Case("magic", ["region 0x100000 0x110000", "init", state("magic")]))
    assert run.last_reply.kind == "ok"


def test_instructions_are_counted_as_in_qemu(benches):
    # The drain is long enough for the watchdog to tick in it.
    lines = ["region 0x100000 0x4000000", "init", "time alloc 3", "time drain"]
    qemu, bochs = (
        [step.reply.number("instructions") for step in bench.run(Case("cost", lines)).steps[-2:]]
        for bench in benches
    )
    assert bochs[1] > 2_000_000
    assert bochs == pytest.approx(qemu, rel=0.001)


def test_the_loader_hands_over_the_map_of_the_bios(benches):
    bench = benches[1]
    information = bench.ask("reset real", "boot", real=True).last_reply.number("information")

    def peek(address, length):
        return bytes.fromhex(bench.ask(f"peek {address} {length}", real=True).last_reply.words[0])

    low, high, size, address = struct.unpack("<4xII32xII", peek(information, 52))
    entries = [entry[1:] for entry in struct.iter_unpack("<IQQI", peek(address, size))]
    assert (low, high) == (639, 63 * 1024)
    assert (0x10_0000, 63 << 20, 1) in entries
    assert (0xFFFC_0000, 0x4_0000, 2) in entries  # the BIOS itself
    assert [run.start for run in read_firmware(bench).usable] == [0, 0xA, 0x840]


def test_a_run_repeats_exactly_and_no_time_passes_while_the_kernel_waits(image, tmp_path):
    counts = []
    for name in "ab":
        (tmp_path / name).mkdir()
        with closing(Bochs(Launch(image, tmp_path / name, "quiet\n"))) as bochs:
            monitor = Monitor(bochs)
            monitor.await_start()
            os.write(bochs.serial_input, b"sync a-token-that-is-longer-than-the-fifo\n")
            assert monitor.receive().words == ("a-token-that-is-longer-than-the-fifo",)
            while bochs.halted_at() is None:
                pass
            counts += [bochs.instructions(), bochs.instructions()]
    assert len(set(counts)) == 1


def test_output_is_not_lost_when_the_reader_is_late(image, tmp_path):
    with closing(Bochs(Launch(image, tmp_path, "quiet\n" + "peek 0x100000 30000\n" * 2))) as bochs:
        while waiting_bytes(bochs.serial_output) < 60_000:
            select.select([], [], [], 0.05)
        monitor = Monitor(bochs)
        monitor.await_start()
        assert [monitor.receive().words for _ in range(2)] == [("5a" * 30000,)] * 2


def waiting_bytes(fd):
    return struct.unpack("i", fcntl.ioctl(fd, termios.FIONREAD, bytes(4)))[0]


def test_it_opens_no_socket_and_leaves_nothing_behind(image, tmp_path):
    def children():
        return set(Path(f"/proc/self/task/{os.getpid()}/children").read_text().split())

    others, files = children(), set(Path("/proc/self/fd").iterdir())
    with closing(Bochs(Launch(image, tmp_path, "quiet\n"))) as bochs:
        Monitor(bochs).await_start()
        (pid,) = children() - others
        opened = [str(fd.readlink()) for fd in Path(f"/proc/{pid}/fd").iterdir()]
    assert opened and [name for name in opened if name.startswith("socket")] == []
    assert (children(), set(Path("/proc/self/fd").iterdir())) == (others, files)


def test_a_panic_ends_bochs_and_is_the_graders_error(image, tmp_path, monkeypatch):
    monkeypatch.setenv("BXSHARE", str(tmp_path))
    with pytest.raises(FramelabError, match=r"couldn't open ROM image.*apt-get install bochs"):
        Bochs(Launch(image, tmp_path, ""))


def test_a_missing_bochs_is_named_with_its_packages(image, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FramelabError, match=r"bochs is not installed.*install bochs bochs-term"):
        Bochs(Launch(image, tmp_path, ""))


class FourCpus(Launch):
    cpus = 4


def test_with_several_cpus_no_input_is_missed(image, tmp_path):
    with closing(Bochs(FourCpus(image, tmp_path, "quiet\n"))) as bochs:
        monitor = Monitor(bochs)
        monitor.await_start()
        for token in ("x" * length for length in range(1, 30)):
            monitor.send([f"sync {token}"])
            assert monitor.receive().words == (token,)


def test_debugging_several_cpus_is_skipped_with_the_reason(image, tmp_path):
    with pytest.raises(Skip, match=r"With several CPUs.*debug it in QEMU"):
        Bochs(FourCpus(image, tmp_path, "", paused=True))


@pytest.mark.parametrize("arch", ["i386", pytest.param("x86_64", marks=pytest.mark.campaign)])
def test_grub_boots_from_a_cd(arch, tmp_path):
    with bench_for(tmp_path, "bitmap", arch, emulator="bochs", boot="grub") as bench:
        assert bench.ask("boot", real=True).last_reply.field("protocol") == "multiboot2"
        assert read_firmware(bench).usable.count > 55 * 256


def test_uefi_is_skipped_with_the_reason(tmp_path):
    with bench_for(tmp_path, "bitmap", emulator="bochs", boot="uefi") as bench:
        result, message = run_check(bench, "real-machine")
    assert (result.status, result.score) == ("skipped", 0)
    assert "only in QEMU" in message


def test_the_monitor_runs_with_no_terminal():
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    done = framelab(
        *("run", "--solution", "--emulator", "bochs"),
        input="a = alloc\nfree a\nfree a\n",
        env=environment,
        start_new_session=True,
    )
    assert done.stdout.endswith("> free a\nok\n> free a\nerror already-free at=0x0\n")


def test_plain_bochs_boots_to_the_monitor_on_a_terminal(image, tmp_path):
    shutil.copy(config.BOCHSRC, tmp_path)
    config.stage(image, tmp_path)
    ours, theirs = pty.openpty()
    bochs = process.start(
        ["setsid", "--ctty", "--wait", "bochs", "-q"],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm"},
        start_new_session=False,
        **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
    )

    def expect(text):
        seen = b""
        while text not in seen:
            assert select.select([ours], [], [], process.patience())[0], seen
            seen += os.read(ours, 4096)

    try:
        expect(b"<bochs:1> ")
        os.write(ours, b"c\r")
        expect(b"ok metadata-frames=1 metadata-first=0x800\r\n> ")
        os.write(ours, b"alloc\r")
        expect(b"alloc\r\nok 0x801000\r\n> ")
        os.write(ours, b"quit\r")
        expect(b"shutdown requested")
    finally:
        process.stop(bochs)
        os.close(ours)
        os.close(theirs)
