"""Confines the tools that handle a submission. docs/isolation.md says what each mode prevents.

A command that takes someone else's code calls `require()` first, and shows `notes()`. Every tool
that reads the code, or anything that was made from it, runs as a `Job`.
"""

from framelab.isolation.job import Job, Outcome, examine, scratch, within
from framelab.isolation.limits import Limits
from framelab.isolation.policy import add_option, describe, mode, notes, require

__all__ = [
    "Job",
    "Limits",
    "Outcome",
    "add_option",
    "describe",
    "examine",
    "mode",
    "notes",
    "require",
    "scratch",
    "within",
]
