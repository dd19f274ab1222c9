"""What the commands do for `--html`. It is no command itself."""

import sys
from pathlib import Path

from framelab.recording import record
from framelab.report import html
from framelab.report.terminal import live_progress
from framelab.results import Grade
from framelab.settings import Settings


def write_grade(
    file: Path, settings: Settings, grade: Grade, weighted: float | None = None
) -> None:
    """Record, and write the page. `grade` must hold only what its reader may see."""
    sys.stdout.flush()
    with live_progress(len(grade.labs)) as progress:
        recordings = record(settings, grade, progress)
    file.write_text(html.render(grade, recordings=recordings, weighted=weighted), encoding="utf-8")
    print(f"Page: {file}")
