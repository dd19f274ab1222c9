"""The exceptions that are no fault in framelab, and so are shown to the user as a sentence."""

from framelab.errors import FramelabError, Skip
from framelab.report.text import printable
from framelab.submission import Unusable

TROUBLE = (FramelabError, Skip, Unusable, OSError)


def explain(trouble: Exception) -> str:
    """The sentence, safe for a terminal."""
    if isinstance(trouble, OSError) and trouble.filename and trouble.strerror:
        return printable(f"{trouble.filename}: {trouble.strerror}.")
    return printable(str(trouble))
