"""Starts child processes so that none outlives framelab, however it ends."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from framelab.errors import FramelabError

_PR_SET_PDEATHSIG = 1
_PATIENCE_MAX = 1_000_000

_children: dict["subprocess.Popen[bytes]", int] = {}  # with the number of wrappers
_lock = threading.Lock()
_closing = threading.Event()


def start(command: Sequence[str], wrappers: int = 0, **options: Any) -> "subprocess.Popen[bytes]":
    """As Popen. The child is killed when the calling thread ends, and Ctrl-C does not reach it.

    The command may begin with `wrappers`: processes that each start the next, and end with it.
    """
    if tool := setpriv():
        # The test is for a parent that died before setpriv had asked to be told.
        script = f'test "$PPID" = {os.getpid()} && exec "$@"'
        command = [tool, "--pdeathsig=KILL", "/bin/sh", "-c", script, "framelab", *command]
    elif sys.platform == "linux":
        options["preexec_fn"] = _dying_with_parent()  # It makes Python fork, which is slow.
    options.setdefault("stdin", subprocess.DEVNULL)
    options.setdefault("start_new_session", True)
    with _lock:
        if _closing.is_set():
            raise FramelabError("interrupted")
        child = subprocess.Popen(command, **options)
        _children[child] = wrappers
    return child


@cache
def setpriv() -> str | None:
    """The path of util-linux's setpriv, if it is there and is recent enough."""
    tool = shutil.which("setpriv")
    trial = ["--pdeathsig=KILL", "/bin/sh", "-c", ":"]
    works = tool and subprocess.call([tool, *trial], stderr=subprocess.DEVNULL) == 0
    return tool if works else None


def _dying_with_parent() -> Callable[[], None]:
    import ctypes

    parent, prctl = os.getpid(), ctypes.CDLL(None).prctl

    def arrange() -> None:
        prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:  # It died before we asked.
            os._exit(1)

    return arrange


def worker(child: "subprocess.Popen[bytes]") -> int:
    """The id of the process that does a running child's work: its own, unless it is a wrapper."""
    pid = child.pid
    with suppress(OSError, IndexError):  # The next has not started yet, or has ended.
        for _ in range(_children.get(child, 0)):
            pid = _started_by(pid)[0]
    return pid


def sleeps(pid: int) -> bool:
    """Whether a process and all that it started wait for something, as far as /proc can say."""
    with suppress(OSError):
        state = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0]
        return state == b"S" and all(map(sleeps, _started_by(pid)))
    return False


def _started_by(pid: int) -> list[int]:
    return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def send_signal(child: "subprocess.Popen[bytes]", number: int) -> None:
    """Signal a child's worker, if it is still running."""
    if child.poll() is None:
        with suppress(ProcessLookupError):
            os.kill(worker(child), number)


def stop(child: "subprocess.Popen[bytes]") -> None:
    """End a child from start(), with anything that it started, and close its pipes."""
    _kill(child)
    for pipe in (child.stdin, child.stdout, child.stderr):
        if pipe:  # First, or a wrapper might wait for room in one.
            with suppress(BrokenPipeError):
                pipe.close()
    child.wait()
    with _lock:
        _children.pop(child, None)


def stop_all() -> None:
    """Kill every child, and start no more. The threads that own them then unwind."""
    with _lock:
        _closing.set()
        for child in _children:
            _kill(child)


@contextmanager
def threads(width: int, *orderly: type[BaseException]) -> Iterator[ThreadPoolExecutor]:
    """A pool for jobs that start children. An exception drops the jobs that have not begun.

    Unless it is one of `orderly`, it also ends those under way, through stop_all().
    """
    with ThreadPoolExecutor(width) as pool:
        try:
            yield pool
        except BaseException as end:
            if not isinstance(end, orderly):
                stop_all()
            pool.shutdown(cancel_futures=True)
            raise


def _kill(child: "subprocess.Popen[bytes]") -> None:
    if child.poll() is not None:
        return
    if worker(child) != child.pid:
        send_signal(child, signal.SIGKILL)  # Its wrapper reaps it, so no zombie is left to init.
        return
    try:
        os.killpg(child.pid, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):  # It leads no group.
        child.kill()


def run(command: Sequence[str], folder: Path | None = None) -> tuple[int, str]:
    """Run a tool to its end. Returns its exit status, and all that it printed.

    This is for framelab's own files. Whatever comes of a submission goes through isolation.Job.
    """
    environment = {**os.environ, "LC_ALL": "C"}
    child = start(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    try:
        output, _ = child.communicate(timeout=patience())
    except subprocess.TimeoutExpired as error:
        raise FramelabError(stuck(Path(command[0]).name)) from error
    finally:
        stop(child)
    return child.returncode, output.decode(errors="replace")


def patience() -> float:
    """Seconds to wait for a tool that shows no sign of life. It never decides a mark."""
    setting = os.environ.get("FRAMELAB_PATIENCE", "120")
    with suppress(ValueError):
        if 0 < float(setting) <= _PATIENCE_MAX:  # To a socket, 0 means that nothing ever waits.
            return float(setting)
    raise FramelabError(
        f"FRAMELAB_PATIENCE is {setting!r}, not a number of seconds above 0 and up to "
        f"{_PATIENCE_MAX:,}."
    )


def stuck(what: str) -> str:
    """The message for a tool that has used up our patience."""
    return (
        f"{what} did not answer for {patience():g} seconds. "
        "On a very slow machine, set FRAMELAB_PATIENCE to more."
    )
