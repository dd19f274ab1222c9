"""The two things that can stand between a tool and the host: bubblewrap, and another user."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from framelab import paths, process, tools

_SYSTEM = ("/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/nix/store", "/gnu/store")
_SETTINGS = ("/etc/alternatives", "/etc/ld.so.cache")

# The sandbox ends with its first process. That keeps bubblewrap's user, whom it may signal.
_INIT = ("/bin/sh", "-c", '"$@"; exit $?', "init")

# Ids that no distribution gives to accounts. Unlike `nobody`, they own nothing and run nothing.
_SPARE_IDS = range(60800, 61184)


@dataclass(frozen=True)
class Walls:
    """One way to confine a tool. With neither wall, only the limits are left."""

    bubblewrap: bool = False
    other_user: bool = False  # which only root can become

    @property
    def user(self) -> int:
        """The other user's id, and its group's. Grades that run side by side get different ones."""
        return _SPARE_IDS[os.getpid() % len(_SPARE_IDS)]

    @property
    def wrappers(self) -> int:
        """How many processes stand between framelab and the tool."""
        return 2 if self.bubblewrap else 0

    def around(
        self, command: Sequence[str], folder: Path, shown: Sequence[Path], terminal: bool = False
    ) -> list[str]:
        """The command, confined to `folder`. It may read `shown`, and perhaps make a terminal."""
        words = self._bubblewrap(folder, shown, terminal) if self.bubblewrap else []
        if self.other_user:
            words += [process.setpriv() or "setpriv", f"--reuid={self.user}"]
            words += [f"--regid={self.user}", "--clear-groups", "--no-new-privs"]
            words.append("--pdeathsig=KILL")  # A change of user clears it.
        return [*words, *command]

    def hand_over(self, folder: Path) -> None:
        """Give the other user, if there is one, a temporary folder and all that is in it."""
        if not self.other_user:
            return
        for path in (folder, *folder.rglob("*")):
            with suppress(FileNotFoundError):  # A tool that is running may have removed it.
                os.lchown(path, self.user, self.user)
        temporary = Path(tempfile.gettempdir()).resolve()
        for parent in () if self.bubblewrap else folder.parents:
            if temporary in parent.parents:
                parent.chmod(parent.stat().st_mode | stat.S_IXOTH)

    def _bubblewrap(self, folder: Path, shown: Sequence[Path], terminal: bool) -> list[str]:
        words = [shutil.which("bwrap") or "bwrap", "--die-with-parent", "--as-pid-1"]
        words += ["--unshare-net", "--unshare-pid", "--unshare-ipc", "--unshare-uts"]
        if os.getuid() == 0:
            words += ["--cap-drop", "ALL"]
        if self.other_user:  # setpriv needs these, and loses them as it does its work.
            words += ["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"]
            words += ["--cap-add", "CAP_DAC_READ_SEARCH"]  # to enter the other user's folder
        else:
            words.append("--unshare-user-try")
        # Parents that bubblewrap makes by itself may be closed to the other user.
        system, mounts = _system(), [folder, *shown]
        parents = {parent for path in mounts for parent in path.parents[:-1]}
        words += [*system, *(word for path in sorted(parents) for word in ("--dir", str(path)))]
        words += ["--proc", "/proc"]
        if terminal:
            words += ["--dev", "/dev", "--remount-ro", "/dev"]
        else:
            words += ["--dir", "/dev", "--dev-bind", "/dev/null", "/dev/null"]
        words += ["--bind", str(folder), str(folder)]
        words += [word for path in shown for word in ("--ro-bind", str(path), str(path))]
        words += [word for path in (*_covered(), "/") for word in ("--remount-ro", str(path))]
        return [*words, "--chdir", str(folder), "--", *_INIT]


@cache
def _system() -> list[str]:
    """bubblewrap's options for the folders that tools are installed in."""
    words = []
    for path in _visible():
        if path.is_symlink() and path.parent == Path("/"):
            words += ["--symlink", str(path.readlink()), str(path)]
        elif path.exists():
            words += [word for parent in path.parents[-2::-1] for word in ("--dir", str(parent))]
            words += ["--ro-bind", str(path), str(path)]
    return [*words, *(word for path in _covered() for word in ("--tmpfs", str(path)))]


@cache
def _visible() -> list[Path]:
    return list(map(Path, (*_SYSTEM, *_SETTINGS, *_prefixes())))


@cache
def _covered() -> list[Path]:
    """The private folders that lie within those that tools may see."""
    private = (paths.LABS, paths.build_folder(), _home(), Path("/usr/src"))
    found = {path for path in map(Path.resolve, private) if set(path.parents) & set(_visible())}
    return sorted(path for path in found if path.is_dir() and not set(path.parents) & found)


def _home() -> Path:
    with suppress(RuntimeError):  # In a container, the user may have no account.
        return Path.home().resolve()
    return Path("/home")


def unusual_tools() -> list[Path]:
    """The tools that are installed outside the system's folders."""
    found = [Path(path) for tool in tools.for_submissions() if (path := tool.locate())]
    return [
        path
        for path in found
        if not all(any(map(at.is_relative_to, _SYSTEM)) for at in (path, path.resolve()))
    ]


def _prefixes() -> Iterator[str]:
    """Where those tools are installed, such as /opt/cross, unless more than tools is there."""
    places = {at.parent.parent for path in unusual_tools() for at in (path, path.resolve())}
    for prefix in sorted(places):
        if not (_home() / ".local").is_relative_to(prefix) and len(prefix.parts) > 2:
            yield str(prefix)
