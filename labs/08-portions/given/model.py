"""The contract of sized portions, as the host judges it."""

from functools import cache
from itertools import accumulate

from framelab.model import wording
from framelab.model.allocator import Allocator, Request
from framelab.model.frames import FRAME_SIZE, FrameSet, ceil_div, run_of
from framelab.model.judge import (
    Budget,
    Snapshot,
    Unspecified,
    Violation,
    expect_field,
    expect_status,
)
from framelab.model.language import Command, Reply, number

from . import structure
from .reader import FREE_CHUNK, RECORD, TAKEN_CHUNK, UNCUT_AREA

Layout = tuple[int, ...]

_UNCUT, _LISTS = 0, 17


@cache
def _fit(layouts: tuple[Layout, ...], count: int) -> tuple[int, Layout] | None:
    """The closest size, and the first layout that has it."""
    sizes = [size for layout in layouts for size in layout if size >= count]
    if not sizes:
        return None
    return min(sizes), next(layout for layout in layouts if min(sizes) in layout)


class Portions(Allocator):
    """See portions.h. `free` has all that no caller asked for, so also the slack of chunks."""

    layouts: tuple[Layout, ...]

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        self.area = sum(self.layouts[0])
        self.lists: list[set[int]] = [set() for _ in range(_LISTS)]  # first frames, as in `heads`
        self.cut: dict[int, dict[int, int]] = {}  # by area: each chunk's first frame, and its size
        self.taken: dict[int, int] = {}  # by chunk: the frames that were asked for
        self._count = 0

    @property
    def span(self) -> range:
        """The frames that have records."""
        span = self.usable.span
        return range(self._area_of(span.start), ceil_div(span.stop, self.area) * self.area)

    def home_sizes(self) -> range:
        return run_of(ceil_div(RECORD.size * len(self.span), FRAME_SIZE), 1)

    def on_init(self, command: Command, reply: Reply) -> None:
        super().on_init(command, reply)
        for run in self.free if reply.ok else ():
            first = ceil_div(run.start, self.area) * self.area
            self.lists[_UNCUT].update(range(first, run.stop - self.area + 1, self.area))

    def place(self, frame: int) -> str:
        """What a frame is part of, as the end of a sentence that starts "it is"."""
        area = self._area_of(frame)
        if area in self.lists[_UNCUT]:
            return f"in the uncut area {wording.numbers(run_of(area, self.area))}"
        for first, size in self.cut.get(area, {}).items():
            if frame in run_of(first, size):
                state = "taken" if first in self.taken else "free"
                where = "the start of" if frame == first else "inside"
                return f"{where} the {state} chunk {wording.numbers(run_of(first, size))}"
        if frame in self.free:
            return (
                f"in no area, as {wording.numbers(run_of(area, self.area))} is not all free to use"
            )
        return self.whose(frame)

    # ---- Taking ----

    def _source(self, count: int) -> int | None:
        """The list that a request must be met from."""
        fit = _fit(self.layouts, count)
        order = (fit[0], _UNCUT, *range(fit[0] + 1, _LISTS)) if fit else ()
        return next((index for index in order if self.lists[index]), None)

    def find(self, request: Request) -> range | None:
        source = self._source(request.count)
        return None if source is None else run_of(min(self.lists[source]), source or self.area)

    def reachable(self, request: Request) -> FrameSet:
        return self.single_chunks()

    def single_chunks(self) -> FrameSet:
        """The first frame of each chunk that requests for one frame could still get."""
        fit = _fit(self.layouts, 1)
        assert fit
        firsts = [first for area in self.lists[_UNCUT] for first in _chunks(area, fit[1])]
        return FrameSet(run_of(first, 1) for first in sorted(set(firsts).union(*self.lists[1:])))

    def judge_choice(self, request: Request, piece: range) -> None:
        self._count = request.count  # took() judges each piece, as any may cut an area.

    def took(self, starts: range) -> None:
        for first in starts:
            self._take(first, self._count)

    def _take(self, first: int, count: int) -> None:
        area, fit, source = self._area_of(first), _fit(self.layouts, count), self._source(count)
        handed = f"For {wording.plural(count, 'frame')} it handed out frame {first:#x}"
        if not fit or source is None:
            raise self._wrong("no-chunk", first, handed, "No chunk that can be had is so large.")
        size, layout = fit
        if source == _UNCUT:
            if area not in self.lists[_UNCUT]:
                rule = f"No chunk of size {size} is free, so it must cut an area while it has one."
                raise self._wrong("not-closest-fit", first, handed, rule)
            if _chunks(area, layout).get(first) != size:
                rule = f"The closest fit is {size}, and layout {layout} has none starting there."
                raise self._wrong("wrong-layout", first, handed, rule)
            self.lists[_UNCUT].remove(area)
            self.cut[area] = _chunks(area, layout)
            for chunk, frames in self.cut[area].items():
                self.lists[frames].add(chunk)
        elif first not in self.lists[source]:
            best = wording.numbers(run_of(min(self.lists[source]), source))
            rule = f"The closest fit is a free chunk of size {source}, such as {best}."
            raise self._wrong("not-closest-fit", first, handed, rule)
        self.lists[source or size].remove(first)
        self.taken[first] = count

    def _wrong(self, rule: str, frame: int, handed: str, why: str) -> Violation:
        return Violation(rule, f"{handed}, which is {self.place(frame)}. {why}", run_of(frame, 1))

    # ---- Freeing ----

    def on_free(self, command: Command, reply: Reply) -> None:
        pieces = self.variables.get(command.arguments[0])
        if pieces is not None and len(command.arguments) == 1 and len(pieces) != 1:
            super().on_free(command, reply)
            return
        address, count = self.address(command.arguments[0])
        frame, area = address // FRAME_SIZE, self._area_of(address // FRAME_SIZE)
        if address % FRAME_SIZE:
            expect_status(reply, "invalid", f"{address:#x} is not the start of a frame")
        elif frame not in self.taken:
            free = area in self.lists[_UNCUT] or frame in self.cut.get(area, {})
            why = f"frame {frame:#x} is {self.place(frame)}"
            expect_status(reply, "already-free" if free else "invalid", why)
        elif command.number(1, count) != self.taken[frame]:
            raise Unspecified("a chunk is freed whole, so COUNT must be what was asked for")
        else:
            super().on_free(command, reply)

    def sees_double_free(self) -> bool:
        return False  # Among many pieces, that is: their areas may have been cut anew since.

    def gave_back(self, starts: range) -> None:
        for first in starts:
            if self.taken.pop(first, None) is None:
                raise Unspecified("the piece is no longer a chunk")
            area = self._area_of(first)
            self.lists[self.cut[area][first]].add(first)
            if self.taken.keys().isdisjoint(self.cut[area]):
                for chunk, size in self.cut.pop(area).items():
                    self.lists[size].remove(chunk)
                self.lists[_UNCUT].add(area)

    # ---- Looking ----

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        calls = command.number(0) if command.verb == "gather" and reply.ok else 1
        advice = "No call may scan the records or walk a list: it needs a head and one area."
        budget = Budget(15_000 * calls, advice, worst_call=True)
        return budget if command.verb != "init" else None

    def on_stats(self, command: Command, reply: Reply) -> None:
        keys = ["uncut", *map(str, range(1, _LISTS))]
        self._expect_lengths([number(reply.fields.get(key, "0")) for key in keys])

    def _expect_lengths(self, lengths: list[int]) -> None:
        for index, (length, members) in enumerate(zip(lengths, self.lists, strict=True)):
            what = f"free chunk of size {index}" if index else "uncut area"
            why = f"one for each {what}, and a wholly free area is uncut"
            expect_field(f"portions->lengths[{index or 'UNCUT'}]", length, len(members), why)

    def inspect(self, snapshot: Snapshot) -> None:
        why = f"usable are {wording.frames(self.usable)}, and an area is {self.area} frames"
        expect_field("portions->first", snapshot["first"], self.span.start, why)
        expect_field("portions->frames", snapshot["frames"], len(self.span), why)
        self.expect_in_home("portions->records", snapshot["address"], RECORD.size * len(self.span))
        expected = dict.fromkeys(self.lists[_UNCUT], (UNCUT_AREA, 0))
        for chunks in self.cut.values():
            for first, size in chunks.items():
                expected[first] = TAKEN_CHUNK if first in self.taken else FREE_CHUNK, size
        structure.expect_records(snapshot, expected, self.place)
        for index, members in enumerate(self.lists):
            structure.expect_list(snapshot, index, members)
        self._expect_lengths(snapshot["lengths"])

    def _area_of(self, frame: int) -> int:
        return frame - frame % self.area


class Narrow(Portions):
    """Areas of 16 KiB, as in commands.c."""

    layouts = ((1, 1, 1, 1), (2, 1, 1), (3, 1), (4,))


class Wide(Portions):
    """Areas of 64 KiB, as in commands.c."""

    layouts = ((8, 8), (4, 4, 2, 2, 1, 1, 2), (6, 3, 3, 4), (4, 12), (16,))


def _chunks(area: int, layout: Layout) -> dict[int, int]:
    """The first frame and the size of each chunk."""
    return dict(zip(accumulate(layout, initial=area), layout, strict=False))
