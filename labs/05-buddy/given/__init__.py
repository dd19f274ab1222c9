"""The buddy lab."""

from framelab.model.lab import LabSpec
from framelab.model.machine import Machine

from .model import Buddy
from .reader import read

LAB = LabSpec(
    tasks={
        "buddy.c": {
            "buddy_init": "task-1-seeding",
            "buddy_alloc": "task-2-splitting",
            "buddy_free": "task-3-freeing",
            "buddy_gather": "task-4-all-or-none",
        }
    },
    model=lambda arch: Machine(arch, {"buddy": Buddy}),
    read=read,
    sections={
        **dict.fromkeys(
            ("wrong-home.count", "home-not-usable", "outside-home", "given-home"), "task-1-seeding"
        ),
        **dict.fromkeys(
            ("broken-list", "list-and-bits", "blocks-overlap"), "two-records-of-a-block"
        ),
        "free-refused": "task-3-freeing",
        "not-coalesced": "coalescing",
        "wrong-zone": "zones",
    },
)
