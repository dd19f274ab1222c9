"""Prints the references' rows of docs/allocators.md, from runs in QEMU."""

import argparse
import sys

from framelab import paths
from framelab.labs import find_lab
from framelab.measuring.comparison import COLUMNS, compare
from framelab.measuring.workloads import Scale
from framelab.model import wording
from framelab.model.frames import GIB, TIB
from framelab.settings import DEFAULT_SEED, Settings
from framelab.submission import Submission

COSTS = ("empty", "fill", "half-full", "nearly-full", "order-9")
ROWS = (("challenge", GIB), ("buddy", GIB), ("challenge", TIB))


def measure(lab: str, memory: int, rounds: int) -> dict[str, float]:
    """The figures of one reference, with 1 GiB in play."""
    settings = Settings(Submission(paths.ROOT, solution=True), ("x86_64",))
    columns = [column for column in COLUMNS if column.name in (*COSTS, "metadata")]
    scale = Scale(memory, GIB, rounds, DEFAULT_SEED)
    (row,) = compare(settings, [find_lab(lab)], scale, columns).rows
    if row.status != "measured" or row.cannot:
        sys.exit(f"allocators: {lab} was not measured: {row.message or row.cannot}")
    return row.figures


def main() -> None:
    """Print each row as soon as it is known."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100_000, metavar="N", help="default: 100000")
    rounds = parser.parse_args().rounds
    if rounds < 1:
        parser.error("--rounds must be at least 1")

    print(f"Instructions for an alloc and a free: x86_64, -O2, {rounds:,} rounds")
    print(f"{'':18}{''.join(f'{name:>13}' for name in COSTS)}{'bytes a frame':>15}", flush=True)
    for lab, memory in ROWS:
        figures = measure(lab, memory, rounds)
        costs = "".join(f"{figures[name]:13,.0f}" for name in COSTS)
        print(
            f"{f'{lab}, {wording.size(memory)}':18}{costs}{figures['metadata']:15.3f}", flush=True
        )


if __name__ == "__main__":
    main()
