"""The contract of the two stacks, as the host judges it."""

from collections import Counter
from collections.abc import Sequence

from framelab.model.allocator import Allocator, Request
from framelab.model.frames import FRAME_SIZE, FrameSet, ceil_div, run_of
from framelab.model.judge import Budget, Snapshot, Violation, expect_field
from framelab.model.language import Command, Reply
from framelab.model.structures import list_fault


class Stack(Allocator):
    """What the two have in common. See stack.h."""

    prefix = ""

    def __init__(self, arch: str, usable: FrameSet) -> None:
        super().__init__(arch, usable)
        # The frames that were freed, top last. Below them lie those of init, in any order.
        self.pushed: list[int] = []

    def sees_double_free(self) -> bool:
        return not self.held

    def gave_back(self, starts: range) -> None:
        self.pushed += starts

    def took(self, starts: range) -> None:
        self._expect_on_top("It handed out", starts)
        del self.pushed[-len(starts) :]

    def judge_choice(self, request: Request, piece: range) -> None:
        self._expect_on_top("It handed out", piece)

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        frames = max(command.number(0), 1) if command.verb == "gather" else 1
        advice = "A stack never searches: its cost is the same however large memory is."
        return Budget(2_000 * frames, advice, worst_call=True)

    def on_stats(self, command: Command, reply: Reply) -> None:
        self._expect_counts(reply.number("free"), reply.number("capacity"))

    def _expect_counts(self, count: int, capacity: int) -> None:
        room = self.usable.count - len(self.home)
        expect_field(f"{self.prefix}->count", count, self.free.count, "one for each free frame")
        expect_field(f"{self.prefix}->capacity", capacity, room, "all that can ever be free")

    def _expect_on_top(self, what: str, frames: Sequence[int]) -> None:
        for found, expected in zip(frames, reversed(self.pushed), strict=False):
            if found != expected:
                raise Violation(
                    "not-last-in-first-out",
                    f"{what} frame {found:#x} before frame {expected:#x}, which was freed more "
                    "recently. A stack is last in, first out.",
                    FrameSet([run_of(found, 1), run_of(expected, 1)]),
                )

    def _expect_contents(self, what: str, top: Sequence[int], whole: bool) -> None:
        """`top` is the frames that GDB read, top first: all of them if `whole`."""
        if len(set(top)) < len(top):
            frame = Counter(top).most_common(1)[0][0]
            raise Violation("listed-twice", f"{what} has frame {frame:#x} twice.", run_of(frame, 1))
        found = FrameSet(run_of(frame, 1) for frame in sorted(top))
        self.expect_free(what, found if whole else found | self.free)
        self._expect_on_top(f"{what} has", top)


class ArrayStack(Stack):
    """stack.c."""

    prefix = "stack"

    def home_sizes(self) -> range:
        slots = FRAME_SIZE // 4
        return range(ceil_div(self.usable.count, slots + 1), ceil_div(self.usable.count, slots) + 1)

    def explain_home(self) -> str:
        return (
            f"one slot for each of {self.usable.count:,} frames is {4 * self.usable.count:,} bytes"
        )

    def inspect(self, snapshot: Snapshot) -> None:
        self.expect_in_home("stack->slots", snapshot["address"], 4 * (self.free | self.held).count)
        if snapshot["count"] <= self.usable.count:
            whole = len(snapshot["top"]) == snapshot["count"]
            self._expect_contents("The stack", snapshot["top"], whole)
        self._expect_counts(snapshot["count"], snapshot["capacity"])


class FreeList(Stack):
    """freelist.c."""

    prefix = "list"

    def inspect(self, snapshot: Snapshot) -> None:
        found = snapshot["list"]
        top = [address // FRAME_SIZE for address, _ in found["nodes"]]
        self._expect_contents("The list", top, whole=found["end"] == "end")
        if fault := list_fault(found, "frame's address"):
            raise Violation("broken-list", f"The list {fault}.")
        self._expect_counts(snapshot["count"], snapshot["capacity"])
