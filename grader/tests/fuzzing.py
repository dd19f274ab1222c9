"""What the fuzz tests share. Each has a short form for CI, and a long one as a campaign."""

import os
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from framelab.checking.check import checks_of
from framelab.errors import Skip

# Mostly the values at which arithmetic goes wrong.
EDGES = [
    *(0, 1, 2, 63, 64, 4095, 4096, 0x100000, 0x5A5A5A5A5A5A5A5A),
    *((1 << bits) - less for bits in (20, 31, 32, 36, 44, 52, 63) for less in (0, 1)),
    *((1 << 64) - less for less in (1, 2, 4096)),
]
numbers = st.sampled_from(EDGES) | st.integers(0, 300) | st.integers(0, (1 << 64) - 1)


def short_and_long(short, long):
    """Parametrise a test by `examples`."""
    return pytest.mark.parametrize(
        "examples", [short, pytest.param(long, marks=pytest.mark.campaign)]
    )


def fuzz(examples, *strategies):
    """Run a function at once on so many examples. FRAMELAB_FUZZ_SEED chooses others."""

    def run(function):
        options = settings(
            max_examples=examples,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],  # Most examples cost a machine's time, so none is shrunk.
        )
        seed(int(os.environ.get("FRAMELAB_FUZZ_SEED", "1")))(
            options(given(*strategies)(function))
        )()

    return run


class _Enough(Exception):
    pass


def sample_runs(bench, each=1, checks=None):
    """The first few cases of the lab's checks, with how the reference ran them."""
    found, run = [], bench.run

    def record(case, also=None):
        if also or case.real:
            raise _Enough
        found.append((case, run(case)))
        if len(found) >= wanted:
            raise _Enough
        return found[-1][1]

    bench.run = record
    for check in checks_of(bench.lab)[:checks]:
        wanted = len(found) + each
        with suppress(_Enough, Skip):
            bench.attempt(check)
    del bench.run
    return found
