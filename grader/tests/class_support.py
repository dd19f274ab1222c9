"""Makes hand-ins (folders, archives and repositories), and runs `framelab class` on them."""

import csv
import io
import os
import shutil
import subprocess
import tarfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path

from support import descendants, framelab

from framelab import paths
from framelab.labs import find_lab

BITMAP = find_lab("bitmap")
BITMAP_PATH = "labs/03-bitmap/bitmap.c"
RIGHT = (BITMAP.folder / "solution/bitmap.c").read_bytes()
OTHER = RIGHT + b"/* second thoughts */\n"
STUB = (BITMAP.folder / "bitmap.c").read_bytes()

TOUR = find_lab("tour")
TOUR_RIGHT = (TOUR.folder / "solution/tour.c").read_bytes()
TOUR_WRONG = TOUR_RIGHT.replace(b"*offset = address % FRAME_SIZE;", b"")


def write(folder, files):
    """Put these files, by path, into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)
    return folder


def zipped(files, method=zipfile.ZIP_DEFLATED):
    """The bytes of a zip. A key is a name or a ZipInfo."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def tarred(files, compression="gz"):
    """The bytes of a tar archive. A value is the file's bytes, or a link's type and target."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            if isinstance(content, bytes):
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
            else:
                member.type, member.linkname = content
                archive.addfile(member)
    return buffer.getvalue()


def git(folder, *words, date="2026-03-01T12:00:00+00:00"):
    """Run git with nobody's configuration."""
    who = {"NAME": "Ada", "EMAIL": "ada@example.edu", "DATE": date}
    environment = {f"GIT_{role}_{key}": who[key] for role in ("AUTHOR", "COMMITTER") for key in who}
    environment |= {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    subprocess.run(["git", *words], cwd=folder, env=environment, check=True, capture_output=True)


def commit(folder, files, date="2026-03-01T12:00:00+00:00"):
    """Commit these files, in a new repository if need be."""
    write(folder, files)
    git(folder, "init")
    git(folder, "add", ".")
    git(folder, "commit", "-m", "Work", date=date)
    return folder


def run_class(source, out, *words, **options):
    """Run the command. The flag changes nothing where there is isolation to be had."""
    return framelab("class", source, "--out", out, "--no-isolation", *words, **options)


def table(out, name="grades.csv", key="student"):
    """The rows of one of the CSV files, by one column."""
    with (out / name).open(encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def other_framelab(folder, edited):
    """Copy framelab, with a line more in one file. Returns the environment that runs the copy."""
    for part in ("grader/framelab", "kernel", "labs"):
        shutil.copytree(paths.ROOT / part, folder / part)
    with (folder / edited).open("a") as file:
        file.write("# edited\n")
    return {**os.environ, "PYTHONPATH": str(folder / "grader")}


def until(condition):
    """Wait for a function to return something, and return that."""
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def until_a_result(run, out):
    """Wait for a run to have graded something."""
    until(lambda: run.poll() is not None or list(out.glob("records/*/00-tour.json")))
    assert run.poll() is None, run.communicate()


def running_as(pid, word):
    """Those of a process's descendants whose program's name starts with this word."""
    found = []
    for one in descendants(pid):
        with suppress(OSError):
            found += [one] * Path(f"/proc/{one}/comm").read_text().startswith(word)
    return found


def kill_while_grading(child, how):
    """Signal a process once it has an emulator, and see that the emulator and its worker go too."""
    emulators = until(lambda: running_as(child.pid, "qemu"))
    workers = running_as(child.pid, "python")
    assert workers
    child.send_signal(how)
    until(lambda: not any(map(_is_running, emulators + workers)))


def _is_running(pid):
    """Whether it is there, and not merely waiting to be reaped."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False
