"""`framelab completion`."""

import argparse
from collections.abc import Iterator

import shtab

from framelab import cli
from framelab.checking.check import checks_of
from framelab.labs import all_labs
from framelab.measuring.comparison import COLUMNS

_HOW = """\
The script holds the names of the labs and checks, so Tab starts no Python. Save it where the
shell looks, and again after an update:

  bash   framelab completion bash > ~/.framelab.bash, and `source ~/.framelab.bash` in ~/.bashrc
  zsh    framelab completion zsh > FOLDER/_framelab, for a FOLDER of $fpath
  fish   framelab completion fish > ~/.config/fish/completions/framelab.fish
"""

# By an argument's metavar.
_PATHS = {"FILE": shtab.FILE, "SOURCE": shtab.FILE, "DIR": shtab.DIRECTORY}


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))
    parser.epilog, parser.formatter_class = _HOW, argparse.RawDescriptionHelpFormatter


def run(args: argparse.Namespace) -> int:
    """Print the script."""
    names = {
        "lab": [lab.name for lab in all_labs()],
        "check": [f"{lab.name}/{check.name}" for lab in all_labs() for check in checks_of(lab)],
        "column": [column.name for column in COLUMNS],
    }
    # The commands look these names up themselves, so their parsers do not have them as choices.
    parser = cli.make_parser(cli.COMMANDS)
    for argument in _arguments(parser):
        if argument.dest in names and argument.nargs != 0:
            argument.choices = names[argument.dest]
        elif argument.metavar in _PATHS:
            vars(argument)["complete"] = _PATHS[str(argument.metavar)]
    print(shtab.complete(parser, args.shell))
    return 0


def _arguments(parser: argparse.ArgumentParser) -> Iterator[argparse.Action]:
    """Those of every subcommand. argparse has no public way to list them."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from _arguments(subparser)
        else:
            yield action
