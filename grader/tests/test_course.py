"""course.toml: what it means, what its mistakes are called, and what students see of a grade."""

import json
import pickle
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from framelab import paths
from framelab.checking.check import checks_of
from framelab.course import Course, load, student_view
from framelab.course.writing import files_of, public_part
from framelab.errors import FramelabError
from framelab.labs import all_labs
from framelab.report import json as json_report
from framelab.report import terminal
from framelab.results import CheckResult, Failure, Grade, LabResult
from framelab.submission import Submission

SEED = 7301958264019283746
WHOLE = f"""\
format = 1
title = "Syst\u00e8mes \\"II\\""
labs = ["03-bitmap", "tour"]
hidden = ["bitmap/dma", "bitmap/word-scan"]
seed = {SEED}
maps = ["logs/server.txt", {{ file = "logs/laptop.txt", pick = 1 }}]
timezone = "Europe/Berlin"

[weights]
bitmap = 3

[due]
tour = 2030-03-01T17:00:00-05:00
bitmap = 2030-03-30

[late]
percent_per_day = 10
grace_minutes = 15
max_days = 3

[extensions]
"Zo\u00eb@example.edu" = {{ days = 2 }}
bob = {{ bitmap = 2030-05-01T12:00:00 }}
"""
LOG = "BIOS-e820: [mem 0x0000000000100000-0x00000000004fffff] usable\n"


@pytest.fixture
def write(tmp_path):
    (tmp_path / "logs").mkdir()
    for name in ("server.txt", "laptop.txt"):
        (tmp_path / "logs" / name).write_text(LOG)

    def write(text, encoding="utf-8"):
        (tmp_path / "course.toml").write_bytes(text.encode(encoding))
        return tmp_path / "course.toml"

    return write


@pytest.fixture
def course(write):
    return load(write(WHOLE))


def test_it_sets_labs_seed_and_maps(course):
    settings = course.settings(Submission(Path()))
    assert [lab.name for lab in course.labs] == ["tour", "bitmap"]
    assert settings.seed == SEED
    assert [machine.name for machine in settings.maps] == ["maps/server.txt", "maps/laptop.txt"]
    assert f"--course {course.file}" in settings.debug_command("bitmap", "dma", "i386")
    assert "--map" not in settings.debug_command("bitmap", "dma", "i386")
    with pytest.raises(FramelabError, match="buddy is not among the labs"):
        course.choose(["buddy"])


def test_the_current_folder_is_never_searched(write, monkeypatch, capsys):
    monkeypatch.chdir(write(WHOLE).parent)
    monkeypatch.setattr(paths, "ROOT", Path.cwd() / "logs")
    assert load() == Course()
    assert load().labs == list(all_labs())
    assert "--course course.toml" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_it_may_come_from_windows(course, write, encoding):
    assert load(write(WHOLE.replace("\n", "\r\n"), encoding)) == course


