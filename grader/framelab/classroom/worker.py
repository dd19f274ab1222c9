"""A process that grades one lab after another, so that Python starts once and not for each.

It is given all that it needs through a pipe, and shares no files with whoever asks.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from framelab import fingerprint, grading, isolation, paths, process
from framelab.errors import FramelabError
from framelab.intake import HandIn
from framelab.labs import find_lab
from framelab.results import LabResult
from framelab.settings import Settings
from framelab.submission import Submission


@dataclass(frozen=True)
class Job:
    """One lab of one submission."""

    fingerprint: str
    settings: Settings  # but for the submission, which is `files`
    lab: str
    files: dict[str, bytes]
    no_isolation: bool

    def do(self, tree: Path) -> LabResult:
        """Grade it, in a folder that does not exist yet."""
        isolation.require(self.no_isolation)
        HandIn(self.files).write(tree)
        settings, lab = replace(self.settings, submission=Submission(tree)), find_lab(self.lab)
        if fingerprint.of_result(settings, lab) != self.fingerprint:
            raise FramelabError("framelab, a check or a tool changed during the run")
        result = grading.grade(settings, [lab]).labs[0]
        for index, check in enumerate(result.checks):  # The tree is about to go.
            if failure := check.failure:
                failure = replace(failure, debug=failure.debug.replace(str(tree), "."))
                result.checks[index] = replace(check, failure=failure)
        return result


@dataclass(frozen=True)
class Probe:
    """Asks a worker whether it would give the same marks."""

    settings: Settings
    labs: tuple[str, ...]
    no_isolation: bool

    def do(self, tree: Path) -> dict[str, str]:
        """The versions of all that marks depend on. `tree` is a folder that does not exist."""
        isolation.require(self.no_isolation)
        settings = replace(self.settings, submission=Submission(tree))
        labs = {f"lab {lab}": fingerprint.of_result(settings, find_lab(lab)) for lab in self.labs}
        return versions() | {name: digest[:16] for name, digest in labs.items()}


def versions() -> dict[str, str]:
    """Of framelab and its tools."""
    release = "unknown"
    with suppress(metadata.PackageNotFoundError):
        release = metadata.version("framelab")
    own = {"framelab": release, "grader": fingerprint.of_grader()[:16]}
    return own | fingerprint.tool_versions()


class Worker:
    """The process, seen from outside. It ends with the thread that first asks it something."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
        self._scratch = tempfile.TemporaryDirectory(prefix="framelab-class-")
        Path(self._scratch.name).chmod(0o711)  # Isolated tools may run as another user.

    def ask(self, request: Job | Probe) -> Any:
        """What `request.do()` returns there, or else a str that says what went wrong."""
        child = self._child = self._child or self._start()
        assert child.stdin
        assert child.stdout
        try:
            pickle.dump(request, child.stdin)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            answer = "the process that graded it ended, perhaps for want of memory"
        if isinstance(answer, str):  # It is in no state to go on.
            self._stop()
        return answer

    def close(self) -> None:
        """End the process, and remove its files."""
        self._stop()
        self._scratch.cleanup()

    def _start(self) -> "subprocess.Popen[bytes]":
        # Python imports from the current folder, which may be full of students' files.
        search = os.pathsep.join([str(paths.PACKAGE.parent), *filter(os.path.isabs, sys.path)])
        own = {"TMPDIR": self._scratch.name, "FRAMELAB_BUILD": str(paths.build_folder())}
        return process.start(
            [sys.executable, "-c", f"from {__name__} import serve; serve()"],
            cwd=self._scratch.name,
            env={**os.environ, **own, "PYTHONPATH": search},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def _stop(self) -> None:
        if self._child:
            with suppress(BrokenPipeError):  # It never read the request.
                process.stop(self._child)
            self._child = None


class Workers:
    """A Worker for each thread that asks."""

    def __init__(self) -> None:
        self._own: dict[threading.Thread, Worker] = {}

    def grade(self, job: Job) -> LabResult | str:
        """A process that dies gets one more try, since its job need not be the cause."""
        thread = threading.current_thread()
        worker = self._own[thread] = self._own.get(thread) or Worker()
        answer: LabResult | str = worker.ask(job)
        return worker.ask(job) if isinstance(answer, str) else answer

    def close(self) -> None:
        """End them all. No thread may be asking."""
        for worker in self._own.values():
            worker.close()


def serve() -> None:
    """Answer requests until the pipe closes."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A check may print.
    tree = Path.cwd() / "tree"
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            shutil.rmtree(tree, ignore_errors=True)
            answer = pickle.load(sys.stdin.buffer).do(tree)
        except (FramelabError, OSError) as trouble:
            answer = str(trouble)
        except Exception as fault:
            answer = f"a fault in framelab or in a check: {fault!r}"
        pickle.dump(answer, answers)
        answers.flush()
