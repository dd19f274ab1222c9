"""What a tool can see and use in each mode. The tool here is a shell, on files made for it."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hostile import MODES, REFERENCE, TOUR, build, use_mode, write
from support import bench_for, framelab, grade

from framelab import isolation, paths, process, tools
from framelab.errors import FramelabError
from framelab.isolation import Limits
from framelab.machine.witness import gdb_command

SMALL = Limits(memory_mib=32, file_mib=1, cpu_seconds=1)


def shell(script, limits=SMALL):
    with isolation.scratch(limits) as job:
        return job.run(["/bin/sh", "-c", script])


@pytest.fixture(params=MODES)
def mode(request, monkeypatch):
    use_mode(monkeypatch, request.param)
    return request.param


def test_bubblewrap_shows_the_system_and_what_it_is_told_to(tmp_path, monkeypatch):
    use_mode(monkeypatch, "bubblewrap")
    shown = write(tmp_path, "shown", "shown.txt")
    hidden = [REFERENCE, TOUR.folder / "checks.py", write(tmp_path, "", "other.c"), Path.home()]
    hidden += [paths.build_folder(), Path("/etc/passwd"), Path(f"/proc/{os.getpid()}/cwd/labs")]
    with isolation.scratch() as job:
        seen = job.see(shown)
        assert job.run(["cat", str(seen)]).output == "shown"
        for path in hidden:
            if path not in seen.parents:
                assert job.run(["test", "-e", str(path)]).status == 1, path
        for path in ("/file", "/usr/file", "/dev/file", job.folder.parent / "file"):
            assert job.run(["touch", str(path)]).status == 1, path
        assert job.run(["touch", "file"]).status == 0


def test_bubblewrap_leaves_no_network_and_no_capability(monkeypatch):
    use_mode(monkeypatch, "bubblewrap")
    ours = str(Path("/proc/self/ns/net").readlink())
    assert re.fullmatch(r"net:\[\d+\]\n", theirs := shell("readlink /proc/self/ns/net").output)
    assert theirs.strip() != ours
    assert re.search(r"CapEff:\s+0+\n(.*\n)*NoNewPrivs:\s+1", shell("cat /proc/self/status").output)


def test_the_other_user_reads_nothing_private_but_gets_copies(tmp_path, monkeypatch):
    use_mode(monkeypatch, "user")
    private = write(tmp_path, "private", "private.txt")
    private.chmod(0o600)
    with isolation.scratch() as job:
        assert int(job.run(["id", "-u"]).output) > 60000
        assert job.run(["cat", str(private)]).status == 1
        assert job.run(["cat", str(job.see(private))]).output == "private"


@pytest.mark.parametrize("mode", MODES[:2], indirect=True)
def test_the_environment_stays_outside(mode, monkeypatch):
    monkeypatch.setenv("A_TOKEN", "1234")
    assert "A_TOKEN" not in shell("env").output


def test_each_limit_holds_and_is_named(mode):
    assert shell("yes >file").overrun == "1 MiB for one file"
    assert shell("yes & yes & wait").overrun == "1 MiB of messages"
    assert shell("yes | tr -d '\\n' | tail -n 1").overrun == "32 MiB of memory"
    assert re.search(r"Max processes +\d+ ", shell("cat /proc/self/limits").output)


def test_an_endless_tool_meets_the_limit_on_cpu_time():
    assert shell("while :; do :; done").overrun == "1 s of CPU time"


def test_a_link_that_a_tool_leaves_is_not_followed():
    with isolation.scratch() as job:
        job.run(["ln", "-s", str(REFERENCE), "lab.o"])
        with pytest.raises(OSError, match="symbolic link"):
            job.read("lab.o")


ORPHAN = """
import time
from framelab import isolation, process
with isolation.scratch() as job:
    child = job.start(["/bin/sh", "-c", "echo; exec sleep 600"], stdout=-1)
    child.stdout.readline()
    print(process.worker(child), flush=True)
    time.sleep(600)
