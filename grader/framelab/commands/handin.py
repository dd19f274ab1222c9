"""`framelab handin`."""

import argparse
import hashlib
import tempfile
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from framelab import course, ignored, isolation, options
from framelab.course import handin
from framelab.course.tree import stubs_of
from framelab.errors import FramelabError
from framelab.grading import grade
from framelab.labs import Lab
from framelab.model.wording import plural
from framelab.report import terminal
from framelab.report.live import progress_of
from framelab.report.text import printable
from framelab.results import Grade
from framelab.settings import Settings
from framelab.submission import Submission, Unusable, read_within


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    options.add_tree(parser)
    parser.add_argument("--lab", action="append", metavar="NAME", help="grade only this lab")
    parser.add_argument("--out", type=Path, metavar="FILE", help=f"default: DIR/{handin.NAME}")
    options.add_settings(parser.add_argument)
    course.add_option(parser.add_argument)
    isolation.add_option(parser.add_argument)


def run(args: argparse.Namespace) -> int:
    """Pack, then grade what was packed. Less than full marks is no failure to hand in."""
    rules = course.load(args.course)
    labs, chosen = rules.choose(args.lab), options.settings_from(args, args.tree, rules)
    out: Path = args.out or args.tree / handin.NAME
    if args.solution:
        raise FramelabError("handin packs your own files, so it does not take --solution.")
    if out.suffix.lower() != ".zip":
        raise FramelabError(f"the archive is a zip, so its name must end in .zip, unlike {out}.")
    chosen.submission.check(labs)
    isolation.require(args.no_isolation, args.tree)
    files, left_out = _collect(args.tree, rules.labs, labs)
    handin.write(out, files)
    if handin.unpack(out) != files:
        raise FramelabError(f"{out} does not read back as it was written. Do not hand it in.")
    print(printable(f"Wrote {out}. Now grading what is in it.\n"), flush=True)

    result = _grade_archive(out, chosen, labs)
    result.notes += ignored.notes(chosen.submission, labs)
    terminal.show(result, rules.weighted(result) if rules.weights else None)
    digest = hashlib.sha256(out.read_bytes()).hexdigest()
    lines = ["", f"Hand in {out}. It holds {plural(len(files), 'file')}:"]
    lines += [*(f"    {path}" for path in files), f"SHA-256: {digest}", *left_out]
    now = datetime.now(timezone.utc)
    for lab in labs:
        if (factor := rules.late_factor(lab.name, now)) < 1:
            lines.append(f"{lab.name} is overdue: with no extension, {factor:.0%} of it counts.")
    print(printable("\n".join(lines)))
    return 2 if result.exit_status == 2 else 0


def _collect(tree: Path, labs: list[Lab], wanted: list[Lab]) -> tuple[dict[str, bytes], list[str]]:
    """The files as they are, and a line for each of a wanted lab's that cannot be packed.

    All labs are packed, or one run for each lab would hand in only the last.
    """
    files: dict[str, bytes] = {}
    left_out = []
    for path in stubs_of(labs):
        try:
            files[path] = read_within(tree, path)
        except Unusable as problem:
            left_out += [f"NOT PACKED: {problem}"] * (path in stubs_of(wanted))
    if not files:
        raise FramelabError("\n".join(["there is nothing to hand in.", *left_out]))
    return files, left_out


def _grade_archive(archive: Path, chosen: Settings, labs: list[Lab]) -> Grade:
    with tempfile.TemporaryDirectory(prefix="framelab-") as folder:
        for path, content in (handin.unpack(archive) or {}).items():
            Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, path).write_bytes(content)
        with progress_of(chosen, labs) as progress:
            result = grade(replace(chosen, submission=Submission(Path(folder))), labs, progress)
    # That folder is gone, so each Debug line has to name the student's own.
    for lab in result.labs:
        for index, check in enumerate(lab.checks):
            if check.failure and check.failure.debug:
                debug = chosen.debug_command(lab.name, check.name, check.arch)
                lab.checks[index] = replace(check, failure=replace(check.failure, debug=debug))
    return result
