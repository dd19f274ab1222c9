"""Brings a folder up to date with a set of files, and loses nothing that anyone wrote there.

A record in the folder holds a hash of each file as it was written. That tells an edit from an
older version.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath

from framelab.errors import FramelabError
from framelab.plain import from_plain

RECORD = ".framelab/tree.json"
SAVED = ".framelab/saved"
FORMAT = 1

_AS_GOOD_AS_EMPTY = {".git", ".DS_Store", ".framelab"}


@dataclass(frozen=True)
class Record:
    """What was last written."""

    format: int = FORMAT
    from_course_file: bool = False
    files: dict[str, str] = field(default_factory=dict)


@dataclass
class Changes:
    """What an update did, by path."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)  # edited, although the given version has changed
    saved: dict[str, str] = field(default_factory=dict)  # where each edited version has gone


def read_record(folder: Path) -> Record:
    """The folder's record, which is empty for a new folder. Any other folder is refused."""
    if not (folder / RECORD).exists():
        if folder.exists() and not folder.is_dir():
            raise FramelabError(f"{folder} is not a folder.")
        if found := sorted({path.name for path in folder.glob("*")} - _AS_GOOD_AS_EMPTY):
            raise FramelabError(
                f"{folder} holds {found[0]}, and is no tree that `framelab init` wrote: it has no "
                f"{RECORD}. Give a new or an empty folder."
            )
        return Record()
    try:
        data = json.loads((folder / RECORD).read_bytes())
        if data["format"] > FORMAT:
            raise FramelabError(f"a newer framelab wrote {folder}. Update it with that one.")
        record = from_plain(Record, data)
        if not all(map(_stays_inside, record.files)):
            raise ValueError("a path leads out of the tree")
    except (ValueError, TypeError, KeyError) as error:
        raise FramelabError(
            f"{folder / RECORD} is damaged ({error}). Restore it from git, or write a new tree "
            "and copy the lab files into that."
        ) from None
    return record


def update(
    folder: Path, files: Mapping[str, bytes], keeps_edits: Callable[[str], bool], from_file: bool
) -> Changes:
    """Write `files`, and remove those of the last update that are not among them.

    An edited file stays as it is if it `keeps_edits`, and is otherwise moved to SAVED first.
    """
    old, changes = read_record(folder), Changes()
    every = sorted(files.keys() | old.files.keys())
    _check_folders(folder, [*every, RECORD, *(f"{SAVED}/{path}" for path in every)])
    if not (folder / RECORD).exists():  # With it, a first run that is cut short can be repeated.
        _write_record(folder, Record(from_course_file=from_file))
    hashes = {path: _hash(content) for path, content in files.items()}
    for path in every:
        found, new = _state(folder / path), hashes.get(path)
        if found == new:
            continue
        if found not in (None, old.files.get(path)):
            if keeps_edits(path):
                changes.kept += [path] * (new != old.files.get(path))
                continue
            changes.saved[path] = _save(folder, path)
        _forget_bytecode(folder / path)
        if new is None:
            _remove(folder, path)
            changes.removed.append(path)
        else:
            _write(folder / path, files[path])
            (changes.updated if found else changes.added).append(path)
    if (record := Record(FORMAT, from_file, hashes)) != old:
        _write_record(folder, record)
    return changes


def _stays_inside(path: str) -> bool:
    parts = PurePosixPath(path).parts
    return bool(parts) and "\0" not in path and not {"/", "//", "..", ".git"} & set(parts)


def _check_folders(folder: Path, paths: list[str]) -> None:
    for parent in {parent for path in paths for parent in Path(path).parents[:-1]}:
        place = folder / parent
        if place.is_symlink() or (place.exists() and not place.is_dir()):
            raise FramelabError(f"{place} should be an ordinary folder. Move it out of the way.")


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _state(file: Path) -> str | None:
    """The hash of a file, or None if there is nothing. A link or a folder equals no file."""
    if file.is_symlink() or (file.exists() and not file.is_file()):
        return "other"
    return _hash(file.read_bytes()) if file.exists() else None


def _save(folder: Path, path: str) -> str:
    names = (f"{SAVED}/{path}.{number}" for number in count(1))
    name = next(name for name in names if _state(folder / name) is None)
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).rename(folder / name)
    return name


def _forget_bytecode(file: Path) -> None:
    """It may hold a check that is hidden now."""
    cache = file.parent / "__pycache__"
    if file.suffix == ".py" and not cache.is_symlink():
        for compiled in cache.glob(f"{file.stem}.*.pyc"):
            compiled.unlink()
        with suppress(OSError):
            cache.rmdir()


def _remove(folder: Path, path: str) -> None:
    (folder / path).unlink(missing_ok=True)
    with suppress(OSError):  # Only folders that this has left empty go.
        for parent in Path(path).parents[:-1]:
            (folder / parent).rmdir()


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.framelab-new")
    draft.unlink(missing_ok=True)
    draft.write_bytes(content)
    draft.replace(file)


def _write_record(folder: Path, record: Record) -> None:
    _write(folder / RECORD, json.dumps(asdict(record), indent=1, sort_keys=True).encode() + b"\n")
