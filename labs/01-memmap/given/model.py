"""The memory-map lab's contract, as the host judges it.

The model reads the same raw bytes as the student's code: it learns them from `poke` and `peek`.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest

from framelab.model import handover, wording
from framelab.model.frames import FRAME_SIZE, MIB, FrameSet, frames_touching, run_of
from framelab.model.judge import (
    PHYS_LIMITS,
    Budget,
    Model,
    Snapshot,
    Violation,
    expect_field,
    expect_status,
)
from framelab.model.language import Command, Reply, number
from framelab.model.memmap import Entry, Kind

from .loaders import DECOY
from .regions import expect_regions

_LIST_MAX = 512
_POISON = 0x5A
_STEPS = {
    "multiboot1": "That is `size`, and the 4 bytes of `size` itself.",
    "multiboot2": "That is the tag's `entry_size`.",
    "uefi": "That is `stride`.",
    "limine": "Each entry has a pointer of its own, of 8 bytes.",
}
_KINDS = {kind.value: kind for kind in Kind}


class MemoryMap(Model):
    """See memmap.h."""

    def __init__(self, arch: str) -> None:
        super().__init__(arch)
        self.memory: dict[int, int] = {}
        self.entries: list[Entry] = []
        self.normalised: list[Entry] | None = None  # the map, when it was last normalised

    def _read(self, address: int, length: int) -> bytes:
        return bytes(self.memory.get(at, _POISON) for at in range(address, address + length))

    def explain_trespass(self, frame: int) -> str | None:
        if any(address // FRAME_SIZE == frame for address in self.memory):
            return "what the loader put there may only be read"
        return (
            "the loader put nothing there. Look at the step that led here: Multiboot's sizes leave "
            "out a tag's padding to a multiple of 8, or an entry's first field"
        )

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        advice = "Work with whole entries, and not frame by frame."
        return Budget(200_000 + 1_000 * len(self.entries) ** 2, advice)

    # ---- Setting the scene ----

    def on_reset(self, command: Command, reply: Reply) -> None:
        self.memory.clear()
        self.on_init(command, reply)

    def on_init(self, command: Command, reply: Reply) -> None:
        self.entries, self.normalised = [], None

    def on_clear(self, command: Command, reply: Reply) -> None:
        self.entries = []

    def on_poke(self, command: Command, reply: Reply) -> None:
        widths = map(int, command.arguments[1])
        data = b"".join(
            (number(word) % (1 << 8 * width)).to_bytes(width, "little")
            for width, word in zip(widths, command.arguments[2:], strict=True)
        )
        self.memory.update(enumerate(data, command.number(0)))

    def on_peek(self, command: Command, reply: Reply) -> None:
        self.memory.update(enumerate(reply.data(), command.number(0)))

    def on_entry(self, command: Command, reply: Reply) -> None:
        self.entries += [_entry_of(command)] * command.option("times", 1)

    # ---- The student's functions ----

    def on_add(self, command: Command, reply: Reply) -> None:
        self._expect_appended(reply, [_entry_of(command)])

    def on_parse(self, command: Command, reply: Reply) -> None:
        protocol, *numbers = command.arguments
        try:
            entries = handover.parse(protocol, self._read, *map(number, numbers))
        except handover.NoMap as reason:
            expect_status(reply, "invalid", str(reason))
            self._expect_unchanged(reply)
            return
        before = len(self.entries)
        try:
            self._expect_appended(reply, entries)
        except Violation as violation:
            if (
                violation.rule == "wrong-entry"
                and _are_sizes(_entries_in(reply)[-2:])
                and not _are_sizes(entries)
            ):
                violation.message += " Are these from the two sizes? They count only without a map."
            elif violation.rule == "wrong-entry" and _out_of_step(
                _entries_in(reply)[before:], entries
            ):
                violation.message += (
                    " Your first entry is right, and a later one is none of the loader's. Do you "
                    "step from one entry to the next by as much as the loader says? "
                    + _STEPS[protocol]
                )
            raise

    def on_reserve(self, command: Command, reply: Reply) -> None:
        start, end = command.number(2), command.number(3)
        needed = handover.in_use(command.arguments[0], self._read, command.number(1))
        needed.append(Entry(start, end - start, Kind.KERNEL))
        found = _entries_in(reply)
        room = _LIST_MAX - len(self.entries)
        too_little = room < len({entry.kind for entry in needed})
        if too_little or (reply.status == "no-memory" and room < _LIST_MAX // 2):
            expect_status(reply, "no-memory", "the map has no room for one entry of each kind")
            self._expect_unchanged(reply)
            return
        expect_status(reply, "ok", "the map has room")
        self._expect_entries(found[: len(self.entries)], self.entries)
        for kind in Kind:
            _expect_covered(kind, found[len(self.entries) :], needed)
        self.entries = found

    def on_reclaim(self, command: Command, reply: Reply) -> None:
        kind, expected = _KINDS[command.arguments[0]], self.entries
        if kind in (Kind.ACPI, Kind.LOADER):
            expected = [replace(e, kind=Kind.USABLE) if e.kind is kind else e for e in expected]
        elif kind in (Kind.MODULE, Kind.BOOT_INFO):
            expected = [entry for entry in expected if entry.kind is not kind]
        status = "invalid" if expected is self.entries else "ok"
        can = "cannot" if status == "invalid" else "can"
        expect_status(reply, status, f"memory of kind {kind.value} {can} be reclaimed")

        found = _entries_in(reply)
        if status == "invalid":
            self._expect_unchanged(reply)
        have, want = (Counter(e for e in those if e.length) for those in (found, expected))
        if have != want:
            faults = (("has", have - want), ("lacks", want - have))
            wrong = ", and ".join(f"{verb} {next(iter(some))}" for verb, some in faults if some)
            fate = "becomes usable" if kind in (Kind.ACPI, Kind.LOADER) else "is removed"
            raise Violation(
                "wrong-reclaim",
                f"After reclaiming {kind.value} memory, the map {wrong}. Every entry of that kind "
                f"{fate}, and nothing else changes.",
            )
        self.entries = found

    def on_entries(self, command: Command, reply: Reply) -> None:
        self._expect_unchanged(reply, "memmap_normalise() may only read the map: work on a copy.")

    def on_normalise(self, command: Command, reply: Reply) -> None:
        pairs = (word.partition("+") for word in reply.words)
        regions = [run_of(number(first), number(count)) for first, _, count in pairs]
        _expect_count("usable->count", reply.number("count"))
        expect_regions(regions, self.entries, PHYS_LIMITS[self.arch])
        self.normalised = list(self.entries)

    def inspect(self, snapshot: Snapshot) -> None:
        _expect_count("map->count", snapshot["entries_count"])
        kinds = [kind.value for kind in Kind]
        found = [
            _entry(e["base"], e["length"], kinds[e["kind"]] if 0 <= e["kind"] < len(kinds) else "?")
            for e in snapshot["entries"]
        ]
        self._expect_entries(found, self.entries)
        if self.normalised is not None:
            regions = [run_of(region["first"], region["count"]) for region in snapshot["regions"]]
            expect_regions(regions, self.normalised, PHYS_LIMITS[self.arch])

    def _expect_appended(self, reply: Reply, entries: list[Entry]) -> None:
        added = [entry for entry in entries if entry.length]
        fits = len(self.entries) + len(added) <= _LIST_MAX
        because = f"the map had {len(self.entries)} of its 512 entries, and this adds {len(added)}"
        expect_status(reply, "ok" if fits else "no-memory", because)
        if not fits:
            self._expect_unchanged(reply)
            return
        self.entries += added
        self._expect_entries(_entries_in(reply), self.entries)

    def _expect_unchanged(
        self, reply: Reply, why: str = "A call that fails leaves the map as it was."
    ) -> None:
        self._expect_entries(_entries_in(reply), self.entries, why)

    def _expect_entries(self, found: list[Entry], expected: list[Entry], why: str = "") -> None:
        for index, (have, want) in enumerate(zip_longest(found, expected)):
            if have == want:
                continue
            if have is None:
                message = (
                    f"The map ends after {len(found)} of {len(expected)} entries. Next is {want}."
                )
            elif want is None:
                message = f"The map should have ended, but its entry {index} is {have}."
            else:
                message = f"Entry {index} of the map is {have}, but should be {want}."
            hint = f" {why}" if why else _why_wrong(have, want) if have else ""
            raise Violation("wrong-entry", message + hint)


def _why_wrong(have: Entry, want: Entry | None) -> str:
    """A sentence on where a wrong entry most likely came from, or nothing."""
    if not have.length:
        return " An empty entry is no entry."
    if any("5a5a5a5a" in f"{field:x}" for field in (have.base, have.length)):
        return " 0x5a is poison, from bytes that are no field of an entry."
    if have.base == DECOY.base:
        return " That one lies just past the end of the loader's map."
    if want and have.length * FRAME_SIZE == want.length:
        return " The length is in pages, and should be in bytes."
    if want and have.kind is not want.kind and (have.base, have.length) == (want.base, want.length):
        return " Each protocol numbers its types in its own way."
    if want and all(
        (a - b) % (1 << 32) == 0 for a, b in ((have.base, want.base), (have.length, want.length))
    ):
        return " A value was cut to 32 bits."
    return ""


def _out_of_step(found: list[Entry], given: list[Entry]) -> bool:
    """Whether a parser began well, and then read bytes that are no entry."""
    bases = {entry.base % (1 << 32) for entry in (*given, DECOY)}
    return found[:1] == given[:1] and any(entry.base % (1 << 32) not in bases for entry in found)


def _are_sizes(entries: list[Entry]) -> bool:
    return [(entry.base, entry.kind) for entry in entries] == [(0, Kind.USABLE), (MIB, Kind.USABLE)]


def _entry(base: int, length: int, kind: str) -> Entry:
    if kind not in _KINDS:
        raise Violation("wrong-entry", f"The kind of the entry at {base:#x} is no enum map_kind.")
    return Entry(base, length, _KINDS[kind])


def _entry_of(command: Command) -> Entry:
    return _entry(command.number(0), command.number(1), command.arguments[2])


def _entries_in(reply: Reply) -> list[Entry]:
    _expect_count("map->count", reply.number("count"))
    entries: list[Entry] = []
    for word in reply.words:
        base, _, rest = word.partition("+")
        length, _, rest = rest.partition(":")
        kind, _, times = rest.partition(":")
        entries += [_entry(number(base), number(length), kind)] * min(
            number(times or "1"), _LIST_MAX
        )
    return entries


def _expect_count(what: str, count: int) -> None:
    if count > _LIST_MAX:
        expect_field(what, count, _LIST_MAX, "that is the most that the list holds")


def _expect_covered(kind: Kind, found: Iterable[Entry], needed: Iterable[Entry]) -> None:
    """The entries of one kind cover every byte that is in use, and touch no other frame."""
    found, needed = ([entry for entry in those if entry.kind is kind] for those in (found, needed))
    covered = FrameSet(range(entry.base, entry.end) for entry in found)
    for entry in needed:
        if missing := FrameSet([range(entry.base, entry.end)]) - covered:
            gap = next(iter(missing))
            last_byte = kind is Kind.BOOT_INFO and gap == range(entry.end - 1, entry.end)
            hint = " Is that the zero byte at the end of a string?" * last_byte
            raise Violation(
                "not-reserved",
                f"{entry} is in use, but no entry of that kind covers its bytes "
                f"[{gap.start:#x}, {gap.stop:#x}). An allocator would hand them out.{hint}",
                frames_touching(gap.start, gap.stop),
            )
    touched, allowed = (
        FrameSet(frames_touching(entry.base, entry.end) for entry in those)
        for those in (found, needed)
    )
    if extra := touched - allowed:
        raise Violation(
            "over-reserved",
            f"A new entry of kind {kind.value} touches {wording.frames(extra)}, where nothing of "
            "that kind is. Ranges are half-open, and a field counts only if its flag is set.",
            extra,
        )
