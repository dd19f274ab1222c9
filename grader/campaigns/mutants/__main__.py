"""`python grader/campaigns/mutants`, which `make mutants` runs."""

import signal
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[1])  # The folder itself is the package.
    from mutants.cli import main

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.setswitchinterval(0.0005)  # as in framelab.grading
    sys.exit(main())
