"""Reads large tables in one request. GDB's protocol would take one for each 2 KiB."""

import os
from contextlib import suppress
from pathlib import Path

import gdb

from framelab.gdbscripts.target import GdbTarget
from framelab.model.frames import FRAME_SIZE, frames_touching

_WORTH_A_FILE = 16 << 10


class BulkTarget(GdbTarget):
    """Asks QEMU to save the memory to a file. Where that fails, it reads as any target does."""

    def read(self, address: int, length: int) -> bytes:
        pointer = self._pointer_to(address, length) if length >= _WORTH_A_FILE else None
        if pointer is not None:
            with suppress(gdb.error, OSError):
                if len(data := _saved(pointer, length)) == length:
                    return data
        return super().read(address, length)

    def _pointer_to(self, address: int, length: int) -> int | None:
        """Where all of these bytes lie side by side in virtual memory, if they do."""
        if address + length <= self._window_size:
            return self._window_base + address
        frames = frames_touching(address, address + length)
        for page in self._pages.get(frames.start, ()):
            pages = range(page, page + len(frames) * FRAME_SIZE, FRAME_SIZE)
            if all(at in self._pages.get(one, ()) for one, at in zip(frames, pages, strict=True)):
                return page + address % FRAME_SIZE
        return None


def _saved(pointer: int, length: int) -> bytes:
    """QEMU can write only to its own folder, which `framelab debug` makes beside the kernel."""
    file = Path(gdb.objfiles()[0].filename or "").parent / "boot" / "memory"
    if not file.parent.is_dir():
        return b""
    gdb.execute(f'monitor memsave {pointer:#x} {length} "{file.name}"', to_string=True)
    with os.fdopen(os.open(file, os.O_RDONLY | os.O_NOFOLLOW), "rb") as saved:
        file.unlink()
        return saved.read(length)
