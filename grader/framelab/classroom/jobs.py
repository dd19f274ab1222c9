"""Works out which labs are out of date, and keeps each result as it comes."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace

from framelab import fingerprint
from framelab.checking.check import checks_of
from framelab.classroom.local import Outcomes
from framelab.classroom.records import Records, Result, hashes
from framelab.classroom.worker import Job, versions
from framelab.labs import Lab, find_lab
from framelab.results import CheckResult, Failure, LabResult
from framelab.settings import Settings


@dataclass
class Plan:
    """The work of one run."""

    records: Records
    settings: Settings  # but for the submission
    no_isolation: bool
    # By fingerprint. Students whose files are the same, such as untouched stubs, share one job.
    waiting: dict[str, tuple[Lab, list[str]]] = field(default_factory=dict)
    unchanged: int = 0

    def fingerprint(self, name: str, lab: Lab) -> str:
        """What a result must have, to stand for this student's lab."""
        submission = self.records.submission(name)
        return fingerprint.of_result(replace(self.settings, submission=submission), lab)

    def add(self, names: list[str], labs: list[Lab]) -> None:
        """Enter the labs of these students that have no result that still stands."""
        standing: dict[str, str] = {}
        for name in names:
            receipt = self.records.receipt(name)
            for lab in [lab for lab in labs if receipt and receipt.has(lab)]:
                wanted, result = self.fingerprint(name, lab), self.records.result(name, lab)
                if result and result.fingerprint == wanted and not result.troubled:
                    standing[wanted] = name
                    self.unchanged += 1
                else:
                    self.waiting.setdefault(wanted, (lab, []))[1].append(name)
        for wanted in self.waiting.keys() & standing.keys():
            result = self.records.result(standing[wanted], self.waiting[wanted][0])
            assert result
            self.unchanged += len(self.waiting[wanted][1])
            self._keep(result)

    def job(self, name: str, lab: Lab) -> Job:
        """This student's lab, ready to be sent."""
        files = self.records.files(name, fingerprint.needed_by(lab))
        return Job(self.fingerprint(name, lab), self.settings, lab.name, files, self.no_isolation)

    def run(self, runner: Callable[[Iterator[Job]], Outcomes], advance: Callable[[], None]) -> None:
        """Do all that is waiting."""
        jobs = (self.job(names[0], lab) for lab, names in list(self.waiting.values()))
        made_with = versions()
        with closing(runner(jobs)) as outcomes:
            for job, answer in outcomes:
                seed, arches = job.settings.seed, job.settings.arches
                if isinstance(answer, str):
                    answer = ungraded(find_lab(job.lab), arches, answer, ours=True)
                self._keep(
                    Result(job.fingerprint, seed, arches, made_with, hashes(job.files), answer)
                )
                advance()

    def _keep(self, result: Result) -> None:
        # It is not waited for if someone has edited the record since the plan was made.
        lab, names = self.waiting.pop(result.fingerprint, (find_lab(result.lab.name), []))
        for name in names:
            self.records.save_result(name, lab, result)


def ungraded(lab: Lab, arches: tuple[str, ...], why: str, ours: bool) -> LabResult:
    """A lab that earns nothing because it was not run, through our trouble or the student's."""
    failure = Failure("build", why, lab.handout)
    checks = [
        CheckResult(check.name, arch, "error", 0, check.points, why)
        if ours
        else CheckResult(check.name, arch, "failed", 0, check.points, failure=failure)
        for check in checks_of(lab)
        for arch in arches
    ]
    return LabResult(lab.name, checks)
