"""What folders, archives and repositories have in common: a list of entries."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import IO, Literal

from framelab.model.wording import size

Parts = tuple[str, ...]

# What systems, editors and tools leave beside a student's work. So is any name with a leading dot.
_LITTER = {"__macosx", "__pycache__", "venv", "node_modules", "thumbs.db", "desktop.ini"}


class Refused(Exception):
    """A hand-in escapes its folder or blows up, so none of it is used. The message says how."""


class Unreadable(Exception):
    """One file or archive cannot be read. The message says why, and follows its name."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One name in a folder, an archive or a commit."""

    parts: Parts
    kind: Literal["file", "folder", "link", "other"]
    open: Callable[[], AbstractContextManager[IO[bytes]]] | None = None
    unpacks_to: int = 0  # bytes; none for a file that is unpacked already
    target: str = ""  # of a link

    @property
    def path(self) -> str:
        """As messages show it."""
        return "/".join(self.parts)


@dataclass
class Allowance:
    """How much may be unpacked for one student, in all their archives together."""

    most_bytes: int = 256 << 20
    most_entries: int = 50_000
    _bytes: int = 0
    _entries: int = 0

    def spend(self, byte_count: int = 0, entries: int = 0) -> None:
        """Raises Refused once it is used up."""
        self._bytes += byte_count
        self._entries += entries
        if self._bytes > self.most_bytes:
            raise Refused(f"it unpacks to more than {size(self.most_bytes)}")
        if self._entries > self.most_entries:
            raise Refused(f"it holds more than {self.most_entries:,} files")


def is_litter(name: str) -> bool:
    """Whether a file or folder of this name is never a student's work."""
    return name.lower() in _LITTER or (name.startswith(".") and name != "..")


def decode_name(raw: bytes, encoding: str | None) -> str:
    """A name in UTF-8, or else in `encoding`. Failing both, odd bytes are spelled as `%8E`.

    So no code page is guessed, and names that differ stay different. macOS writes an accent as a
    character of its own; here it is joined to its letter.
    """
    for attempt in ("utf-8", encoding or "utf-8"):
        try:
            return unicodedata.normalize("NFC", raw.decode(attempt))
        except UnicodeError:
            continue
    # In Shift JIS, Big5 and GBK, a character's second byte may look like a backslash.
    return re.sub(
        rb"[\x80-\xff]\\?", lambda odd: b"%%%02X" * len(odd[0]) % (*odd[0],), raw
    ).decode()


def split(name: str) -> Parts:
    """The parts of a path in an archive. An absolute one starts with `..`: it too leads out."""
    parts = tuple(part for part in re.split(r"[/\\]", name) if part not in ("", "."))
    return ("..", *parts) if re.match(r"[/\\]|[A-Za-z]:[/\\]", name) else parts
