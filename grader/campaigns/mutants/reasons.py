"""Why a mutant may survive. Each lab lists its own in `solution/equivalent.toml`:

    [[same]]       no caller within the header's contract can tell it from the reference
    [[open]]       a caller can tell, but the contract leaves that choice to the student
    [[uncaught]]   it is a bug that no check can reach; it still counts as a survivor

Each has `why`, and `mutants`, a list of names.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

from framelab.errors import FramelabError
from framelab.labs import Lab

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

KINDS = ("same", "open", "uncaught")


@dataclass(frozen=True)
class Reason:
    """Why a mutant gets full marks."""

    kind: str
    why: str


def reasons_file(lab: Lab) -> Path:
    """Where a lab's are."""
    return lab.folder / "solution" / "equivalent.toml"


def read_reasons(file: Path) -> dict[str, Reason]:
    """The reason for each mutant, by its name. There are none if there is no file."""
    try:
        tables = tomllib.loads(file.read_text()) if file.exists() else {}
    except tomllib.TOMLDecodeError as error:
        raise FramelabError(f"{file}: {error}") from None
    reasons = {}
    for kind, entries in tables.items():
        if kind not in KINDS or not isinstance(entries, list):
            raise FramelabError(f"{file}: `{kind}` is not [[same]], [[open]] or [[uncaught]].")
        for entry in entries:
            match entry:
                case {"why": str(why), "mutants": list(names)} if why.strip():
                    reason = Reason(kind, " ".join(why.split()))
                case _:
                    raise FramelabError(f"{file}: a [[{kind}]] needs `why` and a list, `mutants`.")
            for name in names:
                if name in reasons:
                    raise FramelabError(f"{file}: `{name}` has two reasons.")
                reasons[name] = reason
    return reasons
