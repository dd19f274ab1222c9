"""The Bochs process, and the pipes to its own debugger."""

import os
import re
import select
import signal
import subprocess
import time
import tty
from contextlib import suppress
from pathlib import Path

from framelab import isolation, process
from framelab.errors import FramelabError
from framelab.isolation import limits
from framelab.machine.bochs.config import BOCHS, command
from framelab.machine.emulator import Launch, Stopped
from framelab.tools import install_command

# The debugger reads us as its start-up file, which spares us readline, but shows no prompt. So
# each request ends with a sum, whose answer stands in for one.
_MARK = b"calc 0x7e57ab1e\n"
_MARK_ANSWER = b"0x7e57ab1e 2119674654\n"

# A signal that comes just before Bochs starts to run is forgotten, so it is sent again.
_SIGNAL_AGAIN = 0.02


class Debugger:
    """Bochs either runs or takes commands. Once it has ended, every call says why."""

    def __init__(self, launch: Launch, serial_fd: int) -> None:
        self.folder = launch.folder
        self.job = isolation.Job(launch.folder, limits.emulator(launch.memory_mib))
        self.running = False
        self.screen: int | None = None
        self._said = bytearray()
        self._errors = launch.folder / "bochs.log"
        theirs, self._commands = os.pipe()
        try:
            with self._errors.open("wb") as errors:
                self._child = self.job.start(
                    command(launch, serial_fd, theirs),
                    terminal=True,
                    pass_fds=[theirs, serial_fd],
                    stdout=subprocess.PIPE,
                    stderr=errors,
                )
        except BaseException:
            os.close(self._commands)
            raise
        finally:
            os.close(theirs)
        assert self._child.stdout
        self.answers = self._child.stdout.fileno()

    def await_start(self) -> None:
        """Wait for the debugger, and open the terminal that Bochs has made for its screen."""
        self.ask("set u off")
        if found := re.search(r'to screen "(/dev/[\w/]+)"', self._errors.read_text("latin-1")):
            screen = self.job.path_inside(self._child, found[1])
            self.screen = os.open(screen, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
            tty.setraw(self.screen)  # An echo would come back as keys.

    def ask(self, *commands: str) -> str:
        """What the debugger says to these commands. One that it cannot parse ends Bochs."""
        assert not self.running
        self._send(commands)
        return self._wait(interrupting=False)

    def number(self, name: str) -> int:
        """One value out of Bochs's tree of state, such as cpu0.icount."""
        return self.numbers(name)[0]

    def numbers(self, *names: str) -> list[int]:
        """Several of them, in one request."""
        said = self.ask(*(f'show "{name}"' for name in names))
        values = [int(value, 0) for value in re.findall(r"^\w+ = (\w+)$", said, re.M)]
        if len(values) != len(names):
            raise unreadable(said)
        return values

    def resume(self, how: str) -> None:
        """Give a command that runs the machine, and do not wait for it."""
        self._send((how,))
        self.running = True

    def poll(self) -> str | None:
        """Why the machine has stopped, if it just has."""
        return self._receive(0)

    def interrupt(self) -> str:
        """Stop the machine. It may have stopped by itself, and then this says why."""
        return self._wait(interrupting=True)

    def drain_screen(self) -> None:
        """Nobody looks at the screen, but Bochs would block once its terminal was full."""
        if self.screen is not None:
            with suppress(OSError):
                os.read(self.screen, 1 << 16)

    def kill(self) -> None:
        """End Bochs, which wakes whoever waits for it."""
        process.send_signal(self._child, signal.SIGKILL)

    def close(self) -> None:
        """End Bochs, and close the pipes."""
        process.stop(self._child)
        os.close(self._commands)
        if self.screen is not None:
            os.close(self.screen)

    def _send(self, commands: tuple[str, ...]) -> None:
        data = "".join(f"{line}\n" for line in commands).encode() + _MARK
        try:
            while data:
                data = data[os.write(self._commands, data) :]
        except BrokenPipeError:
            raise self._ended() from None

    def _wait(self, interrupting: bool) -> str:
        deadline = time.monotonic() + process.patience()
        while time.monotonic() < deadline:
            if interrupting:
                process.send_signal(self._child, signal.SIGINT)
            if (said := self._receive(_SIGNAL_AGAIN)) is not None:
                return said
            self.drain_screen()
        self.kill()
        raise FramelabError(process.stuck("Bochs"))

    def _receive(self, timeout: float) -> str | None:
        while select.select([self.answers], [], [], timeout)[0]:
            data = os.read(self.answers, 1 << 16)
            if not data:
                raise self._ended()
            self._said += data
            if self._said.endswith(_MARK_ANSWER):
                said, self._said = self._said[: -len(_MARK_ANSWER)], bytearray()
                self.running = False
                return said.decode("latin-1")
        return None

    def _ended(self) -> Exception:
        status = self._child.wait()
        reason = _last_words(self._errors)
        if "shutdown requested" in reason:
            return Stopped("shutdown")
        if re.search(r"display library|ROM image|_gui", reason):
            reason += f". Run `make setup EMULATOR=bochs`, or: {install_command([BOCHS.package])}"
        return FramelabError(f"Bochs ended with status {status}. {reason}".strip())


def unreadable(said: str) -> FramelabError:
    """The error for an answer that is not in the form that Bochs 2.7 gives."""
    return FramelabError(f"framelab cannot read this answer of Bochs's debugger: {said[:200]!r}")


def _last_words(errors: Path) -> str:
    text = errors.read_text("latin-1")
    found = re.search(r"(?:following message:\n\[.*?\]|>>PANIC<<) *(.*)", text)
    unlogged = [line for line in text.splitlines() if line and not re.match(r"\d+i|Bochs c", line)]
    return found[1] if found else " ".join(unlogged[-1:])
