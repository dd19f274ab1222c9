"""`framelab completion`, with Tab pressed in the real shells."""

import os
import pty
import shutil
import subprocess
import sys
from functools import cache

import pytest
from support import framelab

# What is typed before Tab, and what the line then is.
CASES = [
    ("framelab gra", "framelab grade"),
    ("framelab grade --emu", "framelab grade --emulator"),
    ("framelab grade --emulator bo", "framelab grade --emulator bochs"),
    ("framelab grade --lab bu", "framelab grade --lab buddy"),
    ("framelab grade --lab buddy --lab st", "framelab grade --lab buddy --lab stack"),
    ("framelab debug --check buddy/coa", "framelab debug --check buddy/coalescing"),
    ("framelab compare --column wa", "framelab compare --column waste"),
    ("framelab map dm", "framelab map dmesg.txt"),
    ("framelab grade --map dm", "framelab grade --map dmesg.txt"),
    ("framelab completion fi", "framelab completion fish"),
    (".venv/bin/framelab run --lab hy", ".venv/bin/framelab run --lab hybrid"),
]

# How to start each without the user's settings, and how it then loads the script.
SHELLS = {
    "bash": (["bash", "--norc", "-i"], "source _framelab"),
    "zsh": (["zsh", "-f", "-i"], "fpath=($PWD $fpath); autoload compinit; compinit -u -D"),
}


@cache
def script(shell):
    done = framelab("completion", shell)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def home(tmp_path):
    """A folder whose `framelab` only notes how it was called."""
    (tmp_path / "dmesg.txt").touch()
    program = tmp_path / ".venv/bin/framelab"
    program.parent.mkdir(parents=True)
    program.write_text('#!/bin/sh\necho "$*" >>called\n')
    program.chmod(0o755)
    return tmp_path


def start(shell, home, command, **options):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (home / "_framelab").write_text(script(shell))
    path = f"{home}/.venv/bin:{os.environ['PATH']}"
    environment = {"PATH": path, "HOME": str(home), "TERM": "vt100"}
    return subprocess.Popen(command, cwd=home, env=environment, start_new_session=True, **options)


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes(shell, home):
    command, load = SHELLS[shell]
    ours, theirs = pty.openpty()
    with (
        os.fdopen(ours, "r+b", buffering=0) as terminal,
        start(shell, home, command, stdin=theirs, stdout=theirs, stderr=theirs) as process,
    ):
        os.close(theirs)

        def await_prompt():
            seen = b""
            while b"ready>" not in seen:
                seen += terminal.read(4096)

        try:
            for line in [f"PS1=ready'>'; {load}", *(f"{typed}\t" for typed, _ in CASES)]:
                terminal.write(f"{line}\n".encode())
                await_prompt()
        finally:
            process.kill()
    assert (home / "called").read_text().splitlines() == [
        line.partition(" ")[2] for _, line in CASES
    ]


def test_fish_offers_the_same(home):
    asks = "; ".join(f"complete --do-complete '{typed}'" for typed, _ in CASES)
    command = ["fish", "--no-config", "-c", f"source _framelab; {asks}"]
    with start("fish", home, command, stdout=subprocess.PIPE, text=True) as process:
        offers = [line.split()[0] for line in process.stdout]
    assert offers == [line.split()[-1] for _, line in CASES]


def test_no_other_command_pays_for_it():
    check = "from framelab import cli; cli.make_parser(['grade']); exit('shtab' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", f"import sys; {check}"]).returncode == 0


def test_an_unknown_shell_is_refused():
    done = framelab("completion", "cmd")
    assert (done.returncode, done.stdout) == (2, "")
    assert "bash" in done.stderr
