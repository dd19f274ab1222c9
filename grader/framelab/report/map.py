"""Draws a memory map, and explains each frame that it loses to rounding or overlap."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rich.console import Console
from rich.text import Text

from framelab.model.frames import FRAME_SIZE, GIB, MIB, FrameSet, frames_touching
from framelab.model.memmap import Entry, Kind, usable_frames
from framelab.model.wording import frames, numbers, plural, size
from framelab.pasted import PastedMap

_CELLS = 64
_CULPRITS_SHOWN = 6

# Each has a letter as well as a colour, so that the picture survives a pipe.
_LOOKS = {
    "usable": ("#", "green"),
    "partly usable": ("+", "green"),
    "loader": ("L", "cyan"),
    "acpi": ("A", "magenta"),
    "reserved": ("x", "red"),
    "hole": (".", "dim"),
}


@dataclass(frozen=True)
class Loss:
    """Frames that a usable entry reaches into, but that are not usable."""

    run: range
    cause: str  # "rounding" or "overlap"
    reason: str


def losses(entries: Sequence[Entry]) -> list[Loss]:
    """Every lost frame, once, in order of address."""
    usable_bytes = _bytes_of([entry for entry in entries if entry.kind is Kind.USABLE])
    other_bytes = _bytes_of([entry for entry in entries if entry.kind is not Kind.USABLE])
    overlapped = _frames_of(usable_bytes & other_bytes)
    found = [Loss(run, "overlap", "Listed both as usable and as not") for run in overlapped]
    for run in _frames_of(usable_bytes) - usable_frames(entries) - overlapped:
        for frame in run:
            single = range(frame, frame + 1)
            covered = usable_bytes.within(_span(single)).count
            reason = f"Usable entries cover only {covered:,} of its {FRAME_SIZE:,} bytes"
            found.append(Loss(single, "rounding", reason))
    return sorted(found, key=lambda loss: loss.run.start)


def _bytes_of(entries: Sequence[Entry]) -> FrameSet:
    """A FrameSet is a set of numbers, so it holds byte addresses just as well."""
    return FrameSet(range(entry.base, entry.end) for entry in entries)


def _frames_of(addresses: FrameSet) -> FrameSet:
    return FrameSet(frames_touching(run.start, run.stop) for run in addresses)


def _span(run: range) -> range:
    return range(run.start * FRAME_SIZE, run.stop * FRAME_SIZE)


def culprits(loss: Loss, entries: Sequence[Entry]) -> list[str]:
    """The first few entries that reach into the lost frames, and a count of the rest."""
    span = _span(loss.run)
    found = [
        e for e in entries if e.length and e.base < span.stop and span.start < e.base + e.length
    ]
    rest = len(found) - _CULPRITS_SHOWN
    return [*map(str, found[:_CULPRITS_SHOWN]), *[f"and {rest:,} more"] * (rest > 0)]


def magnitudes(usable: FrameSet) -> list[tuple[int, int]]:
    """The bytes of each strip of a picture: at one scale, the first MiB would be invisible."""
    top = usable.span.stop * FRAME_SIZE
    return list(pairwise([*(edge for edge in (0, MIB, 16 * MIB, 4 * GIB) if edge < top), top]))


def as_json(pasted: PastedMap) -> dict[str, object]:
    """What `framelab map --json` prints."""
    usable = usable_frames(pasted.entries)
    return {
        "usable_frames": usable.count,
        "regions": [[run.start, len(run)] for run in usable],
        "description": pasted.description,
        "maps": pasted.map_count,
        "entries": [
            {"base": entry.base, "length": entry.length, "kind": entry.kind.value}
            for entry in pasted.entries
        ],
        "lost": [
            {"first_frame": loss.run.start, "frame_count": len(loss.run), "cause": loss.cause}
            for loss in losses(pasted.entries)
        ],
        "notes": list(pasted.notes),
    }


def show(pasted: PastedMap, notes: Sequence[str]) -> None:
    """Print the drawing. The long list comes first, so that the conclusions stay on the screen."""
    entries = sorted(pasted.entries, key=lambda entry: (entry.base, entry.end))
    usable = usable_frames(entries)
    sections = [
        [Text(f"Read {pasted.description}", "bold")],
        list(_entry_lines(entries)),
        list(_picture(entries, usable)),
        list(_region_lines(usable)),
        list(_loss_lines(entries)),
        [Text(note, "yellow") for note in notes],  # As Text, brackets from the log are not markup.
    ]
    console = Console(soft_wrap=True)
    console.print(Text("\n\n").join(Text("\n").join(lines) for lines in sections if lines))


def _entry_lines(entries: Sequence[Entry]) -> Iterator[Text]:
    width = len(f"{max(entry.end for entry in entries):#x}")

    def line(start: int, end: int, what: str) -> Text:
        columns = f"  {start:#0{width}x}  {end:#0{width}x}  {size(end - start):>10}  "
        return Text.assemble(columns, (what, _LOOKS[what][1]))

    yield Text(f"  {'From':{width}}  {'Up to':{width}}  {'Size':>10}  Kind", "bold")
    reached = 0
    for entry in entries:
        if entry.base > reached:
            yield line(reached, entry.base, "hole")
        yield line(entry.base, entry.end, entry.kind.value)
        reached = max(reached, entry.end)


def _picture(entries: Sequence[Entry], usable: FrameSet) -> Iterator[Text]:
    if not usable:
        return
    others = {
        kind.value: _frames_of(_bytes_of([entry for entry in entries if entry.kind is kind]))
        for kind in (Kind.LOADER, Kind.ACPI, Kind.RESERVED)
    }
    for low, high in magnitudes(usable):
        cuts = [low + (high - low) * step // _CELLS for step in range(_CELLS + 1)]
        cells = (_cell(frames_touching(*pair), usable, others) for pair in pairwise(cuts))
        yield Text(f"  {size(low) if low else 0} to {size(high)}")
        yield Text.assemble("  |", *(_LOOKS[cell] for cell in cells), "|")
    yield Text("  ").join([Text(), *(Text.assemble(_LOOKS[name], f" {name}") for name in _LOOKS)])


def _cell(run: range, usable: FrameSet, others: dict[str, FrameSet]) -> str:
    if usable.within(run):
        return "usable" if usable.covers(run) else "partly usable"
    counts = {name: touched.within(run).count for name, touched in others.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else "hole"


def _region_lines(usable: FrameSet) -> Iterator[Text]:
    runs = list(usable)
    total = f"{plural(usable.count, 'usable frame')} ({size(usable.count * FRAME_SIZE)})"
    yield Text(f"{total} in {plural(len(runs), 'region')}", "bold")
    width = max((len(numbers(run)) for run in runs), default=0)
    for run in runs:
        count, amount = plural(len(run), "frame"), size(len(run) * FRAME_SIZE)
        yield Text(f"  {numbers(run):{width}}  {count:>20}  {amount:>10}")


def _loss_lines(entries: Sequence[Entry]) -> Iterator[Text]:
    lost = losses(entries)
    count = sum(len(loss.run) for loss in lost)
    heading = plural(count, "frame") if lost else "No frame"
    yield Text(f"{heading} lost to rounding or overlap", "bold")
    for loss in lost:
        yield Text(f"  {frames(loss.run).capitalize()}: {loss.cause}. {loss.reason}:")
        yield from (Text(f"      {line}") for line in culprits(loss, entries))
