"""QEMU's record and replay. A run is recorded whole, and then replayed for as long as one likes."""

import struct
from contextlib import suppress
from pathlib import Path

from framelab.errors import FramelabError
from framelab.machine.emulator import Launch
from framelab.machine.qemu import Qemu

_CLUSTER_BITS = 16


def _options(mode: str, folder: Path) -> list[str]:
    """QEMU merges this -icount with the usual one. It keeps snapshots in a disk image only."""
    _write_empty_qcow2(folder / "snapshots")
    return [
        *("-icount", f"rr={mode},rrfile=recording"),
        *("-drive", "if=none,file=snapshots,format=qcow2,cache=unsafe"),
    ]


def _write_empty_qcow2(file: Path) -> None:
    """A disk of no bytes, in three clusters: header, refcount table and refcount block."""
    cluster = 1 << _CLUSTER_BITS
    header = b"".join(
        [
            struct.pack(">4sI", b"QFI\xfb", 3),
            struct.pack(">QI", 0, 0),  # no backing file
            struct.pack(">IQI", _CLUSTER_BITS, 0, 0),  # no size, no encryption
            struct.pack(">IQ", 0, 0),  # no L1 table
            struct.pack(">QI", cluster, 1),  # the refcount table
            struct.pack(">IQ", 0, 0),  # no snapshots
            struct.pack(">QQQII", 0, 0, 0, 4, 104),  # no features, 16-bit refcounts, this length
        ]
    )
    parts = (header, struct.pack(">Q", 2 * cluster), struct.pack(">3H", 1, 1, 1))
    file.write_bytes(b"".join(part.ljust(cluster, b"\0") for part in parts))


class Recorder(Qemu):
    """Writes all that the guest cannot work out for itself into the launch's folder."""

    _records = True

    def __init__(self, launch: Launch) -> None:
        super().__init__(launch, _options("record", launch.folder))

    def finish(self) -> int:
        """End the recording, and return its length in instructions."""
        self._ask("stop")
        length = self.instructions()
        with suppress(FramelabError):  # It may go before it has answered.
            self._ask("quit")
        self._child.wait()
        return length


class Player(Qemu):
    """Replays what a Recorder left in the same folder. It takes no input."""

    _records = True

    def __init__(self, launch: Launch) -> None:
        super().__init__(launch, _options("replay", launch.folder))

    def pause_at(self, instructions: int) -> None:
        """Once it runs, it is to stop at this count, which must not lie in the past."""
        self._ask("replay-break", {"icount": instructions})

    def snapshot(self, action: str, name: str) -> None:
        """`save`, `load` or `del` a snapshot of the stopped machine."""
        said = self._ask("human-monitor-command", {"command-line": f"{action}vm {name}"})
        if said.strip():
            raise FramelabError(f"QEMU could not {action} a snapshot: {said.strip()}")
