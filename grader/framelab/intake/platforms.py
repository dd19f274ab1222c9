"""Reads who handed something in from the names that course platforms give to downloads."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from typing import Any

from framelab.errors import FramelabError
from framelab.intake import archive

GRADESCOPE_METADATA = "submission_metadata.yml"

_MOODLE = re.compile(r"(?P<name>.+)_(?P<id>\d+)_assignsubmission_[a-z]+(_(?P<file>.*))?")
_BLACKBOARD = re.compile(
    r".+_(?P<name>[^_]+)_attempt_(?P<attempt>\d{4}(-\d\d){5})(_(?P<file>.+)|\.txt)"
)
_AUTOLAB = re.compile(r"(?P<name>[^@\s]+@[^_\s]+)_(?P<attempt>\d+)_(?P<file>.+)")
_CANVAS_ANONYMOUS = re.compile(r"(?P<late>LATE_)?(?P<name>anon_[^\W_]+)_\d+_(?P<file>.+)")
_CANVAS_TEXT = re.compile(r"(?P<name>.*?)(?P<late>_LATE)?_(?P<id>\d+)_(?P<file>(text|link)\.html)")
_CANVAS_IDS = re.compile(r"(?=_(\d+)_(\d+)_(.+))")
# Stray ends of documents, and the output of every attempt, which can take gigabytes to parse.
_GRADESCOPE_NOISE = re.compile(
    rb"^\.\.\.\r?$|^  :(results|history):.*?(?=^  :|^submission_|\Z)", re.MULTILINE | re.DOTALL
)


@dataclass(frozen=True)
class Student:
    """Who someone is, as far as the download says."""

    name: str
    platform: str = ""
    id: str = ""  # Canvas's user, Moodle's participant, or the student number in Gradescope
    email: str = ""


@dataclass(frozen=True)
class Label:
    """What the name of one file or folder in a download says."""

    students: tuple[Student, ...]  # several, for a group
    file: str = ""  # the name that the student gave it
    attempt: int = 0  # the highest counts
    time: datetime | None = None
    late: bool = False  # the platform says so, but not by how much


def labels(names: dict[str, bool], metadata: bytes | None = None) -> dict[str, Label]:
    """A label for each name at the top of a download. `names` says which are folders."""
    known = _gradescope(metadata) if metadata is not None else {}
    found = {
        name: known.get(name) or _labelled(name, is_folder) or _plain(name, is_folder)
        for name, is_folder in names.items()
    }
    # `ada_2026_12_lab.zip` and `bob_2026_12_lab.zip` only look like Canvas's: they share an id.
    canvas = {one for label in found.values() for one in label.students if one.platform == "canvas"}
    ids = [one.id for one in canvas if one.id]
    if len(ids) > len(set(ids)):
        found |= {name: _plain(name, False) for name in found if canvas & {*found[name].students}}
    return found


def _plain(name: str, is_folder: bool) -> Label:
    if is_folder:
        return Label((Student(name.removesuffix(".git") or name),))
    stem = archive.SUFFIX.sub("", name)
    return Label((Student((stem if stem != name else name.rpartition(".")[0]) or name),), name)


def _labelled(name: str, is_folder: bool) -> Label | None:
    if found := _MOODLE.fullmatch(name):
        student = Student(found["name"], "moodle", found["id"])
        return Label((student,), "" if is_folder else found["file"] or name)
    if is_folder:
        return None
    for platform, pattern in (("blackboard", _BLACKBOARD), ("autolab", _AUTOLAB)):
        if found := pattern.fullmatch(name):
            attempt = int(found["attempt"].replace("-", ""))
            return Label((Student(found["name"], platform),), found["file"] or name, attempt)
    if found := _CANVAS_ANONYMOUS.fullmatch(name) or _CANVAS_TEXT.fullmatch(name):
        student = Student(found["name"], "canvas", found.groupdict().get("id", ""))
        return Label((student,), found["file"], late=bool(found["late"]))
    return _canvas_upload(name)


def _canvas_upload(name: str) -> Label | None:
    """`team_7_1234_56789_03_bitmap.c` has three pairs of numbers. The ids are the longest."""
    pairs = list(_CANVAS_IDS.finditer(name))
    if not pairs:
        return None
    ids = max(pairs, key=lambda pair: min(len(pair[1]), len(pair[2])))
    before = name[: ids.start()]
    who = re.sub("_(LATE|late)$", "", before)
    return Label((Student(who or ids[1], "canvas", ids[1]),), ids[3], late=who != before)


def _gradescope(metadata: bytes) -> dict[str, Label]:
    import yaml  # Only this platform needs it.

    # The base loader builds only strings, lists and dicts, whatever Ruby's tags say. So a student
    # number keeps its leading zeros.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        document = yaml.load(_GRADESCOPE_NOISE.sub(b"", metadata), loader)
        return {name: _gradescope_label(name, facts) for name, facts in document.items()}
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise FramelabError(
            f"{GRADESCOPE_METADATA} is not as Gradescope writes it, so nobody can be named. "
            f"Export the submissions again. ({' '.join(str(error).split())})"
        ) from error


def _gradescope_label(folder: str, facts: dict[str, Any]) -> Label:
    students = tuple(
        Student(
            one.get(":name") or folder, "gradescope", one.get(":sid", ""), one.get(":email", "")
        )
        for one in facts.get(":submitters") or [{}]
    )
    label = Label(students)
    # Ruby writes `2026-03-01 23:59:01.123456000 Z`, or with `-08:00`.
    pattern = r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)(?:\.\d+)? ?(Z|[-+]\d\d:?\d\d)"
    if time := re.fullmatch(pattern, str(facts.get(":created_at"))):
        moment = datetime.strptime(" ".join(time.groups()), "%Y-%m-%d %H:%M:%S %z")
        return replace(label, time=moment.astimezone(timezone.utc))
    return label
