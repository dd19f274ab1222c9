"""What a leaderboard shows of one entry in the challenge."""

from framelab.results import LabResult

_CHALLENGE = "challenge"


def figures_of(result: LabResult) -> dict[str, float]:
    """x86_64's figures, if that was graded. Other labs have none, nor has a failure at the gate."""
    measured = [check for check in result.checks if check.measures and result.name == _CHALLENGE]
    arch = max((check.arch for check in measured), default="")
    return {
        key if check.name.endswith("cost") else f"{check.name} {key}": value
        for check in measured
        for key, value in check.measures.items()
        if check.arch == arch
    }
