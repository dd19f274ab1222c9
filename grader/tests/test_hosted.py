"""The platforms' bundles, run by their real entry scripts, where bubblewrap cannot start."""

import json
import os
import shutil
import subprocess
import zipfile

import pytest
import yaml
from support import framelab

from framelab import paths
from framelab.labs import find_lab
from framelab.planted import bugs_of, plant

SEED = 7301958264019283746
TOUR = find_lab("tour")
BUG = bugs_of(TOUR)[0]
COURSE = f"""\
format = 1
labs = ["tour", "bitmap", "challenge"]
seed = {SEED}
hidden = ["tour/joining"]
[weights]
bitmap = 3
[due]
tour = 2030-01-10T12:00:00Z
[late]
percent_per_day = 10
[extensions."ada@example.org"]
days = 1
"""
METADATA = {
    "created_at": "2030-01-12T23:00:00.000000-08:00",  # the third day
    "users": [{"id": 7, "name": "Ada Løvelace", "email": "ada@example.org"}],
}


@pytest.fixture
def export(tmp_path):
    (tmp_path / "course.toml").write_text(COURSE)

    def run(platform, *options):
        return framelab("export", platform, "--course=course.toml", *options, cwd=tmp_path)

    return run


@pytest.fixture
def container(tmp_path):
    """As under Docker: the system's Python, no virtual environment, and bubblewrap is refused."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/bwrap").write_text("#!/bin/sh\necho 'No permissions' >&2; exit 1\n")
    (tmp_path / "bin/bwrap").chmod(0o755)
    waived = {"FRAMELAB_ISOLATION": "none"} if os.getuid() else {}  # Gradescope runs as root.
    return {"PATH": f"{tmp_path}/bin:/usr/bin:/bin", **waived}


def lay_out_gradescope(bundle, root):
    with zipfile.ZipFile(bundle) as archive:
        archive.extractall(root / "source")
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    shutil.copy(root / "source/run_autograder", root)
    (root / "run_autograder").chmod(0o755)
    (root / "submission_metadata.json").write_text(json.dumps(METADATA))
    (root / "submission").mkdir()


def run_gradescope(root, environment):
    done = subprocess.run(root / "run_autograder", env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    text = (root / "results/results.json").read_text()
    assert str(SEED) not in text
    results = json.loads(text)
    return results, {test["name"]: test for test in results["tests"]}


def test_gradescope(tmp_path, export, container):
    said = export("gradescope", "--lab=tour", "--lab=bitmap", f"--arch={BUG.arch}").stdout
    assert "Set the autograder's points to 200." in said
    root = tmp_path / "autograder"
    lay_out_gradescope(tmp_path / "gradescope/autograder.zip", root)
    assert not list(root.rglob("solution"))

    results, tests = run_gradescope(root, container)
    assert results["score"] == 0 and "No tour.c was found" in results["output"]
    assert sum(test["max_score"] for test in tests.values()) == pytest.approx(200)

    plant(TOUR, BUG.edits, root / "submission/my work")
    results, tests = run_gradescope(root, container)
    assert (
        f"Debug: make debug CHECK=tour/{BUG.check} REPLAY=" in tests[f"tour/{BUG.check}"]["output"]
    )
    assert tests[f"tour/{BUG.check}"]["status"] == "failed"
    hidden = {name for name, test in tests.items() if test["visibility"] == "after_published"}
    assert hidden == {"tour/joining"}
    assert "tour is 2 days late, so 80% of its points count." in results["output"]
    earned = sum(test["score"] for test in tests.values())
    assert 0 < earned < 50 and results["score"] == pytest.approx(0.8 * earned)
    assert "No bitmap.c was found" in results["output"]
    assert "bubblewrap cannot start" in results["output"] or os.getuid()

    # With too little time for anything, there are still results, and they say why.
    chosen = root / "source/framelab/assignment.json"
    chosen.write_text(json.dumps({**json.loads(chosen.read_text()), "timeout": 1}))
    plant(find_lab("bitmap"), [], root / "submission")
    results, tests = run_gradescope(root, container)
    assert "time ran out" in tests["bitmap/real-machine"]["output"]
    assert {test["status"] for test in tests.values() if test["score"]} <= {"passed"}


def test_autolab(tmp_path, export, container):
    said = export("autolab", "--lab=tour", "--points=20", "--arch=i386").stdout
    assert "maximum scores: tour (20)." in said
    job = tmp_path / "job"
    job.mkdir()
    shutil.copy(tmp_path / "autolab/autograde.tar", job)
    shutil.copy(tmp_path / "autolab/autograde-Makefile", job / "Makefile")
    with zipfile.ZipFile(job / "handin.tar", "w") as archive:  # Autolab renames what it is given.
        archive.write(TOUR.folder / "solution/tour.c", "work/Tour-1.c")
    environment = {**container, "FRAMELAB_ISOLATION": "limits"}  # as Tango's user has it
    said = subprocess.check_output("make", cwd=job, env=environment, stderr=subprocess.STDOUT)
    assert json.loads(said.splitlines()[-1]) == {"scores": {"tour": 20}, "scoreboard": [20]}
    assert b"PASS  tour/" in said and str(SEED).encode() not in said
    subprocess.run(["sh", tmp_path / "autolab/setup-image.sh"], check=True)
    assert not (tmp_path / ".venv").exists()


def test_nothing_of_the_users_is_overwritten_and_a_drawn_seed_is_kept(tmp_path):
    def export(*words):
        return framelab("export", *words, "--lab=tour", cwd=tmp_path)

    bundles = []
    for _ in range(2):
        assert "a secret one is kept in mine.seed" in export("gradescope", "--out=mine.zip").stdout
        bundles.append((tmp_path / "mine.zip").read_bytes())
    assert bundles[0] == bundles[1]
    with zipfile.ZipFile(tmp_path / "mine.zip") as archive:
        seed = (tmp_path / "mine.seed").read_bytes()
        assert b"seed = " + seed in archive.read("framelab/course.toml")

    for platform in ("autolab", "autolab", "github", "github"):
        assert export(platform).returncode == 0
    for file, words in (
        (".github/workflows/framelab.yml", ["github"]),
        ("autolab/autograde-Makefile", ["autolab"]),
        ("mine.zip", ["gradescope", "--out=mine.zip"]),
    ):
        (tmp_path / file).write_text("my own")
        assert "so nothing was written" in export(*words).stderr
        assert (tmp_path / file).read_text() == "my own"
    assert "--points must be above 0" in export("autolab", "--points=nan").stderr
    assert "takes no --seed" in export("github", "--seed=5").stderr


@pytest.mark.campaign
def test_the_github_workflow(tmp_path, export, container):
    tree, summary = tmp_path / "tree", tmp_path / "summary"
    framelab("init", tree, "--course", tmp_path / "course.toml")
    export("github", "--out", tree, "--lab=tour")
    plant(TOUR, BUG.edits, tree)
    workflow = yaml.safe_load((tree / ".github/workflows/framelab.yml").read_text())
    steps = [step["run"] for step in workflow["jobs"]["grade"]["steps"] if "run" in step]
    runner = {"PATH": container["PATH"], "FRAMELAB_ISOLATION": "limits"}
    environment = {**os.environ, **runner, "GITHUB_STEP_SUMMARY": str(summary)}
    ran = [subprocess.run(["bash", "-ec", step], cwd=tree, env=environment) for step in steps]
    assert [done.returncode for done in ran] == [0, 1]
    assert "\n    FAIL  tour/" in summary.read_text()
    assert 0 < json.loads((tree / "build/report/marks.json").read_text())["score"] < 100
    assert (tree / "build/report/report.html").exists()


@pytest.mark.campaign
@pytest.mark.skipif(os.getuid() != 0, reason="debootstrap needs root")
def test_gradescope_in_a_clean_debian(tmp_path, export):
    export("gradescope", "--lab=tour", "--lab=challenge")
    root, fresh = tmp_path / "root", ["sh", paths.ROOT / "scripts/fresh"]
    subprocess.run([*fresh, "root", "bookworm", root], check=True)
    lay_out_gradescope(tmp_path / "gradescope/autograder.zip", root / "autograder")
    for lab in (TOUR, find_lab("challenge")):
        plant(lab, [], root / "autograder/submission")
    subprocess.run([*fresh, "enter", root, "bash", "/autograder/source/setup.sh"], check=True)
    subprocess.run([*fresh, "enter", root, "/autograder/run_autograder"], check=True)
    results = json.loads((root / "autograder/results/results.json").read_text())
    shutil.rmtree(root)
    assert "as an unprivileged user" in results["output"]  # In a chroot, bubblewrap cannot start.
    assert {test["status"] for test in results["tests"]} == {"passed"}
    assert results["score"] == 180
    board = {entry["name"]: entry for entry in results["leaderboard"]}
    assert board["challenge"] == {"name": "challenge", "value": 100, "order": "desc"}
    assert board["metadata bytes-a-frame"]["order"] == "asc"
