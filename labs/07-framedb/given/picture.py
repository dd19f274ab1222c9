"""Draws the frame database: each record's state, and who has the frames that are handed out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from framelab.model.frames import FrameSet, run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import Demo, Picture, Sight
from framelab.model.shapes import Fields, Grid, Lists, Note, Row, Shape, Tone, item, paint, row
from framelab.model.view import allocator_of, figure

from .model import FrameDb
from .reader import RESERVED, SHARED, STATES, frames_in
from .view import VIEW

_TONES: tuple[Tone, ...] = ("free", "cached", "used", "shared", "reserved")
_NAMES: Mapping[Tone, str] = {
    **dict(zip(_TONES, STATES, strict=True)),
    "bad": "no state",
    "hole": "has no record",
}
_LETTERS = {tone: state[0] for tone, state in zip(_TONES, STATES, strict=True)}
_SHOWN = 8


class FrameDbPicture(Picture):
    """See framedb.h."""

    unseen = (*Picture.unseen, "lookup", "read")
    demos = (
        Demo(
            "A frame's states and owners",
            *("region 0x100000 0x10c000", "region 0x110000 0x120000", "init framedb"),
            *("a = alloc owner=7", "b = gather 3 owner=7 page=0x400000", "zero 4"),
            *("c = zalloc owner=8", "share c", "free a", "release 7", "free c", "free c"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        db = allocator_of(sight.model)
        if not isinstance(db, FrameDb):
            yield from super().expected(sight)
            return
        states = db.by_state()
        yield _counts(frames.count for frames in states)
        yield _grid("Frames", states)
        owners = {frame: owner for frame, (owner, _) in db.users.items()}
        yield Lists("Who has them", _users(owners, db.refs))

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        yield _counts(ends["count"] for ends in snapshot["lists"])
        states = [frames_in(snapshot, state) for state in range(len(STATES))]
        yield _grid("records[]", states, run_of(snapshot["first"], snapshot["read"]))
        taken = snapshot["taken"]
        refs = {frame: count for frame, count, _, _ in taken if frame in states[SHARED]}
        owners = {frame: owner for frame, _, owner, _ in taken if frame not in refs}
        broken = [
            Row(name, [], f"The list is broken: {ends['fault']}.", broken=True)
            for name, ends in zip(STATES, snapshot["lists"], strict=False)
            if ends.get("fault")
        ]
        yield Lists("Who has them", [*_users(owners, refs), *broken])
        if unread := VIEW.unread(snapshot):
            yield Note(unread)


def _counts(counts: Iterable[int]) -> Fields:
    return Fields(dict(zip(STATES[:RESERVED], map(figure, counts), strict=False)))


def _grid(title: str, states: Sequence[FrameSet], read: range = range(0)) -> Grid:
    runs = paint(([read], "bad"), *zip(states, _TONES, strict=True))
    return Grid(title, runs, _NAMES, digits=_LETTERS)


def _users(owners: Mapping[int, int], refs: Mapping[int, int]) -> list[Row]:
    used = [item(f"{f:#x}", f, "used", f"owner {owners[f]}") for f in sorted(owners)[:_SHOWN]]
    shared = [item(f"{f:#x}", f, "shared", f"refs {refs[f]:,}") for f in sorted(refs)[:_SHOWN]]
    return [row("USED", used, _SHOWN, len(owners)), row("SHARED", shared, _SHOWN, len(refs))]


PICTURE = FrameDbPicture(VIEW)
