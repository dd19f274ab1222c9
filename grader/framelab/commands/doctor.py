"""`framelab doctor`."""

import argparse
import re
from collections.abc import Iterator
from contextlib import closing

from framelab import isolation, paths, process, tools
from framelab.build.toolchain import ARCHES, find_toolchain
from framelab.checking.bench import Bench
from framelab.errors import FramelabError
from framelab.labs import all_labs
from framelab.settings import Settings
from framelab.submission import Submission, Unusable


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no arguments."""


def run(args: argparse.Namespace) -> int:
    """List the tools; if all are there, build and boot both kernels."""
    missing = [tool.package for tool in _needed() if not _report(tool)]
    if missing:
        print("\nTo install what is missing, run `make setup`, or:")
        print(f"    {tools.install_command(missing)}")
        return 1
    _report_isolation()
    healthy = [_try_boot(arch) for arch in ARCHES]
    print("\nAll is well." if all(healthy) else "\nSomething needs mending: see above.")
    return 0 if all(healthy) else 1


def _needed() -> Iterator[tools.Tool]:
    compiler = tools.compiler()
    yield compiler
    yield tools.linker(
        find_toolchain().is_clang if compiler.locate() else compiler.package == "clang"
    )
    yield from map(tools.binutil, ("objcopy", "nm", "addr2line"))
    yield from (tools.NASM, *map(tools.qemu, ARCHES), tools.GDB)


def _report(tool: tools.Tool) -> bool:
    path = tool.locate()
    version = re.search(r"\d+\.\d+[.\d]*", process.run([path, "--version"])[1]) if path else None
    print(
        f"{'ok' if path else 'MISSING':8}{tool.names[0]:22}{version[0] if version else ''}".rstrip()
    )
    return path is not None


def _report_isolation() -> None:
    print(f"{'ok' if isolation.mode() == 'bubblewrap' else 'note':8}{isolation.describe()}")
    if isolation.mode() == "limits":
        print(f"{'':8}That will do for your own code. For other people's, see docs/isolation.md.")


def _try_boot(arch: str) -> bool:
    try:
        with closing(Bench(Settings(Submission(paths.ROOT)), all_labs()[0], arch)) as bench:
            bench.ask("boot", "inspect")
    except Unusable as problem:
        print(f"{'UNTRIED':8}the {arch} kernel, because {problem}")
    except FramelabError as error:
        print(f"{'BROKEN':8}the {arch} kernel: {error}")
    else:
        print(f"{'ok':8}the {arch} kernel builds and boots, and GDB can read it")
        return True
    return False
