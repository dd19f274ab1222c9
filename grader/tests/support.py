"""What the tests share. They all run the real compiler, emulator and GDB."""

import json
import os
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

from framelab import isolation, paths
from framelab.checking.bench import Bench
from framelab.checking.check import checks_of
from framelab.labs import find_lab
from framelab.planted import plant
from framelab.report.text import message_of
from framelab.settings import Settings
from framelab.submission import Submission

FRAMELAB = [sys.executable, "-m", "framelab"]

if isolation.mode() == "limits":  # The trees that the tests grade are their own.
    os.environ["FRAMELAB_ISOLATION"] = "none"


def framelab(*words, cwd=paths.ROOT, **options):
    """Run the command as a user would. No traceback may ever reach one."""
    done = subprocess.run(
        [*FRAMELAB, *map(str, words)], cwd=cwd, capture_output=True, text=True, **options
    )
    assert "Traceback" not in done.stdout + done.stderr
    assert "a fault in framelab itself" not in done.stderr
    return done


def grade(tmp_path, *words, **options):
    """Run `framelab grade`. Returns the finished process and the JSON."""
    report = tmp_path / "marks.json"
    done = framelab("grade", *words, "--json", report, **options)
    return done, json.loads(report.read_text())


def descendants(pid):
    """The processes that this one started, and theirs."""
    found = []
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            for child in map(int, children.read_text().split()):
                found += [child, *descendants(child)]
    return found


def not_passed(marks):
    """The checks in the JSON that did not pass, with their messages."""
    return [
        f"{lab['name']}/{check['name']} ({check['arch']}) {check['status']}: {check['message']}"
        for lab in marks["labs"]
        for check in lab["checks"]
        if check["status"] != "passed"
    ]


def bench_for(tree, lab, arch="x86_64", edits=(), **settings):
    """A bench for the lab's reference with these edits. Use it in a `with`."""
    plant(find_lab(lab), edits, tree)
    return closing(Bench(Settings(Submission(tree), **settings), find_lab(lab), arch))


def run_check(bench, name):
    """One check's result, and its message on one line."""
    result = bench.grade(next(check for check in checks_of(bench.lab) if check.name == name))
    return result, " ".join(message_of(result).split())
