"""The files that the top-level bochsrc names, and what a launch changes in that configuration."""

import shutil
from pathlib import Path

from framelab import paths, process, tools
from framelab.build import cache
from framelab.build.image import Image
from framelab.errors import FramelabError, Skip
from framelab.machine import loaders
from framelab.machine.emulator import Launch

BOCHS = tools.Tool(("bochs",), "bochs bochs-term bochsbios vgabios")
BOCHSRC = paths.ROOT / "bochsrc"

_FILES = Path("build", "bochs")  # as bochsrc has it
_LOADER = Path(__file__).with_name("loader.asm")
_MODULE = 0x80_0000  # IMAGE_END, in kernel/layout.h


def stage(image: Image, root: Path, module_size: int = 0) -> Path:
    """Write what `bochs -q` needs when it is started in `root`. Returns the folder."""
    folder = root / _FILES
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(image.flat, folder / "kernel")
    shutil.copyfile(image.elf, folder / "kernel.elf")  # for its symbols
    shutil.copyfile(_loader_rom(module_size), folder / "loader.rom")
    return folder


def command(launch: Launch, serial_fd: int, commands_fd: int) -> list[str]:
    """Fill the launch's folder, and say how to start Bochs in it. Raises Skip."""
    if launch.cpus > 1 and launch.paused:
        raise Skip(
            "With several CPUs, Bochs's debugger runs past some breakpoints. "
            "Bochs can grade this lab, but debug it in QEMU."
        )
    (launch.folder / _FILES).mkdir(parents=True, exist_ok=True)  # for the log
    shutil.copyfile(BOCHSRC, launch.folder / "bochsrc")
    return [
        BOCHS.path(),
        *("-q", "-f", "bochsrc", "-rc", f"/dev/fd/{commands_fd}"),
        f"memory: guest={launch.memory_mib}, host={launch.memory_mib}",
        f"cpu: count={launch.cpus}",
        *(f"panic: cpu{number}=report" for number in range(1, launch.cpus)),
        f"com1: mode=file, dev=/dev/fd/{serial_fd}",
        *("info: action=ignore", "error: action=ignore"),  # A guest could fill the disk.
        "magic_break: enabled=0",
        *_boot_options(launch),
    ]


def _boot_options(launch: Launch) -> list[str]:
    if launch.loader != "multiboot":
        return [
            *("optramimage1: file=", "optromimage1: file=", "ata0: enabled=1", "boot: cdrom"),
            f"ata0-master: type=cdrom, path={loaders.iso(launch).name}, status=inserted",
        ]
    script = launch.write_script()
    stage(launch.image, launch.folder, script.stat().st_size)
    # At QEMU's rate, the watchdog ticks after the same instructions. A CD boot cannot afford it:
    # the BIOS would spin through every millisecond that the drive takes.
    return ["cpu: ips=1000000000", f"optramimage2: file={script.name}, address={_MODULE:#x}"]


def _loader_rom(module_size: int) -> Path:
    defines = [f"-DMODULE={_MODULE}", f"-DMODULE_SIZE={module_size}"]

    def make(folder: Path) -> None:
        rom = folder / "loader.rom"
        status, said = process.run([tools.NASM.path(), *defines, "-o", str(rom), str(_LOADER)])
        if status != 0:
            raise FramelabError(f"the boot loader for Bochs does not build:\n{said.strip()}")
        code = rom.read_bytes()
        rom.write_bytes(code + bytes([-sum(code) % 256]))

    return cache.folder("bochs-loader", [_LOADER, *defines], make) / "loader.rom"
