"""The memory of a stopped Bochs. Its debugger reads by virtual address, and writes by physical."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from framelab.machine.bochs.debugger import Debugger, unreadable
from framelab.model.frames import FRAME_SIZE

_PAGING, _LONG_MODE = 1 << 31, 1 << 10  # in CR0, and in EFER
_PRESENT, _LARGE = 1 << 0, 1 << 7
_ADDRESS_BITS = (1 << 52) - FRAME_SIZE


@dataclass(frozen=True)
class Translation:
    """Where a virtual address leads."""

    physical: int | None
    entries: tuple[int, ...]  # the physical addresses of the table entries on the way, root first


def pages(address: int, length: int) -> Iterator[range]:
    """A range of addresses, cut at each page boundary."""
    end = address + length
    while address < end:
        stop = min(end, address - address % FRAME_SIZE + FRAME_SIZE)
        yield range(address, stop)
        address = stop


class Memory:
    """It knows the page tables that the kernel uses: PAE, with three levels or four."""

    def __init__(self, debugger: Debugger, size: int) -> None:
        self._debugger = debugger
        self._size = size  # of the RAM. Bochs may crash if it is asked for an address far beyond.

    def read(self, address: int, length: int) -> bytes | None:
        """The bytes at a virtual address, if all of them are mapped."""
        if not _is_canonical(address, length):
            return None
        if length and self._debugger.ask(f'writemem "memory" {address:#x} {length}'):
            return None
        return self._debugger.job.read("memory") if length else b""

    def write(self, address: int, data: bytes) -> bool:
        """Write at a virtual address: everything, or nothing if a page is not mapped."""
        places = []
        for piece in pages(address, len(data)):
            physical = self.translate(piece.start).physical
            if physical is None:
                return False
            places.append((physical, data[piece.start - address : piece.stop - address]))
        return all(self.write_physical(*place) for place in places)

    def write_physical(self, address: int, data: bytes) -> bool:
        """False if there is no RAM there."""
        if address + len(data) > self._size:
            return False
        whole = len(data) - len(data) % 4
        stores = [(offset, 4) for offset in range(0, whole, 4)]
        stores += [(offset, 1) for offset in range(whole, len(data))]
        return not self._debugger.ask(
            *(
                f"setpmem {address + at:#x} {size} 0x{data[at : at + size][::-1].hex()}"
                for at, size in stores
            )
        )

    def translate(self, address: int) -> Translation:
        """Walk the page tables."""
        if not _is_canonical(address, 1):
            return Translation(None, ())
        cr0, table, efer = self._debugger.numbers("cpu0.CR0", "cpu0.CR3", "cpu0.MSR.EFER")
        if not cr0 & _PAGING:
            return Translation(address, ())
        table &= _ADDRESS_BITS if efer & _LONG_MODE else ~0x1F
        entries: tuple[int, ...] = ()
        for shift in (39, 30, 21, 12) if efer & _LONG_MODE else (30, 21, 12):
            if table >= self._size:
                return Translation(None, entries)
            entries += (table + 8 * (address >> shift & 0x1FF),)
            entry = self._entry(entries[-1])
            if not entry & _PRESENT:
                return Translation(None, entries)
            table = entry & _ADDRESS_BITS
            if entry & _LARGE:
                break
        return Translation((table >> shift << shift) + address % (1 << shift), entries)

    def _entry(self, physical: int) -> int:
        said = self._debugger.ask(f"xp /1gx {physical:#x}")
        if not (found := re.search(r">:\s+(0x\w+)", said)):
            raise unreadable(said)
        return int(found[1], 16)


def _is_canonical(address: int, length: int) -> bool:
    """Bochs's debugger ignores the top 16 bits, which the CPU would not."""
    return address + length <= 1 << 47 or (1 << 64) - (1 << 47) <= address <= (1 << 64) - length
