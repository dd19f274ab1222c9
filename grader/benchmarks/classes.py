"""How `framelab class` grows with the class: `python grader/benchmarks/classes.py [SIZE...]`.

The lab is the bitmap. Of every ten submissions, five are right, three have a planted bug, one does
not compile and one loops for ever. No two have the same code, so none is spared by another's
result. They come in one zip, as from Canvas. Options, such as `--arch=x86_64`, are passed on.
"""

import csv
import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path
from random import Random

from bench import ENDLESS, bare_boot, family, show

from framelab.labs import find_lab
from framelab.planted import Edit, bugs_of, plant

LAB = find_lab("bitmap")
SIZES = (30, 300)
_SEED = "4885643128768769444"  # as long as a secret one
_SAMPLE_SECONDS = 0.25
_BARE_BOOTS = 15  # in one call of bare_boot()


def edits_of(number: int) -> list[Edit]:
    """What is wrong with one submission."""
    tens, kind = divmod(number, 10)
    line = list(ENDLESS.values())[tens % len(ENDLESS)]
    if kind in (1, 4, 7):
        bugs = [bug for bug in bugs_of(LAB) if bug.arch == "x86_64"]
        Random(1).shuffle(bugs)  # So that a small class has much the same mixture as a large one.
        return list(bugs[(3 * tens + kind // 3) % len(bugs)].edits)
    broken = {3: "    missing_semicolon()\n", 6: "    for (;;) {\n    }\n"}
    return [(line, broken[kind] + line)] if kind in broken else []


def make_class(folder: Path, size: int) -> Path:
    """The download."""
    download = folder / f"{size}.zip"
    with zipfile.ZipFile(download, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(size):
            plant(LAB, edits_of(number), folder)
            text = (folder / "labs" / LAB.folder.name / "bitmap.c").read_text()
            text += f"const int student = {size * 1000 + number};\n"
            archive.writestr(f"student{number}_{number}_{9000 + number}_bitmap.c", text)
    return download


def cpu_seconds() -> float:
    """Of all the children that have ended, and of theirs."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def megabytes(pid: int) -> float:
    """What a process holds, with shared pages shared out."""
    words = Path(f"/proc/{pid}/smaps_rollup").read_text().split()
    return int(words[words.index("Pss:") + 1]) * 1024 / 1e6


def grade(download: Path, more: list[str]) -> tuple[float, float, float, float]:
    """Seconds of wall and of CPU; peak megabytes of all processes, and of the first alone."""
    options = ["--out", str(download.with_suffix("")), "--lab", LAB.name, "--seed", _SEED, *more]
    start, spent, whole, first = time.perf_counter(), cpu_seconds(), 0.0, 0.0
    child = subprocess.Popen(
        [sys.executable, "-m", "framelab", "class", str(download), *options],
        env={**os.environ, "FRAMELAB_BUILD": str(download.with_name("build"))},
        stdout=subprocess.DEVNULL,
    )
    while child.poll() is None:
        with suppress(OSError, ValueError):  # One of them has just ended.
            held = list(map(megabytes, family(child.pid)))
            whole, first = max(whole, sum(held)), max(first, held[0])
        with suppress(subprocess.TimeoutExpired):
            child.wait(_SAMPLE_SECONDS)
    if child.returncode != 0:
        sys.exit(f"classes: `framelab class` ended with status {child.returncode}")
    return time.perf_counter() - start, cpu_seconds() - spent, whole, first


def check_marks(download: Path, size: int) -> None:
    """Full marks for the right submissions, and for no other."""
    with (download.with_suffix("") / "grades.csv").open(encoding="utf-8-sig") as file:
        full = {int(row["id"]): row["score"] == row["max_score"] for row in csv.DictReader(file)}
    if wrong := [number for number in range(size) if full[number] == bool(edits_of(number))]:
        sys.exit(f"classes: these submissions did not get the marks that they should: {wrong}")


def unit(folder: Path) -> tuple[float, float]:
    """A bare boot's seconds of wall and of CPU."""
    spent = cpu_seconds()
    return bare_boot(folder), (cpu_seconds() - spent) / _BARE_BOOTS


def main() -> None:
    """Print the table."""
    sizes = [word for word in sys.argv[1:] if word.isdecimal()]
    options = [word for word in sys.argv[1:] if word not in sizes]
    with tempfile.TemporaryDirectory(prefix="framelab-bench-") as temporary:
        folder = Path(temporary)
        grade(make_class(folder, 1), options)  # builds the given kernel
        for size in map(int, sizes or SIZES):
            download, before = make_class(folder, size), unit(folder)
            wall, cpu, whole, first = grade(download, options)
            unit_wall, unit_cpu = ((a + b) / 2 for a, b in zip(before, unit(folder), strict=True))
            again = grade(download, options)[0]
            show(f"{size} submissions", f"{wall:6.1f} s, {cpu:.1f} s of CPU")
            show("  a bare boot", f"{unit_wall:6.3f} s, {unit_cpu:.3f} s of CPU")
            show("  a submission, by the wall clock", f"{wall / size / unit_wall:6.1f} units")
            show("  a submission's CPU, over a bare boot's", f"{cpu / size / unit_cpu:6.1f}")
            show("  peak memory, and that of the first process", f"{whole:6.0f} MB, {first:.0f} MB")
            show("  a second run, a submission", f"{again / size / unit_wall:6.1f} units")
            check_marks(download, size)


if __name__ == "__main__":
    main()
