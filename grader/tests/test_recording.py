"""The stage that replays sequences for a page: on the real emulator, and through the real GDB."""

from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_support import recorded_bug, with_bug
from support import bench_for

from framelab import paths
from framelab.checking.firmware import read_firmware
from framelab.course import Course, student_view
from framelab.errors import FramelabError
from framelab.labs import find_lab
from framelab.machine.witness import Witness
from framelab.measuring.plots import plots_of
from framelab.model.frames import FrameSet
from framelab.model.shapes import Blocks, Grid, Note, Run, paint
from framelab.planted import plant
from framelab.recording import record
from framelab.recording.replay import replay
from framelab.recording.stage import picture_of
from framelab.recording.trim import trim
from framelab.report import html
from framelab.results import CheckResult, Grade, LabResult
from framelab.settings import Settings
from framelab.submission import Submission

START = ["reset", "limit 2000000", "region 0x100000 0x140000", "init bitmap"]
FREE = "enum status bitmap_free("


def free_in(shapes):
    grid = next(shape for shape in shapes if isinstance(shape, Grid))
    return FrameSet(range(run.start, run.stop) for run in grid.runs if run.tone == "free")


def only_recording(recordings):
    (lab,) = recordings.values()
    (recording,) = lab.failures.values()
    assert not lab.notes
    return recording


def free_that(body):
    """The edit that makes bitmap_free() do this, and nothing else."""
    own = f"{FREE}struct bitmap *bitmap, paddr_t address, count_t count) {{ {body}; return OK; }}"
    return [(FREE, f"{own}\n__attribute__((unused)) static enum status unused(")]


def test_a_replay_shows_the_step_at_which_the_structure_first_went_wrong(tmp_path):
    grade, recordings = recorded_bug(tmp_path, "bitmap", "free-marks-the-frame-used")
    moments = only_recording(recordings).moments
    wrong = next(moment for moment in moments if moment.verdict)
    assert wrong.lines[-1][0].startswith("free ") and wrong is not moments[-1]
    lost = free_in(wrong.expected) - free_in(wrong.found)
    assert lost == FrameSet(range(*run) for run in wrong.faults)
    assert lost == FrameSet(grade.labs[0].checks[0].failure.frames)
    assert all(free_in(m.expected) == free_in(m.found) for m in moments if not m.verdict)


@pytest.mark.parametrize(
    ("body", "verdict", "readable"),
    [
        ('bitmap->words[0] = 0; for (;;) __asm__ volatile("" ::: "memory")', "not returned", True),
        ('bitmap->words[0] = 0; __asm__ volatile("ud2" ::: "memory")', "invalid opcode", True),
        ('__asm__ volatile("lidt %0; int3" :: "m"((char[16]){0}))', "triple fault", False),
    ],
)
def test_gdb_still_looks_after_a_hang_or_a_crash(tmp_path, body, verdict, readable):
    with bench_for(tmp_path, "bitmap", edits=free_that(body)) as bench:
        lines = [*START, "a = drain", "free a", "alloc"]
        last = replay(bench, picture_of(bench.lab), lines, 8)[-1]
    assert last.lines == [("free a", "(did not return)")]
    assert verdict in last.verdict and last.behind
    if readable:
        assert free_in(last.found) == FrameSet([range(0x100, 0x140)])
    else:
        assert last.found == [Note("The machine was lost, so GDB had nothing to read.")]


def test_a_failure_on_the_students_own_parser_and_real_memory_replays(tmp_path):
    plant(find_lab("memmap"), [], tmp_path)
    with bench_for(tmp_path, "bitmap", edits=free_that("")) as bench:
        firmware = read_firmware(bench, find_lab("memmap"))
        lines = ["reset real", *firmware.peeks, *firmware.parsing, "adopt", "init bitmap"]
        last = replay(bench, picture_of(bench.lab), [*lines, "a = alloc", "free a"], 3)[-1]
    assert "has lost frame" in last.verdict
    assert (free_in(last.expected) - free_in(last.found)).count == 1


