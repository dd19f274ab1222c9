"""Shows that marks do not depend on luck: the seed, the compiler or a busy machine.

One machine serves all the seeds of a build. It does not run again a case that it has run line for
line, since `reset` forgets everything, so a further seed costs only the cases that are new.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from framelab import tools
from framelab.build.toolchain import ARCHES
from framelab.checking.bench import Bench
from framelab.checking.check import checks_of
from framelab.errors import FramelabError
from framelab.labs import Lab, all_labs, find_lab
from framelab.planted import Bug, bugs_of, plant
from framelab.report.text import message_of
from framelab.results import CheckResult
from framelab.settings import Settings
from framelab.submission import Submission

CORE = ("memmap", "bitmap", "stack", "buddy")
COMPILERS = ("gcc", "clang")
_JOBS = 2


@dataclass(frozen=True)
class Right:
    """A right solution passes every check, on every seed."""

    lab: Lab
    name: str  # "reference", or a folder in solution/others
    compiler: str
    arch: str
    seeds: int

    def __str__(self) -> str:
        return f"{self.lab.name}/{self.name}, {self.compiler}, {self.arch}, {self.seeds} seeds"

    def faults(self, tree: Path) -> Iterator[str]:
        """All that went otherwise."""
        plant(self.lab, (), tree)
        if self.name != "reference":
            other = self.lab.folder / "solution/others" / self.name
            shutil.copytree(other, tree / "labs" / self.lab.folder.name, dirs_exist_ok=True)
        os.environ["FRAMELAB_CC"] = self.compiler
        # A check without marks needs a second lab, and no seed.
        checks = [check for check in checks_of(self.lab) if check.points]
        with closing(Bench(Settings(Submission(tree)), self.lab, self.arch)) as bench:
            for seed in range(1, self.seeds + 1):
                bench.reseed(seed)
                for result in map(bench.grade, checks):
                    # A check that measures gives a plainer design a part of its marks.
                    scored = result.status == "failed" and result.measures and not result.failure
                    if result.status != "passed" and not (scored and self.name != "reference"):
                        yield _fault(seed, result)


@dataclass(frozen=True)
class Wrong:
    """A planted bug fails its check with its message, on every seed."""

    lab: Lab
    bug: Bug
    seeds: int

    def __str__(self) -> str:
        return f"{self.lab.name}/{self.bug.name}, {self.seeds} seeds"

    def faults(self, tree: Path) -> Iterator[str]:
        """All that went otherwise."""
        plant(self.lab, self.bug.edits, tree)
        os.environ["FRAMELAB_CC"] = COMPILERS[0]
        check = next(check for check in checks_of(self.lab) if check.name == self.bug.check)
        with closing(Bench(Settings(Submission(tree)), self.lab, self.bug.arch)) as bench:
            for seed in range(1, self.seeds + 1):
                bench.reseed(seed)
                result = bench.grade(check)
                if result.status != "failed" or not re.search(self.bug.says, _one_line(result)):
                    yield _fault(seed, result)


@dataclass(frozen=True)
class Repeat:
    """Two whole grades of a planted bug, at once and with nothing remembered, give one JSON."""

    lab: Lab
    bug: Bug

    def __str__(self) -> str:
        return f"{self.lab.name}/{self.bug.name}, twice"

    def faults(self, tree: Path) -> Iterator[str]:
        """All that went otherwise."""
        plant(self.lab, self.bug.edits, tree)
        os.environ["FRAMELAB_CC"] = COMPILERS[0]
        command = [sys.executable, "-m", "framelab", "grade", str(tree), "--fresh", "--seed", "7"]
        command += ["--lab", self.lab.name, "--arch", self.bug.arch]
        files = [tree / "first.json", tree / "second.json"]
        grades = [
            subprocess.Popen(
                [*command, "--json", str(file)],
                stdout=subprocess.DEVNULL,
                env={**os.environ, "PYTHONHASHSEED": str(index)},  # Sets are ordered by it.
            )
            for index, file in enumerate(files, 1)
        ]
        statuses = [grade.wait() for grade in grades]
        if statuses != [1, 1]:
            yield f"the grades ended with the statuses {statuses}, and not with 1"
            return
        first, second = (file.read_text().splitlines() for file in files)
        if first != second:
            pairs = zip(first, second, strict=False)
            yield "\n".join(next(pair for pair in pairs if pair[0] != pair[1]))


Job = Right | Wrong | Repeat


def references(lab: Lab, most: int) -> Iterator[Job]:
    """With each compiler, on each architecture."""
    seeds = min(100 if lab.name in CORE else 10, most)
    for compiler, arch in product(COMPILERS, ARCHES):
        yield Right(lab, "reference", compiler, arch, seeds)


def others(lab: Lab, most: int) -> Iterator[Job]:
    """Each compiler builds one architecture; for a lab's next solution, the other one."""
    for index, folder in enumerate(sorted(lab.folder.glob("solution/others/*/"))):
        for compiler, arch in zip(COMPILERS, ARCHES[:: (-1) ** index], strict=True):
            yield Right(lab, folder.name, compiler, arch, min(10, most))


