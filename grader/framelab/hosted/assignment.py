"""One assignment on a platform: some of a course's labs, and what they are worth there."""

import json
from dataclasses import dataclass

from framelab import paths
from framelab.plain import from_plain, to_plain
from framelab.results import LabResult

FILE_NAME = "assignment.json"


@dataclass(frozen=True)
class Assignment:
    """It is read only by the framelab that it was bundled with, so it has no format version."""

    points: dict[str, float]  # for each lab
    arches: tuple[str, ...]
    timeout: int  # seconds, after which the platform gives the job up
    hidden: str  # when Gradescope shows the marks of hidden checks

    def scale(self, lab: LabResult) -> float:
        """The points for each of a lab's marks."""
        return self.points[lab.name] / lab.max_score if lab.max_score else 0

    def to_json(self) -> bytes:
        """The content of its file."""
        return (json.dumps(to_plain(self), indent=2) + "\n").encode()


def bundled() -> Assignment:
    """The assignment of the bundle that framelab runs from."""
    return from_plain(Assignment, json.loads((paths.ROOT / FILE_NAME).read_text()))
