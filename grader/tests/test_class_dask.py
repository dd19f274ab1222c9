"""`framelab class --scheduler`, on a real scheduler and real workers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from class_support import (
    TOUR_RIGHT,
    TOUR_WRONG,
    kill_while_grading,
    other_framelab,
    run_class,
    table,
    until,
    until_a_result,
    write,
)
from support import FRAMELAB

pytest.importorskip("distributed")

OPTIONS = ("--lab", "tour", "--arch", "x86_64", "--seed", "1")
# Both serve a few pages even with no dashboard, so that too is kept on loopback.
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def worker(self, name, environment=os.environ):
        """It has a current folder and a temporary folder of its own."""
        home = write(self._folder / name, {})
        words = (self.address, "--no-nanny", "--nthreads", "1", "--local-directory", home)
        worker = self._start("worker", *words, name=name, env=environment)
        until(lambda: "Registered to" in (home / "log").read_text())
        return worker

    def _start(self, what, *words, name="", **options):
        home = self._folder / name
        command = [sys.executable, "-m", f"distributed.cli.dask_{what}", *LOOPBACK, *words]
        log = self._stack.enter_context((home / "log").open("w"))
        child = subprocess.Popen(command, cwd=home, stdout=log, stderr=log, **options)
        self._stack.enter_context(child)
        self._stack.callback(child.kill)
        return child


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(write(tmp_path / "dask", {}), stack)


def start(source, out, cluster):
    words = ["class", source, "--out", out, *OPTIONS, "--no-isolation"]
    command = [*FRAMELAB, *words, "--scheduler", cluster.address]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def students(tmp_path, count):
    texts = (TOUR_RIGHT, TOUR_WRONG, b"does not compile")
    return write(tmp_path / "in", {f"{n}/tour.c": texts[n % 3] + b"\n" * n for n in range(count)})


def test_a_worker_is_killed_midway_and_the_grades_are_the_same(tmp_path, cluster):
    source = students(tmp_path, 5)
    doomed, _ = cluster.worker("doomed"), cluster.worker("other")
    with start(source, tmp_path / "there", cluster) as run:
        until_a_result(run, tmp_path / "there")
        kill_while_grading(doomed, signal.SIGKILL)
        said = run.communicate()[0]
    assert run.returncode == 0, said
    run_class(source, tmp_path / "here", *OPTIONS)
    assert table(tmp_path / "there")["0"]["score"] == "50"
    for name in ("grades.csv", "checks.csv", "reports/1.txt", "records/1/00-tour.json"):
        assert (tmp_path / "there" / name).read_text() == (tmp_path / "here" / name).read_text()


@pytest.mark.campaign
def test_a_worker_of_another_version_is_refused(tmp_path, cluster):
    source, out = students(tmp_path, 2), tmp_path / "out"
    cluster.worker("other", other_framelab(tmp_path / "copy", "labs/00-tour/checks.py"))
    done = run_class(source, out, *OPTIONS, "--scheduler", cluster.address)
    assert "is refused: its lab tour is" in done.stderr
    assert (done.returncode, list(out.glob("records/*/00-tour.json"))) == (2, [])

    cluster.worker("same")
    done = run_class(source, out, *OPTIONS, "--scheduler", cluster.address)
    assert (done.returncode, done.stderr.count("is refused")) == (0, 1)


@pytest.mark.campaign
def test_the_only_worker_is_replaced_midway(tmp_path, cluster):
    source, out = students(tmp_path, 4), tmp_path / "out"
    first = cluster.worker("first")
    with start(source, out, cluster) as run:
        until_a_result(run, out)
        kill_while_grading(first, signal.SIGKILL)
        cluster.worker("second")
        said = run.communicate()[0]
    assert run.returncode == 0, said
    assert [row["status"] for row in table(out).values()] == ["graded"] * 4


@pytest.mark.campaign
def test_a_scheduler_that_dies_is_an_error_and_loses_nothing(tmp_path, cluster):
    source, out = students(tmp_path, 5), tmp_path / "out"
    cluster.worker("only")
    with start(source, out, cluster) as run:
        until_a_result(run, out)
        cluster.scheduler.kill()
        said = run.communicate()[0]
    assert (run.returncode, "stopped answering" in said, "Traceback" in said) == (2, True, False)
    assert ", 0 unchanged" not in run_class(source, out, *OPTIONS).stdout


@pytest.mark.campaign
def test_an_address_at_which_nothing_listens_is_named(tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        done = run_class(students(tmp_path, 1), tmp_path / "out", *OPTIONS, "--scheduler", address)
    assert (done.returncode, f"no Dask scheduler answers at {address}" in done.stderr) == (2, True)
