"""A stage after grading, run only for a page: it replays, looks, and keeps plain data.

Grade -> stage.py -> replay.py, for each failure and short run -> Recordings -> report/html.py
"""

from framelab.recording.data import Recordings
from framelab.recording.stage import record

__all__ = ["Recordings", "record"]
