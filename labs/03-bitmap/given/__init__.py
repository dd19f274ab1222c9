"""The bitmap lab."""

from framelab.model.lab import LabSpec
from framelab.model.machine import Machine

from .model import Bitmap
from .reader import read

LAB = LabSpec(
    tasks={
        "bitmap.c": {
            "bitmap_init": "task-1-a-home-for-the-bitmap",
            "bitmap_state": "tasks-2-and-3-state-and-statistics",
            "bitmap_stats": "tasks-2-and-3-state-and-statistics",
            "bitmap_alloc": "task-4-one-frame",
            "bitmap_free": "task-5-freeing",
            "bitmap_gather": "task-6-all-or-none",
            "bitmap_alloc_run": "task-7-contiguous-runs",
        }
    },
    model=lambda arch: Machine(arch, {"bitmap": Bitmap}),
    read=read,
    sections={
        **dict.fromkeys(
            ("wrong-home.count", "home-not-usable", "outside-home", "given-home", "padding"),
            "task-1-a-home-for-the-bitmap",
        ),
        "past-the-words": "task-4-one-frame",
        "free-refused": "task-5-freeing",
    },
)
