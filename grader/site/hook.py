"""Gives MkDocs the README, the handouts and the manual from where they lie in the repository."""

import json
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_ROOT = Path(__file__).resolve().parents[2]
_FIRST = ("handouts/README.md", "handouts/basics.md")

# A page opened from a folder may not start a worker from a file, but may from text that it has.
_WORKER = """if (location.protocol === "file:") {
  const text = new Blob([%s], { type: "text/javascript" });
  window.Worker = class extends Worker {
    constructor() { super(URL.createObjectURL(text)); }
  };
}
"""


def on_config(config: MkDocsConfig) -> None:
    """List the handouts by number, and the manual as the README's table does."""
    readme = (_ROOT / "README.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| \[.*?\]\((docs/[\w-]+\.md)\)", readme, re.M)
    config.nav = [
        {"Home": "README.md"},
        {"Handouts": list(dict.fromkeys([*_FIRST, *_found("handouts/*.md")]))},
        {"The manual": list(dict.fromkeys([*listed, *_found("docs/*.md")]))},
    ]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the pages and their pictures. Nothing else is published, so no solution is."""
    for path in ["README.md", "LICENSE", *_found("handouts/**/*"), *_found("docs/**/*")]:
        files.append(File.generated(config, path, abs_src_path=str(_ROOT / path)))
    search = next(file for file in files if re.search(r"workers/search\..*\.js$", file.src_uri))
    script = _WORKER % json.dumps(search.content_string)
    files.append(File.generated(config, config.extra["polyfills"][0], content=script))
    return files


def _found(pattern: str) -> list[str]:
    files = (file for file in sorted(_ROOT.glob(pattern)) if file.is_file())
    return [file.relative_to(_ROOT).as_posix() for file in files]
