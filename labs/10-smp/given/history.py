"""The calls of one race, and the search for an order of them that explains their results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from framelab.model.language import Garbled, Reply, number

_STATUSES = ("ok", "invalid", "no-memory", "already-free")


@dataclass(frozen=True)
class Call:
    """One call that returned. See race.c."""

    cpu: int
    verb: str
    began: int  # how many calls had returned when it began
    ended: int  # and how many when it returned
    status: str
    count: int  # of frames asked for
    numbers: tuple[int, ...]

    def overlaps(self, other: "Call") -> bool:
        """Whether each of two calls began before the other returned."""
        return self != other and self.began <= other.ended and other.began <= self.ended


def calls_of(reply: Reply) -> list[Call]:
    """The calls in a race's reply, in the order in which they returned."""
    calls = []
    for ended, word in enumerate(reply.words):
        if word.count("/") < 3:
            raise Garbled(f"{word[:40]!r} is not a call")
        cpu, verb, *rest = word.split("/")
        began, status, *numbers = map(number, rest)
        if began > ended:
            raise Garbled(f"{word[:40]!r} is a call that returned before it began")
        count = numbers.pop(0) if verb == "gather" and numbers else 1
        name = _STATUSES[status] if status < len(_STATUSES) else str(status)
        calls.append(Call(number(cpu), verb, began, ended, name, count, tuple(numbers)))
    return calls


# The frames that have changed sides since the race began: from free to held, or back.
Changes = frozenset[int]


def linearise(
    calls: Sequence[Call], apply: Callable[[Call, Changes], Changes | str]
) -> Changes | tuple[Call, str]:
    """Look for an order, one call at a time, in which every result is right.

    A call that returned before another began stays before it. `apply` gives the state after a call,
    or says why its result is wrong there. If no order works, this returns the call at which the
    most promising one failed, and why.
    """
    seen: set[frozenset[Call]] = set()
    failures: list[tuple[int, Call, str]] = []

    def search(left: frozenset[Call], state: Changes) -> Changes | None:
        if not left:
            return state
        if left in seen:  # The state depends on which calls were made, and not on their order.
            return None
        seen.add(left)
        first_return = min(call.ended for call in left)
        for call in calls:
            if call in left and call.began <= first_return:
                after = apply(call, state)
                if isinstance(after, str):
                    failures.append((len(left), call, after))
                elif (final := search(left - {call}, after)) is not None:
                    return final
        return None

    final = search(frozenset(calls), frozenset())
    return min(failures, key=lambda failure: failure[0])[1:] if final is None else final
