"""Links one kernel: the given code, and the student's files for one or more labs."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from framelab import isolation, tools
from framelab.build import given
from framelab.build.student import compile_source
from framelab.build.toolchain import find_toolchain
from framelab.errors import Skip
from framelab.labs import Lab
from framelab.submission import Submission, Unusable


@dataclass(frozen=True)
class Image:
    """A kernel, ready to boot."""

    arch: str
    labs: tuple[Lab, ...]
    elf: Path  # for GDB
    flat: Path  # for the loader: flat for Multiboot, and a stripped ELF file for Limine
    sources: tuple[str, ...]  # the student's files, as messages show them
    warnings: str
    loader: str = "multiboot"

    @property
    def cpu(self) -> str:
        """The CPU to emulate. UEFI firmware is 64-bit code, even when it starts the i386 kernel."""
        return "x86_64" if self.loader == "uefi" else self.arch


class Builder:
    """Builds the kernels of one submission for one architecture."""

    def __init__(self, submission: Submission, arch: str, profile: str, folder: Path) -> None:
        self.submission, self.arch, self.profile, self.folder = submission, arch, profile, folder
        self._toolchain = find_toolchain()

    def image(self, labs: Sequence[Lab], loader: str = "multiboot") -> Image:
        """A kernel with these labs in it. Raises Unusable if the student's files are at fault."""
        limine = loader == "limine"
        if limine and self.arch != "x86_64":
            raise Skip("Limine's protocol starts 64-bit kernels only")
        compiled = {
            source.path: compile_source(
                self._toolchain, self.arch, self.profile, lab, source, self.submission.tree
            )
            for lab in labs
            for source in self.submission.take(lab)
        }
        kernel = given.kernel_folder(self._toolchain, self.arch)
        folders = [*(given.lab_folder(self._toolchain, self.arch, lab) for lab in labs), kernel]
        elf = self.folder / f"{'+'.join(lab.name for lab in labs)}-{loader}.elf"
        flat = elf.with_suffix(".bin")
        with isolation.scratch() as job:
            self._link(job, folders, [file for file, _ in compiled.values()], limine)
            for name, file in (("kernel.elf", elf), ("kernel.bin", flat)):
                file.unlink(missing_ok=True)  # A tool may have had this folder, and left a link.
                file.write_bytes(job.read(name))
        warnings = "\n".join(text for _, text in compiled.values() if text)
        return Image(self.arch, tuple(labs), elf, flat, tuple(compiled), warnings, loader)

    def _link(self, job: isolation.Job, folders: list[Path], own: list[Path], limine: bool) -> None:
        """Leave `kernel.elf` and `kernel.bin`. The last of the given folders is the kernel's."""
        seen = [job.see(folder) for folder in folders]
        objects = [str(file) for folder in seen for file in sorted(folder.glob("*.o"))]
        for number, file in enumerate(own):  # Two labs may have files of one name.
            (job.folder / str(number)).mkdir()
            shutil.copyfile(file, job.folder / str(number) / file.name)
            objects.append(f"{number}/{file.name}")
        clang = self._toolchain.is_clang
        link = [
            tools.linker(clang).path(),
            *("-m", f"elf_{self.arch}", "-static", "--build-id=none", *["--threads=1"] * clang),
            *("-z", "noexecstack", "-z", "max-page-size=4096", "-z", "norelro"),
            *("-T", str(seen[-1] / ("limine.ld" if limine else "kernel.ld"))),
            *("-o", "kernel.elf", *objects),
        ]
        form = ["--strip-all"] if limine else ["-O", "binary"]
        done = job.run(link, [tools.binutil("objcopy").path(), *form, "kernel.elf", "kernel.bin"])
        if done.status != 0:
            lines = done.output.strip().splitlines()
            limit = [line[line.index("too much") :] for line in lines if "too much static" in line]
            limit += [f"it needs more than {done.overrun}."] if done.overrun else []
            raise Unusable("The kernel does not link:\n" + "\n".join(limit[:1] or lines[:8]))
