"""What an instructor has set in course.toml. docs/course.md is the reference for the file.

    course = load(args.course)              # None: framelab's own course.toml, or the defaults
    course = course.with_kept_seed(file)    # for marks that count: never the seed that all know
    result = grade(course.settings(Submission(tree)), course.choose(args.lab))
    percent = course.weighted(result, handed_in, student)
    shown = student_view(course, result)    # the only Grade that a student may be given

rules     Course, and all that follows from it: labs, settings, weights and lateness
reading   course.toml to a Course, with the help of `keys`, which names each mistake
writing   and back again, whole or only its public part
view      a Grade without the secret seed and the details of hidden checks
tree      the files of a student's tree, less what `hiding` cuts and with what `pages` writes
update    puts those files in a folder, beside the student's own
handin    the archive that a student hands in
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from framelab import paths
from framelab.course.rules import FILE_NAME, Course
from framelab.course.view import student_view
from framelab.report.text import printable

__all__ = ["FILE_NAME", "Course", "add_option", "load", "student_view"]


def add_option(add: Callable[..., Any]) -> None:
    """Declare --course to argparse's add_argument, or to pytest's addoption."""
    add("--course", type=Path, metavar="FILE", help=f"default: framelab's own {FILE_NAME}, if any")


def load(file: Path | None = None) -> Course:
    """The course in `file`, or else that of the tree that framelab runs from, or else the default.

    The current folder is never searched, because it may be a submission. Warnings go to stderr.
    """
    own = paths.ROOT / FILE_NAME
    if file is None and os.path.lexists(FILE_NAME) and Path.cwd() != paths.ROOT:
        _warn(f"./{FILE_NAME} is not used. If it is yours, add --course {FILE_NAME}")
    if file is None and not os.path.lexists(own):
        return Course()
    from framelab.course.reading import read  # Most runs have no use for it.

    course = read(file or own)
    for warning in course.warnings:
        _warn(f"{course.file}: {warning}")
    return course


def _warn(text: str) -> None:
    print(f"framelab: {printable(text)}", file=sys.stderr)
