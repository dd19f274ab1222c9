"""Runs a handout's monitor lines on the reference, with the lab's model as the judge."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from figures.markdown import fenced
from framelab.checking.bench import Bench
from framelab.drive.case import Run
from framelab.errors import FramelabError
from framelab.model.allocator import Allocator
from framelab.model.judge import Model, Snapshot, Together, Unspecified
from framelab.model.language import Reply
from framelab.model.view import allocator_of

_BLOCK = fenced("monitor")


def typed(text: str) -> list[str]:
    """The lines that are typed in the `monitor` blocks of some Markdown."""
    return re.findall(r"^> (.*)", "".join(_BLOCK.findall(text)), re.M)


@dataclass(frozen=True)
class Moment:
    """The state after a line: what it replied, what the model knows, and what GDB read."""

    line: str
    reply: Reply
    model: Model
    snapshot: Snapshot

    @property
    def allocator(self) -> Allocator:
        """The model of the frame allocator that is running."""
        found = allocator_of(self.model)
        assert found
        return found


class _Keeper(Model):
    """Keeps what GDB read last."""

    snapshot: Snapshot

    def inspect(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot


class Example:
    """The lines of one handout. Each block goes on from the one before."""

    def __init__(self, bench: Bench, page: str) -> None:
        self._bench, self._page = bench, page
        self.lines = typed(page)

    def rewritten(self) -> str:
        """The page, with the true reply under each line."""
        steps = iter(self.run(self.lines).steps)

        def block(old: re.Match[str]) -> str:
            lines = []
            for line, step in zip(typed(old[0]), steps, strict=False):
                assert step.reply
                lines += [f"> {line}", *step.reply.before, step.reply.text]
            return "\n".join(["```monitor", *lines, "```"])

        return _BLOCK.sub(block, self._page)

    def until(self, line: str) -> list[str]:
        """The lines up to the first that reads so, and that one."""
        if line not in self.lines:
            raise FramelabError(f"the figure shows `{line}`, but no `monitor` block has that line.")
        return self.lines[: self.lines.index(line) + 1]

    def after(self, line: str) -> Moment:
        """The state after one of the handout's lines."""
        return self.look(self.until(line))

    def look(self, lines: Sequence[str]) -> Moment:
        """The state after any lines."""
        model, keeper = self._bench.lab.spec.model(self._bench.arch), _Keeper(self._bench.arch)
        reply = self.run([*lines, "inspect"], Together(model, keeper)).steps[-2].reply
        assert reply
        return Moment(lines[-1], reply, model, keeper.snapshot)

    def run(self, lines: Sequence[str], model: Model | None = None) -> Run:
        """Run lines that the grader has no objection to, from a `reset`."""
        model = model or self._bench.lab.spec.model(self._bench.arch)
        try:
            run = self._bench.driver().run(["reset", *lines], model)
        except Unspecified as why:
            raise FramelabError(f"the grader cannot judge the example: {why}.") from why
        if run.violation:
            raise FramelabError(f"`{run.steps[-1].command.text}` fails: {run.violation}")
        del run.steps[0]
        return run
