"""QEMU, with every default that has changed between its versions stated."""

import os
import re
import socket
import subprocess
from collections.abc import Sequence
from typing import Any

from framelab import isolation, process, tools
from framelab.errors import FramelabError
from framelab.isolation import limits
from framelab.machine import loaders
from framelab.machine.emulator import Emulator, Launch, Stopped
from framelab.machine.qmp import Qmp

_CPUS = {"i386": "qemu32", "x86_64": "qemu64"}

# The RAM that the kernel image is in is a file, so that the host can write to it.
_SHARED_MIB = 8


def _memory(launch: Launch, shared_fd: int | None) -> list[str]:
    size = ["-m", str(launch.memory_mib)]
    if shared_fd is None:
        return size
    low = f"size={_SHARED_MIB}M,mem-path=/proc/self/fd/{shared_fd},share=on"
    return [
        *size,
        *("-object", f"memory-backend-file,id=low,{low}", "-numa", "node,memdev=low"),
        *("-object", f"memory-backend-ram,id=rest,size={launch.memory_mib - _SHARED_MIB}M"),
        *("-numa", "node,memdev=rest"),
    ]


def _command(launch: Launch, qmp_fd: int, shared_fd: int | None, extra: Sequence[str]) -> list[str]:
    arch = loaders.machine_arch(launch)
    return [
        tools.qemu(arch).path(),
        *("-nodefaults", "-no-user-config", "-display", "none", "-machine", "pc"),
        *("-cpu", _CPUS[arch], "-smp", str(launch.cpus), *_memory(launch, shared_fd)),
        *("-accel", "tcg,tb-size=32", "-icount", "shift=0,sleep=off"),
        *("-no-reboot", "-no-shutdown"),  # A triple fault then leaves the registers to look at.
        *("-global", "apic-common.vapic=off"),  # With it, loading a snapshot in a replay hangs.
        *loaders.qemu_arguments(launch),
        *("-chardev", "stdio,id=serial,signal=off", "-serial", "chardev:serial"),
        *("-chardev", f"socket,id=qmp,fd={qmp_fd}", "-mon", "chardev=qmp,mode=control"),
        *("-chardev", "socket,id=gdb,path=gdb,server=on,wait=off", "-gdb", "chardev:gdb"),
        *(["-S"] if launch.paused else []),
        *extra,
    ]


class Qemu(Emulator):
    """One QEMU process."""

    _records = False

    def __init__(self, launch: Launch, extra: Sequence[str] = ()) -> None:
        self.gdb_socket = launch.folder / "gdb"
        self._log = launch.folder / "qemu.log"
        self._shared = os.memfd_create("ram") if hasattr(os, "memfd_create") else None
        job = isolation.Job(launch.folder, limits.emulator(launch.memory_mib, self._records))
        ours, theirs = socket.socketpair()
        with theirs, self._log.open("wb") as log:
            self._child = job.start(
                _command(launch, theirs.fileno(), self._shared, extra),
                pass_fds=[fd for fd in (theirs.fileno(), self._shared) if fd is not None],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
            )
        assert self._child.stdin and self._child.stdout
        self.serial_input = self._child.stdin.fileno()
        self.serial_output = self._child.stdout.fileno()
        self._qmp = Qmp(ours)

    def check(self) -> None:
        if self._ask("query-status")["status"] == "shutdown":
            events = (event for event in self._qmp.events if event["event"] == "SHUTDOWN")
            asked = any(event["data"]["reason"] != "guest-reset" for event in events)
            raise Stopped("shutdown" if asked else "triple-fault", self._cpu()[0])

    def instructions(self) -> int:
        return int(self._ask("query-replay")["icount"])

    def halted_at(self) -> int | None:
        ip, halted = self._cpu()
        return ip if halted else None

    def write_memory(self, address: int, data: bytes) -> bool:
        if self._shared is None or address + len(data) > _SHARED_MIB << 20:
            return False
        return os.pwrite(self._shared, data, address) == len(data)

    def close(self) -> None:
        process.stop(self._child)
        if self._shared is not None:
            os.close(self._shared)
        self._qmp.close()

    def _cpu(self) -> tuple[int, bool]:
        registers = self._ask("human-monitor-command", {"command-line": "info registers"})
        found = re.search(r"[ER]IP=([0-9a-f]+)", registers)
        return int(found[1], 16) if found else 0, "HLT=1" in registers

    def _ask(self, command: str, arguments: dict[str, Any] | None = None) -> Any:
        try:
            return self._qmp.execute(command, arguments)
        except ConnectionError as error:
            said = self._log.read_text(errors="replace").splitlines()
            fatal = any("qemu: fatal:" in line for line in said)
            if fatal:  # QEMU's word for a guest that has done what it cannot emulate
                raise Stopped("fatal") from error
            last = "".join(f" {line}" for line in said[-3:] if "warning" not in line)
            raise FramelabError(f"QEMU ended with status {self._child.wait()}.{last}") from error
