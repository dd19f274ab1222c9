"""Shows the pool and the caches."""

from collections.abc import Iterable

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, FrameSet, run_of
from framelab.model.judge import Snapshot
from framelab.model.view import View


def _table(snapshot: Snapshot) -> FrameSet:
    return FrameSet(run_of(first, count) for first, count in snapshot["table"])


def caches_in(snapshot: Snapshot) -> list[Snapshot]:
    """The cache of each CPU that has one."""
    return list(snapshot["caches"]["of"][: snapshot["cpus"]])


def frames_in(cache: Snapshot) -> list[int]:
    """The frames in one cache."""
    return [address // FRAME_SIZE for address in cache["frames"][: cache["count"]]]


class SmpView(View):
    """One line for the pool, and one for each cache."""

    def show(self, snapshot: Snapshot) -> Iterable[str]:
        pool = snapshot["pool"]
        yield (
            f"pool   lock {pool['lock']['word']:#x}  taken {pool['taken']:,}  "
            f"table: {wording.frames(_table(snapshot))}"
        )
        for cpu, cache in enumerate(caches_in(snapshot)):
            slots = [f"{frame:#x}" for frame in frames_in(cache)]
            slots += ["."] * (len(cache["frames"]) - len(slots))
            lock = cache["lock"]["word"]
            yield f"CPU {cpu}  lock {lock:#x}  count {cache['count']}  [{' '.join(slots)}]"

    def free(self, snapshot: Snapshot) -> FrameSet:
        cached = (run_of(frame, 1) for cache in caches_in(snapshot) for frame in frames_in(cache))
        return _table(snapshot) | FrameSet(cached)

    def watch(self, snapshot: Snapshot, frame: int) -> list[str]:
        counts = [f"shared.caches.of[{cpu}].count" for cpu in range(snapshot["cpus"])]
        return [*counts, "the_table.free_frames"]


VIEW = SmpView()
