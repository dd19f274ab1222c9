"""What `run_autograder` runs: `python -m framelab.hosted.gradescope /autograder`."""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from framelab import course
from framelab.findings import findings, first_to_fix
from framelab.hosted.assignment import Assignment, bundled
from framelab.hosted.marking import mark
from framelab.intake import read_handin
from framelab.model.wording import plural
from framelab.report import terminal
from framelab.report.leaderboard import figures_of
from framelab.report.text import message_of, printable
from framelab.results import CheckResult, Grade, LabResult


@dataclass(frozen=True)
class _Results:
    """Makes results.json for one submission."""

    rules: course.Course
    assignment: Assignment
    handed_in: datetime
    student: list[str]

    def document(self, grade: Grade) -> dict[str, Any]:
        grade = course.student_view(self.rules, grade)
        earned = (
            lab.score * self.assignment.scale(lab) * self._late_factor(lab) for lab in grade.labs
        )
        return {
            "score": round(sum(earned), 2),
            "output": printable("\n".join(self._summary(grade))),
            "output_format": "text",
            "test_output_format": "text",
            "stdout_visibility": "hidden",  # It has the report with the course's secrets.
            "tests": [test for lab in grade.labs for test in self._tests(lab)],
            "leaderboard": [
                {"name": name, "value": value, "order": "desc" if more_is_better else "asc"}
                for lab in grade.labs
                for name, value, more_is_better in self._standing(lab)
            ],
        }

    def _late_factor(self, lab: LabResult) -> float:
        return self.rules.late_factor(lab.name, self.handed_in, self.student)

    def _open_part(self, lab: LabResult) -> LabResult:
        shown = [check for check in lab.checks if not self.rules.is_hidden(lab.name, check.name)]
        return replace(lab, checks=shown)

    def _summary(self, grade: Grade) -> Iterator[str]:
        yield from grade.notes
        for lab in grade.labs:
            yield from (f"{lab.name}: {note}" for note in lab.notes)
            if (factor := self._late_factor(lab)) < 1:
                days = plural(self.rules.days_late(lab.name, self.handed_in, self.student), "day")
                yield f"{lab.name} is {days} late, so {factor:.0%} of its points count."
        if advice := first_to_fix(replace(grade, labs=list(map(self._open_part, grade.labs)))):
            yield from (f"Next: {advice.action}", f"Read: {advice.read}")

    def _tests(self, lab: LabResult) -> Iterator[dict[str, Any]]:
        """One for each check, with both architectures in it."""
        causes = findings(self._open_part(lab))
        first_with_cause = {id(check): cause.shown for cause in causes for check in cause.checks}

        def told(check: CheckResult) -> str:
            first = first_with_cause.get(id(check), check)
            if check.status == "passed":
                return f"{check.arch}: passed"
            if check.failure and check is not first:
                return f"{check.arch}: failed, as {lab.name}/{first.name} does on {first.arch}"
            verdict = "the grader's trouble, not yours" if check.status == "error" else check.status
            return f"{check.arch}: {verdict}\n{message_of(check)}\n"

        scale = self.assignment.scale(lab)
        for name in dict.fromkeys(check.name for check in lab.checks):
            own = [check for check in lab.checks if check.name == name]
            passed = all(check.status in ("passed", "skipped") for check in own)
            hidden = self.rules.is_hidden(lab.name, name)
            yield {
                "name": f"{lab.name}/{name}",
                "score": round(scale * sum(check.score for check in own), 2),
                "max_score": round(scale * sum(check.max_score for check in own), 2),
                "status": "passed" if passed else "failed",
                "output": "\n".join(map(told, own)).strip(),
                "visibility": self.assignment.hidden if hidden else "visible",
            }

    def _standing(self, lab: LabResult) -> Iterator[tuple[str, float, bool]]:
        if figures := figures_of(lab):
            yield lab.name, self._open_part(lab).score, True
            yield from ((name, value, "percent" in name) for name, value in figures.items())


def main(root: Path) -> None:
    """Grade root/submission into root/results."""
    rules, assignment = course.load(), bundled()
    about = json.loads((root / "submission_metadata.json").read_text("utf-8"))
    ids = [user.get(key) for user in about["users"] for key in ("name", "email", "sid")]
    handed_in = datetime.fromisoformat(about["created_at"].replace("Z", "+00:00"))
    results = _Results(rules, assignment, handed_in, [str(one) for one in ids if one])

    def publish(grade: Grade) -> None:
        draft = root / "results/draft.json"
        draft.write_text(json.dumps(results.document(grade), indent=1))
        draft.replace(root / "results/results.json")

    final = mark(rules, assignment, read_handin(root / "submission"), publish)
    publish(final)
    terminal.show(final)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
