"""Finds the strongest isolation that works here, and says whether it is enough."""

import os
import shlex
import shutil
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from framelab import paths, process
from framelab.errors import FramelabError
from framelab.isolation.walls import Walls, unusual_tools

VARIABLE = "FRAMELAB_ISOLATION"
FLAG = "--no-isolation"

# The ways to have each mode, best first.
_MODES = {
    "bubblewrap": (Walls(bubblewrap=True, other_user=True), Walls(bubblewrap=True)),
    "user": (Walls(other_user=True),),
    "limits": (Walls(),),
}
_NONE = "none"  # As a setting, it means `limits`, and stands for the flag too.

_DESCRIPTIONS = {
    "bubblewrap": "The compiler, the emulator and GDB run under bubblewrap, with limits",
    "user": "The compiler, the emulator and GDB run as an unprivileged user, with limits, and not "
    "under bubblewrap",
    "limits": "The compiler, the emulator and GDB run with limits, but with no isolation",
}

_probing = threading.Lock()


def mode() -> str:
    """The mode in force: `bubblewrap`, `user` or `limits`."""
    return _choice()[0]


def walls() -> Walls:
    """What stands around each tool."""
    return _choice()[1]


def describe() -> str:
    """One line on the mode in force, and on why it is not a stronger one."""
    name, _, why = _choice()
    return f"{_DESCRIPTIONS[name]}{f' ({why})' if why else ''}."


def notes(tree: Path | None = None) -> list[str]:
    """What a report on this tree has to say about isolation. No tree means someone else's."""
    quiet = mode() == "bubblewrap" or (mode() == "limits" and _is_own(tree))
    return [] if quiet else [describe()]


def add_option(add: Callable[..., Any]) -> None:
    """Declare the flag, as `no_isolation`, to argparse's add_argument."""
    add(FLAG, action="store_true", help="run someone else's code even where it cannot be isolated")


def require(waived: bool, tree: Path | None = None) -> None:
    """Refuse to run someone else's code with no isolation, unless the flag has `waived` that.

    The user's own code is that of the current folder, or of the tree that framelab lives in.
    """
    if waived or os.environ.get(VARIABLE) == _NONE or _is_own(tree) or mode() != "limits":
        return
    raise FramelabError(
        f"code from {tree or 'other people'} cannot be isolated here ({_choice()[2]}). "
        "Install bubblewrap and let it start, or run as root in a container: docs/isolation.md "
        f"says how. If you trust the code, add {FLAG}."
    )


def _is_own(tree: Path | None) -> bool:
    return tree is not None and tree.resolve() in (Path.cwd(), paths.ROOT)


def _choice() -> tuple[str, Walls, str]:
    with _probing:
        return _choose(os.environ.get(VARIABLE, ""))


@cache  # Not on disk: one checkout may be used both inside a container and outside it.
def _choose(setting: str) -> tuple[str, Walls, str]:
    if setting not in ("", _NONE, *_MODES):
        raise FramelabError(f"{VARIABLE} is {setting!r}. It may be {', '.join(_MODES)} or {_NONE}.")
    why = f"{VARIABLE} is {setting}" if setting else ""
    for name in ["limits" if setting == _NONE else setting] if setting else _MODES:
        for way in _MODES[name]:
            if not (obstacle := _obstacle(way)):
                return name, way, why
        why = why or obstacle
    raise FramelabError(f"{why}, but {obstacle}.")


def _obstacle(way: Walls) -> str:
    """Why tools cannot be run in this way, if they cannot."""
    if way == Walls():
        return ""
    if way.bubblewrap and not shutil.which("bwrap"):
        return "bubblewrap is not installed"
    if way.other_user and (os.getuid() != 0 or not process.setpriv()):
        return "only root, with util-linux's setpriv, can become another user"
    trials = [f"{shlex.quote(str(tool))} --version >/dev/null" for tool in unusual_tools()]
    command = ["/bin/sh", "-c", " && ".join([': >"$PWD/trial"', *trials])]
    with tempfile.TemporaryDirectory(prefix="framelab-") as temporary:
        folder = Path(temporary).resolve()
        try:
            way.hand_over(folder)
            status, said = process.run(way.around(command, folder, []), folder)
        except OSError as error:
            status, said = 1, str(error)
    what = "bubblewrap cannot start" if way.bubblewrap else "another user cannot run the tools"
    return f"{what}: {said.strip().partition(chr(10))[0].rstrip('.')}" if status else ""
