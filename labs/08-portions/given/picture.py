"""Draws the areas, each whole or cut into its chunks, above the lists."""

from collections.abc import Iterable, Iterator, Mapping

from framelab.model.frames import run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import NAMES, Demo, Picture, Sight, backdrop, list_row
from framelab.model.shapes import Grid, Lists, Run, Shape, Tone, item, paint, row
from framelab.model.view import allocator_of

from .model import Portions
from .reader import FREE_CHUNK, TAKEN_CHUNK, UNCUT_AREA
from .view import VIEW

_TONES: Mapping[int, Tone] = {UNCUT_AREA: "free", FREE_CHUNK: "cached", TAKEN_CHUNK: "used"}
_NAMES: Mapping[Tone, str] = {
    **NAMES,
    "free": "uncut area",
    "cached": "free chunk",
    "used": "taken chunk",
    "reserved": "in no area",
    "bad": "no enum start",
}
_LISTED = 5

# A first frame, a size, and a tone.
Piece = tuple[int, int, Tone]


class PortionsPicture(Picture):
    """See portions.h."""

    demos = (
        Demo(
            "Areas are cut, and given back",
            *("region 0x10e000 0x160000", "init portions-64k", "a = alloc 8", "b = alloc"),
            *("c = alloc 3", "d = alloc 4", "e = alloc 5", "free a", "free b", "free d"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        model = allocator_of(sight.model)
        if not isinstance(model, Portions):
            yield from super().expected(sight)
            return
        pieces: list[Piece] = [(first, model.area, "free") for first in model.lists[0]]
        for chunks in model.cut.values():
            pieces += ((f, n, "used" if f in model.taken else "cached") for f, n in chunks.items())
        yield _grid("Areas and chunks", sight, pieces)
        rows = [
            row(_name(size), [item(f"{f:#x}", f, _tone(size)) for f in sorted(those)], _LISTED)
            for size, those in enumerate(model.lists)
            if those
        ]
        yield Lists("What is free, in any sequence", rows)

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        first, area = snapshot["first"], snapshot["area_frames"]
        pieces: list[Piece] = [
            (first + slot, {UNCUT_AREA: area}.get(start, max(size, 1)), _TONES[start])
            if start in _TONES
            else (first + slot, 1, "bad")
            for slot, start, size in snapshot["starts"]
        ]
        yield _grid("records[]", sight, pieces)
        rows = []
        for size, found in enumerate(snapshot["lists"]):
            items = [item(f"{first + at:#x}", first + at, _tone(size)) for at, *_ in found["nodes"]]
            rows.append(list_row(_name(size), found, items, _LISTED, "slot"))
        yield Lists("The lists", [one for one in rows if one.items or one.end], linked=True)


def _name(size: int) -> str:
    return f"size {size}" if size else "uncut"


def _tone(size: int) -> Tone:
    return "cached" if size else "free"


def _grid(title: str, sight: Sight, pieces: Iterable[Piece]) -> Grid:
    """Like pieces in a row make one run. One that reaches into the next is cut short."""
    runs: list[Run] = []
    for first, size, tone in sorted(piece for piece in pieces if piece[0] < 1 << 52):
        if runs and runs[-1][1:] == (first, tone, size):
            runs[-1] = runs[-1]._replace(stop=first + size)
            continue
        if runs and runs[-1].stop > first:
            runs[-1] = runs[-1]._replace(stop=first)
        runs.append(Run(first, first + size, tone, size))
    covered = [run_of(run.start, run.stop - run.start) for run in runs]
    rest = paint(*backdrop(sight.model, tone="reserved"), (covered, "hole"))
    return Grid(title, sorted([*runs, *(run for run in rest if run.tone != "hole")]), _NAMES)


PICTURE = PortionsPicture(VIEW)
