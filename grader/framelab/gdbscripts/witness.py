"""Answers the grader: attaches, lets a lab's reader look, and detaches."""

import json
import os
from pathlib import Path

import gdb

from framelab.gdbscripts.bulk import BulkTarget
from framelab.labs import find_lab
from framelab.model.judge import Snapshot


def serve(answers_fd: int) -> None:
    """Answer each line of standard input with one line on `answers_fd`."""
    gdb.execute("set remotetimeout unlimited")  # The grader decides how long is too long.
    with os.fdopen(0) as requests, os.fdopen(answers_fd, "w") as answers:
        for line in requests:
            request = json.loads(line)
            answer: dict[str, object]
            try:
                answer = {"snapshot": _look(request["socket"], request["lab"])}
            except (gdb.MemoryError, MemoryError) as error:
                # Readers check each pointer of the lab's, so this comes of the kernel's own.
                answer = {"error": repr(error), "damaged": True}
            except Exception as error:
                answer = {"error": repr(error)}
            print(json.dumps(answer), file=answers, flush=True)


def _look(socket: str, lab: str) -> Snapshot:
    gdb.execute(f"target remote {socket}", to_string=True)
    try:
        return find_lab(lab).spec.read(BulkTarget(Path(socket).parent))
    finally:
        gdb.execute("detach", to_string=True)
