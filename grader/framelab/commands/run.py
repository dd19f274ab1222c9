"""`framelab run`."""

import argparse
from contextlib import closing

from framelab.checking.bench import Bench
from framelab.commands import one_lab
from framelab.console import converse
from framelab.debugging.replay import read_replay
from framelab.errors import FramelabError
from framelab.labs import find_lab


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    one_lab.configure(parser)
    one_lab.add_replay(parser)


def run(args: argparse.Namespace) -> int:
    """Boot to the monitor."""
    if not args.replay:
        with one_lab.bench_for(args) as bench:
            converse(bench)
        return 0
    replay = read_replay(args.replay)
    chosen, lab = replay.settings(one_lab.settings_for(args)), find_lab(replay.lab)
    if args.lab and find_lab(args.lab) != lab:
        raise FramelabError(f"the replay code is for the {lab.name} lab, not {args.lab}.")
    chosen.submission.check([lab])
    with closing(Bench(chosen, lab, replay.arch)) as bench:
        converse(bench, replay.lines, replay.also)
    return 0
