"""A course, and what follows from it."""

import math
import os
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from random import SystemRandom
from typing import Any

from framelab import paths
from framelab.checking.maps import MachineMap
from framelab.errors import FramelabError
from framelab.labs import Lab, all_labs, find_lab
from framelab.results import Grade
from framelab.settings import DEFAULT_SEED, SECRET_SEED_MIN, Settings
from framelab.submission import Submission

FILE_NAME = "course.toml"
FORMAT = 1


def new_seed() -> int:
    """A seed that nobody can guess, and that fits TOML's integers."""
    return SystemRandom().randrange(1 << 62, 1 << 63)


def student_key(name: str) -> str:
    """A student's name or id, as it is compared."""
    return unicodedata.normalize("NFC", name).strip().casefold()


@dataclass(frozen=True)
class ExtraMap:
    """A machine's map that the course adds, and the file that it came from."""

    machine: MachineMap  # named `maps/FILE`, which is where a student's tree has it
    content: bytes
    pick: int | None = None


@dataclass(frozen=True)
class LateRule:
    """What lateness costs. Each 24 hours that have begun are one day."""

    percent_per_day: float = 0
    grace_minutes: float = 0  # within which a hand-in is not late at all
    max_days: float = math.inf  # after which it earns nothing


@dataclass(frozen=True)
class Extension:
    """One student's later dates."""

    days: float = 0  # for every lab that has no date here
    due: Mapping[str, datetime] = field(default_factory=dict)


@dataclass(frozen=True)
class Course:
    """Plain data, which can be pickled. Labs go by their names without the number.

    A `student` is all the names and ids that one student, or one group, goes by.
    """

    title: str = ""
    lab_names: tuple[str, ...] = ()  # none: every lab
    weights: Mapping[str, float] = field(default_factory=dict)  # 1 for a lab that is not here
    hidden: frozenset[str] = frozenset()  # each as LAB/CHECK
    seed: int | None = None  # None: DEFAULT_SEED, which every student knows
    show_seed: bool = False
    maps: tuple[ExtraMap, ...] = ()
    due: Mapping[str, datetime] = field(default_factory=dict)
    late: LateRule = field(default_factory=LateRule)
    extensions: Mapping[str, Extension] = field(default_factory=dict)  # by student_key()
    file: Path | None = field(default=None, compare=False)

    # ---- What to grade ----

    @property
    def labs(self) -> list[Lab]:
        """The course's labs, in the order of their numbers."""
        return [lab for lab in all_labs() if lab.name in self.lab_names or not self.lab_names]

    def choose(self, names: Iterable[str] | None) -> list[Lab]:
        """The labs that --lab names, or with none of them, all of the course's."""
        wanted = [find_lab(name) for name in names or ()]
        for lab in wanted:
            if lab not in self.labs:
                known = ", ".join(self.lab_names)
                raise FramelabError(f"{lab.name} is not among the labs of {self.file}: {known}.")
        return [lab for lab in self.labs if lab in wanted or not wanted]

    def settings(self, submission: Submission, **others: Any) -> Settings:
        """The course's seed and maps. `others` are further fields of Settings."""
        return Settings(
            submission,
            seed=DEFAULT_SEED if self.seed is None else self.seed,
            maps=tuple(extra.machine for extra in self.maps),
            course_maps=len(self.maps),
            course_file=self.file if self.file != paths.ROOT / FILE_NAME else None,
            **others,
        )

    # ---- Secrets ----

    def is_hidden(self, lab: str, check: str) -> bool:
        """Whether students get this check's marks, and nothing else of it."""
        return f"{lab}/{check}" in self.hidden

    def with_seed(self, seed: int | None) -> "Course":
        """With the seed of --seed, if one was given. It is as secret as the file's."""
        return self if seed is None else replace(self, seed=seed)

    def with_kept_seed(self, file: Path) -> "Course":
        """With a seed of its own, or else with one that is drawn once and kept in `file`.

        Marks that count never use the default, which a solution can have been fitted to.
        """
        if self.seed is not None:
            return self
        if not file.exists():
            draft = file.with_name(f"{file.name}.{os.getpid()}")
            draft.touch(0o600)
            draft.write_text(f"{new_seed()}\n")
            draft.replace(file)
        try:
            return replace(self, seed=int(file.read_text("utf-8-sig")))
        except ValueError:
            raise FramelabError(
                f"{file} should hold the seed, as a number. Delete it to have a new one drawn."
            ) from None

    @property
    def warnings(self) -> list[str]:
        """What works, but is unlikely to be meant."""
        if self.seed is None or self.show_seed or abs(self.seed) >= SECRET_SEED_MIN:
            return []
        return [
            "seed: it is too short to stay secret, as a student can try seeds until one gives "
            f"the map in a report. Use a long one, such as {new_seed()}, or set show_seed = true."
        ]

    # ---- Marks ----

    def weight(self, lab: str) -> float:
        """What a lab counts for, beside the others."""
        return self.weights.get(lab, 1)

    def weighted(
        self, grade: Grade, handed_in: datetime | None = None, student: Iterable[str] | str = ()
    ) -> float:
        """The percentage over the labs in `grade`, less what lateness costs if a time is given."""
        names = _keys(student)
        earned = sum(
            self.weight(lab.name) * share * self.late_factor(lab.name, handed_in, names)
            for lab in grade.labs
            for share in [lab.score / lab.max_score if lab.max_score else 0]
        )
        total = sum(self.weight(lab.name) for lab in grade.labs)
        return round(100 * earned / total, 2) if total else 0.0

    def due_for(self, lab: str, student: Iterable[str] | str = ()) -> datetime | None:
        """When a lab is due, if ever. A group gets the latest date of any of its members."""
        if lab not in self.due:
            return None
        granted = [self.extensions[key] for key in _keys(student) if key in self.extensions]
        later = [one.due.get(lab, self.due[lab] + timedelta(one.days)) for one in granted]
        return max([self.due[lab], *later])

    def days_late(
        self, lab: str, handed_in: datetime | None, student: Iterable[str] | str = ()
    ) -> int:
        """The days that have begun since the lab was due. `handed_in` must have a time zone."""
        due = self.due_for(lab, student)
        if due is None or handed_in is None:
            return 0
        if handed_in.tzinfo is None:
            raise FramelabError(f"the time of hand-in, {handed_in}, has no time zone.")
        # Python subtracts two times of one zone by the wall clock, and so misses summer time.
        delay = handed_in - due.astimezone(timezone.utc)
        if delay <= timedelta(minutes=self.late.grace_minutes):
            return 0
        return math.ceil(delay / timedelta(days=1))

    def late_factor(
        self, lab: str, handed_in: datetime | None, student: Iterable[str] | str = ()
    ) -> float:
        """What a lab's marks are multiplied by, from 1 down to 0. An unknown time is not late."""
        days = self.days_late(lab, handed_in, student)
        if days > self.late.max_days:
            return 0.0
        return max(100 - days * self.late.percent_per_day, 0) / 100

    def unused_extensions(self, everyone: Iterable[str]) -> list[str]:
        """The extensions that match none of a class's names and ids, perhaps for a typing slip."""
        return sorted(self.extensions.keys() - _keys(everyone))


def _keys(student: Iterable[str] | str) -> list[str]:
    return [student_key(name) for name in ([student] if isinstance(student, str) else student)]
