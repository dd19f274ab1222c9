"""A case is a list of monitor commands that does not depend on the answers, so it can be rerun."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from framelab.model.judge import Model, Violation
from framelab.model.language import Command, Reply

DEFAULT_LIMIT = 20_000_000


@dataclass(frozen=True)
class Case:
    """Commands, made from parts that the shrinker may leave out: lines, or a map's entries."""

    title: str
    parts: Sequence[Any]
    render: Callable[[Sequence[Any]], Iterable[str]] = list  # at least one line for each part
    real: bool = False  # on the machine's RAM, and not on simulated memory
    limit: int = DEFAULT_LIMIT  # instructions for one command, before it counts as a hang
    # The like on a small map, run first: there an endless loop is found without a long wait.
    rehearsal: "Case | None" = None

    def lines(self, parts: Sequence[Any]) -> list[str]:
        """Everything to send, for these of its parts."""
        return ["reset real" if self.real else "reset", f"limit {self.limit}", *self.render(parts)]


@dataclass(frozen=True)
class Step:
    """A command, and its reply if there was one."""

    command: Command
    reply: Reply | None


@dataclass
class Run:
    """What happened. If there is a violation, the last step is the one at fault."""

    model: Model
    steps: list[Step] = field(default_factory=list)
    violation: Violation | None = None
    rebooted: bool = False  # the machine was lost

    @property
    def hung(self) -> bool:
        """Whether its last command used up the limit on instructions."""
        return self.violation is not None and self.violation.rule in ("hang", "halted")

    @property
    def last_reply(self) -> Reply:
        """The reply to the last command of a run without a violation."""
        reply = self.steps[-1].reply
        assert reply
        return reply
