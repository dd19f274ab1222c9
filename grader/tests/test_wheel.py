"""The wheel: what it holds, and that it works far from the checkout."""

import shutil
import sys
import tarfile
import zipfile

import pytest
from course_support import contents, leaks, run_in

from framelab import manifest, paths
from framelab.course import Course, tree
from framelab.labs import find_lab

TOUR = ["--lab", "tour", "--arch", "i386"]


def checkout(folder):
    """A copy, since a build leaves files where it runs."""
    litter = shutil.ignore_patterns(".venv", ".git", "*.egg-info", "__pycache__", ".*_cache")
    shutil.copytree(
        paths.ROOT,
        folder,
        ignore=lambda at, names: {*litter(at, names), *["build"] * (at == str(paths.ROOT))},
    )
    return folder


def tries_it(far, *framelab, **options):
    """As an instructor would, in an empty folder."""
    options["env"] = {"XDG_CACHE_HOME": str(far / "cache")}
    run_in(far, *framelab, "init", "tree", **options)
    written = contents(far / "tree")
    del written[".framelab/tree.json"]
    assert written == tree.student_files(Course())

    shutil.copy(find_lab("tour").folder / "solution/tour.c", far / "tree/labs/00-tour")
    assert "50/50" in run_in(far / "tree", *framelab, "grade", *TOUR, **options)
    said = run_in(far / "tree", *framelab, "grade", "--solution", *TOUR, status=2, **options)
    assert "reference solutions" in said


def test_a_read_only_install_holds_no_solution_and_works(tmp_path):
    source, site = checkout(tmp_path / "source"), tmp_path / "site"
    (source / "labs/03-bitmap/answer.c").write_text("an instructor's own")
    (source / "course.toml").write_text("format = 1\nseed = 7301958264019283746\n")
    # This makes an sdist, and the wheel from that.
    run_in(source, sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        assert (
            leaks({one.name: sdist.extractfile(one).read() for one in sdist if one.isfile()}) == []
        )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    shutil.rmtree(source)
    installed = contents(site)
    assert leaks(installed) == []
    assert set(contents(site / "framelab")) == {
        *manifest.package_files(),
        *(f"share/{path}" for path in manifest.tree_files()),
    }

    far, python = tmp_path / "far", [sys.executable, "-B", "-m", "framelab"]
    far.mkdir()
    run_in(far, "chmod", "-R", "a-w", site)
    try:
        tries_it(far, *python, python_path=site)
    finally:
        run_in(far, "chmod", "-R", "u+w", site)
    # Root can write there all the same.
    assert {path for path in contents(site) if not path.endswith(".pyc")} == set(installed)


@pytest.mark.campaign
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_installs_it(tmp_path, way):
    """Needs the package index."""
    source, far = checkout(tmp_path / "source"), tmp_path / "far"
    far.mkdir()
    alone = {"python_path": far / "nothing"}
    run_in(far, sys.executable, "-m", "venv", "../venv", **alone)
    pip = [tmp_path / "venv/bin/pip", "--quiet"]
    if way == "wheel":
        run_in(far, *pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source, **alone)
        run_in(far, *pip, "install", next(tmp_path.glob("*.whl")), **alone)
    else:
        someone = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
        for words in (["init", "-q"], ["add", "-A"], [*someone, "commit", "-qm", "All"]):
            run_in(source, "git", *words)
        run_in(far, *pip, "install", f"git+{source.as_uri()}", **alone)
    shutil.rmtree(source)
    installed = contents(next(tmp_path.glob("venv/lib/*/site-packages/framelab")))
    assert leaks({path: text for path, text in installed.items() if ".pyc" not in path}) == []
    tries_it(far, tmp_path / "venv/bin/framelab", **alone)

    (far / "commands").write_text("frame")
    debug = [tmp_path / "venv/bin/framelab", "debug", *TOUR, "--batch", "../commands"]
    said = run_in(far / "tree", *debug, env={"XDG_CACHE_HOME": str(far / "cache")}, **alone)
    assert "labs/00-tour/tour.c" in said
