"""`scaling.py WHAT FACTOR`: one job for the bitmap's reference, with FACTOR times the WHAT.

bench.py times it, and watches its memory.
"""

import sys
from contextlib import closing
from random import Random

from framelab import paths
from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.workloads import churn
from framelab.labs import find_lab
from framelab.model.frames import FRAME_SIZE, GIB
from framelab.settings import Settings
from framelab.submission import Submission

LAB = find_lab("bitmap")
BITMAP = LAB.module("checks").BITMAP


def many_maps(bench: Bench, factor: int) -> None:
    """Start, drain, free and drain on 100 random maps."""
    chance = Random(1)
    entries = (maps.random_entries(chance, 12) for _ in range(100 * factor))
    bench.maps = [maps.named("random", *one) for one in entries]
    scenarios.refills(bench, BITMAP)


def many_operations(bench: Bench, factor: int) -> None:
    """10,000 random allocs and frees, in sequences of 1,000."""
    chance = Random(1)
    for _ in range(10 * factor):
        lines = churn(chance, 1000, lambda: f"alloc {chance.randint(1, 9)}")
        BITMAP.run(bench, maps.flat(2048), *lines)


def much_memory(bench: Bench, factor: int) -> None:
    """Take 128 GiB in sixteenths, free it, and take it again."""
    frames = factor * 128 * GIB // FRAME_SIZE
    drain = f"a = drain {frames // 16}"
    BITMAP.run(bench, maps.flat(frames), drain, "free a", drain)


JOBS = {"maps": many_maps, "operations": many_operations, "RAM": much_memory}

if __name__ == "__main__":
    settings = Settings(Submission(paths.ROOT, solution=True), least_memory_mib=128)
    with closing(Bench(settings, LAB, "x86_64")) as the_bench:
        JOBS[sys.argv[1]](the_bench, int(sys.argv[2]))
