"""The gate, and the sums that turn figures into marks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from weakref import WeakKeyDictionary

from framelab.checking.bench import Bench, CaseFailed
from framelab.checking.check import Check, CheckFunction, check
from framelab.measuring.gauge import Trial

Share = tuple[float, str]

# A cost earns nothing once it is this many times its target.
WORST = 16


@dataclass
class Record:
    """What the checks have found so far on one bench, so that nothing runs twice."""

    passed: dict[str, bool] = field(default_factory=dict)
    trials: dict[str, Trial] = field(default_factory=dict)
    metadata: float | None = None


_records: WeakKeyDictionary[Bench, dict[int, Record]] = WeakKeyDictionary()
_gate: list[Check] = []


def record_of(bench: Bench) -> Record:
    """The bench's record, for the seed that it has now."""
    return _records.setdefault(bench, {}).setdefault(bench.settings.seed, Record())


def gate(points: int, read: str) -> Callable[[CheckFunction], Check]:
    """Declare a check that must pass before anything is scored."""

    def declare(function: CheckFunction) -> Check:
        @wraps(function)
        def recorded(bench: Bench) -> Share | None:
            try:
                shortfall = function(bench)
            except CaseFailed:
                record_of(bench).passed[declared.name] = False
                raise
            record_of(bench).passed[declared.name] = shortfall is None
            return shortfall

        declared = check(points, read)(recorded)
        _gate.append(declared)
        return declared

    return declare


def scored(points: int, read: str) -> Callable[[Callable[[Bench, Record], list[Share]]], Check]:
    """Declare a check behind the gate. It earns the mean of the shares that it returns."""

    def declare(function: Callable[[Bench, Record], list[Share]]) -> Check:
        @wraps(function)
        def gated(bench: Bench) -> Share:
            if failed := next((one for one in _gate if not _passes(bench, one)), None):
                return 0, f"Correctness is the gate: nothing is scored while {failed.name} fails."
            shares = function(bench, record_of(bench))
            mean = sum(share for share, _ in shares) / len(shares)
            lines = [*(text for _, text in shares), f"Read:  {bench.lab.handout}#{read}"]
            return mean, "\n".join(lines) if mean < 1 else ""

        return check(points, read)(gated)

    return declare


def _passes(bench: Bench, one: Check) -> bool:
    if one.name not in record_of(bench).passed:  # It was left out, as by `pytest -k`.
        try:
            bench.attempt(one)
        except CaseFailed:
            return False
    return record_of(bench).passed[one.name]


def share_of_cost(cost: float, target: float) -> float:
    """All up to the target. Each doubling from there loses a quarter."""
    return max(1 - math.log(max(cost / target, 1), WORST), 0)
