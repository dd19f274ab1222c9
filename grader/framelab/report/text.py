"""A failure as plain text, for the terminal, for pytest and for the JSON alike."""

import re
import textwrap
from collections.abc import Sequence

from framelab.results import CheckResult, Failure

WIDTH = 88
_SEQUENCE_LINES = 40
_REPLY_WIDTH = 52


def printable(text: str) -> str:
    """Text from a submission, with nothing left in it that a terminal would obey."""
    unsafe = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]"
    return re.sub(unsafe, lambda found: ascii(found[0])[1:-1], text)


def message_of(check: CheckResult) -> str:
    """All that there is to say about a check."""
    return "\n".join(failure_lines(check.failure)) if check.failure else printable(check.reason)


def failure_lines(failure: Failure) -> list[str]:
    """The rule, the place, the shortest sequence, and what to do next."""
    lines = [*paragraph(failure.message), *backtrace_lines(failure.backtrace)]
    if failure.sequence and not failure.unwritten:
        lines += sequence_lines(failure)
    if failure.output:
        lines += ["Your code printed:", *(f"    {line[:200]}" for line in failure.output)]
    lines.append(f"Read:  {failure.read}")
    if failure.debug and not failure.unwritten:
        lines.append(f"Debug: {failure.debug}")
    return [printable(line) for line in lines]


def backtrace_lines(places: Sequence[object]) -> list[str]:
    """The student's lines, innermost first."""
    return [f"{'  from' if index else 'At'} {place}" for index, place in enumerate(places)]


def paragraph(text: str) -> list[str]:
    """Wrap the first line. What follows it is laid out already: a list, or a compiler's words."""
    first, *rest = text.split("\n")
    return [*textwrap.wrap(first, WIDTH - 2, break_on_hyphens=False, break_long_words=False), *rest]


def sequence_lines(failure: Failure) -> list[str]:
    """A heading, then the commands with their replies, less the middle of a long list."""
    steps = [step for step in failure.sequence if not step[0].startswith(("limit ", "peek "))]
    column = min(max(len(line) for line, _ in steps), 32)
    lines = [
        f"    {line:{column}} -> {textwrap.shorten(reply, _REPLY_WIDTH, placeholder=' ...')}"
        if reply
        else f"    {line}"
        for line, reply in steps
    ]
    if len(lines) > _SEQUENCE_LINES:
        half = _SEQUENCE_LINES // 2
        lines[half:-half] = [f"    ... {len(lines) - 2 * half:,} more ..."]
    cut = f" (cut down from {failure.cut_from:,} operations)" if failure.cut_from else ""
    if any(re.search(r"-> .*\*-?\d", line) for line in lines):
        lines.append("    # ADDRESS*N is N pieces from there upward, and ADDRESS*-N downward.")
    return [f"{'Shortest sequence' if cut else 'Sequence'}, on {failure.case}{cut}:", *lines]
