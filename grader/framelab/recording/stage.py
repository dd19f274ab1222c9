"""Chooses what to replay for a Grade, within a budget of looks.

It works from the Grade that the reader may see, and never from the seed. So a check whose sequence
was withheld gets no recording, and no recording tells more than the Grade does.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import cache

from framelab import process
from framelab.checking.bench import Bench
from framelab.drive.case import DEFAULT_LIMIT
from framelab.errors import FramelabError, Skip
from framelab.findings import findings
from framelab.labs import Lab, find_lab
from framelab.measuring.plots import plots_of
from framelab.model.judge import Unspecified
from framelab.model.picture import Picture
from framelab.recording.data import LabRecordings, Recording, Recordings
from framelab.recording.replay import replay
from framelab.results import Grade, LabResult
from framelab.settings import Settings
from framelab.submission import Unusable

# A look through GDB is what costs. A lab's failures share so many, within these bounds for each.
_LOOKS_A_LAB, _LOOKS_MIN, _LOOKS_MAX = 96, 4, 32


def picture_of(lab: Lab) -> Picture:
    """The lab's own picture, or else the one that suits any frame allocator."""
    if not (lab.folder / "given" / "picture.py").exists():
        return Picture(lab.module("given.view").VIEW)
    picture: Picture = lab.module("given.picture").PICTURE
    return picture


def record(
    settings: Settings, grade: Grade, progress: Callable[[str, str, str], None] | None = None
) -> Recordings:
    """Replay each failure, and show what works at work. `progress` hears of each lab's end."""
    pictures = {result.name: picture_of(find_lab(result.name)) for result in grade.labs}

    def job(result: LabResult) -> LabRecordings:
        recorded = _record_lab(settings, result, pictures[result.name])
        if progress:
            progress(result.name, "pictures", settings.arches[-1])
        return recorded

    with process.threads(2) as pool:
        return dict(zip(pictures, pool.map(job, grade.labs), strict=True))


def _record_lab(settings: Settings, result: LabResult, picture: Picture) -> LabRecordings:
    lab, recorded = find_lab(result.name), LabRecordings()
    failed = [
        (check, failure)
        for check in (finding.shown for finding in findings(result))
        if (failure := check.failure) and failure.sequence and not failure.unwritten
    ]
    share = min(max(_LOOKS_A_LAB // max(len(failed), 1), _LOOKS_MIN), _LOOKS_MAX)
    working = [check.arch for check in result.checks if check.status == "passed" and check.score]

    with ExitStack() as benches:

        @cache
        def bench(arch: str) -> Bench:
            return benches.enter_context(closing(Bench(settings, lab, arch)))

        def take(title: str, arch: str, lines: Sequence[str], looks: int) -> Recording | None:
            try:
                moments = replay(bench(arch), picture, lines, looks)
            except (FramelabError, Skip, Unspecified, Unusable) as trouble:
                recorded.notes.append(f"There is no player for {title}: {trouble}")
                return None
            return Recording(title, arch, picture.headings, moments) if moments else None

        for check, failure in failed:
            lines = [line for line, _ in failure.sequence]
            recording = take(check.name, check.arch, lines, share)
            if recording and any(moment.verdict for moment in recording.moments):
                recorded.failures[check.name, check.arch] = recording
            elif recording:
                why = "its sequence, run alone, does not go wrong."
                recorded.notes.append(f"There is no player for {check.name}: {why}")
        for demo in picture.demos if working else ():
            lines = ["reset", f"limit {DEFAULT_LIMIT}", *demo.lines]
            if recording := take(demo.title, working[-1], lines, _LOOKS_MAX):
                recorded.demos.append(recording)

    if working:
        try:
            recorded.plots = plots_of(settings, lab, working[-1], picture.sweeps)
        except (FramelabError, Skip, Unusable) as trouble:
            recorded.notes.append(f"There are no plots: {trouble}")
    return recorded
