"""The buddy allocator's contract, as the host judges it."""

from framelab.model import wording
from framelab.model.allocator import Allocator, Request
from framelab.model.frames import FRAME_SIZE, FrameSet, ceil_div, run_of
from framelab.model.judge import Budget, Snapshot, Violation, expect_field
from framelab.model.language import Command, Reply, number

from . import structure
from .blocks import MAX_FRAMES, ORDERS, ZONES, block_at, blocks_of, order_for, zone_of


class Buddy(Allocator):
    """See buddy.h."""

    @property
    def span(self) -> range:
        """The frames that the bitmaps cover."""
        span = self.usable.span
        return range(span.start & -MAX_FRAMES, ceil_div(span.stop, MAX_FRAMES) * MAX_FRAMES)

    def parts(self) -> dict[str, int]:
        """The bytes of each thing in the home, by its field's name."""
        bitmaps = {f"free_bits[{k}]": 8 * ceil_div(len(self.span) >> k, 64) for k in ORDERS}
        return {**bitmaps, "links": 8 * len(self.span)}

    def home_sizes(self) -> range:
        return run_of(ceil_div(sum(self.parts().values()), FRAME_SIZE), 1)

    def explain_home(self) -> str:
        return (
            f"buddy->first is to be {self.span.start:#x} and buddy->frames {len(self.span):,}, "
            f"for which the links and the bitmaps take {sum(self.parts().values()):,} bytes"
        )

    def explain_miss(self, request: Request, spare: range) -> str:
        if (zone := zone_of(spare.start)) != _zone(request):
            return (
                f" The request was for zone {_zone(request)}, so it falls back to the zones below, "
                f"and that block is in zone {zone}."
            )
        return super().explain_miss(request, spare)

    def invalid(self, request: Request) -> str | None:
        return "that is no zone" if _zone(request) not in ZONES else super().invalid(request)

    def reachable(self, request: Request) -> FrameSet:
        return self.free.within(range(ZONES[_zone(request)].stop))

    def find(self, request: Request) -> range | None:
        return self._smallest(request, range(ZONES[_zone(request)].stop))

    def _smallest(self, request: Request, frames: range) -> range | None:
        """One of the smallest free blocks in `frames` that are large enough."""
        best, wanted = None, order_for(request.count)
        for order, starts in blocks_of(self.free.within(frames)):
            if order >= wanted and (best is None or 1 << order < len(best)):
                best = run_of(starts[0], 1 << order)
                if order == wanted:
                    break
        return best

    def judge_choice(self, request: Request, piece: range) -> None:
        handed, order = f"It handed out {wording.frames(piece)}", order_for(request.count)
        source = block_at(self.free, piece.start)
        if request.count > MAX_FRAMES:
            raise Violation("too-large", f"{handed}, which is more than a block holds.", piece)
        if piece.start % (1 << order) or len(source) < 1 << order:
            raise Violation(
                "not-a-block",
                f"{handed}, which is not the start of a free block of order {order}. Such a block "
                f"starts at a multiple of {1 << order} frames.",
                piece,
            )
        zone, top = zone_of(piece.start), ZONES[_zone(request)].stop
        if piece.start >= top:
            raise Violation(
                "wrong-zone", f"{handed}, in zone {zone}: above the one asked for.", piece
            )
        # Only a line that names a zone is held to their order, or that one mistake would cost the
        # marks of every check that meets a large map.
        above = range(ZONES[zone].stop, top) if "zone" in request.options else range(0)
        if higher := self._smallest(request, above):
            raise Violation(
                "wrong-zone",
                f"{handed}, in zone {zone}, while zone {zone_of(higher.start)} still has "
                f"{wording.frames(higher)}. Lower zones are scarce, so they come last.",
                piece,
            )
        if request.command.verb == "alloc" and len(source) > 1 << order:
            smallest = self._smallest(request, ZONES[zone])
            if smallest and len(smallest) < len(source):
                raise Violation(
                    "split-needlessly",
                    f"{handed}, out of the free block {wording.numbers(source)}, although the "
                    f"smaller block {wording.numbers(smallest)} would do. If your lists do not "
                    "show the first as one block, some buddies were not coalesced.",
                    piece,
                )

    def budget(self, command: Command, reply: Reply) -> Budget | None:
        advice = "No call may scan a bitmap or walk a list: a head or a buddy's bit says it all."
        if command.verb == "init":
            allowed = 200_000 * len(list(self.usable)) + 100 * len(self.span)
            return Budget(allowed, "Cut each region straight into large blocks.")
        if command.verb == "free":
            count = command.number(1, self.address(command.arguments[0])[1])
            return Budget(20_000 + 300 * count, advice, worst_call=True)
        if command.verb == "gather":
            return Budget(20_000 * command.number(0), advice) if reply.ok else None
        return Budget(20_000 + (300 << order_for(command.number(0, 1))), advice, worst_call=True)

    def on_stats(self, command: Command, reply: Reply) -> None:
        self._expect_lengths([list(map(number, reply.field(z).split(","))) for z in ZONES])

    def _expect_lengths(self, lengths: list[list[int]]) -> None:
        for (zone, frames), found in zip(ZONES.items(), lengths, strict=True):
            free, expected = self.free.within(frames), [0 for _ in ORDERS]
            for order, starts in blocks_of(free):
                expected[order] += len(starts)
            if found != expected:
                raise Violation(
                    "wrong-lengths",
                    f"In zone {zone}, `lengths` counts {_counts(found)}. Free there: "
                    f"{wording.frames(free)}, which makes {_counts(expected)}.",
                )

    def inspect(self, snapshot: Snapshot) -> None:
        why = f"usable are {wording.frames(self.usable)}"
        expect_field("buddy->first", snapshot["first"], self.span.start, why)
        expect_field("buddy->frames", snapshot["frames"], len(self.span), why)
        addresses = [*(ones["address"] for ones in snapshot["ones"]), snapshot["links_address"]]
        places = {}
        for (field, size), address in zip(self.parts().items(), addresses, strict=True):
            self.expect_in_home(f"buddy->{field}", address, size)
            places[field] = range(address, address + size)
        structure.expect_apart(places)

        structure.expect_aligned(snapshot)
        blocks, known = structure.blocks_in_bits(snapshot)
        self.expect_free("The allocator", structure.frames_of(blocks).within(known), within=known)
        structure.expect_coalesced(blocks)
        structure.expect_lists(snapshot, blocks, known)
        self._expect_lengths(snapshot["lengths"])


def _zone(request: Request) -> str:
    return request.options.get("zone", "high")


def _counts(lengths: list[int]) -> str:
    parts = [f"{count:,} of order {order}" for order, count in enumerate(lengths) if count]
    return f"free blocks: {', '.join(parts)}" if parts else "no free blocks"
