"""One lab's mutants: which of them to take, and what is known or must be found out about each."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from framelab import paths
from framelab.build.toolchain import ARCHES, find_toolchain
from framelab.checking.check import Check, checks_of
from framelab.errors import FramelabError
from framelab.labs import Lab
from mutants import trial
from mutants.mutant import Mutant, mutants_of
from mutants.reasons import read_reasons, reasons_file
from mutants.store import Store, digest
from mutants.trial import Outcome

# The parts of the grader that decide whether a check passes.
_JUDGING = ("checking", "drive", "model")


class Campaign:
    """Any number of threads may use it at once."""

    def __init__(self, lab: Lab, folder: Path) -> None:
        self.lab = lab
        self.mutants = mutants_of(lab)
        self.reasons = read_reasons(reasons_file(lab))
        if stale := sorted(set(self.reasons) - {mutant.name for mutant in self.mutants}):
            raise FramelabError(
                f"{reasons_file(lab)} has reasons for mutants that the reference no longer has. "
                "Remove them:\n  " + "\n  ".join(stale)
            )
        self._codes = Store(folder / f"{lab.name}.codes.v1.jsonl")
        self._outcomes = Store(folder / f"{lab.name}.outcomes.v1.jsonl")
        toolchain = find_toolchain()
        flags = [f for arch in ARCHES for f in toolchain.student_command(arch, lab.spec.profile)]
        self._compiling = digest(
            toolchain.version,
            " ".join(flags).replace(str(paths.ROOT), ""),
            _sources(paths.KERNEL / "include"),
            lab.folder.glob("*.h"),
        )
        self._grading = digest(
            self._compiling,
            *map(_sources, [paths.KERNEL, lab.folder / "given"]),
            *(_sources(paths.PACKAGE / part) for part in _JUDGING),
            lab.folder.glob("*.py"),
            lab.folder.glob("solution/*.c"),
        )

    def compiles(self, mutant: Mutant) -> bool:
        """Whether the compiler takes it."""
        return bool(self._code(mutant.text, self._arches(mutant)[0]))

    def last_survivors(self) -> set[str]:
        """The names that were left with no kill and no reason, whatever has changed since."""
        left = ("survived", "error")
        return {n for n, r in self._latest().items() if r["status"] in left} - set(self.reasons)

    def vouch(self, arch: str) -> None:
        """Make sure that the reference has full marks. If it had not, every mutant would die."""
        key = digest(self._grading, arch)
        if not self._outcomes.get(key):
            unchanged = replace(self.mutants[0], text=self.mutants[0].original)
            outcome = trial.grade(unchanged, arch, checks_of(self.lab))
            if outcome.status != "survived":
                raise FramelabError(
                    f"the reference itself fails {self.lab.name}/{outcome.check} on {arch}: "
                    f"{outcome.message}"
                )
            self._outcomes.put(key, {"reference": arch})

    def outcome(self, mutant: Mutant) -> Outcome:
        """Grade it, unless that has been done with everything as it is now."""
        key = digest(self._grading, mutant.file, mutant.text)
        record = self._outcomes.get(key)
        if not record or record["status"] == "error":
            place = {"name": mutant.name, "file": mutant.file, "function": mutant.function}
            record = self._outcomes.put(key, {**place, **asdict(self._grade(mutant))})
        return Outcome(record["status"], record["check"], record["arch"], record["message"])

    def _grade(self, mutant: Mutant) -> Outcome:
        outcome = Outcome("identical")
        for arch in self._arches(mutant):
            if self._code(mutant.text, arch) != self._code(mutant.original, arch):
                outcome = trial.grade(mutant, arch, self._likeliest_first(mutant))
                if outcome.status != "survived":
                    break
        return outcome

    def _code(self, text: bytes, arch: str) -> str:
        key = digest(self._compiling, arch, text)
        record = self._codes.get(key)
        record = record or self._codes.put(key, {"code": trial.code_of(self.lab, text, arch)})
        return str(record["code"])

    def _latest(self) -> dict[str, dict[str, str]]:
        return {record["name"]: record for record in self._outcomes.records() if "name" in record}

    def _arches(self, mutant: Mutant) -> list[str]:
        usual = "i386" if mutant.operator == "type" else "x86_64"
        first = self._latest().get(mutant.name, {}).get("arch") or usual
        return sorted(ARCHES, key=lambda arch: arch != first)

    def _likeliest_first(self, mutant: Mutant) -> list[Check]:
        """The check that killed it before, then those that killed most of its neighbours."""
        kills = [record for record in self._latest().values() if record["status"] == "killed"]
        own, in_function, in_file = (
            Counter(kill["check"] for kill in kills if kill[place] == getattr(mutant, place))
            for place in ("name", "function", "file")
        )
        section = self.lab.sections.get(mutant.function)
        return sorted(
            checks_of(self.lab),
            key=lambda c: (
                -own[c.name],
                -in_function[c.name],
                c.section != section,
                -in_file[c.name],
            ),
        )


def _sources(folder: Path) -> Iterator[Path]:
    kinds = (".py", ".c", ".h", ".asm", ".inc", ".ld")
    return (file for file in folder.rglob("*") if file.suffix in kinds)