def test_it_reads_back_as_it_is_written(course, tmp_path):
    for one in (course, public_part(course), Course()):
        for name, content in files_of(one).items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_bytes(content)
        assert load(tmp_path / "course.toml") == one == pickle.loads(pickle.dumps(one))
    public = files_of(public_part(course))["course.toml"].decode()
    assert [word for word in (str(SEED), "dma", "bob", "example.edu") if word in public] == []


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 1", "format = 2\nnovel = 1", "format 2, and this framelab reads format 1"),
        ("format = 1", "", "format: the file must start with: format = 1"),
        ("format = 1", "format = true", "format: it must be a whole number"),
        ("seed =", "sead =", "sead: there is no such key. Did you mean seed?"),
        (f"= {SEED}", '= "x"', "seed: it must be a whole number"),
        ('"tour"]', '"tuor", "tour"]', 'labs: there is no lab "tuor". Did you mean tour?'),
        ('["03-bitmap", "tour"]', "[]", "labs: it is empty"),
        ('["03-bitmap", "tour"]', "[3]", "labs: each item must be text"),
        ("word-scan", "word_scan", 'no check "word_scan". Did you mean word-scan?'),
        ("bitmap/dma", "dma", 'hidden: "dma" must be LAB/CHECK, such as "bitmap/dma"'),
        (
            '"tour"]\nhidden = [',
            '"tour", "challenge"]\nhidden = ["challenge/long-workloads", ',
            "hidden: other checks build on challenge/long-workloads",
        ),
        (
            '"bitmap/dma"',
            ", ".join(f'"tour/{check.name}"' for check in checks_of(all_labs()[0])),
            "hidden: students could earn nothing in tour",
        ),
        ("bitmap/dma", "buddy/seeding", "hidden: buddy is not in this course"),
        ("server.txt", "sever.txt", "Did you mean server.txt?"),
        ("logs/server.txt", "course.toml", "maps: "),
        ("laptop", "server", "maps: two files are called server.txt"),
        ("pick", "pik", "maps.pik: there is no such key. Did you mean pick?"),
        ("Europe/Berlin", "berlin", "Did you mean Europe/Berlin?"),
        ("Europe/Berlin", "../x", 'timezone: there is no zone "../x"'),
        ('timezone = "Europe/Berlin"', "", "due.bitmap: it has no time zone"),
        ("bitmap = 3", "bitmap = -1", "weights.bitmap: it must be a number from 0"),
        ("bitmap = 3", "bitmap = nan", "weights.bitmap: it must be a number from 0"),
        ("bitmap = 3", "bitmap = 0\ntour = 0", "weights: they are all 0"),
        ("bitmap = 3", "bitmap = 3\n03-bitmap = 1", "weights.03-bitmap: bitmap is there twice"),
        ("bitmap = 3", "show_seed = true", "weights.show_seed: move show_seed above"),
        ("= 2030-03-30", '= "2030-03-30"', "due.bitmap: it must be a date, without quotes"),
        ("= 2030-03-30", "= 30.3.2030", "bitmap = 30.3.2030"),
        ("day = 10", "day = 110", "late.percent_per_day: it must be a number from 0 to 100"),
        ("2030-05-01", "2030-01-01", "extensions.bob.bitmap: this is before the lab is due"),
        ("bob =", "bob.smith =", "Put a name with a dot in quotes"),
        ("{ days = 2 }", "2", "= { days = 2 }"),
        ("{ days = 2 }", "{ day = 2 }", "For all labs: days = 2"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_a_suggestion(write, old, new, said):
    assert old in WHOLE
    with pytest.raises(FramelabError) as raised:
        load(write(WHOLE.replace(old, new)))
    assert said in str(raised.value)


def test_the_manuals_example_is_a_course(write):
    example = (paths.ROOT / "docs/course.md").read_text().split("```toml")[1].split("```")[0]
    file = write(example)
    (file.parent / "server.txt").write_text(LOG)
    (file.parent / "laptop.txt").write_text(f"Linux version 6\n{LOG}" * 2)
    assert load(file).weight("buddy") == 3


def test_all_mistakes_are_named_at_once(write):
    with pytest.raises(FramelabError, match=r"has 2 mistakes:\n  sead: .*\n  weights\.bitmap: "):
        load(write(WHOLE.replace("seed =", "sead =").replace("bitmap = 3", "bitmap = []")))


def test_a_secret_seed_that_can_be_guessed_is_warned_of(write, capsys):
    load(write("format = 1\nseed = 2030\nshow_seed = true"))
    load(write(WHOLE))
    assert not capsys.readouterr().err
    load(write("format = 1\nseed = 2030"))
    assert "too short to stay secret" in capsys.readouterr().err


def test_without_a_seed_one_is_drawn_once(course, tmp_path):
    first, other = (Course().with_kept_seed(tmp_path / name) for name in "ab")
    assert first == Course().with_kept_seed(tmp_path / "a") != other
    assert not first.warnings
    assert course.with_kept_seed(tmp_path / "a").seed == SEED


def test_a_generator_is_not_given_the_secret_seed_itself(course):
    assert str(SEED) not in course.settings(Submission(Path())).stream("maps")


@pytest.mark.parametrize(
    ("when", "student", "factor"),
    [
        ("2030-03-30T23:59:59+01:00", "", 1),
        ("2030-03-30T23:14:59+00:00", "", 1),
        ("2030-03-30T23:15:00+00:00", "", 0.9),
        ("2030-04-01T00:59:59+02:00", "", 0.9),  # Summer time began in between.
        ("2030-04-01T01:00:00+02:00", "", 0.8),
        ("2030-04-02T12:00:00+02:00", "", 0.7),
        ("2030-04-03T12:00:00+02:00", "", 0),
        ("2030-04-01T23:59:59+02:00", "zoe\u0308@EXAMPLE.edu", 1),
        ("2030-04-02T00:30:00+02:00", "zo\u00eb@example.edu", 0.9),
        ("2030-05-01T12:00:00+02:00", ["zo\u00eb@example.edu", "bob"], 1),
    ],
)
def test_the_late_rule(course, when, student, factor):
    assert course.late_factor("bitmap", datetime.fromisoformat(when), student) == factor


def failed(name, cause):
    failure = Failure(
        cause,
        f"{name} went wrong.",
        "handout.md",
        case=f"the map from seed {SEED}",
        sequence=(("reset", ""), (f"region {name}", "")),
        debug=f"framelab debug /instructor --seed {SEED}",
    )
    return CheckResult(name, "i386", "failed", 0, 10, failure=failure, measures={f"{name} x": 1})


GRADE = Grade(
    SEED,
    [
        LabResult("tour", [CheckResult("one", "i386", "passed", 50, 50)]),
        LabResult(
            "bitmap",
            [
                *(failed(name, "same") for name in ("dma", "word-scan", "runs")),
                CheckResult("size", "i386", "passed", 30, 30),
            ],
        ),
    ],
)


def test_weights_and_lateness_make_one_percentage(course):
    assert course.weighted(GRADE) == 62.5
    assert course.weighted(GRADE, datetime.fromisoformat("2030-03-31T12:00:00+02:00")) == 33.75
    assert Course().weighted(GRADE) == 75
    assert course.unused_extensions(["Bob", "eve"]) == ["zo\u00eb@example.edu"]


def test_a_student_gets_the_marks_and_no_secret(course):
    view = student_view(course, GRADE)
    assert (view.score, view.max_score) == (GRADE.score, GRADE.max_score)
    assert json.loads(json_report.render(view))["seed"] is None
    for text in (repr(view), json_report.render(view), terminal.render(view)):
        secrets = (str(SEED), "/instructor", "dma went", "region dma", "dma x")
        assert [secret for secret in secrets if secret in text] == []
        assert "region runs" in text
        assert "make debug CHECK=bitmap/runs REPLAY=" in text
        assert text.count("This check is hidden") == 2


def test_a_seed_that_is_shown_is_in_the_debug_line(course):
    text = terminal.render(student_view(replace(course, show_seed=True), GRADE))
    assert f"Debug: make debug CHECK=bitmap/runs SEED={SEED} ARCH=i386\n" in text
    assert "dma went" not in text
