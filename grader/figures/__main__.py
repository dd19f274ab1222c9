"""`make figures`: brings the handouts up to date."""

import argparse
import sys
from pathlib import Path

# Python runs this folder as a script, and has to find it as a package too.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from figures.pages import PAGES, remade
from framelab import paths
from framelab.errors import FramelabError
from framelab.submission import Unusable


def main() -> int:
    """Rewrite the files that have drifted, and name them."""
    parser = argparse.ArgumentParser(prog="python grader/figures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(PAGES)}")
    names = parser.parse_args().names
    if unknown := [name for name in names if name not in PAGES]:
        parser.error(f"there is no handout {unknown[0]!r}. The handouts are: {', '.join(PAGES)}.")
    for name in names or PAGES:
        try:
            files = remade(name)
        except (FramelabError, Unusable) as problem:
            print(f"{PAGES[name].relative_to(paths.ROOT)}: {problem}", file=sys.stderr)
            return 2
        for file, text in files.items():
            if not file.exists() or file.read_text(encoding="utf-8") != text:
                file.write_text(text, encoding="utf-8")
                print(f"wrote {file.relative_to(paths.ROOT)}")
    return 0


sys.exit(main())
