"""What the class comes to as a whole: how each check went, and who leads the challenge."""

from collections import Counter
from dataclasses import dataclass, field
from statistics import geometric_mean

from framelab.classroom.gradebooks import Rows
from framelab.report.leaderboard import figures_of
from framelab.report.overview import Rank, Rate
from framelab.results import LabResult


@dataclass
class Standings:
    """It is given one lab's result at a time, and keeps only counts and figures."""

    _statuses: dict[tuple[str, str, str], Counter[str]] = field(default_factory=dict)
    _entries: list[tuple[float, float, str, dict[str, float]]] = field(default_factory=list)

    def add(self, name: str, result: LabResult) -> None:
        """A check of code that is unwritten or does not build says nothing about the check."""
        failures = [check.failure for check in result.checks if check.failure]
        untouched = not result.score and failures and all(one.unwritten for one in failures)
        for check in result.checks:
            failure = check.failure
            idle = untouched or (failure and (failure.cause == "build" or failure.unwritten))
            counts = self._statuses.setdefault((result.name, check.name, check.arch), Counter())
            counts["not run" if idle else check.status] += 1
        if figures := figures_of(result):
            # Marks stop at the targets. Between equals, fewer instructions win.
            costly = [check for check in result.checks if check.name.endswith("cost")]
            costs = [value for check in costly for value in check.measures.values()]
            cost = geometric_mean(max(one, 1) for one in costs) if costs else float("inf")
            self._entries.append((-result.score, round(cost, 6), name, figures))

    def rates(self) -> list[Rate]:
        """In the order of the checks."""
        return [
            Rate(*check, counts["passed"], counts["passed"] + counts["failed"])
            for check, counts in self._statuses.items()
        ]

    def leaderboard(self) -> list[Rank]:
        """Those who passed the challenge's gate, best first. Equals share a rank."""
        ranks: dict[tuple[float, float], int] = {}
        return [
            Rank(ranks.setdefault((loss, cost), place), name, -loss, figures)
            for place, (loss, cost, name, figures) in enumerate(
                sorted(self._entries, key=lambda entry: entry[:3]), 1
            )
        ]

    def rate_rows(self) -> Rows:
        """checks.csv."""
        yield ["lab", "check", "arch", "passed", "failed", "not_run", "pass_percent"]
        for rate, counts in zip(self.rates(), self._statuses.values(), strict=True):
            percent = round(100 * rate.passed / rate.ran, 1) if rate.ran else None
            others = counts["failed"], counts.total() - rate.ran
            yield [rate.lab, rate.check, rate.arch, rate.passed, *others, percent]

    def leaderboard_rows(self) -> Rows:
        """leaderboard.csv."""
        board = self.leaderboard()
        figures = list(dict.fromkeys(key for entry in board for key in entry.measures))
        yield ["rank", "student", "score", *figures]
        for entry in board:
            yield [entry.rank, entry.name, entry.score, *map(entry.measures.get, figures)]
