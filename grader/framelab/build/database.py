"""`make compile_commands.json`: tells clangd and the like how each C file is compiled."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from framelab import paths
from framelab.build.toolchain import find_toolchain
from framelab.errors import FramelabError
from framelab.labs import all_labs
from framelab.submission import Submission

_ARCH = "x86_64"


def commands(tree: Path) -> Iterator[tuple[Path, list[str]]]:
    """Each file of the labs in `tree`, and of the given code, with the command for it."""
    # The optional flags change no meaning, and clang's tools complain of those that only gcc has.
    toolchain = replace(find_toolchain(), supported=[])
    given = toolchain.given_command(_ARCH)
    for lab in all_labs():
        headers = ["-I", str(lab.folder)]
        own = tree / "labs" / lab.folder.name
        for file in [*sorted(own.glob("*.[ch]")), *sorted(own.glob("solution/**/*.c"))]:
            yield file, [*toolchain.student_command(_ARCH, lab.spec.profile), *headers]
        yield from ((file, [*given, *headers]) for file in sorted(lab.folder.glob("given/*.[ch]")))
    yield from ((file, given) for file in sorted(paths.KERNEL.rglob("*.[ch]")))


def _entry(tree: Path, file: Path, command: list[str]) -> dict[str, object]:
    # A header is compiled by itself here, so nothing calls its inline functions.
    flags = ["-xc-header", "-Wno-unused-function"] if file.suffix == ".h" else []
    arguments = [*command, *flags, "-c", str(file)]
    return {"directory": str(tree), "file": str(file), "arguments": arguments}


def main() -> int:
    """Write compile_commands.json in the present folder, and return the exit status."""
    tree = Path.cwd()
    try:
        Submission(tree).check(list(all_labs()))
        entries = [_entry(tree, file, command) for file, command in commands(tree)]
        (tree / "compile_commands.json").write_text(json.dumps(entries, indent=1) + "\n")
    except (FramelabError, OSError) as error:
        print(f"framelab: {error}", file=sys.stderr)
        return 2
    print(f"Wrote compile_commands.json, for {len(entries)} files.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
