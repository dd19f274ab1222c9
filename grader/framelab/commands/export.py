"""`framelab export`."""

import argparse
from pathlib import Path

from framelab import course
from framelab.build.toolchain import ARCHES
from framelab.errors import FramelabError
from framelab.hosted import bundles
from framelab.hosted.assignment import Assignment
from framelab.labs import Lab
from framelab.report.text import printable

# Each platform's own default, in seconds.
_TIMEOUTS = {"gradescope": 600, "autolab": 180}
_VISIBILITIES = ("visible", "after_due_date", "after_published", "hidden")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("platform", choices=[*_TIMEOUTS, "github"])
    add("--out", type=Path, metavar="DIR", help="default: ./PLATFORM; for github, here")
    add("--lab", action="append", metavar="NAME", help="this lab only; may repeat")
    add("--arch", choices=ARCHES, help="one architecture only")
    course.add_option(add)
    add("--seed", type=int, metavar="N", help="default: the course's, or else a new secret one")
    add("--points", type=float, metavar="N", help="for full marks; default: 100 for each lab")
    add("--timeout", type=int, metavar="SECONDS", help="the limit that the platform is set to")
    add(
        "--hidden",
        choices=_VISIBILITIES,
        default="after_published",
        help="when Gradescope shows the marks of hidden checks; default: after_published",
    )


def run(args: argparse.Namespace) -> int:
    """Write the files, and say what to do with them."""
    rules = course.load(args.course).with_seed(args.seed)
    labs = rules.choose(args.lab)
    lines = _workflow(args, labs) if args.platform == "github" else _bundle(args, rules, labs)
    print(printable("\n".join(lines)))
    return 0


def _workflow(args: argparse.Namespace, labs: list[Lab]) -> list[str]:
    if args.seed is not None:
        raise FramelabError("students can read a workflow, so it takes no --seed.")
    options = [f"--lab={lab.name}" for lab in labs if args.lab]
    options += [f"--arch={args.arch}"] * bool(args.arch)
    files = {(args.out or Path()) / name: text for name, text in bundles.github(options).items()}
    return [*_write(files, 0o666), "Commit it in the students' tree, from `framelab init`."]


def _bundle(args: argparse.Namespace, rules: course.Course, labs: list[Lab]) -> list[str]:
    chosen = _assignment(args, rules, labs)
    out: Path = args.out or Path(args.platform)
    is_zip = args.platform == "gradescope" and out.suffix.lower() == ".zip"
    seed_file = out.with_suffix(".seed") if is_zip else out / "seed"
    seed_file.parent.mkdir(parents=True, exist_ok=True)
    lines = list(rules.warnings) if args.seed is not None else []
    if rules.seed is None:
        lines.append(f"The course sets no seed, so a secret one is kept in {seed_file}.")
    bundle = bundles.gradescope if args.platform == "gradescope" else bundles.autolab
    files = bundle(rules.with_kept_seed(seed_file), chosen)
    lines += _write({out if is_zip else out / name: text for name, text in files.items()}, 0o600)
    lines.append("Keep it from students: it holds the seed and the hidden checks.")
    if args.platform == "gradescope":
        lines.append(f"Set the autograder's points to {sum(chosen.points.values()):g}.")
    else:
        problems = ", ".join(f"{name} ({points:g})" for name, points in chosen.points.items())
        lines.append(f"Give the assessment these problems, with these maximum scores: {problems}.")
        lines.append("There, Tango's container is all that isolates a submission.")
    return [*lines, f"It stops in time for a limit of {chosen.timeout} s. See docs/hosted.md."]


def _assignment(args: argparse.Namespace, rules: course.Course, labs: list[Lab]) -> Assignment:
    points = 100 * len(labs) if args.points is None else args.points
    timeout = _TIMEOUTS[args.platform] if args.timeout is None else args.timeout
    for option, value in (("--points", points), ("--timeout", timeout)):
        if not 0 < value < 1e9:
            raise FramelabError(f"{option} must be above 0 and below a billion, unlike {value}.")
    weights = sum(rules.weight(lab.name) for lab in labs)
    if not weights:
        raise FramelabError("the course gives these labs no weight, so they can earn no points.")
    shares = {lab.name: round(points * rules.weight(lab.name) / weights, 4) for lab in labs}
    return Assignment(shares, (args.arch,) if args.arch else ARCHES, timeout, args.hidden)


def _write(files: dict[Path, bytes], mode: int) -> list[str]:
    for path in files:
        if path.exists() and (path.is_dir() or bundles.MARK not in path.read_bytes()):
            raise FramelabError(f"{path} is not from `framelab export`, so nothing was written.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode)
        path.write_bytes(content)
    return [f"Wrote {path}" for path in files]
