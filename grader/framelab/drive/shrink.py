"""Cuts a failing case down, by leaving out ever smaller stretches of it (delta debugging)."""

import re
import string
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, product
from typing import Any

from framelab.drive.case import Case, Run
from framelab.drive.crashes import Crash
from framelab.errors import FramelabError
from framelab.model.judge import Unspecified
from framelab.model.language import parse_command

# Effort is counted, never timed, so that one seed gives one sequence. The unit is one line sent.
_EFFORT = 16_000
_PER_RUN, _PER_INSPECT, _PER_REBOOT, _INSTRUCTIONS_PER_UNIT = 20, 100, 3_000, 20_000

_OPERAND = re.compile(r"(?<![^ :])([^ :,+=]+)(?![^ ,+])")


def cause_of(run: Run) -> str | None:
    """The same for failures that have one root."""
    violation = run.violation
    if not violation:
        return None
    if isinstance(violation, Crash) and violation.places:
        place = violation.places[-1 if violation.rule == "hang" else 0]
        return f"{violation.rule} in {place.function}" + (
            "" if violation.rule in ("hang", "stack-overflow") else f", line {place.line}"
        )
    verb = run.steps[-1].command.verb if run.steps else ""
    return f"{violation.rule} at {'alloc' if verb in ('drain', 'paging') else verb}"


def shrink(case: Case, failed: Run, rerun: Callable[[list[str]], Run]) -> Run:
    """The shortest run found that fails for the same cause."""
    best, cause, effort = failed, cause_of(failed), _EFFORT
    parts = list(case.parts[: len(failed.steps)])
    variables = {parse_command(line).name for line in case.lines(case.parts)}
    # Each hang is a wait. A tenth of it will do for choosing, and only the result gets it all.
    trial = replace(case, limit=case.limit // 10) if failed.hung else case

    def still_fails(candidate: Sequence[Any]) -> bool:
        nonlocal best, effort
        try:
            run = rerun(_tidy(trial.lines(candidate), variables))
        except Unspecified:
            effort -= _PER_RUN + len(candidate)
            return False
        except FramelabError:  # The failure stands, however far it has been cut down.
            effort = 0
            return False
        effort -= _cost(case, run)
        if cause_of(run) == cause:
            best = run
        return best is run

    stretch = max(len(parts) // 2, 1)
    while effort > 0:
        before = len(parts)
        end = len(parts)
        while end > 0 and effort > 0:
            start = max(end - stretch, 0)
            if still_fails(parts[:start] + parts[end:]):
                del parts[start:end]
            end = start
        if stretch == 1 and len(parts) == before:
            break
        stretch = max(min(stretch, len(parts)) // 2, 1)
    if trial is not case and best is not failed:
        trial, best = case, failed
        still_fails(parts)
    return best


def _cost(case: Case, run: Run) -> int:
    verbs = [step.command.verb for step in run.steps]
    # The limit grows with the map, so it also tells what starting and draining will take.
    instructions = case.limit if run.hung else case.limit // 50 * (1 + 4 * verbs.count("drain"))
    return (
        _PER_RUN
        + len(verbs)
        + _PER_INSPECT * verbs.count("inspect")
        + _PER_REBOOT * run.rebooted
        + instructions // _INSTRUCTIONS_PER_UNIT
    )


def variable_names() -> Iterator[str]:
    """a, b, ... z, aa, ab, ..."""
    for length in count(1):
        yield from map("".join, product(string.ascii_lowercase, repeat=length))


def _tidy(lines: list[str], variables: set[str | None]) -> list[str]:
    """Drop the lines that use a variable which is no longer set, and rename the rest a, b, c."""
    names: dict[str, str] = {}
    fresh, tidied = variable_names(), []
    for line in lines:
        command, (code, mark, comment) = parse_command(line), line.partition("#")
        words = code.split(" ")
        after_verb = command.timed + (3 if command.name else 1)
        # A variable is a whole argument, or follows a colon. An offset may follow it.
        pieces = _OPERAND.split(" ".join(words[after_verb:]))
        used = [at for at in range(1, len(pieces), 2) if pieces[at] in variables]
        if all(pieces[at] in names for at in used):
            for at in used:
                pieces[at] = names[pieces[at]]
            if command.name:
                words[command.timed] = names[command.name] = names.get(command.name) or next(fresh)
            rest = ["".join(pieces)] if words[after_verb:] else []
            tidied.append(" ".join(words[:after_verb] + rest) + mark + comment)
    return tidied
