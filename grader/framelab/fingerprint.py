"""Hashes all that a lab's result depends on, so that an unchanged lab need not be graded again.

No hash depends on where a file lies, so two machines with the same software agree.
"""

import hashlib
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from framelab import paths, process, tools
from framelab.build import cache as build_cache
from framelab.labs import Lab, parser_lab
from framelab.settings import Settings
from framelab.submission import Submission, Unusable

_CODE = (".py", ".c", ".h", ".asm", ".inc", ".ld")


def of_result(settings: Settings, lab: Lab) -> str:
    """Equal for two grades of a lab that must give the same marks."""
    chosen = (settings.arches, settings.emulator, settings.boot, settings.seed, settings.maps)
    return _digest(
        [
            of_grader(),
            repr((chosen, settings.memory_mib, os.environ.get("FRAMELAB_CFLAGS", ""))),
            repr(tool_versions()),
            # One check of an allocator's lab also runs the student's parser.
            *(_of_lab(one) + of_files(settings.submission, one) for one in needed_by(lab)),
        ]
    )


def of_files(submission: Submission, lab: Lab) -> str:
    """The student's files of one lab, or else what is wrong with them."""
    try:
        return _digest(part for one in submission.take(lab) for part in (one.path, one.text))
    except Unusable as problem:
        return _digest([str(problem)])


@cache
def of_grader() -> str:
    """The package and the given kernel."""
    return _digest([_of_code(paths.PACKAGE, "share"), _of_code(paths.KERNEL)])


def tool_versions() -> dict[str, str]:
    """The first line that each tool prints about itself."""
    used = {"compiler": tools.compiler(), "qemu": tools.qemu("x86_64"), "gdb": tools.GDB}
    return {name: _version(path) for name, tool in used.items() if (path := tool.locate())}


@cache
def _version(program: str) -> str:
    def ask(folder: Path) -> None:
        (folder / "version").write_text(process.run([program, "--version"])[1].partition("\n")[0])

    status = Path(program).stat()
    key = [program, str(status.st_mtime_ns), str(status.st_size)]
    return (build_cache.folder("version", key, ask) / "version").read_text()


def needed_by(lab: Lab) -> list[Lab]:
    """The labs whose files a grade of this one reads."""
    parser = parser_lab()
    return [lab, parser] if parser and parser != lab else [lab]


@cache
def _of_lab(lab: Lab) -> str:
    return _of_code(lab.folder, "solution", *lab.spec.tasks)


def _of_code(folder: Path, *left_out: str) -> str:
    files = sorted(file.relative_to(folder) for file in folder.rglob("*") if file.suffix in _CODE)
    kept = [file for file in files if file.parts[0] not in left_out]
    return _digest(part for file in kept for part in (str(file), (folder / file).read_bytes()))


def _digest(parts: Iterable[str | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="surrogateescape") if isinstance(part, str) else part
        digest.update(b"%d:%b" % (len(data), data))
    return digest.hexdigest()
