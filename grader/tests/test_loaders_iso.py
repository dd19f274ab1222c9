"""The image of `framelab iso`, on a PC with many GiB, a screen, a keyboard and no serial port."""

import re
import socket
import time
from contextlib import contextmanager

import pytest
from support import framelab

from framelab import paths, process, tools
from framelab.labs import find_lab
from framelab.machine import grub, ovmf
from framelab.machine.qmp import Qmp
from framelab.planted import plant

KEYS = {" ": "spc", "=": "equal", "+": "shift+equal"}


class Pc:
    """A person at the machine."""

    def __init__(self, qmp, folder, uefi):
        self.qmp, self.file, self.uefi = qmp, folder / "screen", uefi

    def press(self, *keys):
        for key in keys:
            codes = [{"type": "qcode", "data": code} for code in key.split("+")]
            self.qmp.execute("send-key", {"keys": codes, "hold-time": 30})

    def type(self, text):
        """A few keys at a time, as the controller drops what the kernel is too late to read."""
        for end in range(5, len(text) + 5, 5):
            self.press(*(KEYS.get(letter, letter) for letter in text[end - 5 : end]))
            self.sees(f">{re.escape(text[:end].replace(' ', ''))}_$")

    def enter(self, line, answer):
        self.type(line)
        self.press("ret")
        return self.sees(f"{answer}.* > _$")

    def sees(self, pattern):
        """Wait until the screen shows this. Spaces and line ends count for nothing."""
        deadline = time.monotonic() + 3 * process.patience()
        while not (found := re.search(pattern.replace(" ", ""), text := self.read())):
            assert time.monotonic() < deadline, text
            time.sleep(0.3)
        return found

    def read(self):
        return re.sub(r"[\s\0]", "", self.read_pixels() if self.uefi else self.read_text_mode())

    def read_text_mode(self):
        self.qmp.execute("pmemsave", {"val": 0xB8000, "size": 4000, "filename": str(self.file)})
        return self.file.read_bytes()[::2].decode("cp437")

    def read_pixels(self):
        self.qmp.execute("screendump", {"filename": str(self.file)})
        _, size, _, pixels = self.file.read_bytes().split(b"\n", 3)
        width, height = map(int, size.split())
        bits = pixels[::3].translate(b"0" * 255 + b"1")
        rows = int(bits, 2).to_bytes(len(bits) // 8, "big")
        font, columns = grub.font(), width // 8
        letters = {font[16 * code :][:16]: chr(code) for code in range(32, 127)}
        return "".join(
            letters.get(rows[start : start + 16 * columns : columns], "?")
            for top in range(0, (height - 15) * columns, 16 * columns)
            for start in range(top, top + columns)
        )


@contextmanager
def boot(iso, folder, uefi, drive):
    ours, theirs = socket.socketpair()
    command = [
        *(tools.qemu("x86_64").path(), "-nodefaults", "-display", "none", "-vga", "std"),
        *("-m", "6G", "-machine", "pc,memory-backend=ram", "-accel", "tcg,tb-size=64"),
        *("-object", "memory-backend-ram,id=ram,size=6G,reserve=off"),
        *("-drive", f"file={iso},format=raw,readonly=on,{drive}"),
        *(["-drive", f"if=pflash,format=raw,readonly=on,file={ovmf.code()}"] * uefi),
        *("-chardev", f"socket,id=qmp,fd={theirs.fileno()}", "-mon", "chardev=qmp,mode=control"),
    ]
    with theirs:
        child = process.start(command, pass_fds=[theirs.fileno()])
    qmp = Qmp(ours)
    try:
        yield Pc(qmp, folder, uefi)
    finally:
        process.stop(child)
        qmp.close()


@pytest.mark.parametrize(
    ("arch", "uefi", "drive"),
    [
        ("i386", False, "if=virtio"),
        pytest.param("x86_64", True, "media=cdrom", marks=pytest.mark.campaign),
    ],
    ids=["i386-bios-disk", "x86_64-uefi-cd"],
)
def test_a_student_runs_their_code_at_the_screen_and_keyboard(tmp_path, arch, uefi, drive):
    iso = tmp_path / "pc.iso"
    assert framelab("iso", "--solution", "--arch", arch, "--out", iso).returncode == 0
    with boot(iso, tmp_path, uefi, drive) as pc:
        pc.sees(
            r"Using 256 of \d+ MiB of spare RAM.* init ok .* `boot parse` types .* limit=0x\w+ > _"
        )
        pc.type("oops")
        pc.press(*["backspace"] * 4)
        pc.sees("> _$")
        pc.enter("a = alloc", "alloc ok 0x")
        pc.enter("free a+1", "error invalid")
        # The last region is the 3 GiB from 4 GiB on.
        pc.enter("boot parse", r"normalise ok count=\d+ .* 0x100000\+786432 .* `adopt`")
        pc.enter("reclaim loader", ":module")  # On UEFI, that is GRUB's heap too.
        for line in ("normalise", "adopt", "init"):
            pc.enter(line, f"{line} ok")
        usable = int(pc.enter("stats", r"stats ok usable=(\d+) free")[1])
        assert 6144 - 128 < usable / 256 < 6144


def test_iso_overwrites_only_its_own_images(tmp_path):
    work = tmp_path / "bitmap.c"
    work.write_text("my work")
    done = framelab("iso", "--solution", "--out", work)
    assert (done.returncode, work.read_text()) == (2, "my work")
    assert "not an image that framelab wrote" in done.stderr


def test_a_broken_parser_is_left_out_but_a_broken_lab_is_an_error(tmp_path):
    plant(find_lab("bitmap"), [], tmp_path)
    broken = tmp_path / find_lab("memmap").folder.relative_to(paths.ROOT) / "memmap.c"
    broken.parent.mkdir()
    broken.write_text("this is not C")
    out = tmp_path / "pc.iso"
    done = framelab("iso", tmp_path, "--out", out)
    assert (done.returncode, "goes without your parser" in done.stdout) == (0, True)
    done = framelab("iso", tmp_path, "--lab", "memmap", "--out", out)  # It may replace the first.
    assert (done.returncode, "memmap.c:1" in done.stderr) == (2, True)