"""


def test_a_tool_dies_with_framelab(mode, tmp_path):
    command, environment = [sys.executable, "-c", ORPHAN], {**os.environ, "TMPDIR": str(tmp_path)}
    with isolation.scratch() as job:  # for a folder that the other user can reach
        job.run(["true"])
        environment["TMPDIR"] = str(job.folder)
        job.folder.chmod(0o755)
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as parent:
            tool = Path(f"/proc/{int(parent.stdout.readline())}/exe")
            assert tool.exists()
            parent.kill()
        deadline = time.monotonic() + process.patience()
        while tool.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        assert not tool.exists()


@pytest.mark.parametrize("emulator", ["qemu", pytest.param("bochs", marks=pytest.mark.campaign)])
@pytest.mark.parametrize("mode", MODES[1:], indirect=True)
def test_the_weaker_modes_build_boot_and_inspect(mode, emulator, tmp_path):
    with bench_for(tmp_path, "tour", "i386", emulator=emulator) as bench:
        assert bench.ask("size 4097", "inspect").steps[0].reply.ok


def test_gdb_loads_no_script_from_a_kernel(tmp_path):
    write(tmp_path, REFERENCE.read_text())
    image = build(tmp_path)
    script = write(tmp_path, b"\4script\nprint('the script', 'ran')\n\0", "script")
    write(tmp_path, "print('the script', 'ran')\n", f"{image.elf.name}-gdb.py")
    add = [f"--add-section=.debug_gdb_scripts={script}", str(image.elf)]
    assert process.run([tools.binutil("objcopy").path(), *add])[0] == 0
    trusting = [*gdb_command(image), "-batch", "-iex", "set auto-load safe-path /"]
    assert "script ran" not in process.run(trusting)[1]
    assert "script ran" in process.run([*trusting, "-iex", "set auto-load python-scripts on"])[1]


# ---- Which mode, and whether it is enough ----

ONE_LAB = ("--lab=tour", "--arch=i386")


def test_with_no_isolation_someone_elses_code_needs_the_flag(tmp_path, monkeypatch):
    use_mode(monkeypatch, "limits")
    write(tmp_path / "tree", "#error\n")
    refused = framelab("grade", tmp_path / "tree", *ONE_LAB)
    assert (refused.returncode, "add --no-isolation" in refused.stderr) == (2, True)
    done, _ = grade(tmp_path, tmp_path / "tree", *ONE_LAB, "--no-isolation")
    assert (done.returncode, "with no isolation" in " ".join(done.stdout.split())) == (1, True)


def test_ones_own_code_needs_no_flag_and_gets_no_note(tmp_path, monkeypatch):
    use_mode(monkeypatch, "limits")
    monkeypatch.chdir(tmp_path)
    for tree in (Path(), paths.ROOT):
        isolation.require(False, tree)
        assert isolation.notes(tree) == []
    with pytest.raises(FramelabError, match="--no-isolation"):
        isolation.require(False)


def test_where_bubblewrap_cannot_start_the_next_mode_is_taken_and_says_why(tmp_path):
    """Bubblewrap is the real one, in a user namespace that may have no others inside it."""
    nest = 'echo 0 >/proc/sys/user/max_net_namespaces && exec "$@"'
    unshare = [shutil.which("unshare") or "false", "--map-root-user", "sh", "-c", nest, "sh"]
    if not shutil.which("bwrap") or subprocess.call([*unshare, "true"]) != 0:
        pytest.skip("there is no bubblewrap, or there are no user namespaces")
    code = "from framelab import isolation; print(isolation.mode(), isolation.describe())"
    environment = {**os.environ, "FRAMELAB_ISOLATION": ""}
    said = subprocess.check_output([*unshare, sys.executable, "-c", code], env=environment)
    assert re.match(rb"limits .* no isolation \(bubblewrap cannot start: bwrap: ", said)


def test_the_fallback_to_another_user_is_always_noted(monkeypatch):
    use_mode(monkeypatch, "user")
    assert "as an unprivileged user" in isolation.notes(paths.ROOT)[0]


def test_a_misspelt_mode_is_refused(monkeypatch):
    monkeypatch.setenv("FRAMELAB_ISOLATION", "bwrap")
    with pytest.raises(FramelabError, match="It may be bubblewrap, user, limits or none"):
        isolation.mode()


@pytest.mark.campaign
def test_a_checkout_that_only_its_owner_may_read_works_in_every_mode(mode, tmp_path):
    tree = tmp_path / "Zoë's course"
    for folder in ("grader/framelab", "kernel", "labs"):
        shutil.copytree(paths.ROOT / folder, tree / folder)
    for path in (tree, *tree.rglob("*")):
        path.chmod(0o700 if path.is_dir() else 0o600)
    environment = {**os.environ, "PYTHONPATH": str(tree / "grader")}
    environment["FRAMELAB_BUILD"] = str(tree / "build")
    options = ("--solution", "--lab=hybrid", "--arch=i386")
    assert framelab("grade", *options, cwd=tree, env=environment, umask=0o077).returncode == 0
