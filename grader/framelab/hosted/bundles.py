"""The files that each platform is given, as the content of each path."""

import io
import shlex
import tarfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from framelab.course import Course
from framelab.course.tree import grader_files
from framelab.hosted import assignment
from framelab.hosted.assignment import Assignment

_SCRIPTS = Path(__file__).with_name("scripts")

# Every file from here holds these words, uncompressed. No file without them is overwritten.
MARK = b"`framelab export` overwrites this file"


def gradescope(course: Course, chosen: Assignment) -> dict[str, bytes]:
    """The zip, with the two entry scripts at its root."""
    entries = {name: (_SCRIPTS / name).read_bytes() for name in ("setup.sh", "run_autograder")}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = MARK
        for path, content in (entries | _framelab(course, chosen)).items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if path in entries else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return {"autograder.zip": buffer.getvalue()}


def autolab(course: Course, chosen: Assignment) -> dict[str, bytes]:
    """The two files to upload, and a script that puts the tools in Tango's image."""
    files = _framelab(course, chosen)
    shebang, _, setup = files["framelab/scripts/setup"].partition(b"\n")
    return {
        "autograde.tar": _tar(files),
        "autograde-Makefile": (_SCRIPTS / "autograde-Makefile").read_bytes(),
        "setup-image.sh": b"%b\n# %b.\nset -- hosted\n%b" % (shebang, MARK, setup),
    }


def github(options: list[str]) -> dict[str, bytes]:
    """A workflow that runs `framelab grade` with these options, in a student's tree."""
    words = "".join(f" {shlex.quote(option)}" for option in options)
    workflow = (_SCRIPTS / "workflow.yml").read_text().replace(" OPTIONS", words)
    return {".github/workflows/framelab.yml": workflow.encode()}


def _framelab(course: Course, chosen: Assignment) -> dict[str, bytes]:
    files = grader_files(course) | {assignment.FILE_NAME: chosen.to_json()}
    needed = (path for path in sorted(files) if not path.startswith(("docs/", "handouts/", ".")))
    return {f"framelab/{path}": files[path] for path in needed}


def _tar(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", pax_headers={"comment": MARK.decode()}) as archive:
        for path, content in files.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mtime = len(content), 1 << 30  # tar warns of a date in 1970
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()
