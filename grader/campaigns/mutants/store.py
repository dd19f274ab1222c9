"""Keeps each result under a hash of all that it depends on, as soon as it is known."""

import hashlib
import json
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

Record = dict[str, Any]


def digest(*items: str | bytes | Iterable[Path]) -> str:
    """A key. Files count by their names and contents, wherever the tree is."""
    flat = [
        item if isinstance(item, str | bytes) else [(f.name, f.read_bytes()) for f in sorted(item)]
        for item in items
    ]
    return hashlib.sha256(repr(flat).encode()).hexdigest()[:24]


class Store:
    """A file with one record on each line. It only grows, so a run may be killed at any time."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._lock = threading.Lock()
        self._records: dict[str, Record] = {}
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
        for line in file.read_text().splitlines():
            with suppress(ValueError):  # A killed run may have left half a line.
                key, record = json.loads(line)
                self._records.pop(key, None)  # The latest comes last.
                self._records[key] = record

    def get(self, key: str) -> Record | None:
        """The record under this key."""
        return self._records.get(key)

    def put(self, key: str, record: Record) -> Record:
        """Keep a record, and return it."""
        with self._lock, self._file.open("a") as stream:
            stream.write("\n" + json.dumps([key, record]))
            self._records.pop(key, None)
            self._records[key] = record
        return record

    def records(self) -> list[Record]:
        """All of them, oldest first."""
        with self._lock:
            return list(self._records.values())
