"""The files that may leave the checkout: in a wheel, a student's tree or a platform's bundle.

Only what is listed leaves, so a new folder of solutions or tests stays behind unasked.
setup.py imports this module before anything is installed, so it uses the standard library only.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from framelab import paths
from framelab.labs import Lab, all_labs

_SINGLES = (
    *("LICENSE", "Makefile", "pyproject.toml", "scripts/setup", "gdbinit", "bochsrc"),
    *(".clang-format", ".clangd", ".gitattributes"),
    *(".vscode/launch.json", ".vscode/tasks.json", ".vscode/extensions.json"),
)
_FOLDERS = ("kernel", "handouts", "docs", ".devcontainer")

# What editors, patch and Python leave lying about.
_LITTER = ("~", "#", ".orig", ".rej", ".bak", ".swp", ".pyc", ".o")


def package_files() -> dict[str, Path]:
    """The Python package with its templates and assembly, by paths within it."""
    return _by_path(paths.PACKAGE, _under(paths.PACKAGE, paths.SHARE))


def tree_files(labs: Iterable[Lab] | None = None) -> dict[str, Path]:
    """All else that framelab runs on, and the manual, by paths within the tree."""
    files = [paths.ROOT / name for name in _SINGLES if (paths.ROOT / name).is_file()]
    files += [file for name in _FOLDERS for file in _under(paths.ROOT / name)]
    for lab in all_labs() if labs is None else labs:
        files += [*lab.folder.glob("[!.]*.h"), *lab.folder.glob("[!.]*.py")]
        files += [*(lab.folder / name for name in lab.spec.tasks), *_under(lab.folder / "given")]
    return _by_path(paths.ROOT, files)


def _under(folder: Path, *left_out: str) -> Iterator[Path]:
    for path in folder.glob("[!.]*"):
        if path.name in ("__pycache__", "solution", *left_out) or path.name.endswith(_LITTER):
            continue
        yield from _under(path) if path.is_dir() else [path]


def _by_path(root: Path, files: Iterable[Path]) -> dict[str, Path]:
    return {file.relative_to(root).as_posix(): file for file in sorted(files)}
