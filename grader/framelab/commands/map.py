"""`framelab map`: read a memory map as people paste it, and draw it."""

import argparse
import json
import sys
from pathlib import Path

from framelab.errors import FramelabError
from framelab.pasted import PastedMap, read_map
from framelab.report import map as report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a log that holds a map; - for standard input")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a drawing")
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write it as a page")
    parser.add_argument("--pick", type=int, metavar="N", help="take map N of a log with several")


def run(args: argparse.Namespace) -> int:
    if args.file == "-" and sys.stdin.isatty():
        print("Paste the map, then press Ctrl-D on an empty line.", file=sys.stderr)
    pasted = read_map(args.file, args.pick)
    notes = list(pasted.notes)
    if pasted.map_count > 1:
        notes.append("To take another map, add --pick N.")
    if args.html:
        _write_page(args.html, args.file, pasted, notes)
    if args.json:
        print(json.dumps(report.as_json(pasted)))
        # A script would pass over the "notes" field, and whoever runs it should still hear.
        for note in notes:
            print(f"framelab: {note}", file=sys.stderr)
    else:
        report.show(pasted, notes)
    return 0


def _write_page(page: Path, log: str, pasted: PastedMap, notes: list[str]) -> None:
    # Most runs have no use for these.
    from framelab.commands.grade import check_output
    from framelab.report import map_page

    check_output(page)
    if log != "-" and page.exists() and page.samefile(log):
        raise FramelabError(f"{page} is the log itself, so no page is written to it.")
    title = "A memory map" if log == "-" else Path(log).name
    page.write_text(map_page.render(pasted, title, notes), encoding="utf-8")
