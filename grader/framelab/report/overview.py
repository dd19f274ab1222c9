"""A whole class as one page, from plain data. All its text may come from students."""

import statistics
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from urllib.parse import quote

from framelab.report import page

_BINS = 10
_HARDEST = 5


@dataclass(frozen=True)
class Student:
    """One row of the class."""

    name: str
    status: str
    score: float
    lab_scores: dict[str, float]
    remark: str = ""
    link: str = ""  # the path of the student's report, from the overview's folder


@dataclass(frozen=True)
class Rate:
    """How the class did at one check on one architecture."""

    lab: str
    check: str
    arch: str
    passed: int
    ran: int


@dataclass(frozen=True)
class Rank:
    """One row of the challenge's leaderboard."""

    rank: int
    name: str
    score: float
    measures: dict[str, float]


@dataclass(frozen=True)
class Overview:
    """All that the page shows."""

    title: str
    max_score: float
    students: list[Student]
    rates: list[Rate]
    leaderboard: list[Rank]


def render(overview: Overview) -> str:
    """The whole page."""
    students = overview.students
    # A row that waits, or that met the grader's own trouble, has no score to speak of yet.
    scores = [one.score for one in students if one.status not in ("waiting", "error")]
    checks = _by_check(overview.rates)
    missed = [rate for rate in checks if rate.passed < rate.ran]
    return page.render(
        "overview.html",
        title=overview.title,
        overview=overview,
        counted=len(scores),
        median=statistics.median(scores) if scores else None,
        mean=statistics.fmean(scores) if scores else None,
        bins=_bins(scores, overview.max_score),
        statuses=Counter(one.status for one in students).most_common(),
        checks=[(lab, list(rates)) for lab, rates in groupby(checks, lambda rate: rate.lab)],
        hardest=sorted(missed, key=lambda rate: rate.passed / rate.ran)[:_HARDEST],
        labs=list(dict.fromkeys(lab for one in students for lab in one.lab_scores)),
        measures=list(dict.fromkeys(name for one in overview.leaderboard for name in one.measures)),
        # Whatever a name holds, its link stays a path: never a scheme, nor another host.
        href=lambda link: f"./{quote(link, errors='surrogateescape')}",
        figure=lambda value: f"{value:,.3f}".rstrip("0").removesuffix("."),
    )


def _bins(scores: list[float], most: float) -> list[int]:
    """How many scores lie in each tenth. Full marks belong to the last."""
    tenths = Counter(max(min(int(_BINS * one / (most or 1)), _BINS - 1), 0) for one in scores)
    return [tenths[index] for index in range(_BINS)]


def _by_check(rates: list[Rate]) -> list[Rate]:
    """Each check's runs on all architectures together, a lab at a time."""
    labs: dict[str, dict[str, list[Rate]]] = {}
    for rate in rates:
        labs.setdefault(rate.lab, {}).setdefault(rate.check, []).append(rate)
    return [
        Rate(
            lab,
            check,
            ", ".join(f"{part.arch}: {part.passed} of {part.ran}" for part in parts),
            sum(part.passed for part in parts),
            sum(part.ran for part in parts),
        )
        for lab, checks in labs.items()
        for check, parts in checks.items()
    ]
