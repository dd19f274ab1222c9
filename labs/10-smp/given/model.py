"""The contracts of the lock, the pool and the caches, as the host judges them."""

import re
from collections import Counter
from functools import partial

from framelab.model import wording
from framelab.model.allocator import Allocator
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Snapshot, Unspecified, Violation, c_name, expect_field
from framelab.model.language import Command, Garbled, Reply, number
from framelab.model.machine import Machine

from .history import Call, Changes, calls_of, linearise

CACHE_SIZE, CACHE_BATCH = 8, 4
_COUNTING = ("lock", "irqsave", "nested")


class Pool(Allocator):
    """See pool.h."""

    prefix = "pool"

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        self._raced = FrameSet()  # held since a race

    def whose(self, frame: int) -> str:
        if frame in self._raced:
            return "allocated, by a call in a race"
        return super().whose(frame)

    def gave_back(self, starts: range) -> None:
        for frame in starts if self._raced else ():
            self._raced.remove(run_of(frame, 1))

    def on_stats(self, command: Command, reply: Reply) -> None:
        self._judge_figures(reply)

    def on_race(self, command: Command, reply: Reply) -> None:
        calls = [call for call in calls_of(reply) if call.verb not in _COUNTING]
        excused = {call for call in calls if self.may_miss_frames(call, calls, reply)}
        outcome = linearise(calls, partial(self._apply, excused))
        if isinstance(outcome, tuple):
            call, why = outcome
            overlap = any(call.overlaps(other) for other in calls)
            raise Violation(
                "no-order",
                f"{self.prefix}_{call.verb}() on CPU {call.cpu} returned {c_name(call.status)}"
                f"{why}."
                + (" No order of the calls, one at a time, explains this." if overlap else ""),
                FrameSet(run_of(address // FRAME_SIZE, 1) for address in call.numbers),
            )
        for frame in outcome:
            one = run_of(frame, 1)
            if frame in self.free:
                self.free.remove(one)
                self.held.add(one)
                self._raced.add(one)
            else:
                self.held.remove(one)
                self.free.add(one)
                self._raced.remove(one)
        self._judge_figures(reply)

    def may_miss_frames(self, call: Call, calls: list[Call], reply: Reply) -> bool:
        """Whether the contract lets this call of a race fail although frames are free."""
        return False

    def _apply(self, excused: set[Call], call: Call, changes: Changes) -> Changes | str:
        if call.verb == "free":
            return self._apply_free(call, changes)
        if call.status != "ok":
            free = self.free.count + sum(-1 if frame in self.free else 1 for frame in changes)
            if call.status != "no-memory":
                return ", which it never may"
            if free >= call.count and call not in excused:
                return f", with {wording.plural(free, 'frame')} free"
            return changes
        for address in call.numbers:
            frame, offset = divmod(address, FRAME_SIZE)
            if offset or frame not in self.usable:
                poison = " (it is poison: never set)" if "5a5a5a5a" in f"{address:x}" else ""
                return f" and {address:#x}, which is not the start of a usable frame{poison}"
            if (frame in self.free) == (frame in changes):
                return f" and frame {frame:#x}, which is allocated: it was handed out twice"
            changes ^= {frame}
        return changes

    def _apply_free(self, call: Call, changes: Changes) -> Changes | str:
        frame, offset = divmod(call.numbers[0], FRAME_SIZE)
        if offset or frame not in self.usable:
            expected = "invalid"
        else:
            expected = "already-free" if (frame in self.free) != (frame in changes) else "ok"
        if call.status != expected:
            return f" for {call.numbers[0]:#x}, but should return {c_name(expected)}"
        return changes ^ {frame} if expected == "ok" else changes

    def _judge_figures(self, reply: Reply) -> None:
        counts, table = _cached(reply), reply.number("table")
        for cpu, count in enumerate(counts):
            _expect_fits(cpu, count)
        if table + sum(counts) != self.free.count:
            where = f"The table has {table:,}" + (
                f" and the caches have {' + '.join(map(str, counts))}" if counts else ""
            )
            lost = table + sum(counts) < self.free.count
            raise Violation(
                "lost-frames" if lost else "wrongly-free",
                f"{'A frame is lost' if lost else 'A frame is in two places'}. {where}, but "
                f"{wording.plural(self.free.count, 'frame')} should be free.",
            )
        self._expect_taken(reply.number("taken"), table)

    def _expect_taken(self, taken: int, table: int) -> None:
        why = (
            f"the table has {table:,} of its {wording.plural(self.usable.count, 'frame')}. It must "
            "change for each frame that comes or goes, and only under the lock"
        )
        expect_field("pool->taken", taken, self.usable.count - table, why)

    def inspect(self, snapshot: Snapshot) -> None:
        table = FrameSet(run_of(first, count) for first, count in snapshot["table"])
        self.expect_free(f"The {self.prefix}", table | self.cached_frames(snapshot, table))
        self._expect_taken(snapshot["pool"]["taken"], table.count)

    def cached_frames(self, snapshot: Snapshot, table: FrameSet) -> FrameSet:
        """The free frames that GDB found outside the table."""
        return FrameSet()


class Caches(Pool):
    """See cache.h."""

    prefix = "cache"
    cpus: int

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        self._cpu = 0
        self._freeing = -1
        # What each cache holds, while the contract leaves no choice about it.
        self._known: dict[int, set[int]] = {}
        self._figures: Reply | None = None  # if the last command gave them

    def judge(self, command: Command, reply: Reply) -> None:
        super().judge(command, reply)
        self._figures = reply if "cached" in reply.fields else None

    def on_cpu(self, command: Command, reply: Reply) -> None:
        self._cpu = command.number(0)

    def on_free(self, command: Command, reply: Reply) -> None:
        if not self.free:
            self._known = {cpu: set() for cpu in range(self.cpus)}
        self._freeing = self.address(command.arguments[0])[0] // FRAME_SIZE
        super().on_free(command, reply)

    def sees_double_free(self) -> bool:
        return self._freeing in self._known.get(self._cpu, ())

    def took(self, starts: range) -> None:
        self._known = {}

    def gave_back(self, starts: range) -> None:
        super().gave_back(starts)
        known = self._known.pop(self._cpu, None)
        if known is not None and len(known) + len(starts) <= CACHE_SIZE:
            self._known[self._cpu] = known | set(starts)

    def may_miss_frames(self, call: Call, calls: list[Call], reply: Reply) -> bool:
        return reply.number("emptied") == 1 and any(call.overlaps(other) for other in calls)

    def on_race(self, command: Command, reply: Reply) -> None:
        calls = calls_of(reply)
        frees = Counter(call.numbers[0] for call in calls if call.verb == "free")
        gets = Counter(a for call in calls if call.verb == "alloc" for a in call.numbers)
        for address, times in frees.items():
            frame = address // FRAME_SIZE
            if frame in self.usable and times > gets[address] + (frame in self.held):
                named = re.findall(r"free:([^, ]+)", command.text)
                if not gets[address] and address not in (self.address(one)[0] for one in named):
                    raise Garbled(f"no call of the race was to free {address:#x}")
                raise Unspecified("a cache cannot see every double free")
        self._known = {}
        super().on_race(command, reply)
        if self._figures and len(calls) == 1 and calls[0].status == "ok":
            _judge_path(calls[0], self._figures, reply)

    def cached_frames(self, snapshot: Snapshot, table: FrameSet) -> FrameSet:
        caches = snapshot["caches"]
        expect_field("caches->cpus", caches["cpus"], self.cpus, "as given to cache_init()")
        expect_field("caches->pool", caches["pool"], snapshot["pool_at"], "the pool's address")
        places: dict[int, str] = {}
        for cpu, cache in enumerate(caches["of"][: self.cpus]):
            _expect_fits(cpu, cache["count"])
            for index, address in enumerate(cache["frames"][: cache["count"]]):
                place, frame = f"of[{cpu}].frames[{index}]", address // FRAME_SIZE
                if address % FRAME_SIZE or frame not in self.free:
                    why = "no frame's address" if address % FRAME_SIZE else self.whose(frame)
                    message = f"{place} is {address:#x}, but that is {why}."
                    raise Violation("wrongly-free", message, run_of(frame, 1))
                if other := "the table" if frame in table else places.get(frame):
                    message = f"Frame {frame:#x} is in two places: {place}, and {other}."
                    raise Violation("in-two-places", message, run_of(frame, 1))
                places[frame] = place
        for cpu, known in self._known.items():
            cache = caches["of"][cpu]
            if known != {address // FRAME_SIZE for address in cache["frames"][: cache["count"]]}:
                frames = FrameSet(run_of(frame, 1) for frame in known)
                raise Violation(
                    "wrong-cache",
                    f"The cache of CPU {cpu} should hold {wording.frames(frames)}: it was empty, "
                    "and a free goes to the calling CPU's cache while that has room.",
                    frames,
                )
        return FrameSet(run_of(frame, 1) for frame in places)


class TwoCaches(Caches):
    """`init caches2`"""

    cpus = 2


class ThreeCaches(Caches):
    """`init caches3`"""

    cpus = 3


class FourCaches(Caches):
    """`init caches4`"""

    cpus = 4


class Smp(Machine):
    """Judges the counter under the lock, and leaves frames to the allocator that is running."""

    def __init__(self, arch: str) -> None:
        caches = {f"caches{one.cpus}": one for one in (TwoCaches, ThreeCaches, FourCaches)}
        super().__init__(arch, {"pool": Pool, **caches})
        self._counter = 0

    def on_locks(self, command: Command, reply: Reply) -> None:
        self._counter = 0

    def on_race(self, command: Command, reply: Reply) -> None:
        readers: dict[int, int] = {}
        for call in calls_of(reply):
            if call.verb not in _COUNTING:
                continue
            if (seen := call.numbers[0]) in readers:
                raise Violation(
                    "both-inside",
                    f"CPU {readers[seen]} and CPU {call.cpu} held the lock at the same time: both "
                    f"found the counter at {seen}, so a count was lost. Seeing that the lock is "
                    "free, and taking it, must be one atomic step.",
                )
            readers[seen] = call.cpu
        for expected, seen in enumerate(sorted(readers), self._counter):
            expect_field("The counter", seen, expected, "only the lock's holder changes it")
        self._counter += len(readers)


def _cached(reply: Reply) -> list[int]:
    return [number(word) for word in reply.fields.get("cached", "").split(",") if word]


def _expect_fits(cpu: int, count: int) -> None:
    if count > CACHE_SIZE:
        hint = {0x5A5A5A5A: " That is poison: it was never set.", 0xFFFFFFFF: " It went below 0."}
        raise Violation(
            "wild-count",
            f"of[{cpu}].count is {count:,}, but a cache holds at most {CACHE_SIZE} frames."
            + hint.get(count, ""),
        )


def _judge_path(call: Call, before: Reply, after: Reply) -> None:
    """Object if a call that ran alone did not go where cache.h says."""
    had, has = _cached(before), _cached(after)
    if not call.cpu < len(had) == len(has):
        raise Garbled("the reply names a CPU that has no cache")
    own, table = had[call.cpu], before.number("table")
    from_table = table - after.number("table")
    what = f"cache_{call.verb}() on CPU {call.cpu}, with {wording.plural(own, 'frame')} cached,"
    if own > 0 if call.verb == "alloc" else own < CACHE_SIZE:
        if after.number("outside"):
            raise Violation(
                "not-local",
                f"{what} entered the table or wrote outside its own cache. This is the common "
                "path, and it must leave alone all that other CPUs use.",
            )
    elif call.verb == "free":
        if -from_table < CACHE_BATCH:
            raise Violation(
                "small-spill",
                f"{what} gave the pool {wording.plural(-from_table, 'frame')}. It must give at "
                f"least {CACHE_BATCH}, or nearly every free will need the pool's lock.",
            )
    elif table and any(had[cpu] != has[cpu] for cpu in range(len(had)) if cpu != call.cpu):
        raise Violation(
            "early-steal",
            f"{what} changed another CPU's cache, though the pool had "
            f"{wording.plural(table, 'frame')}. Stealing is the last resort.",
        )
    elif from_table < CACHE_BATCH <= table:
        raise Violation(
            "small-refill",
            f"{what} took {wording.plural(from_table, 'frame')} of the pool's {table:,}. It must "
            f"take at least {CACHE_BATCH}, or nearly every alloc will need the pool's lock.",
        )
