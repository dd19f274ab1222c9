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

    def __init__(self, emulator_folder: Path | None = None) -> None:
        """QEMU can write only to its own folder. `framelab debug` makes that beside the kernel."""
        super().__init__()
        self._folder = emulator_folder or Path(gdb.objfiles()[0].filename or "").parent / "boot"

    def read(self, address: int, length: int) -> bytes:
        pointer = self._pointer_to(address, length) if length >= _WORTH_A_FILE else None
        data = b"" if pointer is None else self._saved(pointer, length)
        return data + super().read(address + len(data), length - len(data))

    def _saved(self, pointer: int, length: int) -> bytes:
        """QEMU stops at the first page that is not mapped, and Bochs has no such command."""
        file = self._folder / "bulk"
        with suppress(gdb.error, OSError):
            if self._folder.is_dir():
                gdb.execute(f"monitor memsave {pointer:#x} {length} {file.name}", to_string=True)
            with os.fdopen(os.open(file, os.O_RDONLY | os.O_NOFOLLOW), "rb") as saved:
                file.unlink()
                return saved.read(length)
        return b""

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
