"""The bitmap's contract, as the host judges it."""

from framelab.model import wording
from framelab.model.allocator import Allocator, Request
from framelab.model.frames import FRAME_SIZE, FrameSet, ceil_div, run_of
from framelab.model.judge import Budget, Snapshot, Violation, expect_field
from framelab.model.language import Command, Reply
from framelab.model.structures import never_set

_NO_LIMIT = (1 << 64) - 1


class Bitmap(Allocator):
    """See bitmap.h."""

    _last_taken = 0

    @property
    def words(self) -> int:
        """W, in the header."""
        return ceil_div(len(self.usable.span), 64)

    def home_sizes(self) -> range:
        return run_of(ceil_div(8 * self.words, FRAME_SIZE), 1)

    def explain_home(self) -> str:
        return (
            f"{wording.frames(self.usable.span)}, holes included, need "
            f"{wording.plural(self.words, 'word')}, or {8 * self.words:,} bytes"
        )

    def took(self, starts: range) -> None:
        self._last_taken = starts[-1]

    def explain_miss(self, request: Request, spare: range) -> str:
        if spare.start < self._last_taken:
            return (
                " That lies below the last frame taken. Does the search look behind the hint, and "
                "does a free add to free_frames?"
            )
        return super().explain_miss(request, spare)

    def invalid(self, request: Request) -> str | None:
        align = request.command.option("align", 1)
        return f"{align} is no power of two" if align.bit_count() != 1 else super().invalid(request)

    def find(self, request: Request) -> range | None:
        align, below = (
            request.command.option("align", 1),
            request.command.option("below", _NO_LIMIT),
        )
        for run in self.free.within(range(below // FRAME_SIZE)):
            first = ceil_div(run.start, align) * align
            if first + request.count <= run.stop:
                return run_of(first, request.count)
        return None

    def judge_reach(self, request: Request, frames: range) -> None:
        beyond = frames[-1] - (self.usable.span.start + 64 * self.words)
        # Much further out, it is the arithmetic of the address that went wrong.
        if 0 <= beyond < 8 * FRAME_SIZE and request.count == 1 and not request.options:
            raise Violation(
                "past-the-words",
                f"It handed out frame {frames[-1]:#x}, whose bit would lie past the bitmap's last "
                "word. Does the search wrap round there, and then stop?",
                frames[-1:],
            )

    def judge_choice(self, request: Request, piece: range) -> None:
        align, below = (
            request.command.option("align", 1),
            request.command.option("below", _NO_LIMIT),
        )
        if piece.start % align:
            raise Violation(
                "misaligned-run",
                f"It handed out {wording.frames(piece)}, but {piece.start:#x} is not a multiple of "
                f"{align}. It is the frame's number that must be aligned, not its bit's.",
                piece,
            )
        if piece.stop * FRAME_SIZE > below:
            raise Violation(
                "above-limit",
                f"It handed out {wording.frames(piece)}, whose last byte is at "
                f"{piece.stop * FRAME_SIZE - 1:#x}. Every byte must lie below {below:#x}.",
                piece,
            )

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        if command.verb == "state":
            return Budget(2_000, "One frame's state needs one bit, and no search.")
        if command.verb == "free":
            count = command.number(1, self.address(command.arguments[0])[1])
            return Budget(2_000 + 300 * count, "A free needs no search.", worst_call=True)
        if command.verb == "gather" and not reply.ok:
            return None
        if command.verb == "gather" or (command.verb == "drain" and not command.arguments):
            frames = command.number(0) or reply.number("calls")
            advice = "Each search should start at the hint, where the last one ended."
            return Budget(2_500 * frames + 120 * self.words, advice)
        if command.number(0, 1) == 1 and not command.options:
            advice = f"There are {self.words:,} words: test a whole word at a time, not each bit."
            return Budget(5_000 + 60 * self.words, advice, worst_call=True)
        advice = "After a used frame spoils one try, start the next beyond that frame."
        return Budget(5_000 + 300 * len(self.usable.span), advice, worst_call=True)

    def on_state(self, command: Command, reply: Reply) -> None:
        frame = self.address(command.arguments[0])[0] // FRAME_SIZE
        state = (
            "free" if frame in self.free else "allocated" if frame in self.held else "unavailable"
        )
        if reply.words != (state,):
            raise Violation(
                "wrong-state",
                f"bitmap_state() says FRAME_{''.join(reply.words).upper()}, but should say "
                f"FRAME_{state.upper()}: frame {frame:#x} is {self.whose(frame)}.",
                run_of(frame, 1),
            )

    def on_stats(self, command: Command, reply: Reply) -> None:
        for field, key, expected, because in (
            ("usable_frames", "usable", self.usable.count, "it counts the home, and no holes"),
            ("free_frames", "free", self.free.count, f"free are {wording.frames(self.free)}"),
            ("allocated_frames", "allocated", self.held.count, "the home is not allocated"),
            (
                "bitmap_bytes",
                "bytes",
                8 * self.words,
                f"it has {wording.plural(self.words, 'word')}",
            ),
        ):
            expect_field(f"stats->{field}", reply.number(key), expected, because)

    def inspect(self, snapshot: Snapshot) -> None:
        span, zeros = self.usable.span, snapshot["zeros"]
        expect_field("bitmap->first", snapshot["first"], span.start, "the lowest usable frame")
        why = f"each of {wording.frames(span)} has a bit, holes included"
        expect_field("bitmap->frames", snapshot["frames"], len(span), why)
        self.expect_in_home("bitmap->words", zeros["address"], 8 * self.words)
        try:
            self._expect_bits(zeros)
        except Violation as violation:
            violation.message += never_set("bitmap->words", zeros)
            raise
        expect_field(
            "bitmap->free_frames", snapshot["free_frames"], self.free.count, "one for each 0 bit"
        )
        if snapshot["hint"] >= self.words:
            raise Violation(
                "wild-hint",
                f"bitmap->hint is {snapshot['hint']:,}, but it is the index of a word, and the "
                f"bitmap has {wording.plural(self.words, 'word')}.",
            )

    def _expect_bits(self, zeros: Snapshot) -> None:
        span = self.usable.span
        free = FrameSet(range(span.start + first, span.start + end) for first, end in zeros["runs"])
        if padding := free.within(run_of(span.stop, 64)):
            raise Violation(
                "padding",
                f"The last word has 0 bits for {wording.frames(padding)}, past the highest usable "
                "frame. Init must set them, or a word scan will find frames that do not exist.",
                padding,
            )
        self.expect_free("The bitmap", free, within=run_of(span.start, zeros["read"]))
