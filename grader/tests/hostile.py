"""What the tests of hostile and cheating submissions share."""

import pytest

from framelab import isolation
from framelab.build.image import Builder
from framelab.build.student import compile_source
from framelab.build.toolchain import find_toolchain
from framelab.errors import FramelabError
from framelab.labs import find_lab
from framelab.submission import Submission, Unusable

MODES = ("bubblewrap", "user", "limits")

TOUR = find_lab("tour")
TOUR_FILE = "labs/00-tour/tour.c"
REFERENCE = TOUR.folder / "solution/tour.c"


def use_mode(monkeypatch, mode):
    """Force a mode for the rest of a test, or skip the test where that mode cannot be had."""
    monkeypatch.setenv("FRAMELAB_ISOLATION", mode)
    try:
        isolation.mode()
    except FramelabError as why:
        pytest.skip(str(why))


def write(tree, text, path=TOUR_FILE):
    """Put one file in a tree, and return the file."""
    file = tree / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return file


def build(tree, arch="x86_64"):
    """The tour's kernel from this tree."""
    return Builder(Submission(tree), arch, "check", tree).image([TOUR])


def compiled(tree):
    """The object for the tour in this tree, followed by the compiler's warnings."""
    (source,) = Submission(tree).take(TOUR)
    file, warnings = compile_source(find_toolchain(), "x86_64", "check", TOUR, source, tree)
    return file.read_bytes() + warnings.encode()


def refusal(tree, arch="x86_64"):
    """Why the tour cannot be built from this tree."""
    with pytest.raises(Unusable) as caught:
        build(tree, arch)
    return str(caught.value)
