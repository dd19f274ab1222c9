"""A grade as JSON, for other programs. The format is in docs/commands.md."""

import json

from framelab.report.text import message_of
from framelab.results import Grade

FORMAT = 1


def render(grade: Grade, weighted: float | None = None) -> str:
    """The whole document. `weighted` is the percentage by a course's weights."""
    labs = [
        {
            "name": lab.name,
            "score": lab.score,
            "max_score": lab.max_score,
            "notes": lab.notes,
            "checks": [
                {
                    "name": check.name,
                    "arch": check.arch,
                    "status": check.status,
                    "score": check.score,
                    "max_score": check.max_score,
                    "message": message_of(check),
                    "measures": check.measures,
                }
                for check in lab.checks
            ],
        }
        for lab in grade.labs
    ]
    totals = {"score": grade.score, "max_score": grade.max_score, "notes": grade.notes}
    if weighted is not None:
        totals["weighted_percent"] = weighted
    return (
        json.dumps({"format": FORMAT, "seed": grade.seed, **totals, "labs": labs}, indent=2) + "\n"
    )
