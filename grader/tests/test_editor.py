"""compile_commands.json, as the real clangd reads it."""

import json
import shutil
import subprocess
import sys

import pytest

from framelab import paths
from framelab.labs import all_labs


def database(folder):
    command = [sys.executable, "-m", "framelab.build.database"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def complaints(tree, file):
    """What clangd finds wrong with a file. It tries its refactorings on the first line only."""
    command = ["clangd", f"--check={file}", "--check-lines=1-1", f"--compile-commands-dir={tree}"]
    log = subprocess.run(command, capture_output=True, text=True).stderr
    assert "All checks completed" in log
    return [line for line in log.splitlines() if line.startswith("E[")]


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    """The stubs and headers, somewhere else, with the database."""
    folder = tmp_path_factory.mktemp("my labs")
    left_out = shutil.ignore_patterns("solution", "given", "*.py", "__pycache__")
    shutil.copytree(paths.LABS, folder / "labs", ignore=left_out)
    assert database(folder).returncode == 0
    return folder


def test_every_stub_and_every_file_of_the_kernel_has_an_entry(tree):
    entries = json.loads((tree / "compile_commands.json").read_text())
    stubs = [
        tree / "labs" / lab.folder.name / name for lab in all_labs() for name in lab.spec.tasks
    ]
    assert {*map(str, stubs), *map(str, paths.KERNEL.rglob("*.c"))} <= {e["file"] for e in entries}


@pytest.mark.parametrize(
    "file",
    [
        "labs/05-buddy/buddy.c",
        "labs/05-buddy/buddy.h",
        paths.KERNEL / "memory/run_table.c",
        paths.LABS / "10-smp/given/race.c",
    ],
    ids=["stub", "header", "kernel", "given"],
)
def test_clangd_has_no_complaint(tree, file):
    assert complaints(tree, tree / file) == []


def test_clangd_knows_that_there_is_no_c_library(tree):
    file = tree / "labs/03-bitmap/bitmap.c"
    file.write_text("#include <stdlib.h>\n" + file.read_text())
    assert "'stdlib.h' file not found" in complaints(tree, file)[0]


def test_a_folder_without_labs_is_refused(tmp_path):
    done = database(tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "has no labs/" in done.stderr
