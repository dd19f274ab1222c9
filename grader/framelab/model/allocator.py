"""The rules that every frame allocator follows. A lab subclasses Allocator to add its own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from framelab.model import causes, wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Model, Unspecified, Violation, c_name, expect_field, expect_status
from framelab.model.language import Command, Garbled, Reply, number
from framelab.model.pool import Pool

_POISON = 0x5A5A5A5A5A5A5A5A


@dataclass(frozen=True)
class Request:
    """What an alloc, a drain or a gather asks for: pieces of `count` contiguous frames."""

    count: int
    command: Command

    @property
    def options(self) -> Mapping[str, str]:
        """The lab's own options."""
        return self.command.options


@dataclass(frozen=True)
class Pieces:
    """What a monitor variable holds: pieces of `size` frames, as ranges of their first frames."""

    size: int
    starts: list[range]

    def __len__(self) -> int:
        return sum(map(len, self.starts))


def extent(starts: range, size: int) -> range:
    """All the frames of neighbouring pieces."""
    return range(min(starts[0], starts[-1]), max(starts[0], starts[-1]) + size)


class Allocator(Model):
    """Knows which frames are free. Wherever the contract leaves a choice, it follows the code."""

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch)
        self.usable = usable
        self.home = range(0)
        self.free = FrameSet(usable)
        self.held = FrameSet()
        self.variables: dict[str, Pieces] = {}
        self.pool = Pool(self.judge)
        self._takers: list[tuple[range, str]] = []
        self._givers: list[tuple[range, str]] = []
        self._line = ""  # the command that is being judged
        self._failed = ""  # the last alloc, gather or free, if it failed

    def judge(self, command: Command, reply: Reply) -> None:
        self._line = command.text
        super().judge(command, reply)
        if command.verb in ("alloc", "drain", "gather", "free"):
            self._failed = "" if reply.ok else command.text

    # ---- What a lab may override ----

    def home_sizes(self) -> range:
        """How many frames the allocator may keep for itself. The largest must be possible."""
        return range(1)

    def explain_home(self) -> str:
        """Why the home has the size that it should, as the end of a sentence."""
        return f"that is what the contract gives it for {wording.frames(self.usable)}"

    def explain_miss(self, request: Request, spare: range) -> str:
        """A sentence on why a search might have missed these free frames, or nothing."""
        return causes.edge_of_memory(spare)

    def invalid(self, request: Request) -> str | None:
        """Why the request deserves ERR_INVALID, if it does."""
        return "the count is 0" if request.count == 0 else None

    def find(self, request: Request) -> range | None:
        """Free frames that would meet the request, if there are any."""
        fits = (run for run in self.free if len(run) >= request.count)
        return next((run_of(run.start, request.count) for run in fits), None)

    def reachable(self, request: Request) -> FrameSet:
        """The free frames that a gather may use."""
        return self.free

    def judge_reach(self, request: Request, frames: range) -> None:
        """Object if these frames, free or not, are beyond all that the structure records."""

    def judge_choice(self, request: Request, piece: range) -> None:
        """Object if these free frames are the wrong ones for the request."""

    def took(self, starts: range) -> None:
        """Pieces that start at these frames are about to be handed out, in this order."""

    def gave_back(self, starts: range) -> None:
        """Pieces that start at these frames were freed, in this order."""

    def sees_double_free(self) -> bool:
        """Whether the structure can tell, just now, that a frame is free already."""
        return True

    # ---- Words ----

    def whose(self, frame: int) -> str:
        """What a frame is, as the end of a sentence that starts "it is"."""
        if frame in self.free:
            return "free"
        if frame in self.home:
            return f"in the allocator's own home ({wording.frames(self.home)})"
        if frame in self.held:
            taker = next(line for run, line in reversed(self._takers) if frame in run)
            return f"allocated, by `{taker}`"
        return "not usable memory"

    def explain_trespass(self, frame: int) -> str | None:
        return f"it is {self.whose(frame)}"

    def _blame_failure(self) -> str:
        if not self._failed:
            return ""
        return f" Just before, `{self._failed}` failed, and a call that fails must change nothing."

    def _blame_loss(self, frame: int) -> str:
        """The call that most likely lost a free frame, as a sentence."""
        giver = next((line for run, line in reversed(self._givers) if frame in run), None)
        return self._blame_failure() or (f" `{giver}` freed frame {frame:#x}." if giver else "")

    def expect_free(self, what: str, found: FrameSet, within: range | None = None) -> None:
        """Object unless a structure's idea of the free frames, in `within`, is the model's."""
        free = self.free if within is None else self.free.within(within)
        if extra := found - free:
            frame = extra.span.start
            raise Violation(
                "wrongly-free",
                f"{what} has {wording.frames(extra)} as free, but frame {frame:#x} is "
                f"{self.whose(frame)}.{self._blame_failure()}",
                extra,
            )
        if lost := free - found:
            raise Violation(
                "lost-frames",
                f"{what} has lost {wording.frames(lost)}: usable and not allocated, but not "
                f"recorded as free.{self._blame_loss(lost.span.start)}",
                lost,
            )

    def expect_in_home(self, what: str, address: int | None, length: int) -> None:
        """Object unless the `length` bytes that a pointer of the student's leads to are at home."""
        start, end = self.home.start * FRAME_SIZE, self.home.stop * FRAME_SIZE
        if address is None:
            problem = "does not point into physical memory: it should come from phys_to_ptr()"
        elif not start <= address <= end - length:
            problem = (
                f"leads to the {length:,} bytes at {address:#x}, which are not all in the home "
                f"({wording.frames(self.home)})"
            )
        else:
            return
        raise Violation("outside-home", f"{what} {problem}.", self.home)

    # ---- Commands ----

    def on_init(self, command: Command, reply: Reply) -> None:
        sizes = self.home_sizes()
        needed = max(sizes[-1], 1)
        room = next((run for run in self.usable if len(run) >= needed), None)
        if not reply.ok:
            if room:
                expect_status(reply, "ok", f"there is room for it in {wording.frames(room)}")
            expect_status(reply, "no-memory", "there is no room for the allocator")
            return
        count = reply.number("metadata-frames")
        self.home = run_of(reply.number("metadata-first"), count) if count else range(0)
        if not any(len(run) >= max(sizes[0], 1) for run in self.usable):
            expect_status(reply, "no-memory", f"no region has {wording.plural(needed, 'frame')}")
        if count not in sizes:
            expect_field("home.count", count, sizes[-1], self.explain_home())
        if not self.usable.covers(self.home):
            if region := self.usable.run_at(self.home.start):
                why = f"The region that it starts in ends with frame {region[-1]:#x}."
            elif self.home.start // FRAME_SIZE in self.usable:
                why = "home.first is a frame number, not an address."
            else:
                why = f"Usable are {wording.frames(self.usable)}."
            raise Violation(
                "home-not-usable",
                f"The home is {wording.frames(self.home)}, which is not inside one usable region. "
                f"{why}",
                self.home,
            )
        self.free.remove(self.home)

    def on_alloc(self, command: Command, reply: Reply) -> None:
        request = Request(command.number(0, 1), command)
        if self._begin(request, reply) and not self._take_all(request, reply):
            self._expect_exhausted(request, reply)

    def on_drain(self, command: Command, reply: Reply) -> None:
        request = Request(command.number(0, 1), command)
        if self._begin(request, reply):
            self._take_all(request, reply)
            self._expect_exhausted(request, reply)

    def on_paging(self, command: Command, reply: Reply) -> None:
        request = Request(1, command)
        self._take_all(request, reply)
        if not reply.ok:
            self._expect_exhausted(request, reply)

    def on_gather(self, command: Command, reply: Reply) -> None:
        wanted = command.number(0)
        if "overran" in reply.fields:
            raise Violation("overran", f"The call wrote past addresses[{wanted} - 1].")
        if not self._begin(Request(wanted, command), reply):
            return
        request = Request(1, command)
        available = self.reachable(request).count
        only = "only " * (wanted > available > 0)
        there = f"it can have {only}{wording.plural(available, 'free frame')}"
        if wanted <= available and not reply.ok:
            there += f".{self._blame_failure()}".removesuffix(".")
        expect_status(reply, "ok" if wanted <= available else "no-memory", there)
        if self._take_all(request, reply) not in (0, wanted):
            raise Garbled("the reply has the wrong number of frames")

    def on_free(self, command: Command, reply: Reply) -> None:
        pieces = self.variables.get(command.arguments[0])
        if pieces is None or len(command.arguments) > 1:
            address, size = self.address(command.arguments[0])
            self._free_one(address, command.number(1, size), reply)
            return
        failed_at = None if reply.ok else reply.number("at") // FRAME_SIZE
        for starts in _chosen(pieces, command.option("skip", 0), command.option("every", 1)):
            whole = extent(starts, pieces.size)
            neighbours = len(whole) == len(starts) * pieces.size
            if neighbours and self.held.covers(whole) and (reply.ok or failed_at not in whole):
                self._release(whole, starts)
                continue
            for first in starts:
                answer = reply if first == failed_at else _OK
                self._free_one(first * FRAME_SIZE, pieces.size, answer)
                if not answer.ok:
                    return

    def on_pool(self, command: Command, reply: Reply) -> None:
        pieces = self.variables[command.arguments[0]]
        for starts in pieces.starts:
            self.pool.add(starts, pieces.size)

    def on_churn(self, command: Command, reply: Reply) -> None:
        self.pool.churn(command, reply)

    def address(self, word: str) -> tuple[int, int]:
        """The address that NUMBER, NAME or NAME+NUMBER means, and the size of NAME's pieces."""
        if word[0].isdigit():
            return number(word), 1
        name, _, offset = word.partition("+")
        pieces = self.variables.get(name)
        if not pieces:
            raise Unspecified(f"{name} holds no frames")
        return (pieces.starts[0][0] * FRAME_SIZE + number(offset or "0")) % (1 << 64), pieces.size

    # ---- Taking ----

    def _begin(self, request: Request, reply: Reply) -> bool:
        if request.command.name:
            self.variables[request.command.name] = Pieces(request.count, [])
        reason = self.invalid(request)
        if reason:
            expect_status(reply, "invalid", reason)
        return not reason

    def _take_all(self, request: Request, reply: Reply) -> int:
        pieces = Pieces(request.count, [])
        for word in reply.words:
            starts = self._starts(word, request)
            self.judge_reach(request, extent(starts, request.count))
            self._expect_free_to_take(extent(starts, request.count))
            # The rules on which piece to take are judged at both ends of each run.
            for part in filter(None, (starts[:-1], starts[-1:])):
                self._judge_in_turn(request, run_of(part[0], request.count))
                self.took(part)
                frames = extent(part, request.count)
                self.free.remove(frames)
                self.held.add(frames)
                self._takers.append((frames, request.command.text))
            pieces.starts.append(starts)
        if request.command.name:
            self.variables[request.command.name] = pieces
        return len(pieces)

    def _judge_in_turn(self, request: Request, piece: range) -> None:
        try:
            self.judge_choice(request, piece)
        except Violation as violation:
            if request.command.verb == "gather":
                violation.message += " A gather stores its addresses in the order of taking."
            raise

    def _starts(self, word: str, request: Request) -> range:
        text, _, repeat = word.partition("*")
        address, times = number(text), number(repeat.removeprefix("-") or "1")
        if address == _POISON:
            raise Violation("no-address", "The call returned OK, but did not store an address.")
        if address % FRAME_SIZE:
            hint = " Is it a frame number?" if address in self.usable else ""
            raise Violation(
                "unaligned", f"It handed out {address:#x}, which is not the start of a frame.{hint}"
            )
        if request.count > self.usable.count:
            total = wording.plural(self.usable.count, "usable frame")
            raise Violation(
                "expected-no-memory",
                f"The call returned OK, but should return ERR_NO_MEMORY: the map has only {total}."
                + causes.count_cut(request.count),
            )
        if not 0 < times <= self.usable.count:
            raise Garbled(f"{word[:40]!r} is not a run of frames")
        step = -request.count if repeat.startswith("-") else request.count
        return range(address // FRAME_SIZE, address // FRAME_SIZE + times * step, step)

    def _expect_free_to_take(self, frames: range) -> None:
        if self.free.covers(frames):
            return
        wrong = FrameSet([frames]) - self.free
        frame = wrong.span.start
        rule = "given-twice" if frame in self.held else "given-unusable"
        which = "it" if len(frames) == 1 else f"frame {frame:#x}"
        if not self.free:
            hint = " No frame was free, so the answer is ERR_NO_MEMORY."
        else:
            hint = "" if frame in self.usable else causes.address_cut(frame, self.free)
        hint = causes.poison(frame) or hint
        raise Violation(
            "given-home" if frame in self.home else rule,
            f"It handed out {wording.frames(frames)}, but {which} is {self.whose(frame)}.{hint}",
            wrong,
        )

    def _expect_exhausted(self, request: Request, reply: Reply) -> None:
        if reply.ok and request.command.verb != "drain":
            raise Garbled("the reply has no address")
        status = "no-memory" if reply.ok else reply.status
        if spare := self.find(request):
            hint = self._blame_failure() or self.explain_miss(request, spare)
            raise Violation(
                "false-no-memory" if status == "no-memory" else "expected-ok",
                f"The call returned {c_name(status)}, but it could have had "
                f"{wording.frames(spare)}. Still free: {wording.frames(self.free)}.{hint}",
                spare,
            )
        if not reply.ok:
            expect_status(reply, "no-memory", "the request is valid, and nothing free meets it")

    # ---- Freeing ----

    def _free_one(self, address: int, count: int, reply: Reply) -> None:
        frames = run_of(address // FRAME_SIZE, count)
        if count == 0:
            expect_status(reply, "invalid", "the count is 0")
        elif address % FRAME_SIZE:
            expect_status(reply, "invalid", f"{address:#x} is not the start of a frame")
        elif self.held.covers(frames):
            if not reply.ok:
                raise self._wrong_refusal(frames, reply)
            self._release(frames, frames[:1])
        elif foreign := FrameSet([frames]) - self.held - self.free:
            frame = foreign.span.start
            expect_status(reply, "invalid", f"frame {frame:#x} is {self.whose(frame)}")
        elif self.sees_double_free():
            frame = self.free.within(frames).span.start
            expect_status(reply, "already-free", f"frame {frame:#x} is free")
        else:
            raise Unspecified("this allocator cannot see a double free")

    def _wrong_refusal(self, frames: range, reply: Reply) -> Violation:
        message = (
            f"The call returned {c_name(reply.status)}, but should return OK: the caller holds "
            f"{wording.frames(frames)}."
        )
        for frame, side in ((frames.stop, "past"), (frames.start - 1, "before")):
            if frame not in self.held and (frame in self.free) == (reply.status == "already-free"):
                message += (
                    f" Frame {frame:#x}, just {side} that, is {self.whose(frame)}. Does a test "
                    "look one frame too far?"
                )
                break
        return Violation("free-refused", message)

    def _release(self, frames: range, starts: range) -> None:
        self.held.remove(frames)
        self.free.add(frames)
        self._givers.append((frames, self._line))
        self.gave_back(starts)


_OK = Reply("ok", "ok", "ok", (), {})


def _chosen(pieces: Pieces, skip: int, every: int) -> Iterator[range]:
    """The pieces that `free NAME skip=... every=...` frees."""
    if every < 1:
        raise Unspecified("every must be 1 or more")
    for starts in pieces.starts:
        if chosen := starts[skip::every]:
            yield chosen
        skip = skip - len(starts) if skip >= len(starts) else (skip - len(starts)) % every
