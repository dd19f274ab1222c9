"""A person at the kernel's monitor. The host adds source lines to crashes, and the model's view."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from framelab.checking.bench import Bench
from framelab.checking.firmware import read_firmware
from framelab.checking.subject import Memory
from framelab.drive.crashes import Crash
from framelab.drive.driver import Driver, Refused
from framelab.labs import Lab
from framelab.model.judge import Model, Snapshot, Together, Unspecified, Violation
from framelab.model.language import Command, Garbled, Reply, without_remarks
from framelab.report.text import backtrace_lines, paragraph, printable


def startup_lines(bench: Bench) -> list[str]:
    """The commands that start a lab: on the user's map if there is one, or else on real RAM."""
    if bench.settings.maps:
        memory = Memory("", bench.settings.maps[0].usable(bench.phys_limit))
        return ["reset", *memory.regions(), *bench.lab.spec.startup]
    firmware = read_firmware(bench)
    if bench.lab.spec.parses_boot_maps:
        return ["reset real", *firmware.peeks, *bench.lab.spec.startup, *firmware.parsing]
    return ["reset real", *Memory("", firmware.usable).regions(), *bench.lab.spec.startup]


class _Advisor(Model):
    """Keeps a model's objections instead of raising them. After one, it rests until a restart."""

    def __init__(self, model: Model) -> None:
        super().__init__(model.arch)
        self._model, self._following = model, True
        self.objections: list[str] = []

    def judge(self, command: Command, reply: Reply) -> None:
        self._following |= command.verb in ("reset", "init")
        if self._following or command.verb == "region":
            try:
                self._model.judge(command, reply)
            except (Violation, Unspecified, Garbled) as objection:
                self._object(objection)

    def inspect(self, snapshot: Snapshot) -> None:
        if self._following:
            try:
                self._model.inspect(snapshot)
            except (Violation, Unspecified) as objection:
                self._object(objection)

    def explain_trespass(self, frame: int) -> str | None:
        return self._model.explain_trespass(frame) if self._following else None

    def _object(self, objection: Exception) -> None:
        self._following = False
        if isinstance(objection, Violation):
            self.objections.append(f"The grader would object: {objection}")
        else:
            self.objections.append(f"The grader cannot judge from here on: {objection}.")


def converse(bench: Bench, opening: Sequence[str] = (), also: Lab | None = None) -> None:
    """Run the opening lines, or else the lab's; then standard input, to its end or `quit`."""
    models = [lab.spec.model(bench.arch) for lab in (bench.lab, also) if lab]
    advisor = _Advisor(Together(*models) if also else models[0])
    opening = opening or startup_lines(bench)
    driver = bench.driver(also, real=opening[0] == "reset real")
    print(f"The {bench.lab.name} lab on {bench.arch}. `help` lists the commands; `quit` leaves.")
    for line in opening:
        answer = list(_answer(driver, advisor, line))
        if not line.startswith("peek"):
            print(f"> {line}", *answer, sep="\n")
    for line in _typed():
        if line in ("quit", "exit"):
            return
        print(*_answer(driver, advisor, line), sep="\n")


def _typed() -> Iterator[str]:
    with suppress(ImportError):
        import readline  # noqa: F401  Importing it gives input() editing and history.
    while True:
        try:
            text = input("> " if sys.stdin.isatty() else "")
        except EOFError:
            return
        line = printable(without_remarks(text))[:300]
        if line:
            if not sys.stdin.isatty():
                print(f"> {line}")
            yield line


def _answer(driver: Driver, advisor: _Advisor, line: str) -> Iterator[str]:
    try:
        run = driver.run(["quiet", line], advisor)  # `quiet` renews kprintf's ration.
    except Refused as refusal:
        yield from map(printable, [*refusal.reply.before, refusal.reply.text])
        return
    reply = run.steps[-1].reply if run.steps else None
    lines = [*reply.before, *[reply.text] * (reply.kind != "crash")] if reply else []
    if run.violation:
        lines += paragraph(run.violation.message)
    if isinstance(run.violation, Crash):
        lines += backtrace_lines(run.violation.places)
    if run.rebooted:
        lines.append("The machine has started afresh: use `reset`, `region` and `init`.")
    while advisor.objections:
        lines += paragraph(advisor.objections.pop())
    yield from map(printable, lines)
