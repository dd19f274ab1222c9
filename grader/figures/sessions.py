"""Runs a handout's `gdb` blocks in the real GDB.

A session starts at an `sh` block with one `make debug` line, and has the `gdb` blocks after it.
It runs the reference, unless `<!-- with the stubs -->` or `<!-- with the bug NAME -->` comes first.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from figures.elision import agrees
from figures.markdown import fenced
from framelab import paths
from framelab.errors import FramelabError
from framelab.labs import find_lab, no_such
from framelab.planted import bugs_of, plant

_START = re.compile(r"^(?:<!-- with the (stubs|bug \S+) -->\n)?```sh\nmake debug (.*)\n```", re.M)
_BLOCK = fenced("gdb")
_EXCHANGE = re.compile(r"^\(gdb\) (.*)\n((?:(?!\(gdb\) ).*\n)*)", re.M)
_MARK = "\n(gdb)\n"

# Where GDB says which line of a lab's file it stands at, and shows that line.
_SOURCE = re.compile(r"^(?:.* (?:at|file) labs/.*\n|\d+\t.*\n| +By \w+\.c:\d+, .*\n.*\n)+", re.M)
# Instructions, which depend on the compiler.
_COUNT = re.compile(r"(?<=^    ) *[\d,]+(?= instructions)", re.M)


def rewritten(page: str, scripts: dict[Path, str]) -> str:
    """The page, with true output under each command. `scripts` stand in for those files."""
    starts = list(_START.finditer(page))
    cuts = [*(start.start() for start in starts), len(page)]
    if _BLOCK.search(page[: cuts[0]]):
        raise FramelabError("a `gdb` block comes before any `sh` block with `make debug` in it.")
    parts = zip(starts, cuts[1:], strict=True)
    sessions = (_session(page[start.start() : end], start, scripts) for start, end in parts)
    return page[: cuts[0]] + "".join(sessions)


def _session(text: str, start: re.Match[str], scripts: dict[Path, str]) -> str:
    commands = [command for command, _ in _EXCHANGE.findall("".join(_BLOCK.findall(text)))]
    if not commands:
        return text
    options = dict(word.split("=") for word in start[2].split())
    with tempfile.TemporaryDirectory(prefix="framelab-") as name:
        folder = Path(name)
        if "SCRIPT" in options and (script := scripts.get(paths.ROOT / options["SCRIPT"])):
            options["SCRIPT"] = str(folder / "script")
            (folder / "script").write_text(script)
        tree = paths.ROOT if start[1] == "stubs" else _planted(options, start[1], folder)
        outputs = iter(_debug(tree, options, commands, folder / "batch"))

    def exchange(old: re.Match[str]) -> str:
        printed = next(outputs)
        if agrees(old[2], printed):
            return old[0]
        printed = _COUNT.sub("...", printed)
        # A hunt has to show the line at fault. An exercise must not show the reference.
        return f"(gdb) {old[1]}\n" + (printed if start[1] else _SOURCE.sub("...\n", printed))

    return _BLOCK.sub(lambda block: f"```gdb\n{_EXCHANGE.sub(exchange, block[1])}```", text)


def _planted(options: dict[str, str], wanted: str | None, tree: Path) -> Path:
    """The reference as a student's answer, so that GDB names the files that a student has."""
    lab = find_lab(options.get("LAB") or options["CHECK"].partition("/")[0])
    bugs = {bug.name: bug.edits for bug in bugs_of(lab)}
    name = wanted.removeprefix("bug ") if wanted else None
    if name and name not in bugs:
        raise FramelabError(no_such("planted bug", name, list(bugs)))
    plant(lab, bugs[name] if name else [], tree)
    return tree


def _debug(tree: Path, options: dict[str, str], commands: list[str], batch: Path) -> list[str]:
    """What each command printed."""
    mark = _MARK.replace("\n", "\\n")
    batch.write_text("".join(f"echo {mark}\n{command}\n" for command in commands))
    flags = [f"--{key.lower()}={value}" for key, value in options.items()]
    done = subprocess.run(
        [sys.executable, "-m", "framelab", "debug", str(tree), *flags, f"--batch={batch}"],
        cwd=paths.ROOT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    _, *outputs = done.stdout.split(_MARK)
    if done.returncode or len(outputs) != len(commands) or "Python Exception" in done.stdout:
        raise FramelabError(f"a GDB session fails:\n{done.stdout}")
    return outputs
