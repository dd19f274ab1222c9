"""Replays a sequence a line at a time, and has GDB look after each."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from framelab.checking.bench import Bench
from framelab.drive.case import Run, Step
from framelab.errors import FramelabError
from framelab.labs import parser_lab
from framelab.model.frames import FrameSet
from framelab.model.judge import Model, Snapshot, Together, Unspecified, Violation
from framelab.model.language import Command, Reply, parse_command
from framelab.model.picture import Picture, Sight
from framelab.model.shapes import FRAMES_DRAWN, Note, Shape
from framelab.recording.data import Moment
from framelab.recording.trim import trim

UNDRAWABLE = "The structure is too broken to draw"

_NEVER_SHOWN = ("limit", "peek")
_NEVER_SEEN = ("reset", "inspect", *_NEVER_SHOWN)
_COST_RULES = ("over-budget", "clock")  # The answer itself was right.
_LINES_SHOWN, _REPLY_WIDTH, _FAULTS_MAX = 12, 72, 200


class _Judge(Together):
    """Does not see the `limit` that goes before each batch, which is no part of the sequence."""

    def judge(self, command: Command, reply: Reply) -> None:
        if command.verb != "limit":
            super().judge(command, reply)


class _Eye(Model):
    """Keeps what GDB read."""

    def inspect(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot


def replay(bench: Bench, picture: Picture, lines: Sequence[str], looks: int) -> list[Moment]:
    """At most `looks` moments. They end at the first wrong reply, or before the first stub.

    A wrong structure ends nothing: what follows shows how the fault comes out.
    """
    commands = [parse_command(line) for line in lines]
    # Only a case that links in the student's parser has the allocator adopt its regions.
    adopts = any(command.verb == "adopt" for command in commands)
    also = parser_lab() if adopts and parser_lab() != bench.lab else None
    driver = bench.driver(also, real="real" in commands[0].arguments)
    model = bench.lab.spec.model(bench.arch)
    judge = _Judge(model, *([also.spec.model(bench.arch)] if also else []))
    limit = [command.text for command in commands if command.verb == "limit"][-1:]

    sent: list[str] = []
    spoilt = False  # A look that fails takes the machine with it.

    def look() -> Snapshot:
        nonlocal spoilt
        eye, spoilt = _Eye(bench.arch), True
        if damage := driver.run(["inspect"], eye).violation:
            raise FramelabError(damage.message)
        spoilt = False
        return eye.snapshot

    moments = []
    for batch in _batches(commands, (*_NEVER_SEEN, *picture.unseen), looks):
        if spoilt:
            driver.run(sent, Model(bench.arch))
        own = [command.text for command in batch if command.verb != "inspect"]
        run, spoilt = driver.run([*limit, *own], judge), False
        sent += own
        if run.violation and run.violation.rule == "not-written":
            break
        steps = [step for step in run.steps if step.command.verb not in _NEVER_SHOWN]
        shown = list(map(_exchange, steps))
        if batch[-1].verb == "inspect" and not run.violation:
            shown.append((batch[-1].text, ""))
        moments.append(_moment(picture, model, run, look, _shorten(shown)))
        if run.violation:
            break
    return moments


def _batches(commands: list[Command], unseen: Sequence[str], looks: int) -> Iterator[list[Command]]:
    """The lines up to each look. If looks are short, the start gets one and the end the rest."""
    ends = [end for end, command in enumerate(commands[:-1], 1) if command.verb not in unseen]
    ends.append(len(commands))
    if len(ends) > looks:
        ends = [ends[0], *ends[1 - looks :]]
    for start, end in zip([0, *ends], ends, strict=False):
        yield commands[start:end]


def _moment(
    picture: Picture,
    model: Model,
    run: Run,
    look: Callable[[], Snapshot],
    lines: list[tuple[str, str]],
) -> Moment:
    violation, last = run.violation, run.steps[-1]
    told = [line[2:] for line in (last.reply.before if last.reply else []) if line[:2] == "# "]
    told += violation.message.split("\n") if violation else []
    returned = last.reply if last.reply and last.reply.kind != "crash" else None
    followed = not violation or violation.rule in _COST_RULES
    sight = Sight(model, last.command, returned, told)

    snapshot, found = None, list[Shape]()
    if run.rebooted:
        found.append(Note("The machine was lost, so GDB had nothing to read."))
    elif violation or picture.running(model):
        try:
            snapshot = look()
        except FramelabError as trouble:
            found.append(Note(f"Nothing could be read: {trouble}"))
    else:
        found.append(Note("Nothing has been started."))

    faults = FrameSet()
    if snapshot is not None:
        violation = violation or _objection(model, snapshot)
        try:
            found += picture.found(sight, snapshot)
            faults = picture.faults(sight, snapshot) if violation else faults
        except (ArithmeticError, LookupError, ValueError) as trouble:
            found.append(Note(f"{UNDRAWABLE}: {trouble!r}."))
    faults = (violation.frames if violation and violation.frames else faults).within(FRAMES_DRAWN)

    def trimmed(shapes: Iterable[Shape]) -> list[Shape]:
        return [trim(shape, faults.span.start) for shape in shapes]

    return Moment(
        lines,
        trimmed(picture.expected(sight)),
        trimmed(found),
        violation.message.partition("\n")[0] if violation else "",
        [(fault.start, fault.stop) for fault in islice(faults, _FAULTS_MAX)],
        picture.story(sight),
        behind=not followed and picture.behind(sight),
    )


def _objection(model: Model, snapshot: Snapshot) -> Violation | None:
    try:
        model.inspect(snapshot)
    except Violation as violation:
        return violation
    except Unspecified:
        pass
    return None


def _exchange(step: Step) -> tuple[str, str]:
    if not step.reply or step.reply.kind == "crash":
        return step.command.text, "(did not return)"
    reply = step.reply.text.removeprefix("ok")[: 2 * _REPLY_WIDTH]
    return step.command.text, textwrap.shorten(reply, _REPLY_WIDTH, placeholder=" ...")


def _shorten(lines: list[tuple[str, str]]) -> list[tuple[str, str]]:
    if len(lines) <= _LINES_SHOWN + 1:
        return lines
    half = _LINES_SHOWN // 2
    return [*lines[:half], (f"... {len(lines) - 2 * half:,} more ...", ""), *lines[-half:]]
