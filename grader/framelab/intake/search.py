"""Gathers every C file of one student, through folders and through archives in archives."""

import codecs
import posixpath
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from framelab.intake import archive
from framelab.intake.entry import Allowance, Entry, Parts, Refused, Unreadable, is_litter, split

FILE_SIZE_MAX = 1 << 20
_SOURCES_SIZE_MAX = 32 << 20
_NESTING_MAX = 5

# Windows hides extensions, so a careful student ends up with two.
C_SUFFIX = re.compile(r"\.c(-[\da-f-]+)?(\.c|\.txt)?$")
# These hold the references, the given code, and the copies that framelab itself has made.
_NOT_THEIRS = re.compile(r"(^|/)(\d\d-[^/]+/(solution|given)|build/cache|records/[^/]+/labs)/")
_COMMENT = re.compile(r"/\*.*?(\*/|\Z)|//[^\n]*", re.DOTALL)
_DEFINITION = re.compile(r"\b(\w+)\s*\([^;{}()]*\)\s*\{")


@dataclass(frozen=True)
class CFile:
    """A file that may be an answer."""

    path: str  # in the hand-in, through its archives
    text: bytes  # cut off just after FILE_SIZE_MAX

    @cached_property
    def decoded(self) -> str:
        """Good enough to compare by. The compiler gets `text` as it is."""
        wide = self.text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return self.text.decode("utf-16" if wide else "utf-8-sig", errors="replace")

    @cached_property
    def code(self) -> str:
        """Without the comments."""
        return _COMMENT.sub(" ", self.decoded)

    @cached_property
    def defines(self) -> set[str]:
        """The names of its functions."""
        return set(_DEFINITION.findall(self.code))


@dataclass
class Search:
    """The search of one hand-in. Its methods raise Refused."""

    encoding: str | None = None
    files: list[CFile] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # a sentence for each that could not be read
    _allowance: Allowance = field(default_factory=Allowance)
    _kept: Allowance = field(default_factory=lambda: Allowance(_SOURCES_SIZE_MAX))

    def add(self, entries: Iterable[Entry], inside: Parts = (), depth: int = 0) -> None:
        """Look through these entries. `inside` is the archive that they are from, if any."""
        for entry in entries:
            self._allowance.spend(entries=1)
            whole = replace(entry, parts=(*inside, *entry.parts))
            if ".." in entry.parts:
                raise Refused(f"the name {whole.path} leads out of its folder")
            if any(map(is_litter, entry.parts)) or _NOT_THEIRS.search(whole.path):
                continue
            if entry.kind == "link" and _leads_out(entry):
                raise Refused(f"the link {whole.path} leads out of its folder, to {entry.target}")
            if entry.kind == "other":
                self.unread.append(f"{whole.path} is not a file or folder that can be read.")
            if entry.kind == "file" and entry.parts:
                self._allowance.spend(entry.unpacks_to)
                try:
                    self._add_file(whole, depth)
                except Unreadable as problem:
                    self.unread.append(f"{whole.path} {problem}.")

    def _add_file(self, entry: Entry, depth: int) -> None:
        assert entry.open
        name = plain_name(entry.parts[-1])
        is_c = bool(C_SUFFIX.search(name))
        named_archive = bool(archive.SUFFIX.search(name))
        if not (is_c or named_archive or (depth == 0 and "." not in name)):
            return
        with archive.reading(), entry.open() as stream:
            text = stream.read(FILE_SIZE_MAX + 1 if is_c or depth == 0 else archive.HEAD_SIZE)
        if archive.is_archive(text):
            if depth == _NESTING_MAX:
                raise Refused(f"it has archives in archives, more than {_NESTING_MAX} deep")
            with archive.listing(entry, self._allowance, self.encoding) as entries:
                self.add(entries, entry.parts, depth + 1)
        elif is_c or (depth == 0 and b"#include" in text and named_archive):
            # Autolab gives an upload the name that the course chose, whatever it is.
            self._kept.spend(len(text))
            self.files.append(CFile(entry.path, text))
        elif named_archive:
            raise Unreadable("is not a zip or tar archive" if text else "is empty")


def plain_name(name: str) -> str:
    """A file's name without what differs between keyboards and systems."""
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _leads_out(link: Entry) -> bool:
    """A link that stays inside is harmless: it is not followed, and its target is found anyway."""
    target = split(link.target)
    if link.target.startswith(("/", "\\")) or not link.parts:
        return True
    return posixpath.normpath("/".join((*link.parts[:-1], *target))).split("/")[0] == ".."
