"""`framelab grade`."""

import argparse
from pathlib import Path

from framelab import settings
from framelab.checking.check import checks_of
from framelab.errors import FramelabError
from framelab.grading import grade
from framelab.labs import all_labs, find_lab
from framelab.report import json, terminal


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    settings.add_tree(parser)
    parser.add_argument("--lab", action="append", metavar="NAME", help="this lab only; may repeat")
    settings.add_options(parser.add_argument)
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the marks as JSON")
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write a page with pictures")


def run(args: argparse.Namespace) -> int:
    """Grade, report, and return the exit status."""
    wanted = set(map(find_lab, args.lab or []))
    labs = [lab for lab in all_labs() if lab in wanted or not wanted]
    chosen = settings.from_options(args, args.tree)
    for file in filter(None, (args.json, args.html)):
        check_output(file)

    total = len(chosen.arches) * sum(len(checks_of(lab)) for lab in labs)
    with terminal.live_progress(total) as progress:
        result = grade(chosen, labs, progress)
    if args.json:
        args.json.write_text(json.render(result))
    terminal.show(result)
    if args.html:
        from framelab.commands.pages import write_grade  # Most runs have no use for it.

        write_grade(args.html, chosen, result)
    return result.exit_status


def check_output(file: Path) -> None:
    """Refuse, before any work is done, a report that could not be written or would do harm."""
    if file.suffix.lower() in (".c", ".h"):
        raise FramelabError(f"{file} is the name of a source file, so no report is written to it.")
    if file.is_dir() or not file.parent.is_dir():
        problem = "it is a folder" if file.is_dir() else f"there is no folder {file.parent}"
        raise FramelabError(f"{file} cannot be written: {problem}.")
