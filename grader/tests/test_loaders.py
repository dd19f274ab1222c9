"""GRUB, OVMF and Limine, booted for real; and Limine's hand-over, as it was captured."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from support import bench_for, framelab, run_check

from framelab import paths
from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.firmware import interpret, read_firmware
from framelab.drive.case import Case
from framelab.errors import FramelabError, Skip
from framelab.labs import find_lab
from framelab.machine import limine, loaders
from framelab.machine.emulator import Launch
from framelab.model.frames import FRAME_SIZE, MIB, FrameSet
from framelab.model.language import parse_reply
from framelab.settings import Settings
from framelab.submission import Submission

PARSER = find_lab("memmap")
CAPTURE = Path(__file__).parent / "data/limine-8.2.0.txt"


def reference(arch, boot="multiboot"):
    if boot == "limine":
        try:
            limine.folder()
        except FramelabError:
            pytest.skip("the live Limine boot was skipped: set LIMINE_DIR (see docs/booting.md)")
    settings = Settings(Submission(paths.ROOT, solution=True), boot=boot)
    return closing(Bench(settings, find_lab("bitmap"), arch))


def run(bench, *lines, real=True):
    return bench.run(Case("a boot", lines, real=real, limit=10**9), also=PARSER)


def replies(done, verb):
    return [step.reply for step in done.steps if step.command.verb == verb]


@pytest.mark.parametrize(
    ("boot", "arch", "protocol"),
    [
        ("grub", "i386", "multiboot2"),
        ("grub", "x86_64", "multiboot2"),
        pytest.param("uefi", "i386", "uefi", marks=pytest.mark.campaign),
        ("uefi", "x86_64", "uefi"),
        ("limine", "x86_64", "limine"),
    ],
)
def test_writing_over_all_that_the_parser_finds_harms_nothing(boot, arch, protocol):
    with reference(arch, boot) as bench:
        firmware = read_firmware(bench, PARSER)
        assert firmware.parsing[0].startswith(f"parse {protocol} ")
        done = run(
            bench,
            *(*firmware.peeks, *firmware.parsing, "adopt", "init bitmap", *firmware.checksums),
            *("a = paging", "b = drain", "scrub", *firmware.checksums, "free b"),
        )
        home = replies(done, "init")[0].number("metadata-frames")
        assert replies(done, "scrub")[0].number("frames") == firmware.usable.count - home > 2000

        # The same goes for the RAM that the kernel picks by itself, where no host tells it.
        facts = run(bench, "boot").last_reply
        spare = [facts.number("spare"), facts.number("spare-end")]
        assert spare[1] - spare[0] > 16 * MIB
        use = [f"region {spare[0]} {spare[1]}", "init bitmap", "a = drain", "scrub", "inspect"]
        lines = ["reset real", *firmware.checksums, *use, *firmware.checksums]
        done = bench.driver(PARSER, real=True).run(lines, bench.lab.spec.model(arch))
        assert not done.violation


@pytest.mark.parametrize("boot", ["multiboot", "grub", "limine"])
def test_damage_to_each_thing_in_use_is_noticed(boot):
    with reference("x86_64", boot) as bench:
        firmware = read_firmware(bench, PARSER)
        code, tables, *handed_over = firmware.checksums

        def hand_out(checksum, *then):
            frame = int(checksum.split()[1], 16) // FRAME_SIZE * FRAME_SIZE
            wrong = [f"entry {frame} {FRAME_SIZE} usable", "normalise", "adopt", "init table"]
            with pytest.raises(CaseFailed) as failed:
                run(bench, checksum, *wrong, "a = drain", *then, checksum)
            return failed.value.run.violation.message

        module = next(line for line in handed_over if line.endswith(" 262144"))
        assert "overwritten" in hand_out(module, "scrub")
        assert "overwritten" in hand_out(handed_over[0], "scrub")  # the boot information
        assert "overwritten" in hand_out(tables)  # Its first entries map nothing that is needed.
        assert re.search("writ|wrote", hand_out(code))  # It is read-only, so this faults.


def captured():
    """The captured boot, and the lines that put its bytes into simulated memory."""
    facts, *dump = (line for line in CAPTURE.read_text().splitlines() if line[0] != "#")
    chunks = {int(at, 16): bytes.fromhex(data) for at, data in map(str.split, dump)}
    pokes = [
        f"poke {at + offset:#x} 8 {int.from_bytes(data[offset:][:8], 'little'):#x}"
        for at, data in chunks.items()
        for offset in range(0, len(data), 8)
    ]
    return interpret(parse_reply(facts), lambda at, _: chunks[at]), pokes


@pytest.mark.parametrize("arch", ["i386", "x86_64"])
def test_the_references_run_on_limines_captured_bytes(arch):
    firmware, pokes = captured()
    assert firmware.usable == FrameSet([range(0x50, 0x9F), range(0x100, 0x3746)])
    with reference(arch) as bench:
        lines = [*pokes, *firmware.parsing, "adopt", "init bitmap", "a = drain", "free a"]
        done = run(bench, *lines, real=False)
    assert replies(done, "adopt")[0].words == ("0x50+79", "0x100+13894")


def test_a_parser_that_forgets_the_offset_fails_on_limines_captured_bytes(tmp_path):
    firmware, pokes = captured()
    forgets = [("response - offset", "response")]
    with bench_for(tmp_path, "memmap", edits=forgets) as bench, pytest.raises(CaseFailed) as failed:
        bench.run(Case("captured", [*pokes, *firmware.parsing]))
    assert failed.value.run.steps[-1].command.verb == "parse"


def test_limine_on_i386_is_skipped_with_the_reason(tmp_path):
    with bench_for(tmp_path, "memmap", "i386", boot="limine") as bench:
        result, message = run_check(bench, "real-machine")
    assert (result.status, "64-bit kernels only" in message) == ("skipped", True)


def test_a_bios_only_emulator_skips_uefi(tmp_path):
    with reference("i386") as bench, pytest.raises(Skip, match="only in QEMU"):
        loaders.iso(Launch(bench.driver().image, tmp_path, "", loader="uefi"))


@pytest.mark.parametrize(
    ("boot", "variable", "advice"),
    [("limine", "LIMINE_DIR", "git clone .* v8.x-binary"), ("uefi", "OVMF_CODE", "not a file")],
)
def test_what_is_missing_is_named_before_grading(tmp_path, monkeypatch, boot, variable, advice):
    monkeypatch.setenv(variable, str(tmp_path))
    done = framelab("grade", "--lab", "memmap", "--boot", boot)
    assert (done.returncode, done.stdout) == (2, "")
    assert variable in done.stderr and re.search(advice, done.stderr)
