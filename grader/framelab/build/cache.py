"""Keeps build products under a hash of all that went into them, so none is ever stale."""

import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from framelab import paths

_KEEP_SECONDS = 24 * 60 * 60

# A class makes entries by the thousand. Beyond the newest of a name, they go once no build can
# still be about to link them.
_KEEP_NEWEST, _IN_USE_SECONDS = 64, 10 * 60


def folder(name: str, inputs: Iterable[str | bytes | Path], make: Callable[[Path], None]) -> Path:
    """The folder that `make` filled for these inputs. A path counts by its name and content."""
    digest = hashlib.sha256()
    for item in inputs:
        digest.update(repr(item).encode() + (item.read_bytes() if isinstance(item, Path) else b""))
    root = paths.build_folder() / "cache"
    done = root / f"{name}.{digest.hexdigest()[:16]}"
    if not done.is_dir():
        root.mkdir(parents=True, exist_ok=True)
        with Path(f"{done}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)  # Other threads and other grades want it too.
            if not done.is_dir():
                _fill(done, Path(f"{done}.partial"), make)
                _prune(root.glob(f"{name}.*"))
    done.touch()
    return done


def _fill(done: Path, partial: Path, make: Callable[[Path], None]) -> None:
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir()
    try:
        make(partial)
        partial.rename(done)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _prune(entries: Iterable[Path]) -> None:
    ages = []
    for entry in entries:
        with suppress(OSError):  # Another grade may be pruning too.
            ages.append((time.time() - entry.stat().st_mtime, entry))
    for rank, (age, entry) in enumerate(sorted(ages)):
        if age > (_KEEP_SECONDS if rank < _KEEP_NEWEST else _IN_USE_SECONDS):
            with suppress(OSError):
                (shutil.rmtree if entry.is_dir() else os.unlink)(entry)
