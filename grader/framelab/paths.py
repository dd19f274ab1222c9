"""Where framelab's own files are: in a checkout, in a student's tree, or installed from a wheel."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel has the tree inside the package, in this folder. Elsewhere the package is in the tree.
SHARE = "share"
INSTALLED = (PACKAGE / SHARE).is_dir()

ROOT = PACKAGE / SHARE if INSTALLED else PACKAGE.parents[1]
KERNEL = ROOT / "kernel"
LABS = ROOT / "labs"


def build_folder() -> Path:
    """Where compiled code is kept between runs. It is never among installed files."""
    if chosen := os.environ.get("FRAMELAB_BUILD"):
        return Path(chosen).resolve()
    if os.access(ROOT, os.W_OK) and not INSTALLED:
        return ROOT / "build"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "framelab"
