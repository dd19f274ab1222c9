"""`make bench`: what a student waits for, in bare boots measured in the same run."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gdb_commands import command_costs

from framelab import tools
from framelab.labs import Lab, all_labs, find_lab
from framelab.planted import Edit, bugs_of, plant

CORE_LABS = ("memmap", "bitmap", "stack", "buddy")
# The first line of two of the bitmap's functions: every check meets the one, and most the other.
ENDLESS = {
    "bitmap_init": "    if (usable->count == 0)\n",
    "bitmap_alloc": "    if (bitmap->free_frames == 0)\n",
}
SERVER_MAP = """\
BIOS-e820: [mem 0x0000000000100000-0x000000007fffffff] usable
BIOS-e820: [mem 0x0000000100000000-0x000001807fffffff] usable
"""


def seconds(work: Callable[[], object], runs: int) -> float:
    """The median of several runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def bare_boot(folder: Path) -> float:
    """The unit."""
    image = folder / "bare"
    source = Path(__file__).with_name("bare.asm")
    subprocess.run([tools.NASM.path(), "-o", image, source], check=True)
    command = [tools.qemu("x86_64").path(), "-nodefaults", "-display", "none", "-no-reboot"]
    command += ["-device", "isa-debug-exit,iobase=0xf4", "-kernel", str(image)]
    return seconds(lambda: subprocess.run(command, check=False), runs=15)


class Student:
    """A tree with the references for its answers, and a build folder of its own."""

    def __init__(self, folder: Path) -> None:
        self.tree, self.build = folder / "tree", folder / "build"
        for lab in all_labs():
            plant(lab, [], self.tree)

    def start(self, *options: str, **more: Any) -> "subprocess.Popen[bytes]":
        """Start `framelab grade`."""
        return subprocess.Popen(
            [sys.executable, "-m", "framelab", "grade", str(self.tree), *options],
            env={**os.environ, "FRAMELAB_BUILD": str(self.build)},
            **{"stdout": subprocess.DEVNULL, **more},
        )

    def grade(self, *options: str, status: int = 0) -> None:
        """Grade, and insist on that exit status."""
        if self.start(*options).wait() != status:
            sys.exit(f"bench: `grade {' '.join(options)}` did not end with status {status}")

    def edit(self, lab: Lab, edits: Sequence[Edit] = ()) -> None:
        """Save the lab's reference with these edits, and with a line that it never had before."""
        plant(lab, edits, self.tree)
        with (self.tree / "labs" / lab.folder.name / next(iter(lab.spec.tasks))).open("a") as file:
            file.write(f"const long long edited_at = {time.time_ns()};\n")

    def edit_and_grade(self, lab: Lab, edits: Sequence[Edit] = ()) -> None:
        """Edit a lab, and grade it."""
        self.edit(lab, edits)
        self.grade("--lab", lab.name, status=1 if edits else 0)

    def grade_from_clean(self, *options: str) -> None:
        """Build everything again, the given kernel too."""
        shutil.rmtree(self.build, ignore_errors=True)
        self.grade(*options)

    def mend_under_watch(self, lab: Lab, runs: int) -> tuple[float, float]:
        """Seconds from saving a mended bug until its check is seen to pass, and until all are."""
        bug, first, whole = bugs_of(lab)[0], [], []
        child = self.start("--lab", lab.name, "--watch", stdout=subprocess.PIPE)

        def wait_for(text: bytes) -> float:
            assert child.stdout
            if not any(text in line for line in child.stdout):
                sys.exit(f"bench: --watch ended before it said {text!r}")
            return time.perf_counter()

        try:
            wait_for(b"Watching")
            for _ in range(runs):
                self.edit(lab, bug.edits)
                wait_for(b"Watching")
                self.edit(lab)
                saved = time.perf_counter()
                first.append(wait_for(b"now passes") - saved)
                whole.append(wait_for(b"Watching") - saved)
        finally:
            child.terminate()
            child.communicate()
        return statistics.median(first), statistics.median(whole)


def family(pid: int) -> Iterator[int]:
    """A process and all its descendants."""
    yield pid
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in children.read_text().split():
            yield from family(int(child))


