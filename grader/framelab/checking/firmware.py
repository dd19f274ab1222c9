"""Asks a running kernel what its boot loader handed over, and reads it on the host."""

from dataclasses import dataclass

from framelab.checking.bench import Bench
from framelab.labs import Lab
from framelab.model import handover
from framelab.model.frames import FRAME_SIZE, FrameSet
from framelab.model.language import Reply
from framelab.model.memmap import Entry, Kind, usable_frames

_CHUNK = 128


@dataclass(frozen=True)
class Firmware:
    """One real boot."""

    title: str
    usable: FrameSet  # less all that is in use
    # Commands that show a model the raw bytes.
    peeks: list[str]
    # Commands that have the student's code parse, reserve and normalise them.
    parsing: list[str]
    # Commands whose replies must never change.
    checksums: list[str]


def read_firmware(bench: Bench, also: Lab | None = None) -> Firmware:
    """The boot that the bench's kernel is running on; with `also`, the one with both labs."""

    def ask(*lines: str) -> Reply:
        return bench.ask(*lines, also=also, real=True).last_reply

    return interpret(
        ask("reset real", "boot"),
        lambda address, length: bytes.fromhex(ask(f"peek {address} {length}").words[0]),
    )


def interpret(boot: Reply, peek: handover.Read) -> Firmware:
    """A boot, from the reply to `boot` and a way to see its memory."""
    chunks: dict[int, bytes] = {}

    def read(address: int, length: int) -> bytes:
        starts = range(address - address % _CHUNK, address + length, _CHUNK)
        chunks.update({start: peek(start, _CHUNK) for start in starts if start not in chunks})
        return b"".join(chunks[start] for start in starts)[address % _CHUNK :][:length]

    def span(start: str, end: str, kind: Kind = Kind.KERNEL) -> Entry:
        return Entry(boot.number(start), boot.number(end) - boot.number(start), kind)

    protocol, kernel = boot.field("protocol"), span("kernel", "kernel-end")
    arguments: tuple[int, ...]
    if protocol == "limine":
        arguments = boot.number("response"), boot.number("offset")
        in_use = [*handover.limine_in_use(read, *arguments), span("module", "module-end")]
        reserving = []  # Limine's map calls none of it usable.
    else:
        information = boot.number("information")
        arguments = boot.number("magic"), information
        in_use = handover.in_use(protocol, read, information)
        reserving = [f"reserve {protocol} {information:#x} {kernel.base:#x} {kernel.end:#x}"]
        if protocol == "multiboot2" and (found := handover.uefi_map(read, information)):
            protocol, arguments = "uefi", found

    entries = [*handover.parse(protocol, read, *arguments), *in_use, kernel]
    constant = [span("kernel", "code-end"), span("tables", "tables-end"), *in_use]
    return Firmware(
        title=f"the real map, from {protocol}",
        usable=usable_frames(entries).within(range(boot.number("limit") // FRAME_SIZE)),
        peeks=[f"peek {address:#x} {_CHUNK}" for address in sorted(chunks)],
        parsing=[f"parse {protocol} {' '.join(map(hex, arguments))}", *reserving, "normalise"],
        checksums=[f"checksum {entry.base:#x} {entry.length}" for entry in constant],
    )
