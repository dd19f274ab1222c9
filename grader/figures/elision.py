"""Compares what a handout shows with what a program printed."""

import re


def agrees(shown: str, printed: str) -> bool:
    """Whether a handout shows what was printed. `...` stands for anything."""
    pieces = re.split(r"(?m)^\.\.\.\n|\.\.\.", _steady(shown))
    return bool(re.fullmatch(".*".join(map(re.escape, pieces)), _steady(printed), re.S))


def _steady(text: str) -> str:
    """Without what a compiler or an edit of the kernel moves: addresses, lines, depth of calls."""
    text = re.sub(r"0x(ffffffff[8b]|c0|f8)[0-9a-f]{6,7}\b", "ADDRESS", text)
    return re.sub(r"(?m)^\d+\t|(?<=\.c:)\d+|(?<=\.asm:)\d+|(?<=^#)\d+ +", "N ", text)
