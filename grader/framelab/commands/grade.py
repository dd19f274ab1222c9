"""`framelab grade`."""

import argparse
from functools import partial
from pathlib import Path

from framelab import course, isolation, options
from framelab.errors import FramelabError
from framelab.grading import grade
from framelab.report import json, terminal
from framelab.report.live import progress_of
from framelab.results import Grade
from framelab.settings import Settings
from framelab.store import Store


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    options.add_tree(parser)
    parser.add_argument("--lab", action="append", metavar="NAME", help="this lab only; may repeat")
    options.add_settings(parser.add_argument)
    course.add_option(parser.add_argument)
    isolation.add_option(parser.add_argument)
    parser.add_argument(
        "--for-student", action="store_true", help="leave the course's secrets out of the reports"
    )
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the marks as JSON")
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write a page with pictures")
    parser.add_argument("--watch", action="store_true", help="regrade a lab whenever it is saved")
    parser.add_argument("--fresh", action="store_true", help="grade unchanged labs again too")


def run(args: argparse.Namespace) -> int:
    """Grade, report, and return the exit status."""
    rules = course.load(args.course)
    labs = rules.choose(args.lab)
    chosen = options.settings_from(args, args.tree, rules)
    for file in filter(None, (args.json, args.html)):
        check_output(file)
    chosen.submission.check(labs)
    isolation.require(args.no_isolation, args.tree)
    report = partial(_report, args, rules, chosen)
    store = Store(chosen, fresh=args.fresh)
    if args.watch:
        from framelab.watching import watch  # Most runs have no use for it.

        watch(chosen, labs, store, report)

    with progress_of(chosen, labs) as progress:
        result = grade(chosen, labs, progress, store)
    report(result)
    return result.exit_status


def _report(
    args: argparse.Namespace, rules: course.Course, chosen: Settings, result: Grade
) -> None:
    if args.for_student:
        result = course.student_view(rules, result, chosen)
    weighted = rules.weighted(result) if rules.weights else None
    if args.json:
        args.json.write_text(json.render(result, weighted))
    terminal.show(result, weighted)
    if args.html:
        from framelab.commands.pages import write_grade  # Most runs have no use for it.

        write_grade(args.html, chosen, result, weighted)


def check_output(file: Path) -> None:
    """Refuse, before any work is done, a report that could not be written or would do harm."""
    if file.suffix.lower() in (".c", ".h"):
        raise FramelabError(f"{file} is the name of a source file, so no report is written to it.")
    if file.is_dir() or not file.parent.is_dir():
        problem = "it is a folder" if file.is_dir() else f"there is no folder {file.parent}"
        raise FramelabError(f"{file} cannot be written: {problem}.")
