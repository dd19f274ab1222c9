"""Runs jobs on this computer's cores."""

import itertools
import math
import os
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing, suppress
from pathlib import Path

from framelab import process
from framelab.classroom.worker import Job, Workers
from framelab.results import LabResult

# Each job with its result, or with the grader's trouble, in the order in which they end.
Outcomes = Generator[tuple[Job, LabResult | str], None, None]

_BYTES_A_JOB = 768 << 20  # what a whole grade fits in


def run(jobs: Iterator[Job], width: int) -> Outcomes:
    """`width` at a time. A job is taken from `jobs` only just before its turn."""
    running: dict[Future[LabResult | str], Job] = {}
    with closing(Workers()) as workers, process.threads(width) as pool:
        while True:
            for job in itertools.islice(jobs, 2 * width - len(running)):
                running[pool.submit(workers.grade, job)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


def default_width(root: Path = Path("/")) -> int:
    """A job for each core that this process may use, as far as memory allows."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    with suppress(OSError, ValueError, IndexError):
        free = (root / "proc/meminfo").read_text().partition("MemAvailable:")[2].split()[0]
        limits.append(int(free) * 1024 // _BYTES_A_JOB)
    for group in _control_groups(root):  # A container's limits, or a batch job's.
        with suppress(OSError, ValueError):  # It says `max` where there is none.
            limits.append(int((group / "memory.max").read_text()) // _BYTES_A_JOB)
        with suppress(OSError, ValueError):
            quota, period = map(int, (group / "cpu.max").read_text().split())
            limits.append(math.ceil(quota / period))
    return max(min(limits), 1)


def _control_groups(root: Path) -> list[Path]:
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    own = [Path(line.removeprefix("0::/")) for line in lines if line.startswith("0::/")]
    return [root / "sys/fs/cgroup" / group for path in own for group in (path, *path.parents)]
