"""What the references may cost. docs/allocators.md has their figures on the full workloads."""

import re

import pytest

from framelab import paths
from framelab.build.toolchain import find_toolchain
from framelab.labs import find_lab
from framelab.measuring.comparison import COLUMNS, compare
from framelab.measuring.workloads import Scale
from framelab.model.frames import GIB, MIB, TIB
from framelab.settings import Settings
from framelab.submission import Submission

SINGLES = ("empty", "fill", "half-full", "nearly-full")


@pytest.fixture
def room():
    """The limits are for gcc 12's instructions. Another version may take a fifth more."""
    toolchain = find_toolchain()
    if toolchain.is_clang:
        pytest.skip("the limits are counts of gcc's instructions")
    return 1 if re.search(r"\) 12\.", toolchain.version) else 1.2


def measure(lab, scale, *names):
    settings = Settings(Submission(paths.ROOT, solution=True), ("x86_64",))
    columns = [column for column in COLUMNS if column.name in names]
    (row,) = compare(settings, [find_lab(lab)], scale, columns).rows
    assert set(row.figures) == set(names), row
    return row.figures


def test_the_buddy_takes_and_frees_a_frame_within_700_instructions(room):
    costs = measure("buddy", Scale(16 * MIB, 16 * MIB, 300, 1), *SINGLES)
    # On 1 GiB the home leaves no block below order 4, so each round splits and merges four times.
    costs["empty, 1 GiB"] = measure("buddy", Scale(GIB, GIB, 300, 1), "empty")["empty"]
    assert max(costs.values()) <= 700 * room, costs


def test_the_challenge_is_within_its_limits_on_1_gib(room):
    costs = measure("challenge", Scale(GIB, 32 * MIB, 300, 1), *SINGLES, "order-9", "metadata")
    assert costs.pop("metadata") <= 0.14
    assert costs.pop("order-9") <= 400 * room
    assert max(costs.values()) <= 100 * room, costs


@pytest.mark.parametrize(
    ("name", "limit"),
    [("nearly-full", 100), pytest.param("order-9", 400, marks=pytest.mark.campaign)],
)
def test_the_challenge_costs_little_more_on_1_tib(name, limit, room):
    # With fewer rounds than free frames, as on a large machine, those stay scattered to the end.
    scales = (Scale(memory, 128 * MIB, 100, 1) for memory in (GIB, TIB))
    small, large = (measure("challenge", scale, name)[name] for scale in scales)
    assert small <= limit * room
    assert large <= 1.5 * small
