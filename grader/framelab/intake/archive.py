"""Lists a zip or a tar archive, which is known by its first bytes and not by its name."""

import bz2
import gzip
import lzma
import re
import stat
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any, cast

from framelab.intake.entry import Allowance, Entry, Refused, Unreadable, decode_name, split

# Canvas numbers a repeated name before its last dot: `lab.tar-1.gz`.
SUFFIX = re.compile(r"(\.tar(-[\da-f-]+)?)?\.(zip|tar|t?gz|t?bz2?|t?xz|7z|rar|zst)$", re.IGNORECASE)
HEAD_SIZE = 512

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_ZIP = (b"PK\3\4", b"PK\5\6")
_FOREIGN = {b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR", b"\x28\xb5\x2f\xfd": "Zstandard"}
_ZIP_ENCRYPTED, _ZIP_UTF8, _ZIP_UNICODE_PATH = 0x1, 0x800, 0x7075
_INDEX_BYTES_AN_ENTRY = 256
_CHUNK = 1 << 20

# All that the standard library raises on bytes that are not what they claim to be.
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, OSError, ValueError, OverflowError, IndexError, RuntimeError),
)


def is_archive(head: bytes) -> bool:
    """Whether a file that starts with these HEAD_SIZE bytes is one."""
    return head.startswith((*_ZIP, *_DECOMPRESSORS, *_FOREIGN)) or _is_tar(head)


@contextmanager
def reading() -> Iterator[None]:
    """Turns the many ways in which reading fails into Unreadable."""
    try:
        yield
    except PermissionError as error:
        raise Unreadable(f"cannot be read: {error.strerror}") from error
    except _DAMAGE as error:
        raise Unreadable("is damaged or cut short") from error


@contextmanager
def listing(entry: Entry, allowance: Allowance, encoding: str | None) -> Iterator[list[Entry]]:
    """What is in an archive. The entries can be opened until the block ends."""
    assert entry.open
    with ExitStack() as stack:
        with reading():
            stream = stack.enter_context(entry.open())
            if isinstance(stream, zipfile.ZipExtFile):  # Each step back would start it again.
                stream = stack.enter_context(_spooled(stream, Allowance(allowance.most_bytes)))
            found = _list(stream, entry.parts[-1], allowance, encoding, stack)
        yield found


def _list(
    stream: IO[bytes], name: str, allowance: Allowance, encoding: str | None, stack: ExitStack
) -> list[Entry]:
    head = _head(stream)
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            raise Unreadable(f"is a {kind} archive, and only zip and tar are read")
    for magic, decompress in _DECOMPRESSORS.items():
        if head.startswith(magic):
            stream = stack.enter_context(_spooled(decompress(stream), allowance))
            if not _is_tar(head := _head(stream)):  # One file alone: `bitmap.c.gz`.
                return [Entry((SUFFIX.sub("", name),), "file", partial(_rewound, stream))]
    bounded = cast(IO[bytes], _Bounded(stream, allowance.most_entries * _INDEX_BYTES_AN_ENTRY))
    if _is_tar(head):
        tar = stack.enter_context(tarfile.TarFile(fileobj=bounded, encoding="utf-8"))
        return _tar_entries(tar, allowance.most_entries, encoding)
    archive = stack.enter_context(zipfile.ZipFile(bounded))
    return [_zip_entry(archive, member, encoding) for member in archive.infolist()]


def _head(stream: IO[bytes]) -> bytes:
    head = stream.read(HEAD_SIZE)
    stream.seek(0)
    return head


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


@contextmanager
def _spooled(stream: IO[bytes], allowance: Allowance) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as copy:
        while chunk := stream.read(_CHUNK):
            allowance.spend(len(chunk))
            copy.write(chunk)
        copy.seek(0)
        yield copy


@contextmanager
def _rewound(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    stream.seek(0)
    yield stream


class _Bounded:
    """A file that refuses one huge read: both libraries read an index of any size into memory."""

    def __init__(self, stream: IO[bytes], most: int) -> None:
        self._stream, self._most = stream, most
        self.seek, self.tell, self.seekable = stream.seek, stream.tell, stream.seekable

    def read(self, count: int = -1) -> bytes:
        if count > self._most:
            raise Refused("its list of files is too long")
        return self._stream.read(count)


# ---- tar ----


def _tar_entries(tar: tarfile.TarFile, most: int, encoding: str | None) -> list[Entry]:
    def text(name: str) -> str:
        return decode_name(name.encode(errors="surrogateescape"), encoding)

    found, count = [], Allowance(most_entries=most)
    for member in tar:
        count.spend(entries=1)
        parts = split(text(member.name))
        if member.isreg():
            opener = cast(Callable[[], IO[bytes]], partial(tar.extractfile, member))
            found.append(Entry(parts, "file", opener))
        elif member.issym() or member.islnk():
            # A hard link's target is named from the top of the archive.
            top = "../" * (len(parts) - 1) * member.islnk()
            target = text(member.linkname)
            found.append(Entry(parts, "link", target=target if target[:1] == "/" else top + target))
        else:
            found.append(Entry(parts, "folder" if member.isdir() else "other"))
    return found


# ---- zip ----


def _zip_entry(archive: zipfile.ZipFile, member: zipfile.ZipInfo, encoding: str | None) -> Entry:
    name = decode_name(_zip_name(member), encoding)
    if name.endswith(("/", "\\")):
        return Entry(split(name), "folder")
    opener = partial(_open_member, archive, member)
    if not stat.S_ISLNK(member.external_attr >> 16):
        return Entry(split(name), "file", opener, member.file_size)
    try:
        with reading(), opener() as link:
            return Entry(split(name), "link", target=decode_name(link.read(4096), encoding))
    except Unreadable:
        return Entry(split(name), "other")


def _zip_name(member: zipfile.ZipInfo) -> bytes:
    """The name's own bytes, or the UTF-8 that some archivers add beside a legacy name."""
    if member.flag_bits & _ZIP_UTF8:
        return member.orig_filename.encode()
    raw, extra = member.orig_filename.encode("cp437"), member.extra
    while len(extra) >= 4:
        kind, length = struct.unpack_from("<HH", extra)
        field, extra = extra[4 : 4 + length], extra[4 + length :]
        if kind == _ZIP_UNICODE_PATH and field[:5] == struct.pack("<BI", 1, zlib.crc32(raw)):
            return field[5:]
    return raw


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & _ZIP_ENCRYPTED:
        raise Unreadable("needs a password")
    # zipfile puts no bound on what one read of the other methods unpacks to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Unreadable("is zipped by another method than the usual one, Deflate")
    return archive.open(member)
