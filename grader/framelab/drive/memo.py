"""Spares the machine from running again what it has run."""

from framelab.drive.case import Run


class Memo:
    """The runs of one kernel. `reset` forgets everything, so the same lines run the same way."""

    def __init__(self) -> None:
        self._runs: dict[str, Run] = {}
        self._hangs: list[tuple[list[str], Run]] = []

    def keep(self, lines: list[str], run: Run) -> None:
        """Remember how these lines, which start with a `reset`, ran."""
        self._runs["\n".join(lines)] = run
        if run.hung and not run.rebooted:  # A lost machine's steps do not end at the one at fault.
            self._hangs.append((lines[: len(run.steps)], run))

    def recall(self, lines: list[str]) -> Run | None:
        """How they would run, if that is known. What comes after a hang makes no difference."""
        hangs = (run for start, run in self._hangs if lines[: len(start)] == start)
        return self._runs.get("\n".join(lines)) or next(hangs, None)
