"""What a run found: each mutant that needs attention, and the figures."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import indent

from mutants.mutant import Mutant
from mutants.reasons import Reason
from mutants.trial import Outcome

AIM_PERCENT = 99

_COLUMNS = ("killed", "identical", "same", "open", "survived", "error")
_KEY = """\
killed     it loses marks
identical  it compiles to the reference's object code
same       a reason is recorded why no caller within the contract can tell
open       a reason is recorded why the contract leaves this choice to the student
survived   it gets full marks, and is a bug or has not been looked at
error      the grader could not judge it, or it loses marks in spite of a recorded reason"""


@dataclass(frozen=True)
class Finding:
    """A mutant, what became of it, and what is recorded about it."""

    mutant: Mutant
    outcome: Outcome
    reason: Reason | None

    @property
    def verdict(self) -> str:
        """Its column in the table."""
        if self.reason and self.outcome.status == "survived":
            return "survived" if self.reason.kind == "uncaught" else self.reason.kind
        if self.reason and self.outcome.status == "killed":
            return "error"
        return self.outcome.status

    def __str__(self) -> str:
        mutant, outcome = self.mutant, self.outcome
        lines = [f"labs/{mutant.lab.folder.name}/solution/{mutant.file}", mutant.diff()]
        if outcome.check:
            lines.append(f"{outcome.check} ({outcome.arch}): {outcome.message}")
        if self.reason:
            lines.append(f"Recorded as {self.reason.kind}: {self.reason.why}")
            if outcome.status == "killed":
                lines.append("Either that reason is wrong, or the check asks too much.")
        return f"{self.verdict.upper()}  {mutant.name}\n" + indent("\n".join(lines), "    ") + "\n"


def figures(findings: Sequence[Finding]) -> str:
    """A row for each lab and one for all, and the share that was killed."""
    rows: dict[str, Counter[str]] = {}
    for finding in findings:
        rows.setdefault(finding.mutant.lab.name, Counter())[finding.verdict] += 1
    rows["all"] = Counter(finding.verdict for finding in findings)
    cells: list[tuple[str, ...]] = [("", "mutants", *_COLUMNS)]
    cells += [(lab, *map(str, (n.total(), *(n[c] for c in _COLUMNS)))) for lab, n in rows.items()]
    table = "\n".join(f"{lab:10}" + "".join(f"{n:>10}" for n in row) for lab, *row in cells)
    killed, wrong = _killed_of_wrong(findings)
    share = f" ({1000 * killed // wrong / 10}%)" if wrong else ""
    return (
        f"{table}\n\n{_KEY}\n\nKilled: {killed} of the {wrong} that are not known to be right"
        f"{share}. The aim is {AIM_PERCENT}%."
    )


def meets_aim(findings: Sequence[Finding]) -> bool:
    """Whether enough were killed, and there was no error."""
    killed, wrong = _killed_of_wrong(findings)
    return 100 * killed >= AIM_PERCENT * wrong and all(f.verdict != "error" for f in findings)


def _killed_of_wrong(findings: Sequence[Finding]) -> tuple[int, int]:
    counts = Counter(finding.verdict for finding in findings)
    return counts["killed"], counts["killed"] + counts["survived"] + counts["error"]
