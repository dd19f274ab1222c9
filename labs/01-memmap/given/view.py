"""Shows the map's entries, and the regions that were made of them, to a person."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, frames_touching, run_of
from framelab.model.judge import Model, Snapshot
from framelab.model.memmap import Entry, Kind, usable_frames
from framelab.model.view import View, figure, region_text, screenful

from .model import MemoryMap

_KINDS = list(Kind)
_LIST_MAX = 512


class MapView(View):
    """See memmap.h."""

    wiped_by = ("init", "normalise")

    def show(self, snapshot: Snapshot) -> Iterator[str]:
        for name, field, text, most in (
            ("the_map", "entries", _entry_text, 24),
            ("the_regions", "regions", _region_text, 12),
        ):
            count = snapshot[f"{field}_count"]
            absurd = f", but the list holds {_LIST_MAX}" if count > _LIST_MAX else ""
            yield f"{name}: count {figure(count)}{absurd}"
            items = enumerate(items_in(snapshot, field))
            yield from screenful((f"{index:5}  {text(item)}" for index, item in items), most)

    def free(self, snapshot: Snapshot) -> FrameSet:
        """The regions; until there are some, what the entries make usable."""
        return _regions(snapshot) or usable_frames(entry for _, entry in entries_in(snapshot))

    def state(self, snapshot: Snapshot, frame: int) -> str | None:
        kinds = dict.fromkeys(entry.kind.value for _, entry in _touching(snapshot, frame))
        region = "a region" if frame in _regions(snapshot) else "no region"
        return f"in {' and '.join(kinds) + ' entries' if kinds else 'no entry'}; in {region}"

    def record(self, snapshot: Snapshot, frame: int) -> list[str]:
        lines = [f"entry {index}: {entry}" for index, entry in _touching(snapshot, frame)]
        for index, region in enumerate(items_in(snapshot, "regions")):
            if frame in run_of(region["first"], region["count"]):
                lines.append(f"region {index}: {_region_text(region)}")
        return screenful(lines, 12)

    def expected(self, model: Model, frame: int) -> str | None:
        assert isinstance(model, MemoryMap)
        near = [e for e in model.entries if frame in frames_touching(e.base, e.end)]
        return "usable" if frame in usable_frames(near) else "not usable" if near else None

    def watch(self, snapshot: Snapshot, frame: int) -> list[str]:
        # A list may count an item before it is written, so its last item is watched too.
        return [
            "the_map.count",
            "the_map.entries[the_map.count - 1].kind",
            "the_regions.count",
            "the_regions.regions[(the_regions.count - 1) % 512].count",
            *(f"the_map.entries[{index}].kind" for index, _ in _touching(snapshot, frame)[:4]),
        ]

    def changes(self, before: Snapshot, after: Snapshot) -> Iterator[str]:
        old, new = ([*map(_entry_text, items_in(one, "entries"))] for one in (before, after))
        yield from (f"- entry {index}: {text}" for index, text in enumerate(old) if text not in new)
        yield from (f"+ entry {index}: {text}" for index, text in enumerate(new) if text not in old)
        if before["entries_count"] != after["entries_count"]:
            yield f"count: {figure(before['entries_count'])} -> {figure(after['entries_count'])}"

    def printers(self) -> Mapping[str, Callable[[Any], str]]:
        return {"map_entry": _entry_text}


def items_in(snapshot: Snapshot, field: str) -> list[Snapshot]:
    """A list whose count is absurd has nothing that can be trusted."""
    return snapshot[field] if snapshot[f"{field}_count"] <= _LIST_MAX else []


def _entry(found: Snapshot) -> Entry | None:
    known = 0 <= found["kind"] < len(_KINDS)
    return Entry(found["base"], found["length"], _KINDS[found["kind"]]) if known else None


def entries_in(snapshot: Snapshot) -> list[tuple[int, Entry]]:
    """The entries of a known kind, each with its index."""
    entries = enumerate(map(_entry, items_in(snapshot, "entries")))
    return [(index, entry) for index, entry in entries if entry]


def _touching(snapshot: Snapshot, frame: int) -> list[tuple[int, Entry]]:
    return [(i, e) for i, e in entries_in(snapshot) if frame in frames_touching(e.base, e.end)]


def _regions(snapshot: Snapshot) -> FrameSet:
    runs = (run_of(region["first"], region["count"]) for region in items_in(snapshot, "regions"))
    return FrameSet(run for run in runs if run.stop <= 1 << 52)


def _entry_text(found: Snapshot) -> str:
    if entry := _entry(found):
        return f"{entry}, {wording.size(entry.length)}"
    return "{" + ", ".join(f"{name} = {figure(found[name], '#x')}" for name in found) + "}"


def _region_text(region: Snapshot) -> str:
    sane = region["count"] < 1 << 52
    return region_text(region) + (f", {wording.size(region['count'] * FRAME_SIZE)}" if sane else "")


VIEW = MapView()
