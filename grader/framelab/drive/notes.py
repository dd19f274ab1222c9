"""What a lab's given code has to tell about how a reply came about.

A note is a line that starts with `#:`. In it, `@ADDRESS,ADDRESS...` is a backtrace, which is shown
as the innermost line in each of the student's files.
"""

import re
from itertools import groupby
from pathlib import PurePath

from framelab.build.image import Image
from framelab.build.symbols import student_places
from framelab.drive.case import Run

_NOTE = "#: "
_BACKTRACE = re.compile(r"@(0x[0-9a-f]{1,16}(?:,0x[0-9a-f]{1,16})*)")


def settle_notes(run: Run, image: Image) -> None:
    """Move the latest notes into the violation's message. With none, make the last reply's legible.

    Looking addresses up is slow, so other notes, which nobody will see, are left as they are.
    """
    if run.violation and run.violation.rule in ("stray-output", "flood"):
        return  # Lab code may have written these notes, and each address in them costs a look-up.
    for step in reversed(run.steps if run.violation else run.steps[-1:]):
        before = step.reply.before if step.reply else []
        notes = [_legible(line, image) for line in before if line.startswith(_NOTE)]
        if notes:
            before[:] = [line for line in before if not line.startswith(_NOTE)]
            if run.violation:
                run.violation.message = "\n".join([run.violation.message, *notes])
            else:
                before += [f"# {note}" for note in notes]
            return


def _legible(note: str, image: Image) -> str:
    def places(found: re.Match[str]) -> str:
        trace = student_places(image, [int(word, 16) for word in found[1].split(",")])
        innermost = (next(inside) for _, inside in groupby(trace, lambda place: place.file))
        return " < ".join(f"{PurePath(place.file).name}:{place.line}" for place in innermost)

    return _BACKTRACE.sub(places, note.removeprefix(_NOTE)).rstrip()
