"""`framelab build`."""

import argparse
import shlex
from pathlib import Path

from framelab import paths
from framelab.commands import one_lab
from framelab.machine.bochs.config import BOCHSRC, stage

configure = one_lab.configure


def run(args: argparse.Namespace) -> int:
    """Leave a kernel where bochsrc looks for it."""
    home = Path.cwd() if paths.INSTALLED else paths.ROOT
    with one_lab.bench_for(args) as bench:
        folder = stage(bench.driver().image, home)
    print(f"The {bench.lab.name} lab's {bench.arch} kernel is in {folder}.")
    option = f" -f {shlex.quote(str(BOCHSRC))}" if paths.INSTALLED else ""
    print(f"To boot it by hand, run `bochs -q{option}; stty sane` in {home}, and type `c`.")
    return 0
