"""What a grade comes to: each cause once, and what to fix first. Every report says the same."""

from dataclasses import dataclass

from framelab.results import HIDDEN, CheckResult, Grade, LabResult


@dataclass(frozen=True)
class Finding:
    """Checks of one lab that ended the same way for the same reason."""

    checks: list[CheckResult]

    @property
    def own(self) -> list[CheckResult]:
        """The first of the checks, on each architecture."""
        return [check for check in self.checks if check.name == self.checks[0].name]

    @property
    def shown(self) -> CheckResult:
        """The one that speaks for them all."""
        return self.own[-1]

    @property
    def others(self) -> list[CheckResult]:
        """The later checks."""
        return [check for check in self.checks if check.name != self.checks[0].name]


@dataclass(frozen=True)
class Advice:
    """The next thing to do."""

    lab: LabResult
    check: CheckResult
    action: str  # "mend buddy/seeding", or "write buddy_init(), at FILE:LINE"
    read: str


def findings(lab: LabResult) -> list[Finding]:
    """All the lab's checks, by cause, in the order of the first of each."""
    groups: dict[tuple[str, str], list[CheckResult]] = {}
    for check in lab.checks:
        root = check.failure.cause if check.failure else check.reason or check.name
        root = check.name if root == HIDDEN else root
        groups.setdefault((check.status, root), []).append(check)
    return [Finding(checks) for checks in groups.values()]


def first_to_fix(grade: Grade) -> Advice | None:
    """The first failure in the order of the course, since later work builds on earlier."""
    for lab in grade.labs:
        for check in lab.checks:
            if failure := check.failure:
                action = f"mend {lab.name}/{check.name}"
                if failure.unwritten:
                    place = failure.backtrace[0].partition(", in ")[0]
                    action = f"write {failure.unwritten}(), at {place}"
                return Advice(lab, check, action, failure.read)
    return None
