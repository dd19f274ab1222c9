"""What one student handed in, as the files that the labs ask for."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from framelab.intake import folder, repository
from framelab.intake.choice import choose
from framelab.intake.entry import Entry, Parts, Refused, Unreadable
from framelab.intake.search import CFile, Search
from framelab.labs import Lab, all_labs

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Place:
    """A file or a folder on disk, and the name under which it counts as handed in."""

    path: Path
    parts: Parts = ()


@dataclass
class HandIn:
    """The keys of `files` and `origins` are paths in a tree: `labs/03-bitmap/bitmap.c`.

    The keys of the others are the names of labs. Every text is a sentence for the student.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)  # where each file was found
    refusal: str = ""  # why nothing at all was taken
    unread: list[str] = field(default_factory=list)  # what could not be looked into
    missing: dict[str, str] = field(default_factory=dict)
    ambiguous: dict[str, str] = field(default_factory=dict)  # none of such a lab's files is taken
    notes: dict[str, list[str]] = field(default_factory=dict)
    committed: dict[str, datetime] = field(default_factory=dict)  # the last change, if git knows
    commit: str = ""

    def remarks(self, labs: Sequence[Lab]) -> list[str]:
        """All that a student should be told about the search for these labs' files."""
        if self.refusal:
            return [self.refusal]
        told = list(self.unread)
        for lab in labs:
            told += filter(None, [self.ambiguous.get(lab.name), self.missing.get(lab.name)])
            told += self.notes.get(lab.name, [])
        return told

    def write(self, tree: Path) -> None:
        """Lay the files out in a new folder, as `framelab grade` wants them."""
        for path, text in self.files.items():
            (tree / path).parent.mkdir(parents=True, exist_ok=True)
            (tree / path).write_bytes(text)


def read_handin(path: Path, labs: Sequence[Lab] | None = None) -> HandIn:
    """One student's folder, repository, archive or single file. `labs` is all by default."""
    return gather([Place(path.resolve(), () if path.is_dir() else (path.name,))], labs)


def gather(
    pieces: Iterable[Place | Entry], labs: Sequence[Lab] | None = None, encoding: str | None = None
) -> HandIn:
    """The same, from any number of places on disk and entries of an archive."""
    search, handin = Search(encoding), HandIn()
    with ExitStack() as stack:
        history = None
        try:
            for piece in pieces:
                if isinstance(piece, Entry):
                    search.add([piece])
                else:
                    history = _search_place(piece, search, stack) or history
        except Refused as why:
            return HandIn(refusal=f"The hand-in is refused: {why}.")
        handin.unread = search.unread[:_NAMES_SHOWN]
        handin.commit = history.commit if history else ""
        for lab in all_labs() if labs is None else labs:
            taken = _take(lab, search.files, handin)
            if history and taken:
                times = [history.committed(file.path, file.text) for file in taken]
                if all(times):
                    handin.committed[lab.name] = max(filter(None, times))
    return handin


def _search_place(place: Place, search: Search, stack: ExitStack) -> repository.Repository | None:
    """A working tree counts as it stands, and a bare repository as its last commit."""
    if not place.path.is_symlink() and repository.is_bare(place.path):
        try:
            history = stack.enter_context(repository.opened(place.path))
            search.add(history.entries(search.encoding))
        except Unreadable as problem:
            search.unread.append(f"The hand-in {problem}.")
            return None
        return history
    search.add(folder.entries(place.path, place.parts, search.encoding))
    if repository.is_bare(place.path / ".git"):
        with suppress(Unreadable, Refused):  # The files are there. Only their dates are lost.
            return stack.enter_context(repository.opened(place.path / ".git"))
    return None


def _take(lab: Lab, files: list[CFile], handin: HandIn) -> list[CFile]:
    """Enter one lab's files. Returns those that the student has worked on."""
    choices = {name: choose(lab, name, files) for name in lab.spec.tasks}
    doubts = [
        f"There are {len(choice.answers)} different files for {name}, so {lab.name} is not "
        f"graded: {_names(choice.answers)}."
        for name, choice in choices.items()
        if len(choice.answers) > 1
    ]
    if doubts:
        handin.ambiguous[lab.name] = " ".join(doubts)
        return []
    if absent := [name for name, choice in choices.items() if not choice.answers]:
        handin.missing[lab.name] = f"No {' or '.join(absent)} was found."
        if len(absent) < len(choices):
            _add_stubs(lab, absent, handin)
    for name, choice in choices.items():
        for file in choice.answers:
            path = f"labs/{lab.folder.name}/{name}"
            handin.files[path], handin.origins[path] = file.text, file.path
            if choice.passed_over or file.path.rpartition("/")[2] != name:
                others = f", and not {_names(choice.passed_over)}" * bool(choice.passed_over)
                note = f"{file.path} was taken for {name}{others}."
                handin.notes.setdefault(lab.name, []).append(note)
    return [file for choice in choices.values() if not choice.untouched for file in choice.answers]


def _add_stubs(lab: Lab, names: list[str], handin: HandIn) -> None:
    """A lab builds only with all its files, and those that are there should earn their marks."""
    for name in names:
        stub = (lab.folder / name).read_bytes()
        if stub.count(b"NOT_WRITTEN(") >= len(lab.spec.tasks[name]):  # Nobody has filled it in.
            handin.files[f"labs/{lab.folder.name}/{name}"] = stub


def _names(files: list[CFile]) -> str:
    more = f" and {len(files) - _NAMES_SHOWN} more" * (len(files) > _NAMES_SHOWN)
    return ", ".join(file.path for file in files[:_NAMES_SHOWN]) + more
