"""Reads the stopped kernel. GDB cannot fault a page in, so untouched memory reads as poison."""

import re
import struct
from functools import cache, cached_property
from typing import Any

import gdb

from framelab.model.frames import FRAME_SIZE

_POISON = b"\x5a"

# As in kernel/layout.h: the base and size of the window, for each size of pointer.
_WINDOWS = {4: (0x8000_0000, 1 << 30), 8: (0xFFFF_C000_0000_0000, 1 << 44)}
_HIGHMEM_BASE, _HIGHMEM_SLOTS = 0x7800_0000, 0x8000

_NAME_MAX = 32
_FIRST_NAME = re.compile(r"\b(?!sizeof\b)[A-Za-z_]\w*")
_GIVEN_FILE = re.compile(r"(^|/)(kernel/\w+|labs/[^/]+/given)/[^/]+$")


class GdbTarget:
    """A framelab.model.lab.Target. It remembers what it has read, so make one for each stop."""

    def __init__(self) -> None:
        self._pointer_size = gdb.lookup_type("uintptr_t").sizeof
        self._window_base, self._window_size = _WINDOWS[self._pointer_size]
        # An absurd count makes a structure's tables overlap, each with all the others.
        self._read_in_frame = cache(self._fetch)

    def value(self, expression: str) -> Any:
        found = gdb.parse_and_eval(_FIRST_NAME.sub(_as_given, expression, count=1))
        found.fetch_lazy()  # in one request, and not in one for each field
        return plain(found)

    def physical(self, pointer: int) -> int | None:
        if 0 <= pointer - self._window_base < self._window_size:
            return pointer - self._window_base
        slot, offset = divmod(pointer - _HIGHMEM_BASE, FRAME_SIZE)
        if 0 < slot < _HIGHMEM_SLOTS and slot < len(self._slots):
            return self._slots[slot] * FRAME_SIZE + offset
        return None

    def read(self, address: int, length: int) -> bytes:
        data = bytearray()
        while len(data) < length:
            frame, offset = divmod(address + len(data), FRAME_SIZE)
            data += self._read_in_frame(frame, offset, min(FRAME_SIZE - offset, length - len(data)))
        return bytes(data)

    def allocator(self) -> str | None:
        if not self.value("running_allocator"):
            return None
        name = _try_read(self.value("running_allocator->name"), _NAME_MAX)
        return name.partition(b"\0")[0].decode("ascii", errors="replace")

    def _fetch(self, frame: int, offset: int, length: int) -> bytes:
        direct = frame * FRAME_SIZE < self._window_size
        for page in [self._window_base + frame * FRAME_SIZE] if direct else []:
            if data := _try_read(page + offset, length):
                return data
        for page in self._pages.get(frame, ()):
            if data := _try_read(page + offset, length):
                return data
        return _POISON * length

    @cached_property
    def _slots(self) -> list[int]:
        """The frame in each of i386's highmem slots."""
        if self._pointer_size == 8:
            return []
        used = min(self.value("highmem_used"), _HIGHMEM_SLOTS)
        data = _try_read(self.value("&highmem_slots"), 8 * used)
        return [frame for (frame,) in struct.iter_unpack("<I4x", data)]

    @cached_property
    def _pages(self) -> dict[int, list[int]]:
        pages: dict[int, list[int]] = {}
        for slot, frame in enumerate(self._slots[1:], 1):
            pages.setdefault(frame, []).append(_HIGHMEM_BASE + slot * FRAME_SIZE)
        return pages


def _as_given(name: re.Match[str]) -> str:
    """A variable of the given code, although the student may have used its name as well."""
    symbol, _ = gdb.lookup_symbol(name[0])
    if not symbol or not symbol.symtab or _GIVEN_FILE.search(symbol.symtab.filename):
        return name[0]
    return _qualified(name[0])


@cache  # GDB searches every file.
def _qualified(name: str) -> str:
    listing = gdb.execute(f"info variables -q -n ^{name}$", to_string=True) or ""
    files = filter(_GIVEN_FILE.search, re.findall(r"^File (.*):$", listing, re.M))
    return next((f"'{file}'::{name}" for file in files), name)


def _try_read(pointer: int, length: int) -> bytes:
    try:
        return bytes(gdb.selected_inferior().read_memory(pointer, length))
    except gdb.MemoryError:
        return b""


def plain(value: gdb.Value) -> Any:
    """A struct as a dict, an array as a list, and anything else as an int."""
    kind = value.type.strip_typedefs()
    if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return {field.name: plain(value[field]) for field in kind.fields()}
    if kind.code == gdb.TYPE_CODE_ARRAY:
        return [plain(value[index]) for index in range(kind.range()[1] + 1)]
    return int(value)
