"""`framelab compare`."""

import argparse
from pathlib import Path

from framelab import options
from framelab.build.toolchain import ARCHES
from framelab.commands.grade import check_output
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab, no_such
from framelab.machine.boot import EMULATORS
from framelab.measuring.comparison import COLUMNS, Column, compare, subjects_of
from framelab.measuring.plots import plots_of
from framelab.measuring.workloads import Scale
from framelab.model import wording
from framelab.model.frames import GIB, MIB, TIB
from framelab.model.judge import PHYS_LIMITS
from framelab.report import comparison as report
from framelab.report.terminal import live_progress
from framelab.settings import DEFAULT_SEED, Settings
from framelab.submission import Submission

_ROUNDS_MAX = 1_000_000


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    options.add_tree(parser)
    add("--lab", action="append", metavar="NAME", help="this lab's allocators only; may repeat")
    add("--column", action="append", metavar="NAME", help="this figure only; may repeat")
    add("--solution", action="store_true", help="use the reference solutions")
    add("--arch", choices=ARCHES, default="x86_64", help="default: x86_64")
    add("--emulator", choices=list(EMULATORS), default="qemu", help="default: qemu")
    add("--seed", type=int, default=DEFAULT_SEED, metavar="N", help="for the workloads")
    add("--memory", type=int, default=16, metavar="MIB", help="a power of two; default: 16")
    add("--rounds", type=int, default=1000, metavar="N", help="of each random workload")
    add("--json", type=Path, metavar="FILE", help="also write the figures as JSON")
    add("--html", type=Path, metavar="FILE", help="also write a page, with plots")


def run(args: argparse.Namespace) -> int:
    """Measure and report. The exit status is 0 if every allocator was measured."""
    wanted = list(map(find_lab, args.lab or []))
    if empty := [lab for lab in wanted if not subjects_of(lab)]:
        raise FramelabError(f"the lab {empty[0].name} has no frame allocator to compare.")
    labs = [lab for lab in all_labs() if lab in wanted or (not wanted and subjects_of(lab))]
    scale, columns = _scale(args), _columns(args.column or [])
    submission = Submission(args.tree.resolve(), args.solution)
    submission.check(labs)
    for file in filter(None, (args.json, args.html)):
        check_output(file)

    chosen = Settings(submission, (args.arch,), args.emulator, seed=args.seed)
    with live_progress(sum(len(subjects_of(lab)) for lab in labs)) as progress:
        result = compare(chosen, labs, scale, columns, progress)
    if args.json:
        args.json.write_text(report.as_json(result))
    print(report.as_text(result), flush=True)
    if args.html:
        measured = {row.lab for row in result.rows if row.status == "measured"}
        plots = {lab.name: plots_of(chosen, lab, args.arch) for lab in labs if lab.name in measured}
        args.html.write_text(report.as_html(result, plots), encoding="utf-8")
    return 0 if all(row.status == "measured" for row in result.rows) else 1


def _scale(args: argparse.Namespace) -> Scale:
    memory, most = args.memory * MIB, min(TIB, PHYS_LIMITS[args.arch])
    if not 16 * MIB <= memory <= most or memory.bit_count() != 1:
        raise FramelabError(
            f"--memory is in MiB: a power of two from 16 to {most // MIB}, which is "
            f"{wording.size(most)}, on {args.arch}."
        )
    if not 1 <= args.rounds <= _ROUNDS_MAX:
        raise FramelabError(f"--rounds must be from 1 to {_ROUNDS_MAX}.")
    return Scale(memory, min(memory, GIB), args.rounds, args.seed)


def _columns(wanted: list[str]) -> list[Column]:
    known = [column.name for column in COLUMNS]
    if unknown := [name for name in wanted if name not in known]:
        raise FramelabError(no_such("column", unknown[0], known))
    return [column for column in COLUMNS if column.name in wanted or not wanted]
