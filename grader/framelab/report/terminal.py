"""A grade for a person: in colour with live progress on a terminal, and plain in a pipe."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from framelab.findings import Finding, findings, first_to_fix
from framelab.model.wording import plural
from framelab.report.text import WIDTH, failure_lines, paragraph, printable
from framelab.results import Grade, LabResult

# A line, and its style in Rich's words.
Line = tuple[str, str]

_LABELS = {
    "passed": ("PASS", "green"),
    "failed": ("FAIL", "bold red"),
    "skipped": ("SKIP", "yellow"),
    "error": ("ERROR", "bold magenta"),
}


@contextmanager
def live_progress(total: int) -> Iterator[Callable[[str, str, str], None] | None]:
    """Gives the function to call as each check ends, if there is a terminal to show it on."""
    if not sys.stdout.isatty():
        yield None
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, transient=True) as progress:
        task = progress.add_task("building", total=total)
        yield lambda lab, check, arch: progress.update(
            task, advance=1, description=f"{lab}/{check} ({arch})"
        )


def render(grade: Grade, weighted: float | None = None) -> str:
    """The report as plain text. `weighted` is the percentage by a course's weights."""
    return "".join(f"{text}\n" for text, _ in _lines(grade, weighted))


def show(grade: Grade, weighted: float | None = None) -> None:
    """Print the report."""
    if not sys.stdout.isatty():
        print(render(grade, weighted), end="")
        return
    from rich.console import Console

    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    for text, style in _lines(grade, weighted):
        console.print(text, style=style)


def _lines(grade: Grade, weighted: float | None) -> Iterator[Line]:
    yield from _notes(grade.notes)
    for lab in grade.labs:
        yield from _lab(lab)
    yield from _summary(grade, weighted)


def _lab(lab: LabResult) -> Iterator[Line]:
    yield _with_marks(f"== {lab.name}", lab.score, lab.max_score), "bold"
    yield from _notes(lab.notes)
    for finding in findings(lab):
        yield from _group(lab, finding)
    yield "", ""


def _notes(notes: list[str]) -> Iterator[Line]:
    for note in notes:
        yield from _indented(paragraph(f"Note: {note}"), "dim")


def _group(lab: LabResult, finding: Finding) -> Iterator[Line]:
    """Checks that ended the same way for the same reason. The reason is printed once."""
    checks, own, shown = finding.checks, finding.own, finding.shown
    label, style = _LABELS[shown.status]
    marks = sum(check.score for check in own), sum(check.max_score for check in own)
    if shown.failure and shown.failure.unwritten:
        marks = 0, sum(check.max_score for check in checks)
        yield _with_marks(f"TODO  {shown.failure.message}", *marks), "yellow"
        return
    arches = ", ".join(check.arch for check in own)
    yield _with_marks(f"{label:5} {lab.name}/{shown.name} ({arches})", *marks), style
    if shown.failure:
        yield from _indented(failure_lines(shown.failure))
    elif shown.reason:
        whose = "This is the grader's trouble, not yours: " if shown.status == "error" else ""
        yield from _indented(paragraph(whose + shown.reason))
    if others := finding.others:
        names = ", ".join(dict.fromkeys(check.name for check in others))
        cost = sum(check.max_score - check.score for check in others)
        effect = f"costs {plural(cost, 'more mark')}, in" if cost else "also stops"
        yield from _indented(paragraph(f"The same cause {effect}: {names}."), "dim")


def _summary(grade: Grade, weighted: float | None) -> Iterator[Line]:
    full = grade.exit_status == 0
    seed = "a secret seed" if grade.seed is None else f"seed {grade.seed}"
    total = _with_marks(f"Total, with {seed}", grade.score, grade.max_score)
    yield total, "bold green" if full else "bold"
    if weighted is not None:
        yield f"{'By the weights of the course':{WIDTH - 18}} {weighted:>8g}%", "bold"
    if advice := first_to_fix(grade):
        where = ", above." if advice.action.startswith("mend") else ""
        yield printable(f"Next: {advice.action}{where}"), "bold"
        yield f"Read: {advice.read}", "bold"


def _with_marks(text: str, score: int, most: int) -> str:
    return f"{printable(text):{WIDTH - 18}} {f'{score}/{most}' if most else '':>9}".rstrip()


def _indented(lines: list[str], style: str = "") -> Iterator[Line]:
    return ((f"  {printable(line)}", style) for line in lines)
