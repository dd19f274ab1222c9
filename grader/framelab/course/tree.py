"""A tree that runs framelab by itself, as the content of each path."""

from framelab import manifest
from framelab.course.hiding import without_checks
from framelab.course.pages import TEMPLATES, with_pages
from framelab.course.rules import Course
from framelab.course.writing import files_of, public_part
from framelab.errors import FramelabError
from framelab.labs import Lab

# An instructor or a student may well make these their own.
_ADAPTABLE = ("README.md", ".gitignore", ".gitattributes", ".vscode/", ".devcontainer/", ".clang")


def grader_files(course: Course) -> dict[str, bytes]:
    """For marking: no solution, but the whole course.toml and the hidden checks."""
    return _framelab(course) | files_of(course)


def student_files(course: Course) -> dict[str, bytes]:
    """For students: no solution, no hidden check, and the public part of course.toml."""
    files = _framelab(course)
    for path, functions in stubs_of(course.labs).items():
        if files[path].count(b"NOT_WRITTEN()") < functions:
            raise FramelabError(
                f"{path} has been worked on in framelab's own tree, so students would get that "
                "work. Run init from an untouched copy of framelab."
            )
    folders = {lab.name: lab.folder.name for lab in course.labs}
    hidden = {
        (f"labs/{folders[lab]}/checks.py", check.replace("-", "_"))
        for lab, _, check in (name.partition("/") for name in course.hidden)
    }
    files = with_pages(course, without_checks(files, hidden) if hidden else files)
    ignored = {".gitignore": (TEMPLATES / "gitignore").read_bytes()}
    return files | ignored | files_of(public_part(course))


def stubs_of(labs: list[Lab]) -> dict[str, int]:
    """The files that students write, each with the number of its functions."""
    return {
        f"labs/{lab.folder.name}/{name}": len(tasks)
        for lab in labs
        for name, tasks in lab.spec.tasks.items()
    }


def is_adaptable(path: str) -> bool:
    """Whether an edit to this given file is to outlast an update."""
    return path.startswith(_ADAPTABLE)


def _framelab(course: Course) -> dict[str, bytes]:
    package = {f"grader/framelab/{name}": file for name, file in manifest.package_files().items()}
    sources = package | manifest.tree_files(course.labs)
    return {path: file.read_bytes() for path, file in sources.items()}
