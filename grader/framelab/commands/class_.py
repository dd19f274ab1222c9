"""`framelab class`."""

import argparse
import codecs
import io
import re
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from framelab import course, isolation, tools
from framelab.build.toolchain import ARCHES
from framelab.classroom import cluster, gradebooks, local, marks, output, progress, publish, roster
from framelab.classroom.collect import collect
from framelab.classroom.jobs import Plan
from framelab.classroom.records import Records
from framelab.classroom.reproduce import reproduce
from framelab.classroom.worker import Probe
from framelab.course.writing import files_of
from framelab.errors import FramelabError
from framelab.intake import download
from framelab.labs import Lab
from framelab.model.wording import plural
from framelab.report.text import printable
from framelab.submission import Submission

_KEPT_COURSE = f"{output.STATE}/course"
_KEPT_SEED = f"{output.STATE}/seed"
_NAMES_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("source", nargs="?", type=Path, metavar="SOURCE", help="a folder or an archive of hand-ins")
    add("--out", type=Path, required=True, metavar="DIR", help="for grades.csv and the reports")
    add("--lab", action="append", metavar="NAME", help="this lab only; may repeat")
    add("--arch", choices=ARCHES, help="one architecture only")
    add("--seed", type=int, metavar="N", help="default: the course's, or a secret one kept in DIR")
    course.add_option(add)
    add("--student", action="append", default=[], metavar="NAME", help="this one only; may repeat")
    add("--roster", type=Path, metavar="FILE", help="who is enrolled, as CSV")
    add("--assignment", metavar="TITLE", help="the column in Canvas's gradebook")
    add("--encoding", type=_encoding, metavar="NAME", help="of names that are not in UTF-8")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", "-j", type=_positive, metavar="N", help="labs at a time; default: one a core")
    where("--scheduler", metavar="ADDRESS", help="grade on the workers of this Dask scheduler")
    add("--reproduce", metavar="NAME", help="grade one student again from DIR, and compare")
    isolation.add_option(add)


def run(args: argparse.Namespace) -> int:
    """0 if everyone has been graded, whatever their marks; 1 if the grader has left some undone."""
    if bool(args.source) == bool(args.reproduce):
        raise FramelabError("give either SOURCE, to grade a class, or --reproduce NAME.")
    if isinstance(sys.stdout, io.TextIOWrapper):  # Names come in any script, whatever the locale.
        sys.stdout.reconfigure(errors="backslashreplace")
    isolation.require(args.no_isolation)
    for tool in (tools.compiler(), tools.NASM, tools.GDB, *map(tools.qemu, ARCHES)):
        tool.path()  # One message now is better than one for each student.
    for note in isolation.notes():
        _warn(note)
    return _reproduce(args) if args.reproduce else _grade(args)


def _grade(args: argparse.Namespace) -> int:
    rules = course.load(args.course).with_seed(args.seed)
    for warning in rules.warnings * (args.seed is not None):
        _warn(warning)
    labs = rules.choose(args.lab)
    enrolled = roster.read(args.roster, args.encoding) if args.roster else roster.Roster()
    title = args.assignment or rules.title or "framelab"
    column = gradebooks.canvas_column(title, enrolled, chosen=bool(args.assignment))
    _check_out(args.out.resolve(), args.source.resolve())
    ours = [path.resolve() for path in (args.out, args.roster, args.course) if path]

    with download.opened(args.source, args.encoding, ours) as handed:
        _check(handed, args)
        with output.opened(args.out, publish.NAMES, _warn) as out:
            rules = rules.with_kept_seed(out.root / _KEPT_SEED)
            for name, content in files_of(rules).items():
                out.write(f"{_KEPT_COURSE}/{name}", content)
            records = Records(out)
            names = collect(handed, args.student, args.encoding, records, _warn_of)

            arches = (args.arch,) if args.arch else ARCHES
            settings = rules.settings(Submission(out.root), arches=arches)
            plan = Plan(records, settings, args.no_isolation)
            plan.add(names, labs)
            _work(plan, labs, len(names), args)

            table = marks.everyone(plan, enrolled)
            with progress.shown("Writing", len(table), quiet=True) as advance:
                publish.publish(out, plan, rules, labs, table, column, advance)
    _advise(table, rules, args)
    return _sum_up(table, args.out)


