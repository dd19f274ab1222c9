"""The `framelab` command line: finds the subcommand and turns trouble into an exit status."""

import argparse
import importlib
import keyword
import os
import signal
import sys
import traceback
from collections.abc import Container, Sequence

from framelab.trouble import TROUBLE, explain

# Each is a module in framelab.commands, with `configure(parser)` and `run(args) -> int`.
COMMANDS = {
    "grade": "grade a tree of labs",
    "run": "boot a lab to the kernel's monitor",
    "debug": "boot a lab under GDB",
    "map": "read a memory map as people paste it, and draw it",
    "compare": "compare the allocators' cost, metadata and fragmentation",
    "build": "leave a lab's kernel in build/bochs, for plain `bochs -q`",
    "iso": "write an image that boots a real PC to the monitor",
    "handin": "pack your files, and show the marks that the archive earns",
    "init": "write or update a student's tree",
    "class": "grade a whole class",
    "export": "write the bundle that a course platform runs",
    "completion": "print the script with which a shell completes commands",
    "doctor": "say what is missing, and how to install it",
}

EXIT_TROUBLE = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return the exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        args = make_parser(words[:1]).parse_args(words)
        status: int = args.run(args)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nframelab: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Python flushes stdout once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except TROUBLE as trouble:
        print(f"framelab: {explain(trouble)}", file=sys.stderr)
        return EXIT_TROUBLE
    except Exception as error:
        if os.environ.get("FRAMELAB_TRACEBACK"):
            traceback.print_exc()
        print(
            f"framelab: a fault in framelab itself, not in your code: {error!r}\n"
            "Please report it. FRAMELAB_TRACEBACK=1 shows where it happened.",
            file=sys.stderr,
        )
        return EXIT_TROUBLE
    return status


def make_parser(chosen: Container[str]) -> argparse.ArgumentParser:
    """The parser of the command line. Only the `chosen` subcommands get their arguments."""
    parser = argparse.ArgumentParser(
        prog="framelab", description="Labs on physical page-frame allocation."
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if name in chosen:  # Importing the others would slow every start.
            suffix = "_" * keyword.iskeyword(name)
            module = importlib.import_module(f"framelab.commands.{name}{suffix}")
            module.configure(subparser)
            subparser.set_defaults(run=module.run)
    return parser
