"""The checks of the stack lab. given/model.py judges every reply, in every one of them."""

from framelab.checking import maps, scenarios
from framelab.checking.bench import Bench
from framelab.checking.check import check
from framelab.checking.subject import Subject
from framelab.checking.workloads import churn
from framelab.model.frames import GIB, MIB

from .given.model import ArrayStack, FreeList

# Filling an array of millions of slots takes a while, so only the cost check does it.
ARRAY = Subject("stack", ArrayStack, most_memory=512 * MIB)
LARGE_ARRAY = Subject("stack", ArrayStack, most_memory=16 * GIB)
# A list writes to every frame, so each needs real memory behind it.
LIST = Subject("freelist", FreeList, most_memory=4 * MIB)
LARGE_LIST = Subject("freelist", FreeList, most_memory=16 * MIB)


def last_in_first_out(bench: Bench, subject: Subject) -> None:
    """Frames come back in the reverse of the order in which they were freed."""
    frees = ["free b", "free c", "free a"]
    subject.run(bench, maps.flat(16), "a = alloc", "b = alloc", "c = alloc", *frees, "d = drain")
    subject.run(bench, maps.flat(65), *churn(bench.random, 300, lambda: "alloc"))


def all_or_none(bench: Bench, subject: Subject) -> None:
    """A gather takes from the top, and does not count the stack to know whether it can."""
    scenarios.gathers(bench, subject)
    subject.run(bench, maps.flat(1000), "time gather 1", "time gather 300")


def constant_cost(bench: Bench, subject: Subject) -> None:
    """The budget holds when memory is large, when it is nearly empty, and when it is full."""
    subject.run(bench, maps.flat(1500), "time a = drain", "time free a", "time b = drain")
    sample = ["time a = alloc", "time b = alloc", "time free a", "time c = alloc", "inspect"]
    subject.run(bench, maps.PC_16_GIB, *sample)


@check(points=4, read="task-1-an-array-of-frame-numbers")
def array_start(bench: Bench) -> None:
    """The array finds a home, and holds each other usable frame once."""
    scenarios.starts_everywhere(bench, ARRAY, "stats")


@check(points=4, read="tasks-2-and-3-pop-and-push")
def array_drain(bench: Bench) -> None:
    """Every free frame comes out once."""
    scenarios.drains(bench, ARRAY)


@check(points=4, read="tasks-2-and-3-pop-and-push")
def array_refill(bench: Bench) -> None:
    """Every frame that is freed comes out again."""
    scenarios.refills(bench, ARRAY)


@check(points=3, read="tasks-2-and-3-pop-and-push")
def array_order(bench: Bench) -> None:
    """Last in, first out."""
    last_in_first_out(bench, ARRAY)


@check(points=3, read="what-a-stack-cannot-detect")
def array_bad_frees(bench: Bench) -> None:
    """The frees that a stack can tell are wrong are refused."""
    scenarios.refuses_bad_frees(bench, ARRAY)


@check(points=3, read="task-4-all-or-none")
def array_gather(bench: Bench) -> None:
    """All, or none, and a failure keeps the order."""
    all_or_none(bench, ARRAY)


@check(points=2, read="what-it-may-cost")
def array_cost(bench: Bench) -> None:
    """Constant."""
    constant_cost(bench, LARGE_ARRAY)


@check(points=2, read="try-it")
def array_real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, ARRAY)


@check(points=4, read="task-5-a-list-through-the-free-frames")
def list_start(bench: Bench) -> None:
    """The list runs through each usable frame once, and ends."""
    scenarios.starts_everywhere(bench, LIST, "stats")


@check(points=4, read="tasks-6-to-8-the-same-again")
def list_drain(bench: Bench) -> None:
    """Every free frame comes out once, frame 0 too."""
    scenarios.drains(bench, LIST)


@check(points=4, read="tasks-6-to-8-the-same-again")
def list_refill(bench: Bench) -> None:
    """Every frame that is freed comes out again, whatever the caller left in it."""
    scenarios.refills(bench, LIST)


@check(points=3, read="tasks-6-to-8-the-same-again")
def list_order(bench: Bench) -> None:
    """Last in, first out."""
    last_in_first_out(bench, LIST)


@check(points=3, read="what-a-stack-cannot-detect")
def list_bad_frees(bench: Bench) -> None:
    """The frees that a list can tell are wrong are refused, before anything is written."""
    scenarios.refuses_bad_frees(bench, LIST)


@check(points=3, read="tasks-6-to-8-the-same-again")
def list_gather(bench: Bench) -> None:
    """All, or none, and a failure keeps the order."""
    all_or_none(bench, LIST)


@check(points=2, read="what-it-may-cost")
def list_cost(bench: Bench) -> None:
    """Constant."""
    constant_cost(bench, LARGE_LIST)


@check(points=2, read="try-it")
def list_real_machine(bench: Bench) -> None:
    """The emulator's own map, with real frames."""
    scenarios.on_the_real_machine(bench, LIST)


@check(points=0, read="try-it")
def with_your_parser(bench: Bench) -> None:
    """Your parser and your array, together."""
    scenarios.with_own_parser(bench, ARRAY)
