"""Runs a handout's `console` blocks, each one `$ .venv/bin/framelab` line, on the references."""

import re
import shlex
import subprocess
import sys

from figures.elision import agrees
from figures.markdown import fenced
from framelab import paths
from framelab.errors import FramelabError


def rewritten(page: str) -> str:
    """The page, with true output under each command."""
    return fenced("console").sub(_block, page)


def _block(old: re.Match[str]) -> str:
    line, _, shown = old[1].partition("\n")
    words = shlex.split(line.removeprefix("$ .venv/bin/framelab "))
    command = [sys.executable, "-m", "framelab", *words, "--solution"]
    done = subprocess.run(command, cwd=paths.ROOT, capture_output=True, text=True)
    if done.returncode:
        raise FramelabError(f"`{line}` fails:\n{done.stdout}{done.stderr}")
    return old[0] if agrees(shown, done.stdout) else f"```console\n{line}\n{done.stdout}```"
