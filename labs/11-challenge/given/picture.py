"""The design is the student's own, so the model's side is all that shows the frames."""

from collections.abc import Iterator

from framelab.model.frames import run_of
from framelab.model.judge import Snapshot
from framelab.model.picture import NAMES, Demo, Picture, Sight
from framelab.model.shapes import Grid, Note, Shape, paint

from .view import VIEW


class ChallengePicture(Picture):
    """See challenge.h."""

    headings = ("The frames, by your answers", "What GDB can read of any design")
    demos = (
        Demo(
            "Where your design puts things",
            *("region 0x100000 0x1c0000", "init challenge", "a = alloc", "b = alloc 8"),
            *("c = gather 20", "d = alloc 32", "free c every=2", "e = alloc 4", "free b", "alloc"),
        ),
    )

    def found(self, sight: Sight, snapshot: Snapshot) -> Iterator[Shape]:
        regions = [run_of(**region) for region in snapshot["regions"]]
        runs = paint((regions, "unknown"), ([run_of(**snapshot["home"])], "home"))
        yield Grid("The regions and the home", runs, {**NAMES, "unknown": "usable"})
        yield Note("The rest of the design is yours, so framelab cannot read it.")


PICTURE = ChallengePicture(VIEW)
