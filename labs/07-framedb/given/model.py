"""The frame database's contract, as the host judges it. spaces.py adds copy-on-write."""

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

from .reader import (
    FREE,
    OWNER_NONE,
    RECORD,
    RESERVED,
    SHARED,
    STATES,
    USED,
    ZEROED,
    state_name,
)

REFS_MAX = 0xFFFF
_CALL, _ZEROING = 2_000, 250_000


class FrameDb(Allocator):
    """See framedb.h. `free` has the frames that are FREE and those that are ZEROED."""

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        self.zeroed = FrameSet()
        self.refs: dict[int, int] = {}  # of the SHARED frames
        self.users: dict[int, tuple[int, int]] = {}  # owner and page of the USED frames
        self._request: Request | None = None
        self._pieces = 0  # that the present command has taken

    def state(self, frame: int) -> int:
        """What a frame's record should say."""
        if frame in self.free:
            return ZEROED if frame in self.zeroed else FREE
        return SHARED if frame in self.refs else USED if frame in self.held else RESERVED

    def by_state(self) -> list[FrameSet]:
        """The frames in each of the states."""
        shared = frame_set(list(self.refs))
        reserved = FrameSet([self.usable.span]) - self.free - self.held
        return [self.free - self.zeroed, self.zeroed, self.held - shared, shared, reserved]

    def whose(self, frame: int) -> str:
        if frame in self.refs:
            return f"allocated and shared, with {wording.plural(self.refs[frame], 'reference')}"
        return super().whose(frame)

    # ---- Taking and freeing ----

    def judge(self, command: Command, reply: Reply) -> None:
        self._pieces = 0
        super().judge(command, reply)

    def home_sizes(self) -> range:
        return run_of(ceil_div(RECORD.size * len(self.usable.span), FRAME_SIZE), 1)

    def invalid(self, request: Request) -> str | None:
        if request.command.option("owner", 0) == OWNER_NONE:
            return "the owner is OWNER_NONE"
        if (page := request.command.option("page", 0)) % FRAME_SIZE:
            return f"{page:#x} is not the start of a page"
        return super().invalid(request)

    def judge_choice(self, request: Request, piece: range) -> None:
        self._request = request

    def took(self, starts: range) -> None:
        assert self._request
        command = self._request.command
        owner, page = command.option("owner", 0), command.option("page", 0)
        step = FRAME_SIZE if command.verb == "gather" else 0
        dirty = self.free - self.zeroed
        for frame in starts:
            if self.zeroed:
                self._judge_list(command.verb, frame, dirty)
                dirty.remove(run_of(frame, 1))
                self.zeroed.remove(run_of(frame, 1))
            self.users[frame] = owner, (page + step * self._pieces) % (1 << 64)
            self._pieces += 1

    def _judge_list(self, verb: str, frame: int, dirty: FrameSet) -> None:
        if verb == "zalloc" and frame in dirty:
            waste = f"is FREE, while the ZEROED list has {wording.frames(self.zeroed)} ready"
        elif verb not in ("zalloc", "write", "cowfault") and dirty and frame in self.zeroed:
            waste = (
                "is ZEROED, to a caller that needs no zeros, while the FREE list has "
                f"{wording.frames(dirty)}"
            )
        else:
            return
        message = f"It handed out frame {frame:#x}, which {waste}. That wastes the idle CPU's work."
        raise Violation("wrong-list", message, run_of(frame, 1))

    def gave_back(self, starts: range) -> None:
        for frame in starts:
            self.drop(frame)

    def drop(self, frame: int) -> None:
        """A frame loses one reference."""
        self.users.pop(frame, None)
        left = self.refs.pop(frame, 1) - 1
        if left:
            self.refs[frame] = left
            self.free.remove(run_of(frame, 1))
            self.held.add(run_of(frame, 1))
        elif frame in self.held:
            self.held.remove(run_of(frame, 1))
            self.free.add(run_of(frame, 1))

    def add_references(self, frame: int, count: int) -> None:
        """A frame that is handed out gains references."""
        if count:
            self.users.pop(frame, None)
            self.refs[frame] = self.refs.get(frame, 1) + count

    # ---- The lab's own commands ----

    def on_zalloc(self, command: Command, reply: Reply) -> None:
        self.on_alloc(command, reply)
        _expect_zeros(reply, "was handed out as zeroed")

    def on_zero(self, command: Command, reply: Reply) -> None:
        found, dirty = listed(reply), self.free - self.zeroed
        if wrong := found - self.free:
            frame = wrong.span.start
            message = f"Frame {frame:#x} is recorded as ZEROED, but it is {self.whose(frame)}."
            raise Violation("wrongly-zeroed", message, wrong)
        if lost := self.zeroed - found:
            message = f"The records no longer have {wording.frames(lost)} as ZEROED."
            raise Violation("lost-zeroed", message, lost)
        most = command.number(0, 1)
        due, why = min(most, dirty.count), f"`most` is {most:,}, with {dirty.count:,} FREE"
        expect_field("The number of newly ZEROED records", (found & dirty).count, due, why)
        _expect_zeros(reply, "is recorded as ZEROED")
        expect_field("What framedb_zero() returned", reply.number("returned"), due, why)
        self.zeroed = found

    def on_release(self, command: Command, reply: Reply) -> None:
        self.judge_release(command.number(0), reply, FrameSet())

    def judge_release(self, owner: int, reply: Reply, dropped: FrameSet) -> None:
        """The reply must list the owner's frames, and those whose last reference was `dropped`."""
        owned = [frame for frame, (user, _) in self.users.items() if user == owner]
        found, due = listed(reply), frame_set(owned) | dropped
        if wrong := found - due:
            frame = wrong.span.start
            what = f"owner {self.users[frame][0]}'s" if frame in self.users else self.whose(frame)
            message = f"Releasing owner {owner} freed frame {frame:#x}, which is {what}."
            raise Violation("released-too-much", message, wrong)
        if kept := due - found:
            why = (
                "Each reference that was added must be dropped exactly once."
                if kept & dropped
                else "Does the walk follow a link that freeing has already changed?"
            )
            raise Violation(
                "not-released",
                f"Owner {owner} is gone, and nobody else has {wording.frames(kept)}, but the "
                f"records do not say FREE. {why}",
                kept,
            )
        had = f"owner {owner} had {wording.frames(frame_set(owned))}"
        expect_field("What framedb_release() returned", reply.number("returned"), len(owned), had)
        for frame in owned:
            self.drop(frame)

    def on_share(self, command: Command, reply: Reply) -> None:
        address, times = self.address(command.arguments[0])[0], command.option("times", 1)
        frame = address // FRAME_SIZE
        if times == 0:
            raise Unspecified("times must be 1 or more")
        if address % FRAME_SIZE:
            expect_status(reply, "invalid", f"{address:#x} is not the start of a frame")
        elif frame not in self.held:
            status = "already-free" if frame in self.free else "invalid"
            expect_status(reply, status, f"frame {frame:#x} is {self.whose(frame)}")
        else:
            room = REFS_MAX - self.refs.get(frame, 1)
            why = f"frame {frame:#x} has room for {room:,} more references before REFS_MAX"
            expect_status(reply, "ok" if times <= room else "no-memory", why)
            expect_field("The number of shares", reply.number("added"), min(times, room), why)
            self.add_references(frame, min(times, room))

    def on_lookup(self, command: Command, reply: Reply) -> None:
        frame, offset = divmod(self.address(command.arguments[0])[0], FRAME_SIZE)
        state, what = self.state(frame), f"frame {frame:#x} is {self.whose(frame)}"
        expect_status(reply, "invalid" if state == RESERVED else "ok", what)
        if not reply.ok:
            return
        if (said := "".join(reply.words).upper()) != STATES[state]:
            message = f"info->state is {said}, but should be {STATES[state]}: {what}."
            raise Violation("wrong-state", message, run_of(frame, 1))
        refs = self.refs.get(frame, int(state == USED))
        expect_field("info->refs", reply.number("refs"), refs, what)
        if state == USED:
            owner, page = self.users[frame]
            virtual, why = page + offset, f"this is byte {offset:#x} of the page at {page:#x}"
        else:
            owner, virtual = OWNER_NONE, 0
            what = why = f"frame {frame:#x} is {STATES[state]}, and only a USED frame has one"
        expect_field("info->owner", reply.number("owner"), owner, what)
        expect_field("info->virtual", reply.number("virtual"), virtual, why)

    def on_stats(self, command: Command, reply: Reply) -> None:
        self._expect_counts([reply.number(name.lower()) for name in STATES[:RESERVED]])

    def _expect_counts(self, counts: list[int]) -> None:
        for name, count, frames in zip(STATES, counts, self.by_state(), strict=False):
            why = f"that list has {wording.frames(frames)}"
            expect_field(f"lists[FRAME_{name}].count", count, frames.count, why)

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        if command.verb == "release":
            advice = "Walk the list of USED frames, and not the whole array."
            return Budget(_CALL * (1 + len(self.users)), advice)
        if command.verb == "zero":
            frames = min(command.number(0, 1), self.free.count - self.zeroed.count)
            return Budget(
                _CALL + _ZEROING * frames, "Take frames from an end of the list, and use memset()."
            )
        advice = "An index finds a record, and `prev` takes it off its list, both with no search."
        if command.verb == "gather":
            return Budget(_CALL * (1 + command.number(0)), advice)
        if command.verb in ("alloc", "zalloc", "drain", "free", "share", "lookup"):
            zeroing = command.verb == "zalloc" and not self.zeroed
            return Budget(_CALL + _ZEROING * zeroing, advice, worst_call=True)
        return None

    # ---- The structure ----

    def inspect(self, snapshot: Snapshot) -> None:
        span = self.usable.span
        expect_field("db->first", snapshot["first"], span.start, "the lowest usable frame")
        expect_field("db->frames", snapshot["frames"], len(span), wording.frames(span))
        self.expect_in_home("db->records", snapshot["address"], RECORD.size * len(span))

        expected = self.by_state()
        for state, first, count in snapshot["states"]:
            right = expected[state] if state < len(STATES) else FrameSet()
            if not right.covers(run_of(first, count)):
                wrong = FrameSet([run_of(first, count)]) - right
                frame = wrong.span.start
                raise Violation(
                    "wrong-record",
                    f"The record of frame {frame:#x} says {state_name(state)}. It should say "
                    f"{STATES[self.state(frame)]}: the frame is {self.whose(frame)}.",
                    wrong,
                )
        for name, ends in zip(STATES, snapshot["lists"], strict=False):
            if ends.get("fault"):
                raise Violation("broken-list", f"The {name} list is broken: {ends['fault']}.")
        self._expect_counts([ends["count"] for ends in snapshot["lists"]])
        for frame, *found in snapshot["taken"]:
            due = (1, *self.users[frame]) if frame in self.users else (self.refs[frame],)
            for field, value, right_value in zip(
                ("refs", "owner", "page"), found, due, strict=False
            ):
                if value != right_value:
                    why = f"frame {frame:#x} is {self.whose(frame)}"
                    expect_field(f"A record's `{field}`", value, right_value, why)


def frame_set(frames: list[int]) -> FrameSet:
    """The set of these frame numbers."""
    return FrameSet(run_of(frame, 1) for frame in frames)


def listed(reply: Reply) -> FrameSet:
    """The frames in a reply that lists them in ascending order."""
    runs = (word.partition("*") for word in reply.words)
    return FrameSet(run_of(number(at) // FRAME_SIZE, number(n or "1")) for at, _, n in runs)


def _expect_zeros(reply: Reply, claim: str) -> None:
    if "dirt" in reply.fields:
        frame, offset = divmod(reply.number("dirt"), FRAME_SIZE)
        raise Violation(
            "not-zeroed",
            f"Frame {frame:#x} {claim}, but its byte {offset:#x} is not 0. One process would "
            "read what another has left there.",
            run_of(frame, 1),
        )