def bugs(lab: Lab, most: int) -> Iterator[Job]:
    """Every planted bug."""
    return (Wrong(lab, bug, min(5, most)) for bug in bugs_of(lab))


def repeats(lab: Lab, most: int) -> Iterator[Job]:
    """The lab's first planted bug."""
    yield Repeat(lab, bugs_of(lab)[0])


PARTS = {part.__name__: part for part in (references, others, bugs, repeats)}


def _one_line(result: CheckResult) -> str:
    return " ".join(message_of(result).split())


def _fault(seed: int, result: CheckResult) -> str:
    return f"seed {seed}, {result.name}: {result.status}. {_one_line(result)[:400]}"


def _run(job: Job) -> tuple[list[str], float]:
    """The job's faults, and the CPU time that it took."""
    before = sum(os.times()[:4])
    with tempfile.TemporaryDirectory(prefix="framelab-seeds-") as tree:
        faults = list(job.faults(Path(tree).resolve()))
    return faults, sum(os.times()[:4]) - before


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--lab", action="append", metavar="NAME", help="this lab only; may repeat")
    add("--part", action="append", choices=list(PARTS), help="this part only; may repeat")
    add("--seeds", type=int, default=100, metavar="N", help="at most this many seeds")
    add("--only", default="", metavar="TEXT", help="only the jobs whose line holds this")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be 1 or more")
    return options


def main() -> int:
    """Returns 0 if every job went as it should, 1 if not, and 2 if none could be run."""
    options = _options()
    try:
        labs = [find_lab(name) for name in options.lab] if options.lab else all_labs()
        parts = (PARTS[name] for name in options.part or PARTS)
        jobs = [job for part in parts for lab in labs for job in part(lab, options.seeds)]
        jobs = [job for job in jobs if options.only in str(job)]
        if not jobs:
            raise FramelabError(f"no job has {options.only!r} in its line")
        for compiler in {job.compiler for job in jobs if isinstance(job, Right)}:
            tools.Tool((compiler,), compiler).path()
            tools.linker(compiler == "clang").path()
    except FramelabError as error:
        print(f"seeds: {error}", file=sys.stderr)
        return 2

    wrong, seconds = 0, 0.0
    with ProcessPoolExecutor(_JOBS) as pool:
        for job, (faults, cpu) in zip(jobs, pool.map(_run, jobs), strict=True):
            print(f"{'FAIL' if faults else 'ok':4} {cpu:5.1f} s  {job}", flush=True)
            for fault in faults[:3]:
                print(f"    {fault}", flush=True)
            wrong, seconds = wrong + bool(faults), seconds + cpu
    print(f"{len(jobs) - wrong} of {len(jobs)} jobs went as they should, in {seconds:.0f} CPU-s.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
