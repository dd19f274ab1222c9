"""Bochs behind the interface that QEMU has."""

import os
import select
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from framelab import process
from framelab.machine.bochs.bridge import Bridge
from framelab.machine.bochs.control import Control, Mode
from framelab.machine.bochs.debugger import Debugger
from framelab.machine.emulator import Emulator, Launch


class Bochs(Emulator):
    """One Bochs process, and a thread that attends to it, to serial input and to GDB."""

    def __init__(self, launch: Launch) -> None:
        self.gdb_socket = launch.folder / "gdb"
        self._lock = threading.Lock()
        self._bridge: Bridge | None = None
        self._ending: Exception | None = None  # why Bochs is gone
        with ExitStack() as undo:
            self._input, self.serial_input = os.pipe()
            self.serial_output, theirs = os.pipe()
            for fd in (self._input, self.serial_input, self.serial_output):
                undo.callback(os.close, fd)
            os.set_blocking(self._input, False)
            try:
                self._debugger = Debugger(launch, theirs)
            finally:
                os.close(theirs)
            undo.callback(self._debugger.close)
            self._control = Control(self._debugger, launch)
            self._listener = undo.enter_context(_listen(launch))
            self._debugger.job.share(self.gdb_socket)
            self._debugger.await_start()
            self._control.advance()
            self._undo = undo.pop_all()
        self._thread = threading.Thread(target=self._attend, name="bochs", daemon=True)
        self._thread.start()

    def check(self) -> None:
        with self._paused() as control:
            fate = control.fate
        if fate:
            raise fate

    def instructions(self) -> int:
        with self._paused() as control:
            return control.instructions()

    def halted_at(self) -> int | None:
        with self._paused() as control:
            return control.halted_at()

    def write_memory(self, address: int, data: bytes) -> bool:
        with self._paused() as control:
            return control.memory.write_physical(address, data)

    def close(self) -> None:
        self._debugger.kill()
        self._thread.join()
        self._undo.close()

    @contextmanager
    def _paused(self) -> Iterator[Control]:
        with self._turn():
            self._control.pause()
            yield self._control

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Have the machine to oneself. Afterwards it runs on, if it should."""
        with self._lock:
            if self._ending:
                raise self._ending
            try:
                # In every turn, so that a kernel never seems to wait for what has been sent.
                with suppress(BlockingIOError):
                    self._control.input += os.read(self._input, 1 << 16)
                yield
                self._control.advance()
                if self._bridge:
                    self._bridge.report()
            except Exception as ending:
                self._ending = ending
                self._debugger.kill()
                raise

    def _attend(self) -> None:
        try:
            while True:
                gdb = self._bridge.connection if self._bridge else self._listener
                sources = [self._debugger.answers, self._debugger.screen, self._input, gdb.fileno()]
                ready = select.select([fd for fd in sources if fd is not None], [], [])[0]
                with self._turn():
                    self._control.poll()
                    self._debugger.drain_screen()
                    if gdb.fileno() in ready:
                        self._serve_gdb()
        except Exception as ending:  # The owner's next call raises it.
            self._ending = self._ending or ending
        finally:
            self._listener.close()
            if self._bridge:
                self._bridge.connection.close()

    def _serve_gdb(self) -> None:
        if not self._bridge:
            connection, _ = self._listener.accept()
            connection.settimeout(process.patience())
            self._bridge = Bridge(connection, self._control)
        elif not self._bridge.receive():
            self._bridge.connection.close()
            self._bridge = None
            self._control.order(Mode.FREE)


def _listen(launch: Launch) -> socket.socket:
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(str(launch.folder / "gdb"))
    listener.listen(1)
    return listener
