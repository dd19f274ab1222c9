"""The command-line options that say what to grade and how, for every command and for pytest."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from framelab.build.toolchain import ARCHES
from framelab.checking.maps import MachineMap
from framelab.course import Course
from framelab.machine import loaders
from framelab.machine.boot import EMULATORS
from framelab.settings import Settings
from framelab.submission import Submission


def add_tree(parser: argparse.ArgumentParser) -> None:
    """Declare the argument DIR."""
    help_text = "the tree that holds labs/NN-name/*.c; default: here"
    parser.add_argument("tree", nargs="?", type=Path, default=Path(), metavar="DIR", help=help_text)


def add_settings(add: Callable[..., Any]) -> None:
    """Declare the options to argparse's add_argument, or to pytest's addoption."""
    add("--solution", action="store_true", help="use the reference solutions")
    add("--arch", choices=ARCHES, help="one architecture only")
    add("--emulator", choices=list(EMULATORS), default="qemu", help="default: qemu")
    add(
        "--boot",
        choices=loaders.LOADERS,
        default="multiboot",
        help="the boot loader; default: multiboot",
    )
    add("--seed", type=int, metavar="N", help="for random maps and workloads")
    add("--map", action="append", default=[], metavar="FILE", help="a machine's map; may repeat")
    add("--pick", type=int, metavar="N", help="take map N of a log with several")


def settings_from(
    options: argparse.Namespace, tree: Path, course: Course | None = None
) -> Settings:
    """The settings that those options ask for, on top of a course's."""
    loaders.require(options.boot)
    submission = Submission(tree.resolve(), options.solution)
    base = course.settings(submission) if course else Settings(submission)
    return replace(
        base,
        arches=(options.arch,) if options.arch else ARCHES,
        emulator=options.emulator,
        boot=options.boot,
        seed=base.seed if options.seed is None else options.seed,
        maps=(*base.maps, *(_pasted_map(path, options.pick) for path in options.map)),
        pick=options.pick,
    )


def _pasted_map(path: str, pick: int | None) -> MachineMap:
    from framelab.pasted import read_map  # Most runs have no use for it.

    pasted = read_map(path, pick)
    hint = ["To take another map, add --pick N."] * (pasted.map_count > 1)
    return MachineMap(path, tuple(pasted.entries), (f"{pasted.description}.", *pasted.notes, *hint))
