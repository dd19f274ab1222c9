"""Makes hand-ins: folders, archives and repositories."""

import io
import os
import subprocess
import tarfile
import zipfile

from framelab.labs import find_lab

BITMAP = find_lab("bitmap")
BITMAP_PATH = "labs/03-bitmap/bitmap.c"
RIGHT = (BITMAP.folder / "solution/bitmap.c").read_bytes()
OTHER = RIGHT + b"/* second thoughts */\n"
STUB = (BITMAP.folder / "bitmap.c").read_bytes()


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
