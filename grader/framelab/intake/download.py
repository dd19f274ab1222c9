"""Splits a folder or an archive that holds a whole class into each student's share."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from framelab.errors import FramelabError
from framelab.intake import archive, folder, platforms, repository
from framelab.intake.entry import Allowance, Entry, Refused, Unreadable, is_litter
from framelab.intake.handin import Place
from framelab.intake.platforms import GRADESCOPE_METADATA, Label, Student
from framelab.intake.search import C_SUFFIX, plain_name
from framelab.labs import all_labs

_WHOLE_CLASS = {"most_bytes": 32 << 30, "most_entries": 2_000_000}
# Files that an instructor keeps beside the students' work.
_PAPERWORK = re.compile(r"readme(\.\w+)?|index\.html|.*\.(toml|csv)|" + GRADESCOPE_METADATA)

# One level of a download: a path on disk for each name, or an archive's entries below that name.
Level = dict[str, list[Path] | list[Entry]]


@dataclass
class Share:
    """One student's part of the download, not yet read."""

    student: Student
    pieces: list[Place | Entry] = field(default_factory=list)
    time: datetime | None = None
    late: bool = False


@dataclass(frozen=True)
class Download:
    """A class."""

    shares: list[Share]
    alone: bool = False  # it is one student's own tree, archive or file, and no class


@contextmanager
def opened(
    source: Path, encoding: str | None = None, leave_out: Collection[Path] = ()
) -> Iterator[Download]:
    """The shares can be read until the block ends. `leave_out` are resolved paths of no student."""
    if not source.exists():
        raise FramelabError(f"there is no {source}.")
    source = source.resolve()
    itself = Place(source, () if source.is_dir() else (source.name,))
    label = platforms.labels({source.name: source.is_dir()})[source.name]
    alone = Download([Share(label.students[0], [itself])], alone=True)
    if source.is_dir():
        top = _on_disk(source, encoding, leave_out)
        if repository.is_bare(source) or _is_one_students(top):
            yield alone
        else:
            yield _split(_unwrapped(top, encoding, eager=False))
        return
    if source.is_file() and C_SUFFIX.search(plain_name(source.name)):
        yield alone
        return
    if not source.is_file() or not _starts_as_archive(source):
        raise FramelabError(f"{source} is neither a folder nor a zip or tar archive.")
    entry = folder.entry_of(source, itself.parts)
    try:
        with archive.listing(entry, Allowance(**_WHOLE_CLASS), encoding) as entries:
            top = _grouped(entries)
            yield alone if _is_one_students(top) else _split(_unwrapped(top, encoding, eager=True))
    except Unreadable as problem:
        raise FramelabError(f"{source} {problem}.") from problem
    except Refused as why:
        raise FramelabError(f"{source} is refused: {why}.") from why


def _starts_as_archive(file: Path) -> bool:
    with file.open("rb") as stream:
        return archive.is_archive(stream.read(archive.HEAD_SIZE))


def _on_disk(path: Path, encoding: str | None, leave_out: Collection[Path] = ()) -> Level:
    paths: dict[str, list[Path]] = {}
    for name, child in folder.children(path, encoding):
        if not is_litter(name) and child not in leave_out:
            paths.setdefault(name, []).append(child)
    return {**paths}


def _grouped(entries: list[Entry]) -> Level:
    """Each entry under the first part of its name, which it then loses."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.parts and not is_litter(entry.parts[0]):
            # A name that leads out from the very top keeps its `..`, and so is refused.
            name = next((part for part in entry.parts if part != ".."), "..")
            below = entry.parts if entry.parts[0] == ".." else entry.parts[1:]
            groups.setdefault(name, []).append(replace(entry, parts=below))
    return {**groups}


def _is_folder(things: list[Path] | list[Entry]) -> bool:
    return any(
        (thing.is_dir() and not thing.is_symlink())
        if isinstance(thing, Path)
        else (thing.kind == "folder" or bool(thing.parts))
        for thing in things
    )


def _below(things: list[Path] | list[Entry], encoding: str | None) -> Level:
    if isinstance(things[0], Path):
        try:
            return _on_disk(things[0], encoding)
        except OSError:
            return {}
    return _grouped([thing for thing in things if isinstance(thing, Entry)])


def _is_one_students(level: Level) -> bool:
    """It has the labs' own folders, or the labs' own files and no folder or archive beside them."""
    labs = all_labs()
    if "labs" in level:
        level = {**level, **_below(level["labs"], None)}
    if any(lab.folder.name in level for lab in labs):
        return True
    others = any(_is_folder(level[name]) or archive.SUFFIX.search(name) for name in level)
    stubs = {name for lab in labs for name in lab.spec.tasks}
    return not others and any(plain_name(name) in stubs for name in level)


def _unwrapped(top: Level, encoding: str | None, eager: bool) -> Level:
    """The level that has the students, below any folders that merely wrap it.

    A lone folder may as well be a class of one. So it is entered only for a platform's names, or,
    if `eager`, for several hand-ins: people zip a folder, but point at the right one on disk.
    """
    level = top
    while True:
        names = {name: _is_folder(level[name]) for name in level if not _is_paperwork(name)}
        found = platforms.labels(names).values()
        if GRADESCOPE_METADATA in level or any(label.students[0].platform for label in found):
            return level
        if _is_one_students(level):
            return top
        if list(names.values()) != [True]:
            handins = [name for name in names if _holds_work(name, level[name])]
            return level if eager and len(handins) > 1 else top
        level = _below(level[next(iter(names))], encoding)


def _is_paperwork(name: str) -> bool:
    label = platforms.labels({name: False})[name]
    return bool(_PAPERWORK.fullmatch(name.lower())) and not label.students[0].platform


def _holds_work(name: str, things: list[Path] | list[Entry]) -> bool:
    paths = [name, *(thing.path for thing in things if isinstance(thing, Entry))]
    return any(C_SUFFIX.search(plain_name(path)) or archive.SUFFIX.search(path) for path in paths)


def _split(level: Level) -> Download:
    names = {name: _is_folder(things) for name, things in level.items()}
    names = {name: names[name] for name in names if names[name] or not _is_paperwork(name)}
    labels = platforms.labels(names, _metadata(level))
    latest: dict[Student, int] = {}
    for label in labels.values():
        for student in label.students:
            latest[student] = max(latest.get(student, 0), label.attempt)
    shares = {student: Share(student) for student in latest}
    for name, label in labels.items():
        for student in label.students:
            if label.attempt == latest[student]:
                _add(shares[student], label, level[name])
    return Download(list(shares.values()))


def _add(share: Share, label: Label, things: list[Path] | list[Entry]) -> None:
    own = (label.file,) if label.file else ()
    for thing in things:
        if isinstance(thing, Path):
            share.pieces.append(Place(thing, own))
        else:
            share.pieces.append(replace(thing, parts=(*own, *thing.parts)))
    share.time, share.late = label.time or share.time, share.late or label.late


def _metadata(level: Level) -> bytes | None:
    for thing in level.get(GRADESCOPE_METADATA, []):
        entry = folder.entry_of(thing, ()) if isinstance(thing, Path) else thing
        if entry.open:
            with archive.reading(), entry.open() as stream:
                return stream.read()
    return None
