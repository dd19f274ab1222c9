"""The host's end of the serial line."""

import os
import select
import time
from collections import deque

from framelab import process
from framelab.errors import FramelabError
from framelab.machine.emulator import Emulator, Stopped
from framelab.model.language import Garbled, Reply, parse_reply

_REPLY_BYTES_MAX = 2 << 20  # a drain of 256 MiB in no order at all
_OTHER_BYTES_MAX = 32 << 10
_READ_INBOX = b"\x02"  # see kernel/monitor/input.c
_SILENCE = 0.25  # seconds, after which the emulator is asked what it is doing

# An emulator writes one byte at a time. Waking for each would cost more than emulating does.
_GATHER = 0.0003


class Flood(Exception):
    """More has come down the line than any reply holds."""


class Monitor:
    """Sends lines to the kernel's monitor, and reads its replies in the same order."""

    def __init__(self, emulator: Emulator) -> None:
        self._emulator = emulator
        self._lines: deque[bytearray] = deque()
        self._partial = bytearray()
        self._inbox = range(0)
        self.bytes_sent = 0
        self._received = 0  # in the lines that have been taken
        self._not_the_kernels = 0  # of those bytes: the firmware's, and the loader's
        self._line_length = 0
        self._began: int | None = None  # the count at the first look during this reply
        self._look_at = 0.0

    def send(self, lines: list[str]) -> None:
        """Send a batch of a few KiB at most. All replies to the last one must have been read."""
        data = "".join(line.partition("#")[0].rstrip() + "\n" for line in lines).encode()
        if len(data) < len(self._inbox) and self._emulator.write_memory(
            self._inbox.start, data + b"\0"
        ):
            data = _READ_INBOX
        self.bytes_sent += len(data)
        try:
            while data:
                data = data[os.write(self._emulator.serial_input, data) :]
        except BrokenPipeError:
            self._emulator.check()
            raise

    def receive(self, backstop: int | None = None) -> Reply:
        """The next reply.

        The kernel's watchdog ends a command that hangs. For code that has disabled it, `backstop`
        is how many instructions may pass before the reply is whole.
        """
        before: list[str] = []
        room = _OTHER_BYTES_MAX
        self._began, self._look_at = None, time.monotonic() + _SILENCE
        while (text := self._line(backstop)).startswith(("#", "|")):
            before.append(text)
            room -= len(text) + 1
            if room < 0:
                raise Flood
        reply = parse_reply(text)
        reply.before = before
        if "sent" in reply.fields and self._surplus(reply) != self._not_the_kernels:
            raise Garbled("the kernel did not send all of it")
        return reply

    def await_start(self) -> None:
        """Wait for the boot, up to the reply to the script's `quiet`."""
        while not (text := self._line(None)).startswith("ok inbox="):
            if text.startswith("crash"):
                raise FramelabError(f"the given kernel does not boot: {text}")
        reply = parse_reply(text)
        self._inbox = range(
            reply.number("inbox"), reply.number("inbox") + reply.number("inbox-size")
        )
        self._not_the_kernels = self._surplus(reply)

    def _surplus(self, reply: Reply) -> int:
        """How many more bytes have come than the kernel says, in this latest reply, it has sent."""
        before_field = self._received - self._line_length + reply.text.rfind(" sent=")
        return (before_field - reply.number("sent")) % (1 << 32)

    def _line(self, backstop: int | None) -> str:
        while not self._lines:
            self._partial += self._read(backstop)
            *whole, rest = self._partial.split(b"\n")
            self._lines.extend(whole)
            self._partial = rest
            if len(rest) > (_REPLY_BYTES_MAX if rest.startswith(b"ok ") else _OTHER_BYTES_MAX):
                raise Flood
        line = self._lines.popleft()
        self._line_length = len(line) + 1
        self._received += self._line_length
        return line.decode(errors="replace").rstrip("\r")

    def _read(self, backstop: int | None) -> bytes:
        last = None
        alive_at = time.monotonic()
        if backstop is not None and alive_at > self._look_at:  # A trickle is never silent.
            self._count(backstop)
        while not select.select([self._emulator.serial_output], [], [], _SILENCE)[0]:
            self._emulator.check()
            count = self._count(backstop)
            if backstop is not None and count == last:
                self._notice_halt()
            if backstop is not None and count != last:
                alive_at = time.monotonic()
            last = count
            if time.monotonic() - alive_at > process.patience():
                raise FramelabError(process.stuck("The emulator"))
        time.sleep(_GATHER)
        data = os.read(self._emulator.serial_output, 1 << 16)
        if not data:
            self._emulator.check()
            raise Garbled("the serial line closed")
        return data

    def _count(self, backstop: int | None) -> int:
        count = self._emulator.instructions()
        self._look_at = time.monotonic() + _SILENCE
        if backstop is not None:
            self._began = count if self._began is None else self._began
            if count - self._began > backstop:
                raise Stopped("runaway")
        return count

    def _notice_halt(self) -> None:
        ip = self._emulator.halted_at()
        if ip is not None and not select.select([self._emulator.serial_output], [], [], 2)[0]:
            raise Stopped("halted", ip)
