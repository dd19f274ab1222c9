"""What is kept of each student, in `records/NAME/`: the files, how they were found, the results."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from framelab.classroom.output import STATE, Output
from framelab.errors import FramelabError
from framelab.intake import HandIn
from framelab.intake.platforms import Student
from framelab.labs import Lab
from framelab.plain import from_plain, to_plain
from framelab.results import LabResult
from framelab.submission import Submission

FORMAT = 1
FOLDER = "records"
_REGISTER = f"{STATE}/class.json"

T = TypeVar("T")


@dataclass
class Receipt:
    """One student's hand-in. The dicts go by the name of a lab, but `origins` by a file's path."""

    student: Student
    refusal: str = ""
    unread: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    ambiguous: dict[str, str] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    handed_in: dict[str, str] = field(default_factory=dict)  # ISO 8601
    late: bool = False  # the platform says so
    commit: str = ""

    def has(self, lab: Lab) -> bool:
        """Whether there is anything of this lab to grade."""
        return any(path.startswith(f"labs/{lab.folder.name}/") for path in self.origins)

    def remarks(self, labs: list[Lab]) -> list[str]:
        """What the student should be told about the search for these labs' files."""
        shared = ("refusal", "unread", "missing", "ambiguous", "notes")
        return HandIn(**{name: getattr(self, name) for name in shared}).remarks(labs)


@dataclass
class Result:
    """One lab's marks, and all that it takes to get them again."""

    fingerprint: str  # of everything that the marks depend on
    seed: int
    arches: tuple[str, ...]
    versions: dict[str, str]
    files: dict[str, str]  # SHA-256, by path
    lab: LabResult

    @property
    def troubled(self) -> bool:
        """Whether the grader had trouble of its own, so that these are not the student's marks."""
        return any(check.status == "error" for check in self.lab.checks)


@dataclass
class Register:
    """Everyone who was ever in SOURCE, by the name of their folder, and who of them still is."""

    folders: dict[str, Student] = field(default_factory=dict)
    present: list[str] = field(default_factory=list)
    separate: list[str] = field(default_factory=list)  # their work was given alone, and stands


class Records:
    """A student goes by the name of their folder here."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self.register = self._load(Register, _REGISTER) or Register()

    def save_register(self) -> None:
        """Keep what has changed in `register`."""
        self._save(_REGISTER, self.register)

    def submission(self, name: str) -> Submission:
        """The tree that holds the files that were taken."""
        return Submission(self._output.root.resolve() / FOLDER / name)

    def files(self, name: str, labs: list[Lab]) -> dict[str, bytes]:
        """Those of them that belong to these labs, by path."""
        tree = self.submission(name).tree
        wanted = [f"labs/{lab.folder.name}/{file}" for lab in labs for file in lab.spec.tasks]
        return {path: (tree / path).read_bytes() for path in wanted if (tree / path).is_file()}

    def receipt(self, name: str) -> Receipt | None:
        """None if it is missing or damaged."""
        return self._load(Receipt, f"{FOLDER}/{name}/handin.json")

    def save_handin(self, name: str, receipt: Receipt, files: dict[str, bytes]) -> None:
        """Replace the student's files and receipt."""
        named = {f"{FOLDER}/{name}/{path}": text for path, text in files.items()}
        for path, text in named.items():
            self._output.write(path, text)
        self._output.prune(f"{FOLDER}/{name}/labs", named)
        self._save(f"{FOLDER}/{name}/handin.json", receipt)

    def result(self, name: str, lab: Lab) -> Result | None:
        """The last one, which may be out of date. None if it is missing or damaged."""
        return self._load(Result, f"{FOLDER}/{name}/{lab.folder.name}.json")

    def save_result(self, name: str, lab: Lab, result: Result) -> None:
        """Replace it."""
        self._save(f"{FOLDER}/{name}/{lab.folder.name}.json", result)

    def _save(self, path: str, value: object) -> None:
        text = json.dumps({"format": FORMAT, **to_plain(value)}, indent=1, ensure_ascii=False)
        self._output.write(path, f"{text}\n".encode(errors="backslashreplace"))

    def _load(self, kind: type[T], path: str) -> T | None:
        file: Path = self._output.root / path
        try:
            data = json.loads(file.read_bytes())
            if (version := data.pop("format")) > FORMAT:
                raise FramelabError(
                    f"{file} is in format {version}, and this framelab reads format {FORMAT}. "
                    "Install a newer framelab, or give --out another folder."
                )
            return from_plain(kind, data)
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return None


def hashes(files: dict[str, bytes]) -> dict[str, str]:
    """As `sha256sum` prints them."""
    return {path: hashlib.sha256(text).hexdigest() for path, text in files.items()}
