"""What holds for all of framelab's own tests."""

import os

# A result that is only recalled would prove nothing. test_store.py takes this away again.
os.environ["FRAMELAB_FRESH"] = "1"
