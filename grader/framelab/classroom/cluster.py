"""Runs jobs on the workers of a Dask scheduler, each of which has framelab and its tools."""

import itertools
import logging
import pickle
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from framelab import process
from framelab.classroom.local import Outcomes
from framelab.classroom.worker import Job, Probe, Worker, Workers
from framelab.errors import FramelabError
from framelab.results import LabResult

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 1  # between looks at who has come and gone

_workers = Workers()  # Used on Dask's workers alone, where they last as long as its threads.


def run(jobs: Iterator[Job], address: str, probe: Probe, warn: Callable[[str], None]) -> Outcomes:
    """Workers may come and go. Only those that answer `probe` as this computer does get jobs."""
    try:
        import distributed
    except ImportError:
        raise FramelabError("--scheduler needs Dask: pip install 'framelab[dask]'") from None
    dask: Any = distributed
    logging.disable()  # Dask has many loggers, with tracebacks. We say it in fewer words.
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise FramelabError(f"no Dask scheduler answers at {address}: {error}") from error
    with client:
        try:
            yield from _dispatch(dask, client, jobs, _Staff(client, probe, warn))
        except OSError as error:
            raise FramelabError(_lost(address)) from error
        except Exception as error:
            if client.status == "running":
                raise
            raise FramelabError(_lost(address)) from error


def _lost(address: str) -> str:
    return f"the scheduler at {address} stopped answering. The same command goes on from here."


def _dispatch(dask: Any, client: Any, jobs: Iterator[Job], staff: "_Staff") -> Outcomes:
    running: dict[Any, tuple[Job, set[str]]] = {}
    while True:
        threads = staff.threads()
        # Dask moves a job from a worker that dies to another of those that it may run on.
        for future in [one for one in running if not running[one][1] & threads.keys()]:
            jobs = itertools.chain([running.pop(future)[0]], jobs)
            future.cancel()
        for job in itertools.islice(jobs, max(2 * sum(threads.values()) - len(running), 0)):
            future = client.submit(_grade, pickle.dumps(job), workers=list(threads), pure=False)
            running[future] = job, set(threads)
        if not running:
            return
        with suppress(dask.TimeoutError):
            dask.wait(list(running), _LOOK_SECONDS, return_when="FIRST_COMPLETED")
        for future in [one for one in running if one.done()]:
            try:
                answer = future.result(timeout=_CONNECT_SECONDS)
            except dask.TimeoutError:  # Its worker died with the answer, so it is being done again.
                continue
            except Exception as error:
                answer = f"Dask could not run it: {error}"
            yield running.pop(future)[0], answer


class _Staff:
    """The workers that are fit to grade."""

    def __init__(self, client: Any, probe: Probe, warn: Callable[[str], None]) -> None:
        self._client, self._probe, self._warn = client, pickle.dumps(probe), warn
        with tempfile.TemporaryDirectory() as empty:
            self._expected = probe.do(Path(empty, "tree"))
        self._fit: dict[str, bool] = {}

    def threads(self) -> dict[str, int]:
        """By address. Waits a while for the first."""
        deadline, waited = time.monotonic() + process.patience(), False
        while True:
            present: dict[str, int] = self._client.nthreads()
            self._examine([address for address in present if address not in self._fit])
            if fit := {address: present[address] for address in present if self._fit.get(address)}:
                return fit
            if present and not any(self._fit.values()):
                raise FramelabError(
                    "none of the scheduler's workers can grade as this computer does."
                )
            if time.monotonic() > deadline:
                raise FramelabError(
                    f"the scheduler has had no worker for {process.patience():g} seconds. "
                    "Start one, and the same command goes on from here."
                )
            if not waited:
                self._warn("waiting for a worker to join the scheduler.")
            waited = True
            time.sleep(_LOOK_SECONDS)

    def _examine(self, addresses: list[str]) -> None:
        if not addresses:
            return
        answers = self._client.run(_answer, self._probe, workers=addresses, on_error="return")
        for address, answer in answers.items():
            self._fit[address] = answer == self._expected
            if isinstance(answer, dict) and not self._fit[address]:
                name = next(key for key in self._expected if answer.get(key) != self._expected[key])
                answer = f"its {name} is {answer.get(name)}, and ours is {self._expected[name]}"
            if not self._fit[address]:
                self._warn(f"the worker {address} is refused: {answer}")


# These two run on Dask's workers. Requests come as bytes, which Dask leaves alone on the way.


def _answer(probe: bytes) -> object:
    with closing(Worker()) as worker:  # A new process sees the files as they are now.
        return worker.ask(pickle.loads(probe))


def _grade(job: bytes) -> LabResult | str:
    return _workers.grade(pickle.loads(job))
