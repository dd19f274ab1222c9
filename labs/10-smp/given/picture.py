"""Draws the pool and the caches, and a race as a lane for each CPU."""

import re
from collections.abc import Iterator

from framelab.model.frames import run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import Demo, Picture, Sight
from framelab.model.shapes import Event, Fields, Lanes, Lists, Note, Shape, item, row
from framelab.model.view import allocator_of, figure

from .model import CACHE_SIZE
from .view import VIEW, caches_in, frames_in

# A line of story.c, after the grader has turned its addresses into the student's lines.
_STORY = re.compile(r" {4}(?:CPU (?P<cpu>\d)| {5})  (?P<text>.*?)(?:  (?P<place>\w+\.[ch]:.*))?")
_STEP = re.compile(r" *\d+ (\w+)")


class SmpPicture(Picture):
    """See pool.h and cache.h."""

    unseen = (*Picture.unseen, "cpu", "cpus")
    demos = (
        Demo(
            "Two CPUs at the pool",
            *("region 0x100000 0x110000", "init pool", "a = alloc"),
            "race alloc free:a turns=0:3,1:3,0",
        ),
        Demo(
            "A cache for each CPU",
            *("region 0x100000 0x10c000", "init caches2", "a = alloc", "b = alloc", "cpu 1"),
            *("c = alloc", "free a", "d = drain", "cpu 0", "free d"),
        ),
    )

    def expected(self, sight: Sight) -> Iterator[Shape]:
        if model := allocator_of(sight.model):
            yield Fields({"free": figure(model.free.count)})
            yield from super().expected(sight)
        else:
            yield Note("One CPU at most holds a lock, and every CPU that waits gets its turn.")

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        if not allocator_of(sight.model):
            yield Note("A lock is one word. The lanes show each access to it.")
            return
        pool, caches = snapshot["pool"], caches_in(snapshot)
        cached = [frame for cache in caches for frame in frames_in(cache)]
        free = sum(count for _, count in snapshot["table"]) + len(cached)
        lock = figure(pool["lock"]["word"], "#x")
        yield Fields({"free": figure(free), "taken": figure(pool["taken"]), "lock": lock})
        yield from self.found_frames(sight, snapshot, ([run_of(f, 1) for f in cached], "cached"))
        rows = [
            row(f"CPU {cpu}", [item(f"{f:#x}", f, "cached") for f in frames_in(one)], CACHE_SIZE)
            for cpu, one in enumerate(caches)
        ]
        yield from [Lists("The caches", rows)] * bool(rows)

    def story(self, sight: Sight) -> Lanes | None:
        events, cpu = [], 0
        for line in filter(None, map(_STORY.fullmatch, sight.told)):
            cpu = int(line["cpu"] or cpu)
            events.append(_event(cpu, line["text"].strip(), line["place"] or ""))
        if not events:
            return None
        cpus = sorted({event.lane for event in events})
        events = [event._replace(lane=cpus.index(event.lane)) for event in events]
        return Lanes("The interleaving", [f"CPU {cpu}" for cpu in cpus], events)


def _event(cpu: int, text: str, place: str) -> Event:
    if step := _STEP.match(text):
        if step[1] == "reads":
            return Event(cpu, "read", text, place)
        return Event(cpu, "write" if step[1] in ("writes", "updates") else "other", text, place)
    verb = text.removeprefix("the handler ").partition(" ")[0]
    if verb in ("calls", "gets", "has"):
        return Event(cpu, "call" if verb == "calls" else "return", text)
    return Event(cpu, "remark", text)


PICTURE = SmpPicture(VIEW)
