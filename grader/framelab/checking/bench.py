"""The fixture that every check gets: one lab of one submission, on one architecture."""

import tempfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from random import Random

from framelab.build.image import Builder, Image
from framelab.checking import maps
from framelab.checking.check import Check
from framelab.checking.failure import describe
from framelab.drive.case import Case, Run
from framelab.drive.driver import QUIET_SCRIPT, Driver
from framelab.drive.memo import Memo
from framelab.drive.shrink import cause_of, shrink
from framelab.errors import FramelabError, Skip
from framelab.labs import Lab
from framelab.machine.boot import EMULATORS
from framelab.machine.emulator import Emulator, Launch
from framelab.model.judge import PHYS_LIMITS, Model, Together, Unspecified
from framelab.results import CheckResult, Failure
from framelab.settings import Settings
from framelab.submission import Unusable


class CaseFailed(Exception):
    """Ends a check at its first failing case."""

    def __init__(
        self, case: Case, run: Run, labs: tuple[Lab, ...], rerun: Callable[[list[str]], Run]
    ) -> None:
        super().__init__(case.title)
        self.case, self.run, self.labs, self._rerun = case, run, labs, rerun

    def shortest(self) -> Run:
        """The shortest run that fails for the same cause."""
        return shrink(self.case, self.run, self._rerun)


class Bench:
    """Builds and boots when first asked to. Close it afterwards."""

    def __init__(self, settings: Settings, lab: Lab, arch: str, profile: str | None = None) -> None:
        self.settings, self.lab, self.arch = settings, lab, arch
        self.phys_limit = PHYS_LIMITS[arch]
        self.random = Random()  # seeded afresh for each check, alike on both architectures
        self.notes: list[str] = []
        self.measures: dict[str, float] = {}  # what the present check has counted
        # A lab that a later check will need. If it builds, one kernel and one boot serve both.
        self.companion: Lab | None = None
        self._temporary = tempfile.TemporaryDirectory(prefix="framelab-")
        self._folder = Path(self._temporary.name).resolve()
        self._builder = Builder(
            settings.submission, arch, profile or lab.spec.profile, self._folder
        )
        self._drivers: dict[tuple[Lab | None, str], Driver | Unusable] = {}
        self._causes: set[str | None] = set()
        self._memos: dict[tuple[Lab, ...], Memo] = defaultdict(Memo)

    # ---- For checks ----

    @cached_property
    def maps(self) -> list[maps.MachineMap]:
        """framelab's own maps, small ones first, then seeded random ones, then the user's."""
        chance = Random(self.settings.stream("maps"))
        return [*maps.CATALOGUE, *maps.random_maps(chance), *self.settings.maps]

    def run(self, case: Case, also: Lab | None = None) -> Run:
        """Run a case, and end the check if it fails. `also` links in the student's other lab.

        Checks share the run that comes back, so they must not change it or its model.
        """
        if case.rehearsal:
            self._rehearse(case.rehearsal)
        labs = (self.lab, also) if also else (self.lab,)
        driver = self.driver(also, case.real)

        def rerun(lines: list[str]) -> Run:
            known = self._memos[labs]
            if not (run := known.recall(lines)):
                models = [lab.spec.model(self.arch) for lab in labs]
                run = driver.run(lines, Together(*models) if also else models[0])
                known.keep(lines, run)
            return run

        run = rerun(case.lines(case.parts))
        if run.violation:
            raise CaseFailed(case, run, labs, rerun)
        return run

    def ask(self, *lines: str, also: Lab | None = None, real: bool = False) -> Run:
        """Put questions to the kernel that involve no lab code."""
        run = self.driver(also, real).run(list(lines), Model(self.arch))
        if run.violation:
            raise FramelabError(f"the kernel did not answer `{lines[-1]}`: {run.violation}")
        return run

    def note(self, text: str) -> None:
        """Tell the user something that is no failure."""
        if text not in self.notes:
            self.notes.append(text)

    # ---- For the grader ----

    def grade(self, check: Check) -> CheckResult:
        """Run one check. Whatever the student's code does, this returns."""
        self.measures = {}
        result = partial(CheckResult, check.name, self.arch, measures=self.measures)
        try:
            share, reason = self.attempt(check) or (1, "")
        except Skip as why:
            return result("skipped", 0, 0, str(why))
        except Unusable as problem:
            failure = Failure("build", str(problem), self.lab.handout)
            return result("failed", 0, check.points, failure=failure)
        except (FramelabError, Unspecified) as trouble:
            return result("error", 0, check.points, str(trouble))
        except CaseFailed as failed:
            return result("failed", 0, check.points, failure=self._describe(check, failed))
        return result(
            "passed" if share >= 1 else "failed", int(share * check.points), check.points, reason
        )

    def attempt(self, check: Check) -> tuple[float, str] | None:
        """Run one check, and let whatever ends it be raised."""
        self.random.seed(self.settings.stream(f"{self.lab.name}/{check.name}"))
        return check.function(self)

    def reseed(self, seed: int) -> None:
        """Go on with another seed, in the same machine. Only new cases are run."""
        self.settings = replace(self.settings, seed=seed)
        self.__dict__.pop("maps", None)
        self.start_over()

    def start_over(self) -> None:
        """Let the checks that follow end as if none had come before."""
        self._causes.clear()
        self.notes.clear()

    def driver(self, also: Lab | None = None, real: bool = False) -> Driver:
        """The kernel with this lab in it, and perhaps another. Raises Unusable.

        The boot loader makes a difference only to cases on real memory, so only they wait for it.
        """
        loader = self.settings.boot if real else "multiboot"
        found = self._linked(also or self.companion, loader)
        if isinstance(found, Unusable) and not also:
            found = self._linked(None, loader)
        if isinstance(found, Unusable):
            raise found
        if found.image.warnings and not also:
            own = self._linked(None, loader)
            if isinstance(own, Driver) and own.image.warnings:
                self.note(f"The compiler warns:\n{own.image.warnings}")
        return found

    def close(self) -> None:
        """End every process, and remove every file."""
        for driver in self._drivers.values():
            if isinstance(driver, Driver):
                driver.close()
        self._temporary.cleanup()

    def _linked(self, also: Lab | None, loader: str) -> Driver | Unusable:
        if (also, loader) not in self._drivers:
            try:
                image = self._builder.image((self.lab, also) if also else (self.lab,), loader)
                start = partial(self._start, loader)
                self._drivers[also, loader] = Driver(image, self._folder, start)
            except Unusable as problem:
                self._drivers[also, loader] = problem
        return self._drivers[also, loader]

    def _rehearse(self, case: Case) -> None:
        """Only a hang counts: whatever else goes wrong is for the real case to show."""
        try:
            self.run(case)
        except CaseFailed as failed:
            if failed.run.hung:
                raise
        except Unspecified:
            pass

    def _describe(self, check: Check, failed: CaseFailed) -> Failure:
        shortest, cause = failed.run, cause_of(failed.run)
        assert failed.run.violation
        if cause not in self._causes and failed.run.violation.rule != "not-written":
            shortest = failed.shortest()
        self._causes.add(cause)
        debug = self.settings.debug_command(self.lab.name, check.name, self.arch)
        return describe(self.lab, check, failed.case, failed.run, shortest, debug)

    def _start(self, loader: str, image: Image, folder: Path) -> Emulator:
        launch = Launch(image, folder, QUIET_SCRIPT, self.settings.memory_mib, loader)
        return EMULATORS[self.settings.emulator](launch)
