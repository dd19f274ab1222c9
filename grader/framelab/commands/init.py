"""`framelab init`."""

import argparse
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from framelab import course, paths
from framelab.course import tree, update
from framelab.errors import FramelabError
from framelab.model.wording import plural
from framelab.report.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="new, empty, or written before")
    course.add_option(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    """Write or update a student's tree, and say what changed."""
    if (paths.ROOT / update.RECORD).exists():
        raise FramelabError("this framelab is part of a student's tree, so it cannot write one.")
    rules = course.load(args.course)
    before = update.read_record(args.folder)
    _check_place(args.folder.resolve(), rules, before)
    files = tree.student_files(rules)
    changes = update.update(args.folder, files, _keeps_edits, from_file=rules.file is not None)
    if before.files:
        lines = list(_what_changed(args.folder, changes))
    else:
        lines = [
            f"Wrote {args.folder}, with the labs: {', '.join(lab.name for lab in rules.labs)}.",
            f"To try it as a student: cd {shlex.quote(str(args.folder))} && make grade",
        ]
    print(printable("\n".join(lines)))
    return 0


def _keeps_edits(path: str) -> bool:
    """A lab's own C files are the student's, also once the course has dropped the lab."""
    return bool(re.fullmatch(r"labs/[^/]+/[^/]+\.c", path)) or tree.is_adaptable(path)


def _check_place(folder: Path, rules: course.Course, before: update.Record) -> None:
    if before.from_course_file and not rules.file:
        raise FramelabError(
            f"{folder} was written from a course file. Name it with --course, or the tree would "
            "get every lab and every hidden check."
        )
    if rules.file and rules.file.resolve().is_relative_to(folder):
        raise FramelabError(
            f"{rules.file} is inside the students' tree, which gets only the public part of a "
            "course. Keep the whole file somewhere else, and name that."
        )
    own = (paths.PACKAGE, paths.KERNEL, paths.LABS, paths.ROOT / "handouts", paths.ROOT / "docs")
    if any(map(folder.is_relative_to, own)):
        raise FramelabError(f"{folder} is among framelab's own files. Give a folder elsewhere.")


def _what_changed(folder: Path, changes: update.Changes) -> Iterator[str]:
    done = {"added": changes.added, "updated": changes.updated, "removed": changes.removed}
    for verb, names in done.items():
        yield from (f"{verb:8}{name}" for name in names)
    for name, place in changes.saved.items():
        yield f"{name} is a given file, and had been edited. That version is now {place}."
    for name in changes.kept:
        yield f"{name} has been edited, so it stays as it is, although the given one has changed."
    total = sum(map(len, done.values()))
    yield f"Changed {plural(total, 'file')} in {folder}." if total else f"{folder} is up to date."
