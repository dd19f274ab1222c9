"""Shows how far a run is: as a bar on a terminal, and as a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_LINE_SECONDS = 10


@contextmanager
def shown(title: str, total: int, quiet: bool = False) -> Iterator[Callable[[], None]]:
    """Gives the function to call after each step. A `quiet` stage is logged only if it is slow."""
    start = time.monotonic()
    done, logged = 0, start

    def step() -> str:
        nonlocal done
        done += 1
        return time_left(done, total, time.monotonic() - start)

    def log() -> None:
        nonlocal logged
        left = step()
        if time.monotonic() - logged >= _LINE_SECONDS or (done in (1, total) and not quiet):
            print(f"{title}: {done} of {total}{left}", file=sys.stderr, flush=True)
            logged = time.monotonic()

    if not sys.stderr.isatty():
        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress

    columns = (title, BarColumn(), "{task.completed} of {task.total}{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=total)
        yield lambda: progress.update(task, advance=1, description=step())


def time_left(done: int, total: int, seconds: float) -> str:
    """`, about 4 min left`, going by the mean so far."""
    if done >= total:
        return ""
    left = seconds / done * (total - done)
    hours, minutes = divmod(round(left / 60), 60)
    rough = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    return f", about {f'{max(round(left), 1)} s' if left < 90 else rough} left"
