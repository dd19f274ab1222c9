"""Reads the sections and symbols of an ELF file, which is quicker than isolating a tool to."""

import struct
from typing import NamedTuple

_SYMTAB = 2
_ALLOC, _EXECINSTR = 2, 4


class Section(NamedTuple):
    """The start of a section's header."""

    name: str
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int

    @property
    def loaded(self) -> bool:
        """Whether it takes up memory in the machine."""
        return bool(self.flags & _ALLOC)

    @property
    def code(self) -> bool:
        """Whether it holds instructions."""
        return bool(self.flags & _EXECINSTR)


class Symbol(NamedTuple):
    """A name, and what it stands for."""

    name: str
    value: int
    size: int
    is_global: bool
    defined: bool
    section: Section | None  # None if it is undefined, absolute or common


def read(data: bytes) -> tuple[list[Section], list[Symbol]]:
    """Raises ValueError unless this is a little-endian ELF file."""
    try:
        sections = _sections(data)
        tables = [section for section in sections if section.kind == _SYMTAB]
        return sections, [one for table in tables for one in _symbols(data, table, sections)]
    except (struct.error, IndexError, OverflowError) as error:
        raise ValueError(error) from error


def _is_wide(data: bytes) -> bool:
    return data[4] == 2


def _sections(data: bytes) -> list[Section]:
    header, entry = ("<40xQ10xHHH", "<IIQQQQI") if _is_wide(data) else ("<32xI10xHHH", "<7I")
    start, size, count, names = struct.unpack_from(header, data)
    rows = [struct.unpack_from(entry, data, start + index * size) for index in range(count)]
    strings = rows[names][4]
    return [Section(_string(data, strings + row[0]), *row[1:]) for row in rows]


def _symbols(data: bytes, table: Section, sections: list[Section]) -> list[Symbol]:
    symbols, wide = [], _is_wide(data)
    entries = data[table.offset : table.offset + table.size]
    for row in list(struct.iter_unpack("<IBxHQQ" if wide else "<IIIBxH", entries))[1:]:
        at, info, index, value, size = row if wide else (row[0], *row[3:], *row[1:3])
        name = _string(data, sections[table.link].offset + at)
        section = sections[index] if 0 < index < len(sections) else None
        symbols.append(Symbol(name, value, size, info >> 4 != 0, index != 0, section))
    return symbols


def _string(data: bytes, at: int) -> str:
    return data[at : at + 256].partition(b"\0")[0].decode(errors="replace")
