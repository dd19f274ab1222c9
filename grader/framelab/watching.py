"""`framelab grade --watch`: regrades a lab when one of its files is saved, last failure first."""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from framelab import fingerprint
from framelab.grading import Abandoned, Preview, grade
from framelab.labs import Lab
from framelab.report.live import progress_of
from framelab.report.text import failure_lines, printable
from framelab.results import CheckResult, Grade
from framelab.settings import Settings
from framelab.store import Store

# Files are read, not watched: the system's notices miss Windows' folders in WSL, and containers'.
_PAUSE = 0.05


def watch(
    settings: Settings, labs: list[Lab], store: Store, report: Callable[[Grade], None]
) -> NoReturn:
    """Grade all the labs, then each that changes, until Ctrl-C."""
    settings.submission.check(labs)
    graded: dict[Lab, str] = {}
    failed: dict[Lab, CheckResult | None] = {}

    while True:
        files = _settled(settings, labs)
        changed = [lab for lab in labs if graded.get(lab) != files[lab]]
        if not changed:
            continue
        preview = None
        if graded:
            _heading(changed)
            if last := failed.get(changed[0]):
                name = changed[0].name
                preview = Preview((name, last.name, last.arch), partial(_tell, name))
        try:
            result = _grade(settings, changed, store, preview, files)
        except Abandoned:
            graded = {**graded, **dict.fromkeys(changed, "")}
            continue
        graded = files
        for lab, part in zip(changed, result.labs, strict=True):
            failed[lab] = next((check for check in part.checks if check.status == "failed"), None)
        report(result)
        print("Watching for saved files. Ctrl-C ends it.", flush=True)


def _look(settings: Settings, labs: list[Lab]) -> dict[Lab, str]:
    return {lab: fingerprint.of_files(settings.submission, lab) for lab in labs}


def _settled(settings: Settings, labs: list[Lab]) -> dict[Lab, str]:
    """Some editors save in steps: they empty or remove the file first."""
    before, now = None, _look(settings, labs)
    while before != now:
        time.sleep(_PAUSE)
        before, now = now, _look(settings, labs)
    return now


def _grade(
    settings: Settings,
    labs: list[Lab],
    store: Store,
    preview: Preview | None,
    files: dict[Lab, str],
) -> Grade:
    """Raises Abandoned if these labs' files are saved again meanwhile."""
    with progress_of(settings, labs) as show:

        def progress(lab: str, check: CheckResult) -> None:
            if not _look(settings, labs).items() <= files.items():
                raise Abandoned
            show(lab, check)

        return grade(settings, labs, progress, store, preview)


def _heading(labs: list[Lab]) -> None:
    clear = "\x1b[H\x1b[2J" if sys.stdout.isatty() else "\n"
    print(f"{clear}Saved: {', '.join(lab.name for lab in labs)}", flush=True)


def _tell(lab: str, result: CheckResult) -> None:
    verdict = {"passed": "now passes", "failed": "still fails"}.get(result.status, "did not run")
    lines = [f"{lab}/{result.name} ({result.arch}) {verdict}."]
    if result.failure:
        lines += (f"  {line}" for line in failure_lines(result.failure))
    print("\n".join(map(printable, [*lines, "The other checks follow.", ""])), flush=True)