def _check_out(root: Path, source: Path) -> None:
    if root.exists() and not root.is_dir():
        raise FramelabError(f"{root} is not a folder. Give --out a folder, or a new name.")
    if root == source:
        raise FramelabError("--out is SOURCE itself. Give the grades a folder of their own.")
    if root.parent == source and any(root.glob("*")) and not (root / output.STATE).exists():
        raise FramelabError(f"{root} may be a student's folder. Give --out a new one.")


def _check(handed: download.Download, args: argparse.Namespace) -> None:
    if not handed.shares:
        raise FramelabError(f"there is no hand-in in {args.source}.")
    if handed.alone and len(args.student) > 1:
        raise FramelabError(f"{args.source} is one student's work, so --student can name only one.")
    odd = [one.student.name for one in handed.shares if re.search("%[89A-F].", one.student.name)]
    if odd:
        _warn(f"names such as {odd[0]!r} are not in UTF-8. Try --encoding cp437, cp932 or gbk.")


def _work(plan: Plan, labs: list[Lab], students: int, args: argparse.Namespace) -> None:
    total = len(plan.waiting)
    counts = f"{plural(total, 'lab')} to grade, {plan.unchanged:,} unchanged"
    print(f"{plural(students, 'student')}: {counts}.", flush=True)
    if not total:
        return
    runner = partial(local.run, width=args.jobs or local.default_width())
    if args.scheduler:
        probe = Probe(plan.settings, tuple(lab.name for lab in labs), args.no_isolation)
        runner = partial(cluster.run, address=args.scheduler, probe=probe, warn=_warn)
    with progress.shown("Grading", total) as advance:
        plan.run(runner, advance)


def _advise(table: list[marks.Mark], rules: course.Course, args: argparse.Namespace) -> None:
    """Say what may make a mark other than the instructor means it to be."""
    doubts = {
        "these labs count, though nobody has a mark in them (--lab chooses)": [
            lab for lab in table[0].labs if not (args.lab or any(one.labs[lab] for one in table))
        ],
        "no time of hand-in is known, so no lateness is counted, for": [
            mark.name for mark in table if mark.undated
        ],
        "the roster has no single row for": [
            mark.name for mark in table if args.roster and not mark.member
        ],
        "the course has extensions for nobody in this class": rules.unused_extensions(
            alias for mark in table for alias in mark.aliases
        ),
    }
    for doubt, names in doubts.items():
        _warn_of(doubt, names)


def _sum_up(table: list[marks.Mark], root: Path) -> int:
    unsettled = [mark for mark in table if mark.status not in (*marks.SETTLED, "absent")]
    for mark in unsettled[:_NAMES_SHOWN]:
        print(printable(f"{mark.status:10} {mark.name}: {' '.join(mark.remarks)}")[:400])
    counts = Counter(mark.status for mark in table)
    print(", ".join(f"{count} {status}" for status, count in counts.most_common()) + ".")
    if unsettled:
        print(f"canvas.csv and moodle.csv leave out {plural(len(unsettled), 'student')}.")
    print(printable(f"The marks are in {root / 'grades.csv'}; {root / 'index.html'} has it all."))
    return int(any(status in counts for status in marks.UNFINISHED))


def _reproduce(args: argparse.Namespace) -> int:
    kept = args.out / _KEPT_COURSE / course.FILE_NAME
    if not kept.is_file():
        raise FramelabError(f"no class has been graded into {args.out}.")
    if args.seed is not None or args.arch or args.scheduler or args.student:
        raise FramelabError("--reproduce grades here, with the seed and the arch of the record.")
    rules = course.load(args.course or kept)
    with output.opened(args.out, (), _warn) as out:
        labs = rules.choose(args.lab)
        return int(not reproduce(Records(out), args.reproduce, rules, labs, args.no_isolation))


def _warn(text: str) -> None:
    print(f"framelab: {printable(text)}", file=sys.stderr)


def _warn_of(what: str, names: list[str]) -> None:
    if names:
        more = f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
        _warn(f"{what}: {'; '.join(names[:_NAMES_SHOWN])}{more}.")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise argparse.ArgumentTypeError(f"{name!r} is no encoding, such as cp1252") from None
    return codecs.lookup(name).name