def peak_megabytes(child: "subprocess.Popen[bytes]") -> float:
    """The most that a process and its descendants held at once, shared pages counted once."""
    peak = 0
    while child.poll() is None:
        try:
            rollups = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in family(child.pid)]
        except OSError:  # One of them has just ended.
            continue
        lines = (line.split() for rollup in rollups for line in rollup.splitlines())
        peak = max(peak, sum(int(words[1]) for words in lines if words[0] == "Pss:"))
        time.sleep(0.02)
    if child.returncode != 0:
        sys.exit("bench: the references did not get full marks")
    return peak * 1024 / 1e6


def show(title: str, figure: str) -> None:
    """One row of the table."""
    print(f"{title:56}{figure}", flush=True)


def waits(student: Student, unit: float) -> None:
    """What a student waits for."""

    def row(title: str, work: Callable[[], object], runs: int = 3) -> None:
        show(title, f"{seconds(work, runs) / unit:6.1f} units")

    row("The bitmap lab from clean", lambda: student.grade_from_clean("--lab=bitmap"), runs=1)
    row("All twelve labs from clean", student.grade_from_clean, runs=1)
    row("All twelve labs, unchanged", student.grade)
    for lab in map(find_lab, CORE_LABS):
        row(f"Regrade {lab.name} after an edit", partial(student.edit_and_grade, lab))
        first, whole = student.mend_under_watch(lab, runs=3)
        show(
            "  under --watch: the last failure, and all", f"{first / unit:6.1f}, {whole / unit:.1f}"
        )
    bitmap = find_lab("bitmap")
    for function, line in ENDLESS.items():
        edits = [(line, f"    for (;;) {{\n    }}\n{line}")]
        row(f"An endless loop in {function}()", partial(student.edit_and_grade, bitmap, edits))
    student.edit(bitmap)


def memory(student: Student, unit: float) -> None:
    """The peaks."""
    show("Peak memory of a whole grade", f"{peak_megabytes(student.start('--fresh')):6.0f} MB")
    server = student.tree / "server"
    server.write_text(SERVER_MAP)
    child = student.start(*(f"--lab={lab}" for lab in CORE_LABS), f"--map={server}")
    show("Peak memory of the core labs on 1.5 TiB", f"{peak_megabytes(child):6.0f} MB")


def growth(student: Student, unit: float) -> None:
    """Time and memory for a job, and for ten times as much."""
    script = [sys.executable, str(Path(__file__).with_name("scaling.py"))]
    subprocess.run([*script, "maps", "0"], check=True)  # builds
    for what in ("maps", "operations", "RAM"):
        figures = []
        for factor in ("1", "10"):
            start = time.perf_counter()
            peak = peak_megabytes(subprocess.Popen([*script, what, factor]))
            figures.append(f"{(time.perf_counter() - start) / unit:6.1f} units, {peak:.0f} MB")
        show(f"Once and ten times the {what}", "; ".join(figures))


def other_tools(student: Student, unit: float) -> None:
    """GDB's commands, and Bochs."""
    for name in ("bitmap", "buddy"):
        command, cost = max(command_costs(name).items(), key=lambda item: item[1].wall)
        title = f"Slowest on 16 GiB, {name}: {' '.join(command.split()[:2])}"
        show(title, f"{cost.wall / unit:6.1f} units")
    student.grade("--lab=bitmap")  # builds
    qemu, bochs = (
        seconds(partial(student.grade, "--lab=bitmap", "--fresh", f"--emulator={name}"), runs=1)
        for name in ("qemu", "bochs")
    )
    show("The bitmap lab in Bochs", f"{bochs / qemu:6.1f} times QEMU")


PARTS = {part.__name__: part for part in (waits, memory, growth, other_tools)}


def main() -> None:
    """Print the table, or the parts of it that are named."""
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"bench: there is no part {unknown.pop()}. The parts are: {', '.join(PARTS)}.")
    with tempfile.TemporaryDirectory(prefix="framelab-bench-") as folder:
        student = Student(Path(folder))
        for name in sys.argv[1:] or PARTS:
            unit = bare_boot(Path(folder))  # for each part, as a shared machine's speed drifts
            show("One unit, a bare boot of QEMU", f"{unit:6.3f} s, on {os.cpu_count()} cores")
            PARTS[name](student, unit)


if __name__ == "__main__":
    main()