def test_a_long_sequence_gets_few_looks_and_most_of_them_at_its_end(tmp_path):
    with bench_for(tmp_path, "bitmap") as bench:
        moments = replay(bench, picture_of(bench.lab), [*START, *["alloc"] * 60], 4)
    assert [free_in(moment.found).count for moment in moments] == [63, 5, 4, 3]
    assert ("... 46 more ...", "") in moments[1].lines


def test_a_students_page_has_neither_the_seed_nor_a_hidden_checks_sequence(tmp_path):
    seed = 7301958264019283746
    grade, used = with_bug(tmp_path, "tour", "start-rounded-down")
    grade, used = replace(grade, seed=seed), replace(used, seed=seed)
    question = grade.labs[0].checks[0].failure.sequence[-1][0]

    def page(course):
        view = student_view(course, grade, used)
        return html.render(view, recordings=record(used, view))

    shown, hidden = page(Course(seed=seed)), page(Course(seed=seed, hidden={"tour/inside"}))
    assert question in shown and '"moments"' in shown
    assert question not in hidden and '"moments"' not in hidden and "is hidden" in hidden
    assert str(seed) not in shown + hidden


def test_a_failure_that_does_not_come_again_gets_no_player(tmp_path):
    grade, used = with_bug(tmp_path, "tour", "start-rounded-down")
    mended = record(replace(used, submission=Submission(paths.ROOT, solution=True)), grade)["tour"]
    assert not mended.failures and "does not go wrong" in mended.notes[0]


def test_stubs_have_neither_short_runs_nor_plots():
    grade = Grade(1, [LabResult("tour", [CheckResult("bits", "i386", "passed", 8, 8)])])
    recorded = record(Settings(Submission(paths.ROOT)), grade)["tour"]
    assert (recorded.demos, recorded.plots, recorded.notes) == ([], [], [])


def test_the_plots_tell_linear_from_constant():
    chosen = Settings(Submission(paths.ROOT, solution=True))
    costs, ageing = plots_of(chosen, find_lab("bitmap"), "x86_64")
    growth = {name: points[-1][1] / points[-2][1] for name, points in costs.curves.items()}
    assert growth["alloc, of the last two frames"] > 2.5  # for four times the memory
    assert growth["free"] == pytest.approx(1, abs=0.1)
    assert [round(used) for _, used in ageing.backdrop[::16]] == [0, 80, 25]
    assert ageing.curves["bitmap"][1][1] < 5 < 50 < ageing.curves["bitmap"][-1][1]


def test_a_look_that_fails_costs_only_its_own_picture(tmp_path, monkeypatch):
    real, looks = Witness.look, count()

    def look(*arguments):
        if next(looks) == 1:
            raise FramelabError("GDB ended early.")
        return real(*arguments)

    monkeypatch.setattr(Witness, "look", look)
    with bench_for(tmp_path, "bitmap") as bench:
        _, blind, last = replay(bench, picture_of(bench.lab), [*START, "alloc", "alloc"], 8)
    assert blind.found == [Note("Nothing could be read: GDB ended early.")]
    assert free_in(last.found).count == 61 and not last.verdict


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.integers(0, 900), st.integers(0, 2000), st.integers(0, 99))
def test_trimming_keeps_the_fault_and_claims_nothing_false(length, fault, seed):
    free = [range(2 * at, 2 * at + 1) for at in range(length) if (at + seed) % 7]
    everything = ([range(2001)], "used")
    grid = Grid("", paint(everything, (free, "free")), {})
    blocks = Blocks(
        "", 1024, [Run(r.start, r.stop, "free", 1) for r in free], paint(everything), {}
    )

    def tones(shape):
        runs = [*shape.runs, *getattr(shape, "blocks", [])]
        return {frame: run.tone for run in runs for frame in range(run.start, run.stop)}

    for whole in (grid, blocks):
        cut = trim(whole, fault)
        truth, shown = tones(whole), tones(cut)
        assert len(cut.runs) + len(getattr(cut, "blocks", [])) <= 245
        assert shown[fault] == truth[fault]
        assert all(shown[frame] in (tone, "unknown") for frame, tone in truth.items())
