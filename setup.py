"""Puts the kernel, the labs and the handouts into a wheel. pyproject.toml says all the rest.

They go to framelab/share, laid out as in the checkout. framelab.manifest says which files.
"""

import shutil
import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

sys.path.insert(0, str(Path(__file__).resolve().parent / "grader"))

from framelab import manifest, paths


def places() -> dict[Path, Path]:
    """Each file's place within the installed package, and its source."""
    own = {Path(name): file for name, file in manifest.package_files().items()}
    return own | {Path(paths.SHARE, name): file for name, file in manifest.tree_files().items()}


class BuildFromManifest(build_py):
    """Copies what the manifest lists, and nothing else."""

    def run(self) -> None:
        if self.editable_mode:
            return
        package = Path(self.build_lib, "framelab")
        shutil.rmtree(package, ignore_errors=True)  # An earlier build may have had other files.
        for place, source in places().items():
            (package / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, package / place)

    def get_source_files(self) -> list[str]:
        """What an sdist holds."""
        return [str(source.relative_to(paths.ROOT)) for source in places().values()]


setup(cmdclass={"build_py": BuildFromManifest})
