"""What `autograde-Makefile` runs: `python -m framelab.hosted.autolab FOLDER`."""

import json
import sys
from pathlib import Path

from framelab import course, paths
from framelab.hosted.assignment import bundled
from framelab.hosted.marking import mark
from framelab.intake import read_handin
from framelab.report import terminal

# What lies in the job's folder besides the student's one file, whose name the instructor chooses.
_NOT_HANDED_IN = ("Makefile", "autograde.tar", "settings.json", paths.ROOT.name)


def main(folder: Path) -> None:
    """Print the student's report, and then the line that Autolab takes the scores from."""
    rules, assignment = course.load(), bundled()
    uploads = [path for path in folder.iterdir() if path.name not in _NOT_HANDED_IN]
    if len(uploads) != 1:
        sys.exit(f"framelab: one file should have been handed in, and not {len(uploads)}.")
    # Tango runs each job in a container of its own, as a user who can neither start bubblewrap
    # nor become another.
    result = mark(rules, assignment, read_handin(uploads[0]), no_isolation=True)
    terminal.show(course.student_view(rules, result))
    scores = {lab.name: round(lab.score * assignment.scale(lab), 2) for lab in result.labs}
    print(json.dumps({"scores": scores, "scoreboard": [round(sum(scores.values()), 2)]}))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
