"""Attaching by hand and from an editor, Ctrl-C, and what is left when a session ends."""

import json
import os
import re
import signal
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

import pytest
from debug_support import with_bug
from support import FRAMELAB, descendants

from framelab import paths, tools

GDBINIT = paths.ROOT / "gdbinit"


@pytest.fixture
def temporary(monkeypatch):
    """A folder for temporary files in which no other test's machine waits."""
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)


@contextmanager
def started(*command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(list(map(str, command)), text=True, **pipes, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def read_until(child, wanted):
    text = ""
    for line in child.stdout:
        text += line
        if re.search(wanted, line):
            return text
    raise AssertionError(f"no {wanted!r} in:\n{text}")


def tell(child, command, wanted):
    print(command, file=child.stdin, flush=True)
    return read_until(child, wanted)


def await_end(pid):
    for _ in range(1200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z"):
                return
        except OSError:
            return
        time.sleep(0.05)
    raise AssertionError(f"process {pid} is still running")


def attach(folder, *commands):
    words = [word for command in commands for word in ("-ex", command)]
    command = [tools.GDB.path(), "-nx", "-batch", "-x", GDBINIT, *words]
    with started(*command, cwd=folder) as gdb:
        return gdb.stdout.read()


def test_gdbinit_attaches_from_any_folder_and_quit_ends_the_machine(temporary):
    with started(*FRAMELAB, "debug", paths.ROOT, "--solution", "--lab", "buddy", "--wait") as host:
        read_until(host, "is waiting for: gdb -x")
        machine = descendants(host.pid)  # the emulator, and its sandbox
        assert machine
        said = attach(temporary, "frames next")
        assert "#0  buddy_init (" in said and "buddy_init() = OK" in said and "warning" not in said
        assert host.wait() == 0
    for process in machine:
        await_end(process)
    assert list(temporary.iterdir()) == []


def test_gdbinit_says_what_to_do_without_a_machine(temporary):
    assert attach(temporary, "run").count("No machine is waiting. `make debug") == 2


@pytest.mark.parametrize(
    ("victim", "number", "emulator"),
    [
        ("host", signal.SIGKILL, "qemu"),
        ("host", signal.SIGKILL, "bochs"),
        ("host", signal.SIGHUP, "qemu"),
        ("gdb", signal.SIGKILL, "qemu"),
    ],
)
def test_nothing_outlives_a_kill(victim, number, emulator, temporary):
    with started(*FRAMELAB, "debug", paths.ROOT, "--lab", "tour", "--emulator", emulator) as host:
        read_until(host, "NOT_WRITTEN")
        gdb = int(tell(host, "python print('pid', os.getpid())", r"pid \d+").split()[-1])
        children = descendants(host.pid)
        assert gdb in children and len(children) >= 2
        os.kill(host.pid if victim == "host" else gdb, number)
        host.wait()
        for child in children:
            await_end(child)
    if (victim, number) == ("host", signal.SIGKILL):
        with started(*FRAMELAB, "debug", paths.ROOT, "--lab", "tour", "--batch", os.devnull) as run:
            assert run.wait() == 0
    assert list(temporary.iterdir()) == []


def test_ctrl_c_stops_an_endless_loop_and_not_the_session(tmp_path):
    options = with_bug(tmp_path, "stack", "walk-never-advances")
    with started(*FRAMELAB, "debug", *options, "--live", start_new_session=True) as host:
        read_until(host, "#0  freelist_free")
        tell(host, "python gdb.events.cont.connect(lambda _: print('resumed', flush=True))", "")
        tell(host, "continue", "resumed")
        # GDB can lose a Ctrl-C that comes just as it resumes, so press it again, as a person would.
        with ThreadPoolExecutor(1) as reader:
            stopped = reader.submit(read_until, host, "SIGINT")
            while not wait([stopped], timeout=2).done:
                os.killpg(host.pid, signal.SIGINT)  # as a terminal does
            stopped.result()
        assert "freelist_free" in tell(host, "backtrace", "run_free")
        host.stdin.close()
        assert host.wait() == 0


def editor_file(name):
    text = (paths.ROOT / ".vscode" / name).read_text()
    values = {"workspaceFolder": str(paths.ROOT), "input:lab": "tour", "input:arch": "i386"}
    return json.loads(re.sub(r"\$\{(.*?)\}", lambda found: values[found[1]], text))


def test_the_editors_launch_stops_steps_and_shows_variables(temporary):
    launch, plain = editor_file("launch.json")["configurations"]
    (task,) = editor_file("tasks.json")["tasks"]
    assert launch == {**plain, "name": launch["name"], "preLaunchTask": task["label"]}
    assert Path(launch["program"]).exists() and task["command"].endswith(".venv/bin/framelab")
    with (
        started(*FRAMELAB, *task["args"], "--solution", cwd=paths.ROOT) as host,
        started(tools.GDB.path(), "-nx", "--interpreter=mi", cwd=launch["cwd"]) as gdb,
    ):

        def ask(command):
            answer = tell(gdb, command, r"^\^")
            assert "^error" not in answer and "Traceback" not in answer, answer
            return answer

        def resume(command):
            ask(command)
            return read_until(gdb, r"^\*stopped").splitlines()[-1]

        read_until(host, task["problemMatcher"]["background"]["endsPattern"])
        ask("-gdb-set mi-async on")
        for step in (*launch["setupCommands"], *launch["customLaunchSetupCommands"]):
            ask(step["text"])
        ask("-break-insert -f tour_inside")
        first = resume(f"-{launch['launchCompleteCommand']}")
        assert 'reason="breakpoint-hit"' in first and 'func="tour_split"' in first
        assert Path(re.search('fullname="(.*?)"', first)[1]).is_file()
        assert '{name="address",arg="1",value="0x9fc00"}' in ask("-stack-list-variables 1")
        assert 'reason="end-stepping-range"' in resume("-exec-next")
        assert 'func="tour_inside"' in resume("-exec-continue")
        assert 'func="run_inside"' in ask("-stack-list-frames")
        assert "runs[0]" in ask('-interpreter-exec console "frames show"')
        assert 'func="serial_get"' in resume("-exec-continue")
        ask("-gdb-exit")
        assert host.wait() == 0
