"""Finds what must not reach students by its content, and runs a framelab that lies elsewhere."""

import os
import re
import subprocess
from functools import cache

from framelab import paths
from framelab.labs import all_labs

_RUN = 4  # lines. Shorter runs, such as a signature and its first test, are in the handouts too.


def contents(folder):
    """Every file under a folder, by its path."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _runs(content):
    """Each run of lines, whatever their layout, that says more than imports and braces do."""
    text = re.sub(r"(?s)/\*.*?\*/", "", content.decode(errors="replace"))
    lines = ["".join(line.split()) for line in text.splitlines()]
    lines = [line for line in lines if len(line) > 8 and not re.match("import|from|#incl", line)]
    return {tuple(lines[start : start + _RUN]) for start in range(len(lines) - _RUN + 1)}


@cache
def _private_runs():
    folders = [lab.folder / "solution" for lab in all_labs()]
    folders += [paths.ROOT / "grader" / name for name in ("tests", "campaigns")]
    files = [file for folder in folders for file in folder.rglob("*") if file.is_file()]
    files = [file for file in files if "__pycache__" not in file.parts]
    return {run: str(file) for file in files for run in _runs(file.read_bytes())}


def leaks(files):
    """What these files hold of solutions, planted bugs, recorded mutants and tests."""
    private = _private_runs()
    found = [path for path in files if re.search(r"solution|tests/|campaigns/|\.pyc$", path)]
    for path, content in files.items():
        found += [f"{path} has {run} of {private[run]}" for run in _runs(content) & private.keys()]
    return found


def run_in(folder, *command, python_path=None, status=0, **options):
    """The output of a command that gets its framelab from `python_path`, or else from `folder`."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    environment |= {"PYTHONPATH": str(python_path or folder / "grader"), **options.pop("env", {})}
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **{"input": "", **options},
    )
    assert "Traceback" not in done.stdout and done.returncode == status, done.stdout
    return done.stdout
