"""What the commands that boot a single lab have in common. It is no command itself."""

import argparse
from contextlib import closing

from framelab import isolation, options
from framelab.checking.bench import Bench
from framelab.course import Course
from framelab.labs import Lab, all_labs, find_lab
from framelab.settings import Settings


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    options.add_tree(parser)
    parser.add_argument("--lab", metavar="NAME", help="default: bitmap, or else the first")
    options.add_settings(parser.add_argument)
    isolation.add_option(parser.add_argument)


def add_replay(parser: argparse.ArgumentParser) -> None:
    """Declare --replay."""
    help_text = "run a failure again, from the code in its `Debug:` line or from a report's file"
    parser.add_argument("--replay", metavar="CODE", help=help_text)


def named(name: str | None) -> Lab:
    """The lab of --lab. A course need not have the usual default."""
    labs = all_labs()
    return find_lab(name) if name else next((lab for lab in labs if lab.name == "bitmap"), labs[0])


def settings_for(args: argparse.Namespace, course: Course | None = None) -> Settings:
    """The settings, if the tree's code may be run here."""
    isolation.require(args.no_isolation, args.tree)
    return options.settings_from(args, args.tree, course)


def bench_for(args: argparse.Namespace) -> "closing[Bench]":
    """The lab's bench: on x86_64, unless the other is asked for."""
    chosen, lab = settings_for(args), named(args.lab)
    chosen.submission.check([lab])
    return closing(Bench(chosen, lab, chosen.arches[-1]))
