"""Finds the programs that framelab runs, and says how to get those that are missing."""

import os
import platform
import shutil
from dataclasses import dataclass

from framelab.errors import FramelabError

HOST_IS_X86 = platform.machine().lower() in ("x86_64", "amd64", "i386", "i686")


@dataclass(frozen=True)
class Tool:
    """A program, under any of its names, and the Debian package that has it."""

    names: tuple[str, ...]
    package: str

    def locate(self) -> str | None:
        """Its path, if it is installed."""
        return next(filter(None, map(shutil.which, self.names)), None)

    def path(self) -> str:
        """Its path. It is an error if it is missing."""
        found = self.locate()
        if not found:
            raise FramelabError(
                f"{self.names[0]} is not installed. Run `make setup`, or: "
                f"{install_command([self.package])}"
            )
        return found


def install_command(packages: list[str]) -> str:
    """The command that installs these on Debian or Ubuntu."""
    return f"sudo apt-get install {' '.join(dict.fromkeys(packages))}"


def compiler() -> Tool:
    """The C compiler: FRAMELAB_CC, or else gcc where it makes x86 code, or else clang."""
    if chosen := os.environ.get("FRAMELAB_CC"):
        return Tool((chosen,), "clang" if "clang" in chosen else "gcc")
    return Tool(("gcc", "clang"), "gcc") if HOST_IS_X86 else Tool(("clang",), "clang")


def linker(clang: bool) -> Tool:
    """The linker that goes with the compiler."""
    return Tool(("ld.lld",), "lld") if clang else Tool(("ld.bfd", "ld"), "binutils")


def binutil(name: str) -> Tool:
    """objcopy, nm or addr2line, in a version that knows x86."""
    if HOST_IS_X86:
        return Tool((name, f"llvm-{name}"), "binutils")
    return Tool((f"llvm-{name}",), "llvm")


def qemu(arch: str) -> Tool:
    """QEMU for one architecture. GDB cannot debug a 32-bit kernel in the 64-bit one."""
    return Tool((f"qemu-system-{arch}",), "qemu-system-x86")


def for_submissions() -> list[Tool]:
    """Those that handle a submission, or what was made from it."""
    machines = [qemu("i386"), qemu("x86_64"), GDB]
    return [compiler(), linker("clang" in (compiler().locate() or "")), binutil("nm"), *machines]


NASM = Tool(("nasm",), "nasm")
GDB = (
    Tool(("gdb", "gdb-multiarch"), "gdb")
    if HOST_IS_X86
    else Tool(("gdb-multiarch", "gdb"), "gdb-multiarch")
)
