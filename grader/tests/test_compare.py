"""`framelab compare`, the workloads under it, and the challenge's score."""

import json
import re
import shutil
from contextlib import closing

import pytest
from support import bench_for, framelab, grade

from framelab.checking import maps
from framelab.checking.bench import CaseFailed
from framelab.labs import find_lab
from framelab.measuring.comparison import subjects_of
from framelab.measuring.gauge import Gauge
from framelab.measuring.workloads import CROWDING, Scale, Workload
from framelab.model.frames import MIB
from framelab.planted import plant
from framelab.settings import Settings
from framelab.submission import Submission


def compare(tmp_path, *words, labs=(), columns=()):
    report = tmp_path / "figures.json"
    chosen = [*(f"--lab={lab}" for lab in labs), *(f"--column={name}" for name in columns)]
    done = framelab("compare", *words, *chosen, "--json", report)
    return done, {row["name"]: row for row in json.loads(report.read_text())["allocators"]}


def test_the_table_shows_the_trade_offs(tmp_path):
    columns = ("empty", "order-9", "metadata")
    done, rows = compare(tmp_path, "--solution", labs=("bitmap", "stack"), columns=columns)
    assert (done.returncode, list(rows)) == (0, ["bitmap", "stack", "freelist"])
    bitmap, stack = rows["bitmap"]["figures"], rows["stack"]["figures"]
    assert 0 < stack["empty"] < bitmap["empty"] < bitmap["order-9"]
    assert bitmap["metadata"] == pytest.approx(1 / 8, abs=0.001)
    assert stack["metadata"] == pytest.approx(4, abs=0.01)
    assert rows["stack"]["cannot"] == {"order-9": "stack deals in single frames"}
    assert re.search(rf"^stack +\| +{stack['empty']:.0f} +- \| +4\.00", done.stdout, re.M)
    assert "stack: no order-9: stack deals in single frames." in done.stdout


def test_unwritten_wrong_and_broken_code_gets_no_figures(tmp_path):
    stubs = find_lab("stack").folder
    shutil.copytree(stubs, tmp_path / "labs" / stubs.name)
    plant(find_lab("bitmap"), [("    mark(bitmap, first, count, FREE);\n", "")], tmp_path)
    plant(find_lab("buddy"), [('#include "buddy.h"', "#error \x1b[31mno")], tmp_path)
    labs, columns = ("bitmap", "stack", "buddy"), ("drain", "nearly-full")
    done, rows = compare(tmp_path, tmp_path, labs=labs, columns=columns)
    assert done.returncode == 1
    assert [row["status"] for row in rows.values()] == ["wrong", *["unwritten"] * 2, "unbuilt"]
    assert not any(row["figures"] for row in rows.values())
    assert (
        "Call 2 of the churn was `alloc 1`. The call returned ERR_NO_MEMORY"
        in rows["bitmap"]["message"]
    )
    assert "stack: stack_init() is a stub." in done.stdout
    assert re.search(r"^bitmap +\| WRONG$", done.stdout, re.M)
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["--lab", "memmap"], "has no frame allocator"),
        (["--column", "wast"], "Did you mean waste?"),
        (["--memory", "48"], "a power of two"),
        (["--memory", "131072", "--arch", "i386"], "64 GiB"),
        (["--rounds", "0"], "--rounds must be"),
        (["--json", "bitmap.c"], "source file"),
        (["docs"], "there is nothing to"),
    ],
)
def test_bad_arguments_are_named(words, says):
    done = framelab("compare", *words)
    assert (done.returncode, says in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("edit", "rule"),
    [
        (("    mark(bitmap, bitmap->first + bit, 1, USED);\n", ""), "given-twice"),
        (
            ("count, FREE);\n    return OK;", "count, FREE);\n    return ERR_INVALID;"),
            "free-refused",
        ),
    ],
)
def test_a_wrong_answer_inside_a_churn_is_judged(edit, rule, tmp_path):
    (subject,) = subjects_of(find_lab("bitmap"))
    with bench_for(tmp_path, "bitmap", edits=[edit]) as bench, pytest.raises(CaseFailed) as failed:
        subject.run(bench, maps.flat(64), "churn 20 take=2")
    assert failed.value.run.violation.rule == rule
    assert "of the churn" in failed.value.run.violation.message


def test_the_figures_are_those_that_can_be_worked_out(tmp_path):
    lab, scale = find_lab("bitmap"), Scale(16 * MIB, 16 * MIB, 10, 1)
    (subject,) = subjects_of(lab)
    plant(lab, [], tmp_path)
    with closing(Gauge(Settings(Submission(tmp_path)), lab, "i386")) as gauge:

        def measure(*lines):
            return gauge.measure(subject, Workload("", lambda _: list(lines)), scale, 10**8)

        # 192 free frames could be three blocks of 64, but the second run is not aligned.
        frees = ("free 0x40100000 128", "free 0x40201000 64")
        assert measure("a = drain", *frees).survival() == pytest.approx(100 * 2 / 3)
        # The home leaves 4,095 frames, which is four runs of 1,000.
        assert measure("churn 5 1000 free=0").waste() == pytest.approx(100 * 95 / 4095)
        by_lines = measure("time a = alloc", "time free a").pair_cost()
        by_churn = measure("time churn 1", "time churn 1 take=0").pair_cost()
        assert by_lines == by_churn > 0
        first, second = (gauge.measure(subject, CROWDING, scale, 10**8) for _ in range(2))
        assert first.waste() == second.waste() > 0


BITMAP_AS_AN_ENTRY = """
#include "challenge.h"
static struct bitmap it;
enum status challenge_init(const struct region_list *usable, struct region *home)
{
    enum status status = bitmap_init(&it, usable);
    *home = it.home;
    return status;
}
enum status challenge_alloc(count_t count, paddr_t *address)
{
    if (!is_block_size(count))
        return ERR_INVALID;
    return count == 1 ? bitmap_alloc(&it, address)
                      : bitmap_alloc_run(&it, count, count, PADDR_NONE, address);
}
enum status challenge_free(paddr_t address, count_t count)
{
    bool block = is_block_size(count) && frame_of(address) % count == 0;
    return block ? bitmap_free(&it, address, count) : ERR_INVALID;
}
enum status challenge_gather(count_t count, paddr_t addresses[])
{
    return bitmap_gather(&it, count, addresses);
}
"""


def test_a_plain_design_passes_the_challenges_gate_and_earns_a_part(tmp_path):
    bitmap, entry = find_lab("bitmap").folder, tmp_path / "labs/11-challenge/challenge.c"
    header = (bitmap / "bitmap.h").read_text().replace("#pragma once", "")
    source = (bitmap / "solution/bitmap.c").read_text().replace('#include "bitmap.h"', header)
    entry.parent.mkdir(parents=True)
    entry.write_text(source + BITMAP_AS_AN_ENTRY)
    _, marks = grade(tmp_path, tmp_path, "--lab", "challenge", "--arch", "x86_64")
    checks = {check["name"]: check for check in marks["labs"][0]["checks"]}
    assert checks["long-workloads"]["status"] == checks["metadata"]["status"] == "passed"
    assert 0 < checks["single-frame-cost"]["score"] < checks["single-frame-cost"]["max_score"]
    assert checks["single-frame-cost"]["measures"]["empty"] > 100
    assert 20 <= marks["score"] <= 40
