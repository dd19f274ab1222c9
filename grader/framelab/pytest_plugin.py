"""Makes plain `pytest` grade: each check of each `labs/*/checks.py`, on each architecture."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from framelab import course, isolation, options, paths
from framelab.checking.bench import Bench
from framelab.checking.check import Check, checks_of
from framelab.errors import FramelabError
from framelab.labs import Lab, find_lab
from framelab.report.text import message_of
from framelab.settings import Settings

_SETTINGS = pytest.StashKey[Settings]()
_LABS = pytest.StashKey[list[Lab]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """The options of `framelab grade`."""
    group = parser.getgroup("framelab")
    group.addoption("--tree", type=Path, default=paths.ROOT, metavar="DIR", help="grade this tree")
    options.add_settings(group.addoption)
    course.add_option(group.addoption)
    isolation.add_option(group.addoption)


def pytest_configure(config: pytest.Config) -> None:
    """Read the options."""
    try:
        isolation.require(config.option.no_isolation, config.option.tree)
        rules = course.load(config.option.course)
        config.stash[_LABS] = rules.labs
        config.stash[_SETTINGS] = options.settings_from(config.option, config.option.tree, rules)
    except FramelabError as error:
        raise pytest.UsageError(str(error)) from error


def pytest_pycollect_makemodule(module_path: Path, parent: pytest.Collector) -> "LabChecks | None":
    """Collect a lab's checks, and leave other files to pytest."""
    if module_path.name == "checks.py" and module_path.parent.parent == paths.LABS:
        return LabChecks.from_parent(parent, path=module_path)
    return None


class LabChecks(pytest.File):
    """One lab. Its checks share a bench for each architecture."""

    def collect(self) -> Iterator["CheckItem"]:
        self.lab = find_lab(self.path.parent.name)
        self.benches: dict[str, Bench] = {}
        for check in checks_of(self.lab) if self.lab in self.config.stash[_LABS] else ():
            for arch in self.config.stash[_SETTINGS].arches:
                yield CheckItem.from_parent(
                    self, name=f"{check.name}[{arch}]", check=check, arch=arch
                )

    def bench(self, arch: str) -> Bench:
        """The bench for an architecture, made when first needed."""
        if arch not in self.benches:
            self.benches[arch] = Bench(self.config.stash[_SETTINGS], self.lab, arch)
        return self.benches[arch]

    def teardown(self) -> None:
        while self.benches:
            self.benches.popitem()[1].close()


class CheckItem(pytest.Item):
    """One check on one architecture."""

    def __init__(self, *, check: Check, arch: str, **rest: Any) -> None:
        super().__init__(**rest)
        self.check, self.arch = check, arch

    def runtest(self) -> None:
        assert isinstance(self.parent, LabChecks)
        try:
            result = self.parent.bench(self.arch).grade(self.check)
        except FramelabError as error:
            pytest.exit(str(error), returncode=2)
        if result.status == "skipped":
            pytest.skip(result.reason)
        if result.status != "passed":
            raise pytest.fail.Exception(message_of(result), pytrace=False)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, pytest.fail.Exception):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        lab = self.path.parent.name.partition("-")[2]
        return self.path, 0, f"{lab}/{self.check.name} ({self.arch})"
