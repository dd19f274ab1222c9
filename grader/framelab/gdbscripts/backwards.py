"""Makes `reverse-next` and `reverse-step` go back by whole lines of the student's code.

The compiler splits a line into several stretches, and before version 15 GDB stops at each of them.
"""

import gdb

from framelab.gdbscripts import kernel
from framelab.gdbscripts.hooks import Hook, plain_errors


def quietly(command: str) -> None:
    """Run a command without GDB saying where it stops. Before version 12, it does."""
    if int(gdb.convenience_variable("_gdb_major") or 0) >= 12:
        command = f"with suppress-cli-notifications on -- {command}"
    gdb.execute(command, to_string=True)


def _line_at(pc: int) -> tuple[str, int] | None:
    place = gdb.find_pc_line(pc)
    return (place.symtab.filename, place.line) if place.symtab else None


def _at_a_crash() -> bool:
    return gdb.newest_frame().name() == "crash_reported"


def _leave_crash(frame: gdb.Frame) -> None:
    """The student's frame is shown at a crash, but the machine stands in the kernel's report."""
    hook = Hook(f"*{frame.find_sal().pc:#x}", lambda: True)
    try:
        quietly("with exec-direction reverse -- continue")
    finally:
        hook.delete()


class _Reverse(gdb.Command):
    """GDB's own returns before the machine has stopped, so no hook could finish the line."""

    def __init__(self, step: str, calls: str) -> None:
        self.__doc__ = f"Go back one line, or N, and {calls} calls.\nUsage: reverse-{step} [N]"
        super().__init__(f"reverse-{step}", gdb.COMMAND_RUNNING)
        self._command = f"with exec-direction reverse -- {step}"
        self._stepped = False  # and was not stopped by something else
        gdb.events.stop.connect(self._stopped)

    def _stopped(self, event: gdb.StopEvent) -> None:
        self._stepped = type(event) is gdb.StopEvent

    def invoke(self, argument: str, from_tty: bool) -> None:
        with plain_errors():
            if _at_a_crash() and (frame := kernel.students_frame()):
                _leave_crash(frame)
                if _at_a_crash():  # This machine cannot go backwards, and has said so.
                    return
            gdb.execute(f"{self._command} {argument}")
            self._finish_line()

    def _finish_line(self) -> None:
        line, seen = _line_at(gdb.newest_frame().pc()), set()
        while line and self._stepped and (pc := gdb.newest_frame().pc()) not in seen:
            if not _line_at(pc) == _line_at(pc - 1) == line:
                break
            seen.add(pc)
            quietly(self._command)
            if not self._stepped or _line_at(gdb.newest_frame().pc()) != line:
                gdb.execute("frame")


def install() -> None:
    """Put both commands in the place of GDB's."""
    _Reverse("next", "over")
    _Reverse("step", "into")
