"""The command line. The exit status is 0 if the aim is met, 1 if not, and 2 for trouble."""

import argparse
import signal
import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import compress
from pathlib import Path

import mutants
from framelab import paths, process
from framelab.build.toolchain import ARCHES
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab
from mutants import report
from mutants.campaign import Campaign
from mutants.mutant import Mutant
from mutants.report import Finding

_CORE_LABS = ("memmap", "bitmap", "stack", "buddy")
_JOBS = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run the campaign, and return the exit status."""
    args = _parser().parse_args(argv)
    try:
        findings = _run(args)
    except KeyboardInterrupt:
        print("\nmutants: interrupted. The same command goes on from here.", file=sys.stderr)
        return 128 + signal.SIGINT
    except (FramelabError, OSError) as error:
        print(f"mutants: {error}", file=sys.stderr)
        return 2
    print(report.figures(findings))
    return 0 if report.meets_aim(findings) else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mutants", description=mutants.__doc__)
    add = parser.add_argument
    add("--lab", action="append", metavar="NAME", help="one lab; may repeat")
    add("--seed", type=int, default=1, metavar="N", help="which sample to take; default: 1")
    cache = "where results are kept between runs; default: build/mutants"
    add("--cache", type=Path, default=paths.build_folder() / "mutants", metavar="DIR", help=cache)
    choose = parser.add_mutually_exclusive_group().add_argument
    size = "mutants of each lab, and twice as many of a core lab; default: 38"
    choose("--size", type=_positive, default=38, metavar="N", help=size)
    choose("--all", action="store_true", help="every mutant, and not a sample")
    only = "the mutants with this in their names, each with its outcome; may repeat"
    choose("--only", action="append", metavar="TEXT", help=only)
    survivors = "those that were left with no kill and no reason when they were last graded"
    choose("--survivors", action="store_true", help=survivors)
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")
    return int(text)


def _run(args: argparse.Namespace) -> list[Finding]:
    labs = dict.fromkeys(map(find_lab, args.lab)) if args.lab else all_labs()
    campaigns = [Campaign(lab, args.cache) for lab in labs]
    findings = []
    with process.threads(_JOBS, Exception) as pool:
        for campaign in campaigns:
            findings += _run_lab(campaign, args, pool)
    if args.only and not findings:
        raise FramelabError(f"no mutant that compiles has {args.only[0]!r} in its name.")
    return findings


def _run_lab(campaign: Campaign, args: argparse.Namespace, pool: Executor) -> list[Finding]:
    chosen = _choose(campaign, args, pool)
    if not chosen:
        return []
    print(f"{campaign.lab.name}: {len(chosen)} to grade", file=sys.stderr)
    list(pool.map(campaign.vouch, ARCHES))
    findings = []
    for mutant, outcome in zip(chosen, pool.map(campaign.outcome, chosen), strict=True):
        findings.append(Finding(mutant, outcome, campaign.reasons.get(mutant.name)))
        if args.only or args.survivors or findings[-1].verdict in ("survived", "error"):
            print(findings[-1], flush=True)
    return findings


def _choose(campaign: Campaign, args: argparse.Namespace, pool: Executor) -> list[Mutant]:
    """The first that compile, in the seed's order."""
    waiting = sorted(campaign.mutants, key=lambda mutant: mutant.rank(args.seed))
    wanted = len(waiting)
    if args.only:
        waiting = [mutant for mutant in waiting if any(text in mutant.name for text in args.only)]
    elif args.survivors:
        names = campaign.last_survivors()
        waiting = [mutant for mutant in waiting if mutant.name in names]
    elif not args.all:
        wanted = args.size * (2 if campaign.lab.name in _CORE_LABS else 1)
    chosen: list[Mutant] = []
    while waiting and (missing := wanted - len(chosen)):
        batch, waiting = waiting[:missing], waiting[missing:]
        chosen += compress(batch, pool.map(campaign.compiles, batch))
    return chosen
